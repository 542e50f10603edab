//! N-Triples and N-Quads, read in blocks on all threads.
//!
//! `plain` takes the usual lines. Every other line goes to `oxttl`, the judge of the syntax.

mod plain;

use std::io::{Cursor, Read};
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};

use memchr::{memchr2, memrchr};
use oxrdf::{GraphName, Quad};
use oxttl::{NQuadsParser, NTriplesParser, TurtleSyntaxError};
use simdutf8::compat::{Utf8Error, from_utf8};

use super::blocks::{BACKLOG, Block, Merger};
use super::input::source::{BYTE_ORDER_MARK, fill};
use super::settings::Settings;
use super::validation::nesting::{self, Closers};
use super::validation::problems::{Flaw, FlawKind, OnError, Outcome, Problem};
use super::{MAX_STATEMENT, turtle};
use crate::io::error::Place;
use crate::io::sequencer::{Sequencer, lock};
use crate::io::{InputError, Syntax};

/// The bytes in a block: with its table of terms, about what a core's cache holds.
pub(super) const BLOCK: usize = 1 << 18;
/// How many blocks at the start have a quarter of that. A short input then touches fewer pages, and
/// is shared more evenly.
const SMALL_BLOCKS: usize = 64;

pub(super) fn read(
    input: impl Read + Send,
    settings: &Settings,
    merger: &mut Merger<'_>,
) -> Result<(), InputError> {
    read_lines(input, false, settings, merger).map(drop)
}

/// Reads up to the first statement that is Turtle or TriG and not N-Quads, and returns the text
/// from there on. The lines before it mean the same in either syntax.
pub(super) fn read_until_turtle<R: Read + Send>(
    input: R,
    settings: &Settings,
    merger: &mut Merger<'_>,
) -> Result<Option<impl Read + Send + use<R>>, InputError> {
    read_lines(input, true, settings, merger)
}

fn read_lines<R: Read + Send>(
    input: R,
    may_be_turtle: bool,
    settings: &Settings,
    merger: &mut Merger<'_>,
) -> Result<Option<impl Read + Send + use<R>>, InputError> {
    let cutter = Mutex::new(Cutter {
        input,
        rest: Vec::new(),
        next: 0,
        ended: false,
    });
    // The blocks that other threads have taken by the time that Turtle is found give their text
    // back.
    let mut turtle: Option<Vec<u8>> = None;
    let is_turtle = AtomicBool::new(false);
    let mut merge = |block: &mut Block| {
        if let Some(text) = &mut turtle {
            text.extend_from_slice(&block.text);
            block.discard();
        } else if let Some(from) = block.turtle_from {
            turtle = Some(block.text[from..].to_vec());
            is_turtle.store(true, Ordering::Relaxed);
        }
        merger.merge(block)
    };
    Sequencer::run(settings.workers, BACKLOG, &mut merge, |sequencer| {
        let mut buffer = Vec::new();
        let mut spare = Some(Block::default());
        while let Some(mut block) = spare.filter(|_| !is_turtle.load(Ordering::Relaxed)) {
            let Some((number, length)) = lock(&cutter).cut(&mut buffer, &mut block) else {
                return;
            };
            if may_be_turtle {
                buffer[..length].clone_into(&mut block.text);
            }
            block.turtle_from = parse(&buffer[..length], may_be_turtle, settings, &mut block);
            spare = block.hand_in(number, sequencer);
        }
    })?;
    let Cutter {
        input, rest, ended, ..
    } = cutter
        .into_inner()
        .unwrap_or_else(std::sync::PoisonError::into_inner);
    let unread = Cursor::new(rest).chain(input.take(if ended { 0 } else { u64::MAX }));
    Ok(turtle.map(|text| Cursor::new(text).chain(unread)))
}

/// Cuts the input into runs of whole lines.
struct Cutter<R> {
    input: R,
    /// The beginning of the line at which the last run stopped.
    rest: Vec<u8>,
    next: usize,
    ended: bool,
}

