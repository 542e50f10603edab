//! From the last conflict to a proof. Each lemma that it uses becomes a proof by contradiction.
//!
//! A step is added with its statement alone, and justified later. So there is no recursion, however
//! long the chain of reasons is.

use oxrdf::Term;

use super::statement::existence;
use crate::Limit;
use crate::graph::TermId;
use crate::proof::{Builder, Reason, Statement};
use crate::prover::cdcl::{Lemma, Literal};
use crate::prover::context::pattern::{Pattern, Slot};
use crate::prover::context::terms::{Added, Terms};
use crate::prover::ground::atoms::{Claim, FixedBy};
use crate::prover::search::{Inference, Origin, Search, Warrant};
use crate::prover::theories::steps::Step;
use crate::prover::{Map, Set};
use crate::rules::Fact;

/// The lemma within which a literal was derived; `None` for one that rests on no decision.
type Scope = Option<u32>;

/// A step whose reason and premises are yet to be filled in.
struct Unjustified {
    step: usize,
    inference: Inference,
    scope: Scope,
}

/// Spells the terms of a search. A witness gets a blank node when it first comes up.
struct Speller<'r> {
    terms: &'r Terms<'r>,
    witnesses: Map<TermId, Term>,
}

impl Speller<'_> {
    fn term(&mut self, builder: &mut Builder<'_>, id: TermId) -> Term {
        match self.terms.added(id) {
            None => builder.term(id),
            Some(Added::Literal(literal)) => literal.clone().into(),
            Some(Added::Witness(_)) => {
                let entry = self.witnesses.entry(id);
                entry.or_insert_with(|| builder.witness()).clone()
            }
        }
    }
}

struct Recorder<'r, 'b> {
    search: &'r Search<'r>,
    builder: &'r mut Builder<'b>,
    speller: Speller<'r>,
    literal_steps: Map<(Scope, Literal), usize>,
    lemma_steps: Map<u32, usize>,
    /// What each lemma in use derives or assumes.
    within_lemmas: Map<(u32, Literal), Inference>,
    unjustified: Vec<Unjustified>,
}

impl Search<'_> {
    /// Returns the step that concludes the goal, or with no goal, the contradiction.
    pub fn record(
        &self,
        conflict: Inference,
        goal: Option<Literal>,
        builder: &mut Builder<'_>,
    ) -> Result<usize, Limit> {
        let mut recorder = Recorder {
            search: self,
            builder,
            speller: Speller {
                terms: &self.terms,
                witnesses: Map::default(),
            },
            literal_steps: Map::default(),
            lemma_steps: Map::default(),
            within_lemmas: Map::default(),
            unjustified: Vec::new(),
        };
        let root = match goal {
            // The goal was true before it could be denied.
            Some(goal) if conflict.origin == Origin::Assumed => recorder.step_for(goal, None)?,
            Some(goal) => {
                let statement = recorder.statement(goal);
                let contradiction = recorder.add(Statement::False, conflict, None);
                recorder.by_contradiction(statement, contradiction)
            }
            None => recorder.add(Statement::False, conflict, None),
        };
        while let Some(next) = recorder.unjustified.pop() {
            self.base.pacer.check()?;
            recorder.justify(next)?;
        }
        Ok(root)
    }
}

impl Recorder<'_, '_> {
    /// Adds a step, to be justified later by the inference.
    fn add(&mut self, statement: Statement, inference: Inference, scope: Scope) -> usize {
        let step = self.builder.add(statement, Reason::Assumed, Vec::new());
        self.unjustified.push(Unjustified {
            step,
            inference,
            scope,
        });
        step
    }

    fn by_contradiction(&mut self, statement: Statement, contradiction: usize) -> usize {
        let premises = vec![contradiction];
        self.builder.add(statement, Reason::Contradiction, premises)
    }

