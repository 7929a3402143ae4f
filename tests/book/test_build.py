"""The build itself, on a book of one small chapter with the real configuration."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import yaml
from sphinx.builders import Builder

from tests.book.contents import ROOT
from tools import forks, pdf
from tools.book.parallel import can_take_over

pytestmark = pytest.mark.slow

CHAPTER = """---
jupytext: {text_representation: {extension: .md, format_name: myst}}
kernelspec: {display_name: Python 3, language: python, name: python3}
---
# A chapter

```{code-cell} ipython3
from library import answer;
```

The answer is {eval}`answer`.
"""


def build(book, library, address="", builder="html", **variables):
    settings = yaml.safe_load((ROOT / "_config.yml").read_text())
    settings["repository"]["url"] = address
    settings["sphinx"]["local_extensions"] = {"tools.book": str(ROOT)}
    styles = settings["sphinx"]["config"]["latex_additional_files"]
    styles[:] = [str(ROOT / style) for style in styles]
    (book / "_config.yml").write_text(yaml.safe_dump(settings))
    (book / "library.py").write_text(library)
    tools = Path(sys.executable).parent
    environment = {"PYTHONPATH": str(book), "PATH": f"{tools}{os.pathsep}{os.environ['PATH']}"}
    environment |= {"FRICTIONS_REPOSITORY": "", "FRICTIONS_SITE": "", "FRICTIONS_REQUIRE_DATA": ""}
    environment |= variables
    command = [tools / "jupyter-book", "build", book, "--all", "-W", "--keep-going"]
    command += ["--builder", builder]
    return subprocess.run(command, env=os.environ | environment, capture_output=True, text=True)


@pytest.fixture
def book(tmp_path):
    for folder in ("_static", "bibliography"):
        shutil.copytree(ROOT / "chapters" / folder, tmp_path / "chapters" / folder)
    (tmp_path / "chapters" / "one.md").write_text(CHAPTER)
    (tmp_path / "_toc.yml").write_text("format: jb-book\nroot: chapters/one\n")
    return tmp_path


def test_a_rebuild_follows_the_library_and_the_repository_setting(book):
    page = book / "_build" / "html" / "chapters" / "one.html"
    assert build(book, "answer = 1").returncode == 0
    assert "The answer is 1." in page.read_text()
    assert "mybinder" not in page.read_text()

    assert build(book, "answer = -22", "https://github.com/example/course").returncode == 0
    assert "The answer is −22." in page.read_text()
    assert "gh/example/course/notebooks?urlpath=lab/tree/chapters/one.ipynb" in page.read_text()
    assert "github/example/course/blob/notebooks/chapters/one.ipynb" in page.read_text()
    notebook = (book / "_build/html/_sources/chapters/one.ipynb").read_text()
    assert "The answer is −22." in notebook
    assert "https://example.github.io/course/frictions-" in notebook


def test_a_case_study_without_its_data_is_a_short_page_unless_the_data_are_required(book):
    study = CHAPTER.replace("---\n# A", "case_study: buses\n---\n(one)=\n# A")
    (book / "chapters" / "one.md").write_text(study + "\n(start-data)=\n## Elsewhere\n")
    (book / "chapters" / "two.md").write_text("(start-data)=\n# Data\n\nSee {ref}`one`.\n")
    (book / "_toc.yml").write_text(
        "format: jb-book\nroot: chapters/two\nchapters: [{file: chapters/one}]"
    )
    nowhere = str(book / "nowhere")
    assert build(book, "1 / 0", FRICTIONS_DATA=nowhere).returncode == 0
    assert "frictions fetch buses" in (book / "_build/html/chapters/one.html").read_text().replace(
        '</span> <span class="pre">', " "
    )
    named = subprocess.check_output(
        [sys.executable, "-m", "tools.book.case_studies"],
        cwd=book,
        env=os.environ | {"FRICTIONS_DATA": nowhere, "PYTHONPATH": str(ROOT)},
        text=True,
    )
    assert "one.md (needs buses)" in named
    refused = build(book, "", FRICTIONS_DATA=nowhere, FRICTIONS_REQUIRE_DATA="1")
    assert refused.returncode != 0
    assert "frictions fetch buses" in refused.stdout + refused.stderr


@pytest.mark.parametrize("fault", ["1 / 0", "import warnings; warnings.warn('careful')"])
def test_a_failing_cell_or_a_warning_fails_the_build(book, fault):
    result = build(book, f"answer = 1\n{fault}")
    assert result.returncode != 0
    assert "one.md" in result.stdout + result.stderr


def test_a_warning_while_reading_a_page_fails_the_build(book):
    (book / "chapters" / "one.md").write_text("# A chapter\n\n```{no-such-directive}\n```\n")
    result = build(book, "")
    assert result.returncode != 0
    assert "no-such-directive" in result.stdout + result.stderr


def test_pages_are_read_side_by_side_only_while_sphinx_is_as_we_know_it():
    class Changed:
        def _read_serial(self, docnames, jobs): ...
        def read_doc(self, docname): ...

    assert can_take_over(Builder.__new__(Builder))
    assert not can_take_over(Changed())
    assert not can_take_over(object())


@pytest.mark.skipif(forks.workers() == 1, reason="pages are read one after another here")
def test_kernels_side_by_side_need_no_ports_and_leave_no_sockets(book):
    library = "from ipykernel.kernelapp import IPKernelApp as Kernel\n"
    library += "answer = f'{Kernel.instance().transport} at {Kernel.instance().ip}'"
    assert build(book, library).returncode == 0
    page = (book / "_build/html/chapters/one.html").read_text()
    (sockets,) = map(Path, re.findall(r"The answer is ipc at (\S+)\.<", page))
    assert sockets.is_absolute()
    assert not list(sockets.parent.glob(f"{sockets.name}*"))


def test_pdf_names_the_missing_packages(monkeypatch, capsys):
    monkeypatch.setenv("PATH", "")
    assert pdf.main() == 1
    assert "apt-get install texlive-xetex latexmk" in capsys.readouterr().err


EXERCISE = """
```{code-cell} ipython3
import frictions
frictions.slider(lambda a, ax: ax.plot([0, a]), [1, 2], label="Slope", alt="A line.", start=1)
```

