"""An input past each limit of docs/limits.md, and the large shapes that must stay cheap."""

import gzip
from collections.abc import Iterator
from dataclasses import dataclass

MANY = 100_000

PREFIXES = """@prefix : <urn:x:> . @prefix owl: <http://www.w3.org/2002/07/owl#> .
@prefix rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#> . @prefix xsd: <http://www.w3.org/2001/XMLSchema#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
"""
RDF = '<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns="urn:x:">'
MATERIALIZE = "materialize -o /dev/null"
DIRECT = "check --semantics direct"


@dataclass
class Trial:
    name: str
    extension: str
    content: str | bytes
    command: str
    status: int
    words: str
    """What the output or the messages must hold."""
    rules: str = ""
    gibibytes: int = 4


def each(template: str, count: int) -> str:
    """The template for each number below the count, with that number for `@` and the next for `%`."""
    return "".join(template.replace("@", str(n)).replace("%", str(n + 1)) for n in range(count))


def refusals() -> Iterator[Trial]:
    def refused(name: str, extension: str, content: str | bytes, words: str) -> Trial:
        return Trial(name, extension, content, MATERIALIZE, 2, words)

    def with_entities(entities: str, name: str) -> str:
        return f"<!DOCTYPE r [{entities}]>{RDF}<A><p>&{name};</p></A></rdf:RDF>"

    long = "x" * (17 << 20)
    yield refused("term", "nt", f'<urn:a> <urn:p> "{long}" .\n', "16 MiB")
    yield refused("line", "nt", long * 4, "64 MiB")
    yield refused("Turtle statement", "ttl", f"<urn:a> <urn:p> '''{long * 5}", "64 MiB")
    yield refused("XML tag", "rdf", f'{RDF}<A rdf:value="{long * 4}"/></rdf:RDF>', "64 MiB")
    yield refused("XML text", "rdf", f"{RDF}<A><p>{long * 4}</p></A></rdf:RDF>", "64 MiB")
    yield refused("XML text in pieces", "rdf", f"{RDF}<A><p>{f'{long}<!---->' * 5}</p></A></rdf:RDF>", "MiB")
    yield refused("XML literal", "rdf", f'{RDF}<A><p rdf:parseType="Literal">{"<b/>" * (5 << 20)}</p></A>', "MiB")
    yield refused("XML nesting", "rdf", RDF + "<rdf:Description><p>" * 200_000, "250000")
    yield refused("JSON nesting", "jsonld", '{"urn:p":' * MANY, "128")
    terms = each('"t@": "t%:a/",', 5_000)
    yield refused("JSON-LD terms", "jsonld", f'{{"@context": {{{terms} "t5000": "urn:x:"}}}}', "32 deep")
    laughs = each(f'<!ENTITY e@ "{"&e%;" * 10}">', 12) + '<!ENTITY e12 "ha">'
    yield refused("entity expansion", "rdf", with_entities(laughs, "e0"), "limit")
    often = f'<!DOCTYPE r [<!ENTITY e "{"x" * MANY}">]>{RDF}<A>{"<p>&e;</p>" * MANY}</A></rdf:RDF>'
    yield refused("entities in all", "rdf", often, "expands past")
    yield refused("entity nesting", "rdf", with_entities(each('<!ENTITY e@ "&e%;">', MANY), "e0"), "32")
    yield refused("attributes", "rdf", f"{RDF}<A {each('rdf:_%=' + repr('') + ' ', MANY)}/></rdf:RDF>", "4096")
    yield refused("namespaces", "rdf", RDF + each('<A xmlns:n@="urn:@:"><p>', MANY), "4096")
    yield refused("xml:base", "rdf", f'{RDF}<A xml:base="urn:{"x" * MANY}"/></rdf:RDF>', "4096")
    groups = "<catalog>" + "<group>" * MANY
    yield Trial("catalog nesting", "xml", groups, "materialize /dev/null --catalog", 2, "32 levels")
    packed = b"<urn:a> <urn:p> <urn:b> ."
    for _ in range(4):
        packed = gzip.compress(packed)
    yield refused("compression layers", "gz", packed, "too many times")
    for name, body, words in [
        ("conditions of a rule", "?x <urn:p> ?y . " * MANY, "64 conditions"),
        ("conditions of a block", f"?x <urn:p> ?l . all ?y in ?l {{ {'?x <urn:p> ?y . ' * MANY} }}", "16 conditions"),
        ("variables of a rule", each("?x ?p@ ?y@ . ", 64), "too many variables"),
    ]:
        yield Trial(name, "ttl", ":a :p :b .", MATERIALIZE, 2, words, f"rule r {{ {body} }} => {{ ?x a <urn:C> }}")