impl<R: Read> Cutter<R> {
    /// Puts the next run at the start of `buffer`, and returns its number and length. A failure is
    /// left in `block`.
    fn cut(&mut self, buffer: &mut Vec<u8>, block: &mut Block) -> Option<(usize, usize)> {
        if self.ended {
            return None;
        }
        let usual = if self.next < SMALL_BLOCKS {
            BLOCK / 4
        } else {
            BLOCK
        };
        let mut filled = self.rest.len();
        let mut size = usual.max(2 * filled);
        grow(buffer, size);
        buffer[..filled].copy_from_slice(&self.rest);
        self.rest.clear();
        self.ended = true;
        let length = loop {
            match fill(&mut self.input, &mut buffer[filled..size]) {
                Ok(read) => filled += read,
                Err(error) => {
                    block.failure = Some(error.into());
                    break 0;
                }
            }
            if filled < size {
                break filled;
            }
            // A carriage return at the very end may be the first half of a line end.
            if let Some(end) =
                memrchr(b'\n', &buffer[..size]).or_else(|| memrchr(b'\r', &buffer[..size - 1]))
            {
                self.rest.extend_from_slice(&buffer[end + 1..size]);
                self.ended = false;
                break end + 1;
            }
            if size >= MAX_STATEMENT {
                block.problems.push(endless_line());
                break 0;
            }
            size *= 2;
            grow(buffer, size);
        };
        self.next += 1;
        Some((self.next - 1, length))
    }
}

/// The problem of a block whose first line does not end.
fn endless_line() -> Problem {
    let limit = MAX_STATEMENT >> 20;
    let cause = format!("the line is longer than the limit of {limit} MiB");
    let flaw = Flaw::new(FlawKind::Size, cause);
    Problem::new(flaw, Outcome::Fatal, Place::line(1))
}

fn grow(buffer: &mut Vec<u8>, size: usize) {
    if buffer.is_empty() {
        // Zeroed pages are not touched until they are used, which spares a small input most of
        // them.
        *buffer = vec![0; size];
    } else if buffer.len() < size {
        buffer.resize(size, 0);
    }
}

/// Adds whole lines to a block. Returns where Turtle begins, if it may and does.
fn parse(
    mut text: &[u8],
    may_be_turtle: bool,
    settings: &Settings,
    block: &mut Block,
) -> Option<usize> {
    let length = text.len();
    let most_terms = match settings.syntax {
        Syntax::NQuads => 4,
        _ => 3,
    };
    block.reserve(text.len().min(BLOCK));
    // As much of `text` as is UTF-8. One pass over the block is quicker than one over each new
    // term.
    let mut valid = "";
    while !text.is_empty() {
        if valid.is_empty() {
            let up_to = |error: Utf8Error| from_utf8(&text[..error.valid_up_to()]);
            valid = from_utf8(text).or_else(up_to).unwrap_or_default();
        }
        let before = text.len();
        text = &text[plain::read(valid, most_terms, block)..];
        if text.is_empty() {
            break;
        }
        let from_line = text;
        let (line, rest) = text.split_at(memchr2(b'\n', b'\r', text).unwrap_or(text.len()));
        text = rest
            .strip_prefix(b"\r\n")
            .or(rest.get(1..))
            .unwrap_or_default();
        valid = valid.get(before - text.len()..).unwrap_or_default();
        let is_turtle = || {
            let has_quads = !block.statements.graphs.is_empty();
            may_be_turtle && !has_quads && turtle::begins_under(from_line, settings.base.clone())
        };
        // Files that were joined with `cat` have their marks in the middle.
        let line = line.strip_prefix(BYTE_ORDER_MARK).unwrap_or(line);
        let judged = other_line(line, settings.syntax);
        if judged.is_err() && is_turtle() {
            return Some(length - from_line.len());
        }
        block.lines += 1;
        add(line, judged, settings, block);
        if block.is_doomed(settings.policy) {
            break;
        }
    }
    None
}

/// The statement on a line, if it has one; or its flaw, and how many characters stand before that.
type Judged = Result<Option<Quad>, (Flaw, u64)>;

