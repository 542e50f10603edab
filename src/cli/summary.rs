//! What `materialize` tells of a run, in words and in JSON, and the warnings that other commands
//! share with it.

use std::time::Duration;

use owlfull::store::Outcome;
use owlfull::{Dataset, Report};
use serde_json::{Value, json};

use super::context::{Context, grouped};

/// For the commands that reason by rules. Under the Direct Semantics such a name is among the
/// departures already.
pub fn warn_of_misspellings(dataset: &Dataset, context: &Context) {
    for misspelling in dataset.misspellings() {
        context.warn(misspelling);
    }
}

pub struct Summary {
    pub report: Report,
    pub derived: u64,
    /// All the statements that were written, asserted ones included.
    pub written: u64,
    pub phases: Vec<(&'static str, Duration)>,
    pub stored: Option<Outcome>,
}

impl Summary {
    pub fn show(&self, context: &Context) {
        if context.json() {
            return context.note(self.json());
        }
        let report = &self.report;
        let at_least = if report.more_clashes { "at least " } else { "" };
        let clashes = format!(
            "{at_least}{} clash{}",
            grouped(report.clash_count),
            if report.clash_count == 1 { "" } else { "es" }
        );
        if report.clash_count > 0 {
            context.warn(format_args!(
                "the input is inconsistent: {clashes}; `owlfull check` gives proofs"
            ));
            for clash in &report.clashes {
                context.note(format_args!("  {clash}"));
            }
        }
        if report.unmerged_literals > 0 {
            let pairs = grouped(report.unmerged_literals);
            context.warn(format_args!(
                "{pairs} pair(s) of literals must be equal, but have no known values and were kept apart"
            ));
        }
        for doubt in &report.doubts {
            context.warn(doubt);
        }
        for class in &report.equality_classes {
            context.note(format_args!("equal: {class}"));
        }
        if let Some(Outcome {
            graph,
            added,
            removed,
            unsent,
            ..
        }) = &self.stored
        {
            if *unsent > 0 {
                let unsent = grouped(*unsent);
                context.warn(format_args!(
                    "{unsent} inference(s) mention a blank node, which cannot be named over HTTP, and were not sent"
                ));
            }
            context.note(format_args!(
                "graph {graph}: {} written, {} removed",
                grouped(*added),
                grouped(*removed)
            ));
        }
        let phases: Vec<String> = self
            .phases
            .iter()
            .map(|(name, time)| format!("{name} {:.2} s", time.as_secs_f64()))
            .collect();
        let (asserted, derived) = (grouped(report.asserted), grouped(self.derived));
        context.note(format_args!(
            "{asserted} triples in, {derived} derived, {clashes} ({})",
            phases.join(", ")
        ));
    }

    pub fn json(&self) -> Value {
        let report = &self.report;
        let clashes = report.clashes.iter().map(|clash| {
            let triples: Vec<_> = clash
                .triples
                .iter()
                .map(|triple| triple.each_ref().map(ToString::to_string))
                .collect();
            json!({"rule": clash.rule, "triples": triples})
        });
        let classes = (report.equality_classes.iter())
            .map(|class| json!({"example": class.example.to_string(), "size": class.size, "causes": class.causes}));
        let rules = report
            .rules
            .iter()
            .map(|(name, count)| (name.clone(), json!(count)));
        let seconds = self
            .phases
            .iter()
            .map(|(name, time)| ((*name).to_owned(), json!(time.as_secs_f64())));
        let stored = self.stored.as_ref().map(|Outcome { graph, added, removed, unsent, .. }| {
            json!({"graph": graph.as_str(), "added": added, "removed": removed, "unsent": unsent})
        });
        json!({
            "triples_in": report.asserted,
            "triples_derived": self.derived,
            "triples_written": self.written,
            "clash_count": report.clash_count,
            "more_clashes": report.more_clashes,
            "clashes": clashes.collect::<Value>(),
            "unmerged_literals": report.unmerged_literals,
            "doubts": report.doubts,
            "equality_classes": classes.collect::<Value>(),
            "rounds": report.rounds,
            "seconds": seconds.collect::<serde_json::Map<String, Value>>(),
            "store": stored,
            "peak_memory_bytes": super::memory::peak(),
            "rules": rules.collect::<serde_json::Map<String, Value>>(),
        })
    }
}
