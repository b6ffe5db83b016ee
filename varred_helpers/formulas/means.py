"""Means of independent terms: draws, pairs, replicates or batches."""

import math
import sys
from dataclasses import dataclass, replace

import numpy as np

from .result import Result, average, norm, satterthwaite


def mean(y: np.ndarray) -> Result:
    """Notebook 1. The sample mean, with standard error s/√n."""
    n = len(y)
    value = average(y)
    deviations = y - value
    s = norm(deviations) / math.sqrt(n - 1)
    return Result(value, std_error=s / math.sqrt(n), df=n - 1, residuals=deviations)


def antithetic(first: np.ndarray, second: np.ndarray) -> Result:
    """Notebook 3. Only the pairs are independent, so the terms are the pair means."""
    return mean((first + second) / 2)


def difference(first: np.ndarray, second: np.ndarray) -> Result:
    """Notebook 10. With common random numbers, the terms are the differences."""
    return mean(first - second)


def replicates(y: np.ndarray, weights: np.ndarray | None = None) -> Result:
    """Notebooks 6 and 12. Each row of y is an independent replicate of a whole design.

    The terms are the rows' means, with the given weights, or else with equal ones.
    """
    result = mean(np.average(y, axis=1, weights=weights))
    # The replicates can agree to more digits than the values that were summed have.
    rounding = sys.float_info.epsilon * np.abs(y[0]).mean() if result.std_error else 0.0
    return replace(result, std_error=max(result.std_error, rounding))


def batch_means(chains: np.ndarray, batches: int) -> Result:
    """Notebooks 17 and 22. Each row is a dependent series, and is cut into equal batches.

    Long batches have nearly independent means, which are the terms. The few values that do not
    fill a batch are dropped from the start.
    """
    count, length = chains.shape
    kept = chains[:, length % batches :]
    return mean(kept.reshape(count, batches, -1).mean(axis=2).ravel())


def independent_equivalent(series: np.ndarray, std_error: float) -> float:
    """Notebook 22. The effective sample size s² / std_error²: n over the autocorrelation time."""
    return len(series) * (mean(series).std_error / std_error) ** 2


@dataclass(frozen=True)
class Sum(Result):
    """A sum of independent estimates. The residuals are the errors that they bring in."""

    skews: np.ndarray

    @property
    def skewness(self) -> float:
        return float(self.scaled_residuals**3 @ self.skews)


def weighted_sum(
    weights: np.ndarray, values: np.ndarray, errors: np.ndarray, df: np.ndarray, skews: np.ndarray
) -> Result:
    """Notebook 14. For a sum of independent estimates, the variances add."""
    value = weights.sum() * values[0] + weights @ (values - values[0])  # exact for equal values
    parts = weights * errors
    return Sum(value, norm(parts), satterthwaite(parts, df), parts, skews)