def structural() -> Iterator[Trial]:
    nested = f"{'ObjectComplementOf(' * MANY}<urn:A>{')' * MANY}"
    yield Trial("functional nesting", "ofn", f"Ontology(SubClassOf(<urn:B> {nested}))", MATERIALIZE, 2, "250 levels")
    root = '<Ontology xmlns="http://www.w3.org/2002/07/owl#"><SubClassOf><Class IRI="urn:B"/>'
    yield Trial("OWL/XML nesting", "owx", root + "<ObjectComplementOf>" * MANY, MATERIALIZE, 2, "250 levels")
    yield Trial(
        "Manchester nesting", "omn", f"Class: <urn:B> SubClassOf: {'not ' * MANY}", MATERIALIZE, 2, "250 levels"
    )
    quoted = f":a :p {'<<( :a :p ' * MANY}:b{' )>>' * MANY} ."
    yield Trial("triple term nesting", "ttl", quoted, MATERIALIZE, 2, "64 levels")


def stops() -> Iterator[Trial]:
    chain = each(":C@ rdfs:subClassOf :C% .\n", MANY)
    yield Trial("--max-triples", "ttl", chain, f"{MATERIALIZE} --max-triples 1000000", 3, "grew past")
    yield Trial("--max-memory", "ttl", chain, f"{MATERIALIZE} --max-memory 300M", 3, "memory limit")
    equal = each(":x@ owl:sameAs :x% .\n", MANY)
    yield Trial("--timeout", "ttl", equal, f"{MATERIALIZE} --timeout 1", 3, "time limit")
    query = "query --query ASK" + "{" * 1_000 + "}" * 1_000
    yield Trial("query nesting", "ttl", ":a :p :b .", query, 2, "100")
    long_sum = "query --query ASK{FILTER(" + "1+" * 20_000 + "1)}"
    yield Trial("query operators", "ttl", ":a :p :b .", long_sum, 2, "10000 operators")
    negations = "query --query ASK{FILTER(" + "!" * 110_000 + "true)}"
    yield Trial("query tokens", "ttl", ":a :p :b .", negations, 2, "100000 tokens")

    number = f":p a owl:FunctionalProperty . :a :p 1, {'9' * 5_000_000} ."
    yield Trial("digits", "ttl", number, MATERIALIZE, 0, "kept apart")
    year = f":p a owl:FunctionalProperty . :a :p '{'9' * MANY}-01-01T00:00:00Z'^^xsd:dateTime, 1 ."
    yield Trial("digits of a year", "ttl", year, MATERIALIZE, 0, "kept apart")
    yield Trial("digits, named", "ttl", number, "check", 0, "limit of 10000 digits")
    yield Trial("digits of a year, named", "ttl", year, MATERIALIZE, 0, "limit of 28 digits")
    large = each(":x@ :p :x% .\n", 260_000) + ":a a :A ."
    question = "entails --that <urn:x:a>a<urn:x:B>"
    yield Trial("triples for the tableau", "ttl", large, question, 1, "limit of 250000 triples")
    clashes = ":A owl:disjointWith :B ." + each(":x@ a :A, :B .\n", MANY)
    yield Trial("clashes", "ttl", clashes, MATERIALIZE, 0, "at least 10,0")
    witnesses = each(":hub a [ owl:onProperty :p@ ; owl:someValuesFrom :A ] . :A rdfs:subClassOf :B@ .", 2_000)
    search = "check --deep --no-tableau --timeout 100"
    yield Trial("statements of the prover", "ttl", witnesses, search, 3, "2000000 statements")


