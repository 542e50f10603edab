//! Deep class expressions and long chains of axioms, under the Direct Semantics.
