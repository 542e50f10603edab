//! Seeded graphs and rule sets that mix schema and data freely.

use fastrand::Rng;

pub const PREFIX: &str = "@prefix : <http://example.org/> .\n";

const NAMES: &str = ":a :b :c :d :e :f";
const LITERALS: &str = "1 01 2 \"x\"";
const PREDICATES: &str = "rdf:type rdfs:subClassOf rdfs:subPropertyOf rdfs:domain rdfs:range owl:sameAs owl:inverseOf
    owl:equivalentClass owl:equivalentProperty rdf:first rdf:rest owl:onProperty owl:someValuesFrom owl:allValuesFrom
    owl:hasValue owl:intersectionOf owl:unionOf owl:propertyChainAxiom owl:disjointWith owl:differentFrom";
const CLASSES: &str =
    "owl:TransitiveProperty owl:SymmetricProperty owl:FunctionalProperty owl:InverseFunctionalProperty
    owl:IrreflexiveProperty owl:Class owl:ObjectProperty owl:Thing rdf:nil xsd:int";

fn one<'a>(random: &mut Rng, words: &'a str) -> &'a str {
    random
        .choice(words.split_whitespace().collect::<Vec<_>>())
        .unwrap()
}

/// A name, or now and then a word of the vocabulary.
fn term(random: &mut Rng) -> &'static str {
    let words = [PREDICATES, CLASSES]
        .get(random.usize(..24))
        .unwrap_or(&NAMES);
    one(random, words)
}

/// Turtle statements, one for each line.
pub fn graph(random: &mut Rng) -> String {
    let statement = |random: &mut Rng| {
        let [x, y, z, w] = [(); 4].map(|()| term(random));
        let cell = one(random, ":k :l :m");
        let lists = "owl:intersectionOf owl:unionOf owl:oneOf owl:propertyChainAxiom owl:hasKey";
        match random.u8(..20) {
            0..=3 => format!("{x} {y} {z}"),
            4 | 5 => format!("{x} a {y}"),
            6..=8 => format!("{x} {} {y}", one(random, PREDICATES)),
            9 => format!("{x} a {}", one(random, CLASSES)),
            10 => format!("{x} {y} {}", one(random, LITERALS)),
            11 => format!(
                "{x} {} {}",
                one(random, "rdfs:subPropertyOf owl:sameAs owl:inverseOf"),
                one(random, PREDICATES)
            ),
            12 => format!(
                "{x} {} ({y} {z} {})",
                one(random, lists),
                if random.bool() { w } else { "" }
            ),
            13 => format!(
                "{x} {} {cell} . {cell} rdf:first {y} ; rdf:rest {}",
                one(random, lists),
                one(random, ":l rdf:nil")
            ),
            14 => format!(
                "{cell} rdf:first {x} ; rdf:rest {}",
                one(random, ":k :l :m rdf:nil rdf:nil")
            ),
            15 => format!("{y} rdfs:subPropertyOf rdf:rest . {cell} rdf:first {x} ; {y} rdf:nil"),
            16 => {
                format!(
                    "[] a {} ; owl:members ({x} {y} {z})",
                    one(random, "owl:AllDifferent owl:AllDisjointClasses")
                )
            }
            17 => format!(
                "{x} owl:onProperty {y} ; owl:onClass {z} ; owl:maxQualifiedCardinality {}",
                random.u8(..2)
            ),
            _ => format!(
                "{x} owl:onProperty {y} ; {} {z}",
                one(random, "owl:someValuesFrom owl:allValuesFrom owl:hasValue")
            ),
        }
    };
    (0..random.usize(3..14))
        .map(|_| statement(random) + " .\n")
        .collect()
}

/// Rules, not all of them safe.
pub fn rule(random: &mut Rng) -> String {
    fn arg(random: &mut Rng) -> &'static str {
        let words = if random.u8(..5) == 0 {
            NAMES
        } else {
            "?x ?y ?z ?w"
        };
        one(random, words)
    }
    let atom = |random: &mut Rng| {
        let [s, p, o] = [(); 3].map(|()| arg(random));
        match random.u8(..14) {
            0 | 1 => format!("{s} {p} {o}"),
            2 | 3 => format!("{s} a {o}"),
            4 => format!("one({s})"),
            5 => format!("two({s}, {o})"),
            6 => format!("three({s}, {p}, {o})"),
            7 => format!("{s} {} {o}", one(random, PREDICATES)),
            _ => format!("{s} {} {o}", one(random, ":a :b :c")),
        }
    };
    let mut body: Vec<String> = (0..random.usize(1..4)).map(|_| atom(random)).collect();
    let [x, y, z] = [(); 3].map(|()| arg(random));
    let list = format!(
        "{z} {} ?list",
        one(
            random,
            "owl:intersectionOf owl:oneOf owl:propertyChainAxiom ?any"
        )
    );
    match random.u8(..16) {
        0 => body.push(format!("{x} {} {y}", one(random, "!= = < >="))),
        1 => body.push(format!("{list} . {x} in ?list")),
        2 => body.push(format!("{list} . {x}, {y} in ?list")),
        3 => body.push(format!(
            "{list} . all ?i in ?list {{ {x} {} }}",
            one(random, "a~?i ?i~?own ?own~?i").replace('~', " ")
        )),
        4 => body.push(format!(
            "{list} . all ?i in ?list from {x} to {y} as ?here ?next {{ ?here ?i ?next }}"
        )),
        5 => {
            return format!(
                "rule closed {{ ?x {0} ?y . ?y {0} ?z }} => {{ ?x {0} ?z }}",
                one(random, ":a :b rdf:type")
            );
        }
        _ => {}
    }
    let head: Vec<String> = (0..random.usize(1..3)).map(|_| atom(random)).collect();
    let head = if random.u8(..10) == 0 {
        "false".into()
    } else {
        format!("{{ {} }}", head.join(" . "))
    };
    format!("rule r {{ {} }} => {head}", body.join(" . "))
}
