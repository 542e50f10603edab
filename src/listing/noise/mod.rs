//! The derived triples that say nothing about the input, and are left out unless tautologies are
//! asked for.

mod sorts;

use std::ops::ControlFlow;
use std::sync::Arc;

use foldhash::HashSet;
use roaring::{MultiOps, RoaringBitmap};

use self::sorts::Declarations;
pub(super) use self::sorts::Sorts;
use crate::engine::{Closure, Relation, Settings};
use crate::graph::vocab::{self, owl, rdf, rdfs};
use crate::graph::{Dictionary, Tables, TermId, Triple};
use crate::rules::{Fact, Layer, TermClass};
use crate::{Error, Ruleset};

/// Whether being in this class goes without saying. In OWL 2 Full every property is an
/// `owl:ObjectProperty`, and writing that would break tools for OWL 2 DL.
fn is_bare_class(class: TermId) -> bool {
    matches!(
        class,
        owl::THING
            | rdfs::RESOURCE
            | rdfs::CLASS
            | owl::CLASS
            | rdf::PROPERTY
            | owl::OBJECT_PROPERTY
    ) || matches!(class, rdf::LIST | owl::DATA_RANGE)
}

/// Whether a triple of this form holds of any class, property or individual.
#[inline]
fn is_trivial([s, p, o]: Triple) -> bool {
    let is_everything = matches!(o, owl::THING | rdfs::RESOURCE | rdfs::LITERAL);
    match p {
        rdf::TYPE => is_bare_class(o),
        rdfs::SUB_CLASS_OF => s == o || s == owl::NOTHING || is_everything,
        rdfs::DOMAIN | rdfs::RANGE => is_everything || is_empty_property(s),
        rdfs::SUB_PROPERTY_OF => s == o || o == owl::TOP_OBJECT_PROPERTY || is_empty_property(s),
        owl::SAME_AS | owl::EQUIVALENT_CLASS | owl::EQUIVALENT_PROPERTY | owl::INVERSE_OF => s == o,
        owl::TOP_OBJECT_PROPERTY | owl::TOP_DATA_PROPERTY => true,
        _ => false,
    }
}

fn is_empty_property(property: TermId) -> bool {
    matches!(
        property,
        owl::BOTTOM_OBJECT_PROPERTY | owl::BOTTOM_DATA_PROPERTY
    )
}

/// What a rule set derives from the empty graph, about IRIs.
pub(super) struct Axioms {
    dictionary: Dictionary,
    /// `rdf:_1`, which stands for every `rdf:_n`.
    member: TermId,
    triples: Vec<Triple>,
}

impl Axioms {
    pub fn of(ruleset: Ruleset) -> Result<Self, Error> {
        let mut dictionary = Dictionary::default();
        let member =
            dictionary.intern_spelling("<http://www.w3.org/1999/02/22-rdf-syntax-ns#_1>")?;
        let program = ruleset.parsed().program(&[], &mut dictionary)?;
        let empty = Closure::compute(
            program,
            &dictionary,
            &Tables::default(),
            Settings::default(),
        )?;
        let mut triples = Vec::new();
        let _ = empty
            .facts()
            .each(Fact::graph([TermId::NONE; 3]), &mut |triple| {
                let [subjects, predicates, objects] =
                    triple.map(|term| empty.equality().names(term));
                for s in subjects.filter(|&s| dictionary.iri(s).is_some()) {
                    triples.extend(
                        predicates
                            .clone()
                            .flat_map(|p| objects.clone().map(move |o| [s, p, o])),
                    );
                }
                ControlFlow::Continue(())
            });
        Ok(Self {
            dictionary,
            member,
            triples,
        })
    }
}

#[derive(Clone, Default)]
pub(super) struct Noise {
    /// What the rule set derives from the empty graph, with [`TermId::NONE`] for any `rdf:_n`.
    axiomatic: Arc<HashSet<Triple>>,
    /// The greatest subject of those, but for `rdf:_n`.
    last_subject: TermId,
    membership: RoaringBitmap,
    universals: Universals,
    pub sorts: Arc<Sorts>,
    pub declarations: Declarations,
}

impl Noise {
    pub fn new(
        axioms: &Axioms,
        sorts: Sorts,
        closure: &Closure,
        stated: &Tables,
        dictionary: &Dictionary,
    ) -> Self {
        let ours = |id| match id == axioms.member {
            true => Some(TermId::NONE),
            false => dictionary.find_spelling(axioms.dictionary.spelling(id)),
        };
        let ids: Vec<Option<TermId>> = (0..axioms.dictionary.len() as u32)
            .map(TermId)
            .map(ours)
            .collect();
        let translated =
            |&[s, p, o]: &Triple| Some([ids[s.index()]?, ids[p.index()]?, ids[o.index()]?]);
        let axiomatic: HashSet<Triple> = axioms.triples.iter().filter_map(translated).collect();
        let subjects = axiomatic
            .iter()
            .map(|triple| triple[0])
            .filter(|&s| s != TermId::NONE);
        let last_subject = subjects.max().unwrap_or_default();
        let mut noise = Self {
            axiomatic: Arc::new(axiomatic),
            last_subject,
            sorts: Arc::new(sorts),
            ..Self::default()
        };
        noise.catch_up(closure, stated);
        noise
    }

