"""Compiled loops that pair mass between two sorted distributions on a line.

Each point of one distribution may pair, free of charge, with the points of the other in a window
of half-width d around it. All windows have the same width, so they start and end in the same
order, and giving each point in turn the leftmost mass that is still free pairs the most.
"""

import numpy as np
from numpy.typing import NDArray

from frictions.core.checks import Floats
from frictions.core.compiled import kernel

Positions = NDArray[np.uint32]
_WINDOWS_AT_ONCE = 30_000
_ROUNDING = 4 * float(np.finfo(float).eps)
_LARGEST = float(np.finfo(float).max)


@kernel
def reach(point: float, bandwidth: float) -> float:
    """The longest free move from a point: d, plus the rounding error of a computed gap.

    In binary, 2.2 − 1.2 exceeds 1, although 2200 − 1200 does not exceed 1000. Without the
    allowance, a result would depend on the unit of money.
    """
    return min(bandwidth + _ROUNDING * (abs(point) + bandwidth), _LARGEST)


@kernel(microseconds=lambda x, y, _: len(x) * len(y))
def too_far(x: Floats, y: Floats, bandwidth: float) -> NDArray[np.bool_]:
    """The cost matrix 1{abs(x − y) > d}, by point of x and point of y."""
    far = np.empty((len(x), len(y)), np.bool_)
    for i in range(len(x)):
        for j in range(len(y)):
            far[i, j] = abs(x[i] - y[j]) > reach(x[i], bandwidth)
    return far


@kernel(microseconds=lambda _, a, __, b, d: (3 * a.size + 8 * a.shape[1]) * len(d) + b.size)
def unpaired_shares(
    x: Floats, x_masses: Floats, y: Floats, y_masses: Floats, bandwidths: Floats
) -> Floats:
    """OT_d, the share of mass left unpaired, by draw and bandwidth.

    `x` and `y` are sorted, and may have ties. The masses a and b are by draw and point.

    Lay b end to end on a line, so that the window of x_i is a stretch [L_i, U_i] of it. If the
    points before i have taken the line up to T_(i−1), then point i wants it up to

        W_i = max(T_(i−1), L_i) + a_i,    gets it up to    T_i = min(W_i, U_i),

    and OT_d = Σ (W_i − T_i). This is the walk of the chapter on optimal transport. Windows do not
    depend on the masses, so draws share them. Masses are cross-multiplied, not normalised, so that
    counts stay whole numbers and equal distributions give exactly zero.
    """
    lines = np.zeros((len(y_masses), len(y) + 1))
    totals = np.zeros(len(x_masses))
    for row in range(len(lines)):
        for i in range(len(x)):
            totals[row] += x_masses[row, i]
        for j in range(len(y)):
            lines[row, j + 1] = lines[row, j] + y_masses[row, j]
    shares = np.empty((len(lines), len(bandwidths)))
    # Each step waits for the last, so bandwidths go side by side to keep the processor busy.
    together = max(1, _WINDOWS_AT_ONCE // len(x))
    for first in range(0, len(bandwidths), together):
        starts, ends = _windows(x, y, bandwidths[first : first + together])
        count = starts.shape[1]
        for row, line in enumerate(lines):
            x_total, y_total = totals[row], line[-1]
            taken, unpaired = np.zeros(count), np.zeros(count)
            for i in range(len(x)):
                mass = x_masses[row, i] * y_total
                for k in range(count):
                    wanted = max(taken[k], line[starts[i, k]] * x_total) + mass
                    taken[k] = min(wanted, line[ends[i, k]] * x_total)
                    unpaired[k] += wanted - taken[k]
            for k in range(count):
                shares[row, first + k] = min(1.0, unpaired[k] / (x_total * y_total))
    return shares


@kernel
def _windows(x: Floats, y: Floats, bandwidths: Floats) -> tuple[Positions, Positions]:
    """Where in y the window of each point of x starts and ends, by point and bandwidth."""
    padded = np.full(len(y) + 2, np.inf)
    for j in range(len(y)):
        padded[j] = y[j]
    starts = np.zeros((len(x) + 1, len(bandwidths)), np.uint32)
    ends, one = np.zeros_like(starts), np.uint64(1)  # unsigned indices need no test of their sign
    for i, point in enumerate(x):
        for k, bandwidth in enumerate(bandwidths):
            width = reach(point, bandwidth)
            start, end = np.uint64(starts[i, k]), np.uint64(ends[i, k])
            # Most windows move by two places or fewer, and counting them needs no branch.
            start += np.uint64(
                (point - padded[start] > width) + (point - padded[start + one] > width)
            )
            end += np.uint64((padded[end] - point <= width) + (padded[end + one] - point <= width))
            while point - padded[start] > width:
                start += one
            while padded[end] - point <= width:
                end += one
            starts[i + 1, k], ends[i + 1, k] = start, end
    return starts[1:], ends[1:]


@kernel(microseconds=lambda x, _, y, *__: 4 * (len(x) + len(y)))
def pair_off(x: Floats, x_left: Floats, y: Floats, y_left: Floats, bandwidth: float) -> Floats:
    """Rows of (x, y, mass) paired within the bandwidth. What is paired leaves x_left and y_left."""
    pairs = np.empty((len(x) + len(y), 3))
    i = j = found = 0
    while i < len(x) and j < len(y):
        if x_left[i] == 0 or y[j] - x[i] > reach(x[i], bandwidth):
            i += 1
        elif y_left[j] == 0 or x[i] - y[j] > reach(x[i], bandwidth):
            j += 1
        else:
            mass = min(x_left[i], y_left[j])
            x_left[i] -= mass
            y_left[j] -= mass
            pairs[found] = x[i], y[j], mass
            found += 1
    return pairs[:found]
