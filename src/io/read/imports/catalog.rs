//! Finding the local file for an IRI in [XML catalogs](https://xmlcatalogs.org/catalogs-1.1.html),
//! as Protégé and ROBOT keep them.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use hashbrown::{HashMap, HashSet};
use percent_encoding::percent_decode_str;
use url::Url;

use super::catalog_file::{Action, CatalogFile, Identifier};
use super::folders::FolderRepository;
use crate::io::read::input::location::path_of;
use crate::io::{InputError, printable};
use crate::limits::Allowance;

/// The name of the catalog that applies to the files beside it.
pub(super) const BESIDE: &str = "catalog-v001.xml";

/// The catalogs that were given, and those that they and the inputs lead to. Each is read once,
/// when first needed.
///
/// Past the deadline no catalog can be read. So a caller checks that before it trusts an answer.
pub(in crate::io::read) struct Catalogs {
    given: Vec<PathBuf>,
    files: HashMap<PathBuf, Arc<CatalogFile>>,
    /// What was passed over, for the caller to take and show.
    pub warnings: Vec<String>,
    allowance: Allowance,
}

impl Catalogs {
    /// A catalog that was given must be readable. Any other that is not is ignored with a warning
    /// (section 8).
    pub fn new(given: &[PathBuf], allowance: &Allowance) -> Result<Self, InputError> {
        let mut files = HashMap::new();
        for path in given {
            let catalog = CatalogFile::read(path, allowance.deadline())?;
            files.insert(path.clone(), Arc::new(catalog));
        }
        Ok(Self {
            given: given.to_vec(),
            files,
            warnings: Vec::new(),
            allowance: allowance.clone(),
        })
    }

    /// The file that the given catalogs have for an IRI, or else the `catalog-v001.xml` beside one
    /// of these files.
    pub fn find<'a>(
        &mut self,
        iri: &str,
        beside: impl IntoIterator<Item = &'a Path>,
    ) -> Option<PathBuf> {
        let iri = iri.trim_end_matches('#');
        let mut names = vec![
            (Identifier::Uri, iri.to_owned()),
            (Identifier::System, iri.to_owned()),
        ];
        if let Some(name) = unwrapped(iri) {
            names.push((Identifier::Public, name));
        }
        self.roots(beside).iter().find_map(|root| {
            names.iter().find_map(|(identifier, name)| {
                self.resolve(root, *identifier, &identifier.normalise(name))
            })
        })
    }

    /// The folder repositories of the same catalogs, and of those that they name as next.
    pub fn folders<'a>(
        &mut self,
        beside: impl IntoIterator<Item = &'a Path>,
    ) -> Vec<FolderRepository> {
        let mut list = CatalogList::of(self.roots(beside));
        let mut folders = Vec::new();
        while let Some(path) = list.next() {
            let catalog = self.file(&path);
            folders.extend(catalog.folders.iter().cloned());
            list.insert(self.paths(&path, &catalog.next));
        }
        folders
    }

    fn roots<'a>(&self, beside: impl IntoIterator<Item = &'a Path>) -> Vec<PathBuf> {
        let mut seen = HashSet::new();
        let beside = beside.into_iter().map(|file| file.with_file_name(BESIDE));
        self.given
            .iter()
            .cloned()
            .chain(beside.filter(|path| seen.insert(path.clone()) && path.is_file()))
            .collect()
    }

    /// The steps of sections 7.1.2 and 7.2.2, except that a match which is no file does not end
    /// them.
    fn resolve(&mut self, root: &Path, identifier: Identifier, name: &str) -> Option<PathBuf> {
        let mut list = CatalogList::of(vec![root.to_owned()]);
        while let Some(path) = list.next() {
            let catalog = self.file(&path);
            for action in [Action::Exact, Action::Rewrite, Action::Suffix] {
                for entry in catalog.matches(identifier, action, name) {
                    let rest = if action == Action::Rewrite {
                        &name[entry.key.len()..]
                    } else {
                        ""
                    };
                    let url = format!("{}{rest}", entry.target);
                    let target = match path_of(&url) {
                        Some(file) if file.is_file() => return Some(file),
                        Some(file) => file.display().to_string(),
                        None => url,
                    };
                    self.warn(format!(
                        "{}: <{name}> is said to be {target}, which is no file",
                        path.display()
                    ));
                }
            }
            let delegates = catalog.matches(identifier, Action::Delegate, name);
            if delegates.is_empty() {
                list.insert(self.paths(&path, &catalog.next));
            } else {
                // Delegation never comes back to the rest of the list.
                list.pending.clear();
                list.insert(self.paths(&path, delegates.iter().map(|entry| &entry.target)));
            }
        }
        None
    }

    fn file(&mut self, path: &Path) -> Arc<CatalogFile> {
        if !self.files.contains_key(path) {
            let read = CatalogFile::read(path, self.allowance.deadline());
            let catalog = read.unwrap_or_else(|error| {
                self.warn(format!("{error}; this catalog is ignored"));
                CatalogFile::default()
            });
            self.files.insert(path.to_owned(), Arc::new(catalog));
        }
        self.files[path].clone()
    }

    /// Those of the catalogs that `referrer` names which are local files.
    fn paths<'a>(
        &mut self,
        referrer: &Path,
        urls: impl IntoIterator<Item = &'a Url>,
    ) -> Vec<PathBuf> {
        let mut paths = Vec::new();
        for url in urls {
            match path_of(url.as_str()).filter(|path| path.is_file()) {
                Some(path) => paths.push(path),
                None => self.warn(format!(
                    "{}: the catalog {url} is no file, and is ignored",
                    referrer.display()
                )),
            }
        }
        paths
    }

    fn warn(&mut self, warning: String) {
        let warning = printable(&warning).into_owned();
        if !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }
}

/// The specification's "catalog entry file list". It gives each file once, so a cycle ends.
struct CatalogList {
    /// The next is last.
    pending: Vec<PathBuf>,
    seen: HashSet<PathBuf>,
}

impl CatalogList {
    fn of(paths: Vec<PathBuf>) -> Self {
        Self {
            pending: paths.into_iter().rev().collect(),
            seen: HashSet::new(),
        }
    }

    /// Puts these before the rest.
    fn insert(&mut self, paths: Vec<PathBuf>) {
        self.pending.extend(paths.into_iter().rev());
    }

    fn next(&mut self) -> Option<PathBuf> {
        while let Some(path) = self.pending.pop() {
            let file = path.canonicalize().unwrap_or_else(|_| path.clone());
            if self.seen.insert(file) {
                return Some(path);
            }
        }
        None
    }
}

/// The public identifier that a `urn:publicid:` stands for (section 6.4).
fn unwrapped(iri: &str) -> Option<String> {
    let transcribed = iri
        .strip_prefix("urn:publicid:")?
        .replace('+', " ")
        .replace(':', "//")
        .replace(';', "::");
    let decoded = percent_decode_str(&transcribed).decode_utf8().ok()?;
    Some(decoded.into_owned())
}
