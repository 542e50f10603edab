//! The rules that a search runs, indexed by the facts that can complete their bodies.

use std::sync::LazyLock;

use crate::graph::vocab::rdf;
use crate::graph::{Dictionary, TermId};
use crate::prover::context::base::Logic;
use crate::prover::context::join::{Pattern, Slot};
use crate::prover::context::schema::is_schema;
use crate::prover::{ANY, Map};
use crate::rules::{
    Arg, Condition, Dialect, Fact, File, Layer, PROVER_FILES, Program, RDF_FILES, Rule, Ruleset,
    TermClass,
};

/// The rules of the closure that the prover runs too. Most about the schema are left to the
/// closure, since the prover reaches their conclusions through counterexamples; equality and
/// counting are built in.
const INHERITED: &str = "cax-sco cax-eqc1 cax-eqc2 cls-nothing2 cls-int1 cls-int2 cls-uni cls-svf1 cls-avf cls-hv1 \
    cls-hv2 cls-oo prp-dom prp-rng prp-fp prp-ifp prp-irp prp-symp prp-asyp prp-trp prp-spo1 prp-spo2 prp-eqp1 \
    prp-eqp2 prp-pdw prp-adp prp-inv1 prp-inv2 prp-key eq-diff2 eq-diff3 \
    scm-eqc1 scm-eqp1 rdfD2 rdfs12";

/// How much of a fact is known when a rule is specialised for it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::prover) enum Grain {
    Predicate,
    /// The class of an `rdf:type` fact.
    Class,
    Whole,
}

impl Grain {
    pub fn key(self, fact: Fact) -> Fact {
        let [s, p, o] = fact.triple;
        let triple = match self {
            Self::Predicate => [ANY, p, ANY],
            Self::Class => [ANY, p, o],
            Self::Whole => [s, p, o],
        };
        Fact { triple, ..fact }
    }
}

/// An atom of a rule's body, as the last to become true.
pub(in crate::prover) struct Trigger {
    pub rule: usize,
    /// Its position in the body, and within that in a block.
    pub position: (usize, usize),
    pub pattern: Pattern,
}

/// The rules' constants are all of the vocabulary, so one calculus serves every dictionary.
pub(in crate::prover) struct Calculus {
    pub program: Program,
    /// By layer and predicate, which is [`ANY`] if it is a variable.
    triggers: Map<(Layer, TermId, Grain), Vec<Trigger>>,
}

impl Calculus {
    pub fn of(logic: Logic) -> &'static Self {
        static RDF: LazyLock<Calculus> = LazyLock::new(|| Calculus::new(RDF_FILES, |_| true, &[]));
        static RDFS: LazyLock<Calculus> =
            LazyLock::new(|| Calculus::new(&Ruleset::Rdfs.files(), |_| true, &[]));
        static OWL: LazyLock<Calculus> = LazyLock::new(|| {
            let files = [Ruleset::Rl.files(), Ruleset::Rdfs.files()].concat();
            Calculus::new(
                &files,
                |name| INHERITED.split(' ').any(|inherited| inherited == name),
                PROVER_FILES,
            )
        });
        match logic {
            Logic::Simple | Logic::Rdf => &RDF,
            Logic::Rdfs => &RDFS,
            Logic::Owl => &OWL,
        }
    }

    fn new(shared: &[File<'_>], is_wanted: fn(&str) -> bool, own: &[File<'_>]) -> Self {
        const TESTED: &str = "the built-in rules are tested";
        let mut dictionary = Dictionary::default();
        let mut program = Program::of(shared, &mut dictionary).expect(TESTED);
        // What the built-in helpers and tests say is in the closure, or settled with an atom.
        let is_built_in = |condition: &Condition| match condition {
            Condition::Atom(atom) => TermClass::ALL
                .iter()
                .any(|class| class.layer() == atom.layer),
            other => matches!(other, Condition::Test(_)),
        };
        program
            .rules
            .retain(|rule| is_wanted(&rule.name) && !rule.body.iter().any(is_built_in));
        own.iter().for_each(|&file| {
            program
                .read(file, Dialect::Prover, &mut dictionary)
                .expect(TESTED)
        });
        let mut triggers: Map<_, Vec<Trigger>> = Map::default();
        for (number, rule) in program.rules.iter().enumerate() {
            for (position, pattern) in trigger_atoms(rule) {
                let key = (
                    pattern.layer,
                    pattern.slots[1].under(&[]),
                    grain(rule, position.0, pattern),
                );
                triggers.entry(key).or_default().push(Trigger {
                    rule: number,
                    position,
                    pattern,
                });
            }
        }
        Self { program, triggers }
    }

    /// The triggers of that grain whose constants fit the fact.
    pub fn triggers(&self, fact: Fact, grain: Grain) -> impl Iterator<Item = &Trigger> {
        let predicates = [
            Some(fact.triple[1]),
            (grain == Grain::Predicate).then_some(ANY),
        ];
        let found = predicates
            .into_iter()
            .flatten()
            .filter_map(move |p| self.triggers.get(&(fact.layer, p, grain)));
        let fits = |(slot, term): (&Slot, TermId)| {
            term == ANY || slot.term().is_none_or(|constant| constant == term)
        };
        found
            .flatten()
            .filter(move |trigger| trigger.pattern.slots.iter().zip(fact.triple).all(fits))
    }

    /// The fact of one of the prover's helpers.
    pub fn helper(&self, name: &str, arguments: &[TermId]) -> Option<Fact> {
        let mut layers = (0..self.program.layers() as u16).map(Layer);
        let is_it = |&layer: &Layer| {
            self.program
                .helper_call(Fact {
                    layer,
                    triple: [ANY; 3],
                })
                .is_some_and(|call| call.0 == name)
        };
        let arguments: Vec<Arg> = arguments.iter().copied().map(Arg::Term).collect();
        Some(crate::rules::Atom::helper(layers.find(is_it)?, &arguments)?.under(&[]))
    }
}

