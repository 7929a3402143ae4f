"""The quality ladder: what each honest seller offers, and what that is worth to a buyer.

A seller is known by his rank D, the share of honest sellers with a lower cost. He makes
t = n + H(q) g(D) sales for each new buyer he meets: n to buyers who pay blind, and g to each one
who accepts his quality. His ceiling k = p/c is the quality that would leave him no margin.
"""

from functools import cache
from math import erfc, exp, expm1, log, pi, sqrt
from typing import NamedTuple

import numpy as np

from frictions.core.checks import Floats
from frictions.core.compiled import kernel
from frictions.drugs.model import Primitives

_HALVINGS = 56
# A normal tail this many standard deviations out is zero in floating point.
_TAIL = 39.0


class Demand(NamedTuple):
    """The buyers, as a seller sees them."""

    log_median: float  # of the reservation quality p/z, before entry
    spread: float  # σ
    kink: float  # p/z*, the quality that every active buyer accepts
    active: float  # 1 − M(z*)
    blind: float  # n
    repeat_rate: float
    breakup_rate: float


def demand(primitives: Primitives, marginal_taste: float, blind: float = 1.0) -> Demand:
    """Demand when everyone with a taste above z* enters."""
    mean, spread, price = primitives.log_taste_mean, primitives.log_taste_sd, primitives.price
    active = erfc((log(marginal_taste) - mean) / spread / sqrt(2)) / 2
    rates = primitives.repeat_rate, primitives.breakup_rate
    return Demand(log(price) - mean, spread, price / marginal_taste, active, blind, *rates)


@cache
def grid(steps: int) -> tuple[Floats, Floats, Floats]:
    """Depths −ln D, ranks D from 1 down to 1e-10, and the weights of an average over sellers.

    Quality can rise like the square root of the depth, so depths are squares of smooth steps.
    """
    even = np.linspace(0, 1, steps + 1)
    depths = (2.4 * (even + even**3)) ** 2
    ranks = np.exp(-depths)
    weights = np.convolve(-np.diff(ranks), [0.5, 0.5])
    return depths, ranks, weights / weights.sum()


@kernel(microseconds=lambda *arguments: len(arguments[-1]))
def mean_ceilings(top: float, cost_shape: float, depths: Floats, ranks: Floats) -> Floats:
    """The exact mean of p/c between each rank and the next, where `top` is p/c̄."""
    power, ceilings = 1 - 1 / cost_shape, np.empty(len(ranks) - 1)
    for step in range(len(ceilings)):
        change = exp(-power * depths[step]) * expm1(power * (depths[step] - depths[step + 1]))
        ceilings[step] = top * change / (power * (ranks[step + 1] - ranks[step]))
    return ceilings


@kernel
def normal_cdf(x: float) -> float:
    return erfc(-x / sqrt(2)) / 2


@kernel(error_model="numpy", microseconds=lambda *_: 2)
def acceptance(log_quality: float, buyers: Demand) -> tuple[float, float]:
    """H(q) and q H'(q), at or below the kink."""
    score = (log_quality - buyers.log_median) / buyers.spread
    density = exp(-score * score / 2) / (sqrt(2 * pi) * buyers.spread)
    return normal_cdf(score) / buyers.active, density / buyers.active


@kernel(microseconds=lambda *_: 2)
def loyalty(poaching_rate: float, buyers: Demand) -> float:
    """g, the sales won by pleasing a buyer, when better sellers meet her at `poaching_rate`."""
    parting_rate = buyers.breakup_rate + poaching_rate
    squared = parting_rate * parting_rate  # Python and Numba round a power differently
    return 1 - buyers.blind + buyers.repeat_rate * buyers.breakup_rate / squared


@kernel(microseconds=lambda *_: 200)
def best_quality(ceiling: float, floor: float, power: float, least: float, buyers: Demand) -> float:
    """The q between `least` and the kink that maximises (k − q)(floor + H(q)) / q**power."""
    high = log(min(ceiling, buyers.kink))
    low = log(least) if least > 0 else min(high, buyers.log_median) - _TAIL * buyers.spread
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        share, slope = acceptance(middle, buyers)
        quality = exp(middle)
        if (ceiling - quality) * (slope - power * (floor + share)) >= quality * (floor + share):
            low = middle
        else:
            high = middle
    return exp(low)


