"""What households do at given prices, and what they hold in the long run.

A household that gives up its car faces the same choice whatever it held. So every value can be
measured from M, the value of being in the market (EV0, if entering it costs nothing). Given the one
number g = (1 − β) M, the others follow from a backward pass over ages, and Newton's method in one
dimension finds g. Probabilities stay in logs, where a small taste scale cannot overflow.

Throughout, L_σ(x, y) = σ log(exp(x/σ) + exp(y/σ)) is the expected value of a logit choice.
"""

from math import exp, inf, log, log1p, nan
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from frictions.cars.numerics.grid import Grid, over_slots
from frictions.core.checks import Floats
from frictions.core.compiled import kernel

Scales = tuple[float, float, float]
_MOST_STEPS = 200


class Choices(NamedTuple):
    """The solved household problem. Arrays are by type and slot unless marked."""

    scales: Scales
    scrap_scale: float | None
    flow: Floats  # g, by type
    value: Floats  # EV - M
    no_car_value: Floats  # delta = EV0 - M, by type
    log_keep: Floats  # k
    log_sell: Floats  # 1 - k
    log_scrap: Floats  # s, for a car that is not kept
    log_resell: Floats  # 1 - s
    log_buy: Floats  # pi, for a household that has just parted with its car
    log_none: Floats  # its probability n of going without, by type
    log_entry: Floats  # pi0 / pi, where pi0 is for a household that arrived with no car, by type
    log_stay: Floats  # that household's probability n0 of going without, by type
    age_share: Floats  # pi, given the car
    car_share: Floats  # the probability of each car, given a purchase, by type and car


def choose(grid: Grid, prices: Floats, scales: Scales, guess: Floats | None = None) -> Choices:
    """Solve every type's Bellman equation. `guess` is a starting value for g."""
    market, flow = grid.market, grid.outside.copy() if guess is None else guess.copy()
    # The search for prices may inflate the shocks, and then those to scrapping grow with them.
    scrap_scale = market.scrap_scale and market.scrap_scale * scales[2] / grid.scales[2]
    sale, log_scrap, log_resell = part_with(grid, prices, scrap_scale)
    value, log_keep, log_sell, log_buy, age_share = map(np.empty, [sale.shape] * 5)
    by_type, car_share = np.empty((4, len(flow))), np.empty((len(flow), len(grid.new)))
    _bellman(
        grid.utility, sale, grid.money * grid.outlay(prices) + grid.purchase,
        grid.outside, grid.entry, grid.survival, grid.edges, float(market.discount), *scales,
        flow, by_type, value, log_keep, log_sell, log_buy, age_share, car_share,
        np.empty(len(prices)), np.empty((2, len(grid.new))),
    )  # fmt: skip
    return Choices(
        scales, scrap_scale, flow, value, by_type[0], log_keep, log_sell, log_scrap, log_resell,
        log_buy, by_type[1], by_type[2], by_type[3], age_share, car_share,
    )  # fmt: skip


def part_with(grid: Grid, prices: Floats, scale: float | None) -> tuple[Floats, Floats, Floats]:
    """The utility D = L(μN, μS) of parting with a car, and the logs of s and 1 − s."""
    sale = grid.money * grid.proceeds(prices)
    if scale is None:
        return sale, *grid.scrapped_when_due
    scrap = grid.money * grid.scrap
    odds = (sale - scrap) / scale
    odds[:, grid.new] = -np.inf  # nobody buys a car that is due to be scrapped
    log_scrap = -np.logaddexp(0, odds)
    return scrap - scale * log_scrap, log_scrap, odds + log_scrap


def long_run(grid: Grid, choices: Choices) -> tuple[Floats, Floats, Floats]:
    """Logs of the mass in the market m, used cars q at the start of a year, and holdings h."""
    log_stock, log_held = np.empty(grid.utility.shape), np.empty(grid.utility.shape)
    # As many households give up their cars as enter, so there are n π/π0 carless for each of m.
    log_mass = choices.log_none - choices.log_entry
    _accumulate(
        choices.log_buy, choices.log_keep, grid.log_survival, grid.edges,
        log_mass, log_stock, log_held,
    )  # fmt: skip
    return log_mass[:, None], log_stock, log_held


@kernel(error_model="numpy")
def _logsum(x: float, y: float, scale: float) -> float:
    """L_scale(x, y)."""
    return max(x, y) + scale * log1p(exp(-abs(x - y) / scale))


