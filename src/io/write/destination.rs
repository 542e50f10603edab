//! Where bytes go: a stream, or a file that is replaced only once all of them are written.

use std::io::{self, Write};
use std::path::PathBuf;

use super::Output;
use super::draft::{Draft, is_written_in_place};

pub(super) enum Destination<'a> {
    Stdout,
    Writer(Box<dyn Write + Send + 'a>),
    Path(PathBuf),
    /// One that its owner commits.
    Draft(&'a Draft),
}

pub(super) enum Open<'a> {
    Stream(Box<dyn Write + Send + 'a>),
    Draft(Draft),
}

impl<'a> Output<'a> {
    /// As [`path`](Self::path), but the file stays as it is until the draft is committed.
    pub fn draft(draft: &'a Draft) -> Self {
        Self {
            destination: Destination::Draft(draft),
            ..Self::path(&draft.path)
        }
    }
}

impl<'a> Destination<'a> {
    pub fn name(&self) -> String {
        match self {
            Self::Stdout => "standard output".into(),
            Self::Writer(_) => "the output".into(),
            Self::Path(path) => path.display().to_string(),
            Self::Draft(draft) => draft.path.display().to_string(),
        }
    }

    pub fn check(&self) -> io::Result<()> {
        match self {
            // Opening a pipe would block, and closing it again would end its reader.
            Self::Path(path) if !is_written_in_place(path) => Draft::open(path).map(drop),
            _ => Ok(()),
        }
    }

    pub fn open(self) -> io::Result<Open<'a>> {
        Ok(match self {
            Self::Stdout => Open::Stream(Box::new(io::stdout())),
            Self::Writer(writer) => Open::Stream(writer),
            Self::Draft(draft) => Open::Stream(Box::new(draft.file())),
            Self::Path(path) => Open::Draft(Draft::open(&path)?),
        })
    }
}

impl Open<'_> {
    pub fn writer(&mut self) -> &mut (dyn Write + Send) {
        match self {
            Self::Stream(stream) => stream,
            Self::Draft(draft) => &mut draft.file,
        }
    }

    pub fn commit(self) -> io::Result<()> {
        match self {
            Self::Stream(mut stream) => stream.flush(),
            Self::Draft(draft) => draft.finish(draft.stage()?),
        }
    }
}
