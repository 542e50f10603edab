//! A program written against release 86a4250, which names all that the release offered.
//!
//! If it stops compiling, so do users' programs. Add to it at each release, and change nothing.

#![expect(dead_code, reason = "most of it is only there to be compiled")]
#![allow(clippy::type_complexity)]

use std::borrow::Cow;
use std::error::Error as StdError;
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::io;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::PathBuf;
use std::str::FromStr;
use std::time::{Duration, Instant};

use owlfull::dl::{
    self, Axiom, Decision, Departure, Justification, Ontology, Profile, Restriction, Taxonomy,
    Treatment,
};
use owlfull::oxigraph::sparql::QueryResults;
use owlfull::oxigraph::store::{StorageError, Store};
use owlfull::oxrdf::{BlankNode, GraphName, NamedNode, NamedNodeRef, Quad, Term, Triple};
use owlfull::store::{self, Endpoint, Outcome, Scope, StoreError};
use owlfull::*;

/// Each of the types has all of the traits.
macro_rules! have {
    ([$($bounds:tt)+]: $($type:ty),+) => {{
        fn has<T: $($bounds)+>() {}
        $(has::<$type>();)+
    }};
}

fn traits() {
    have!([Send + Sync + Unpin + Debug]: Reasoner, Closure, Inquiry, Ontology, Taxonomy);
    have!([Send + Unpin]: Loader, Output);
    have!([Clone + Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + 'static]:
        Dataset, Import, Rules, Proof, Step, Report, Clash, EqualityClass, Changes, Comparison, Answer<Entailment>,
        dl::Answer<Decision>, dl::Class, Justification, Endpoint, Scope, Outcome);
    have!([StdError + Send + Sync + 'static]: Error, InputError, OutputError, RuleError, StoreError, Limit, UnknownName);
    have!([Clone + Debug + Eq + Send + Sync]: Import, ImportFate, Limit, UnknownName, Step, Statement, Reason, Change,
        Changes, Correspondence, Entailment, Consistency, Decision, Axiom, Departure, Written);
    have!([Copy + Debug + Eq + FromStr<Err = UnknownName>]: Compression, Syntax, OnError, SameAs, Semantics, Ruleset);
    have!([Copy + Debug + Ord + Hash + Display]: Imbalance, Edit, Restriction, Treatment, Profile);
    have!([Hash + Display]: Compression, Syntax, Semantics, Ruleset, Statement);
    have!([Display]: Import, Proof, Clash, EqualityClass, Correspondence, Entailment, Consistency, Decision, Axiom,
        Departure, Taxonomy);
    have!([Default]: Dataset, Loader, OnError, SameAs, Semantics, Ruleset, Changes, Scope);
    have!([Copy]: Inquiry, Written);
    have!([Clone]: Closure, RuleError);
    have!([From<InputError> + From<RuleError> + From<OutputError> + From<StoreError> + From<StorageError> + From<Limit>]: Error);
    have!([From<io::Error> + From<Limit>]: InputError);
    have!([From<Limit>]: OutputError);
    have!([From<StorageError>]: StoreError);
    have!([From<NamedNode> + From<NamedNodeRef<'static>>]: dl::Class);
}

fn reading(mut dataset: Dataset, quad: &Quad, triple: &Triple) -> Result<(), InputError> {
    let loader: Loader = Loader::new()
        .base("urn:base")
        .syntax(Syntax::Turtle)
        .on_error(OnError::Skip)
        .rejects(io::sink())
        .progress(|_: u64, _: Option<u64>| {})
        .timeout(Duration::MAX)
        .schema(true)
        .translate_daml(true)
        .follow_imports(true)
        .catalog("catalog.xml")
        .import("urn:ontology", "file")
        .read_path("file")?
        .read("name", io::empty())?;
    let _: [Dataset; 5] = [
        loader.finish()?,
        Dataset::new(),
        Dataset::load("file")?,
        Dataset::parse("", Syntax::TriG)?,
        dataset.parse_snippet("name", "")?,
    ];
    let _: [Result<(), Limit>; 2] = [dataset.insert(quad), dataset.insert_triple(triple)];
    let _: (usize, bool, bool) = (
        dataset.len(),
        dataset.is_empty(),
        dataset.has_named_graphs(),
    );
    let _: (Vec<Quad>, Vec<(&str, &str)>) =
        (dataset.quads().collect(), dataset.prefixes().collect());
    let _: [&[String]; 2] = [dataset.warnings(), dataset.gaps()];
    let import: &Import = &dataset.imports()[0];
    let _: (&String, &String, &ImportFate) = (&import.iri, &import.importer, &import.fate);
    let _ = [
        ImportFate::Loaded(PathBuf::new()),
        ImportFate::Among(String::new()),
        ImportFate::BuiltIn,
        ImportFate::Missing,
    ];
    let _ = [OnError::Fail, OnError::Skip, OnError::Keep];
    let _ = [
        Syntax::NTriples,
        Syntax::NQuads,
        Syntax::Turtle,
        Syntax::TriG,
        Syntax::RdfXml,
        Syntax::JsonLd,
    ];
    let _: (Option<Syntax>, bool) = (Syntax::from_path("file"), Syntax::TriG.supports_graphs());
    let _: Cow<'_, str> = printable("text");
    Ok(())
}

fn writing(dataset: &Dataset, bytes: &mut Vec<u8>) {
    let _: [Output<'_>; 2] = [Output::stdout(), Output::path("file")];
    let output = Output::writer(bytes)
        .syntax(Syntax::Turtle)
        .compression(Compression::Gzip)
        .sorted(true);
    let _: (Syntax, Result<(), OutputError>) = (output.chosen_syntax(), output.check());
    let _: Result<u64, OutputError> = dataset.write(output);
    let _ = [
        Compression::Gzip,
        Compression::Zstd,
        Compression::Bzip2,
        Compression::Xz,
    ];
    let _: Option<Compression> = Compression::from_path("file");
}

fn errors(error: Error) {
    match error {
        Error::Input(error) => {
            let _: (&str, Option<u64>, Option<u64>) = (error.input(), error.line(), error.column());
            let _: (String, Option<&Limit>, Option<&io::Error>) =
                (error.cause(), error.limit(), error.io_error());
        }
        Error::Rules(error) => {
            let _: [usize; 2] = [error.line(), error.column()];
        }
        Error::Output(OutputError::Io { output, error, .. }) => {
            drop::<(String, io::Error)>((output, error))
        }
        Error::Output(OutputError::Inexpressible { syntax, what, .. }) => {
            drop::<(Syntax, String)>((syntax, what))
        }
        Error::Limit(Limit::Triples { limit, growth, .. }) => {
            drop::<(u64, String)>((limit, growth))
        }
        Error::Store(StoreError::Storage(error)) => drop::<StorageError>(error),
        _ => {}
    }
    let _ = [
        Error::Query(String::new()),
        Error::NotDl(Vec::<Departure>::new()),
    ];
    let _ = [OutputError::ClosedPipe, OutputError::Limit(Limit::Terms)];
    let _ = [Limit::Time(Duration::ZERO), Limit::Size(String::new())];
    let _ = [
        StoreError::Server(String::new()),
        StoreError::Refused(String::new()),
    ];
}

fn reasoner(dataset: Dataset, graph: NamedNode) -> Result<Reasoner, RuleError> {
    let _ = [Ruleset::None, Ruleset::Rdfs, Ruleset::Rl, Ruleset::Full];
    let _ = [SameAs::Expand, SameAs::Compact, SameAs::Off];
    let _: (String, Vec<(String, &'static str)>) = (Ruleset::Rl.text(), Ruleset::Rl.rules());
    Ok(Reasoner::new(dataset)
        .ruleset(Ruleset::Rl)
        .rules(Rules::parse("name", "")?)
        .same_as(SameAs::Off)
        .graph(graph)
        .max_triples(u64::MAX)
        .timeout(Duration::MAX)
        .timeout_since(Instant::now(), Duration::MAX)
        .progress(|_: u64| {}))
}

fn materialising(reasoner: &mut Reasoner, triples: &[Triple]) -> Result<(), Error> {
    let _: &Dataset = reasoner.dataset();
    let [Changes { added, removed, .. }, ..] = [
        reasoner.insert(triples)?,
        reasoner.remove(triples)?,
        reasoner.update(triples, triples)?,
    ];
    let _: [Vec<Triple>; 2] = [added, removed];
    let closure: Closure<'_> = reasoner
        .materialize()?
        .inferred_only(true)
        .named_only(true)
        .tautologies(true);
    let _: bool = closure.contains(&triples[0]);
    let written: Written = closure.write(Output::stdout())?;
    let _: [u64; 2] = [written.asserted, written.derived];
    // These borrow from the reasoner, and not from the closure that gave them.
    let (quads, triples, results) = {
        let closure = closure.clone();
        (closure.quads(), closure.triples(), closure.query("ASK {}")?)
    };
    let _: (Vec<Quad>, Vec<Triple>, QueryResults<'_>) =
        (quads.collect(), triples.collect(), results);

    let report: Report = closure.report();
    let _: [u64; 4] = [
        report.asserted,
        report.clash_count,
        report.unmerged_literals,
        report.rounds,
    ];
    let _: (bool, &Vec<(String, u64)>) = (report.more_clashes, &report.rules);
    let (clash, class): (&Clash, &EqualityClass) =
        (&report.clashes[0], &report.equality_classes[0]);
    let _: (&String, &Vec<[Term; 3]>) = (&clash.rule, &clash.triples);
    let _: (&Term, u64, &Vec<String>) = (&class.example, class.size, &class.causes);
    Ok(())
}

fn questions(reasoner: &Reasoner, other: &Dataset, iri: NamedNodeRef<'_>) -> Result<(), Error> {
    let _ = [
        Semantics::Simple,
        Semantics::Rdf,
        Semantics::Rdfs,
        Semantics::RdfBased,
        Semantics::Direct,
    ];
    let _ = [
        Entailment::Entailed,
        Entailment::NotEntailed,
        Entailment::NotDerived,
        Entailment::Unknown(Limit::Terms),
    ];
    let _ = [
        Consistency::Consistent,
        Consistency::NoContradiction,
        Consistency::Inconsistent,
        Consistency::Unknown(Limit::Terms),
    ];
    let inquiry: Inquiry<'_> = reasoner
        .under(Semantics::Rdf)
        .explain(true)
        .deep(true)
        .comprehension(true)
        .tableau(true);
    let _: Result<Inquiry<'_>, UnknownName> = inquiry.datatypes([iri]);
    let _: [Answer<Entailment>; 3] = [
        inquiry.entails(other)?,
        inquiry.is_equivalent_to(other)?,
        reasoner.explain(other)?,
    ];
    let answer = inquiry.check()?;
    let _: (Consistency, Vec<Proof>, u64) = (answer.verdict, answer.proofs, answer.clashes);
    let _: [Vec<String>; 2] = [answer.failed, answer.doubts];
    let _: [bool; 2] = [answer.wants_comprehension, answer.by_tableau];
    let _: Vec<Justification> = answer.justifications;
    Ok(())
}

fn proofs(proof: &Proof, term: impl Fn() -> Term) {
    let _: (&[Step], String, String) = (proof.steps(), proof.to_json(), proof.to_dot());
    let step: &Step = proof.conclusion();
    let _: (&Statement, &Reason, &Vec<usize>) = (&step.statement, &step.reason, &step.premises);
    let _ = [
        Statement::Triple([term(), term(), term()]),
        Statement::Helper {
            name: String::new(),
            arguments: vec![term()],
        },
        Statement::AtLeast {
            subject: term(),
            count: u64::MAX,
            property: term(),
            class: term(),
        },
        Statement::Exists {
            variables: vec![term()],
            parts: vec![Statement::False],
        },
        Statement::Not(Box::new(Statement::Or(Vec::new()))),
    ];
    let _ = [
        Reason::Input(String::new()),
        Reason::Rule(String::new()),
        Reason::Assumed,
        Reason::Contradiction,
        Reason::Cases,
        Reason::Witnesses(vec![term()]),
    ];
}

fn ontologies(
    reasoner: &Reasoner,
    other: &Dataset,
    name: NamedNodeRef<'_>,
    atoms: &[Triple],
) -> Result<(), Error> {
    let ontology: Ontology<'_> = reasoner.direct()?.strict(true).explain(true);
    let _: dl::Answer<Consistency> = ontology.check()?;
    let _: [dl::Answer<Entailment>; 5] = [
        ontology.entails(other)?,
        ontology.is_equivalent_to(other)?,
        ontology.is_subclass(name, name)?,
        ontology.is_instance(name, name)?,
        ontology.answers(atoms)?,
    ];
    let class = dl::Class::expression(BlankNode::default(), atoms.to_vec());
    let [answer, _] = [
        ontology.is_satisfiable(class)?,
        ontology.is_equisatisfiable_with(other)?,
    ];
    let _: (Decision, Vec<String>, Vec<Axiom>) = (answer.verdict, answer.doubts, answer.failed);
    let _: (Vec<Departure>, usize) = (answer.departures, answer.annotations);
    let Justification {
        goal,
        axioms,
        cut_short,
        ..
    } = &answer.justifications[0];
    let _: (&Vec<Axiom>, &[Triple], &Option<Limit>) = (goal, axioms[0].triples(), cut_short);

    let _: (Vec<Axiom>, Vec<Departure>) = (ontology.axioms().collect(), ontology.departures());
    let departure: Departure = ontology.violations(Profile::Dl).remove(0);
    let _: (Restriction, bool) = (departure.restriction, departure.treatment.loses_meaning());
    let _: (String, Vec<Triple>, Vec<String>) =
        (departure.message, departure.triples, departure.turtle);
    let [profile, _, _, _] = Profile::ALL;
    // This enum is the one that may not grow.
    let (Profile::Dl | Profile::El | Profile::Ql | Profile::Rl) = profile;
    let _ = [
        ontology.is_in(profile),
        Decision::Yes,
        Decision::No,
        Decision::Undecided,
        Decision::Unknown(Limit::Terms),
    ];
    let _ = [
        Treatment::Kept,
        Treatment::Repaired,
        Treatment::Weakened,
        Treatment::SetAside,
    ];
    let _ = [
        Restriction::Structure,
        Restriction::Header,
        Restriction::Typing,
        Restriction::ReservedVocabulary,
        Restriction::Datatypes,
        Restriction::DatatypeDefinitions,
        Restriction::SimpleRoles,
        Restriction::Regularity,
        Restriction::AnonymousIndividuals,
        Restriction::TopDataProperty,
        Restriction::Grammar,
        Restriction::OldForm,
        Restriction::Capacity,
    ];

    let Some(taxonomy): Option<Taxonomy<'_>> = ontology.classify()? else {
        return Ok(());
    };
    let _: (&[String], [Dataset; 2]) = (
        taxonomy.doubts(),
        [taxonomy.direct_links()?, taxonomy.all_links()?],
    );
    let _: [Vec<NamedNode>; 8] = [
        taxonomy.classes(),
        taxonomy.unsatisfiable(),
        taxonomy.individuals(),
        taxonomy.equivalents(name),
        taxonomy.superclasses(name),
        taxonomy.direct_superclasses(name),
        taxonomy.types(name),
        taxonomy.direct_types(name),
    ];
    Ok(())
}

fn correspondence(reasoner: &Reasoner, conclusion: &Dataset) -> Result<(), Error> {
    let comparison: Comparison = reasoner.correspond(conclusion, true)?;
    let _: bool = comparison.is_rdf_based_only();
    let _: (Vec<String>, Option<dl::Answer<Entailment>>) = (comparison.reasons, comparison.direct);
    let _: [Option<Answer<Entailment>>; 2] = [comparison.as_given, comparison.balanced];
    let _: Option<(Dataset, Dataset)> = comparison.pair;
    let change: &Change = &comparison.changes[0];
    let _: (&Vec<Triple>, &Vec<String>) = (&change.triples, &change.turtle);
    let _ = [
        comparison.verdict,
        Correspondence::Holds,
        Correspondence::Vacuous,
        Correspondence::NotApplicable,
        Correspondence::Unknown(Semantics::Direct, Some(Limit::Terms)),
    ];
    let _ = [
        change.reason,
        Imbalance::Annotation,
        Imbalance::Declaration,
        Imbalance::Header,
        Imbalance::Expression,
    ];
    let _ = [
        change.edit,
        Edit::RemovedFromConclusion,
        Edit::AddedToConclusion,
        Edit::AddedToPremise,
    ];
    Ok(())
}

fn servers(reasoner: Reasoner, url: &str) -> Result<Outcome, Error> {
    let endpoint = Endpoint::new(url)?
        .store_url(url)?
        .query_url(url)?
        .update_url(url)?
        .basic_auth("user", "password")
        .bearer_token("token")
        .patience(Duration::MAX);
    reasoner.materialize_endpoint(&endpoint, &Scope::default())
}

#[test]
fn a_store_that_the_release_wrote_is_kept_up_to_date() -> Result<(), Box<dyn StdError>> {
    let stored = "<urn:Cat> <http://www.w3.org/2000/01/rdf-schema#subClassOf> <urn:Pet> . <urn:tom> a <urn:Cat> .
        <urn:owlfull:inferred> { <urn:tom> a <urn:Pet> . <urn:gone> a <urn:Pet> }";
    let store = Store::new()?;
    store.load_from_slice(oxigraph::io::RdfFormat::TriG, stored)?;
    let scope = Scope::default()
        .source(GraphName::DefaultGraph)
        .named_only(false)
        .tautologies(false);
    let outcome: Outcome = Reasoner::new(Dataset::new()).materialize_store(&store, &scope)?;
    assert_eq!(
        (outcome.graph, outcome.report.asserted),
        (store::INFERRED.into_owned(), 2)
    );
    assert_eq!(
        [
            outcome.inferred,
            outcome.added,
            outcome.removed,
            outcome.unsent
        ],
        [1_u64, 0, 1, 0]
    );
    Ok(())
}
