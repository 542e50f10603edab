//! The classes for which a search must decide membership unasked. Such a decision is a *cut*.
//!
//! The rules recognise a member of an intersection, a union or an existential restriction by
//! themselves. They cannot recognise a member of, say, a complement or a universal restriction,
//! so such a class is *hidden*. That matters only if something is said of the members beyond the
//! definition, and then only for terms that pass some *guard* that the rules can recognise.

use super::base::Base;
use super::schema::Schema;
use super::vocabulary::{CHARACTERISTICS, is_cardinality, is_universal_class};
use crate::Limit;
use crate::graph::vocab::{self, owl, rdf, rdfs};
use crate::graph::{TermId, Triple};
use crate::prover::{ANY, Map, Set};

/// A fact's predicate, with its class or [`ANY`]. The subject of such a fact passes the guard.
type Guard = (TermId, TermId);

const EVERYTHING: Guard = (rdf::TYPE, owl::THING);
const DATA: Guard = (rdf::TYPE, rdfs::LITERAL);
const PROPERTIES: Guard = (rdf::TYPE, rdf::PROPERTY);

/// A class whose membership is to be decided.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Cut {
    pub class: TermId,
    /// The answer to try first.
    pub is_member: bool,
}

/// The cuts to make for each term that passes a guard.
pub(crate) type Cuts = Map<Guard, Vec<Cut>>;

/// How a definition makes a class of others.
enum Shape {
    Union(Vec<TermId>),
    Intersection(Vec<TermId>),
    Existential {
        property: TermId,
        filler: TermId,
    },
    /// Always recognised.
    Plain,
    /// Never recognised; a member passes the guard. It is made of these classes.
    Hidden(Guard, Vec<TermId>),
}

impl Shape {
    fn parts(&self) -> &[TermId] {
        match self {
            Self::Union(parts) | Self::Intersection(parts) | Self::Hidden(_, parts) => parts,
            Self::Existential { filler, .. } => std::slice::from_ref(filler),
            Self::Plain => &[],
        }
    }

    fn parts_mut(&mut self) -> &mut [TermId] {
        match self {
            Self::Union(parts) | Self::Intersection(parts) | Self::Hidden(_, parts) => parts,
            Self::Existential { filler, .. } => std::slice::from_mut(filler),
            Self::Plain => &mut [],
        }
    }
}

/// Equivalent classes form a *group*, which one of them names.
#[derive(Default)]
struct Classes {
    /// A union-find forest, without its roots.
    parents: Map<TermId, TermId>,
    /// For each group, its classes that have definitions. The parts of those are groups.
    definitions: Map<TermId, Vec<(TermId, Shape)>>,
    /// For each group, those whose definitions have it as a part.
    users: Map<TermId, Vec<TermId>>,
}

/// Without OWL, the only question is which datatypes an unknown value is in.
pub(super) fn for_datatypes(base: &Base<'_>) -> Cuts {
    let datatypes = || base.datatypes.iter().map(|&(id, _)| id);
    let is_member = false;
    let all: Vec<Cut> = datatypes().map(|class| Cut { class, is_member }).collect();
    datatypes()
        .map(|class| ((rdf::TYPE, class), all.clone()))
        .collect()
}

pub(super) fn for_axioms(
    base: &Base<'_>,
    schema: &mut Schema<'_>,
    axioms: &[Triple],
) -> Result<Cuts, Limit> {
    let mut classes = Classes::default();
    for &[s, p, o] in axioms {
        base.pacer.step()?;
        if p == owl::EQUIVALENT_CLASS {
            classes.join(s, o);
        }
    }
    // The classes of whose members something is said beyond one definition.
    let mut needed = vec![owl::NOTHING];
    let mut seen = Set::default();
    for &triple @ [s, p, o] in axioms.iter().filter(|&&axiom| seen.insert(axiom)) {
        base.pacer.step()?;
        for shape in shapes(base, schema, triple) {
            classes.define(s, shape);
        }
        match p {
            rdfs::SUB_CLASS_OF if s != o && !is_universal_class(o) => needed.push(s),
            owl::HAS_KEY => needed.push(s),
            // Membership of such a class is itself a pair of the property, as in Russell's paradox.
            owl::ON_PROPERTY if o == rdf::TYPE => needed.push(s),
            owl::DISJOINT_WITH => needed.extend([s, o]),
            owl::MEMBERS | owl::DISJOINT_UNION_OF => needed.extend(members(schema, o).flatten()),
            _ => {}
        }
    }
    for &(datatype, _) in &base.datatypes {
        classes.define(datatype, Shape::Hidden(DATA, Vec::new()));
    }
    for class in CHARACTERISTICS {
        classes.define(class, Shape::Hidden(PROPERTIES, Vec::new()));
    }
    for (&group, definitions) in &classes.definitions {
        if definitions.len() > 1 {
            needed.push(group);
        }
    }
    needed.extend(classes.circular());
    base.pacer.check()?;
    Ok(classes.cuts(needed))
}

/// The members along each path through the list.
fn members(schema: &mut Schema<'_>, list: TermId) -> impl Iterator<Item = Vec<TermId>> + use<> {
    let paths = schema.sequences(list);
    (0..paths.len()).map(move |at| paths[at].items.clone())
}

