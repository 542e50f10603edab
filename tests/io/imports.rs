//! Following `owl:imports` through local files.

use std::fs;
use std::path::PathBuf;

use owlfull::{Dataset, ImportFate, Loader};

use crate::support::{mutate, spelled};

const CATALOG: &str = r#"<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog">
    <group xml:base="sub/"><uri name="urn:b" uri="b%20file.ttl"/></group><uri name="urn:gone" uri="gone.ttl"/>
    <rewriteURI uriStartString="http://example.org/" rewritePrefix="sub/"/><nextCatalog catalog="catalog-v001.xml"/>
    </catalog>"#;

struct Folder(tempfile::TempDir);

impl Folder {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn file(&self, name: &str, content: impl AsRef<[u8]>) -> PathBuf {
        let path = self.0.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(&path, content).unwrap();
        path
    }

    fn turtle(&self, name: &str, text: &str) -> PathBuf {
        let prefixes = "PREFIX owl: <http://www.w3.org/2002/07/owl#> PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#>";
        self.file(name, format!("{prefixes} {text} ."))
    }

    fn catalog(&self, name: &str, entries: &str) {
        self.file(
            name,
            format!(
                "<catalog xmlns='urn:oasis:names:tc:entity:xmlns:xml:catalog'>{entries}</catalog>"
            ),
        );
    }

    /// The file that is read for an import, from this folder, and the warnings.
    fn supplier(&self, iri: &str) -> (Option<String>, Vec<String>) {
        let dataset =
            Dataset::load(self.turtle("main.ttl", &format!("<urn:main> owl:imports <{iri}>")))
                .unwrap();
        let file = match &dataset.imports()[0].fate {
            ImportFate::Loaded(path) => Some(
                path.strip_prefix(self.0.path())
                    .unwrap()
                    .display()
                    .to_string(),
            ),
            _ => None,
        };
        (file, dataset.warnings().to_vec())
    }
}

fn fates(dataset: &Dataset) -> Vec<(&str, ImportFate)> {
    dataset
        .imports()
        .iter()
        .map(|import| (import.iri.as_str(), import.fate.clone()))
        .collect()
}

#[test]
fn a_catalog_is_followed_through_a_cycle() {
    let folder = Folder::new();
    folder.file("catalog-v001.xml", CATALOG);
    let a = folder.turtle(
        "a.ttl",
        "<urn:a> a owl:Ontology ; owl:imports <urn:b>, owl:, <urn:gone>",
    );
    let b = folder.turtle(
        "sub/b file.ttl",
        "<urn:b> owl:imports <urn:a>, <http://example.org/c>",
    );
    let c = folder.turtle("sub/c", "<> owl:imports <urn:b> . <#x> a owl:Thing");
    let dataset = Dataset::load(&a).unwrap();
    let expected = [
        ("urn:b", ImportFate::Loaded(b)),
        ("http://www.w3.org/2002/07/owl#", ImportFate::BuiltIn),
        ("urn:a", ImportFate::Among(a.display().to_string())),
        ("http://example.org/c", ImportFate::Loaded(c)),
        ("urn:gone", ImportFate::Missing),
    ];
    assert_eq!(fates(&dataset), expected);
    assert_eq!(dataset.len(), 8);
    assert!(spelled(&dataset)[7].starts_with("<http://example.org/c#x> "));
    assert_eq!(dataset.gaps(), ["the import <urn:gone> is missing"]);
    assert!(dataset.warnings()[0].contains("gone.ttl"));
    assert_eq!(
        Loader::new()
            .follow_imports(false)
            .read_path(&a)
            .unwrap()
            .finish()
            .unwrap()
            .len(),
        4
    );
}

#[test]
fn a_mapping_an_input_or_a_neighbouring_file_supplies_an_import() {
    let folder = Folder::new();
    let a = folder.turtle("a.ttl", "<urn:a> owl:imports <urn:b:2>, <urn:c>, <d.ttl>");
    let b = folder.turtle("b.ttl", "<urn:b> a owl:Ontology ; owl:versionIRI <urn:b:2>");
    let [c, d] = ["c.ttl", "d.ttl"].map(|name| folder.turtle(name, "[] a owl:Thing"));
    let dataset = Loader::new()
        .import("urn:c", &c)
        .read_path(&a)
        .unwrap()
        .read_path(&b)
        .unwrap()
        .finish()
        .unwrap();
    let found: Vec<_> = fates(&dataset).into_iter().map(|(_, fate)| fate).collect();
    assert_eq!(
        found,
        [
            ImportFate::Among(b.display().to_string()),
            ImportFate::Loaded(c),
            ImportFate::Loaded(d)
        ]
    );
    assert!(dataset.gaps().is_empty());

    let error = Loader::new()
        .import("urn:c", "absent.ttl")
        .read_path(&a)
        .unwrap()
        .finish()
        .unwrap_err();
    assert_eq!(error.input(), "absent.ttl");
    // A stream may not name a file.
    let streamed = Loader::new().read(
        "-",
        spelled(&dataset)[2]
            .as_bytes()
            .iter()
            .chain(b" .")
            .copied()
            .collect::<Vec<_>>()
            .as_slice(),
    );
    assert_eq!(
        streamed.unwrap().finish().unwrap().imports()[0].fate,
        ImportFate::Missing
    );
}

