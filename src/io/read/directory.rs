//! The files that a directory stands for.

use std::fs::File;
use std::path::{Path, PathBuf};

use memchr::memmem;
use walkdir::{DirEntry, WalkDir};

use super::source::Source;
use crate::io::syntax::extension;
use crate::io::{InputError, OwlSyntax, Syntax};

/// Extensions that much besides RDF is saved under, each with what the beginning of RDF has one of.
const SHARED_EXTENSIONS: [(&str, &[&str]); 2] = [
    ("xml", &["/1999/02/22-rdf-syntax-ns#", "/2002/07/owl#"]),
    ("json", &["\"@context\"", "\"@graph\"", "\"@id\"", "\"@type\""]),
];

/// The files at any depth that have an RDF or OWL extension, in sorted order. Hidden files and folders are left out.
pub(super) fn files_in(folder: &Path) -> Result<Vec<PathBuf>, InputError> {
    let is_shown = |entry: &DirEntry| entry.depth() == 0 || !entry.file_name().as_encoded_bytes().starts_with(b".");
    let mut files = Vec::new();
    for entry in WalkDir::new(folder).follow_links(true).sort_by_file_name().into_iter().filter_entry(is_shown) {
        let entry = entry.map_err(|error| InputError::from(std::io::Error::from(error)).within(folder.display()))?;
        let path = entry.path();
        if entry.file_type().is_file() && holds_rdf(path).map_err(|error| error.within(path.display()))? {
            files.push(entry.into_path());
        }
    }
    if files.is_empty() {
        return Err(InputError::new("there is no RDF or OWL file in this directory").within(folder.display()));
    }
    Ok(files)
}

fn holds_rdf(path: &Path) -> Result<bool, InputError> {
    let Some(extension) = extension(path) else { return Ok(false) };
    match SHARED_EXTENSIONS.iter().find(|(shared, _)| extension.eq_ignore_ascii_case(shared)) {
        Some((_, marks)) => {
            let head = Source::open(File::open(path)?)?.head;
            let has = |mark: &str| memmem::find(&head, mark.as_bytes()).is_some();
            // A catalog may name the vocabularies among its entries.
            Ok(marks.iter().any(|mark| has(mark)) && !has("<catalog"))
        }
        None => Ok(extension.parse::<Syntax>().is_ok() || extension.parse::<OwlSyntax>().is_ok()),
    }
}
