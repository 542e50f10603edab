//! `classify --fail-on`: the faults for which a build is to fail.

use owlfull::dl::{Ontology, Taxonomy};
use owlfull::oxrdf::NamedNode;
use owlfull::{Dataset, ImportFate, printable};
use serde_json::{Map, Value};

use super::context::grouped;

/// How many faults of one kind are listed.
const SHOWN: usize = 10;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, clap::ValueEnum)]
pub enum Gate {
    Unsatisfiable,
    Equivalent,
    MissingImport,
}

/// A gate that was not passed. Each fault is one name, or a group of equivalent ones.
pub struct Failed {
    gate: Gate,
    faults: Vec<Vec<NamedNode>>,
}

impl Gate {
    fn name(self) -> &'static str {
        match self {
            Self::Unsatisfiable => "unsatisfiable",
            Self::Equivalent => "equivalent",
            Self::MissingImport => "missing-import",
        }
    }

    fn faults(self, dataset: &Dataset, taxonomy: &Taxonomy<'_>) -> Vec<Vec<NamedNode>> {
        match self {
            Self::Unsatisfiable => (taxonomy.unsatisfiable().into_iter())
                .chain(taxonomy.unsatisfiable_properties())
                .map(|name| vec![name])
                .collect(),
            Self::Equivalent => taxonomy.inferred_equivalences(),
            Self::MissingImport => (dataset.imports().iter())
                .filter(|import| import.fate == ImportFate::Missing)
                .map(|import| vec![NamedNode::new_unchecked(&import.iri)])
                .collect(),
        }
    }
}

pub fn failed(mut gates: Vec<Gate>, dataset: &Dataset, taxonomy: &Taxonomy<'_>) -> Vec<Failed> {
    gates.sort_unstable();
    gates.dedup();
    let tested = gates.into_iter().map(|gate| Failed {
        gate,
        faults: gate.faults(dataset, taxonomy),
    });
    tested.filter(|it| !it.faults.is_empty()).collect()
}

impl Failed {
    pub fn text(&self, ontology: &Ontology<'_>) -> String {
        let mut lines = vec![format!("failed: {}", self.gate.name())];
        for fault in self.faults.iter().take(SHOWN) {
            let show = |name: &NamedNode| match self.gate {
                Gate::MissingImport => printable(&name.to_string()).into_owned(),
                _ => ontology.show(name),
            };
            lines.push(fault.iter().map(show).collect::<Vec<_>>().join(" = "));
        }
        if self.faults.len() > SHOWN {
            let more = grouped((self.faults.len() - SHOWN) as u64);
            lines.push(format!("and {more} more; --json lists them"));
        }
        lines.join("\n  ")
    }
}

/// The faults under the name of each gate.
pub fn json(failed: &[Failed]) -> Value {
    let entry = |Failed { gate, faults }: &Failed| {
        let fault = |names: &Vec<NamedNode>| match &names[..] {
            [only] => Value::from(only.as_str()),
            group => group.iter().map(NamedNode::as_str).collect(),
        };
        (gate.name().to_owned(), faults.iter().map(fault).collect())
    };
    failed.iter().map(entry).collect::<Map<_, _>>().into()
}
