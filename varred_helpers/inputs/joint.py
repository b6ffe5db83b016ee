"""Joint distributions that need more than SciPy gives them."""

from functools import cached_property
from typing import Any

import numpy as np
from scipy import special

from ..language import tr
from .base import Distribution


class Elliptical(Distribution):
    """What the multivariate normal and t share: a mean, and a covariance or shape matrix.

    SciPy judges the rank of that matrix as it stands, and so drops an input that is measured in
    far smaller units than another. Here the rank is that of the correlation matrix.
    """

    def __init__(self, dist: Any, name: str, mean: np.ndarray, matrix: np.ndarray) -> None:
        super().__init__(dist, name)
        self.mean, self.cov = mean, _symmetric(matrix, name)
        self.units = np.sqrt(np.diag(self.cov))
        self.units[self.units == 0] = self.units.max() or 1
        variances, axes = np.linalg.eigh(self.cov / np.outer(self.units, self.units))
        if variances[0] < -1e-8 * variances[-1]:
            raise ValueError(
                tr("{name}: its matrix implies correlations that cannot occur together.", name=name)
            )
        self.redundant = int(np.count_nonzero(variances <= 2e-10 * variances[-1]))
        self.spreads = np.sqrt(variances[self.redundant :])
        self.flat_axes, self.axes = np.split(axes, [self.redundant], axis=1)
        # SciPy's sampler needs the whole matrix, and units that are not too far apart.
        self.scipy_can_draw = np.allclose(matrix, self.cov, atol=0) and (
            self.units.max() < 3e6 * self.units.min()
        )

    @cached_property
    def factor(self) -> np.ndarray:
        """The lower triangular L for which L·Lᵀ is the matrix."""
        if not self.redundant:
            return np.linalg.cholesky(self.cov)
        # Any root of the matrix can be rotated into a triangular one.
        root = np.hstack([0 * self.flat_axes, self.axes * self.spreads])
        lower = self.units[:, None] * np.linalg.qr(root.T).R.T
        return lower * np.where(np.diag(lower) < 0, -1, 1)

    def _squared_distance(self, x: np.ndarray) -> np.ndarray:
        """Mahalanobis's, from the mean. It is infinite off the plane that holds the draws."""
        standard = (x.reshape(len(x), -1) - self.mean) / self.units
        squares = np.sum((standard @ self.axes / self.spreads) ** 2, axis=1)
        off_plane = np.abs(standard @ self.flat_axes).max(axis=1, initial=0) > 1e-4
        return np.where(off_plane, np.inf, squares)

    @cached_property
    def _log_volume(self) -> float:
        """Half the log of the matrix's determinant, within that plane."""
        stretches = self.units
        if self.redundant:
            stretches = np.abs(np.diag(np.linalg.qr(self.units[:, None] * self.axes).R))
        return float(np.log(stretches).sum() + np.log(self.spreads).sum())

    def _normal_deviations(self, n: int, rng: np.random.Generator) -> np.ndarray:
        return rng.standard_normal((n, len(self.mean))) @ self.factor.T


class JointNormal(Elliptical):
    """mean + L·Z, where Z is standard normal and L is the Cholesky factor of the covariance.

    So the first uniform sets the first variable, and each later one sets what is new in its own.
    """

    def __init__(self, dist: Any, name: str) -> None:
        super().__init__(dist, name, dist.mean, dist.cov)

    def invert(self, u: np.ndarray) -> np.ndarray:
        z = special.ndtri(u).reshape(len(u), -1)
        return (self.mean + z @ self.factor.T).reshape(u.shape)

    @property
    def normals(self) -> int:
        return len(self.spreads)

    def from_normal(self, z: np.ndarray) -> np.ndarray:
        x = self.mean + self.units * (z * self.spreads @ self.axes.T)
        return x if len(self.mean) > 1 else x[:, 0]

    def to_normal(self, x: np.ndarray) -> np.ndarray:
        z = (x.reshape(len(x), -1) - self.mean) / self.units @ self.axes / self.spreads
        return np.stack([z, z], axis=-1)

    def log_density(self, x: np.ndarray) -> np.ndarray:
        constant = len(self.spreads) / 2 * np.log(2 * np.pi) + self._log_volume
        return -self._squared_distance(x) / 2 - constant

    def _sample(self, n: int, rng: np.random.Generator) -> np.ndarray:
        if self.scipy_can_draw:
            return _rows(super()._sample(n, rng), n)
        return self.mean + self._normal_deviations(n, rng)


class JointT(Elliptical):
    """mean + L·Z / √(χ²/df), with one χ² for all the variables."""

    def __init__(self, dist: Any, name: str) -> None:
        super().__init__(dist, name, dist.loc, dist.shape)

    def log_density(self, x: np.ndarray) -> np.ndarray:
        df, rank = self.dist.df, len(self.spreads)
        constant = special.gammaln((df + rank) / 2) - special.gammaln(df / 2)
        constant -= rank / 2 * np.log(df * np.pi) + self._log_volume
        return constant - (df + rank) / 2 * np.log1p(self._squared_distance(x) / df)

    def _sample(self, n: int, rng: np.random.Generator) -> np.ndarray:
        if self.scipy_can_draw:
            return _rows(super()._sample(n, rng), n)
        scales = np.sqrt(rng.chisquare(self.dist.df, (n, 1)) / self.dist.df)
        return self.mean + self._normal_deviations(n, rng) / scales


def _symmetric(matrix: np.ndarray, name: str) -> np.ndarray:
    """The whole matrix. SciPy lets its lower triangle stand for it."""
    whole = np.tril(matrix) + np.tril(matrix, -1).T
    slack = 1e-6 * np.sqrt(np.outer(np.diag(matrix), np.diag(matrix)))
    if np.triu(matrix, 1).any() and np.any(np.abs(matrix - whole) > slack):
        raise ValueError(
            tr(
                "{name}: its matrix is not symmetric. Give the whole of it, or its lower triangle.",
                name=name,
            )
        )
    return whole


def _rows(x: np.ndarray, n: int) -> np.ndarray:
    """SciPy returns a single draw without its row."""
    return x if n > 1 else np.reshape(x, (1, -1) if np.size(x) > 1 else 1)


class Dirichlet(Distribution):
    """Shares that sum to 1. SciPy draws them in rows, but wants them in columns for the density."""

    redundant = 1

    def log_density(self, x: np.ndarray) -> np.ndarray:
        alpha = self.dist.alpha
        inside = (x >= 0).all(axis=1) & (np.abs(x.sum(axis=1) - 1) < 1e-9)
        constant = special.gammaln(alpha).sum() - special.gammaln(alpha.sum())
        return np.where(inside, np.log(np.maximum(x, 5e-324)) @ (alpha - 1) - constant, -np.inf)


class OnSphere(Distribution):
    """A direction. Its density is on the unit sphere, and so cannot be set against one in space."""

    redundant = 1
