"""SciPy's classic families, mended where sampler, inverse and density disagree or are slow."""

import warnings
from collections.abc import Callable
from functools import lru_cache
from types import SimpleNamespace
from typing import Any

import numpy as np
from scipy import stats

from ..language import tr
from .base import Distribution, Edge

_EDGE = 1e-6  # of probability at each end, which is left to the exact inverse


def parameters(dist: Any) -> dict[str, Any]:
    """The parameters that a classic distribution was given, by name."""
    if not hasattr(dist, "dist"):
        return {}
    names = [*(dist.dist.shapes or "").replace(",", " ").split(), "loc", "scale"]
    return dict(zip(names, dist.args, strict=False)) | dist.kwds


class Classic(Distribution):
    """loc + scale·X, where X is of the `family` with the given `shapes`."""

    def __init__(self, dist: Any, name: str) -> None:
        super().__init__(dist, name)
        self.family, self.shapes = getattr(dist, "dist", dist), parameters(dist)
        self.loc, self.scale = self.shapes.pop("loc", 0), self.shapes.pop("scale", 1)

    def _moved_sample(self, n: int, rng: np.random.Generator) -> np.ndarray:
        """Move the draws here, as SciPy truncates or wraps some families' after moving them."""
        return self.family.rvs(**self.shapes, size=n, random_state=rng) * self.scale + self.loc

    def _has_own(self, method: str) -> bool:
        """Whether the family has a formula for this, and not just SciPy's slow general way.

        `_rvs` and `_ppf` are the names that SciPy's manual tells a subclass to override.
        """
        general = stats.rv_discrete if self.discrete else stats.rv_continuous
        return getattr(type(self.family), method) is not getattr(general, method)


class Continuous(Classic):
    def _sample(self, n: int, rng: np.random.Generator) -> np.ndarray:
        if self.family.name in ("wrapcauchy", "vonmises_line"):
            return self._moved_sample(n, rng)
        if self._has_own("_rvs") or self._has_own("_ppf") or self._has_own("rvs"):
            return super()._sample(n, rng)
        return self._quantiles(rng.random(n))

    def _quantiles(self, u: np.ndarray) -> np.ndarray:
        if self._has_own("_ppf"):
            return super()._quantiles(u)
        if len(u) < 200 or not (inverse := _interpolate(self.dist)):
            return _search(self.dist, u)
        x, far = inverse(u), np.abs(u - 0.5) >= 0.5 - _EDGE
        x[far] = _search(self.dist, u[far])
        return x


class VonMises(Continuous):
    """An angle, taken from −π to π as SciPy's sampler gives it, whatever `loc` is."""

    def __init__(self, dist: Any, name: str) -> None:
        super().__init__(dist, name)
        if self.scale != 1:
            raise ValueError(
                tr(
                    "{name}: SciPy's vonmises is not one distribution unless scale is 1. Set its "
                    "spread with kappa, and scale the angle inside h.",
                    name=name,
                )
            )
        self.supports = [(-np.pi, np.pi)]

    def log_density(self, x: np.ndarray) -> np.ndarray:
        return np.where(np.abs(x) <= np.pi, self.dist.logpdf(x), -np.inf)

    def _quantiles(self, u: np.ndarray) -> np.ndarray:
        return (super()._quantiles(u) + np.pi) % (2 * np.pi) - np.pi

    def _tails(self) -> tuple[Any, Any, Any]:
        return None, None, None  # SciPy's are of the angle before it is wrapped


class Discrete(Classic):
    """Whole numbers, shifted by any `loc`."""

    def log_density(self, x: np.ndarray) -> np.ndarray:
        k = np.rint(x - self.loc)
        return np.where(_same(k + self.loc, x), self.family.logpmf(k, **self.shapes), -np.inf)

    def _sample(self, n: int, rng: np.random.Generator) -> np.ndarray:
        return self._moved_sample(n, rng)

    def _quantiles(self, u: np.ndarray) -> np.ndarray:
        low, high = self.family.ppf([u.min(), u.max()], **self.shapes)
        if not high - low < min(len(u), 1000):
            return super()._quantiles(u)
        steps = self.family.cdf(np.arange(low, high), **self.shapes)
        return low + np.searchsorted(steps, u) + self.loc


class Tabulated(Classic):
    """`rv_discrete(values=...)`, by bisection: SciPy compares every draw with every value."""

    def __init__(self, dist: Any, name: str) -> None:
        super().__init__(dist, name)
        xk = self.family.xk  # whole numbers may be of a narrow type, in which sums would wrap round
        self.points = (xk.astype(int) if xk.dtype.kind in "biu" else xk) + self.loc
        self._drawn = self.points[self.family.pk > 0].astype(float)
        self.supports = [(self._drawn[0], self._drawn[-1])]

    @property
    def edges(self) -> list[set[Edge]]:
        """The ends, and both sides of the first twenty gaps among whole numbers."""
        x, (edges,) = self._drawn, super().edges
        for k in np.flatnonzero((np.diff(x) > 1) & (x[1:] % 1 == 0))[:20]:
            edges |= {(x[k], 1), (x[k + 1], -1)}
        return [edges]

    def log_density(self, x: np.ndarray) -> np.ndarray:
        points = self.points
        nearest = np.searchsorted((points[1:] + points[:-1]) / 2, x)
        with np.errstate(divide="ignore"):
            return np.log(self.family.pk[nearest] * _same(points[nearest], x))

    def _sample(self, n: int, rng: np.random.Generator) -> np.ndarray:
        return self._quantiles(rng.random(n))

    def _quantiles(self, u: np.ndarray) -> np.ndarray:
        return self.points[np.searchsorted(np.cumsum(self.family.pk)[:-1], u)]

    def _tidy(self, x: np.ndarray) -> np.ndarray:
        return x  # integers or floats, as the table's values are


def _same(points: np.ndarray, x: np.ndarray) -> np.ndarray:
    """Equal, but for the rounding of a shift."""
    return np.abs(points - x) <= 1e-14 * np.abs(x).max()


def _search(dist: Any, u: np.ndarray) -> np.ndarray:
    """Quantiles by root finding, each from its nearer end: from the other, SciPy's can fail."""
    x, upper = np.empty(u.shape), u > 0.5
    x[~upper], x[upper] = dist.ppf(u[~upper]), dist.isf(1 - u[upper])
    return x


@lru_cache(maxsize=32)
def _interpolate(dist: Any) -> Callable[..., np.ndarray] | None:
    """A polynomial inverse in place of a search for each root, or None if it is not accurate."""
    from scipy.stats.sampling import NumericalInversePolynomial, UNURANError

    low, centre, high = _search(dist, np.array([_EDGE, 0.5, 1 - _EDGE]))
    try:
        with warnings.catch_warnings(action="ignore"):
            density: Any = SimpleNamespace(pdf=dist.pdf)
            table = NumericalInversePolynomial(density, center=centre, domain=(low, high))
    except (UNURANError, ValueError):
        return None

    def inverse(u: np.ndarray) -> np.ndarray:
        return table.ppf(np.clip((u - _EDGE) / (1 - 2 * _EDGE), 0, 1))

    u = np.linspace(0.001, 0.999, 21)
    return inverse if np.abs(dist.cdf(inverse(u)) - u).max() < 1e-7 else None
