"""Analytic derivatives of choices and of excess demand.

One car's prices reach another car's markets through only two numbers per type: the value I of the
cars on offer, and the mass m of households in the market. So we first differentiate car by car with
those numbers fixed, and then add their effect. The Jacobian is block diagonal plus rank two per
type. The symbols are those of `household`.
"""

from collections.abc import Callable
from math import exp
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from frictions.cars.numerics.grid import Grid, over_slots
from frictions.cars.trade import Trade
from frictions.core.checks import Floats


class Shifts(NamedTuple):
    """Direct changes in what households face, with one change in each column of the last axis.

    One more column is appended, for a unit rise in g. Arrays are by type and slot unless marked.
    """

    drive: Floats  # in W, at given values next year
    sale: Floats  # in D
    outlay: Floats  # in the utility that a purchase costs
    log_resell: Floats  # in log(1 - s)
    log_survival: Floats  # in log(1 - alpha), by slot
    log_no_car: Floats  # in the log of the carless per unit of m, by type


def no_shifts(grid: Grid, count: int) -> Shifts:
    """Room for `count` changes."""
    types, slots = grid.utility.shape
    drive, sale, outlay, log_resell = map(np.zeros, [(types, slots, count + 1)] * 4)
    drive[:, :, -1] = -1
    by_slot, by_type = np.zeros((slots, count + 1)), np.zeros((types, count + 1))
    return Shifts(drive, sale, outlay, log_resell, by_slot, by_type)


def sale_slopes(now: Trade) -> tuple[Floats, Floats]:
    """How D and log(1 − s) move with μN, the utility of a seller's receipts."""
    choices = now.choices
    return np.exp(choices.log_resell), np.exp(choices.log_scrap) / (choices.scrap_scale or np.inf)


class Response(NamedTuple):
    """Derivatives along each shift (the last axis), before the feedback across cars.

    The last shift is now the feedback itself: the result of a unit direct rise in the value I.
    """

    odds: Floats  # log k / (1 - k), by type and slot
    log_buy: Floats  # by type and slot
    by_type: Floats  # log n and delta / sigma, by type, for the feedback alone
    gap: Floats  # by slot; for a new car, its log sales
    moved: Floats  # what each car does to I (first T rows) and to log m (last T rows)
    feedback: Floats  # what those 2T numbers do to each slot's gap

    def total_gap(self) -> Floats:
        """The change in each slot's gap when a shift applies to all cars at once."""
        return self.gap[:, :-1] + self.feedback.T @ self.moved[:, :, :-1].sum(axis=1)

    def total_choices(self) -> tuple[Floats, Floats, Floats, Floats]:
        """The same for the log odds of keeping, log π, log n and δ/σ."""
        value = self.moved[: len(self.odds), :, :-1].sum(axis=1)
        odds, buy = (x[..., :-1] + x[..., -1:] * value[:, None] for x in (self.odds, self.log_buy))
        none, no_car = self.by_type[:, :, None] * value
        return odds, buy, none, no_car


def respond(now: Trade, shifts: Shifts) -> Response:
    """Differentiate choices, then holdings, then each market's gap."""
    grid, choices, stationary = now.grid, now.choices, now.inherited is None
    (types, slots, count), keep = shifts.drive.shape, np.exp(choices.log_keep)
    odds, log_buy = np.empty(shifts.drive.shape), np.empty(shifts.drive.shape)
    moved, by_type = np.zeros((2 * types, len(grid.new), count)), np.empty((2, types))
    gap, feedback, carried = np.zeros((slots, count)), np.empty((2 * types, slots)), np.empty(count)
    _choices(
        shifts.drive, shifts.sale, shifts.outlay,
        keep, choices.age_share, choices.car_share, choices.log_none, choices.log_stay,
        grid.survival, grid.edges, float(grid.market.discount), *choices.scales,
        odds, log_buy, by_type, moved, carried,
    )  # fmt: skip
    weight = now.log_held if stationary else now.log_sold - grid.log_shares - now.log_mass
    _markets(
        odds, log_buy, by_type, shifts.log_resell, shifts.log_survival, shifts.log_no_car,
        keep, now.log_mass + choices.log_buy - now.log_held, weight, now.log_no_car,
        now.log_bought, now.log_sold, now.log_demand, now.log_supply, grid.edges, stationary,
        gap, feedback, moved[types:], carried,
    )  # fmt: skip
    return Response(odds, log_buy, by_type, gap, moved, feedback)


