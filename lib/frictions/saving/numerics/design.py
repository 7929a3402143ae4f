"""A regression's matrices, the check for collinearity, and least squares through statsmodels."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from frictions.core.checks import Floats
from frictions.core.errors import InputError
from frictions.saving.sample import Codes, Sample, codes, expand

_MOST_CELLS = 100_000_000
_MOST_DUMMIES = 1_000
_FEW_CLUSTERS, _VERY_FEW_CLUSTERS, _VERY_FEW_IN_EFFECT = 50, 20, 15
DOUBT = "cover too seldom"  # marks the notes that a table of several fits must pass on


@dataclass(frozen=True, eq=False)
class Design:
    """An outcome, named regressors, and each row's weight, fixed effect and cluster (if any)."""

    outcome: Floats
    regressors: Floats
    names: list[str]
    weight: Floats
    effects: Codes | None
    clusters: Codes | None

    @property
    def degrees_of_freedom(self) -> int:
        """Those of a t ratio."""
        if self.clusters is not None:
            return int(self.clusters.max())
        absorbed = 0 if self.effects is None else int(self.effects.max()) + 1
        return max(len(self.outcome) - len(self.names) - absorbed, 1)

    def matrix(self) -> tuple[Floats, list[str]]:
        """The regressors and then a dummy for every fixed effect, with their names."""
        if self.effects is None:
            return self.regressors, self.names
        levels = int(self.effects.max()) + 1
        if levels > _MOST_DUMMIES or levels * len(self.effects) > _MOST_CELLS:
            raise InputError(
                f"fixed_effects has {levels:,} groups in {len(self.effects):,} rows; this method "
                f"takes at most {_MOST_DUMMIES:,} groups, and {_MOST_CELLS:,} groups times rows. "
                "Use coarser groups, or least squares without a bootstrap."
            )
        dummies = self.effects[:, None] == np.arange(levels)
        return np.hstack([self.regressors, dummies]), self.names + ["fixed effects"] * levels


def build(
    sample: Sample,
    outcome: Floats,
    terms: Mapping[str, Any],
    controls: Sequence[str],
    fixed_effects: str | None,
    cluster: str | None,
) -> Design:
    """Regress `outcome` on the given terms, the controls, and a constant or fixed effects."""
    rows = sample.rows
    constant = {"const": np.ones(len(rows))} if fixed_effects is None else {}
    extra = [pair for name in controls for pair in expand(rows, name).items()]
    if clash := [name for name, _ in extra if name in terms or name in constant]:
        raise InputError(
            f"The regression has its own {clash[0]!r}, which the control of that name would "
            "hide or be collinear with. Rename or remove the control."
        )
    clusters = codes(rows, cluster)
    if clusters is not None and clusters.max() == 0:
        raise InputError(f"Column {cluster!r} has one cluster; standard errors need two or more.")
    names, values = zip(*terms.items(), *extra, *constant.items(), strict=True)
    regressors, effects = np.array(values, dtype=float).T, codes(rows, fixed_effects)
    return Design(outcome, regressors, list(names), sample.weight(), effects, clusters)


def dependence(matrix: Floats) -> tuple[Codes, NDArray[np.bool_], Floats]:
    """Sort out the columns of `matrix`, whatever their units.

    Returns
    -------
    kept
        A largest set of independent columns.
    tangled
        For each column, whether the others can reproduce it, so that its coefficient is unknown.
    basis
        A square matrix such that ``matrix[:, kept] @ basis`` has orthonormal columns.
    """
    from scipy import linalg

    count = matrix.shape[1]
    with np.errstate(all="ignore"):
        gram = matrix.T @ matrix
        norms = np.sqrt(np.diag(gram))
        correlations = gram / np.outer(norms, norms)
    if norms.min() > 1e-100 and np.isfinite(correlations).all():
        roots, axes = np.linalg.eigh(correlations)
        if roots[0] > 1e-9:
            return np.arange(count), np.zeros(count, bool), axes / np.sqrt(roots) / norms[:, None]

    # Cross-products lose half the digits, so close calls go to a slower factorisation.
    units = np.abs(matrix).max(axis=0)
    units[units == 0] = 1
    triangle, order = linalg.qr(matrix / units, mode="raw", pivoting=True)[1:]
    pivots = np.abs(np.diag(triangle))
    rank = int((pivots > 1e-11 * pivots[0]).sum())
    inverse = np.linalg.inv(triangle[:rank, :rank])
    tangled = np.ones(count, bool)
    tangled[order[:rank]] = (np.abs(inverse @ triangle[:rank, rank:]) > 1e-7).any(axis=1)
    back = np.argsort(order[:rank])
    kept = order[:rank][back]
    return kept, tangled, inverse[back] / units[kept, None]


def full_rank(matrix: Floats, names: Sequence[Any]) -> Floats:
    """The `basis` of `dependence`, or an error that names the collinear columns."""
    if len(matrix) < len(names):
        raise InputError(
            f"{len(names)} regressors are collinear in only {len(matrix)} rows. "
            "Use fewer regressors or more data."
        )
    _, tangled, basis = dependence(matrix)
    if tangled.any():
        culprits = dict.fromkeys(repr(names[int(at)]) for at in np.flatnonzero(tangled))
        raise InputError(
            f"These regressors are collinear: {', '.join(culprits)}. One does not vary (within "
            "the fixed effects, if any) or is a combination of the others. Remove it."
        )
    return basis


