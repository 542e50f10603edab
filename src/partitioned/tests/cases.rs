//! What random graphs seldom have, and what goes wrong.

use super::{Input, assert_exact, job, lowered, run};
use crate::partitioned::{Block, Driver, Failure, Job, Source, Worker};
use crate::{OnError, Rules, Ruleset, Syntax};

fn file(name: &str, offset: u64) -> Source {
    Source {
        file: name.into(),
        offset,
        lines_of: Some(Syntax::NTriples),
        ..Source::default()
    }
}

#[test]
fn joins_of_every_shape_and_each_kind_of_noise_are_exact() {
    let many = |each: &dyn Fn(u32) -> String| (0..12).map(each).collect::<String>();
    let graphs = [
        many(&|n| format!(":x{n} :p :x{} ; :q :x{} .", n + 1, n / 2))
            + ":r owl:propertyChainAxiom (:p :q :p :q :p) . :p owl:propertyChainAxiom (:q :r :q) .",
        many(&|n| format!(":x{n} a :C ; :p :k{} ; :q {} ; :s :y{n} .", n % 2, n % 3))
            + ":C owl:hasKey (:p :q) . :s a owl:FunctionalProperty .",
        many(&|n| {
            let zone = ["Z", "+00:00"][n as usize % 2];
            format!(":x{n} a :C ; :born '200{}-01-01{zone}'^^xsd:date .", n / 2)
        }) + ":C owl:hasKey (:born) .",
        many(&|n| format!(":x{} a :R ; :p :y{n} . :y{} a :C .", n % 3, n / 2 * 2))
            + ":R owl:onProperty :p ; owl:onClass :C ; owl:maxQualifiedCardinality 1 .",
        many(&|n| {
            format!(
                ":x{} :p :y{n} . :y{n} owl:differentFrom :y{} .",
                n % 3,
                n + 3
            )
        }) + ":R owl:onProperty :p ; owl:minCardinality 2 .",
        many(&|n| format!(":x{n} :p :x{} ; a :C{} .", (n + 6) % 12, n % 2))
            + ":p a owl:AsymmetricProperty ; rdfs:range :C1 . :C0 owl:disjointWith :C1 .",
        many(&|n| format!(":x{n} :age {n} ."))
            + ":age rdfs:domain :Aged .
            :Old owl:onProperty :age ; owl:someValuesFrom
                [ owl:onDatatype xsd:integer ; owl:withRestrictions ([ xsd:minInclusive 7 ]) ] .",
        many(&|n| format!(":x{n} :p :y{n} . :x{} a :C .", n / 2))
            + "owl:Thing rdfs:subClassOf :All . :self a owl:ReflexiveProperty . :y1 a :All .",
        many(&|n| format!(":x{n} :note :y{} . :x{n} :p :z{n} .", n / 2))
            + ":note a owl:AnnotationProperty ; rdfs:range xsd:anyURI . :p rdfs:range xsd:anyURI .",
        many(&|n| format!(":x{n} :p{} {}7 ; a :R .", n % 2, "0".repeat(n as usize % 4)))
            + ":p0 rdfs:subPropertyOf :p1, :q . :R owl:onProperty :r ; owl:hasValue 7.0 .
               :x1 owl:sameAs :x2, :y . :z a :R .",
        many(&|n| format!(":x{n} owl:sameAs :x{} .", n + 1))
            + ":x3 a :Late . :Late rdfs:subClassOf owl:Class . :y a :x7 ; :x9 :z .",
    ];
    for graph in &graphs {
        for ruleset in [Ruleset::Rl, Ruleset::Full] {
            assert_exact(&job(ruleset, 3), &Input::of(graph));
            assert_exact(&lowered(ruleset, 4), &Input::of(graph));
        }
    }
}

