"""Search with moral hazard in the retail market for drugs, after Galenianos and Gavazza (2015).

Buyers learn quality only after paying, so some sellers cheat and the rest sell quality to keep
their customers. Time is in months, money in dollars and quality in pure grams a purchase; shares
are fractions.

Read ``model.py`` first. The other files go with the chapters:

- Search and moral hazard: ``ladder.py`` (offers and buyers' values), ``steady_state.py``.
- Entry and equilibrium: ``entry.py``, ``equilibrium.py``, ``calibration.py``, ``sellers.py``.
- Estimation: ``moments.py``, ``simulate.py``, ``records.py``, ``criterion.py``, ``estimate.py``.
- Identification: ``identification.py``, ``intervals.py``.
- Enforcement: ``policy.py``, ``surplus.py``.

``published.py`` has the paper's tables, and ``plots.py`` draws. ``numerics/`` holds the global
search and the tuned loops, which a student need not read.
"""

from frictions.drugs import plots, published
from frictions.drugs.calibration import calibrate
from frictions.drugs.criterion import criterion
from frictions.drugs.equilibrium import solve
from frictions.drugs.estimate import Fit, estimate
from frictions.drugs.identification import Profile, profile, sensitivity
from frictions.drugs.model import Market, Parameters
from frictions.drugs.moments import moments
from frictions.drugs.policy import (
    cheating_profit,
    compare,
    counterfactual_intervals,
    counterfactual_range,
    counterfactuals,
)
from frictions.drugs.records import sample_moments
from frictions.drugs.sellers import best_response_gap, seller_summary
from frictions.drugs.simulate import simulate
from frictions.drugs.steady_state import Equilibrium
from frictions.drugs.surplus import surplus

__all__ = [
    "Equilibrium",
    "Fit",
    "Market",
    "Parameters",
    "Profile",
    "best_response_gap",
    "calibrate",
    "cheating_profit",
    "compare",
    "counterfactual_intervals",
    "counterfactual_range",
    "counterfactuals",
    "criterion",
    "estimate",
    "moments",
    "plots",
    "profile",
    "published",
    "sample_moments",
    "seller_summary",
    "sensitivity",
    "simulate",
    "solve",
    "surplus",
]
