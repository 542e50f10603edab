"""One call for each job. Each makes a `Reasoner`, whose method of the same name describes the arguments."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from ._answers import Answer
from ._closure import Closure
from ._options import Options
from ._profiles import Profiles
from ._reasoner import Reasoner, Semantics
from ._sources import Source
from ._tables import AnyTerm
from ._taxonomy import Taxonomy
from ._verdicts import Consistency, Entailment

if TYPE_CHECKING:
    from typing_extensions import Unpack


class OneClosureReasoner(Reasoner):
    """It is used once, so its closure need not allow for updates, and may cost less."""

    _is_for_one_closure = True


def materialize(
    source: Source,
    *,
    inferred_only: bool = False,
    named_only: bool = False,
    tautologies: bool = False,
    per_graph: bool = False,
    fail_on_clash: bool = False,
    **options: Unpack[Options],
) -> Closure:
    """The source and all that follows from it. See `Reasoner` for sources, and `Reasoner.materialize`."""
    return OneClosureReasoner(source, **options).materialize(
        inferred_only=inferred_only,
        named_only=named_only,
        tautologies=tautologies,
        per_graph=per_graph,
        fail_on_clash=fail_on_clash,
    )


def entails(
    source: Source,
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
    **options: Unpack[Options],
) -> Answer[Entailment]:
    """Whether a conclusion, or the Turtle `that`, follows from the source. See `Reasoner.entails`."""
    return Reasoner(source, **options).entails(
        conclusion,
        that=that,
        semantics=semantics,
        explain=explain,
        both_ways=both_ways,
        comprehension=comprehension,
        tableau=tableau,
        strict=strict,
        datatypes=datatypes,
    )


def check(
    source: Source,
    *,
    semantics: Semantics = "rdf-based",
    deep: bool = False,
    explain: bool = True,
    tableau: bool = True,
    strict: bool = False,
    datatypes: Sequence[str] | None = None,
    **options: Unpack[Options],
) -> Answer[Consistency]:
    """Looks for a contradiction in the source. See `Reasoner.check`."""
    return Reasoner(source, **options).check(
        semantics=semantics, deep=deep, explain=explain, tableau=tableau, strict=strict, datatypes=datatypes
    )


def explain(
    source: Source, that: str | tuple[AnyTerm, AnyTerm, AnyTerm], **options: Unpack[Options]
) -> Answer[Entailment]:
    """Why triples are in the closure of the source. See `Closure.explain`."""
    return Reasoner(source, **options).explain(that)


def classify(
    source: Source,
    *,
    explain: bool = False,
    all_links: bool = False,
    with_input: bool = False,
    inferred_only: bool = False,
    strict: bool = False,
    **options: Unpack[Options],
) -> Taxonomy:
    """The class hierarchy and the types of individuals, under the Direct Semantics. See `Reasoner.classify`."""
    return Reasoner(source, **options).classify(
        explain=explain, all_links=all_links, with_input=with_input, inferred_only=inferred_only, strict=strict
    )


def profile(source: Source, **options: Unpack[Options]) -> Profiles:
    """Whether the source is OWL 2 DL, EL, QL or RL, and why not."""
    return Reasoner(source, **options).profile()
