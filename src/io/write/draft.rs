//! The new content of a file, kept aside until it is whole.

use std::cmp::Reverse;
use std::fs::{self, File, OpenOptions};
use std::io::{self, ErrorKind, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use super::failure;
use crate::OutputError;

/// The new content of a file, which takes the place of the old only when it is committed. A draft
/// has no name, so nothing of it is left if it is dropped or the process ends. A device or a pipe
/// is written to at once.
///
/// ```
/// use std::io::Write;
///
/// use owlfull::{Dataset, Draft, Output};
///
/// let folder = tempfile::tempdir()?;
/// let graph = Draft::new(folder.path().join("pets.nt"))?;
/// let note = Draft::new(folder.path().join("count.txt"))?;
/// let count = Dataset::load("examples/pets.ttl")?.write(Output::draft(&graph))?;
/// writeln!(note.file(), "{count}")?;
/// assert_eq!(folder.path().read_dir()?.count(), 0);
/// Draft::commit_all([graph, note])?;
/// assert_eq!(folder.path().read_dir()?.count(), 2);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Draft {
    /// As it was given.
    pub(super) path: PathBuf,
    pub(super) file: File,
    placing: Placing,
}

/// How a draft becomes the file.
#[derive(Debug)]
enum Placing {
    /// It is the device or the pipe itself.
    Direct,
    /// It lies in the folder of this file, which is behind any links, and is renamed to it.
    Rename(PathBuf),
    /// The folder takes no new file, so the draft lies elsewhere and is copied into the old one.
    Overwrite,
}

impl Draft {
    /// Begins an empty draft for this path, or fails if the file could not be written.
    pub fn new(path: impl AsRef<Path>) -> Result<Self, OutputError> {
        let path = path.as_ref();
        Self::open(path).map_err(|error| failure(&path.display().to_string(), error))
    }

    /// Where to write the content.
    pub fn file(&self) -> &File {
        &self.file
    }

    /// Puts the drafts in place. None is touched until each is ready to be renamed.
    ///
    /// A file that cannot be replaced, because it is a mount point or its folder is not writable,
    /// is overwritten. That is not one step: a process that is killed during the copy leaves a mix
    /// of the old and the new.
    pub fn commit_all(drafts: impl IntoIterator<Item = Self>) -> Result<(), OutputError> {
        let failed = |draft: &Self, error| failure(&draft.path.display().to_string(), error);
        let mut staged = Vec::new();
        for draft in drafts {
            let name = draft.stage().map_err(|error| failed(&draft, error))?;
            staged.push((draft, name));
        }
        // Overwriting can still run out of room. The largest is the likeliest to, and goes while
        // nothing has changed.
        staged.sort_by_cached_key(|(draft, _)| {
            Reverse(draft.file.metadata().map_or(0, |found| found.len()))
        });
        for (draft, name) in staged {
            draft.finish(name).map_err(|error| failed(&draft, error))?;
        }
        Ok(())
    }

    pub(super) fn open(path: &Path) -> io::Result<Self> {
        let draft = |file, placing| {
            Ok(Self {
                path: path.to_owned(),
                file,
                placing,
            })
        };
        if is_written_in_place(path) {
            return draft(OpenOptions::new().append(true).open(path)?, Placing::Direct);
        }
        // A rename would get around a file's own permissions, so they are tried first.
        let exists = match OpenOptions::new().write(true).open(path) {
            Ok(_) => true,
            Err(error) if error.kind() == ErrorKind::NotFound => false,
            Err(error) => return Err(error),
        };
        let mut target = path.to_owned();
        // A cycle of links has failed above. A link to a file that does not exist yet is followed
        // too.
        while let Ok(next) = fs::read_link(&target) {
            target = folder_of(&target).join(next);
        }
        fs::metadata(folder_of(&target))?;
        match tempfile::tempfile_in(folder_of(&target)) {
            Ok(file) => draft(file, Placing::Rename(target)),
            Err(error) if exists && forbids_replacing(&error) => {
                draft(tempfile::tempfile()?, Placing::Overwrite)
            }
            Err(error) => Err(error),
        }
    }

