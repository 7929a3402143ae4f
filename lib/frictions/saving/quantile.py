"""Quantile regression (Koenker and Bassett 1978), fast enough to bootstrap."""

import pandas as pd
from numpy.typing import ArrayLike

from frictions.core import checks
from frictions.core.errors import InputError
from frictions.saving.numerics.design import full_rank
from frictions.saving.numerics.interior_point import MAX_ITER, TOL, loss, minimise_loss
from frictions.saving.results import Fit


def quantile_regression(
    y: ArrayLike,
    X: ArrayLike,
    quantile: float = 0.5,
    *,
    weights: ArrayLike | None = None,
    tol: float = TOL,
    max_iter: int = MAX_ITER,
) -> Fit:
    """Minimise Σ w r (q − 1[r < 0]) over b, where r = y − X b.

    Parameters
    ----------
    y, X
        The outcome and the regressors, matched by position. No constant is added.
    quantile
        The quantile q. The default gives the median regression.
    weights
        w, one sampling weight for each row. They are scaled to a mean of one.
    tol
        How far the loss may be above its minimum, as a share of the loss.

    Returns
    -------
    Fit
        ``params`` is in column order, by name if `X` is a DataFrame, and ``objective`` is the
        loss. Where many fits tie, as is usual with dummies, this is one from the middle of them.

    Examples
    --------
    >>> fit = quantile_regression([1, 2, 3, 4, 100], [[1, 1], [1, 2], [1, 3], [1, 4], [1, 5]])
    >>> round(float(fit.params[1]), 6), round(fit.objective, 6)
    (1.0, 47.5)
    """
    quantile = checks.number("quantile", quantile, above=0, below=1, hint="The median is 0.5.")
    tol = checks.number("tol", tol, above=0, below=1)
    max_iter = checks.integer("max_iter", max_iter, at_least=1)
    outcome = checks.array("y", y)
    matrix = checks.array("X", X, ndim=2, length=len(outcome))
    names = list(X.columns if isinstance(X, pd.DataFrame) else range(matrix.shape[1]))
    if weights is not None:
        weight = checks.array("weights", weights, length=len(outcome), at_least=0)
        if not weight.any():
            raise InputError("The weights are all zero; some must be positive.")
        weight /= weight.max()
        weight /= weight.mean()
        counted = weight > 0
        outcome, matrix = (weight * outcome)[counted], (weight[:, None] * matrix)[counted]
    params = minimise_loss(outcome, matrix, full_rank(matrix, names), quantile, tol, max_iter)
    return Fit(
        title=f"Quantile regression at {quantile:g}",
        params=pd.Series(params, names),
        nobs=len(outcome),
        objective=loss(outcome - matrix @ params, quantile),
    )
