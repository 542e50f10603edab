//! The triples of each kind of axiom.

use oxrdf::{Term, Triple};

use super::{Mapped, Mapping, Node, look_up, misshapen, split_annotations};
use crate::io::read::structural::form::{Form, Item, standard};
use crate::stack::with_room;

/// The axioms that are one triple from their first argument to their second.
const LINKS: [(&str, &str); 12] = [
    ("SubClassOf", "rdfs:subClassOf"),
    ("SubObjectPropertyOf", "rdfs:subPropertyOf"),
    ("SubDataPropertyOf", "rdfs:subPropertyOf"),
    ("SubAnnotationPropertyOf", "rdfs:subPropertyOf"),
    ("ObjectPropertyDomain", "rdfs:domain"),
    ("DataPropertyDomain", "rdfs:domain"),
    ("AnnotationPropertyDomain", "rdfs:domain"),
    ("ObjectPropertyRange", "rdfs:range"),
    ("DataPropertyRange", "rdfs:range"),
    ("AnnotationPropertyRange", "rdfs:range"),
    ("InverseObjectProperties", "owl:inverseOf"),
    ("DatatypeDefinition", "owl:equivalentClass"),
];

/// Those that link each argument to the next.
const CHAINS: [(&str, &str); 4] = [
    ("EquivalentClasses", "owl:equivalentClass"),
    ("EquivalentObjectProperties", "owl:equivalentProperty"),
    ("EquivalentDataProperties", "owl:equivalentProperty"),
    ("SameIndividual", "owl:sameAs"),
];

/// Those that are one triple if they have two arguments, and otherwise a node of a class.
const GROUPS: [(&str, [&str; 2]); 4] = [
    (
        "DisjointClasses",
        ["owl:disjointWith", "owl:AllDisjointClasses"],
    ),
    (
        "DisjointObjectProperties",
        ["owl:propertyDisjointWith", "owl:AllDisjointProperties"],
    ),
    (
        "DisjointDataProperties",
        ["owl:propertyDisjointWith", "owl:AllDisjointProperties"],
    ),
    (
        "DifferentIndividuals",
        ["owl:differentFrom", "owl:AllDifferent"],
    ),
];

/// Those that link their first argument to the list of the others.
const LISTS: [(&str, &str); 2] = [
    ("DisjointUnion", "owl:disjointUnionOf"),
    ("HasKey", "owl:hasKey"),
];

const CHARACTERISTICS: [(&str, &str); 8] = [
    ("FunctionalObjectProperty", "owl:FunctionalProperty"),
    ("FunctionalDataProperty", "owl:FunctionalProperty"),
    (
        "InverseFunctionalObjectProperty",
        "owl:InverseFunctionalProperty",
    ),
    ("ReflexiveObjectProperty", "owl:ReflexiveProperty"),
    ("IrreflexiveObjectProperty", "owl:IrreflexiveProperty"),
    ("SymmetricObjectProperty", "owl:SymmetricProperty"),
    ("AsymmetricObjectProperty", "owl:AsymmetricProperty"),
    ("TransitiveObjectProperty", "owl:TransitiveProperty"),
];

const ENTITIES: [(&str, &str); 6] = [
    ("Class", "owl:Class"),
    ("Datatype", "rdfs:Datatype"),
    ("ObjectProperty", "owl:ObjectProperty"),
    ("DataProperty", "owl:DatatypeProperty"),
    ("AnnotationProperty", "owl:AnnotationProperty"),
    ("NamedIndividual", "owl:NamedIndividual"),
];

const NEGATIONS: [(&str, &str); 2] = [
    ("NegativeObjectPropertyAssertion", "owl:targetIndividual"),
    ("NegativeDataPropertyAssertion", "owl:targetValue"),
];

/// What an axiom's annotations are put on.
enum Main {
    Triples(Vec<Triple>),
    Node(Node),
}

