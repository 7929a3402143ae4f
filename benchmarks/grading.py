"""``frictions grade`` against ``otter run`` on each notebook: ``python -m benchmarks.grading [N]``.

Both grade the plates set, whole commands included; one notebook in four is blank and the rest are
solved. Otter gets a plain autograder of its own with the same checks, and each student's expected
values for free, while our time includes running the key to find them. Otter starts afresh for each
notebook, so it grades only the first 20, and its time is scaled up to the whole class.
"""

import csv
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import cloudpickle
from joblib import cpu_count
from otter import generate

from frictions.course.sets.assign import assign
from frictions.course.sets.key import solve
from frictions.course.sets.personal import own_numbers
from frictions.course.sets.source import ProblemSet, read

SET = Path(__file__).parent.parent / "exercises" / "plates.md"
_BY_OTTER = 20
_HEAD = """\
import os, pickle
from otter.test_files import test_case
OK_FORMAT = False
name, points = {name!r}, {points!r}
with open(os.environ["EXPECTED"], "rb") as file:
    checks = pickle.load(file)[name]
"""
_CASE = """
@test_case(hidden=True)
def check_{n}(env):
    assert not checks[{n}].fault(checks[{n}].ask(env))
"""


def measure(submissions: int = 100) -> dict[str, Any]:
    """Seconds on the clock and of processor time for each way of grading, and their ratios.

    ``ours`` uses every core and ``one_job`` one. ``agrees`` says whether all the scores match.
    """
    problems, students = read(SET), [f"s{number:03}" for number in range(submissions)]
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        assign(problems, students[3::4], folder / "work")
        assign(problems, sorted({*students} - {*students[3::4]}), folder / "work", solved=True)
        _prepare_otter(problems, sample := students[:_BY_OTTER], folder)
        ours = _timed(lambda: _ours(folder, cpu_count(), "ours.csv"))
        one_job = _timed(lambda: _ours(folder, 1, "one-job.csv"))
        otter = _timed(lambda: [_otter(folder, student) for student in sample])
    for clock in ("seconds", "cpu"):
        otter[clock] *= submissions / len(sample)
    agrees = ours["scores"] == one_job["scores"] and ours["scores"][:_BY_OTTER] == otter["scores"]
    return {
        "submissions": submissions,
        "cores": cpu_count(),
        "ours_seconds": ours["seconds"],
        "one_job_seconds": one_job["seconds"],
        "otter_seconds": otter["seconds"],
        "ours_cpu_seconds": ours["cpu"],
        "otter_cpu_seconds": otter["cpu"],
        "ratio": otter["seconds"] / ours["seconds"],
        "one_job_ratio": otter["seconds"] / one_job["seconds"],
        "agrees": agrees and any(ours["scores"]),
    }


def _timed(grade: Callable[[], list[float]]) -> dict[str, Any]:
    start, before = time.perf_counter(), os.times()
    scores = grade()
    cpu = sum(os.times()[2:4]) - sum(before[2:4])  # of child processes
    return {"scores": scores, "seconds": time.perf_counter() - start, "cpu": cpu}


def _run(folder: Path, *command: object, **variables: str) -> None:
    arguments = [sys.executable, "-m", *map(str, command)]
    environment = os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"} | variables
    subprocess.run(arguments, cwd=folder, env=environment, capture_output=True, check=True)


def _ours(folder: Path, jobs: int, out: str) -> list[float]:
    _run(folder, "frictions", "grade", SET, "work", "--out", out, "--jobs", jobs, "--secret=")
    with (folder / out).open(encoding="utf-8") as file:
        return [float(row["score"]) for row in csv.DictReader(file)]


def _otter(folder: Path, student: str) -> float:
    notebook, expected = f"work/{student}/{SET.stem}.ipynb", str(folder / f"{student}.pickle")
    _run(folder, "otter", "run", "--autograder", "autograder.zip", notebook, EXPECTED=expected)
    tests = json.loads((folder / "results.json").read_text())["tests"]
    return round(sum(test.get("score", 0) for test in tests), 2)


def _prepare_otter(problems: ProblemSet, students: list[str], folder: Path) -> None:
    for student in students:
        checks = solve(problems, own_numbers(problems, student)).hidden
        (folder / f"{student}.pickle").write_bytes(cloudpickle.dumps(checks))
    for question in problems.coded:
        cases = "".join(_CASE.format(n=n) for n in range(len(checks[question.name])))
        head = _HEAD.format(name=question.name, points=question.points)
        (folder / "tests").mkdir(exist_ok=True)
        (folder / "tests" / f"{question.name}.py").write_text(head + cases)
    generate.main(
        tests_dir=str(folder / "tests"),
        output_path=str(folder / "autograder.zip"),
        no_config=True,
        no_requirements=True,
        no_environment=True,
    )


if __name__ == "__main__":
    result = measure(*map(int, sys.argv[1:2]))
    print(json.dumps(result, indent=1))
    sys.exit(not result["agrees"])