/// The definitions that a triple gives its subject.
fn shapes(base: &Base<'_>, schema: &mut Schema<'_>, [s, p, o]: Triple) -> Vec<Shape> {
    let for_each_property = |schema: &Schema<'_>, shape: &dyn Fn(TermId) -> Shape| {
        // The pairs of a property of the vocabulary are not all derived, so they cannot serve as
        // guards.
        let unless_reserved = |property| {
            if vocab::contains(property) {
                Shape::Hidden(EVERYTHING, vec![o])
            } else {
                shape(property)
            }
        };
        let properties = schema.objects(s, owl::ON_PROPERTY);
        properties.into_iter().map(unless_reserved).collect()
    };
    let needs_a_value = || {
        let is_upper_bound = matches!(p, owl::MAX_CARDINALITY | owl::MAX_QUALIFIED_CARDINALITY);
        !is_upper_bound && base.value(o).is_some_and(|it| it.as_count() > Some(0))
    };
    match p {
        owl::UNION_OF | owl::DISJOINT_UNION_OF => members(schema, o).map(Shape::Union).collect(),
        owl::INTERSECTION_OF => members(schema, o).map(Shape::Intersection).collect(),
        owl::ONE_OF => vec![Shape::Plain],
        owl::COMPLEMENT_OF | owl::ALL_VALUES_FROM => vec![Shape::Hidden(EVERYTHING, vec![o])],
        owl::DATATYPE_COMPLEMENT_OF | owl::ON_DATATYPE => vec![Shape::Hidden(DATA, vec![o])],
        owl::SOME_VALUES_FROM => for_each_property(schema, &|property| Shape::Existential {
            property,
            filler: o,
        }),
        owl::HAS_VALUE | owl::HAS_SELF => for_each_property(schema, &|_| Shape::Plain),
        _ if is_cardinality(p) && needs_a_value() => for_each_property(schema, &|property| {
            Shape::Hidden((property, ANY), schema.objects(s, owl::ON_CLASS))
        }),
        _ if is_cardinality(p) => vec![Shape::Hidden(EVERYTHING, schema.objects(s, owl::ON_CLASS))],
        _ => Vec::new(),
    }
}

impl Classes {
    fn group(&mut self, class: TermId) -> TermId {
        let mut root = class;
        while let Some(&parent) = self.parents.get(&root) {
            root = parent;
        }
        let mut member = class;
        while let Some(parent) = self.parents.get_mut(&member) {
            member = std::mem::replace(parent, root);
        }
        root
    }

    fn join(&mut self, a: TermId, b: TermId) {
        let (a, b) = (self.group(a), self.group(b));
        if a != b {
            self.parents.insert(a.max(b), a.min(b));
        }
    }

    fn define(&mut self, class: TermId, mut shape: Shape) {
        let group = self.group(class);
        for part in shape.parts_mut() {
            *part = self.group(*part);
            self.users.entry(*part).or_default().push(group);
        }
        let definitions = self.definitions.entry(group).or_default();
        definitions.push((class, shape));
    }

    fn users_of(&self, group: TermId) -> &[TermId] {
        self.users.get(&group).map_or(&[], Vec::as_slice)
    }

    /// The groups whose definitions lead back to themselves, or to another that does. They are
    /// those that a topological sort leaves over.
    fn circular(&self) -> Vec<TermId> {
        let mut parts_left: Map<TermId, usize> = Map::default();
        let mut ready = Vec::new();
        for (&group, definitions) in &self.definitions {
            let parts = definitions.iter().flat_map(|(_, shape)| shape.parts());
            let count = parts.filter(|it| self.definitions.contains_key(it)).count();
            parts_left.insert(group, count);
            if count == 0 {
                ready.push(group);
            }
        }
        while let Some(group) = ready.pop() {
            parts_left.remove(&group);
            for user in self.users_of(group) {
                if let Some(count) = parts_left.get_mut(user) {
                    *count -= 1;
                    if *count == 0 {
                        ready.push(*user);
                    }
                }
            }
        }
        parts_left.into_keys().collect()
    }

    /// The groups of which the rules can miss a member.
    fn hidden(&self) -> Set<TermId> {
        let mut open = Vec::new();
        for (&group, definitions) in &self.definitions {
            if definitions
                .iter()
                .any(|it| matches!(it, (_, Shape::Hidden(..))))
            {
                open.push(group);
            }
        }
        let mut hidden: Set<TermId> = open.iter().copied().collect();
        while let Some(group) = open.pop() {
            let users = self.users_of(group).iter();
            open.extend(users.filter(|&&user| hidden.insert(user)));
        }
        hidden
    }

    /// The cuts that make every member of the needed classes known.
    fn cuts(mut self, needed: Vec<TermId>) -> Cuts {
        let mut needed: Vec<TermId> = needed.into_iter().map(|class| self.group(class)).collect();
        needed.sort_unstable();
        let hidden = self.hidden();
        let is_hidden = |part: &TermId| hidden.contains(part);
        let mut done = Set::from_iter([owl::THING]);
        let mut cuts = Cuts::default();
        while let Some(group) = needed.pop() {
            if !done.insert(group) {
                continue;
            }
            for &(class, ref shape) in self.definitions.get(&group).into_iter().flatten() {
                let guard = match shape {
                    Shape::Hidden(guard, _) => *guard,
                    _ if !shape.parts().iter().any(is_hidden) => continue,
                    Shape::Existential { property, .. } => (*property, ANY),
                    Shape::Intersection(parts) => {
                        let recognised = parts.iter().find(|part| !is_hidden(part));
                        let part = *recognised.unwrap_or(&parts[0]);
                        needed.push(part);
                        (rdf::TYPE, part)
                    }
                    Shape::Union(_) | Shape::Plain => {
                        needed.extend(shape.parts());
                        continue;
                    }
                };
                // Being in a class that everything may be in makes no witness; being outside it
                // does.
                let is_member = guard == EVERYTHING;
                cuts.entry(guard)
                    .or_default()
                    .push(Cut { class, is_member });
            }
        }
        cuts
    }
}
