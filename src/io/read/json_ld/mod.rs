//! JSON-LD, through `oxrdfio`. A document is held whole, as any key may change the meaning of those
//! before it.
//!
//! A strict parser drops a statement with a bad IRI in silence. A lenient one passes that on to be
//! reported, but also reads the keys that the context leaves unmapped, which JSON-LD ignores along
//! with all below them. So the lenient one goes first, and the strict one is asked only if there is
//! such a key.
//!
//! `contexts` finds the local copies of remote contexts. The parser recurses, so the `guard` first
//! bounds the nesting of each file, and the `chains` of definitions in its contexts.

mod chains;
mod contexts;
mod guard;

use std::io::Read;
use std::sync::{Arc, Mutex};

use oxrdf::{GraphName, Literal, Quad, Term, TermRef};
use oxrdfio::{JsonLdProfileSet, LoadedDocument, RdfFormat, RdfParseError, RdfParser};

pub(super) use self::contexts::Contexts;
use self::guard::Guarded;
use super::blocks::Merger;
use super::documents::{self, Declared, Event, with_base};
use super::input::source::count_lines;
use super::pacing::Paced;
use super::settings::Settings;
use super::validation::problems::{Flaw, FlawKind, NOT_UTF8, Outcome, Problem};
use super::validation::terms;
use crate::graph::rdf_12;
use crate::io::InputError;
use crate::io::error::Place;
use crate::io::sequencer::lock;
use crate::limits::Pacer;

const FORMAT: RdfFormat = RdfFormat::JsonLd {
    profile: JsonLdProfileSet::empty(),
};

/// How many remote contexts the parser lets each name the next.
const MAX_REMOTE: usize = 8;
/// How deep the parser can recurse: through the document, and then through a chain of definitions
/// in it and in each remote context. An `@import` at the end of a chain may double that.
const MOST_LEVELS: usize = guard::MAX_DEPTH + (1 + MAX_REMOTE) * 2 * chains::MAX_CHAIN;
/// The parser's stack, with room for large unoptimised frames at each level. Only the pages that
/// are used take memory.
const STACK: usize = MOST_LEVELS * (32 << 10);

/// The keywords that may be passed over, as a document spells them.
const ANNOTATION: &str = "\"@annotation\"";
const DIRECTION: &str = "\"@direction\"";

pub(super) fn read(
    input: impl Read,
    contexts: Contexts,
    settings: &Settings,
    merger: &mut Merger<'_>,
) -> Result<Declared, InputError> {
    let mut text = Vec::new();
    let (mut quads, declared) = stacker::maybe_grow(STACK, STACK, || {
        read_whole(input, &mut text, contexts, settings)
    })?;
    let lost_direction = remove_directions(&mut quads);
    let problems = ignored_keywords(&text, lost_direction);
    let problems = problems.into_iter().map(Event::Problem);
    let statements = quads
        .into_iter()
        .map(|quad| Event::Statement(quad, Place::default()));
    documents::read_events(problems.chain(statements), declared, settings, merger)
}

/// Reads the input into `text`, and parses that.
fn read_whole(
    input: impl Read,
    text: &mut Vec<u8>,
    mut contexts: Contexts,
    settings: &Settings,
) -> Result<(Vec<Quad>, Declared), InputError> {
    let mut guarded = Guarded::new(input);
    guarded.read_to_end(text)?;
    let base = settings.base.as_deref();
    let checked = contexts.imports.add(base, guarded.importers);
    checked.map_err(InputError::new)?;

    let contexts = Arc::new(Mutex::new(contexts));
    let strict = with_base(RdfParser::from_format(FORMAT), settings)?;
    let (mut quads, mut declared) = parse(text, strict.clone().lenient(), &contexts, settings)?;
    let is_mapped = |quad: &Quad| quad.predicate.as_str().contains(':');
    if !quads.iter().all(is_mapped) {
        quads.retain(|quad| is_mapped(quad) && is_flawed(quad));
        let (valid, _) = parse(text, strict, &contexts, settings)?;
        quads.extend(valid);
    }
    declared.warnings = lock(&contexts).warnings().to_vec();
    Ok((quads, declared))
}

