//! Keeps a literal apart from its value while an expression is evaluated.
//!
//! The evaluator replaces a literal by its value as soon as an expression touches it, and so
//! forgets that `19.90` had a last zero and that `"42"^^xsd:int` was no `xsd:integer`. It leaves a
//! literal of an unknown datatype alone. So a literal enters an expression *sealed*, with a prefix
//! on its datatype, and is unsealed where an operator wants its value or a variable is bound to it.
//! Sealing is one to one: a datatype that has the prefix already gets it again.

use oxrdf::vocab::xsd;
use oxrdf::{Literal, NamedNode, Term};
use spargebra::term::GroundTerm;

#[cfg(not(feature = "rdf-12"))]
use crate::graph::rdf_12;

const SEAL: &str = "urn:owlfull:sealed:";

pub(super) fn seal(term: Term) -> Term {
    map_literal(term, seal_literal)
}

pub(super) fn unseal(term: Term) -> Term {
    map_literal(term, |literal| {
        match literal.datatype().as_str().strip_prefix(SEAL) {
            Some(datatype) => {
                Literal::new_typed_literal(literal.value(), NamedNode::new_unchecked(datatype))
            }
            None => literal,
        }
    })
}

/// Prepares a term for `VALUES`, where the evaluator treats a triple term as it does in an
/// expression.
#[cfg(feature = "rdf-12")]
pub(super) fn seal_within_triple(term: &mut GroundTerm) {
    if let GroundTerm::Triple(triple) = term {
        match &mut triple.object {
            GroundTerm::Literal(literal) => *literal = seal_literal(literal.clone()),
            other => seal_within_triple(other),
        }
    }
}

#[cfg(not(feature = "rdf-12"))]
pub(super) fn seal_within_triple(_: &mut GroundTerm) {}

/// Why a query is refused that has a triple term, which the parser reads if another crate has
/// turned on SPARQL 1.2. Without our own feature, no literal inside one could be sealed.
#[cfg(not(feature = "rdf-12"))]
pub(super) fn no_triple_terms() -> String {
    rdf_12::needs_feature("a triple term")
}

fn seal_literal(literal: Literal) -> Literal {
    if !needs_seal(&literal) {
        return literal;
    }
    let datatype = NamedNode::new_unchecked([SEAL, literal.datatype().as_str()].concat());
    Literal::new_typed_literal(literal.destruct().0, datatype)
}

/// The evaluator keeps a string as it is. It keeps `NaN` too, which sealed would be equal to
/// itself.
pub(super) fn needs_seal(literal: &Literal) -> bool {
    match literal.datatype() {
        xsd::STRING => false,
        xsd::FLOAT | xsd::DOUBLE => literal.value() != "NaN",
        _ => literal.language().is_none(),
    }
}

/// Changes the literal that a term is, or that it ends in.
fn map_literal(term: Term, change: fn(Literal) -> Literal) -> Term {
    match term {
        Term::Literal(literal) => change(literal).into(),
        #[cfg(feature = "rdf-12")]
        Term::Triple(triple) => {
            let oxrdf::Triple {
                subject,
                predicate,
                object,
            } = *triple;
            oxrdf::Triple::new(subject, predicate, map_literal(object, change)).into()
        }
        other => other,
    }
}
