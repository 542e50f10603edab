//! An independent check of proofs, for the tests.
//!
//! It reads the public steps and the text of the rules, and shares no matching or reasoning with
//! the engine or the prover; only the rule parser and the datatype map. A step is valid if its
//! premises and the denial of its statement cannot all hold by the reason that it gives.

mod built_in;
mod counting;
mod products;
mod rules;

use std::collections::{BTreeSet, HashMap, HashSet};

use oxrdf::Term;

use crate::datatypes::{self, Parsed, Value};
use crate::graph::vocab::{owl, rdf};
use crate::graph::{Dictionary, TermId, TermKind};
use crate::rules::{Dialect, LITERAL_FILES, PROVER_FILES, Program};
use crate::stack::with_room;
use crate::{Dataset, Proof, Reason, Ruleset, Semantics, Statement, Step};

/// A statement over ids, with one id for all spellings of a value.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Form {
    /// The helper's name, which is empty for a triple, and the arguments.
    Fact(String, Vec<TermId>),
    /// The subject, the property and the class.
    AtLeast([TermId; 3], u64),
    Exists(Vec<TermId>, Vec<Form>),
    Not(Box<Form>),
    Or(Vec<Form>),
    False,
}

fn triple(s: TermId, p: TermId, o: TermId) -> Form {
    Form::Fact(String::new(), vec![s, p, o])
}

impl Form {
    fn not(&self) -> Self {
        if let Self::Not(inner) = self {
            (**inner).clone()
        } else {
            Self::Not(Box::new(self.clone()))
        }
    }

    /// Whether it is affirmed, and what is.
    fn signed(&self) -> (bool, &Self) {
        if let Self::Not(inner) = self {
            (false, inner)
        } else {
            (true, self)
        }
    }

    fn as_triple(&self) -> Option<[TermId; 3]> {
        if let Self::Fact(name, terms) = self {
            terms[..].try_into().ok().filter(|_| name.is_empty())
        } else {
            None
        }
    }

    fn map(&self, change: &mut dyn FnMut(TermId) -> TermId) -> Self {
        match self {
            Self::Fact(name, terms) => Self::Fact(
                name.clone(),
                terms.iter().map(|&term| change(term)).collect(),
            ),
            Self::AtLeast(terms, count) => Self::AtLeast(terms.map(change), *count),
            Self::Exists(bound, parts) => Self::Exists(
                bound.clone(),
                parts.iter().map(|it| it.map(change)).collect(),
            ),
            Self::Not(inner) => inner.map(change).not(),
            Self::Or(parts) => Self::Or(parts.iter().map(|part| part.map(change)).collect()),
            Self::False => Self::False,
        }
    }

    /// With each of `from` replaced by the term at its position in `to`.
    fn with(&self, from: &[TermId], to: &[TermId]) -> Self {
        self.map(&mut |term| {
            from.iter()
                .position(|&it| it == term)
                .map_or(term, |position| to[position])
        })
    }

    fn terms(&self) -> Vec<TermId> {
        let mut terms = Vec::new();
        self.map(&mut |term| {
            terms.push(term);
            term
        });
        terms
    }
}

pub(crate) struct Checker {
    semantics: Semantics,
    dictionary: Dictionary,
    program: Program,
    values: HashMap<Value, TermId>,
    /// Each input triple, with its source.
    input: HashSet<(Form, String)>,
    /// How many terms the rules and the input have.
    known: usize,
    /// What each witness stands for: a statement, and a position among its witnesses.
    witnesses: HashMap<TermId, (Form, usize)>,
    pub allows_comprehension: bool,
}

/// What a step says cannot all hold.
struct Given<'c> {
    checker: &'c Checker,
    forms: Vec<Form>,
}

