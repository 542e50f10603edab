//! The comprehension conditions (RDF-Based Semantics, section 8), for the lists and expressions of
//! one goal.
//!
//! Taken all together the conditions are inconsistent. Each instance here is about terms that exist
//! already, and no expression is a part of itself.

use super::steps::Step;
use super::value_sets::FacetMeaning;
use crate::datatypes::Value;
use crate::graph::TermId;
use crate::graph::vocab::{owl, rdf, rdfs};
use crate::prover::context::goal::{Goal, builds_expression};
use crate::prover::context::pattern::{Pattern, Slot};
use crate::prover::context::vocabulary::{FACETS, is_cardinality, is_qualified};
use crate::prover::search::{Search, Stop};
use crate::prover::{ANY, Map, Set};

/// The predicates that say what kind of thing a node is, besides the cardinalities.
const KINDS: &[TermId] = &[
    rdf::FIRST,
    owl::INTERSECTION_OF,
    owl::UNION_OF,
    owl::ONE_OF,
    owl::COMPLEMENT_OF,
    owl::DATATYPE_COMPLEMENT_OF,
    owl::INVERSE_OF,
    owl::SOME_VALUES_FROM,
    owl::ALL_VALUES_FROM,
    owl::HAS_VALUE,
    owl::HAS_SELF,
    owl::ON_DATATYPE,
];
/// The predicates whose object is a list that comes into being with their subject.
const OWNING: &[TermId] = &[
    rdf::REST,
    owl::INTERSECTION_OF,
    owl::UNION_OF,
    owl::ONE_OF,
    owl::WITH_RESTRICTIONS,
];

/// One list or expression, as far as it has been read. A method gives `None` if a triple is
/// missing, or an operand has no term yet.
struct Expression<'e> {
    /// The goal's triples about each blank node.
    triples: &'e Map<Slot, Vec<Pattern>>,
    binding: &'e [TermId],
    patterns: Vec<Pattern>,
    /// The terms that must be in a class for it to exist.
    conditions: Vec<(TermId, TermId)>,
}

impl Expression<'_> {
    /// Takes in the node's triple with this predicate, and gives its object.
    fn take(&mut self, node: Slot, predicate: TermId) -> Option<Slot> {
        let mut about = self.triples.get(&node)?.iter();
        let pattern = about.find(|it| it.predicate() == predicate)?;
        let pattern = pattern.filled(self.binding);
        self.patterns.push(pattern);
        Some(pattern.slots[2])
    }

    /// Takes in a triple whose object must be in the class.
    fn take_operand(&mut self, node: Slot, predicate: TermId, class: TermId) -> Option<()> {
        let operand = self.take(node, predicate)?.term()?;
        self.conditions.push((operand, class));
        Some(())
    }

    /// Takes in a list, whose cells must all be new, and gives its members.
    fn take_list(&mut self, mut cell: Slot) -> Option<Vec<Slot>> {
        let mut members = Vec::new();
        let mut seen = Set::default();
        while cell != Slot::Term(rdf::NIL) {
            if !seen.insert(cell.variable()?) {
                return None;
            }
            members.push(self.take(cell, rdf::FIRST)?);
            cell = self.take(cell, rdf::REST)?;
        }
        Some(members)
    }

    /// Takes in a list whose members must be in the class.
    fn take_operands(&mut self, cell: Slot, class: TermId) -> Option<()> {
        for member in self.take_list(cell)? {
            self.conditions.push((member.term()?, class));
        }
        Some(())
    }

    /// The first of the node's predicates that is wanted.
    fn predicate_of(&self, node: Slot, is_wanted: impl Fn(TermId) -> bool) -> Option<TermId> {
        let mut predicates = self.triples.get(&node)?.iter().map(Pattern::predicate);
        predicates.find(|&predicate| is_wanted(predicate))
    }
}

