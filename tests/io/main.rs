//! Reading and writing, through the public API.

mod blanks;
mod cancellation;
mod choice;
mod command;
mod daml;
mod forms;
mod imports;
mod json_ld;
mod lines;
mod manchester_obo;
mod on_error;
mod output;
mod owl_mapping;
mod rdf_12;
mod rdf_xml;
mod recovery;
mod structural;
mod suites;
mod support;
