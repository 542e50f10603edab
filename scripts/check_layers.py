#!/usr/bin/env python3
"""Hold the table of modules in docs/architecture.md to the imports in src.

Each module must use exactly what its row says, and only modules of earlier rows. Tests and comments do not count.
"""

import re
import sys
from pathlib import Path

from folders import ROOT

SOURCE = ROOT / "src"
# Small modules that any other may use.
COMMON = {"error", "limits", "stack", "verdict"}


def documented() -> dict[str, set[str]]:
    """What each module is said to use, in the order of the table."""
    page = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")
    table = page[page.index("| Module |") :].split("\n\n")[0]
    rows = [line.split("|") for line in table.splitlines()[2:]]
    return {cells[1].strip(" `"): set(re.findall(r"`(\w+)`", cells[3])) for cells in rows}


def product_code(file: Path) -> str:
    code = file.read_text(encoding="utf-8").split("#[cfg(test)]\nmod tests {")[0]
    return re.sub(r"(?m)^\s*//.*$", "", code)


def imported(module: str, modules: set[str]) -> set[str]:
    """The other modules that a module's code names by a path from the crate's root."""
    names: set[str] = set()
    for file in (SOURCE / module).rglob("*.rs"):
        if "tests" not in file.relative_to(SOURCE).parts:
            for path in re.findall(r"\bcrate::(\{[^;]*|\w+)", product_code(file)):
                names.update(re.findall(r"\w+", path))
    return (names & modules) - COMMON - {module}


def main() -> None:
    table = documented()
    modules = {folder.name for folder in SOURCE.iterdir() if folder.is_dir()}
    faults = [f"{module} has no row" for module in sorted(modules - set(table) - COMMON)]
    earlier: set[str] = set()
    for module, said in table.items():
        used = imported(module, modules)
        if used != said:
            faults.append(f"{module} uses {sorted(used)}, and its row says {sorted(said)}")
        if used - earlier:
            faults.append(f"{module} uses {sorted(used - earlier)}, which are below it")
        earlier.add(module)
    print("\n".join(faults) or f"the imports of all {len(table)} modules are as documented")
    sys.exit(bool(faults))


if __name__ == "__main__":
    main()
