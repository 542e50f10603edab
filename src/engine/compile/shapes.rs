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
        if !(2..=4).contains(&rule.variables.len())
            || !rule.constants().any(|term| term == owl::SAME_AS)
        {
            return None;
        }
        CONGRUENCE
            .into_iter()
            .chain([Self::SameValue, Self::DifferentValues])
            .find(|shape| {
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
        let atoms = |atoms: &[Atom]| {
            atoms
                .iter()
                .copied()
                .map(Condition::Atom)
                .collect::<Vec<_>>()
        };
        let test = |predicate| {
            vec![Condition::Test(Test {
                predicate,
                args: vec![a, b],
            })]
        };
        match self {
            Self::Symmetry => (atoms(&[same(a, b)]), Some(same(b, a))),
            Self::Transitivity => (atoms(&[same(a, b), same(b, c)]), Some(same(a, c))),
            Self::Replacement(position) => {
                let with = |term| {
                    let mut args = [term, c, d];
                    args[..=position].rotate_left(1);
                    triple(args)
                };
                (atoms(&[same(a, b), with(a)]), Some(with(b)))
            }
            Self::SameValue => {
                let literals = [a, b]
                    .into_iter()
                    .filter_map(|arg| Atom::helper(TermClass::Literal.layer(), &[arg]));
                (
                    literals
                        .map(Condition::Atom)
                        .chain(test(Predicate::SameValue))
                        .collect(),
                    Some(same(a, b)),
                )
            }
            Self::DifferentValues => (
                [atoms(&[same(a, b)]), test(Predicate::DifferentValues)].concat(),
                None,
            ),
        }
    }
}

/// Whether a rule is equality reasoning: it concludes only `owl:sameAs`, or it replaces equals.
pub(crate) fn is_about_equality(rule: &Rule) -> bool {
    let equates =
        |atom: &Atom| atom.layer == Layer::GRAPH && atom.args[1] == Arg::Term(owl::SAME_AS);
    matches!(Shape::of(rule), Some(Shape::Replacement(_)))
        || (!rule.is_clash() && rule.head_atoms().all(equates))
}
