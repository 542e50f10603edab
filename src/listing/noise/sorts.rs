//! The derived triples that mix what OWL 2 DL keeps apart: classes and datatypes, the three kinds
//! of property, an ontology's names and OWL's own.
//!
//! In OWL 2 Full a datatype is a class and a declaration is a membership, so even an OWL 2 DL
//! ontology entails `:Age rdfs:subClassOf xsd:int` or `:Size rdfs:subClassOf owl:NamedIndividual`.
//! Written out, those break every tool for OWL 2 DL. They are noise as long as the input keeps to
//! its declarations; once it has such a triple of its own, it means them, and all of that kind are
//! shown. A name that is not declared is never held to a sort.

use std::ops::ControlFlow;

use foldhash::{HashMap, HashSet};
use roaring::RoaringBitmap;

use super::is_bare_class;
use crate::direct::model::EntityKind;
use crate::direct::read::vocabulary::built_in;
use crate::engine::Closure;
use crate::graph::vocab::{self, owl, rdf, rdfs};
use crate::graph::{Dictionary, Side, Tables, TermId, TermKind, Triple};
use crate::rules::{Fact, TermClass};

/// A way to mix the sorts.
#[derive(Clone, Copy)]
enum Mixing {
    /// `owl:NamedIndividual` is used as a class.
    Declaration,
    /// Any other part of the syntax of RDFS or OWL is used as a class, a property or an individual.
    /// Anything may follow.
    Vocabulary,
    /// A datatype is used as a class, or a class as a datatype.
    Datatypes,
    /// A property is used as one of another kind.
    Properties,
    /// A property that includes a chain has a characteristic that only a simple one may have.
    Chains,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum ClassSort {
    Class,
    Datatype,
    Reserved,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum PropertySort {
    Object,
    Data,
    Annotation,
}

/// The predicates for which [`Sorts::mixing`] can find a fault, beside `rdf:type`.
const AXIOMS: [TermId; 10] = [
    rdfs::SUB_CLASS_OF,
    owl::EQUIVALENT_CLASS,
    owl::DISJOINT_WITH,
    owl::COMPLEMENT_OF,
    rdfs::DOMAIN,
    rdfs::RANGE,
    rdfs::SUB_PROPERTY_OF,
    owl::EQUIVALENT_PROPERTY,
    owl::INVERSE_OF,
    owl::PROPERTY_DISJOINT_WITH,
];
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

/// What the input declares each name to be, and how it keeps to that.
#[derive(Default)]
pub(in crate::listing) struct Sorts {
    classes: RoaringBitmap,
    datatypes: RoaringBitmap,
    /// The greatest of the datatypes and the vocabulary. It spares most triples a look-up.
    last_special: TermId,
    object_properties: RoaringBitmap,
    data_properties: RoaringBitmap,
    annotation_properties: RoaringBitmap,
    /// The properties that are or include a transitive property or a chain.
    non_simple: RoaringBitmap,
    /// The domains and ranges of annotation properties that are no classes. Under OWL 2 DL they say
    /// nothing.
    annotation_types: Vec<AnnotationType>,
    /// Their stated domains and ranges.
    annotation_classes: RoaringBitmap,
    /// For each [`Mixing`], whether the input has it.
    is_meant: [bool; 5],
}

#[derive(Clone, Copy, PartialEq, Eq)]
struct AnnotationType {
    property: TermId,
    is_range: bool,
    class: TermId,
}

/// The names whose membership of `owl:Class` or `owl:ObjectProperty` does not go without saying.
#[derive(Clone, Default, PartialEq)]
pub(in crate::listing) struct Declarations {
    classes: RoaringBitmap,
    object_properties: RoaringBitmap,
}

impl Declarations {
    /// Those of a bare class; `None` if there are none.
    #[inline]
    pub fn of(&self, class: TermId) -> Option<&RoaringBitmap> {
        match class {
            owl::CLASS => Some(&self.classes),
            owl::OBJECT_PROPERTY => Some(&self.object_properties),
            _ => None,
        }
        .filter(|names| !names.is_empty())
    }
}

impl Sorts {
    /// `input` has the schema too. A rule of the user's may conclude anything, and mean it.
    pub fn of(
        input: &Tables,
        closure: &Closure,
        dictionary: &Dictionary,
        has_own_rules: bool,
    ) -> Self {
        let declared = |class, kind| {
            let mut all: RoaringBitmap = vocab::terms()
                .filter(|&term| built_in(term) == Some(kind))
                .map(|term| term.0)
                .collect();
            all.extend(
                input
                    .classes
                    .get(&class)
                    .into_iter()
                    .flatten()
                    .filter(|&id| !vocab::contains(TermId(id))),
            );
            all
        };
        let mut sorts = Self {
            classes: declared(owl::CLASS, EntityKind::Class),
            datatypes: declared(rdfs::DATATYPE, EntityKind::Datatype),
            object_properties: declared(owl::OBJECT_PROPERTY, EntityKind::ObjectProperty),
            data_properties: declared(owl::DATATYPE_PROPERTY, EntityKind::DataProperty),
            annotation_properties: declared(
                owl::ANNOTATION_PROPERTY,
                EntityKind::AnnotationProperty,
            ),
            non_simple: non_simple(input),
            ..Self::default()
        };
        sorts.datatypes.extend([rdf::LANG_STRING.0, rdf::HTML.0]);
        // The range of an annotation property may be a datatype outside the map, such as
        // `xsd:date`, with no declaration.
        let is_of_xsd = |&class: &TermId| {
            dictionary
                .iri(class)
                .is_some_and(|iri| iri.starts_with(vocab::NAMESPACES[3].1))
        };
        sorts.datatypes.extend(
            pairs(input, rdfs::RANGE)
                .map(|[_, class]| class)
                .filter(is_of_xsd)
                .map(|class| class.0),
        );
        let last_reserved = vocab::terms().last().unwrap_or_default();
        sorts.last_special = sorts
            .datatypes
            .max()
            .map_or(last_reserved, |id| last_reserved.max(TermId(id)));
        sorts.annotation_types = sorts.annotation_types(closure);
        let axioms = pairs(input, rdfs::DOMAIN).chain(pairs(input, rdfs::RANGE));
        let of_annotations = axioms.filter(|[property, _]| {
            sorts.property_sort(*property) == Some(PropertySort::Annotation)
        });
        sorts.annotation_classes = of_annotations.map(|[_, class]| class.0).collect();
        sorts.is_meant = sorts.mixings_in(input, dictionary);
        sorts.is_meant[Mixing::Vocabulary as usize] |= has_own_rules;
        sorts
    }

    /// Whether a derived triple mixes the sorts in a way that the input does not.
    #[inline]
    pub fn has(&self, triple @ [s, p, o]: Triple, stated: &Tables) -> bool {
        if !vocab::contains(p) {
            return false;
        }
        let is_open = self.is_meant[Mixing::Vocabulary as usize];
        match self.mixing(triple) {
            Some(Mixing::Declaration) => !self.is_meant[Mixing::Declaration as usize],
            Some(mixing) => !is_open && !self.is_meant[mixing as usize],
            None => p == rdf::TYPE && !is_open && self.is_typed_by_annotation(s, o, stated),
        }
    }

    /// Whether asserting or removing the triple may change [`Sorts::of`].
    pub fn may_rest_on([s, p, o]: Triple) -> bool {
        match p {
            rdf::TYPE => {
                vocab::contains(s)
                    || vocab::contains(o) && !matches!(o, owl::NAMED_INDIVIDUAL | owl::THING)
            }
            rdf::FIRST | rdf::REST | owl::PROPERTY_CHAIN_AXIOM => true,
            _ => {
                AXIOMS.contains(&p)
                    || CONNECTIVES.contains(&p)
                    || OPERANDS.contains(&p) && has_syntax([s, o])
            }
        }
    }

    /// Whether the triple is an annotation that decides if another triple is noise.
    pub fn is_typing_annotation(&self, [s, p, o]: Triple, dictionary: &Dictionary) -> bool {
        let is_typed = |given: &AnnotationType| {
            dictionary.kind(if given.is_range { o } else { s }) != TermKind::Literal
        };
        self.annotation_types
            .iter()
            .any(|given| given.property == p && is_typed(given))
    }

    /// Whether both say the same of every triple over the first `terms` terms.
    pub fn agrees_with(&self, other: &Self, terms: usize) -> bool {
        let is_old = |id: u32| (id as usize) < terms;
        let is_alike =
            |set: fn(&Self) -> &RoaringBitmap| !(set(self) ^ set(other)).min().is_some_and(is_old);
        self.is_meant == other.is_meant
            && self.annotation_types == other.annotation_types
            && is_alike(|sorts| &sorts.classes)
            && is_alike(|sorts| &sorts.datatypes)
            && is_alike(|sorts| &sorts.object_properties)
            && is_alike(|sorts| &sorts.data_properties)
            && is_alike(|sorts| &sorts.annotation_properties)
            && is_alike(|sorts| &sorts.non_simple)
    }

    /// The declarations that the input lacks, and that its closure needs to be OWL 2 DL.
    ///
    /// A name that is the same individual as a class or a property inherits its axioms. And the
    /// domain or range of an annotation property, which may be any IRI, gets members.
    pub fn missing_declarations(&self, closure: &Closure) -> Declarations {
        let equality = closure.equality();
        let named = closure.terms_of(TermClass::Named);
        let aliases = |declared: &RoaringBitmap| -> RoaringBitmap {
            let merged = declared
                .iter()
                .map(|id| equality.find(TermId(id)))
                .filter(|&term| equality.size(term) > 1);
            let merged: RoaringBitmap = merged.map(|term| term.0).collect();
            merged
                .iter()
                .flat_map(|id| equality.names(TermId(id)))
                .map(|name| name.0)
                .collect()
        };
        Declarations {
            classes: ((aliases(&self.classes) | &self.annotation_classes) & named)
                - &self.classes
                - &self.datatypes,
            object_properties: (aliases(&self.object_properties) & named)
                - &self.object_properties
                - &self.data_properties
                - &self.annotation_properties,
        }
    }

    /// Whether the term is a datatype or of the vocabulary. Between other classes nothing is mixed.
    #[inline]
    fn is_special(&self, term: TermId) -> bool {
        term <= self.last_special && (vocab::contains(term) || self.datatypes.contains(term.0))
    }

    /// A name that is declared as both has no sort.
    fn class_sort(&self, term: TermId) -> Option<ClassSort> {
        match (
            self.classes.contains(term.0),
            self.datatypes.contains(term.0),
        ) {
            (true, false) => Some(ClassSort::Class),
            (false, true) => Some(ClassSort::Datatype),
            _ => vocab::contains(term).then_some(ClassSort::Reserved),
        }
    }

    fn property_sort(&self, term: TermId) -> Option<PropertySort> {
        match [
            &self.object_properties,
            &self.data_properties,
            &self.annotation_properties,
        ]
        .map(|all| all.contains(term.0))
        {
            [true, false, false] => Some(PropertySort::Object),
            [false, true, false] => Some(PropertySort::Data),
            [false, false, true] => Some(PropertySort::Annotation),
            _ => None,
        }
    }

    /// Why the triple is no axiom of OWL 2 DL under the declarations.
    #[inline]
    fn mixing(&self, [s, p, o]: Triple) -> Option<Mixing> {
        match p {
            rdf::TYPE if vocab::contains(o) => self.in_characteristic(s, o),
            rdf::TYPE => vocab::contains(s).then_some(Mixing::Vocabulary),
            rdfs::SUB_CLASS_OF
            | owl::EQUIVALENT_CLASS
            | owl::DISJOINT_WITH
            | owl::COMPLEMENT_OF => self.between_classes(s, o),
            rdfs::DOMAIN | rdfs::RANGE => self.in_domain_or_range([s, p, o]),
            rdfs::SUB_PROPERTY_OF
            | owl::EQUIVALENT_PROPERTY
            | owl::INVERSE_OF
            | owl::PROPERTY_DISJOINT_WITH => self.between_properties([s, p, o]),
            _ => None,
        }
    }

    fn between_classes(&self, first: TermId, second: TermId) -> Option<Mixing> {
        if first == owl::NAMED_INDIVIDUAL || second == owl::NAMED_INDIVIDUAL {
            return Some(Mixing::Declaration);
        }
        if !self.is_special(first) && !self.is_special(second) {
            return None;
        }
        match (self.class_sort(first)?, self.class_sort(second)?) {
            (ClassSort::Class, ClassSort::Class) => None,
            (ClassSort::Reserved, _) | (_, ClassSort::Reserved) => Some(Mixing::Vocabulary),
            _ => Some(Mixing::Datatypes),
        }
    }

    fn in_domain_or_range(&self, [property, predicate, class]: Triple) -> Option<Mixing> {
        let wanted = match self.property_sort(property) {
            Some(PropertySort::Annotation) => return None,
            _ if class == owl::NAMED_INDIVIDUAL => return Some(Mixing::Declaration),
            _ if property == owl::TOP_DATA_PROPERTY => return Some(Mixing::Properties),
            Some(PropertySort::Data) if predicate == rdfs::RANGE => ClassSort::Datatype,
            Some(_) => ClassSort::Class,
            None => return None,
        };
        match self.class_sort(class)? {
            ClassSort::Reserved => Some(Mixing::Vocabulary),
            sort => (sort != wanted).then_some(Mixing::Datatypes),
        }
    }

    fn between_properties(&self, [first, predicate, second]: Triple) -> Option<Mixing> {
        let is_allowed = match (self.property_sort(first)?, self.property_sort(second)?) {
            (PropertySort::Object, PropertySort::Object) => true,
            (PropertySort::Data, PropertySort::Data) => {
                predicate != owl::INVERSE_OF && first != owl::TOP_DATA_PROPERTY
            }
            (PropertySort::Annotation, PropertySort::Annotation) => {
                predicate == rdfs::SUB_PROPERTY_OF
            }
            _ => false,
        };
        (!is_allowed).then_some(Mixing::Properties)
    }

    fn in_characteristic(&self, property: TermId, class: TermId) -> Option<Mixing> {
        let needs_simple = match class {
            owl::FUNCTIONAL_PROPERTY
            | owl::INVERSE_FUNCTIONAL_PROPERTY
            | owl::IRREFLEXIVE_PROPERTY
            | owl::ASYMMETRIC_PROPERTY => true,
            owl::REFLEXIVE_PROPERTY | owl::SYMMETRIC_PROPERTY | owl::TRANSITIVE_PROPERTY => false,
            _ => return None,
        };
        match self.property_sort(property)? {
            PropertySort::Object => {
                (needs_simple && self.non_simple.contains(property.0)).then_some(Mixing::Chains)
            }
            PropertySort::Data if class == owl::FUNCTIONAL_PROPERTY => None,
            _ => Some(Mixing::Properties),
        }
    }

    #[inline]
    fn is_typed_by_annotation(&self, term: TermId, class: TermId, stated: &Tables) -> bool {
        if !self.is_special(class) {
            return false;
        }
        self.annotation_types
            .iter()
            .filter(|given| given.class == class)
            .any(|given| {
                let side = if given.is_range {
                    Side::Object
                } else {
                    Side::Subject
                };
                stated
                    .predicates
                    .get(&given.property)
                    .is_some_and(|run| !run.by(side).with_first(term).is_empty())
            })
    }

    fn annotation_types(&self, closure: &Closure) -> Vec<AnnotationType> {
        let mut found = Vec::new();
        for property in self
            .annotation_properties
            .iter()
            .map(TermId)
            .chain([owl::IMPORTS, owl::VERSION_IRI])
        {
            for predicate in [rdfs::DOMAIN, rdfs::RANGE] {
                let pattern =
                    Fact::graph([closure.equality().find(property), predicate, TermId::NONE]);
                let _ = closure.facts().each(pattern, &mut |[.., class]| {
                    let is_no_class = matches!(
                        self.class_sort(class),
                        Some(ClassSort::Datatype | ClassSort::Reserved)
                    );
                    if is_no_class && !is_bare_class(class) && class != owl::NAMED_INDIVIDUAL {
                        found.push(AnnotationType {
                            property,
                            is_range: predicate == rdfs::RANGE,
                            class,
                        });
                    }
                    ControlFlow::Continue(())
                });
            }
        }
        found.sort_unstable_by_key(|given| (given.property, given.is_range, given.class));
        found
    }

    fn mixings_in(&self, input: &Tables, dictionary: &Dictionary) -> [bool; 5] {
        let mut found = [false; 5];
        let mut note = |mixing: Mixing| found[mixing as usize] = true;
        for predicate in AXIOMS.into_iter().chain(OPERANDS) {
            for [s, o] in pairs(input, predicate) {
                if let Some(mixing) = self.stated_mixing([s, predicate, o], dictionary) {
                    note(mixing);
                }
            }
        }
        if self.builds_a_class_of_data(input, dictionary) {
            note(Mixing::Datatypes);
        }
        for (&class, members) in &input.classes {
            // The vocabulary has the least ids, and only a characteristic can be at fault for
            // another member.
            let is_characteristic = self.in_characteristic(rdfs::LABEL, class).is_some();
            for member in members
                .iter()
                .map(TermId)
                .take_while(|&term| is_characteristic || vocab::contains(term))
            {
                if let Some(mixing) = self.mixing([member, rdf::TYPE, class]) {
                    note(mixing);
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
        } else if has_syntax([s, o]) {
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
                let as_named = |term| {
                    if dictionary.kind(term) == TermKind::Blank {
                        owl::TOP_OBJECT_PROPERTY
                    } else {
                        term
                    }
                };
                let [s, o] = [s, o].map(as_named);
                let is_unsorted =
                    self.property_sort(s).is_none() || self.property_sort(o).is_none();
                if is_unsorted {
                    Some(Mixing::Properties)
                } else {
                    self.between_properties([s, p, o])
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

/// Whether one of the terms is of the vocabulary and is no class, datatype or property of OWL 2 DL.
fn has_syntax(terms: [TermId; 2]) -> bool {
    let is_datatype = |term| matches!(term, rdf::LANG_STRING | rdf::HTML);
    terms
        .into_iter()
        .any(|term| vocab::contains(term) && built_in(term).is_none() && !is_datatype(term))
}

fn pairs(input: &Tables, predicate: TermId) -> impl Iterator<Item = [TermId; 2]> {
    input
        .predicates
        .get(&predicate)
        .into_iter()
        .flat_map(|run| run.distinct())
        .map(|pair| [pair.first(), pair.second()])
}

/// Structural Specification, section 11.1. A property and its inverse are alike in this.
fn non_simple(input: &Tables) -> RoaringBitmap {
    let mut above: HashMap<TermId, Vec<TermId>> = HashMap::default();
    for predicate in [
        rdfs::SUB_PROPERTY_OF,
        owl::EQUIVALENT_PROPERTY,
        owl::INVERSE_OF,
    ] {
        for [first, second] in pairs(input, predicate) {
            above.entry(first).or_default().push(second);
            if predicate != rdfs::SUB_PROPERTY_OF {
                above.entry(second).or_default().push(first);
            }
        }
    }
    let mut pending = vec![owl::TOP_OBJECT_PROPERTY, owl::BOTTOM_OBJECT_PROPERTY];
    pending.extend(
        input
            .classes
            .get(&owl::TRANSITIVE_PROPERTY)
            .into_iter()
            .flatten()
            .map(TermId),
    );
    pending.extend(pairs(input, owl::PROPERTY_CHAIN_AXIOM).map(|[property, _]| property));
    let mut reached = RoaringBitmap::new();
    while let Some(property) = pending.pop() {
        if reached.insert(property.0) {
            pending.extend(above.remove(&property).unwrap_or_default());
        }
    }
    reached
}
