"""Checks for the notebook on several proposals."""

import math
from typing import Any

import numpy as np
from scipy import integrate
from scipy.special import ndtr

from ..problems.common import normal_density
from .judging import Wrong, array, call_on_draws, exercise, near, number, precise


@exercise
def weight(answer: Any) -> str:
    x = np.array([-3.5, -1.0, 0.0, 0.7, 3.2, 4.5])
    got = array(call_on_draws(answer, x), x.shape, "The weights")
    target, right, left = normal_density(x), normal_density(x - 3), normal_density(x + 3)
    if np.allclose(got, target / (0.5 * right + 0.3 * left + 0.2 * target)):
        return "No weight can exceed 1/0.2 = 5, thanks to the defensive component."
    mistakes = [
        (target / (right + left + target), "Multiply each component's density by its probability."),
        (target / (0.5 * right + 0.3 * left), "The standard normal is a component too."),
        (0.5 * right / target + 0.3 * left / target + 0.2, "That is upside down: it is f over g."),
        (0.5 * target / right + 0.3 * target / left + 0.2, "Mix the densities first, then divide."),
    ]
    hints = [hint for wrong, hint in mistakes if np.allclose(got, wrong)]
    raise Wrong(hints[0] if hints else "Divide φ(x) by the density of the whole mixture at x.")


@exercise
def best_share(answer: Any) -> str:
    near(
        number(answer),
        2 / 3,
        0.01,
        "Set the derivative of 4/α + 1/(1 − α) to 0.",
        {
            0.8: "That is in proportion to the second moments. The derivative gives their roots.",
            1 / 3: "That is the probability of the second component.",
        },
    )
    return "The second moment is then 9, against 10 for an even mixture: the optimum is flat."


@exercise
def two_faults(answer: Any) -> str:
    # Given Z₁ between −4.5 and 4.5, only the sum can fail.
    inside = integrate.quad(lambda z: normal_density(z) * ndtr(z - 6.3), -4.5, 4.5, epsabs=0)[0]
    one, total = ndtr(-4.5), ndtr(-6.3 / math.sqrt(2))
    exact = 2 * one + inside
    precise(
        answer,
        exact,
        1e-7,
        "There are three routes. Give each a component, and divide by the whole mixture.",
        {
            exact - one: "A route is missing: the first input can fail in either direction.",
            2 * one: "That leaves out the sum.",
            total: "That is the sum alone.",
        },
    )
    return "Two of the routes overlap, and the mixture's weight allows for that by itself."
