//! The clauses that are axioms (sections 5.2 to 5.5 of the specification).

use super::clauses::{Clause, Frame, FrameKind, Qualifiers, words};
use super::translator::{Translator, Unread};
use crate::io::InputError;
use crate::io::read::structural::form::{Form, Item, look_up};

/// The qualifiers that change an axiom. All others annotate it.
#[rustfmt::skip]
pub(super) const LOGICAL_QUALIFIERS: [&str; 9] = [
    "cardinality", "minCardinality", "maxCardinality", "min_cardinality", "max_cardinality",
    "all_some", "all_only", "gci_relation", "gci_filler",
];

/// The tags that state an axiom in some kind of frame. A line that has one, or no tag, is never
/// just an annotation.
#[rustfmt::skip]
const LOGICAL_TAGS: [&str; 14] = [
    "", "is_a", "relationship", "intersection_of", "union_of", "equivalent_to", "disjoint_from",
    "instance_of", "domain", "range", "inverse_of", "transitive_over", "holds_over_chain",
    "equivalent_to_chain",
];

const CHARACTERISTICS: [(&str, &str); 6] = [
    ("is_transitive", "TransitiveObjectProperty"),
    ("is_symmetric", "SymmetricObjectProperty"),
    ("is_asymmetric", "AsymmetricObjectProperty"),
    ("is_reflexive", "ReflexiveObjectProperty"),
    ("is_functional", "FunctionalObjectProperty"),
    ("is_inverse_functional", "InverseFunctionalObjectProperty"),
];

fn qualifier<'a>(qualifiers: &Qualifiers<'a>, names: &[&str]) -> Option<&'a str> {
    qualifiers
        .iter()
        .find(|(name, _)| names.contains(name))
        .map(|(_, value)| *value)
}

