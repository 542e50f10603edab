//! From axioms to the tables of rules that the search runs.
//!
//! 1. [`axioms`] first builds the hierarchy of [`roles`], and has [`definitions`] replace the
//!    classes that are cheaper unfolded.
//! 2. [`expressions`] and [`ranges`] turn the parts of each axiom into [`concepts`], and
//!    [`absorption`] turns each inclusion into rules that wait for atoms, or for a data value to
//!    be in one of the [`regions`] of its property.
//! 3. [`actions`] fills in the [`rules`] of each concept that can reach a label, with [`automata`]
//!    for the roles that chains imply.
//!
//! A question adds its own concepts, and the last step is then run for those. So does
//! [`observation`], for the classifier.

mod absorption;
mod actions;
pub(super) mod automata;
mod axioms;
pub(super) mod concepts;
mod definitions;
mod expressions;
mod mixed;
pub(super) mod observation;
mod ranges;
pub(super) mod regions;
pub(super) mod roles;
pub(super) mod rules;

use std::collections::BTreeSet;

use hashbrown::{HashMap, HashSet};

use self::absorption::Triggers;
use self::automata::Automata;
use self::concepts::{Concept, Concepts, Individual};
use self::ranges::Ranges;
use self::regions::Tests;
use self::roles::{Role, Roles};
use self::rules::Rule;
use super::{Caveat, Options};
use crate::Limit;
use crate::datatypes::{Value, ValueSet};
use crate::direct::model::{Axiom, ClassExpression};
use crate::direct::pace::Pace;
use crate::graph::{Dictionary, TermId};
use crate::limits::{Allowance, Deadline, Pacer};

pub(super) struct Class {
    pub term: TermId,
    /// In the label of every observed member of the class.
    pub atom: Concept,
    /// What the class stands for in axioms: its atom, or the definition that replaces it.
    pub meaning: Concept,
}

pub(super) struct IndividualEntry {
    /// `TermId::NONE` for the hub.
    pub term: TermId,
    pub nominal: Concept,
    pub is_named: bool,
}

pub(super) enum Assertion {
    Is(Individual, Concept),
    Edge(Individual, Role, Individual),
    Different(Vec<Individual>),
}

pub(super) struct Key {
    /// Holds of the named members of the key's class.
    pub class: Concept,
    pub object_roles: Vec<Role>,
    pub data_roles: Vec<Role>,
}

/// Most are literals, which a whole set would make twenty times as large.
pub(super) enum Values {
    One(Value),
    Set(Box<ValueSet>),
}

/// The compiled axioms. A question may add concepts to it; nothing is ever removed.
#[derive(Default)]
pub(super) struct KnowledgeBase {
    pub options: Options,
    allowance: Allowance,
    pub concepts: Concepts,
    pub roles: Roles,
    /// By concept.
    rules: Vec<Rule>,
    /// What holds of every individual.
    pub globals: Vec<Concept>,
    /// By role: what holds at the end of an edge with that very role.
    edge_ends: Vec<Vec<Concept>>,
    pub values: Vec<Values>,
    /// The atoms that each stand for one literal whose value is not known.
    pub opaque_literals: HashSet<Concept>,
    pub tests: Vec<Tests>,
    pub classes: Vec<Class>,
    /// The first is the hub, through which every individual reaches every other when the top
    /// property is used.
    pub individuals: Vec<IndividualEntry>,
    pub assertions: Vec<Assertion>,
    pub keys: Vec<Key>,
    /// Atoms that stand each for "has an edge with this key role to one particular named
    /// individual".
    pub key_marks: HashMap<Concept, Role>,
    /// Put on a node whose named classes are to be read off its label. `TOP` if that takes nothing.
    pub observed: Concept,
    /// By [probe](observation), an atom that is in the label wherever the probe holds.
    guards: HashMap<Concept, Concept>,
    /// Changes whenever a completion graph built before may no longer be complete.
    pub revision: u32,
    pub caveats: BTreeSet<Caveat>,
}

impl KnowledgeBase {
    pub fn deadline(&self) -> Deadline<'_> {
        self.allowance.deadline()
    }

    /// The deadline, for steps as short as a multiplication.
    pub fn pacer(&self) -> Pacer<'_> {
        Pacer::every(1 << 14, self.deadline())
    }
}

/// Builds a [`KnowledgeBase`], and extends it for each question.
pub(super) struct Compiler<'a> {
    pub base: KnowledgeBase,
    dictionary: &'a Dictionary,
    classes: HashMap<TermId, usize>,
    /// By term, and whether it is a data property.
    roles: HashMap<(TermId, bool), Role>,
    individuals: HashMap<TermId, Individual>,
    ranges: Ranges,
    triggers: Triggers,
    automata: Automata,
    /// Concepts that can reach a label, and whose rule may not be worked out yet.
    reachable: Vec<Concept>,
    /// Pairs of a role and a concept that holds wherever the role leads, not yet in `edge_ends`.
    pending_ranges: Vec<(Role, Concept)>,
    /// The role from every individual to the hub, until the top property is first used.
    unused_hub: Option<Role>,
    uses_top: bool,
    /// Holds of the named individuals, if there are keys.
    named: Concept,
    /// How many individuals the keys have been applied to.
    keyed: usize,
    /// Concepts below this index may be in the labels of a graph that is kept.
    published: usize,
    pace: Pace,
}

impl<'a> Compiler<'a> {
    pub fn new(
        axioms: &[&Axiom],
        dictionary: &'a Dictionary,
        options: Options,
        deadline: Deadline,
    ) -> Result<Self, Limit> {
        let mut base = KnowledgeBase {
            options,
            allowance: deadline.to_allowance(),
            ..KnowledgeBase::default()
        };
        let named = base.concepts.atom();
        let mut compiler = Self {
            base,
            dictionary,
            classes: HashMap::new(),
            roles: HashMap::new(),
            individuals: HashMap::new(),
            ranges: Ranges::default(),
            triggers: Triggers::default(),
            automata: Automata::default(),
            reachable: Vec::new(),
            pending_ranges: Vec::new(),
            unused_hub: None,
            uses_top: false,
            named,
            keyed: 0,
            published: 0,
            pace: Pace::default(),
        };
        compiler.individual(TermId::NONE);
        compiler.load(axioms)?;
        compiler.finish()?;
        Ok(compiler)
    }

    /// The concept for a class expression, ready to be put in a label.
    pub fn question(&mut self, class: &ClassExpression) -> Result<Concept, Limit> {
        let concept = self.concept(class)?;
        self.reachable.push(concept);
        self.finish()?;
        Ok(concept)
    }

    /// Each property that the axioms use, with its role.
    #[cfg(test)]
    pub fn properties(&self) -> impl Iterator<Item = (TermId, Role)> {
        self.roles.iter().map(|(&(term, _), &role)| (term, role))
    }

    /// Counts one step of work, and now and then checks the deadline.
    fn tick(&mut self) -> Result<(), Limit> {
        self.pace.step_with(|| self.base.deadline())
    }

    /// Brings the rules up to date with everything that was mentioned since the last call.
    fn finish(&mut self) -> Result<(), Limit> {
        if self.uses_top
            && let Some(to_hub) = self.unused_hub.take()
        {
            let hub = self.base.individuals[0].nominal;
            let link = self.base.concepts.at_least(1, to_hub, hub);
            self.add_global(link);
            self.base.revision += 1;
        }
        self.apply_keys();
        self.index_tests();
        self.work_out_rules()?;
        if self.automata.is_irregular {
            self.base.caveats.insert(Caveat::IrregularChains);
        }
        self.published = self.base.concepts.len();
        Ok(())
    }
}
