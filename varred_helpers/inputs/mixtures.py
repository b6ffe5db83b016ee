"""A mixture of distributions: one proposal for an event that can happen in separate ways."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import logsumexp

from ..formulas.normal_mixtures import choose_component
from ..language import tr
from .base import Distribution, Edge
from .checks import Seed, finite_array, generator, real_array, whole_number
from .distributions import Inputs


class OwnDistribution(Distribution):
    """A distribution that the library makes, with the methods that SciPy would give it."""

    def rvs(self, size: int = 1, random_state: Seed = None) -> np.ndarray:
        """Independent draws."""
        return self.draw(whole_number(size, "size"), generator(random_state))

    def logpdf(self, x: ArrayLike) -> np.ndarray:
        """The log of the density, or of the probability, with a row of x for each point."""
        x, d = real_array(x, "x"), len(self.supports)
        shape = x.shape if d == 1 else x.shape[:-1]
        return self.log_density(x.reshape(-1, d)).reshape(shape)[()]

    def pdf(self, x: ArrayLike) -> np.ndarray:
        """The density, or the probability."""
        return np.exp(self.logpdf(x))


class Mixture(OwnDistribution):
    """What `mixture` returns. It has `components`, `weights`, `rvs`, `pdf` and `logpdf`."""

    def __init__(self, components: Sequence[Any], weights: np.ndarray) -> None:
        self.components, self.weights = tuple(components), weights
        inputs = [Inputs(each, f"components[{j}]") for j, each in enumerate(components)]
        for other in inputs[1:]:
            inputs[0].require_same_space(other)
        self._inputs = [each for each, weight in zip(inputs, weights, strict=True) if weight]
        self._weights = weights[weights > 0]

        ends = np.array([each.supports for each in self._inputs])
        self.supports = list(zip(ends[..., 0].min(axis=0), ends[..., 1].max(axis=0), strict=True))
        self.dist, self.discrete = None, all(inputs[0].discrete)
        self.redundant = inputs[0].redundant

    def __repr__(self) -> str:
        weights = ", ".join(f"{weight:.3g}" for weight in self.weights)
        return f"<mixture of {len(self.weights)} components, with weights {weights}>"

    @property
    def discrete_variables(self) -> list[bool]:
        return self._inputs[0].discrete

    @property
    def edges(self) -> list[set[Edge]]:
        variables = zip(*(each.edges for each in self._inputs), strict=True)
        return [set().union(*of_components) for of_components in variables]

    def log_density(self, x: np.ndarray) -> np.ndarray:
        """Notebook 20. q(x) = Σ αⱼ·qⱼ(x), whichever component x came from."""
        logs = [each.log_density(x) for each in self._inputs]
        return np.asarray(logsumexp(np.log(self._weights)[:, None] + logs, axis=0))

    def draw(self, n: int, rng: np.random.Generator) -> np.ndarray:
        """Choose a component for each draw, and then draw from it."""
        chosen = rng.choice(len(self._weights), n, p=self._weights)
        used, counts = np.unique(chosen, return_counts=True)
        blocks = [self._inputs[j].draw(count, rng) for j, count in zip(used, counts, strict=True)]
        return self._in_place(blocks, chosen)

    def invert(self, u: np.ndarray) -> np.ndarray:
        """The first uniform chooses the component, and is then stretched to serve it too.

        So strata on the first input fix the number of draws from each component.
        """
        u = u.reshape(len(u), -1).copy()
        chosen, u[:, 0] = choose_component(self._weights, u[:, 0])
        blocks = [self._inputs[j].invert(u[chosen == j]) for j in np.unique(chosen)]
        return self._in_place(blocks, chosen)

    def _in_place(self, blocks: list[np.ndarray], chosen: np.ndarray) -> np.ndarray:
        """Put draws that were made component by component back in the order of `chosen`."""
        d = len(self.supports)
        grouped = np.concatenate([block.reshape((-1, d) if d > 1 else -1) for block in blocks])
        x = np.empty_like(grouped)
        x[np.argsort(chosen, kind="stable")] = grouped
        return x


def mixture(components: Sequence[Any], weights: ArrayLike | None = None) -> Mixture:
    """A proposal that draws from component j with probability `weights[j]`.

    Each component is written like `dist`: a SciPy distribution, or a list of them for independent
    inputs. The weights are equal unless given, and are divided by their sum. Make the target itself
    one component, with weight α, and no importance weight can exceed 1/α.

    >>> from scipy import stats
    >>> import varred_helpers as vr
    >>> both_tails = mixture([stats.norm(4), stats.norm(-4.2)])
    >>> vr.importance(lambda z: (z > 4) | (z < -4.2), stats.norm(), 1e4, proposal=both_tails, rng=1)
    (4.41 ± 0.10)e-05 (standard error, n = 10,000)
    """
    if not isinstance(components, list | tuple) or not components:
        raise TypeError(
            tr(
                "components must be a list of distributions, such as [stats.norm(4), "
                "stats.norm(-4)]."
            )
        )
    count = len(components)
    given = np.ones(count) if weights is None else finite_array(weights, "weights", length=count)
    if given.min() < 0 or not given.any():
        raise ValueError(tr("weights must not be negative, and at least one must be positive."))
    return Mixture(components, given / given.sum())
