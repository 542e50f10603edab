//! The decision procedure for SROIQ(D), and the classifier built on it.
//!
//! [`compile`] turns axioms into rules, [`saturation`] draws the conclusions that need no choice,
//! [`search`] builds models, and [`hierarchy`] reads subsumers and types off both. [`domains`]
//! tells the first two what a data value can be. Where a model is too large to build, the search has
//! a [`census`] count its elements.

mod census;
mod compile;
mod domains;
mod hierarchy;
mod saturation;
mod search;
#[cfg(test)]
mod tests;

use self::compile::Compiler;
use self::hierarchy::Classifier;
use self::search::{Avoided, Question, Solver, Subject};
use crate::Limit;
use crate::direct::model::{Axiom, ClassExpression};
use crate::graph::{Dictionary, TermId};
use crate::limits::Deadline;

/// Just under 4 GiB, so that the number fits a 32-bit `usize`.
const MAX_GRAPH_BYTES: usize = 4095 << 20;
/// Nearly all bounds of real ontologies are met in fewer merges, each far cheaper than arithmetic.
const PATIENCE: u32 = 16;

/// The optimisations and the memory limit. No optimisation changes an answer; all are on by
/// default.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Options {
    /// Inclusions become rules that wait for their left side.
    pub absorption: bool,
    /// Rules can also wait for a data value to be in a range.
    pub regions: bool,
    /// Number restrictions on data values are met by arithmetic.
    pub value_counts: bool,
    /// A class with a definition that absorption cannot make deterministic is replaced by it.
    pub definitions: bool,
    /// A conflict undoes the last decision it depends on, not the last one made.
    pub backjumping: bool,
    /// Sets of concepts that were refuted are remembered.
    pub learning: bool,
    /// Nodes of earlier models serve as blockers.
    pub caching: bool,
    /// The deterministic consequences of classes and fillers are worked out once, without a graph.
    pub saturation: bool,
    /// The context of a successor starts from the label of the one that it replaces.
    pub seeding: bool,
    /// A context that nothing links to any more gets no successors.
    pub dormancy: bool,
    /// Models that avoid all that is in doubt about individuals come before the single tests.
    pub avoidance: bool,
    /// A model's edges and merges rule out superproperties, equalities and property assertions.
    pub reading: bool,
    /// One node stands for all the successors of an at-least restriction, until they must be told
    /// apart.
    pub weights: bool,
    /// Number restrictions that overlap are met by arithmetic.
    pub sharing: bool,
    /// Pigeonholes are found by a matching.
    pub matching: bool,
    /// The elements that nominals count are counted, not built.
    pub census: bool,
    /// How long merging and deciding go on before those three take over.
    pub patience: u32,
    /// Roughly how much memory one completion graph may take. Classification builds one on each
    /// thread.
    pub max_bytes: usize,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            absorption: true,
            regions: true,
            value_counts: true,
            definitions: true,
            backjumping: true,
            learning: true,
            caching: true,
            saturation: true,
            seeding: true,
            dormancy: true,
            avoidance: true,
            reading: true,
            weights: true,
            sharing: true,
            matching: true,
            census: true,
            patience: PATIENCE,
            max_bytes: MAX_GRAPH_BYTES,
        }
    }
}

/// A reason why "satisfiable" (so also "consistent" and "not subsumed") may be wrong.
/// "Unsatisfiable" always holds.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, thiserror::Error)]
pub(crate) enum Caveat {
    /// The datatype's IRI.
    #[error("the datatype <{0}> is not in the OWL 2 datatype map, so its values were not compared")]
    UnknownDatatype(String),
    /// The IRI of a temporal datatype.
    #[error(
        "<{0}> is used on a property together with a datatype of the OWL 2 map, \
        so no value was taken to be outside it"
    )]
    MixedDatatype(String),
    /// A data range that was read as an unknown set of values, and why.
    #[error("a data range was not evaluated: {0}")]
    OpaqueRange(String),
    #[error("the property chains are cyclic, so some of their consequences were not drawn")]
    IrregularChains,
    #[error(
        "owl:topDataProperty is used where OWL 2 DL does not allow it, \
        and was read as an ordinary property"
    )]
    TopDataProperty,
}

