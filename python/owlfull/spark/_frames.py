"""From DataFrame to DataFrame."""

from __future__ import annotations

import atexit
import dataclasses
import os
import shutil
import tempfile
import uuid
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from .._extras import require
from .._sources import RuleSource, rule_files
from .._warnings import warn
from ..errors import InconsistencyWarning, InconsistentError, UsageError
from . import _inputs
from ._loop import Loop, Step, inconsistency, is_local, our_errors
from ._paths import Place
from ._tasks import Job

if TYPE_CHECKING:
    from pyspark.sql import DataFrame


def materialize(
    triples: DataFrame,
    *,
    schema: DataFrame | str | os.PathLike[str] | None = None,
    ruleset: Literal["none", "rdfs", "rl", "full"] = "full",
    rules: RuleSource = (),
    construct: RuleSource = (),
    same_as: Literal["expand", "compact", "off"] = "expand",
    on_error: Literal["fail", "skip", "keep"] = "fail",
    inferred_only: bool = False,
    named_only: bool = False,
    fail_on_clash: bool = False,
    partitions: int | None = None,
    work_dir: str | os.PathLike[str] | None = None,
    thresholds: Mapping[str, int] | None = None,
    progress: Callable[[Step], object] | None = None,
) -> DataFrame:
    """The closure of the triples, with the columns `subject`, `predicate` and `object`.

    The input has those columns, or `s`, `p` and `o`, and each cell is a term in N-Triples spelling. `schema` is such a
    frame too, or a path. The options up to `fail_on_clash` are those of `owlfull.materialize`.

    The closure is computed at once. It is kept as Parquet in a new folder inside `work_dir`, which every executor must
    reach, and which is yours to delete. With a local master the default is a folder that lasts as long as the process.

    There are as many `partitions` as the frame has, or as there are cores if that is more. Each should have about a
    million triples. `progress` is called with each `Step`.
    """
    sql = require("pyspark.sql")
    if not isinstance(triples, sql.DataFrame) or not hasattr(triples, "_jdf"):
        raise UsageError("the triples must be a DataFrame of Spark's, and not of Spark Connect's")
    session = triples.sparkSession
    job = Job(
        ruleset=ruleset,
        rules=rules_of(rules, construct),
        same_as=same_as,
        on_error=on_error,
        inferred_only=inferred_only,
        named_only=named_only,
        partitions=1 if partitions is None else partitions,
        thresholds=tuple((thresholds or {}).items()),
    )
    job.driver()

    with our_errors():
        inputs = [_inputs.of_frame(triples, is_schema=False)]
        if isinstance(schema, sql.DataFrame):
            inputs.append(_inputs.of_frame(schema, is_schema=True))
        elif schema is not None:
            inputs += _inputs.of_paths(session, [schema], is_schema=True)
        if partitions is None:
            cores = session.sparkContext.defaultParallelism
            job = dataclasses.replace(job, partitions=max(cores, triples.rdd.getNumPartitions()))
        folder = Place(session, work_dir or temporary_folder(session)) / f"owlfull-{uuid.uuid4().hex}"

        def write(frame: Any, outcome: Mapping[str, Any]) -> None:
            if clashes := inconsistency(outcome):
                if fail_on_clash:
                    raise InconsistentError(clashes)
                warn(clashes, InconsistencyWarning)
            frame.write.parquet(str(folder / "closure"))

        try:
            Loop(session, job, folder / "work", progress or (lambda _: None), warn).run(inputs, write, as_lines=False)
        except BaseException:
            folder.delete()
            raise
        closure: DataFrame = session.read.parquet((folder / "closure").literal())
        return closure


def rules_of(rules: RuleSource, construct: RuleSource) -> tuple[tuple[str, bytes, bool], ...]:
    sources = ((rules, False), (construct, True))
    return tuple((*file, is_sparql) for source, is_sparql in sources for file in rule_files(source))


def temporary_folder(session: Any) -> str:
    if not is_local(session.sparkContext.master):
        raise UsageError("on a cluster, give `work_dir`, a folder that every executor can reach")
    folder = tempfile.mkdtemp(prefix="owlfull-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return Path(folder).as_uri()
