//! Deep premises and conclusions, put to the prover.
