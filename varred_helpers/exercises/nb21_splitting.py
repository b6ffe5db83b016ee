"""Checks for the notebook on splitting."""

import math
from typing import Any

import numpy as np
from scipy import stats

from .judging import Wrong, array, call_on_draws, exercise, near, number, precise


@exercise
def planning(answer: Any) -> str:
    right = 8 * 9 / 0.05**2
    near(
        number(answer),
        right,
        0.05,  # the exact product of Proposition 21.1 will do too
        "Each level adds (1 − p)/(Np) to the relative variance, which should come to 0.05².",
        {
            right / 8: "That allows for one level. There are eight, and their variances add.",
            right * 8: "That is the cost of all the levels. Give the runs at each.",
            right * 0.05: "The relative error must be squared to give a relative variance.",
        },
    )
    return "That is 230,400 runs in all. Crude Monte Carlo would need 40,000 million."


@exercise
def proposal(answer: Any) -> str:
    z, noise = np.array([3.0, -1.0, 0.5, 2.0]), np.array([0.3, 1.2, -2.0, -0.7])
    for step in (0.6, 0.2):
        got = array(call_on_draws(answer, z, noise, step), z.shape, "The proposal")
        if np.allclose(got, z + step * noise):
            raise Wrong("That has variance 1 + step². Shrink z, so that the variance stays 1.")
        if np.allclose(got, (1 - step) * z + step * noise):
            raise Wrong(
                "Variances add, so it is the squares of the two factors that must sum to 1."
            )
        if not np.allclose(got, math.sqrt(1 - step**2) * z + step * noise):
            raise Wrong("Write a·z + step·noise, and choose a ≥ 0 to make its variance 1.")
    return "It keeps the normal distribution, so the only test left is the level."


@exercise
def spread(answer: Any) -> str:
    exact = float(stats.studentized_range.sf(8, 10, np.inf))
    precise(
        answer,
        exact,
        1e-7,
        "Let the score be the largest of the ten less the smallest, and the threshold 8.",
        {exact / 90: "That is one route of 90. Any pair can be the two extremes, in either order."},
    )
    return "The event has 90 routes, and the particles found them without being told."
