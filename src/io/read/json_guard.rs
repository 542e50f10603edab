//! Refuses JSON-LD on which the parser would recurse too deep, before the parser sees it.

use std::io::{self, Read};

use hashbrown::HashSet;
use serde_json::{Map, Value};

use crate::io::InputError;
use crate::io::error::Place;

/// How deep objects and arrays may nest.
const MAX_DEPTH: usize = 128;
/// How many terms of a context may each be defined by the next.
const MAX_CHAIN: usize = 32;
/// The length of `"@context"` with every letter escaped.
const LONGEST_KEYWORD: usize = 50;

pub(super) struct Guarded<R> {
    text: R,
    line: u64,
    depth: usize,
    in_string: bool,
    escaped: bool,
    /// The beginning of the last string, with its quotes.
    string: Vec<u8>,
    /// The depth of the object whose context is being read, and the text of that context so far.
    context: Option<(usize, Vec<u8>)>,
}

impl<R> Guarded<R> {
    pub fn new(text: R) -> Self {
        Self {
            text,
            line: 1,
            depth: 0,
            in_string: false,
            escaped: false,
            string: Vec::new(),
            context: None,
        }
    }

    fn see(&mut self, byte: u8) -> Result<(), String> {
        if let Some((_, text)) = &mut self.context {
            text.push(byte);
        }
        if self.in_string {
            if self.string.len() < LONGEST_KEYWORD {
                self.string.push(byte);
            }
            self.in_string = self.escaped || byte != b'"';
            self.escaped = !self.escaped && byte == b'\\';
            return Ok(());
        }
        match byte {
            b'\n' => self.line += 1,
            b'"' => {
                self.in_string = true;
                self.string.clear();
                self.string.push(byte);
            }
            b':' if self.context.is_none() && self.is_at_context() => {
                self.context = Some((self.depth, Vec::new()))
            }
            b',' => drop(self.context.take_if(|(depth, _)| *depth == self.depth)),
            b'{' | b'[' if self.depth == MAX_DEPTH => {
                return Err(format!(
                    "the JSON nests deeper than the limit of {MAX_DEPTH} levels"
                ));
            }
            b'{' | b'[' => self.depth += 1,
            b'}' | b']' => {
                self.depth = self.depth.saturating_sub(1);
                // What is not JSON is left for the parser to report.
                if let Some((_, text)) = self.context.take_if(|(depth, _)| *depth >= self.depth)
                    && serde_json::from_slice(&text)
                        .is_ok_and(|context| chain_length(&context) > MAX_CHAIN)
                {
                    return Err(format!(
                        "the terms of a context define each other in a circle, or over {MAX_CHAIN} deep"
                    ));
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn is_at_context(&self) -> bool {
        self.string == b"\"@context\""
            || self.string.contains(&b'\\')
                && serde_json::from_slice::<String>(&self.string).is_ok_and(|key| key == "@context")
    }
}

impl<R: Read> Read for Guarded<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.text.read(buffer)?;
        for &byte in &buffer[..length] {
            self.see(byte).map_err(|cause| {
                io::Error::other(InputError::new(cause).at(Place::line(self.line)))
            })?;
        }
        Ok(length)
    }
}

/// A bound on how many definitions are under way at once in this context and those scoped within
/// it.
fn chain_length(context: &Value) -> usize {
    match context {
        Value::Array(contexts) => contexts.iter().map(chain_length).max().unwrap_or(0),
        Value::Object(terms) => {
            let scoped = terms
                .values()
                .filter_map(|definition| definition.get("@context"));
            own_chain_length(terms) + scoped.map(chain_length).max().unwrap_or(0)
        }
        _ => 0,
    }
}

fn own_chain_length(terms: &Map<String, Value>) -> usize {
    // After `n` rounds, the terms that are left begin a chain of more than `n`.
    let mut left: HashSet<&str> = terms.keys().map(String::as_str).collect();
    let mut rounds = 0;
    while !left.is_empty() && rounds <= MAX_CHAIN {
        let needs_another = |&term: &&str| {
            let definition = &terms[term];
            let fields = ["@id", "@reverse", "@type", "@index"].map(|key| definition.get(key));
            let names = fields
                .into_iter()
                .flatten()
                .chain([definition])
                .filter_map(Value::as_str)
                .chain([term]);
            let prefix = |name| {
                str::split_once(name, ':')
                    .filter(|(_, rest)| !rest.starts_with("//"))
                    .map(|(it, _)| it)
            };
            names
                .flat_map(|name| [Some(name), prefix(name)])
                .flatten()
                .any(|name| name != term && left.contains(name))
        };
        left = left.iter().copied().filter(needs_another).collect();
        rounds += 1;
    }
    rounds
}
