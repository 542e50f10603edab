//! From the last conflict to a proof. Each lemma that it uses becomes a proof by contradiction.

use oxrdf::Term;

use crate::Limit;
use crate::graph::TermId;
use crate::proof::{Builder, Reason, Statement};
use crate::prover::Map;
use crate::prover::cdcl::trail::{Inference, Lemma, Literal, Origin};
use crate::prover::context::join::{self, Pattern, Slot};
use crate::prover::context::terms::Added;
use crate::prover::ground::atoms::{Claim, EQUALITY, Ground};
use crate::prover::ground::calculus::Calculus;
use crate::prover::search::Search;
use crate::prover::theories::steps::Step;
use crate::rules::{Fact, Layer};

/// The lemma within which a literal was derived; `None` for one that rests on no decision.
type Scope = Option<u32>;

struct Recorder<'r, 'a, 'b> {
    search: &'r Search<'a>,
    builder: &'r mut Builder<'b>,
    lemmas: &'r [Lemma],
    witnesses: Map<TermId, Term>,
    steps: Map<(Scope, Literal), usize>,
    lemma_steps: Map<u32, usize>,
    /// What each lemma in use derives or assumes.
    local: Map<(u32, Literal), Inference>,
    /// Steps whose reasons and premises are yet to be filled in.
    open: Vec<(usize, Inference, Scope)>,
}

impl Search<'_> {
    /// Returns the step that concludes the goal, or with no goal, the contradiction.
    pub fn record(
        &self,
        conflict: Inference,
        goal: Option<Literal>,
        builder: &mut Builder<'_>,
    ) -> Result<usize, Limit> {
        let lemmas = self.trail.lemmas.as_deref().unwrap_or_default();
        let (witnesses, steps, lemma_steps, local, open) = Default::default();
        let mut recorder = Recorder {
            search: self,
            builder,
            lemmas,
            witnesses,
            steps,
            lemma_steps,
            local,
            open,
        };
        let root = match goal {
            Some(goal) if conflict.origin == Origin::Assumed => recorder.step(goal, None)?,
            Some(goal) => {
                let (statement, contradiction) = (
                    recorder.statement(goal),
                    recorder.pending(Statement::False, conflict, None),
                );
                recorder
                    .builder
                    .add(statement, Reason::Contradiction, vec![contradiction])
            }
            None => recorder.pending(Statement::False, conflict, None),
        };
        while let Some((step, inference, scope)) = recorder.open.pop() {
            self.deadline.check()?;
            recorder.fill(step, inference, scope)?;
        }
        Ok(root)
    }
}

