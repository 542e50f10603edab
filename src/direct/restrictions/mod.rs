//! The restrictions of OWL 2 DL (Structural Specification, sections 3 and 11), checked on axioms
//! that were read.
//!
//! What the tableau could not decide is set aside. A conclusion is checked together with its
//! premise, but its axioms are tested and never assumed, so fewer of them need to go.
//!
//! [`enforce`] runs the checks on [`entities`], [`datatypes`], [`roles`] and [`anonymous`]
//! individuals in that order. Each sees only the axioms that those before it have left.

mod anonymous;
mod datatypes;
mod entities;
mod roles;

pub(crate) use self::roles::Hierarchy;
use super::finding::{Finding, Restriction, Treatment};
use super::functional::Printer;
use super::model::Axiom;
use super::ontology::{Ontology, Statement};
use super::pace::Pace;
use crate::Limit;
use crate::limits::Deadline;

/// What is wrong with one axiom, and what to do about it.
struct Fault {
    restriction: Restriction,
    treatment: Treatment,
    message: String,
}

impl Fault {
    fn new(restriction: Restriction, treatment: Treatment, message: String) -> Self {
        Self {
            restriction,
            treatment,
            message,
        }
    }
}

struct Checker<'a> {
    ontology: &'a mut Ontology,
    premise: Option<&'a Ontology>,
    printer: Printer<'a>,
    deadline: Deadline<'a>,
}

pub(super) fn enforce(
    ontology: &mut Ontology,
    premise: Option<&Ontology>,
    printer: Printer<'_>,
    deadline: Deadline,
) -> Result<(), Limit> {
    let mut checker = Checker {
        ontology,
        premise,
        printer,
        deadline,
    };
    checker.entities()?;
    checker.top_data_property()?;
    checker.datatypes()?;
    checker.regularity()?;
    checker.simple_roles()?;
    checker.anonymous_individuals()
}

impl<'a> Checker<'a> {
    fn premise_axioms(&self) -> impl Iterator<Item = &'a Axiom> + Clone + use<'a> {
        self.premise.into_iter().flat_map(Ontology::axioms)
    }

    /// For a fault that matters only in an axiom that is assumed.
    fn set_aside_if_assumed(&self) -> Treatment {
        if self.premise.is_some() {
            Treatment::Kept
        } else {
            Treatment::SetAside
        }
    }

    /// Shows `check` each axiom, which it may repair, and acts on the fault that it finds.
    fn check_each_axiom(
        &mut self,
        mut check: impl FnMut(&mut Axiom) -> Option<Fault>,
    ) -> Result<(), Limit> {
        let Ontology {
            statements,
            set_aside,
            findings,
            ..
        } = &mut *self.ontology;
        let mut pace = Pace::default();
        let mut in_time = Ok(());
        let mut must_go = |Statement { axiom, triples }: &mut Statement| {
            if in_time.is_ok() {
                in_time = pace.step(self.deadline);
            }
            if in_time.is_ok()
                && let Some(fault) = check(axiom)
            {
                let Fault {
                    restriction,
                    treatment,
                    message,
                } = fault;
                findings.push(Finding::new(restriction, treatment, message, triples));
                return treatment == Treatment::SetAside;
            }
            false
        };
        set_aside.extend(statements.extract_if(.., &mut must_go));
        // `check` may itself have stopped early for the deadline.
        in_time.and_then(|()| self.deadline.check())
    }
}
