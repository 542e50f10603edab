//! `owl:imports`, followed through local files only.
//!
//! `header` tells which ontology each source is and which it imports. An import that no source
//! holds is looked up in the `catalog`s, each of whose files is a `catalog_file`, and last in the
//! `folders` that they name.

pub(super) mod catalog;
mod catalog_file;
mod folders;
mod header;

use std::collections::VecDeque;
use std::path::{Path, PathBuf};

use hashbrown::{HashMap, HashSet};

use self::catalog::Catalogs;
use self::folders::Folders;
pub(crate) use self::header::main_ontology;
use self::header::{Header, bare};
use super::daml;
use super::input::location;
use super::loader::{Loader, Origin};
use crate::graph::vocab;
use crate::io::{InputError, printable};
use crate::{Dataset, Import, ImportFate, Limit};

struct Resolver {
    /// Imported IRIs and the sources that import them. A schema's come first, as what it imports is
    /// a schema too.
    pending: VecDeque<(String, usize)>,
    /// The source that certainly is each ontology. No other file is looked for.
    held: HashMap<String, usize>,
    /// The source that seems to hold each ontology. It counts only if no file is found, as it may
    /// be a mere mention.
    presumed: HashMap<String, usize>,
    /// The source that each file became.
    files: HashMap<PathBuf, usize>,
    /// The imports whose fate is listed, by their [`bare`] IRIs.
    listed: HashSet<String>,
    catalogs: Catalogs,
    folders: Folders,
}

/// Reads what the loader's inputs import, directly or not, and lists the fate of each import.
pub(super) fn resolve(loader: &mut Loader) -> Result<(), InputError> {
    let mut resolver = Resolver {
        pending: VecDeque::new(),
        held: HashMap::new(),
        presumed: HashMap::new(),
        files: HashMap::new(),
        listed: HashSet::new(),
        catalogs: Catalogs::new(&loader.catalogs, &loader.allowance)?,
        folders: Folders::default(),
    };
    if !loader.has_imports {
        return Ok(());
    }
    for source in 0..loader.origins.len() {
        check_deadline(loader, source)?;
        resolver.note(loader, source, None);
    }
    let unresolved = loop {
        let sources = loader.origins.len();
        let unresolved = resolver.load_pending(loader)?;
        if loader.origins.len() == sources {
            break unresolved;
        }
        // A file that was read since may hold one of these, or have a catalog beside it that knows
        // it.
        resolver.pending.extend(unresolved);
    };
    resolver.finish(unresolved, &mut loader.dataset);
    Ok(())
}

/// Past the deadline, fails in the name of this source.
fn check_deadline(loader: &Loader, source: usize) -> Result<(), InputError> {
    let checked = loader.allowance.deadline().check();
    checked.map_err(|limit| stopped_in(loader, source, limit))
}

fn stopped_in(loader: &Loader, source: usize, limit: Limit) -> InputError {
    InputError::from(limit).within(&loader.dataset.sources[source])
}

impl Resolver {
    /// Loads the pending imports, and those that they bring. Returns the ones that were not found.
    fn load_pending(&mut self, loader: &mut Loader) -> Result<Vec<(String, usize)>, InputError> {
        let mut unresolved = Vec::new();
        while let Some((iri, importer)) = self.pending.pop_front() {
            if self.listed.contains(bare(&iri)) {
                continue;
            }
            let fate = self.fate(loader, &iri, importer)?;
            // A catalog that the deadline cut short was passed over, so this may not be the true
            // fate.
            check_deadline(loader, importer)?;
            match fate {
                Some(fate) => self.list(iri, importer, fate, &mut loader.dataset),
                None => unresolved.push((iri, importer)),
            }
        }
        Ok(unresolved)
    }

    /// Lists the imports for which there is no file, and leaves the warnings of the search.
    fn finish(mut self, unresolved: Vec<(String, usize)>, dataset: &mut Dataset) {
        for (iri, importer) in unresolved {
            if self.listed.contains(bare(&iri)) {
                continue;
            }
            let fate = match self.presumed.get(bare(&iri)) {
                Some(&source) => ImportFate::Among(dataset.sources[source].clone()),
                None => {
                    let gap = format!("the import <{iri}> is missing");
                    dataset.gaps.push(printable(&gap).into());
                    ImportFate::Missing
                }
            };
            self.list(iri, importer, fate, dataset);
        }
        for warning in self.catalogs.warnings {
            dataset.warn_once(warning);
        }
        dataset.warnings.extend(self.folders.warnings);
    }

