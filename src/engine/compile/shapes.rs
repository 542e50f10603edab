//! Recognises the rules whose work equality rewriting does, by their form and not by their names.

use crate::graph::vocab::owl;
use crate::rules::{Arg, Atom, Condition, Layer, Predicate, Rule, TermClass, Test, Var};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shape {
    Symmetry,
    Transitivity,
    /// Replacement of the term at this position of a triple by an equal one.
    Replacement(usize),
    /// Literals of one value are equal.
    SameValue,
    /// Literals of different values are not.
    DifferentValues,
}

/// With all of these, `owl:sameAs` is a congruence, and one representative can stand for each
/// class.
pub(crate) const CONGRUENCE: [Shape; 5] = [
    Shape::Symmetry,
    Shape::Transitivity,
    Shape::Replacement(0),
    Shape::Replacement(1),
    Shape::Replacement(2),
];

impl Shape {
    pub fn of(rule: &Rule) -> Option<Self> {
        // Most rules are ruled out before any shape is built to compare them with.
        let may_have_one = (2..=4).contains(&rule.variables.len())
            && rule.constants().any(|term| term == owl::SAME_AS);
        if !may_have_one {
            return None;
        }
        let others = [Self::SameValue, Self::DifferentValues];
        CONGRUENCE.into_iter().chain(others).find(|shape| {
            let (body, head) = shape.rule();
            rule.body == body && rule.head_atoms().eq(&head)
        })
    }

    /// The body and the head, with variables numbered in order of appearance as the parser does.
    fn rule(self) -> (Vec<Condition>, Option<Atom>) {
        let [a, b, c, d] = [0, 1, 2, 3].map(|number| Arg::Var(Var(number)));
        let triple = |args| Atom {
            layer: Layer::GRAPH,
            args,
        };
        let same = |x, y| triple([x, Arg::Term(owl::SAME_AS), y]);
        let (atoms, test, head) = match self {
            Self::Symmetry => (vec![same(a, b)], None, Some(same(b, a))),
            Self::Transitivity => (vec![same(a, b), same(b, c)], None, Some(same(a, c))),
            Self::Replacement(position) => {
                let triple_with = |term| match position {
                    0 => triple([term, c, d]),
                    1 => triple([c, term, d]),
                    _ => triple([c, d, term]),
                };
                (vec![same(a, b), triple_with(a)], None, Some(triple_with(b)))
            }
            Self::SameValue => {
                let is_literal = |arg| Atom::helper(TermClass::Literal.layer(), &[arg]);
                let atoms = [a, b].into_iter().filter_map(is_literal).collect();
                (atoms, Some(Predicate::SameValue), Some(same(a, b)))
            }
            Self::DifferentValues => (vec![same(a, b)], Some(Predicate::DifferentValues), None),
        };
        let mut body: Vec<Condition> = atoms.into_iter().map(Condition::Atom).collect();
        if let Some(predicate) = test {
            let args = vec![a, b];
            body.push(Condition::Test(Test { predicate, args }));
        }
        (body, head)
    }
}

/// Whether a rule is equality reasoning: it concludes only `owl:sameAs`, or it replaces equals.
pub(crate) fn is_about_equality(rule: &Rule) -> bool {
    let equates =
        |atom: &Atom| atom.layer == Layer::GRAPH && atom.args[1] == Arg::Term(owl::SAME_AS);
    matches!(Shape::of(rule), Some(Shape::Replacement(_)))
        || (!rule.is_clash() && rule.head_atoms().all(equates))
}
