#!/usr/bin/env python3
"""Prove the rules of the `full` rule set from the first-order axioms for OWL 2 Full, with the E prover.

A rule passes if E proves every one of its conjectures, or if the comment above it has an `Argument:`. Before that, a
few false rules must come out unproved. Proofs are remembered in the user's cache folder.
"""

import argparse
import hashlib
import itertools
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import rule_syntax
from conjectures import Conjecture, NoMeaning, both, conjectures, sequence
from folders import ROOT, SHARED
from rule_syntax import Helper, Rule

CACHE = Path(os.environ.get("XDG_CACHE_HOME", Path.home() / ".cache")) / "owlfull" / "proofs"

# Where the axioms depart from the specification: which axioms, what they say, and what the tables say.
ERRATA = [
    ("owl_rdfsext_range", "ip(C)", "ic(C)"),
    ("owl_bool_complementof_class", "Z,C)=>", "Z,C)<=>"),
    ("owl_char_irreflexive", "IrreflexiveReflexiveProperty", "IrreflexiveProperty"),
    ("owl_prop_.*cardinality_ext", "uri_xml_", "uri_xsd_"),
    ("owl_restrict_(max|exact).*_002", "Y3=Y1|", "Y2=Y1|Y3=Y1|"),
    ("owl_restrict_(max|exact).*_003", "Y4=Y1|", "Y2=Y1|Y3=Y1|Y3=Y2|Y4=Y1|"),
]

# Constants that do not keep an axiom from being relevant.
COMMON = {"uri_rdf_nil", "uri_xsd_nonNegativeInteger", "uri_owl_Restriction", "uri_rdf_List", "uri_rdf_first"}
COMMON |= {"uri_rdf_rest", "uri_owl_NegativePropertyAssertion"}

# Axioms that follow from others or only assert that something exists, and that slow the search.
IDLE = re.compile(r"rdfs_sub(class|property)of_(trans|reflex|main)|rdfs_(domain|range)_main|.*_fi(_\d+)?")

# How many clauses a subformula may give before E names it: first E's default. The names can hide an easy proof that
# takes one long equivalence to another, as from a disjoint union to a union.
CLAUSES_BEFORE_NAMING = (24, 100)


def disjoint_union(length: int) -> str:
    """Table 5.9. The published axioms make the class hold what is in exactly one part, and let the parts overlap."""
    parts, triples = sequence("?list", length)
    facts = [f"ic({part})" for part in ["C", *parts]]
    facts.append(f"(! [X] : (icext(C,X) <=> ({' | '.join(f'icext({part},X)' for part in parts)})))")
    facts += [f"(! [X] : ~ (icext({a},X) & icext({b},X)))" for a, b in itertools.combinations(parts, 2)]
    formula = f"({both(triples)} => (iext(uri_owl_disjointUnionOf,C,V_list) <=> {both(facts)}))"
    variables = ",".join(sorted(set(re.findall(r"V_\w+", formula))))
    return f"! [C,{variables}] : {formula}"


def read_axioms(path: Path) -> dict[str, str]:
    text = re.sub(r"%.*|\s", "", path.read_text(encoding="utf-8"))
    axioms: dict[str, str] = dict(re.findall(r"fof\((\w+),axiom,(.*?)\)\.", text))
    for pattern, wrong, right in ERRATA:
        names = [name for name in axioms if re.fullmatch(pattern, name)]
        if not names or any(wrong not in axioms[name] for name in names):
            raise ValueError(f"{path}: the erratum for {pattern} does not apply")
        axioms |= {name: axioms[name].replace(wrong, right) for name in names}
    return axioms | {f"owl_eqdis_disjointunionof_00{length}": disjoint_union(length) for length in (1, 2, 3)}


def constants(formula: str) -> set[str]:
    return set(re.findall(r"\b(?:uri|dat)_\w+", formula))


