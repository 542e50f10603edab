"""From files to files."""

from __future__ import annotations

import argparse
import contextlib
import dataclasses
import json
import os
import signal
import sys
import time
import uuid
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from .._extras import require
from ..errors import Error, LimitError, OutputError, UsageError
from . import _inputs
from ._frames import rules_of
from ._loop import Loop, Step, inconsistency, is_local, our_errors, partitions_for
from ._paths import Place
from ._tasks import Job

LOOPBACK = "127.0.0.1"
REFUSED = {
    "--swrl": "SWRL rules",
    "--shacl": "SHACL rules",
    "--tautologies": "tautologies",
    "--graph": "named graphs in the output",
    "--per-graph": "reasoning over each graph apart",
    "--sorted": "sorted output",
    "--max-triples": "a limit on the triples",
    "--rejects": "a file of skipped statements",
    "--store": "stores",
    "--endpoint": "stores",
}
"""The options of `owlfull materialize` that a user may miss, and what each is for."""


def setting(text: str) -> tuple[str, str]:
    name, sign, value = text.partition("=")
    if not sign:
        raise argparse.ArgumentTypeError("give NAME=VALUE")
    return name, value


def threshold(text: str) -> tuple[str, int]:
    name, value = setting(text)
    return name, int(value)


def parser() -> argparse.ArgumentParser:
    cli = argparse.ArgumentParser(
        prog="python -m owlfull.spark",
        description="Compute the closure of a dump on Apache Spark. The options are those of `owlfull materialize`.",
        allow_abbrev=False,
    )
    add = cli.add_argument
    add("files", nargs="+", metavar="FILE", help="a file, a folder or a pattern, at any path that Spark reads")
    add("-o", "--output", required=True, metavar="DIR", help="a new or empty folder for the parts")
    add("--to", choices=["ntriples", "parquet"], default="ntriples")
    add("--compress", choices=["gzip", "bzip2", "zstd"], help="compress the parts")
    add("--ruleset", choices=["none", "rdfs", "rl", "full"], default="full")
    add("--rules", action="append", default=[], metavar="FILE", help="add monotone rules in owlfull's language")
    add("--construct", action="append", default=[], metavar="FILE", help="add SPARQL CONSTRUCT queries as rules")
    add("--schema", action="append", default=[], metavar="FILE", help="leave out what follows from this alone")
    add("--inferred-only", action="store_true", help="write only what was not asserted")
    add("--named-only", action="store_true", help="write no derived triple that has a blank node")
    add("--same-as", choices=["expand", "compact", "off"], default="expand")
    add("--on-error", choices=["fail", "skip", "keep"], default="fail", help="what to do with a malformed statement")
    add("--fail-on-clash", action="store_true", help="exit with 1 if the input is inconsistent")
    add("--master", metavar="URL", help="the cluster [default: spark-submit's, or else this machine]")
    add("--partitions", type=int, metavar="K", help="[default: one for about a million triples]")
    add("--work-dir", metavar="DIR", help="where to keep what passes between steps [default: beside the output]")
    add("--conf", action="append", default=[], type=setting, metavar="NAME=VALUE", help="a setting of Spark's")
    add("--threshold", action="append", default=[], type=threshold, metavar="NAME=N", help="see docs/spark.md")
    add("--stats", type=Path, metavar="FILE", help="write the figures of each step to this local file, in JSON")
    add("-q", "--quiet", action="store_true", help="print no progress, warnings or summary")
    return cli


@contextlib.contextmanager
def session_of(master: str | None, settings: Sequence[tuple[str, str]]) -> Iterator[Any]:
    """The session that the process has, or else a new one, which is stopped again.

    Under `spark-submit` the settings are the submitter's. Otherwise a local session listens only on loopback.
    """
    sessions = require("pyspark.sql").SparkSession
    if active := sessions.getActiveSession():
        if master or settings:
            raise UsageError("--master and --conf cannot change a session that has been started")
        yield active
        return
    chosen = {"spark.ui.showConsoleProgress": "false"}
    if "PYSPARK_GATEWAY_PORT" not in os.environ:
        master = master or "local[*]"
        chosen |= {"spark.ui.enabled": "false", "spark.log.level": "ERROR"}
        if is_local(master):
            os.environ["SPARK_LOCAL_IP"] = LOOPBACK
            os.environ.setdefault("PYSPARK_PYTHON", sys.executable)
            chosen |= {"spark.driver.host": LOOPBACK, "spark.driver.bindAddress": LOOPBACK}
    builder = sessions.builder.appName("owlfull").config(map=chosen | dict(settings))
    with (builder.master(master) if master else builder).getOrCreate() as session:
        yield session


