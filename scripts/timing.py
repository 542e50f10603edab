"""Times whole processes."""

import os
import statistics
import subprocess
import sys
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

Command = Sequence[str | Path]


@dataclass
class Cost:
    seconds: float
    user_seconds: float
    megabytes: float


def cost(command: Command, statuses: Sequence[int] = (0,)) -> Cost:
    start = time.perf_counter()
    child = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    seconds = time.perf_counter() - start
    child.returncode = os.waitstatus_to_exitcode(status)
    if child.returncode not in statuses:
        sys.exit(f"status {child.returncode}: {' '.join(map(str, command))}")
    return Cost(seconds, usage.ru_utime, usage.ru_maxrss / 1024)


def in_turns(commands: Sequence[Command], runs: int, statuses: Sequence[int] = (0,)) -> list[Cost]:
    """The median cost of each command. They take turns, so that a noisy machine slows them alike."""
    turns = [[cost(command, statuses) for command in commands] for _ in range(runs)]
    return [
        Cost(
            statistics.median(one.seconds for one in costs),
            statistics.median(one.user_seconds for one in costs),
            statistics.median(one.megabytes for one in costs),
        )
        for costs in zip(*turns)
    ]
