"""The pages of the problem sets, and the slides, in a small book of their own."""

import re
import shutil
import subprocess
import sys

import pytest
from matplotlib.figure import Figure

from frictions import slider
from tests.course.helpers import ROOT, TAX
from tools.browser import find_chromium, open_browser

pytestmark = pytest.mark.slow

TOC = """\
format: jb-book
root: index
parts:
  - caption: Taxes & trade
    chapters: [{file: chapters/housing/tax}, {file: exercises/tax}]
"""
PAGE = r"""(tax-chapter)=
# The wedge

```{admonition} In this chapter
**You will learn to** draw a wedge.
```

## A picture

```{figure} wedge.png
:alt: A wedge.
The wedge is $2t \le \bar s$, where a < b and $\begin{matrix}1\end{matrix}$.
```

<figure>SLIDER</figure>
"""


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    book = tmp_path_factory.mktemp("book")
    (chapters := book / "chapters/housing").mkdir(parents=True)
    (book / "exercises").mkdir()
    shutil.copy(TAX, book / "exercises")
    Figure().savefig(chapters / "wedge.png")
    frames = slider(lambda a, ax: ax.plot([0, a]), [1, 2], label="slope", alt="A line.")
    (chapters / "tax.md").write_text(PAGE.replace("SLIDER", frames._repr_html_()))
    (book / "index.md").write_text("# Book\n\n```{slides}\n```\n")
    (book / "_toc.yml").write_text(TOC)
    extensions = f"{{tools.book.problem_sets: {ROOT}, tools.book.slides: {ROOT}}}"
    (book / "_config.yml").write_text(f"sphinx: {{local_extensions: {extensions}}}\n")
    build = "from jupyter_book.cli.main import main; main()"
    subprocess.run([sys.executable, "-c", build, "build", book, "-W", "-q"], check=True)
    return book / "_build/html"


def test_the_site_has_the_questions_and_no_answer(site):
    files = [path for path in site.rglob("*") if path.is_file() and "_static" not in path.parts]
    assert "Question 3. Waste" in (site / "exercises/tax.html").read_text()
    assert "Question 3. Waste" in (site / "_sources/exercises/tax.md").read_text()
    assert "Question 3. Waste" in next(site.glob("_downloads/*/tax.ipynb")).read_text()
    for path in files:
        assert not re.search(rb"SOLUTION|elast|rectangl|linalg|\*\*2", path.read_bytes()), path


def test_a_deck_holds_the_pages_figures(site):
    assert 'href="slides/housing-tax.html"' in (site / "index.html").read_text()
    deck = (site / "slides/housing-tax.html").read_text()
    assert 'src="../_images/wedge.png"' in deck
    assert "a &lt; b" in deck
    assert "Taxes &amp; trade" in (site / "slides/housing.html").read_text()


@pytest.mark.skipif(not find_chromium(), reason="needs Chromium")
def test_a_deck_works_from_the_keyboard(site):
    with open_browser() as browser:
        page = browser.new_page()
        page.goto((site / "slides/housing-tax.html").as_uri())
        assert page.inner_text(".shown h1") == "The wedge"
        assert "draw a wedge" in page.inner_text(".shown")
        for key in ("ArrowUp", "End", "ArrowRight", "ArrowUp", "ArrowUp"):
            page.keyboard.press(key)
        assert (page.inner_text("#place"), page.inner_text(".shown output")) == ("3 / 3", "2")
