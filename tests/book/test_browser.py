"""The built site in headless Chromium, with no network."""

from io import BytesIO

import numpy as np
import pytest
from axe_playwright_python.sync_playwright import Axe
from PIL import Image
from playwright.sync_api import expect

from frictions import WINGS
from tests.book.contents import PAGES, source, was_run

pytestmark = pytest.mark.slow

# Elements that stick out of the screen, and are not inside a box that scrolls.
OVERFLOWING = """() => [...document.querySelectorAll('.bd-article *')].filter(element => {
    if (element.getBoundingClientRect().right <= innerWidth + 1) return false;
    for (let box = element.parentElement; !box.matches('.bd-article'); box = box.parentElement)
        if (getComputedStyle(box).overflowX != 'visible') return false;
    return true;
}).map(element => element.outerHTML.slice(0, 120))"""

UNTYPESET = """() => [...document.querySelectorAll('.bd-article .math')]
    .filter(maths => !maths.querySelector('mjx-container')
        || maths.querySelector('mjx-merror, mjx-mtext[style*="red"]'))
    .map(maths => maths.textContent)"""

EVERY_CUT_HAS_A_CUE = """() => [...document.querySelectorAll(
        '.bd-article div.math > mjx-container, .bd-article .pst-scrollable-table-container')]
    .every(box => box.scrollWidth <= box.clientWidth + 2
        || (box.closest('div.math') ?? box).nextElementSibling?.matches('.scroll-cue'))"""

# axe takes time for every element. The glyphs of a formula are MathJax's and not ours, and each
# colour of code needs checking only once on each background. Every box keeps its size.
SIMPLIFY = """() => {
    const formulas = [...document.querySelectorAll('mjx-math')]
        .map(formula => [formula, formula.offsetWidth, formula.offsetHeight]);
    for (const [formula, width, height] of formulas) {
        formula.replaceChildren();
        Object.assign(formula.style, {width: `${width}px`, height: `${height}px`});
    }
    document.querySelectorAll('mjx-assistive-mml').forEach(copy => copy.remove());
    const seen = new Set();
    for (const token of document.querySelectorAll('.bd-article pre > span[class]')) {
        const kind = [token, token.closest('.cell_input, .cell_output'),
            token.closest('.admonition')].map(box => box?.className).join();
        if (seen.has(kind)) token.replaceWith(token.textContent);
        seen.add(kind);
    }
    document.querySelectorAll('.bd-article pre').forEach(code => code.normalize());
}"""

SPILLING_SLIDES = """() => [...document.querySelectorAll('main > section')]
    .filter(slide => slide.scrollHeight > slide.clientHeight + 1
        || slide.querySelector('mjx-merror'))
    .map(slide => slide.textContent.slice(0, 80))"""


def violations(page, *only):
    """What axe-core finds in our own content; the theme's frame is not ours."""
    page.evaluate("document.getAnimations().forEach(animation => animation.finish())")
    # Preloading asks for imported style sheets at a wrong address.
    options = {"resultTypes": ["violations"], "preload": False}
    options |= {"runOnly": list(only)} if only else {}
    found = Axe().run(page, context=".bd-article", options=options).response["violations"]
    return [(rule["id"], node["html"][:150]) for rule in found for node in rule["nodes"]]


@pytest.mark.parametrize("name", PAGES)
def test_page(visit, site, name):
    """One visit checks everything, since typesetting a page takes most of the time."""
    page = visit(f"{name}.html", width=375)
    text = source(name) if was_run(site, name) else ""
    assert page.locator(".bd-article h1").count() == 1
    assert page.evaluate(UNTYPESET) == []
    assert page.evaluate("[...document.images].filter(i => !i.naturalWidth).map(i => i.src)") == []
    check_sliders(page, text.count("frictions.slider("))
    check_solutions(page, text.count("{solution-start}"))
    page.evaluate("document.querySelectorAll('.bd-article details').forEach(d => d.open = true)")
    page.wait_for_function(EVERY_CUT_HAS_A_CUE)
    assert page.evaluate(OVERFLOWING) == []
    assert page.evaluate("document.documentElement.scrollWidth") <= 375
    page.evaluate(SIMPLIFY)
    assert violations(page) == []
    check_dark_figures(page)
    assert violations(page, "color-contrast", "link-in-text-block") == []


def check_sliders(page, expected):
    sliders = page.locator(".frictions-slider").all()
    assert len(sliders) == expected
    for slider in sliders:
        shown = []
        for key in ("Home", "End"):
            slider.locator("input").press(key)
            picture, value = slider.locator("img:visible"), slider.locator("output")
            shown.append((picture.get_attribute("src"), value.inner_text()))
        assert all(first != last for first, last in zip(*shown, strict=True))


def check_solutions(page, expected):
    solutions = page.locator("div.solution")
    expect(page.locator("div.solution.toggle-hidden")).to_have_count(expected)
    if expected:
        folded = solutions.first.bounding_box()["height"]
        solutions.first.locator(".toggle-button").first.click()
        page.wait_for_function(
            f"document.querySelector('div.solution').offsetHeight > {folded + 20}"
        )
        # Unfold the rest, so that what they hide is measured at phone width too.
        page.evaluate("document.querySelectorAll('.toggle-hidden > p').forEach(p => p.click())")


def check_dark_figures(page):
    page.evaluate("document.documentElement.dataset.theme = 'dark'")
    figures = page.locator(".cell_output img:visible")
    if figures.count():
        shade = np.asarray(Image.open(BytesIO(figures.first.screenshot())).convert("L"))
        ink, ground = np.percentile(shade, [0.2, 60])
        assert ground - ink > 120


@pytest.mark.parametrize("model", WINGS)
def test_a_parts_list_leads_to_a_deck_that_fits_the_screen(visit, model):
    page = visit(f"slides/{model}.html")
    page.locator("a").first.click()
    page.wait_for_selector("mjx-container", state="attached")
    page.evaluate("MathJax.startup.promise")
    assert page.evaluate(SPILLING_SLIDES) == []
    first = page.screenshot()
    page.keyboard.press("ArrowRight")
    assert page.screenshot() != first
    assert page.evaluate("[...document.images].filter(i => i.naturalWidth).length") >= 5


def test_a_figure_can_be_enlarged_on_a_phone(visit):
    page = visit("chapters/start/tour.html", width=375)
    page.locator("button.enlarge").first.click()
    assert page.locator("dialog.enlarged img").bounding_box()["width"] > 700
    page.keyboard.press("Escape")
    expect(page.locator("dialog.enlarged")).to_have_count(0)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("api.html#frictions.cars.solve", "api/cars.html#frictions.cars.solve"),
        ("api.html#frictions.bootstrap", "api/shared.html#frictions.bootstrap"),
        ("replication.html#replication-drugs", "replication/drugs.html"),
    ],
)
def test_a_released_link_into_an_appendix_still_arrives(visit, old, new):
    page = visit("chapters/start/running.html")
    page.evaluate("path => { location.href = path }", f"../appendix/{old}")
    page.wait_for_url(f"**/{new}")


def test_search_finds_the_fields_own_terms(visit):
    for term, chapter in {
        "Wasserstein": "transport",
        "GMM": "inference",
        "deadweight": "tax",
    }.items():
        page = visit(f"search.html?q={term}")
        expect(page.locator(f"#search-results a[href*='/{chapter}.html']").first).to_be_visible()
