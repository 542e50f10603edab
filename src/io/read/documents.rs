//! The documents that only one thread can parse. The others prepare the text ahead of it and intern
//! behind it.

use std::io::Read;
use std::sync::Mutex;

use oxrdf::Quad;
use oxrdfio::RdfParser;

use super::ahead::{Ahead, Text};
use super::block::{Block, Merger, Settings};
use super::problems::Problem;
use super::{rdf_xml, turtle};
use crate::io::InputError;
use crate::io::error::Place;
use crate::io::sequencer::{Sequencer, lock};

/// The statements in a block.
const BLOCK: usize = 1 << 11;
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
        Self {
            prefixes: prefixes
                .map(|(name, iri)| (name.into(), iri.into()))
                .collect(),
            ..Self::default()
        }
    }
}

pub(super) fn with_base(parser: RdfParser, settings: &Settings) -> Result<RdfParser, InputError> {
    match &settings.base {
        Some(base) => parser
            .with_base_iri(base.as_str())
            .map_err(|error| InputError::new(error.to_string())),
        None => Ok(parser),
    }
}

pub(super) fn read_turtle(
    input: impl Read + Send,
    settings: &Settings,
    merger: &mut Merger<'_>,
) -> Result<Declared, InputError> {
    let text = Text::of(input);
    parse(
        turtle::parser(text.reader(), settings)?,
        || text.advance(),
        settings,
        merger,
    )
}

pub(super) fn read_rdf_xml(
    input: impl Read + Send,
    settings: &Settings,
    merger: &mut Merger<'_>,
) -> Result<Declared, InputError> {
    let text = Text::of(input);
    let rendered = Ahead::new(rdf_xml::Rendering::new(text.reader(), settings)?);
    parse(
        rdf_xml::parser(&rendered, settings)?,
        || text.advance() || rendered.advance(),
        settings,
        merger,
    )
}

/// For a document that has been parsed whole.
pub(super) fn read_events(
    events: impl Iterator<Item = Event> + Send,
    declared: Declared,
    settings: &Settings,
    merger: &mut Merger<'_>,
) -> Result<Declared, InputError> {
    parse(
        Box::new(Parsed { events, declared }),
        || false,
        settings,
        merger,
    )
}

struct Parsed<I> {
    events: I,
    declared: Declared,
}

impl<I: Iterator<Item = Event> + Send> Parser for Parsed<I> {
    fn advance(&mut self, events: &mut Vec<Event>) -> Result<bool, InputError> {
        Ok(self.events.next().map(|event| events.push(event)).is_some())
    }

    fn declared(&self) -> Declared {
        self.declared.clone()
    }
}

/// A thread that finds the parser taken calls `prepare` for as long as that has work.
fn parse(
    parser: Box<dyn Parser + '_>,
    prepare: impl Fn() -> bool + Sync,
    settings: &Settings,
    merger: &mut Merger<'_>,
) -> Result<Declared, InputError> {
    // The parser, and the number of the next block while there is one.
    let shared = Mutex::new((parser, Some(0)));
    let workers = settings.workers.min(MOST_WORKERS);
    Sequencer::run(workers, 2, &mut |block| merger.merge(block), |sequencer| {
        let mut events = Vec::new();
        let mut spare = Some(Block::default());
        while let Some(mut block) = spare {
            let mut guard = shared.try_lock().unwrap_or_else(|_| {
                while prepare() {}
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
            events
                .drain(..)
                .for_each(|event| event.add_to(&mut block, settings));
            spare = block.hand_in(number, sequencer);
        }
    })?;
    let mut declared = lock(&shared).0.declared();
    // The parsers keep them in hash tables, whose order changes from run to run.
    declared.prefixes.sort_unstable();
    Ok(declared)
}
