"""What release 0.1.0 issued and stored still earns its marks.

``released.zip`` was written by that release. For each set it holds the set's file, a solved
notebook, and the numbers that the notebook's answers then came to. If a change to a model makes
this fail, work that was right when it was handed in would lose marks: see
``course/grading/earlier.py``.
"""

import json
import re
import zipfile
from importlib import import_module
from pathlib import Path

import pytest

from frictions import WINGS
from frictions.course.aliases import HOMES
from frictions.course.sets.personal import own_numbers, seal
from frictions.course.sets.source import read
from tests.course.helpers import ROOT, TAX, frictions, table

SECRET = "frozen"


@pytest.fixture(scope="module")
def released(tmp_path_factory):
    root = tmp_path_factory.mktemp("released")
    with zipfile.ZipFile(Path(__file__).with_name("released.zip")) as archive:
        archive.extractall(root)
    return root


@pytest.mark.parametrize("name", WINGS)
def test_a_set_keeps_its_parameters_and_questions(released, name):
    old, new = read(released / f"{name}.md"), read(ROOT / f"exercises/{name}.md")
    assert seal(old, SECRET) == seal(new, SECRET)
    assert own_numbers(old, "ada", SECRET) == own_numbers(new, "ada", SECRET)
    assert [(q.points, q.written) for q in old.questions] == [
        (q.points, q.written) for q in new.questions
    ]


@pytest.mark.parametrize("edition", ["old", "new"])
@pytest.mark.parametrize("name", WINGS)
@pytest.mark.slow
def test_right_answers_earn_full_marks(released, tmp_path, name, edition):
    """One student leaves their code in. The other types over it the numbers that 0.1.0 gave."""
    old, work = read(released / f"{name}.md"), tmp_path / "work"
    text = (released / f"{name}.ipynb").read_text(encoding="utf-8")
    coded, document = json.loads(text), json.loads(text)
    coded["metadata"]["frictions"]["id"] = "bob"
    next(cell for cell in coded["cells"] if cell["id"] == "parameters")["source"][3:] = [
        own_numbers(old, "bob", SECRET)
    ]
    typed = json.loads((released / f"{name}.json").read_text())
    for cell in document["cells"]:
        if cell["cell_type"] == "code" and cell["id"].endswith("-answer"):
            code = "".join(cell["source"])
            own = [a for a in typed if re.search(rf"(?m)^[\w, ]*\b{a}\b[\w, ]* =", code)]
            cell["source"] += [f"\n{answer} = {typed.pop(answer)}" for answer in own]
    assert typed == {}
    for student, notebook in [("ada", document), ("bob", coded)]:
        (work / student).mkdir(parents=True)
        (work / student / f"{name}.ipynb").write_text(json.dumps(notebook))
    source = (released if edition == "old" else ROOT / "exercises") / f"{name}.md"
    options = ["--out", tmp_path / "grades.csv", "--secret", SECRET, "--jobs", 1]
    assert frictions("grade", source, work, *options) == 0
    for row in table(tmp_path / "grades.csv"):
        feedback = (tmp_path / f"grades-feedback/{row['id']}.txt").read_text()
        assert (row["score"], row["note"]) == (f"{old.possible:g}", ""), feedback
    guides = [block.text for block, _ in old.blocks if block.kind == "written"]
    assert [row["answer"] for row in table(tmp_path / "grades-written.csv")][::2] == guides


def test_a_gradebook_and_its_marked_sheet_carry_on(released):
    folder = released / "class"
    assert frictions("term", folder / "grades.csv", "--out", folder / "term.csv") == 0
    assert [row["score"] for row in table(folder / "term.csv")] == ["100", "100"]
    assert frictions("grade", TAX, folder / "work", "--out", folder / "grades.csv") == 0
    rows = [(r["id"], r["score"], r["total"], r["unmarked"]) for r in table(folder / "grades.csv")]
    assert rows == [("0041", "5", "9.5", "0"), ("0042", "5", "5", "1")]
    assert not [*folder.rglob("*-earlier-*"), *folder.glob("*-written-2.csv")]


@pytest.mark.parametrize("path", HOMES)
def test_a_modules_short_path_imports(path):
    assert import_module(path) is import_module(HOMES[path])
