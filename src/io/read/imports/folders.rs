//! Protégé's folder repositories, in which an ontology is found by reading the files of a folder.

use std::path::{Path, PathBuf};

use hashbrown::HashMap;
use hashbrown::hash_map::Entry;
use walkdir::DirEntry;

use super::catalog::BESIDE;
use super::header::Header;
use crate::Limit;
use crate::io::read::input::directory;
use crate::io::read::loader::{Loader, Origin};
use crate::io::read::validation::problems::OnError;
use crate::io::{InputError, printable};
use crate::limits::Deadline;

/// A file is read whole to find its header, and one missing import must not have every dump in the
/// folder read.
const MAX_BYTES: u64 = 64 << 20;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(in crate::io::read) struct FolderRepository {
    pub directory: PathBuf,
    pub is_recursive: bool,
}

/// The folders that have been read.
#[derive(Default)]
pub(super) struct Folders {
    contents: HashMap<FolderRepository, Contents>,
    /// For the caller to take and show.
    pub warnings: Vec<String>,
}

#[derive(Default)]
struct Contents {
    /// The files that hold each ontology, the least deep first and then by name.
    holders: HashMap<String, Vec<PathBuf>>,
    /// Why files were passed over, until that has been said.
    unread: Vec<InputError>,
}

impl Folders {
    /// The file in the folder whose ontology has this IRI or version IRI.
    pub fn find(
        &mut self,
        folder: &FolderRepository,
        iri: &str,
        deadline: Deadline<'_>,
    ) -> Result<Option<PathBuf>, Limit> {
        let contents = match self.contents.entry(folder.clone()) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => new.insert(Contents::of(folder, deadline)?),
        };
        let holders = contents.holders.get(iri).map_or(&[][..], Vec::as_slice);
        let mut warn = |warning: String| self.warnings.push(printable(&warning).into_owned());
        match (holders, &contents.unread[..]) {
            ([first, second, ..], _) => {
                let (first, second) = (first.display(), second.display());
                warn(format!(
                    "<{iri}> is both in {first} and in {second}; the first is read"
                ));
            }
            ([], [first, ..]) => {
                let (count, directory) = (contents.unread.len(), folder.directory.display());
                warn(format!(
                    "{count} file(s) in {directory} were not searched for imports, such as {first}"
                ));
                contents.unread.clear();
            }
            _ => {}
        }
        Ok(holders.first().cloned())
    }
}

impl Contents {
    fn of(folder: &FolderRepository, deadline: Deadline<'_>) -> Result<Self, Limit> {
        let mut contents = Self::default();
        for file in candidates(folder, deadline)? {
            let names = ontology_in(&file, deadline);
            // A file that the deadline cut short is not at fault.
            deadline.check()?;
            match names {
                Ok(names) => contents.add(&file, names),
                Err(error) => contents.unread.push(error.within(file.display())),
            }
        }
        Ok(contents)
    }

    /// A file that is reached by several links counts once.
    fn add(&mut self, file: &Path, names: Vec<String>) {
        let is_same = |other: &PathBuf| same_file::is_same_file(other, file).unwrap_or(false);
        for name in names {
            let holders = self.holders.entry(name).or_default();
            if !holders.iter().any(is_same) {
                holders.push(file.to_owned());
            }
        }
    }
}

/// The files that may be ontologies, the least deep first and then by name. Hidden files and
/// folders are left alone.
fn candidates(folder: &FolderRepository, deadline: Deadline<'_>) -> Result<Vec<PathBuf>, Limit> {
    let depth = if folder.is_recursive { usize::MAX } else { 1 };
    let entries = directory::walk(&folder.directory, depth, deadline)?;
    let mut files: Vec<DirEntry> = entries.into_iter().flatten().collect();
    files.retain(|entry| entry.file_name() != BESIDE);
    files.sort_by_key(DirEntry::depth);
    Ok(files.into_iter().map(DirEntry::into_path).collect())
}

/// The IRI and version IRIs of the ontology that a file holds.
fn ontology_in(file: &Path, deadline: Deadline<'_>) -> Result<Vec<String>, InputError> {
    if file.metadata()?.len() > MAX_BYTES {
        let cause = format!(
            "it is larger than the limit of {} MiB for a search of a folder",
            MAX_BYTES >> 20
        );
        return Err(InputError::new(cause));
    }
    // A malformed statement is for the real reading to report, if this is the file.
    let mut scratch = Loader::new().on_error(OnError::Keep).until(deadline);
    scratch.take_file(file, Origin::default())?;
    Ok(Header::of(&scratch.dataset, 0).own)
}
