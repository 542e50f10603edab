//! Refuses JSON-LD on which the parser would recurse too deep, before the parser sees it.

use std::io::{self, Read};

use super::chains::{self, Terms};
use crate::io::InputError;
use crate::io::error::Place;

/// How deep objects and arrays may nest.
pub(super) const MAX_DEPTH: usize = 128;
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
    /// The contexts so far that have an `@import`, which cannot be checked alone.
    pub importers: Vec<Terms>,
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
            importers: Vec::new(),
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
                if let Some((_, text)) = self.context.take_if(|(depth, _)| *depth >= self.depth) {
                    self.check_context(&text)?;
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn check_context(&mut self, text: &[u8]) -> Result<(), String> {
        match serde_json::from_slice(text) {
            Ok(context) => {
                chains::find_importers(&context, &mut self.importers);
                chains::check(&context)
            }
            // It is JSON all the same, so the parser would go on with the context unchecked.
            Err(error) if error.to_string().starts_with("number out of range") => {
                Err("a context has a number that is out of range".into())
            }
            // What is not JSON is left for the parser to report.
            Err(_) => Ok(()),
        }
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
