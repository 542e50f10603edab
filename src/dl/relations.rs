//! What a [`Taxonomy`] says of properties, and of individuals beside their types.

use std::fmt;

use oxrdf::{NamedNode, NamedNodeRef, Triple};

use super::{Taxonomy, tree};
use crate::direct::functional::Printer;
use crate::direct::model::Axiom;
use crate::direct::taxonomy::Taxonomy as Hierarchy;
use crate::graph::TermId;

impl Taxonomy<'_> {
    /// The satisfiable object properties, `owl:topObjectProperty` aside.
    pub fn object_properties(&self) -> Vec<NamedNode> {
        self.members(&self.relations.object_properties)
    }

    /// The satisfiable data properties, `owl:topDataProperty` aside.
    pub fn data_properties(&self) -> Vec<NamedNode> {
        self.members(&self.relations.data_properties)
    }

    /// The object and data properties that can have no value, the bottom properties aside. They
    /// have no place in the hierarchies.
    pub fn unsatisfiable_properties(&self) -> Vec<NamedNode> {
        let hierarchies = self.relations.hierarchies().into_iter();
        self.names(hierarchies.flat_map(|it| &it.unsatisfiable).copied())
    }

    /// The other properties that join the same pairs, which may include `owl:topObjectProperty`.
    pub fn equivalent_properties<'n>(
        &self,
        property: impl Into<NamedNodeRef<'n>>,
    ) -> Vec<NamedNode> {
        self.in_hierarchies(property.into(), Hierarchy::equivalents)
    }

    /// All named properties strictly above, the top properties aside.
    pub fn superproperties<'n>(&self, property: impl Into<NamedNodeRef<'n>>) -> Vec<NamedNode> {
        self.in_hierarchies(property.into(), |it, term| it.superclasses(term, false))
    }

    /// The lowest of the [`superproperties`](Self::superproperties).
    pub fn direct_superproperties<'n>(
        &self,
        property: impl Into<NamedNodeRef<'n>>,
    ) -> Vec<NamedNode> {
        self.in_hierarchies(property.into(), |it, term| it.superclasses(term, true))
    }

    /// The groups of two or more names for one individual.
    pub fn same_individuals(&self) -> Vec<Vec<NamedNode>> {
        let groups = self.relations.same_individuals.iter();
        groups.map(|it| self.names(it.iter().copied())).collect()
    }

    /// Each entailed assertion of a named property, from a named individual to another or to the
    /// value of a literal in the ontology's axioms. There are none unless
    /// [they were asked for](super::ClassifyOptions::property_assertions).
    pub fn property_assertions(&self) -> Vec<Triple> {
        let dictionary = &self.ontology.dataset.dictionary;
        let name = |term| dictionary.iri(term).map(NamedNode::new_unchecked);
        let triple = |[subject, property, value]: [TermId; 3]| {
            let value = dictionary.term(value);
            Some(Triple::new(name(subject)?, name(property)?, value))
        };
        self.asserted_triples().filter_map(triple).collect()
    }

    /// What follows the tree of classes. A part with nothing to say is left out.
    pub(super) fn print_relations(
        &self,
        printer: Printer<'_>,
        f: &mut fmt::Formatter<'_>,
    ) -> fmt::Result {
        for hierarchy in self.relations.hierarchies() {
            if hierarchy.has_links() {
                tree::print(hierarchy, printer, f)?;
            }
        }
        let show = |terms: &[TermId]| Vec::from_iter(terms.iter().map(|&it| printer.term(it)));
        let groups = self.relations.same_individuals.iter().map(|group| {
            let mut names = show(group);
            names.sort_unstable();
            names.join(" = ")
        });
        print_list("same individuals", groups.collect(), f)?;
        let assertions = self.asserted_triples().map(|it| show(&it).join(" "));
        print_list("property assertions", assertions.collect(), f)
    }

    fn asserted_triples(&self) -> impl Iterator<Item = [TermId; 3]> {
        let triple = |axiom: &Axiom| match *axiom {
            Axiom::ObjectPropertyAssertion(it, from, to) => Some([from, it.property, to]),
            Axiom::DataPropertyAssertion(property, from, to) => Some([from, property, to]),
            _ => None,
        };
        self.relations.assertions.iter().filter_map(triple)
    }

    fn members(&self, hierarchy: &Hierarchy) -> Vec<NamedNode> {
        self.names(hierarchy.classes().filter(|&term| term != hierarchy.top))
    }

    fn in_hierarchies(
        &self,
        property: NamedNodeRef<'_>,
        relation: impl Fn(&Hierarchy, TermId) -> Vec<TermId>,
    ) -> Vec<NamedNode> {
        let hierarchies = self.relations.hierarchies();
        self.related(property, |term| {
            hierarchies.map(|it| relation(it, term)).concat()
        })
    }
}

fn print_list(heading: &str, mut lines: Vec<String>, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    if !lines.is_empty() {
        writeln!(f, "{heading}")?;
    }
    lines.sort_unstable();
    lines.iter().try_for_each(|line| writeln!(f, "  {line}"))
}
