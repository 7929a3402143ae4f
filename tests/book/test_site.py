"""The built site, read as files."""

import re
from collections import Counter
from functools import cache
from urllib.parse import unquote, urlsplit

import jupytext
import nbformat
import pytest
from bs4 import BeautifulSoup

from frictions import WINGS
from tests.book.contents import LECTURES, NOTEBOOKS, PAGES, SETS, source, was_run
from tools.book.case_studies import data_set
from tools.book.slides import deck_of
from tools.pages import glossary
from tools.publish.address import WHEEL

pytestmark = pytest.mark.slow


@cache
def parsed(path):
    return BeautifulSoup(path.read_text("utf-8"), "html.parser")


@cache
def anchors(path):
    return {element["id"] for element in parsed(path).select("[id]")}


def test_internal_links_resolve(site):
    broken = []
    for name in PAGES:
        page = site / f"{name}.html"
        for link in parsed(page).select("a[href]"):
            parts = urlsplit(link["href"])
            if parts.scheme:
                continue
            target = (page.parent / unquote(parts.path)).resolve() if parts.path else page
            if not target.exists() or (parts.fragment and parts.fragment not in anchors(target)):
                broken.append((name, link["href"]))
        # A reference to a missing theorem draws no warning from Sphinx.
        broken += [(name, code.text) for code in parsed(page).select(".xref.prf")]
    assert broken == []


def test_labels_are_unique():
    """Pages are read in separate processes, where Sphinx cannot see a label used twice."""
    pattern = r"^\((\S+)\)=$|^ *:?(?:label|name): (?!python3)([\w-]+)$|\$\$ *\((\S+)\)$"
    found = re.findall(pattern, "\n".join(map(source, PAGES)), re.MULTILINE)
    counts = Counter(map("".join, found))
    assert len(counts) > 200
    assert [label for label, count in counts.items() if count > 1] == []


@pytest.mark.parametrize("name", LECTURES)
def test_lecture_meets_the_standard(site, name):
    if not was_run(site, name):
        pytest.skip("built without its data")
    article = parsed(site / f"{name}.html").select_one(".bd-article")
    figures = article.select(".cell_output figure")
    assert len(figures) == len(re.findall(r"\bname: fig-", source(name))) >= 5
    for picture in article.select(".cell_output img"):
        assert picture.find_parent("figure").figcaption
        assert len(picture["alt"].split()) >= 5
    assert len(article.select("div.exercise")) == len(article.select("div.solution")) >= 4
    assert article.select("div.proof") or data_set(source(name))
    uncaptioned = [table for table in article.select("table") if not table.caption]
    assert [t.text[:60] for t in uncaptioned if not t.find_parent(class_="solution")] == []
    assert {"summary", "further-reading"} <= anchors(site / f"{name}.html")
    assert article.select("a[href*='glossary.html#term-']")
    assert not re.search(r"\bnan\b", " ".join(p.text for p in article.select("p")))


@pytest.mark.parametrize("model", WINGS)
def test_part_has_a_slider(model):
    assert any("frictions.slider(" in source(page) for page in LECTURES if f"/{model}/" in page)


@pytest.mark.parametrize("tool", [page for page in LECTURES if "/tools/" in page])
def test_tools_and_models_link_both_ways(tool):
    def links(page, other):
        return "{ref}`" + "-".join(other.split("/")[1:]) + "`" in source(page)

    models = [page for page in LECTURES if "/tools/" not in page]
    assert {m for m in models if links(m, tool)} == {m for m in models if links(tool, m)} != set()


def test_a_proof_does_not_open_with_a_list():
    """The word "Proof." is put before the first line, which would break the list."""
    opening = r"\{prf:proof\}.*\n(?::.*\n|\n)*1\. "
    assert [page for page in LECTURES if re.search(opening, source(page))] == []


def test_no_term_is_defined_twice():
    counts = Counter(term.casefold() for term, _ in glossary.entries())
    assert [term for term, count in counts.items() if count > 1] == []


def test_a_name_in_a_chapter_links_to_its_entry_and_that_to_its_source(site):
    chapter = site / "chapters/plates/prices.html"
    link = parsed(chapter).select_one(".highlight a[href$='#frictions.plates.invert']")
    page = (chapter.parent / urlsplit(link["href"]).path).resolve()
    origin = parsed(page).select_one("[id='frictions.plates.invert'] a:has(.viewcode-link)")
    code = parsed((page.parent / urlsplit(origin["href"]).path).resolve())
    assert "def invert(" in code.select_one("#invert").text


@pytest.mark.parametrize("name", LECTURES)
def test_a_lectures_deck_can_be_taught_from(site, name):
    if not was_run(site, name):
        pytest.skip("built without its data")
    kinds = {each["class"][0] for each in parsed(site / deck_of(name)).select("main > section")}
    assert kinds >= {"title", "question", "small-case", "figure", "summary"}
    assert ("algorithm" in kinds) == ("{prf:algorithm}" in source(name))


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_notebook_has_the_chapters_code_with_outputs_and_plain_text(site, name):
    def cells(notebook, kind):
        return [cell.source for cell in notebook.cells if cell.cell_type == kind]

    page = parsed(site / f"{name}.html")
    if not was_run(site, name):
        assert f"frictions fetch {data_set(source(name))}" in page.text
        assert not page.select(".cell, nav.launch")
        return
    assert page.select('nav.launch a[href$=".ipynb"]')
    notebook = nbformat.read(site / "_sources" / f"{name}.ipynb", as_version=4)
    nbformat.validate(notebook)
    first, *code = cells(notebook, "code")
    assert WHEEL in first
    assert ("fetch(" in first) == bool(data_set(source(name)))
    assert code == cells(jupytext.reads(source(name), "md:myst"), "code")
    assert any(cell.get("outputs") for cell in notebook.cells)
    prose = "\n".join(cells(notebook, "markdown"))
    assert not re.findall(r"\{[a-z:-]+\}`|```\{|^:\w+:", prose, re.M)
    assert re.findall(r"\\tag\{(.*?)\}", prose) == [
        n.text.strip("()#") for n in page.select(".eqno")
    ]
    folded = notebook.metadata.colab.collapsed_sections
    assert len(folded) == source(name).count("{solution-start}") + source(name).count("{solution}")


@pytest.mark.parametrize("name", SETS)
def test_a_practice_set_can_be_launched(site, name):
    assert parsed(site / f"{name}.html").select('nav.launch a[href$=".ipynb"]')
    assert WHEEL in nbformat.read(site / "_sources" / f"{name}.ipynb", as_version=4).cells[0].source
