//! Turtle and TriG, through `oxttl`.

use std::io::BufRead;

use oxrdf::{GraphName, Quad};
use oxttl::trig::LowLevelTriGParser;
use oxttl::turtle::LowLevelTurtleParser;
use oxttl::{TriGParser, TurtleParser, TurtleSyntaxError};

use super::MAX_STATEMENT;
use super::block::Settings;
use super::documents::{Declared, Event, Parser};
use super::problems::{Flaw, FlawKind, OnError, Outcome, Problem};
use super::source::count_lines;
use crate::io::error::Place;
use crate::io::{InputError, Syntax};

/// The two parsers have the same methods and no trait in common.
enum Grammar {
    Turtle(LowLevelTurtleParser),
    TriG(LowLevelTriGParser),
}

macro_rules! either {
    ($grammar:expr, $parser:ident => $body:expr) => {
        match $grammar {
            Grammar::Turtle($parser) => $body,
            Grammar::TriG($parser) => $body,
        }
    };
}

macro_rules! configured {
    ($parser:expr, $settings:expr) => {{
        let invalid = |error: oxiri::IriParseError| InputError::new(error.to_string());
        // Only a lenient parser passes on a bad IRI to be repaired.
        let mut parser = if $settings.policy == OnError::Keep { $parser.lenient() } else { $parser };
        if let Some(base) = &$settings.base {
            parser = parser.with_base_iri(base.as_str()).map_err(invalid)?;
        }
        for (name, iri) in &$settings.prefixes {
            parser = parser.with_prefix(name, iri).map_err(invalid)?;
        }
        parser.low_level()
    }};
}

pub(super) fn parser<'a>(
    text: impl BufRead + Send + 'a,
    settings: &Settings,
) -> Result<Box<dyn Parser + 'a>, InputError> {
    let grammar = match settings.syntax {
        Syntax::Turtle => Grammar::Turtle(configured!(TurtleParser::new(), settings)),
        _ => Grammar::TriG(configured!(TriGParser::new(), settings)),
    };
    Ok(Box::new(Turtle { text, grammar, policy: settings.policy, lines: 0, barren: 0, at_dot: false, added_lines: 0 }))
}

struct Turtle<R> {
    text: R,
    grammar: Grammar,
    policy: OnError,
    /// The line ends that the parser has been fed.
    lines: u64,
    /// The bytes that it has been fed since it last gave anything.
    barren: usize,
    /// Whether the last portion was a line that ends with a dot.
    at_dot: bool,
    /// The lines that it has been fed which are not in the input.
    added_lines: u64,
}

impl<R: BufRead> Turtle<R> {
    /// Gives the parser more text, and returns whether there was any.
    fn feed(&mut self) -> Result<bool, InputError> {
        // The parser starts an unfinished token over, so the portions must grow with the token.
        let enough = self.barren + self.barren / 4;
        loop {
            let mut portion = self.text.fill_buf()?;
            if portion.is_empty() {
                // Some tokens are known to be over only when another character follows.
                either!(&mut self.grammar, parser => { parser.extend_from_slice(b"\n"); parser.end() });
                return Ok(false);
            }
            // The parser places errors but not statements, so to go on after errors it is fed a line at a time.
            if self.policy != OnError::Fail {
                portion = portion.split_inclusive(|&byte| byte == b'\n').next().unwrap_or(portion);
            }
            either!(&mut self.grammar, parser => parser.extend_from_slice(portion));
            let length = portion.len();
            self.lines += count_lines(portion);
            self.barren += length;
            self.at_dot = portion.ends_with(b"\n") && portion.trim_ascii_end().ends_with(b".");
            self.text.consume(length);
            if self.barren > enough || self.barren < 1 << 12 {
                return Ok(true);
            }
        }
    }

    /// After an error the parser skips to the next dot, so if the dot was the error it would skip a good statement. It is
    /// given one to skip or not, as it likes.
    fn resynchronise(&mut self) {
        either!(&mut self.grammar, parser => parser.extend_from_slice(b"<a:> <a:> <a:> .\n"));
        self.added_lines += 1;
        while self.next().is_some() {}
    }

    fn next(&mut self) -> Option<Result<Quad, TurtleSyntaxError>> {
        match &mut self.grammar {
            Grammar::Turtle(parser) => {
                Some(parser.parse_next()?.map(|triple| triple.in_graph(GraphName::DefaultGraph)))
            }
            Grammar::TriG(parser) => parser.parse_next(),
        }
    }
}

impl<R: BufRead + Send> Parser for Turtle<R> {
    fn advance(&mut self, events: &mut Vec<Event>) -> Result<bool, InputError> {
        let (first_event, first_line) = (events.len(), self.lines + 1);
        let more = self.feed()?;
        let place = if self.policy == OnError::Fail { Place::default() } else { Place::line(first_line) };
        let mut after_error = false;
        // The parser gives a statement as soon as it has an object, which the error may have cut short, as in
        // `:name_(note)`, or run together with later text. So the statement at an error is dropped. It comes just before
        // the error or, if its object is a string and so needed the next token, just after.
        while let Some(result) = self.next() {
            self.barren = 0;
            let follows_error = std::mem::replace(&mut after_error, result.is_err());
            let error = match result {
                Ok(quad) if follows_error && quad.object.is_literal() => continue,
                Ok(quad) => {
                    events.push(Event::Statement(quad, place));
                    continue;
                }
                Err(_) if follows_error => continue,
                Err(error) => error,
            };
            if matches!(events[first_event..], [.., Event::Statement(..)]) {
                events.pop();
            }
            let start = error.location().start;
            let place = Place::at(start.line.saturating_sub(self.added_lines) + 1, start.column + 1);
            let flaw = Flaw::of_turtle(&error);
            events.push(Event::Problem(Problem { flaw, outcome: Outcome::Dropped, place, text: Vec::new() }));
            if self.policy == OnError::Fail {
                return Ok(false);
            }
        }
        if more && self.at_dot && matches!(events[first_event..], [.., Event::Problem(_)]) {
            self.resynchronise();
        }
        if self.barren > MAX_STATEMENT {
            let cause = format!("no statement ends within the limit of {} MiB", MAX_STATEMENT >> 20);
            let (flaw, place) = (Flaw::new(FlawKind::Size, cause), Place::line(self.lines + 1));
            events.push(Event::Problem(Problem { flaw, outcome: Outcome::Fatal, place, text: Vec::new() }));
            return Ok(false);
        }
        Ok(more)
    }

    fn declared(&self) -> Declared {
        let base = either!(&self.grammar, parser => parser.base_iri().map(str::to_owned));
        Declared { base, ..either!(&self.grammar, parser => Declared::prefixes(parser.prefixes())) }
    }
}
