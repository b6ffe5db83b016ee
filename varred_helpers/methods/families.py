"""The exponential tilts that the cross-entropy method searches, each named by its means.

Draws and means are in a family's standard units t. A tilt multiplies the density of t by
exp(θ·t − ψ), and stays within the family.
"""

from typing import Any

import numpy as np
from numpy.random import Generator
from scipy import special, stats

from ..inputs import Inputs
from ..inputs.base import Distribution
from ..inputs.classic import parameters
from ..inputs.joint import JointNormal

_OTHERS = (
    "dist must be normal, lognormal, exponential, gamma, Poisson, Bernoulli or binomial, or a list "
    "of them. For an input with another distribution, give stats.norm() and convert inside score: "
    "np.where(z > 0, other.isf(stats.norm.sf(z)), other.ppf(stats.norm.cdf(z)))."
)


class _Normal:
    """loc + scale·t, with t standard normal. A tilt shifts t, and keeps its width."""

    start, limits = np.zeros(1), (-np.inf, np.inf)

    def __init__(self, loc: Any = 0, scale: Any = 1) -> None:
        self.loc, self.scale = loc, scale

    def draw(self, mean: float, n: int, rng: Generator) -> np.ndarray:
        return rng.normal(mean, 1, n)

    def theta_and_psi(self, means: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return means, means**2 / 2

    def inputs(self, t: np.ndarray) -> np.ndarray:
        return self.loc + self.scale * t

    def means(self, means: np.ndarray) -> np.ndarray:
        return self.inputs(means)

    def proposal(self, means: np.ndarray) -> Any:
        return stats.norm(self.inputs(means[0]), self.scale)


class _JointNormal(_Normal):
    def __init__(self, joint: JointNormal) -> None:
        self.joint, self.start = joint, np.zeros(len(joint.mean))

    def inputs(self, t: np.ndarray) -> np.ndarray:
        return self.joint.mean + t @ self.joint.factor.T

    def proposal(self, means: np.ndarray) -> Any:
        # SciPy would also take inputs in very different units for singular.
        return stats.multivariate_normal(self.inputs(means), self.joint.cov, allow_singular=True)


class _Lognormal(_Normal):
    def __init__(self, s: float, loc: float = 0, scale: float = 1) -> None:
        self.s, self.loc, self.scale = s, loc, scale

    def inputs(self, t: np.ndarray) -> np.ndarray:
        return self.loc + self.scale * np.exp(self.s * t)

    def means(self, means: np.ndarray) -> np.ndarray:
        return self.inputs(means + self.s / 2)

    def proposal(self, means: np.ndarray) -> Any:
        return stats.lognorm(self.s, self.loc, self.scale * np.exp(self.s * means[0]))


class _Gamma(_Normal):
    """t has shape a and mean 1. A tilt stretches it."""

    start = np.ones(1)

    def __init__(self, a: float = 1, loc: float = 0, scale: float = 1) -> None:
        self.a, self.loc, self.scale = a, loc, scale * a

    def draw(self, mean: float, n: int, rng: Generator) -> np.ndarray:
        return rng.gamma(self.a, mean / self.a, n)

    def theta_and_psi(self, means: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return self.a * (1 - 1 / means), self.a * np.log(means)

    def proposal(self, means: np.ndarray) -> Any:
        scale = self.scale * means[0] / self.a
        return stats.expon(self.loc, scale) if self.a == 1 else stats.gamma(self.a, self.loc, scale)


class _Poisson(_Normal):
    """A count. Its mean is kept off 0, from where no draw could bring it back."""

    def __init__(self, mu: float, loc: float = 0) -> None:
        self.start, self.loc, self.scale = np.array([float(mu)]), loc, 1
        self.limits = (min(mu, 0.05), np.inf)

    def draw(self, mean: float, n: int, rng: Generator) -> np.ndarray:
        return rng.poisson(mean, n)

    def theta_and_psi(self, means: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return np.log(means / self.start), means - self.start

    def proposal(self, means: np.ndarray) -> Any:
        return stats.poisson(means[0], self.loc)


class _Binomial(_Normal):
    """A count of successes. Their chance is kept off 0 and 1."""

    def __init__(self, p: float, n: int = 1, loc: float = 0) -> None:
        self.p, self.n, self.loc, self.scale = p, n, loc, 1
        self.start = np.array([float(n * p)])
        self.limits = (min(n * p, 0.05), max(n * p, n - 0.05))

    def draw(self, mean: float, n: int, rng: Generator) -> np.ndarray:
        return rng.binomial(self.n, mean / self.n, n)

    def theta_and_psi(self, means: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        chance = means / self.n
        theta = special.logit(chance) - special.logit(self.p)
        return theta, self.n * (np.log1p(-self.p) - np.log1p(-chance))

    def proposal(self, means: np.ndarray) -> Any:
        return stats.binom(self.n, means[0] / self.n, self.loc)


_FAMILIES: dict[type, Any] = {
    type(stats.norm): _Normal,
    type(stats.lognorm): _Lognormal,
    type(stats.expon): _Gamma,
    type(stats.gamma): _Gamma,
    type(stats.poisson): _Poisson,
    type(stats.bernoulli): _Binomial,
    type(stats.binom): _Binomial,
}


def _families(given: Distribution) -> list[_Normal]:
    """The family of each of a distribution's variables, or one for a multivariate normal."""
    if isinstance(given, JointNormal):
        return [_JointNormal(given)]
    if hasattr(given.dist, "icdf"):
        return [family for each in _classic_form(given.dist) for family in _families(each)]
    if not (kind := _FAMILIES.get(type(getattr(given.dist, "dist", given.dist)))):
        raise TypeError(_OTHERS)
    if given.discrete and not given.dist.var():
        raise ValueError("dist has an input that never varies. Write it into score as a constant.")
    return [kind(**parameters(given.dist))]


def _classic_form(dist: Any) -> list[Distribution]:
    """Recognise a new-style distribution, however it was built, by its moments and its CDF."""
    with np.errstate(all="ignore"):
        low, high = dist.support()
        mean, variance = dist.mean() - low, dist.variance()  # the mean is counted from the low end
        log_variance = np.log1p(variance / mean**2)
        candidates = [
            stats.norm(dist.mean(), np.sqrt(variance)),
            stats.binom(np.rint(high - low), mean / (high - low), low),
            stats.poisson(mean, low),
            stats.gamma(np.round(mean**2 / variance, 9), low, variance / mean),
            stats.lognorm(np.sqrt(log_variance), low, mean * np.exp(-log_variance / 2)),
        ]
        x = np.array([dist.icdf(u) for u in (1e-6, 0.01, 0.3, 0.6, 0.99, 1 - 1e-6)])
        for candidate in candidates:
            if np.allclose(candidate.cdf(x), dist.cdf(x), rtol=0, atol=1e-7):
                return Inputs(candidate).distributions
    raise TypeError(_OTHERS)


class Tilts:
    """The tilts of all the inputs together. t and the means have a column for each input."""

    def __init__(self, inputs: Inputs) -> None:
        self._is_list = inputs.is_list
        self._families = [family for each in inputs.distributions for family in _families(each)]
        self._by_column = [each for each in self._families for _ in each.start]
        self._ends = np.cumsum([len(each.start) for each in self._families])[:-1]
        self.start = np.concatenate([each.start for each in self._families])

    def draw(self, means: np.ndarray, n: int, rng: Generator) -> np.ndarray:
        t = np.empty((n, len(means)), order="F")
        for j, family in enumerate(self._by_column):
            t[:, j] = family.draw(means[j], n, rng)
        return t

    def fit(self, t: np.ndarray, weights: np.ndarray) -> np.ndarray:
        """The tilt of greatest likelihood: the one with the weighted draws' own means."""
        low, high = np.array([each.limits for each in self._by_column]).T
        return np.clip(np.average(t, axis=0, weights=weights), low, high)

    def log_ratio(self, means: np.ndarray, t: np.ndarray) -> np.ndarray:
        """The log of the tilted density over the original one."""
        theta, psi = np.hstack([each.theta_and_psi(own) for each, own in self._by_family(means)])
        return t @ theta - psi.sum()

    def inputs(self, t: np.ndarray) -> np.ndarray:
        x = np.vstack([each.inputs(own).T for each, own in self._by_family(t)]).T
        return x if self._is_list or x.shape[1] > 1 else x[:, 0]

    def means(self, means: np.ndarray) -> tuple[float, ...]:
        """The means of the inputs themselves."""
        return tuple(np.hstack([each.means(own) for each, own in self._by_family(means)]).tolist())

    def proposal(self, means: np.ndarray) -> Any:
        parts = [each.proposal(own) for each, own in self._by_family(means)]
        return parts if self._is_list or len(parts) > 1 else parts[0]

    def gamma_shapes(self) -> dict[int, float]:
        """The shape of each exponential or gamma input, by its column."""
        return {j: each.a for j, each in enumerate(self._by_column) if isinstance(each, _Gamma)}

    def _by_family(self, table: np.ndarray) -> zip:
        return zip(self._families, np.split(table, self._ends, axis=-1), strict=True)
