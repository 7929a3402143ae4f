"""The cache of compiled code, across processes."""

import os
import subprocess
import sys

HELPER = """
from frictions.core.compiled import kernel
@kernel
def shift(x):
    return x + {shift}
"""
CALLER = """
from frictions.core.compiled import kernel
from constants import SCALE
from helper import shift
@kernel
def outer(x):
    return SCALE * shift(x)
"""


def run(folder, **environment):
    code = (
        "from caller import outer; print(outer(1), sum(outer.compiled.stats.cache_hits.values()))"
    )
    kept = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    environment = kept | {"PYTHONPATH": str(folder)} | environment
    return subprocess.check_output(
        [sys.executable, "-Bc", code], env=environment, text=True
    ).split()


def write(folder, shift, scale):
    (folder / "helper.py").write_text(HELPER.format(shift=shift))
    (folder / "constants.py").write_text(f"SCALE = {scale}")


def test_a_change_in_another_file_reaches_a_cached_caller(tmp_path):
    (tmp_path / "caller.py").write_text(CALLER)
    write(tmp_path, 1, 10)
    assert [run(tmp_path), run(tmp_path)] == [["20", "0"], ["20", "1"]]
    write(tmp_path, 2, 10)
    assert run(tmp_path) == ["30", "0"]
    write(tmp_path, 2, 100)
    assert run(tmp_path) == ["300", "0"]


def test_with_nowhere_to_write_the_code_runs_uncached(tmp_path):
    (tmp_path / "caller.py").write_text(CALLER)
    write(tmp_path, 1, 10)
    # Permissions do not stop the superuser, but a file where a folder should be does.
    (blocked := tmp_path / "__pycache__").touch()
    assert run(tmp_path, HOME=str(blocked), XDG_CACHE_HOME=str(blocked)) == ["20", "0"]
