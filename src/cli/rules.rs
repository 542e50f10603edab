//! `owlfull rules`: prints the built-in rules.

use owlfull::Ruleset;

use super::context::Context;
use super::failure::{Failure, Status};

#[derive(clap::Args)]
#[command(after_help = "Examples:\n  owlfull rules rl > mine.rules\n  owlfull rules prp-key")]
pub struct Arguments {
    /// A rule set (rdfs, rl or full) or one rule [default: the default rule set]
    name: Option<String>,
}

pub fn run(Arguments { name }: Arguments, context: &Context) -> Result<Status, Failure> {
    let name = name.unwrap_or_else(|| Ruleset::default().to_string());
    let ruleset = name.parse::<Ruleset>().ok();
    let mut rules = ruleset.unwrap_or(Ruleset::Full).rules();
    if ruleset.is_none() {
        let group = name.split('-').next().unwrap_or_default();
        let alike: Vec<&str> = rules
            .iter()
            .map(|rule| &*rule.0)
            .filter(|known| known.starts_with(group))
            .collect();
        let hint = if alike.is_empty() {
            "the rule sets are rdfs, rl and full".to_owned()
        } else {
            format!("there are {}", alike.join(", "))
        };
        rules.retain(|rule| rule.0 == name);
        if rules.is_empty() {
            return Err(Failure::Refused(format!(
                "no rule or rule set is called `{}`; {hint}",
                owlfull::printable(&name)
            )));
        }
    }
    if context.json() {
        let rules: Vec<_> = rules
            .iter()
            .map(|(name, text)| serde_json::json!({"name": name, "text": text}))
            .collect();
        context.print(serde_json::json!({ "rules": rules }))?;
    } else {
        let texts = || {
            rules
                .iter()
                .map(|rule| rule.1)
                .collect::<Vec<_>>()
                .join("\n\n")
        };
        context.print(ruleset.map_or_else(texts, Ruleset::text).trim_end())?;
    }
    Ok(Status::Yes)
}
