//! The classes for which a search must decide membership unasked.
//!
//! The rules recognise a member of an intersection, a union or an existential restriction by
//! themselves. They cannot recognise a member of, say, a complement or a universal restriction.
//! That matters only if something is said of the members beyond the definition, and then only for
//! terms that pass some guard that the rules can recognise.

use crate::datatypes::Parsed;
use crate::graph::vocab::{self, owl, rdf, rdfs};
use crate::graph::{TermId, Triple};
use crate::prover::context::base::Base;
use crate::prover::context::schema::{CHARACTERISTICS, Schema, is_cardinality};
use crate::prover::{ANY, Map, Set};

/// A fact's predicate, with its class or [`ANY`].
type Guard = (TermId, TermId);

/// By the kind of fact that calls for them, the classes to decide for its subject, each with the
/// answer to try first.
pub(in crate::prover) type Cuts = Map<Guard, Vec<(TermId, bool)>>;

const EVERYTHING: Guard = (rdf::TYPE, owl::THING);
const DATA: Guard = (rdf::TYPE, rdfs::LITERAL);

enum Shape {
    Union(Vec<TermId>),
    Intersection(Vec<TermId>),
    Some(TermId, TermId),
    /// Always recognised.
    Plain,
    /// Never recognised; a member passes the guard. It is made of these classes.
    Hidden(Guard, Vec<TermId>),
}

impl Shape {
    fn parts(&self) -> &[TermId] {
        match self {
            Self::Union(parts) | Self::Intersection(parts) | Self::Hidden(_, parts) => parts,
            Self::Some(_, filler) => std::slice::from_ref(filler),
            Self::Plain => &[],
        }
    }
}

/// Equivalent classes form a group, which one of them names.
#[derive(Default)]
struct Classes {
    groups: Map<TermId, TermId>,
    definitions: Map<TermId, Vec<(TermId, Shape)>>,
    /// For each group, those whose definitions have it as a part.
    users: Map<TermId, Vec<TermId>>,
}

/// Without OWL, the only question is which datatypes an unknown value is in.
pub(in crate::prover) fn for_datatypes(base: &Base<'_>) -> Cuts {
    let all: Vec<(TermId, bool)> = base
        .datatypes
        .iter()
        .map(|entry| (entry.0, false))
        .collect();
    base.datatypes
        .iter()
        .map(|entry| ((rdf::TYPE, entry.0), all.clone()))
        .collect()
}

pub(in crate::prover) fn for_axioms(
    base: &Base<'_>,
    schema: &mut Schema<'_>,
    axioms: &[Triple],
) -> Cuts {
    let mut classes = Classes::default();
    axioms
        .iter()
        .filter(|axiom| axiom[1] == owl::EQUIVALENT_CLASS)
        .for_each(|&[a, _, b]| classes.join(a, b));
    let (mut needed, mut seen) = (Vec::new(), Set::default());
    for &triple @ [s, p, o] in axioms.iter().filter(|&&axiom| seen.insert(axiom)) {
        shapes(base, schema, triple)
            .into_iter()
            .for_each(|shape| classes.define(s, shape));
        match p {
            rdfs::SUB_CLASS_OF if s != o && !matches!(o, owl::THING | rdfs::RESOURCE) => {
                needed.push(s)
            }
            owl::HAS_KEY => needed.push(s),
            // Membership of such a class is itself a pair of the property, as in Russell's paradox.
            owl::ON_PROPERTY if o == rdf::TYPE => needed.push(s),
            owl::DISJOINT_WITH => needed.extend([s, o]),
            owl::MEMBERS | owl::DISJOINT_UNION_OF => {
                needed.extend(members(schema, o).into_iter().flatten())
            }
            _ => {}
        }
    }
    needed.push(owl::NOTHING);
    for &(datatype, _) in &base.datatypes {
        classes.define(datatype, Shape::Hidden(DATA, Vec::new()));
    }
    CHARACTERISTICS.into_iter().for_each(|class| {
        classes.define(class, Shape::Hidden((rdf::TYPE, rdf::PROPERTY), Vec::new()))
    });
    needed.extend(
        classes
            .definitions
            .iter()
            .filter(|entry| entry.1.len() > 1)
            .map(|entry| *entry.0),
    );
    needed.extend(classes.circular());
    classes.cuts(needed)
}

fn members(schema: &mut Schema<'_>, list: TermId) -> Vec<Vec<TermId>> {
    schema
        .sequences(list)
        .iter()
        .map(|sequence| sequence.items.clone())
        .collect()
}