def relevant(axioms: dict[str, str], conjecture: Conjecture, widely: bool) -> list[str]:
    """The axioms that name only what the conjecture does; `widely`, also those about parts and datatypes."""
    known = constants(conjecture.formula) | COMMON
    if "uri_owl_distinctMembers" in known:
        known.add("uri_owl_AllDifferent")
    cells = conjecture.formula.count("uri_rdf_first")
    if widely:
        known |= {"uri_rdf_type", "uri_rdfs_Class", "uri_rdfs_Literal", "uri_rdfs_Datatype", "uri_owl_DatatypeProperty"}
    chosen = []
    for name, formula in axioms.items():
        links = formula.count("uri_rdf_first") if re.search(r"_00\d$", name) else 0
        fits = links == 0 or links == (conjecture.length or cells) or (conjecture.length == 0 < links <= cells)
        is_about_parts = not constants(formula) and not name.startswith("simple_")
        if fits and constants(formula) <= known and not IDLE.fullmatch(name) and (widely or not is_about_parts):
            chosen.append(f"fof({name},axiom,{formula}).")
    return chosen


def is_proved(conjecture: Conjecture, axioms: dict[str, str], seconds: int) -> bool:
    goal = f"fof(rule,conjecture,{conjecture.formula})."
    problems = ["\n".join([*relevant(axioms, conjecture, widely), goal]) for widely in (False, True)]
    marks = [CACHE / hashlib.sha256(problem.encode()).hexdigest() for problem in problems]
    if any(mark.exists() for mark in marks):
        return True
    attempts = itertools.product(sorted({1, seconds}), CLAUSES_BEFORE_NAMING, zip(problems, marks))
    for limit, clauses, (problem, mark) in attempts:
        command = ["nice", "-n", "19", "eprover", "--auto", "--silent", "--proof-object", f"--cpu-limit={limit}"]
        command.append(f"--definitional-cnf={clauses}")
        result = subprocess.run(command, input=problem, capture_output=True, text=True, check=False)
        status = re.search(r"SZS status (\w+)", result.stdout)
        if status is None or status[1] == "ContradictoryAxioms":
            raise ValueError(f"eprover failed on {conjecture.case}: {status[1] if status else result.stderr.strip()}")
        if status[1] == "Theorem":
            mark.touch()
            return True
    return False


def fault(rule: Rule, helpers: dict[str, Helper], axioms: dict[str, str], seconds: int) -> str | None:
    """Why the rule is not proved."""
    try:
        cases = list(conjectures(rule, helpers))
    except NoMeaning as helper:
        return f"the helper {helper} has no `Means:`"
    if not cases:
        return "no numbers up to 2 pass its tests"
    return next((f"no proof of {case.case}" for case in cases if not is_proved(case, axioms, seconds)), None)


def main() -> int:
    cli = argparse.ArgumentParser(description=__doc__)
    cli.add_argument("files", nargs="*", type=Path, help="rule files; by default all of rules/full")
    cli.add_argument("--match", default="", metavar="REGEX", help="only the rules whose name matches")
    cli.add_argument("--seconds", type=int, default=10, help="CPU time for each attempt")
    cli.add_argument("--axioms", type=Path, default=SHARED / "specs" / "owl2-full-axioms.tptp")
    options = cli.parse_args()
    if shutil.which("eprover") is None:
        raise ValueError("eprover is not installed; Debian's package of that name has it")
    CACHE.mkdir(parents=True, exist_ok=True)
    axioms = read_axioms(options.axioms)
    built_in = rule_syntax.read(sorted((ROOT / "rules" / "full").glob("*.rules")))
    program = rule_syntax.read(options.files) if options.files else built_in
    helpers = built_in.helpers | program.helpers

    for control in rule_syntax.read([ROOT / "scripts" / "false.rules"]).rules:
        if fault(control, helpers, axioms, 1) is None:
            raise ValueError(f"the false rule {control.name} was proved, so no proof can be trusted")

    rules = [rule for rule in program.rules if re.search(options.match, rule.name)]
    argued = [rule for rule in rules if "Argument:" in rule.comment]
    failed = 0
    for rule in rules:
        if rule not in argued and (reason := fault(rule, helpers, axioms, options.seconds)):
            failed += 1
            print(f"{rule.name}: {reason}", flush=True)
    print(f"{len(rules) - len(argued) - failed} rules proved, {len(argued)} argued, {failed} neither")
    return int(failed > 0 or not rules)


if __name__ == "__main__":
    try:
        sys.exit(main())
    except (OSError, ValueError) as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2)