#[test]
fn a_mention_is_not_the_ontology() {
    let folder = Folder::new();
    let header = "<urn:a> a owl:Ontology ; owl:imports <urn:b> . <urn:b> a owl:Ontology";
    assert_eq!(
        Dataset::load(folder.turtle("a.ttl", header))
            .unwrap()
            .gaps()
            .len(),
        1
    );
    let merged = folder.turtle("merged.ttl", &format!("{header} ; owl:versionInfo '1'"));
    assert!(Dataset::load(merged).unwrap().gaps().is_empty());
}

#[test]
fn a_damaged_catalog_is_named_or_still_read() {
    let folder = Folder::new();
    let a = folder.turtle("a.ttl", "<urn:a> owl:imports <urn:b>");
    folder.turtle("sub/b file.ttl", "<urn:b> a owl:Ontology");
    let (mut read, mut refused) = (0, 0);
    for seed in 0..600 {
        let mut bytes = CATALOG.as_bytes().to_vec();
        mutate(&mut bytes, &mut fastrand::Rng::with_seed(seed));
        let catalog = folder.file("other.xml", bytes);
        match Loader::new()
            .catalog(&catalog)
            .read_path(&a)
            .unwrap()
            .finish()
        {
            Ok(dataset) => {
                assert_eq!(dataset.len() + dataset.gaps().len(), 2, "seed {seed}");
                read += 1;
            }
            Err(error) => {
                assert_eq!(error.input(), catalog.display().to_string(), "seed {seed}");
                refused += 1;
            }
        }
    }
    assert!(
        read > 100 && refused > 100,
        "{read} read, {refused} refused"
    );
}

#[test]
fn a_mention_neither_hides_an_import_nor_stands_in_for_it() {
    for mention in [
        "<urn:m> a owl:Ontology . <urn:c> a owl:Ontology",
        "<urn:c> a owl:Ontology . <urn:m> owl:imports owl:",
        "<urn:C> rdfs:isDefinedBy <urn:c> . <urn:c> a owl:Ontology . <urn:m> a owl:Ontology",
        "<urn:m> a owl:Ontology . <urn:C> rdfs:isDefinedBy <urn:c> . <urn:c> a owl:Ontology ; rdfs:label 'C'",
    ] {
        let folder = Folder::new();
        let a = folder.turtle("a.ttl", "<urn:a> owl:imports <urn:m>, <urn:c>");
        let (m, c) = (
            folder.turtle("m.ttl", mention),
            folder.turtle("c.ttl", "<urn:c> a owl:Ontology"),
        );
        let as_input = || {
            Loader::new()
                .read_path(&a)
                .unwrap()
                .read_path(&m)
                .unwrap()
                .finish()
                .unwrap()
        };
        let as_import = || {
            Loader::new()
                .import("urn:m", &m)
                .read_path(&a)
                .unwrap()
                .finish()
                .unwrap()
        };
        for dataset in [as_input(), as_import()] {
            assert_eq!(
                dataset.gaps(),
                ["the import <urn:c> is missing"],
                "{mention}"
            );
        }
        folder.catalog("catalog-v001.xml", "<uri name='urn:c' uri='c.ttl'/>");
        for dataset in [as_input(), as_import()] {
            assert!(
                fates(&dataset).contains(&("urn:c", ImportFate::Loaded(c.clone()))),
                "{mention}"
            );
        }
    }
}

