//! Which facts are global whatever the input, by the form of the rules.
//!
//! Any choice would be exact, since every other atom gets a route. This one makes global what an
//! ontology says of its classes and properties, and leaves out what it says of individuals.

use std::collections::BTreeSet;

use super::covers;
use crate::graph::TermId;
use crate::graph::vocab::rdf;
use crate::listing::Sieve;
use crate::partitioned::global::Global;
use crate::rules::{Arg, Atom, Condition, Fact, Layer, Predicate, Rule, TermClass, Var};

const ANY: TermId = TermId::NONE;

/// With the constants as the rules have them. Those of [`lists`](super::lists) may hold only for
/// the lists that the rules can come to.
pub(super) fn global_patterns(global: &Global) -> BTreeSet<Fact> {
    let lists = [[ANY, rdf::FIRST, ANY], [ANY, rdf::REST, ANY]];
    let fixed = lists.into_iter().chain(Sieve::PATTERNS);
    let mut patterns: BTreeSet<Fact> = fixed.map(Fact::graph).collect();
    let rules = global.closure.active_rules();
    let built_in = rules.clone().filter(|rule| !rule.is_users);

    // A built-in helper is about the schema, unless it is kept as the members of classes.
    let heads = built_in.clone().flat_map(Rule::head_atoms);
    let of_schema = heads.filter(|atom| atom.layer != Layer::GRAPH && class_of(atom).is_none());
    let layers = of_schema.map(|atom| atom.layer);
    let triple = [ANY; 3];
    let layers = layers.chain([TermClass::Datatype.layer()]);
    patterns.extend(layers.map(|layer| Fact { layer, triple }));

    let is_fixed = |atom: &&Atom| {
        let is_equality = global.equates(atom.layer, global.find(pattern_of(atom).triple[1]));
        selector(atom).is_none() && !atom.layer.is_term_class() && !is_equality
    };
    for rule in rules {
        let joins = |condition: &Condition| match condition {
            Condition::Atom(atom) => is_fixed(&atom),
            Condition::Members { .. } => !rule.is_users,
            _ => false,
        };
        let wanted = rule.body.iter().flat_map(selectors).collect();
        let schema = connected(rule.body.iter().filter(|it| joins(it)), wanted);
        patterns.extend(atoms(schema).map(pattern_of));
    }

    // A fact that gives a global one about its own subject would only be waited for.
    let mut premises = Vec::new();
    for rule in built_in {
        for head in rule.head_atoms() {
            if covers(&patterns, pattern_of(head)) {
                let is_about = |atom: &&Atom| head.args.contains(&atom.args[0]);
                premises.extend(atoms(&rule.body).filter(is_fixed).filter(is_about));
            }
        }
    }
    patterns.extend(premises.into_iter().map(pattern_of));
    patterns
}

/// Whether a user's rule can tell that a term has several names.
pub(in crate::partitioned) fn compares_names(global: &Global) -> bool {
    fn compares(condition: &Condition) -> bool {
        match condition {
            Condition::Test(test) => test.predicate == Predicate::NotEqual,
            Condition::All(all) => all.body.iter().any(compares),
            _ => false,
        }
    }
    let mut users = global.closure.active_rules().filter(|rule| rule.is_users);
    global.computes() || users.any(|rule| rule.body.iter().any(compares))
}

pub(super) fn pattern_of(atom: &Atom) -> Fact {
    let triple = atom.args.map(|arg| match arg {
        Arg::Term(term) => term,
        Arg::Var(_) => ANY,
    });
    let layer = atom.layer;
    Fact { layer, triple }
}

/// Those outside blocks.
pub(super) fn atoms<'c>(
    conditions: impl IntoIterator<Item = &'c Condition>,
) -> impl Iterator<Item = &'c Atom> {
    conditions.into_iter().filter_map(|it| match it {
        Condition::Atom(atom) => Some(atom),
        _ => None,
    })
}

/// The variable that stands as a class.
fn class_of(atom: &Atom) -> Option<Var> {
    let is_membership = atom.args[1] == Arg::Term(rdf::TYPE);
    atom.args[2].var().filter(|_| is_membership)
}

/// The variable that decides which relation the atom reads.
fn selector(atom: &Atom) -> Option<Var> {
    class_of(atom).or(atom.args[1].var())
}

/// The variables that stand as a predicate, a class, a datatype or a list.
pub(super) fn selectors(condition: &Condition) -> Vec<Var> {
    match condition {
        Condition::Atom(atom) => Vec::from_iter(selector(atom)),
        Condition::Test(test) => match test.predicate {
            Predicate::ValueIn | Predicate::ValueNotIn => Vec::from_iter(test.args[1].var()),
            _ => Vec::new(),
        },
        Condition::Members { list, .. } => Vec::from_iter(list.var()),
        Condition::All(all) => {
            let in_block = all.body.iter().flat_map(selectors);
            in_block.chain(all.list.var()).collect()
        }
    }
}

/// The conditions that have a wanted variable, or share one with such a condition, and so on.
pub(super) fn connected<'c>(
    conditions: impl Iterator<Item = &'c Condition>,
    mut wanted: Vec<Var>,
) -> Vec<&'c Condition> {
    let (mut left, mut taken): (Vec<_>, _) = (conditions.collect(), Vec::new());
    let has_one_of = |it: &Condition, wanted: &[Var]| it.variables().any(|v| wanted.contains(&v));
    while let Some(position) = left.iter().position(|it| has_one_of(it, &wanted)) {
        let condition = left.remove(position);
        wanted.extend(condition.variables());
        taken.push(condition);
    }
    taken
}
