"""One face for all the distributions that a user may give, singly or as a list."""

import copyreg
from typing import Any

import numpy as np
from scipy import stats

from ..language import later, tr
from .base import TINY, Distribution, Edge
from .classic import Continuous, Discrete, Tabulated, VonMises, parameters
from .joint import Dirichlet, JointNormal, JointT, OnSphere
from .standard import short_cut

_JOINT: dict[type, type[Distribution]] = {
    type(stats.multivariate_normal()): JointNormal,
    type(stats.multivariate_t()): JointT,
    type(stats.dirichlet([1, 1])): Dirichlet,
    type(stats.vonmises_fisher([1, 0], 1)): OnSphere,
}
_FROM_DATA = later(
    "To draw from the values of a data set, use stats.rv_discrete(values=(points, counts / "
    "counts.sum())), where points, counts = np.unique(data, return_counts=True). To resample "
    "whole data sets, use vr.bootstrap."
)

# Left to SciPy, a copy of Normal(mu=5, sigma=2) is the standard normal, since it is begun with no
# arguments. `explore` works on copies, and so do the workers of `simulate`.
copyreg.pickle(stats.Normal, lambda normal: (object.__new__, (stats.Normal,), vars(normal)))


class Inputs:
    """The random inputs of a problem: one distribution, or a list of independent ones.

    Draws have shape (n,) for a single variable, and otherwise (n, dimension).

    >>> inputs = Inputs([stats.uniform(0, 2), stats.Normal()])
    >>> inputs.invert(np.array([[0.25, 0.5]]))
    array([[0.5, 0. ]])
    >>> inputs.draw(5, np.random.default_rng(1)).shape
    (5, 2)
    """

    def __init__(self, dist: Any, name: str = "dist") -> None:
        self.name = name
        given = list(dist) if isinstance(dist, list | tuple) else [dist]
        if not given:
            raise ValueError(
                tr("{name} is an empty list: it needs at least one distribution.", name=name)
            )
        distinct = {id(each): each for each in given}  # a list often repeats one many times
        made = {key: _recognise(each, name) for key, each in distinct.items()}
        self.distributions = [one for each in given for one in made[id(each)]]
        self.is_list = given[0] is not dist or len(self.distributions) > 1
        self.supports = [ends for one in self.distributions for ends in one.supports]
        self.discrete = [kind for one in self.distributions for kind in one.discrete_variables]
        self.redundant = sum(one.redundant for one in self.distributions)
        self.dimension = len(self.supports)

    @property
    def edges(self) -> list[set[Edge]]:
        return [edges for one in self.distributions for edges in one.edges]

    def draw(self, n: int, rng: np.random.Generator) -> np.ndarray:
        """Make n independent draws as SciPy's samplers would, one input after another."""
        return self.join([one.draw(n, rng) for one in self.distributions])

    def invert(self, u: np.ndarray) -> np.ndarray:
        """Turn uniforms of shape (n, dimension) into draws. Even 0 and 1 give finite ones."""
        u = np.clip(u, TINY, 1 - TINY).reshape(len(u), self.dimension)
        return self.join([one.invert(own) for one, own in self.columns(u)])

    def log_density(self, x: np.ndarray) -> np.ndarray:
        """The log of the joint density (or probability, for discrete inputs) at each draw."""
        pairs = self.columns(x.reshape(len(x), -1)) if x.ndim < 3 else [(self.distributions[0], x)]
        first, *rest = (np.reshape(one.log_density(each), len(x)) for one, each in pairs)
        return sum(rest, first)

    def require_same_space(self, other: "Inputs") -> None:
        """Two densities can be divided, or mixed, only if they describe the same variables."""
        if self.dimension != other.dimension:
            raise ValueError(
                tr(
                    "{name} has {dimension} input(s), but {other} {other_dimension}.",
                    name=self.name,
                    dimension=self.dimension,
                    other=other.name,
                    other_dimension=other.dimension,
                )
            )
        if self.discrete != other.discrete:
            raise TypeError(
                tr(
                    "{name} and {other} must be both discrete or both continuous.",
                    name=self.name,
                    other=other.name,
                )
            )
        if self.redundant != other.redundant:
            raise ValueError(
                tr(
                    "{name} and {other} must fill the same space, but in one of them some inputs "
                    "are fixed by the others. Give both the same singular covariance, or both a "
                    "Dirichlet.",
                    name=self.name,
                    other=other.name,
                )
            )

    def columns(self, table: np.ndarray) -> list[tuple[Distribution, np.ndarray]]:
        """Each distribution, with its own column or columns of a table."""
        pairs, start = [], 0
        for one in self.distributions:
            width = len(one.supports)
            pairs.append((one, table[:, start : start + width] if width > 1 else table[:, start]))
            start += width
        return pairs

    def join(self, blocks: list[np.ndarray]) -> np.ndarray:
        return np.vstack([each.T for each in blocks]).T if self.is_list else blocks[0]


def _recognise(dist: Any, name: str) -> list[Distribution]:
    """Check one distribution. Arrays as its parameters make it several independent ones."""
    if isinstance(dist, Distribution):  # a mixture
        return [dist]
    if standard := short_cut(dist):
        return [standard]
    if isinstance(dist, type):
        raise TypeError(
            tr("{name} is a class. Call it to get a distribution, as in stats.Normal().", name=name)
        )
    if isinstance(dist, stats.gaussian_kde):
        raise TypeError(
            tr(
                "{name} is a kernel density estimate, which draws a data point and adds normal "
                "noise. Give those as two inputs, [points, stats.norm(0, kde.covariance[0, 0] ** "
                "0.5)], and add them inside h. {advice}",
                name=name,
                advice=tr(_FROM_DATA),
            )
        )
    if not (hasattr(dist, "rvs") or hasattr(dist, "icdf")):
        raise TypeError(
            tr(
                "{name} must be a SciPy distribution, such as stats.norm(0, 1), or a list of them, "
                "not {kind}. {advice}",
                name=name,
                kind=type(dist).__name__,
                advice=tr(_FROM_DATA) if np.ndim(dist) or _is_number(dist) else "",
            )
        )
    if getattr(dist, "numargs", 0):
        raise TypeError(
            tr(
                "{name} lacks its parameters: write stats.{family}({shapes}).",
                name=name,
                family=dist.name,
                shapes=dist.shapes,
            )
        )
    if joint := _JOINT.get(type(dist)):
        return [joint(dist, name)]

    family = getattr(dist, "dist", dist)
    if not isinstance(family, stats.rv_continuous | stats.rv_discrete):
        return [Distribution(dist, name)]
    if shape := np.shape(dist.support()[0]):
        if len(shape) > 1:
            raise ValueError(
                tr(
                    "{name} has parameters of shape {shape}. Flatten them to one row.",
                    name=name,
                    shape=shape,
                )
            )
        given = parameters(dist)
        rows = zip(*(np.broadcast_to(each, shape).tolist() for each in given.values()), strict=True)
        singles = (family(**dict(zip(given, row, strict=True))) for row in rows)
        return [one for each in singles for one in _recognise(each, name)]
    if isinstance(family, stats.rv_discrete):
        return [(Tabulated if hasattr(family, "xk") else Discrete)(dist, name)]
    return [(VonMises if family.name == "vonmises" else Continuous)(dist, name)]


def _is_number(thing: Any) -> bool:
    return isinstance(thing, int | float | np.number)
