#!/usr/bin/env python3
"""Check that the default closure of each real ontology, with --named-only, is as much OWL 2 DL as the ontology.

The closure of an OWL 2 DL ontology must be OWL 2 DL. That of any other may miss only restrictions that the ontology misses.
"""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from folders import real_ontologies

# BioTop has language tags that are not well-formed.
READING = ["--on-error", "keep", "--no-imports", "--quiet"]
SHOWN = 3


def departures(binary: str, file: Path) -> dict[str, list[str]]:
    """The messages under each restriction of OWL 2 DL that the file misses."""
    command = [binary, "profile", str(file), "--only", "DL", "--json", *READING]
    result = subprocess.run(command, stdout=subprocess.PIPE, check=False)
    if result.returncode not in (0, 1):
        sys.exit(f"{file}: profile ended with {result.returncode}")
    found: dict[str, list[str]] = {}
    for violation in json.loads(result.stdout)["profiles"]["DL"]["violations"]:
        found.setdefault(violation["restriction"], []).append(f"{violation['message']}: {violation['triples'][:1]}")
    return found


def passes(binary: str, name: str, file: Path, closure: Path) -> bool:
    start = time.monotonic()
    subprocess.run([binary, "materialize", str(file), "--named-only", "-o", str(closure), *READING], check=True)
    before, after = departures(binary, file), departures(binary, closure)
    new = sorted(after.keys() - before.keys())
    counts = " -> ".join(str(sum(map(len, found.values()))) for found in (before, after))
    print(
        f"{'FAILED' if new else 'ok':7}{name:20} departures {counts:16} {time.monotonic() - start:6.1f} s", flush=True
    )
    for restriction in new:
        for message in after[restriction][:SHOWN]:
            print(f"    {restriction}: {message}")
    return not new


def main() -> None:
    cli = argparse.ArgumentParser(description=__doc__)
    cli.add_argument("binary")
    cli.add_argument("names", nargs="*", help="default: all")
    args = cli.parse_args()
    files = real_ontologies()
    with tempfile.TemporaryDirectory() as folder:
        results = [passes(args.binary, name, files[name], Path(folder, "closure.nt")) for name in args.names or files]
    print(f"{sum(results)} passed, {results.count(False)} failed")
    sys.exit(not results or not all(results))


if __name__ == "__main__":
    main()
