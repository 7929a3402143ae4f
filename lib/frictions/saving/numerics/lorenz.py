"""Compiled loops behind the inequality indices. Group g has rows starts[g] to starts[g + 1]."""

from math import inf, log, nan, sqrt
from typing import Any

import numpy as np
from numpy.typing import NDArray

from frictions.core.checks import Floats
from frictions.core.compiled import kernel

Positions = NDArray[np.intp]

# Up to this size, ranking a group by counting smaller values beats calling a sort.
_SMALL = 256


def sort_within_groups(
    values: Floats, weights: Floats, codes: Positions, sizes: Positions
) -> tuple[Floats, Floats]:
    """Values and weights in order of group and then of value."""
    starts = np.concatenate([[0], np.cumsum(sizes)])
    given: list[Any] = [np.ascontiguousarray(column).view() for column in (values, weights, codes)]
    for column in given:  # pandas' columns are read-only; making all so compiles the loop once
        column.flags.writeable = False
    values, weights = np.empty(len(codes)), np.empty(len(codes))
    _gather(given[0], given[1], given[2], starts.copy(), values, weights)
    _sort_small_groups(values, weights, starts)
    for group in np.flatnonzero(sizes > _SMALL):
        rows = slice(starts[group], starts[group + 1])
        order = np.argsort(values[rows])
        values[rows], weights[rows] = values[rows][order], weights[rows][order]
    return values, weights


@kernel(microseconds=lambda values, *_: len(values))
def _gather(
    values: Floats,
    weights: Floats,
    codes: Positions,
    free: Positions,
    new_values: Floats,
    new_weights: Floats,
) -> None:
    """Copy each row to the next `free` place of its group."""
    for row in range(len(values)):
        place = free[codes[row]]
        new_values[place], new_weights[place] = values[row], weights[row]
        free[codes[row]] += 1


@kernel(microseconds=lambda _, __, starts: (np.diff(starts).clip(max=_SMALL) ** 2).sum() / 3)
def _sort_small_groups(values: Floats, weights: Floats, starts: Positions) -> None:
    """Sort in place. A row's position is the number of smaller values in its group."""
    old_values, old_weights, ties = np.empty(_SMALL), np.empty(_SMALL), np.empty(_SMALL, np.intp)
    for group in range(len(starts) - 1):
        first, size = starts[group], starts[group + 1] - starts[group]
        if size > _SMALL:
            continue
        for i in range(size):
            old_values[i], old_weights[i], ties[i] = values[first + i], weights[first + i], 0
        for i in range(size):
            rank = 0
            for j in range(size):
                rank += old_values[j] < old_values[i]
            place = first + rank + ties[rank]
            values[place], weights[place] = old_values[i], old_weights[i]
            ties[rank] += 1


@kernel(error_model="numpy", microseconds=lambda values, *_: 8 * len(values))
def measure(values: Floats, weights: Floats, starts: Positions) -> Floats:
    """The eight indices (columns, as in `indices.INDICES`) of each sorted group (rows).

    Household i is a segment of the Lorenz curve. With its share of the weight ω and its value over
    the mean z, the walk along the curve is p ← p + ω and L ← L + ω z. The gap p − L is linear on a
    segment, so ∫(p − L) and ∫p(p − L) are exact sums. An undefined index is NaN.
    """
    table = np.empty((len(starts) - 1, 8))
    for group in range(len(starts) - 1):
        rows = range(starts[group], starts[group + 1])
        # Dividing by the largest entries first keeps the sums from overflowing.
        heaviest = largest = people = total = 0.0
        for row in rows:
            if weights[row] > 0:
                heaviest, largest = max(heaviest, weights[row]), max(largest, abs(values[row]))
        if largest == 0:
            table[group, 0] = nan
            continue
        for row in rows:
            if weights[row] > 0:
                people += weights[row] / heaviest
                total += weights[row] / heaviest * (values[row] / largest)
        if total <= 0 or (values[starts[group]] < 0 and total < 1e-14 * people):
            table[group, 0] = nan
            continue

        rank = gap = 0.0  # p and p - L(p), at the left end of the current segment
        area = tilted_area = length = theil = variance = deviation = bottom = top = 0.0
        for row in rows:
            width = weights[row] / heaviest / people
            if width == 0:
                continue
            relative = values[row] / largest * (people / total)
            rise = width * relative
            next_rank, next_gap = rank + width, gap + (width - rise)
            area += width * (gap + next_gap) / 2
            tilted_area += width * (rank * (2 * gap + next_gap) + next_rank * (gap + 2 * next_gap))
            length += sqrt(width**2 + rise**2)
            theil += rise * log(relative) if relative > 0 else 0.0 if relative == 0 else nan
            variance += (rise - width) * (relative - 1)
            deviation += abs(rise - width)
            # The margin stops a rounding error in `rank` from lending the bottom fifth an income.
            bottom += relative * min(width, 0.2 - rank) if rank < 0.2 - 1e-12 else 0.0
            top += relative * min(width, max(next_rank - 0.8, 0.0))
            rank, gap = next_rank, next_gap

        table[group, 0] = max(2 * area, 0.0)
        table[group, 1] = max(6 * area - tilted_area, 0.0)
        table[group, 2] = max(tilted_area / 2, 0.0)
        table[group, 3] = max((length - sqrt(2)) / (2 - sqrt(2)), 0.0)
        table[group, 4] = 0.0 if theil < 0 else theil
        table[group, 5] = sqrt(variance)
        table[group, 6] = deviation / 2
        table[group, 7] = top / bottom if bottom > 0 else inf if bottom == 0 else nan
    return table