impl Search<'_> {
    /// Supposes that the goal's lists and expressions exist, and binds their blank nodes to the
    /// witnesses.
    pub fn comprehend(&mut self, goal: &Goal) -> Result<Vec<TermId>, Stop> {
        let mut triples: Map<Slot, Vec<Pattern>> = Map::default();
        let mut waiting = Vec::new();
        let mut owned = Set::default();
        for &pattern in goal.patterns.iter().filter(|it| builds_expression(it)) {
            let [node, _, object] = pattern.slots;
            if !triples.contains_key(&node) {
                waiting.push(node);
            }
            triples.entry(node).or_default().push(pattern);
            if OWNING.contains(&pattern.predicate()) {
                owned.insert(object);
            }
        }
        waiting.retain(|node| !owned.contains(node));

        // An expression waits for its parts. The passes go in turn backwards and forwards, so a
        // nest takes few, whether it is written from the inside or from the outside.
        let mut binding = vec![ANY; goal.variables()];
        loop {
            let waited = waiting.len();
            for node in std::mem::take(&mut waiting).into_iter().rev() {
                self.tick()?;
                if node.under(&binding) != ANY {
                    continue;
                }
                let mut expression = Expression {
                    triples: &triples,
                    binding: &binding,
                    patterns: Vec::new(),
                    conditions: Vec::new(),
                };
                if self.read_expression(node, &mut expression).is_some() {
                    let (patterns, conditions) = (expression.patterns, expression.conditions);
                    self.suppose(&patterns, &conditions, &mut binding)?;
                } else {
                    waiting.push(node);
                }
            }
            if waiting.len() == waited {
                return Ok(binding);
            }
        }
    }

    /// `None` if no condition gives the node, or one of its parts has no witness yet.
    fn read_expression(&mut self, node: Slot, into: &mut Expression<'_>) -> Option<()> {
        let kind = into.predicate_of(node, |it| KINDS.contains(&it) || is_cardinality(it))?;
        match kind {
            rdf::FIRST => into.take_operands(node, owl::THING),
            owl::INTERSECTION_OF | owl::UNION_OF => {
                let list = into.take(node, kind)?;
                into.take_operands(list, rdfs::CLASS)
            }
            owl::ONE_OF => {
                let list = into.take(node, kind)?;
                into.take_operands(list, owl::THING)
            }
            owl::COMPLEMENT_OF => into.take_operand(node, kind, rdfs::CLASS),
            owl::DATATYPE_COMPLEMENT_OF => into.take_operand(node, kind, rdfs::DATATYPE),
            owl::INVERSE_OF => into.take_operand(node, kind, rdf::PROPERTY),
            owl::ON_DATATYPE => self.read_datatype_restriction(node, into),
            _ => self.read_property_restriction(node, kind, into),
        }
    }

    fn read_property_restriction(
        &mut self,
        node: Slot,
        kind: TermId,
        into: &mut Expression<'_>,
    ) -> Option<()> {
        let mut class_of_property = rdf::PROPERTY;
        match kind {
            owl::SOME_VALUES_FROM | owl::ALL_VALUES_FROM => {
                into.take_operand(node, kind, rdfs::CLASS)?
            }
            owl::HAS_VALUE => into.take_operand(node, kind, owl::THING)?,
            owl::HAS_SELF => {
                let flag = into.take(node, kind)?.term()?;
                if *self.terms.value(flag)? != Value::Boolean(true) {
                    return None;
                }
            }
            _ => {
                let number = into.take(node, kind)?.term()?;
                self.terms.value(number)?.as_count()?;
                let has_class = into.predicate_of(node, |it| it == owl::ON_CLASS).is_some();
                if is_qualified(kind) && has_class {
                    into.take_operand(node, owl::ON_CLASS, rdfs::CLASS)?;
                } else if is_qualified(kind) {
                    into.take_operand(node, owl::ON_DATA_RANGE, rdfs::DATATYPE)?;
                    class_of_property = owl::DATATYPE_PROPERTY;
                }
            }
        }
        into.take_operand(node, owl::ON_PROPERTY, class_of_property)
    }

    /// Table 8.5.
    fn read_datatype_restriction(&mut self, node: Slot, into: &mut Expression<'_>) -> Option<()> {
        let restricted = into.take(node, owl::ON_DATATYPE)?.term()?;
        let datatype = self.base.datatype(restricted)?;
        let list = into.take(node, owl::WITH_RESTRICTIONS)?;
        let members = into.take_list(list)?;
        // The condition gives each member a node of its own, which need not be the restriction or a
        // cell.
        let mut nodes: Set<Slot> = into.patterns.iter().map(|it| it.slots[0]).collect();
        for member in members {
            if !nodes.insert(member) {
                return None;
            }
            let facet = into.predicate_of(member, |predicate| FACETS.contains(&predicate))?;
            let bound = into.take(member, facet)?.term()?;
            let FacetMeaning::Admits(_) = self.facet_meaning(datatype, facet, bound) else {
                return None;
            };
        }
        Some(())
    }

    /// Adds the clause that the patterns hold of some terms if the conditions do, and binds the
    /// variables to its witnesses.
    fn suppose(
        &mut self,
        patterns: &[Pattern],
        conditions: &[(TermId, TermId)],
        binding: &mut [TermId],
    ) -> Result<(), Stop> {
        let literal = self.exists(patterns);
        let mut witnesses = self.witnesses_for(literal).into_iter();
        for variable in patterns.iter().flat_map(Pattern::variables) {
            if binding[variable as usize] == ANY {
                binding[variable as usize] = witnesses.next().unwrap_or(ANY);
            }
        }
        for pattern in patterns {
            self.schema.add(pattern.under(binding).triple);
        }
        let mut clause = Vec::new();
        for &(term, class) in conditions {
            if class != owl::THING {
                clause.push(!self.triple(term, rdf::TYPE, class));
            }
        }
        clause.push(literal);
        self.require(clause, Step::Comprehension.into(), ANY)
    }
}
