"""Sorting, bandwidths and binned Gaussian kernel densities, for inverting bids."""

from math import pi, sqrt

import numpy as np

from frictions.core.checks import Floats
from frictions.core.compiled import kernel

_STEPS = 24  # grid points to a bandwidth
_KERNEL = np.exp(-0.5 * (np.arange(7 * _STEPS + 1) / _STEPS) ** 2)


def weighted(points: Floats, masses: Floats, bandwidth: float) -> Floats:
    """The kernel density of `masses` placed at `points`, read at those points."""
    from scipy.signal import oaconvolve

    order = np.argsort(points)
    # Gaps that the kernel cannot span are shortened, so that an outlier leaves the grid small.
    steps = np.minimum(np.diff(points[order]) * _STEPS / bandwidth, len(_KERNEL) + 2)
    place = np.empty(len(points))
    place[order] = np.r_[0.0, np.cumsum(steps)]
    below, part = place.astype(int), place % 1
    grid = np.bincount(np.r_[below, below + 1], np.r_[masses * (1 - part), masses * part])
    smooth = oaconvolve(grid, np.r_[_KERNEL[:0:-1], _KERNEL], mode="same")
    return np.interp(place, np.arange(len(grid)), smooth) / (bandwidth * sqrt(2 * pi))


def sort(scores: Floats) -> tuple[np.ndarray, Floats]:
    """The order of the scores, and the scores in that order.

    NumPy sorts several times faster than it argsorts, so each score carries its position in its
    last bits. That leaves out of order only the scores that differ in no other bits.
    """
    tag = (1 << len(scores).bit_length()) - 1
    order = _tagged(scores.view(np.int64), tag)
    order.sort()
    ranked = np.empty_like(scores)
    if not _mend(scores, order, tag, ranked):
        order = np.argsort(scores)
        ranked = scores[order]
    return order, ranked


@kernel(microseconds=lambda bits, _: len(bits))
def _tagged(bits: np.ndarray, tag: int) -> np.ndarray:
    keys = np.empty(len(bits), np.int64)
    for j in range(len(bits)):
        # The bits of a negative float count its size upwards, so they are reversed.
        rising = bits[j] if bits[j] >= 0 else bits[j] ^ (2**63 - 1)
        keys[j] = rising & ~tag | j
    return keys


@kernel(microseconds=lambda scores, *_: len(scores))
def _mend(scores: Floats, order: np.ndarray, tag: int, ranked: Floats) -> bool:
    """Turn sorted keys into positions and fill `ranked`, or give up if it needs many moves."""
    for j in range(len(order)):
        order[j] &= tag
        ranked[j] = scores[order[j]]
    moves = 0
    for j in range(1, len(ranked)):
        while j and ranked[j] < ranked[j - 1]:
            ranked[j], ranked[j - 1] = ranked[j - 1], ranked[j]
            order[j], order[j - 1] = order[j - 1], order[j]
            j, moves = j - 1, moves + 1
        if moves > 4 * len(ranked):
            return False
    return True


def rule_of_thumb(ranked: Floats) -> float:
    """Silverman's bandwidth for sorted values, which one outlier cannot inflate."""

    def quartile(share: float) -> float:
        below, part = divmod(share * (len(ranked) - 1), 1)
        return (1 - part) * ranked[int(below)] + part * ranked[int(below) + 1]

    with np.errstate(over="ignore", invalid="ignore"):
        deviations = ranked - ranked.mean()
        sd = sqrt(np.einsum("i,i", deviations, deviations) / (len(ranked) - 1))
        spread = (quartile(0.75) - quartile(0.25)) / 1.349
    flat = ranked[(len(ranked) - 1) // 4] == ranked[-1 - (len(ranked) - 1) // 4]
    return float(1.06 * (sd if flat else np.fmin(sd, spread)) * len(ranked) ** -0.2)


@kernel(
    error_model="numpy",
    microseconds=lambda ranked, *_: 8 * len(ranked) + min(120 * len(ranked), 150_000),
)
def pseudo_costs(
    ranked: Floats, order: np.ndarray, bandwidth: float, rivals: float, scores: Floats
) -> None:
    """v = s − (1 − F(s)) / ((N − 1) f(s)) for each score s, with f a binned kernel estimate.

    `ranked` holds the scores in rising order, `order` their places in `scores`, and `rivals` is
    N − 1. The three passes share each score between its two grid points, smooth those masses with
    the kernel, and read f back while counting the higher scores for 1 − F.

    Only grid points that hold mass are stored, and the grid restarts after any gap that the kernel
    cannot span. So neither an outlier nor a tiny bandwidth coarsens it or makes it large.
    The pseudo-costs overwrite `scores`, and `ranked` is used up.
    """
    n, reach, per_step = len(ranked), len(_KERNEL), _STEPS / bandwidth
    point, mass = np.empty(2 * n, np.int64), np.empty(2 * n)
    place = ranked  # reused, for each score's position among the stored points
    used, origin = 0, 0
    anchor = last = ranked[0]
    for j in range(n):
        if (ranked[j] - last) * per_step > reach:
            origin, anchor = point[used - 1] + reach, ranked[j]
        last = ranked[j]
        position = (last - anchor) * per_step
        below = origin + int(position)
        for needed in (below, below + 1):
            if used == 0 or point[used - 1] < needed:
                point[used], mass[used] = needed, 0.0
                used += 1
        part = position - int(position)
        place[j] = used - 2 + part
        mass[used - 2] += 1 - part
        mass[used - 1] += part

    smooth, first = np.empty(used), 0
    for here in range(used):
        while point[here] - point[first] >= reach:
            first += 1
        total = mass[here]
        for there in range(first, here):
            weight = _KERNEL[point[here] - point[there]]
            total += weight * mass[there]
            smooth[there] += weight * mass[here]
        smooth[here] = total

    higher, scale = 0, bandwidth * sqrt(2 * pi) / rivals
    for j in range(n - 1, -1, -1):
        score = scores[order[j]]
        if score < last:
            higher, last = n - 1 - j, score
        left = min(int(place[j]), used - 2)
        kernel_sum = smooth[left] + (place[j] - left) * (smooth[left + 1] - smooth[left])
        scores[order[j]] = score - scale * higher / kernel_sum
