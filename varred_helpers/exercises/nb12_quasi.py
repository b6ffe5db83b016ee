"""Checks for the notebook on Latin hypercubes and quasi-Monte Carlo."""

import math
from typing import Any

import numpy as np
from scipy import stats

from .. import estimators
from ..language import tr
from ..methods.quasi import sobol
from ..problems.smoothness import shortfall
from .judging import (
    Wrong,
    agrees,
    array,
    call,
    call_on_draws,
    exercise,
    near,
    number,
    require_simulation,
    rerun,
    value_and_error,
)

ONE_SCRAMBLE = "If all the sets agree, give each its own scramble, from one shared generator."
POOLED = "That treats every point as independent. Only the sets are: use their means."


@exercise
def replicate_error(answer: Any) -> str:
    offsets = np.random.default_rng(1).random((6, 16))
    values = np.exp(2 * (np.arange(16) + offsets) / 16)
    right = estimators.mean(values.mean(axis=1)).std_error
    near(
        number(call(answer, values.copy()), "What your function returns"),
        right,
        0.001,
        "Average each row. Divide the standard deviation of those means by the root of R.",
        {
            estimators.mean(values.ravel()).std_error: POOLED,
            estimators.mean(values.mean(axis=0)).std_error: "A set is a row: average with axis=1.",
            right / 4: "That divides by the root of all the evaluations. There are only R means.",
            right * math.sqrt(6): "That is the error of one set. We report the mean of R sets.",
            right * math.sqrt(5 / 6): "Nearly. With so few replicates, ddof=1 matters.",
        },
    )
    return "The R set means are the independent draws. For an interval, use t with R − 1 degrees."


@exercise
def ratio(answer: Any) -> str:
    variance, one_input = 1 / 9 - 1 / 16, 1 / 48
    right = variance / (variance - 2 * one_input)
    near(
        number(answer),
        right,
        0.01,
        "Find the variance of U₁U₂, and take away the variances of its two main effects.",
        {
            variance / (variance - one_input): "That removes one main effect. There are two.",
            1 / right: "That is the fraction of the variance that stays. The ratio is its inverse.",
            1 - 1 / right: "That is the fraction removed. Divide the whole variance by what stays.",
            math.sqrt(right): "That is the ratio of standard errors. Square it.",
        },
    )
    return "The main effects hold six sevenths of the variance, and the interaction keeps the rest."


@exercise
@rerun(20)
def three_tasks(answer: Any) -> str:
    value, error = value_and_error(answer, ONE_SCRAMBLE)
    # Measured over 300 runs: the estimate's spread is 0.0005, and crude Monte Carlo's is 0.011.
    spread, crude = 0.0005, 0.011
    agrees(
        value,
        9 / 4,
        crude,
        "The estimate is far from the mean. Invert each coordinate: X = −log(1 − U).",
    )
    if error < 1e-9:
        raise Wrong(ONE_SCRAMBLE)
    if error > 0.7 * crude:
        raise Wrong(
            tr(
                "That is crude Monte Carlo's error. If you did use Sobol points: {pooled}",
                pooled=tr(POOLED),
            )
        )
    if error < spread / 5:
        raise Wrong("That error is too small. Divide the spread of the 16 means by √16, not by √n.")
    if error - error.slack > 3.5 * spread:
        raise Wrong("That error is too large. Use sets of 1,024 Sobol points, and divide by √16.")
    agrees(
        value, 9 / 4, 2 * spread, "The estimate is further off than Sobol points would leave it."
    )
    require_simulation(value, 9 / 4, spread, error)
    return tr(
        "The variance ratio is roughly {ratio:.0f}. Antithetic pairs gave 2.",
        ratio=(crude / error) ** 2,
    )


@exercise
def smoothing(answer: Any) -> str:
    exact = float(shortfall(2, 5, 0))  # a total above 3 is as likely as one below 2

    def h(u: np.ndarray) -> np.ndarray:
        return array(call_on_draws(answer, u), (len(u),), "What your function returns")

    estimate = sobol(h, [stats.uniform()] * 5, 32 * 1024, replicates=32, rng=1)
    agrees(
        estimate.value,
        exact,
        estimate.std_error + 1e-9,
        tr(
            "Your function has mean {value:.4g}, which is not the chance of a total above 3. Does "
            "a probability in it stray outside 0 to 1?",
            value=estimate.value,
        ),
        {1 - exact: "That is the chance of finishing on time. We want that of being late."},
    )
    if not estimate.std_error:
        raise Wrong("That takes knowing the answer already. Condition on some of the five times.")
    gain = exact * (1 - exact) / estimate.n / estimate.std_error**2
    if gain < 50:
        raise Wrong(
            tr(
                "The mean is right, but the variance ratio is only about {gain:.0f}. Does your "
                "function still jump?",
                gain=gain,
            )
        )
    return tr("The mean is unchanged, and the variance ratio is about {gain:,.0f}.", gain=gain)
