//! Deeply nested files, read and written.

use std::fs;
use std::path::Path;

use owlfull::{Compression, Dataset, InputError, Loader, OnError, Output, Reasoner, Syntax};

use super::on_small_stacks;

const RDF: &str = "http://www.w3.org/1999/02/22-rdf-syntax-ns#";
const OWL: &str = "http://www.w3.org/2002/07/owl#";

fn nested(open: &str, inner: &str, close: &str, depth: usize) -> String {
    [&open.repeat(depth), inner, &close.repeat(depth)].concat()
}

fn read(name: &str, text: &str) -> Result<Dataset, InputError> {
    // Without a base, the parser of RDF/XML looks for one in every open element, for each IRI.
    let loader = Loader::new().base("http://example.org/");
    on_small_stacks(|| loader.read(name, text.as_bytes())?.finish())
}

fn load(path: &Path) -> Result<Dataset, InputError> {
    on_small_stacks(|| Dataset::load(path))
}

#[track_caller]
fn assert_refused(outcome: Result<Dataset, InputError>, words: &str) {
    let error = outcome.unwrap_err();
    assert!(error.cause().contains(words), "{error}");
}

/// The document is read at this depth, and refused with these words one level deeper.
#[track_caller]
fn assert_deepest(name: &str, depth: usize, words: &str, document: impl Fn(usize) -> String) {
    assert!(!read(name, &document(depth)).unwrap().is_empty());
    assert_refused(read(name, &document(depth + 1)), words);
}

fn rdf_xml(content: &str) -> String {
    format!("<r:RDF xmlns:r='{RDF}' xmlns='urn:x:'><C r:about='urn:a'>{content}</C></r:RDF>")
}

#[test]
fn rdf_xml_elements() {
    let document = |pairs| {
        rdf_xml(&nested(
            "<p><r:Description>",
            "",
            "</r:Description></p>",
            pairs,
        ))
    };
    // With RDF 1.2 the parser looks through all open elements for each triple, which at the limit
    // takes minutes. No recursion would fit the lesser depth on these stacks either.
    let has_rdf_12 = "\"x\"@ar--rtl".parse::<owlfull::oxrdf::Literal>().is_ok();
    let pairs = if has_rdf_12 { 8_000 } else { 124_999 };
    assert_eq!(read("a.rdf", &document(pairs)).unwrap().len(), 1 + pairs);
    assert_refused(read("a.rdf", &document(125_000)), "limit of 250000");
}

#[test]
fn xml_literals() {
    assert_deepest("a.rdf", 249_997, "limit of 250000", |depth| {
        let content = nested("<a>", "", "</a>", depth);
        rdf_xml(&format!("<p r:parseType='Literal'>{content}</p>"))
    });
    // Its value is worked out by reasoning, and is opaque past the limit.
    for depth in [10_000, 250_000] {
        let content = nested("<a>", "", "</a>", depth);
        let text = format!("<urn:a> <urn:p> \"{content}\"^^<{RDF}XMLLiteral> .");
        let mut reasoner = Reasoner::new(read("a.nt", &text).unwrap());
        on_small_stacks(|| assert!(reasoner.materialize().unwrap().triples().count() > 0));
    }
}

#[test]
fn xml_entities() {
    assert_deepest("a.rdf", 32, "limit of 32", |depth| {
        let entity = |n| format!("<!ENTITY e{n} '&e{};'>", n + 1);
        let entities: String = (1..depth).map(entity).collect();
        let root = rdf_xml("<p>&e1;</p>");
        format!("<!DOCTYPE r [{entities}<!ENTITY e{depth} 'x'>]>{root}")
    });
}

#[test]
fn owl_xml() {
    let class = "<Class IRI='urn:a'/>";
    assert_deepest("a.owx", 247, "limit of 250", |depth| {
        let expression = nested(
            "<ObjectComplementOf>",
            class,
            "</ObjectComplementOf>",
            depth,
        );
        format!("<Ontology xmlns='{OWL}'><SubClassOf>{class}{expression}</SubClassOf></Ontology>")
    });
}

