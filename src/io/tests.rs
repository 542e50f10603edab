//! The parts of reading and writing that only the crate can reach.

use std::time::Duration;

use super::{Loader, Output, OutputError, Prefixes, Syntax};
use crate::graph::{TermId, Triple};
use crate::limits::Deadline;
use crate::{Dataset, Limit};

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
        (0..sizes[number]).for_each(|_| emit(triples[number], TermId::NONE));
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
