//! Each phase on generated graphs: `cargo bench --features bench`, with `-- update` for one group.
//!
//! `OWLFULL_WORKLOAD=FILE` puts an N-Triples file in the place of the generated university.

mod generators;

use std::time::{Duration, Instant};

use criterion::{BatchSize, Criterion, Throughput, criterion_group, criterion_main};
use owlfull::oxrdf::Triple;
use owlfull::{Dataset, Output, Reasoner, Ruleset, SameAs, Syntax};

/// As in the command.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn workload() -> String {
    let read =
        |path| std::fs::read_to_string(path).expect("OWLFULL_WORKLOAD must name an N-Triples file");
    std::env::var_os("OWLFULL_WORKLOAD").map_or_else(|| generators::university(200), read)
}

fn parse(text: &str) -> Dataset {
    Dataset::parse(text, Syntax::NTriples).expect("the input is N-Triples")
}

fn closed(mut reasoner: Reasoner) -> Reasoner {
    reasoner.materialize().expect("there is no limit");
    reasoner
}

fn load_and_write(criterion: &mut Criterion) {
    let text = workload();
    let mut group = criterion.benchmark_group("io");
    group
        .throughput(Throughput::Bytes(text.len() as u64))
        .bench_function("load", |bencher| bencher.iter(|| parse(&text)));
    let mut reasoner = Reasoner::new(parse(&text));
    let closure = reasoner.materialize().expect("there is no limit");
    let write = || {
        closure
            .write(Output::writer(std::io::sink()))
            .expect("a sink takes everything")
    };
    group.throughput(Throughput::Elements(write().asserted + write().derived));
    group.bench_function("write", |bencher| bencher.iter(write));
}

fn closures(criterion: &mut Criterion) {
    let graphs: [(&str, &dyn Fn() -> String); 6] = [
        ("join/university", &workload),
        ("join/chain", &|| generators::chain(5_000)),
        ("join/restrictions", &|| generators::restrictions(3_000)),
        ("transitive/chain", &|| generators::taxonomy(2_000, 1)),
        ("transitive/tree", &|| generators::taxonomy(100_000, 3)),
        ("equality", &|| generators::equality(200_000, 20)),
    ];
    for (name, generate) in graphs {
        let dataset = std::cell::LazyCell::new(|| parse(&generate()));
        for ruleset in [Ruleset::Rl, Ruleset::Full] {
            let reasoner = || {
                Reasoner::new(dataset.clone())
                    .ruleset(ruleset)
                    .same_as(SameAs::Compact)
            };
            criterion.bench_function(&format!("{name}/{ruleset}"), |bencher| {
                bencher.iter_batched(reasoner, closed, BatchSize::PerIteration);
            });
        }
    }
}

/// Removing 100 data triples and inserting them again, beside what a run from the start costs.
fn updates(criterion: &mut Criterion) {
    let text = workload();
    let is_data = |triple: &Triple| {
        !triple.predicate.as_str().contains("w3.org")
            || !triple.object.to_string().contains("w3.org")
    };
    let dataset = parse(&text);
    let data: Vec<Triple> = dataset
        .quads()
        .skip(dataset.len() / 100)
        .step_by(7)
        .map(Triple::from)
        .filter(is_data)
        .collect();
    let mut random = fastrand::Rng::with_seed(4);
    for ruleset in [Ruleset::Rl, Ruleset::Full] {
        let mut group = criterion.benchmark_group(format!("update/{ruleset}"));
        let new = |dataset| Reasoner::new(dataset).ruleset(ruleset);
        let whole_run = || {
            let mut reasoner = new(parse(&text));
            let closure = reasoner.materialize().expect("there is no limit");
            closure
                .write(Output::writer(std::io::sink()))
                .expect("a sink takes everything");
            reasoner
        };
        group.bench_function("load-reason-write", |bencher| {
            bencher.iter_with_large_drop(whole_run)
        });
        group.bench_function("reason", |bencher| {
            bencher.iter_batched(|| new(dataset.clone()), closed, BatchSize::PerIteration)
        });
        // It also builds the indexes that later removals use.
        group.bench_function("first-remove-100", |bencher| {
            let remove =
                |live: &mut Reasoner| live.remove(data.iter().step_by(data.len() / 100).take(100));
            bencher.iter_batched_ref(
                || closed(new(dataset.clone())),
                remove,
                BatchSize::PerIteration,
            );
        });
        let mut live = closed(new(dataset.clone()));
        group.bench_function("snapshot", |bencher| bencher.iter(|| live.snapshot()));
        let snapshot = live.snapshot().expect("there is no limit");
        let derived = snapshot
            .closure()
            .inferred_only(true)
            .named_only(true)
            .triples()
            .last();
        let mut question = Dataset::new();
        question
            .insert_triple(&derived.expect("something follows"))
            .expect("there are ids to spare");
        group.bench_function("explain-on-snapshot", |bencher| {
            bencher.iter(|| snapshot.explain(&question))
        });
        drop(snapshot);

        let mut cycle = |is_shared: bool| {
            // An update must copy the runs that it shares with a snapshot.
            let _held = is_shared.then(|| live.snapshot());
            let triples: Vec<&Triple> = (0..100)
                .map(|_| &data[random.usize(..data.len())])
                .collect();
            let start = Instant::now();
            live.remove(triples.iter().copied())
                .expect("there is no limit");
            let removal = start.elapsed();
            live.insert(triples).expect("there is no limit");
            [removal, start.elapsed() - removal]
        };
        for (name, at, is_shared) in [
            ("remove-100", 0, false),
            ("insert-100", 1, false),
            ("remove-100-beside-snapshot", 0, true),
        ] {
            group.bench_function(name, |bencher| {
                bencher.iter_custom(|count| (0..count).map(|_| cycle(is_shared)[at]).sum())
            });
        }
    }
}

fn classification(criterion: &mut Criterion) {
    let reasoner =
        std::cell::LazyCell::new(|| Reasoner::new(parse(&generators::restrictions(3_000))));
    criterion.bench_function("classify", |bencher| {
        bencher.iter(|| {
            reasoner
                .direct()
                .and_then(|ontology| ontology.classify().map(drop))
        })
    });
}

criterion_group! {
    name = phases;
    config = Criterion::default().sample_size(10).warm_up_time(Duration::from_secs(1)).measurement_time(Duration::from_secs(3));
    targets = load_and_write, closures, updates, classification
}
criterion_main!(phases);
