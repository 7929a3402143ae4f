"""From estimated parameters to their equilibrium, and to the market behind it (section 5.4)."""

from dataclasses import fields
from math import exp, inf, log, sqrt
from typing import Any, NamedTuple

from frictions.core import checks
from frictions.core.checks import Floats
from frictions.core.compiled import kernel
from frictions.core.errors import ConvergenceError, InputError
from frictions.drugs import entry, ladder
from frictions.drugs.model import Market, Parameters, Primitives, as_record, require

# Estimation solves the model thousands of times and needs only averages, so it takes fewer steps.
FIT_STEPS = 900
_SHARED = tuple(field.name for field in fields(Primitives))


class Baseline(NamedTuple):
    """The equilibrium with rip-offs that a set of `Parameters` describes."""

    marginal_taste: float
    honest_rate: float  # α(1 − F(0))
    active: float  # 1 − M(z*)
    qualities: Floats


def calibrate(parameters: Parameters, *, tol: float = 1e-7, max_iter: int = 100) -> Market:
    """The market whose equilibrium has rip-offs, and the given meeting rate and cutoff cost.

    It finds the matching efficiency ω and the highest cost (section 5.4). `tol` and `max_iter`
    are as in `solve`.

    Examples
    --------
    >>> market = calibrate(Parameters())
    >>> round(market.matching_efficiency, 3), round(market.max_cost, 2)
    (4.262, 42.53)
    """
    tol = checks.number("tol", tol, above=0)
    found = baseline(parameters, tol, checks.integer("max_iter", max_iter, at_least=1))
    rate, tightness = parameters.meeting_rate, _tightness(parameters)
    honest = entry.number_of_buyers(parameters, found.active) / tightness * found.honest_rate / rate
    reach = (parameters.potential_sellers / honest) ** (1 / parameters.cost_shape)
    return Market(
        **{name: getattr(parameters, name) for name in _SHARED},
        matching_efficiency=rate * tightness ** (1 - parameters.matching_elasticity),
        max_cost=parameters.cutoff_cost * reach,
    )


@kernel(error_model="numpy", microseconds=lambda _: 200)
def smooth_peak(p: Any) -> float:
    """The q that maximises (p/c̄ − q) H(q)/q, were there no kink. Entry only rescales H."""
    log_median = log(p.price) - p.log_taste_mean
    everyone = ladder.Demand(log_median, p.log_taste_sd, inf, 1.0, 1.0, 0.0, 0.0)
    return ladder.best_quality(p.price / p.cutoff_cost, 0.0, 1.0, 0.0, everyone)


@kernel(error_model="numpy", microseconds=lambda *arguments: 7 * len(arguments[-1]))
def given_taste(
    p: Any, taste: float, peak: float, ceilings: Floats, ranks: Floats
) -> tuple[float, Baseline]:
    """rV(z*) + αp, and the offers, if the marginal buyer has this `taste`. `p` is a record."""
    active = ladder.normal_cdf((p.log_taste_mean - log(taste)) / p.log_taste_sd)
    log_median, kink = log(p.price) - p.log_taste_mean, p.price / taste
    demand = ladder.Demand(
        log_median, p.log_taste_sd, kink, active, 1.0, p.repeat_rate, p.breakup_rate
    )
    lowest, top = min(peak, kink), p.price / p.cutoff_cost
    # The cutoff seller is indifferent to cheating: (k − q)(1 + γδH/(δ + a)²) = k gives a.
    pull = p.repeat_rate * p.breakup_rate * ladder.acceptance(log(lowest), demand)[0]
    honest = max(sqrt(pull * max(top / lowest - 1, 0.0)) - p.breakup_rate, 0.0)
    qualities = ladder.climb(lowest, ceilings, ranks, honest, demand)
    grams = ladder.trade_value(kink, qualities, ranks, honest, p.discount_rate, demand)
    return taste * grams, Baseline(taste, honest, active, qualities)


def baseline(
    parameters: Parameters, tol: float = 1e-7, max_iter: int = 100, near: Baseline | None = None
) -> Baseline:
    """Find the marginal buyer, starting `near` another. Given her, the rest is one climb."""
    require("parameters", parameters, Parameters)
    rate, price, record = parameters.meeting_rate, parameters.price, as_record(parameters)
    depths, ranks, _ = ladder.grid(FIT_STEPS)
    top, peak = price / parameters.cutoff_cost, smooth_peak(record)
    ceilings = ladder.mean_ceilings(top, parameters.cost_shape, depths, ranks)
    tried: dict[float, tuple[float, Baseline]] = {}

    def value(log_taste: float) -> float:
        gross, found = given_taste(record, exp(log_taste), peak, ceilings, ranks)
        tried[log_taste] = gross - rate * price, found
        return gross - rate * price

    guess, step = (near.marginal_taste, 1e-5) if near else (1.15 * parameters.cutoff_cost, 0.05)
    log_taste = entry.marginal_buyer(value, parameters, log(guess), step, max_iter)
    worth, found = tried[min(log_taste, max(tried))]
    if log_taste == inf and found.honest_rate > 0:
        raise entry.no_buyers(parameters, "cutoff_cost")
    residual = abs(worth / parameters.buyer_cost - 1)
    if log_taste < inf and not residual <= tol:
        raise ConvergenceError("The marginal buyer's entry", residual, entry.remedy(tol, max_iter))
    if not 0 < (share := 1 - found.honest_rate / rate) < 1:
        advice = "lower cutoff_cost or raise repeat_rate"
        if share <= 0:
            advice = "raise meeting_rate or cutoff_cost, or lower buyer_cost or repeat_rate"
        raise InputError(
            f"These parameters need a rip-off share of {share:.3g}, which is not between 0 and 1; "
            f"{advice}. A Market, unlike Parameters, can also describe a market without rip-offs."
        )
    entry.check_sellers(
        parameters, entry.number_of_buyers(parameters, found.active) / _tightness(parameters)
    )
    return found


def _tightness(parameters: Parameters) -> float:
    """θ = B/S, from the cheats' free entry (8)."""
    return parameters.seller_cost / (parameters.meeting_rate * parameters.price)
