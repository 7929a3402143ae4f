"""What a model's benchmark file is made of.

``benchmarks/<model>.py`` defines ``races()``, ``SCALES`` and ``FIRST_CALL``: the code, as text,
whose run in a new process is what a student first waits for.
"""

import time
from collections.abc import Callable
from dataclasses import dataclass
from statistics import median
from typing import Any

import numpy as np

from frictions.core.compiled import running

_ROUNDS = 3
_LEAST_SECONDS = 0.1
_LONG_SECONDS = 3.0  # a peer this slow is timed once


@dataclass(frozen=True, kw_only=True)
class Race:
    """Our code against a peer on one task. Both return numbers that must agree.

    `tolerance` bounds the largest gap, relative to the peer's largest absolute value.
    `target` is the least acceptable ratio of the peer's time to ours, and `goal` the hoped-for one.
    """

    task: str
    peer: str
    ours: Callable[[], Any]
    theirs: Callable[[], Any]
    tolerance: float
    target: float | None = None
    goal: float | None = None


@dataclass(frozen=True, kw_only=True)
class Scale:
    """A task measured at `size` and at ten times `size`, each in a process of its own.

    ``prepare(size)`` builds the input and returns the call to measure. `memory_limit`, in MB,
    applies to the larger size: to the whole process, or to its growth if `beyond_imports`.
    """

    task: str
    unit: str
    size: int
    prepare: Callable[[int], Callable[[], object]]
    memory_limit: float | None = None
    beyond_imports: bool = False


def seconds(call: Callable[[], object]) -> float:
    """Processor time per call, which other work on the machine disturbs less than wall time."""
    start, calls = time.process_time(), 0
    while (elapsed := time.process_time() - start) < _LEAST_SECONDS or not calls:
        call()
        calls += 1
    return elapsed / calls


@running("compiled")
def run(race: Race) -> dict[str, Any]:
    """Check agreement on a first call that also warms both sides, then time them in turn."""
    ours, theirs = np.asarray(race.ours(), float), np.asarray(race.theirs(), float)
    gap = float(np.abs(ours - theirs).max() / np.abs(theirs).max())
    rounds = [(seconds(race.ours), seconds(race.theirs))]
    if rounds[0][1] < _LONG_SECONDS:
        rounds += [(seconds(race.ours), seconds(race.theirs)) for _ in range(_ROUNDS - 1)]
    return {
        "task": race.task,
        "peer": race.peer,
        "ours_ms": 1000 * median(a for a, _ in rounds),
        "peer_ms": 1000 * median(b for _, b in rounds),
        "ratio": median(b / a for a, b in rounds),
        "target": race.target,
        "goal": race.goal,
        "gap": gap,
        "agrees": gap <= race.tolerance,
    }
