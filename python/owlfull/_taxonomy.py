"""The result of classifying."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any

from . import _html
from ._answers import justifications_from
from ._statements import Statements
from ._tables import AnyTerm
from .errors import UsageError

Relation = Mapping[str, list[str]]

THING = "http://www.w3.org/2002/07/owl#Thing"


class Taxonomy:
    """The named classes and properties in their hierarchies, and the types of the individuals. It prints as a tree.

    Names are returned as IRIs, and may also be given with a prefix, or as any library's terms. `owl:Thing` is above
    every class without being listed, and its direct subclasses are the roots. Every link is entailed; unless there are
    `doubts`, none is missing.
    """

    def __init__(self, fields: Mapping[str, Any], links: Statements) -> None:
        same_as_thing = [name for name, others in fields["equivalents"].items() if THING in others]
        self._parents: Relation = {**fields["parents"], THING: []}
        self._equivalents: Relation = {**fields["equivalents"], THING: same_as_thing}
        self._types: Relation = fields["types"]
        self._superproperties: Relation = fields["superproperties"]
        self._equivalent_properties: Relation = fields["equivalent_properties"]
        self._tree: str = fields["tree"]
        self.classes: list[str] = list(fields["parents"])
        """The satisfiable ones."""
        self.unsatisfiable: list[str] = fields["unsatisfiable"]
        self.inferred_equivalences: list[list[str]] = fields["inferred_equivalences"]
        """The groups of equivalent classes that no axioms between named classes state."""
        self.individuals: list[str] = list(self._types)
        self.same_individuals: list[list[str]] = fields["same_individuals"]
        """The groups of two or more names for one individual."""
        self.properties: list[str] = list(self._superproperties)
        """The satisfiable object and data properties."""
        self.unsatisfiable_properties: list[str] = fields["unsatisfiable_properties"]
        self.doubts: list[str] = fields["doubts"]
        self.justifications = justifications_from(fields)
        """If they were asked for, one for each unsatisfiable class."""
        self.links = links
        """The hierarchies, the types and the equalities as RDF."""

    def __str__(self) -> str:
        return self._tree

    def __repr__(self) -> str:
        classes, unsatisfiable, individuals = map(len, (self.classes, self.unsatisfiable, self.individuals))
        return (
            f"<owlfull.Taxonomy of {classes:,} classes, {unsatisfiable:,} unsatisfiable, {individuals:,} individuals>"
        )

    def _repr_html_(self) -> str:
        return _html.tree(self._tree, indent=" ", width=2)

    def superclasses(self, name: AnyTerm, *, direct: bool = False) -> list[str]:
        """The classes strictly above a class, or only the lowest of them."""
        parents = self._parents[self._class(name)]
        return sorted(parents if direct else reached(parents, self._parents))

    def subclasses(self, name: AnyTerm, *, direct: bool = False) -> list[str]:
        """The satisfiable classes strictly below a class, or only the highest of them."""
        children = self._children[self._class(name)]
        return sorted(children if direct else reached(children, self._children))

    def equivalents(self, name: AnyTerm) -> list[str]:
        """The other classes with the same members."""
        return sorted(self._equivalents[self._class(name)])

    def types(self, individual: AnyTerm, *, direct: bool = False) -> list[str]:
        """The classes of an individual, or only the lowest of them."""
        types = self._types[self._find(individual, self._types, "individual")]
        return sorted(types if direct else reached(types, self._parents))

    def instances(self, name: AnyTerm, *, direct: bool = False) -> list[str]:
        """The individuals of a class, or only those that are in none below it."""
        iri = self._class(name)
        classes = {iri, *self._equivalents[iri], *([] if direct else self.subclasses(iri))}
        return sorted(it for it, types in self._types.items() if not classes.isdisjoint(types or [THING]))

    def superproperties(self, name: AnyTerm, *, direct: bool = False) -> list[str]:
        """The named properties strictly above a property, or only the lowest of them."""
        parents = self._superproperties[self._property(name)]
        return sorted(parents if direct else reached(parents, self._superproperties))

    def equivalent_properties(self, name: AnyTerm) -> list[str]:
        """The other properties that join the same pairs."""
        return sorted(self._equivalent_properties[self._property(name)])

    @cached_property
    def _children(self) -> Relation:
        children = defaultdict(list)
        same_as_thing = self._equivalents[THING]
        for child in self.classes:
            for parent in self._parents[child] or [THING]:
                children[parent].append(child)
        if same_as_thing:
            children[THING] = children[same_as_thing[0]]
        return children

    def _class(self, name: AnyTerm) -> str:
        return self._find(THING if str(name) == "owl:Thing" else name, self._parents, "satisfiable class")

    def _property(self, name: AnyTerm) -> str:
        return self._find(name, self._superproperties, "satisfiable property")

    def _find(self, name: AnyTerm, known: Relation, kind: str) -> str:
        iri = str(name).removeprefix("<").removesuffix(">")
        prefix, _, local = iri.partition(":")
        if iri not in known and prefix in self.links.prefixes:
            iri = self.links.prefixes[prefix] + local
        if iri not in known:
            raise UsageError(f"the ontology has no {kind} {name}")
        return iri


def reached(starts: Iterable[str], relation: Relation) -> set[str]:
    found, waiting = set(starts), list(starts)
    while waiting:
        new = set(relation[waiting.pop()]) - found
        found |= new
        waiting += new
    return found
