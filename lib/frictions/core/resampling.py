"""Bootstraps and Monte Carlo studies that give the same draws on one core or on a cluster."""

import sys
import warnings
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import lru_cache
from math import ceil
from typing import Any

import numpy as np
import pandas as pd
from threadpoolctl import ThreadpoolController

from frictions.core import checks, columns, labels
from frictions.core.checks import Floats, Seed
from frictions.core.compiled import running
from frictions.core.errors import InputError
from frictions.core.progress import progress_bar

Task = Callable[[np.random.Generator], Any]
Errors = type[Exception] | Iterable[type[Exception]]

# Enough batches to keep workers busy and the bar moving, few enough to send the data rarely.
_BATCHES_PER_WORKER = 20


@dataclass(frozen=True, eq=False, repr=False)
class Draws:
    """Repeated draws of a statistic.

    Attributes
    ----------
    draws
        One row per successful draw.
    names
        The statistic's index, if it returned a Series.
    failures
        The message of each draw that was not finite, or raised an error listed in `tolerate`.
    """

    draws: Floats
    names: pd.Index | None = None
    failures: tuple[str, ...] = ()

    def interval(self, level: float = 0.95) -> Floats:
        """The percentile interval: lower ends in the first row, upper ends in the second."""
        level = checks.level(level)
        return np.quantile(self.draws, [(1 - level) / 2, (1 + level) / 2], axis=0)

    def table(self, level: float = 0.95) -> pd.DataFrame:
        """The mean, standard deviation and percentile interval of each entry of the statistic."""
        flat = self.frame()
        low, high = self.interval(level).reshape(2, -1)
        return pd.DataFrame({"mean": flat.mean(), "sd": flat.std(), "low": low, "high": high})

    def frame(self) -> pd.DataFrame:
        """The draws as a DataFrame, one column per entry of the statistic."""
        return pd.DataFrame(self.draws.reshape(len(self.draws), -1), columns=self.names)

    def __repr__(self) -> str:
        failed = f" ({len(self.failures)} more failed)" if self.failures else ""
        return f"{len(self.draws)} draws{failed}, with 95% intervals\n{self.table()}"


def monte_carlo(
    task: Task,
    *,
    draws: int,
    seed: Seed,
    n_jobs: int | None = None,
    tolerate: Errors = (),
    label: str = "Monte Carlo",
) -> Draws:
    """Run `task` many times, each with a random generator of its own.

    Parameters
    ----------
    task
        Maps a NumPy Generator to a number, an array or a Series.
    n_jobs
        Worker processes; -1 is every core. None follows ``joblib.parallel_config``, and is one
        core outside it. The draws do not depend on it.
    tolerate
        Error types that cost only their own draw, and are listed in the result's `failures`.
        Any other error stops the run. A draw that is NaN or infinite is listed there too, with a
        warning unless ValueError is tolerated.

    Examples
    --------
    >>> study = monte_carlo(lambda rng: rng.normal(size=100).mean(), draws=400, seed=0)
    >>> round(float(study.draws.std()), 1)
    0.1
    """
    from joblib import Parallel, delayed, effective_n_jobs

    draws = checks.integer("draws", draws, at_least=1)
    if n_jobs is not None and (n_jobs := checks.integer("n_jobs", n_jobs)) == 0:
        raise InputError("n_jobs cannot be 0; use 1 for one core or -1 for all.")
    tolerated = _error_types(tolerate)
    entropy = checks.generator(seed).integers(2**63, size=2).tolist()
    size = ceil(draws / (_BATCHES_PER_WORKER * effective_n_jobs(n_jobs)))
    batches = [range(first, min(first + size, draws)) for first in range(0, draws, size)]
    parallel = Parallel(n_jobs=n_jobs, return_as="generator")
    outcomes: list[Any] = []
    with progress_bar(draws, label) as bar:
        for done in parallel(delayed(_run)(task, entropy, batch, tolerated) for batch in batches):
            outcomes += done
            bar.update(len(done))
    return _collect(outcomes, warn=not issubclass(InputError, tolerated))


