import os
import sys

import pytest
from hypothesis import HealthCheck, settings
from hypothesis.internal.conjecture import providers

# Importing this before NumPy also holds linear algebra to one thread, as parallel tests need.
import benchmarks  # noqa: F401
from frictions.core.compiled import running
from frictions.data import outside

os.environ["MPLBACKEND"] = "Agg"

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=[HealthCheck.too_slow],
)
# A longer search, with new examples each time: pytest --hypothesis-profile=search
settings.register_profile(
    "search", settings.get_profile("seeded"), derandomize=False, max_examples=400
)
settings.load_profile("seeded")
# Hypothesis also tries constants from whichever of our modules happen to be loaded, which would
# make its examples depend on the order of the tests.
providers._get_local_constants = lambda: providers._local_constants


def pytest_runtest_setup(item):
    for mark in item.iter_markers("outside"):
        for name in mark.args:
            if not outside.available(name):
                pytest.skip(f"needs outside data: run `frictions fetch {name}`")


@pytest.fixture(autouse=True, scope="session")
def _compiled():
    """Otherwise the form that a test runs would depend on the tests before it."""
    with running("compiled"):
        yield


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close("all")


@pytest.fixture(scope="module")
def cluster():
    distributed = pytest.importorskip("distributed")
    options = {"threads_per_worker": 1, "dashboard_address": None, "host": "127.0.0.1"}
    with distributed.LocalCluster(n_workers=2, **options) as local, distributed.Client(local):
        yield
