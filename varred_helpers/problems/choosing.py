"""A bridge network and an Asian option, each with what the methods need to know about it."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import special, stats

LINKS = [stats.uniform(0, longest) for longest in (1, 2, 3, 1, 2)]
SHORTEST_MEAN, OUTER_MEAN = 1339 / 1440, 15 / 16
# A proposal that lengthens the links on which the shortest path most depends.
# The power law is Beta(power, 1), which SciPy draws and evaluates more slowly under that name.
LONGER_LINKS = [
    stats.powerlaw(power, scale=link.support()[1])
    for power, link in zip((1.3, 1.1, 1, 1.3, 1.1), LINKS, strict=True)
]


def outer(x: np.ndarray) -> np.ndarray:
    """The shorter of the two paths that avoid the middle link."""
    return np.minimum(x[:, 0] + x[:, 3], x[:, 1] + x[:, 4])


def shortest_given_last_three(x: np.ndarray) -> np.ndarray:
    """The mean shortest path over the first two links, given the columns X₃, X₄ and X₅."""
    x3, x4, x5 = x.T
    upper, lower = np.minimum(x4, x3 + x5), np.minimum(x5, x3 + x4)
    a, b = np.maximum(1 + upper - lower, 0), np.maximum(upper - lower, 0)
    return upper + 1 / 2 - (a * a * a - b * b * b) / 12


SPOT, RATE, VOLATILITY = 50.0, 0.05, 0.3
DATES = np.arange(1, 14) / 52
DISCOUNT = math.exp(-RATE * DATES[-1])
SHOCKS = [stats.norm()] * len(DATES)
_TREND = math.log(SPOT) + (RATE - VOLATILITY**2 / 2) * DATES
_COVARIANCE = VOLATILITY**2 * np.minimum.outer(DATES, DATES)

# Two matrices that turn independent normals into the log prices' deviations from their trend.
WEEKLY = np.linalg.cholesky(_COVARIANCE)
_VARIANCES, _SHAPES = np.linalg.eigh(_COVARIANCE)
BROAD_FIRST = (_SHAPES * np.sign(_SHAPES[0]) * np.sqrt(_VARIANCES))[:, ::-1].copy()


@dataclass(frozen=True)
class AsianCall:
    """A call on the average of 13 weekly prices."""

    strike: float

    def payoff(self, z: np.ndarray, paths: np.ndarray = WEEKLY) -> np.ndarray:
        """The discounted payoff on the arithmetic average."""
        return self._paid(np.exp(_TREND + z @ paths.T).mean(axis=1))

    def geometric(self, z: np.ndarray, paths: np.ndarray = WEEKLY) -> np.ndarray:
        """The discounted payoff on the geometric average."""
        return self._paid(np.exp(_TREND.mean() + z @ paths.mean(axis=0)))

    @cached_property
    def geometric_price(self) -> float:
        """The exact mean of `geometric`: that average is lognormal."""
        return float(self._lognormal(_TREND.mean(), math.sqrt(_COVARIANCE.mean())))

    def given_later_weeks(self, z: np.ndarray) -> np.ndarray:
        """The mean of `payoff` over the first week's shock, given the other twelve."""
        average = np.exp(_TREND + z @ WEEKLY[:, 1:].T).mean(axis=1)
        return self._lognormal(np.log(average), WEEKLY[0, 0])

    def controlled(self, z: np.ndarray) -> np.ndarray:
        """The payoff, broad shapes first, with the geometric one as a control of coefficient 1."""
        return self.payoff(z, BROAD_FIRST) - self.geometric(z, BROAD_FIRST) + self.geometric_price

    @property
    def proposal(self) -> list[Any]:
        """Normals centred on `shift`."""
        return [stats.norm(centre) for centre in self.shift]

    @property
    def shift(self) -> np.ndarray:
        """The shocks at which the geometric payoff times the density peaks."""
        slopes = WEEKLY.mean(axis=0)
        lengths = np.linspace(0, 6, 601)
        shocks = np.outer(lengths, slopes / np.linalg.norm(slopes))
        return shocks[np.argmax(self.geometric(shocks) * np.exp(-(lengths**2) / 2))]

    def _paid(self, average: np.ndarray) -> np.ndarray:
        return DISCOUNT * np.maximum(average - self.strike, 0)

    def _lognormal(self, centre: Any, spread: float) -> Any:
        """The mean payoff when the log of the average is normal."""
        d = (centre - math.log(self.strike)) / spread
        gain = np.exp(centre + spread**2 / 2) * special.ndtr(d + spread)
        return DISCOUNT * (gain - self.strike * special.ndtr(d))