/// A build without RDF 1.2 ignores `@direction`, even if another crate has made the parser read it.
/// Returns whether any literal had one.
fn remove_directions(quads: &mut [Quad]) -> bool {
    let mut found = false;
    for Quad { object, .. } in quads {
        if rdf_12::unsupported(object.as_ref()).is_some()
            && let Term::Literal(literal) = object
            && let Some(tag) = literal.language()
        {
            *literal = Literal::new_language_tagged_literal_unchecked(literal.value(), tag);
            found = true;
        }
    }
    found
}

/// The first use of each keyword that says something of RDF 1.2, and that is passed over. A
/// direction that was lost may also have come from a remote context.
fn ignored_keywords(text: &[u8], lost_direction: bool) -> Vec<Problem> {
    let place_of = |keyword: &str| {
        let at = memchr::memmem::find(text, keyword.as_bytes())?;
        Some(Place::line(1 + count_lines(&text[..at])))
    };
    let mut problems = Vec::new();
    if let Some(place) = place_of(ANNOTATION) {
        let flaw = Flaw::new(FlawKind::Rdf12, "@annotation is not part of JSON-LD 1.1");
        problems.push(Problem::new(flaw, Outcome::Ignored, place));
    }
    if !cfg!(feature = "rdf-12")
        && let Some(place) = place_of(DIRECTION).or(lost_direction.then(Place::default))
    {
        let flaw = Flaw::rdf_12("@direction");
        problems.push(Problem::new(flaw, Outcome::Ignored, place));
    }
    problems
}

/// Whether the strict parser leaves the statement out.
fn is_flawed(quad: &Quad) -> bool {
    let terms: [TermRef<'_>; 3] = [
        quad.subject.as_ref().into(),
        (&quad.predicate).into(),
        quad.object.as_ref(),
    ];
    let is_invalid = |term| terms::flaw(term).is_some_and(|flaw| flaw.kind != FlawKind::Rdf12);
    terms.into_iter().any(is_invalid)
        || matches!(&quad.graph_name, GraphName::NamedNode(name) if !terms::is_iri(name.as_str()))
}

fn parse(
    text: &[u8],
    parser: RdfParser,
    contexts: &Arc<Mutex<Contexts>>,
    settings: &Settings,
) -> Result<(Vec<Quad>, Declared), InputError> {
    // Why a context could not be read, which the parser would pass on only as words.
    let unread = Arc::new(Mutex::new(None));
    let (noted, contexts) = (unread.clone(), contexts.clone());
    let deadline = settings.deadline();
    let parser = parser.for_reader(Paced::new(text, deadline));
    let mut parser = parser.with_document_loader(move |url| match lock(&contexts).read(url) {
        Ok(content) => Ok(LoadedDocument {
            url: url.into(),
            content,
            format: FORMAT,
        }),
        Err(error) => Err(lock(&noted).insert(error).cause().into()),
    });
    let pacer = Pacer::new(deadline);
    let (mut quads, mut declared) = (Vec::new(), None);
    while let Some(parsed) = parser.next() {
        pacer.step()?;
        match parsed {
            Ok(quad) => quads.push(quad),
            Err(error) => {
                deadline.check()?;
                return Err(lock(&unread).take().unwrap_or_else(|| located(error)));
            }
        }
        // By the end, every context has been left.
        declared.get_or_insert_with(|| Declared::prefixes(parser.prefixes()));
    }
    Ok((quads, declared.unwrap_or_default()))
}

fn located(error: RdfParseError) -> InputError {
    // Text in memory fails to be read only when a token outgrows the parser's buffer.
    let RdfParseError::Syntax(error) = error else {
        return InputError::new(Flaw::too_long().cause);
    };
    let place = error
        .location()
        .map(|at| Place::at(at.start.line + 1, at.start.column + 1));
    let text = error.to_string();
    // A placed error begins with its place.
    let cause = text
        .split_once(": ")
        .filter(|_| place.is_some())
        .map_or(&*text, |(_, cause)| cause);
    let is_encoding = cause.starts_with("Invalid UTF-8");
    InputError::new(if is_encoding { NOT_UTF8 } else { cause }).at(place.unwrap_or_default())
}
