//! The options that choose the rules of a closure.

use std::path::PathBuf;

use owlfull::{Reasoner, Rules, Ruleset};

use super::failure::Failure;
use super::input::read_text;

#[derive(clap::Args)]
#[command(next_help_heading = "Rules")]
pub struct RuleOptions {
    /// The built-in rules: none, rdfs, rl or full
    #[arg(long, value_name = "NAME", default_value_t)]
    ruleset: Ruleset,
    /// Add the rules of this file; may be repeated
    #[arg(long, value_name = "FILE")]
    rules: Vec<PathBuf>,
}

impl RuleOptions {
    /// Reads and checks the rule files now, before any long load, and gives the way to set them on
    /// a reasoner.
    pub fn read(&self) -> Result<impl FnOnce(Reasoner) -> Reasoner + use<>, Failure> {
        let read = |path: &PathBuf| {
            Ok(Rules::parse(
                owlfull::printable(&path.to_string_lossy()),
                read_text(path)?,
            )?)
        };
        let (ruleset, rules) = (
            self.ruleset,
            self.rules
                .iter()
                .map(read)
                .collect::<Result<Vec<Rules>, Failure>>()?,
        );
        Ok(move |reasoner: Reasoner| {
            rules
                .into_iter()
                .fold(reasoner.ruleset(ruleset), Reasoner::rules)
        })
    }
}
