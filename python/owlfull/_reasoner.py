"""A reasoner that is kept, to ask many questions or to follow changes."""

from __future__ import annotations

import contextlib
import json
import os
import threading
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal, NoReturn

from . import _native, _values
from ._answers import Answer, answer_from, justifications_from
from ._closure import Closure
from ._identity import Identity
from ._jobs import Jobs
from ._options import Options, Settings, with_defaults
from ._profiles import Profiles, profiles_from
from ._reading import Reading
from ._sources import Source, flatten, is_table, read_rules
from ._statements import Statements
from ._tables import AnyTerm, Table, concatenate, has_named_graphs
from ._taxonomy import Taxonomy
from ._verdicts import Consistency, Entailment
from ._warnings import warn, warn_of_departures, warn_of_input, warn_of_unapplied_rules
from .errors import InconsistencyWarning, InconsistentError, UsageError

if TYPE_CHECKING:
    from typing_extensions import Unpack

Semantics = Literal["simple", "rdf", "rdfs", "rdf-based", "direct"]


@dataclass(frozen=True, kw_only=True)
class Changes:
    """How an update changed the inferences. A triple that is both asserted and inferred counts as asserted."""

    added: Statements
    removed: Statements


def with_rules_read(settings: Settings) -> Settings:
    """Call it before any long reading, so that a mistake in a rule shows at once."""
    jobs = Jobs(settings)
    rules = read_rules(settings["rules"], jobs, is_sparql=False)
    return {**settings, "rules": rules + read_rules(settings["construct"], jobs, is_sparql=True)}


def scope(settings: Settings, **choices: bool) -> dict[str, object]:
    """Which graphs of a store are read, and which inferences are kept in it."""
    flags = dict.fromkeys(("named_only", "tautologies", "per_graph", "fail_on_clash"), False) | choices
    return {"source_graphs": settings["source_graphs"], "on_error": settings["on_error"], **flags}


