#!/usr/bin/env python3
"""Hold `python -m owlfull.spark` to the command's output on the shared workloads.

Run it with a Python that has the wheel and its extra `spark`. Other options go to `owlfull.spark`.
"""

import argparse
import filecmp
import itertools
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from folders import SHARED, table
from owlfull.spark import _command

CLUSTER = "local-cluster[2,1,1024]"
LEFT_OUT = {"lubm50"}
DROP_PREFIXES = r"s/(^| )_:f[0-9a-f]+_/\1_:/g"
"""On Spark a blank node's label has a prefix for its file. With one input, the rest is the command's label."""


def workloads() -> dict[str, Path]:
    return {
        row["name"]: SHARED / folder / f"{row['name']}.nt.zst"
        for folder in ("workloads", "hard/workloads")
        for row in table(SHARED / folder / "manifest.tsv")
    }


def sort_lines(files: list[Path], output: Path, edit: str = "") -> Path:
    """`edit` is a script for sed."""
    pipe = 'sed -E "$1" "${@:2}" | sort -S 500M -o "$0"'
    environment = os.environ | {"LC_ALL": "C"}
    subprocess.run(["bash", "-o", "pipefail", "-c", pipe, output, edit, *files], env=environment, check=True)
    return output


def passes(binary: str, file: Path, ruleset: str, options: list[str], folder: Path) -> bool:
    common = [str(file), "--ruleset", ruleset, "--on-error", "keep", "--quiet", "--stats"]
    ours, theirs = folder / "spark.json", folder / "command.json"
    subprocess.run([binary, "materialize", *common, theirs, "--no-imports", "-o", folder / "all.nt"], check=True)
    if _command.main([*common, str(ours), "-o", str(folder / "parts"), *options]):
        sys.exit(f"{file}: owlfull.spark failed")
    stats, expected = json.loads(ours.read_text()), json.loads(theirs.read_text())
    parts = sort_lines(sorted((folder / "parts").glob("part-*")), folder / "spark.sorted", DROP_PREFIXES)
    is_same = filecmp.cmp(parts, sort_lines([folder / "all.nt"], folder / "command.sorted"), shallow=False)
    is_same &= expected["more_clashes"] or stats["clash_count"] == expected["clash_count"]
    skew = max(step["skew"] for step in stats["steps"] if step["name"] == "round")
    print(
        f"{'ok' if is_same else 'DIFFERS':8}{file.name.partition('.')[0]:19}{ruleset:5}{stats['triples']:12,} triples "
        f"{stats['rounds']:3} rounds {len(stats['steps']):3} steps, skew {skew:.2f} {stats['seconds']:6.0f} s",
        flush=True,
    )
    return bool(is_same)


def main() -> None:
    cli = argparse.ArgumentParser(description=__doc__)
    cli.add_argument("binary")
    cli.add_argument("--only", nargs="+", choices=workloads(), default=sorted(workloads().keys() - LEFT_OUT))
    cli.add_argument("--rulesets", nargs="+", default=["rl", "full"])
    arguments, others = cli.parse_known_args()
    options = ["--partitions", "4", *others]
    results = []
    # One cluster serves for all, as starting it takes longer than most workloads.
    with _command.session_of(CLUSTER, []):
        for name, ruleset in itertools.product(arguments.only, arguments.rulesets):
            with tempfile.TemporaryDirectory() as folder:
                results.append(passes(arguments.binary, workloads()[name], ruleset, options, Path(folder)))
    sys.exit(not all(results))


if __name__ == "__main__":
    main()
