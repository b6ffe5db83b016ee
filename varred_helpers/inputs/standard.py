"""Short cuts for the uniform, normal and exponential distributions.

SciPy spends several times longer on checking its arguments than on these formulas, which shows
when a small run is repeated thousands of times. A seed gives the same draws as with SciPy.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator
from scipy import special, stats


class Standard(NamedTuple):
    """The distribution of loc + scale·X, where X has the given sampler, inverse and ends."""

    sampler: Callable[[Generator, int], np.ndarray]
    inverse: Callable[[np.ndarray], np.ndarray]
    ends: tuple[float, float]
    loc: float = 0.0
    scale: float = 1.0

    def support(self) -> tuple[float, float]:
        return self.ends[0] * self.scale + self.loc, self.ends[1] * self.scale + self.loc

    def draw(self, n: int, rng: Generator) -> np.ndarray:
        return self._move(self.sampler(rng, n))

    def quantiles(self, u: np.ndarray) -> np.ndarray:
        """This may overwrite u."""
        return self._move(self.inverse(u))

    def _move(self, x: np.ndarray) -> np.ndarray:
        x *= self.scale
        if self.loc:
            x += self.loc
        return x


_FAMILIES = {
    type(stats.uniform): Standard(Generator.random, lambda u: u, (0, 1)),
    type(stats.norm): Standard(Generator.standard_normal, special.ndtri, (-math.inf, math.inf)),
    type(stats.expon): Standard(
        Generator.standard_exponential, lambda u: -np.log1p(-u), (0, math.inf)
    ),
}


def recognise(dist: Any) -> Standard | None:
    """The short cut for a frozen distribution, if it has one and its parameters are sound."""
    if family := _FAMILIES.get(type(getattr(dist, "dist", None))):
        given = dict(zip(("loc", "scale"), dist.args, strict=False)) | dist.kwds
        loc, scale = given.get("loc", 0), given.get("scale", 1)
        if all(isinstance(x, int | float) and math.isfinite(x) for x in (loc, scale)) and scale > 0:
            return Standard(*family[:3], float(loc), float(scale))
    return None
