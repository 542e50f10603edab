//! The tableau against the tables of the semantics, against brute force, and against itself.

mod completion;
mod counting;
mod limits;
mod notation;
mod oracle;
mod random;
mod tables;
mod values;
