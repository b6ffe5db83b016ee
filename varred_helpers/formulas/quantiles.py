"""Quantiles, and the mean above one: value at risk and expected shortfall (CVaR)."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import special

from .means import mean
from .result import Result
from .weights import log_mean_weight, self_normalized, weighted

# An interval's ends are sought so many standard errors each way, or with weights, so many draws.
_WINDOW, _NEIGHBOURS = 7, 200_000


class Bounds(NamedTuple):
    """Values near a quantile, with the confidence that each lies above it, or below it."""

    points: np.ndarray
    above: np.ndarray
    below: np.ndarray

    def interval(self, confidence: float) -> tuple[float, float]:
        """The nearest points that bound the quantile, each with this one-sided confidence."""
        low = self.points[self.below >= confidence].max(initial=-np.inf)
        high = self.points[self.above >= confidence].min(initial=np.inf)
        return float(low), float(high)


@dataclass(frozen=True)
class OrderStatistics(Result):
    """A quantile. Its interval comes from `bounds`, and its residuals are those of its tail."""

    bounds: Bounds
    tail: Result  # the estimated probability beyond the quantile


def quantile(
    y: np.ndarray, p: float, log_weights: np.ndarray | None = None, self_normalize: bool = False
) -> OrderStatistics:
    """Notebook 16. The smallest value with at least a probability p at or below it.

    The standard error is read off the 95% interval, so it needs no density.
    """
    if log_weights is None:
        value, bounds = _by_rank(y, p)
        tail = mean(1.0 * (y > value))
    else:
        value, bounds, tail = _by_weight(y, p, log_weights, self_normalize)

    low, high = bounds.interval(0.975)
    sides = [side for side in (value - low, high - value) if side < math.inf] or [np.ptp(y)]
    # On an atom one side can be 0, though the truth may well be at the other side's end.
    half_width = np.mean(sides) if min(sides) else max(sides)
    std_error = half_width / special.ndtri(0.975)
    # More draws in an upper tail raise the quantile, and more in a lower tail lower it.
    residuals = tail.residuals if p >= 0.5 or log_weights is None else -tail.residuals
    return OrderStatistics(value, std_error, math.inf, residuals, bounds, tail)


def tail_mean(
    y: np.ndarray,
    p: float,
    q: float,
    log_weights: np.ndarray | None = None,
    self_normalize: bool = False,
) -> Result:
    """Notebook 16. The mean of the top 1 − p of the probability: q + E[(y − q)⁺] / (1 − p).

    q is the estimated p-quantile. To first order an error in q changes nothing, so the standard
    error is that of the mean excess alone.
    """
    if self_normalize and log_weights is not None:
        excess = self_normalized(np.maximum(y - q, 0), log_weights)
    else:
        excess = mean(weighted(np.maximum(y - q, 0), log_weights))
    return replace(excess, value=q + excess.value / (1 - p), std_error=excess.std_error / (1 - p))


def _by_rank(y: np.ndarray, p: float) -> tuple[float, Bounds]:
    """The order statistic of rank ⌈np⌉, and its neighbours."""
    n = len(y)
    rank = math.ceil(n * p * (1 - 1e-14)) - 1  # counted from 0
    margin = int(_WINDOW * (math.sqrt(n * min(p, 1 - p)) + 1))
    first, last = max(rank - margin, 0), min(rank + margin, n - 1)
    points = np.sort(np.partition(y, [first, last])[first : last + 1])
    # The value of rank k is above the quantile if at most k draws are below it: a binomial count.
    ranks = np.arange(first, last + 1)
    above = special.betainc(n - ranks, ranks + 1, 1 - p)
    return points[rank - first], Bounds(points, above, 1 - above)


def _by_weight(
    y: np.ndarray, p: float, log_weights: np.ndarray, self_normalize: bool
) -> tuple[float, Bounds, Result]:
    """The probability of the tail has a normal interval. Turn that into one for the quantile."""
    upper, wanted = p >= 0.5, min(p, 1 - p)
    if self_normalize:  # make the weights average 1
        log_weights = log_weights - log_mean_weight(log_weights).value
    value, in_tail, near, masses = _add_up_weights(y, log_weights, wanted, upper)
    if self_normalize:
        tail = self_normalized(1.0 * in_tail, log_weights)
    else:
        tail = mean(weighted(in_tail, log_weights))

    error = max(tail.std_error, 1e-300)
    before = np.append(masses[0] - math.exp(min(log_weights[near[0]], 300)) / len(y), masses[:-1])
    outside = special.ndtr((wanted - masses) / error)  # the tail up to here falls short
    inside = special.ndtr((before - wanted) / error)  # it was full before this point
    kept = log_weights[near] > -np.inf
    points, outside, inside = y[near[kept]], outside[kept], inside[kept]
    return value, Bounds(points, *((outside, inside) if upper else (inside, outside))), tail


def _add_up_weights(
    y: np.ndarray, log_weights: np.ndarray, wanted: float, upper: bool
) -> tuple[float, np.ndarray, np.ndarray, np.ndarray]:
    """Start from the end where a good proposal puts its draws, and stop at the mass `wanted`.

    Returns the value there, which draws were counted, the draws near it, and the mass up to each.
    """
    n = len(y)
    order = np.argsort(y)[::-1] if upper else np.argsort(y)
    masses = log_weights[order]  # worked on in place, as n may be 10⁸
    np.exp(np.minimum(masses, 300, out=masses), out=masses)
    np.cumsum(masses, out=masses)
    full = n * wanted * (1 + 1e-9 if upper else 1 - 1e-9)  # a tie goes to the smaller value
    place = min(int(np.searchsorted(masses, full)), n - 1)

    in_tail = np.zeros(n, bool)
    in_tail[order[: place + 1]] = True
    near = slice(max(place - _NEIGHBOURS, 0), place + _NEIGHBOURS)
    return y[order[place]], in_tail, order[near].copy(), masses[near] / n
