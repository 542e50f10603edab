//! Turtle and TriG that may be malformed: each statement is kept whole or left out whole.
//!
//! `oxttl` gives triples before it has seen the end of their statement, and after an error skips to
//! the next dot, which may be inside a string. So it is fed one statement at a time, and replaced
//! when it has failed.

use std::io::Read;

use oxiri::Iri;
use oxrdf::GraphName;
use oxttl::TurtleSyntaxError;

use super::endless;
use super::grammar::Grammar;
use super::statements::{Ending, Scan, Statement};
use crate::io::InputError;
use crate::io::error::Place;
use crate::io::read::MAX_STATEMENT;
use crate::io::read::documents::ahead::PIECE;
use crate::io::read::documents::{Declared, Event, Parser};
use crate::io::read::input::format::{significant, starts_with_any};
use crate::io::read::settings::Settings;
use crate::io::read::validation::nesting::{self, Closers};
use crate::io::read::validation::problems::{Flaw, FlawKind, Outcome, Problem};
use crate::io::read::validation::{repair, terms};

/// Follows each statement, as the parser looks several bytes beyond some tokens before it judges
/// them.
const PADDING: &[u8] = b"          \n";
/// A statement that shows whether the parser is between statements, and in which graph.
const PROBE: &[u8] = b"<a:> <a:> <a:> .\n";
/// A statement up to this long is fed a line at a time, which gives each triple its line.
const SHORT: usize = 1 << 14;

/// What the statement at hand stands in.
enum Within {
    Document,
    Graph(GraphName),
    /// A graph whose opening was malformed. Its statements belong in no other graph.
    LostGraph,
}

/// A flaw, and its position in the statement.
struct Fault {
    flaw: Flaw,
    at: usize,
}

impl Fault {
    fn of_syntax(cause: impl Into<String>, at: usize) -> Self {
        let flaw = Flaw::new(FlawKind::Syntax, cause);
        Self { flaw, at }
    }
}

pub(super) struct Recovering<R> {
    input: R,
    buffer: Vec<u8>,
    /// Where the next statement begins in the buffer, and in the document.
    start: usize,
    position: Position,
    /// Whether the input ends with the buffer.
    is_all: bool,
    parser: StatementParser,
}

impl<R: Read> Recovering<R> {
    pub fn new(input: R, settings: &Settings) -> Result<Self, InputError> {
        let grammar = Grammar::new(settings)?;
        let parser = StatementParser {
            grammar,
            settings: settings.clone(),
            fed: 0,
            within: Within::Document,
        };
        Ok(Self {
            input,
            buffer: Vec::new(),
            start: 0,
            position: Position::START,
            is_all: false,
            parser,
        })
    }

    fn unread(&self) -> &[u8] {
        &self.buffer[self.start..]
    }

    /// Reads until this many bytes are at hand, or the input ends.
    fn fill_to(&mut self, length: usize) -> Result<(), InputError> {
        if !self.is_all
            && let Some(lacking) = length.checked_sub(self.unread().len())
        {
            self.buffer.drain(..std::mem::take(&mut self.start));
            let wanted = lacking.max(PIECE);
            let mut more = self.input.by_ref().take(wanted as u64);
            self.is_all = more.read_to_end(&mut self.buffer)? < wanted;
        }
        Ok(())
    }

    /// `None` if no statement ends within the limit.
    fn next_statement(&mut self) -> Result<Option<Statement>, InputError> {
        loop {
            let statement = Scan::new(self.unread(), self.is_all).first_statement();
            if statement.is_some() || self.unread().len() > MAX_STATEMENT {
                return Ok(statement);
            }
            self.fill_to((2 * self.unread().len()).min(MAX_STATEMENT + 1))?;
        }
    }

