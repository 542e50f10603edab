//! Statements and reasons in words that are safe to print.

use std::collections::{HashMap, HashSet};

use oxrdf::Term;
use oxrdf::vocab::rdf;

use super::{Reason, Statement};
use crate::graph::vocab::rdfs;
use crate::io::Prefixes;
use crate::{Dataset, printable};

/// A label is cut off after this many characters.
const LABEL_LENGTH: usize = 60;

#[derive(Debug)]
pub(super) struct Names {
    prefixes: Prefixes,
    labels: HashMap<Term, String>,
}

impl Names {
    /// Finds a label for each term of the statements that has one: the first in English or in no
    /// language, or else the first.
    pub fn new<'s>(dataset: &Dataset, statements: impl Iterator<Item = &'s Statement>) -> Self {
        let dictionary = &dataset.dictionary;
        let mut terms = HashSet::new();
        statements.for_each(|statement| statement.each_term(&mut |term| _ = terms.insert(term)));
        let wanted: HashSet<_> = terms
            .into_iter()
            .filter_map(|term| dictionary.find(term.as_ref()))
            .collect();
        let mut labels: HashMap<Term, (bool, String)> = HashMap::new();
        for [subject, _, label] in dataset
            .triples()
            .filter(|[s, p, _]| *p == rdfs::LABEL && wanted.contains(s))
        {
            let Some(label) = dictionary.literal(label) else {
                continue;
            };
            let is_foreign = label
                .language
                .is_some_and(|tag| tag != "en" && !tag.starts_with("en-"));
            let found = (
                is_foreign,
                label.lexical.chars().take(LABEL_LENGTH).collect::<String>(),
            );
            let known = labels
                .entry(dictionary.term(subject))
                .or_insert(found.clone());
            if known.0 && !is_foreign {
                *known = found;
            }
        }
        let labels = labels
            .into_iter()
            .map(|(term, label)| (term, label.1))
            .collect();
        Self {
            prefixes: Prefixes::new(&dataset.prefixes),
            labels,
        }
    }

    /// The prefixed name, with the label after it unless the name says the same.
    pub fn term(&self, term: &Term) -> String {
        let name = self.prefixes.show_spelling(&term.to_string());
        let letters = |text: &str| {
            text.chars()
                .filter(|c| c.is_alphanumeric())
                .flat_map(char::to_lowercase)
                .collect::<String>()
        };
        match self
            .labels
            .get(term)
            .filter(|label| !letters(&name).ends_with(&letters(label)))
        {
            Some(label) => format!("{name} ({})", printable(&format!("{label:?}"))),
            None => name,
        }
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
            Self::Witnesses(_) => "witness".into(),
        }
    }
}

impl Statement {
    pub(crate) fn each_term<'s>(&'s self, visit: &mut dyn FnMut(&'s Term)) {
        match self {
            Self::Triple(terms) => terms.iter().for_each(visit),
            Self::Helper { arguments, .. } => arguments.iter().for_each(visit),
            Self::AtLeast {
                subject,
                property,
                class,
                ..
            } => [subject, property, class].into_iter().for_each(visit),
            Self::Exists { parts, .. } | Self::Or(parts) => {
                parts.iter().for_each(|part| part.each_term(visit))
            }
            Self::Not(inner) => inner.each_term(visit),
            Self::False => {}
        }
    }

    /// `is_a` stands for the predicate `rdf:type`.
    fn text(&self, name: &dyn Fn(&Term) -> String, is_a: &str) -> String {
        let list = |terms: &[Term], between: &str| {
            terms.iter().map(name).collect::<Vec<_>>().join(between)
        };
        let all = |parts: &[Self], between| {
            parts
                .iter()
                .map(|part| part.text(name, is_a))
                .collect::<Vec<_>>()
                .join(between)
        };
        let count = |bound: &str, [subject, property, class]: [&Term; 3]| {
            format!(
                "{} has {bound} {} in {}",
                name(subject),
                name(property),
                name(class)
            )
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
        }
    }
}

/// The statement with its terms in N-Triples form.
impl std::fmt::Display for Statement {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.text(
            &|term| printable(&term.to_string()).into_owned(),
            &rdf::TYPE.to_string(),
        ))
    }
}
