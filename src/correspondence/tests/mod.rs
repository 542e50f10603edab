//! The tests of the correspondence theorem.

mod differential;
