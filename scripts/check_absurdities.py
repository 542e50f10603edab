#!/usr/bin/env python3
"""Ask of each real ontology whether something absurd follows of a name that it does not have.

Nothing sets such a name apart, so it would be true of everything. Fails if it is proved, or if an ontology is found
inconsistent and is not listed as such. A search that ends at its time limit has proved nothing, so it passes, but the
check fails if fewer than --at-least percent of the searches come to an end.
"""

import argparse
import json
import subprocess
import sys
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from folders import real_ontologies

# The ontologies that have no RDF-Based model, so that everything follows from them, and why.
INCONSISTENT = {
    "agro-2018": "it makes xsd:base64Binary equivalent to xsd:Name",
    "emmo": "an annotation property whose range is xsd:string has an integer as a value",
}

FRESH, OTHER = "<urn:example:fresh>", "<urn:example:other>"
ABSURD = [
    "owl:Nothing",
    "rdfs:Literal",
    "rdfs:Class",
    "rdf:Property",
    "rdf:List",
    "owl:Ontology",
    f"[ owl:oneOf ({OTHER} rdf:nil 0) ]",
]
# With this among the classes, the question must be proved. That shows that it is put in a form that can be.
CONTROL = "[ owl:complementOf rdfs:Literal ]"


def ask(binary: str, ontology: Path, classes: list[str], seconds: float) -> str:
    """The verdict on whether the fresh name is in one of the classes, or `inconsistent`.

    One question for their union is proved if any one of them is, and needs the closure only once.
    """
    goal = f"{FRESH} a [ owl:unionOf ({' '.join(classes)}) ]"
    command = [binary, "entails", str(ontology), "--that", goal, "--comprehension", "--json", "--threads=1"]
    # A triple that cannot be read is no fault of the prover's, and the others may show one.
    command += ["--on-error=skip", f"--timeout={seconds}"]
    result = subprocess.run(command, capture_output=True, text=True, check=False)
    if result.returncode not in (0, 1, 3):
        return f"status {result.returncode}: {result.stderr.strip()}"
    answer = json.loads(result.stdout)
    return "inconsistent" if answer.get("clashes") else str(answer["verdict"])


def main() -> None:
    cli = argparse.ArgumentParser(description=__doc__)
    cli.add_argument("binary")
    cli.add_argument("--timeout", type=float, default=6, metavar="SECONDS", help="for each ontology")
    cli.add_argument("--at-least", type=float, default=40, metavar="PERCENT")
    cli.add_argument("--jobs", type=int, default=2)
    cli.add_argument("--match", default="", help="only names that contain this text")
    args = cli.parse_args()
    ontologies = real_ontologies()

    if (control := ask(args.binary, ontologies["people-pets"], [*ABSURD, CONTROL], 60)) != "entailed":
        sys.exit(f"the control question is not proved: {control}")

    names = [name for name in ontologies if args.match in name]
    tally: Counter[str] = Counter()
    faults = []
    with ThreadPoolExecutor(args.jobs) as pool:
        verdicts = pool.map(lambda name: ask(args.binary, ontologies[name], ABSURD, args.timeout), names)
        for name, verdict in zip(names, verdicts, strict=True):
            print(name, verdict, sep="\t", flush=True)
            tally[verdict] += 1
            if verdict not in ("unknown", "inconsistent" if name in INCONSISTENT else "not-derived"):
                faults.append(f"{name}: {verdict}")
    print(f"{tally.total()} ontologies: {dict(tally)}")
    if not names or 100 * (len(names) - tally["unknown"]) < args.at_least * len(names):
        faults.append("too few searches came to an end")
    if faults:
        sys.exit("\n".join(faults))


if __name__ == "__main__":
    main()