impl Translator<'_, '_, '_> {
    /// Translates a clause of the frame with this id, and returns whether it was a logical one.
    pub(super) fn logical_clause(
        &mut self,
        kind: FrameKind,
        id: &str,
        subject: &Item,
        clause: &Clause<'_>,
    ) -> Result<bool, Unread> {
        let (value, qualifiers) = clause.parts();
        let characteristic = look_up(&CHARACTERISTICS, clause.tag);
        if !LOGICAL_TAGS.contains(&clause.tag) && (characteristic.is_none() || value == "false") {
            return Ok(false);
        }
        let subject = subject.clone();
        let is_annotation = kind == FrameKind::Typedef && self.ids.relation(id).is_annotation;
        let axiom = match (kind, clause.tag, &words(value)[..]) {
            (_, "relationship", &[relation, target])
                if self.ids.relation(relation).is_annotation =>
            {
                let property = self.relation(relation);
                let value = Item::Iri(self.relation_iri(target));
                Form::new("AnnotationAssertion", [property, subject, value])
            }
            (FrameKind::Term, "intersection_of" | "union_of", _) => return Ok(true),
            (FrameKind::Term, tag, ids) => self
                .class_axiom(subject, tag, ids, &qualifiers)
                .ok_or(Unread::Axiom)?,
            (FrameKind::Typedef, "is_a", &[parent]) if is_annotation => {
                let parent = self.entity("AnnotationProperty", self.relation_iri(parent));
                Form::new("SubAnnotationPropertyOf", [subject, parent])
            }
            // OWL has no axiom for these.
            (FrameKind::Typedef, tag, [_, ..])
                if is_annotation
                    || matches!(tag, "relationship" | "intersection_of" | "union_of") =>
            {
                return Ok(false);
            }
            (FrameKind::Typedef, _, ["true"]) if let Some(axiom) = characteristic => {
                Form::new(axiom, [subject])
            }
            (FrameKind::Typedef, tag, ids) => self
                .relation_axiom(subject, tag, ids)
                .ok_or(Unread::Axiom)?,
            (FrameKind::Instance, "instance_of", &[class]) => {
                Form::new("ClassAssertion", [self.class(class), subject])
            }
            (FrameKind::Instance, "relationship", &[relation, target]) => Form::new(
                "ObjectPropertyAssertion",
                [self.relation(relation), subject, self.individual(target)],
            ),
            (FrameKind::Instance, ..) => return Err(Unread::Axiom),
        };
        let annotations = self.qualifier_annotations(&qualifiers);
        self.add(axiom.annotated(annotations));
        Ok(true)
    }

    fn class_axiom(
        &mut self,
        class: Item,
        tag: &str,
        ids: &[&str],
        qualifiers: &Qualifiers<'_>,
    ) -> Option<Form> {
        // With these two the axiom is only about those members of the class that have the relation.
        let class = match (
            qualifier(qualifiers, &["gci_relation"]),
            qualifier(qualifiers, &["gci_filler"]),
        ) {
            (Some(relation), Some(filler)) => Item::form(
                "ObjectIntersectionOf",
                [class, self.restriction(relation, filler, &Vec::new())?],
            ),
            (None, None) => class,
            _ => return None,
        };
        Some(match (tag, ids) {
            ("is_a", &[parent]) => Form::new("SubClassOf", [class, self.class(parent)]),
            ("relationship", &[relation, target]) => Form::new(
                "SubClassOf",
                [class, self.restriction(relation, target, qualifiers)?],
            ),
            ("equivalent_to", &[other]) => {
                Form::new("EquivalentClasses", [class, self.class(other)])
            }
            ("disjoint_from", &[other]) => Form::new("DisjointClasses", [class, self.class(other)]),
            _ => return None,
        })
    }

    fn relation_axiom(&mut self, relation: Item, tag: &str, ids: &[&str]) -> Option<Form> {
        let below = |chain: [Item; 2]| {
            Form::new(
                "SubObjectPropertyOf",
                [Item::form("ObjectPropertyChain", chain), relation.clone()],
            )
        };
        let (axiom, other) = match (tag, ids) {
            // OWL cannot say that a relation is below a chain, so only one half of the equivalence
            // is kept.
            ("holds_over_chain" | "equivalent_to_chain", &[first, second]) => {
                return Some(below([self.relation(first), self.relation(second)]));
            }
            ("transitive_over", &[second]) => {
                return Some(below([relation.clone(), self.relation(second)]));
            }
            ("domain", &[class]) => ("ObjectPropertyDomain", self.class(class)),
            ("range", &[class]) => ("ObjectPropertyRange", self.class(class)),
            ("is_a", &[other]) => ("SubObjectPropertyOf", self.relation(other)),
            ("inverse_of", &[other]) => ("InverseObjectProperties", self.relation(other)),
            ("equivalent_to", &[other]) => ("EquivalentObjectProperties", self.relation(other)),
            ("disjoint_from", &[other]) => ("DisjointObjectProperties", self.relation(other)),
            _ => return None,
        };
        Some(Form::new(axiom, [relation, other]))
    }

    /// A term's `intersection_of` clauses are one axiom, as are its `union_of` clauses. With an
    /// operand left out it would say something else, so a malformed one costs the axiom.
    pub(super) fn definitions(
        &mut self,
        class: &Item,
        frame: &Frame<'_>,
    ) -> Result<(), InputError> {
        for (tag, expression) in [
            ("intersection_of", "ObjectIntersectionOf"),
            ("union_of", "ObjectUnionOf"),
        ] {
            let (mut operands, mut annotations) = (Vec::new(), Vec::new());
            for clause in frame.all(tag) {
                let (value, qualifiers) = clause.parts();
                let operand = match words(value)[..] {
                    [class] => Some(self.class(class)),
                    [relation, target] => self.restriction(relation, target, &qualifiers),
                    _ => None,
                };
                self.finish(clause, operand.as_ref().map(drop).ok_or(Unread::Axiom))?;
                operands.push(operand);
                annotations.extend(self.qualifier_annotations(&qualifiers));
            }
            let definition = match operands.into_iter().collect::<Option<Vec<Item>>>() {
                Some(mut operands) if operands.len() == 1 => operands.remove(0),
                Some(operands) if !operands.is_empty() => Item::form(expression, operands),
                _ => continue,
            };
            self.add(
                Form::new("EquivalentClasses", [class.clone(), definition]).annotated(annotations),
            );
            self.flush(frame.line)?;
        }
        Ok(())
    }

    /// The class expression for a relation and its target, as the qualifiers have it. `None` if a
    /// number is none.
    fn restriction(
        &mut self,
        relation: &str,
        target: &str,
        qualifiers: &Qualifiers<'_>,
    ) -> Option<Item> {
        let number = |names: &[&str]| {
            qualifier(qualifiers, names)
                .map(str::parse::<u64>)
                .transpose()
                .ok()
        };
        let exactly = number(&["cardinality"])?;
        let least = number(&["minCardinality", "min_cardinality"])?;
        let most = number(&["maxCardinality", "max_cardinality"])?;
        let is = |name| qualifier(qualifiers, &[name]) == Some("true");

        let (property, class) = (self.relation(relation), self.class(target));
        let filled = |name: &'static str, filler: &Item| {
            Item::form(name, [property.clone(), filler.clone()])
        };
        let counted = |name: &'static str, n: u64| {
            Item::form(
                name,
                [Item::Number(n.to_string()), property.clone(), class.clone()],
            )
        };
        let both = |first, second| Item::form("ObjectIntersectionOf", [first, second]);
        Some(match (exactly, least, most) {
            (Some(n @ 1..), ..) => counted("ObjectExactCardinality", n),
            (Some(0), ..) | (_, _, Some(0)) => filled(
                "ObjectAllValuesFrom",
                &Item::form("ObjectComplementOf", [class.clone()]),
            ),
            (_, Some(least), Some(most)) => both(
                counted("ObjectMinCardinality", least),
                counted("ObjectMaxCardinality", most),
            ),
            (_, Some(least), None) => counted("ObjectMinCardinality", least),
            (_, None, Some(most)) => counted("ObjectMaxCardinality", most),
            _ if is("all_only") && is("all_some") => both(
                filled("ObjectSomeValuesFrom", &class),
                filled("ObjectAllValuesFrom", &class),
            ),
            _ if is("all_only") => filled("ObjectAllValuesFrom", &class),
            _ if self.ids.relation(relation).is_class_level => {
                filled("ObjectHasValue", &self.individual(target))
            }
            _ => filled("ObjectSomeValuesFrom", &class),
        })
    }
}
