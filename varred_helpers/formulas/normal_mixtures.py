"""Mixtures of normal distributions, as proposals for standard normal inputs. Notebooks 13, 20."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import log_ndtr, ndtri


class Points(NamedTuple):
    """Draws z, a row each. In a `discrete` column, a whole interval of z gives the same input.

    Such an interval is a cell. `cells` has the two ends of each, `columns` its column, and `within`
    the number of each draw's cell in each discrete column.
    """

    z: np.ndarray
    discrete: np.ndarray
    cells: np.ndarray
    columns: np.ndarray
    within: np.ndarray

    def take(self, rows: np.ndarray | slice) -> "Points":
        return self._replace(z=self.z[rows], within=self.within[rows])


class Normal(NamedTuple):
    """Standard normal noise, stretched by `widths` along some `axes`, then scaled and moved."""

    mean: np.ndarray
    scale: np.ndarray  # of each input
    axes: np.ndarray  # orthonormal columns, which are 0 at the discrete inputs
    widths: np.ndarray

    @classmethod
    def round(cls, dimension: int, scale: float = 1) -> "Normal":
        """Centred on 0, and alike in every direction."""
        no_axes = np.zeros((dimension, 0))
        return cls(np.zeros(dimension), np.full(dimension, float(scale)), no_axes, np.zeros(0))

    def from_noise(self, noise: np.ndarray) -> np.ndarray:
        stretched = noise + (noise @ self.axes * (self.widths - 1)) @ self.axes.T
        return self.mean + self.scale * stretched

    def log_ratio(self, points: Points) -> np.ndarray:
        """The log of this density over the standard normal's. A cell counts by its probability."""
        z, discrete, cells, columns, within = points
        y, smooth = (z - self.mean) / self.scale, ~discrete
        ratio = (z * z - y * y) @ smooth / 2 - np.log(self.scale) @ smooth
        ratio -= (y @ self.axes) ** 2 @ (self.widths**-2 - 1) / 2 + np.log(self.widths).sum()
        if discrete.any():
            moved = (cells - self.mean[columns, None]) / self.scale[columns, None]
            ratio += (log_mass(moved) - log_mass(cells))[within].sum(axis=1)
        return ratio


class NormalMixture(NamedTuple):
    shares: np.ndarray  # which sum to 1
    components: Sequence[Normal]

    def invert(self, u: np.ndarray) -> np.ndarray:
        """Draws from uniforms, of which the first also chooses the component."""
        chosen, first = choose_component(self.shares, u[:, 0])
        z = ndtri(np.column_stack([first, u[:, 1:]]).clip(2.0**-53, 1 - 2.0**-53))
        for j, component in enumerate(self.components):
            z[chosen == j] = component.from_noise(z[chosen == j])
        return z

    def log_terms(self, points: Points) -> np.ndarray:
        """log(αⱼ·qⱼ/φ), in a row for each component j."""
        return np.log(self.shares)[:, None] + [each.log_ratio(points) for each in self.components]

    def log_ratio(self, points: Points) -> np.ndarray:
        """log(q/φ), which is minus the log weight."""
        return np.logaddexp.reduce(self.log_terms(points))


def choose_component(shares: np.ndarray, u: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The component that each uniform chooses, and that uniform stretched to serve again."""
    starts = np.cumsum(shares) - shares
    chosen = np.searchsorted(starts, u, side="right") - 1
    return chosen, (u - starts[chosen]) / shares[chosen]


def log_mass(cells: np.ndarray) -> np.ndarray:
    """log(Φ(high) − Φ(low)). A cell above 0 is mirrored, which keeps its digits."""
    mirrored = np.where(cells[:, :1] > 0, -cells[:, ::-1], cells)
    low, high = log_ndtr(mirrored).T
    return high + np.log(np.maximum(-np.expm1(low - high), 1e-300))
