//! The files that a command has written, held back until it has ended well. After exit code 2 or 3
//! none has changed.

use std::fs::File;
use std::io::Write;
use std::path::Path;
use std::sync::{Mutex, MutexGuard, PoisonError};

use owlfull::Draft;

use super::failure::{Failure, unless_pipe_closed};

#[derive(Default)]
pub struct Drafts(Mutex<Vec<Draft>>);

impl Drafts {
    pub fn keep(&self, draft: Draft) {
        self.lock().push(draft);
    }

    /// A file to write to, which becomes the one at `path`.
    pub fn open(&self, path: &Path) -> Result<File, Failure> {
        let draft = Draft::new(path)?;
        let file = draft
            .file()
            .try_clone()
            .map_err(|error| Failure::io(path.display(), &error))?;
        self.keep(draft);
        Ok(file)
    }

    pub fn write(&self, path: &Path, text: &str) -> Result<(), Failure> {
        let written = self.open(path)?.write_all(text.as_bytes());
        unless_pipe_closed(written).map_err(|error| Failure::io(path.display(), &error))
    }

    /// Puts them all in place.
    pub fn commit(&self) -> Result<(), Failure> {
        Ok(Draft::commit_all(self.lock().drain(..))?)
    }

    fn lock(&self) -> MutexGuard<'_, Vec<Draft>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