def least_squares(design: Design) -> tuple[pd.Series, pd.Series, str, int]:
    """Coefficients, standard errors (HC1 or CR1), a note saying which, and degrees of freedom.

    The corrections for small samples are those of fixest. A row alone in its fixed effect is
    fitted exactly and is not counted. Effects nested in clusters count as one coefficient.
    """
    from statsmodels.regression.linear_model import OLS

    given, absorbed = len(design.outcome), 0
    if design.effects is not None:
        absorbed = int(design.effects.max()) + 1
    if given <= len(design.names) + absorbed:
        raise InputError(
            f"{given} observations are too few for {len(design.names) + absorbed} "
            "coefficients, which would be collinear or fit exactly. Use fewer controls or effects."
        )
    design = _without_singletons(design)
    both = np.column_stack([design.outcome, design.regressors])
    if design.effects is not None:
        both = _within(both, design.effects, design.weight)
        absorbed = int(design.effects.max()) + 1
        if design.clusters is not None and constant_within(design.clusters, design.effects):
            absorbed = 1
    both *= np.sqrt(design.weight)[:, None]
    basis = full_rank(both[:, 1:], design.names)
    options: dict[str, Any] = {"cov_type": "HC1"}
    if design.clusters is not None:
        options = {"cov_type": "cluster", "cov_kwds": {"groups": design.clusters}}
    fit = OLS(both[:, 0], both[:, 1:] @ basis, hasconst=False).fit(**options)
    # statsmodels has not seen the fixed effects, which also use up degrees of freedom.
    spare = len(both) - len(design.names)
    variances = ((basis @ fit.cov_params()) * basis).sum(axis=1) * spare / (spare - absorbed)
    note = error_note(design, "Standard errors are robust to heteroskedasticity")
    if alone := given - len(both):
        note += f" Observations alone in their fixed effect, which add nothing: {alone:,}."
    errors = pd.Series(np.sqrt(np.maximum(variances, 0)), design.names)
    return pd.Series(basis @ fit.params, design.names), errors, note, design.degrees_of_freedom


def error_note(design: Design, otherwise: str) -> str:
    """A sentence on the kind of standard error."""
    if design.clusters is None:
        return f"{otherwise}."
    count = int(design.clusters.max()) + 1
    return f"Standard errors are clustered ({count:,} clusters).{caution(count)}"


def caution(clusters: int) -> str:
    """What to say about intervals that rest on few clusters."""
    from scipy.special import stdtrit

    if clusters >= _FEW_CLUSTERS:
        return ""
    note = f" With so few, a 95% interval is {stdtrit(clusters - 1, 0.975):.2f} errors each way"
    return note + (f", and may still {DOUBT}." if clusters < _VERY_FEW_CLUSTERS else ".")


def uneven(design: Design, coefficients: int) -> tuple[str, ...]:
    """A note, if a few heavy rows or large clusters decide any of the first coefficients."""
    if design.clusters is not None and design.clusters.max() + 1 < _VERY_FEW_CLUSTERS:
        return ()  # `caution` has said so
    if (count := effective_count(design, coefficients)) >= _VERY_FEW_IN_EFFECT:
        return ()
    units = "rows" if design.clusters is None else "clusters"
    return (
        f"Some {units} count for far more than others: an estimate rests in effect on only "
        f"{count:.0f} of them, so its interval may {DOUBT}.",
    )


def effective_count(design: Design, coefficients: int) -> float:
    """The fewest clusters, or rows, on which any of the first coefficients rests in effect.

    A coefficient is a weighted sum of outcomes. If cluster g holds the share s[g] of its squared
    weights, 1/Σ s² clusters of equal influence would be as concentrated.
    """
    matrix, root = design.regressors, np.sqrt(design.weight)[:, None]
    if design.effects is not None:
        matrix = _within(matrix, design.effects, design.weight)
    basis = full_rank(root * matrix, design.names)
    squares = (design.weight[:, None] * matrix @ basis @ basis[:coefficients].T) ** 2
    if design.clusters is not None:
        squares = np.array([np.bincount(design.clusters, column) for column in squares.T], float).T
    return float(1 / ((squares / squares.sum(axis=0)) ** 2).sum(axis=0).max())


def constant_within(values: NDArray[Any], groups: Codes) -> bool:
    """Whether all the rows of each group have the same value."""
    some = np.empty(groups.max() + 1, values.dtype)
    some[groups] = values
    return bool((some[groups] == values).all())


def _without_singletons(design: Design) -> Design:
    if design.effects is None or (keep := np.bincount(design.effects)[design.effects] > 1).all():
        return design
    effects, clusters = (
        None if code is None else np.unique(code[keep], return_inverse=True)[1]
        for code in (design.effects, design.clusters)
    )
    if clusters is not None and clusters.max() == 0:
        raise InputError(
            "Only one cluster has a fixed effect with several observations; standard errors need "
            "two or more. Use coarser fixed effects."
        )
    outcome, regressors, weight = design.outcome[keep], design.regressors[keep], design.weight[keep]
    return Design(outcome, regressors, design.names, weight, effects, clusters)


def _within(matrix: Floats, groups: Codes, weight: Floats) -> Floats:
    """Deviations from group means. A column with nothing left but rounding error becomes zero."""
    sums = np.array([np.bincount(groups, weight * column) for column in matrix.T])
    deviations = matrix - (sums / np.bincount(groups, weight))[:, groups].T
    return deviations * (np.abs(deviations).max(axis=0) > 1e-11 * np.abs(matrix).max(axis=0))
