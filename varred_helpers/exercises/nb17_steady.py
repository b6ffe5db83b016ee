"""Checks for the notebook on steady-state simulation."""

import math
from functools import cache
from typing import Any

import numpy as np
from scipy import stats

from .. import estimators
from ..problems import long_run
from .judging import Wrong, call, exercise, near, number, one_long_run, value_and_error


@exercise
def batch_error(answer: Any) -> str:
    rng = np.random.default_rng(1)
    series = long_run.waits(rng.exponential(1, 6000) - rng.exponential(1.25, 6000), first=100)
    kept = series[1000:]
    near(
        number(call(answer, series.copy(), 1000, 10), "The standard error"),
        estimators.batch_means(kept, batches=10).std_error,
        0.01,
        "Drop the warm-up, and take the mean of each of m stretches of successive values.",
        {
            estimators.batch_means(series, batches=10).std_error: "Drop the warm-up first.",
            stats.sem(kept.reshape(-1, 10).mean(axis=0)): (
                "Those batches take every m-th value. Each should be one unbroken stretch."
            ),
            kept.reshape(-1, 10).mean(axis=1).std(ddof=1) / math.sqrt(10): (
                "m is the number of batches, not their length."
            ),
        },
    )
    return "The batch means are the units that are nearly independent."


@exercise
def run_length(answer: Any) -> str:
    variance = long_run.long_run_variance(0.9)
    near(
        number(answer),
        variance * (1.96 / 0.09) ** 2,
        0.05,
        "Set 1.96 standard errors equal to 1% of the mean wait, and solve for n.",
        {
            long_run.wait_variance(0.9) * (1.96 / 0.09) ** 2: (
                "That would do for independent waits. Use the long-run variance."
            ),
            variance / 0.09**2: "That makes one standard error 1%. The interval reaches 1.96.",
            variance * (1.96 / 0.01) ** 2: "1% of the mean wait is 0.09 minutes, not 0.01.",
        },
    )
    return "A busy queue has a long integrated autocorrelation time, so it needs a long run."


@exercise
def thinning_loss(answer: Any) -> str:
    for phi, k in [(0.9, 10), (0.5, 3), (0.99, 400)]:
        whole, thinned = (1 + phi) / (1 - phi), (1 + phi**k) / (1 - phi**k)
        near(
            number(call(answer, phi, k), "The factor"),
            k * thinned / whole,
            0.001,
            "Write the variance σ²τ/n for the kept values, and divide by that for all of them.",
            {
                thinned / whole: "τ is smaller, but there are also k times fewer values.",
                k * thinned: "Divide by the τ of the whole series.",
                k / whole: "The kept values are not quite independent: neighbours have φ to the k.",
                whole / thinned / k: "That is upside down: put the thinned variance on top.",
            },
        )
    return "Thinning a series like this one never lowers the variance."


@cache
def _chain() -> tuple[float, float]:
    """The mean of X² and its long-run variance, for the chain on a fine grid."""
    x = np.arange(-150, 151) / 50
    density = np.exp(-(x**4) / 4)
    density /= density.sum()
    offered = np.clip(25.5 - 50 * abs(x[:, None] - x), 0, 1) / 50
    moves = offered * np.minimum(density / density[:, None], 1)
    moves += np.diag(1 - moves.sum(axis=1))
    mean = density @ x**2
    centred = x**2 - mean
    # From each state, the expected sum of all the deviations to come.
    ahead = np.linalg.solve(np.eye(len(x)) - moves + density, centred)
    return float(mean), float(density @ (centred * (2 * ahead - centred)))


@exercise
def metropolis(answer: Any) -> str:
    value, error = value_and_error(answer)
    exact, variance = _chain()
    spread = math.sqrt(variance / 49_000)
    if value > exact + 5 * spread and error > 3 * spread:
        raise Wrong("The descent from 20 is still in your average. Drop a warm-up.")
    otherwise = "Average X² after a warm-up, and record x again whenever a move is refused."
    one_long_run(answer, exact, spread, otherwise, {})
    return "A Markov chain is one more dependent run, and batch means give its error."
