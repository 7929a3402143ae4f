"""The black market for Beijing licence plates, after Daljord, Hu, Pouliot and Xiao (2019).

Optimal transport bounds the volume of unseen trade; supply and demand turn that bound into prices
and transaction costs. Money is in RMB, and shares are fractions.

Read ``transport.py`` first. Each chapter has its files:

- Optimal transport: ``transport.py``.
- Measuring a hidden market: ``simulate.py``, ``composition.py`` and ``sampling.py``.
- Difference-in-transports: ``estimate.py``, and the interval in ``sampling.py``.
- Prices and transaction costs: ``model.py``, ``equilibrium.py``, ``bounds.py`` and ``policy.py``.
- Beijing and Tianjin: ``study.py``, with the paper's tables in ``published.py``.

``distribution.py`` reads a table of sales, and ``plots.py`` draws. You need not read ``numerics/``,
which makes these fast.
"""

from frictions.plates import plots, published
from frictions.plates.bounds import bounds, invert_interval
from frictions.plates.composition import Composition, composition, simulate_catalogue
from frictions.plates.equilibrium import Equilibrium, comparative_statics, invert, solve
from frictions.plates.estimate import did_regression, estimate
from frictions.plates.model import Market
from frictions.plates.policy import compare_mechanisms, rental_value
from frictions.plates.sampling import choose_bandwidth, placebo_cost, subsample_interval
from frictions.plates.simulate import draw_sales, population, simulate
from frictions.plates.study import BeijingStudy, bandwidth_table, beijing_study, choose_years
from frictions.plates.transport import general_cost, transport_cost, transport_plan

__all__ = [
    "BeijingStudy",
    "Composition",
    "Equilibrium",
    "Market",
    "bandwidth_table",
    "beijing_study",
    "bounds",
    "choose_bandwidth",
    "choose_years",
    "comparative_statics",
    "compare_mechanisms",
    "composition",
    "did_regression",
    "draw_sales",
    "estimate",
    "general_cost",
    "invert",
    "invert_interval",
    "placebo_cost",
    "plots",
    "population",
    "published",
    "rental_value",
    "simulate",
    "simulate_catalogue",
    "solve",
    "subsample_interval",
    "transport_cost",
    "transport_plan",
]
