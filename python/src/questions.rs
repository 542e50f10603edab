//! Questions, and their answers as the JSON from which Python makes its result types.

use std::fmt::Display;

use owlfull::dl::{self, Decision, Departure, Links, Ontology, Profile, Taxonomy};
use owlfull::oxrdf::{NamedNode, NamedNodeRef};
use owlfull::{
    Answer, Consistency, Dataset, Entailment, Limit, Proof, Reasoner, Report, Semantics,
};
use pyo3::prelude::*;
use serde_json::{Map, Value, json};

use crate::failure::{Failure, parse};
use crate::job::Job;
use crate::json::{justifications, strings};

/// The arguments of these names in Python.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Question {
    semantics: String,
    explain: bool,
    both_ways: bool,
    comprehension: bool,
    deep: bool,
    strict: bool,
    tableau: bool,
    datatypes: Option<Vec<String>>,
}

impl Question {
    pub fn ask(
        &self,
        reasoner: &Reasoner,
        conclusion: Option<&Dataset>,
        job: &Job,
    ) -> Result<Value, Failure> {
        let semantics = parse("semantics", &self.semantics)?;
        if semantics == Semantics::Direct {
            return self.ask_tableau(reasoner, conclusion, job);
        }
        let mut inquiry = reasoner
            .under(semantics)
            .with_rules(true)
            .explain(self.explain)
            .comprehension(self.comprehension)
            .deep(self.deep)
            .second_opinion(true)
            .tableau(self.tableau);
        if let Some(iris) = &self.datatypes {
            let iris = iris.iter().map(|iri| NamedNodeRef::new_unchecked(iri));
            let refused = |error| Failure::Usage(format!("datatypes: {error}"));
            inquiry = inquiry.datatypes(iris).map_err(refused)?;
        }
        Ok(match conclusion {
            Some(other) if self.both_ways => answer(&inquiry.is_equivalent_to(other)?, job),
            Some(conclusion) => answer(&inquiry.entails(conclusion)?, job),
            None => answer(&inquiry.check()?, job),
        })
    }

    fn ask_tableau(
        &self,
        reasoner: &Reasoner,
        conclusion: Option<&Dataset>,
        job: &Job,
    ) -> Result<Value, Failure> {
        let ontology = reasoner.direct()?.strict(self.strict).explain(self.explain);
        let mut report = match conclusion {
            Some(other) if self.both_ways => direct(&ontology.is_equivalent_to(other)?, job),
            Some(conclusion) => direct(&ontology.entails(conclusion)?, job),
            None => direct(&ontology.check()?, job),
        };
        report["departures"] = departures(&ontology.departures());
        Ok(report)
    }
}

pub trait Verdict: Display {
    /// The limit that made it `unknown`.
    fn limit(&self) -> Option<&Limit>;
}

impl Verdict for Entailment {
    fn limit(&self) -> Option<&Limit> {
        match self {
            Self::Unknown(limit) => Some(limit),
            _ => None,
        }
    }
}

impl Verdict for Consistency {
    fn limit(&self) -> Option<&Limit> {
        match self {
            Self::Unknown(limit) => Some(limit),
            _ => None,
        }
    }
}

fn limit(verdict: &impl Verdict, job: &Job) -> Value {
    json!(
        verdict
            .limit()
            .map(|it| job.progress.with_computing_rule(it))
    )
}

/// The command's JSON, with the limit and with each proof also as a tree and as a graph.
pub fn answer(answer: &Answer<impl Verdict>, job: &Job) -> Value {
    let mut report = crate::json::answer(answer);
    report["limit"] = limit(&answer.verdict, job);
    report["trees"] = strings(&answer.proofs).into();
    report["graphs"] = answer.proofs.iter().map(Proof::to_dot).collect();
    report
}

fn direct(answer: &dl::Answer<impl Verdict>, job: &Job) -> Value {
    json!({
        "verdict": answer.verdict.to_string(),
        "limit": limit(&answer.verdict, job),
        "clashes": u8::from(answer.inconsistent_premise),
        "doubts": answer.doubts,
        "failed": strings(&answer.failed),
        "justifications": justifications(&answer.justifications),
        "conclusion_departures": departures(&answer.departures),
        "annotations": answer.annotations,
    })
}

fn departures(departures: &[Departure]) -> Value {
    let departure = |departure: &Departure| {
        json!({
            "restriction": departure.restriction.to_string(),
            "treatment": departure.treatment.to_string(),
            "message": departure.message,
            "triples": departure.turtle,
        })
    };
    departures.iter().map(departure).collect()
}

/// Which links `classify` gives, by the arguments of these names in Python.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct LinkOptions {
    all_links: bool,
    with_input: bool,
    inferred_only: bool,
}

