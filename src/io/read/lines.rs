//! N-Triples and N-Quads, read in blocks on all threads.
//!
//! `plain` takes the usual lines. Every other line goes to `oxttl`, the judge of the syntax.

use std::io::Read;
use std::sync::Mutex;

use memchr::{memchr2, memrchr};
use oxrdf::{GraphName, Quad};
use oxttl::{NQuadsParser, NTriplesParser, TurtleSyntaxError};
use simdutf8::compat::{Utf8Error, from_utf8};

use super::block::{BACKLOG, Block, Merger, Settings};
use super::problems::{Flaw, FlawKind, OnError, Outcome, Problem};
use super::source::{BYTE_ORDER_MARK, fill};
use super::{MAX_STATEMENT, plain};
use crate::io::error::Place;
use crate::io::sequencer::{Sequencer, lock};
use crate::io::{InputError, Syntax};

/// The bytes in a block: with its table of terms, about what a core's cache holds.
pub(super) const BLOCK: usize = 1 << 18;
/// How many blocks at the start have a quarter of that. A short input then touches fewer pages, and is shared more evenly.
const SMALL_BLOCKS: usize = 64;

pub(super) fn read(input: impl Read + Send, settings: &Settings, merger: &mut Merger<'_>) -> Result<(), InputError> {
    let cutter = Mutex::new(Cutter { input, rest: Vec::new(), next: 0, ended: false });
    Sequencer::run(settings.workers, BACKLOG, &mut |block| merger.merge(block), |sequencer| {
        let mut buffer = Vec::new();
        let mut spare = Some(Block::default());
        while let Some(mut block) = spare {
            let Some((number, length)) = lock(&cutter).cut(&mut buffer, &mut block) else { return };
            parse(&buffer[..length], settings, &mut block);
            spare = block.hand_in(number, sequencer);
        }
    })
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
    /// Puts the next run at the start of `buffer`, and returns its number and length. A failure is left in `block`.
    fn cut(&mut self, buffer: &mut Vec<u8>, block: &mut Block) -> Option<(usize, usize)> {
        if self.ended {
            return None;
        }
        let usual = if self.next < SMALL_BLOCKS { BLOCK / 4 } else { BLOCK };
        let (mut filled, mut size) = (self.rest.len(), usual.max(self.rest.len() * 2));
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
            if let Some(end) = memrchr(b'\n', &buffer[..size]).or_else(|| memrchr(b'\r', &buffer[..size - 1])) {
                self.rest.extend_from_slice(&buffer[end + 1..size]);
                self.ended = false;
                break end + 1;
            }
            if size >= MAX_STATEMENT {
                let cause = format!("the line is longer than the limit of {} MiB", MAX_STATEMENT >> 20);
                let flaw = Flaw::new(FlawKind::Size, cause);
                block.problems.push(Problem { flaw, outcome: Outcome::Fatal, place: Place::line(1), text: Vec::new() });
                break 0;
            }
            size *= 2;
            grow(buffer, size);
        };
        self.next += 1;
        Some((self.next - 1, length))
    }
}

fn grow(buffer: &mut Vec<u8>, size: usize) {
    if buffer.is_empty() {
        // Zeroed pages are not touched until they are used, which spares a small input most of them.
        *buffer = vec![0; size];
    } else if buffer.len() < size {
        buffer.resize(size, 0);
    }
}

fn parse(mut text: &[u8], settings: &Settings, block: &mut Block) {
    let most = if settings.syntax == Syntax::NQuads { 4 } else { 3 };
    block.reserve(text.len().min(BLOCK));
    // As much of `text` as is UTF-8. One pass over the block is quicker than one over each new term.
    let mut valid = "";
    while !text.is_empty() {
        if valid.is_empty() {
            let up_to = |error: Utf8Error| from_utf8(&text[..error.valid_up_to()]);
            valid = from_utf8(text).or_else(up_to).unwrap_or_default();
        }
        let before = text.len();
        text = &text[plain::read(valid, most, block)..];
        if text.is_empty() {
            return;
        }
        let (line, rest) = text.split_at(memchr2(b'\n', b'\r', text).unwrap_or(text.len()));
        text = rest.strip_prefix(b"\r\n").or(rest.get(1..)).unwrap_or_default();
        valid = valid.get(before - text.len()..).unwrap_or_default();
        block.lines += 1;
        other_line(line, settings, block);
        if block.is_doomed(settings.policy) {
            return;
        }
    }
}

#[cold]
fn other_line(line: &[u8], settings: &Settings, block: &mut Block) {
    // Files that were joined with `cat` have their marks in the middle.
    let line = line.strip_prefix(BYTE_ORDER_MARK).unwrap_or(line);
    if matches!(line.trim_ascii_start().first(), None | Some(b'#')) {
        return;
    }
    let here = Place::line(block.lines);
    let (flaw, column) = match (str::from_utf8(line), judge(line, settings.syntax, false)) {
        (_, Ok(None)) => return,
        (_, Ok(Some(quad))) => return block.add(&quad, here, Some(line), settings),
        (Err(error), _) => {
            (Flaw::not_utf8(), String::from_utf8_lossy(&line[..error.valid_up_to()]).chars().count() as u64)
        }
        (Ok(text), Err(error)) => {
            if settings.policy == OnError::Keep
                && let Some(quad) = salvage(text, settings.syntax)
            {
                return block.add(&quad, here, Some(line), settings);
            }
            (Flaw::of_turtle(&error), error.location().start.column)
        }
    };
    let place = Place::at(block.lines, column + 1);
    block.problems.push(Problem { flaw, outcome: Outcome::Dropped, place, text: line.to_vec() });
}

/// The statement on one line, according to `oxttl`.
pub(super) fn judge(line: &[u8], syntax: Syntax, lenient: bool) -> Result<Option<Quad>, TurtleSyntaxError> {
    fn only<T>(
        mut results: impl Iterator<Item = Result<T, TurtleSyntaxError>>,
    ) -> Result<Option<T>, TurtleSyntaxError> {
        // A statement is given before its dot is seen, so an error may follow it.
        let first = results.next().transpose()?;
        results.next().transpose().map(|_| first)
    }
    if syntax == Syntax::NQuads {
        only(if lenient { NQuadsParser::new().lenient() } else { NQuadsParser::new() }.for_slice(line))
    } else {
        let triple =
            only(if lenient { NTriplesParser::new().lenient() } else { NTriplesParser::new() }.for_slice(line))?;
        Ok(triple.map(|triple| triple.in_graph(GraphName::DefaultGraph)))
    }
}

/// The statement on a line whose only faults are in its IRIs or its language tag, with those faults still in it.
fn salvage(line: &str, syntax: Syntax) -> Option<Quad> {
    if let Ok(quad) = judge(line.as_bytes(), syntax, true) {
        return quad;
    }
    // Even the lenient parser stops at a tag such as `en_GB`, so it is taken out and put back.
    let (before, after) = line.rsplit_once("\"@")?;
    let (tag, after) = after.split_at(after.find([' ', '\t', '.'])?);
    let mut quad = judge(format!("{before}\"{after}").as_bytes(), syntax, true).ok()??;
    let oxrdf::Term::Literal(literal) = &quad.object else { return None };
    quad.object = oxrdf::Literal::new_language_tagged_literal_unchecked(literal.value(), tag).into();
    (!tag.is_empty()).then_some(quad)
}
