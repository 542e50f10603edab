//! Local copies of the contexts that JSON-LD names by IRI. Nothing is fetched.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use super::chains::Imports;
use super::guard::Guarded;
use crate::io::InputError;
use crate::io::read::imports::catalog::Catalogs;
use crate::io::read::input::location;
use crate::io::read::input::source::Source;
use crate::limits::Allowance;

/// Where one input's contexts are looked for.
pub(in crate::io::read) struct Contexts {
    copies: Vec<(String, PathBuf)>,
    given_catalogs: Vec<PathBuf>,
    /// Read when the first context is looked for in them.
    catalogs: Option<Catalogs>,
    /// The input, if it is a file.
    document: Option<PathBuf>,
    allowance: Allowance,
    /// The uses of `@import` in the input, and in the contexts that have been read.
    pub(super) imports: Imports,
}

impl Contexts {
    pub fn new(
        copies: &[(String, PathBuf)],
        catalogs: &[PathBuf],
        document: Option<&Path>,
        allowance: &Allowance,
    ) -> Self {
        Self {
            copies: copies.into(),
            given_catalogs: catalogs.into(),
            catalogs: None,
            document: document.map(PathBuf::from),
            allowance: allowance.clone(),
            imports: Imports::default(),
        }
    }

    /// The text of the context with this IRI.
    pub(super) fn read(&mut self, iri: &str) -> Result<Vec<u8>, InputError> {
        let Some(path) = self.locate(iri)? else {
            return Err(self.not_found(iri));
        };
        let text = self.read_copy(iri, &path);
        text.map_err(|error| error.within(path.display()))
    }

    /// What was passed over in the catalogs.
    pub(super) fn warnings(&self) -> &[String] {
        match &self.catalogs {
            Some(catalogs) => &catalogs.warnings,
            None => &[],
        }
    }

    fn read_copy(&mut self, iri: &str, path: &Path) -> Result<Vec<u8>, InputError> {
        let source = Source::open(File::open(path)?, self.allowance.deadline())?;
        let mut guarded = Guarded::new(source.into_reader());
        let mut text = Vec::new();
        guarded.read_to_end(&mut text)?;
        let checked = self.imports.add_copy(iri, &text, guarded.importers);
        checked.map_err(InputError::new)?;
        Ok(text)
    }

    fn not_found(&self, iri: &str) -> InputError {
        let mut cause = format!(
            "the context <{iri}> is remote, and nothing is fetched; \
             give a local copy with --context {iri}=FILE"
        );
        // A failed load has no warnings, and a catalog may have been meant to supply this.
        if let Some(warning) = self.warnings().last() {
            cause.push_str(&format!(" ({warning})"));
        }
        InputError::new(cause)
    }

    fn locate(&mut self, iri: &str) -> Result<Option<PathBuf>, InputError> {
        // A site's address is written with and without its last slash.
        let bare = iri.trim_end_matches(['/', '#']);
        let is_it = |name: &str| name.trim_end_matches(['/', '#']) == bare;
        if let Some((_, path)) = self.copies.iter().find(|(name, _)| is_it(name)) {
            return Ok(Some(path.clone()));
        }
        let catalogs = match &mut self.catalogs {
            Some(catalogs) => catalogs,
            unread => unread.insert(Catalogs::new(&self.given_catalogs, &self.allowance)?),
        };
        let spellings = [iri, bare, &format!("{bare}/")];
        let listed = spellings
            .into_iter()
            .find_map(|iri| catalogs.find(iri, self.document.as_deref()));
        self.allowance.deadline().check()?;
        // Only a file may name another: text from elsewhere must not reach into this machine.
        let named =
            || location::path_of(iri).filter(|path| self.document.is_some() && path.is_file());
        Ok(listed.or_else(named))
    }
}
