#!/usr/bin/env python3
"""Time `python -m owlfull.spark` beside the command, on generated university graphs of some sizes. Linux only.

Run it with a Python that has a release build of the wheel, and its extra `spark`. Other options go to `owlfull.spark`.
A school has about 3,000 triples, and takes about 1 MB of disk here.
"""

import argparse
import contextlib
import json
import os
import re
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass, field
from pathlib import Path

from timing import Command, cost

SECONDS_BETWEEN_LOOKS = 0.5


def descendants(process: int) -> list[int]:
    found = [process]
    for parent in found:
        for children in Path(f"/proc/{parent}/task").glob("*/children"):
            with contextlib.suppress(OSError):
                found += map(int, children.read_text().split())
    return found


def bytes_in(folder: Path) -> int:
    size = 0
    for parent, _, names in os.walk(folder):
        with contextlib.suppress(OSError):
            size += sum(os.path.getsize(os.path.join(parent, name)) for name in names)
    return size


@dataclass
class Watched:
    seconds: float = 0
    megabytes: dict[str, float] = field(default_factory=dict)
    """The most that any process of each name has held."""
    work_bytes: int = 0
    """The most that the work folder has held."""


def watch(command: Command, work: Path) -> Watched:
    start, seen = time.perf_counter(), Watched()
    with subprocess.Popen(command) as running:
        while running.poll() is None:
            for process in descendants(running.pid):
                with contextlib.suppress(OSError):
                    status = Path(f"/proc/{process}/status").read_text()
                    if found := re.search(r"Name:\s+(java|python).*VmHWM:\s+(\d+)", status, re.DOTALL):
                        seen.megabytes[found[1]] = max(seen.megabytes.get(found[1], 0), int(found[2]) / 1024)
            seen.work_bytes = max(seen.work_bytes, bytes_in(work))
            time.sleep(SECONDS_BETWEEN_LOOKS)
    if running.returncode:
        sys.exit(f"status {running.returncode}: {' '.join(map(str, command))}")
    seen.seconds = time.perf_counter() - start
    return seen


def shuffled_bytes(log_folder: Path) -> int:
    """By Spark's own log of its tasks."""
    events = (json.loads(line) for log in log_folder.glob("[!.]*") for line in log.read_text().splitlines())
    tasks = (event["Task Metrics"] for event in events if "Task Metrics" in event)
    return sum(task["Shuffle Write Metrics"]["Shuffle Bytes Written"] for task in tasks)


def measure(binary: str, generator: str, schools: int, ruleset: str, options: list[str], folder: Path) -> None:
    file, ours, theirs = folder / "university.nt", folder / "spark.json", folder / "command.json"
    with open(file, "wb") as output:
        subprocess.run([generator, "university", str(schools)], stdout=output, check=True)
    common: Command = [file, "--ruleset", ruleset, "--stats"]
    os.sync()
    discarding = cost([binary, "materialize", *common, theirs, "-o", os.devnull])
    alone = cost([binary, "materialize", *common, theirs, "-o", folder / "all.nt"])
    (folder / "all.nt").unlink()

    work, log_folder = folder / "work", folder / "log"
    log_folder.mkdir()
    logging = ["enabled=true", f"dir={log_folder}", "compress=false", "rolling.enabled=false"]
    options = [*options, *(f"--conf=spark.eventLog.{setting}" for setting in logging), f"--work-dir={work}"]
    seen = watch([sys.executable, "-m", "owlfull.spark", *common, ours, "-o", folder / "parts", *options], work)

    stats, expected = json.loads(ours.read_text()), json.loads(theirs.read_text())
    if stats["triples"] != expected["triples_written"]:
        sys.exit(f"Spark wrote {stats['triples']:,} triples, and the command another number")
    steps, triples = stats["steps"], stats["steps"][0]["rows"]
    held = max(step["rows"] for step in steps if step["name"] == "round")
    largest = ", ".join(f"{name} {size:,.0f} MB" for name, size in sorted(seen.megabytes.items()))
    print(f"{triples:,} triples in, {stats['triples']:,} out, {stats['partitions']} partitions")
    print(f"  Spark: {seen.seconds:.0f} s, {stats['rounds']} rounds; the largest process: {largest}")
    for name, run in [("the command", alone), ("the command to /dev/null", discarding)]:
        ratio = seen.seconds / run.seconds
        print(f"  {name}: {run.seconds:.1f} s, {run.megabytes:,.0f} MB; Spark takes {ratio:.1f} times as long")
    print(f"  copies of the input held in a round: {held / triples:.2f}")
    print(f"  bytes for each triple in the work folder at its largest: {seen.work_bytes / triples:.1f}")
    print(f"  bytes shuffled for each triple: {shuffled_bytes(log_folder) / triples:.1f}", flush=True)


def main() -> None:
    cli = argparse.ArgumentParser(description=__doc__)
    cli.add_argument("binary")
    cli.add_argument("generator", help="from `cargo build --release --example generate`")
    cli.add_argument("--schools", nargs="+", type=int, default=[2_200, 22_000])
    cli.add_argument("--ruleset", default="full")
    arguments, others = cli.parse_known_args()
    options = ["--master", "local-cluster[2,1,1024]", *others]
    for schools in arguments.schools:
        with tempfile.TemporaryDirectory() as folder:
            measure(arguments.binary, arguments.generator, schools, arguments.ruleset, options, Path(folder))


if __name__ == "__main__":
    main()
