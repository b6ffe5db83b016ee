"""Evenly spread point sets, repeated independently so that their error can be measured."""

from typing import Any

import numpy as np
from scipy.stats import qmc

from .. import formulas
from ..inputs import (
    CheckedProblem,
    Control,
    ControlMean,
    Function,
    Seed,
    explains_its_arguments,
    generator,
    read,
    whole_number,
)
from ..language import tr
from ..reliability.run import Slices
from ..results import OneOrSeveral
from .combining import conclude_means, kept_for_review


@explains_its_arguments
def latin_hypercube(
    h: Function,
    dist: Any,
    n: int,
    *,
    replicates: int = 16,
    control: Control | None = None,
    control_mean: ControlMean | None = None,
    proposal: Any = None,
    rng: Seed = None,
) -> OneOrSeveral:
    """Estimate E[h(X)] from independent Latin hypercubes of n // replicates points each.

    A hypercube stratifies every input at once, which removes the part of h that is a sum of
    functions of one input. The error comes from the spread of the hypercubes' means, and so has
    replicates − 1 degrees of freedom. A control is fitted to those means, and uses up one of them.
    Other arguments as for `antithetic`.

    >>> from scipy import stats
    >>> latin_hypercube(lambda x: x.prod(axis=1), [stats.uniform(1, 1)] * 3, 1600, rng=1)
    3.3721 ± 0.0054 (standard error, n = 1,600)
    """
    problem = read(
        {"h": h}, dist, n, rng, proposal=proposal, control=control, control_mean=control_mean
    )
    n, replicates = _sizes(problem, replicates)
    sets = hypercubes(replicates, n // replicates, problem.dimension, generator(rng))
    return _mean_of_sets(problem, sets, reserved=problem.n - n)


@explains_its_arguments
def sobol(
    h: Function,
    dist: Any,
    n: int,
    *,
    replicates: int = 16,
    control: Control | None = None,
    control_mean: ControlMean | None = None,
    proposal: Any = None,
    rng: Seed = None,
) -> OneOrSeveral:
    """Estimate E[h(X)] from independently scrambled sets of Sobol points.

    A set is balanced only if its size is a power of two. So each gets the largest power of two
    up to n / replicates, and what is left of n pays for as many further sets as it can: n = 1000
    gives 31 sets of 32 points, and `Estimate.n` is 992. A power of two for n makes the most of it.

    The error comes from the spread of the sets' means. The first inputs are spread most evenly,
    so list the important ones first. Other arguments as for `latin_hypercube`.

    >>> from scipy import stats
    >>> sobol(np.exp, stats.uniform(0, 2), 1024, rng=1)
    3.1958 ± 0.0011 (standard error, n = 1,024)
    """
    problem = read(
        {"h": h}, dist, n, rng, proposal=proposal, control=control, control_mean=control_mean
    )
    if problem.dimension > qmc.Sobol.MAXDIM:
        raise ValueError(
            tr(
                "dist has {dimension:,} inputs, but Sobol points exist for at most {most:,}. Use "
                "latin_hypercube.",
                dimension=problem.dimension,
                most=qmc.Sobol.MAXDIM,
            )
        )
    n, replicates = _sizes(problem, replicates)
    size = 2 ** ((n // replicates).bit_length() - 1)  # the largest power of two that fits
    rng = generator(rng)
    sets = jitter(scrambles(n // size, size, problem.dimension, rng), rng)
    return _mean_of_sets(problem, sets, reserved=problem.n - n)


def _mean_of_sets(problem: CheckedProblem, sets: np.ndarray, reserved: int) -> OneOrSeveral:
    """The points of a set depend on each other, so the error comes from the sets' means."""
    count, size, dimension = sets.shape
    u = sets.reshape(-1, dimension)
    edges = dict.fromkeys(range(dimension), np.linspace(0, 1, size + 1))
    return conclude_means(
        lambda values: formulas.replicates(values.reshape(count, size)),
        problem,
        problem.evaluate_by_inversion(u),
        n=len(u) + reserved,
        design="point sets",
        slices=Slices(u, edges, 1 / len(u)),
    )


def hypercubes(count: int, size: int, dimension: int, rng: np.random.Generator) -> np.ndarray:
    """Independent Latin hypercubes, with shape (count, size, dimension)."""
    engine = qmc.LatinHypercube(dimension, rng=rng.integers(2**63))
    return np.array([engine.random(size) for _ in range(count)])


def scrambles(
    count: int, size: int, dimension: int, rng: np.random.Generator, bits: int = 30
) -> np.ndarray:
    """Independent scrambles of the first Sobol points, with shape (count, size, dimension).

    `jitter` keeps only log₂(size) of their binary digits, and fewer `bits` are quicker to scramble.
    """
    seeds = rng.integers(2**63, size=count)
    return np.array([qmc.Sobol(dimension, bits=bits, rng=seed).random(size) for seed in seeds])


def jitter(u: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Redraw each coordinate of a set of m Sobol points within its own slice of width 1/m.

    The balance and the variance stay as they were, and a bias goes: SciPy's points stop at 30
    binary digits, which leaves them 2⁻³¹ too low on average. Its scramble also puts most of the
    variance into rare bad sets, which a few replicates would miss. Redrawing cures that for the
    additive part of h, but not for the interactions.
    """
    size = u.shape[1]
    slices = np.floor(u * size)
    slices += rng.random(u.shape)
    slices /= size
    return slices


def _sizes(problem: CheckedProblem, replicates: Any) -> tuple[int, int]:
    n = problem.n - kept_for_review(problem)
    replicates = whole_number(replicates, "replicates, whose spread gives the error,", minimum=2)
    if n < 2 * replicates:
        raise ValueError(
            tr(
                "{replicates:,} replicates need n of at least {needed:,}, not {n:,}: two points "
                "each. Use fewer replicates or a larger n.",
                replicates=replicates,
                needed=2 * replicates,
                n=n,
            )
        )
    return n, replicates
