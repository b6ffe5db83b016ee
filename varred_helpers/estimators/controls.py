"""Control variates, with a given coefficient or one fitted by least squares."""

import math

import numpy as np
from numpy.typing import ArrayLike

from .. import diagnostics
from ..diagnostics import norm
from ..estimate import Estimate
from ..inputs.checks import finite_array, real_array
from .means import above_rounding, average, centre, sample


def control_variates(
    values: ArrayLike,
    controls: ArrayLike,
    control_mean: ArrayLike,
    *,
    coefficient: ArrayLike | None = None,
) -> Estimate:
    """The mean of values − coefficient·(controls − control_mean).

    `controls` has shape (n,), or (n, m) with m means and m coefficients. Without a `coefficient`
    the best one is fitted on this sample. The estimate is then the height of the regression line
    at `control_mean`, with the regression's standard error and degrees of freedom. A control
    that repeats others, or never varies, does no harm.

    >>> estimate = control_variates([2.1, 3.9, 6.2, 7.8], [1, 2, 3, 4], control_mean=2)
    >>> estimate
    4.03 ± 0.11 (standard error, n = 4)
    >>> round(estimate.coefficient, 2)
    1.94
    """
    values = sample(values, "values")
    n = len(values)
    controls = finite_array(controls, "controls", length=n, columns=True)
    m = controls.shape[1]
    stated = _one_per_control(control_mean, "control_mean", m)

    # Each control as a row of deviations from its sample mean, and that mean's gap from the truth.
    rows = np.subtract(controls.T, controls[:1].T, order="C")  # exact zeros if it never varies
    offsets = rows.sum(axis=1) / n
    rows -= offsets[:, None]
    means = controls[0] + offsets
    gaps = means - stated
    sizes = np.array([norm(row) for row in rows])
    findings = [
        diagnostics.CONTROL_MEAN.format(control=f"control {j + 1}" if m > 1 else "the control")
        for j, facts in enumerate(zip(means, stated, rows, sizes, strict=True))
        if diagnostics.contradicts(*facts)
    ]

    if coefficient is not None:
        slopes = _one_per_control(coefficient, "coefficient", m)
        terms = values - np.dot(controls - stated, slopes)
        return average(terms, values, *findings, n=n, coefficient=_plain(slopes))

    # Least squares, on controls scaled to length 1 so that their units do not matter.
    sizes[sizes == 0] = 1
    scaled = np.divide(rows, sizes[:, None], out=rows)
    gaps /= sizes
    inverse, rank = _pseudo_inverse(scaled @ scaled.T)
    df = n - 1 - rank
    if df < 1:
        raise ValueError(f"Fitting {m} coefficient(s) needs at least {m + 2} values, not {n}.")
    plain_mean, residuals = centre(values)
    slopes = inverse @ (scaled @ residuals)
    scaled *= slopes[:, None]
    for row in scaled:
        residuals -= row

    value = plain_mean - slopes @ gaps
    size = norm(residuals)
    std_error = size * math.sqrt((1 / n + gaps @ inverse @ gaps) / df)
    if size <= 1e-12 * norm(slopes):  # nothing but rounding is left
        spread = diagnostics.no_spread(values)
    else:
        spread = diagnostics.tails(residuals, size)
    return Estimate(
        value,
        above_rounding(std_error, value),
        n,
        df=df,
        warnings=diagnostics.report(*findings, spread),
        coefficient=_plain(slopes / sizes),
    )


def _pseudo_inverse(matrix: np.ndarray) -> tuple[np.ndarray, int]:
    """Invert a correlation matrix in the directions where it is not singular, and count them."""
    eigenvalues, vectors = np.linalg.eigh(matrix)
    kept = eigenvalues > 1e-12
    vectors = vectors[:, kept]
    return (vectors / eigenvalues[kept]) @ vectors.T, vectors.shape[1]


def _one_per_control(numbers: ArrayLike, name: str, m: int) -> np.ndarray:
    array = real_array(numbers, name).ravel()
    if len(array) != m:
        raise ValueError(f"{name} must hold one number a control: {m}, not {len(array)}.")
    return finite_array(array, name)


def _plain(slopes: np.ndarray) -> float | tuple[float, ...]:
    return float(slopes[0]) if len(slopes) == 1 else tuple(slopes.tolist())
