"""What runs on the executors. Each function takes Arrow batches from Spark to the native half and back."""

from __future__ import annotations

import functools
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, fields
from typing import Any

from .. import _native
from .._extras import require
from .._jobs import Controls, checked

BLOCKS = "channel int, to int, block binary"
"""The columns of all that passes between tasks."""
DRIVER = 2**31 - 1
"""The address of a block that is for the driver."""

ALL_CORES = Controls(threads=None, max_memory=None, report=None)


@dataclass(frozen=True)
class Job:
    """What the driver and every task must agree on."""

    ruleset: str
    rules: tuple[tuple[str, bytes, bool], ...]
    """The name and the content of each file, and whether it is SPARQL."""
    same_as: str
    on_error: str
    inferred_only: bool
    named_only: bool
    partitions: int
    thresholds: tuple[tuple[str, int], ...]

    def options(self) -> dict[str, object]:
        options = {field.name: getattr(self, field.name) for field in fields(self)}
        rules = [_native.Rules(ALL_CORES, *file) for file in self.rules]
        return {**options, "rules": rules, "thresholds": dict(self.thresholds)}

    def driver(self) -> _native.Driver:
        """Refuses what cannot be done."""
        return checked(_native.Driver, ALL_CORES, self.options())


@functools.lru_cache(maxsize=1)
def worker(job: Job) -> _native.Worker:
    """Spark keeps a Python process from task to task, and with it the closure of the global facts."""
    return _native.Worker(job.options())


def context() -> tuple[Controls, int]:
    """The threads of the task at hand, and its partition."""
    task = require("pyspark").TaskContext.get()
    return ALL_CORES._replace(threads=max(1, int(task.cpus()))), task.partitionId()


def batches_of(rows: _native.Rows) -> Iterator[Any]:
    yield from require("pyarrow").RecordBatchReader.from_stream(rows)


def stream_of(batches: Iterable[Any]) -> object:
    return require("pyarrow").Table.from_batches(batches).__arrow_c_stream__()


def load(job: Job, orders: Any, syntax: str, is_schema: bool, batches: Iterable[Any]) -> Iterator[Any]:
    controls, _ = context()
    reader = worker(job).reader(orders.value, syntax, is_schema)
    for batch in batches:
        yield from batches_of(reader.read(controls, batch.__arrow_c_stream__()))
    yield from batches_of(reader.finish(controls))


def run(job: Job, orders: Any, batches: Iterable[Any]) -> Iterator[Any]:
    controls, partition = context()
    yield from batches_of(worker(job).run(controls, orders.value, partition, stream_of(batches)))


def write(job: Job, orders: Any, as_lines: bool, batches: Iterable[Any]) -> Iterator[Any]:
    controls, partition = context()
    yield from batches_of(worker(job).list(controls, orders.value, partition, stream_of(batches), as_lines))
