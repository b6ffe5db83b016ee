"""One distribution, used through the methods that it has: SciPy's new style, or home-made."""

from typing import Any

import numpy as np
from scipy import stats
from scipy.special import ndtr, ndtri

from ..language import tr

TINY = 2.0**-53  # the gap between 1 and the float below it

Edge = tuple[float, int]  # an end of a support, and the way out of it: −1 or +1


def _edges(low: float, high: float) -> set[Edge]:
    return {(end, out) for end, out in [(float(low), -1), (float(high), 1)] if np.isfinite(end)}


class Distribution:
    """Draws, inverse and density of one distribution, kept finite and in agreement.

    `supports` holds the ends of each of its variables: one, unless the distribution is joint.
    `redundant` counts those that the others determine, as the last of some shares that sum to 1.
    """

    redundant = 0

    def __init__(self, dist: Any, name: str) -> None:
        self.dist, self.name = dist, name
        if hasattr(dist, "rvs"):
            self.discrete = hasattr(dist, "logpmf")
        else:  # new-style distributions all have both a pdf and a pmf, so go by their kinship
            self.discrete = isinstance(dist, stats.Binomial.__bases__)
        self.supports = [(-np.inf, np.inf)] * self._width()
        if hasattr(dist, "support"):
            with np.errstate(invalid="ignore"):
                low, high = np.atleast_1d(*np.broadcast_arrays(*dist.support()))
            if low.ndim > 1:
                raise ValueError(
                    tr(
                        "{name} has parameters of shape {shape}. Flatten them.",
                        name=name,
                        shape=low.shape,
                    )
                )
            if not np.all(low <= high):
                raise ValueError(
                    tr(
                        "{name} has invalid parameters, such as a scale that is not positive.",
                        name=name,
                    )
                )
            self.supports = list(zip(map(float, low), map(float, high), strict=True))

    @property
    def discrete_variables(self) -> list[bool]:
        return [self.discrete] * len(self.supports)

    @property
    def edges(self) -> list[set[Edge]]:
        """For each variable, where the density may stop. In a mixture, each component may."""
        if isinstance(self.dist, stats.Mixture):
            return [{edge for each in self.dist.components for edge in _edges(*each.support())}]
        return [_edges(*ends) for ends in self.supports]

    @property
    def normals(self) -> int:
        """How many standard normals `from_normal` takes for a draw."""
        return len(self.supports)

    @property
    def has_cells(self) -> bool:
        """Whether each value comes from a whole interval of z, which `to_normal` can give."""
        return self.discrete and all(self._tails())

    def draw(self, n: int, rng: np.random.Generator) -> np.ndarray:
        x = np.array(self._sample(n, rng))  # a copy, in case a home-made sampler refills its own
        if not np.isfinite(x).all():  # the sampler lost its digits in a far tail
            return self.invert(np.clip(rng.random(x.shape), TINY, 1 - TINY))
        return self._tidy(x)

    def invert(self, u: np.ndarray) -> np.ndarray:
        """The quantiles at u, strictly between 0 and 1. This may overwrite u."""
        with np.errstate(all="ignore"):
            x = self._quantiles(u)
            if not np.isfinite(x).all() and (upper := self._method("isf", "iccdf")):
                x = upper(1 - u)  # counting from the top keeps the digits of an upper tail
            if not np.isfinite(x).all():
                x = self._quantiles(np.clip(u, 1e-12, 1 - 1e-12))
        if not np.isfinite(x).all():
            raise ValueError(
                tr(
                    "{name} gives draws that are infinite or NaN in floating point. Draw their "
                    "logarithms or a standard variable instead, and convert inside h.",
                    name=self.name,
                )
            )
        return self._tidy(x)

    def from_normal(self, z: np.ndarray) -> np.ndarray:
        """F⁻¹(Φ(z)), for z with a row for each draw. A far upper tail is counted from the top."""
        z = z if z.shape[1] > 1 else z[:, 0]
        x = self.invert(np.minimum(ndtr(z), 1 - TINY))
        rows = (z > 5).reshape(len(z), -1).any(axis=1)
        if rows.any() and all(self._tails()) and not self.discrete:
            with np.errstate(all="ignore"):
                top = self._method("isf", "iccdf")(ndtr(-z[rows]))
            x[rows] = np.where((z[rows] > 5) & np.isfinite(top), top, x[rows])
        return x

    def to_normal(self, x: np.ndarray) -> np.ndarray:
        """The least and greatest z that give each x, in shape (draws, normals, 2)."""
        cdf, sf, _ = tails = self._tails()
        if not all(tails):
            raise TypeError(
                tr(
                    "This proposal has no density, since an input of dist has no distribution "
                    "function."
                )
            )
        x, rows = np.unique(x, return_inverse=True) if x.ndim == 1 else (x, slice(None))
        below, above = cdf(x), sf(x)
        mass = self.dist.pmf(x) if self.discrete else 0
        ends = [(np.maximum(below - mass, 0), above + mass), (below, above)]
        z = [np.where(p < q, ndtri(p), -ndtri(q)) for p, q in ends]
        return np.stack(z, axis=-1).reshape(len(x), -1, 2)[rows]

    def _tails(self) -> tuple[Any, Any, Any]:
        return self._method("cdf"), self._method("sf", "ccdf"), self._method("isf", "iccdf")

    def log_density(self, x: np.ndarray) -> np.ndarray:
        if not (log_density := self._method("logpmf" if self.discrete else "logpdf")):
            raise TypeError(
                tr("{name} needs a density, but has no logpdf or logpmf.", name=self.name)
            )
        result = np.asarray(log_density(x), float)
        if result.ndim == 2 and result.shape == x.shape:  # arrays as parameters
            return result.sum(axis=1)
        if x.ndim == 1 and hasattr(self.dist, "cdf") and (result == np.inf).any():
            for end, other in (self.supports[0], self.supports[0][::-1]):
                if (at_pole := (x == end) & (result == np.inf)).any():
                    result[at_pole] = self._log_density_at_pole(end, other)
        return result

    def _log_density_at_pole(self, end: float, other: float) -> float:
        """A draw on a pole stands for all those that round to it, so take their mean density."""
        inside = np.nextafter(end, other)
        mass = (self.dist.cdf if end < other else self._method("sf", "ccdf"))(inside)
        if mass > 0.01:
            raise ValueError(
                tr(
                    "{name} has {mass} of its probability within rounding of {end:g}, where "
                    "weights cannot be computed. Take as the input the logarithm of the distance "
                    "to it.",
                    name=self.name,
                    mass=format(mass, ".0%"),
                    end=end,
                )
            )
        return float(np.log(max(mass, 5e-324)) - np.log(abs(inside - end)))

    def _width(self) -> int:
        if hasattr(self.dist, "support") or not hasattr(self.dist, "mean"):
            return getattr(self.dist, "dim", 1)
        return getattr(self.dist, "dim", 0) or np.size(self.dist.mean())

    def _sample(self, n: int, rng: np.random.Generator) -> np.ndarray:
        if hasattr(self.dist, "rvs"):
            return self.dist.rvs(size=n, random_state=rng)
        return self.dist.sample(n, rng=rng)

    def _quantiles(self, u: np.ndarray) -> np.ndarray:
        if not (inverse := self._method("ppf", "icdf")):
            raise TypeError(
                tr(
                    "This method draws by inversion, but {name} has no inverse distribution "
                    "function. Give a list of independent inputs, and combine them inside h.",
                    name=self.name,
                )
            )
        return np.asarray(inverse(u))

    def _method(self, *names: str) -> Any:
        return next((getattr(self.dist, name) for name in names if hasattr(self.dist, name)), None)

    def _tidy(self, x: np.ndarray) -> np.ndarray:
        """Whole numbers reach h as integers, however they were drawn."""
        if self.discrete and x.dtype.kind == "f" and np.abs(x).max(initial=0) < 2**62:
            whole = x.astype(int)
            return whole if np.array_equal(whole, x) else x
        return x
