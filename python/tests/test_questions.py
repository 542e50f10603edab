"""Queries, verdicts, proofs, hierarchies and profiles."""

import json
from xml.etree import ElementTree

import pytest

import owlfull
from support import CATS, CLASH, COUNTER, ENDLESS, FAMILY, PETS, PREFIXES, TOM_IS_A_PET, command

PET = "http://example.org/pets#"
EDIT = "examples/release/edit.ttl"


@pytest.mark.parametrize("verdict", [*owlfull.Entailment, *owlfull.Consistency, *owlfull.Decision], ids=str)
def test_a_verdict_is_its_word_and_has_no_truth_value(verdict):
    assert verdict == verdict.value == str(verdict) == f"{verdict}" and verdict in {verdict.value}
    assert json.dumps(verdict) == f'"{verdict.value}"'
    with pytest.raises(TypeError, match="no truth value"):
        bool(verdict)


def test_nor_has_an_answer():
    for answer in (owlfull.check(CATS), owlfull.profile(PETS).dl):
        with pytest.raises(owlfull.Error, match="no truth value"):
            bool(answer)


@pytest.mark.parametrize("semantics", ["simple", "rdfs", "rdf-based", "direct"])
def test_verdicts_are_those_of_the_command(semantics):
    reasoner = owlfull.Reasoner(PETS)
    for that in (":Tibbs a :Animal", ":Bill a :CatOwner", ":Fido a :Cat"):
        printed = command("entails", PETS, "--that", that, "--semantics", semantics).stdout
        assert reasoner.entails(that=that, semantics=semantics).verdict == printed.split()[0]
    assert (
        reasoner.check(semantics=semantics).verdict
        == command("check", PETS, "--semantics", semantics).stdout.split()[0]
    )


def test_a_conclusion_can_be_any_source():
    closure = owlfull.materialize(CATS)
    assert owlfull.entails(CATS, closure, both_ways=True).verdict == "entailed"
    assert owlfull.entails(CATS, [TOM_IS_A_PET], both_ways=True, semantics="rdfs").verdict == "not-entailed"
    with pytest.raises(owlfull.UsageError, match="either"):
        owlfull.entails(CATS)


def test_a_proof_has_steps_a_tree_and_a_graph():
    (proof,) = owlfull.explain(CATS, ":tom a :Pet").proofs
    *premises, conclusion = proof.steps
    assert (conclusion.triple, conclusion.rule, conclusion.premises) == (TOM_IS_A_PET, "cax-sco", (0, 1))
    assert [(step.reason, step.source) for step in premises] == [("input", "text")] * 2
    assert str(proof).startswith(":tom a :Pet") and proof.to_dot().startswith("digraph")


def test_a_contradiction_is_a_warning_or_a_verdict_with_a_proof():
    with pytest.warns(owlfull.InconsistencyWarning, match="cax-dw"):
        assert owlfull.materialize(CLASH).report.clash_count == 1
    with pytest.warns(owlfull.InconsistencyWarning, match="entails everything"):
        assert owlfull.entails(CLASH, that=":a :b :c").clash_count == 1
    answer = owlfull.check(CLASH)
    assert answer.verdict == "inconsistent" and "cax-dw" in str(answer)
    with pytest.warns(owlfull.OwlfullWarning), pytest.raises(owlfull.InconsistentError, match="DisjointClasses"):
        owlfull.classify(CLASH, explain=True)


def test_a_limit_is_a_verdict_or_an_error_that_names_the_rule():
    reasoner = owlfull.Reasoner(COUNTER, rules=ENDLESS, timeout=2)
    answer = reasoner.entails(that=":a :n -1")
    assert answer.verdict == "unknown" and "count-up" in answer.limit
    with pytest.raises(owlfull.LimitError, match="time limit.*count-up"):
        reasoner.materialize()
    with pytest.raises(owlfull.LimitError, match="memory limit"):
        owlfull.materialize(COUNTER, rules=ENDLESS, max_memory=1 << 20)


def test_each_form_of_query():
    closure = owlfull.materialize(FAMILY)
    assert closure.query("ASK { :ada :hasUncle :cy }") is False
    (row,) = solutions = closure.query("SELECT ?x (COUNT(*) AS ?count) ?none { ?x :hasUncle [] } GROUP BY ?x ?none")
    assert row.x == row["x"] == row[0] == "<http://example.org/family#ada>" and row.none is None
    assert solutions.to_python() == [{"x": "http://example.org/family#ada", "count": 2, "none": None}]
    assert list(closure.query("SELECT * {}")) == [()]
    assert ":ada :hasUncle :dan, :daniel" in closure.query("CONSTRUCT WHERE { ?x :hasUncle ?y }").serialize(sort=True)
    with pytest.raises(owlfull.QueryError, match="1:"):
        closure.query("SELECT nothing")


