"""Means of independent terms: draws, pairs, replicates, and weighted or adjusted values."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import formulas
from ..inputs import (
    ControlMean,
    Outputs,
    coefficients,
    control_means,
    finite_array,
    log_weight_array,
    read_table,
    require_same_order,
    sample_array,
    whole_number,
)
from ..inputs.refusals import refuse_overflow
from ..reliability import Run, difference_run
from ..results import Estimate, OneOrSeveral, conclude, conclude_each


def mean(values: ArrayLike | Mapping[Any, ArrayLike]) -> Any:
    """The mean of independent values, with standard error s/√n.

    A table with a row for each draw gives `Estimates`, one for each column. It may be a data frame,
    a dict of columns, or an array of shape (n, k).

    >>> mean([1, 2, 3, 4, 5])
    3.00 ± 0.71 (standard error, n = 5)
    >>> mean({"spent": [0, 12, 0, 30, 8], "bought": [False, True, False, True, True]})
    output  estimate ± standard error
    spent                  10.0 ± 5.5
    bought                0.60 ± 0.24
    n = 5
    """
    columns = read_table(values, "values")
    means: Any = table_means(columns, in_order=True)
    return next(iter(means)) if len(columns) == 1 and hasattr(values, "columns") else means


def antithetic(first: ArrayLike, second: ArrayLike) -> Estimate:
    """The mean of antithetic pairs (first[i], second[i]).

    Only the pairs are independent, so the error comes from the pair means. `n` counts both halves.

    >>> antithetic([1, 2, 3], [6, 4, 4])
    3.33 ± 0.17 (standard error, n = 6)
    """
    require_same_order(first=first, second=second)
    first = sample_array(first, "first")
    second = finite_array(second, "second", length=len(first))
    result, values = formulas.antithetic(first, second), np.concatenate([first, second])
    return conclude(Run(result, len(values), "pairs", values, in_order=True))


def difference(first: ArrayLike, second: ArrayLike) -> Estimate:
    """The mean of first − second, where first[i] and second[i] share their random numbers.

    `n` counts the evaluations of both systems.

    >>> difference([11, 22, 33], [10, 20, 30])
    2.00 ± 0.58 (standard error, n = 6)
    """
    require_same_order(first=first, second=second)
    first = sample_array(first, "first")
    second = finite_array(second, "second", length=len(first))
    result = formulas.difference(first, second)
    return conclude(difference_run(result, first, second, n=2 * len(first), in_order=True))


def replicates(means: ArrayLike, *, n: int) -> Estimate:
    """The mean of independent, equally good estimates that cost `n` evaluations in all.

    >>> replicates([3.1, 3.3, 3.2, 3.2], n=400)
    3.200 ± 0.041 (standard error, n = 400)
    """
    values = sample_array(means, "means")
    n = whole_number(n, "n", minimum=len(values))
    parts = [each for each in np.asarray(means, object).flat if isinstance(each, Estimate)]
    extras = {"bias": sum(each.bias for each in parts) / len(values)}
    result = formulas.mean(values)
    return conclude(Run(result, n, "replicates", values, in_order=True, parts=parts, extras=extras))


def control_variates(
    values: ArrayLike,
    controls: ArrayLike,
    control_mean: ControlMean,
    *,
    coefficient: ArrayLike | None = None,
) -> Estimate:
    """The mean of values − coefficient·(controls − control_mean).

    `controls` has shape (n,), or (n, m) with m means and m coefficients. Without a `coefficient`
    the best one is fitted on this sample. The estimate is then the height of the regression line
    at `control_mean`, with the regression's standard error and degrees of freedom. A control
    that repeats others, or never varies, does no harm.

    `control_mean` may be an `Estimate` from other draws, or `Estimates` for several controls. Its
    error is then added, and a fitted coefficient is shrunk to allow for it.

    >>> estimate = control_variates([2.1, 3.9, 6.2, 7.8], [1, 2, 3, 4], control_mean=2)
    >>> estimate
    4.03 ± 0.11 (standard error, n = 4)
    >>> round(estimate.coefficient, 2)
    1.94
    """
    require_same_order(values=values, controls=controls)
    names = getattr(controls, "columns", None)
    values = sample_array(values, "values")
    columns = list(finite_array(controls, "controls", length=len(values), columns=True).T)
    known = control_means(control_mean, columns, names)
    given = coefficients(coefficient, columns, names)
    result = formulas.control_variates(values, columns, known, given)
    return conclude(Run(result, len(values), "draws", values, in_order=True, controls=columns))


def importance(
    values: ArrayLike, log_weights: ArrayLike, *, self_normalize: bool = False
) -> Estimate:
    """The mean of w·values, where log w = log target density − log proposal density.

    With `self_normalize` it is Σ w·values / Σ w, so the weights may be off by any constant
    factor. Its error comes from the delta method, with `ess` − 1 degrees of freedom.

    `ess` is the effective sample size (Σw)² / Σw². It ignores the values, so a good proposal for
    a rare event can have a small one.

    >>> estimate = importance([1, 2, 3, 4], 5000 + np.log([1, 1, 2, 4]), self_normalize=True)
    >>> estimate
    3.13 ± 0.61 (standard error, n = 4)
    >>> round(estimate.ess, 2)
    2.91
    """
    require_same_order(values=values, log_weights=log_weights)
    values = sample_array(values, "values")
    log_weights = log_weight_array(log_weights, len(values))
    if self_normalize:
        terms, result = values, formulas.self_normalized(values, log_weights)
    else:
        refuse_overflow(log_weights, values)
        terms = formulas.weighted(values, log_weights)
        result = formulas.mean(terms)
    return conclude(
        Run(result, len(values), "draws", values, terms, log_weights, self_normalize, in_order=True)
    )


def independent_mean(values: np.ndarray) -> Estimate:
    """`mean`, for clean values that are known to be independent."""
    return conclude(Run(formulas.mean(values), len(values), "draws", values))


def table_means(columns: Outputs, in_order: bool = False) -> OneOrSeveral:
    """`mean`, for clean columns."""
    return conclude_each(
        {
            name: Run(formulas.mean(y), len(y), "draws", y, in_order=in_order)
            for name, y in columns.items()
        }
    )


def point_sets(values: np.ndarray) -> Estimate:
    """The estimate from values of shape (count, size), with one independent set in each row."""
    return conclude(Run(formulas.replicates(values), values.size, "point sets", values.ravel()))
