"""The notebooks' branch, on local repositories, and the notebooks in a real JupyterLab."""

import json
import os
import re
import subprocess
import sys
import time
import zipfile
from contextlib import contextmanager

import nbformat
import pytest
from playwright.sync_api import expect

from tests.book.contents import NOTEBOOKS, ROOT, SETS, was_run
from tools.publish import address, binder, branch, lab

pytestmark = pytest.mark.slow

CHAPTER = "chapters/plates/prices"


def git(folder, *words):
    who = ["-c", "user.name=test", "-c", "user.email="]
    return subprocess.check_output(["git", *who, *words], cwd=folder, text=True).strip()


@pytest.fixture
def course(tmp_path):
    """A clone of a repository whose main branch has an answer key."""
    git(tmp_path, "init", "--quiet", "--bare", "origin")
    git(tmp_path, "init", "--quiet", "--initial-branch=main", "course")
    (tmp_path / "course" / "key.md").write_text("The answer is 42.")
    git(tmp_path / "course", "add", ".")
    git(tmp_path / "course", "commit", "--quiet", "-m", "Keys")
    git(tmp_path / "course", "remote", "add", "origin", str(tmp_path / "origin"))
    return tmp_path / "course"


def publish(course, site):
    assert branch.main(["--repository", str(course), "--site", str(site), "--push", "origin"]) == 0


@pytest.mark.parametrize(
    ("repository", "site", "services"),
    [
        ("", address.LOCAL_SITE, []),
        ("https://github.com/Ex/a.git/", "https://ex.github.io/a", ["Colab", "Binder"]),
        ("https://github.com/ex/ex.github.io", "https://ex.github.io", ["Colab", "Binder"]),
        ("https://git.example.org/a/b", address.LOCAL_SITE, ["Binder"]),
    ],
)
def test_addresses_follow_the_workflows_repository(monkeypatch, repository, site, services):
    monkeypatch.setenv("FRICTIONS_REPOSITORY", repository)
    monkeypatch.delenv("FRICTIONS_SITE", raising=False)
    assert address.find().site == site
    assert list(address.find().launchers(CHAPTER)) == services


def test_the_branch_has_every_notebook_the_wheel_and_no_key(site, course):
    for _ in range(2):
        publish(course, site)
    assert git(course, "status", "--short", "--branch") == "## main"
    git(course.parent, "clone", "--quiet", "--branch", "notebooks", "origin", "student")
    student = course.parent / "student"
    assert git(student, "rev-list", "--count", "--all") == "1"
    pages = {f"{page}.ipynb" for page in NOTEBOOKS + SETS if was_run(site, page)}
    others = {address.WHEEL, "environment.yml", "constraints.txt", "README.md"}
    assert set(git(student, "ls-files").split()) == pages | others | {"LICENSE", "LICENSE-TEXT"}
    assert all(
        name.startswith("frictions") for name in zipfile.ZipFile(student / address.WHEEL).namelist()
    )
    for page in SETS:
        key = (ROOT / f"{page}.md").read_text("utf-8")
        solutions = re.findall(r"BEGIN SOLUTION\n(.*?)\n[^\n]*END SOLUTION", key, re.DOTALL)
        longest = max((line.strip() for text in solutions for line in text.splitlines()), key=len)
        cells = nbformat.read(student / f"{page}.ipynb", as_version=4).cells
        assert not any(longest in cell.source for cell in cells)


def test_a_branch_of_that_name_with_other_work_is_not_replaced(site, course):
    git(course, "branch", "notebooks")
    with pytest.raises(SystemExit, match="work of its own"):
        publish(course, site)
    assert git(course, "rev-parse", "notebooks") == git(course, "rev-parse", "main")