#[test]
fn a_blank_node_belongs_to_its_file() {
    let stretches = vec![
        (file("a", 0), vec!["_:b <urn:p> <urn:one> ."]),
        (file("a", 9), vec!["_:b <urn:p> <urn:two> ."]),
        (file("b", 0), vec!["_:b <urn:p> <urn:three> ."]),
    ];
    let lines = run(&job(Ruleset::None, 2), stretches).unwrap().lines;
    let subject = |object| {
        let line = lines.iter().find(|line| line.contains(object));
        line.unwrap().split(' ').next().unwrap()
    };
    assert!(subject("one") == subject("two") && subject("one") != subject("three"));
}

#[test]
fn a_malformed_line_has_its_number_in_the_file() {
    let good = vec!["<urn:s> <urn:p> <urn:o> ."; 5_000];
    let bad = [
        &good[..],
        &["<urn:s> <urn:p> .", "<urn:s> <urn:p> <urn:a b> ."],
    ]
    .concat();
    let stretches = || vec![(file("a", 77), bad.clone()), (file("a", 0), good.clone())];
    let with = |on_error| Job {
        on_error,
        ..job(Ruleset::None, 2)
    };
    let failure = run(&with(OnError::Fail), stretches()).unwrap_err();
    assert!(failure.to_string().starts_with("a:10001:17: "), "{failure}");

    let kept = run(&with(OnError::Keep), stretches()).unwrap();
    assert_eq!(kept.lines.len(), 2);
    assert!(
        kept.warnings[1].starts_with("a:10002:"),
        "{:?}",
        kept.warnings
    );
    assert_eq!(
        kept.warnings[2..],
        ["statements skipped: 1", "statements repaired: 1"]
    );
}

#[test]
fn what_cannot_be_done_is_refused_by_name() {
    let refusal = |body: &str| {
        let text = format!("rule mine {{ ?x <urn:p> ?y . {body} }} => {{ ?x a <urn:C> }}");
        let job = Job {
            rules: vec![Rules::parse("rules", text).unwrap()],
            ..job(Ruleset::Rl, 2)
        };
        Driver::new(job).err().unwrap().to_string()
    };
    assert!(refusal("absent { ?y <urn:p> ?z }").starts_with("rule `mine` negates"));
    assert!(refusal("YEAR(NOW()) > ?y").starts_with("rule `mine` reads the time"));
    let looking_up = refusal("let ?z = ?x + ?y . ?w <urn:q> ?z");
    assert!(looking_up.starts_with("rule `mine` matches triples"));
}

#[test]
fn too_many_global_facts_are_a_limit() {
    let mut job = job(Ruleset::Rl, 2);
    job.thresholds.global = 2;
    let input = Input::of(":A rdfs:subClassOf :B, :C, :D .");
    let failure = run(&job, input.stretches()).unwrap_err();
    assert!(failure.to_string().contains("more than 2 facts"));
    let driver = Driver::new(job).unwrap();
    assert!(driver.admit(1 << 20).is_ok() && driver.admit(1 << 30).is_err());
}

#[test]
fn a_task_gives_the_same_blocks_again_and_refuses_a_damaged_one() {
    let job = job(Ruleset::Rl, 2);
    let mut driver = Driver::new(job.clone()).unwrap();
    let mut reader = Worker::new(job.clone())
        .reader(&driver.step().orders)
        .unwrap();
    let input =
        Input::of(":p a owl:TransitiveProperty, owl:SymmetricProperty . :a :p :b, :c, :d .");
    for (offset, line) in (0..).zip(input.data.lines()) {
        reader.begin(file("a", offset)).unwrap();
        reader.push(line.as_bytes()).unwrap();
    }
    let is_report = |block: &Block| block.to == crate::partitioned::DRIVER;
    let (reports, mut blocks) = reader.finish().unwrap().into_iter().partition(is_report);
    driver.advance(reports).unwrap();
    let attempt = |blocks: &Vec<Block>| {
        Worker::new(job.clone()).run(&driver.step().orders, 0, blocks.clone())
    };
    let first = attempt(&blocks).unwrap();
    blocks.reverse();
    assert_eq!(attempt(&blocks).unwrap(), first);
    blocks[0].bytes.pop();
    assert!(matches!(attempt(&blocks), Err(Failure::Damaged)));
}
