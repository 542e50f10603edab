//! JSON-LD, through `oxrdfio`. A document is held whole, as any key may change the meaning of those
//! before it.
//!
//! A strict parser drops a statement with a bad IRI in silence. A lenient one passes that on to be
//! reported, but also reads the keys that the context leaves unmapped, which JSON-LD ignores along
//! with all below them. So the lenient one goes first, and the strict one is asked only if there is
//! such a key.

use std::io::Read;
use std::sync::{Arc, Mutex};

use oxrdf::{GraphName, Quad, TermRef};
use oxrdfio::{JsonLdProfileSet, LoadedDocument, RdfFormat, RdfParseError, RdfParser};

use super::block::{Merger, Settings};
use super::contexts::Contexts;
use super::documents::{self, Declared, Event, with_base};
use super::json_guard::Guarded;
use super::problems::{Flaw, FlawKind, NOT_UTF8, Outcome, Problem};
use super::source::count_lines;
use super::terms;
use crate::io::InputError;
use crate::io::error::Place;
use crate::io::sequencer::lock;

const FORMAT: RdfFormat = RdfFormat::JsonLd {
    profile: JsonLdProfileSet::empty(),
};

pub(super) fn read(
    input: impl Read,
    contexts: Contexts,
    settings: &Settings,
    merger: &mut Merger<'_>,
) -> Result<Declared, InputError> {
    let mut text = Vec::new();
    Guarded::new(input).read_to_end(&mut text)?;
    let strict = with_base(RdfParser::from_format(FORMAT), settings)?;
    let (mut quads, declared) = parse(&text, strict.clone().lenient(), contexts.clone(), settings)?;
    let is_mapped = |quad: &Quad| quad.predicate.as_str().contains(':');
    if !quads.iter().all(is_mapped) {
        quads.retain(|quad| is_mapped(quad) && is_flawed(quad));
        quads.extend(parse(&text, strict, contexts, settings)?.0);
    }
    let problems = ignored_keywords(&text).into_iter().map(Event::Problem);
    let statements = quads
        .into_iter()
        .map(|quad| Event::Statement(quad, Place::default()));
    documents::read_events(problems.chain(statements), declared, settings, merger)
}

/// The first use of each keyword that says something of RDF 1.2, and that the parser passes over.
fn ignored_keywords(text: &[u8]) -> Vec<Problem> {
    let annotation = Flaw::new(FlawKind::Rdf12, "@annotation is not part of JSON-LD 1.1");
    let direction =
        (!cfg!(feature = "rdf-12")).then(|| ("\"@direction\"", Flaw::rdf_12("@direction")));
    let problem = |(keyword, flaw): (&str, Flaw)| {
        let at = memchr::memmem::find(text, keyword.as_bytes())?;
        Some(Problem::new(
            flaw,
            Outcome::Ignored,
            Place::line(1 + count_lines(&text[..at])),
        ))
    };
    [("\"@annotation\"", annotation)]
        .into_iter()
        .chain(direction)
        .filter_map(problem)
        .collect()
}

fn is_flawed(quad: &Quad) -> bool {
    let terms: [TermRef<'_>; 3] = [
        quad.subject.as_ref().into(),
        (&quad.predicate).into(),
        quad.object.as_ref(),
    ];
    terms.into_iter().any(|term| terms::flaw(term).is_some())
        || matches!(&quad.graph_name, GraphName::NamedNode(name) if !terms::is_iri(name.as_str()))
}

fn parse(
    text: &[u8],
    parser: RdfParser,
    contexts: Contexts,
    settings: &Settings,
) -> Result<(Vec<Quad>, Declared), InputError> {
    // Why a context could not be read, which the parser would pass on only as words.
    let unread = Arc::new(Mutex::new(None));
    let noted = unread.clone();
    let mut parser =
        parser
            .for_reader(text)
            .with_document_loader(move |url| match contexts.read(url) {
                Ok(content) => Ok(LoadedDocument {
                    url: url.into(),
                    content,
                    format: FORMAT,
                }),
                Err(error) => Err(lock(&noted).insert(error).cause().into()),
            });
    let (mut quads, mut declared) = (Vec::new(), None);
    while let Some(quad) = parser.next() {
        quads.push(quad.map_err(|error| lock(&unread).take().unwrap_or_else(|| located(error)))?);
        // By the end, every context has been left.
        declared.get_or_insert_with(|| Declared::prefixes(parser.prefixes()));
        if quads.len().is_multiple_of(1 << 10) {
            settings.allowance.deadline().check()?;
        }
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
    InputError::new(if cause.starts_with("Invalid UTF-8") {
        NOT_UTF8
    } else {
        cause
    })
    .at(place.unwrap_or_default())
}
