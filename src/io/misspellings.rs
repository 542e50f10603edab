//! Names that look like those of RDF, RDFS, OWL or XML Schema, and are not. No rule knows them, so
//! an axiom that has one says nothing.

use std::ops::Range;

use rayon::prelude::*;

use crate::Dataset;
use crate::graph::vocab::{self, NAMESPACES};
use crate::graph::{Dictionary, TermId};
use crate::io::printable;

/// How many are named.
const SHOWN: usize = 20;
/// How much of a name is shown and compared.
const LONGEST: usize = 100;
/// How many terms a thread takes at a time.
const STRETCH: u32 = 1 << 14;
/// Millions of literals share a few datatypes, so one is not looked up again while it is among the
/// last this many.
const RECENT: usize = 8;

/// What the namespaces define besides [`vocab`], in the order of [`NAMESPACES`]. These have no
/// meaning for a reasoner.
const OTHER_NAMES: [&str; 4] = [
    "JSON CompoundLiteral language direction dirLangString reifies PropositionForm \
     propositionFormSubject propositionFormPredicate propositionFormObject",
    "Proposition",
    "",
    "date time duration dayTimeDuration yearMonthDuration gYear gYearMonth gMonth gMonthDay gDay \
     QName NOTATION ID IDREF IDREFS ENTITY ENTITIES NMTOKENS anyType anySimpleType anyAtomicType \
     precisionDecimal totalDigits fractionDigits whiteSpace enumeration explicitTimezone \
     assertions",
];

/// A name in one of the [`NAMESPACES`], by its position there.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Name<'a> {
    namespace: usize,
    local: &'a str,
}

impl<'a> Name<'a> {
    fn of(iri: &'a str) -> Option<Self> {
        (0..).zip(NAMESPACES).find_map(|(namespace, (_, start))| {
            let local = iri.strip_prefix(start)?;
            Some(Self { namespace, local })
        })
    }

    /// The name that is meant by an IRI with `https`, or with a `/` or nothing for the `#`.
    fn in_misspelt_namespace(iri: &'a str) -> Option<Self> {
        let (_, address) = iri.split_once(':')?;
        (0..).zip(NAMESPACES).find_map(|(namespace, (_, start))| {
            let stem = start.trim_start_matches("http:").trim_end_matches('#');
            let local = address.strip_prefix(stem)?.trim_start_matches(['#', '/']);
            Some(Self { namespace, local })
        })
    }

    /// Whether it is `rdf:_n`, or the namespace itself, which names a document.
    fn is_unlisted(self) -> bool {
        let is_number =
            |n: &str| n.starts_with(|c| c != '0') && n.bytes().all(|byte| byte.is_ascii_digit());
        self.local.is_empty()
            || self.prefix() == "rdf" && self.local.strip_prefix('_').is_some_and(is_number)
    }

    fn prefix(self) -> &'static str {
        let (prefix, _) = NAMESPACES[self.namespace];
        prefix
    }

    fn iri(self) -> String {
        let (_, namespace) = NAMESPACES[self.namespace];
        [namespace, self.local].concat()
    }

    fn prefixed(self) -> String {
        format!("{}:{}", self.prefix(), shortened(self.local))
    }
}

