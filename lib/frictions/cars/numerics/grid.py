"""A market at given scrap ages, laid out as flat arrays.

There is one *slot* for each car j and age 0 to A_j − 1. As a choice, slot (j, 0) is the new car.
Nobody starts a year with a new car, so as a state it stands for age A_j: a car due to be scrapped.
"""

from functools import cached_property
from itertools import accumulate, pairwise, starmap

import numpy as np
from numpy.typing import NDArray

from frictions.cars.model import Market
from frictions.core.checks import Floats
from frictions.core.compiled import kernel
from frictions.core.errors import InputError

MOST_SLOTS = 2_500

# Marks a kernel that passes over every type and slot of its first argument.
over_slots = kernel(error_model="numpy", microseconds=lambda first, *_: 3 * first.size)


class Grid:
    """The primitives by slot (N of them), or by type and slot."""

    def __init__(self, market: Market, scrap_ages: tuple[int, ...]) -> None:
        if sum(scrap_ages) > MOST_SLOTS:
            raise InputError(
                f"scrap_ages sum to {sum(scrap_ages):,}, and at most {MOST_SLOTS:,} markets can be "
                "cleared at once. Use fewer cars, or lower max_age."
            )
        self.market, self.scrap_ages, self.scales = market, scrap_ages, market.scales
        edges = [0, *accumulate(scrap_ages)]
        self.edges, self.slots_of_car = np.array(edges), list(starmap(slice, pairwise(edges)))
        self.new = self.edges[:-1]
        self.car = np.arange(len(scrap_ages)).repeat(scrap_ages)
        self.age = np.arange(len(self.car)) - self.new[self.car]
        self.used = self.age.nonzero()[0]
        in_tables = market.max_age * self.car + self.age
        self.utility = market.utilities().reshape(len(market.consumers), -1).take(in_tables, 1)
        self.survival = 1 - market.accidents().take(in_tables)
        self.new_prices = np.array([car.new_price for car in market.cars], float)
        self.scrap_prices = np.array([car.scrap_price for car in market.cars], float)
        by_type = [
            (c.outside_utility, c.entry_disutility, c.purchase_disutility, c.money, c.share)
            for c in market.consumers
        ]
        self.outside, self.entry, purchase, money, self.shares = np.array(by_type, float).T.copy()
        self.purchase, self.money = purchase[:, None], money[:, None]
        self.log_shares, self.log_survival = np.log(self.shares)[:, None], np.log(self.survival)
        self.inspected = market.inspections()[self.age]
        self.selling_cost = market.selling_cost + market.inspection_selling_cost * self.inspected
        self.scrap, self.when_new = self.scrap_prices[self.car], self.new_prices[self.car]

    def with_new(self, used_prices: Floats) -> Floats:
        """Prices by slot: those given for used cars, and the market's for new ones."""
        prices = self.when_new.copy()
        prices[self.used] = used_prices
        return prices

    def proceeds(self, prices: Floats) -> Floats:
        """What an owner gets for selling the car in each state, or for scrapping it if due."""
        proceeds = prices - self.selling_cost
        proceeds[self.new] = self.scrap_prices
        return proceeds

    def outlay(self, prices: Floats) -> Floats:
        """What a buyer pays for the car in each slot."""
        return (1 + self.market.proportional_cost) * prices + self.market.fixed_cost

    def admissible(self, prices: Floats) -> NDArray[np.bool_]:
        """For each car, whether all its prices lie between its scrap price and its new price."""
        inside = (prices >= self.scrap) & (prices <= self.when_new)
        return np.logical_and.reduceat(inside, self.new)

    def as_choices(self, values: Floats) -> tuple[Floats, ...]:
        """Split the last axis by car, into ages 0 to A − 1."""
        return tuple([values[..., own] for own in self.slots_of_car])

    def as_states(self, values: Floats) -> tuple[Floats, ...]:
        """Split the last axis by car, into ages 1 to A."""
        return self.as_choices(values.take(self.following, -1))

    @cached_property
    def following(self) -> NDArray[np.intp]:
        """The state that each slot's car reaches if it survives the year."""
        slots = np.arange(1, len(self.car) + 1)
        slots[self.edges[1:] - 1] = self.new
        return slots

    @cached_property
    def preceding(self) -> NDArray[np.intp]:
        """The slot in which each state's car was driven last year."""
        return np.argsort(self.following)

    @cached_property
    def scrapped_when_due(self) -> tuple[Floats, Floats]:
        """The logs of s and 1 − s, by type and slot, when only cars that are due are scrapped."""
        log_scrap, log_resell = np.full(self.utility.shape, -np.inf), np.zeros(self.utility.shape)
        log_scrap[:, self.new], log_resell[:, self.new] = 0.0, -np.inf
        return log_scrap, log_resell
