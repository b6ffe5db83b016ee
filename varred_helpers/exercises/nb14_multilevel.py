"""Checks for the notebook on multilevel Monte Carlo."""

import math
from typing import Any

import numpy as np

from .. import estimators
from ..language import tr
from .judging import (
    NOISE,
    Wrong,
    agrees,
    array,
    call,
    exercise,
    near,
    number,
    parts,
)

DRAWS = 20_000  # for judging a sampler


@exercise
def total_error(answer: Any) -> str:
    levels = [np.linspace(0, 9, 40), np.linspace(-1, 1, 12), np.linspace(-0.4, 0.5, 5)]
    errors = np.array([estimators.mean(values).std_error for values in levels])
    sizes = np.array([len(values) for values in levels])
    right = math.hypot(*errors)
    near(
        number(call(answer, [values.copy() for values in levels]), "What your function returns"),
        right,
        0.001,
        "Find the variance of each level's mean, add those, and take the root.",
        {
            errors.sum(): "That adds the standard errors. For independent terms, variances add.",
            right**2: "That is the variance of the estimate. Take its root.",
            estimators.mean(np.concatenate(levels)).std_error: (
                "That pools the levels into one sample, but the estimate is a sum of their means."
            ),
            math.hypot(*errors * np.sqrt(sizes)): "Divide each variance by its number of draws.",
            math.hypot(*errors * np.sqrt(1 - 1 / sizes)): "Nearly. Pass ddof=1 for the variances.",
        },
    )
    return "The levels are independent, so their squared errors add. The bias is not in this sum."


@exercise
def draws(answer: Any) -> str:
    spreads, costs, error = np.array([10, 2, 0.5]), np.array([1, 4, 25]), 0.1
    counts = array(answer, (3,))
    if counts.min() <= 0:
        raise Wrong("Every level needs some draws.")

    def follows(shares: np.ndarray) -> bool:
        return np.allclose(counts / counts[0], shares / shares[0], rtol=0.01)

    if follows(spreads):
        raise Wrong("That is Neyman's allocation for equal costs. Divide by the root of the cost.")
    if follows(spreads**2 / costs):
        raise Wrong("The draws go with the root of variance / cost.")
    if not follows(spreads / np.sqrt(costs)):
        raise Wrong("The draws should be in proportion to the spread over the root of the cost.")
    reached = math.sqrt(np.sum(spreads**2 / counts))
    near(
        reached,
        error,
        0.005,
        tr(
            "The proportions are right, but the standard error would be {reached:.3g}. Scale "
            "them, or give more digits.",
            reached=reached,
        ),
    )
    return "The run costs 27,225, and the dearest level gets one draw for every 100 on level 0."


@exercise
def growth(answer: Any) -> str:
    def mean(m: int) -> float:
        """Of (1 + U/m)^m."""
        return m * ((1 + 2 / m) ** (m + 1) - 1) / (2 * (m + 1))

    error = 1.8 / math.sqrt(DRAWS)  # no level spreads more than e^U itself
    for level in (1, 2):
        (fine, coarse), m = _sample(answer, level), 4**level
        agrees(
            fine.mean(),
            mean(m),
            error,
            tr(
                "On level {level}, fine should be the result of {m} steps, with U uniform on (0, "
                "2).",
                level=level,
                m=m,
            ),
            {(math.e**2 - 1) / 2: "That is e^U itself. Use the result of the Euler steps."},
        )
        agrees(
            coarse.mean(),
            mean(m // 4),
            error,
            tr(
                "On level {level}, coarse should be the result of {steps} step(s), as fine is on "
                "the level below. Otherwise the sum does not telescope.",
                level=level,
                steps=m // 4,
            ),
        )
        if np.var(fine - coarse) > np.var(fine):
            raise Wrong("The levels are not coupled. Compute fine and coarse from the same U.")
        if np.var(fine - coarse) < 0.01:
            raise Wrong("Fine and coarse differ by nearly a constant. Simulate both.")
    lowest = call(answer, 0, DRAWS, np.random.default_rng(0))
    if isinstance(lowest, tuple | list):  # on level 0, coarse may be left out
        lowest = parts(lowest, "fine", "coarse")[0]
    fine = array(lowest, (DRAWS,), "fine")
    agrees(fine.mean(), mean(1), error, "On level 0, fine should be the result of a single step.")
    return "The means telescope, and the shared U makes the corrections small."


@exercise
def nested(answer: Any) -> str:
    def mean(m: int) -> float:
        return math.sqrt((1 + 1 / m) / (2 * math.pi))

    for level in (1, 2, 3):
        fine, coarse = _sample(answer, level)
        m, error = 4**level, 0.83 / math.sqrt(DRAWS)  # level 0 has the largest spread
        agrees(fine.mean(), mean(m), error, tr("Leave fine as it was, with {m} inner draws.", m=m))
        correction = estimators.mean(fine - coarse)
        if abs(correction.value - (mean(m) - mean(m // 4))) > NOISE * correction.std_error:
            raise Wrong(
                tr(
                    "On level {level}, coarse does not have the mean of a result from {draws} "
                    "inner draw(s), so the sum does not telescope. Take each maximum before you "
                    "average.",
                    level=level,
                    draws=m // 4,
                )
            )
    variance = np.var(fine - coarse)
    if variance > 0.004:
        raise Wrong(
            tr(
                "The sum telescopes, but the variance on level 3 is {variance:.4f}. Can coarse "
                "use all the inner draws that fine uses?",
                variance=variance,
            )
        )
    return tr(
        "The sum telescopes, and the variance on level 3 is down to {variance:.4f}.",
        variance=variance,
    )


def _sample(sampler: Any, level: int) -> tuple[np.ndarray, np.ndarray]:
    result = call(sampler, level, DRAWS, np.random.default_rng(level))
    fine, coarse = parts(result, "fine", "coarse")
    return array(fine, (DRAWS,), "fine"), array(coarse, (DRAWS,), "coarse")
