"""The answer to a question, with its proofs or justifications."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from html import escape
from typing import Any, Generic, TypeVar

from . import _html
from ._terms import Term, Triple
from ._verdicts import HasVerdict, Verdict

V = TypeVar("V", bound=Verdict)


@dataclass(frozen=True, kw_only=True)
class Step:
    """One line of a proof."""

    text: str
    """What holds, with prefixed names and labels."""
    reason: str
    """Such as "input", "rule" or "absence". docs/cli.md lists them."""
    rule: str | None
    source: str | None
    """The input that has it."""
    premises: tuple[int, ...]
    """Positions among the proof's steps."""
    triple: Triple | None = field(repr=False)


@dataclass(frozen=True, kw_only=True, repr=False)
class Proof:
    """Why something holds. It prints as a tree."""

    steps: list[Step]
    """Each after its premises. The last is the conclusion."""
    _tree: str
    _graph: str

    def __str__(self) -> str:
        return self._tree

    def __repr__(self) -> str:
        return f"<owlfull.Proof of {self.steps[-1].text} in {len(self.steps):,} steps>"

    def _repr_html_(self) -> str:
        return _html.tree(self._tree, indent=" │├└─", width=3)

    def to_dot(self) -> str:
        """A graph for Graphviz."""
        return self._graph


@dataclass(frozen=True, kw_only=True)
class Justification:
    """Axioms, in the functional-style syntax, that are enough to prove something under the Direct Semantics."""

    goal: list[str]
    axioms: list[str]
    minimal: bool
    """If not, a limit was reached, and some of them may not be needed."""
    manchester: list[str] = field(default_factory=list, repr=False, compare=False)
    """The axioms in the Manchester syntax, with labels in place of names."""
    _labelled: tuple[list[str], list[str]] | None = field(default=None, repr=False, compare=False)

    def __str__(self) -> str:
        link = "follows from" if self.axioms else "holds in every ontology"
        goal, axioms = self._labelled or (self.goal, self.axioms)
        return "\n  ".join([f"{' and '.join(goal)} {link}", *axioms])

    def _repr_html_(self) -> str:
        return _html.tree(str(self), indent=" ", width=2)


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Answer(HasVerdict, Generic[V]):
    """A verdict, and what stands behind it. Like the verdict, it has no truth value."""

    verdict: V
    limit: str | None
    """The limit that was reached, if the verdict is `unknown`."""
    proofs: list[Proof]
    justifications: list[Justification]
    """They take the place of proofs where the tableau has given the verdict."""
    failed: list[str]
    """The first part of the conclusion that was not proved."""
    clash_count: int
    """How many contradictions were found in the premise. With any, everything follows from it."""
    doubts: list[str]
    """Why a procedure that is otherwise complete was not so for this input."""
    closed_world: list[str]
    """The rules on whose negations or aggregates it may rest. With any, it holds only if the data is complete."""
    direct: V | None = None
    """The verdict under the Direct Semantics, if that is quick and adds to an RDF-Based one."""

    def __repr__(self) -> str:
        return f"<owlfull.Answer {self.verdict}{f': {self.limit}' if self.limit else ''}>"

    def __str__(self) -> str:
        summary = "\n".join([str(self.verdict), *self._remarks()])
        return "\n\n".join([summary, *map(str, self.proofs), *map(str, self.justifications)])

    def _repr_html_(self) -> str:
        remarks = "".join(f"<br/>{escape(remark)}" for remark in self._remarks())
        trees = [it._repr_html_() for it in self.proofs] + [it._repr_html_() for it in self.justifications]
        return f"<p><strong>{self.verdict}</strong>{remarks}</p>{''.join(trees)}"

    def _remarks(self) -> list[str]:
        failure = "does not follow" if self.verdict == "not-entailed" else "no proof of"
        remarks = [self.limit] if self.limit else []
        remarks += [] if self.direct is None else [f"under the Direct Semantics: {self.direct}"]
        remarks += [f"{failure}: {part}" for part in self.failed]
        if self.closed_world:
            remarks.append(f"closed world: this may rest on what the data lacks, by {', '.join(self.closed_world)}")
        return remarks + [f"incomplete: {doubt}" for doubt in self.doubts]


def answer_from(fields: Mapping[str, Any], verdict: type[V]) -> Answer[V]:
    proofs = zip(fields.get("proofs", ()), fields.get("trees", ()), fields.get("graphs", ()))
    return Answer(
        verdict=verdict(fields["verdict"]),
        limit=fields["limit"],
        proofs=[Proof(steps=list(map(step_from, it["steps"])), _tree=tree, _graph=graph) for it, tree, graph in proofs],
        justifications=justifications_from(fields),
        failed=fields["failed"],
        clash_count=fields["clashes"],
        doubts=fields["doubts"],
        closed_world=fields.get("closed_world", []),
        direct=verdict(fields["direct"]) if "direct" in fields else None,
    )


def step_from(fields: Mapping[str, Any]) -> Step:
    terms = [Term(spelling) for spelling in fields.get("triple", ())]
    return Step(
        text=fields["text"],
        reason=fields["reason"],
        rule=fields.get("rule"),
        source=fields.get("source"),
        premises=tuple(fields["premises"]),
        triple=(terms[0], terms[1], terms[2]) if terms else None,
    )


def justifications_from(fields: Mapping[str, Any]) -> list[Justification]:
    return [
        Justification(
            goal=it["goal"],
            axioms=[axiom["axiom"] for axiom in it["axioms"]],
            minimal=it["minimal"],
            manchester=[axiom["manchester"] for axiom in it["axioms"]],
            _labelled=([axiom["text"] for axiom in it["goal_axioms"]], [axiom["text"] for axiom in it["axioms"]]),
        )
        for it in fields["justifications"]
    ]
