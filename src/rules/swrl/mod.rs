//! The [SWRL](https://www.w3.org/submissions/SWRL/) rules of a dataset. `docs/swrl.md` is the
//! manual.
//!
//! `reader` takes each rule from its triples, in the terms of the `vocabulary`, as two lists of
//! `atoms`. `translation` makes a rule tree of them. It leaves data `ranges` and `builtins` to
//! those modules, and what is known of who is who to `individuals`.

mod atoms;
mod builtins;
mod individuals;
mod ranges;
mod reader;
#[cfg(test)]
mod tests;
mod translation;
mod vocabulary;

use self::atoms::{Fault, Implication, Kind, SwrlAtom};
use self::individuals::Individuals;
use self::reader::Reader;
use self::vocabulary::{IS_ENABLED, Vocabulary, is_swrl};
use super::{Arg, Asserted, Atom, Clause, Condition, Layer, Predicate, Program, RuleError, Test};
use crate::graph::vocab::{owl, rdf, rdfs};
use crate::graph::{Dictionary, TermId, Triple};
use crate::{Dataset, Error};

/// Adds the rules that are enabled to the program. Their constants are all the dataset's.
/// `has_owl` tells whether the program has OWL's rules.
pub(super) fn read(
    asserted: Asserted<'_>,
    program: &mut Program,
    has_owl: bool,
) -> Result<(), Error> {
    let dictionary = &asserted.dataset.dictionary;
    let vocabulary = Vocabulary::of(dictionary);
    let triples = asserted.tables.matching(|it| vocabulary.tells_of_rule(it));
    let rules = vocabulary.enabled_rules(triples, dictionary);
    if rules.is_empty() {
        return Ok(());
    }
    let reader = Reader::new(asserted, vocabulary, &rules);
    let mut individuals = Individuals::new(&reader.description);
    for node in rules {
        let rule = reader.rule(node)?;
        if !has_owl {
            refuse_class_expressions(&rule, dictionary)?;
        }
        translation::add(&rule, &reader.description, &mut individuals, program)?;
    }
    Ok(())
}

/// Only OWL's rules read what a class expression means. Without them the rule would miss its members.
fn refuse_class_expressions(rule: &Implication, dictionary: &Dictionary) -> Result<(), RuleError> {
    let is_expression =
        |atom: &&SwrlAtom| matches!(atom.kind, Kind::Class(class) if dictionary.has_blank(class));
    let Some(atom) = rule.body.iter().find(is_expression) else {
        return Ok(());
    };
    let fault = Fault::new(
        "a class expression needs the rules of OWL",
        "reason with the rule set `rl` or `full`, or under the RDF-Based Semantics",
    );
    Err(fault.in_atom(atom).of_rule(&rule.name, &rule.place))
}

/// How many rules are enabled.
pub(super) fn count(dataset: &Dataset) -> usize {
    let vocabulary = Vocabulary::of(&dataset.dictionary);
    if !vocabulary.has_rules() {
        return 0;
    }
    let triples = dataset.select(|it| vocabulary.tells_of_rule(it));
    let triples = triples.map(|(triple, _)| triple);
    vocabulary.enabled_rules(triples, &dataset.dictionary).len()
}

/// Whether [`read`] may look at the triple. The label of a rule that has an IRI is passed over: it
/// cannot be told from any other label, and changes no inference.
pub(super) fn may_rest_on([s, p, o]: Triple, dictionary: &Dictionary) -> bool {
    match p {
        rdf::TYPE => o == owl::DATATYPE_PROPERTY || is_swrl(o, dictionary),
        rdf::FIRST | rdf::REST => true,
        rdfs::LABEL | owl::INVERSE_OF => dictionary.has_blank(s),
        _ => {
            ranges::is_defining(p)
                || is_swrl(p, dictionary)
                || dictionary.iri(p) == Some(IS_ENABLED)
        }
    }
}

fn triple(subject: Arg, predicate: TermId, object: Arg) -> Atom {
    Atom {
        layer: Layer::GRAPH,
        args: [subject, Arg::Term(predicate), object],
    }
}

fn helper(layer: Layer, args: &[Arg]) -> Atom {
    Atom::helper(layer, args).expect("it has one to three arguments")
}

fn matching(atom: Atom) -> Clause {
    Clause::Plain(Condition::Atom(atom))
}

fn test(predicate: Predicate, args: &[Arg]) -> Clause {
    let args = args.to_vec();
    Clause::Plain(Condition::Test(Test { predicate, args }))
}