    /// Reports a statement that failed, and returns how much is left out.
    fn reject(
        &mut self,
        failed: Statement,
        fault: Fault,
        events: &mut Vec<Event>,
    ) -> Result<Statement, InputError> {
        self.fill_to(failed.length + PIECE)?;
        let shorter = Scan::new(self.unread(), self.is_all)
            .doubting_long_strings()
            .first_statement();
        let statement = shorter
            .filter(|shorter| shorter.length < failed.length)
            .unwrap_or(failed);
        let text = &self.buffer[self.start..][..statement.length];
        // The parser's complaint is about whatever the stray mark made of the text after it.
        let Fault { flaw, at } = match statement.stray {
            Some(at) if at <= fault.at => {
                Fault::of_syntax(format!("this {} is not closed", char::from(text[at])), at)
            }
            _ => fault,
        };
        let place = self.position.after(&text[..at.min(text.len())]).place();
        let problem = Problem::new(flaw, Outcome::Dropped, place);
        events.push(Event::Problem(Problem {
            text: significant(text).to_vec(),
            ..problem
        }));
        self.parser.restart_after(text, statement.ending)?;
        Ok(statement)
    }
}

impl<R: Read + Send> Parser for Recovering<R> {
    fn advance(&mut self, events: &mut Vec<Event>) -> Result<bool, InputError> {
        let Some(mut statement) = self.next_statement()? else {
            events.push(Event::Problem(endless(self.position.line)));
            return Ok(false);
        };
        let text = &self.buffer[self.start..][..statement.length];
        let (line, kept) = (self.position.line, events.len());
        if let Err(fault) = self.parser.parse(text, statement, line, events) {
            events.truncate(kept);
            statement = self.reject(statement, fault, events)?;
        }
        self.position = self.position.after(&self.unread()[..statement.length]);
        self.start += statement.length;
        Ok(statement.ending != Ending::EndOfInput)
    }

    fn declared(&self) -> Declared {
        self.parser.grammar.declared()
    }
}

/// `oxttl` between two statements.
struct StatementParser {
    grammar: Grammar,
    settings: Settings,
    /// The bytes that `grammar` has been given.
    fed: u64,
    within: Within,
}

impl StatementParser {
    /// Parses a statement that begins on this line. After a fault, the parser must be restarted.
    fn parse(
        &mut self,
        text: &[u8],
        statement: Statement,
        line: u64,
        events: &mut Vec<Event>,
    ) -> Result<(), Fault> {
        let first = text.len() - significant(text).len();
        if let Some(at) = Closers::default().too_many_at(text) {
            let flaw = nesting::too_deep();
            return Err(Fault { flaw, at });
        }
        if matches!(self.within, Within::LostGraph) && statement.ending != Ending::GraphOpens {
            return match &text[first..] {
                b"" | b"}" => {
                    self.within = Within::Document;
                    Ok(())
                }
                _ => Err(Fault::of_syntax(
                    "the graph that this stands in is not opened properly",
                    first,
                )),
            };
        }
        let origin = self.fed;
        let fault = |error: TurtleSyntaxError| {
            let at = error.location().start.offset.saturating_sub(origin) as usize;
            let flaw = Flaw::of_turtle(&error, text.get(at..).unwrap_or_default());
            Fault { flaw, at }
        };
        let mut portions = text
            .split_inclusive(|&byte| byte == b'\n' && text.len() <= SHORT)
            .zip(line..)
            .peekable();
        while let Some((portion, line)) = portions.next() {
            self.feed(portion);
            if portions.peek().is_none() {
                self.feed(PADDING);
            }
            for quad in &mut self.grammar {
                events.push(Event::Statement(quad.map_err(fault)?, Place::line(line)));
            }
        }
        // After a stray mark or a bad escape, the parser may be waiting in silence for a token to
        // end.
        let is_plain = statement.stray.is_none()
            && statement.leaves_graph_open.is_none()
            && !text.contains(&b'\\');
        if statement.ending == Ending::Dot && is_plain {
            return Ok(());
        }
        let graph = if statement.ending == Ending::EndOfInput {
            self.end().map_err(fault)?
        } else {
            self.probe()
        };
        let Some(graph) = graph else {
            return Err(Fault::of_syntax(
                "this statement is not complete",
                text.len(),
            ));
        };
        match statement.leaves_graph_open {
            Some(true) => self.within = Within::Graph(graph),
            Some(false) => self.within = Within::Document,
            None => {}
        }
        Ok(())
    }

