"""Runs the native driver's steps as Spark jobs.

A step shuffles the blocks of some earlier steps to their partitions, maps each partition, and writes the new blocks to
the work folder. So no lineage grows, and a lost executor loses nothing.
"""

from __future__ import annotations

import contextlib
import functools
import json
import re
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from .. import _native, errors
from .._extras import require
from . import _tasks
from ._inputs import TERMS, Input
from ._paths import Place, reader
from ._tasks import ALL_CORES, BLOCKS, DRIVER, Job

BYTES_IN_A_PARTITION = 128 << 20
"""Of N-Triples, which is about a million triples."""

WORK_FILES = {
    # The blocks are compressed already, and are far larger than the values that Parquet's defaults expect.
    "compression": "none",
    "parquet.enable.dictionary": "false",
    "parquet.column.statistics.enabled#block": "false",
    "parquet.block.size": str(8 << 20),
    "parquet.page.size.row.check.min": "4",
    "parquet.page.size.row.check.max": "16",
}


@dataclass(frozen=True)
class Step:
    """What one step of a job has done."""

    name: str
    """One of "load", "round", "equality", "transitivity", "names" and "finish"."""
    rows: int
    """How many its tasks were given. For the load, the triples read."""
    skew: float
    """How many times the mean the largest task was given. For the load, 1."""
    written: int
    """How many rows its tasks gave."""
    bytes: int
    """The size of those."""
    global_facts: int
    """How many facts every partition has, besides what follows from them."""
    seconds: float

    def __str__(self) -> str:
        skew = "" if self.name == "load" else f", skew {self.skew:.2f}"
        written = f"{self.written:,} out ({self.bytes / 1e6:,.1f} MB)"
        return (
            f"{self.name}: {self.rows:,} rows in{skew}, {written}, {self.global_facts:,} global, {self.seconds:.1f} s"
        )


def partitions_for(session: Any, inputs: Sequence[Input]) -> int:
    size = sum(one.size for one in inputs if not one.is_schema)
    return max(int(session.sparkContext.defaultParallelism), -(-size // BYTES_IN_A_PARTITION))


def is_local(master: str) -> bool:
    return master.startswith("local")


@contextlib.contextmanager
def our_errors() -> Iterator[None]:
    """Raises a task's error as itself, and any other of Spark's as an `owlfull.Error`."""
    try:
        yield
    except Exception as error:
        if not type(error).__module__.startswith(("pyspark.", "py4j.")):
            raise
        if ours := re.search(r"owlfull\.errors\.(\w+): (.*)", str(error)):
            raise getattr(errors, ours[1], errors.Error)(ours[2]) from error
        causes = [line for line in str(error).splitlines() if re.match(r": |Caused by: |[\w.]+Error: |\[[A-Z]", line)]
        cause = "\n".join(dict.fromkeys(causes[:1] + causes[-1:])).removeprefix(": ") or str(error)
        raise errors.Error(f"Spark failed: {cause}") from error


@dataclass
class Loop:
    """One job. It makes the work folder, and deletes it again."""

    session: Any
    job: Job
    work: Place
    on_step: Callable[[Step], object]
    on_warning: Callable[[str], object]

    def run(self, inputs: Sequence[Input], write: Callable[[Any, Mapping[str, Any]], object], as_lines: bool) -> None:
        """Calls `write` with the DataFrame of the output, which is good for that call only, and what was found."""
        driver = self.job.driver()
        written: set[int] = set()
        try:
            while True:
                start = time.monotonic()
                fields, content = driver.step(ALL_CORES)
                step, orders = json.loads(fields), self.session.sparkContext.broadcast(content)
                for number in written - set(step["kept"]):
                    (self.work / number).delete()
                written = {step["number"], *step["kept"]}
                try:
                    if step["is_last"]:
                        write(self._output(step, orders, as_lines), step["outcome"])
                        return
                    blocks = self._load(inputs, orders) if step["number"] == 0 else self._map(step, orders)
                    event = json.loads(driver.advance(ALL_CORES, self._store(blocks, step["number"], driver)))
                finally:
                    orders.destroy()
                self._report(step["name"], event, time.monotonic() - start)
        finally:
            self.work.delete()

    def _load(self, inputs: Sequence[Input], orders: Any) -> Any:
        def blocks_of(one: Input) -> Any:
            task = functools.partial(_tasks.load, self.job, orders, one.syntax, one.is_schema)
            return one.frame.mapInArrow(task, BLOCKS)

        return functools.reduce(lambda a, b: a.union(b), map(blocks_of, inputs))

    def _map(self, step: Mapping[str, Any], orders: Any) -> Any:
        return self._shuffled(step).mapInArrow(functools.partial(_tasks.run, self.job, orders), BLOCKS)

    def _output(self, step: Mapping[str, Any], orders: Any, as_lines: bool) -> Any:
        columns = "lines string, count int" if as_lines else ", ".join(f"{term} string" for term in TERMS)
        return self._shuffled(step).mapInArrow(functools.partial(_tasks.write, self.job, orders, as_lines), columns)

    def _shuffled(self, step: Mapping[str, Any]) -> Any:
        """Each partition's blocks, and a row with none, since a partition with no blocks has work to do too."""
        partitions = self.session.range(self.job.partitions, numPartitions=1)
        frame = partitions.selectExpr("0 AS channel", "int(id) AS to", "binary(null) AS block")
        folders: dict[tuple[int, ...], list[str]] = {}
        for number, channels in step["reads"]:
            folders.setdefault(tuple(channels), []).append((self.work / number).literal())
        for channels, paths in folders.items():
            blocks = reader(self.session).schema(BLOCKS).parquet(*paths)
            frame = frame.union(blocks.where(f"channel IN ({', '.join(map(str, channels))}) AND to != {DRIVER}"))
        return frame.repartitionById(self.job.partitions, "to")

    def _store(self, blocks: Any, number: int, driver: _native.Driver) -> list[tuple[int, bytes]]:
        """Writes the blocks, and gives those that are for the driver. Every task has one of those."""
        sql, functions = require("pyspark.sql"), require("pyspark.sql.functions")
        observation, folder = sql.Observation(), self.work / number
        count = functions.expr(f"count_if(to = {DRIVER}) AS count")
        size = functions.expr(f"sum(IF(to = {DRIVER}, length(block), 0)) AS size")
        blocks.observe(observation, count, size).write.options(**WORK_FILES).parquet(str(folder))
        driver.admit(observation.get["size"] or 0)
        reports = reader(self.session).schema(BLOCKS).parquet(folder.literal()).where(f"to = {DRIVER}").collect()
        if len(reports) != observation.get["count"]:
            raise errors.OutputError(f"{folder} lacks some of what was written to it; every executor must reach it")
        return [(channel, bytes(block)) for channel, _, block in reports]

    def _report(self, name: str, event: dict[str, Any], seconds: float) -> None:
        warnings, largest = event.pop("warnings"), event.pop("largest")
        skew = largest * self.job.partitions / event["rows"] if event["rows"] and name != "load" else 1.0
        self.on_step(Step(name=name, skew=skew, seconds=seconds, **event))
        for warning in warnings:
            self.on_warning(warning)


def inconsistency(outcome: Mapping[str, Any]) -> str | None:
    count = outcome["clash_count"]
    clashes = f"{'at least ' if outcome['more_clashes'] else ''}{count:,} clash{'' if count == 1 else 'es'}"
    return "\n  ".join([f"the input is inconsistent: {clashes}", *outcome["clashes"]]) if count else None
