#!/usr/bin/env python3
"""Time `python -m owlfull.spark` beside the command, on generated university graphs of some sizes. Linux only.

Run it with a Python that has a release build of the wheel, and its extra `spark`. Other options go to `owlfull.spark`.
A school has about 3,000 triples, and takes about 1 MB of disk here.
"""

import argparse
import contextlib
import json
import re
import subprocess
import sys
import tempfile
import time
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


def watch(command: Command) -> tuple[float, dict[str, float]]:
    """The seconds that the command takes, and the most megabytes that any of its processes of each name has held."""
    start, peaks = time.perf_counter(), dict[str, float]()
    with subprocess.Popen(command) as running:
        while running.poll() is None:
            with contextlib.suppress(OSError):
                for process in descendants(running.pid):
                    status = Path(f"/proc/{process}/status").read_text()
                    if found := re.search(r"Name:\s+(java|python).*VmHWM:\s+(\d+)", status, re.DOTALL):
                        peaks[found[1]] = max(peaks.get(found[1], 0), int(found[2]) / 1024)
            time.sleep(SECONDS_BETWEEN_LOOKS)
    if running.returncode:
        sys.exit(f"status {running.returncode}: {' '.join(map(str, command))}")
    return time.perf_counter() - start, peaks


def measure(binary: str, generator: str, schools: int, ruleset: str, options: list[str], folder: Path) -> None:
    file, ours, theirs = folder / "university.nt", folder / "spark.json", folder / "command.json"
    with open(file, "wb") as output:
        subprocess.run([generator, "university", str(schools)], stdout=output, check=True)
    common: Command = [file, "--ruleset", ruleset, "--stats"]
    alone = cost([binary, "materialize", *common, theirs, "-o", folder / "all.nt"])
    (folder / "all.nt").unlink()
    seconds, peaks = watch([sys.executable, "-m", "owlfull.spark", *common, ours, "-o", folder / "parts", *options])

    stats, expected = json.loads(ours.read_text()), json.loads(theirs.read_text())
    if stats["triples"] != expected["triples_written"]:
        sys.exit(f"Spark wrote {stats['triples']:,} triples, and the command another number")
    steps, triples = stats["steps"], stats["steps"][0]["rows"]
    held = max(step["rows"] for step in steps if step["name"] == "round")
    print(f"{triples:,} triples in, {stats['triples']:,} out, {stats['partitions']} partitions")
    print(f"  the command: {alone.seconds:.1f} s, {alone.megabytes:,.0f} MB")
    print(f"  Spark: {seconds:.0f} s, {seconds / alone.seconds:.1f} times as long, {stats['rounds']} rounds")
    print(f"  the largest process: {', '.join(f'{name} {size:,.0f} MB' for name, size in sorted(peaks.items()))}")
    print(f"  copies of the input held in a round: {held / triples:.2f}")
    print(f"  bytes written by all steps, for each triple: {sum(step['bytes'] for step in steps) / triples:.1f}")
    print(f"  rows shuffled before the last step, for each: {sum(it['rows'] for it in steps[1:]) / triples:.1f}")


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
