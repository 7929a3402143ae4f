"""Measurements that need a process of their own: peak memory and the first call."""

import json
import os
import resource
import subprocess
import sys
import tempfile
import time
from importlib import import_module
from pathlib import Path
from statistics import median
from typing import Any

from benchmarks.harness import Scale, seconds
from frictions.core.compiled import running

ROOT = Path(__file__).parent.parent


def scale(model: str, index: int, task: Scale) -> dict[str, Any]:
    """Time and memory at the usual size and at ten times that."""
    usual, large = (
        json.loads(_python(["-m", "benchmarks.processes", model, str(index), str(size)]))
        for size in (task.size, 10 * task.size)
    )
    used = large["growth" if task.beyond_imports else "peak"]
    return {
        "task": task.task,
        "size": f"{task.size:,} {task.unit}",
        "ms": 1000 * usual["seconds"],
        "ms_10x": 1000 * large["seconds"],
        "peak_mb_10x": large["peak"],
        "growth_mb_10x": large["growth"],
        "limit_mb": task.memory_limit,
        "limit_on_growth": task.beyond_imports,
        "fits": task.memory_limit is None or used <= task.memory_limit,
    }


def first_call(code: str) -> dict[str, float]:
    """Wall seconds for `code` in a new process: the very first time, and once it is compiled.

    The peer is a process that only imports the libraries which any such program needs.
    """

    def wall(program: str) -> float:
        start = time.perf_counter()
        _python(["-c", program], NUMBA_CACHE_DIR=cache)
        return time.perf_counter() - start

    with tempfile.TemporaryDirectory() as cache:
        runs = [wall(code) for _ in range(4)]
        imports = median(wall("import numpy, pandas, scipy.optimize") for _ in range(3))
    return {"very_first_s": runs[0], "later_s": median(runs[1:]), "imports_s": imports}


def import_seconds() -> float:
    """Wall seconds for ``import frictions`` in a new process."""
    code = "from time import perf_counter as t; s = t(); import frictions; print(t() - s)"
    return median(float(_python(["-c", code])) for _ in range(5))


def _python(arguments: list[str], **environment: str) -> str:
    return subprocess.check_output(
        [sys.executable, *arguments], cwd=ROOT, env=os.environ | environment, text=True
    )


def peak_mb() -> float:
    """The most memory that this process has held."""
    # On Linux, getrusage also counts the memory of the process that started this one.
    if (status := Path("/proc/self/status")).exists():
        return int(status.read_text().split("VmHWM:")[1].split()[0]) / 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024**2


@running("compiled")
def _measure(model: str, index: int, size: int) -> dict[str, float]:
    task = import_module(f"benchmarks.{model}").SCALES[index]
    task.prepare(task.size)()  # loads libraries and compiled code
    imports = peak_mb()
    call = task.prepare(size)
    elapsed = min(seconds(call) for _ in range(2))
    return {"seconds": elapsed, "peak": peak_mb(), "growth": peak_mb() - imports}


if __name__ == "__main__":
    print(json.dumps(_measure(sys.argv[1], int(sys.argv[2]), int(sys.argv[3]))))
