//! The restrictions on anonymous individuals (section 11.2).
//!
//! Nothing is set aside for them: in a premise an anonymous individual is as good as a fresh name,
//! and a conclusion is answered as a query.

use std::collections::BTreeMap;

use foldhash::HashSet;

use super::{Checker, Fault};
use crate::Limit;
use crate::direct::finding::{Finding, Restriction, Treatment};
use crate::direct::functional::axiom_name;
use crate::direct::groups::Groups;
use crate::direct::model::{Axiom, ClassExpression};
use crate::direct::parts::Part;
use crate::graph::{TermId, TermKind, Triple};

/// Says where the axiom has an anonymous individual that may not stand there.
fn misplaced(axiom: &Axiom, is_anonymous: impl Fn(TermId) -> bool) -> Option<String> {
    use ClassExpression::{ObjectHasValue, ObjectOneOf};
    match axiom {
        Axiom::SameIndividual(_)
        | Axiom::DifferentIndividuals(_)
        | Axiom::NegativeObjectPropertyAssertion(..)
        | Axiom::NegativeDataPropertyAssertion(..) => {
            let has_one = axiom
                .has_part(|part| matches!(part, Part::Individual(&term) if is_anonymous(term)));
            has_one.then(|| format!("an anonymous individual stands in {}", axiom_name(axiom)))
        }
        _ => {
            let has_one = axiom.has_part(|part| match part {
                Part::Class(ObjectOneOf(members)) => members.iter().copied().any(&is_anonymous),
                Part::Class(ObjectHasValue(_, value)) => is_anonymous(*value),
                _ => false,
            });
            has_one.then(|| "an anonymous individual stands in a class expression".to_owned())
        }
    }
}

impl Checker<'_> {
    pub(super) fn anonymous_individuals(&mut self) -> Result<(), Limit> {
        let dictionary = self.printer.dictionary;
        let is_anonymous = |term: TermId| dictionary.kind(term) == TermKind::Blank;
        let mut trees = Groups::default();
        self.check_each_axiom(|axiom| {
            let message = match *axiom {
                Axiom::ObjectPropertyAssertion(_, source, target)
                    if is_anonymous(source) && is_anonymous(target) =>
                {
                    if trees.join(source, target) {
                        return None;
                    }
                    "assertions join anonymous individuals in a cycle".to_owned()
                }
                _ => misplaced(axiom, is_anonymous)?,
            };
            let restriction = Restriction::AnonymousIndividuals;
            Some(Fault::new(restriction, Treatment::Kept, message))
        })?;
        self.check_roots(trees, is_anonymous);
        Ok(())
    }

    /// A tree needs a root: a member that is not tied to one named individual twice.
    fn check_roots(&mut self, mut trees: Groups, is_anonymous: impl Fn(TermId) -> bool) {
        let mut members = HashSet::default();
        let mut ties: BTreeMap<(TermId, TermId), Vec<Triple>> = BTreeMap::new();
        for statement in &self.ontology.statements {
            let Axiom::ObjectPropertyAssertion(_, source, target) = statement.axiom else {
                continue;
            };
            for (member, other) in [(source, target), (target, source)] {
                if !is_anonymous(member) {
                    continue;
                }
                members.insert(member);
                if !is_anonymous(other) {
                    ties.entry((member, other))
                        .or_default()
                        .push(statement.triples[0]);
                }
            }
        }
        ties.retain(|_, triples| triples.len() > 1);
        for (member, _) in ties.keys() {
            members.remove(member);
        }
        let mut settled: HashSet<TermId> =
            members.into_iter().map(|root| trees.find(root)).collect();
        for ((member, _), triples) in ties {
            if settled.insert(trees.find(member)) {
                let message = "every member of a tree of anonymous individuals \
                    is tied twice to a named individual";
                self.ontology.findings.push(Finding::new(
                    Restriction::AnonymousIndividuals,
                    Treatment::Kept,
                    message,
                    &triples,
                ));
            }
        }
    }
}
