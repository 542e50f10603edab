//! What an ontology says of everything.
//!
//! In OWL 2 Full that takes in its classes, its list cells, its data values and the vocabulary of
//! OWL itself, but it is news only about its individuals.

use std::ops::ControlFlow;

use roaring::{MultiOps, RoaringBitmap};

use super::all_names;
use super::trivial::is_bare_class;
use crate::engine::{Closure, Equality, Relation};
use crate::graph::vocab::{self, owl, rdf, rdfs};
use crate::graph::{Tables, TermId, Triple};
use crate::listing::Share;
use crate::rules::{Fact, Layer, TermClass};

/// The sets of classes and properties have all the names of their terms.
#[derive(Clone, Default)]
pub(super) struct Universals {
    /// The classes that everything is in.
    classes: RoaringBitmap,
    reflexive_properties: RoaringBitmap,
    /// The representatives in `owl:NamedIndividual` and in the ontology's other classes.
    individuals: RoaringBitmap,
    /// The stated members of `owl:Thing` and of the classes that everything is in.
    stated_individuals: RoaringBitmap,
    /// The datatypes, and the properties whose values are data.
    of_data: RoaringBitmap,
}

impl Universals {
    pub fn of(closure: &Closure, stated: &Tables) -> Self {
        let (facts, equality) = (closure.facts(), closure.equality());
        let members = |class| members(closure, class);
        let Some(everything) = everything(closure) else {
            return Self::default();
        };

        let named = closure.terms_of(TermClass::Named);
        let mut classes = RoaringBitmap::new();
        let mut derived_individuals = Vec::from_iter(members(owl::NAMED_INDIVIDUAL));
        for class in facts.terms(Relation::Classes(Layer::GRAPH)) {
            if !is_bare_class(class)
                && let Some(members) = members(class)
            {
                if members.len() == everything.len() {
                    classes.insert(class.0);
                } else if equality.names(class).any(|name| named.contains(name.0)) {
                    derived_individuals.push(members);
                }
            }
        }
        Self::of_classes(&classes, derived_individuals, closure, stated)
    }

    pub fn of_share(share: &Share, closure: &Closure) -> Self {
        if everything(closure).is_none() {
            return Self::default();
        }
        let (equality, named) = (closure.equality(), closure.terms_of(TermClass::Named));
        let is_of_individuals = |class| {
            let is_named = equality.names(class).any(|name| named.contains(name.0));
            class == equality.find(owl::NAMED_INDIVIDUAL)
                || (is_named && !is_bare_class(class) && !share.universal.contains(class.0))
        };
        let classes = share.memberships.classes.iter();
        let individuals = classes.filter(|&(&class, _)| is_of_individuals(class));
        let individuals = individuals.map(|(_, members)| members).collect();
        Self::of_classes(&share.universal, individuals, closure, &share.stated)
    }

    /// `classes` are the representatives of those that everything is in.
    fn of_classes(
        classes: &RoaringBitmap,
        derived_individuals: Vec<&RoaringBitmap>,
        closure: &Closure,
        stated: &Tables,
    ) -> Self {
        let names = |terms: &RoaringBitmap| all_names(terms, closure.equality());
        let reflexive_properties = members(closure, owl::REFLEXIVE_PROPERTY).map(names);
        let reflexive_properties = reflexive_properties.unwrap_or_default();
        if classes.is_empty() && reflexive_properties.is_empty() {
            return Self::default();
        }

        let classes = names(classes);
        let stated_individuals = stated
            .classes
            .iter()
            .filter(|&(&class, _)| class == owl::THING || classes.contains(class.0))
            .map(|(_, members)| members);
        Self {
            stated_individuals: stated_individuals.union(),
            individuals: derived_individuals.union(),
            classes,
            reflexive_properties,
            of_data: names(&below_literal(closure)),
        }
    }

    pub fn classes(&self) -> &RoaringBitmap {
        &self.classes
    }

    /// See [`Noise::differences`](super::Noise::differences).
    pub fn differences(&self, other: &Self) -> (RoaringBitmap, Vec<Triple>) {
        let terms = (&self.classes ^ &other.classes)
            | (&self.reflexive_properties ^ &other.reflexive_properties)
            | (&self.of_data ^ &other.of_data);
        let individuals = (&self.individuals ^ &other.individuals)
            | (&self.stated_individuals ^ &other.stated_individuals);
        let said_of = |term| {
            let types = self
                .classes
                .iter()
                .map(move |id| [term, rdf::TYPE, TermId(id)]);
            let loops = self.reflexive_properties.iter();
            types.chain(loops.map(move |id| [term, TermId(id), term]))
        };
        (
            terms,
            individuals.iter().map(TermId).flat_map(said_of).collect(),
        )
    }

    #[inline]
    pub fn has(&self, [s, p, o]: Triple, equality: &Equality) -> bool {
        let is_individual = || {
            self.individuals.contains(equality.find(s).0) || self.stated_individuals.contains(s.0)
        };
        match p {
            rdf::TYPE => self.classes.contains(o.0) && !is_individual(),
            rdfs::SUB_CLASS_OF | rdfs::DOMAIN | rdfs::RANGE => {
                let is_of_data = || p != rdfs::DOMAIN && self.of_data.contains(s.0);
                s != owl::THING
                    && self.classes.contains(o.0)
                    && (vocab::contains(s) || is_of_data())
            }
            owl::EQUIVALENT_CLASS => s == rdfs::RESOURCE || o == rdfs::RESOURCE,
            _ => s == o && self.reflexive_properties.contains(p.0) && !is_individual(),
        }
    }
}

fn members(closure: &Closure, class: TermId) -> Option<&RoaringBitmap> {
    let relation = Relation::Class(Layer::GRAPH, closure.equality().find(class));
    closure.facts().set(relation)
}

/// Unless the rules make even `rdf:type` a thing, they say nothing of everything.
fn everything(closure: &Closure) -> Option<&RoaringBitmap> {
    let of_type = closure.equality().find(rdf::TYPE);
    members(closure, owl::THING).filter(|things| things.contains(of_type.0))
}

/// The subclasses of `rdfs:Literal`, and the properties that have it as a range.
fn below_literal(closure: &Closure) -> RoaringBitmap {
    let find = |term| closure.equality().find(term);
    let mut subjects = RoaringBitmap::new();
    for predicate in [rdfs::SUB_CLASS_OF, rdfs::RANGE] {
        let pattern = Fact::graph([TermId::NONE, find(predicate), find(rdfs::LITERAL)]);
        let _ = closure.facts().each(pattern, &mut |[subject, ..]| {
            subjects.insert(subject.0);
            ControlFlow::Continue(())
        });
    }
    subjects
}
