//! `owl:imports`, followed through local files only.

use std::collections::VecDeque;
use std::path::{Path, PathBuf};

use hashbrown::{HashMap, HashSet};

use super::catalog::Catalogs;
use super::folders::Folders;
use super::header::{Header, bare};
use super::loader::{Loader, Origin};
use super::{daml, location};
use crate::graph::vocab;
use crate::io::{InputError, printable};
use crate::{Import, ImportFate};

#[derive(Default)]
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
    catalogs: Catalogs,
    folders: Folders,
}

/// Reads what the loader's inputs import, directly or not, and lists the fate of each import.
pub(super) fn resolve(loader: &mut Loader) -> Result<(), InputError> {
    let mut resolver = Resolver {
        catalogs: Catalogs::new(&loader.catalogs)?,
        ..Resolver::default()
    };
    if !loader.has_imports {
        return Ok(());
    }
    for source in 0..loader.origins.len() {
        resolver.note(loader, source, None);
    }
    let mut found = HashSet::new();
    let mut unresolved = Vec::new();
    loop {
        let sources = loader.origins.len();
        while let Some((iri, importer)) = resolver.pending.pop_front() {
            if found.contains(bare(&iri)) {
                continue;
            }
            match resolver.fate(loader, &iri, importer)? {
                Some(fate) => {
                    found.insert(bare(&iri).to_owned());
                    let importer = loader.dataset.sources[importer].clone();
                    loader.dataset.imports.push(Import {
                        iri,
                        importer,
                        fate,
                    });
                }
                None => unresolved.push((iri, importer)),
            }
        }
        if loader.origins.len() == sources {
            break;
        }
        // A file that was read since may hold one of these, or have a catalog beside it that knows
        // it.
        resolver.pending.extend(unresolved.drain(..));
    }

    let dataset = &mut loader.dataset;
    for (iri, importer) in unresolved
        .into_iter()
        .filter(|(iri, _)| found.insert(bare(iri).to_owned()))
    {
        let fate = match resolver.presumed.get(bare(&iri)) {
            Some(&source) => ImportFate::Among(dataset.sources[source].clone()),
            None => {
                dataset
                    .gaps
                    .push(printable(&format!("the import <{iri}> is missing")).into());
                ImportFate::Missing
            }
        };
        dataset.imports.push(Import {
            iri,
            importer: dataset.sources[importer].clone(),
            fate,
        });
    }
    dataset.warnings.extend(
        resolver
            .catalogs
            .warnings
            .into_iter()
            .chain(resolver.folders.warnings),
    );
    Ok(())
}

impl Resolver {
    /// Takes in what a source holds and imports. `imported_as` is the IRI that it was read for,
    /// unless it is an input.
    fn note(&mut self, loader: &Loader, source: usize, imported_as: Option<&str>) {
        let (header, origin) = (Header::of(&loader.dataset, source), &loader.origins[source]);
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
        if let Some(path) = origin
            .path
            .as_ref()
            .and_then(|path| path.canonicalize().ok())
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
            Ok(Some(ImportFate::Among(
                loader.dataset.sources[source].clone(),
            )))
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
                Some(path) => path,
                None => return Ok(None),
            },
        };
        if let Some(&source) = path
            .canonicalize()
            .ok()
            .and_then(|path| self.files.get(&path))
        {
            return among(loader, source);
        }
        // The file stands in for the document at that IRI, so its relative IRIs mean what they
        // would there.
        let is_schema = loader.origins[importer].is_schema;
        loader.take_file(
            &path,
            Origin {
                base: Some(iri.into()),
                is_schema,
                ..Origin::default()
            },
        )?;
        self.note(loader, loader.origins.len() - 1, Some(iri));
        Ok(Some(ImportFate::Loaded(path)))
    }

    /// Tries the entries of the catalogs, the IRI itself, and last the catalogs' folders, which
    /// take reading.
    fn locate(&mut self, loader: &Loader, iri: &str, importer: usize) -> Option<PathBuf> {
        let importer = &loader.origins[importer];
        let files = || {
            std::iter::once(importer)
                .chain(&loader.origins)
                .filter_map(|origin| origin.path.as_deref())
        };
        // Only a file may name another: text from elsewhere must not reach into this machine.
        let named =
            || location::path_of(iri).filter(|path| importer.path.is_some() && Path::is_file(path));
        let listed = self.catalogs.find(iri, files()).or_else(named);
        listed.or_else(|| {
            self.catalogs
                .folders(files())
                .iter()
                .find_map(|folder| self.folders.find(folder, iri))
        })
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
