#!/usr/bin/env python3
"""Run the trials of limit_trials.py, each under a cap on memory and time."""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from limit_trials import PREFIXES, Trial, refusals, shapes, stops, structural, tableau


def passes(binary: str, trial: Trial, folder: Path) -> bool:
    content = PREFIXES + str(trial.content) if trial.extension == "ttl" else trial.content
    source, log, rules = folder / f"input.{trial.extension}", folder / "log", folder / "own.rules"
    source.write_bytes(content.encode() if isinstance(content, str) else content)
    rules.write_text(trial.rules)
    capped = ["prlimit", f"--data={trial.gibibytes << 30}", "--cpu=60"]
    options = ["--threads", "2", *(["--rules", str(rules)] if trial.rules else [])]
    start = time.monotonic()
    with open(log, "wb") as output:
        command = [*capped, binary, *trial.command.split(), str(source), *options]
        status = subprocess.run(command, stdout=output, stderr=output, check=False).returncode
    said = log.read_text(errors="replace")
    passed = status == trial.status and trial.words in said
    cost = f"{time.monotonic() - start:6.2f} s"
    print(f"{'ok' if passed else 'FAILED':7}{trial.name:28} exit {status:3} {cost}", flush=True)
    if not passed:
        print(said[-600:])
    return passed


def main() -> None:
    cli = argparse.ArgumentParser(description=__doc__)
    cli.add_argument("binary")
    cli.add_argument("--match", default="", help="only the trials whose name contains this text")
    args = cli.parse_args()
    groups = [refusals, structural, stops, tableau, shapes]
    with tempfile.TemporaryDirectory() as folder:
        trials = (trial for group in groups for trial in group() if args.match in trial.name)
        results = [passes(os.path.abspath(args.binary), trial, Path(folder)) for trial in trials]
    print(f"{sum(results)} passed, {results.count(False)} failed")
    sys.exit(not results or not all(results))


if __name__ == "__main__":
    main()
