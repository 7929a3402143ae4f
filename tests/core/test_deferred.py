"""A first result compiles nothing, and is what the compiled code gives."""

import gc
import os
import pickle
import subprocess
import sys
from dataclasses import replace
from importlib import import_module
from math import exp, inf, log

import numpy as np
import pytest

from frictions import WINGS, cars, drugs, housing, monte_carlo, plates, procurement, saving
from frictions.cars.published import TWO_TYPES
from frictions.core import compiled, compiler
from frictions.core.compiled import kernel, running
from tests.cars.oracles import FULL, NESTED
from tests.housing.oracles import ladder


@pytest.fixture
def deferring(monkeypatch):
    """Kernels as in a new install, with no end to their allowance."""
    monkeypatch.setattr(compiled, "_ALLOWANCE", inf)
    monkeypatch.setattr(compiler, "is_at_hand", lambda _: False)
    kernels = [each for each in gc.get_objects() if type(each) is compiled.Kernel]
    for each in kernels:
        monkeypatch.setattr(each, "_spent", 0.0)
    with running("either"):
        yield kernels


@pytest.fixture
def each_way(deferring, monkeypatch):
    """A function's results in plain Python, where the compiler is out of reach, and compiled."""

    def results(function):
        with monkeypatch.context() as patch:
            patch.setattr(compiled.Kernel, "compiled", property(lambda k: pytest.fail(k.__name__)))
            plain = function()
        with running("compiled"):
            return plain, function()

    return results


@pytest.fixture
def three_ways(each_way, deferring, monkeypatch):
    """A function's results if never compiled, compiled partway, and compiled from the start."""

    def results(function):
        plain, fast = each_way(function)
        partway = max(each._spent for each in deferring) / 2
        monkeypatch.setattr(compiled, "_ALLOWANCE", partway)
        for each in deferring:
            each._spent = 0.0
        mixed = function()
        assert max(each._spent for each in deferring) >= partway > 0
        return plain, mixed, fast

    return results


@pytest.mark.parametrize("market", [TWO_TYPES, NESTED, FULL, replace(TWO_TYPES, taste_scale=0.05)])
def test_cars(market, three_ways):
    def solved():
        result = cars.solve(market, [6] * len(market.cars))
        return np.concatenate([*result.prices, result.welfare, result.no_car])

    *others, fast = three_ways(solved)
    np.testing.assert_allclose(others, [fast] * 2, rtol=1e-10)


@pytest.mark.parametrize("elasticity", [0.4, 1, 2])
@pytest.mark.parametrize("tax", [0, 0.2])
def test_houses(elasticity, tax, three_ways):
    def solved():
        result = housing.solve(ladder(7, elasticity, transaction_tax=tax))
        return np.r_[result.prices, result.trade_share]

    *others, fast = three_ways(solved)
    np.testing.assert_allclose(others, [fast] * 2, rtol=1e-12)


@pytest.mark.parametrize("market", [drugs.Market(), drugs.Market(observable=True)])
def test_drug_markets_print_alike(market, each_way):
    plain, fast = each_way(lambda: drugs.solve(market))
    assert repr(plain) == repr(fast)


def test_drug_moments_and_buyers(each_way):
    parameters = drugs.Parameters()
    np.testing.assert_allclose(*each_way(lambda: drugs.moments(parameters)), rtol=1e-12)
    plain, fast = each_way(lambda: drugs.simulate(parameters, 500, seed=0))
    assert plain.equals(fast)


def test_plates_with_weights_and_ties(each_way):
    rng = np.random.default_rng(0)
    (before, after), (a, b) = rng.normal(size=(2, 300)).round(1), rng.random((2, 300))
    weights = {"before_weights": a, "after_weights": b}
    costs = each_way(lambda: plates.transport_cost(before, after, [0, 0.1, 0.5, 9], **weights))
    np.testing.assert_array_equal(*costs)


def test_bids_and_their_costs(each_way):
    def costs():
        bids = procurement.simulate(procurement.Auction(bonus_ratio=0.9), 60, seed=0)
        return procurement.invert_scores(bids["score"], 5)

    np.testing.assert_array_equal(*each_way(costs))


def test_inequality_with_zeros_and_ties(each_way):
    rng = np.random.default_rng(0)
    incomes, counties = rng.integers(0, 9, 400).astype(float), rng.integers(0, 7, 400)
    np.testing.assert_allclose(
        *each_way(lambda: saving.inequality(incomes, groups=counties)), rtol=1e-13
    )


def test_what_python_refuses_goes_to_the_compiled_kernel_and_writes_only_once(deferring):
    @kernel(microseconds=len)
    def grow(x):
        for i in range(len(x)):
            x[i] += exp(x[i])

    grow(x := np.array([0.0, 1e4]))
    assert x.tolist() == [1, inf]
    assert kernel(lambda values: log(values[0]), microseconds=len)(np.zeros(1)) == -inf
    with pytest.raises(ZeroDivisionError):  # as when compiled, although NumPy would give inf
        kernel(lambda values: 1 / values[0], microseconds=len)(np.zeros(1))


def test_random_draws_are_always_compiled_so_that_workers_agree(deferring):
    wrap = kernel(lambda x: x * 2**62, microseconds=abs)  # only machine integers overflow
    assert wrap(4) == 2**64
    assert monte_carlo(lambda rng: wrap(4), draws=2, seed=0).draws.tolist() == [0, 0]


def test_a_kernel_travels_to_a_worker_by_name():
    assert pickle.loads(pickle.dumps(drugs.ladder.climb)) is drugs.ladder.climb


def loads_numba(code, folder, always=""):
    program = f"{code}\nimport sys; print('numba' in sys.modules)"
    environment = os.environ | {"NUMBA_CACHE_DIR": str(folder), "FRICTIONS_COMPILE": always}
    return subprocess.check_output([sys.executable, "-c", program], env=environment) == b"True\n"


@pytest.mark.parametrize("wing", WINGS)
def test_a_first_result_does_not_wait_for_numba(wing, tmp_path):
    assert not loads_numba(import_module(f"benchmarks.{wing}").FIRST_CALL, tmp_path)


def test_a_users_compiled_code_can_call_a_kernel(tmp_path):
    code = "from numba import njit\nfrom frictions.drugs.ladder import normal_cdf\n"
    assert loads_numba(code + "assert njit(lambda x: 2 * normal_cdf(x))(0.0) == 1", tmp_path)


def test_compiling_at_once_can_be_asked_for(tmp_path):
    code = "from frictions.drugs.moments import taste_range; taste_range(0.0, 1.0, 1.0)"
    assert [loads_numba(code, tmp_path, always) for always in ("", "1")] == [False, True]


@pytest.mark.parametrize(
    "work",
    [
        "for _ in range(9000): procurement.shocks.between(0., 1., .2, .5)",
        "for _ in range(200): cars.solve(cars.Market())",
        "for _ in range(200): housing.solve(housing.lognormal_market())",
    ],
)
def test_more_work_is_compiled(work, tmp_path):
    assert loads_numba(f"from frictions import cars, housing, procurement\n{work}", tmp_path)
    assert any(tmp_path.rglob("*.nbi"))