impl LinkOptions {
    fn of(&self, taxonomy: &Taxonomy<'_>) -> Result<Dataset, owlfull::Error> {
        let links = if self.all_links {
            Links::All
        } else {
            Links::Direct
        };
        match links {
            _ if self.with_input => taxonomy.with_input(links),
            _ if self.inferred_only => taxonomy.inferred_links(links),
            Links::All => taxonomy.all_links(),
            _ => taxonomy.direct_links(),
        }
    }
}

/// The hierarchy, and its links unless the ontology is inconsistent.
pub fn classify(
    ontology: &Ontology<'_>,
    explain: bool,
    links: &LinkOptions,
) -> Result<(Value, Option<Dataset>), Failure> {
    let mut reasons = Vec::new();
    let (mut report, links) = match ontology.classify()? {
        Some(taxonomy) => {
            for class in taxonomy.unsatisfiable().into_iter().filter(|_| explain) {
                let answer = ontology.is_satisfiable(class)?;
                if let Decision::Unknown(limit) = answer.verdict {
                    return Err(limit.into());
                }
                reasons.extend(answer.justifications);
            }
            (hierarchy(&taxonomy), Some(links.of(&taxonomy)?))
        }
        None => {
            if explain {
                reasons = ontology.check()?.justifications;
            }
            (json!({}), None)
        }
    };
    report["justifications"] = justifications(&reasons);
    report["departures"] = departures(&ontology.departures());
    Ok((report, links))
}

fn hierarchy(taxonomy: &Taxonomy<'_>) -> Value {
    let iris = |names: Vec<NamedNode>| Value::from_iter(names.iter().map(NamedNode::as_str));
    let relation = |names: Vec<NamedNode>, related: &dyn Fn(&NamedNode) -> Vec<NamedNode>| {
        let row = |name: &NamedNode| (name.as_str().to_owned(), iris(related(name)));
        Map::from_iter(names.iter().map(row))
    };
    let properties = || [taxonomy.object_properties(), taxonomy.data_properties()].concat();
    json!({
        "superproperties": relation(properties(), &|it| taxonomy.direct_superproperties(it)),
        "equivalent_properties": relation(properties(), &|it| taxonomy.equivalent_properties(it)),
        "unsatisfiable_properties": iris(taxonomy.unsatisfiable_properties()),
        "same_individuals": Value::from_iter(taxonomy.same_individuals().into_iter().map(iris)),
        "parents": relation(taxonomy.classes(), &|it| taxonomy.direct_superclasses(it)),
        "equivalents": relation(taxonomy.classes(), &|it| taxonomy.equivalents(it)),
        "types": relation(taxonomy.individuals(), &|it| taxonomy.direct_types(it)),
        "unsatisfiable": iris(taxonomy.unsatisfiable()),
        "inferred_equivalences": Value::from_iter(taxonomy.inferred_equivalences().into_iter().map(iris)),
        "doubts": taxonomy.doubts(),
        "tree": taxonomy.to_string().trim_end(),
    })
}

/// A DL query. `relation` is the name of the method in Python. An inconsistent ontology has no
/// `names`.
pub fn matches(ontology: &Ontology<'_>, relation: &str, text: &str) -> Result<Value, Failure> {
    let class = ontology.parse_class("expression", text)?;
    let matches = match relation {
        "subclasses_of" => ontology.subclasses_of(class),
        "superclasses_of" => ontology.superclasses_of(class),
        _ => ontology.instances_of(class),
    }?;
    let mut report = json!({"departures": departures(&ontology.departures())});
    if let Some(matches) = matches {
        report["names"] = matches.names.iter().map(NamedNode::as_str).collect();
        report["is_unsatisfiable"] = matches.is_unsatisfiable.into();
        report["doubts"] = matches.doubts.into();
    }
    Ok(report)
}

pub fn profiles(ontology: &Ontology<'_>) -> Result<Value, Failure> {
    let mut report = json!({});
    for profile in Profile::ALL {
        let verdict = match ontology.is_in(profile) {
            Decision::Unknown(limit) => return Err(limit.into()),
            verdict => verdict.to_string(),
        };
        let violations = departures(&ontology.violations(profile));
        report[profile.to_string()] = json!({"verdict": verdict, "violations": violations});
    }
    Ok(report)
}

pub fn report(report: &Report) -> Value {
    json!({
        "asserted": report.asserted,
        "clash_count": report.clash_count,
        "more_clashes": report.more_clashes,
        "clashes": strings(&report.clashes),
        "unmerged_literals": report.unmerged_literals,
        "doubts": report.doubts,
        "failed_expressions": report.failed_expressions,
        "rules_in_turns": report.rules_in_turns,
        "equality_classes": strings(&report.equality_classes),
        "rules": report.rules,
        "rounds": report.rounds,
    })
}
