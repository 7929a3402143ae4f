"""The package as a whole: what it imports, and that it installs."""

import ast
import json
import re
import subprocess
import sys
import tomllib
import zipfile
from importlib import import_module, metadata
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import frictions

ROOT = Path(__file__).parents[1]
LIBRARY = ROOT / "lib" / "frictions"
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
LAYERS = {"core": 0, "data": 1, **dict.fromkeys(frictions.WINGS, 2), "course": 3, "replication": 3}


def loaded_by(code):
    listing = f"{code}; import sys; print(*sys.modules)"
    return set(subprocess.check_output([sys.executable, "-c", listing], text=True).split())


def test_importing_the_package_loads_no_library():
    assert not loaded_by("import frictions, frictions.cli") & {"numpy", "pandas", "numba"}


def test_importing_the_wings_loads_no_optional_library():
    loaded = loaded_by(f"from frictions import {', '.join(frictions.WINGS)}")
    assert not loaded & {"matplotlib", "statsmodels", "ot", "quantecon", "otter"}


def test_imports_point_one_way():
    for path in LIBRARY.glob("*/**/*.py"):
        own = path.relative_to(LIBRARY).parts[0]
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import | ast.ImportFrom):
                prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
                for alias in node.names:
                    other = re.match(r"frictions\.(\w+)", prefix + alias.name)
                    if other and other[1] in LAYERS and other[1] != own:
                        assert LAYERS[other[1]] < LAYERS[own], f"{path} imports {other[0]}"


@pytest.mark.parametrize("name", ["", *(f".{name}" for name in LAYERS if name != "core")])
def test_public_names_exist_and_are_documented(name):
    package = import_module(f"frictions{name}")
    assert [member for member in package.__all__ if not getattr(package, member).__doc__] == []


@pytest.mark.parametrize("wing", frictions.WINGS)
def test_a_wings_guide_names_each_of_its_files(wing):
    package = import_module(f"frictions.{wing}")
    files = {path.stem for path in Path(package.__file__).parent.glob("[!_]*.py")}
    assert files - set(re.findall(r"\w+", package.__doc__)) == set()


def test_the_lock_satisfies_the_declared_dependencies():
    pins = re.findall(r"^(\S+)==(\S+)", (ROOT / "requirements.lock").read_text(), re.MULTILINE)
    extras = [line for lines in PROJECT["optional-dependencies"].values() for line in lines]
    for need in map(Requirement, PROJECT["dependencies"] + extras):
        versions = [version for name, version in pins if name == canonicalize_name(need.name)]
        assert versions, f"{need} is not locked; run make lock"
        assert all(version in need.specifier for version in versions), need
    assert PROJECT["version"] == frictions.__version__


def needed_by(lines, found):
    for need in map(Requirement, lines):
        name = canonicalize_name(need.name)
        if name not in found and (need.marker is None or need.marker.evaluate({"extra": ""})):
            found.add(name)
            needed_by(metadata.requires(name) or [], found)
    return found


@pytest.mark.slow
def test_the_wheel_replicates_outside_the_checkout_without_any_extra(tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    zipfile.ZipFile(next(tmp_path.glob("*.whl"))).extractall(tmp_path)
    required = needed_by(PROJECT["dependencies"], {"frictions"})
    absent = [
        module
        for module, owners in metadata.packages_distributions().items()
        if not required & set(map(canonicalize_name, owners))
    ]
    code = f"""
import sys
class Absent:
    def find_spec(name, *_):
        if name in {absent}:
            raise ModuleNotFoundError(name, name=name)
sys.meta_path.insert(0, Absent)
import frictions.cli
assert frictions.__file__.startswith({str(tmp_path)!r})
sys.exit(frictions.cli.main(["replicate", "--json"]))
"""
    output = subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path)
    assert {row["model"] for row in json.loads(output)} == set(frictions.WINGS)


def test_the_readmes_example_runs(capsys):
    (example,) = re.findall(r"```python\n(.*?)```", (ROOT / "README.md").read_text(), re.DOTALL)
    names = {}
    exec(example, names)
    assert names["cars"].solve(names["market"]).scrap_ages == (12,)
    assert "fixed_cost" in capsys.readouterr().out
