//! What the tests of reading and writing share.

use std::collections::BTreeSet;

use owlfull::oxrdf::dataset::CanonicalizationAlgorithm;
use owlfull::{Compression, Dataset, InputError, Loader, Output, Syntax, oxrdf};

pub const SYNTAXES: [Syntax; 6] = [
    Syntax::NTriples,
    Syntax::NQuads,
    Syntax::Turtle,
    Syntax::TriG,
    Syntax::RdfXml,
    Syntax::JsonLd,
];
pub const COMPRESSIONS: [Compression; 4] = [
    Compression::Gzip,
    Compression::Zstd,
    Compression::Bzip2,
    Compression::Xz,
];

/// Something of everything that all syntaxes can hold.
pub const SAMPLE: &str = r#"
    @prefix : <http://example.org/> .
    @prefix geo: <http://example.org/geo#> .
    @prefix xsd: <http://www.w3.org/2001/XMLSchema#> .
    :café a :Shop, [ :near <geo:48,2> ] ; geo:name "Café"@fr-CA, "  ", "", "a<b>&\"c\"\r\n\t\\ <x>" ;
        :open "01"^^xsd:integer, "x"^^<urn:type> ; :menu (:tea _:1 _:_1) ; <urn:odd/1a> <http://example.org/a.>, : .
    _:1 :link <http://example.org/?a=1&b='2'> .
"#;

pub fn read(name: &str, bytes: impl AsRef<[u8]>) -> Result<Dataset, InputError> {
    Loader::new().read(name, bytes.as_ref())?.finish()
}

pub fn turtle(text: &str) -> Dataset {
    Dataset::new()
        .parse_snippet(
            "expected",
            &format!("@prefix : <http://example.org/> . {text}"),
        )
        .unwrap()
}

pub fn written(dataset: &Dataset, syntax: Syntax) -> Vec<u8> {
    let mut bytes = Vec::new();
    dataset
        .write(Output::writer(&mut bytes).syntax(syntax))
        .unwrap();
    bytes
}

/// The statements in order, as N-Quads spells them.
pub fn spelled(dataset: &Dataset) -> Vec<String> {
    dataset.quads().map(|quad| quad.to_string()).collect()
}

/// Equal for two datasets that differ only in order and in the labels of blank nodes.
pub fn canonical(dataset: &Dataset) -> BTreeSet<String> {
    let mut quads: oxrdf::Dataset = dataset.quads().collect();
    quads.canonicalize(CanonicalizationAlgorithm::Unstable);
    quads.iter().map(|quad| quad.to_string()).collect()
}

pub fn on_threads<T: Send>(threads: usize, job: impl FnOnce() -> T + Send) -> T {
    rayon::ThreadPoolBuilder::new()
        .num_threads(threads)
        .build()
        .unwrap()
        .install(job)
}

/// Damages a few places, preferring bytes that mean something to a parser.
pub fn mutate(bytes: &mut Vec<u8>, random: &mut fastrand::Rng) {
    const MEANINGFUL: &[u8] = b"<>\"'\\ \t\r\n.:;,#%@^_-&=/[]{}()!?uU0aZ\x00\x7F\xC3\xEF\xFF";
    for _ in 0..random.usize(1..=3) {
        let (at, byte) = (
            random.usize(..=bytes.len()),
            MEANINGFUL[random.usize(..MEANINGFUL.len())],
        );
        let end = bytes.len().min(at + random.usize(1..12));
        match random.u8(..8) {
            0..=2 => bytes.insert(at, byte),
            3 | 4 if at < bytes.len() => bytes[at] = byte,
            5 if at < bytes.len() => drop(bytes.remove(at)),
            6 => drop(bytes.drain(at..end)),
            _ => drop(bytes.splice(at..at, bytes[at..end].to_vec())),
        }
    }
}
