"""The 14 moments of section 5.2, computed without simulation."""

from math import exp, log, sqrt
from typing import Any

import numpy as np
import pandas as pd

from frictions.core.checks import Floats
from frictions.core.compiled import kernel
from frictions.core.errors import InputError
from frictions.drugs import ladder
from frictions.drugs.calibration import FIT_STEPS, Baseline, baseline
from frictions.drugs.ladder import normal_cdf
from frictions.drugs.model import Parameters, as_record
from frictions.drugs.numerics import sums

NAMES = pd.Index([
    "ripoff_share", "quality_mean", "quality_sd", "quality_median", "quality_skewness",
    "quality_kurtosis", "obtained_share", "regular_share", "purchases_regular", "purchases_other",
    "purchases_sd_regular", "purchases_sd_other", "user_share", "arrest_rate",
])  # fmt: skip
MOST_EVENTS = 10_000
RULE = np.array(np.polynomial.legendre.leggauss(24))


def moments(parameters: Parameters) -> pd.Series:
    """The moments of the paper's Table 3. Shares are fractions.

    Returns
    -------
    pandas.Series
        ``ripoff_share`` of offers. The mean, sd, median, skewness and kurtosis (not excess) of
        measured quality, where it is positive. ``obtained_share``, the arrestees who bought in the
        month. Among them: ``regular_share``, who are matched at its end and last bought from their
        regular seller, and the mean and sd of purchases for them and for the others. The
        ``user_share`` and ``arrest_rate`` of the population.

    Notes
    -----
    The numerical error is about 1e-5 of each moment, and more for one that is close to zero.
    Purchases are not capped. The three rates of events may add up to 10,000 a month at most.

    Examples
    --------
    >>> moments(Parameters())[["ripoff_share", "regular_share"]].round(3).tolist()
    [0.155, 0.606]
    """
    return pd.Series(moment_values(parameters, baseline(parameters)), NAMES.view(), copy=False)


def moment_values(parameters: Parameters, found: Baseline) -> Floats:
    """The moments of a solved baseline, in the order of `NAMES`."""
    event_rates(parameters)
    values = all_moments(as_record(parameters), found, *ladder.grid(FIT_STEPS)[1:], RULE)
    if np.isnan(values[-1]):
        raise _nobody_surveyed()
    return values


@kernel(
    error_model="numpy",
    microseconds=lambda p, *_: 400 * (p.meeting_rate + p.repeat_rate + p.breakup_rate + 60),
)
def all_moments(p: Any, found: Baseline, ranks: Floats, weights: Floats, rule: Floats) -> Floats:
    """The 14 moments at the parameters `p`, a record; NaN if no buyer is ever arrested."""
    values = np.full(14, np.nan)
    log_tastes, arrested = arrested_tastes(p, found, rule)
    if not arrested.sum() > 1e-7 * found.active:
        return values

    # What undercover agents buy.
    values[0] = 1 - found.honest_rate / p.meeting_rate
    for at, value in enumerate(sums.measured_quality(found.qualities, ranks, weights, p.noise_sd)):
        values[1 + at] = value

    # The whole population (Appendix B).
    curious, spread = 1 - p.abstainer_share, sqrt(p.arrest_sd**2 + p.log_taste_sd**2)
    arrest_rate = (1 - curious) * normal_cdf((log(p.abstainer_taste) + p.arrest_mean) / p.arrest_sd)
    arrest_rate += curious * normal_cdf((p.log_taste_mean + p.arrest_mean) / spread)
    values[12], values[13] = curious * found.active, arrest_rate

    # What arrested buyers report, for regular buyers (0) and the others (1).
    finding = matching_rates(p.price, found, ranks, log_tastes)
    month = sums.month_sums(finding, arrested, p.meeting_rate, p.repeat_rate, p.breakup_rate)
    bought = month[0, 0] + month[0, 1]
    values[6], values[7] = curious * bought / arrest_rate, month[0, 0] / bought
    for group in range(2):
        values[8 + group] = mean = month[1, group] / month[0, group]
        values[10 + group] = sqrt(max(month[2, group] / month[0, group] + mean - mean**2, 0.0))
    return values


@kernel(microseconds=lambda *arguments: 5 * len(arguments[-1]))
def matching_rates(price: float, found: Baseline, ranks: Floats, log_tastes: Floats) -> Floats:
    """b = α(1 − F(p/z)), the rate at which an unmatched buyer finds a seller worth keeping."""
    rates = np.empty(len(log_tastes))
    for at in range(len(rates)):
        reservation = price * exp(-log_tastes[at])
        rates[at] = found.honest_rate * sums.rank_at(reservation, found.qualities, ranks)
    return rates


@kernel(microseconds=lambda *_: 1)
def taste_range(mean: float, spread: float, marginal_taste: float) -> tuple[float, float]:
    """The log tastes that cover all but a negligible share of active buyers."""
    low = max(log(marginal_taste), mean - 7 * spread)
    return low, max(low + 3 * spread, mean + 7 * spread)


@kernel(error_model="numpy", microseconds=lambda *_: 600)
def arrested_tastes(p: Any, found: Baseline, rule: Floats) -> tuple[Floats, Floats]:
    """Quadrature nodes in ln z, and the chance of being there, active and arrested: (12)."""
    mean, spread, centre, width = p.log_taste_mean, p.log_taste_sd, -p.arrest_mean, p.arrest_sd
    low, high = taste_range(mean, spread, found.marginal_taste)
    # Split where buyers stop refusing offers, and around a steep rise in the chance of arrest.
    cuts = log(p.price / found.qualities[0]), mean, centre - 6 * width, centre + 6 * width
    return sums.arrested_nodes(sums.split(low, high, cuts), rule, mean, spread, centre, width)


def arrested_buyers(parameters: Parameters, found: Baseline) -> float:
    """The share of the whole population who are both active buyers and arrested."""
    chance = arrested_tastes(as_record(parameters), found, RULE)[1].sum()
    if not chance > 1e-7 * found.active:
        raise _nobody_surveyed()
    return (1 - parameters.abstainer_share) * chance


def event_rates(parameters: Parameters) -> tuple[float, float, float]:
    """α, γ and δ, if a month of them is short enough to follow."""
    rates = parameters.meeting_rate, parameters.repeat_rate, parameters.breakup_rate
    if sum(rates) > MOST_EVENTS:
        raise InputError(
            f"meeting_rate, repeat_rate and breakup_rate add up to {sum(rates):,.6g} events a "
            f"month, and the limit is {MOST_EVENTS:,}. Check that they are monthly rates."
        )
    return rates


def _nobody_surveyed() -> InputError:
    return InputError("Next to no buyer is ever arrested, so none is surveyed. Raise arrest_mean.")