def test_make_lab_refreshes_notebooks_but_never_a_readers_changes(tmp_path):
    sources, folder = tmp_path / "site" / "_sources", tmp_path / "notebooks"
    sources.mkdir(parents=True)
    for edition in ("first", "second"):
        for name in "ab":
            (sources / f"{name}.ipynb").write_text(edition)
        kept = lab.copy_notebooks(sources.parent, folder)
        (folder / "a.ipynb").write_text("mine") if edition == "first" else None
    assert [name.name for name in kept] == ["a.ipynb"]
    assert [(folder / f"{name}.ipynb").read_text() for name in "ab"] == ["mine", "second"]


@contextmanager
def jupyterlab(folder, home):
    environment = {name: value for name, value in os.environ.items() if name != "MPLBACKEND"}
    for name in ("JUPYTER_RUNTIME_DIR", "JUPYTERLAB_WORKSPACES_DIR", "JUPYTERLAB_SETTINGS_DIR"):
        environment[name] = str(home / name)
    # By default only the cells in view are drawn, and the test reads them all.
    settings = home / "JUPYTERLAB_SETTINGS_DIR/@jupyterlab/notebook-extension"
    settings.mkdir(parents=True)
    (settings / "tracker.jupyterlab-settings").write_text('{"windowingMode": "none"}')
    environment["JUPYTER_CONFIG_PATH"] = str(ROOT / "tools" / "lab")  # as postBuild installs it
    options = [
        "--no-browser",
        "--allow-root",
        "--ip=127.0.0.1",
        "--LabApp.expose_app_in_browser=True",
    ]
    offline = ["--LabApp.news_url=None", "--LabApp.extension_manager=readonly",
               "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"]  # fmt: skip
    command = [sys.executable, "-m", "jupyterlab", *options, *offline]
    with subprocess.Popen(
        command, cwd=folder, env=environment, stderr=subprocess.DEVNULL
    ) as server:
        try:
            for _ in range(600):
                if list(home.glob("*/jpserver-*-open.html")):
                    break
                time.sleep(0.1)
            yield json.loads(next(home.glob("*/jpserver-*.json")).read_text())
        finally:
            server.terminate()


@pytest.mark.parametrize("route", ["make lab", "a released Binder link"])
def test_run_all_in_jupyterlab_shows_no_raw_markup(site, browser, course, tmp_path, route):
    if route == "make lab":
        lab.copy_notebooks(site, course)
        path = f"{CHAPTER}.ipynb"
    else:
        publish(course, site)
        assert binder.copy_published(course)
        path = f"{CHAPTER}.md"
    saved = nbformat.read(site / "_sources" / f"{CHAPTER}.ipynb", as_version=4)
    runs = sum(cell.cell_type == "code" for cell in saved.cells)
    cells = "jupyterapp.shell.currentWidget.content.widgets"

    with jupyterlab(course, tmp_path) as server, browser.new_context() as context:
        page = context.new_page()
        page.set_default_timeout(90_000)
        page.goto(f"{server['url']}lab/tree/{path}?token={server['token']}")
        kernel = "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status"
        page.wait_for_function(f"{kernel} === 'idle'")
        expect(page.locator(".jp-OutputArea img").first).to_be_attached(timeout=60_000)
        page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells')")
        counts = page.evaluate(f"{cells}.map(cell => cell.model.executionCount).filter(Boolean)")
        assert counts == list(range(1, runs + 1))
        expect(page.locator(".frictions-slider input[oninput]").first).to_be_attached(
            timeout=60_000
        )
        assert page.locator("[data-mime-type$='stderr'], mjx-merror").count() == 0
        folded = page.evaluate(f"{cells}.filter(cell => cell.headingCollapsed).length")
        assert folded == len(saved.metadata.colab.collapsed_sections) > 0
        page.wait_for_function(RAW_MARKUP + ".length === 0", timeout=60_000)


RAW_MARKUP = r"""[...document.querySelectorAll('.jp-MarkdownCell .jp-RenderedMarkdown')]
    .map(cell => {
        const copy = cell.cloneNode(true);
        copy.querySelectorAll('mjx-container, code').forEach(part => part.remove());
        return copy.textContent;
    }).filter(text => /\\[a-z]|\$[a-z$]|\*\*|\]\(|[{}`]|&#/i.test(text))"""
