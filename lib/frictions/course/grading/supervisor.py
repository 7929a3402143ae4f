"""A worker's main loop: import and compile once, then give each job a fresh, limited process.

On Linux that process is a fork of this one, and starts warm. Forking is unsafe on macOS and absent
on Windows, so there it is a new interpreter.
"""

import ctypes
import gc
import json
import os
import pickle
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from typing import IO, Any, NoReturn

import psutil

from frictions.course.grading import attempt
from frictions.course.grading.jobs import KeyJob, Limits, NotebookJob, Outcome
from frictions.course.sets.key import solve

_OUT_OF_MEMORY = 99
_MOST_FILE_BYTES = 200_000_000
_PR_SET_PDEATHSIG, _PR_SET_CHILD_SUBREAPER = 1, 36


def serve(fork: bool) -> None:
    """Read a job to warm up on, then answer jobs until the grader closes the pipe."""
    pipes = _take_standard_streams()
    requests, replies = pipes
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))
    if sys.platform == "linux":
        # Orphans then come back to us, and not to init, however they have detached themselves.
        ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)
    grader = psutil.Process(int(sys.argv[2]))
    scratch = os.environ["FRICTIONS_SCRATCH"]
    try:
        _warm_up(pickle.load(requests), fork)
        while True:
            job, limits = pickle.load(requests)
            with tempfile.TemporaryDirectory(dir=scratch, ignore_cleanup_errors=True) as folder:
                pickle.dump(
                    _supervise(job, limits, folder, grader, pipes if fork else None), replies
                )
            replies.flush()
    except (EOFError, BrokenPipeError):
        pass
    finally:
        if _gone(grader):
            shutil.rmtree(scratch, ignore_errors=True)


def _gone(process: psutil.Process) -> bool:
    try:
        return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
    except psutil.Error:
        return True


def _warm_up(job: KeyJob, fork: bool) -> None:
    """Without forks this still fills the cache of compiled code, on no student's time."""
    with suppress(Exception):  # A faulty key is reported when it runs for a student.
        solve(job.problems, job.numbers)
    if fork:
        if pyplot := sys.modules.get("matplotlib.pyplot"):
            pyplot.close("all")
        attempt.shell().run_cell("pass")
        gc.collect()
        gc.freeze()  # or each fork's first collection would copy every page


def _supervise(
    job: KeyJob | NotebookJob,
    limits: Limits,
    folder: str,
    grader: psutil.Process,
    pipes: tuple[IO[bytes], ...] | None,
) -> Outcome:
    with tempfile.TemporaryFile() as log:
        if pipes is None:
            with tempfile.TemporaryFile() as order:
                pickle.dump((job, limits), order)
                order.seek(0)
                command = [sys.executable, "-P", "-m", __spec__.name, "once"]
                spawned = subprocess.Popen(
                    command, stdin=order, stdout=log, cwd=folder, start_new_session=True
                )
            pid = spawned.pid
        elif (pid := os.fork()) == 0:
            try:
                for pipe in pipes:
                    os.close(pipe.fileno())
                os.setsid()
                os.chdir(folder)
                _work(job, limits, log)
            finally:
                os._exit(1)
        family = {child := psutil.Process(pid)}
        try:
            stop = _watch(child, family, limits, grader)
        finally:
            _end(pid, family)
        log.seek(0)
        events = [event for line in log if (event := _event(line))]
    return Outcome(events, "" if {"done": True} in events else stop)


def _work(job: KeyJob | NotebookJob, limits: Limits, log: IO[bytes]) -> NoReturn:
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    if sys.platform == "linux":
        import resource

        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL, 0, 0, 0)
        data = psutil.Process().memory_info().data + int(limits.megabytes * 1e6)
        caps = {resource.RLIMIT_DATA: data, resource.RLIMIT_FSIZE: _MOST_FILE_BYTES}
        for kind, cap in (caps | {resource.RLIMIT_CORE: 0}).items():
            with suppress(ValueError, OverflowError):  # A lower limit is in force already.
                resource.setrlimit(kind, (cap, cap))
    try:
        attempt.perform(job, log)
    except MemoryError:
        os._exit(_OUT_OF_MEMORY)
    os._exit(0)  # without waiting for any threads that the notebook left


def _watch(
    child: psutil.Process, family: set[psutil.Process], limits: Limits, grader: psutil.Process
) -> str:
    """Wait for the child, adding its descendants to `family`, and say why it stopped."""
    deadline = time.monotonic() + limits.seconds
    allowed = psutil.Process().memory_info().rss + limits.megabytes * 1e6
    memory = f"ran out of memory (the limit is {limits.megabytes:g} MB)"
    while time.monotonic() < deadline:
        for _ in range(20):
            with suppress(psutil.TimeoutExpired):
                status = child.wait(timeout=0)
                return memory if status == _OUT_OF_MEMORY else "crashed or exited"
            time.sleep(0.005)
        if _gone(grader):
            sys.exit(1)
        family.update(psutil.Process().children(recursive=True))
        if sum(map(_resident, family)) > allowed and sum(map(_share, family)) > allowed:
            return memory
    return f"timed out after {limits.seconds:g} seconds"


def _resident(process: psutil.Process) -> int:
    try:
        return process.memory_info().rss
    except psutil.Error:
        return 0


def _share(process: psutil.Process) -> int:
    """Slower than `_resident`, but pages that a pool of forks has in common count only once."""
    try:
        memory = process.memory_full_info()
    except psutil.Error:
        return _resident(process)
    return getattr(memory, "pss", memory.uss)


def _end(pid: int, family: set[psutil.Process]) -> None:
    """Kill the job's process and everything that it started."""
    if sys.platform != "win32":
        with suppress(OSError):
            os.killpg(pid, signal.SIGKILL)
    for _ in range(100):
        family.update(psutil.Process().children(recursive=True))
        if not (alive := [process for process in family if process.is_running()]):
            return
        for process in alive:
            with suppress(psutil.Error):
                process.kill()
        psutil.wait_procs(alive, timeout=0.1)


def _event(line: bytes) -> dict[str, Any] | None:
    try:
        event = json.loads(line)
    except (ValueError, RecursionError):
        return None
    return event if isinstance(event, dict) else None


def _take_standard_streams() -> tuple[IO[bytes], IO[bytes]]:
    """Keep the pipes for ourselves. Notebooks read nothing, and print into nothing."""
    pipes = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    nothing = os.open(os.devnull, os.O_RDWR)
    for stream in (0, 1, 2):
        os.dup2(nothing, stream)
    return pipes


if __name__ == "__main__":
    if sys.argv[1] == "once":
        order, log = _take_standard_streams()
        job, limits = pickle.load(order)
        _work(job, limits, log)
    serve(fork=sys.argv[1] == "fork")
