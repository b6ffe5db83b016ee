"""Checks for the notebook on conditional Monte Carlo."""

import math
from typing import Any

import numpy as np
from scipy import special, stats

from .. import estimators
from ..language import tr
from ..problems import late_project as project
from ..problems import pareto_sum as pareto
from ..problems import quarter_circle
from .judging import (
    NOISE,
    Wrong,
    agrees,
    array,
    call_on_draws,
    exercise,
    near,
    number,
    parts,
    require_simulation,
    rerun,
    value_and_error,
)

RETURNED = "What your function returns"


@exercise
def two_tasks(answer: Any) -> str:
    first = np.linspace(0.1, 5, 15)
    got = array(call_on_draws(answer, first), first.shape, RETURNED)
    right = np.exp(np.minimum(first - 3, 0))
    if np.allclose(got, right):
        return "Its mean is 4/e³ = 0.199, and the second task is never simulated."
    if np.allclose(got[first < 3], right[first < 3]):
        raise Wrong("Right up to 3. If the first task alone takes longer, the chance is exactly 1.")
    if np.allclose(got[first < 3], 1 - right[first < 3]):
        raise Wrong("That is the chance of finishing in time. We want the chance of being late.")
    if np.isin(got, [0, 1]).all():
        raise Wrong("That is still an indicator. Return a probability, and draw nothing.")
    raise Wrong("The second task must take more than 3 − first. What is the chance of that?")


@exercise
def claims(answer: Any) -> str:
    crude, conditional = parts(answer, "crude variance", "conditional variance")
    within, between = 4 * 6**2, 4 * 3**2
    near(
        number(conditional, "The conditional variance"),
        between,
        0.001,
        "The conditional estimator averages E[Y | N] = 3N. What is the variance of that?",
        {
            within: "E[Var(Y | N)] is the part that conditioning removes, not the part it keeps.",
            4 * 3: "The variance of 3N is 3² times that of N.",
        },
    )
    near(
        number(crude, "The crude variance"),
        within + between,
        0.001,
        "The conditional variance is right. For the crude one, add E[Var(Y | N)] to it.",
        {
            within: "That is only the variance within. Add the variance between.",
            4 * 6 + between: "6 is a claim's standard deviation. Its variance is 36.",
        },
    )
    return "The variance ratio is 5: the variance falls by 80%, and the standard error by 55%."


@exercise
@rerun(100)
def storms(answer: Any) -> str:
    value, error = value_and_error(answer)
    counts = np.arange(1, 60)
    chances, given = stats.poisson.pmf(counts, 4), special.gammaincc(counts, 8)
    exact = chances @ given
    crude = math.sqrt(exact * (1 - exact) / 10_000)
    right = math.sqrt((chances @ given**2 - exact**2) / 10_000)
    agrees(
        value,
        exact,
        crude,
        "The estimate is far from the chance. Given N, the total is gamma with shape N, scale 10.",
        {
            1 - exact: "That is the chance of at most 80 mm. Use the upper tail, sf.",
            special.gammaincc(4, 8): "That fixes N at its mean. Draw N, and average the chances.",
        },
    )
    # The values have kurtosis 9.5, so the spread of 10,000 has a relative error of 1.5%.
    near(
        error,
        right,
        NOISE * 0.015,
        "The estimate is fine, but its standard error is not that of 10,000 conditional chances.",
        {crude: "That is crude Monte Carlo's error. Do not draw the amounts of rain at all."},
        digits=1,
    )
    require_simulation(value, exact, right, error)
    return tr(
        "The exact chance is {exact:.5f}, and the variance ratio is {ratio:.2f}.",
        exact=exact,
        ratio=(crude / right) ** 2,
    )


@exercise
def darts(answer: Any) -> str:
    """Students' older copies ask for π from 10,000 darts, conditioned on one coordinate."""
    value, error = value_and_error(answer)
    crude = math.sqrt(math.pi * (4 - math.pi) / 10_000)
    right = math.sqrt(quarter_circle.variance / 10_000)
    agrees(
        value,
        math.pi,
        crude,
        "The estimate is far from π. Given the first coordinate u, how likely is a hit?",
        {
            math.pi / 4: "That is the chance of a hit. Multiply the values by 4.",
            8 / 3: "A hit needs the second coordinate below the square root of 1 − u².",
        },
    )
    # The values have kurtosis 3.5, so the spread of 10,000 has a relative error of 0.8%.
    near(
        error,
        right,
        NOISE * 0.008,
        "The estimate is fine, but its standard error is not that of 10,000 conditional means.",
        {
            crude: "That is crude Monte Carlo's error. Do not draw the second coordinate at all.",
            right / 4: "The standard error must be multiplied by 4 as well.",
        },
        digits=1,
    )
    require_simulation(value, math.pi, right, error)
    return "The variance ratio is 3.38, from half as many random numbers."


@exercise
def spread_alone(answer: Any) -> str:
    spread, deadline = np.linspace(0.5, 20, 14), 20
    got = array(call_on_draws(answer, spread), spread.shape, RETURNED)
    if np.allclose(got, project.expected_given_spread(spread, deadline), rtol=1e-4):
        return "The variance falls from 664,263 to 501,181, and the ratio rises from 5.77 to 7.64."
    mistakes = {
        "That fixes μ at its mean, and so leaves out its variance.": spread,
        "Variances add, not standard deviations.": project.MEAN_SPREAD + spread,
        "That passes a variance. Take its square root.": project.MEAN_SPREAD**2 + spread**2,
    }
    for hint, total in mistakes.items():
        if np.allclose(got, project.expected_penalty(project.MEAN_CENTRE, total, deadline)):
            raise Wrong(hint)
    raise Wrong("Given τ, the duration μ + τZ is a sum of independent normals. Find its law.")


@exercise
def big_jump(answer: Any) -> str:
    n, alpha = 50_000, 1.5
    draws = pareto.invert(np.random.default_rng(1).random((n, 4)), alpha)
    estimate = estimators.mean(array(call_on_draws(answer, draws), (n,), RETURNED))
    exact = pareto.tail_probability(100, 4, alpha)
    agrees(
        estimate.value,
        exact,
        max(estimate.std_error, 1e-4 * exact),  # the exact value is good to four digits
        tr(
            "The values average {value:.3g}, which is not the probability: they are biased.",
            value=estimate.value,
        ),
        {exact / 4: "That is the chance with one chosen term as the largest. Any of 4 could be."},
    )
    if estimate.std_error == 0:
        raise Wrong("Every value is the same. They should depend on the draws.")
    gain = exact * (1 - exact) / (n * estimate.std_error**2)
    if gain < 10:
        raise Wrong(
            tr(
                "The mean is right, but the variance ratio is only {gain:.2f}. Make sure that the "
                "term you integrate out is the largest.",
                gain=gain,
            )
        )
    return tr(
        "The mean is right, and the variance ratio is about {ratio:,.0f}.",
        ratio=float(f"{gain:.2g}"),
    )