#[test]
fn only_an_input_that_is_plainly_the_ontology_comes_before_the_catalog() {
    let folder = Folder::new();
    folder.catalog("catalog-v001.xml", "<uri name='urn:c' uri='c.ttl'/>");
    let (a, c) = (
        folder.turtle("a.ttl", "<urn:a> owl:imports <urn:c>"),
        folder.turtle("c.ttl", "[] a owl:Thing"),
    );
    for (text, is_plain) in [
        ("<urn:c> a owl:Ontology", true),
        (
            "<urn:c> a owl:Ontology ; owl:versionIRI <urn:c:2> . <urn:C> rdfs:isDefinedBy <urn:c>",
            true,
        ),
        (
            "<urn:c> a owl:Ontology . <urn:C> rdfs:isDefinedBy <urn:c>",
            false,
        ),
        (
            "<urn:m> a owl:Ontology . <urn:c> a owl:Ontology ; owl:versionIRI <urn:c:2>",
            false,
        ),
    ] {
        let input = folder.turtle("input.ttl", text);
        let dataset = Loader::new()
            .read_path(&a)
            .unwrap()
            .read_path(&input)
            .unwrap()
            .finish()
            .unwrap();
        let fate = if is_plain {
            ImportFate::Among(input.display().to_string())
        } else {
            ImportFate::Loaded(c.clone())
        };
        assert_eq!(fates(&dataset), [("urn:c", fate)], "{text}");
    }
}

#[test]
fn entries_are_tried_in_the_order_of_the_specification() {
    // Each of these wins over all that come before it, though it stands later in the file.
    let entries = [
        ("<system systemId='http://e/o/b' uri='system'/>", "system"),
        ("<nextCatalog catalog='next.xml'/>", "next"),
        (
            "<delegateURI uriStartString='http://e/' catalog='short.xml'/>",
            "short",
        ),
        (
            "<delegateURI uriStartString='http://e/o' catalog='long.xml'/>",
            "long",
        ),
        ("<uriSuffix uriSuffix='b' uri='suffix'/>", "suffix"),
        (
            "<uriSuffix uriSuffix='/o/b' uri='long-suffix'/>",
            "long-suffix",
        ),
        (
            "<rewriteURI uriStartString='http://e/' rewritePrefix='far/'/>",
            "far/o/b",
        ),
        (
            "<rewriteURI uriStartString='http://e/o/' rewritePrefix='near-'/>",
            "near-b",
        ),
        (
            "<uri name='http://e/o/b' uri='exact'/><uri name='http://e/o/b' uri='next'/>",
            "exact",
        ),
    ];
    let folder = Folder::new();
    for name in ["next", "short", "long"] {
        folder.catalog(
            &format!("{name}.xml"),
            &format!("<uri name='http://e/o/b' uri='{name}'/>"),
        );
    }
    let mut catalog = String::new();
    for (entry, file) in entries {
        folder.turtle(file, "[] a owl:Thing");
        catalog.push_str(entry);
        folder.catalog("catalog-v001.xml", &catalog);
        assert_eq!(folder.supplier("http://e/o/b"), (Some(file.into()), vec![]));
    }
}

#[test]
fn each_form_of_entry_is_understood() {
    let folder = Folder::new();
    folder.turtle("sub/é b", "[] a owl:Thing");
    folder.catalog(
        "sub/system.xml",
        "<systemSuffix systemIdSuffix=':b' uri='é b'/>",
    );
    folder.catalog(
        "sub/public.xml",
        "<public publicId=' -//A//B  C ' uri='é b'/>",
    );
    folder.catalog(
        "sub/empty.xml",
        "<nextCatalog catalog='../catalog-v001.xml'/>",
    );
    for (iri, entries, is_found) in [
        (
            "urn:é",
            "<uri name='urn:%C3%A9' uri='sub/%C3%A9%20b'/>",
            true,
        ),
        ("urn:a%20b", r"<uri name='urn:a b#' uri='sub\é b'/>", true),
        (
            "urn:b",
            "<group xml:base='other/deep/'><uri xml:base='../../sub/x' name='urn:b' uri='é b'/></group>",
            true,
        ),
        (
            "urn:é%20b",
            "<rewriteSystem systemIdStartString='urn:' rewritePrefix='sub/'/>",
            true,
        ),
        (
            "urn:b",
            "<delegateSystem systemIdStartString='urn:' catalog='sub/system.xml'/>",
            true,
        ),
        (
            "urn:publicid:-:A:B+C",
            "<delegatePublic publicIdStartString='-//A' catalog='sub/public.xml'/>",
            true,
        ),
        (
            "urn:b",
            "<x:y xmlns:x='urn:x'><catalog/></x:y><uri name='urn:b' uri='sub/é b'/>",
            true,
        ),
        (
            "urn:b",
            "<x:y xmlns:x='urn:x'><uri name='urn:b' uri='sub/é b'/></x:y>",
            false,
        ),
        (
            "urn:b",
            "<uri xmlns='urn:x' name='urn:b' uri='sub/é b'/>",
            false,
        ),
        (
            "urn:b",
            "<delegateSystem systemIdStartString='urn:' catalog='sub/empty.xml'/><nextCatalog catalog='sub/system.xml'/>",
            false,
        ),
    ] {
        folder.catalog("catalog-v001.xml", entries);
        assert_eq!(
            folder.supplier(iri),
            (is_found.then(|| "sub/é b".into()), vec![]),
            "{entries}"
        );
    }
}

