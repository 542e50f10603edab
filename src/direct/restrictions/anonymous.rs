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

impl Checker<'_> {
    pub(super) fn anonymous_individuals(&mut self) -> Result<(), Limit> {
        let dictionary = self.printer.dictionary;
        let is_anonymous = |term: TermId| dictionary.kind(term) == TermKind::Blank;
        let mut trees = Groups::default();
        self.check_each_axiom(|axiom| {
            let message = match axiom {
                &mut Axiom::ObjectPropertyAssertion(_, source, target)
                    if is_anonymous(source) && is_anonymous(target) =>
                {
                    (!trees.join(source, target))
                        .then(|| "assertions join anonymous individuals in a cycle".to_owned())
                }
                Axiom::SameIndividual(_)
                | Axiom::DifferentIndividuals(_)
                | Axiom::NegativeObjectPropertyAssertion(..)
                | Axiom::NegativeDataPropertyAssertion(..) => axiom
                    .has_part(|part| matches!(part, Part::Individual(&term) if is_anonymous(term)))
                    .then(|| format!("an anonymous individual stands in {}", axiom_name(axiom))),
                _ => axiom
                    .has_part(|part| match part {
                        Part::Class(ClassExpression::ObjectOneOf(members)) => {
                            members.iter().copied().any(is_anonymous)
                        }
                        Part::Class(ClassExpression::ObjectHasValue(_, value)) => {
                            is_anonymous(*value)
                        }
                        _ => false,
                    })
                    .then(|| "an anonymous individual stands in a class expression".to_owned()),
            };
            Some(Fault::new(
                Restriction::AnonymousIndividuals,
                Treatment::Kept,
                message?,
            ))
        })?;

        // A tree needs a root: a member that is not tied to one named individual twice.
        let mut members = HashSet::default();
        let mut ties: BTreeMap<(TermId, TermId), Vec<Triple>> = BTreeMap::new();
        for statement in &self.ontology.statements {
            let Axiom::ObjectPropertyAssertion(_, source, target) = statement.axiom else {
                continue;
            };
            for (member, other) in [(source, target), (target, source)]
                .into_iter()
                .filter(|pair| is_anonymous(pair.0))
            {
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
                let message = "every member of a tree of anonymous individuals is tied twice to a named individual";
                self.ontology.findings.push(Finding::new(
                    Restriction::AnonymousIndividuals,
                    Treatment::Kept,
                    message,
                    &triples,
                ));
            }
        }
        Ok(())
    }
}