    /// The step for a literal that is true within the scope.
    fn step_for(&mut self, literal: Literal, scope: Scope) -> Result<usize, Limit> {
        let scope = scope.filter(|&lemma| self.within_lemmas.contains_key(&(lemma, literal)));
        if let Some(&known) = self.literal_steps.get(&(scope, literal)) {
            return Ok(known);
        }
        let mut inference = match scope {
            Some(lemma) => self.within_lemmas[&(lemma, literal)].clone(),
            None => self.search.trail.reason(literal),
        };
        let fixed_by = self.search.atoms.fixed_by(literal);
        let fact = self.search.atoms.fact(literal);
        let step = match (inference.origin, fixed_by, fact) {
            (Origin::Fixed, Some(FixedBy::Closure), Some(fact)) => {
                self.builder.closure_fact(fact)?
            }
            (Origin::Lemma(unit), ..) if inference.premises.is_empty() => self.step_for_lemma(unit),
            _ => {
                if let Some(FixedBy::Step(step)) = fixed_by {
                    inference.origin = step.into();
                }
                let statement = self.statement(literal);
                self.add(statement, inference, scope)
            }
        };
        self.literal_steps.insert((scope, literal), step);
        Ok(step)
    }

    fn step_for_lemma(&mut self, number: u32) -> usize {
        if let Some(&known) = self.lemma_steps.get(&number) {
            return known;
        }
        let Lemma {
            clause,
            conflict,
            derived,
        } = &self.search.trail.lemmas()[number as usize];
        for &literal in clause {
            let assumed = Inference {
                origin: Origin::Assumed,
                premises: Vec::new(),
            };
            self.within_lemmas.insert((number, !literal), assumed);
        }
        for (literal, why) in derived {
            self.within_lemmas.insert((number, *literal), why.clone());
        }
        let contradiction = self.add(Statement::False, conflict.clone(), Some(number));
        let statement = match clause[..] {
            [only] => self.statement(only),
            _ => Statement::Or(clause.iter().map(|&case| self.statement(case)).collect()),
        };
        let step = self.by_contradiction(statement, contradiction);
        self.lemma_steps.insert(number, step);
        step
    }

    fn justify(&mut self, open: Unjustified) -> Result<(), Limit> {
        let mut premises = Vec::new();
        let reason = match open.inference.origin {
            Origin::Assumed | Origin::Fixed => Reason::Assumed,
            Origin::Lemma(lemma) => {
                premises.push(self.step_for_lemma(lemma));
                Reason::Cases
            }
            Origin::Theory(Warrant::Step(step)) => Reason::Rule(step.name().to_owned()),
            Origin::Theory(Warrant::Witness(claim)) => {
                let witnesses = self.search.witnesses.of(claim).iter();
                let spelled = witnesses.map(|&id| self.speller.term(self.builder, id));
                Reason::Witnesses(spelled.collect())
            }
            Origin::Theory(Warrant::Scheme(number)) => self.cite_scheme(number, &mut premises)?,
        };
        for literal in open.inference.premises {
            self.search.base.pacer.step()?;
            premises.push(self.step_for(literal, open.scope)?);
        }
        self.builder.justify(open.step, reason, premises);
        Ok(())
    }

    /// The scheme's rule. The facts of the closure that it was specialised against are premises.
    fn cite_scheme(&mut self, number: u32, premises: &mut Vec<usize>) -> Result<Reason, Limit> {
        let scheme = self.search.schemes.get(number);
        let mut triples = scheme.given.clone();
        if let Some(path) = &scheme.sequence {
            let extra: Set<_> = path.extra.iter().collect();
            triples.extend(path.triples.iter().filter(|it| !extra.contains(it)));
        }
        for triple in triples {
            self.search.base.pacer.step()?;
            premises.push(self.builder.closure_fact(Fact::graph(triple))?);
        }
        let name = match scheme.rule {
            Some(rule) => &self.search.calculus.program.rules[rule].name,
            None => Step::Instance.name(),
        };
        Ok(Reason::Rule(name.to_owned()))
    }

    fn statement(&mut self, literal: Literal) -> Statement {
        let program = Some(&self.search.calculus.program);
        let mut spell = |builder: &mut Builder<'_>, id| self.speller.term(builder, id);
        let statement = match *self.search.atoms.claim(literal) {
            Claim::Fact(Fact { layer, triple }) => {
                let slots = triple.map(Slot::Term);
                existence(&[Pattern { layer, slots }], program, self.builder, spell)
            }
            Claim::Exists(ref patterns) => existence(patterns, program, self.builder, spell),
            Claim::AtLeast(bound) => Statement::AtLeast {
                subject: spell(self.builder, bound.subject),
                count: bound.count,
                property: spell(self.builder, bound.property),
                class: spell(self.builder, bound.class),
            },
        };
        statement.signed(!literal.is_negative())
    }
}