def price_jacobian(now: Trade) -> Floats:
    """Each slot's gap (for a new car, its log sales) against each slot's price."""
    return _gap_by_price(now, _price_shifts(now.grid))[:, now.grid.car, now.grid.age]


def used_jacobian(grid: Grid) -> Callable[[Trade], Floats]:
    """A function for the used cars' part of `price_jacobian`, prepared for many Newton steps."""
    shifts, width = _price_shifts(grid), max(grid.scrap_ages) + 1
    columns = (width * grid.car + grid.age)[grid.used]
    entries = (width * len(grid.new) * grid.used)[:, None] + columns
    return lambda now: _gap_by_price(now, shifts).take(entries)


def _price_shifts(grid: Grid) -> Shifts:
    """Change number a raises the price at age a of every car; the cars are told apart later."""
    shifts = no_shifts(grid, oldest := max(grid.scrap_ages))
    shifts.sale[:] = grid.money[:, :, None] * (grid.age[:, None] == np.arange(oldest + 1))
    shifts.outlay[:] = (1 + grid.market.proportional_cost) * shifts.sale
    shifts.sale[:, :, 0] = 0  # nobody sells a new car
    return shifts


def _gap_by_price(now: Trade, shifts: Shifts) -> Floats:
    """The change in each gap. The axes are its slot, and the car and age whose price rises."""
    grid = now.grid
    if now.choices.scrap_scale is not None:
        at = (slice(None), np.arange(len(grid.age)), grid.age)
        shifts.sale[at], shifts.log_resell[at] = grid.money * np.array(sale_slopes(now))
    *_, gap, moved, feedback = respond(now, shifts)
    # A price reaches every market through I and m, and its own car's markets directly as well.
    change = feedback.T.dot(moved.reshape(len(moved), -1)).reshape(len(gap), *moved.shape[1:])
    for car, own in enumerate(grid.slots_of_car):
        change[own, car] += gap[own]
    return change


@over_slots
def _choices(
    d_drive: Floats, d_sale: Floats, d_outlay: Floats,
    keep: Floats, age_share: Floats, car_share: Floats, log_none: Floats, log_stay: Floats,
    survival: Floats, edges: NDArray[np.intp],
    beta: float, sigma: float, model_scale: float, age_scale: float,
    odds: Floats, log_buy: Floats, by_type: Floats, moved: Floats, later: Floats,
) -> None:  # fmt: skip
    """The backward pass of the Bellman equation, in changes (written Δ). From ΔV(A) = ΔD(A):

        ΔW(d) = direct + β[(1 − α(d)) ΔV(d + 1) + α(d) ΔV(A)]
        ΔV(d) = k(d) ΔW(d) + (1 − k(d)) ΔD(d)                   `later`
        Δ log(k/(1 − k)) = (ΔW(d) − ΔD(d))/σ                    `odds`
        ΔB(d) = ΔW(d) − Δoutlay(d),   ΔI_j = Σ_d π(d | j) ΔB(d)
        Δ log π(d) = (ΔB(d) − ΔI_j)/age_scale + ΔI_j/model_scale      `log_buy`, at fixed I

    `moved` receives each car's part of ΔI. The last column, a unit rise in g, gives I′ = dI/dg.
    For M to stay at zero, a unit direct rise in I must end as

        ΔI = n y,   Δw = −(1 − n) y,   Δδ = (n − n0) y,   Δg = βΔδ − Δw = c y,   y = 1/(n − c I′),

    and the last column is rescaled to show that. The axes are t for the type, j for the car, i for
    the slot and s for the shift. `odds` and the arrays after it are filled in.
    """
    last = len(later) - 1
    for t in range(len(keep)):
        slope = 0.0
        for j in range(len(edges) - 1):
            new = edges[j]
            for s in range(last + 1):
                later[s] = d_sale[t, new, s]
            for i in range(edges[j + 1] - 1, new - 1, -1):
                for s in range(last + 1):
                    future = survival[i] * later[s] + (1 - survival[i]) * d_sale[t, new, s]
                    drive, sale = d_drive[t, i, s] + beta * future, d_sale[t, i, s]
                    later[s] = sale + keep[t, i] * (drive - sale)
                    odds[t, i, s] = (drive - sale) / sigma
                    log_buy[t, i, s] = drive - d_outlay[t, i, s]
                    moved[t, j, s] += age_share[t, i] * log_buy[t, i, s]
            for i in range(new, edges[j + 1]):
                for s in range(last + 1):
                    nest = moved[t, j, s]
                    log_buy[t, i, s] = (log_buy[t, i, s] - nest) / age_scale + nest / model_scale
            for s in range(last + 1):
                moved[t, j, s] *= car_share[t, j]
            slope += moved[t, j, last]

        none, stay = exp(log_none[t]), exp(log_stay[t])
        c = beta * (none - stay) + 1 - none
        y = 1 / (none - c * slope)
        by_type[0, t], by_type[1, t] = -(1 - none) * y / sigma, (none - stay) * y / sigma
        for i in range(len(survival)):
            odds[t, i, last] *= c * y
            log_buy[t, i, last] *= c * y
            log_buy[t, i, last] += none * y * (1 / sigma - 1 / model_scale)