/// The condition as a pattern, if it is joined when the rule is specialised.
pub(in crate::prover) fn schema_pattern(condition: &Condition) -> Option<Pattern> {
    let Condition::Atom(atom) = condition else {
        return None;
    };
    Some(Pattern::from(atom))
        .filter(|pattern| pattern.layer == Layer::GRAPH && is_schema(pattern.under(&[]).triple))
}

/// The list that a rule reads; none of the prover's reads two.
pub(in crate::prover) fn list_of(rule: &Rule) -> Option<Slot> {
    let in_body = rule.body.iter().filter_map(|condition| match condition {
        Condition::Members { list, .. } => Some(*list),
        Condition::All(all) => Some(all.list),
        _ => None,
    });
    in_body
        .chain(rule.head.iter().flat_map(|case| case.lists()))
        .next()
        .map(Slot::from)
}

/// The variables that stand for members of the list in the body.
pub(in crate::prover) fn items_of(rule: &Rule) -> impl Iterator<Item = Slot> {
    let items = rule.body.iter().flat_map(|condition| match condition {
        Condition::Members { items, .. } => items.clone(),
        Condition::All(all) => vec![Arg::Var(all.item)],
        _ => Vec::new(),
    });
    items.map(Slot::from)
}

/// Every atom that is not of the schema. A rule with none outside its blocks is also set off by its
/// first.
fn trigger_atoms(rule: &Rule) -> Vec<((usize, usize), Pattern)> {
    let is_data = |condition: &Condition| {
        matches!(condition, Condition::Atom(_)) && schema_pattern(condition).is_none()
    };
    let has_data = rule.body.iter().any(is_data);
    let mut found = Vec::new();
    for (outer, condition) in rule.body.iter().enumerate() {
        let block = match condition {
            Condition::All(all) => &all.body[..],
            _ if is_data(condition) || (outer == 0 && !has_data) => std::slice::from_ref(condition),
            _ => continue,
        };
        for (inner, condition) in block.iter().enumerate() {
            if let Condition::Atom(atom) = condition {
                found.push(((outer, inner), Pattern::from(atom)));
            }
        }
    }
    found
}

/// The coarsest grain at which the fact still narrows the search of the schema.
fn grain(rule: &Rule, position: usize, pattern: Pattern) -> Grain {
    let others = rule
        .body
        .iter()
        .enumerate()
        .filter(|other| other.0 != position);
    let schema = others
        .filter_map(|other| schema_pattern(other.1))
        .flat_map(|pattern| pattern.slots);
    let joined: Vec<Slot> = schema.chain(items_of(rule)).chain(list_of(rule)).collect();
    let is_joined = |slot: Slot| slot.variable().is_some() && joined.contains(&slot);
    match pattern.slots {
        [subject, ..] if is_joined(subject) => Grain::Whole,
        [_, Slot::Term(rdf::TYPE), _] => Grain::Class,
        [_, Slot::Term(_), object] if is_joined(object) => Grain::Whole,
        _ => Grain::Predicate,
    }
}
