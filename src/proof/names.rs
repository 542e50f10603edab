//! Statements and reasons in words that are safe to print.

use std::collections::{HashMap, HashSet};

use oxrdf::Term;
use oxrdf::vocab::rdf;

use super::{Reason, Statement};
use crate::graph::TermId;
use crate::io::{Labels, Prefixes};
use crate::{Dataset, printable};

#[derive(Debug)]
pub(super) struct Names {
    prefixes: Prefixes,
    /// Each term of the statements that the dataset has, as it is shown.
    shown: HashMap<Term, String>,
}

impl Names {
    pub fn new<'s>(dataset: &Dataset, statements: impl Iterator<Item = &'s Statement>) -> Self {
        let dictionary = &dataset.dictionary;
        let mut terms = HashSet::new();
        for statement in statements {
            statement.collect_terms(&mut terms);
        }
        let ids = terms.iter().map(|term| dictionary.find(term.as_ref()));
        let wanted: HashSet<TermId> = ids.flatten().collect();
        let labels = Labels::only(dataset, |term| wanted.contains(&term));
        let prefixes = Prefixes::new(&dataset.prefixes);
        let mut shown = HashMap::new();
        for term in terms {
            if let Some(id) = dictionary.find(term.as_ref()) {
                let name = prefixes.show_spelling(&term.to_string());
                shown.insert(term.clone(), labels.after(name, id));
            }
        }
        Self { prefixes, shown }
    }

    /// The prefixed name, with the label after it unless the name says the same.
    pub fn term(&self, term: &Term) -> String {
        let shown = self.shown.get(term).cloned();
        shown.unwrap_or_else(|| self.prefixes.show_spelling(&term.to_string()))
    }

    pub fn statement(&self, statement: &Statement) -> String {
        statement.text(&|term| self.term(term), "a")
    }
}

impl Reason {
    pub(super) fn text(&self) -> String {
        match self {
            Self::Input(source) => format!("in {}", printable(source)),
            Self::Rule(name) => printable(name).into_owned(),
            Self::Assumed => "assumed".into(),
            Self::Contradiction => "by contradiction".into(),
            Self::Cases => "by cases".into(),
            Self::Absence => "absence, in a closed world".into(),
            Self::Aggregate => "aggregate, in a closed world".into(),
            Self::Computed => "computed".into(),
            Self::Witnesses(_) => "witness".into(),
        }
    }
}

impl Statement {
    fn collect_terms<'s>(&'s self, terms: &mut HashSet<&'s Term>) {
        match self {
            Self::Triple(triple) => terms.extend(triple),
            Self::Helper { arguments: own, .. } | Self::Described { terms: own, .. } => {
                terms.extend(own)
            }
            Self::AtLeast {
                subject,
                property,
                class,
                ..
            } => terms.extend([subject, property, class]),
            Self::Exists { parts, .. } | Self::Or(parts) => {
                for part in parts {
                    part.collect_terms(terms);
                }
            }
            Self::Not(inner) => inner.collect_terms(terms),
            Self::False => {}
        }
    }

    /// `is_a` stands for the predicate `rdf:type`.
    fn text(&self, name: &dyn Fn(&Term) -> String, is_a: &str) -> String {
        let list = |terms: &[Term], between: &str| {
            terms.iter().map(name).collect::<Vec<_>>().join(between)
        };
        let all = |parts: &[Self], between| {
            let texts: Vec<String> = parts.iter().map(|part| part.text(name, is_a)).collect();
            texts.join(between)
        };
        let count = |bound: &str, terms: [&Term; 3]| {
            let [subject, property, class] = terms.map(name);
            format!("{subject} has {bound} {property} in {class}")
        };
        match self {
            Self::Triple([s, Term::NamedNode(p), o]) if *p == rdf::TYPE => {
                format!("{} {is_a} {}", name(s), name(o))
            }
            Self::Triple(terms) => list(terms, " "),
            Self::Helper {
                name: helper,
                arguments,
            } => format!("{}({})", printable(helper), list(arguments, ", ")),
            Self::AtLeast {
                subject,
                count: n,
                property,
                class,
            } => count(&format!("at least {n}"), [subject, property, class]),
            Self::Exists { variables, parts } if variables.is_empty() => {
                format!("{{ {} }}", all(parts, " . "))
            }
            Self::Exists { variables, parts } => format!(
                "exists {} {{ {} }}",
                list(variables, " "),
                all(parts, " . ")
            ),
            Self::Not(inner) => match &**inner {
                Self::AtLeast {
                    subject,
                    count: n @ 1..,
                    property,
                    class,
                } => count(&format!("at most {}", n - 1), [subject, property, class]),
                inner => format!("not {}", inner.text(name, is_a)),
            },
            Self::Or(parts) => all(parts, " or "),
            Self::False => "false".into(),
            Self::Described { words, terms } => {
                let names = terms.iter().map(name).chain([String::new()]);
                words
                    .iter()
                    .zip(names)
                    .map(|(word, name)| printable(word).into_owned() + &name)
                    .collect()
            }
        }
    }
}

/// The statement with its terms in N-Triples form.
impl std::fmt::Display for Statement {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let spell = |term: &Term| printable(&term.to_string()).into_owned();
        f.write_str(&self.text(&spell, &rdf::TYPE.to_string()))
    }
}