/// Judges a line that is not plain.
#[cold]
fn other_line(line: &[u8], syntax: Syntax) -> Judged {
    if matches!(line.trim_ascii_start().first(), None | Some(b'#')) {
        return Ok(None);
    }
    let characters =
        |length: usize| String::from_utf8_lossy(&line[..length]).chars().count() as u64;
    if let Some(at) = Closers::default().too_many_at(line) {
        return Err((nesting::too_deep(), characters(at)));
    }
    judge(line, syntax, false).map_err(|error| match str::from_utf8(line) {
        Ok(_) => {
            let start = error.location().start;
            let rest = line.get(start.offset as usize..).unwrap_or_default();
            (Flaw::of_turtle(&error, rest), start.column)
        }
        Err(invalid) => (Flaw::not_utf8(), characters(invalid.valid_up_to())),
    })
}

#[cold]
fn add(line: &[u8], judged: Judged, settings: &Settings, block: &mut Block) {
    let or_salvaged = |(flaw, column): (Flaw, u64)| {
        if settings.policy == OnError::Keep
            && flaw.kind != FlawKind::Size
            && let Ok(line) = str::from_utf8(line)
            && let Some(quad) = salvage(line, settings.syntax)
        {
            return Ok(Some(quad));
        }
        Err((flaw, column))
    };
    match judged.or_else(or_salvaged) {
        Ok(None) => {}
        Ok(Some(quad)) => block.add(&quad, Place::line(block.lines), Some(line), settings),
        Err((flaw, column)) => {
            let place = Place::at(block.lines, column + 1);
            block.problems.push(Problem {
                flaw,
                outcome: Outcome::Dropped,
                place,
                text: line.to_vec(),
            });
        }
    }
}

/// The statement on one line, according to `oxttl`.
pub(super) fn judge(
    line: &[u8],
    syntax: Syntax,
    lenient: bool,
) -> Result<Option<Quad>, TurtleSyntaxError> {
    fn only<T>(
        mut results: impl Iterator<Item = Result<T, TurtleSyntaxError>>,
    ) -> Result<Option<T>, TurtleSyntaxError> {
        // A statement is given before its dot is seen, so an error may follow it.
        let first = results.next().transpose()?;
        results.next().transpose().map(|_| first)
    }
    if syntax == Syntax::NQuads {
        let parser = NQuadsParser::new();
        let parser = if lenient { parser.lenient() } else { parser };
        only(parser.for_slice(line))
    } else {
        let parser = NTriplesParser::new();
        let parser = if lenient { parser.lenient() } else { parser };
        let triple = only(parser.for_slice(line))?;
        Ok(triple.map(|triple| triple.in_graph(GraphName::DefaultGraph)))
    }
}

/// The statement on a line of N-Quads, if that is what the line is.
pub(super) fn statement_on(line: &[u8]) -> Option<Quad> {
    other_line(line, Syntax::NQuads).ok()?
}

/// The statement on a line whose only faults are in its IRIs or its language tag, with those faults
/// still in it.
fn salvage(line: &str, syntax: Syntax) -> Option<Quad> {
    if let Ok(quad) = judge(line.as_bytes(), syntax, true) {
        return quad;
    }
    // Even the lenient parser stops at a tag such as `en_GB`, so it is taken out and put back.
    let (before, after) = line.rsplit_once("\"@")?;
    let (tag, after) = after.split_at(after.find([' ', '\t', '.'])?);
    // The repair would make a subtag of a base direction.
    if tag.ends_with("--ltr") || tag.ends_with("--rtl") {
        return None;
    }
    let mut quad = judge(format!("{before}\"{after}").as_bytes(), syntax, true).ok()??;
    let oxrdf::Term::Literal(literal) = &quad.object else {
        return None;
    };
    quad.object =
        oxrdf::Literal::new_language_tagged_literal_unchecked(literal.value(), tag).into();
    (!tag.is_empty()).then_some(quad)
}
