"""Checks for the notebook on antithetic variates."""

import math
from typing import Any

import numpy as np

from .. import estimators
from ..language import tr
from ..problems import running_example
from ..problems.antithetic import valley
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
    parts,
    require_simulation,
    rerun,
    value_and_error,
)

MIRRORED_X = "Did you mirror X about its mean? That needs a symmetric distribution: mirror U."
HALVES = "That treats the two halves as independent. Average within each pair first."
ROOT_N = "That divides by the root of the number of evaluations. There are only half as many pairs."


@exercise
def pair_error(answer: Any) -> str:
    x = np.linspace(0, 0.9, 12)
    first, second = np.exp(x), np.exp(2 - x)
    right = estimators.antithetic(first, second).std_error
    got = number(call(answer, first.copy(), second.copy()), "What your function returns")
    left = 1 + np.corrcoef(first, second)[0, 1]
    for values in (np.r_[first, second], first, second):
        if math.isclose(got, values.std(ddof=1) * math.sqrt(left / 24), rel_tol=0.001):
            return "That is s√(1 + ρ)/√n. In a large sample it agrees with the pair means' error."
    near(
        got,
        right,
        0.001,
        "Take the standard deviation of the pair means, and divide by the root of their number.",
        {
            estimators.mean(np.r_[first, second]).std_error: HALVES,
            right / math.sqrt(2): ROOT_N,
            right * math.sqrt(11 / 12): "Nearly. Pass ddof=1 for the sample standard deviation.",
            2 * right: "That is the error of the pairs' sums. Halve them to get the pair means.",
        },
    )
    return "The pair means are the independent draws here, so the usual formula applies to them."


@exercise
def ratio(answer: Any) -> str:
    rho = -0.6
    near(
        number(answer),
        10_000 * (1 + rho),
        0.001,
        "Set σ²(1 + ρ)/n equal to σ²/10,000 and solve for n.",
        {
            5_000 * (1 + rho): "That is the number of pairs. Each costs two evaluations.",
            10_000 * math.sqrt(1 + rho): "The error falls by that factor. Work follows variance.",
            10_000 * (1 - rho): "Mind the sign: ρ is negative, so 1 + ρ is less than 1.",
            10_000 * (1 - rho**2): "For pairs the variance is multiplied by 1 + ρ, not 1 − ρ².",
        },
    )
    return "The variance ratio is 1/0.4 = 2.5, so 2,000 pairs do the work of 10,000 crude draws."


@exercise
@rerun(200)
def exponential(answer: Any) -> str:
    value, error = value_and_error(answer, MIRRORED_X)
    crude = 2 / math.sqrt(10_000)
    right = crude * math.sqrt(2 - math.pi**2 / 6)
    if error < 1e-9:
        raise Wrong(tr("Every pair has the same mean. {mirrored_x}", mirrored_x=tr(MIRRORED_X)))
    agrees(
        value,
        2,
        crude,
        "The estimate is far from the mean. Inversion gives X = −log(1 − U)/rate.",
        {0.5: "The rate is ½, so divide the logarithm by ½ instead of multiplying."},
    )
    # The pair means have kurtosis 13, so the spread of 5,000 has a relative error of 2.5%.
    near(
        error,
        right,
        NOISE * 0.025,
        "The estimate is fine, but its standard error is not that of 5,000 pair means.",
        {
            crude: tr(
                "That is crude Monte Carlo's error. If you did use pairs: {halves}",
                halves=tr(HALVES),
            ),
            right / math.sqrt(2): tr("{root_n} Or did you make 10,000 pairs?", root_n=tr(ROOT_N)),
        },
        digits=1,
    )
    require_simulation(value, 2, right, error)
    return "The variance ratio is 2.82: the long right tail is far from a straight line."


@exercise
def running(answer: Any) -> str:
    u = np.random.default_rng(0).random(40)
    given = parts(call(answer, u.copy()), "crude", "paired")
    what = "With 40 uniforms, and so 2, 4, …, 40 evaluations, each of the two"
    crude, paired = (array(part, (20,), what) for part in given)
    spent = np.arange(2, 41, 2)
    x, mirrored = -2 * np.log(1 - u), -2 * np.log(u)
    if not any(np.allclose(crude, np.cumsum(draws)[1::2] / spent) for draws in (x, mirrored)):
        raise Wrong(
            "After k evaluations, the crude estimate is the mean of −2 log(1 − U) over the first k "
            "uniforms: twice as many as the pairs have used."
        )
    if not np.allclose(paired, np.cumsum(x + mirrored)[:20] / spent):
        raise Wrong(
            "The crude estimates are right. After k evaluations, the antithetic one is the mean of "
            "the pair means from the first k/2 uniforms."
        )
    return "Both are counted in evaluations, so the two curves can be compared point by point."


@exercise
def integrator(answer: Any) -> str:
    n = 20_000
    for power, a, b in [(2, 1, 4), (3, -1, 1.5)]:
        # With X = c + t, the pair mean is a constant plus t² for X², and plus 3ct² for X³.
        width, exact = b - a, (b ** (power + 1) - a ** (power + 1)) / (power + 1)
        factor = 1 if power == 2 else 1.5 * (a + b)
        right = width * factor * width**2 / math.sqrt(180 * n / 2)  # Var(t²) = width⁴/180
        result = call(answer, lambda x, k=power: x**k, a, b, n, np.random.default_rng(power))
        value, error = value_and_error(result)
        agrees(
            value,
            exact,
            max(right, min(error, 10 * right)),
            tr(
                "The integral of x^{power} from {a} to {b} is off. Is the partner a + b − X?",
                power=power,
                a=a,
                b=b,
            ),
            {exact / width: "That is the mean height of the curve. Multiply by the width, b − a."},
        )
        # The pair means have kurtosis 2.1, so the spread of 10,000 has a relative error of 0.53%.
        near(
            error,
            right,
            NOISE * 0.0053,
            "The estimate is fine, but its standard error is not that of n/2 pair means.",
            {
                right / width: "The estimate was multiplied by b − a, so its error must be too.",
                right / math.sqrt(2): tr("{root_n} Or did you make n pairs?", root_n=tr(ROOT_N)),
            },
            digits=1,
        )
    return "The width scales the estimate and its error alike, so the variance ratio is unchanged."


@exercise
def repair(answer: Any) -> str:
    x = (np.arange(20_000) + 0.5) / 10_000
    partner = array(call_on_draws(answer, x), x.shape, "What your function returns")
    if np.abs(np.sort(partner) - x).max() > 0.04:
        raise Wrong("The partners are not uniform on (0, 2), so the estimate could be biased.")
    means = (valley(x, 1) + valley(partner, 1)) / 2
    gain = running_example.variance / (2 * means.var())
    if gain < 4:
        raise Wrong(
            tr(
                "The partners are uniform, but the variance ratio is only {gain:.2f}. Send the x "
                "where h is high to the x where it is low.",
                gain=gain,
            )
        )
    return tr("The partners are uniform, and the variance ratio is {gain:.2f}.", gain=gain)
