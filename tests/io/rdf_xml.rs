//! XML as people write it.

use std::collections::BTreeSet;

use owlfull::{Dataset, InputError, Loader, OnError, Syntax};

use crate::support::{canonical, on_threads, read, spelled, turtle, written};

/// The body begins on line 3.
pub fn document(prologue: &str, body: &str) -> String {
    let namespaces =
        r#"xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns="http://example.org/""#;
    format!(
        "{prologue}\n<rdf:RDF {namespaces} xml:base='http://example.org/'>\n{body}\n</rdf:RDF>\n"
    )
}

fn about_a(prologue: &str, properties: &str) -> Result<Dataset, InputError> {
    read(
        "a.rdf",
        document(
            prologue,
            &format!("<rdf:Description rdf:about='a'>{properties}</rdf:Description>"),
        ),
    )
}

#[track_caller]
fn assert_means(prologue: &str, properties: &str, expected: &str) {
    assert_eq!(
        canonical(&about_a(prologue, properties).unwrap()),
        canonical(&turtle(&format!(":a {expected}")))
    );
}

#[track_caller]
fn assert_refused(prologue: &str, properties: &str, line: u64, words: &str) {
    let error = about_a(prologue, properties).unwrap_err();
    assert!(
        error.line() == Some(line) && error.cause().contains(words),
        "{error}"
    );
}

#[test]
fn entities_may_be_single_quoted_nested_and_declared_in_any_order() {
    let prologue = "<!DOCTYPE rdf:RDF [ <!-- a -> b, it's fine --> <!ENTITY two '&one;/\"x\" > &#38;#60;'> \
                    <!ENTITY one \"1\"> <!ENTITY one 'ignored'> <!ENTITY ns 'http://example.org/'> ]>";
    assert_means(
        prologue,
        "<e:p xmlns:e='&ns;'>&two;</e:p><p rdf:resource='&ns;b'/>",
        r#":p '1/"x" > <', :b"#,
    );
}

#[test]
fn entities_are_bounded_and_never_external() {
    let levels: String = (1..12)
        .map(|n| format!("<!ENTITY e{n} '{}'>", format!("&e{};", n - 1).repeat(10)))
        .collect();
    for seed in ["ha", ""] {
        assert_refused(
            &format!("<!DOCTYPE r [<!ENTITY e0 '{seed}'>{levels}]>"),
            "<p>&e11;</p>",
            3,
            "expands past",
        );
    }
    assert_refused(
        "<!DOCTYPE r [<!ENTITY e '&e;'>]>",
        "<p>&e;</p>",
        3,
        "refers to itself",
    );
    assert_refused(
        "<!DOCTYPE r [<!ENTITY e SYSTEM 'notes.txt'>]>",
        "\n<p>&e;</p>",
        4,
        "no external entity",
    );
    assert_refused("", "<p>&nbsp;</p>", 3, "&nbsp; is not declared");
    assert_refused("", "<p>R & D</p>", 3, "&amp;");
    assert_means(
        "<!DOCTYPE r SYSTEM 'absent.dtd' [<!ENTITY unused SYSTEM 'notes.txt'>]>",
        "<p>x</p>",
        ":p 'x'",
    );
}

#[test]
fn text_is_whole_and_normalised() {
    assert_means(
        "",
        "<p> <![CDATA[<a>]]>b<!-- c -->d<?e?>\r\n&#13;</p>",
        r":p ' <a>bd\n\r'",
    );
    assert_means(
        "",
        "<p xmlns:e='http://example.org/' e:q='a\r\n\tb&#10;'/>",
        r":p [ :q 'a  b\n' ]",
    );
}

#[test]
fn language_and_base_nest() {
    let inner = "<p xml:lang=''>x</p><p>y</p><p xml:base='d/' rdf:resource='e'/>";
    let properties = format!("<p xml:lang='EN' xml:base='c/' rdf:parseType='Resource'>{inner}</p>");
    assert_means(
        "",
        &properties,
        ":p [ :p 'x', 'y'@en, <http://example.org/c/d/e> ]",
    );
}

