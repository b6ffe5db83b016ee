"""Checks for the notebook on common random numbers."""

import math
from typing import Any

import numpy as np
from scipy import special, stats

from .. import estimators
from ..language import tr
from ..problems.call import DISCOUNT, MATURITY, RATE, SPOT, STRIKE, VOLATILITY, payoff, price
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

SPREAD = VOLATILITY * math.sqrt(MATURITY)  # of the logarithm of the final price
UNPAIRED = "That is the error for independent systems. It leaves out the covariance."


@exercise
def paired_error(answer: Any) -> str:
    x = np.linspace(0, 2, 12)
    first, second = np.exp(x), 1 + 2 * x
    right = estimators.difference(first, second).std_error
    errors = estimators.mean(first).std_error, estimators.mean(second).std_error
    near(
        number(call(answer, first.copy(), second.copy()), "What your function returns"),
        right,
        0.001,
        "Take the standard deviation of the differences, and divide by the root of their number.",
        {
            math.hypot(*errors): UNPAIRED,
            errors[0] - errors[1]: "Standard errors do not subtract. Subtract the values first.",
            right / math.sqrt(2): "Divide by the root of the number of pairs, not of evaluations.",
            right * math.sqrt(11 / 12): "Nearly. Pass ddof=1 for the sample standard deviation.",
        },
    )
    return (
        "The differences are the independent draws here, and they carry the covariance with them."
    )


@exercise
def budget(answer: Any) -> str:
    per_variance = 2 * (1.96 / 0.1) ** 2
    right = per_variance * (9 + 4 - 2 * 0.9 * 6)
    near(
        number(answer),
        right,
        0.045,  # lets 2 stand for 1.96
        "Find the variance of one difference, then solve 1.96·√(variance/m) = 0.1 for m pairs.",
        {
            right / 2: "That is the number of pairs. Each costs two evaluations.",
            right / 1.96**2: "That makes the standard error 0.1. The half-width is 1.96 times it.",
            per_variance * 13: "That is the budget for independent draws. Use the correlation.",
            per_variance * 1.3: "The shortcut 1 − ρ needs equal variances. Use the full formula.",
            per_variance * (13 - 0.9 * 6): "The covariance enters twice: subtract 2ρσ₁σ₂.",
            per_variance * (13 + 2 * 0.9 * 6): "For a difference, the covariance is subtracted.",
        },
    )
    return "Independent draws would need about 10,000 evaluations: the variance ratio is 5.9."


@exercise
@rerun(40)
def gamma(answer: Any) -> str:
    value, error = value_and_error(answer)
    z, draws = _normal_grid(), 10_000
    terms = payoff(z, SPOT + 1) - 2 * payoff(z) + payoff(z, SPOT - 1)
    right = terms.std() / math.sqrt(draws)
    if error > 20 * right:
        raise Wrong("That error is far too large. Do all three prices use the same draws of Z?")
    exact = price(SPOT + 1) - 2 * price() + price(SPOT - 1)
    agrees(
        value,
        exact,
        right,
        "The estimate is far from the gamma. The three payoffs have weights 1, −2 and 1.",
        {exact / 4: "Divide by b², not by (2b)²."},
    )
    # The terms have kurtosis 44, so the spread of 10,000 has a relative error of 3.3%.
    near(
        error,
        right,
        NOISE * 0.033,
        "The estimate is fine, but its error is not that of 10,000 independent second differences.",
        digits=1,
    )
    d1 = (math.log(SPOT / STRIKE) + (RATE + VOLATILITY**2 / 2) * MATURITY) / SPREAD
    for known in (exact, stats.norm.pdf(d1) / (SPOT * SPREAD)):  # the difference, and its limit
        require_simulation(value, known, right, error)
    return tr("The second difference of the exact prices is {exact:.5f}.", exact=exact)


@exercise
def opposed(answer: Any) -> str:
    z = _normal_grid()
    partner = array(call_on_draws(answer, z), z.shape, "What your function returns")
    if np.abs(special.ndtr(np.sort(partner)) - special.ndtr(z)).max() > 0.01:
        raise Wrong("The put's draws are not standard normal, so its price would be biased.")
    first, second = payoff(z), _put(partner)
    gain = (first.var() + second.var()) / (first - second).var()
    if gain < 5:
        raise Wrong(
            tr(
                "The draws are standard normal, but the variance ratio is only {gain:.2f}. Make "
                "the put pay well on the draws where the call does.",
                gain=gain,
            )
        )
    return tr(
        "The put's draws are still standard normal, and the variance ratio is {gain:.2f}.",
        gain=gain,
    )


@exercise
def demand(answer: Any) -> str:
    days, means = 20_000, (20, 21)
    given = parts(call(answer, np.random.default_rng(1), days), "usual", "advertised")
    usual, advertised = (array(part, (days,), "Each array of demands") for part in given)
    counts = np.arange(60)
    for values, mean in zip((usual, advertised), means, strict=True):
        seen = np.searchsorted(np.sort(values), counts, side="right") / days
        # By the Dvoretzky-Kiefer-Wolfowitz bound, right draws are this far off once in 4 million.
        misfit = np.abs(seen - stats.poisson.cdf(counts, mean)).max() > 0.02
        if misfit or (values % 1).any():
            raise Wrong(
                tr("The demands that should be Poisson with mean {mean} are not.", mean=mean)
            )
    spread = np.var(advertised - usual)
    if spread == 0:
        raise Wrong("A fixed shift keeps the variance, but a Poisson variance equals its mean.")
    gain = sum(means) / spread
    if gain < 30:
        raise Wrong(
            tr(
                "Both distributions are right, but the variance ratio is only {gain:.1f}. One "
                "seed does not keep rng.poisson in step: tie each day's two demands together "
                "yourself.",
                gain=gain,
            )
        )
    return tr(
        "Both distributions are right, and the variance ratio is about {gain:.0f}.", gain=gain
    )


def _normal_grid(size: int = 20_000) -> np.ndarray:
    """Evenly spaced quantiles, which stand in for a sample without its noise."""
    return special.ndtri((np.arange(size) + 0.5) / size)


def _put(z: np.ndarray) -> np.ndarray:
    """The discounted payoff of the right to sell at the strike."""
    growth = (RATE - VOLATILITY**2 / 2) * MATURITY + SPREAD * z
    return DISCOUNT * np.maximum(STRIKE - SPOT * np.exp(growth), 0)