impl Checker {
    pub fn new(premise: &Dataset, semantics: Semantics) -> Self {
        let mut dictionary = Dictionary::default();
        let files = match semantics {
            Semantics::Simple => LITERAL_FILES.to_vec(),
            Semantics::Rdf => [crate::rules::RDF_FILES, LITERAL_FILES].concat(),
            Semantics::Rdfs => [&Ruleset::Rdfs.files(), LITERAL_FILES].concat(),
            _ => Ruleset::Full.files(),
        };
        let mut program = Program::of(&files, &mut dictionary).unwrap();
        for &file in PROVER_FILES
            .iter()
            .filter(|_| semantics == Semantics::RdfBased)
        {
            program
                .read(file, Dialect::Prover, &mut dictionary)
                .unwrap();
        }
        let rules = std::mem::take(&mut program.rules);
        let mut new = Self {
            semantics,
            dictionary,
            program,
            values: HashMap::new(),
            input: HashSet::new(),
            known: 0,
            witnesses: HashMap::new(),
            allows_comprehension: false,
        };
        let constants: Vec<TermId> = (0..new.dictionary.len() as u32)
            .map(|id| new.id(&new.dictionary.term(TermId(id))))
            .collect();
        let has_no_head_block =
            |rule: &crate::rules::Rule| rule.head.iter().all(|case| case.blocks.is_empty());
        let in_values = |rule: crate::rules::Rule| {
            if has_no_head_block(&rule) {
                rule.with_constants(|term| constants[term.index()])
            } else {
                rule
            }
        };
        new.program.rules = rules.into_iter().map(in_values).collect();
        for batch in premise.batches.iter() {
            for terms in &batch.triples {
                let [s, p, o] = terms.map(|term| new.id(&premise.dictionary.term(term)));
                new.input
                    .insert((triple(s, p, o), premise.sources[batch.source].clone()));
            }
        }
        new.known = new.dictionary.len();
        new
    }

    fn id(&mut self, term: &Term) -> TermId {
        let id = self.dictionary.intern(term.as_ref()).unwrap();
        self.value(id)
            .map_or(id, |value| *self.values.entry(value).or_insert(id))
    }

    fn parsed(&self, term: TermId) -> Option<Parsed> {
        let literal = (term != TermId::NONE).then(|| self.dictionary.literal(term))??;
        Some(datatypes::parse_with_temporal(
            &literal.lexical,
            literal.datatype,
            literal.language,
        ))
    }

    fn value(&self, term: TermId) -> Option<Value> {
        if let Parsed::Value(value) = self.parsed(term)? {
            Some(value)
        } else {
            None
        }
    }

    fn form(&mut self, statement: &Statement) -> Form {
        let mut ids = |terms: &[Term]| terms.iter().map(|term| self.id(term)).collect::<Vec<_>>();
        match statement {
            Statement::Triple(terms) => Form::Fact(String::new(), ids(terms)),
            Statement::Helper { name, arguments } => Form::Fact(name.clone(), ids(arguments)),
            Statement::AtLeast {
                subject,
                count,
                property,
                class,
            } => Form::AtLeast([subject, property, class].map(|term| self.id(term)), *count),
            Statement::Exists { variables, parts } => Form::Exists(
                ids(variables),
                parts.iter().map(|it| self.form(it)).collect(),
            ),
            Statement::Not(inner) => self.form(inner).not(),
            Statement::Or(parts) => Form::Or(parts.iter().map(|part| self.form(part)).collect()),
            Statement::False => Form::False,
            Statement::Described { .. } => panic!("a classical proof has {statement}"),
        }
    }

    fn same(&self, a: TermId, b: TermId) -> Form {
        if self.semantics == Semantics::RdfBased {
            triple(a, owl::SAME_AS, b)
        } else {
            Form::Fact("same".into(), vec![a, b])
        }
    }

    /// The two sides, if the form is an equality.
    fn sides(&self, form: &Form) -> Option<[TermId; 2]> {
        let Form::Fact(_, terms) = form else {
            return None;
        };
        Some([terms[0], terms[terms.len() - 1]]).filter(|&[a, b]| *form == self.same(a, b))
    }

    /// Replays the steps, or says which is the first that fails.
    pub fn check(&mut self, steps: &[Step]) -> Result<(), String> {
        self.witnesses.clear();
        let forms: Vec<Form> = steps
            .iter()
            .map(|step| self.form(&step.statement))
            .collect();
        let mut assumptions: Vec<BTreeSet<&Form>> = Vec::new();
        for (number, (step, form)) in steps.iter().zip(&forms).enumerate() {
            let fault = |fault: &str| {
                Err(format!(
                    "step {number}, {} [{:?}]: {fault}",
                    step.statement, step.reason
                ))
            };
            if step.premises.iter().any(|&premise| premise >= number) {
                return fault("a premise comes later");
            }
            let premises: Vec<&Form> = step
                .premises
                .iter()
                .map(|&premise| &forms[premise])
                .collect();
            let mut open: BTreeSet<&Form> = step
                .premises
                .iter()
                .flat_map(|&it| &assumptions[it])
                .copied()
                .collect();
            match &step.reason {
                Reason::Assumed => _ = open.insert(form),
                Reason::Contradiction if premises == [&Form::False] => {
                    let cases = if let Form::Or(cases) = form {
                        &cases[..]
                    } else {
                        std::slice::from_ref(form)
                    };
                    let denials = Given::new(self, cases.iter().map(Form::not));
                    open.retain(|assumption| !denials.has(assumption));
                }
                reason if self.follows(form, reason, &premises) => {}
                _ => {
                    let premises: Vec<String> = step
                        .premises
                        .iter()
                        .map(|&it| steps[it].statement.to_string())
                        .collect();
                    return fault(&format!("it does not follow from {premises:#?}"));
                }
            }
            assumptions.push(open);
        }
        match assumptions.last() {
            Some(open) if open.is_empty() && self.witnesses_are_founded() => Ok(()),
            _ => Err("an assumption is left, or a witness is defined by itself".into()),
        }
    }