#[test]
fn xml_literals_are_canonical() {
    let content = "<b z='1' xmlns:u='urn:unused' rdf:y='\"' a='2'><i xmlns=''/>&gt;</b><!--c-->";
    let expected = r#"<b xmlns="http://example.org/" xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" a="2" z="1" rdf:y="&quot;"><i xmlns=""></i>&gt;</b><!--c-->"#;
    assert_means(
        "",
        &format!("<p rdf:parseType='Literal'>{content}</p>"),
        &format!(":p '{expected}'^^rdf:XMLLiteral"),
    );
    assert_means("", "<p rdf:parseType='Literal'/>", ":p ''^^rdf:XMLLiteral");
    assert_means(
        "",
        "<p rdf:parseType='Other'>x</p>",
        ":p 'x'^^rdf:XMLLiteral",
    );
}

#[test]
fn rare_forms_of_the_grammar() {
    assert_means("", "<p resource='b'/><p rdf:type='C'/>", ":p :b, [ a :C ]");
    assert_refused("", "<p rdf:about='b'/>", 3, "rdf:about may not stand");
    assert_refused("", "<p colour='red'/>", 3, "no namespace");
    assert_refused("", "\n\n<p><q></p>", 5, "</q>");
}

#[test]
fn irregular_ids_are_read_with_a_warning() {
    let dataset = read(
        "a.rdf",
        document("", "<C rdf:ID='3d'/>\n<C rdf:ID='x'/>\n<D rdf:ID='x'/>"),
    )
    .unwrap();
    let expected = turtle("<http://example.org/#3d> a :C . <http://example.org/#x> a :C, :D");
    assert_eq!(canonical(&dataset), canonical(&expected));
    assert!(
        dataset.warnings()[0].starts_with("a.rdf:3: ")
            && dataset.warnings()[1].starts_with("a.rdf:5: ")
    );
    assert!(dataset.gaps().is_empty());
}

#[test]
fn an_irregular_language_tag_is_repaired_with_a_warning() {
    for (written, literal) in [
        ("en_GB", "'x'@en-gb"),
        ("see the notes", "'x'@see-the-notes"),
        ("2 b", "'x'@x-2-b"),
        ("日本語", "'x'@und"),
        (" ", "'x'"),
    ] {
        let dataset = about_a("", &format!("<p xml:lang='{written}'>x</p>")).unwrap();
        assert_eq!(
            canonical(&dataset),
            canonical(&turtle(&format!(":a :p {literal}")))
        );
        assert!(dataset.warnings()[0].starts_with("a.rdf:3: ") && dataset.gaps().is_empty());
    }
    let lang_string = "rdf:datatype='http://www.w3.org/1999/02/22-rdf-syntax-ns#langString'";
    assert_means(
        "",
        &format!("<p {lang_string} xml:lang='en'>x</p>"),
        ":p 'x'@en",
    );
    assert_refused(
        "",
        &format!("<p {lang_string}>x</p>"),
        3,
        "needs a language tag",
    );
}

#[test]
fn each_node_id_is_a_node_of_its_own_however_it_is_spelled() {
    let labels = [
        "_:genid1",
        "genid1",
        "1",
        "a b",
        "",
        "x31.",
        "anonymous1.",
        "f0000000000000000000000000000001",
    ];
    let twice = labels
        .map(|label| format!("<p rdf:nodeID='{label}'/><q rdf:nodeID='{label}'/>"))
        .concat();
    let dataset = about_a("", &format!("<p rdf:type='C'/>{twice}")).unwrap();
    let objects = |predicate: &str| -> BTreeSet<String> {
        let quads = dataset
            .quads()
            .filter(|quad| quad.predicate.as_str().ends_with(predicate));
        quads.map(|quad| quad.object.to_string()).collect()
    };
    assert_eq!(
        (objects("/p").len(), objects("/q").len()),
        (labels.len() + 1, labels.len())
    );
    assert!(
        objects("/q").is_subset(&objects("/p")) && dataset.warnings()[0].contains("`_:genid1`")
    );
}

