//! The parts of reading and writing that only the crate can reach.

use std::time::Duration;

use super::{InputError, Loader, Output, OutputError, Prefixes, Syntax};
use crate::graph::{TermId, Triple};
use crate::limits::Deadline;
use crate::{Cancellation, Dataset, Limit};

fn turtle(text: &str) -> Dataset {
    Dataset::parse(&format!("@prefix : <urn:x:> . {text} ."), Syntax::Turtle).unwrap()
}

#[test]
fn parts_that_overflow_the_backlog_keep_their_order() {
    let long = "x".repeat(100_000);
    let dataset = turtle(&format!(
        ":a :p '0{long}', '1{long}', '2{long}', '3{long}', '4{long}'"
    ));
    let triples: Vec<Triple> = dataset.triples().collect();
    let sizes = [200, 0, 250, 1, 30];
    let part = |number: usize, emit: &mut dyn FnMut(Triple, TermId)| {
        for _ in 0..sizes[number] {
            emit(triples[number], TermId::NONE);
        }
    };
    let mut bytes = Vec::new();
    let write =
        || Output::writer(&mut bytes).write(&dataset.dictionary, &[], 5, part, Deadline::default());
    assert_eq!(
        rayon::ThreadPoolBuilder::new()
            .num_threads(2)
            .build()
            .unwrap()
            .install(write)
            .unwrap(),
        481
    );
    let digit = "<urn:x:a> <urn:x:p> \"".len();
    let numbers = bytes
        .chunks(bytes.len() / 481)
        .map(|line| usize::from(line[digit] - b'0'));
    assert!(numbers.eq((0..5).flat_map(|number| std::iter::repeat_n(number, sizes[number]))));
}

#[test]
fn a_deadline_or_a_stray_graph_leaves_no_file() {
    let dataset = turtle(":a :p :b");
    let triple = dataset.triples().next().unwrap();
    let folder = tempfile::tempdir().unwrap();
    for name in ["out.nt", "out.ttl.gz"] {
        let write = |graph, deadline| {
            let output = Output::path(folder.path().join(name));
            output.write(
                &dataset.dictionary,
                &[],
                1,
                |_, emit| emit(triple, graph),
                deadline,
            )
        };
        assert!(matches!(
            write(TermId::NONE, Deadline::after(Duration::ZERO)),
            Err(OutputError::Limit(Limit::Time(_)))
        ));
        assert!(matches!(
            write(triple[0], Deadline::default()),
            Err(OutputError::Inexpressible { .. })
        ));
    }
    assert_eq!(folder.path().read_dir().unwrap().count(), 0);
}

#[test]
fn a_write_that_is_cancelled_at_any_check_leaves_no_file() {
    let lines: String = (0..9_000)
        .map(|n| format!("<urn:s:{n}> <urn:p> <urn:o> .\n"))
        .collect();
    let dataset = Dataset::parse(&lines, Syntax::NTriples).unwrap();
    for name in ["out.nt", "out.ttl.zst"] {
        let folder = tempfile::tempdir().unwrap();
        let stopped = (1..).take_while(|&nth| {
            let output = Output::path(folder.path().join(name));
            let outcome = dataset.write(output.cancellation(Cancellation::at_check(nth)));
            assert!(matches!(
                outcome,
                Ok(9_000) | Err(OutputError::Limit(Limit::Cancelled))
            ));
            let files = folder.path().read_dir().unwrap().count();
            assert_eq!(files, usize::from(outcome.is_ok()));
            outcome.is_err()
        });
        // Each of the three parts is a check.
        assert!(stopped.count() > 3);
    }
}

/// Cancels a load at each of its checks in turn, and returns how many it has. None may end as
/// anything but a cancellation, or the whole dataset.
fn checks_in(load: impl Fn(Loader) -> Result<Loader, InputError>) -> usize {
    let whole = load(Loader::new()).and_then(Loader::finish).unwrap();
    assert!(whole.gaps().is_empty());
    let stopped = (1..).take_while(|&nth| {
        let loader = Loader::new().cancellation(Cancellation::at_check(nth));
        match load(loader).and_then(Loader::finish) {
            Ok(dataset) => {
                assert_eq!(dataset.len(), whole.len());
                assert_eq!(dataset.warnings(), whole.warnings());
                false
            }
            Err(error) => {
                assert_eq!(error.limit(), Some(&Limit::Cancelled), "{error}");
                true
            }
        }
    });
    stopped.count()
}

#[test]
fn the_search_of_a_folder_is_cancelled_within_each_file() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, text: &str| std::fs::write(folder.path().join(name), text).unwrap();
    let owl = "http://www.w3.org/2002/07/owl#";
    write(
        "catalog-v001.xml",
        "<catalog><group id='Folder Repository'/></catalog>",
    );
    write("main.ttl", &format!("<urn:main> <{owl}imports> <urn:0> ."));
    let checks_with = |files: usize| {
        for n in 0..files {
            write(
                &format!("{n}.ttl"),
                &format!("<urn:{n}> a <{owl}Ontology> ."),
            );
        }
        checks_in(|loader| loader.read_path(folder.path().join("main.ttl")))
    };
    // The walk and the loop over the files make two checks for each. The rest are in its reading.
    assert!(checks_with(1) + 3 * 2 < checks_with(4));
}

