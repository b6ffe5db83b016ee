"""Checks for the first notebook."""

import math
from typing import Any

import numpy as np

from ..language import tr
from .judging import (
    Wrong,
    agrees,
    array,
    call_on_draws,
    exercise,
    near,
    number,
    require_simulation,
)


@exercise
def share(answer: Any) -> str:
    near(
        number(answer),
        4 * 393 / 500,
        0.0002,
        "Find the fraction of darts that hit, and remember that it estimates π/4.",
        {
            393 / 500: "That estimates the area of the quarter disc, which is π/4. One step more.",
            4 * 107 / 500: "That counts the misses. Count the hits.",
            math.pi: "That is π itself. What do these 500 darts say?",
        },
    )
    return "It is close to π, but partly by chance: 500 darts typically miss by about 0.07."


@exercise
def under_parabola(answer: Any) -> str:
    x, y = np.random.default_rng(0).random((2, 1000))
    hits = array(call_on_draws(answer, x, y), x.shape, "What your function returns")
    if np.array_equal(hits, y > x**2):
        raise Wrong("Those are the darts above the parabola. Turn the comparison round.")
    if not np.array_equal(hits, y < x**2):
        raise Wrong("Return True where the dart's height y is less than the curve's height x².")
    return tr(
        "Of 1,000 darts your function counted {hits:.0f}, and the exact area is 1/3.",
        hits=hits.sum(),
    )


@exercise
def ball(answer: Any) -> str:
    share = math.pi / 6
    volume, spread = number(answer), 8 * math.sqrt(share * (1 - share) / 100_000)
    agrees(
        volume,
        8 * share,
        spread,
        "Count the darts with x² + y² + z² < 1. The cube from 0 to 1 holds an eighth of the ball.",
        {
            share: "That is the fraction of darts that hit. What volume does it stand for?",
            4 * share: "A square holds a quarter of the disc, but a cube an eighth of the ball.",
            2 * math.pi: "That is the volume of a cylinder. Use all three coordinates.",
        },
    )
    require_simulation(volume, 8 * share, spread)
    return "The exact volume is 4π/3 = 4.189. One more dimension took one more random number."