impl Mapping<'_> {
    pub(super) fn annotated_axiom(&mut self, form: &Form) -> Mapped {
        let (annotations, arguments) = split_annotations(form);
        match self.main(&form.name, arguments)? {
            Some(Main::Triples(triples)) => {
                for triple in triples {
                    self.add_annotated(triple, "owl:Axiom", &annotations)?;
                }
                Ok(())
            }
            Some(Main::Node(node)) => self.annotate(&node, &annotations),
            None => Err(misshapen(form, "an axiom")),
        }
    }

    /// Adds all of an axiom but its main triples. `None` if no axiom has this shape.
    fn main(&mut self, name: &str, arguments: &[Item]) -> Mapped<Option<Main>> {
        let one = |subject: Node, predicate, object: Term| {
            Main::Triples(vec![Triple::new(subject, standard(predicate), object)])
        };
        Ok(Some(match (name, arguments) {
            ("Declaration", [Item::Form(entity)]) => {
                match (look_up(&ENTITIES, &entity.name), &entity.items[..]) {
                    (Some(class), [Item::Iri(iri)]) => {
                        one(iri.clone().into(), "rdf:type", standard(class).into())
                    }
                    _ => return Err(misshapen(entity, "an entity")),
                }
            }
            ("SubObjectPropertyOf", [Item::Form(chain), property])
                if chain.name == "ObjectPropertyChain" =>
            {
                let (property, links) = (self.node(property)?, self.list(&chain.items)?);
                one(property, "owl:propertyChainAxiom", links.into())
            }
            ("ClassAssertion", [class, member]) => {
                one(self.node(member)?, "rdf:type", self.node(class)?.into())
            }
            ("ObjectPropertyAssertion", [Item::Form(inverse), from, to])
                if inverse.name == "ObjectInverseOf" =>
            {
                let swapped = [&inverse.items[..], &[to.clone(), from.clone()]].concat();
                return with_room(|| self.main(name, &swapped));
            }
            (
                "ObjectPropertyAssertion" | "DataPropertyAssertion" | "AnnotationAssertion",
                [Item::Iri(property), from, to],
            ) => Main::Triples(vec![Triple::new(
                self.node(from)?,
                property.clone(),
                self.term(to)?,
            )]),
            ("DLSafeRule", [Item::Form(body), Item::Form(head)])
                if body.name == "Body" && head.name == "Head" =>
            {
                Main::Node(self.rule(&body.items, &head.items)?)
            }
            (_, [from, to])
                if let Some(link) =
                    look_up(&LINKS, name).or(look_up(&GROUPS, name).map(|group| group[0])) =>
            {
                one(self.node(from)?, link, self.node(to)?.into())
            }
            (_, [_, ..]) if let Some([_, class]) = look_up(&GROUPS, name) => {
                let (group, members) = (self.typed_blank(class), self.list(arguments)?);
                self.add(&group, "owl:members", members);
                Main::Node(group)
            }
            (_, [_, ..]) if let Some(link) = look_up(&CHAINS, name) => {
                let pairs = arguments.windows(2).map(|pair| {
                    let (from, to) = (self.node(&pair[0])?, self.node(&pair[1])?);
                    Ok(Triple::new(from, standard(link), to))
                });
                Main::Triples(pairs.collect::<Mapped<_>>()?)
            }
            (_, [first, others @ ..]) if let Some(link) = look_up(&LISTS, name) => {
                one(self.node(first)?, link, self.list(others)?.into())
            }
            (_, [property]) if let Some(class) = look_up(&CHARACTERISTICS, name) => {
                one(self.node(property)?, "rdf:type", standard(class).into())
            }
            (_, [property, from, to]) if let Some(target) = look_up(&NEGATIONS, name) => {
                let negation = self.typed_blank("owl:NegativePropertyAssertion");
                let links = [
                    ("owl:sourceIndividual", from),
                    ("owl:assertionProperty", property),
                    (target, to),
                ];
                self.describe(&negation, links)?;
                Main::Node(negation)
            }
            _ => return Ok(None),
        }))
    }
}
