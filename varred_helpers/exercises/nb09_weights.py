"""Checks for the notebook on self-normalised importance sampling."""

import math
from typing import Any

import numpy as np
from scipy import integrate, special

from ..language import tr
from .judging import (
    Wrong,
    agrees,
    array,
    call,
    exercise,
    near,
    number,
    require_simulation,
    value_and_error,
)

READINGS = np.array([-8.3, -7.9, 7.2, 8.0, 30.0])


@exercise
def shares(answer: Any) -> str:
    def attempt(log_weights: np.ndarray) -> np.ndarray:
        with np.errstate(all="ignore"):
            result = call(answer, log_weights.copy())
        try:
            return array(result, log_weights.shape, "What your function returns")
        except Wrong:
            if abs(log_weights).max() < 100:
                raise
            raise Wrong(
                "Right for small log weights, but large ones overflow or underflow. "
                "Subtract the largest before taking exponentials."
            ) from None

    small = np.array([0.5, 1.0, 3.0, 2.0])
    for log_weights in [small, small + 5000, small - 5000, small * 1000]:
        got = attempt(log_weights)
        if np.allclose(got, log_weights / log_weights.sum()):
            raise Wrong("Those are the logarithms, normalised. Take exponentials first.")
        if not math.isclose(got.sum(), 1):
            raise Wrong(
                "The normalised weights should add up to 1. Divide the weights by their sum."
            )
        if not np.allclose(got, special.softmax(log_weights)):
            raise Wrong("Each should be in proportion to the exponential of its log weight.")
    return "Any constant in the log weights cancels, however large. SciPy calls this softmax."


@exercise
def draws(answer: Any) -> str:
    near(
        number(answer),
        1000 / 0.9**50,
        0.01,
        "Find the mean of w² for one input, and then for the product of 50 independent weights.",
        {
            1000 / 0.9: "That is right for one input. The weights of the 50 inputs multiply.",
            50_000 / 0.9: "The losses do not add up. They multiply, once for each input.",
            1000 * 0.9**50: "That is the effective size of 1000 draws. Divide instead.",
            1000 / 0.9**100: "The 90% is already one over the mean of w². Do not square it.",
        },
    )
    return "A proposal that is 90% efficient in each input is 0.5% efficient in all fifty."


@exercise
def constant(answer: Any) -> str:
    value, error = value_and_error(answer)
    exact = 1000 + math.log(2 * math.gamma(1.25))
    _require_error(
        error, 0.01, "The error of a logarithm is the relative error of the mean weight."
    )
    if abs(value - exact) > 900:
        raise Wrong("Give log c, and add back the shift that you took from the log weights.")
    agrees(
        value,
        exact,
        max(error, 1e-4),
        "Take the log of the mean weight: not of the sum, and not the mean of the log weights. "
        "Here the proposal's density needs its own constant.",
    )
    require_simulation(value, exact, 0.01, error)
    return tr(
        "The exact value is 1000 + log 2Γ(5/4) = {exact:.4f}. No float could hold c itself.",
        exact=exact,
    )


@exercise
def beacon(answer: Any) -> str:
    value, error = value_and_error(answer, "Does your proposal visit every peak?")
    exact = _posterior_mass(-math.inf, 0) / _posterior_mass(-math.inf, math.inf)
    if not 0.05 < value < 0.95:
        raise Wrong("Plot the log density. Does your proposal visit every peak?")
    _require_error(error, 0.01, "Shape the proposal more like the posterior, or draw more.")
    agrees(
        value,
        exact,
        max(error, 1e-4),
        "The estimate is too far off for its standard error. Subtract the log density of the whole "
        "proposal, and use the delta-method error.",
        {1 - exact: "That is the probability of θ > 0."},
    )
    require_simulation(value, exact, 0.01, error)
    return tr(
        "The exact probability is {exact:.4f}. Either peak alone would suggest nearly 0 or 1.",
        exact=exact,
    )


def _posterior_mass(low: float, high: float) -> float:
    return integrate.quad(lambda t: 1 / np.prod(1 + (READINGS - t) ** 2), low, high, epsabs=0)[0]


def _require_error(error: float, most: float, advice: str) -> None:
    if error > most:
        raise Wrong(
            tr(
                "The standard error should be at most {most}, not {error:.2g}. {advice}",
                most=most,
                error=error,
                advice=tr(advice),
            )
        )