def bootstrap(
    statistic: Callable[[pd.DataFrame], Any],
    data: pd.DataFrame,
    *,
    draws: int,
    seed: Seed,
    cluster: str | None = None,
    n_jobs: int | None = None,
    tolerate: Errors = (),
    renumber: bool | None = None,
) -> Draws:
    """Recompute `statistic` on samples drawn from `data` with replacement.

    Each row keeps its index label if the statistic uses the index; otherwise a sample is indexed
    0, 1, ... The statistic is called a few extra times, on relabelled data, to find that out.

    Parameters
    ----------
    statistic
        Maps a DataFrame to a number, an array or a Series.
    cluster
        A column whose groups are drawn whole.
    renumber
        True: each sample's clusters are numbered 0, 1, ..., so that one drawn twice counts as two.
        False: they keep their values, as a year in a trend must. By default they are renumbered
        unless that would change the statistic, and a warning then says so.
    n_jobs, tolerate
        As in `monte_carlo`.

    Examples
    --------
    >>> data = pd.DataFrame({"x": range(100)})
    >>> low, high = bootstrap(lambda d: d["x"].mean(), data, draws=200, seed=0).interval(0.95)
    >>> bool(40 < low < 49.5 < high < 59)
    True
    """
    columns.require(data, [])
    groups = np.arange(len(data)) if cluster is None else columns.labels(data, cluster)[0]
    rows, sizes = np.argsort(groups, kind="stable"), np.bincount(groups)
    starts = np.cumsum(sizes) - sizes
    if cluster is not None and len(sizes) < 2:
        raise InputError(f"cluster column {cluster!r} has one group; resampling needs two or more.")

    keep_index = labels.reads_index(statistic, data)
    if cluster is not None and renumber is None:
        renumber = not labels.reads_cluster(statistic, data, cluster, groups)
        if not renumber:
            warnings.warn(
                f"The statistic reads the values in the cluster column {cluster!r}, so samples "
                "keep them, and a cluster drawn twice has one label. Pass renumber=False to "
                "confirm. If the statistic also groups by that column, cluster on a copy of it.",
                stacklevel=2,
            )

    def resample(rng: np.random.Generator) -> Any:
        drawn = rng.integers(len(sizes), size=len(sizes))
        counts = sizes[drawn]
        shifts = np.repeat(starts[drawn] - (np.cumsum(counts) - counts), counts)
        sample = data.take(rows[np.arange(counts.sum()) + shifts])
        if not keep_index:
            sample = sample.reset_index(drop=True)
        if cluster is not None and renumber:
            sample[cluster] = np.repeat(np.arange(len(drawn)), counts)
        return statistic(sample)

    return monte_carlo(
        resample, draws=draws, seed=seed, n_jobs=n_jobs, tolerate=tolerate, label="Bootstrap"
    )


def _error_types(tolerate: Errors) -> tuple[type[Exception], ...]:
    kinds = tuple(tolerate) if isinstance(tolerate, Iterable) else (tolerate,)
    if not all(isinstance(kind, type) and issubclass(kind, Exception) for kind in kinds):
        raise InputError(
            f"tolerate must list types of error, such as (ConvergenceError,); got {tolerate!r}."
        )
    return kinds


@lru_cache(maxsize=1)
def _thread_pools(modules_loaded: int) -> ThreadpoolController:
    """Finding the pools takes milliseconds, and only an import can add one."""
    return ThreadpoolController()


def _run(
    task: Task, entropy: list[int], batch: range, tolerate: tuple[type[Exception], ...]
) -> list[Any]:
    outcomes = []
    # Threaded linear algebra, or a kernel in plain Python, would change the last digits.
    with _thread_pools(len(sys.modules)).limit(limits=1), running("compiled"):
        for draw in batch:
            rng = np.random.default_rng(np.random.SeedSequence(entropy, spawn_key=(draw,)))
            try:
                outcomes.append(task(rng))
            except tolerate as error:
                outcomes.append(error)
            except Exception as error:
                error.add_note(f"This happened in random draw {draw}.")
                raise
    return outcomes


def _is_finite(outcome: Any) -> bool:
    try:
        return bool(np.isfinite(np.asarray(outcome, dtype=float)).all())
    except (TypeError, ValueError):
        return True  # an error, or not numbers at all: both have messages of their own


def _collect(outcomes: list[Any], *, warn: bool) -> Draws:
    lost = [draw for draw, outcome in enumerate(outcomes) if not _is_finite(outcome)]
    for draw in lost:
        outcomes[draw] = InputError(f"The statistic must be finite, and in draw {draw} it is not.")
    errors = [outcome for outcome in outcomes if isinstance(outcome, Exception)]
    values = [outcome for outcome in outcomes if not isinstance(outcome, Exception)]
    if not values:
        errors[0].add_note("Every draw failed.")
        raise errors[0]
    names = values[0].index if isinstance(values[0], pd.Series) else None
    if names is not None and not all(names.equals(getattr(v, "index", None)) for v in values):
        raise InputError("The statistic's labels differ between draws; reindex it to a fixed list.")
    hint = "The statistic must return the same shape in every draw."
    draws = checks.array("The statistic's draws", values, ndim=None, hint=hint)
    if lost and warn:
        warnings.warn(
            f"{len(lost)} of {len(outcomes)} draws were NaN or infinite, and are left out of the "
            "intervals; see .failures. Pass tolerate=ValueError if that is expected.",
            stacklevel=3,
        )
    return Draws(draws, names, tuple(map(str, errors)))
