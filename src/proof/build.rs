//! Collects the steps of the proofs for one answer, and cuts out each proof at the end.

use std::collections::HashMap;
use std::sync::Arc;

use oxrdf::{BlankNode, Term};

use super::{Names, Proof, Reason, Statement, Step};
use crate::engine::{self, Clash, Closure, Explainer};
use crate::graph::vocab::owl;
use crate::graph::{Dictionary, TermId, Triple};

use crate::rules::Fact;
use crate::{Dataset, Limit};

/// Steps are numbered as they are added, and may come before their premises.
pub(crate) struct Builder<'a> {
    closure: &'a Closure,
    dictionary: &'a Dictionary,
    explainer: Explainer<'a>,
    steps: Vec<Step>,
    /// The number here of each of the explainer's steps.
    imported: Vec<usize>,
    facts: HashMap<Fact, usize>,
    /// The steps that the engine took for input.
    inputs: HashMap<Triple, Vec<usize>>,
    witnesses: usize,
}

impl<'a> Builder<'a> {
    pub fn new(closure: &'a Closure, dictionary: &'a Dictionary, explainer: Explainer<'a>) -> Self {
        Self {
            closure,
            dictionary,
            explainer,
            steps: Vec::new(),
            imported: Vec::new(),
            facts: HashMap::new(),
            inputs: HashMap::new(),
            witnesses: 0,
        }
    }

    pub fn term(&self, id: TermId) -> Term {
        self.dictionary.term(id)
    }

    pub fn witness(&mut self) -> Term {
        self.witnesses += 1;
        unused_blank(self.dictionary, format!("w{}", self.witnesses))
    }

    pub fn variable(&self, number: usize) -> Term {
        unused_blank(self.dictionary, format!("v{}", number + 1))
    }

    pub fn add(&mut self, statement: Statement, reason: Reason, premises: Vec<usize>) -> usize {
        self.steps.push(Step {
            statement,
            reason,
            premises,
        });
        self.steps.len() - 1
    }

    pub fn by_rule(&mut self, statement: Statement, rule: &str, premises: Vec<usize>) -> usize {
        self.add(statement, Reason::Rule(rule.to_owned()), premises)
    }

    /// Gives a step that was added earlier its reason.
    pub fn justify(&mut self, step: usize, reason: Reason, premises: Vec<usize>) {
        (self.steps[step].reason, self.steps[step].premises) = (reason, premises);
    }

    /// The step for a fact of the closure, under any names of its terms.
    pub fn closure_fact(&mut self, fact: Fact) -> Result<usize, Limit> {
        if let Some(&known) = self.facts.get(&fact) {
            return Ok(known);
        }
        let root = self.explainer.prove(fact)?;
        let (first, start) = (self.imported.len(), self.steps.len());
        self.imported
            .extend(start..start + self.explainer.steps().len() - first);
        for number in first..self.imported.len() {
            let engine::Step {
                fact,
                reason,
                premises,
            } = self.explainer.steps()[number].clone();
            let rule = match reason {
                engine::Reason::Rule(rule) => &self.closure.program().rules[rule].name,
                engine::Reason::Input => {
                    self.inputs
                        .entry(fact.triple)
                        .or_default()
                        .push(self.steps.len());
                    // What the dataset turns out not to have was added as a truth about every term.
                    "universe"
                }
                engine::Reason::BuiltIn => "built-in",
                engine::Reason::SameValue => "dt-eq",
                engine::Reason::Symmetry => "eq-sym",
                engine::Reason::Transitivity => "eq-trans",
                engine::Reason::Replacement(position) => {
                    ["eq-rep-s", "eq-rep-p", "eq-rep-o"][position]
                }
            };
            let terms = fact.triple.map(|id| self.term(id));
            let statement = match self.closure.program().helper_call(fact) {
                Some((name, arguments)) => Statement::helper(name, arguments.len(), terms),
                None => Statement::Triple(terms),
            };
            let premises = premises
                .into_iter()
                .map(|premise| self.imported[premise])
                .collect();
            self.by_rule(statement, rule, premises);
        }
        self.facts.insert(fact, self.imported[root]);
        Ok(self.imported[root])
    }

    /// The step that says that two terms of the closure are the same.
    pub fn equality(&mut self, from: TermId, to: TermId) -> Result<usize, Limit> {
        let fact = Fact::graph([from, owl::SAME_AS, to]);
        if self
            .closure
            .facts()
            .relation(fact.layer, self.closure.equality().find(owl::SAME_AS))
            == engine::Relation::Reflexive
        {
            return self.closure_fact(fact);
        }
        // Where owl:sameAs means nothing, only two spellings of a value are the same.
        Ok(self.by_rule(
            Statement::Triple(fact.triple.map(|id| self.term(id))),
            "dt-eq",
            Vec::new(),
        ))
    }

    pub fn clash(&mut self, clash: &Clash) -> Result<usize, Limit> {
        let premises = clash
            .premises
            .iter()
            .map(|&fact| self.closure_fact(fact))
            .collect::<Result<_, _>>()?;
        Ok(self.by_rule(
            Statement::False,
            &self.closure.program().rules[clash.rule].name,
            premises,
        ))
    }

    /// The proof of each of these steps.
    pub fn finish(mut self, roots: &[usize], dataset: &Dataset) -> Vec<Proof> {
        if roots.is_empty() {
            return Vec::new();
        }
        for batch in dataset.batches.iter() {
            for steps in batch
                .triples
                .iter()
                .filter_map(|triple| self.inputs.remove(triple))
            {
                let source = &dataset.sources[batch.source];
                steps
                    .into_iter()
                    .for_each(|step| self.steps[step].reason = Reason::Input(source.clone()));
            }
        }
        let names = Arc::new(Names::new(
            dataset,
            self.steps.iter().map(|step| &step.statement),
        ));
        roots
            .iter()
            .map(|&root| Proof {
                steps: self.below(root),
                names: names.clone(),
            })
            .collect()
    }

    /// The steps that the root rests on, and the root, each after its premises.
    fn below(&self, root: usize) -> Vec<Step> {
        let (mut positions, mut ordered) = (HashMap::new(), Vec::new());
        let mut path = vec![(root, 0)];
        while let Some((number, next)) = path.pop() {
            let step = &self.steps[number];
            if let Some(&premise) = step.premises.get(next) {
                path.push((number, next + 1));
                path.extend((!positions.contains_key(&premise)).then_some((premise, 0)));
            } else {
                let premises = step
                    .premises
                    .iter()
                    .map(|premise| positions[premise])
                    .collect();
                positions.insert(number, ordered.len());
                ordered.push(Step {
                    premises,
                    ..step.clone()
                });
            }
        }
        ordered
    }
}

fn unused_blank(dictionary: &Dictionary, mut label: String) -> Term {
    while dictionary.find_spelling(&format!("_:{label}")).is_some() {
        label.push('_');
    }
    BlankNode::new_unchecked(label).into()
}