#[test]
fn an_element_is_named_with_letters_that_older_parsers_know() {
    for (local, element) in [
        ("naștere", "<_:tere "),
        ("șимя", "<_:имя "),
        ("名前", "<名前>"),
        ("oraș", "<_:oraș "),
    ] {
        let dataset = turtle(&format!(":a :{local} 'x'"));
        let text = String::from_utf8(written(&dataset, Syntax::RdfXml)).unwrap();
        assert!(text.contains(element), "{text}");
        assert_eq!(canonical(&read("-", text).unwrap()), canonical(&dataset));
    }
}

#[test]
fn a_bad_iri_costs_one_statement() {
    let text = document("", "<C rdf:about='a'>\n<p rdf:resource='b c'/></C>");
    let load = |policy| {
        Loader::new()
            .on_error(policy)
            .read("a.rdf", text.as_bytes())?
            .finish()
    };
    assert_eq!(load(OnError::Fail).unwrap_err().line(), Some(4));
    assert_eq!(
        canonical(&load(OnError::Skip).unwrap()),
        canonical(&turtle(":a a :C"))
    );
    assert_eq!(
        canonical(&load(OnError::Keep).unwrap()),
        canonical(&turtle(":a a :C ; :p :b%20c"))
    );
}

#[test]
fn a_long_document_keeps_its_order_and_its_lines_on_any_number_of_threads() {
    let lines: Vec<String> = (0..30_000)
        .map(|n| format!("<C rdf:ID='n{n}'><p><D><q>{n}</q></D></p></C>"))
        .collect();
    let load = |threads, changes: &[(usize, &str)]| {
        let mut lines = lines.clone();
        changes
            .iter()
            .for_each(|&(line, text)| lines[line - 3] = text.into());
        on_threads(threads, || read("a.rdf", document("", &lines.join("\n"))))
    };
    let (repeated, bad_iri, bad_rdf, bad_xml) = (
        "<C rdf:ID='n0'/>",
        "<C rdf:about='a b'/>",
        "<rdf:li/>",
        "<C></D>",
    );
    let alone = spelled(&load(1, &[(25_000, repeated)]).unwrap());
    assert_eq!(alone.len(), 29_999 * 4 + 1);
    for threads in [1, 2, 4] {
        let dataset = load(threads, &[(25_000, repeated)]).unwrap();
        assert_eq!(spelled(&dataset), alone);
        assert!(
            dataset.warnings()[0].starts_with("a.rdf:25000: "),
            "{:?}",
            dataset.warnings()
        );
        // Three stages find these, and a later fault must not overtake an earlier one.
        for [first, second] in [[bad_iri, bad_xml], [bad_rdf, bad_xml], [bad_xml, bad_iri]] {
            assert_eq!(
                load(threads, &[(9_000, first), (9_005, second)])
                    .unwrap_err()
                    .line(),
                Some(9_000)
            );
        }
    }
}

#[test]
fn a_document_that_is_cut_anywhere_or_doubled_is_refused() {
    let text = document(
        "<!DOCTYPE r [<!ENTITY e 'x'>]>",
        "<C rdf:about='a'><p>&e;</p></C>",
    );
    for end in 0..text.trim_end().len() {
        assert!(
            Dataset::parse(&text[..end], Syntax::RdfXml).is_err(),
            "{}",
            &text[..end]
        );
    }
    assert!(read("a.rdf", text.repeat(2)).is_err());
}

#[test]
fn deep_nesting_is_read_up_to_its_limit() {
    let nested =
        |depth| "<p rdf:parseType='Resource'>".repeat(depth) + "<q>x</q>" + &"</p>".repeat(depth);
    assert_eq!(about_a("", &nested(30_000)).unwrap().len(), 30_001);
    assert_refused(
        "",
        &format!("<p rdf:parseType='Literal'>{}", "<b>".repeat(250_000)),
        3,
        "limit of 250000",
    );
}
