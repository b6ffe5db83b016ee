"""Checks for the notebook on Monte Carlo error."""

import math
from typing import Any

import numpy as np
from scipy import integrate, special, stats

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
    require_simulation,
    value_and_error,
)

ONE_TAIL = "That leaves all of 1 − level in one tail. Share it between the two."
DRAWS = 100  # in each run of the two exercises on a small probability


@exercise
def half_width(answer: Any) -> str:
    values = np.exp(np.linspace(0, 2.5, 400))
    estimate = estimators.mean(values)
    root = math.sqrt(len(values))
    for level in (0.95, 0.8):
        right = estimate.half_width(level)
        near(
            number(call(answer, values.copy(), level), "What your function returns"),
            right,
            0.01,  # admits the normal quantile and Student's alike
            "Multiply the standard error s/√n by the normal quantile that belongs to the level.",
            {
                estimate.half_width(0.95): "That is right for 95% only. Use `level`.",
                estimate.half_width(2 * level - 1): ONE_TAIL,
                estimate.std_error: "That is the standard error. Multiply it by a quantile.",
                right * root: "That describes single values. For their mean, divide by √n.",
                right / root: "Divide the standard deviation by √n, not by n.",
                right * values.std(ddof=1): "Use the standard deviation, not the variance.",
                2 * right: "That is the whole width. The half-width is half of it.",
                -right: "That is the lower quantile, which is negative. Take the upper one.",
            },
        )
    return "The level sets the quantile, and the sample sets the standard error."


@exercise
def planning(answer: Any) -> str:
    pilot, error, wanted = 400, 0.25, 0.1

    def needed(quantile: float) -> float:
        return pilot * (quantile * error / wanted) ** 2

    right = needed(special.ndtri(0.995))
    near(
        number(answer),
        right,
        0.012,  # admits 2.58, and Student's quantile for the pilot
        "Recover s from the pilot's standard error, then use n = (z s / ε)².",
        {
            needed(special.ndtri(0.975)): "That is for 95%. A level of 99% has a larger quantile.",
            needed(special.ndtri(0.99)): ONE_TAIL,
            needed(1): "That makes the standard error 0.1. The half-width is z times as large.",
            right / pilot: "0.25 is the standard error s/√400, not s itself.",
            math.sqrt(right * pilot): "The error falls like 1/√n, so the factor must be squared.",
            right - pilot: "That is how many more are needed. Give the total.",
        },
    )
    return tr(
        "Shrinking the half-width 6.4 times takes {times:.0f} times the pilot's work.",
        times=right / pilot,
    )


@exercise
def integral(answer: Any) -> str:
    value, error = value_and_error(answer)
    exact = integrate.quad(lambda x: math.sqrt(math.sin(x)), 0, math.pi)[0]
    right = math.sqrt((2 * math.pi - exact**2) / 10_000)  # the mean of (π √sin X)² is 2π
    agrees(
        value,
        exact,
        right,
        "The estimate is far from the integral. Draw X on (0, π), and average √sin X over f(X).",
        {exact / math.pi: "That is the mean height of the curve. Multiply by the width, π."},
    )
    # The values have kurtosis 3.1, so the spread of 10,000 has a relative error of 0.72%.
    near(
        error,
        right,
        NOISE * 0.0072,
        "The estimate is fine, but its standard error is not that of 10,000 uniform draws.",
        {
            right / math.pi: "The estimate was multiplied by π, so its error must be too.",
            right * 100: "That is the spread of single values. For their mean, divide by √n.",
            right * 1.96: "That is the half-width of the 95% interval. Give the standard error.",
        },
        digits=1,
    )
    require_simulation(value, exact, right, error)
    return tr("The exact value is {exact:.5f}.", exact=exact)


@exercise
def coverage(answer: Any) -> str:
    p, runs = 0.02, 4000
    usual = [estimators.mean(np.arange(DRAWS) < hits).interval() for hits in range(DRAWS + 1)]
    exact = _coverage(np.array(usual), p)
    share, spread = number(answer), math.sqrt(exact * (1 - exact) / runs)
    if share > 1:
        raise Wrong("Give the coverage as a fraction of the runs, between 0 and 1.")
    agrees(
        share,
        exact,
        spread,
        "Give each run its own interval, and find the fraction of the runs whose interval holds p.",
        {
            0.95: "That is what is promised. Did each run use its own s, and not the true σ?",
            1 - exact: "That is the fraction of the runs that miss.",
            1: "A run with no hit has an interval too, from 0 to 0. Count it as a miss.",
        },
    )
    require_simulation(share, exact, spread)
    return tr(
        "The exact coverage is {exact:.1%}. Nearly every miss is a run with no hit.", exact=exact
    )


@exercise
def repair(answer: Any) -> str:
    ends = np.array(
        [
            array(parts(call(answer, hits, DRAWS), "low", "high"), (2,), "The interval")
            for hits in range(DRAWS + 1)
        ]
    )
    worst, where = min((_coverage(ends, p), p) for p in np.arange(1, 100) / 100)
    if worst < 0.9:
        raise Wrong(
            tr(
                "At p = {where:g} the coverage is only {worst:.1%}. What does your interval say "
                "when no draw hits, or when all do?",
                where=where,
                worst=worst,
            )
        )
    widest = np.diff(ends).max()
    if widest > 0.25:
        raise Wrong(
            tr("It covers, but it can be {widest:.2f} wide, and the limit is 0.25.", widest=widest)
        )
    return tr(
        "The coverage is never below {worst:.1%}, and the widest interval spans {widest:.2f}.",
        worst=worst,
        widest=widest,
    )


def _coverage(ends: np.ndarray, p: float) -> float:
    """The exact chance of covering p, where row k of `ends` is the interval after k hits."""
    covering = np.flatnonzero((ends[:, 0] <= p) & (p <= ends[:, 1]))
    return float(stats.binom.pmf(covering, DRAWS, p).sum())
