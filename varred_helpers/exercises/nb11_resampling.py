"""Checks for the notebook on resampling."""

import math
from typing import Any

import numpy as np

from .. import estimators, formulas
from ..language import tr
from ..problems import aircraft
from ..problems.aircraft import HOURS, SIZE
from .judging import (
    NOISE,
    Wrong,
    agrees,
    array,
    call,
    exercise,
    near,
    number,
    require_simulation,
    rerun,
    value_and_error,
)


@exercise
def round_error(answer: Any) -> str:
    d, rounds = 4, 7
    values = np.sin(np.arange(d * rounds) ** 1.5)
    right = formulas.replicates(values.reshape(rounds, d)).std_error
    across = values.reshape(d, rounds)
    down = estimators.mean(values.reshape(rounds, d).mean(axis=0)).std_error
    near(
        number(call(answer, values.copy(), d), "What your function returns"),
        right,
        0.001,
        "Average each round, then divide the spread of those means by the root of their number.",
        {
            estimators.mean(values).std_error: "That treats the resamples as independent.",
            right / math.sqrt(d): "Divide by the root of the number of rounds, not of resamples.",
            right * math.sqrt(1 - 1 / rounds): "Nearly. Pass ddof=1 for the standard deviation.",
            down: "That averages down the columns. Use axis=1, to average a round's d values.",
        }
        | {
            estimators.mean(across.mean(axis=axis)).std_error: "A round is d values in a row."
            for axis in (0, 1)
        },
    )
    return "The rounds are independent, although the resamples within one are not."


@exercise
def two_errors(answer: Any) -> str:
    resamples = 12_000
    mean, second, third, fourth = map(_geometric_moment, (1, 2, 3, 4))
    variance = second - mean**2
    kurtosis = (fourth - 4 * third * mean + 6 * second * mean**2 - 3 * mean**4) / variance**2
    spread = math.sqrt(variance)
    got, noise = number(answer), spread * math.sqrt((kurtosis - 1) / (4 * resamples))
    agrees(
        got,
        spread,
        noise,
        "Find the geometric mean of each resample, and take the standard deviation of those.",
        {
            spread / math.sqrt(resamples): "That is a simulation error: it would vanish with more "
            "resamples. The sampling error is the spread of the resamples' values themselves.",
            spread / math.sqrt(SIZE): "Do not divide by √12: each value already uses 12 hours.",
            math.sqrt(HOURS.var() / SIZE): "That belongs to the ordinary mean.",
        },
    )
    require_simulation(got, spread, noise)
    return tr(
        "Over all resamples it is {spread:.2f} hours, and no number of them makes it smaller.",
        spread=spread,
    )


@exercise
@rerun(40)
def control(answer: Any) -> str:
    value, error = value_and_error(answer)
    mean, logs = _geometric_moment(1), np.log(HOURS)
    variance, observed = _geometric_moment(2) - mean**2, math.exp(logs.mean())
    ordinary = math.sqrt(variance / 1200)
    covariance = mean * (np.average(logs, weights=HOURS ** (1 / SIZE)) - logs.mean())
    best = math.sqrt((variance - covariance**2 / (logs.var() / SIZE)) / 1200)
    agrees(
        value,
        mean - observed,
        min(max(error, best), ordinary),
        "The estimate is far from the bias. Is the control's mean right?",
        {mean: "That is the mean over resamples. Subtract the data's own geometric mean."},
    )
    if error > 0.8 * ordinary:
        raise Wrong("That is about the error of ordinary resampling. Subtract a control first.")
    if error > 0.3:
        raise Wrong(
            "That helps, but not enough. The geometric mean depends on the mean of the logs."
        )
    line = tr("The exact bias is {bias:.3f} hours.", bias=mean - observed)
    # What the control leaves has kurtosis 18, so the spread of 1,200 has a relative error of 6%.
    if error + error.slack < (1 - NOISE * 0.06) * best:
        # Further controls can beat the line. Dividing by 1,200, not its root, gives best / 35.
        small = "That error is too small for this estimate. Divide the spread by √1,200."
        if error < best / 25:
            raise Wrong(small)
        agrees(value, mean - observed, error, small)
        line += " " + (
            tr(
                "One linear control cannot bring the error much below {best:.2f}, so check your "
                "formula if that is all you used.",
                best=best,
            )
        )
    require_simulation(value, mean - observed, best, error)
    return line


@exercise
def tail(answer: Any) -> str:
    chances = array(answer, (SIZE,), "The probabilities")
    if chances.min() < 0 or abs(chances.sum() - 1) > 1e-6:
        raise Wrong("The probabilities must not be negative, and must add up to 1.")
    if chances.min() == 0:
        raise Wrong("Every observation occurs in some resample with a low mean: none may get 0.")
    # The mean square of weight × indicator is a sum over the totals, like the probability itself.
    one, squares = np.bincount(HOURS, 1 / (SIZE**2 * np.maximum(chances, 1e-20))), np.ones(1)
    for _ in range(SIZE):
        squares = np.convolve(squares, one)
    mean_square = squares @ aircraft.low_mean(np.arange(len(squares)) / SIZE)
    exact = aircraft.expectation(aircraft.low_mean)
    gain = exact * (1 - exact) / (mean_square - exact**2)
    if gain < 10:
        advice = "Favour the short times" if chances @ HOURS > 50 else "Tilt less, or more smoothly"
        raise Wrong(
            tr(
                "The variance ratio is only {gain:.2f}. {advice}: resamples should have a mean "
                "near 50 hours, and yours average {mean:.0f}.",
                gain=gain,
                advice=tr(advice),
                mean=chances @ HOURS,
            )
        )
    return tr(
        "The exact variance ratio is {gain:.1f}, where balancing gave little more than 1.",
        gain=gain,
    )


def _geometric_moment(power: int) -> float:
    """A moment of a resample's geometric mean, which is a product of independent factors."""
    return float(np.mean(HOURS ** (power / SIZE)) ** SIZE)
