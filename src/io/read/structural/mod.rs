//! The syntaxes of OWL that are not RDF.
//!
//! `functional`, `owl_xml`, `manchester` and `obo` each read a document into the `form`s of the
//! functional-style syntax, one axiom at a time. `mapping` turns each into triples, and the `sink`
//! takes those to the dataset.
//!
//! `tokens` serves the functional-style and Manchester syntaxes. Forms nest, so every function that
//! goes a level into one makes [room](crate::stack) first.
//!
//! The readers are our own because `horned-owl`, the library for these syntaxes, does not compile
//! beside the RDF 1.2 feature of `oxrdf`.

mod form;
mod functional;
mod manchester;
mod mapping;
mod obo;
mod owl_xml;
mod sink;
mod tokens;

use std::io::Read;

pub(crate) use self::manchester::{Mention, Role, Signature, read_class};
use self::sink::Sink;
use super::NOT_UTF8;
use super::blocks::Merger;
use super::documents::Declared;
use super::input::source::count_lines;
use super::settings::Settings;
use crate::io::error::Place;
use crate::io::{InputError, OwlSyntax};

/// How deep expressions or elements may nest. The readers and the mapping recurse.
const MAX_DEPTH: usize = 250;

pub(super) fn read(
    mut input: impl Read,
    syntax: OwlSyntax,
    settings: &Settings,
    merger: &mut Merger<'_>,
) -> Result<Declared, InputError> {
    let mut bytes = Vec::new();
    input.read_to_end(&mut bytes)?;
    let text = str::from_utf8(&bytes).map_err(|error| {
        InputError::new(NOT_UTF8).at(Place::line(1 + count_lines(&bytes[..error.valid_up_to()])))
    })?;
    let mut sink = Sink::new(settings, merger);
    let read = match syntax {
        OwlSyntax::OwlXml => owl_xml::read(text, &mut sink),
        OwlSyntax::Functional => functional::read(text, &mut sink),
        OwlSyntax::Manchester => manchester::read(text, &mut sink),
        OwlSyntax::Obo => obo::read(text, &mut sink),
    };
    // A fault that the sink still holds came earlier in the document. The sink also fails past the
    // deadline, at which the tokens end early, so what a reader made of that is never used.
    sink.flush()?;
    Ok(Declared {
        prefixes: read?.into_declared(),
        ..Declared::default()
    })
}

fn too_deep() -> InputError {
    InputError::new(format!(
        "the axiom is nested deeper than the limit of {MAX_DEPTH} levels"
    ))
}
