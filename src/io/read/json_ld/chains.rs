//! Terms of a context that are each defined by the next. The parser recurses along such a chain.

use hashbrown::{HashMap, HashSet};
use oxiri::Iri;
use serde_json::{Map, Value};

/// How many terms of a context may each be defined by the next.
pub(super) const MAX_CHAIN: usize = 32;

/// A context that is written out: its keywords, and its terms with their definitions.
pub(super) type Terms = Map<String, Value>;

/// Fails if a chain in this context, or in those scoped within it, may be too long.
pub(super) fn check(context: &Value) -> Result<(), String> {
    if chain_length(context) > MAX_CHAIN {
        return Err(format!(
            "the terms of a context define each other in a circle, or over {MAX_CHAIN} deep"
        ));
    }
    Ok(())
}

/// Adds this context if it has an `@import`, and those scoped within it that have.
pub(super) fn find_importers(context: &Value, found: &mut Vec<Terms>) {
    match context {
        Value::Array(contexts) => {
            for context in contexts {
                find_importers(context, found);
            }
        }
        Value::Object(terms) => {
            // A long document may state one context for each of its nodes.
            if terms.contains_key("@import") && found.last() != Some(terms) {
                found.push(terms.clone());
            }
            for context in scoped(terms) {
                find_importers(context, found);
            }
        }
        _ => {}
    }
}

/// The contexts that `@import` joins. A chain may go back and forth between two of them, and so be
/// far longer than any in either.
#[derive(Default)]
pub(super) struct Imports {
    /// The contexts that import each IRI.
    importers: HashMap<String, Vec<Terms>>,
    copies: HashMap<String, LocalCopy>,
}

/// A file that was read for an IRI.
struct LocalCopy {
    text: Vec<u8>,
    has_importers: bool,
}

impl Imports {
    /// Takes in the importers of a file, whose relative IRIs have this base.
    pub fn add(&mut self, base: Option<&str>, importers: Vec<Terms>) -> Result<(), String> {
        let base = base.and_then(|base| Iri::parse(base).ok());
        for importer in importers {
            let Some(written) = importer["@import"].as_str() else {
                continue;
            };
            let resolved = base.and_then(|base| base.resolve(written).ok());
            let iri = resolved.map_or_else(|| written.to_owned(), Iri::into_inner);
            if let Some(copy) = self.copies.get(&iri) {
                copy.check_with(&importer)?;
            }
            self.importers.entry(iri).or_default().push(importer);
        }
        Ok(())
    }

    /// Takes in the file that was read for an IRI, and the importers in it.
    pub fn add_copy(
        &mut self,
        iri: &str,
        text: &[u8],
        importers: Vec<Terms>,
    ) -> Result<(), String> {
        let copy = LocalCopy {
            text: text.to_vec(),
            has_importers: !importers.is_empty(),
        };
        for importer in self.importers.get(iri).into_iter().flatten() {
            copy.check_with(importer)?;
        }
        self.copies.insert(iri.into(), copy);
        self.add(Some(iri), importers)
    }
}

impl LocalCopy {
    /// Checks the one context that this and its importer make.
    fn check_with(&self, importer: &Terms) -> Result<(), String> {
        // The parser would follow a circle of imports among scoped contexts for ever.
        if self.has_importers {
            return Err("a context that is imported may not have an @import of its own".into());
        }
        // What is not a context is left for the parser to report.
        let Ok(mut file) = serde_json::from_slice::<Terms>(&self.text) else {
            return Ok(());
        };
        let Some(Value::Object(mut joined)) = file.remove("@context") else {
            return Ok(());
        };
        joined.extend(importer.clone());
        check(&Value::Object(joined))
    }
}

/// The contexts that the definitions of these terms hold.
fn scoped(terms: &Terms) -> impl Iterator<Item = &Value> {
    terms
        .values()
        .filter_map(|definition| definition.get("@context"))
}

/// A bound on how many definitions are under way at once in this context and those scoped within
/// it.
fn chain_length(context: &Value) -> usize {
    match context {
        Value::Array(contexts) => contexts.iter().map(chain_length).max().unwrap_or(0),
        Value::Object(terms) => {
            own_chain_length(terms) + scoped(terms).map(chain_length).max().unwrap_or(0)
        }
        _ => 0,
    }
}

fn own_chain_length(terms: &Terms) -> usize {
    // After `n` rounds, the terms that are left begin a chain of more than `n`.
    let mut left: HashSet<&str> = terms.keys().map(String::as_str).collect();
    let mut rounds = 0;
    while !left.is_empty() && rounds <= MAX_CHAIN {
        let needs_another = |&term: &&str| {
            needs(term, &terms[term]).any(|name| name != term && left.contains(name))
        };
        left = left.iter().copied().filter(needs_another).collect();
        rounds += 1;
    }
    rounds
}

/// The names that are defined before this term, if they are terms of its context.
fn needs<'a>(term: &'a str, definition: &'a Value) -> impl Iterator<Item = &'a str> {
    let fields = ["@id", "@reverse", "@type", "@index"].map(|key| definition.get(key));
    let values = fields.into_iter().flatten().chain([definition]);
    let with_prefix = |name: &'a str| {
        let compact = name
            .split_once(':')
            .filter(|(_, rest)| !rest.starts_with("//"));
        [Some(name), compact.map(|(prefix, _)| prefix)]
    };
    // In the term itself, the parser takes even the scheme of a URL for a prefix.
    let unled = term.strip_prefix(':').unwrap_or(term);
    let own_prefix = unled.split_once(':').map(|(prefix, _)| prefix);
    let names = values.filter_map(Value::as_str).flat_map(with_prefix);
    names.chain([own_prefix]).flatten()
}
