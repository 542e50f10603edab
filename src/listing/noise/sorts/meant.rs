//! The ways in which the input itself mixes the sorts, and so means to.

use foldhash::HashSet;

use super::mixing::{AXIOMS, Mixing, Mixings, is_characteristic};
use super::{Sorts, pairs};
use crate::direct::read::vocabulary::built_in;
use crate::graph::vocab::{self, owl, rdf, rdfs};
use crate::graph::{Dictionary, Side, Tables, TermId, TermKind, Triple};

const CONNECTIVES: [TermId; 3] = [owl::ONE_OF, owl::UNION_OF, owl::INTERSECTION_OF];
/// The other predicates whose objects are reasoned with.
const OPERANDS: [TermId; 7] = [
    rdf::FIRST,
    owl::ON_PROPERTY,
    owl::ON_CLASS,
    owl::SOME_VALUES_FROM,
    owl::ALL_VALUES_FROM,
    owl::HAS_VALUE,
    owl::SAME_AS,
];

impl Sorts {
    /// Whether asserting or removing the triple may change [`Sorts::of`].
    pub fn may_rest_on([s, p, o]: Triple) -> bool {
        match p {
            rdf::TYPE => {
                let is_of_individuals = matches!(o, owl::NAMED_INDIVIDUAL | owl::THING);
                vocab::contains(s) || (vocab::contains(o) && !is_of_individuals)
            }
            rdf::FIRST | rdf::REST | owl::PROPERTY_CHAIN_AXIOM => true,
            _ => {
                AXIOMS.contains(&p)
                    || CONNECTIVES.contains(&p)
                    || (OPERANDS.contains(&p) && (is_syntax(s) || is_syntax(o)))
            }
        }
    }

    /// The same, but exact about memberships, of which the data may have very many. It leaves out
    /// the triples of a list, which have a say only if one that it takes leads to them.
    pub fn reads(triple @ [s, p, o]: Triple) -> bool {
        let is_declaration = matches!(
            o,
            owl::CLASS
                | rdfs::DATATYPE
                | owl::OBJECT_PROPERTY
                | owl::DATATYPE_PROPERTY
                | owl::ANNOTATION_PROPERTY
        );
        match p {
            rdf::TYPE => vocab::contains(s) || is_declaration || is_characteristic(o),
            rdf::FIRST => vocab::contains(s) || vocab::contains(o),
            rdf::REST => false,
            _ => Self::may_rest_on(triple),
        }
    }

    pub(super) fn mixings_in(&self, input: &Tables, dictionary: &Dictionary) -> Mixings {
        let mut found = Mixings::default();
        // Only a term of the vocabulary can be at fault among the operands, and it has the least id.
        let names_vocabulary = |predicate: &TermId| {
            let runs = input.predicates.get(predicate).into_iter();
            let sides = runs.flat_map(|run| [Side::Subject, Side::Object].map(|it| run.terms(it)));
            sides
                .filter_map(|terms| terms.min())
                .any(|id| vocab::contains(TermId(id)))
        };
        for predicate in AXIOMS
            .into_iter()
            .chain(OPERANDS.into_iter().filter(names_vocabulary))
        {
            for [s, o] in pairs(input, predicate) {
                if let Some(mixing) = self.stated_mixing([s, predicate, o], dictionary) {
                    found.insert(mixing);
                }
            }
        }
        if self.builds_a_class_of_data(input, dictionary) {
            found.insert(Mixing::Datatypes);
        }
        for (&class, members) in &input.classes {
            // The vocabulary has the least ids, and only a characteristic can be at fault for
            // another member.
            let may_mix = |&member: &TermId| is_characteristic(class) || vocab::contains(member);
            for member in members.iter().map(TermId).take_while(may_mix) {
                if let Some(mixing) = self.mixing([member, rdf::TYPE, class]) {
                    found.insert(mixing);
                }
            }
        }
        found
    }

    /// As [`mixing`](Self::mixing), except that a name without a sort counts too: it can link any
    /// two that have one.
    fn stated_mixing(&self, triple @ [s, p, o]: Triple, dictionary: &Dictionary) -> Option<Mixing> {
        if matches!(p, rdfs::DOMAIN | rdfs::RANGE) && self.annotation_properties.contains(s.0) {
            return None;
        } else if s == owl::NAMED_INDIVIDUAL || o == owl::NAMED_INDIVIDUAL {
            return Some(Mixing::Declaration);
        } else if is_syntax(s) || is_syntax(o) {
            return Some(Mixing::Vocabulary);
        }
        match p {
            rdfs::SUB_CLASS_OF
            | owl::EQUIVALENT_CLASS
            | owl::DISJOINT_WITH
            | owl::COMPLEMENT_OF => {
                let is_datatype =
                    [s, o].map(|term| self.is_special(term) && self.datatypes.contains(term.0));
                let is_definition = p == owl::EQUIVALENT_CLASS && is_datatype == [true; 2];
                (is_datatype.contains(&true) && !is_definition).then_some(Mixing::Datatypes)
            }
            rdfs::SUB_PROPERTY_OF
            | owl::EQUIVALENT_PROPERTY
            | owl::INVERSE_OF
            | owl::PROPERTY_DISJOINT_WITH => {
                // A blank node here is the inverse of an object property.
                let [s, o] = [s, o].map(|term| match dictionary.kind(term) {
                    TermKind::Blank => owl::TOP_OBJECT_PROPERTY,
                    _ => term,
                });
                match (self.property_sort(s), self.property_sort(o)) {
                    (Some(_), Some(_)) => self.between_properties([s, p, o]),
                    _ => Some(Mixing::Properties),
                }
            }
            _ => self.mixing(triple),
        }
    }

    /// Whether a declared class is an enumeration of literals, or a union or an intersection of
    /// datatypes.
    fn builds_a_class_of_data(&self, input: &Tables, dictionary: &Dictionary) -> bool {
        let objects = |subject, predicate| {
            let run = input.predicates.get(&predicate);
            run.into_iter()
                .flat_map(move |run| run.by(Side::Subject).with_first(subject))
                .map(|pair| pair.second())
        };
        let is_data = |term: TermId| {
            dictionary.kind(term) == TermKind::Literal || self.datatypes.contains(term.0)
        };
        let members = input
            .predicates
            .get(&rdf::FIRST)
            .map(|run| run.terms(Side::Object));
        if !members.into_iter().flatten().map(TermId).any(is_data) {
            return false;
        }
        let definitions = CONNECTIVES
            .into_iter()
            .flat_map(|connective| pairs(input, connective));
        let mut cells: Vec<TermId> = definitions
            .filter(|[class, _]| self.classes.contains(class.0))
            .map(|[_, list]| list)
            .collect();
        let mut seen = HashSet::default();
        while let Some(cell) = cells.pop() {
            if objects(cell, rdf::FIRST).any(is_data) {
                return true;
            }
            cells.extend(objects(cell, rdf::REST).filter(|&next| seen.insert(next)));
        }
        false
    }
}

/// Whether the term is of the vocabulary and is no class, datatype or property of OWL 2 DL.
fn is_syntax(term: TermId) -> bool {
    let is_datatype = matches!(term, rdf::LANG_STRING | rdf::HTML);
    vocab::contains(term) && built_in(term).is_none() && !is_datatype
}
