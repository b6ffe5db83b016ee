"""Importance weights, which are kept as logarithms: log p(x) − log q(x)."""

import math

import numpy as np

from .result import Result, norm

LARGEST_LOG = 690.0
"""A weight with this logarithm still leaves room in floating point to sum many of them."""


def weighted(y: np.ndarray, log_weights: np.ndarray | None) -> np.ndarray:
    """Notebook 8. The terms w·y, whose plain mean is the importance sampling estimate."""
    if log_weights is None:
        return y
    terms = np.minimum(log_weights, LARGEST_LOG)  # so that 0 × a vast weight is 0
    np.exp(terms, out=terms)  # in place, as n may be 10⁸
    terms *= y
    return terms


def self_normalized(y: np.ndarray, log_weights: np.ndarray) -> Result:
    """Notebook 9. The estimate Σw·y / Σw, with the delta method's variance Σ w̄²·(y − estimate)².

    w̄ = w / Σw is a normalised weight. The degrees of freedom follow the effective sample size.
    """
    n = len(y)
    w = relative(log_weights)
    normalised = w / w.sum()
    heaviest = y[w.argmax()]  # measuring from it keeps the mean of equal values exact
    value = heaviest + normalised @ (y - heaviest)
    residuals = normalised * (y - value)
    std_error = norm(residuals) * math.sqrt(n / (n - 1))
    return Result(value, std_error, max(effective_sample_size(w) - 1, 1), residuals)


def effective_sample_size(w: np.ndarray) -> float:
    """Notebook 9. (Σw)² / Σw²: the number of weights if they are equal, and less if not."""
    return float(w.sum() / norm(w)) ** 2


def log_mean_weight(log_weights: np.ndarray) -> Result:
    """Notebook 9. The log of the mean weight, which estimates the target's normalising constant.

    By the delta method, the standard error of a logarithm is the relative standard error.
    """
    n = len(log_weights)
    w = relative(log_weights)
    mean = w.mean()
    deviations = w - mean
    std_error = norm(deviations) / math.sqrt(n * (n - 1)) / mean
    return Result(log_weights.max() + math.log(mean), std_error, n - 1, deviations)


def relative(log_weights: np.ndarray) -> np.ndarray:
    """The weights over the largest of them, which can neither overflow nor all be 0."""
    shifted = log_weights - log_weights.max()
    return np.exp(shifted, out=shifted)
