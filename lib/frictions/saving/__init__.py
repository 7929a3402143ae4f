"""Inequality, borrowing limits and household saving, after chapter 2 of Zhao (2018).

Read `model` and `equilibrium` first. Rates and shares are fractions. The paper's surveys are not
public, so `simulate` makes a synthetic one; the estimators take any survey.

- Inequality and saving: `model`, `equilibrium`, `policy`.
- Saving over many periods: `many_periods`.
- Do the rich save more: `simulate`, `describe`, `estimate`, `quantile`, and `placebo` in `study`.
- Who is constrained: `estimate`, `panel`, `regressions`.
- Do unequal places save more: `indices`, `regressions`.

`sample` decides which rows can be used, and `results` holds the fits and their notes. `published`
has the paper's tables, and `plots` draws. `numerics` holds the solvers, which need not be read.
"""

from frictions.saving import plots, published
from frictions.saving.describe import low_assets, saving_by_constraint, saving_by_income, summarise
from frictions.saving.equilibrium import Equilibrium, solve
from frictions.saving.estimate import estimate
from frictions.saving.indices import gini, inequality
from frictions.saving.many_periods import RiskyEconomy, Stationary, solve_stationary
from frictions.saving.model import Economy
from frictions.saving.panel import balance
from frictions.saving.policy import limit_cost, spread, transfer
from frictions.saving.quantile import quantile_regression
from frictions.saving.regressions import counties, county_regression, difference_in_differences, mpc
from frictions.saving.results import Fit, Table
from frictions.saving.simulate import Survey, simulate
from frictions.saving.study import CONTROLS, implied_gini, paper_table, placebo

__all__ = [
    "CONTROLS",
    "Economy",
    "Equilibrium",
    "Fit",
    "RiskyEconomy",
    "Stationary",
    "Survey",
    "Table",
    "balance",
    "counties",
    "county_regression",
    "difference_in_differences",
    "estimate",
    "gini",
    "implied_gini",
    "inequality",
    "limit_cost",
    "low_assets",
    "mpc",
    "paper_table",
    "placebo",
    "plots",
    "published",
    "quantile_regression",
    "saving_by_constraint",
    "saving_by_income",
    "simulate",
    "solve",
    "solve_stationary",
    "spread",
    "summarise",
    "transfer",
]
