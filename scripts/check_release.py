#!/usr/bin/env python3
"""Hold the command line to what the last release did with the commands of tests/release/commands.txt.

Each must end with the same exit code, print the same first word, and give every JSON field with the same type. Each
option in the release's help must still be in the help. With --record, write what BINARY does as the record.
"""

import argparse
import json
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from folders import ROOT

FOLDER = ROOT / "tests" / "release"
RECORD = FOLDER / "recorded.json"


def fields(value: object, path: str = "") -> Iterator[str]:
    """The path and the type of each value in some JSON. The names of rules are data, not fields."""
    if isinstance(value, dict):
        for name, member in value.items():
            yield from fields(member, path + (".*" if path == ".rules" else f".{name}"))
    elif isinstance(value, list):
        yield f"{path}: list"
        for member in value:
            yield from fields(member, f"{path}[]")
    elif value is not None:
        kind = "number" if type(value) in (int, float) else type(value).__name__
        yield f"{path}: {kind}"


def observe(binary: Path, command: str, folder: Path) -> list[str]:
    """What a program that runs the command could rely on."""
    arguments = shlex.split(command)
    result = subprocess.run([binary, *arguments], cwd=folder, capture_output=True, text=True, check=False)
    seen = {f"exit code {result.returncode}"}
    if "--help" in arguments:
        seen.update(re.findall(r"(?<![\w-])--?[a-z][a-z-]*", result.stdout))
    elif "--json" in arguments:
        # `materialize` prints its summary beside the triples, on standard error.
        text = result.stderr if arguments[0] == "materialize" else result.stdout
        seen.update(fields(json.loads(text or "null")))
    elif arguments[0] in ("materialize", "materialise", "query"):
        seen.update(f"line {line}" for line in result.stdout.splitlines())
    else:
        seen.update(f"first word {word}" for word in result.stdout.split()[:1])
    return sorted(seen)


def observe_all(binary: Path, commands: list[str]) -> dict[str, list[str]]:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(shutil.copytree(FOLDER / "inputs", Path(scratch) / "inputs"))
        return {command: observe(binary, command, folder) for command in commands}


def main() -> None:
    cli = argparse.ArgumentParser(description=__doc__)
    cli.add_argument("binary", type=Path)
    cli.add_argument("--record", action="store_true", help="do this only with the binary of a release")
    args = cli.parse_args()
    binary = args.binary.resolve()

    if args.record:
        lines = (FOLDER / "commands.txt").read_text(encoding="utf-8").splitlines()
        commands = [line for line in lines if line and not line.startswith("#")]
        RECORD.write_text(json.dumps(observe_all(binary, commands), indent=1) + "\n", encoding="utf-8")
        return

    recorded: dict[str, list[str]] = json.loads(RECORD.read_text(encoding="utf-8"))
    broken = 0
    for command, seen in observe_all(binary, list(recorded)).items():
        lost = sorted(set(recorded[command]) - set(seen))
        if lost:
            broken += 1
            print(f"owlfull {command}\n  no longer gives: " + "; ".join(lost))
    print(f"{len(recorded) - broken} of {len(recorded)} commands do what they did in the release")
    sys.exit(broken > 0)


if __name__ == "__main__":
    main()
