//! The documents that only one thread can parse. The other threads unpack the input ahead of it and intern behind it.

use std::collections::VecDeque;
use std::io::{self, BufRead, Read};
use std::sync::Mutex;

use oxrdf::Quad;
use oxrdfio::RdfParser;

use super::block::{Block, Merger, Settings};
use super::problems::Problem;
use super::source::fill;
use super::{json_ld, rdf_xml, turtle};
use crate::io::error::Place;
use crate::io::sequencer::{Sequencer, lock};
use crate::io::{InputError, Syntax};

/// The statements in a block.
const BLOCK: usize = 1 << 11;
/// The size of the pieces that are read ahead, and how many of them may be.
const PIECE: usize = 1 << 16;
const PIECES_AHEAD: usize = 16;
/// Parsing is most of the work, so more threads than this would only wait.
const MOST_WORKERS: usize = 3;

pub(super) enum Event {
    Statement(Quad, Place),
    Problem(Problem),
}

impl Event {
    pub fn add_to(self, block: &mut Block, settings: &Settings) {
        match self {
            Self::Statement(quad, place) => block.add(&quad, place, None, settings),
            Self::Problem(problem) => block.problems.push(problem),
        }
    }
}

pub(super) trait Parser: Send {
    /// Reads a little further. Returns whether there may be more.
    fn advance(&mut self, events: &mut Vec<Event>) -> Result<bool, InputError>;
    /// What the document has declared so far.
    fn declared(&self) -> Declared;
}

/// What a document says beside its statements.
#[derive(Clone, Default)]
pub(super) struct Declared {
    pub prefixes: Vec<(String, String)>,
    /// The base IRI that is in force, in Turtle.
    pub base: Option<String>,
    /// Whether it has lists in the syntax of DAML+OIL.
    pub daml_collections: bool,
}

impl Declared {
    pub fn prefixes<'a>(prefixes: impl Iterator<Item = (&'a str, &'a str)>) -> Self {
        Self { prefixes: prefixes.map(|(name, iri)| (name.into(), iri.into())).collect(), ..Self::default() }
    }
}

pub(super) fn with_base(parser: RdfParser, settings: &Settings) -> Result<RdfParser, InputError> {
    match &settings.base {
        Some(base) => parser.with_base_iri(base.as_str()).map_err(|error| InputError::new(error.to_string())),
        None => Ok(parser),
    }
}

pub(super) fn read(
    input: impl Read + Send,
    settings: &Settings,
    merger: &mut Merger<'_>,
) -> Result<Declared, InputError> {
    let ahead = ReadAhead { input: Mutex::new(Some(input)), pieces: Mutex::default() };
    let text = Pieces { ahead: &ahead, piece: Vec::new(), taken: 0 };
    let parser: Box<dyn Parser> = match settings.syntax {
        Syntax::RdfXml => rdf_xml::parser(text, settings)?,
        Syntax::JsonLd => json_ld::parser(text, settings)?,
        _ => turtle::parser(text, settings)?,
    };
    // The parser, and the number of the next block while there is one.
    let shared = Mutex::new((parser, Some(0)));
    let workers = settings.workers.min(MOST_WORKERS);
    Sequencer::run(workers, 2, &mut |block| merger.merge(block), |sequencer| {
        let mut events = Vec::new();
        let mut spare = Some(Block::default());
        while let Some(mut block) = spare {
            let mut guard = shared.try_lock().unwrap_or_else(|_| {
                while lock(&ahead.pieces).len() < PIECES_AHEAD && ahead.read_piece() {}
                lock(&shared)
            });
            let (parser, next) = &mut *guard;
            let Some(number) = *next else { return };
            let mut more = Ok(true);
            while events.len() < BLOCK && matches!(more, Ok(true)) {
                more = parser.advance(&mut events);
            }
            *next = matches!(more, Ok(true)).then_some(number + 1);
            drop(guard);
            block.failure = more.err();
            events.drain(..).for_each(|event| event.add_to(&mut block, settings));
            spare = sequencer.submit(number, block, true);
        }
    })?;
    let mut declared = lock(&shared).0.declared();
    // The parsers keep them in hash tables, whose order changes from run to run.
    declared.prefixes.sort_unstable();
    Ok(declared)
}

/// An input that any thread may read further, for the parser to take up later.
struct ReadAhead<R> {
    /// `None` after the end or a failure.
    input: Mutex<Option<R>>,
    pieces: Mutex<VecDeque<io::Result<Vec<u8>>>>,
}

impl<R: Read> ReadAhead<R> {
    /// Returns whether a piece was queued. The input stays locked until then, which keeps the pieces in order.
    fn read_piece(&self) -> bool {
        let mut input = lock(&self.input);
        let Some(reader) = input.as_mut() else { return false };
        let mut piece = vec![0; PIECE];
        let length = fill(reader, &mut piece);
        if !matches!(length, Ok(PIECE)) {
            *input = None;
        }
        lock(&self.pieces).push_back(length.map(|length| {
            piece.truncate(length);
            piece
        }));
        true
    }
}

/// The parser's end of a [`ReadAhead`].
struct Pieces<'a, R> {
    ahead: &'a ReadAhead<R>,
    piece: Vec<u8>,
    taken: usize,
}

impl<R: Read> BufRead for Pieces<'_, R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.taken == self.piece.len() {
            if lock(&self.ahead.pieces).is_empty() {
                self.ahead.read_piece();
            }
            self.piece = lock(&self.ahead.pieces).pop_front().transpose()?.unwrap_or_default();
            self.taken = 0;
        }
        Ok(&self.piece[self.taken..])
    }

    fn consume(&mut self, amount: usize) {
        self.taken += amount;
    }
}

impl<R: Read> Read for Pieces<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.fill_buf()?.read(buffer)?;
        self.consume(length);
        Ok(length)
    }
}
