"""Equilibrium trade in cars, after Gillingham, Iskhakov, Munk-Nielsen, Rust and Schjerning.

Forward-looking households keep, trade and scrap cars, and used prices clear the market at every
age. The defaults give the model of the authors' 2019 slides, and options give their 2022 article's.
Cars and types of household are numbered from 0, and shares are fractions.

Read model.py first, then household.py (choices), trade.py (demand and supply) and equilibrium.py.
Each later chapter adds a few files:

- Scrappage: planner.py. Equilibrium: matrices.py. Sorting: mobility.py (types that change).
- Mergers: pricing.py (first-order conditions) and nash.py. Transitions: transition.py.
- Policy: driving.py (fuel and taxes), accounts.py (revenue, emissions and welfare at given taxes),
  policy.py (the experiments that change them) and calibration.py.
- Estimation: simulate.py, likelihood.py, estimate.py and study.py. Denmark: danish.py.

published.py has the paper's markets and figures, and plots.py draws. numerics/ holds derivatives,
searches and the layout of arrays. The economics reads without it.
"""

import sys

from frictions.cars import plots, policy, published
from frictions.cars.accounts import Outcome, naive_forecast, outcome
from frictions.cars.calibration import calibrate
from frictions.cars.danish import danish_parameters, danish_start, denmark
from frictions.cars.driving import Economy, Vehicle
from frictions.cars.equilibrium import Equilibrium, solve
from frictions.cars.estimate import Fit, estimate, loglike, standard_errors
from frictions.cars.matrices import Matrices, matrices
from frictions.cars.mobility import MobileEquilibrium, solve_mobile
from frictions.cars.model import Car, Consumer, Market
from frictions.cars.nash import nash_prices
from frictions.cars.planner import Plan, linear_system, planner
from frictions.cars.policy import add_electric, compare_subsidies, reform, subsidise_scrapping
from frictions.cars.pricing import (
    Competition,
    bertrand,
    best_response,
    demand_curve,
    grid_check,
    sales_response,
)
from frictions.cars.simulate import simulate
from frictions.cars.study import Recovery, recovery
from frictions.cars.transition import transition

# Release 0.1.0 had a module of this name, and programs may still import from it.
sys.modules[f"{__name__}.reform"] = policy

__all__ = [
    "Car",
    "Competition",
    "Consumer",
    "Economy",
    "Equilibrium",
    "Fit",
    "Market",
    "Matrices",
    "MobileEquilibrium",
    "Outcome",
    "Plan",
    "Recovery",
    "Vehicle",
    "add_electric",
    "bertrand",
    "best_response",
    "calibrate",
    "compare_subsidies",
    "danish_parameters",
    "danish_start",
    "demand_curve",
    "denmark",
    "estimate",
    "grid_check",
    "linear_system",
    "loglike",
    "matrices",
    "naive_forecast",
    "nash_prices",
    "outcome",
    "planner",
    "plots",
    "published",
    "recovery",
    "reform",
    "sales_response",
    "simulate",
    "solve",
    "solve_mobile",
    "standard_errors",
    "subsidise_scrapping",
    "transition",
]