impl Dataset {
    /// A warning for each name that lies in the RDF, RDFS, OWL or XSD namespace and is not defined
    /// there, such as `rdfs:subclassOf`, or whose namespace is misspelt. Each gives the nearest
    /// real name, and is safe to print.
    ///
    /// ```
    /// let text = "<urn:Cat> rdfs:subclassOf <urn:Pet>";
    /// let schema = owlfull::Dataset::new().parse_snippet("schema", text)?;
    /// assert!(schema.misspellings()[0].ends_with("did you mean rdfs:subClassOf?"));
    /// # Ok::<(), owlfull::InputError>(())
    /// ```
    pub fn misspellings(&self) -> Vec<String> {
        let mut real: Vec<Name<'_>> = vocab::terms()
            .filter_map(|term| Name::of(self.dictionary.iri(term)?))
            .collect();
        let first_own = real.len() as u32;
        for (namespace, names) in OTHER_NAMES.iter().enumerate() {
            for local in names.split_whitespace() {
                real.push(Name { namespace, local });
            }
        }
        let is_misspelt = |iri: &&str| match Name::of(iri) {
            Some(name) => !name.is_unlisted() && !real.contains(&name),
            None => Name::in_misspelt_namespace(iri).is_some_and(|name| real.contains(&name)),
        };
        let end = self.dictionary.len() as u32;
        let in_stretch = |start: u32| {
            let ids = start..end.min(start.saturating_add(STRETCH));
            let mut iris = iris_at_w3c(&self.dictionary, ids);
            iris.retain(is_misspelt);
            iris
        };
        let starts = (first_own..end).into_par_iter().step_by(STRETCH as usize);
        let mut found: Vec<&str> = starts.flat_map_iter(in_stretch).collect();
        found.sort_unstable();
        found.dedup();

        let mut warnings: Vec<String> = found
            .iter()
            .take(SHOWN)
            .map(|iri| warning(iri, &real))
            .collect();
        if found.len() > SHOWN {
            warnings.push(format!(
                "{} more names are not in the vocabulary that they seem to be",
                found.len() - SHOWN
            ));
        }
        warnings
    }
}

/// The IRIs on the W3C's site that these terms are, or have as their datatypes. Most terms cost a
/// few bytes' comparison.
fn iris_at_w3c(dictionary: &Dictionary, ids: Range<u32>) -> Vec<&str> {
    let mut iris = Vec::new();
    // With their brackets.
    let mut datatypes: Vec<&[u8]> = Vec::new();
    for term in ids.map(TermId) {
        let bytes = dictionary.bytes(term);
        let is_recent = || {
            let mut recent = datatypes.iter().rev().take(RECENT);
            recent.any(|seen| bytes.ends_with(seen))
        };
        let bracketed = match bytes {
            [b'<', ..] => bytes,
            [.., b'>'] if !is_recent() => {
                let datatype = &bytes[memchr::memrchr(b'<', bytes).unwrap_or_default()..];
                datatypes.push(datatype);
                datatype
            }
            _ => continue,
        };
        let is_at_w3c = bracketed.starts_with(b"<http://www.w3.org/")
            || bracketed.starts_with(b"<https://www.w3.org/");
        if is_at_w3c && let Ok(iri) = str::from_utf8(&bracketed[1..bracketed.len() - 1]) {
            iris.push(iri);
        }
    }
    iris
}

fn warning(iri: &str, real: &[Name<'_>]) -> String {
    let (mut text, meant) = match Name::of(iri) {
        Some(name) => {
            let (shown, vocabulary) = (name.prefixed(), name.prefix().to_uppercase());
            let text = format!("{shown} is not a name of {vocabulary}, and has no meaning");
            (text, nearest(name, real).map(Name::prefixed))
        }
        None => {
            let shown = shortened(iri);
            let text = format!("<{shown}> has a misspelt namespace, and no meaning");
            let meant = Name::in_misspelt_namespace(iri);
            (text, meant.map(|name| format!("<{}>", name.iri())))
        }
    };
    if let Some(meant) = meant {
        text.push_str(&format!("; did you mean {meant}?"));
    }
    printable(&text).into_owned()
}

/// The real name with the fewest edits, whatever the case, and of those one in the same namespace.
/// A name that differs in half of its letters or more is no guess.
fn nearest<'a>(name: Name<'_>, real: &[Name<'a>]) -> Option<Name<'a>> {
    let written = shortened(name.local).to_lowercase();
    let edits = |other: &Name<'_>| strsim::osa_distance(&written, &other.local.to_lowercase());
    let best = real
        .iter()
        .min_by_key(|other| (edits(other), other.namespace != name.namespace))?;
    (2 * edits(best) < written.len().max(best.local.len())).then_some(*best)
}

fn shortened(text: &str) -> &str {
    text.char_indices()
        .nth(LONGEST)
        .map_or(text, |(end, _)| &text[..end])
}
