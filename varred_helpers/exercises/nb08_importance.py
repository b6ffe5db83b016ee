"""Checks for the notebook on importance sampling."""

import math
from typing import Any

import numpy as np
from scipy import integrate, special

from ..inputs import Inputs
from ..language import tr
from ..problems import normal_tail
from ..problems.importance import THRESHOLD, normal_log_density, tail_variance
from .judging import (
    Wrong,
    agrees,
    array,
    call_on_draws,
    exercise,
    near,
    number,
    parts,
    require_simulation,
    value_and_error,
)

NO_SPREAD = "Did any draw hit the event? If the squares underflowed, rescale the terms first."


@exercise
def log_weight(answer: Any) -> str:
    def attempt(x: np.ndarray, centre: float, width: float) -> np.ndarray:
        with np.errstate(all="ignore"):
            return call_on_draws(answer, x, centre, width)

    x = np.array([1.0, 2.5, 3.0, 4.5])
    got = array(attempt(x, 3.0, 2.0), x.shape, "What your function returns")
    right = normal_log_density(x) - normal_log_density(x, 3, 2)
    for mistake, hint in [
        (-right, "That is upside down. The weight is the target over the proposal."),
        (np.exp(right), "That is the weight itself. Return its logarithm."),
        (
            right - math.log(2),
            "The proposal's density has a factor 1/width, which does not cancel.",
        ),
    ]:
        if np.allclose(got, mistake):
            raise Wrong(hint)
    if not np.allclose(got, right):
        raise Wrong("Subtract the proposal's log density from the standard normal's.")
    x += 50
    if not np.allclose(attempt(x, 52.0, 2.0), normal_log_density(x) - normal_log_density(x, 52, 2)):
        raise Wrong(
            "Right near 0, but not at x = 50, where the target's density underflows. "
            "Use logpdf, and never form the density itself."
        )
    return "It still works at x = 50, where the density itself is too small for a float."


@exercise
def rates(answer: Any) -> str:
    best, limit = (number(part) for part in parts(answer, "best rate", "limit"))
    near(
        best,
        0.5,
        0.02,
        "Work out ∫x²f²/g, and find the rate that makes its denominator largest.",
        {
            1: "Rate 1 is crude Monte Carlo. Large values of x matter more, so draw more of them.",
            2: "The best proposal has mean 2, but give its rate, and give that first.",
        },
    )
    near(
        limit,
        2,
        0.02,
        "The best rate is right. For the limit, ask when f²/g stops falling as x grows.",
        {1: "Above rate 1 the weights are unbounded, but their variance is finite for a while."},
    )
    return "The best rate gives a variance ratio of 5.4. Four times that rate is a disaster."


@exercise
def design(answer: Any) -> str:
    x = THRESHOLD + np.geomspace(1e-9, 1e6, 6000)
    try:
        with np.errstate(all="ignore"):
            log_proposal = Inputs(answer).log_density(x)
    except (TypeError, ValueError):
        raise Wrong("Give one SciPy distribution, such as stats.norm(4.5, 1).") from None
    if not np.isfinite(log_proposal[x < 8]).all():
        raise Wrong("Your proposal never draws from part of x > 4.5, so the estimate is biased.")
    # If g falls to 0 at the threshold like t^power, ∫f²/g is infinite from power 1 up.
    powers = np.diff(log_proposal[:2]) / np.diff(np.log(x[:2] - THRESHOLD))
    if powers[0] > 0.999:
        raise Wrong(
            "Your proposal's density falls to 0 at 4.5, just where g* is highest. The weights "
            "there are so large that the variance is infinite."
        )
    log_integrand = 2 * (normal_log_density(x) - math.log(normal_tail.exact)) - log_proposal
    # Far out, a log density of −inf is underflow, or a gap with under 10⁻⁹ of the answer.
    x, log_integrand = x[np.isfinite(log_proposal)], log_integrand[np.isfinite(log_proposal)]
    if log_integrand[-1] > log_integrand[-2]:
        raise Wrong(
            "Your proposal's tail is too light: f²/g grows far out, so the variance is infinite, "
            "however well a short run may go."
        )
    relative = integrate.trapezoid(np.exp(np.minimum(log_integrand, 500)), x) - 1
    gain = tail_variance(THRESHOLD, 1) / normal_tail.exact**2 / max(relative, 1e-12)
    if gain < 20:
        raise Wrong(
            tr(
                "That proposal is valid, but N(4.5, 1) has only {gain:.2g} times its variance. "
                "Waste no draws below 4.5, and fall away about as fast as φ does there.",
                gain=gain,
            )
        )
    if relative < 1e-4:
        return "That is the ideal proposal, or nearly. Could you weight by it without the answer?"
    return tr("N(4.5, 1) has {gain:,.0f} times the variance of your proposal.", gain=gain)


@exercise
def far_tail(answer: Any) -> str:
    _judge(
        answer,
        float(special.gammaincc(10, 500)),
        0.1,
        "Add up the log weights of all ten inputs, and centre the proposal's total near 500.",
    )
    return "The exact value is 3.905e-199, a tail of the gamma distribution."


@exercise
def streak(answer: Any) -> str:
    length, tosses = 20, 100
    # A first streak that ends at toss t follows a tail, which follows tosses with no streak.
    chance = [0.0] * length + [0.5**length]
    for t in range(length + 1, tosses + 1):
        chance.append(chance[-1] + (1 - chance[t - length - 1]) * 0.5 ** (length + 1))
    value, _ = value_and_error(answer, NO_SPREAD)
    if math.isclose(value, (tosses - length + 1) * 0.5**length, rel_tol=0.02):
        raise Wrong("That adds up the 81 sets. A streak of 21 lies in two: divide by the count.")
    if value > 1:
        raise Wrong("That is a number of sequences. Divide by 2¹⁰⁰ to get a probability.")
    _judge(answer, chance[-1], 0.02, "A streak can start in 81 places. Count all that a draw has.")
    return tr(
        "The exact probability is {exact:.4g}, about half the sum over the 81 places.",
        exact=chance[-1],
    )


def _judge(answer: Any, exact: float, precision: float, advice: str) -> None:
    """Require a relative standard error within `precision`, and an estimate that bears it out."""
    value, error = value_and_error(answer, NO_SPREAD)
    if value <= 0:
        raise Wrong(
            tr(
                "The estimate should be above 0. Did any draw hit the event? {advice}",
                advice=tr(advice),
            )
        )
    if error - error.slack > precision * value:
        raise Wrong(
            tr(
                "The standard error is {share:.1%} of the estimate, and should be at most "
                "{precision:.0%}. Use more draws, or a better proposal.",
                share=error / value,
                precision=precision,
            )
        )
    # The error of a skewed mean is too small just when the mean is, so scale it to the answer.
    spread = max(error, error / value * exact, 1e-4 * exact)
    agrees(
        value,
        exact,
        spread,
        tr("The estimate is too far off for its standard error. {advice}", advice=tr(advice)),
    )
    require_simulation(value, exact, precision * exact, error)
