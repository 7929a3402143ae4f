"""The grader's handle on a supervisor process, and the running of one submission on it."""

import os
import pickle
import subprocess
import sys
import tempfile
from base64 import b64decode
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from threading import Lock
from typing import Any

from frictions.core.errors import InputError
from frictions.course.grading.jobs import AT_END, Checkpoint, KeyJob, Limits, NotebookJob, Outcome
from frictions.course.sets.key import Checks
from frictions.course.sets.personal import PRACTICE, own_numbers
from frictions.course.sets.source import ProblemSet

FORK = sys.platform == "linux"
RUNS = 3  # of one notebook, each without the steps that stopped the earlier ones
_KEY_LIMITS = Limits(seconds=900, megabytes=8000)
_THREADS = ("OMP", "OPENBLAS", "MKL", "NUMBA")


@dataclass
class Run:
    """What a notebook reported of each question at each moment, and what went wrong in it."""

    pickled_checks: bytes
    readings: dict[tuple[str, str], dict[str, Any]] = field(default_factory=dict)
    errors: dict[int, str] = field(default_factory=dict)
    stops: list[tuple[str, str]] = field(default_factory=list)
    as_released: "Run | None" = None  # the same notebook again; see ``earlier.py``

    @property
    def checks(self) -> Checks:
        # These come from the key's process. Nothing from a student's is ever unpickled.
        return pickle.loads(self.pickled_checks)


class Worker:
    """Runs submissions to one set, one at a time. It starts again if one brings it down."""

    def __init__(self, problems: ProblemSet) -> None:
        self._problems = problems
        self._scratch = tempfile.TemporaryDirectory(prefix="frictions-", ignore_cleanup_errors=True)
        self._lock, self._closed = Lock(), False
        self._process = self._start()

    def run(
        self,
        numbers: str,
        cells: dict[int, str],
        files: list[Path],
        limits: Limits,
        *,
        home: Path | None = None,
        checkpoints: dict[str, Checkpoint] | None = None,
        restored: tuple[str, ...] = (),
    ) -> Run:
        """Run the key on the student's numbers, and then the student's cells."""
        outcome = self._ask(KeyJob(self._problems, numbers, restored), _KEY_LIMITS)
        key = outcome.events[0] if outcome.events else {}
        if "checks" not in key:
            raise InputError(key.get("error", f"The key {outcome.stop}."))
        run = Run(b64decode(key["checks"]))
        job = NotebookJob(
            cells,
            key["probes"],
            [path.absolute() for path in files],
            home.absolute() if home else None,
            checkpoints or {},
            {question.name: question.ban for question in self._problems.coded},
            numbers,
            restored,
        )
        for _ in range(RUNS):
            outcome, step = self._ask(job, limits), ""
            for event in outcome.events:
                step = str(event.get("step", step))
                if isinstance(name := event.get("question"), str):
                    run.readings[name, str(event.get("moment"))] = event
                if isinstance(position := event.get("cell"), int):
                    run.errors[position] = str(event.get("error"))[:200]
            if not outcome.stop:
                break
            known = step in job.probes or step in (f"cell {n}" for n in job.cells)
            run.stops.append((step if known else "", outcome.stop))
            job = replace(
                job,
                # The cell keeps its place, since it may be a checkpoint.
                cells={n: "" if f"cell {n}" == step else code for n, code in job.cells.items()},
                probes={
                    q: p
                    for q, p in job.probes.items()
                    if q != step and (q, AT_END) not in run.readings
                },
            )
            if not known or not job.probes:
                break
        return run

    def close(self) -> None:
        """Stop, along with whatever is running. Any thread may call this."""
        with self._lock:
            self._closed = True
            self._stop()
        self._scratch.cleanup()

    def _ask(self, job: KeyJob | NotebookJob, limits: Limits) -> Outcome:
        try:
            self._send(self._process, (job, limits))
            assert self._process.stdout
            return pickle.load(self._process.stdout)
        except (EOFError, OSError, ValueError, pickle.UnpicklingError):
            with self._lock:
                if self._closed:
                    raise InterruptedError from None
                self._stop()
                self._process = self._start()
            return Outcome([], "crashed the process that was grading it")

    def _start(self) -> subprocess.Popen[bytes]:
        environment = {k: v for k, v in os.environ.items() if k != "FRICTIONS_SECRET"}
        environment |= {f"{library}_NUM_THREADS": "1" for library in _THREADS}
        environment |= {"MPLBACKEND": "Agg", "FRICTIONS_PROGRESS": "0", "LOKY_MAX_CPU_COUNT": "1"}
        environment |= dict.fromkeys(["FRICTIONS_SCRATCH", "IPYTHONDIR"], self._scratch.name)
        environment["PYTHONUTF8"] = "1"
        environment["FRICTIONS_COMPILE"] = "1"  # in the warm-up, and not in a student's time
        if paths := environment.get("PYTHONPATH"):  # The worker runs in another folder.
            environment["PYTHONPATH"] = os.pathsep.join(
                map(os.path.abspath, paths.split(os.pathsep))
            )
        module, mode = f"{__package__}.supervisor", "fork" if FORK else "spawn"
        process = subprocess.Popen(
            [sys.executable, "-P", "-m", module, mode, str(os.getpid())],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            cwd=self._scratch.name,
            env=environment,
            start_new_session=True,  # so that Ctrl-C reaches the grader alone
        )
        self._send(process, KeyJob(self._problems, own_numbers(self._problems, PRACTICE)))
        return process

    def _stop(self) -> None:
        process = self._process
        process.terminate()
        try:
            process.wait(timeout=15)
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()
        for pipe in filter(None, (process.stdin, process.stdout)):
            with suppress(OSError):
                pipe.close()

    @staticmethod
    def _send(process: subprocess.Popen[bytes], message: object) -> None:
        assert process.stdin
        pickle.dump(message, process.stdin)
        process.stdin.flush()
