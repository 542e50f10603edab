//! Statements to bytes: rendered on all threads, written in order.
//!
//! An [`Output`] opens its `destination`, where a file is first a `draft`, and runs a `job` into
//! it. Unsorted N-Triples and N-Quads are rendered as they come, by `lines`. For anything else the
//! statements are first held and `grouped`, so that `turtle`, `rdf_xml` or `json_ld` can render
//! each by itself. `xml_names` says which predicates RDF/XML can name.

mod destination;
mod draft;
mod grouped;
mod job;
mod json_ld;
mod lines;
mod rdf_xml;
mod turtle;
mod xml_names;

use std::io::{self, Write};
use std::path::PathBuf;

use rayon::slice::ParallelSliceMut;

use self::destination::Destination;
pub use self::draft::Draft;
use self::job::{Job, Stop};
use super::{Compression, OutputError, Syntax};
use crate::Dataset;
use crate::graph::{Dictionary, TermId, Triple};
use crate::limits::{Cancellation, Deadline};

/// The statements in each part of a list that is held whole.
const PART: usize = 1 << 12;

/// Where statements are written, and how.
///
/// ```
/// use owlfull::{Dataset, Output, Syntax};
///
/// let text = "@prefix : <http://example.org/> . :tom a :Cat, :Pet .";
/// let dataset = Dataset::parse(text, Syntax::Turtle)?;
/// let mut bytes = Vec::new();
/// dataset.write(Output::writer(&mut bytes).syntax(Syntax::Turtle))?;
/// assert!(String::from_utf8(bytes)?.ends_with(":tom a :Cat, :Pet .\n"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[must_use]
pub struct Output<'a> {
    destination: Destination<'a>,
    syntax: Syntax,
    compression: Option<Compression>,
    sorted: bool,
    cancellation: Option<Cancellation>,
}

impl<'a> Output<'a> {
    fn new(destination: Destination<'a>) -> Self {
        Self {
            destination,
            syntax: Syntax::NTriples,
            compression: None,
            sorted: false,
            cancellation: None,
        }
    }

    /// Standard output, as N-Triples.
    pub fn stdout() -> Self {
        Self::new(Destination::Stdout)
    }

    /// Any writer, as N-Triples. It is given large pieces, so it needs no buffer.
    pub fn writer(writer: impl Write + Send + 'a) -> Self {
        Self::new(Destination::Writer(Box::new(writer)))
    }

    /// A file, in the syntax and compression that its extensions name, else as plain N-Triples.
    ///
    /// A regular file is replaced in one step when all is written, so it may be one of the inputs
    /// and is unchanged after any error. Devices and pipes are written in place.
    pub fn path(path: impl Into<PathBuf>) -> Self {
        let path = path.into();
        let syntax = Syntax::from_path(&path).unwrap_or(Syntax::NTriples);
        Self {
            syntax,
            compression: Compression::from_path(&path),
            ..Self::new(Destination::Path(path))
        }
    }

    /// Writes this syntax, whatever the extension.
    pub fn syntax(self, syntax: Syntax) -> Self {
        Self { syntax, ..self }
    }

    /// Compresses so, whatever the extension.
    pub fn compression(self, compression: Compression) -> Self {
        Self {
            compression: Some(compression),
            ..self
        }
    }

    /// Orders the statements by their spelling, so that the same statements always give the same
    /// bytes.
    pub fn sorted(self, sorted: bool) -> Self {
        Self { sorted, ..self }
    }

    /// Stops writing when the token is cancelled, with
    /// [`Limit::Cancelled`](crate::Limit::Cancelled). A regular file is then as it was, and a
    /// stream keeps what it has been given.
    ///
    /// ```
    /// use owlfull::{Cancellation, Dataset, Limit, Output, OutputError};
    ///
    /// let token = Cancellation::new();
    /// let output = Output::stdout().cancellation(token.clone());
    /// token.cancel();
    /// let written = Dataset::load("examples/pets.ttl")?.write(output);
    /// assert!(matches!(written, Err(OutputError::Limit(Limit::Cancelled))));
    /// # Ok::<(), owlfull::InputError>(())
    /// ```
    pub fn cancellation(mut self, token: Cancellation) -> Self {
        self.cancellation = Some(token);
        self
    }

    /// The syntax that will be written.
    pub fn chosen_syntax(&self) -> Syntax {
        self.syntax
    }

    /// Fails now if the file could not be created later, and changes nothing. For use before a long
    /// job.
    pub fn check(&self) -> Result<(), OutputError> {
        self.destination
            .check()
            .map_err(|error| failure(&self.destination.name(), error))
    }

    /// Writes the statements that `part` emits for each number below `parts`, and returns how many
    /// there were.
    ///
    /// They must be legal RDF and distinct. A graph other than [`TermId::NONE`] is an error unless
    /// the syntax [supports graphs](Syntax::supports_graphs). `part` is called once a number, on
    /// several threads that wait for each other, so it must not use rayon itself. Unsorted
    /// N-Triples and N-Quads come in the order emitted and take constant memory; otherwise each
    /// statement is held, at 16 bytes.
    pub(crate) fn write(
        self,
        dictionary: &Dictionary,
        prefixes: &[(String, String)],
        parts: usize,
        part: impl Fn(usize, &mut dyn FnMut(Triple, TermId)) + Sync,
        deadline: Deadline,
    ) -> Result<u64, OutputError> {
        let stop = Stop {
            deadline,
            cancellation: self.cancellation.as_ref(),
        };
        let name = self.destination.name();
        let failed = |error| failure(&name, error);
        let job = Job {
            dictionary,
            prefixes,
            syntax: self.syntax,
            sorted: self.sorted,
            stop,
            name: &name,
        };
        stop.check()?;
        let mut open = self.destination.open().map_err(failed)?;
        let count = match self.compression {
            None => job.run(open.writer(), parts, &part)?,
            Some(compression) => {
                let mut encoder = compression.encoder(open.writer()).map_err(failed)?;
                let count = job.run(&mut encoder, parts, &part)?;
                encoder.end().map_err(failed)?;
                count
            }
        };
        open.commit().map_err(failed)?;
        Ok(count)
    }
}

impl Dataset {
    /// Writes each statement once and returns how many there were. A syntax without named graphs
    /// gets their union.
    pub fn write(&self, output: Output<'_>) -> Result<u64, OutputError> {
        let keeps_graphs = output.syntax.supports_graphs();
        let stop = Stop {
            deadline: Deadline::default(),
            cancellation: output.cancellation.as_ref(),
        };
        let in_output = |(triple, graph)| (triple, if keeps_graphs { graph } else { TermId::NONE });
        let mut statements = Vec::with_capacity(self.len());
        for batch in self.batches.iter() {
            stop.check()?;
            statements.extend(batch.statements().map(in_output));
        }
        statements.par_sort_unstable();
        statements.dedup();
        let parts: Vec<_> = statements.chunks(PART).collect();
        let part = |number: usize, emit: &mut dyn FnMut(Triple, TermId)| {
            for &(triple, graph) in parts[number] {
                emit(triple, graph);
            }
        };
        let never = Deadline::default();
        output.write(&self.dictionary, &self.prefixes, parts.len(), part, never)
    }
}

fn failure(output: &str, error: io::Error) -> OutputError {
    match error.kind() {
        io::ErrorKind::BrokenPipe => OutputError::ClosedPipe,
        _ => OutputError::Io {
            output: output.into(),
            error,
        },
    }
}
