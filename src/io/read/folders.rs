//! Protégé's folder repositories, in which an ontology is found by reading the files of a folder.

use std::path::{Path, PathBuf};

use hashbrown::HashMap;
use walkdir::DirEntry;

use super::catalog::BESIDE;
use super::directory;
use super::header::Header;
use super::loader::{Loader, Origin};
use super::problems::OnError;
use crate::io::{InputError, printable};

/// A file is read whole to find its header, and one missing import must not have every dump in the
/// folder read.
const MAX_BYTES: u64 = 64 << 20;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct FolderRepository {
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
    pub fn find(&mut self, folder: &FolderRepository, iri: &str) -> Option<PathBuf> {
        let contents = self
            .contents
            .entry(folder.clone())
            .or_insert_with(|| Contents::of(folder));
        let holders = contents.holders.get(iri).map_or(&[][..], Vec::as_slice);
        let warning = match (holders, &contents.unread[..]) {
            ([first, second, ..], _) => Some(format!(
                "<{iri}> is both in {} and in {}; the first is read",
                first.display(),
                second.display()
            )),
            ([], [first, ..]) => {
                let (count, directory) = (contents.unread.len(), folder.directory.display());
                let warning = format!(
                    "{count} file(s) in {directory} were not searched for imports, such as {first}"
                );
                contents.unread.clear();
                Some(warning)
            }
            _ => None,
        };
        self.warnings
            .extend(warning.map(|warning| printable(&warning).into_owned()));
        holders.first().cloned()
    }
}

impl Contents {
    fn of(folder: &FolderRepository) -> Self {
        let mut contents = Self::default();
        for file in candidates(folder) {
            match ontology_in(&file) {
                Ok(names) => {
                    for name in names {
                        let holders = contents.holders.entry(name).or_default();
                        if !holders
                            .iter()
                            .any(|other| same_file::is_same_file(other, &file).unwrap_or(false))
                        {
                            holders.push(file.clone());
                        }
                    }
                }
                Err(error) => contents.unread.push(error.within(file.display())),
            }
        }
        contents
    }
}

/// The files that may be ontologies, the least deep first and then by name. Hidden files and
/// folders are left alone.
fn candidates(folder: &FolderRepository) -> Vec<PathBuf> {
    let depth = if folder.is_recursive { usize::MAX } else { 1 };
    let mut files: Vec<DirEntry> = directory::walk(&folder.directory, depth)
        .flatten()
        .collect();
    files.retain(|entry| entry.file_name() != BESIDE);
    files.sort_by_key(DirEntry::depth);
    files.into_iter().map(DirEntry::into_path).collect()
}

/// The IRI and version IRIs of the ontology that a file holds.
fn ontology_in(file: &Path) -> Result<Vec<String>, InputError> {
    if file.metadata()?.len() > MAX_BYTES {
        let cause = format!(
            "it is larger than the limit of {} MiB for a search of a folder",
            MAX_BYTES >> 20
        );
        return Err(InputError::new(cause));
    }
    // A malformed statement is for the real reading to report, if this is the file.
    let mut scratch = Loader::new().on_error(OnError::Keep);
    scratch.take_file(file, Origin::default())?;
    Ok(Header::of(&scratch.dataset, 0).own)
}