```{prf:theorem}
:label: truth
It holds.
```

```{exercise}
:label: first
Add one.
```

```{solution} first
It is two.
```

| Command | Does |
|---|---|
| `make notebooks` | WORDS |
| | Nothing |
""".replace("WORDS", "a word " * 40)


def test_the_pdf_has_what_the_site_shows_by_folds_links_and_sliders(book):
    (book / "chapters" / "one.md").write_text(CHAPTER.replace("A chapter", "Rust's") + EXERCISE)
    (book / "chapters" / "two.md").write_text("# Later\n\nRecall {numref}`first`.\n")
    (book / "index.md").write_text("# The book\n")
    (book / "_toc.yml").write_text(
        "format: jb-book\nroot: index\noptions: {numbered: true}\n"
        "chapters: [{file: chapters/one}, {file: chapters/two}]"
    )
    result = build(book, "answer = 1", builder="latex")
    assert result.returncode == 0, result.stdout + result.stderr
    tex = (book / "_build" / "latex" / "markets-with-frictions.tex").read_text()
    assert "Slope: 2." in tex
    assert "Theorem 1.1" in tex
    assert r"\hyperref[exercise:first]{Exercise 1.1}" in tex
    assert r"\label{exercise:first}" in tex
    order = ["Add one.", r"\pageref{sol:0}", "Recall", r"\label{sol:0}", "It is two."]
    assert sorted(order, key=tex.index) == order
    command, whole = map(int, re.search(r"\\X\{(\d+)\}\{(\d+)\}", tex).groups())
    assert 0.14 < command / whole < 0.3  # room for its longest word, and not half of the page
