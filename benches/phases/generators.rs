//! Seeded graphs as N-Triples, each of which stresses one part of the reasoner.

use std::fmt::Write;

use fastrand::Rng;

/// Collects triples whose terms are written as `rdf:type`, `"text"`, `_:label`, or a bare name of
/// our own.
#[derive(Default)]
struct Graph(String);

impl Graph {
    fn add(&mut self, triple: [&str; 3]) {
        for term in triple {
            let _ = match term.split_once(':') {
                Some(("rdf", name)) => write!(
                    self.0,
                    "<http://www.w3.org/1999/02/22-rdf-syntax-ns#{name}> "
                ),
                Some(("rdfs", name)) => {
                    write!(self.0, "<http://www.w3.org/2000/01/rdf-schema#{name}> ")
                }
                Some(("owl", name)) => write!(self.0, "<http://www.w3.org/2002/07/owl#{name}> "),
                _ if term.starts_with(['"', '_']) => write!(self.0, "{term} "),
                _ => write!(self.0, "<http://example.org/generated/{term}> "),
            };
        }
        self.0.push_str(".\n");
    }

    /// Triples with spaces between their terms and commas between them.
    fn add_all(&mut self, triples: &str) {
        for triple in triples.split(',') {
            let terms: Vec<&str> = triple.split_whitespace().collect();
            self.add([terms[0], terms[1], terms[2]]);
        }
    }

    /// `class` is whatever is a `base` with some `property` in `filler`.
    fn define(&mut self, class: &str, base: &str, property: &str, filler: &str) {
        self.add_all(&format!(
            "{class} owl:equivalentClass _:i{class}, _:i{class} rdf:type owl:Class, _:i{class} owl:intersectionOf _:k{class},
             _:k{class} rdf:first {base}, _:k{class} rdf:rest _:l{class}, _:l{class} rdf:first _:r{class},
             _:l{class} rdf:rest rdf:nil, _:r{class} rdf:type owl:Restriction, _:r{class} owl:onProperty {property},
             _:r{class} owl:someValuesFrom {filler}"
        ));
    }
}

/// Schools with staff, courses and students: about 3,000 triples for each, under a small schema.
pub fn university(schools: u32) -> String {
    let (mut graph, mut random) = (Graph::default(), Rng::with_seed(1));
    graph.add_all(
        "Lecturer rdfs:subClassOf Staff, Staff rdfs:subClassOf Person, Seminar rdfs:subClassOf Course,
         worksAt rdfs:subPropertyOf belongsTo, belongsTo owl:inverseOf hasMember, belongsTo rdfs:domain Person,
         belongsTo rdfs:range Unit, partOf rdf:type owl:TransitiveProperty, teaches rdfs:range Course,
         mentor rdfs:range Staff, mail rdf:type owl:InverseFunctionalProperty",
    );
    graph.define("Student", "Person", "attends", "Course");
    for school in 0..schools {
        let unit = format!("school{school}");
        graph.add([&unit, "partOf", &format!("school{}", school / 16)]);
        for number in 0..500 {
            let person = format!("{unit}/person{number}");
            graph.add([&person, "name", &format!("\"Person {number}\"")]);
            graph.add([
                &person,
                "mail",
                &format!("\"person{number}@{unit}.example.org\""),
            ]);
            if number < 40 {
                graph.add([&person, "rdf:type", "Lecturer"]);
                graph.add([&person, "worksAt", &unit]);
                graph.add([&person, "teaches", &format!("{unit}/course{number}")]);
            } else {
                graph.add([&person, "belongsTo", &unit]);
                graph.add([
                    &person,
                    "mentor",
                    &format!("{unit}/person{}", random.u32(..40)),
                ]);
                for _ in 0..2 {
                    graph.add([
                        &person,
                        "attends",
                        &format!("{unit}/course{}", random.u32(..50)),
                    ]);
                }
            }
        }
    }
    graph.0
}

/// A tree of classes in which each has `width` subclasses; a width of 1 gives a chain.
pub fn taxonomy(classes: u32, width: u32) -> String {
    let mut graph = Graph::default();
    for n in 1..classes {
        graph.add([
            &format!("C{n}"),
            "rdfs:subClassOf",
            &format!("C{}", (n - 1) / width),
        ]);
    }
    graph.0
}

/// A path along which membership of a class moves one step in each round.
pub fn chain(length: u32) -> String {
    let mut graph = Graph::default();
    graph.add_all(
        "Reached owl:onProperty next, Reached owl:allValuesFrom Reached, x0 rdf:type Reached",
    );
    for n in 0..length {
        graph.add([&format!("x{n}"), "next", &format!("x{}", n + 1)]);
    }
    graph.0
}

/// Individuals that an inverse functional property merges into a few large classes.
pub fn equality(individuals: u32, classes: u32) -> String {
    let (mut graph, mut random) = (Graph::default(), Rng::with_seed(2));
    graph.add(["homepage", "rdf:type", "owl:InverseFunctionalProperty"]);
    for n in 0..individuals {
        graph.add([
            &format!("x{n}"),
            "homepage",
            &format!("page{}", random.u32(..classes)),
        ]);
        graph.add([
            &format!("x{n}"),
            "knows",
            &format!("x{}", random.u32(..individuals)),
        ]);
    }
    graph.0
}

/// An OWL 2 EL ontology: a tree of classes, and as many again that are defined by a restriction.
pub fn restrictions(classes: u32) -> String {
    let (mut graph, mut random) = (Graph(taxonomy(classes, 4)), Rng::with_seed(3));
    for n in 0..8 {
        graph.add([&format!("p{n}"), "rdf:type", "owl:ObjectProperty"]);
    }
    for n in 0..classes {
        graph.add_all(&format!("C{n} rdf:type owl:Class, D{n} rdf:type owl:Class"));
        let [base, filler] = [(); 2].map(|()| format!("C{}", random.u32(..=n)));
        graph.define(
            &format!("D{n}"),
            &base,
            &format!("p{}", random.u32(..8)),
            &filler,
        );
    }
    graph.0
}