def test_a_hierarchy_is_that_of_the_command():
    taxonomy = owlfull.classify(PETS, explain=True)
    report = json.loads(command("classify", PETS, "--all", "--json").stdout)
    for name, links in report["classes"].items():
        assert taxonomy.superclasses(name) == sorted(links["superclasses"])
        assert all(name in taxonomy.subclasses(above) for above in links["superclasses"])
    for name, types in report["types"].items():
        assert taxonomy.types(name) == sorted(types) and all(name in taxonomy.instances(it) for it in types)
    assert taxonomy.unsatisfiable == [PET + "OldLadyWithLotsOfPets"] and len(taxonomy.justifications) == 1
    assert taxonomy.links.serialize("nt", sort=True) == command("classify", PETS, "--sorted").stdout
    with pytest.raises(owlfull.UsageError, match="no satisfiable class :Unicorn"):
        taxonomy.subclasses(":Unicorn")


@pytest.mark.parametrize("option", ["with_input", "inferred_only"])
def test_a_release_is_that_of_the_command(option):
    links = owlfull.classify(EDIT, **{option: True}).links
    printed = command("classify", EDIT, "--sorted", "--" + option.replace("_", "-")).stdout
    written = links.serialize("nt")
    assert "subClassOf" in printed and len(written.splitlines()) == len(printed.splitlines())
    assert {line for line in printed.splitlines() if "_:" not in line} <= set(written.splitlines())
    with pytest.raises(owlfull.UsageError, match="not both"):
        owlfull.classify(EDIT, with_input=True, inferred_only=True)


def test_inferred_equivalences_are_listed():
    twins = ": a owl:Ontology . :Cat a owl:Class . :Pet a owl:Class ; rdfs:subClassOf :Cat ."
    (group,) = owlfull.classify(f"{CATS} {twins}").inferred_equivalences
    assert sorted(group) == ["http://example.org/Cat", "http://example.org/Pet"]
    assert owlfull.classify(PETS).inferred_equivalences == []


def test_dl_queries():
    pets = owlfull.Reasoner(PETS)
    assert pets.subclasses_of(":Woman and :hasPet some :Cat") == [PET + "OldLady"]
    assert pets.superclasses_of(":Cat or :Dog") == [PET + "Animal"]
    assert pets.instances_of(":isPetOf value :Bill") == [PET + "Tibbs"]
    assert owlfull.Reasoner(EDIT).subclasses_of("'part of' some 'cerebellum'") == ["http://example.org/cells/C3"]
    with pytest.warns(owlfull.OwlfullWarning, match="unsatisfiable"):
        assert pets.instances_of(":Cat and :Dog") == []
    with pytest.raises(owlfull.InputError, match="expression:1:9: the ontology has no class `:Dgo`"):
        pets.instances_of(":Cat or :Dgo")
    with pytest.warns(owlfull.OwlfullWarning), pytest.raises(owlfull.InconsistentError):
        owlfull.Reasoner(CLASH).instances_of("owl:Thing")


def test_justifications_have_labels():
    found = owlfull.classify([EDIT, "examples/release/mistake.ttl"], explain=True).justifications[0]
    assert "DisjointClasses(ex:C1 ex:A1)" in found.axioms and "'cell' DisjointWith 'organ'" in found.manchester
    assert 'DisjointClasses(ex:C1 ("cell") ex:A1 ("organ"))' in str(found)


def test_an_undecided_answer_has_the_direct_verdict():
    answer = owlfull.check(PETS)
    assert (answer.verdict, answer.direct) == ("no-contradiction", "consistent")
    assert str(answer) == command("check", PETS).stdout.strip()
    assert owlfull.check(PETS, tableau=False).direct is None


def test_profiles_and_strictness():
    profiles = owlfull.profile(PETS)
    assert (profiles.dl.verdict, profiles.el.verdict) == ("yes", "no") and profiles.el.violations[0].triples
    with pytest.raises(owlfull.NotDlError):
        owlfull.classify(CATS, strict=True)


def test_trees_and_tables_draw_themselves_with_data_as_text():
    label = "<script>alert(1)</script>"
    reasoner = owlfull.Reasoner([PETS, f'<{PET}Cat> <http://www.w3.org/2000/01/rdf-schema#label> "{label}" .\n'])
    answer, solutions = reasoner.explain(":Tibbs a :Animal, :Cat"), reasoner.query("SELECT * { ?x rdfs:label ?label }")
    for drawn in (answer, solutions):
        page = ElementTree.fromstring(f"<div>{drawn._repr_html_()}</div>")
        assert label in "".join(page.itertext()) and page.find(".//script") is None

    page = ElementTree.fromstring(reasoner.classify()._repr_html_())
    animals = next(it for it in page.iter("details") if it.find("summary").text == ":Animal")
    assert ":Dog" in [it.text for it in animals.findall("div/details/summary")]


