"""The exported autograder, run as Gradescope runs it."""

import json
import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from frictions.course.websites.autograder import main
from tests.course.helpers import TAX, frictions, hand_in

SECRET = "open sesame"
SLIP = {"q1-answer": "seller = buyer = (intercept + tax) / 2"}


@pytest.fixture(scope="module")
def exported(tmp_path_factory):
    root = tmp_path_factory.mktemp("gradescope")
    (root / "roster.csv").write_text("SID,Email\nada,ada@example.org\n,bob@example.org\n")
    command = ["gradescope", TAX, "--roster", root / "roster.csv", "--out", root / "tax.zip"]
    assert frictions(*command, "--secret", SECRET, "--late-penalty", 10) == 0
    assert frictions(*command) == 2  # It does not overwrite.
    with zipfile.ZipFile(root / "tax.zip") as archive:
        archive.extractall(root / "source")
    return root


@pytest.fixture
def root(exported, tmp_path):
    shutil.copytree(exported / "source", tmp_path / "source")
    shutil.copy(tmp_path / "source/run_autograder", tmp_path)
    hand_in(tmp_path, "submission", SLIP, owner="ada", secret=SECRET)
    return tmp_path


def report(root):
    return json.loads((root / "results/results.json").read_text())


def run_script(root, python):
    path = f"{python}{os.pathsep}{os.environ['PATH']}"
    subprocess.run(["bash", root / "run_autograder"], env=os.environ | {"PATH": path}, check=True)


def test_the_script_gives_scores_and_hints_without_otter(root, monkeypatch):
    (root / "absent").mkdir()
    for name in ("otter", "nbformat", "jupytext", "ipykernel"):
        (root / f"absent/{name}.py").write_text("raise ImportError")
    monkeypatch.setenv("PYTHONPATH", str(root / "absent"))
    run_script(root, Path(sys.executable).parent)
    tests = report(root)["tests"]
    assert [(test["score"], test["max_score"]) for test in tests] == [(1, 2), (3, 3)]
    assert {test["visibility"] for test in tests} == {"after_published"}
    assert "Buyers pay that." in tests[0]["output"]


def test_a_grader_that_is_killed_leaves_results_and_no_zero(root):
    (root / "bin").mkdir()
    (root / "bin/python3").write_text("#!/bin/sh\nexit 137\n")
    (root / "bin/python3").chmod(0o755)
    run_script(root, root / "bin")
    assert "score" not in json.dumps(report(root))
    assert "was stopped" in report(root)["output"]


@pytest.mark.parametrize(
    ("emails", "day", "total", "output"),
    [
        (["Bob@example.org"], 1, 3, "another id"),
        (["bob@example.org", "ada@example.org"], 3, 2, "Days late: 2"),
        (["cy@example.org"], 1, None, "not on the roster"),
    ],
)
def test_gradescope_and_not_the_notebook_says_who_submitted(root, emails, day, total, output):
    metadata = {
        "users": [{"email": email, "sid": None} for email in emails],
        "created_at": f"2026-10-0{day}T09:00:00.000000-07:00",
        "assignment": {"due_date": "2026-10-01T17:00:00.000000-07:00"},
    }
    (root / "submission_metadata.json").write_text(json.dumps(metadata))
    main(root)
    assert report(root).get("score") == total
    assert output in report(root)["output"]


@pytest.mark.parametrize("damaged", ["submission/tax.ipynb", "source/course.json"])
def test_a_damaged_file_leaves_results_and_no_zero(root, damaged):
    (root / "submission_metadata.json").write_text('{"users": [{"sid": "ada"}]}')
    (root / damaged).write_text("{")
    main(root)
    assert report(root)["output"].startswith("Not graded")
    assert "score" not in report(root)


@pytest.mark.slow
def test_otter_can_still_rehearse_the_zip(exported, root):
    otter = pytest.importorskip("otter.run")
    (root / "results").mkdir()
    path, zipped = str(root / "submission/tax.ipynb"), str(exported / "tax.zip")
    otter.main(path, autograder=zipped, output_dir=str(root / "results"))
    assert report(root)["score"] == 4


def test_the_zip_installs_the_package_and_omits_the_secret(exported, tmp_path):
    source = exported / "source"
    [wheel] = source.glob("*.whl")
    wanted = (source / "requirements.txt").read_text().split()
    assert wheel.name in (source / "setup.sh").read_text()
    assert not any("otter" in need for need in wanted)
    assert any(need.startswith("psutil==") for need in wanted)
    assert SECRET not in (source / "course.json").read_text()
    install = [
        "install",
        "--quiet",
        "--no-deps",
        "--no-index",
        "--no-compile",
        "--target",
        tmp_path,
    ]
    subprocess.run([sys.executable, "-m", "pip", *install, wheel], check=True)
    code = "import frictions.course.grading.worker as module; print(module.__file__)"
    found = subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, text=True)
    assert found.startswith(str(tmp_path))