@kernel(error_model="numpy", microseconds=lambda utility, *_: 25 * utility.size)
def _bellman(
    utility: Floats, sale: Floats, outlay: Floats, outside: Floats, entry: Floats,
    survival: Floats, edges: NDArray[np.intp],
    beta: float, sigma: float, model_scale: float, age_scale: float,
    flow: Floats, by_type: Floats, value: Floats, log_keep: Floats, log_sell: Floats, buy: Floats,
    age_share: Floats, car_share: Floats, slope: Floats, nests: Floats,
) -> None:  # fmt: skip
    """Solve the Bellman equation, with every value measured from M. Given g, for each car:

        V(A) = D(A)                                       `sale` at the car's first slot
        W(d) = u(d) − g + β[(1 − α(d)) V(d + 1) + α(d) V(A)]      `drive`, for d = A − 1, ..., 0
        V(d) = L_σ(W(d), D(d))                            `value`
        B(d) = W(d) − outlay(d)                           `buy`, until it becomes log π
        I_j = L(B(0), ..., B(A − 1)),  I = L(I_1, ..., I_J)       `nests[0]` and `market`

    Going without is worth w = outside − g + βδ (`walk`), where δ = L_σ(I − κ, w) is the value of
    arriving with no car. Newton's method moves g until L_σ(I, w) = 0, which is M less itself.

    The axes are t for the type, j for the car and i for the slot; car j has the slots from
    ``edges[j]`` up to ``edges[j + 1]``. `flow` and the arrays after it are filled in, `by_type`
    with the rows δ, log n, log π0/π and log n0. A slope is a derivative with respect to g.
    """
    cars = len(edges) - 1
    for t in range(len(flow)):
        market = walk = no_car = 0.0
        for step in range(_MOST_STEPS):
            best_car = -inf
            for j in range(cars):
                scrap = later = sale[t, edges[j]]
                later_slope, best_age = 0.0, -inf
                for i in range(edges[j + 1] - 1, edges[j] - 1, -1):
                    future = survival[i] * later + (1 - survival[i]) * scrap
                    drive = utility[t, i] - flow[t] + beta * future
                    slope[i] = beta * survival[i] * later_slope - 1
                    buy[t, i] = drive - outlay[t, i]
                    best_age = max(best_age, buy[t, i])
                    odds = (drive - sale[t, i]) / sigma if i > edges[j] else -inf
                    small = exp(-abs(odds))
                    excess = log1p(small)
                    log_keep[t, i] = min(odds, 0.0) - excess
                    log_sell[t, i] = min(-odds, 0.0) - excess
                    value[t, i] = later = sale[t, i] - sigma * log_sell[t, i]
                    later_slope = slope[i] * (1.0 if odds > 0 else small) / (1 + small)
                total = 0.0
                for i in range(edges[j], edges[j + 1]):
                    age_share[t, i] = exp((buy[t, i] - best_age) / age_scale)
                    total += age_share[t, i]
                nests[0, j], nests[1, j] = best_age + age_scale * log(total), 0.0
                for i in range(edges[j], edges[j + 1]):
                    age_share[t, i] /= total
                    nests[1, j] += age_share[t, i] * slope[i]
                best_car = max(best_car, nests[0, j])

            total = market_slope = 0.0
            for j in range(cars):
                car_share[t, j] = exp((nests[0, j] - best_car) / model_scale)
                total += car_share[t, j]
            for j in range(cars):
                car_share[t, j] /= total
                market_slope += car_share[t, j] * nests[1, j]
            market = best_car + model_scale * log(total)

            walk, walk_slope = outside[t] - flow[t], -1.0
            if entry[t] != 0:
                no_car, stay = _carless(market - entry[t], walk, beta, sigma)
                walk += beta * no_car
                walk_slope = (beta * (1 - stay) * market_slope - 1) / (1 - beta * stay)

            # This error is convex in g, so after one step it falls to zero from above, until
            # rounding stops it.
            error = _logsum(market, walk, sigma)
            buying = exp((market - error) / sigma)
            update = flow[t] - error / (buying * market_slope + (1 - buying) * walk_slope)
            if not abs(error) > 1e-13 * age_scale or (step > 0 and update <= flow[t]):
                break
            flow[t] = update
        else:
            market = nan

        by_type[0, t], by_type[1, t] = no_car, walk / sigma
        by_type[2, t], by_type[3, t] = -(entry[t] + no_car) / sigma, (walk - no_car) / sigma
        for j in range(cars):
            above = (nests[0, j] - market) / model_scale + market / sigma
            for i in range(edges[j], edges[j + 1]):
                buy[t, i] = (buy[t, i] - nests[0, j]) / age_scale + above


@kernel(error_model="numpy")
def _carless(enter: float, wait: float, beta: float, sigma: float) -> tuple[float, float]:
    """The δ that solves δ = L_σ(enter, wait + βδ), and the probability n0 of waiting.

    Newton's method rises to δ from the value of always entering, or of always waiting.
    """
    value, stay = max(enter, wait / (1 - beta)), 0.0
    for _ in range(_MOST_STEPS):
        best = _logsum(enter, wait + beta * value, sigma)
        stay = exp((wait + beta * value - best) / sigma)
        update = value + (best - value) / (1 - beta * stay)
        if not update > value:
            break
        value = update
    return value, stay


@over_slots
def _accumulate(
    log_buy: Floats, log_keep: Floats, log_survival: Floats, edges: NDArray[np.intp],
    log_mass: Floats, log_stock: Floats, log_held: Floats,
) -> None:  # fmt: skip
    """Follow each car from new to old, in logs, starting from q(0) = 0:

        h(d) = m π(d) + k(d) q(d),    q(d + 1) = (1 − α(d)) h(d).

    The pass runs with m = 1, and then scales m, q and h so that each type's households sum to one.
    `log_mass` arrives holding the carless per unit of m. The axes are those of `_bellman`.
    """
    for t in range(len(log_buy)):
        largest = log_mass[t]
        for j in range(len(edges) - 1):
            arriving = -inf
            for i in range(edges[j], edges[j + 1]):
                log_stock[t, i] = arriving
                log_held[t, i] = _logsum(log_buy[t, i], log_keep[t, i] + arriving, 1.0)
                arriving = log_survival[i] + log_held[t, i]
                largest = max(largest, log_held[t, i])
        total = exp(log_mass[t] - largest)
        for i in range(len(log_survival)):
            total += exp(log_held[t, i] - largest)
        log_mass[t] = -largest - log(total)
        for i in range(len(log_survival)):
            log_stock[t, i] += log_mass[t]
            log_held[t, i] += log_mass[t]