/// An axiom for each way in which the reader or the mapping recurses, 250 deep at a depth of 249.
fn functional_axioms(depth: usize) -> [String; 5] {
    let unions = nested("ObjectUnionOf(<urn:a> ", "<urn:b>", ")", depth);
    let fillers = nested("ObjectMinCardinality(1 <urn:p> ", "<urn:b>", ")", depth);
    let inverses = nested("ObjectInverseOf(", "<urn:p>", ")", depth);
    let annotations = nested("Annotation(", "", "<urn:p> <urn:v>)", depth);
    let groups = nested("(", "<urn:p>", ")", depth);
    [
        format!("SubClassOf(<urn:a> {unions})"),
        format!("SubClassOf(<urn:a> {fillers})"),
        format!("ObjectPropertyAssertion({inverses} <urn:a> <urn:b>)"),
        format!("SubClassOf({annotations} <urn:a> <urn:b>)"),
        format!("HasKey(<urn:a> {groups})"),
    ]
}

#[test]
fn functional_syntax_alone_and_within_obo() {
    for kind in 0..5 {
        let ontology = |depth| format!("Ontology({})", functional_axioms(depth)[kind]);
        assert_deepest("a.ofn", 249, "limit of 250", ontology);
        assert_deepest("a.obo", 249, "limit of 250", |depth| {
            format!("format-version: 1.2\nowl-axioms: {}\n", ontology(depth))
        });
    }
}

#[test]
fn manchester_syntax() {
    // The third makes two forms for each level, and a frame's subject is copied for each clause.
    for (open, close) in [
        ("not ", ""),
        ("<urn:p> some ", ""),
        ("(<urn:a> or <urn:b> and ", ")"),
    ] {
        assert_deepest("a.omn", 249, "limit of 250", |depth| {
            let expression = nested(open, "<urn:c>", close, depth);
            format!("Class: {expression} SubClassOf: <urn:d>, {expression}")
        });
    }
    assert_deepest("a.omn", 250, "limit of 250", |depth| {
        let annotations = nested("Annotations: ", "", "<urn:p> <urn:v> ", depth);
        format!("Class: <urn:a> SubClassOf: {annotations} <urn:b>")
    });
}

#[test]
fn turtle_has_no_limit() {
    const DEPTH: usize = 20_000;
    for (open, close, triples) in [("[ <urn:p> ", "]", 1), ("(", ")", 2)] {
        let text = format!("<urn:a> <urn:p> {} .", nested(open, "1", close, DEPTH));
        for policy in [OnError::Fail, OnError::Skip] {
            let loader = Loader::new().on_error(policy);
            let dataset = on_small_stacks(|| loader.read("a.ttl", text.as_bytes())?.finish());
            assert_eq!(dataset.unwrap().len(), 1 + triples * DEPTH);
        }
    }
}

