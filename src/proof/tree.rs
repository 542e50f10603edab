//! A proof as an indented tree. A step that is used twice, or lies too deep, is printed once and
//! cited by a number.

use std::collections::{HashMap, VecDeque};
use std::fmt;

use oxrdf::Term;
use oxrdf::vocab::rdf;

use super::{Proof, Reason, Statement, Step};

/// A deeper step starts a tree of its own, so that the lines stay short however deep the proof is.
const DEEPEST: usize = 12;
/// The width of one level of indentation, in characters.
const INDENT: usize = 3;

/// Where a line hangs below its parent.
struct Place {
    /// What the lines below the parent start with.
    indent: String,
    is_last: bool,
}

enum Line {
    Step(usize),
    /// The input triples of a list, said in one line.
    List(String),
}

impl Proof {
    /// The cell and the object of a step that is an input triple with this predicate.
    fn link(&self, step: usize, predicate: oxrdf::NamedNodeRef<'_>) -> Option<(&Term, &Term)> {
        let step = &self.steps[step];
        match (&step.statement, &step.reason) {
            (Statement::Triple([s, Term::NamedNode(p), o]), Reason::Input(_)) => {
                (*p == predicate).then_some((s, o))
            }
            _ => None,
        }
    }

    /// The line for the whole list that these premises start with, and how many premises it takes.
    fn list(&self, premises: &[usize]) -> Option<(Line, usize)> {
        let (head, _) = self.link(premises[0], rdf::FIRST)?;
        let mut cell = head;
        let mut members = Vec::new();
        for pair in premises.chunks_exact(2) {
            let (has_member, member) = self.link(pair[0], rdf::FIRST)?;
            let (has_rest, rest) = self.link(pair[1], rdf::REST)?;
            if has_member != cell || has_rest != cell {
                return None;
            }
            members.push(self.names.term(member));
            if matches!(rest, Term::NamedNode(end) if *end == rdf::NIL) {
                let head = self.names.term(head);
                let source = self.steps[pair[0]].reason.text();
                let text = format!("{head} is the list ({})  [{source}]", members.join(" "));
                return Some((Line::List(text), 2 * members.len()));
            }
            cell = rest;
        }
        None
    }

    /// The premises worth showing: those that hold of every term are left out.
    fn lines_below(&self, step: usize) -> Vec<Line> {
        let mut premises = &self.steps[step].premises[..];
        let mut lines = Vec::new();
        while let Some(&premise) = premises.first() {
            let (line, taken) = self.list(premises).unwrap_or((Line::Step(premise), 1));
            match &self.steps[premise].reason {
                Reason::Rule(name) if name == "universe" || name == "wanted" => {}
                _ => lines.push(line),
            }
            premises = &premises[taken..];
        }
        lines
    }
}

struct Printer<'p> {
    proof: &'p Proof,
    /// How many times each step is a premise.
    uses: Vec<usize>,
    /// The numbers by which steps are cited.
    numbers: HashMap<usize, usize>,
    /// The steps that have been cited, and are still to get trees of their own.
    roots: VecDeque<usize>,
}

impl Printer<'_> {
    fn tree(&mut self, root: usize, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut waiting = vec![(Line::Step(root), None::<Place>)];
        while let Some((line, place)) = waiting.pop() {
            let mut indent = String::new();
            if let Some(place) = &place {
                let (branch, trunk) = if place.is_last {
                    ("└─ ", "   ")
                } else {
                    ("├─ ", "│  ")
                };
                write!(f, "\n{}{branch}", place.indent)?;
                indent = format!("{}{trunk}", place.indent);
            }
            match line {
                Line::List(text) => f.write_str(&text)?,
                Line::Step(step) => {
                    let below = self.step(step, indent.chars().count() / INDENT, f)?;
                    for (from_end, line) in below.into_iter().rev().enumerate() {
                        let place = Place {
                            indent: indent.clone(),
                            is_last: from_end == 0,
                        };
                        waiting.push((line, Some(place)));
                    }
                }
            }
        }
        Ok(())
    }

    /// Prints a step or cites it, and returns the lines that go below it.
    fn step(
        &mut self,
        step: usize,
        depth: usize,
        f: &mut fmt::Formatter<'_>,
    ) -> Result<Vec<Line>, fmt::Error> {
        let Step {
            statement, reason, ..
        } = &self.proof.steps[step];
        let statement = self.proof.names.statement(statement);
        let below = self.proof.lines_below(step);
        let has_number = self.numbers.contains_key(&step);
        let is_too_deep = !below.is_empty() && depth >= DEEPEST;
        let is_shared = !below.is_empty() && self.uses[step] > 1;
        if depth > 0 && (has_number || is_too_deep) {
            if !has_number {
                self.roots.push_back(step);
            }
            write!(f, "{statement}  [see ({})]", self.number(step))?;
            return Ok(Vec::new());
        }
        if has_number || is_shared {
            write!(f, "({}) ", self.number(step))?;
        }
        write!(f, "{statement}  [{}]", reason.text())?;
        Ok(below)
    }

    fn number(&mut self, step: usize) -> usize {
        let next = self.numbers.len() + 1;
        *self.numbers.entry(step).or_insert(next)
    }
}

impl fmt::Display for Proof {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut uses = vec![0; self.steps.len()];
        for &premise in self.steps.iter().flat_map(|step| &step.premises) {
            uses[premise] += 1;
        }
        let mut printer = Printer {
            proof: self,
            uses,
            numbers: HashMap::new(),
            roots: VecDeque::new(),
        };
        printer.tree(self.steps.len() - 1, f)?;
        while let Some(root) = printer.roots.pop_front() {
            f.write_str("\n\n")?;
            printer.tree(root, f)?;
        }
        Ok(())
    }
}