    fn feed(&mut self, text: &[u8]) {
        self.grammar.feed(text);
        self.fed += text.len() as u64;
    }

    /// The graph that the next statement would be in, unless the parser is in the middle of one.
    fn probe(&mut self) -> Option<GraphName> {
        self.feed(PROBE);
        match (self.grammar.next(), self.grammar.next()) {
            (Some(Ok(quad)), None) => Some(quad.graph_name),
            _ => None,
        }
    }

    fn end(&mut self) -> Result<Option<GraphName>, TurtleSyntaxError> {
        self.grammar.end();
        for result in &mut self.grammar {
            result?;
        }
        Ok(Some(GraphName::DefaultGraph))
    }

    /// Puts a new parser where the old one would be, had the statement been left out.
    fn restart_after(&mut self, text: &[u8], ending: Ending) -> Result<(), InputError> {
        self.adopt_declarations();
        if self.forget_what_is_declared_by(significant(text)) {
            // A directive that only lacks its dot still takes effect.
            self.grammar = Grammar::new(&self.settings)?;
            self.grammar.feed(text);
            self.grammar.end();
            self.grammar.next();
            self.adopt_declarations();
        }
        self.grammar = Grammar::new(&self.settings)?;
        self.fed = 0;
        match (ending, &self.within) {
            (Ending::GraphOpens, _) => self.within = Within::LostGraph,
            (Ending::GraphCloses, _) => self.within = Within::Document,
            (_, Within::Graph(GraphName::DefaultGraph)) => self.feed(b"{\n"),
            (_, Within::Graph(name)) => self.feed(format!("{name} {{\n").as_bytes()),
            _ => {}
        }
        Ok(())
    }

    fn adopt_declarations(&mut self) {
        let Declared { prefixes, base, .. } = self.grammar.declared();
        // A lenient parser holds on to invalid IRIs, which a new one cannot be given.
        let valid = |iri: &str| {
            if terms::is_iri(iri) {
                Some(iri.to_owned())
            } else {
                repair::iri(iri, None)
            }
        };
        self.settings.base = base.and_then(|base| valid(&base)).map(Iri::parse_unchecked);
        self.settings.prefixes = prefixes
            .into_iter()
            .filter_map(|(name, iri)| Some((name, valid(&iri)?)))
            .collect();
    }

    /// After a directive that failed, its names must not be read by an earlier one. Returns whether
    /// the text is one.
    fn forget_what_is_declared_by(&mut self, text: &[u8]) -> bool {
        if starts_with_any(text, &["@base", "base "]) {
            self.settings.base = None;
        } else if starts_with_any(text, &["@prefix", "prefix "]) {
            let name = text["@prefix".len()..]
                .split(|&byte| byte == b':')
                .next()
                .unwrap_or_default()
                .trim_ascii();
            self.settings
                .prefixes
                .retain(|(declared, _)| declared.as_bytes() != name);
        } else {
            return false;
        }
        true
    }
}

/// A line and a column, counted from 1.
#[derive(Clone, Copy)]
struct Position {
    line: u64,
    column: u64,
}

impl Position {
    const START: Self = Self { line: 1, column: 1 };

    fn after(mut self, text: &[u8]) -> Self {
        let mut line_start = 0;
        for end in memchr::memchr2_iter(b'\n', b'\r', text) {
            self.line += u64::from(!text[end..].starts_with(b"\r\n"));
            self.column = 1;
            line_start = end + 1;
        }
        let begins_character = |byte: &&u8| !matches!(byte, 0x80..=0xBF);
        self.column += text[line_start..].iter().filter(begins_character).count() as u64;
        self
    }

    fn place(self) -> Place {
        Place::at(self.line, self.column)
    }
}