def test_rules_in_each_language():
    assert owlfull.entails(FAMILY, that=":cy a :Founder", rules="examples/rules/family.rules").closed_world
    assert owlfull.materialize(FAMILY, construct="examples/rules/family.rq").query("ASK { :ada a :Childless }")
    for language, extension in (("shacl", "ttl"), ("swrl", "ofn")):
        sources = [FAMILY, f"examples/rules/family-{language}.{extension}"]
        with pytest.warns(owlfull.OwlfullWarning, match=f"only {language}=True applies"):
            without = owlfull.materialize(sources)
        assert set(without) < set(owlfull.materialize(sources, **{language: True}))


def test_a_mistake_in_a_rule_has_its_place():
    with pytest.raises(owlfull.RuleError) as caught:
        owlfull.materialize(CATS, rules=owlfull.Text("\nrule open { ?x a ?c } => { ?y a ?c }", "mine.rules"))
    assert (caught.value.file, caught.value.line, caught.value.column) == ("mine.rules", 2, 28)
    with pytest.raises(owlfull.InputError, match="text:2: not valid UTF-8"):
        owlfull.materialize(CATS, rules="\n# café".encode("latin-1"))
    with pytest.raises(owlfull.UsageError, match="has no rules"):
        owlfull.check(CATS, semantics="direct", rules=ENDLESS)


def test_an_answer_is_not_silently_unequal_to_its_verdict():
    for result in (owlfull.check(CLASH), owlfull.profile(PETS).dl):
        with pytest.raises(owlfull.UsageError, match="compare its `verdict`"):
            _ = result == result.verdict
    assert owlfull.check(CLASH) == owlfull.check(CLASH) != owlfull.check(CATS)


@pytest.mark.parametrize("top", ["", ":Top a owl:Class ; owl:equivalentClass owl:Thing ."])
def test_the_roots_are_the_direct_subclasses_of_thing(top):
    declared = ": a owl:Ontology . :Cat a owl:Class . :Pet a owl:Class . :x a owl:NamedIndividual ."
    taxonomy = owlfull.classify(f"{CATS} {declared} {top}")
    pet, cat, tom, x = (f"http://example.org/{name}" for name in ("Pet", "Cat", "tom", "x"))
    assert taxonomy.subclasses("owl:Thing", direct=True) == [pet] and taxonomy.subclasses("owl:Thing") == [cat, pet]
    assert taxonomy.instances("owl:Thing", direct=True) == [x] and taxonomy.instances("owl:Thing") == [tom, x]
    assert taxonomy.instances(":Pet") == [tom]


@pytest.mark.parametrize("named_only", [False, True])
def test_a_closure_of_repeated_expressions_can_be_queried_and_explained(named_only, tmp_path):
    some = "[ owl:onProperty :in ; owl:someValuesFrom :Whole ]"
    path = tmp_path / "parts.ttl"
    path.write_text(f"{PREFIXES} :Part rdfs:subClassOf {some} . {some} rdfs:subClassOf :Bound . :x a :Part .")
    closure = owlfull.materialize(path, named_only=named_only)
    assert set(closure) == set(owlfull.Reasoner(path).materialize(named_only=named_only))
    assert closure.query("ASK { :x a :Bound }")
    assert closure.explain(":x a :Bound").verdict == "entailed"


def test_a_taxonomy_has_properties_and_equal_individuals():
    text = """: a owl:Ontology . :parent a owl:ObjectProperty ; rdfs:subPropertyOf :relative .
        :mother a owl:FunctionalProperty ; rdfs:subPropertyOf :parent ; owl:equivalentProperty :mum .
        :never rdfs:subPropertyOf :relative ; rdfs:domain owl:Nothing . :a :mother :b, :c ."""
    with pytest.warns(owlfull.OwlfullWarning, match="is not declared"):
        taxonomy = owlfull.classify(f"{CATS} {text}")
    parent, relative, mum, never, b, c = (
        f"http://example.org/{name}" for name in ("parent", "relative", "mum", "never", "b", "c")
    )
    assert taxonomy.superproperties(":mother") == [parent, relative]
    assert taxonomy.superproperties(":mother", direct=True) == [parent]
    assert taxonomy.equivalent_properties(":mother") == [mum]
    assert taxonomy.unsatisfiable_properties == [never] and never not in taxonomy.properties
    assert taxonomy.same_individuals == [[b, c]]
