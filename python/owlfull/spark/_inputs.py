"""From paths and DataFrames to the rows that the first step reads."""

from __future__ import annotations

import os
import re
from collections import defaultdict
from collections.abc import Iterable
from typing import Any, NamedTuple

from .. import _native
from .._extras import require
from ..errors import InputError, MissingFileError, UsageError
from ._paths import Place, reader

TERMS = ("subject", "predicate", "object")
LARGEST_DOCUMENT = 2**31 - 1
"""Spark holds a file that is read whole in one array."""
PACKING = 15
"""About how many times larger N-Triples are than the same triples compressed, or in Parquet."""
COMPRESSED = (".gz", ".bz2", ".zst", ".zstd", ".xz", ".parquet")


class Input(NamedTuple):
    frame: Any
    """Each row has a file, the offset of a stretch of it, and a line, a document or three terms."""
    syntax: str
    """Such as "nt", "document" or "table"."""
    is_schema: bool
    size: int
    """A guess at its bytes as N-Triples, or 0."""


def of_frame(frame: Any, *, is_schema: bool) -> Input:
    functions = require("pyspark.sql.functions")
    name = "the schema" if is_schema else "the DataFrame"
    place = functions.lit(name), functions.spark_partition_id().cast("long")
    return Input(frame.select(*place, *terms_of(frame, name)), "table", is_schema, 0)


def terms_of(frame: Any, name: str) -> list[Any]:
    """Files that were read as one table may differ in which of a column's two names they use."""
    types, terms = dict(frame.dtypes), []
    for term in TERMS:
        columns = [column for column in (term, term[0]) if column in types]
        if not columns:
            raise InputError(f"{name}: there is no column `{term}` or `{term[0]}`", file=name)
        if types[columns[0]] != "string":
            raise InputError(f"{name}: the column `{columns[0]}` is of {types[columns[0]]}, not text", file=name)
        texts = [frame[column] for column in columns if types[column] == "string"]
        terms.append(require("pyspark.sql.functions").coalesce(*texts).cast("binary").alias(term))
    return terms


def syntax_of(file: str) -> str | None:
    name = file.rpartition("/")[2]
    if name.endswith(".parquet"):
        return "table"
    # Spark names the parts of any text so, those of our own output too.
    syntax = "nq" if re.fullmatch(r"part-.*\.txt(\.\w+)?", name) else _native.syntax_of(name)
    # Spark cannot decompress this one, so it is read whole.
    return "document" if syntax and name.endswith(".xz") else syntax


def is_data(file: str) -> bool:
    """Protégé leaves a catalog of imports beside an ontology."""
    return syntax_of(file) is not None and not re.search(r"/catalog[^/]*\.xml$", file)


def of_paths(session: Any, paths: Iterable[str | os.PathLike[str]], *, is_schema: bool) -> list[Input]:
    """A folder stands for its files, at any depth, that are named as RDF, OWL or Parquet."""
    by_syntax: dict[str, dict[str, int]] = defaultdict(dict)
    for path in (os.fspath(path) for path in paths):
        place = Place(session, path)
        files = [(file, size) for file, size, is_inside in place.files() if is_data(file) or not is_inside]
        if not files:
            error = InputError if place.exists() else MissingFileError
            cause = "there is no RDF, OWL or Parquet file in this folder" if place.exists() else "there is no such file"
            raise error(f"{path}: {cause}", file=path)
        for file, size in files:
            syntax = syntax_of(file) or "document"
            refuse_if_unreadable(file, size, syntax)
            by_syntax[syntax][file] = size * (PACKING if file.endswith(COMPRESSED) else 1)
    return [
        Input(read(session, list(files), syntax), syntax, is_schema, sum(files.values()))
        for syntax, files in by_syntax.items()
    ]


def refuse_if_unreadable(file: str, size: int, syntax: str) -> None:
    if file.rpartition("/")[2].startswith(("_", ".")):
        raise UsageError(f"{file}: Spark reads no file whose name begins with `_` or `.`")
    if syntax == "document" and size > LARGEST_DOCUMENT:
        raise UsageError(
            f"{file}: a file over 2 GB must be named as N-Triples, N-Quads or Parquet, and not be compressed with xz"
        )


def read(session: Any, files: list[str], syntax: str) -> Any:
    functions = require("pyspark.sql.functions")
    paths = [Place(session, file).literal() for file in files]
    place = "_metadata.file_path", "_metadata.file_block_start"
    if syntax == "table":
        frame = reader(session).option("mergeSchema", "true").parquet(*paths)
        return frame.select(*place, *terms_of(frame, files[0]))
    if syntax == "document":
        return reader(session).format("binaryFile").load(paths).select(*place, "content")
    # As bytes, so that text which is not UTF-8 comes to the parser as it is.
    return reader(session).text(paths, lineSep="\n").select(*place, functions.col("value").cast("binary"))
