//! The inference problems of the Direct Semantics (section 2.5), each reduced to class
//! satisfiability.
//!
//! A conclusion is cut into [`Goal`]s, and an [`Inference`] says whether each follows. [`axioms`]
//! has the reduction for each kind of axiom but [`keys`], and [`query`] that for a goal with blank
//! nodes. All end in a test by the tableau that some class is empty. [`justification`] repeats the
//! question on subsets of the premise, within a module by [`locality`], and [`causes`] chooses the
//! unsatisfiable classes that are worth justifying.

mod axioms;
mod causes;
mod goal;
mod justification;
mod keys;
mod locality;
mod query;

use std::collections::BTreeSet;
use std::time::{Duration, Instant};

use foldhash::HashSet;

pub(crate) use self::causes::Roots;
pub(crate) use self::goal::Goal;
pub(crate) use self::justification::{Justifier, Sufficient};
use super::model::{Axiom, ClassExpression};

use super::parts::Part;
use super::restrictions::Hierarchy;
use super::tableau::{Options, Tableau};
use crate::Limit;
use crate::graph::{Dictionary, TermId};
use crate::limits::Deadline;

/// The time for a consistency test that no question has asked for, besides twice what the questions
/// took.
const SECOND_LOOK: Duration = Duration::from_millis(250);

/// What the tests so far have shown of the axioms themselves. Each test begins by building a model
/// of its axioms.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Models {
    Untested,
    Exist,
    None,
    /// There are none with the axioms that some test added, and no test has been without.
    NoneWithMore,
}

/// Whether something follows from the axioms.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Follows {
    Yes,
    No,
    /// Neither was shown; [`Inference::doubts`] says why.
    Open,
}

/// Whether all of several things follow. It stops at the first that does not.
fn all<T>(
    items: impl IntoIterator<Item = T>,
    mut test: impl FnMut(T) -> Result<Follows, Limit>,
) -> Result<Follows, Limit> {
    let mut combined = Follows::Yes;
    for item in items {
        match test(item)? {
            Follows::Yes => {}
            Follows::No => return Ok(Follows::No),
            Follows::Open => combined = Follows::Open,
        }
    }
    Ok(combined)
}

/// The individuals and literals of an axiom.
fn terms(axiom: &Axiom) -> Vec<TermId> {
    let mut terms = Vec::new();
    axiom.walk(&mut |part| {
        if let Part::Individual(&term) | Part::Literal(&term) = part {
            terms.push(term);
        }
    });
    terms
}

/// Questions about one set of axioms, which must meet the global restrictions.
pub(crate) struct Inference<'a> {
    axioms: Vec<&'a Axiom>,
    stated: HashSet<&'a Axiom>,
    hierarchy: Hierarchy,
    dictionary: &'a Dictionary,
    deadline: Deadline<'a>,
    /// Built when first needed, and shared by all tests that add no axioms.
    tableau: Option<Tableau<'a>>,
    models: Models,
    started: Instant,
    /// Why some answers were [`Follows::Open`].
    pub doubts: BTreeSet<String>,
}

impl<'a> Inference<'a> {
    pub fn new(
        axioms: impl IntoIterator<Item = &'a Axiom>,
        dictionary: &'a Dictionary,
        deadline: Deadline<'a>,
    ) -> Self {
        let axioms: Vec<&Axiom> = axioms.into_iter().collect();
        let stated = axioms.iter().copied().collect();
        let hierarchy = Hierarchy::new(axioms.iter().copied());
        Self {
            axioms,
            stated,
            hierarchy,
            dictionary,
            deadline,
            tableau: None,
            models: Models::Untested,
            started: Instant::now(),
            doubts: BTreeSet::new(),
        }
    }

    pub fn follows(&mut self, goal: &Goal) -> Result<Follows, Limit> {
        let axioms = goal.statements.iter().map(|statement| &statement.axiom);
        if goal.variables.is_empty() {
            all(axioms, |axiom| self.entails(axiom))
        } else {
            self.answers(axioms.cloned().collect(), &goal.variables)
        }
    }

    /// Whether what was found to follow did so because the axioms have no model.
    pub fn rests_on_inconsistency(&self) -> Result<bool, Limit> {
        match self.models {
            Models::Untested | Models::Exist => Ok(false),
            Models::None => Ok(true),
            Models::NoneWithMore => match self.is_consistent_at_second_look() {
                Ok(is_consistent) => Ok(!is_consistent),
                Err(Limit::Cancelled) => Err(Limit::Cancelled),
                // The goals follow either way, so any other limit costs only the warning.
                Err(_) => Ok(false),
            },
        }
    }

    /// Tests the axioms alone, for a short time. A refutation that did not need the added axioms is
    /// found again about as fast, but a model may take far longer.
    fn is_consistent_at_second_look(&self) -> Result<bool, Limit> {
        let allowed = (2 * self.started.elapsed() + SECOND_LOOK).min(self.deadline.left());
        let deadline = self.deadline.with_time(allowed);
        let axioms = self.axioms.iter().copied();
        Tableau::new(axioms, self.dictionary, Options::default(), deadline)?.is_consistent()
    }

    /// The `index`th of the names that neither the axioms nor any goal can use.
    fn fresh(&self, index: usize) -> Result<TermId, Limit> {
        u32::try_from(self.dictionary.len() + index)
            .ok()
            .filter(|&id| id < TermId::COUNT)
            .map(TermId)
            .ok_or(Limit::Terms)
    }

    /// Leaves a question open, for this reason.
    fn open(&mut self, doubt: &str) -> Follows {
        self.doubts.insert(doubt.into());
        Follows::Open
    }

    /// Whether the class is empty in every model.
    fn is_empty(&mut self, class: &ClassExpression) -> Result<Follows, Limit> {
        self.deadline.check()?;
        let tableau = match &mut self.tableau {
            Some(tableau) => tableau,
            none => none.insert(Tableau::new(
                self.axioms.iter().copied(),
                self.dictionary,
                Options::default(),
                self.deadline,
            )?),
        };
        let follows = refutes(tableau, class, &mut self.doubts)?;
        self.models = if tableau.was_found_inconsistent() {
            Models::None
        } else {
            Models::Exist
        };
        Ok(follows)
    }

    /// Whether the class is empty in every model that also satisfies `more`.
    fn is_empty_given(
        &mut self,
        class: &ClassExpression,
        more: &[Axiom],
        dictionary: &Dictionary,
    ) -> Result<Follows, Limit> {
        if more.is_empty() {
            return self.is_empty(class);
        }
        self.deadline.check()?;
        let axioms = self.axioms.iter().copied().chain(more);
        let mut tableau = Tableau::new(axioms, dictionary, Options::default(), self.deadline)?;
        let follows = refutes(&mut tableau, class, &mut self.doubts)?;
        if !tableau.was_found_inconsistent() {
            self.models = Models::Exist;
        } else if self.models == Models::Untested {
            self.models = Models::NoneWithMore;
        }
        Ok(follows)
    }
}

/// Whether the tableau shows the class to be empty. A model with caveats leaves that open.
fn refutes(
    tableau: &mut Tableau<'_>,
    class: &ClassExpression,
    doubts: &mut BTreeSet<String>,
) -> Result<Follows, Limit> {
    let has_model = if *class == ClassExpression::THING {
        tableau.is_consistent()
    } else {
        tableau.is_satisfiable(class)
    };
    if !has_model? {
        return Ok(Follows::Yes);
    }
    let caveats = tableau.caveats();
    doubts.extend(caveats.iter().map(ToString::to_string));
    Ok(if caveats.is_empty() {
        Follows::No
    } else {
        Follows::Open
    })
}