#[test]
fn what_cannot_be_read_is_passed_over_with_a_warning() {
    let folder = Folder::new();
    folder.turtle("b.ttl", "[] a owl:Thing");
    folder.file("broken.xml", "<catalog><uri name='urn:b' uri='main.ttl'/>");
    folder.catalog("good.xml", "<uri name='urn:b' uri='b.ttl'/>");
    let next = ["absent", "broken", "good"]
        .map(|name| format!("<nextCatalog catalog='{name}.xml'/>"))
        .concat();
    folder.catalog(
        "catalog-v001.xml",
        &format!("<uri name='urn:b' uri='moved.ttl'/>{next}"),
    );
    let (file, warnings) = folder.supplier("urn:b");
    assert_eq!((file.as_deref(), warnings.len()), (Some("b.ttl"), 3));
    for (warning, name) in warnings
        .iter()
        .zip(["moved.ttl", "absent.xml", "broken.xml:1"])
    {
        assert!(warning.contains(name), "{warning}");
    }
}

#[test]
fn a_catalog_beside_a_later_import_supplies_an_earlier_one() {
    let folder = Folder::new();
    folder.catalog("sub/catalog-v001.xml", "<uri name='urn:c' uri='c.ttl'/>");
    let c = folder.turtle("sub/c.ttl", "[] a owl:Thing");
    folder.turtle("sub/b.ttl", "[] a owl:Thing");
    let dataset =
        Dataset::load(folder.turtle("a.ttl", "<urn:a> owl:imports <urn:c>, <sub/b.ttl>")).unwrap();
    assert_eq!(fates(&dataset)[1], ("urn:c", ImportFate::Loaded(c)));
}

#[test]
fn a_folder_repository_stands_for_the_ontologies_in_it() {
    let folder = Folder::new();
    folder.turtle(
        "a-mention.ttl",
        "<urn:m> a owl:Ontology ; owl:imports <urn:deep> . <urn:deep> a owl:Ontology",
    );
    folder.turtle(
        "near.owl",
        "<urn:near#> a owl:Ontology ; owl:versionIRI <urn:near:2>",
    );
    folder.turtle("my lib/deep.ttl", "<urn:deep> a owl:Ontology");
    folder.turtle(".git/hidden.ttl", "<urn:hidden> a owl:Ontology");
    let group = |settings: &str| {
        let id = format!("Folder Repository, {settings}, version=2");
        folder.catalog(
            "catalog-v001.xml",
            &format!("<group id='{id}' prefer='public' xml:base=''/>"),
        );
    };
    for (settings, iri, file) in [
        (
            "directory=, recursive=false, Auto-Update=true",
            "urn:near",
            Some("near.owl"),
        ),
        (
            "directory=, recursive=false, Auto-Update=true",
            "urn:near:2",
            Some("near.owl"),
        ),
        (
            "directory=, recursive=false, Auto-Update=true",
            "urn:deep",
            None,
        ),
        (
            "directory=, recursive=true, Auto-Update=true",
            "urn:deep",
            Some("my lib/deep.ttl"),
        ),
        (
            "directory=, recursive=true, Auto-Update=true",
            "urn:hidden",
            None,
        ),
        (
            "directory=, recursive=true, Auto-Update=false",
            "urn:near",
            None,
        ),
        (
            "directory=my%20lib/, recursive=false, Auto-Update=true",
            "urn:deep",
            Some("my lib/deep.ttl"),
        ),
        (
            "directory=my%20lib/, recursive=true, Auto-Update=true",
            "urn:near",
            None,
        ),
    ] {
        group(settings);
        assert_eq!(
            folder.supplier(iri),
            (file.map(String::from), vec![]),
            "{settings}: {iri}"
        );
    }

    group("directory=, recursive=true, Auto-Update=true");
    folder.turtle("a/copy.ttl", "<urn:near> a owl:Ontology");
    folder.file("broken.rdf", "<rdf:RDF");
    let (file, warnings) = folder.supplier("urn:near");
    assert_eq!((file.as_deref(), warnings.len()), (Some("near.owl"), 1));
    assert!(warnings[0].contains("copy.ttl"));
    assert!(folder.supplier("urn:absent").1[0].contains("broken.rdf"));
}
