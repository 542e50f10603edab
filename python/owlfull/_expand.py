"""Adds the inferences to the user's own graph."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ._closure import Closure
from ._extras import is_of
from ._options import Options
from ._shorthands import OneClosureReasoner
from .errors import UsageError

if TYPE_CHECKING:
    import pyoxigraph
    import rdflib
    from typing_extensions import Unpack


class InPlaceReasoner(OneClosureReasoner):
    """Its inferences go back to rdflib, so a term that only rdflib allows can pass as an opaque one."""

    _is_in_place = True


def expand(
    graph: rdflib.Graph | pyoxigraph.Store,
    *,
    named_only: bool = False,
    tautologies: bool = False,
    per_graph: bool = False,
    fail_on_clash: bool = False,
    **options: Unpack[Options],
) -> Closure:
    """Adds what follows to an rdflib graph or dataset, or a pyoxigraph store, and returns those inferences.

    They go in the default graph, or in `inferred_graph`, and are then like any other statements. `materialize_store`
    keeps them apart and current instead. After any error, or Ctrl-C, the graph is as it was. The arguments are those of
    `materialize`.
    """
    is_store = is_of(graph, "pyoxigraph", "Store")
    if not is_store and not is_of(graph, "rdflib", "Graph"):
        raise UsageError(f"expand takes an rdflib graph or a pyoxigraph store, and not a {type(graph).__name__}")
    if options.get("inferred_graph") and not is_store and not is_of(graph, "rdflib", "ConjunctiveGraph"):
        raise UsageError("inferred_graph needs an rdflib dataset, which has named graphs")

    inferred = InPlaceReasoner(graph, **options).materialize(
        inferred_only=True,
        named_only=named_only,
        tautologies=tautologies,
        per_graph=per_graph,
        fail_on_clash=fail_on_clash,
    )
    add: Any = inferred.to_oxigraph if is_store else inferred.to_rdflib
    add(graph)
    return inferred
