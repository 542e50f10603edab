//! How much `classify` finds about individuals, and the part of its JSON that is not about classes.

use owlfull::dl::{ClassifyOptions, Taxonomy};
use owlfull::oxrdf::{NamedNode, Triple};
use serde_json::{Map, Value, json};

#[derive(clap::Args)]
pub struct ScopeOptions {
    /// Leave out the types of individuals, and which of them are the same
    #[arg(long)]
    no_individuals: bool,
    /// Also find every entailed property assertion about a named individual
    #[arg(long, conflicts_with = "no_individuals")]
    property_assertions: bool,
}

impl ScopeOptions {
    pub fn options(&self) -> ClassifyOptions {
        let mut options = ClassifyOptions::default();
        options.individuals = !self.no_individuals;
        options.property_assertions = self.property_assertions;
        options
    }

    /// The report, with the properties and the individuals that are the same.
    pub fn extend(&self, mut report: Value, taxonomy: &Taxonomy<'_>, all: bool) -> Value {
        let iris = |names: Vec<NamedNode>| Value::from_iter(names.iter().map(NamedNode::as_str));
        let property = |name: NamedNode| {
            let above = if all {
                taxonomy.superproperties(&name)
            } else {
                taxonomy.direct_superproperties(&name)
            };
            let same = taxonomy.equivalent_properties(&name);
            let links = json!({"superproperties": iris(above), "equivalents": iris(same)});
            (name.into_string(), links)
        };
        let hierarchy = |names: Vec<NamedNode>| Map::from_iter(names.into_iter().map(property));
        report["object_properties"] = hierarchy(taxonomy.object_properties()).into();
        report["data_properties"] = hierarchy(taxonomy.data_properties()).into();
        report["unsatisfiable_properties"] = iris(taxonomy.unsatisfiable_properties());
        report["same_individuals"] = taxonomy.same_individuals().into_iter().map(iris).collect();
        if self.property_assertions {
            let assertions = taxonomy.property_assertions();
            report["property_assertions"] = assertions.iter().map(Triple::to_string).collect();
        }
        report
    }
}