#[test]
fn a_context_in_a_catalog_is_cancelled_and_not_called_remote() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, text: &str| std::fs::write(folder.path().join(name), text).unwrap();
    write(
        "catalog-v001.xml",
        "<catalog><uri name='urn:c' uri='c.json'/></catalog>",
    );
    write("c.json", r#"{"@context": {"p": "urn:p"}}"#);
    write("main.jsonld", r#"{"@context": "urn:c", "p": 1}"#);
    assert!(checks_in(|loader| loader.read_path(folder.path().join("main.jsonld"))) > 6);
}

#[test]
fn a_translation_of_daml_is_cancelled() {
    let class = "http://www.daml.org/2001/03/daml+oil#Class";
    let text: String = (0..1_100)
        .map(|n| format!("<urn:{n}> <urn:p> <{class}> .\n"))
        .collect();
    let checks = |translate| {
        checks_in(|loader| {
            loader
                .translate_daml(translate)
                .read("old.nt", text.as_bytes())
        })
    };
    assert!(checks(true) >= checks(false) + 5);
}

#[test]
fn one_long_axiom_is_cancelled_while_it_is_parsed_and_mapped() {
    let owl_xml = "<Ontology xmlns='http://www.w3.org/2002/07/owl#'><DisjointClasses>";
    let obo = r"owl-axioms: Ontology(DisjointClasses(";
    for (name, start, member, end) in [
        ("a.ofn", "Ontology(DisjointClasses(", "<urn:a> ", "))"),
        ("a.omn", "DisjointClasses: ", "<urn:a>, ", "<urn:b>"),
        (
            "a.owx",
            owl_xml,
            "<Class IRI='urn:a'/>",
            "</DisjointClasses></Ontology>",
        ),
        ("a.obo", obo, "<urn:a> ", "))"),
    ] {
        // The long names take the text past a check of the tokens.
        let member = member.replace("urn:a", &format!("urn:{}", "a".repeat(60)));
        let checks = |members| {
            let text = [start, &member.repeat(members), end].concat();
            checks_in(|loader| loader.read(name, text.as_bytes()))
        };
        assert!(checks(1_100) >= checks(3) + 2, "{name}");
    }
}

#[test]
fn another_dataset_shares_names_but_not_blank_nodes() {
    let mut premise = turtle("_:x :p :b");
    let own = premise.triples().next().unwrap();
    let brought = turtle("_:x :p :b, _:x")
        .triples_in(&mut premise.dictionary)
        .unwrap();
    let blank = brought[0][0];
    assert_ne!(blank, own[0]);
    assert_eq!(brought, [[blank, own[1], own[2]], [blank, own[1], blank]]);
}

#[test]
fn terms_are_shown_short_and_safe() {
    let dataset = turtle(r"<urn:x:a/b> a '\u009B2J\u202E'^^:type");
    let shown = Prefixes::new(&dataset.prefixes)
        .show_triple(&dataset.dictionary, dataset.triples().next().unwrap());
    assert_eq!(shown, r#"<urn:x:a/b> rdf:type "\u009B2J\u202E"^^:type"#);
}

#[test]
fn what_a_schema_imports_is_a_schema() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("imported.nt");
    std::fs::write(&path, "<urn:a> <urn:b> <urn:c> .").unwrap();
    let header = "<urn:a> <http://www.w3.org/2002/07/owl#imports> <urn:i> .".as_bytes();
    let loader = Loader::new()
        .import("urn:i", path)
        .read("data", header)
        .unwrap();
    let dataset = loader
        .schema(true)
        .read("schema", header)
        .unwrap()
        .finish()
        .unwrap();
    assert_eq!(
        [0, 1, 2].map(|source| dataset.is_schema(source)),
        [false, true, true]
    );
}

#[test]
fn more_statements_than_one_batch_are_written_whole_and_in_order() {
    let line = |n: usize| {
        format!(
            "<urn:s:{n}> <urn:p> \"{n}\"{} .\n",
            if n % 5 == 1 { " <urn:g>" } else { "" }
        )
    };
    let text: String = (0..20_001).map(line).collect();
    let dataset = Dataset::parse(&text, Syntax::NQuads).unwrap();
    let mut bytes = Vec::new();
    assert_eq!(
        dataset
            .write(Output::writer(&mut bytes).syntax(Syntax::NQuads))
            .unwrap(),
        20_001
    );
    assert!(bytes == text.as_bytes());
}

#[test]
fn long_literals_that_repeat_are_written_in_pieces_of_about_their_size() {
    struct Pieces(Vec<Vec<u8>>);
    impl std::io::Write for Pieces {
        fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
            self.0.push(bytes.to_vec());
            Ok(bytes.len())
        }
        fn flush(&mut self) -> std::io::Result<()> {
            Ok(())
        }
    }
    let long = "x".repeat(300_000);
    let text: String = (0..70)
        .map(|n| format!("<urn:s:{n}> <urn:p> \"{long}\" .\n"))
        .collect();
    let mut pieces = Pieces(Vec::new());
    assert_eq!(
        Dataset::parse(&text, Syntax::NTriples)
            .unwrap()
            .write(Output::writer(&mut pieces))
            .unwrap(),
        70
    );
    assert!(pieces.0.concat() == text.as_bytes());
    assert!(pieces.0.iter().all(|piece| piece.len() < 2 * long.len()));
}
