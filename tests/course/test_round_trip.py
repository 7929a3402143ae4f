"""An invented class of 40, from each website's export to its upload file."""

import csv
import io
import json
import zipfile
from pathlib import Path

import nbformat
import pytest

from tests.course.helpers import TAX, frictions, table
from tests.course.websites import SITES, Canvas, Person, worked, zipped

CLASS = [Person(number) for number in range(1, 41)]
# Everyone else has 5 for code and 4 for their written answer.
TOTALS = {1: "8", 2: "9", 3: "8", 4: "", 5: "7", 6: "5"}


def cells(path, site):
    text = Path(path).read_bytes().decode(site.encoding)
    return list(csv.reader(io.StringIO(text, newline=""), delimiter=site.separator))


@pytest.mark.parametrize("site", SITES, ids=lambda site: type(site).__name__)
@pytest.mark.slow
def test_two_commands_and_one_sheet(site, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("FRICTIONS_SECRET", "blue kettle")
    Path("export.csv").write_bytes(site.export(CLASS))
    assert frictions("assign", TAX, "--roster", "export.csv", "--out", "tax.ipynb") == 0

    files = {site.name(p): worked("tax.ipynb", site.typed(p)) for p in CLASS}
    slips, again, late, absent, copier, silent = CLASS[:6]
    wrong = "seller = buyer = (intercept + tax) / 2"
    files[site.name(slips)] = worked("tax.ipynb", site.typed(slips), q1=wrong)
    files[site.name(again, "tax-1.ipynb", attempt=1)] = files[site.name(again)]
    files[site.name(again)] = worked("tax.ipynb", site.typed(again), q3="")
    files[site.name(late, late=True)] = files.pop(site.name(late))
    del files[site.name(absent)]
    files[site.name(copier)] = files[site.name(CLASS[-1])]
    files[site.name(silent)] = worked("tax.ipynb", site.typed(silent), q2="")
    files[site.name(Person(99))] = worked("tax.ipynb", "visitor")
    zipped("download.zip", files)

    command = ["grade", TAX, "download.zip", "--roster", "export.csv", "--out", "tax.csv"]
    command += ["--upload", "upload.csv", "--column", site.column[:3], "--jobs", 1]
    assert frictions(*command, "--late-penalty", 10, "--due", "2026-10-01 17:00") == 0
    assert "provisional" in capsys.readouterr().err
    sheet = Path("tax-written.csv")
    sheet.write_text(sheet.read_text("utf-8").replace(",,,Both.", ",4,<Good>,Both."), "utf-8")
    assert frictions(*command) == 0
    printed = capsys.readouterr()
    assert "39 unchanged" in printed.out
    assert "provisional" not in printed.err
    assert "visitor" in printed.err

    before, after = cells("export.csv", site), cells("upload.csv", site)
    column = before[0].index(site.column)
    comment = before[0].index(site.feedback) if site.feedback else column
    marks = {}
    for old, new in zip(before, after, strict=True):
        person = next((p for p in CLASS if site.id(p) in old), None)
        if person:
            marks[person.number], feedback = new[column], new[comment]
            new[column] = new[comment] = ""
            if site.feedback and person == slips:
                assert "Buyers pay that." in feedback
                assert "&lt;Good&gt;" in feedback
        assert new == old
    assert marks == {p.number: TOTALS.get(p.number, "9") for p in CLASS}

    rows = {row["id"]: row for row in table(Path("tax.csv"))}
    assert f"another id ({site.typed(CLASS[-1])})" in rows[site.id(copier)]["note"]
    assert {name for name, row in rows.items() if row["note"].startswith("Unmatched")} == {
        name for name, row in rows.items() if not row["score"]
    } - {site.id(absent)}
    assert len(rows) == 41
    assert "Days late: 1" in Path(f"tax-feedback/{site.id(late)}.txt").read_text()
    if isinstance(site, Canvas):
        with zipfile.ZipFile("upload-feedback.zip") as archive:
            assert len(archive.namelist()) == 39
            assert set(archive.namelist()) < set(files)
            returned = json.loads(archive.read(site.name(slips)))
        nbformat.validate(returned)
        assert "Buyers pay that." in "".join(returned["cells"][0]["source"])
