//! The comprehension conditions (RDF-Based Semantics, section 8), for the lists and expressions of
//! one goal.
//!
//! Taken all together the conditions are inconsistent. Each instance here is about terms that exist
//! already, and no expression is a part of itself.

use crate::datatypes::Value;
use crate::graph::TermId;
use crate::graph::vocab::{owl, rdf, rdfs};
use crate::prover::cdcl::trail::Origin;
use crate::prover::context::goal::{Goal, builds_expression};
use crate::prover::context::join::{Pattern, Slot};
use crate::prover::context::schema::{FACETS, is_cardinality, is_qualified};
use crate::prover::search::{Search, Stop};
use crate::prover::theories::steps::Step;
use crate::prover::{ANY, Map, Set};

/// One list or expression, as far as it has been read.
struct Expression<'e> {
    /// The triples about each blank node.
    triples: &'e Map<Slot, Vec<Pattern>>,
    binding: &'e [TermId],
    patterns: Vec<Pattern>,
    /// The terms that must be in a class for it to exist.
    conditions: Vec<(TermId, TermId)>,
}

impl Expression<'_> {
    /// Takes in the node's triple with this predicate, and gives its object.
    fn take(&mut self, node: Slot, predicate: TermId) -> Option<Slot> {
        let pattern = self
            .triples
            .get(&node)?
            .iter()
            .find(|it| it.slots[1] == Slot::Term(predicate))?
            .filled(self.binding);
        self.patterns.push(pattern);
        Some(pattern.slots[2])
    }

    fn operand(&mut self, node: Slot, predicate: TermId, class: TermId) -> Option<TermId> {
        let operand = self.take(node, predicate)?.term()?;
        self.conditions.push((operand, class));
        Some(operand)
    }

    /// Takes in a list, whose cells must all be new, and gives its members.
    fn list(&mut self, mut cell: Slot) -> Option<Vec<Slot>> {
        let (mut members, mut seen) = (Vec::new(), Set::default());
        while cell != Slot::Term(rdf::NIL) {
            seen.insert(cell.variable()?).then_some(())?;
            members.push(self.take(cell, rdf::FIRST)?);
            cell = self.take(cell, rdf::REST)?;
        }
        Some(members)
    }

    fn members(&mut self, cell: Slot, class: TermId) -> Option<()> {
        self.list(cell)?
            .into_iter()
            .try_for_each(|member| member.term().map(|it| self.conditions.push((it, class))))
    }

    fn has(&self, node: Slot, wanted: impl Fn(TermId) -> bool) -> Option<TermId> {
        self.triples
            .get(&node)?
            .iter()
            .map(|pattern| pattern.slots[1].under(&[]))
            .find(|&predicate| wanted(predicate))
    }
}

