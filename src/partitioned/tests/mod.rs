//! The loop in one process, against what one machine writes.

mod cases;
mod computing;
mod random;
mod skew;

use std::collections::{BTreeMap, BTreeSet};
use std::num::NonZeroU32;

use super::{Block, DRIVER, Driver, Failure, Job, Source, Thresholds, Worker};
use crate::engine::tests::dataset;
use crate::{Dataset, Error, Limit, Loader, OnError, Output, Reasoner, Report, Ruleset, SameAs};

/// With these, the smallest input takes the ways that are meant for the largest.
const LOWERED: Thresholds = Thresholds {
    global: u64::MAX,
    hub: 1,
    links: 0,
    edges: 0,
    copies: 2,
    lists: 0,
    computed: u64::MAX,
    rounds: u64::MAX,
};

fn job(ruleset: Ruleset, partitions: u32) -> Job {
    let partitions = NonZeroU32::new(partitions).unwrap();
    Job {
        ruleset,
        rules: Vec::new(),
        same_as: SameAs::Expand,
        on_error: OnError::Fail,
        inferred_only: false,
        named_only: false,
        partitions,
        thresholds: Thresholds::of(partitions),
    }
}

fn lowered(ruleset: Ruleset, partitions: u32) -> Job {
    Job {
        thresholds: LOWERED,
        ..job(ruleset, partitions)
    }
}

/// N-Triples.
#[derive(Clone, Default)]
struct Input {
    data: String,
    schema: String,
}

fn lines_of(dataset: &Dataset) -> String {
    let line = |it: [_; 3]| it.map(|term| dataset.dictionary.spelling(term)).join(" ") + " .\n";
    dataset.triples().map(line).collect()
}

impl Input {
    fn of(turtle: &str) -> Self {
        Self {
            data: lines_of(&dataset(turtle)),
            schema: String::new(),
        }
    }

    /// The data in two stretches. As a table, it keeps the labels of its blank nodes.
    fn stretches(&self) -> Vec<(Source, Vec<&str>)> {
        let source = |offset, is_schema| Source {
            file: "table".into(),
            offset,
            lines_of: Some(crate::Syntax::NTriples),
            is_schema,
            is_table: true,
        };
        let mut first: Vec<&str> = self.data.lines().collect();
        let second = first.split_off(first.len() / 2);
        let schema = (source(2, true), self.schema.lines().collect());
        vec![
            (source(0, false), first),
            (source(1, false), second),
            schema,
        ]
    }
}

