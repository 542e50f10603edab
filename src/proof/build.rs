//! Collects the steps of the proofs for one answer, and cuts out each proof at the end.

use std::collections::HashMap;
use std::sync::Arc;

use oxrdf::{BlankNode, Term};

use super::extended::{Instance, Premise};
use super::{Names, Proof, Reason, Statement, Step};
use crate::engine::{self, Clash, Closure, Explainer, Origin};
use crate::graph::vocab::owl;
use crate::graph::{Bits, Dictionary, TermId, Triple};
use crate::rules::Fact;
use crate::{Dataset, Limit};

/// The rules that put an equal term at each position of a triple.
const REPLACEMENTS: [&str; 3] = ["eq-rep-s", "eq-rep-p", "eq-rep-o"];

/// Steps are numbered as they are added, and may come before their premises.
pub(crate) struct Builder<'a> {
    closure: &'a Closure,
    dictionary: &'a Dictionary,
    explainer: Explainer<'a>,
    steps: Vec<Step>,
    /// The number here of each of the explainer's steps.
    imported: Vec<usize>,
    /// The step for each fact of the closure that has been asked for.
    facts: HashMap<Fact, usize>,
    /// The steps that the engine took for input.
    inputs: HashMap<Triple, Vec<usize>>,
    /// The steps of the extended rules that have no premises yet.
    given: Vec<(usize, Fact)>,
    /// The first firing of each fact, and its origin there. It is made when first needed.
    firings: HashMap<Fact, (usize, Origin)>,
    /// How many witnesses have been named.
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
            given: Vec::new(),
            firings: HashMap::new(),
            witnesses: 0,
        }
    }

    pub fn term(&self, id: TermId) -> Term {
        self.dictionary.term(id)
    }

    /// A new blank node, for a witness.
    pub fn witness(&mut self) -> Term {
        self.witnesses += 1;
        unused_blank(self.dictionary, format!("w{}", self.witnesses))
    }

    /// The blank node for a variable of [`Statement::Exists`].
    pub fn variable(&self, number: usize) -> Term {
        unused_blank(self.dictionary, format!("v{}", number + 1))
    }

    /// Adds a step, and returns its number.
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
        self.steps[step].reason = reason;
        self.steps[step].premises = premises;
    }

    /// The step for a fact of the closure, under any names of its terms.
    pub fn closure_fact(&mut self, fact: Fact) -> Result<usize, Limit> {
        let step = self.import_fact(fact)?;
        self.complete(step)
    }

    /// Gives the steps of the extended rules their premises, and returns the step that needed them.
    fn complete(&mut self, step: usize) -> Result<usize, Limit> {
        let has_given = !self.given.is_empty();
        while let Some((step, fact)) = self.given.pop() {
            self.justify_given(step, fact)?;
        }
        // A list is read in the finished closure, and in a rare case the cells that it has there
        // rest on the conclusion.
        if has_given && self.order_below(step).is_none() {
            return Err(Limit::Size(
                "the proof of a derived triple could not be rebuilt".into(),
            ));
        }
        Ok(step)
    }

    fn justify_given(&mut self, step: usize, fact: Fact) -> Result<(), Limit> {
        let (program, firings) = (self.closure.program(), &self.closure.given().firings);
        if self.firings.is_empty() {
            for (number, firing) in firings.iter().enumerate().rev() {
                let facts = firing.facts.iter();
                self.firings
                    .extend(facts.map(|&(fact, origin)| (fact, (number, origin))));
            }
        }
        let (number, origin) = self.firings[&fact];
        let rule = &program.extended[firings[number].rule];
        let instance = Instance {
            rule,
            row: firings[number].row(origin, rule.variables.len()),
            program,
            view: &self.closure.view(self.dictionary),
        };
        let mut premises = Vec::new();
        for premise in instance.premises() {
            premises.push(match premise {
                Premise::Fact(premise) => {
                    let root = self.explainer.prove_premise(premise, fact)?;
                    self.import_new_steps();
                    self.imported[root]
                }
                Premise::Described(statement, reason) => self.add(*statement, reason, Vec::new()),
            });
        }

        // The rule concludes its head as it is written, and the engine got it in representatives.
        let mut concluded = rule.head[origin.atom].under(instance.row);
        let mut reason = &*rule.name;
        for (position, new) in fact.triple.into_iter().enumerate() {
            let old = concluded.triple[position];
            if old != new {
                let before = self.by_rule(self.statement(concluded), reason, premises);
                premises = vec![self.import_equality(old, new)?, before];
                (concluded.triple[position], reason) = (new, REPLACEMENTS[position]);
            }
        }
        self.justify(step, Reason::Rule(reason.to_owned()), premises);
        Ok(())
    }

    fn statement(&self, fact: Fact) -> Statement {
        let terms = fact.triple.map(|id| self.term(id));
        match self.closure.program().signature(fact.layer) {
            Some((name, arity)) => Statement::helper(name, arity, terms),
            None => Statement::Triple(terms),
        }
    }

    fn import_fact(&mut self, fact: Fact) -> Result<usize, Limit> {
        if let Some(&known) = self.facts.get(&fact) {
            return Ok(known);
        }
        let root = self.explainer.prove(fact)?;
        self.import_new_steps();
        self.facts.insert(fact, self.imported[root]);
        Ok(self.imported[root])
    }

    /// Copies the steps that the explainer has made since the last time.
    fn import_new_steps(&mut self) {
        let new = self.imported.len()..self.explainer.steps().len();
        // They are numbered first, since a premise may come after its step.
        let start = self.steps.len();
        self.imported.extend(start..start + new.len());
        let program = self.closure.program();
        for number in new {
            let step: &engine::Step = &self.explainer.steps()[number];
            let rule = match step.reason {
                engine::Reason::Rule(rule) => &program.rules[rule].name,
                engine::Reason::Input => {
                    let inputs = self.inputs.entry(step.fact.triple).or_default();
                    inputs.push(self.imported[number]);
                    // What the dataset turns out not to have was added as a truth about every term.
                    "universe"
                }
                engine::Reason::Given => {
                    self.given.push((self.imported[number], step.fact));
                    ""
                }
                engine::Reason::BuiltIn => "built-in",
                engine::Reason::SameValue => "dt-eq",
                engine::Reason::Symmetry => "eq-sym",
                engine::Reason::Transitivity => "eq-trans",
                engine::Reason::Replacement(position) => REPLACEMENTS[position],
            };
            let statement = self.statement(step.fact);
            let premises = step.premises.iter().map(|&it| self.imported[it]).collect();
            self.by_rule(statement, rule, premises);
        }
    }

    /// The step that says that two terms of the closure are the same.
    pub fn equality(&mut self, from: TermId, to: TermId) -> Result<usize, Limit> {
        let step = self.import_equality(from, to)?;
        self.complete(step)
    }

    fn import_equality(&mut self, from: TermId, to: TermId) -> Result<usize, Limit> {
        let fact = Fact::graph([from, owl::SAME_AS, to]);
        let same_as = self.closure.equality().find(owl::SAME_AS);
        if self.closure.facts().relation(fact.layer, same_as) == engine::Relation::Reflexive {
            return self.import_fact(fact);
        }
        // Where owl:sameAs means nothing, only two spellings of a value are the same.
        let statement = Statement::Triple(fact.triple.map(|id| self.term(id)));
        Ok(self.by_rule(statement, "dt-eq", Vec::new()))
    }

    /// The step that concludes `false` from a clash of the closure.
    pub fn clash(&mut self, clash: &Clash) -> Result<usize, Limit> {
        let mut premises = Vec::new();
        for &fact in &clash.premises {
            premises.push(self.closure_fact(fact)?);
        }
        let rule = &self.closure.program().rules[clash.rule].name;
        Ok(self.by_rule(Statement::False, rule, premises))
    }

    /// Derives the triples that the closure was given in place of paths of input triples, by a rule
    /// of transitivity. `path` has the three or more terms along the way, if a triple is one.
    pub fn derive_inputs(&mut self, rule: &str, path: impl Fn(Triple) -> Option<Vec<TermId>>) {
        let mut inputs: Vec<Triple> = self.inputs.keys().copied().collect();
        inputs.sort_unstable();
        for triple @ [start, predicate, _] in inputs {
            let Some(terms) = path(triple) else {
                continue;
            };
            let mut premises = vec![self.input([start, predicate, terms[1]])];
            for link in terms[1..].windows(2) {
                if premises.len() == 2 {
                    let so_far = self.statement(Fact::graph([start, predicate, link[0]]));
                    premises = vec![self.by_rule(so_far, rule, premises)];
                }
                premises.push(self.input([link[0], predicate, link[1]]));
            }
            for step in self.inputs.remove(&triple).unwrap_or_default() {
                self.justify(step, Reason::Rule(rule.to_owned()), premises.clone());
            }
        }
    }

    /// A step for a triple of the dataset, whose source is cited at the end.
    fn input(&mut self, triple: Triple) -> usize {
        let statement = self.statement(Fact::graph(triple));
        let step = self.add(statement, Reason::Assumed, Vec::new());
        self.inputs.entry(triple).or_default().push(step);
        step
    }

    /// The proof of each of these steps.
    pub fn finish(mut self, roots: &[usize], dataset: &Dataset) -> Vec<Proof> {
        if roots.is_empty() {
            return Vec::new();
        }
        self.cite_sources(dataset);
        let statements = self.steps.iter().map(|step| &step.statement);
        let names = Arc::new(Names::new(dataset, statements));
        let proof = |&root: &usize| Proof {
            steps: self.below(root),
            names: names.clone(),
        };
        roots.iter().map(proof).collect()
    }

    /// Gives each input triple the first source that has it for its reason.
    fn cite_sources(&mut self, dataset: &Dataset) {
        // One bit rules out nearly every statement, for much less than a hash.
        let subjects = Bits::of(&self.inputs.keys().map(|[subject, ..]| subject.0).collect());
        for (triple, source) in dataset.select(|[subject, ..]| subjects.has(subject)) {
            for step in self.inputs.remove(&triple).unwrap_or_default() {
                self.steps[step].reason = Reason::Input(dataset.sources[source].clone());
            }
        }
    }

    /// The steps that the root rests on, and the root, each after its premises.
    fn below(&self, root: usize) -> Vec<Step> {
        let order = self.order_below(root).expect("no step rests on itself");
        let positions: HashMap<usize, usize> = order.iter().copied().zip(0..).collect();
        let renumbered = |&number: &usize| {
            let mut step = self.steps[number].clone();
            for premise in &mut step.premises {
                *premise = positions[premise];
            }
            step
        };
        order.iter().map(renumbered).collect()
    }

    /// The numbers of those steps. `None` if one of them rests on itself.
    fn order_below(&self, root: usize) -> Option<Vec<usize>> {
        let mut order = Vec::new();
        let mut is_done = HashMap::from([(root, false)]);
        // A depth-first path of steps, each with how many of its premises have been visited.
        let mut path = vec![(root, 0)];
        while let Some((number, visited)) = path.pop() {
            let Some(&premise) = self.steps[number].premises.get(visited) else {
                is_done.insert(number, true);
                order.push(number);
                continue;
            };
            path.push((number, visited + 1));
            match is_done.get(&premise) {
                Some(true) => {}
                Some(false) => return None,
                None => {
                    is_done.insert(premise, false);
                    path.push((premise, 0));
                }
            }
        }
        Some(order)
    }
}

/// A blank node whose label starts with this one, and is not the dictionary's.
fn unused_blank(dictionary: &Dictionary, mut label: String) -> Term {
    while dictionary.find_spelling(&format!("_:{label}")).is_some() {
        label.push('_');
    }
    BlankNode::new_unchecked(label).into()
}