class Command:
    def __init__(self, arguments: argparse.Namespace) -> None:
        self._arguments = arguments
        self._steps: list[Step] = []
        self._outcome: Mapping[str, Any] = {}
        self._triples = 0

    def run(self) -> int:
        arguments, start = self._arguments, time.monotonic()
        job = Job(
            ruleset=arguments.ruleset,
            rules=rules_of(list(map(Path, arguments.rules)), list(map(Path, arguments.construct))),
            same_as=arguments.same_as,
            on_error=arguments.on_error,
            inferred_only=arguments.inferred_only,
            named_only=arguments.named_only,
            partitions=1 if arguments.partitions is None else arguments.partitions,
            thresholds=tuple(arguments.threshold),
        )
        job.driver()
        with our_errors(), session_of(arguments.master, arguments.conf) as session:
            job = self._run_in(session, job)

        seconds = time.monotonic() - start
        if clashes := inconsistency(self._outcome):
            self._say(f"warning: {clashes}")
        rounds = f"{self._outcome['rounds']} rounds in {job.partitions:,} partitions"
        self._say(f"{self._steps[0].rows:,} triples read, {self._triples:,} written, {rounds} ({seconds:.0f} s)")
        if arguments.stats:
            steps = list(map(dataclasses.asdict, self._steps))
            figures = {"partitions": job.partitions, "triples": self._triples, "seconds": seconds, "steps": steps}
            arguments.stats.write_text(json.dumps({**self._outcome, **figures}, indent=2) + "\n", encoding="utf-8")
        return 1 if clashes and arguments.fail_on_clash else 0

    def _run_in(self, session: Any, job: Job) -> Job:
        arguments = self._arguments
        output = Place(session, arguments.output)
        self._refuse_if_taken(output)
        inputs = _inputs.of_paths(session, arguments.files, is_schema=False)
        inputs += _inputs.of_paths(session, arguments.schema, is_schema=True)
        if arguments.partitions is None:
            job = dataclasses.replace(job, partitions=partitions_for(session, inputs))
        name = f"owlfull-work-{uuid.uuid4().hex}"
        work = Place(session, arguments.work_dir) / name if arguments.work_dir else Place(session, f"{output}.{name}")

        def write(frame: Any, outcome: Mapping[str, Any]) -> None:
            self._outcome = outcome
            # Hours may have passed, and only what this job writes may be deleted.
            self._refuse_if_taken(output)
            undo = output.empty if output.exists() else output.delete
            try:
                self._write(frame, output)
            except BaseException:
                undo()
                raise

        loop = Loop(session, job, work, self._note, lambda warning: self._say(f"warning: {warning}"))
        loop.run(inputs, write, as_lines=arguments.to == "ntriples")
        return job

    def _refuse_if_taken(self, output: Place) -> None:
        if output.exists() and not output.is_empty_folder():
            raise OutputError(f"{self._arguments.output} exists, and is not an empty folder")

    def _write(self, frame: Any, output: Place) -> None:
        """Spark puts the parts in place when all are written, and `_SUCCESS` last."""
        functions, observation = require("pyspark.sql.functions"), require("pyspark.sql").Observation()
        as_lines = self._arguments.to == "ntriples"
        frame = frame.observe(observation, functions.expr("sum(count) AS n" if as_lines else "count(1) AS n"))
        writer = frame.select("lines").write.format("text") if as_lines else frame.write.format("parquet")
        writer.save(str(output), mode="append", compression=self._arguments.compress)
        self._triples = observation.get["n"] or 0

    def _note(self, step: Step) -> None:
        self._steps.append(step)
        self._say(str(step))

    def _say(self, text: str) -> None:
        if not self._arguments.quiet:
            print(text, file=sys.stderr, flush=True)


def main(words: Sequence[str] | None = None) -> int:
    """The exit codes are those of `owlfull`."""
    words = sys.argv[1:] if words is None else words
    try:
        for option in (word.partition("=")[0] for word in words):
            if option in REFUSED:
                raise UsageError(f"{option}: {REFUSED[option]} cannot be had on Spark")
        arguments = parser().parse_args(words)
        if arguments.partitions is not None and arguments.partitions < 1:
            raise UsageError("--partitions: give a number from 1 on")
        if (arguments.to, arguments.compress) in (("parquet", "bzip2"), ("ntriples", "zstd")):
            raise UsageError(f"--compress: Spark cannot write {arguments.to} with {arguments.compress}")
        if arguments.stats and not os.access(arguments.stats.parent, os.W_OK):
            raise OutputError(f"--stats: cannot write to {arguments.stats}")
        return Command(arguments).run()
    except (Error, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 3 if isinstance(error, LimitError) else 2
    except KeyboardInterrupt:
        return 128 + signal.SIGINT