@kernel(microseconds=lambda *_: 200)
def break_even(needed: float, honest_rate: float, buyers: Demand) -> tuple[float, float]:
    """The highest c/p at which the bottom rung earns `needed` prices a meeting, and that rung.

    It maximises (1 − needed/t(q))/q, whose log is concave in ln q. The kink needs no special case.
    """
    gain, shortfall = loyalty(honest_rate, buyers), needed - buyers.blind
    high = log(buyers.kink)
    low = min(high, buyers.log_median) - _TAIL * buyers.spread
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        share, slope = acceptance(middle, buyers)
        if needed * gain * slope >= (buyers.blind + gain * share) * (gain * share - shortfall):
            low = middle
        else:
            high = middle
    loyal = gain * acceptance(high, buyers)[0]
    return (loyal - shortfall) / (buyers.blind + loyal) / exp(high), exp(high)


@kernel(error_model="numpy", microseconds=lambda _, ceilings, *__: 4 * len(ceilings))
def climb(
    lowest: float, ceilings: Floats, ranks: Floats, honest_rate: float, buyers: Demand
) -> Floats:
    """Quality at each rank: the solution of (11), or of (16) when quality is seen.

    Those equations can start with an infinite slope. We use their integral form instead: the
    seller between two rungs is indifferent, t(q, D)(k − q) = t'(k − q'), where the primes mark
    the rung below. `ranks` and the result have one entry per rung, from the bottom up, and
    `ceilings` holds k for each gap between rungs.
    """
    qualities = np.empty(len(ranks))
    qualities[0] = quality = lowest
    sales = buyers.blind + loyalty(honest_rate, buyers) * acceptance(log(lowest), buyers)[0]
    for step in range(1, len(ranks)):
        ceiling, gain = ceilings[step - 1], loyalty(honest_rate * ranks[step], buyers)
        profit = sales * (ceiling - quality)
        # If every buyer accepts the new rung, it has a closed form.
        most = buyers.blind + gain
        high = quality + (ceiling - quality) * (most - sales) / most
        if high >= buyers.kink:
            new, sales = high, most
        else:
            low = new = quality
            if step > 3:
                # A cubic through the last four rungs is so close that one Newton step often does.
                new = 4 * (quality + qualities[step - 3]) - 6 * qualities[step - 2]
                new = min(max(new - qualities[step - 4], low), high)
            for _ in range(_HALVINGS):
                share, slope = acceptance(log(new), buyers)
                sales, extra = buyers.blind + gain * share, gain * slope / new
                excess = sales * (ceiling - new) - profit
                low, high = (new, high) if excess >= 0 else (low, new)
                fall = sales - extra * (ceiling - new)
                move = excess / fall
                if not (fall > 0 and low <= new + move <= high):
                    new = (low + high) / 2
                    continue
                new, sales = new + move, sales + extra * move
                if abs(move) <= 1e-5 * (new - quality):
                    break
        qualities[step] = quality = new
    return qualities


@kernel(error_model="numpy", microseconds=lambda _, qualities, *__: 2 * len(qualities))
def trade_value(
    reservation: float,
    qualities: Floats,
    ranks: Floats,
    honest_rate: float,
    discount_rate: float,
    buyers: Demand,
) -> float:
    """(rV + nαp)/z, from (3) and (13): a buyer's monthly gain in grams, before paying blind.

    With b = α(1 − F(x)), it is n ∫ b dx over all qualities, plus ∫ b (1 − n + γ/(r + δ + b)) dx
    above her `reservation` p/z. Both are trapezoid sums over the rungs.
    """
    total, start, flow_before, gain_before = 0.0, 0.0, 0.0, 0.0
    for step in range(len(ranks)):
        flow, end = honest_rate * ranks[step], qualities[step]  # α(1 − F) at this rung
        repeats = buyers.repeat_rate / (discount_rate + buyers.breakup_rate + flow)
        gain = flow * (1 - buyers.blind + repeats)
        if step == 0:
            flow_before, gain_before = flow, gain
        total += buyers.blind * (end - start) * (flow + flow_before) / 2
        if end > reservation:
            if start < reservation:
                gain_before += (gain - gain_before) * (reservation - start) / (end - start)
            total += (end - max(start, reservation)) * (gain + gain_before) / 2
        start, flow_before, gain_before = end, flow, gain
    return total
