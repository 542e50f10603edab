//! A part of a conclusion that stands alone: a triple with no blank node, or triples that blank
//! nodes link.

use std::ops::ControlFlow::{self, Break};

use crate::graph::{Dictionary, TermId, TermKind, Triple, triple_term};
use crate::io::Prefixes;
use crate::limits::Deadline;
use crate::proof::{Builder, Statement};
use crate::prover::context::base::Base;
use crate::prover::context::join::{self, Pattern, Slot};
use crate::prover::context::schema::is_structure;
use crate::prover::ground::atoms::renumbered;
use crate::prover::theories::steps::Step;
use crate::prover::{ANY, Map, Set};
use crate::rules::Fact;
use crate::{Dataset, Limit};

/// The variables are numbered by first use.
#[derive(Clone, Debug)]
pub(crate) struct Goal {
    pub(in crate::prover) patterns: Vec<Pattern>,
}

impl Goal {
    /// The parts of a conclusion. Its IRIs and literals are put in the dictionary.
    pub fn all_of(conclusion: &Dataset, dictionary: &mut Dictionary) -> Result<Vec<Self>, Limit> {
        let (mut patterns, mut seen) = (Vec::new(), Set::default());
        let mut users: Map<u32, Vec<usize>> = Map::default();
        for triple in conclusion.triples().filter(|&triple| seen.insert(triple)) {
            let [s, p, o] = triple.map(|term| match conclusion.dictionary.kind(term) {
                TermKind::Blank => Ok(Slot::Variable(term.0)),
                TermKind::TripleTerm => {
                    apart(conclusion.dictionary.spelling(term), dictionary).map(Slot::Term)
                }
                _ => dictionary
                    .intern_spelling(conclusion.dictionary.spelling(term))
                    .map(Slot::Term),
            });
            let pattern = Pattern::triple(s?, p?, o?);
            pattern
                .variables()
                .for_each(|variable| users.entry(variable).or_default().push(patterns.len()));
            patterns.push(pattern);
        }
        let (mut goals, mut is_taken) = (Vec::new(), vec![false; patterns.len()]);
        for first in 0..patterns.len() {
            let (mut open, mut linked) = (vec![first], Vec::new());
            while let Some(next) = open.pop() {
                if !std::mem::replace(&mut is_taken[next], true) {
                    open.extend(
                        patterns[next]
                            .variables()
                            .filter_map(|variable| users.remove(&variable))
                            .flatten(),
                    );
                    linked.push(next);
                }
            }
            linked.sort_unstable();
            let linked: Vec<Pattern> = linked.into_iter().map(|index| patterns[index]).collect();
            goals.extend((!linked.is_empty()).then(|| Self {
                patterns: renumbered(&linked),
            }));
        }
        Ok(goals)
    }

    pub fn variables(&self) -> usize {
        join::variable_count(&self.patterns)
    }

    pub fn constants(&self) -> impl Iterator<Item = TermId> + '_ {
        self.patterns
            .iter()
            .flat_map(|pattern| pattern.slots)
            .filter_map(Slot::term)
    }

    /// Whether it says that some list or expression exists.
    pub fn has_expressions(&self) -> bool {
        self.patterns.iter().any(builds_expression)
    }

    /// Its triples, for a message.
    pub fn lines(&self, prefixes: &Prefixes, dictionary: &Dictionary) -> Vec<String> {
        let show = |slot| match slot {
            Slot::Term(term) => prefixes.show(dictionary, term),
            Slot::Variable(number) => format!("_:v{}", number + 1),
        };
        self.patterns
            .iter()
            .map(|pattern| pattern.slots.map(show).join(" "))
            .collect()
    }

    pub fn statement(&self, builder: &mut Builder<'_>) -> Statement {
        crate::prover::proof::record::existence(
            &self.patterns,
            builder,
            &mut |builder, term| builder.term(term),
            None,
        )
    }

    /// The same goal in the prover's names.
    pub(in crate::prover) fn renamed(&self, base: &Base<'_>) -> Self {
        let rename = |slot: Slot| slot.term().map_or(slot, |term| Slot::Term(base.name(term)));
        Self {
            patterns: self
                .patterns
                .iter()
                .map(|pattern| pattern.map(rename))
                .collect(),
        }
    }

    /// Terms for the variables that make it a part of the closure.
    pub(in crate::prover) fn find(
        &self,
        base: &Base<'_>,
        deadline: Deadline,
    ) -> Result<Option<Vec<TermId>>, Limit> {
        let mut found = None;
        each_match(
            base,
            &self.patterns,
            self.variables(),
            deadline,
            |binding| {
                found = Some(binding.to_vec());
                Break(())
            },
        )?;
        Ok(found)
    }

    /// The proof from a match in the closure.
    pub(in crate::prover) fn matched(
        &self,
        binding: &[TermId],
        builder: &mut Builder<'_>,
    ) -> Result<usize, Limit> {
        let premises = self
            .patterns
            .iter()
            .map(|pattern| builder.closure_fact(pattern.under(binding)));
        let premises = premises.collect::<Result<Vec<usize>, Limit>>()?;
        if binding.is_empty() {
            return Ok(premises[0]);
        }
        let statement = self.statement(builder);
        Ok(builder.by_rule(statement, Step::Instance.name(), premises))
    }

    /// From the proof of the renamed goal to this one.
    pub(in crate::prover) fn restated(
        &self,
        step: usize,
        base: &Base<'_>,
        builder: &mut Builder<'_>,
    ) -> Result<usize, Limit> {
        let (mut premises, mut seen) = (Vec::new(), Set::default());
        for term in self
            .constants()
            .filter(|&term| base.name(term) != term && seen.insert(term))
        {
            premises.push(builder.equality(base.name(term), term)?);
        }
        if premises.is_empty() {
            return Ok(step);
        }
        premises.push(step);
        let statement = self.statement(builder);
        Ok(builder.by_rule(statement, Step::Equality.name(), premises))
    }
}

/// Whether the pattern is a part of a list or an expression that has no name.
pub(in crate::prover) fn builds_expression(pattern: &Pattern) -> bool {
    pattern.slots[0].variable().is_some() && is_structure(pattern.slots[1].under(&[]))
}

/// Visits each binding under which the patterns are in the closure.
pub(in crate::prover) fn each_match(
    base: &Base<'_>,
    patterns: &[Pattern],
    variables: usize,
    deadline: Deadline,
    found: impl FnMut(&[TermId]) -> ControlFlow<()>,
) -> Result<(), Limit> {
    let ordered = join::order(patterns, std::iter::empty(), |pattern| {
        base.estimate(pattern.under(&[]).triple)
    });
    let candidates =
        |fact: Fact, triples: &mut Vec<Triple>| base.find(fact.triple, usize::MAX, triples);
    join::matches(
        &ordered,
        &mut vec![ANY; variables],
        deadline,
        candidates,
        found,
    )
}

/// A triple term of a conclusion. A blank node inside it is no variable here, and must not be taken
/// for the premise's node of the same label, so it becomes a new one, of which nothing is known.
fn apart(spelling: &str, dictionary: &mut Dictionary) -> Result<TermId, Limit> {
    let renamed = triple_term::relabelled(spelling, |_| {
        dictionary
            .fresh_blank()
            .map(|id| dictionary.spelling(id).into())
    })?;
    dictionary.intern_spelling(&renamed)
}