    fn follows(&mut self, form: &Form, reason: &Reason, premises: &[&Form]) -> bool {
        let said = match reason {
            Reason::Witnesses(witnesses) => premises
                .first()
                .and_then(|claim| self.said_of(claim, witnesses)),
            _ => None,
        };
        let given = Given::new(self, premises.iter().copied().cloned().chain([form.not()]));
        match (reason, premises) {
            (Reason::Input(source), []) => self.input.contains(&(form.clone(), source.clone())),
            (Reason::Cases, [Form::Or(cases), ..]) => cases.iter().all(|case| given.denies(case)),
            (Reason::Witnesses(_), _) => {
                said.is_some_and(|said| said.iter().any(|part| given.denies(part)))
            }
            (Reason::Rule(name), _) => {
                given.by_step(name) == Some(true)
                    || self
                        .program
                        .rules
                        .iter()
                        .any(|rule| rule.name == *name && given.break_rule(rule))
            }
            _ => false,
        }
    }

    /// What holds of the witnesses of a claim; `None` if they are not new, or stand for something
    /// else.
    fn said_of(&mut self, claim: &Form, witnesses: &[Term]) -> Option<Vec<Form>> {
        let witnesses: Vec<TermId> = witnesses.iter().map(|witness| self.id(witness)).collect();
        for (position, &witness) in witnesses.iter().enumerate() {
            let meaning = self
                .witnesses
                .entry(witness)
                .or_insert((claim.clone(), position));
            let is_new =
                witness.index() >= self.known && self.dictionary.kind(witness) == TermKind::Blank;
            (is_new && *meaning == (claim.clone(), position)).then_some(())?;
        }
        match *claim {
            Form::Exists(ref bound, ref parts) if bound.len() == witnesses.len() => Some(
                parts
                    .iter()
                    .map(|part| part.with(bound, &witnesses))
                    .collect(),
            ),
            Form::AtLeast([s, p, c], count) if witnesses.len() as u64 <= count => {
                let pairs = witnesses.iter().flat_map(|&a| {
                    witnesses
                        .iter()
                        .filter(move |&&b| a != b)
                        .map(move |&b| (a, b))
                });
                let values = witnesses
                    .iter()
                    .flat_map(|&value| [triple(s, p, value), triple(value, rdf::TYPE, c)]);
                Some(
                    values
                        .chain(pairs.map(|(a, b)| self.same(a, b).not()))
                        .collect(),
                )
            }
            _ => None,
        }
    }

    fn witnesses_are_founded(&self) -> bool {
        let mut left = self.witnesses.clone();
        loop {
            let before = left.clone();
            left.retain(|_, (claim, _)| claim.terms().iter().any(|it| before.contains_key(it)));
            if left.len() == before.len() {
                return left.is_empty();
            }
        }
    }