impl Search<'_> {
    /// Assumes that the goal's lists and expressions exist, and binds their blank nodes to the
    /// witnesses.
    pub fn comprehend(&mut self, goal: &Goal) -> Result<Vec<TermId>, Stop> {
        let (mut triples, mut nodes) = (Map::<Slot, Vec<Pattern>>::default(), Vec::new());
        let mut owned = Set::default();
        for pattern in goal
            .patterns
            .iter()
            .filter(|pattern| builds_expression(pattern))
        {
            let [node, predicate, object] = pattern.slots;
            nodes.extend((!triples.contains_key(&node)).then_some(node));
            triples.entry(node).or_default().push(*pattern);
            let owns = [
                rdf::REST,
                owl::INTERSECTION_OF,
                owl::UNION_OF,
                owl::ONE_OF,
                owl::WITH_RESTRICTIONS,
            ];
            owned.extend(owns.contains(&predicate.under(&[])).then_some(object));
        }
        nodes.retain(|node| !owned.contains(node));
        let mut binding = vec![ANY; goal.variables()];
        loop {
            let waiting = nodes.len();
            nodes.reverse();
            for node in std::mem::take(&mut nodes) {
                self.tick()?;
                let mut expression = Expression {
                    triples: &triples,
                    binding: &binding,
                    patterns: vec![],
                    conditions: vec![],
                };
                if node.under(&binding) != ANY {
                    continue;
                } else if self.read(node, &mut expression).is_none() {
                    nodes.push(node);
                    continue;
                }
                let Expression {
                    patterns,
                    conditions,
                    ..
                } = expression;
                self.assume(&patterns, &conditions, &mut binding)?;
            }
            if nodes.len() == waiting {
                return Ok(binding);
            }
        }
    }

    /// `None` if no condition gives the node, or one of its parts has no witness yet.
    fn read(&mut self, node: Slot, it: &mut Expression<'_>) -> Option<()> {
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
        let kind = it.has(node, |predicate| {
            KINDS.contains(&predicate) || is_cardinality(predicate)
        })?;
        let mut property = rdf::PROPERTY;
        match kind {
            rdf::FIRST => return it.members(node, owl::THING),
            owl::INTERSECTION_OF | owl::UNION_OF | owl::ONE_OF => {
                let list = it.take(node, kind)?;
                return it.members(
                    list,
                    if kind == owl::ONE_OF {
                        owl::THING
                    } else {
                        rdfs::CLASS
                    },
                );
            }
            owl::COMPLEMENT_OF => return it.operand(node, kind, rdfs::CLASS).map(drop),
            owl::DATATYPE_COMPLEMENT_OF => return it.operand(node, kind, rdfs::DATATYPE).map(drop),
            owl::INVERSE_OF => return it.operand(node, kind, rdf::PROPERTY).map(drop),
            owl::ON_DATATYPE => return self.read_restriction(node, it),
            owl::SOME_VALUES_FROM | owl::ALL_VALUES_FROM => {
                it.operand(node, kind, rdfs::CLASS).map(drop)?
            }
            owl::HAS_VALUE => it.operand(node, kind, owl::THING).map(drop)?,
            owl::HAS_SELF => (*self.terms.value(it.take(node, kind)?.term()?)?
                == Value::Boolean(true))
            .then_some(())?,
            _ => {
                self.terms.value(it.take(node, kind)?.term()?)?.as_count()?;
                if is_qualified(kind)
                    && it
                        .has(node, |predicate| predicate == owl::ON_CLASS)
                        .is_some()
                {
                    it.operand(node, owl::ON_CLASS, rdfs::CLASS)?;
                } else if is_qualified(kind) {
                    it.operand(node, owl::ON_DATA_RANGE, rdfs::DATATYPE)?;
                    property = owl::DATATYPE_PROPERTY;
                }
            }
        }
        it.operand(node, owl::ON_PROPERTY, property).map(drop)
    }

    /// Table 8.5.
    fn read_restriction(&mut self, node: Slot, it: &mut Expression<'_>) -> Option<()> {
        let datatype = self
            .base
            .datatype(it.take(node, owl::ON_DATATYPE)?.term()?)?;
        let list = it.take(node, owl::WITH_RESTRICTIONS)?;
        let members = it.list(list)?;
        // The condition gives each member a node of its own, which need not be the restriction or a
        // cell.
        let mut seen: Set<Slot> = it.patterns.iter().map(|pattern| pattern.slots[0]).collect();
        for member in members {
            let facet = it
                .has(member, |predicate| FACETS.contains(&predicate))
                .filter(|_| seen.insert(member))?;
            self.facet_set(datatype, facet, it.take(member, facet)?.term()?)??;
        }
        Some(())
    }

    fn assume(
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
        let conditions = conditions
            .iter()
            .filter(|condition| condition.1 != owl::THING);
        let mut clause: Vec<_> = conditions
            .map(|&(term, class)| !self.triple(term, rdf::TYPE, class))
            .collect();
        clause.push(literal);
        self.require(clause, Origin::Step(Step::Comprehension), ANY)
    }
}