    /// Takes note of what the closure has gained.
    pub fn catch_up(&mut self, closure: &Closure, stated: &Tables) {
        self.membership |= closure.terms_of(TermClass::MembershipProperty);
        self.universals = Universals::of(closure, stated);
        self.declarations = self.sorts.missing_declarations(closure);
    }

    /// Whether no membership of the class is shown.
    pub fn has_all_of(&self, class: TermId) -> bool {
        is_bare_class(class) && self.declarations.of(class).is_none()
    }

    /// Whether one fact can decide if another is noise.
    pub fn depends_on_facts(&self) -> bool {
        !self.universals.classes.is_empty() || !self.universals.reflexive.is_empty()
    }

    #[inline]
    pub fn has(&self, triple: Triple, stated: &Tables) -> bool {
        if triple[1] == rdf::TYPE
            && let Some(names) = self.declarations.of(triple[2])
        {
            return !names.contains(triple[0].0);
        }
        let general = |term: TermId| {
            if self.membership.contains(term.0) {
                TermId::NONE
            } else {
                term
            }
        };
        is_trivial(triple)
            || self.universals.has(triple)
            || self.sorts.has(triple, stated)
            || (triple[0] <= self.last_subject || general(triple[0]) == TermId::NONE)
                && self.axiomatic.contains(&triple.map(general))
    }
}

/// What an ontology says of everything. In OWL 2 Full that takes in its classes, its list cells,
/// its data values and the vocabulary of OWL itself, but it is news only about its individuals.
#[derive(Clone, Default)]
struct Universals {
    classes: RoaringBitmap,
    reflexive: RoaringBitmap,
    /// The members of `owl:NamedIndividual` and of the ontology's other classes, and the stated
    /// members of any.
    individuals: RoaringBitmap,
    /// The datatypes, and the properties whose values are data.
    of_data: RoaringBitmap,
}

impl Universals {
    fn of(closure: &Closure, stated: &Tables) -> Self {
        let (facts, equality) = (closure.facts(), closure.equality());
        let members = |class| facts.set(Relation::Class(Layer::GRAPH, equality.find(class)));
        let names = |terms: &RoaringBitmap| -> RoaringBitmap {
            terms
                .iter()
                .flat_map(|id| equality.names(TermId(id)))
                .map(|name| name.0)
                .collect()
        };
        let everything =
            members(owl::THING).filter(|things| things.contains(equality.find(rdf::TYPE).0));
        let Some(everything) = everything else {
            return Self::default();
        };
        let named = closure.terms_of(TermClass::Named);
        let (mut classes, mut others) = (
            RoaringBitmap::new(),
            Vec::from_iter(members(owl::NAMED_INDIVIDUAL)),
        );
        for class in facts
            .terms(Relation::Classes(Layer::GRAPH))
            .filter(|&class| !is_bare_class(class))
        {
            match members(class) {
                Some(all) if all.len() == everything.len() => drop(classes.insert(class.0)),
                Some(some) if named.contains(class.0) => others.push(some),
                _ => {}
            }
        }
        let reflexive = members(owl::REFLEXIVE_PROPERTY)
            .map(names)
            .unwrap_or_default();
        if classes.is_empty() && reflexive.is_empty() {
            return Self::default();
        }
        let classes = names(&classes);
        let is_universal = |class: &TermId| *class == owl::THING || classes.contains(class.0);
        let said = stated
            .classes
            .iter()
            .filter(|(class, _)| is_universal(class))
            .map(|(_, members)| members);
        let individuals = names(&others.union()) | said.union();
        let mut of_data = RoaringBitmap::new();
        for predicate in [rdfs::SUB_CLASS_OF, rdfs::RANGE] {
            let pattern = [
                TermId::NONE,
                equality.find(predicate),
                equality.find(rdfs::LITERAL),
            ];
            let _ = facts.each(Fact::graph(pattern), &mut |[subject, ..]| {
                of_data.insert(subject.0);
                ControlFlow::Continue(())
            });
        }
        Self {
            classes,
            reflexive,
            individuals,
            of_data: names(&of_data),
        }
    }

    #[inline]
    fn has(&self, [s, p, o]: Triple) -> bool {
        match p {
            rdf::TYPE => self.classes.contains(o.0) && !self.individuals.contains(s.0),
            rdfs::SUB_CLASS_OF | rdfs::DOMAIN | rdfs::RANGE => {
                let is_of_data = || p != rdfs::DOMAIN && self.of_data.contains(s.0);
                s != owl::THING
                    && self.classes.contains(o.0)
                    && (vocab::contains(s) || is_of_data())
            }
            owl::EQUIVALENT_CLASS => s == rdfs::RESOURCE || o == rdfs::RESOURCE,
            _ => s == o && self.reflexive.contains(p.0) && !self.individuals.contains(s.0),
        }
    }
}
