//! What `entails`, `check` and `explain` share: the choice of semantics, and the printing of
//! verdicts and proofs.

use std::fmt::{Display, Write};
use std::path::{Path, PathBuf};

use owlfull::dl::Axiom;
use owlfull::oxrdf::NamedNode;
use owlfull::{Answer, Entailment, Inquiry, Limit, Proof, Reasoner, Semantics};

use super::context::{Context, grouped};
use super::direct;
use super::failure::{Failure, Status};
use super::rule_options::{ChosenRules, UserRuleOptions};

/// How many triples of a part that failed are shown.
const SHOWN: usize = 8;

const NAMESPACES: [(&str, &str); 3] = [
    ("xsd:", "http://www.w3.org/2001/XMLSchema#"),
    ("rdf:", "http://www.w3.org/1999/02/22-rdf-syntax-ns#"),
    ("owl:", "http://www.w3.org/2002/07/owl#"),
];

#[derive(clap::Args)]
#[command(next_help_heading = "Semantics")]
pub struct SemanticsOptions {
    /// The semantics to ask under: simple, rdf, rdfs, rdf-based or direct
    #[arg(long, value_name = "S", default_value = "rdf-based")]
    pub semantics: Semantics,
    /// Under simple, rdf and rdfs: recognise these datatypes, as in xsd:int,xsd:string, or none
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    datatypes: Option<Vec<String>>,
    /// Under direct: refuse input that is not OWL 2 DL, instead of repairing it
    #[arg(long)]
    pub strict: bool,
    #[command(flatten)]
    pub justifying: direct::JustificationOptions,
    /// Under rdf-based: use only the rules and the prover
    #[arg(long)]
    no_tableau: bool,
}

impl SemanticsOptions {
    pub fn read_rules(&self, options: &UserRuleOptions) -> Result<ChosenRules, Failure> {
        let rules = options.read()?;
        if rules.has_users_rules() && self.semantics == Semantics::Direct {
            return Err(Failure::Refused(
                "the Direct Semantics has no rules; leave out --semantics direct to apply them"
                    .into(),
            ));
        }
        Ok(rules)
    }

    /// Under the Direct Semantics, rules in the input are among its departures already.
    pub fn with_rules(
        &self,
        rules: ChosenRules,
        reasoner: Reasoner,
        context: &Context,
    ) -> Reasoner {
        match self.semantics {
            Semantics::Direct => reasoner,
            _ => rules.set_on(reasoner, context),
        }
    }

    pub fn inquiry<'a>(
        &self,
        reasoner: &'a Reasoner,
        context: &Context,
    ) -> Result<Inquiry<'a>, Failure> {
        let inquiry = reasoner
            .under(self.semantics)
            .with_rules(true)
            .second_opinion(true)
            .tableau(!self.no_tableau);
        let Some(names) = &self.datatypes else {
            return Ok(inquiry);
        };
        if matches!(self.semantics, Semantics::RdfBased | Semantics::Direct) {
            context.warn("--datatypes is ignored: OWL 2 always has its whole datatype map");
        }
        let iri = |name: &str| {
            let expanded = NAMESPACES
                .iter()
                .find_map(|(prefix, iri)| Some(format!("{iri}{}", name.strip_prefix(prefix)?)));
            NamedNode::new_unchecked(
                expanded.unwrap_or_else(|| name.trim_matches(['<', '>']).to_owned()),
            )
        };
        let iris: Vec<NamedNode> = names
            .iter()
            .map(|name| name.trim())
            .filter(|&name| name != "none")
            .map(iri)
            .collect();
        let chosen = inquiry.datatypes(iris.iter().map(NamedNode::as_ref));
        chosen.map_err(|error| {
            Failure::Refused(format!(
                "--datatypes: {}",
                owlfull::printable(&error.to_string())
            ))
        })
    }
}

#[derive(clap::Args)]
pub struct ProofOptions {
    /// Write the proofs to this file as Graphviz graphs; - prints them in place of the answer
    #[arg(long, value_name = "FILE")]
    pub dot: Option<PathBuf>,
}

impl ProofOptions {
    /// Prints the verdict, then `remarks`, then the proofs.
    pub fn print(
        &self,
        answer: &Answer<impl Display>,
        remarks: Vec<String>,
        context: &Context,
    ) -> Result<(), Failure> {
        let graphs = || {
            answer
                .proofs
                .iter()
                .map(Proof::to_dot)
                .collect::<Vec<_>>()
                .join("\n")
        };
        match self.dot.as_deref().filter(|_| !answer.proofs.is_empty()) {
            Some(path) if path == Path::new("-") => return context.print(graphs()),
            Some(path) => context.drafts.write(path, &(graphs() + "\n"))?,
            None => {}
        }
        if context.json() {
            return context.print(crate::json::answer(answer));
        }
        let mut text = answer.verdict.to_string();
        text.extend(answer.direct.iter().map(direct::second_opinion));
        for remark in remarks.iter() {
            _ = write!(text, "\n{remark}");
        }
        if answer.by_tableau {
            text.push_str(
                "\nshown by the tableau under the Direct Semantics, and carried over by the correspondence theorem",
            );
            text.push_str(&direct::justifications_text(
                &answer.justifications,
                Axiom::labelled,
            ));
        }
        if !answer.closed_world.is_empty() {
            let rules = owlfull::printable(&answer.closed_world.join(", ")).into_owned();
            _ = write!(
                text,
                "\nclosed world: this may rest on what the data lacks, by the negations or aggregates of {rules}"
            );
        }
        for doubt in &answer.doubts {
            _ = write!(text, "\nincomplete: {}", owlfull::printable(doubt));
        }
        for proof in &answer.proofs {
            _ = write!(text, "\n\n{proof}");
        }
        context.print(text)
    }

    pub fn print_entailment(
        &self,
        answer: &Answer<Entailment>,
        hints: bool,
        context: &Context,
    ) -> Result<Status, Failure> {
        let (status, failure) = match &answer.verdict {
            Entailment::Unknown(limit) => return Ok(unknown(limit, answer, context)),
            Entailment::Entailed => (Status::Yes, ""),
            Entailment::NotEntailed => (Status::No, "does not follow"),
            _ => (Status::No, "no proof of"),
        };
        let mut remarks = Vec::new();
        if !answer.failed.is_empty() {
            let more = answer.failed.len().saturating_sub(SHOWN);
            let more = (more > 0).then(|| format!("and {} more", grouped(more as u64)));
            let lines: Vec<String> = answer
                .failed
                .iter()
                .take(SHOWN)
                .cloned()
                .chain(more)
                .collect();
            remarks.push(format!("{failure}: {}", lines.join(" .\n    ")));
        }
        if answer.wants_comprehension && hints {
            remarks.push(
                "hint: the conclusion says that a list or an expression exists; --comprehension assumes so".into(),
            );
        }
        if answer.clashes > 0 {
            context.warn("the premise is inconsistent, and so entails everything; `owlfull check --deep` shows why");
        }
        self.print(answer, remarks, context).map(|()| status)
    }
}

/// Prints an answer that a limit has cut short.
pub fn unknown(limit: &Limit, answer: &Answer<impl Display>, context: &Context) -> Status {
    context.give_up(limit, answer.direct.as_ref().map(ToString::to_string))
}