impl Recorder<'_, '_, '_> {
    fn pending(&mut self, statement: Statement, inference: Inference, scope: Scope) -> usize {
        let step = self.builder.add(statement, Reason::Assumed, Vec::new());
        self.open.push((step, inference, scope));
        step
    }

    fn step(&mut self, literal: Literal, scope: Scope) -> Result<usize, Limit> {
        let scope = scope.filter(|&lemma| self.local.contains_key(&(lemma, literal)));
        if let Some(&known) = self.steps.get(&(scope, literal)) {
            return Ok(known);
        }
        let inference = match scope {
            Some(lemma) => self.local[&(lemma, literal)].clone(),
            None => self.search.trail.reason(literal),
        };
        let step = match (
            inference.origin,
            self.search.atoms.ground(literal),
            self.search.atoms.fact(literal),
        ) {
            (Origin::Settled, Some(Ground::Closure), Some(fact)) => {
                self.builder.closure_fact(fact)?
            }
            (Origin::Lemma(lemma), ..) if inference.premises.is_empty() => self.lemma(lemma),
            (origin, ground, _) => {
                let origin = if let Some(Ground::Step(step)) = ground {
                    Origin::Step(step)
                } else {
                    origin
                };
                let statement = self.statement(literal);
                self.pending(
                    statement,
                    Inference {
                        origin,
                        ..inference
                    },
                    scope,
                )
            }
        };
        self.steps.insert((scope, literal), step);
        Ok(step)
    }

    fn lemma(&mut self, number: u32) -> usize {
        if let Some(&known) = self.lemma_steps.get(&number) {
            return known;
        }
        let Lemma {
            clause,
            conflict,
            derived,
        } = &self.lemmas[number as usize];
        let assumed = clause.iter().map(|&literal| {
            (
                !literal,
                Inference {
                    origin: Origin::Assumed,
                    premises: Vec::new(),
                },
            )
        });
        self.local.extend(
            assumed
                .chain(derived.iter().cloned())
                .map(|(literal, why)| ((number, literal), why)),
        );
        let contradiction = self.pending(Statement::False, conflict.clone(), Some(number));
        let mut cases: Vec<Statement> = clause
            .iter()
            .map(|&literal| self.statement(literal))
            .collect();
        let statement = if cases.len() == 1 {
            cases.remove(0)
        } else {
            Statement::Or(cases)
        };
        let step = self
            .builder
            .add(statement, Reason::Contradiction, vec![contradiction]);
        self.lemma_steps.insert(number, step);
        step
    }

    fn fill(
        &mut self,
        step: usize,
        Inference {
            origin,
            premises: literals,
        }: Inference,
        scope: Scope,
    ) -> Result<(), Limit> {
        let mut premises = Vec::new();
        let reason = match origin {
            Origin::Assumed | Origin::Settled => Reason::Assumed,
            Origin::Step(step) => Reason::Rule(step.name().to_owned()),
            Origin::Lemma(lemma) => {
                premises.push(self.lemma(lemma));
                Reason::Cases
            }
            Origin::Witness(literal) => {
                let witnesses = self.search.witnesses.get(&literal).into_iter().flatten();
                Reason::Witnesses(
                    witnesses
                        .map(|&witness| {
                            term(self.search, &mut self.witnesses, self.builder, witness)
                        })
                        .collect(),
                )
            }
            Origin::Scheme(number) => {
                let scheme = self.search.schemes.get(number);
                let listed = scheme.sequence.iter().flat_map(|it| {
                    it.triples
                        .iter()
                        .filter(|triple| !it.assumed.contains(triple))
                });
                for &triple in scheme.given.iter().chain(listed) {
                    premises.push(self.builder.closure_fact(Fact::graph(triple))?);
                }
                let rules = &self.search.calculus.program.rules;
                Reason::Rule(
                    scheme
                        .rule
                        .map_or(Step::Instance.name(), |rule| &rules[rule].name)
                        .to_owned(),
                )
            }
        };
        for literal in literals {
            premises.push(self.step(literal, scope)?);
        }
        self.builder.justify(step, reason, premises);
        Ok(())
    }

    fn statement(&mut self, literal: Literal) -> Statement {
        let Self {
            search,
            builder,
            witnesses,
            ..
        } = self;
        let mut term = |builder: &mut Builder<'_>, id| term(search, witnesses, builder, id);
        let statement = match search.atoms.claim(literal) {
            Claim::Fact(Fact { layer, triple }) => {
                let pattern = Pattern {
                    layer: *layer,
                    slots: triple.map(Slot::Term),
                };
                existence(&[pattern], builder, &mut term, Some(search.calculus))
            }
            Claim::Exists(patterns) => {
                existence(patterns, builder, &mut term, Some(search.calculus))
            }
            Claim::AtLeast(bound) => {
                let [subject, property, class] =
                    [bound.subject, bound.property, bound.class].map(|id| term(builder, id));
                Statement::AtLeast {
                    subject,
                    count: bound.count,
                    property,
                    class,
                }
            }
        };
        if literal.is_negative() {
            statement.negated()
        } else {
            statement
        }
    }
}

fn term(
    search: &Search<'_>,
    witnesses: &mut Map<TermId, Term>,
    builder: &mut Builder<'_>,
    id: TermId,
) -> Term {
    match search.terms.added(id) {
        None => builder.term(id),
        Some(Added::Literal(literal)) => literal.clone().into(),
        Some(Added::Witness(_)) => witnesses
            .entry(id)
            .or_insert_with(|| builder.witness())
            .clone(),
    }
}

/// The statement that some terms make the patterns hold; for one pattern with no variable, just
/// that.
pub(in crate::prover) fn existence(
    patterns: &[Pattern],
    builder: &mut Builder<'_>,
    term: &mut dyn FnMut(&mut Builder<'_>, TermId) -> Term,
    calculus: Option<&Calculus>,
) -> Statement {
    let variables: Vec<Term> = (0..join::variable_count(patterns))
        .map(|number| builder.variable(number))
        .collect();
    let mut statement = |pattern: &Pattern| {
        let terms = pattern.slots.map(|slot| match slot {
            Slot::Term(id) => term(builder, id),
            Slot::Variable(number) => variables[number as usize].clone(),
        });
        let plain = match pattern.layer.positive() {
            Layer::GRAPH => Statement::Triple(terms),
            EQUALITY => Statement::helper("same", 2, terms),
            layer => {
                let call = calculus.and_then(|it| {
                    it.program.helper_call(Fact {
                        layer,
                        ..pattern.under(&[])
                    })
                });
                call.map_or(Statement::False, |(name, arguments)| {
                    Statement::helper(name, arguments.len(), terms)
                })
            }
        };
        if pattern.layer.is_negative() {
            plain.negated()
        } else {
            plain
        }
    };
    let mut parts: Vec<Statement> = patterns.iter().map(&mut statement).collect();
    if variables.is_empty() && parts.len() == 1 {
        parts.remove(0)
    } else {
        Statement::Exists { variables, parts }
    }
}
