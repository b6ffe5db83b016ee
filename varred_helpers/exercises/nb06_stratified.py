"""Checks for the notebook on stratified sampling."""

import math
from typing import Any

import numpy as np
from scipy import special

from .. import estimators
from ..language import tr
from .judging import (
    NOISE,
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

POOLED = "That treats all the values as one sample, so it counts the spread between strata too."


@exercise
def error(answer: Any) -> str:
    rounds, k = 6, 4
    values = np.exp(np.arange(k) / 2 + np.sin(np.arange(rounds * k)).reshape(rounds, k) / 4)
    labels = np.tile(np.arange(k), rounds)
    right = estimators.stratified(values.ravel(), labels, np.full(k, 1 / k)).std_error
    got = number(call(answer, values.copy()), "What your function returns")
    if math.isclose(got, estimators.mean(values.mean(axis=1)).std_error, rel_tol=0.001):
        return "The round means are independent, so that is valid, though noisier than Σ ω²s²/n."
    near(
        got,
        right,
        0.001,
        "Add up ω²s²/n over the strata, with ω = 1/k and n the number of rounds. Take the root.",
        {
            estimators.mean(values.ravel()).std_error: POOLED,
            right**2: "That is the variance of the estimate. Take its square root.",
            right * math.sqrt(k): "The weights 1/k must be squared in a variance.",
            right * k: "Each stratum's mean enters with weight 1/k, so its variance with 1/k².",
            right / math.sqrt(k): "Each stratum's mean rests on `rounds` draws, not on all n.",
            values.std(axis=0, ddof=1).mean() / math.sqrt(rounds * k): (
                "Average the variances, not the standard deviations."
            ),
        },
    )
    return "With equal strata and equal counts, that is the root of the average variance over n."


@exercise
def ratio(answer: Any) -> str:
    weights, means, spreads = np.array([0.8, 0.2]), np.array([10, 30]), np.array([2, 8])
    within, between = weights @ spreads**2, weights @ (means - weights @ means) ** 2
    right = (within + between) / within
    near(
        number(answer),
        right,
        0.005,
        "Find the variance within strata and that between them, each weighted by 0.8 and 0.2.",
        {
            between / within: "Crude Monte Carlo has both parts: between plus within.",
            1 / right: "That is upside down. The ratio is crude over stratified.",
            (within + between) / between: "Stratifying keeps the part within, not that between.",
            math.sqrt(right): "That is the ratio of standard errors. Square it.",
            1 + means.var() / np.mean(spreads**2): "Weight the strata by 0.8 and 0.2, not equally.",
        },
    )
    return "Of a variance of 80, the 64 between strata goes and the 16 within them stays."


@exercise
@rerun(100)
def normal(answer: Any) -> str:
    value, std_error = value_and_error(answer)
    n, k, exact = 2000, 20, 1 / math.sqrt(2 * math.pi)
    # Over a stratum above 0, the integral of zφ(z) is the fall in φ.
    means = -k * np.diff(exact * np.exp(-(special.ndtri(np.linspace(0.5, 1, k // 2 + 1)) ** 2) / 2))
    right, crude = math.sqrt((0.5 - means @ means / k) / n), math.sqrt((0.5 - exact**2) / n)
    agrees(
        value,
        exact,
        crude,
        "The estimate is far from the mean. Stratify U, then take Z = stats.norm.ppf(U).",
        {
            0.5: "That looks like the mean of U. Turn U into Z with stats.norm.ppf.",
            0.0: "That looks like the mean of Z. Apply np.maximum(z, 0) before averaging.",
        },
    )
    # The last stratum's 100 draws, of kurtosis 5.6, give the error's logarithm a spread of 0.09.
    if not abs(math.log(std_error / right)) < NOISE * 0.1:
        if abs(std_error / crude - 1) < 0.2:
            raise Wrong(
                tr(
                    "That is crude Monte Carlo's error. If you did stratify: {pooled}",
                    pooled=tr(POOLED),
                )
            )
        raise Wrong("The estimate is fine, but its error is not that of 100 rounds of 20 strata.")
    agrees(value, exact, right, "The estimate is further off than 20 equal strata would allow.")
    require_simulation(value, exact, right, std_error)
    return tr(
        "The exact mean is 1/√(2π) = {exact:.4f}, and the ratio is {ratio:.1f}.",
        exact=exact,
        ratio=(crude / right) ** 2,
    )


@exercise
def total(answer: Any) -> str:
    n, d = 20_000, 4
    rng = np.random.default_rng(0)
    u, spare = rng.random(n), rng.standard_normal((n, d))
    z = array(call_on_draws(answer, u, spare), (n, d), "What your function returns")
    sums = z.sum(axis=1)
    if sums.std() < 1e-9 or abs(np.corrcoef(sums, special.ndtri(u))[0, 1]) < 0.999:
        raise Wrong("Each row should add up to the u-quantile of the sum, whatever `spare` holds.")
    # The sample variance of n unit normals has standard error √(2/n), the largest of those below.
    allowed = NOISE * math.sqrt(2 / n)
    if abs(sums.var() / d - 1) > allowed:
        raise Wrong("The sum of four standard normals has variance 4, so standard deviation 2.")
    if max(np.abs(np.cov(z.T) - np.eye(d)).max(), np.abs(z.mean(axis=0)).max()) > allowed:
        raise Wrong(
            "The sums are right, but the columns are not independent standard normals. Give each "
            "a quarter of the sum, plus its spare draw's deviation from the mean of the row."
        )
    return "The columns are uncorrelated with unit variance, and u alone decides their sum."
