"""Every specification of Tables A.1 to A.8, and a placebo for them."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from frictions.core import checks, columns
from frictions.core.checks import Seed
from frictions.core.errors import InputError
from frictions.core.resampling import Draws, monte_carlo
from frictions.saving import describe, published
from frictions.saving.estimate import estimate
from frictions.saving.indices import INDICES, gini
from frictions.saving.numerics.design import DOUBT
from frictions.saving.panel import waves_in_order
from frictions.saving.regressions import counties, county_regression, difference_in_differences, mpc
from frictions.saving.results import Fit, Table, noted
from frictions.saving.sample import Sample, complete, flag, with_gaps
from frictions.saving.simulate import Survey, simulate

_RATIOS = ("young_ratio", "old_ratio")
_AGE = ("age", "age_squared")
_EMPLOYER = ("private_employer", "other_employer")
_CHILDREN = ("boys", "girls", "child_0_4", "child_5_9", "child_10_14", "child_15_19")
_WELFARE = ("employed", "urban_hukou", "poor_health", "health_insurance", "pension", "home_owner")
_BASIC = ("size", *_RATIOS, *_WELFARE, *_AGE, "male", "married", "party_member", "schooling")
CONTROLS = (*_BASIC, *_CHILDREN)
"""The household controls of Table A.3, under their names in the synthetic panel."""

_PLACE: dict[str, Any] = {"fixed_effects": "province", "cluster": "county"}
_MEASURES = {"assets": "low_assets", "card": "no_credit_card"}
_RANKINGS = {"current income": "income", "three-year income": "permanent_income"}


def paper_table(
    panel: pd.DataFrame,
    table: str,
    *,
    method: str = "median",
    bootstrap: int = 0,
    seed: Seed = None,
    n_jobs: int | None = None,
    weights: str | None = None,
    waves: Sequence[Hashable] | None = None,
    urban: str | None = None,
    entrepreneur_income: float = 5_000.0,
) -> Table:
    """Run every specification of one of the paper's tables.

    Cross-sections use the last wave, and the difference-in-differences uses the last two.

    Parameters
    ----------
    panel
        From `simulate`, or a survey with the same columns.
    table
        ``"A.1"`` to ``"A.8"``. Tables A.4 to A.7 give a row per specification, with ``se`` the
        standard error of the coefficient that the paper stresses (``q5``, ``q1``, ``effect``).
    method, bootstrap, seed, n_jobs
        For Table A.4, as in `estimate`. The paper has the median and 500 draws.
    weights
        A column of sampling weights.
    waves
        The waves from first to last, if their names do not give the order.
    urban
        A yes-or-no column. The paper's Tables A.2 to A.8 use urban households only, and so do
        these if it is given. Table A.1 always uses everyone.
    entrepreneur_income
        The ``business_income`` that makes a household an entrepreneur in Table A.4, in the data's
        own money. The paper's is $5,000.

    Examples
    --------
    >>> paper_table(simulate(Survey(households=3000), seed=0), "A.6").index.tolist()
    ['assets, income', 'assets, log income', 'card, income', 'card, log income']
    """
    checks.one_of("table", table, [f"A.{number}" for number in range(1, 9)])
    checks.one_of("method", method, ("median", "mean"))
    if table != "A.4" and (bootstrap or method != "median"):
        raise InputError("method and bootstrap apply to Table A.4 only; leave them out.")
    threshold = checks.number("entrepreneur_income", entrepreneur_income, above=0)
    order = waves_in_order(panel, waves)
    if table == "A.6" and len(order) < 2:
        raise InputError("Table A.6 compares two waves, and the panel has one.")
    order = order[-2:] if table == "A.6" else order[-1:]
    data, notes = panel[panel["wave"].isin(order)], []
    if isinstance(order[0], str):
        notes.append(f"The table uses wave {', then '.join(map(str, order))}.")
    if urban is not None and table != "A.1":
        columns.require(data, [urban])
        known = data.reset_index(drop=True)
        sample = complete(known, [urban])
        towns = sample.without(~flag(sample.rows, urban), f"because {urban} is false")
        notes.append(f"Urban households only: {towns.left_out:,} other rows are not used.")
        data = known.loc[towns.rows.index]
    if table in ("A.2", "A.3", "A.4", "A.5", "A.6"):
        data = data.assign(low_assets=describe.low_assets(data).to_numpy())
    match table:
        case "A.1":
            result = describe.saving_by_income(data, weights=weights)
        case "A.2":
            parts = {
                name: describe.saving_by_constraint(data, constrained=column, weights=weights)
                for name, column in _MEASURES.items()
            }
            result = _combine(pd.concat(parts), parts.values(), data, weights)
        case "A.3":
            variables = [*CONTROLS, *_EMPLOYER, *_MEASURES.values()]
            result = describe.summarise(data, variables, weights=weights)
        case "A.4":
            options = {"method": method, "bootstrap": bootstrap, "seed": seed, "n_jobs": n_jobs}
            result = _saving_gaps(data, threshold, weights, options)
            notes.append(f"Entrepreneurs have a business income of {threshold:,g} or more.")
        case "A.5":
            result = _constraint_gaps(data, weights)
        case "A.6":
            result = _leaving_the_constraint(data, order, weights)
        case "A.7":
            result = _unequal_counties(data, weights)
        case _:
            result = mpc(data, controls=["net_assets", *_BASIC], weights=weights, **_PLACE)
    return noted(result, **result.attrs | {"notes": (*notes, *result.notes)})


def _saving_gaps(
    data: pd.DataFrame, threshold: float, weights: str | None, options: dict[str, Any]
) -> Table:
    amounts = ("income", "consumption", "previous_wealth", "business_income", "size", "age")
    data = data.assign(
        **{name: with_gaps(data, name).to_numpy() for name in (*amounts, "employed")}
    )
    income, spent = (data[name].where(data[name] > 0) for name in ("income", "consumption"))
    data = data.assign(
        log_saving_rate=np.log(income / spent),
        income_per_head=data["income"] / data["size"],
        wealth_ratio=data["previous_wealth"] / income,
    )
    options = options | _PLACE | {"weights": weights, "income": "income"}

    def fit(
        rows: pd.DataFrame, add: Iterable[str] = (), omit: tuple[str, ...] = (), **changes: Any
    ) -> Fit:
        controls = [name for name in (*CONTROLS, "low_assets", *add) if name not in omit]
        return estimate(rows, controls=controls, **options, **changes)

    def among(column: str, low: float, high: float, **changes: Any) -> Fit:
        result = fit(data[data[column].between(low, high)], **changes)
        if unknown := int((data[column].isna() & ~(data["income"] <= 0)).sum()):
            missing = result.missing | {column: unknown}
            return replace(result, left_out=result.left_out + unknown, missing=missing)
        return result

    fits = {
        "(a) current income": fit(data),
        "(a) with employer type": among("employed", 1, 1, add=_EMPLOYER, omit=("employed",)),
        "(b) heads aged 30-45": among("age", 30, 45, omit=_AGE),
        "(b) three-year income": fit(data, rank_by="permanent_income"),
        "(c) no entrepreneurs": among("business_income", -np.inf, np.nextafter(threshold, 0)),
        "(c) heads aged 60+": among("age", 60, np.inf),
        "(d) log saving rate": fit(data, outcome="log_saving_rate"),
        "(d) income per head": fit(data, rank_by="income_per_head"),
        "(e) wealth observed": among("wealth_ratio", -np.inf, np.inf),
        "(e) wealth ratio as outcome": fit(data, outcome="wealth_ratio"),
        "(e) wealth ratio as control": fit(data, ["wealth_ratio"]),
    }
    return _stack(fits, ["q2", "q3", "q4", "q5"], "q5", data, weights)


def _constraint_gaps(data: pd.DataFrame, weights: str | None) -> Table:
    options: dict[str, Any] = {"method": "probit", "controls": _BASIC, "weights": weights, **_PLACE}
    fits = {
        f"{measure}, {ranking}": estimate(data, outcome=outcome, rank_by=rank_by, **options)
        for measure, outcome in _MEASURES.items()
        for ranking, rank_by in _RANKINGS.items()
    }
    return _stack(fits, ["q1", "q2", "q3", "q4"], "q1", data, weights)


def _leaving_the_constraint(
    panel: pd.DataFrame, waves: list[Hashable], weights: str | None
) -> Table:
    earned = with_gaps(panel, "income")
    panel = panel.assign(log_income=np.log(earned.where(earned > 0)))
    options = {"before": waves[-2], "after": waves[-1], "weights": weights, **_PLACE}
    fits = {
        f"{measure}, {income.replace('_', ' ')}": difference_in_differences(
            panel, constrained=column, controls=[income, *CONTROLS], **options
        )
        for measure, column in _MEASURES.items()
        for income in ("income", "log_income")
    }
    return _stack(fits, ["effect"], "effect", panel, weights)


def _unequal_counties(data: pd.DataFrame, weights: str | None) -> Table:
    fits, table, by_county = [], {}, counties(data, weights=weights)
    undefined = [index for index in INDICES if not np.isfinite(by_county[index]).all()]
    for index in INDICES:
        table[index] = [np.nan] * 4
        if index not in undefined:
            pair = [
                county_regression(data, index=index, controls=names, weights=weights)
                for names in ((), _RATIOS)
            ]
            table[index] = [x for fit in pair for x in (fit.params[index], fit.table().iloc[0, 1])]
            fits += pair
    frame = pd.DataFrame.from_dict(table, orient="index", columns=published.TABLE_A7.columns)
    notes = [f"{index} is undefined where incomes are zero or negative." for index in undefined]
    if any(DOUBT in "".join(fit.notes[1:]) for fit in fits):
        notes.append(
            "Some provinces count for far more than others; see county_regression's notes."
        )
    return _combine(frame.assign(nobs=fits[-1].nobs), fits, data, weights, fits[0].notes[0], *notes)


def _stack(
    fits: dict[str, Fit], shown: list[str], stressed: str, data: pd.DataFrame, weights: str | None
) -> Table:
    frame = pd.DataFrame({label: fit.params[shown] for label, fit in fits.items()}).T
    errors = [fit.std_errors for fit in fits.values() if fit.std_errors is not None]
    if errors:
        frame["se"] = [error[stressed] for error in errors]
    frame["nobs"] = [fit.nobs for fit in fits.values()]
    doubted = [label for label, fit in fits.items() if DOUBT in "".join(fit.notes)]
    note = f"Few clusters count, so intervals may {DOUBT}, in: {'; '.join(doubted)}."
    return _combine(frame, fits.values(), data, weights, *([note] if doubted else []))


def _combine(
    frame: pd.DataFrame, parts: Iterable[Any], data: pd.DataFrame, weights: str | None, *notes: str
) -> Table:
    """A table of several results, which reports the most rows that any of them left out."""
    incomplete, missing, excluded = 0, dict[str, int](), dict[str, int]()
    for part in parts:
        incomplete = max(incomplete, part.left_out - sum(part.excluded.values()))
        missing |= {name: max(n, missing.get(name, 0)) for name, n in part.missing.items()}
        excluded |= {why: max(n, excluded.get(why, 0)) for why, n in part.excluded.items()}
    sample = Sample(data, missing, incomplete, excluded, weights=weights)
    if sample.left_out:
        notes += ("Counts of rows left out are the largest in any specification.",)
    return noted(frame, **sample.account(*notes))


def placebo(
    survey: Survey | None = None, *, draws: int = 20, seed: Seed = None, n_jobs: int | None = None
) -> Draws:
    """Run the paper's main regressions on synthetic panels in which everyone saves by one rule.

    The `survey` has its ``gradient`` and ``constraint_effect`` set to zero, so whatever the
    regressions find comes from transitory income.

    Returns
    -------
    Draws
        The top quintile's median gap when ranked by ``income``, ``permanent_income`` and
        ``true_permanent_income``; the county regression's ``gini_slope`` and ``gini_t``; and the
        difference-in-differences ``effect``, if there are two waves.

    Examples
    --------
    >>> gaps = placebo(draws=2, seed=0).frame().mean()
    >>> bool(gaps["income"] > 0.3 and abs(gaps["true_permanent_income"]) < 0.03)
    True
    """
    survey = replace(survey or Survey(), gradient=(0.0,) * 5, constraint_effect=0.0)
    last = survey.waves - 1

    def one_panel(rng: np.random.Generator) -> pd.Series:
        panel = simulate(survey, seed=rng)
        data = panel[panel["wave"] == last]
        rankings = (*_RANKINGS.values(), "true_permanent_income")
        found = {name: estimate(data, rank_by=name).params["q5"] for name in rankings}
        slope, error = county_regression(data).table().loc["gini"]
        found |= {"gini_slope": slope, "gini_t": slope / error}
        if last:
            leaving = difference_in_differences(panel, before=last - 1, after=last)
            found["effect"] = leaving.params["effect"]
        return pd.Series(found)

    return monte_carlo(one_panel, draws=draws, seed=seed, n_jobs=n_jobs, label="Placebo")


def implied_gini(table: pd.DataFrame) -> float:
    """The least Gini coefficient of income that fits a table laid out as Table A.1.

    A class's share of income is its ``saving_share`` times the overall ``saving_rate``, over its
    own. That gives five points of the Lorenz curve; straight lines between them give the bound.

    Examples
    --------
    >>> round(implied_gini(published.TABLE_A1.loc["CHFS"]), 3)
    0.605
    """
    columns.require(table, ["saving_rate", "saving_share"])
    classes = describe.INCOME_CLASSES
    if set(table.index) != set(classes) or len(table) != len(classes):
        raise InputError(f"table must have one row for each of {', '.join(classes)}.")
    income = table["saving_share"] * table.loc["all", "saving_rate"] / table["saving_rate"]
    lorenz = {0.0: 0.0}
    for name, (low, high) in classes.items():
        lorenz |= {low: 1 - income[name]} if low else {high: income[name]}
    widths, rises = np.diff(sorted(lorenz.items()), axis=0).T
    hint = "Check that the shares are fractions, and that no class's saving_rate is zero."
    means = checks.array("The implied incomes", rises / widths, at_least=0, hint=hint)
    return gini(means, widths)
