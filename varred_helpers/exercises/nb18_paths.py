"""Checks for the notebook on paths."""

import math
from typing import Any

import numpy as np

from ..problems import call as european
from ..problems import paths
from .judging import Wrong, call, exercise, near, number, parts, precise, value_and_error


@exercise
def midpoint(answer: Any) -> str:
    def at(gap: float, z: float) -> float:
        return float(number(call(answer, 1.0, 2.0, gap, z), "The value"))

    for gap in (0.36, 5.0):
        near(at(gap, 0.0), 1.5, 1e-9, "With z = 0, the value lies halfway between the two ends.")
        near(
            abs(at(gap, 1.0) - 1.5),
            math.sqrt(gap) / 2,
            0.001,
            "The variance is (t − s)(u − t)/(u − s), with t halfway from s to u.",
            {
                gap / 4: "That is the variance. z is multiplied by its square root.",
                math.sqrt(gap / 2): "That is a free step. Knowing the far end halves its variance.",
            },
        )
    return "Repeat it, and a path can be made as fine as you like, wherever you like."


@exercise
def first_shares(answer: Any) -> str:
    for d in (13, 4, 100):
        dates = np.arange(1, d + 1)
        steps, bridge = parts(call(answer, d), "step by step", "bridge")
        near(
            number(steps, "The first fraction"),
            d / dates.sum(),
            0.001,
            "Step by step, the first input adds 1 to each of the dates 1, …, d.",
            {1 / d: "That is for the last value alone. Add up the variances at all the dates."},
        )
        near(
            number(bridge, "The second fraction"),
            dates @ dates / d / dates.sum(),
            0.001,
            "The bridge's first input adds i/√d at date i. Sum the squares of those.",
            {2 / 3: "That is the limit for large d. Give the fraction for any d."},
        )
    return "However many steps there are, the end point carries over two thirds of the variance."


@exercise
def barrier(answer: Any) -> str:
    exact = paths.down_and_out(90)
    if exact + 0.65 < value_and_error(answer)[0] < european.price() - 0.3:
        raise Wrong("That is too high. Allow for dips between the dates, and discount the payoff.")
    precise(
        answer,
        exact,
        0.05,
        "Multiply the discounted payoff by the chance of surviving each of the 12 months.",
        {
            european.price(): "That is the plain call, with no barrier.",
            exact / european.DISCOUNT: "Discount the payoff.",
        },
    )
    return "The bridge accounts for every moment between the dates, so no bias is left."


@exercise
def fixed_service(answer: Any) -> str:
    precise(
        answer,
        paths.fixed_service_tail(0.5, 10),
        3e-8,
        "Solve E[exp(θX)] = 1, draw gaps of rate 0.5 + θ, and average exp(−θ × the final total).",
        {},
    )
    return "Every tilted walk reaches the level, and only its overshoot is left to chance."