def tableau() -> Iterator[Trial]:
    facet = "[ owl:onDatatype xsd:string ; owl:withRestrictions ([ xsd:pattern '{}' ]) ]"
    for name, pattern in [
        ("pattern size", "[ab]*a[ab]{40}"),
        ("pattern nesting", "(" * MANY + ")" * MANY),
        ("pattern alphabet", "".join(map(chr, range(0x4E00, 0x4E00 + 20_000)))),
    ]:
        text = f":p rdfs:range {facet.format(pattern)} . :a a [ owl:onProperty :p ; owl:minCardinality 2 ] ."
        yield Trial(name, "ttl", text, DIRECT, 0, "no-contradiction")
        yield Trial(f"{name}, rules", "ttl", text, MATERIALIZE, 0, "past the size limit")
    nested = f":a a {'[ owl:complementOf ' * MANY} :A {']' * MANY} ."
    yield Trial("expression nesting", "ttl", nested, DIRECT, 0, "nested more than 200")
    shared = ":a a _:c0 ." + each("_:c@ owl:intersectionOf (_:c% _:c%) .", 60)
    yield Trial("shared expressions", "ttl", shared, DIRECT, 0, "too large to write out")
    reused = each(":x@ a _:c0 .", MANY) + each("_:c@ owl:intersectionOf (_:c% _:c%) .", 10)
    yield Trial("shared by many axioms", "ttl", reused, DIRECT, 0, "too large to write out")
    for name, members, count in [("datatype size", ":D% :D%", 60), ("datatype nesting", ":D% xsd:int", 10_000)]:
        defined = f":D@ a rdfs:Datatype ; owl:equivalentClass [ a rdfs:Datatype ; owl:unionOf ({members}) ] ."
        text = each(defined, count) + f":D{count} a rdfs:Datatype ; owl:equivalentClass xsd:int . :p rdfs:range :D0 ."
        yield Trial(name, "ttl", text, DIRECT, 0, "too large when written out")
    huge = ":a a [ owl:onProperty :p ; owl:minCardinality 99999999999 ] ."
    yield Trial("cardinality", "ttl", huge, DIRECT, 0, "4294967294")
    only = ":a a [ owl:onProperty :p0 ; owl:allValuesFrom :A ] ."
    for name, axiom, count, words in [
        ("role automaton", ":p@ owl:propertyChainAxiom (:p% :p%) .", 40, "100000"),
        ("nested chains", ":p@ owl:propertyChainAxiom (:q :p%) .", 10_000, "500 deep"),
        ("pairs of properties", ":p@ rdfs:subPropertyOf :p% .", MANY, "50000000 pairs"),
    ]:
        yield Trial(name, "ttl", only + each(axiom, count), DIRECT, 3, words)
    fillers = each(":a a [ owl:onProperty :p0 ; owl:allValuesFrom :A@ ] .", MANY)
    chains = each(":p@ owl:propertyChainAxiom (:p% :p%) .", 12)
    yield Trial("concepts", "ttl", fillers + chains, DIRECT, 3, "concepts")
    wide = each(":x@ a :C0 .\n", MANY) + each(":C@ rdfs:subClassOf :C% .\n", 10_000)
    # Filling 4 GiB can take longer than the default of 30 s. The cap on processor time still holds.
    yield Trial("completion graph", "ttl", wide, f"{DIRECT} --timeout 100", 3, "grew past 4095 MiB", gibibytes=12)


def shapes() -> Iterator[Trial]:
    members = each(":x@ ", MANY)
    different = f"[] a owl:AllDifferent ; owl:members ({members}) ."
    cells = each("_:l@ rdf:first :x@ ; rdf:rest _:l% .\n", MANY - 1) + f"_:l{MANY - 1} rdf:first :y ; rdf:rest rdf:nil"
    diamonds = each("_:l@ rdf:first :A@, :B@ ; rdf:rest _:l%, _:m% . _:m% rdf:first :x ; rdf:rest _:l% .\n", 1_000)
    for name, text, clashes in [
        ("enumeration", f":C owl:oneOf ({members}) .", 0),
        ("union", f":C owl:unionOf ({members}) . :a a :x7 .", 0),
        ("intersection", f":C owl:intersectionOf ({members}) . :a a :C .", 0),
        ("property chain", f":p owl:propertyChainAxiom ({members}) . :a :x0 :b .", 0),
        ("key", f":C owl:hasKey ({members}) . :a a :C ; :x0 1 .", 0),
        ("disjoint classes", f"[] a owl:AllDisjointClasses ; owl:members ({members}) . :a a :x1, :x9 .", 1),
        ("AllDifferent", different, 0),
        ("AllDifferent, broken", f"{different} :x5 owl:sameAs :x99999 .", 1),
        ("cyclic list", f":C owl:intersectionOf _:l0 . :a a :C . {cells}, _:l0 .", 0),
        (
            "branching list",
            f":C owl:intersectionOf _:l0 . :a a :C . {diamonds} _:l1000 rdf:first :z ; rdf:rest () .",
            0,
        ),
        ("equality class", ":p a owl:InverseFunctionalProperty ." + each(":x@ :p :home ; :knows :x% .\n", MANY), 0),
    ]:
        yield Trial(name, "ttl", text, f"{MATERIALIZE} --same-as compact", 0, f" {clashes} clash")
    yield Trial("AllDifferent, tableau", "ttl", different, DIRECT, 0, "consistent")
    yield Trial("AllDifferent, prover", "ttl", different, "check --deep --no-tableau", 0, "no-contradiction")
    yield Trial(
        "Turtle nesting", "ttl", f":a :p {'[ :p ' * 10 * MANY} 1 {']' * 10 * MANY} .", MATERIALIZE, 0, "0 clash"
    )