#[test]
fn json_ld_objects_and_arrays() {
    for open in [
        r#"{"urn:p": "#,
        r#"{"urn:p": 1, "@graph": "#,
        r#"{"urn:p": 1, "@nest": "#,
    ] {
        assert_deepest("a.jsonld", 127, "limit of 128", |depth| {
            nested(open, r#"{"urn:p": 1}"#, "}", depth)
        });
    }
    assert_deepest("a.jsonld", 127, "limit of 128", |depth| {
        format!(r#"{{"urn:p": {}}}"#, nested("[", "1", "]", depth))
    });
    assert_deepest("a.jsonld", 126, "limit of 128", |depth| {
        let value = nested("[", "1", "]", depth);
        format!(r#"{{"urn:p": {{"@type": "@json", "@value": {value}}}}}"#)
    });
}

/// The entries for the terms with these numbers, each of which is defined by the next number's.
fn links(numbers: impl Iterator<Item = usize>) -> String {
    numbers
        .map(|n| format!(r#""t{n}": "t{}", "#, n + 1))
        .collect()
}

/// The entries for a chain of terms, the last of which has this definition.
fn chain(length: usize, last: &str) -> String {
    format!(r#"{} "t{length}": {last}"#, links(1..length))
}

fn json_ld(context: &str) -> String {
    format!(r#"{{"@context": {context}, "urn:p": 1}}"#)
}

#[test]
fn json_ld_terms() {
    assert_deepest("a.jsonld", 32, "32 deep", |length| {
        json_ld(&format!("{{{}}}", chain(length, r#""urn:t""#)))
    });
    assert_deepest("a.jsonld", 32, "32 deep", |depth| {
        json_ld(&nested(
            r#"{"t": {"@id": "urn:t", "@context": "#,
            "{}",
            "}}",
            depth,
        ))
    });
    let long = chain(5_000, r#""urn:t""#);
    let with_number = json_ld(&format!(r#"{{"n": 1e999, {long}}}"#));
    assert_refused(read("a.jsonld", &with_number), "out of range");
    let link = |n| format!(r#""t{n}": "t{0}://x", "t{0}://x": {{}}, "#, n + 1);
    let schemes: String = (0..5_000).map(link).collect();
    let through_schemes = json_ld(&format!(r#"{{{schemes} "t5000": "urn:t"}}"#));
    assert_refused(read("a.jsonld", &through_schemes), "32 deep");
}

#[test]
fn json_ld_contexts_that_each_name_the_next_at_the_end_of_a_chain() {
    let load_with = |remote: usize| {
        let folder = tempfile::tempdir().unwrap();
        let path = |n: usize| folder.path().join(format!("{n}.jsonld"));
        for n in 0..remote {
            let next = format!(r#""{}.jsonld""#, n + 1);
            let scoped = nested(r#"{"t": {"@id": "urn:t", "@context": "#, &next, "}}", 32);
            fs::write(path(n), json_ld(&scoped)).unwrap();
        }
        let last = format!("{{{}}}", chain(32, r#""urn:t""#));
        fs::write(path(remote), json_ld(&last)).unwrap();
        load(&path(0))
    };
    assert_eq!(load_with(8).unwrap().len(), 1);
    assert!(load_with(9).is_err());
}

#[test]
fn json_ld_contexts_that_import() {
    let folder = tempfile::tempdir().unwrap();
    let load_with = |own: &str, imported: &str| {
        let path = folder.path().join("a.jsonld");
        fs::write(&path, json_ld(&format!(r#"{{{own} "@import": "b.json"}}"#))).unwrap();
        let context = format!(r#"{{"@context": {{{imported}}}}}"#);
        fs::write(folder.path().join("b.json"), context).unwrap();
        load(&path)
    };
    // The chain changes file with each term.
    let alternating = |length: usize| {
        let odd = links((1..length).step_by(2));
        let even = links((2..length).step_by(2));
        load_with(&odd, &format!(r#"{even} "t{length}": "urn:t""#))
    };
    assert_eq!(alternating(32).unwrap().len(), 1);
    assert_refused(alternating(33), "32 deep");
    let circle = r#""t": {"@id": "urn:t", "@context": {"@import": "b.json"}}"#;
    assert_refused(load_with("", circle), "@import of its own");
}

#[test]
fn catalogs_and_chains_of_imports() {
    const FILES: usize = 300;
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, text: &str| fs::write(folder.path().join(name), text).unwrap();
    for n in 0..FILES {
        let next = (n + 1) % FILES;
        write(
            &format!("{n}.nt"),
            &format!("<urn:x:{n}.nt> <{OWL}imports> <urn:x:{next}.nt> ."),
        );
        write(
            &format!("{n}.xml"),
            &format!("<catalog><nextCatalog catalog='{next}.xml'/></catalog>"),
        );
    }
    let load_with = |groups| {
        let entry = "<rewriteURI uriStartString='urn:x:' rewritePrefix='./'/>";
        let entries = nested("<group>", entry, "</group>", groups);
        write("deep.xml", &format!("<catalog>{entries}</catalog>"));
        on_small_stacks(|| {
            let loader = Loader::new().catalog(folder.path().join("deep.xml"));
            loader.read_path(folder.path().join("0.nt"))?.finish()
        })
    };
    assert_eq!(load_with(31).unwrap().len(), FILES);
    assert_refused(load_with(32), "limit of 32");

    // The search goes once round the circle of catalogs.
    write(
        "catalog-v001.xml",
        "<catalog><nextCatalog catalog='0.xml'/></catalog>",
    );
    assert_eq!(load(&folder.path().join("0.nt")).unwrap().gaps().len(), 1);
}

fn written_and_read(dataset: &Dataset, output: impl Fn(Output) -> Output + Sync) -> Dataset {
    on_small_stacks(|| {
        let mut bytes = Vec::new();
        dataset.write(output(Output::writer(&mut bytes))).unwrap();
        let loader = Loader::new().read("-", &bytes[..]).unwrap();
        loader.finish().unwrap()
    })
}

#[test]
fn every_syntax_and_compression_is_written() {
    let text = format!(
        "<urn:a> <urn:p> {} .",
        nested("[ <urn:p> ", "1", "]", 5_000)
    );
    let dataset = read("a.ttl", &text).unwrap();
    for (syntax, compression) in [
        (Syntax::NTriples, Compression::Gzip),
        (Syntax::Turtle, Compression::Zstd),
        (Syntax::RdfXml, Compression::Bzip2),
        (Syntax::JsonLd, Compression::Xz),
    ] {
        let again = written_and_read(&dataset, |output| {
            output.syntax(syntax).compression(compression).sorted(true)
        });
        assert_eq!(again.len(), dataset.len(), "{syntax}");
    }
}

#[cfg(feature = "rdf-12")]
mod triple_terms {
    use owlfull::Limit;
    use owlfull::oxrdf::vocab::rdf;
    use owlfull::oxrdf::{Term, Triple};

    use super::*;

    fn statement(depth: usize, object: &str) -> String {
        let term = nested("<<( _:s <urn:p> ", object, " )>>", depth);
        format!("<urn:a> <urn:p> {term}")
    }

    #[test]
    fn in_files() {
        for name in ["a.nt", "a.ttl"] {
            assert_deepest(name, 64, "limit of 64", |depth| {
                statement(depth, "<urn:o>") + " ."
            });
        }
        let flawed = statement(64, "<urn:not valid>") + " .";
        let loader = Loader::new().on_error(OnError::Keep);
        let dataset = on_small_stacks(|| loader.read("a.nt", flawed.as_bytes())?.finish()).unwrap();
        for syntax in [Syntax::NTriples, Syntax::Turtle, Syntax::RdfXml] {
            let again = written_and_read(&dataset, |output| output.syntax(syntax));
            let spelled = on_small_stacks(|| again.quads().next().unwrap().to_string());
            assert_eq!(spelled, statement(64, "<urn:not%20valid>"), "{syntax}");
        }
    }

    #[test]
    fn all_that_a_file_gives_can_be_inserted() {
        let dataset = read("a.ttl", &(statement(64, "1") + " ~ <urn:reifier> .")).unwrap();
        let mut copy = Dataset::new();
        on_small_stacks(|| {
            for quad in dataset.quads() {
                copy.insert(&quad).unwrap();
            }
        });
        assert_eq!(copy.len(), 2);
    }

    #[test]
    fn a_deeper_one_that_a_program_builds_is_refused() {
        let mut triple = Triple::new(rdf::NIL, rdf::VALUE, rdf::NIL);
        for _ in 0..100_000 {
            triple = Triple::new(rdf::NIL, rdf::VALUE, triple);
        }
        on_small_stacks(|| {
            let outcome = Dataset::new().insert_triple(&triple);
            assert!(matches!(outcome, Err(Limit::Size(_))));
            let mut reasoner = Reasoner::new(Dataset::new());
            assert!(!reasoner.materialize().unwrap().contains(&triple));
        });
        // Dropped whole, it would recurse.
        while let Term::Triple(inner) = triple.object {
            triple = *inner;
        }
    }
}
