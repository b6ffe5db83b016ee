"""Checks for the notebook on Markov chains."""

from typing import Any

import numpy as np

from ..problems import pumps
from .judging import Wrong, array, call_on_draws, exercise, near, number, precise


@exercise
def acceptance(answer: Any) -> str:
    current = np.array([-1.0, -2.0, -1000.0, -3.0, -0.5])
    proposed = np.array([-2.0, -1.0, -1001.5, -3.0, -4.0])
    with np.errstate(all="ignore"):
        got = array(call_on_draws(answer, current, proposed), current.shape, "The probabilities")
    ratio = np.exp(proposed - current)
    if np.allclose(got, np.minimum(ratio, 1)):
        return "The normalising constant has cancelled, and nothing can underflow."
    if np.allclose(got, ratio):
        raise Wrong("A probability cannot exceed 1. An uphill move is always accepted.")
    if np.allclose(got, np.minimum(1 / ratio, 1)):
        raise Wrong("That is upside down: it always accepts a downhill move.")
    raise Wrong("The ratio of two densities is the exponential of the difference of their logs.")


@exercise
def effective_size(answer: Any) -> str:
    rho, n = 0.95, 10_000
    near(
        number(answer),
        n * (1 - rho**2) / (1 + rho**2),
        0.01,
        "Divide the number of sweeps by τ, from Proposition 22.2.",
        {
            n * (1 - rho) / (1 + rho): "One sweep multiplies the correlation by ρ twice.",
            (1 + rho**2) / (1 - rho**2): "That is τ. The effective sample size is n over it.",
        },
    )
    return "It takes nearly 20 sweeps to match one independent draw."


@exercise
def no_failure(answer: Any) -> str:
    shape, time = pumps.SHAPE + pumps.FAILURES[-1], pumps.TIMES[-1]
    exact = pumps.posterior_mean(lambda beta: ((beta + time) / (beta + time + 1)) ** shape)
    plugged_in = np.exp(-pumps.posterior_mean(lambda beta: shape / (beta + time)))
    precise(
        answer,
        exact,
        2e-4,
        "Average exp(−λ) for pump 10 over the chains, or its expectation given β.",
        {
            plugged_in: "That puts the mean of λ into exp(−λ). Average exp(−λ) itself.",
            1 - exact: "That is the chance of at least one failure.",
        },
    )
    return "That is more than exp(−1.843) = 0.158, since it allows for our doubt about the rate."
