"""Buyers, sellers and meetings (sections 4.1, 5.1 and 5.4). Time is in months."""

from dataclasses import dataclass, fields
from math import inf
from typing import Any

import numpy as np

from frictions.core import checks
from frictions.core.errors import InputError

_FRACTION = "Write 25% as 0.25."
# Every field that is not listed here must be positive.
_LIMITS: dict[str, dict[str, Any]] = {
    "log_taste_mean": {"above": -100, "below": 100, "hint": "It is the logarithm of a taste."},
    "log_taste_sd": {"above": 0, "at_most": 10},
    "cost_shape": {"above": 1, "hint": "At 1 or less the best quality on offer is unbounded."},
    "abstainer_share": {"at_least": 0, "below": 1, "hint": _FRACTION},
    "discount_rate": {"at_least": 0},
    "matching_elasticity": {"above": 0, "below": 1},
    "noise_sd": {"at_least": 0, "at_most": 5},
    "arrest_mean": {},
    "test_share": {"at_least": 0, "at_most": 1, "hint": _FRACTION},
}
_POSITIVE: dict[str, Any] = {"above": 0}


@dataclass(frozen=True, kw_only=True)
class Primitives:
    """The fields that `Parameters` and `Market` share."""

    repeat_rate: float = 19.165
    breakup_rate: float = 0.723
    buyer_cost: float = 110.079
    seller_cost: float = 1500.0
    log_taste_mean: float = 3.711
    log_taste_sd: float = 0.158
    cost_shape: float = 12.098
    abstainer_share: float = 0.9884
    price: float = 100.0
    discount_rate: float = 0.01
    potential_buyers: float = 228e6
    potential_sellers: float = 11.4e6
    matching_elasticity: float = 0.5

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            # Estimation builds thousands of these, so the usual case skips the full check.
            usual = type(value) is float and 0 < value < inf and name not in _LIMITS
            if not usual and name != "observable":
                clean = checks.number(name, value, **_LIMITS.get(name, _POSITIVE))
                object.__setattr__(self, name, clean)


@dataclass(frozen=True, kw_only=True)
class Parameters(Primitives):
    """What is estimated. The defaults are the paper's Table 2.

    It has the fields of `Market` from `repeat_rate` to `matching_elasticity`, and those below.
    Two of them are outcomes that a policy would move, so experiments start from `calibrate`.

    Attributes
    ----------
    meeting_rate
        α, the new sellers that a buyer meets in a month.
    cutoff_cost
        c̄, the cost of a pure gram to the highest-cost seller who does not cheat.
    noise_sd
        The standard deviation of the log of the measurement error in quality, at most 5.
    arrest_mean, arrest_sd
        A person is arrested if her log taste plus a normal shock with these moments is positive.
    abstainer_taste
        The tiny taste that gives abstainers their chance of arrest. The paper does not state it;
        the default fits the arrest rate.

    Examples
    --------
    >>> round(30 / Parameters().meeting_rate)  # days between new sellers
    25
    """

    meeting_rate: float = 1.211
    cutoff_cost: float = 29.832
    noise_sd: float = 0.414
    arrest_mean: float = 6.855
    arrest_sd: float = 17.090
    abstainer_taste: float = 1e-17


@dataclass(frozen=True, kw_only=True)
class Market(Primitives):
    """What stays fixed when policy changes. The defaults are ``calibrate(Parameters())``, rounded.

    Attributes
    ----------
    repeat_rate, breakup_rate
        γ and δ: how often a matched buyer buys from her regular seller, and loses him.
    buyer_cost, seller_cost
        The costs of being in the market, penalties included, in dollars a month.
    log_taste_mean, log_taste_sd
        μ and σ (at most 10) of ln z, where z is a buyer's value of a pure gram in dollars.
    cost_shape
        ξ. A share ``(c / max_cost) ** cost_shape`` of potential sellers pay less than c a gram.
    abstainer_share
        λ, the share of people with no taste for the drug. Table 2 prints 0.989; the default is
        the value that gives Table 4's number of buyers.
    price, discount_rate
        p, in dollars a purchase, and r, a month.
    potential_buyers, potential_sellers
        The people who could enter on each side.
    matching_efficiency, matching_elasticity
        ω and η. B buyers and S sellers make ``ω * B**η * S**(1 - η)`` new meetings a month.
    max_cost
        The highest cost of a pure gram among potential sellers.
    observable
        Whether a buyer always sees quality before she pays (Appendix C).
    test_share
        κ, the share of new meetings in which a test kit shows quality before she pays. This goes
        beyond the paper. A share of 1 is the same as `observable`, which overrides it.

    Examples
    --------
    >>> Market(cost_shape=1)
    Traceback (most recent call last):
    frictions.core.errors.InputError: cost_shape must be above 1; got 1. At 1 or less ...
    """

    matching_efficiency: float = 4.262
    max_cost: float = 42.535
    observable: bool = False
    test_share: float = 0.0

    def __post_init__(self) -> None:
        super().__post_init__()
        if not (isinstance(self.observable, int | np.bool_) and self.observable in (0, 1)):
            raise InputError(
                f"observable must be True or False; got {self.observable!r}. "
                "Use test_share for quality that is seen in some meetings only."
            )
        object.__setattr__(self, "observable", bool(self.observable))

    @property
    def blind_share(self) -> float:
        """1 − κ, the share of new meetings in which a buyer pays without seeing quality."""
        return 0.0 if self.observable else 1 - self.test_share


FIELDS = tuple(field.name for field in fields(Parameters))
RECORD = np.dtype([(name, float) for name in FIELDS])


def as_record(parameters: Parameters) -> Any:
    """The same fields as a NumPy record, which compiled functions can read."""
    return np.array([tuple(vars(parameters).values())], (np.record, RECORD))[0]


def require(name: str, value: object, kind: type) -> None:
    """Refuse a `Market` where `Parameters` are needed, and the like."""
    hint = "calibrate turns Parameters into a Market, and solve a Market into an Equilibrium."
    checks.instance(name, value, kind, hint)
