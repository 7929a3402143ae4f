"""Who is indifferent between two houses: movers' cutoffs and owners' no-trade bands."""

from math import exp, expm1, inf, log, log1p

import numpy as np

from frictions.core.checks import Floats
from frictions.core.compiled import kernel

# For a kernel whose first argument has a row per type, and which may visit every pair of types.
over_types = kernel(
    error_model="numpy", microseconds=lambda rows, *_: 2 * len(rows) * (len(rows) + 30)
)


@kernel(error_model="numpy")
def indifferent(extra: float, step: float, rho: float) -> float:
    """The consumption c, in the better of two houses, at which v(c + extra) − v(c) = step.

    It is 0 if all who can afford the better house prefer it, and −∞ if it costs no more.
    """
    if not extra > 0:
        return -inf
    if rho == 0:
        return extra / expm1(step)
    target = log(step) - rho * log(extra)
    if rho > 0 and target + log(rho) >= 0:
        return 0.0
    # In t = log(c/extra) the log of the left side is concave and falling, so Newton's method
    # cannot fail. The start solves v'(c + extra/2) extra = step, or else lies above the root.
    t = target / (rho - 1)
    if t > 1:
        t += log1p(-0.5 * exp(-t))
    for _ in range(200):
        growth = log1p(exp(-t))
        gain = expm1(rho * growth) / rho
        move = (rho * t + log(gain) - target) * gain / expm1((rho - 1) * growth)
        t -= move
        if not abs(move) > 1e-8:
            break
    return extra * exp(t)


@kernel(error_model="numpy")
def _worth_it(left: float, extra: float, step: float, rho: float) -> bool:
    """Whether a better house that costs `extra` more, and leaves `left` to consume, is chosen."""
    if left < 0:
        return False
    if left == 0:
        return rho > 0 and extra**rho / rho <= step
    growth = log1p(extra / left)
    return extra <= 0 or (growth if rho == 0 else left**rho * expm1(rho * growth) / rho) <= step


@over_types
def movers_menu(utility: Floats, move: Floats, rho: float) -> tuple[np.ndarray, Floats]:
    """The types that some mover buys, and the wealth from which each is bought.

    `utility` is v(x_k) and `move` is q_k, by type k. Type k takes over from the last type j on the
    menu at the wealth b that solves v(x_j) + v(b − q_j) = v(x_k) + v(b − q_k). If that is below
    the wealth at which j took over, every mover skips j, and it leaves the menu.
    """
    menu, entry = np.empty(len(move), np.int64), np.empty(len(move))
    size = 0
    for k in range(len(move)):
        wealth = -inf
        while size > 0:
            j = menu[size - 1]
            wealth = move[k] + indifferent(move[k] - move[j], utility[k] - utility[j], rho)
            if wealth > entry[size - 1]:
                break
            size -= 1
        menu[size], entry[size] = k, wealth
        size += 1
    return menu[:size], entry[:size]


@over_types
def no_trade_bands(
    utility: Floats, stay: Floats, move: Floats, menu: np.ndarray, entry: Floats, rho: float
) -> tuple[Floats, np.ndarray]:
    """For each type of owner, the two ends of the band and the houses that tempt them there.

    Let w_hk solve v(x_h) + v(w − s_h) = v(x_k) + v(w − q_k). Then L_h is the largest w_hk over
    worse houses k, and U_h the smallest over better ones. Whether moving beats staying at a cutoff
    changes only once along the ladder, so bisection finds that k, and one root finds the end.

    Both results have a row for each type h, and columns for down and up. Ends are in what a
    stayer consumes: L_h − s_h and U_h − s_h.
    """
    n, last = len(stay), len(menu) - 1
    ends, neighbour = np.empty((n, 2)), np.empty((n, 2), np.int64)
    worse = 0  # how many types on the menu lie below h
    for h in range(n):
        while menu[worse] < h:
            worse += 1
        ends[h, 0], ends[h, 1], neighbour[h, 0], neighbour[h, 1] = -inf, inf, h, h

        low, high = worse + (menu[worse] == h), last
        while low < high:
            i = (low + high) // 2
            k = menu[i]
            if _worth_it(entry[i + 1] - move[k], move[k] - stay[h], utility[k] - utility[h], rho):
                high = i
            else:
                low = i + 1
        if low <= last:
            k = neighbour[h, 1] = menu[low]
            extra = move[k] - stay[h]
            ends[h, 1] = indifferent(extra, utility[k] - utility[h], rho) + extra

        low, high = 0, worse - 1
        while low < high:
            i = (low + high + 1) // 2
            k = menu[i]
            if _worth_it(entry[i] - stay[h], stay[h] - move[k], utility[h] - utility[k], rho):
                high = i - 1
            else:
                low = i
        if worse > 0:
            k = neighbour[h, 0] = menu[low]
            ends[h, 0] = indifferent(stay[h] - move[k], utility[h] - utility[k], rho)
    return ends, neighbour