    /// Gives a draft that will be renamed a name beside its file, and that file's permissions.
    pub(super) fn stage(&self) -> io::Result<Option<TempPath>> {
        let Placing::Rename(target) = &self.placing else {
            return Ok(None);
        };
        let folder = folder_of(target);
        let mut names = tempfile::Builder::new();
        names.prefix(".owlfull-");
        // Created in the ordinary way, this file shows what permissions a new one gets here.
        let mut copy = names.make_in(folder, |path| File::create_new(path))?;
        let permissions = fs::metadata(target)
            .or_else(|_| copy.as_file().metadata())?
            .permissions();
        if self.file.set_permissions(permissions.clone()).is_ok()
            && let Ok(named) = names.make_in(folder, |path| link(&self.file, path))
        {
            return Ok(Some(named.into_temp_path()));
        }
        if copy.as_file().metadata()?.permissions() != permissions {
            copy.as_file().set_permissions(permissions)?;
        }
        self.file().rewind()?;
        io::copy(&mut self.file(), copy.as_file_mut())?;
        Ok(Some(copy.into_temp_path()))
    }

    /// Puts the draft in place, given what [`stage`](Self::stage) made of it.
    pub(super) fn finish(&self, staged: Option<TempPath>) -> io::Result<()> {
        match (&self.placing, staged) {
            (Placing::Direct, _) => Ok(()),
            (Placing::Rename(target), Some(name)) => {
                match name.persist(target).map_err(io::Error::from) {
                    Err(error) if forbids_replacing(&error) && target.exists() => self.overwrite(),
                    renamed => renamed,
                }
            }
            _ => self.overwrite(),
        }
    }

    /// Copies the draft into the old file. What lies past its end goes first, so that a full disk
    /// can be undone.
    fn overwrite(&self) -> io::Result<()> {
        let mut old = OpenOptions::new().write(true).open(&self.path)?;
        let (old_length, new_length) = (old.metadata()?.len(), self.file.metadata()?.len());
        let mut copy = |start, length| {
            self.file().seek(SeekFrom::Start(start))?;
            old.seek(SeekFrom::Start(start))?;
            io::copy(&mut self.file().take(length), &mut old)
        };
        if let Err(error) = copy(old_length, new_length.saturating_sub(old_length)) {
            old.set_len(old_length)?;
            return Err(error);
        }
        copy(0, old_length.min(new_length))?;
        old.set_len(new_length)
    }
}

/// Whether the error says that a file cannot be swapped for another, though it may be written to.
fn forbids_replacing(error: &io::Error) -> bool {
    matches!(
        error.kind(),
        ErrorKind::ResourceBusy
            | ErrorKind::CrossesDevices
            | ErrorKind::PermissionDenied
            | ErrorKind::ReadOnlyFilesystem
    )
}

/// Devices, pipes and the names of open descriptors: putting a new file in their place would not
/// reach the reader.
pub(super) fn is_written_in_place(path: &Path) -> bool {
    ["/dev/stdout", "/dev/stderr", "/dev/fd", "/proc/self/fd"]
        .iter()
        .any(|name| path.starts_with(name))
        || fs::metadata(path).is_ok_and(|found| !found.is_file() && !found.is_dir())
}

fn folder_of(path: &Path) -> &Path {
    path.parent()
        .filter(|folder| !folder.as_os_str().is_empty())
        .unwrap_or(Path::new("."))
}

/// Gives a name to a file that was opened without one.
#[cfg(target_os = "linux")]
fn link(draft: &File, path: &Path) -> io::Result<()> {
    use std::os::fd::AsRawFd;

    use rustix::fs::{AtFlags, CWD, linkat};

    let descriptor = format!("/proc/self/fd/{}", draft.as_raw_fd());
    Ok(linkat(CWD, descriptor, CWD, path, AtFlags::SYMLINK_FOLLOW)?)
}

#[cfg(not(target_os = "linux"))]
fn link(_: &File, _: &Path) -> io::Result<()> {
    Err(ErrorKind::Unsupported.into())
}
