//! The command line: one file for each command, over the library's public API.

// Oxigraph hands RocksDB's error messages, which `malloc` made, to Rust's allocator, so with it the
// two must be one.
#[cfg(not(feature = "rocksdb"))]
mod allocator;
mod answers;
mod causes;
mod check;
mod classify;
mod completions;
pub mod computing;
mod context;
mod correspond;
mod direct;
mod dl_query;
mod drafts;
mod entails;
mod explain;
mod failure;
mod files;
mod gates;
pub mod input;
mod materialize;
pub mod memory;
mod output;
mod profile;
mod query;
mod rule_options;
mod rules;
mod scope;
mod serve;
mod stores;
mod summary;

use std::ffi::OsString;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

use self::context::{Context, GlobalOptions};
use self::failure::{Failure, Status};
use self::files::Files;

/// A parallel materialiser and reasoner for OWL 2 Full.
#[derive(Parser)]
#[command(name = "owlfull", version, after_help = EXAMPLES)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    global: GlobalOptions,
}

const EXAMPLES: &str = "Examples:
  owlfull materialize data.nt -o closure.nt
  owlfull entails pets.ttl --that ':tom a :Cat' --explain
  owlfull classify ontology.owl --tree

Exit codes: 0 done or yes, 1 no, 2 bad usage, input or output, 3 a limit was reached.";

// Deferred, only the options of the command at hand are built.
#[derive(Subcommand)]
#[command(defer = true)]
enum Command {
    /// Write the input and all that follows from it
    #[command(visible_alias = "materialise")]
    Materialize(Box<materialize::Arguments>),
    /// Say whether a conclusion follows from a premise
    Entails(entails::Arguments),
    /// Look for a contradiction
    Check(check::Arguments),
    /// Show why triples are in the closure
    Explain(explain::Arguments),
    /// Write the hierarchies and the types of individuals, under the Direct Semantics
    Classify(Box<classify::Arguments>),
    /// Say whether the input is OWL 2 DL, EL, QL or RL, and why not
    Profile(profile::Arguments),
    /// Check an entailment under both the Direct and the RDF-Based Semantics, as given and balanced
    Correspond(correspond::Arguments),
    /// Answer a SPARQL query over the closure
    Query(query::Arguments),
    /// Serve SPARQL over asserted and inferred triples, which stay current after each update
    Serve(Box<serve::Arguments>),
    /// Print the built-in rules
    Rules(rules::Arguments),
    /// Print the completion script for a shell
    Completions(completions::Arguments),
}

impl Command {
    /// Whether the first word on standard output is a verdict, which at a limit is `unknown`.
    fn gives_verdict(&self) -> bool {
        matches!(
            self,
            Self::Entails(_)
                | Self::Check(_)
                | Self::Explain(_)
                | Self::Profile(_)
                | Self::Correspond(_)
        )
    }

    fn run(self, context: &Context) -> Result<Status, Failure> {
        match self {
            Self::Materialize(arguments) => materialize::run(*arguments, context),
            Self::Entails(arguments) => entails::run(arguments, context),
            Self::Check(arguments) => check::run(arguments, context),
            Self::Explain(arguments) => explain::run(arguments, context),
            Self::Classify(arguments) => classify::run(*arguments, context),
            Self::Profile(arguments) => profile::run(arguments, context),
            Self::Correspond(arguments) => correspond::run(arguments, context),
            Self::Query(arguments) => query::run(arguments, context),
            Self::Serve(arguments) => serve::run(*arguments, context),
            Self::Rules(arguments) => rules::run(arguments, context),
            Self::Completions(arguments) => completions::run(arguments, context),
        }
    }
}

/// Runs the command line, whose first word is the name of the program.
pub fn main(words: impl IntoIterator<Item = OsString>) -> Status {
    #[cfg(not(feature = "rocksdb"))]
    allocator::keep_freed_memory();
    let matches = Arguments::command().get_matches_from(words);
    let Arguments { command, global } =
        Arguments::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    let context = Context::new(global, command.gives_verdict(), Files::named_in(&matches));
    let outcome = context.run(|| context.files.check().and_then(|()| command.run(&context)));
    let mut status = outcome.unwrap_or_else(|failure| context.fail(&failure));
    // No limit is watched any more, so none can be reached with only some of the files in place.
    if matches!(status, Status::Yes | Status::No)
        && let Err(failure) = context.drafts.commit()
    {
        status = context.fail(&failure);
    }
    status
}
