"""What can be given as an input, and how one kind is told from another."""

from __future__ import annotations

import contextlib
import itertools
import os
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import IO, Any, Protocol, TypeAlias

from . import _files, _native, _values
from ._extras import is_of
from ._jobs import Jobs
from ._tables import AnyTerm
from .errors import Error, InputError, MissingFileError, UsageError


@dataclass(frozen=True)
class Text:
    """A document or some rules, in memory. Messages call it `name`, whose extension may tell the syntax."""

    content: str | bytes = field(repr=False)
    name: str = "text"

    def __post_init__(self) -> None:
        if not isinstance(self.content, (str, bytes)):
            raise UsageError(f"a Text holds a str or bytes, and not {type(self.content).__name__}")

    def _bytes(self) -> bytes:
        return _files.encode_text(self.content) if isinstance(self.content, str) else self.content


@dataclass(frozen=True)
class Endpoint:
    """A running SPARQL server. `url` is what the command's `--endpoint` takes."""

    url: str
    user: str | None = field(default=None, kw_only=True)
    password: str | None = field(default=None, kw_only=True)
    token: str | None = field(default=None, kw_only=True)
    query_url: str | None = field(default=None, kw_only=True)
    update_url: str | None = field(default=None, kw_only=True)
    store_url: str | None = field(default=None, kw_only=True)
    ca_cert: str | os.PathLike[str] | None = field(default=None, kw_only=True)
    """A PEM file of further certificate authorities to trust."""
    request_timeout: float = field(default=300, kw_only=True)

    def __repr__(self) -> str:
        """It shows no secret, not even one in the URL."""
        return f"Endpoint(url={re.sub('//[^/]*@', '//', self.url)!r}, user={self.user!r})"

    def _with_scope(self, scope: Mapping[str, object]) -> dict[str, object]:
        return {**asdict(self), "authorities": read_file(self.ca_cert) if self.ca_cert else None, "scope": scope}


class ArrowTable(Protocol):
    def __arrow_c_stream__(self, requested_schema: Any = None) -> object: ...


Document: TypeAlias = str | bytes | os.PathLike[str] | Text | IO[Any]
RuleSource: TypeAlias = Document | Iterable[Document]
Source: TypeAlias = Document | Endpoint | ArrowTable | Iterable[Any]
"""The iterables are graphs, stores, statements, and lists of other sources."""

TEXT_HINT = "a str with no line break is a path: give text as owlfull.Text(...), and a server as owlfull.Endpoint(...)"


def read_file(path: str | os.PathLike[str]) -> bytes:
    try:
        return Path(path).read_bytes()
    except (OSError, ValueError) as error:
        kind = MissingFileError if isinstance(error, FileNotFoundError) else InputError
        raise with_hint(kind(str(error), file=os.fspath(path)), path) from None


def with_hint(error: InputError, path: str | os.PathLike[str]) -> InputError:
    if isinstance(path, str) and any(mark in path for mark in ("://", " ", "{", "<")) and not os.path.exists(path):
        error.args = (f"{error}\nhint: {TEXT_HINT}",)
    return error


def is_document(source: object) -> bool:
    is_file = hasattr(source, "read") and not is_table(source)
    return isinstance(source, (str, bytes, bytearray, os.PathLike, Text)) or is_file


def is_table(source: object) -> bool:
    return hasattr(type(source), "__arrow_c_stream__")


def as_text(document: Any) -> Any:
    """Tells text from a path."""
    if isinstance(document, (bytes, bytearray)):
        return Text(bytes(document))
    return Text(document) if isinstance(document, str) and "\n" in document else document


def read_rules(source: RuleSource, jobs: Jobs, *, is_sparql: bool) -> list[_native.Rules]:
    return [jobs.run(f"reading {name}", _native.Rules, name, text, is_sparql) for name, text in rule_files(source)]


def rule_files(source: RuleSource) -> list[tuple[str, bytes]]:
    """The name and the content of each."""
    documents: Iterable[Any] = source if isinstance(source, Iterable) and not is_document(source) else [source]
    read = []
    for document in map(as_text, documents):
        if isinstance(document, Text):
            name, content = document.name, document._bytes()
        elif isinstance(document, (str, os.PathLike)):
            name, content = os.fsdecode(document), read_file(document)
        elif is_document(document):
            name, content = _files.name_of(document), _files.reader(document)(-1)
        else:
            raise UsageError(f"rules cannot be read from a {type(document).__name__}")
        read.append((name, content))
    return read


@dataclass
class Values:
    """Statements that were given one by one."""

    statements: list[AnyTerm]


def flatten(source: Any) -> Iterator[Any]:
    """The single inputs of a source. Statements that follow each other are one input."""
    is_graph = is_of(source, "rdflib", "Graph") or is_of(source, "pyoxigraph", "Store")
    if is_graph or is_table(source) or isinstance(source, Endpoint):
        yield source
    elif is_document(source):
        yield as_text(source)
    elif _values.is_statement(source) and any(map(_values.is_term, source)):
        yield Values([source])
    elif isinstance(source, Iterable) and not isinstance(source, Mapping):
        with failures_of(source):
            items = list(source)
        for are_statements, run in itertools.groupby(items, _values.is_statement):
            if are_statements:
                yield Values(list(run))
            else:
                for item in run:
                    yield from flatten(item)
    else:
        raise UsageError(f"RDF cannot be read from a {type(source).__name__}")


def name_of(source: object) -> str:
    """What messages call an input that is no document."""
    library = type(source).__module__.partition(".")[0]
    if library == "owlfull":
        return "a list of statements"
    return f"a {type(source).__name__}" + ("" if library == "builtins" else f" of {library}")


@contextlib.contextmanager
def failures_of(source: object) -> Iterator[None]:
    """Turns what another library raises, while its object is read, into our own error."""
    try:
        yield
    except (Error, Warning, MemoryError):
        raise
    except Exception as error:
        raise InputError(f"{name_of(source)} cannot be read: {error!r}") from error