class Reasoner:
    """Reads a source once. It computes the closure when that is first needed, and then keeps it up to date.

    A source is a path, a text, a file object, an rdflib graph or dataset, a pyoxigraph store, an Arrow table, an
    `Endpoint`, some triples, or a list of those. It is copied, and never changed. See `Options` for the options.

    Threads may share a reasoner, and then take turns.
    """

    _is_in_place = False
    _is_for_one_closure = False

    def __init__(self, source: Source = (), **options: Unpack[Options]) -> None:
        self._settings = settings = with_rules_read(with_defaults(options))
        self._jobs, self._identity = Jobs(settings), Identity()
        self._lock = threading.RLock()
        self._busy_in: int | None = None
        self._kept: Closure | None = None

        reading = Reading(settings, self._identity, is_in_place=self._is_in_place, graphs=settings["source_graphs"])
        read = reading.read(source, settings["schema"])
        servers = [endpoint._with_scope(scope(settings)) for endpoint in reading.endpoints]
        self._native = self._jobs.run("reading", _native.Reasoner, read, servers, settings)
        self._warn_of(json.loads(self._jobs.run("reading", self._asserted().remarks)))

    def __repr__(self) -> str:
        return f"<owlfull.Reasoner under the rule set {self._settings['ruleset']!r}>"

    def __reduce__(self) -> NoReturn:
        raise UsageError("a reasoner cannot be pickled; make one in each process, or before the fork")

    def materialize(
        self,
        *,
        inferred_only: bool = False,
        named_only: bool = False,
        tautologies: bool = False,
        per_graph: bool = False,
        fail_on_clash: bool = False,
    ) -> Closure:
        """The closure as it is now. Later updates do not change it, and taking it copies nothing.

        Args:
            inferred_only: List only what was not asserted.
            named_only: List no inference that has a blank node.
            tautologies: Also list inferences that say nothing, such as `x owl:sameAs x`.
            per_graph: Reason over each named graph apart, with the default graph and the schema common to all.
            fail_on_clash: Raise `InconsistentError` for a contradiction, and not only warn of it.
        """
        view = {"inferred_only": inferred_only, "named_only": named_only, "tautologies": tautologies}
        with self._turn():
            native = self._jobs.run("reasoning", self._native.materialize, view, per_graph, self._is_for_one_closure)
        closure = Closure(native, self._jobs, self._identity, is_whole=not (inferred_only or named_only or per_graph))
        closure.report._tell(fail_on_clash=fail_on_clash)
        return closure

    def query(self, sparql: str) -> Any:
        """As `Closure.query`."""
        return self._closure().query(sparql)

    def explain(self, that: str | tuple[AnyTerm, AnyTerm, AnyTerm]) -> Answer[Entailment]:
        """As `Closure.explain`."""
        return self._closure().explain(that)

    def insert(self, triples: Source) -> Changes:
        """Asserts triples in the default graph. See `update`."""
        return self.update(insert=triples)

    def remove(self, triples: Source) -> Changes:
        """Takes asserted triples out of every graph. See `update`."""
        return self.update(remove=triples)

    def update(self, *, remove: Source = (), insert: Source = ()) -> Changes:
        """Removes triples, inserts others, and brings the closure up to date: wholly, or not at all.

        Each is a source with no named graphs. A `str` by itself is Turtle, with the input's prefixes in scope, so give
        a file as a `Path`. A contradiction that an update brings is told of by the next query or closure.
        """
        removed, inserted = self._table_of(remove, is_removal=True), self._table_of(insert, is_removal=False)
        with self._turn():
            self._kept = None
            changed = self._jobs.run("updating", self._native.update, removed, inserted)
        added, withdrawn = (Statements(native, self._jobs, self._identity) for native in changed)
        return Changes(added=added, removed=withdrawn)

    def entails(
        self,
        conclusion: Source | None = None,
        *,
        that: str | None = None,
        semantics: Semantics = "rdf-based",
        explain: bool = False,
        both_ways: bool = False,
        comprehension: bool = False,
        tableau: bool = True,
        strict: bool = False,
        datatypes: Sequence[str] | None = None,
    ) -> Answer[Entailment]:
        """Whether a conclusion follows from the input and your rules. The rule set plays no part.

        Args:
            conclusion: A source, whose blank nodes stand for anything.
            that: The conclusion as Turtle, with the input's prefixes in scope.
            explain: Give proofs, or under the Direct Semantics justifications.
            both_ways: Test equivalence.
            comprehension: Assume that the lists and expressions of the conclusion exist.
            tableau: Let an RDF-Based question go to the tableau, where that is sound.
            strict: Under the Direct Semantics, refuse input that is not OWL 2 DL, and do not repair it.
            datatypes: The IRIs of those that simple, RDF and RDFS entailment recognise.
        """
        if that is not None and conclusion is None:
            goal = self._snippet("that", that)
        elif conclusion is not None and that is None:
            goal = self._read(conclusion, Identity())
        else:
            raise UsageError("give either a conclusion or `that`")
        warn_of_input(json.loads(self._jobs.run("reading", goal.remarks)))

        question = {"explain": explain, "both_ways": both_ways, "comprehension": comprehension, "deep": False}
        fields = self._ask(semantics, {**question, "tableau": tableau, "strict": strict, "datatypes": datatypes}, goal)
        if fields["clashes"]:
            warn("the premise is inconsistent, and so entails everything", InconsistencyWarning)
        if fields.get("wants_comprehension"):
            warn("the conclusion says that a list or an expression exists; comprehension=True assumes so")
        if fields.get("annotations"):
            warn("the conclusion has annotations, which mean nothing under the Direct Semantics and are not checked")
        return answer_from(fields, Entailment)

    def check(
        self,
        *,
        semantics: Semantics = "rdf-based",
        deep: bool = False,
        explain: bool = True,
        tableau: bool = True,
        strict: bool = False,
        datatypes: Sequence[str] | None = None,
    ) -> Answer[Consistency]:
        """Looks for a contradiction. `deep` adds the prover to the closure; the rest are as for `entails`."""
        question = {"explain": explain, "both_ways": False, "comprehension": False, "deep": deep}
        fields = self._ask(semantics, {**question, "tableau": tableau, "strict": strict, "datatypes": datatypes}, None)
        return answer_from(fields, Consistency)

    def classify(
        self,
        *,
        explain: bool = False,
        all_links: bool = False,
        with_input: bool = False,
        inferred_only: bool = False,
        strict: bool = False,
    ) -> Taxonomy:
        """The class hierarchy and the types of individuals, under the Direct Semantics.

        An inconsistent ontology has none, and raises `InconsistentError`.

        Args:
            explain: Justify each unsatisfiable class, or the inconsistency.
            all_links: Have `Taxonomy.links` hold every entailed link, and not only the direct ones.
            with_input: Have it hold a release: the ontology and its imports under one header, with the inferred links
                in place of redundant ones.
            inferred_only: Have it hold only the links that were not asserted.
            strict: Refuse input that is not OWL 2 DL, and do not repair it.
        """
        if with_input and inferred_only:
            raise UsageError("give either with_input or inferred_only, not both")
        self._refuse_rules()
        wanted = {"all_links": all_links, "with_input": with_input, "inferred_only": inferred_only}
        with self._turn():
            found, links = self._jobs.run("classifying", self._native.classify, strict, explain, wanted)
        fields = json.loads(found)
        warn_of_departures(fields["departures"])
        if links is None:
            raise InconsistentError("\n".join(["the ontology is inconsistent", *map(str, justifications_from(fields))]))
        for doubt in fields["doubts"]:
            warn(f"links may be missing: {doubt}")
        return Taxonomy(fields, Statements(links, self._jobs, self._identity))

    def subclasses_of(self, expression: str) -> list[str]:
        """The IRIs of the classes below a class expression or equivalent to it, under the Direct Semantics.

        The expression is in the Manchester syntax, with prefixed names or quoted labels, as in "'part of' some :Cell".
        A mistake in it raises `InputError`, and an inconsistent ontology `InconsistentError`.
        """
        return self._matches("subclasses_of", expression)

    def superclasses_of(self, expression: str) -> list[str]:
        """The IRIs of the classes above a class expression or equivalent to it. See `subclasses_of`."""
        return self._matches("superclasses_of", expression)

    def instances_of(self, expression: str) -> list[str]:
        """The IRIs of the individuals in a class expression. See `subclasses_of`."""
        return self._matches("instances_of", expression)

    def _matches(self, relation: str, expression: str) -> list[str]:
        self._refuse_rules()
        with self._turn():
            fields = json.loads(self._jobs.run("classifying", self._native.matches, relation, expression))
        warn_of_departures(fields["departures"])
        if "names" not in fields:
            raise InconsistentError("the ontology is inconsistent")
        if fields["is_unsatisfiable"]:
            warn("the expression is unsatisfiable: it has no member, and is below every class")
        for doubt in fields["doubts"]:
            warn(f"answers may be missing: {doubt}")
        return list(fields["names"])

    def profile(self) -> Profiles:
        """Whether the input is OWL 2 DL, EL, QL or RL, and why not."""
        with self._turn():
            return profiles_from(json.loads(self._jobs.run("checking", self._native.profile)))

    @contextlib.contextmanager
    def _turn(self) -> Iterator[None]:
        """A thread that has its turn may take it again."""
        if self._busy_in not in (None, os.getpid()):
            raise UsageError("another thread was using this reasoner when the process forked; make a new one")
        with self._lock:
            before, self._busy_in = self._busy_in, os.getpid()
            try:
                yield
            finally:
                self._busy_in = before

    def _closure(self) -> Closure:
        """It is kept until the next update, so that its report is made and told only once."""
        with self._turn():
            if self._kept is None:
                self._kept = self.materialize()
            return self._kept

    def _warn_of(self, remarks: dict[str, Any]) -> None:
        warn_of_input(remarks)
        warn_of_unapplied_rules(remarks, self._settings)

    def _refuse_rules(self) -> None:
        if any(self._settings[name] for name in ("rules", "swrl", "shacl")):
            raise UsageError("the Direct Semantics has no rules; ask a reasoner that has none")

    def _ask(self, semantics: str, question: dict[str, Any], conclusion: _native.Statements | None) -> dict[str, Any]:
        if str(semantics).lower() == "direct":
            self._refuse_rules()
        with self._turn():
            found = self._jobs.run("reasoning", self._native.ask, {**question, "semantics": semantics}, conclusion)
        fields: dict[str, Any] = json.loads(found)
        warn_of_departures(fields.get("departures", ()))
        warn_of_departures(fields.get("conclusion_departures", ()), " in the conclusion")
        return fields

    def _asserted(self) -> _native.Statements:
        with self._turn():
            return self._jobs.run("reading", self._native.asserted)

    def _snippet(self, name: str, turtle: str) -> _native.Statements:
        return self._jobs.run("reading", self._asserted().parse_snippet, name, turtle)

    def _read(self, source: Source, identity: Identity) -> _native.Statements:
        reading = Reading(self._settings, identity)
        read = reading.read(source)
        if reading.endpoints:
            raise UsageError("a server can only be the source of a reasoner")
        return read

    def _table_of(self, source: Source, *, is_removal: bool) -> Table:
        """The triples of one half of an update."""
        if isinstance(source, str):
            table = self._table_of_document(self._snippet("the update", source), is_removal=is_removal)
        else:
            inputs = flatten([source] if _values.is_statement(source) else source)
            table = concatenate([self._table_of_input(one, is_removal=is_removal) for one in inputs])
        if has_named_graphs(table):
            raise UsageError("an update cannot name a graph; give its statements as triples")
        return table

    def _table_of_input(self, one: Any, *, is_removal: bool) -> Table:
        """The blank nodes of an object or an Arrow table are the reasoner's own."""
        if (table := Reading(self._settings, self._identity).table_of(one, set())) is not None:
            return table
        read = self._read(one, Identity())
        if is_table(one):
            return self._jobs.run("reading", read.table)
        return self._table_of_document(read, is_removal=is_removal)

    def _table_of_document(self, read: _native.Statements, *, is_removal: bool) -> Table:
        """Its blank nodes are new."""
        warn_of_input(json.loads(self._jobs.run("reading", read.remarks)))
        statements = Statements(read, self._jobs, Identity())
        if is_removal and any(spelling.startswith("_:") for spelling in statements._table[0]):
            raise UsageError("text cannot name a blank node to remove; give the triple that the closure lists")
        return Reading(self._settings, self._identity).adopt(statements)
