//! Property paths as section 18.4 of SPARQL 1.1 evaluates them.
//!
//! The evaluator departs from it twice. It drops the repeats among the solutions of `p|q`, and it
//! lets a path of length zero match a constant only if that is in the graph.

use spargebra::algebra::{Expression, GraphPattern, PropertyPathExpression as Path};
use spargebra::term::{GroundTerm, TermPattern, TriplePattern};

use super::rewrite::{Rewriter, balanced, union};
use super::terms::seal_within_triple;

impl Rewriter {
    /// The pattern for a path between two ends, neither of which is a blank node.
    pub fn path(&mut self, subject: TermPattern, path: Path, object: TermPattern) -> GraphPattern {
        match path {
            Path::NamedNode(predicate) => GraphPattern::Bgp {
                patterns: vec![TriplePattern {
                    subject,
                    predicate: predicate.into(),
                    object,
                }],
            },
            Path::Reverse(inner) => self.path(object, *inner, subject),
            Path::Sequence(first, second) => {
                let middle = TermPattern::from(self.fresh_variable());
                let left = Box::new(self.path(subject, *first, middle.clone()));
                GraphPattern::Join {
                    left,
                    right: Box::new(self.path(middle, *second, object)),
                }
            }
            Path::Alternative(..) => {
                let mut branches = Vec::new();
                let mut pending = vec![path];
                while let Some(next) = pending.pop() {
                    match next {
                        Path::Alternative(a, b) => pending.extend([*b, *a]),
                        branch => branches.push(self.path(subject.clone(), branch, object.clone())),
                    }
                }
                balanced(branches, union)
            }
            _ if reaches_its_start(&path) => with_length_zero(subject, path, object),
            _ => GraphPattern::Path {
                subject,
                path,
                object,
            },
        }
    }
}

/// Whether the path leads from a constant to itself even if the graph does not have it.
fn reaches_its_start(path: &Path) -> bool {
    match path {
        Path::ZeroOrMore(_) | Path::ZeroOrOne(_) => true,
        Path::Reverse(inner) | Path::OneOrMore(inner) => reaches_its_start(inner),
        Path::Alternative(a, b) => reaches_its_start(a) || reaches_its_start(b),
        // The middle of a sequence is a variable, and a path between two variables stays within the
        // graph.
        Path::Sequence(..) | Path::NamedNode(_) | Path::NegatedPropertySet(_) => false,
    }
}

/// A repetition, whose solutions are a set, with the one that stays at its constant end given
/// apart.
fn with_length_zero(subject: TermPattern, path: Path, object: TermPattern) -> GraphPattern {
    // One solution for each graph that is searched.
    let always = GraphPattern::Bgp {
        patterns: Vec::new(),
    };
    let (variable, end) = match (&subject, &object) {
        (TermPattern::Variable(variable), end) | (end, TermPattern::Variable(variable)) => {
            (variable.clone(), end)
        }
        _ if subject == object && constant(&subject).is_some() => return always,
        _ => {
            return GraphPattern::Path {
                subject,
                path,
                object,
            };
        }
    };
    let Some(mut end) = constant(end) else {
        return GraphPattern::Path {
            subject,
            path,
            object,
        };
    };
    seal_within_triple(&mut end);
    let at_end = GraphPattern::Values {
        variables: vec![variable],
        bindings: vec![vec![Some(end)]],
    };
    let elsewhere = GraphPattern::Filter {
        expr: Expression::Not(Box::new(Expression::Exists(Box::new(at_end.clone())))),
        inner: Box::new(GraphPattern::Path {
            subject,
            path,
            object,
        }),
    };
    union(
        Box::new(GraphPattern::Join {
            left: Box::new(always),
            right: Box::new(at_end),
        }),
        Box::new(elsewhere),
    )
}

fn constant(term: &TermPattern) -> Option<GroundTerm> {
    match term {
        TermPattern::NamedNode(iri) => Some(iri.clone().into()),
        TermPattern::Literal(literal) => Some(literal.clone().into()),
        #[cfg(feature = "rdf-12")]
        TermPattern::Triple(triple) => {
            use spargebra::term::{GroundTriple, NamedNodePattern};

            let TriplePattern {
                subject: TermPattern::NamedNode(subject),
                predicate: NamedNodePattern::NamedNode(predicate),
                object,
            } = &**triple
            else {
                return None;
            };
            let object = constant(object)?;
            let triple = GroundTriple {
                subject: subject.clone(),
                predicate: predicate.clone(),
                object,
            };
            Some(GroundTerm::Triple(Box::new(triple)))
        }
        _ => None,
    }
}
