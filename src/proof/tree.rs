//! A proof as an indented tree. A step that is used twice, or lies too deep, is printed once and
//! cited by a number.

use std::collections::{HashMap, VecDeque};
use std::fmt;

use oxrdf::Term;
use oxrdf::vocab::rdf;

use super::{Proof, Reason, Statement, Step};

/// A deeper step starts a tree of its own, so that the lines stay short however deep the proof is.
const DEEPEST: usize = 12;

enum Line {
    Step(usize),
    /// The input triples of a list, said in one line.
    List(String),
}

impl Proof {
    /// The cell and the object of a step that is an input triple with this predicate.
    fn link(&self, step: usize, predicate: oxrdf::NamedNodeRef<'_>) -> Option<(&Term, &Term)> {
        match &self.steps[step] {
            Step {
                statement: Statement::Triple([s, Term::NamedNode(p), o]),
                reason: Reason::Input(_),
                ..
            } => (*p == predicate).then_some((s, o)),
            _ => None,
        }
    }

    /// The line for the whole list that these premises start with, and how many premises it takes.
    fn list(&self, premises: &[usize]) -> Option<(Line, usize)> {
        let (head, _) = self.link(premises[0], rdf::FIRST)?;
        let (mut cell, mut members) = (head, Vec::new());
        for pair in premises.chunks_exact(2) {
            let (first, rest) = (
                self.link(pair[0], rdf::FIRST)?,
                self.link(pair[1], rdf::REST)?,
            );
            (first.0 == cell && rest.0 == cell).then_some(())?;
            members.push(self.names.term(first.1));
            cell = rest.1;
            if matches!(cell, Term::NamedNode(end) if *end == rdf::NIL) {
                let source = self.steps[pair[0]].reason.text();
                let text = format!(
                    "{} is the list ({})  [{source}]",
                    self.names.term(head),
                    members.join(" ")
                );
                return Some((Line::List(text), 2 * members.len()));
            }
        }
        None
    }

    /// The premises worth showing: those that hold of every term are left out.
    fn lines_below(&self, step: usize) -> Vec<Line> {
        let (mut premises, mut lines) = (&self.steps[step].premises[..], Vec::new());
        while let Some(&premise) = premises.first() {
            let (line, taken) = self.list(premises).unwrap_or((Line::Step(premise), 1));
            let is_trivial = matches!(&self.steps[premise].reason, Reason::Rule(name) if name == "universe" || name == "wanted");
            lines.extend((!is_trivial).then_some(line));
            premises = &premises[taken..];
        }
        lines
    }
}

impl fmt::Display for Proof {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut uses = vec![0_usize; self.steps.len()];
        self.steps
            .iter()
            .flat_map(|step| &step.premises)
            .for_each(|&premise| uses[premise] += 1);
        let mut numbers: HashMap<usize, usize> = HashMap::new();
        let mut roots = VecDeque::from([self.steps.len() - 1]);
        while let Some(root) = roots.pop_front() {
            // Each line waits with the indentation of its parent's lines, and whether it is the
            // last of them.
            let mut waiting = vec![(Line::Step(root), None::<(String, bool)>)];
            while let Some((line, place)) = waiting.pop() {
                let (branch, indent) = match &place {
                    None if root + 1 == self.steps.len() => (String::new(), String::new()),
                    None => ("\n\n".into(), String::new()),
                    Some((outer, true)) => (format!("\n{outer}└─ "), format!("{outer}   ")),
                    Some((outer, false)) => (format!("\n{outer}├─ "), format!("{outer}│  ")),
                };
                let step = match line {
                    Line::Step(step) => step,
                    Line::List(text) => {
                        write!(f, "{branch}{text}")?;
                        continue;
                    }
                };
                let (below, statement) = (
                    self.lines_below(step),
                    self.names.statement(&self.steps[step].statement),
                );
                let is_known = numbers.contains_key(&step);
                let is_deep = !below.is_empty() && indent.chars().count() >= 3 * DEEPEST;
                let next = numbers.len() + 1;
                let number = (is_known || is_deep || uses[step] > 1 && !below.is_empty())
                    .then(|| *numbers.entry(step).or_insert(next));
                if let Some(number) = number.filter(|_| place.is_some() && (is_known || is_deep)) {
                    roots.extend((!is_known).then_some(step));
                    write!(f, "{branch}{statement}  [see ({number})]")?;
                    continue;
                }
                let number = number.map_or(String::new(), |number| format!("({number}) "));
                write!(
                    f,
                    "{branch}{number}{statement}  [{}]",
                    self.steps[step].reason.text()
                )?;
                let lines = below.into_iter().rev().enumerate();
                waiting.extend(
                    lines.map(|(from_end, line)| (line, Some((indent.clone(), from_end == 0)))),
                );
            }
        }
        Ok(())
    }
}
