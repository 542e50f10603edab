"""A reasoner that follows changes."""

import random

import pyoxigraph
import pytest
from rdflib import RDF, BNode

import owlfull
from support import CATS, EX, FAMILY, PREFIXES, TOM_IS_A_PET, TYPE, graph_of


def test_changes_keep_a_copy_equal_to_a_fresh_run():
    rng = random.Random(1)
    people = [f"<http://example.org/family#p{n}>" for n in range(6)]
    links = [f"<http://example.org/family#{name}>" for name in ("hasParent", "hasBrother")]
    reasoner, asserted = owlfull.Reasoner(FAMILY, ruleset="rl"), set()
    copy = set(reasoner.materialize(inferred_only=True))
    for _ in range(20):
        new = {(rng.choice(people), rng.choice(links), rng.choice(people)) for _ in range(2)}
        old = set(rng.sample(sorted(asserted), len(asserted) // 3))
        changes = reasoner.update(remove=old, insert=new)
        asserted, copy = asserted - old | new, copy - set(changes.removed) | set(changes.added)
        assert copy == set(reasoner.materialize(inferred_only=True))
        fresh = owlfull.materialize([FAMILY, asserted], ruleset="rl", inferred_only=True, named_only=True)
        assert {it for it in copy if "_:" not in "".join(it)} == set(fresh)


def test_each_way_to_give_triples():
    rex, cat = (pyoxigraph.NamedNode(f"http://example.org/{name}") for name in ("rex", "Cat"))
    one = (EX.rex, RDF.type, EX.Cat)
    ways = [":rex a :Cat", one, [one], graph_of(PREFIXES + ":rex a :Cat ."), owlfull.Text(PREFIXES + ":rex a :Cat .")]
    ways += [pyoxigraph.Triple(rex, pyoxigraph.NamedNode(TYPE[1:-1]), cat), owlfull.materialize([one]).to_arrow()]
    reasoner = owlfull.Reasoner(CATS)
    for way in ways:
        assert set(reasoner.insert(way).added.to_rdflib()) == {(EX.rex, RDF.type, EX.Pet)}, way
        assert len(reasoner.remove(way).removed) == 1


def test_a_closure_does_not_see_later_updates():
    reasoner = owlfull.Reasoner(CATS)
    before = reasoner.materialize()
    assert reasoner.query("ASK { :tom a :Pet }")
    reasoner.remove(":tom a :Cat")
    assert TOM_IS_A_PET in before and not reasoner.query("ASK { :tom a :Pet }")


def test_new_blank_nodes_are_new_and_listed_ones_can_be_removed():
    reasoner = owlfull.Reasoner(CATS + " _:b1 a :Cat .")
    for triples in ("_:b1 a :Cat", "_:b1 a :Cat", "[] a :Cat", "[] a :Cat", (BNode("b1"), RDF.type, EX.Cat)):
        assert len(reasoner.insert(triples).added) == 1
    with pytest.raises(owlfull.UsageError, match="blank node"):
        reasoner.remove("_:b1 a :Cat")
    assert len(reasoner.remove(reasoner.query("CONSTRUCT WHERE { ?x a :Cat }")).removed) == 7


def test_a_failed_update_changes_nothing():
    reasoner = owlfull.Reasoner(CATS, max_triples=4)
    before = set(reasoner.materialize())
    with pytest.raises(owlfull.LimitError):
        reasoner.insert(":a a :Cat . :b a :Cat")
    with pytest.raises(owlfull.InputError):
        reasoner.update(remove=":tom a :Cat", insert=("<urn:a>", "no predicate", "<urn:b>"))
    assert set(reasoner.materialize()) == before


def test_an_update_that_names_a_graph_is_refused():
    quads = [(EX.tom, RDF.type, EX.Cat, graph) for graph in (EX.ann, EX.bob)]
    reasoner = owlfull.Reasoner(quads)
    for change in (reasoner.insert, reasoner.remove):
        with pytest.raises(owlfull.UsageError, match="cannot name a graph"):
            change(quads[0])
    assert len(reasoner.materialize()) == 2


def test_the_blank_nodes_of_a_table_are_the_reasoners_own():
    reasoner = owlfull.Reasoner(CATS + " [] a :Cat .")
    table = reasoner.query("CONSTRUCT WHERE { ?x a :Cat }").to_arrow()
    assert len(reasoner.insert(table).added) == 0
    assert len(reasoner.remove(table).removed) == 2


def test_a_mistake_in_an_update_is_located_and_has_no_hint_for_files():
    with pytest.raises(owlfull.InputError) as caught:
        owlfull.Reasoner(FAMILY).insert(":ada :knows <not an iri> .")
    assert caught.value.line == 1
    assert "on_error" not in str(caught.value)