/// The definitions that a triple gives its subject.
fn shapes(base: &Base<'_>, schema: &mut Schema<'_>, [s, p, o]: Triple) -> Vec<Shape> {
    let each = |properties: Vec<TermId>, shape: &dyn Fn(TermId) -> Shape| {
        // The pairs of a property of the vocabulary are not all derived, so they cannot serve as
        // guards.
        let own = |property| {
            if vocab::contains(property) {
                Shape::Hidden(EVERYTHING, vec![o])
            } else {
                shape(property)
            }
        };
        properties.into_iter().map(own).collect()
    };
    let properties = |schema: &Schema<'_>| schema.objects(s, owl::ON_PROPERTY);
    let needs_a_value = || {
        !matches!(p, owl::MAX_CARDINALITY | owl::MAX_QUALIFIED_CARDINALITY)
            && matches!(base.parse(o), Some(Parsed::Value(value)) if value.as_count() > Some(0))
    };
    match p {
        owl::UNION_OF | owl::DISJOINT_UNION_OF => {
            members(schema, o).into_iter().map(Shape::Union).collect()
        }
        owl::INTERSECTION_OF => members(schema, o)
            .into_iter()
            .map(Shape::Intersection)
            .collect(),
        owl::ONE_OF => vec![Shape::Plain],
        owl::COMPLEMENT_OF | owl::ALL_VALUES_FROM => vec![Shape::Hidden(EVERYTHING, vec![o])],
        owl::DATATYPE_COMPLEMENT_OF | owl::ON_DATATYPE => vec![Shape::Hidden(DATA, vec![o])],
        owl::SOME_VALUES_FROM => each(properties(schema), &|property| Shape::Some(property, o)),
        owl::HAS_VALUE | owl::HAS_SELF => each(properties(schema), &|_| Shape::Plain),
        _ if is_cardinality(p) && needs_a_value() => each(properties(schema), &|property| {
            Shape::Hidden((property, ANY), schema.objects(s, owl::ON_CLASS))
        }),
        _ if is_cardinality(p) => vec![Shape::Hidden(EVERYTHING, schema.objects(s, owl::ON_CLASS))],
        _ => Vec::new(),
    }
}

impl Classes {
    fn group(&mut self, class: TermId) -> TermId {
        let path: Vec<TermId> =
            std::iter::successors(Some(class), |class| self.groups.get(class).copied()).collect();
        let root = path[path.len() - 1];
        self.groups
            .extend(path[..path.len() - 1].iter().map(|&member| (member, root)));
        root
    }

    fn join(&mut self, a: TermId, b: TermId) {
        let (a, b) = (self.group(a), self.group(b));
        self.groups.extend((a != b).then_some((a.max(b), a.min(b))));
    }

    fn define(&mut self, class: TermId, mut shape: Shape) {
        let group = self.group(class);
        match &mut shape {
            Shape::Union(parts) | Shape::Intersection(parts) | Shape::Hidden(_, parts) => {
                parts.iter_mut().for_each(|part| *part = self.group(*part))
            }
            Shape::Some(_, filler) => *filler = self.group(*filler),
            Shape::Plain => {}
        }
        shape
            .parts()
            .iter()
            .for_each(|&part| self.users.entry(part).or_default().push(group));
        self.definitions
            .entry(group)
            .or_default()
            .push((class, shape));
    }

    /// The groups whose definitions lead back to themselves, or to another that does.
    fn circular(&self) -> Vec<TermId> {
        let defined_parts = |shapes: &[(TermId, Shape)]| {
            shapes
                .iter()
                .flat_map(|shape| shape.1.parts())
                .filter(|part| self.definitions.contains_key(part))
                .count()
        };
        let mut waiting: Map<TermId, usize> = self
            .definitions
            .iter()
            .map(|(&group, it)| (group, defined_parts(it)))
            .collect();
        let mut ready: Vec<TermId> = waiting
            .iter()
            .filter(|entry| *entry.1 == 0)
            .map(|entry| *entry.0)
            .collect();
        while let Some(group) = ready.pop() {
            waiting.remove(&group);
            for user in self.users.get(&group).into_iter().flatten() {
                if let Some(count) = waiting.get_mut(user) {
                    *count -= 1;
                    ready.extend((*count == 0).then_some(*user));
                }
            }
        }
        waiting.into_keys().collect()
    }

    /// The groups of which the rules can miss a member.
    fn hidden(&self) -> Set<TermId> {
        let is_hidden = |shapes: &[(TermId, Shape)]| {
            shapes
                .iter()
                .any(|shape| matches!(shape.1, Shape::Hidden(..)))
        };
        let mut open: Vec<TermId> = self
            .definitions
            .iter()
            .filter(|it| is_hidden(it.1))
            .map(|it| *it.0)
            .collect();
        let mut hidden: Set<TermId> = open.iter().copied().collect();
        while let Some(group) = open.pop() {
            open.extend(
                self.users
                    .get(&group)
                    .into_iter()
                    .flatten()
                    .filter(|&&user| hidden.insert(user)),
            );
        }
        hidden
    }

    fn cuts(mut self, needed: Vec<TermId>) -> Cuts {
        let mut needed: Vec<TermId> = needed.into_iter().map(|class| self.group(class)).collect();
        needed.sort_unstable();
        let (hidden, mut done, mut cuts) =
            (self.hidden(), Set::from_iter([owl::THING]), Cuts::default());
        while let Some(group) = needed.pop() {
            for (class, shape) in self
                .definitions
                .get(&group)
                .filter(|_| done.insert(group))
                .into_iter()
                .flatten()
            {
                let is_hidden = |part: &TermId| hidden.contains(part);
                let guard = match shape {
                    Shape::Hidden(guard, _) => *guard,
                    _ if !shape.parts().iter().any(is_hidden) => continue,
                    Shape::Some(property, _) => (*property, ANY),
                    Shape::Intersection(parts) => {
                        let guard = *parts
                            .iter()
                            .find(|part| !is_hidden(part))
                            .unwrap_or(&parts[0]);
                        needed.push(guard);
                        (rdf::TYPE, guard)
                    }
                    _ => {
                        needed.extend(shape.parts());
                        continue;
                    }
                };
                // Being in a class that everything may be in makes no witness; being outside it
                // does.
                cuts.entry(guard)
                    .or_default()
                    .push((*class, guard == EVERYTHING));
            }
        }
        cuts
    }
}