    /// Replays the proofs, and checks that together they give the conclusion; with none, that each
    /// gives `false`.
    pub fn accept(&mut self, proofs: &[Proof], conclusion: Option<&Dataset>) -> Result<(), String> {
        let mut proved = Vec::new();
        for proof in proofs {
            self.check(proof.steps())?;
            match self.form(&proof.conclusion().statement) {
                Form::Exists(bound, parts) => {
                    let apart: Vec<TermId> = bound
                        .iter()
                        .map(|_| self.dictionary.fresh_blank().unwrap())
                        .collect();
                    proved.extend(parts.iter().map(|part| part.with(&bound, &apart)));
                }
                other => proved.push(other),
            }
        }
        let Some(conclusion) = conclusion else {
            let is_refuted = !proved.is_empty() && proved.iter().all(|form| *form == Form::False);
            return is_refuted
                .then_some(())
                .ok_or("no contradiction is proved".into());
        };
        let mut blanks = HashMap::new();
        let mut id = |term| match conclusion.dictionary.kind(term) {
            TermKind::Blank => *blanks
                .entry(term)
                .or_insert_with(|| self.dictionary.fresh_blank().unwrap()),
            _ => self.id(&conclusion.dictionary.term(term)),
        };
        let wanted: Vec<Form> = conclusion
            .triples()
            .map(|[s, p, o]| triple(id(s), id(p), id(o)))
            .collect();
        let is_proved = Given::new(self, proved)
            .has_instance(&blanks.into_values().collect::<Vec<_>>(), &wanted);
        is_proved
            .then_some(())
            .ok_or("the proofs are of something else".into())
    }
}

impl<'c> Given<'c> {
    /// Each equality is there both ways round.
    fn new(checker: &'c Checker, forms: impl IntoIterator<Item = Form>) -> Self {
        let mut forms: Vec<Form> = forms.into_iter().collect();
        let mirror = |form: &Form| {
            let ((holds, inner), same) = (form.signed(), |[a, b]: [TermId; 2]| checker.same(b, a));
            checker
                .sides(inner)
                .map(same)
                .map(|mirrored| if holds { mirrored } else { mirrored.not() })
        };
        forms.extend(forms.iter().filter_map(mirror).collect::<Vec<_>>());
        Self { checker, forms }
    }

    fn has(&self, form: &Form) -> bool {
        self.forms.contains(form)
    }

    fn denies(&self, form: &Form) -> bool {
        self.has(&form.not())
    }

    /// The forms that are denied.
    fn denied(&self) -> impl Iterator<Item = &Form> {
        self.forms
            .iter()
            .map(Form::signed)
            .filter_map(|(holds, form)| (!holds).then_some(form))
    }

    fn objects(&self, subject: TermId, predicate: TermId) -> Vec<TermId> {
        let triples = self.forms.iter().filter_map(Form::as_triple);
        triples
            .filter(|triple| triple[..2] == [subject, predicate])
            .map(|triple| triple[2])
            .collect()
    }

    /// The members along each path to `rdf:nil` that takes no `rdf:rest` triple twice.
    fn paths(&self, list: TermId) -> Vec<Vec<TermId>> {
        let (mut open, mut found) = (vec![(list, Vec::new(), Vec::new())], Vec::new());
        while let Some((cell, members, taken)) = open.pop() {
            if cell == rdf::NIL {
                found.push(members.clone());
            }
            for rest in self
                .objects(cell, rdf::REST)
                .into_iter()
                .filter(|&rest| !taken.contains(&(cell, rest)))
            {
                for member in self
                    .objects(cell, rdf::FIRST)
                    .into_iter()
                    .collect::<BTreeSet<_>>()
                {
                    open.push((
                        rest,
                        [&members[..], &[member]].concat(),
                        [&taken[..], &[(cell, rest)]].concat(),
                    ));
                }
            }
        }
        found
    }

    /// Whether some terms for the variables make all the parts given.
    fn has_instance(&self, variables: &[TermId], parts: &[Form]) -> bool {
        let open = |part: &Form| {
            part.terms()
                .iter()
                .filter(|term| variables.contains(term))
                .count()
        };
        let Some(next) = (0..parts.len()).min_by_key(|&position| open(&parts[position])) else {
            return true;
        };
        let pattern = parts[next].terms();
        let from: Vec<TermId> = pattern
            .iter()
            .copied()
            .filter(|term| variables.contains(term))
            .collect();
        self.forms
            .iter()
            .filter(|form| form.terms().len() == pattern.len())
            .any(|form| {
                let pairs = pattern
                    .iter()
                    .zip(form.terms())
                    .filter(|(own, _)| variables.contains(own));
                let to: Vec<TermId> = pairs.map(|(_, given)| given).collect();
                let rest = parts
                    .iter()
                    .enumerate()
                    .filter(|&(position, _)| position != next)
                    .map(|(_, part)| part.with(&from, &to));
                let left: Vec<TermId> = variables
                    .iter()
                    .copied()
                    .filter(|variable| !from.contains(variable))
                    .collect();
                parts[next].with(&from, &to) == *form
                    && with_room(|| self.has_instance(&left, &rest.collect::<Vec<_>>()))
            })
    }
}