#[derive(Debug, Default)]
struct Run {
    lines: BTreeSet<String>,
    clash_count: u64,
    /// How many facts were global in the end.
    global: u64,
    warnings: Vec<String>,
    /// The name of each step but the last, with its rows and the most that one task had.
    steps: Vec<(&'static str, [u64; 2])>,
}

/// Does what Spark does, with a task for each stretch.
fn run(job: &Job, stretches: Vec<(Source, Vec<&str>)>) -> Result<Run, Failure> {
    let (mut driver, mut worker) = (Driver::new(job.clone())?, Worker::new(job.clone()));
    let (mut run, mut stored) = (Run::default(), BTreeMap::<u32, Vec<Block>>::new());
    let (mut step, mut written) = (driver.step(), Vec::new());
    for (source, lines) in stretches {
        let mut reader = worker.reader(&step.orders)?;
        reader.begin(source)?;
        for line in lines {
            reader.push(line.as_bytes())?;
        }
        written.extend(reader.finish()?);
    }
    while !step.is_last {
        let reports = written.extract_if(.., |block| block.to == DRIVER).collect();
        let event = driver.advance(reports)?;
        run.steps.push((step.name, event.rows));
        run.global = event.global;
        run.warnings.extend(event.warnings);
        stored.insert(step.number, std::mem::take(&mut written));
        step = driver.step();
        stored.retain(|number, _| step.kept.contains(number));
        assert!(step.number < 2_000, "the loop does not end");

        for partition in 0..job.partitions.get() {
            let mut blocks = Vec::new();
            for (number, channels) in &step.reads {
                let is_due = |it: &&Block| it.to == partition && channels.contains(&it.channel);
                blocks.extend(stored[number].iter().filter(is_due).cloned());
            }
            if !step.is_last {
                written.extend(worker.run(&step.orders, partition, blocks)?);
                continue;
            }
            let listed = worker.list(&step.orders, partition, blocks)?;
            for triple in (0..).map_while(|position| listed.get(position)) {
                assert!(
                    run.lines.insert(triple.join(" ") + " ."),
                    "{triple:?} twice"
                );
            }
        }
    }
    run.clash_count = driver.outcome().unwrap().clash_count;
    Ok(run)
}

/// What one machine writes and reports; `None` if that is more than `most` triples.
fn plain(job: &Job, input: &Input, most: Option<u64>) -> Option<(BTreeSet<String>, Report)> {
    // One machine shows a class under the name that it read first, and partitions under the least.
    let all = [&input.data[..], &input.schema].concat();
    let mut names = BTreeSet::new();
    if job.same_as == SameAs::Compact {
        let words = all.split_whitespace();
        names.extend(words.filter(|word| word.starts_with('<') && word.ends_with('>')));
    }
    let comment = |name: &&str| format!("{name} <urn:read-first> \"\" .\n");
    let order: String = names.iter().map(comment).collect();
    let loader = Loader::new().follow_imports(false);
    let mut loader = loader.read("order.nt", order.as_bytes()).unwrap();
    loader = loader.read("data.nt", input.data.as_bytes()).unwrap();
    if !input.schema.is_empty() {
        let schema = input.schema.as_bytes();
        loader = loader.schema(true).read("schema.nt", schema).unwrap();
    }
    let mut dataset = loader.finish().unwrap();
    let read_first = dataset.dictionary.find_spelling("<urn:read-first>");
    let order = dataset.triples().filter(|it| Some(it[1]) == read_first);
    let order: Vec<_> = order.collect();
    dataset.batches.remove_from_data(&order, &[]);

    let mut reasoner = Reasoner::new(dataset)
        .ruleset(job.ruleset)
        .same_as(job.same_as);
    for rules in &job.rules {
        reasoner = reasoner.rules(rules.clone());
    }
    if let Some(most) = most {
        reasoner = reasoner.max_triples(most);
    }
    let closure = match reasoner.materialize() {
        Err(Error::Limit(Limit::Triples { .. })) => return None,
        closure => closure.unwrap(),
    };
    let closure = closure
        .inferred_only(job.inferred_only)
        .named_only(job.named_only);
    let mut bytes = Vec::new();
    closure.write(Output::writer(&mut bytes)).unwrap();
    let text = String::from_utf8(bytes).unwrap();
    Some((text.lines().map(str::to_owned).collect(), closure.report()))
}

fn assert_same(ours: &BTreeSet<String>, theirs: &BTreeSet<String>, context: &str) {
    let missing: Vec<_> = theirs.difference(ours).take(5).collect();
    let extra: Vec<_> = ours.difference(theirs).take(5).collect();
    assert!(
        ours == theirs,
        "missing {missing:#?}\nextra {extra:#?}\n{context}"
    );
}

fn assert_exact(job: &Job, input: &Input) -> Run {
    let (lines, report) = plain(job, input, None).unwrap();
    let ours = run(job, input.stretches()).unwrap();
    let context = format!("under {} in {} partitions", job.ruleset, job.partitions);
    assert_same(&ours.lines, &lines, &context);
    if !report.more_clashes {
        assert_eq!(ours.clash_count, report.clash_count, "{context}");
    }
    ours
}

#[test]
#[ignore = "needs OWLFULL_WORKLOAD to name a file of RDF"]
fn a_workload_in_partitions_equals_the_plain_closure() {
    let dataset = Dataset::load(std::env::var("OWLFULL_WORKLOAD").unwrap()).unwrap();
    let input = Input {
        data: lines_of(&dataset),
        schema: String::new(),
    };
    for ruleset in [Ruleset::Rdfs, Ruleset::Rl, Ruleset::Full] {
        let run = assert_exact(&job(ruleset, 8), &input);
        println!("{ruleset}: {:?} {:?}", run.steps, run.warnings);
    }
}
