//! The files that a directory stands for.

use std::fs::File;
use std::path::{Path, PathBuf};

use memchr::memmem;
use walkdir::{DirEntry, WalkDir};

use super::source::Source;
use crate::Limit;
use crate::io::syntax::extension;
use crate::io::{InputError, OwlSyntax, Syntax};
use crate::limits::Deadline;

/// Extensions that much besides RDF is saved under, each with what the beginning of RDF has one of.
const SHARED_EXTENSIONS: [(&str, &[&str]); 2] = [
    ("xml", &["/1999/02/22-rdf-syntax-ns#", "/2002/07/owl#"]),
    (
        "json",
        &["\"@context\"", "\"@graph\"", "\"@id\"", "\"@type\""],
    ),
];

/// The files down to a depth that have an RDF or OWL extension, in sorted order. Hidden files and
/// folders are left out. What could not be listed stands in its place as an error.
pub(in crate::io::read) fn walk(
    folder: &Path,
    depth: usize,
    deadline: Deadline<'_>,
) -> Result<Vec<walkdir::Result<DirEntry>>, Limit> {
    let is_shown = |entry: &DirEntry| {
        entry.depth() == 0 || !entry.file_name().as_encoded_bytes().starts_with(b".")
    };
    let is_wanted = |entry: &DirEntry| {
        let path = entry.path();
        entry.file_type().is_file()
            && (Syntax::from_path(path).is_some() || OwlSyntax::from_path(path).is_some())
    };
    let entries = WalkDir::new(folder)
        .max_depth(depth)
        .follow_links(true)
        .sort_by_file_name();
    let mut found = Vec::new();
    for entry in entries.into_iter().filter_entry(is_shown) {
        deadline.check()?;
        if entry.as_ref().map_or(true, is_wanted) {
            found.push(entry);
        }
    }
    Ok(found)
}

/// The files to read for a directory that is given as an input.
pub(in crate::io::read) fn files_in(
    folder: &Path,
    deadline: Deadline<'_>,
) -> Result<Vec<PathBuf>, InputError> {
    let mut files = Vec::new();
    for entry in walk(folder, usize::MAX, deadline)? {
        let entry = entry.map_err(|error| InputError::new(error.to_string()))?;
        let path = entry.into_path();
        if may_hold_rdf(&path, deadline).map_err(|error| error.within(path.display()))? {
            files.push(path);
        }
    }
    if files.is_empty() {
        let cause = "there is no RDF or OWL file in this directory";
        return Err(InputError::new(cause));
    }
    Ok(files)
}

fn may_hold_rdf(path: &Path, deadline: Deadline<'_>) -> Result<bool, InputError> {
    let extension = extension(path).unwrap_or_default();
    let Some((_, marks)) = SHARED_EXTENSIONS
        .iter()
        .find(|(shared, _)| extension.eq_ignore_ascii_case(shared))
    else {
        return Ok(true);
    };
    let head = Source::open(File::open(path)?, deadline)?.head;
    let has = |mark: &str| memmem::find(&head, mark.as_bytes()).is_some();
    // A catalog may name the vocabularies among its entries.
    Ok(marks.iter().any(|mark| has(mark)) && !has("<catalog"))
}
