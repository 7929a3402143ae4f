"""Housing transaction taxes in an assignment market, after Määttänen and Terviö (2017).

Owners whose incomes have changed swap houses, unless a tax and the cost of moving keep them where
they are. Prices are sums of money; income, revenue and welfare are money per household and year.

Read ``model`` first. Then, by chapter:

- Assignment and prices: ``utility``, ``choice``, ``equilibrium``, ``simulate``, and ``search`` for
  the paper's own solver.
- Calibration: ``survey``, ``quality``, ``shocks``, ``estimate``, ``buyers``, ``examples``, and
  ``shortcuts`` for the paper's approximations.
- The cost of a transaction tax: ``welfare``, ``policy``, ``duty`` and ``diagnostics``.

``published`` has the paper's figures, and ``plots`` draws. The folder ``numerics`` holds the
compiled loops and the searches; the economics does not need it.
"""

from frictions.housing import diagnostics, plots, published
from frictions.housing.buyers import estimate_buyers, trade_target
from frictions.housing.choice import Choices, choices
from frictions.housing.duty import StampDuty, buyer_rate
from frictions.housing.equilibrium import Equilibrium, solve
from frictions.housing.estimate import Calibration, estimate
from frictions.housing.examples import helsinki_stand_in, lognormal_market
from frictions.housing.model import Market
from frictions.housing.policy import Reform, laffer_peak, reform, tax_curve
from frictions.housing.quality import infer_quality
from frictions.housing.search import solve_by_search
from frictions.housing.simulate import simulate
from frictions.housing.survey import house_types

__all__ = [
    "Calibration",
    "Choices",
    "Equilibrium",
    "Market",
    "Reform",
    "StampDuty",
    "buyer_rate",
    "choices",
    "diagnostics",
    "estimate",
    "estimate_buyers",
    "helsinki_stand_in",
    "house_types",
    "infer_quality",
    "laffer_peak",
    "lognormal_market",
    "plots",
    "published",
    "reform",
    "simulate",
    "solve",
    "solve_by_search",
    "tax_curve",
    "trade_target",
]
