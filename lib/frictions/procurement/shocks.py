"""Truncated normal draws, and averages over the cost multiplier w = 1 + ε."""

from math import erf, exp, pi, sqrt
from typing import Any

import numpy as np
from scipy import special

from frictions.core.checks import Floats
from frictions.core.compiled import kernel

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)
_REACH = 8.5  # a normal has no mass to speak of beyond this many standard deviations


def quantile(rank: Any, sd: float, limit: float) -> Any:
    """The quantile of a normal with mean zero and scale `sd`, cut off at ±`limit`."""
    if sd == 0:
        return np.zeros_like(rank, dtype=float)
    inside = erf(limit / sd / sqrt(2))
    return np.clip(sd * sqrt(2) * special.erfinv((2 * rank - 1) * inside), -limit, limit)


def nodes(sd: float, limit: float, panels: int) -> tuple[Floats, Floats]:
    """Gauss-Legendre points of the same distribution, eight to a panel, and their chances."""
    if sd == 0:
        return np.zeros(1), np.ones(1)
    edges = np.linspace(-1, 1, panels + 1) * min(limit, _REACH * sd)
    points = edges[:-1, None] + (edges[1] - edges[0]) * (_NODES + 1) / 2
    chances = _WEIGHTS * np.exp(-0.5 * (points / sd) ** 2)
    return points.ravel(), chances.ravel() / chances.sum()


@kernel(microseconds=lambda *_: 150)
def between(low: float, high: float, sd: float, limit: float) -> tuple[float, float, float]:
    """The integrals of 1, w and 1/w against the density of w, from `low` to `high`."""
    if sd == 0:
        inside = 1.0 if low <= 1 < high else 0.0
        return inside, inside, inside
    reach = min(limit / sd, _REACH)
    start, stop = max((low - 1) / sd, -reach), min((high - 1) / sd, reach)
    scale = sqrt(2 * pi) * erf(reach / sqrt(2))
    chance = mean = inverse = 0.0
    while start < stop:
        # Panels are short against both the bell and the distance to the pole of 1/w.
        end = min(stop, start + min(1.5, 0.5 * max(1 + sd * start, 1e-12) / sd))
        for j in range(len(_NODES)):
            z = start + (end - start) * (_NODES[j] + 1) / 2
            mass = (end - start) / 2 * _WEIGHTS[j] * exp(-z * z / 2) / scale
            chance += mass
            mean += mass * (1 + sd * z)
            inverse += mass / (1 + sd * z)
        start = end
    return chance, mean, inverse


@kernel(microseconds=lambda cutoffs, *_: 150 * (len(cutoffs) + 1))
def regimes(early_below: Floats, late_above: Floats, sd: float, limit: float) -> Floats:
    """`between` for many pairs of cutoffs: indexed by (early, on time, late), integrand, pair."""
    out = np.empty((3, 3, len(early_below)))
    whole = between(0.0, 2.0, sd, limit)
    for row in range(len(early_below)):
        early = between(0.0, early_below[row], sd, limit)
        late = between(late_above[row], 2.0, sd, limit)
        for j in range(3):
            out[0, j, row], out[2, j, row] = early[j], late[j]
            out[1, j, row] = whole[j] - early[j] - late[j]
    return out
