//! Statements to bytes: rendered on all threads, written in order.

mod destination;
mod draft;
mod grouped;
mod json_ld;
mod lines;
mod rdf_xml;
mod turtle;
mod xml_names;

use std::io::{self, Write};
use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::slice::ParallelSliceMut;

use self::destination::Destination;
pub use self::draft::Draft;
use self::grouped::{Layout, Statement};
use super::sequencer::Sequencer;
use super::{Compression, OutputError, Prefixes, Syntax};
use crate::Dataset;
use crate::graph::{Batch, Dictionary, TermId, Triple};
use crate::limits::Deadline;

/// The bytes rendered before they are handed on: few enough to stay in the cache.
const CHUNK: usize = 1 << 18;
/// The statements in each part of a list that is held whole.
const PART: usize = 1 << 12;

/// Where statements are written, and how.
///
/// ```
/// use owlfull::{Dataset, Output, Syntax};
///
/// let dataset = Dataset::parse("@prefix : <http://example.org/> . :tom a :Cat, :Pet .", Syntax::Turtle)?;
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
}

impl<'a> Output<'a> {
    fn new(destination: Destination<'a>) -> Self {
        Self {
            destination,
            syntax: Syntax::NTriples,
            compression: None,
            sorted: false,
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
        let Self {
            destination,
            syntax,
            compression,
            sorted,
        } = self;
        let name = destination.name();
        let failed = |error| failure(&name, error);
        let job = Job {
            dictionary,
            syntax,
            deadline,
            name: &name,
        };
        let render = |sink: &mut (dyn Write + Send)| {
            if syntax.is_line_based() && !sorted {
                return job.lines(sink, parts, &part);
            }
            let mut statements = grouped::collect(parts, &part, deadline)?;
            if sorted {
                grouped::sort_by_spelling(&mut statements, dictionary, syntax);
            } else {
                statements.par_sort_unstable_by_key(Statement::by_id);
            }
            job.held(sink, &statements, Prefixes::new(prefixes))
        };
        let mut open = destination.open().map_err(failed)?;
        let count = match compression {
            None => render(open.writer())?,
            Some(compression) => {
                let mut encoder = compression.encoder(open.writer()).map_err(failed)?;
                let count = render(&mut encoder)?;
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
        let mut statements: Vec<_> = (self.batches.iter().flat_map(Batch::statements))
            .map(|(triple, graph)| (triple, if keeps_graphs { graph } else { TermId::NONE }))
            .collect();
        statements.par_sort_unstable();
        statements.dedup();
        let parts: Vec<_> = statements.chunks(PART).collect();
        let part = |number: usize, emit: &mut dyn FnMut(Triple, TermId)| {
            parts[number]
                .iter()
                .for_each(|&(triple, graph)| emit(triple, graph));
        };
        output.write(
            &self.dictionary,
            &self.prefixes,
            parts.len(),
            part,
            Deadline::default(),
        )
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

/// Rendered statements on their way to the sink.
#[derive(Default)]
struct Chunk {
    bytes: Vec<u8>,
    count: u64,
    /// What could not be expressed, in place of the statements that would have followed.
    inexpressible: Option<String>,
}

/// A worker's end of the output.
struct Pen<'s, 'a> {
    sequencer: &'s Sequencer<'a, Chunk, OutputError>,
    part: usize,
    /// `None` once the writing has failed.
    chunk: Option<Chunk>,
}

impl Pen<'_, '_> {
    /// Adds the `count` statements that `render` appends, or what it finds inexpressible.
    #[inline]
    fn put(&mut self, count: usize, render: impl FnOnce(&mut Vec<u8>) -> Result<(), String>) {
        let Some(chunk) = self
            .chunk
            .as_mut()
            .filter(|chunk| chunk.inexpressible.is_none())
        else {
            return;
        };
        // Left to double as it fills, it would take twice the memory.
        if (chunk.bytes.len() >= CHUNK / 16 || count >= lines::BATCH)
            && chunk.bytes.capacity() < CHUNK
        {
            chunk.bytes.reserve_exact(CHUNK + CHUNK / 4);
        }
        chunk.count += count as u64;
        if let Err(what) = render(&mut chunk.bytes) {
            chunk.inexpressible = Some(what);
        } else if chunk.bytes.len() >= CHUNK {
            self.hand_on(false);
        }
    }

    fn hand_on(&mut self, last: bool) {
        self.chunk = self
            .chunk
            .take()
            .and_then(|chunk| self.sequencer.submit(self.part, chunk, last));
    }
}

struct Job<'a> {
    dictionary: &'a Dictionary,
    syntax: Syntax,
    deadline: Deadline<'a>,
    name: &'a str,
}

impl Job<'_> {
    fn in_parts(
        &self,
        sink: &mut (dyn Write + Send),
        parts: usize,
        render: impl Fn(usize, &mut Pen<'_, '_>) + Sync,
    ) -> Result<u64, OutputError> {
        let mut count = 0;
        let mut consume = |chunk: &mut Chunk| {
            self.deadline.check()?;
            if let Some(what) = chunk.inexpressible.take() {
                return Err(OutputError::Inexpressible {
                    syntax: self.syntax,
                    what,
                });
            }
            self.put(sink, &chunk.bytes)?;
            count += std::mem::take(&mut chunk.count);
            chunk.bytes.clear();
            Ok(())
        };
        let next = AtomicUsize::new(0);
        Sequencer::run(parts, 32, &mut consume, |sequencer| {
            let mut pen = Pen {
                sequencer,
                part: 0,
                chunk: Some(Chunk::default()),
            };
            while pen.chunk.is_some() {
                pen.part = next.fetch_add(1, Ordering::Relaxed);
                if pen.part >= parts {
                    break;
                }
                render(pen.part, &mut pen);
                pen.hand_on(true);
            }
        })?;
        Ok(count)
    }

    fn put(&self, sink: &mut dyn Write, bytes: &[u8]) -> Result<(), OutputError> {
        sink.write_all(bytes)
            .map_err(|error| failure(self.name, error))
    }

    fn lines(
        &self,
        sink: &mut (dyn Write + Send),
        parts: usize,
        part: &(impl Fn(usize, &mut dyn FnMut(Triple, TermId)) + Sync),
    ) -> Result<u64, OutputError> {
        self.in_parts(sink, parts, |number, pen| {
            lines::render(self, pen, |emit| part(number, emit))
        })
    }

    fn admit(&self, graph: TermId) -> Result<(), String> {
        if graph == TermId::NONE || self.syntax.supports_graphs() {
            Ok(())
        } else {
            Err("named graphs".into())
        }
    }

    /// Writes statements that are in their final order.
    fn held(
        &self,
        sink: &mut (dyn Write + Send),
        statements: &[Statement],
        prefixes: Prefixes,
    ) -> Result<u64, OutputError> {
        let parts = statements.len().div_ceil(PART);
        let range = |part: usize| part * PART..statements.len().min((part + 1) * PART);
        let layout: Box<dyn Layout> = match self.syntax {
            Syntax::NTriples | Syntax::NQuads => {
                return self.lines(sink, parts, &|part, emit| {
                    statements[range(part)]
                        .iter()
                        .for_each(|statement| emit(statement.triple, statement.graph));
                });
            }
            Syntax::Turtle | Syntax::TriG => {
                Box::new(turtle::Turtle::new(self.dictionary, prefixes))
            }
            Syntax::RdfXml => Box::new(rdf_xml::RdfXml::new(self.dictionary, prefixes)),
            Syntax::JsonLd => Box::new(json_ld::JsonLd::new(self.dictionary, prefixes, statements)),
        };
        self.put(sink, layout.header().as_bytes())?;
        let count = self.in_parts(sink, parts, |part, pen| {
            let mut text = String::new();
            for at in range(part) {
                pen.put(1, |out| {
                    self.admit(statements[at].graph)?;
                    text.clear();
                    layout.statement(grouped::Placed::new(statements, at), &mut text)?;
                    out.extend_from_slice(text.as_bytes());
                    Ok(())
                });
            }
        })?;
        self.put(sink, layout.footer().as_bytes())?;
        Ok(count)
    }
}
