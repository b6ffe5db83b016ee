"""One face for SciPy's two families of distributions, taken singly or as a list."""

from typing import Any

import numpy as np

from .standard import recognise

_TINY = 2.0**-53  # the gap between 1 and the float below it


class Inputs:
    """The random inputs of a problem: one distribution, or a list of independent ones.

    Draws have shape (n,) for one distribution and (n, dimension) for a list. A joint
    distribution, such as `stats.multivariate_normal`, can be drawn from but not inverted.

    >>> from scipy import stats
    >>> inputs = Inputs([stats.uniform(0, 2), stats.Normal()])
    >>> inputs.invert(np.array([[0.25, 0.5]]))
    array([[0.5, 0. ]])
    >>> inputs.draw(5, np.random.default_rng(1)).shape
    (5, 2)
    """

    def __init__(self, dist: Any, name: str = "dist") -> None:
        self.name = name
        self.is_list = isinstance(dist, list | tuple)
        self.parts = list(dist) if self.is_list else [dist]
        if not self.parts:
            raise ValueError(f"{name} is an empty list: it needs at least one distribution.")
        supports = {id(part): part for part in self.parts}
        supports = {key: _support(part, name) for key, part in supports.items()}
        self.supports: list[tuple[float, float]] = [supports[id(part)] for part in self.parts]
        if self.is_list and any(getattr(part, "dim", 1) > 1 for part in self.parts):
            raise TypeError(f"{name}: each distribution in a list must be of a single variable.")
        self.dimension: int = len(self.parts) if self.is_list else getattr(dist, "dim", 1)

    def draw(self, n: int, rng: np.random.Generator) -> np.ndarray:
        """Make n independent draws as SciPy's samplers would, one input after another."""
        return self._join([_draw(part, n, rng) for part in self.parts])

    def invert(self, u: np.ndarray) -> np.ndarray:
        """Turn uniforms of shape (n, dimension) into draws. Even 0 and 1 give finite ones."""
        columns = np.clip(u, _TINY, 1 - _TINY).reshape(len(u), self.dimension).T
        return self._join([self._quantiles(part, columns[j]) for j, part in enumerate(self.parts)])

    def log_density(self, x: np.ndarray) -> np.ndarray:
        """The log of the joint density (or probability, for discrete inputs) at each draw."""
        columns = x.reshape(len(x), -1).T if self.is_list else [x]
        total = np.zeros(len(x))
        for part, column in zip(self.parts, columns, strict=True):
            log_density = getattr(part, "logpmf" if is_discrete(part) else "logpdf", None)
            if log_density is None:
                raise TypeError(f"{self.name} needs a density, but has no logpdf or logpmf.")
            total += np.reshape(log_density(column), len(x))
        return total

    def _join(self, columns: list[np.ndarray]) -> np.ndarray:
        return np.array(columns).T if self.is_list else np.asarray(columns[0])

    def _quantiles(self, part: Any, u: np.ndarray) -> np.ndarray:
        """Invert one distribution. This may overwrite u."""
        if standard := recognise(part):
            return standard.quantiles(u)
        inverse = getattr(part, "ppf", None) or getattr(part, "icdf", None)
        if inverse is None:
            raise TypeError(
                f"This method draws by inversion, but {self.name} has no inverse distribution "
                "function. Give a list of independent inputs, and combine them inside h."
            )
        x = inverse(u)
        # Whole numbers come back as integers, as they do from rvs.
        whole = hasattr(part, "rvs") and is_discrete(part) and np.all(x % 1 == 0)
        return x.astype(int) if whole else x


def is_discrete(part: Any) -> bool:
    """Whether one distribution has probabilities in place of a density."""
    if hasattr(part, "rvs"):
        return hasattr(part, "logpmf")
    # New-style distributions all have both a pdf and a pmf.
    return any(kind.__name__ == "DiscreteDistribution" for kind in type(part).__mro__)


def _draw(part: Any, n: int, rng: np.random.Generator) -> np.ndarray:
    if standard := recognise(part):
        return standard.draw(n, rng)
    return part.rvs(size=n, random_state=rng) if hasattr(part, "rvs") else part.sample(n, rng=rng)


def _support(part: Any, name: str) -> tuple[float, float]:
    """Check one distribution, and return the ends of its support."""
    if standard := recognise(part):
        return standard.support()
    if isinstance(part, type):
        raise TypeError(f"{name} is a class. Call it to get a distribution, as in stats.Normal().")
    if not (hasattr(part, "rvs") or hasattr(part, "icdf")):
        raise TypeError(
            f"{name} must be a SciPy distribution, such as stats.norm(0, 1), or a list of them, "
            f"not {type(part).__name__}."
        )
    if getattr(part, "numargs", 0):
        raise TypeError(f"{name} lacks its parameters: write stats.{part.name}({part.shapes}).")
    if not hasattr(part, "support"):
        return -np.inf, np.inf
    with np.errstate(invalid="ignore"):
        low, high = part.support()
    if np.ndim(low) or np.ndim(high):
        raise ValueError(f"{name} has arrays as parameters. Give a list of distributions instead.")
    if not low <= high:
        raise ValueError(f"{name} has invalid parameters, such as a scale that is not positive.")
    return float(low), float(high)