@over_slots
def _markets(
    odds: Floats, log_buy: Floats, by_type: Floats,
    d_resell: Floats, d_survival: Floats, d_no_car: Floats,
    keep: Floats, log_just_bought: Floats, log_weight: Floats, log_no_car: Floats,
    log_bought: Floats, log_sold: Floats, log_demand: Floats, log_supply: Floats,
    edges: NDArray[np.intp], stationary: bool,
    gap: Floats, feedback: Floats, log_mass: Floats, stock: Floats,
) -> None:  # fmt: skip
    """The forward pass over holdings, in changes of logs at a fixed mass m. From Δ log q(0) = 0:

        Δ log sold(d) = Δ log q(d) − k(d) Δodds(d) + Δ log(1 − s(d))
        Δ gap(d) = Σ_t [buyers(d) Δ log π(d) − sellers(d) Δ log sold(d)]
        Δ log h(d) = b(d) Δ log π(d) + (1 − b(d)) [Δ log q(d) + (1 − k(d)) Δodds(d)]
        Δ log q(d + 1) = Δ log h(d) + Δ log(1 − α(d))           `stock`

    Here `buyers` and `sellers` are the type's parts of demand and supply, and b is the part of h
    that was just bought. Households still sum to one, so Δ log m = −Σ_d h(d) Δ log h(d), less the
    like term for the carless. With an inherited fleet q is fixed, and m moves with those who sell.

    The axes are those of `_choices`. `gap` and the arrays after it are filled in: `log_mass` with
    each car's part of Δ log m, and `feedback` with each gap's response to I and then to log m.
    """
    types, last = len(keep), len(stock) - 1
    for t in range(types):
        for j in range(len(edges) - 1):
            for s in range(last + 1):
                stock[s] = 0.0
            for i in range(edges[j], edges[j + 1]):
                buyers = exp(log_bought[t, i] - log_demand[i])
                sellers = exp(log_sold[t, i] - log_supply[i]) if i > edges[j] else 0.0
                just_bought, weight, change = exp(log_just_bought[t, i]), exp(log_weight[t, i]), 0.0
                for s in range(last + 1):
                    parted = stock[s] - keep[t, i] * odds[t, i, s]
                    change = buyers * log_buy[t, i, s] - sellers * (parted + d_resell[t, i, s])
                    gap[i, s] += change
                    if stationary:
                        kept = parted + odds[t, i, s]
                        held = kept + just_bought * (log_buy[t, i, s] - kept)
                        log_mass[t, j, s] -= weight * held
                        stock[s] = held + d_survival[i, s]
                    else:
                        log_mass[t, j, s] += weight * parted
                feedback[t, i] = change  # that of the last shift
                # In the long run supply is proportional to m, as demand is.
                feedback[types + t, i] = buyers - sellers if stationary else buyers

        no_car = exp(log_no_car[t]) if stationary else 0.0
        for s in range(last):
            log_mass[t, 0, s] -= no_car * d_no_car[t, s]
        mass = -no_car * (by_type[0, t] + by_type[1, t])
        for j in range(len(edges) - 1):
            mass += log_mass[t, j, last]
        for i in range(len(gap)):
            feedback[t, i] += feedback[types + t, i] * mass
