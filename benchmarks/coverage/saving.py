"""Coverage of every standard error of the saving wing, on synthetic surveys.

The truth is each estimator's limit, found on one very large survey. It is not the saving rule's
own parameter, which ranking by current income does not recover.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.coverage.harness import Interval, Study
from frictions import saving

# The two ends of each interval and, if the result can warn of it, whether it did.
Ends = dict[str, tuple[Any, ...]]
_SURVEY = saving.Survey(households=3_000, counties=120, provinces=24)
_LARGE = saving.Survey(households=750_000, counties=30_000, provinces=24)
_COLUMNS = ["household", "wave", "county", "province", "income", "consumption", "saving_rate"]
_COLUMNS += ["constrained", "permanent_income", "size", "age"]
_PLACE: dict[str, Any] = {"fixed_effects": "province", "cluster": "county"}


def _panel(survey: saving.Survey, seed: np.random.Generator | int) -> pd.DataFrame:
    rng = np.random.default_rng(seed)
    panel = saving.simulate(survey, seed=rng)[_COLUMNS].query("wave > 0")
    return panel.assign(weight=rng.lognormal(0, 0.5, survey.households)[panel["household"]])


@cache
def _population() -> pd.DataFrame:
    return _panel(_LARGE, 1)


def _gaps(panel: pd.DataFrame, method: str, large: bool) -> Ends:
    binary = method == "probit"
    fit = saving.estimate(
        panel.query("wave == 2"),
        method=method,
        outcome="constrained" if binary else "saving_rate",
        controls=["age"],
        weights="weight",
        bootstrap=50 if method == "median" and not large else 0,
        seed=0,
        **({} if large else _PLACE),
    )
    names = {"q2": "gap of quintile 2", "q5": "gap of quintile 5", "age": "a control"}
    if binary:
        names = {"q1": "gap of quintile 1", "q4": "gap of quintile 4", "age": "a control"}
    return _ends(fit, names)


def _ends(fit: saving.Fit, names: dict[str, str]) -> Ends:
    ends = pd.concat([fit.params] * 2, axis=1) if fit.std_errors is None else fit.interval()
    return {words: tuple(ends.loc[name]) for name, words in names.items()}


def _leaving(panel: pd.DataFrame, large: bool) -> Ends:
    waves: dict[str, Any] = {"before": 1, "after": 2, "weights": "weight"}
    fits = {
        "effect, county clusters": _PLACE,
        "effect, household effects": {"fixed_effects": "household", "cluster": "household"},
    }
    ends: Ends = {}
    for words, options in fits.items():
        fit = saving.difference_in_differences(panel, **waves, **options)
        ends |= _ends(fit, {"effect": words})
    return ends


def _balance(panel: pd.DataFrame, large: bool) -> Ends:
    table = saving.balance(panel, ["age"], before=1, after=2, cluster="county", weights="weight")
    return {"difference in age": _normal(*table.loc["age", ["difference", "se"]])}


def _county(panel: pd.DataFrame, large: bool) -> Ends:
    return _ends(saving.county_regression(panel.query("wave == 2")), {"gini": "slope on the Gini"})


def _mpc(panel: pd.DataFrame, large: bool) -> Ends:
    table = saving.mpc(panel.query("wave == 2"), cluster="county")
    doubted = "".join(note for note in table.notes if "cover less often" in note)
    return {
        f"{kind}, quintile {k}": (*_normal(*table.loc[k, [kind, f"{kind}_se"]]), str(k) in doubted)
        for kind in ("permanent", "transitory")
        for k in (1, 3, 5)
    }


def _normal(estimate: float, error: float) -> tuple[float, float]:
    return estimate - 1.96 * error, estimate + 1.96 * error


@cache
def _truth(find: Callable[..., Ends], **options: str) -> Ends:
    return find(_population(), large=True, **options)


def _study(
    estimator: str, design: str, find: Callable[..., Ends], samples: int = 400, **options: str
) -> Study:
    def once(rng: np.random.Generator) -> dict[str, Interval]:
        found, truth = find(_panel(_SURVEY, rng), large=False, **options), _truth(find, **options)
        return {
            name: Interval(low, high, sum(truth[name][:2]) / 2, any(warned))
            for name, (low, high, *warned) in found.items()
        }

    design = f"3,000 households in 120 counties; {design}"
    return Study(estimator=f"saving.{estimator}", design=design, once=once, samples=samples)


STUDIES = [
    _study("estimate", "weighted median, 50 draws of counties", _gaps, 200, method="median"),
    _study("estimate", "weighted mean", _gaps, method="mean"),
    _study("estimate", "weighted probit", _gaps, method="probit"),
    _study("difference_in_differences", "weighted", _leaving),
    _study("balance", "weighted", _balance),
    _study("county_regression", "24 province clusters", _county),
    _study("mpc", "county clusters", _mpc),
]
