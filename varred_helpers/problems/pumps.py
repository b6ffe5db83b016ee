"""Failures of ten pumps in a power plant: Gaver and O'Muircheartaigh (1987), Technometrics 29.

Counts are Poisson(λ·time). Each λ is gamma with shape 1.8 and rate β, and β is gamma(0.01, 1).
"""

from collections.abc import Callable

import numpy as np

FAILURES = np.array([5, 1, 5, 14, 3, 19, 1, 1, 4, 22])
TIMES = np.array([94.32, 15.72, 62.88, 125.76, 5.24, 31.44, 1.05, 1.05, 2.10, 10.48])  # 1000 hours
SHAPE = 1.8


def posterior_mean(function: Callable[[np.ndarray], np.ndarray]) -> float:
    """The posterior mean of a function of β, by quadrature, with each λ integrated out."""
    beta = np.linspace(0.01, 30, 3000)
    logs = (0.01 + 10 * SHAPE - 1) * np.log(beta) - beta
    logs -= np.log(beta[:, None] + TIMES) @ (SHAPE + FAILURES)
    return float(np.average(function(beta), weights=np.exp(logs - logs.max())))