/// The subsumptions between named classes. `owl:Thing` and `owl:Nothing` appear nowhere in it. The
/// properties of one kind are classified in the same form.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Classification {
    /// Each satisfiable class with all its other subsumers, equivalent ones included. Both are
    /// sorted.
    pub subsumers: Vec<(TermId, Vec<TermId>)>,
    /// Sorted.
    pub unsatisfiable: Vec<TermId>,
    /// The classes equivalent to `owl:Thing`, sorted. They are also among the subsumers of every
    /// other class.
    pub universal: Vec<TermId>,
}

/// Each individual, named or anonymous, with all its named classes but `owl:Thing`. Both are
/// sorted.
pub(crate) type Realisation = Vec<(TermId, Vec<TermId>)>;

/// A reasoner over one set of axioms. Its classes and individuals are those that the axioms declare
/// or use.
pub(crate) struct Tableau<'a> {
    compiler: Compiler<'a>,
    /// A solver with a model of the assertions, and the revision of the knowledge base that it was
    /// built for.
    model: Option<(Solver, u32)>,
    is_inconsistent: bool,
}

impl<'a> Tableau<'a> {
    /// The axioms must meet the global restrictions of OWL 2 DL. Only literals, datatypes and
    /// individuals are looked up in the dictionary, and an individual beyond its end counts as
    /// anonymous, so fresh entities need no terms.
    pub fn new<'x>(
        axioms: impl IntoIterator<Item = &'x Axiom>,
        dictionary: &'a Dictionary,
        options: Options,
        deadline: Deadline,
    ) -> Result<Self, Limit> {
        let axioms: Vec<&Axiom> = axioms.into_iter().collect();
        Compiler::new(&axioms, dictionary, options, deadline).map(Self::with)
    }

    fn with(compiler: Compiler<'a>) -> Self {
        Self {
            compiler,
            model: None,
            is_inconsistent: false,
        }
    }

    /// Runs `job` on a solver that has a model of the assertions; `None` if they have none.
    fn with_model<T>(
        &mut self,
        job: impl FnOnce(&mut Solver, &compile::KnowledgeBase) -> Result<T, Limit>,
    ) -> Result<Option<T>, Limit> {
        let base = &self.compiler.base;
        let current = self
            .model
            .take()
            .filter(|&(_, revision)| revision == base.revision);
        let mut solver = current.map(|(solver, _)| solver).unwrap_or_default();
        self.is_inconsistent = self.is_inconsistent || !solver.is_consistent(base)?;
        if self.is_inconsistent {
            return Ok(None);
        }
        let result = job(&mut solver, base)?;
        self.model = Some((solver, base.revision));
        Ok(Some(result))
    }

    pub fn is_consistent(&mut self) -> Result<bool, Limit> {
        Ok(self.with_model(|_, _| Ok(()))?.is_some())
    }

    /// Whether a question so far has found that the axioms have no model.
    pub fn was_found_inconsistent(&self) -> bool {
        self.is_inconsistent
    }

    /// Whether some model has a member of `class`, which may use entities that the axioms do not.
    /// The work on the axioms is shared between calls, so many calls on one tableau are cheaper
    /// than many tableaux.
    pub fn is_satisfiable(&mut self, class: &ClassExpression) -> Result<bool, Limit> {
        let concepts = &[self.compiler.question(class)?];
        let question = Question {
            subject: Subject::Anyone,
            concepts,
        };
        let answer =
            self.with_model(|solver, base| solver.ask(base, question, &Avoided::default()))?;
        Ok(answer == Some(true))
    }

    /// `None` if the axioms are inconsistent.
    pub fn classify(&mut self) -> Result<Option<Classification>, Limit> {
        self.compiler.observe()?;
        self.with_model(|solver, base| Classifier::new(base).classify(solver))
    }

    /// `None` if the axioms are inconsistent.
    pub fn realise(&mut self) -> Result<Option<Realisation>, Limit> {
        self.compiler.observe()?;
        self.with_model(|solver, base| Classifier::new(base).realise(solver))
    }

    /// Why the "satisfiable" answers so far may be wrong. Empty when they can be trusted.
    pub fn caveats(&self) -> Vec<Caveat> {
        self.compiler.base.caveats.iter().cloned().collect()
    }
}
