"""Multifidelity Monte Carlo: what each cheap model explains, and how many draws it gets."""

import numpy as np
from scipy.optimize import brentq, isotonic_regression

from .result import norm


def variance_shares(values: np.ndarray) -> np.ndarray:
    """Notebook 23. The share of the variance of row 0 that falls to each row, or model.

    Let R²ₖ be the share that rows k, k + 1, ... explain together in a regression. The share of row
    k is R²ₖ − R²ₖ₊₁. With one cheap model, the two shares are 1 − ρ² and ρ².
    """
    n = values.shape[1]
    y, *cheap = (row / (norm(row) or 1) for row in values - values.mean(axis=1, keepdims=True))
    unexplained = []
    for k in range(len(cheap)):
        columns = np.array(cheap[k:]).T
        slopes, _, rank, _ = np.linalg.lstsq(columns, y, rcond=1e-7)
        unexplained.append(norm(y - columns @ slopes) ** 2 * (n - 1) / (n - 1 - rank))
    # The models may differ only on draws that a small sample lacks. So allow for one miss in n: by
    # half a standard deviation, or among values such as 0 and 1, by a whole step.
    levels = np.unique(y)
    step = np.diff(levels).min() if 1 < len(levels) <= n / 2 else 0.0
    one_miss = max(0.5**2 / n, step**2)
    return np.diff([0, *np.maximum.accumulate(np.maximum([*unexplained, 1.0], one_miss))])


def model_draws(
    shares: np.ndarray, costs: np.ndarray, budget: float, least: int, most: int
) -> np.ndarray:
    """Notebook 23. The draws n that minimise Σ share/n at a cost: in proportion to √(share/cost).

    Each model is also evaluated on the draws of the one before it, so n may not fall. Neighbours
    that would break this rule are pooled, and get the same n.
    """
    rates = np.sqrt(isotonic_regression(shares / costs, weights=costs).x + 1e-30 / costs.sum())

    def draws(log_scale: float) -> np.ndarray:
        return np.clip(np.exp(log_scale) * rates, least, most)

    low, high = np.log(least / rates[-1]) - 1, np.log(most / rates[0]) + 1
    if draws(high) @ costs <= budget:
        return draws(high).astype(int)
    return (draws(brentq(lambda s: draws(s) @ costs - budget, low, high)) + 1e-6).astype(int)