    fn list(&mut self, iri: String, importer: usize, fate: ImportFate, dataset: &mut Dataset) {
        self.listed.insert(bare(&iri).to_owned());
        let importer = dataset.sources[importer].clone();
        dataset.imports.push(Import {
            iri,
            importer,
            fate,
        });
    }

    /// Takes in what a source holds and imports. `imported_as` is the IRI that it was read for,
    /// unless it is an input.
    fn note(&mut self, loader: &Loader, source: usize, imported_as: Option<&str>) {
        let header = Header::of(&loader.dataset, source);
        let origin = &loader.origins[source];
        let is_certain = imported_as.map_or(header.is_certain, |iri| {
            header.own.iter().any(|name| name == iri)
        });
        let holders = if is_certain {
            &mut self.held
        } else {
            &mut self.presumed
        };
        for iri in header.own {
            holders.entry(iri).or_insert(source);
        }
        for iri in header.described {
            self.presumed.entry(iri).or_insert(source);
        }
        if let Some(path) = &origin.path
            && let Ok(path) = path.canonicalize()
        {
            self.files.entry(path).or_insert(source);
        }
        let imports = header.imports.into_iter().map(|iri| (iri, source));
        if origin.is_schema {
            for import in imports.rev() {
                self.pending.push_front(import);
            }
        } else {
            self.pending.extend(imports);
        }
    }

    /// Loads the import if it can be found and is not there already.
    fn fate(
        &mut self,
        loader: &mut Loader,
        iri: &str,
        importer: usize,
    ) -> Result<Option<ImportFate>, InputError> {
        let iri = bare(iri);
        let among = |loader: &Loader, source: usize| {
            let input = loader.dataset.sources[source].clone();
            Ok(Some(ImportFate::Among(input)))
        };
        let mapped = loader
            .mappings
            .iter()
            .find(|(name, _)| bare(name) == iri)
            .map(|(_, path)| path.clone());
        let path = match (mapped, self.held.get(iri)) {
            (Some(path), _) => path,
            (None, Some(&source)) => return among(loader, source),
            (None, None) if is_built_in(iri) => return Ok(Some(ImportFate::BuiltIn)),
            (None, None) => match self.locate(loader, iri, importer) {
                Ok(Some(path)) => path,
                Ok(None) => return Ok(None),
                Err(limit) => return Err(stopped_in(loader, importer, limit)),
            },
        };
        if let Ok(file) = path.canonicalize()
            && let Some(&source) = self.files.get(&file)
        {
            return among(loader, source);
        }
        // The file stands in for the document at that IRI, so its relative IRIs mean what they
        // would there.
        let origin = Origin {
            base: Some(iri.into()),
            is_schema: loader.origins[importer].is_schema,
            ..Origin::default()
        };
        loader.take_file(&path, origin)?;
        self.note(loader, loader.origins.len() - 1, Some(iri));
        Ok(Some(ImportFate::Loaded(path)))
    }

    /// Tries the entries of the catalogs, the IRI itself, and last the catalogs' folders, which
    /// take reading.
    fn locate(
        &mut self,
        loader: &Loader,
        iri: &str,
        importer: usize,
    ) -> Result<Option<PathBuf>, Limit> {
        let importer = &loader.origins[importer];
        let files = || {
            std::iter::once(importer)
                .chain(&loader.origins)
                .filter_map(|origin| origin.path.as_deref())
        };
        // Only a file may name another: text from elsewhere must not reach into this machine.
        let named =
            || location::path_of(iri).filter(|path| importer.path.is_some() && Path::is_file(path));
        if let Some(path) = self.catalogs.find(iri, files()).or_else(named) {
            return Ok(Some(path));
        }
        let deadline = loader.allowance.deadline();
        for folder in self.catalogs.folders(files()) {
            if let Some(path) = self.folders.find(&folder, iri, deadline)? {
                return Ok(Some(path));
            }
        }
        Ok(None)
    }
}

fn is_built_in(iri: &str) -> bool {
    let namespaces = vocab::NAMESPACES
        .iter()
        .map(|(_, namespace)| *namespace)
        .chain(daml::NAMESPACES);
    namespaces
        .map(bare)
        .any(|namespace| namespace == iri.trim_end_matches(".daml"))
}
