//! Local copies of the contexts that JSON-LD names by IRI. Nothing is fetched.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use super::catalog::Catalogs;
use super::json_guard::Guarded;
use super::location;
use super::source::Source;
use crate::io::InputError;

/// Where one input's contexts are looked for.
#[derive(Clone)]
pub(super) struct Contexts {
    copies: Vec<(String, PathBuf)>,
    catalogs: Vec<PathBuf>,
    /// The input, if it is a file.
    document: Option<PathBuf>,
}

impl Contexts {
    pub fn new(
        copies: &[(String, PathBuf)],
        catalogs: &[PathBuf],
        document: Option<&Path>,
    ) -> Self {
        Self {
            copies: copies.into(),
            catalogs: catalogs.into(),
            document: document.map(PathBuf::from),
        }
    }

    /// The text of the context with this IRI.
    pub fn read(&self, iri: &str) -> Result<Vec<u8>, InputError> {
        let Some(path) = self.locate(iri)? else {
            let cause = format!("the context <{iri}> is remote, and nothing is fetched");
            return Err(InputError::new(format!(
                "{cause}; give a local copy with --context {iri}=FILE"
            )));
        };
        let read = || {
            let mut text = Vec::new();
            Guarded::new(Source::open(File::open(&path)?)?.into_reader()).read_to_end(&mut text)?;
            Ok(text)
        };
        read().map_err(|error: InputError| error.within(path.display()))
    }

    fn locate(&self, iri: &str) -> Result<Option<PathBuf>, InputError> {
        // A site's address is written with and without its last slash.
        let bare = iri.trim_end_matches(['/', '#']);
        if let Some((_, path)) = self
            .copies
            .iter()
            .find(|(name, _)| name.trim_end_matches(['/', '#']) == bare)
        {
            return Ok(Some(path.clone()));
        }
        let mut catalogs = Catalogs::new(&self.catalogs)?;
        let spellings = [iri, bare, &format!("{bare}/")];
        let listed = spellings
            .into_iter()
            .find_map(|iri| catalogs.find(iri, self.document.as_deref()));
        // Only a file may name another: text from elsewhere must not reach into this machine.
        Ok(listed.or_else(|| {
            location::path_of(iri).filter(|path| self.document.is_some() && path.is_file())
        }))
    }
}
