"""Methods that leave the distribution of the draws as it is."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import formulas
from ..estimates import OneOrSeveral, conclude
from ..inputs import (
    Control,
    Function,
    Seed,
    explains_its_arguments,
    generator,
    one_per_control,
    read,
    whole_number,
)
from ..runs import difference_run
from .common import estimate, kept_for_review


@explains_its_arguments
def crude(h: Function, dist: Any, n: int, *, rng: Seed = None) -> OneOrSeveral:
    """Estimate E[h(X)] by the mean of h over n independent draws of X from `dist`.

    `dist` is a SciPy distribution, or a list of d independent ones. `h` gets all the draws at
    once, with shape (n,) or (n, d). If it returns a dict of arrays, or shape (n, k), the result is
    `Estimates`. `rng` is a seed or a NumPy Generator.

    >>> from scipy import stats
    >>> crude(np.exp, stats.uniform(0, 2), 1000, rng=1)
    3.219 ± 0.057 (standard error, n = 1,000)
    """
    problem = read({"h": h}, dist, n)
    sample = problem.evaluate(problem.source.draw(problem.n, generator(rng)))
    return estimate(formulas.mean, problem, sample, n=problem.n)


@explains_its_arguments
def antithetic(
    h: Function,
    dist: Any,
    n: int,
    *,
    control: Control | None = None,
    control_mean: ArrayLike | None = None,
    proposal: Any = None,
    rng: Seed = None,
) -> OneOrSeveral:
    """Estimate E[h(X)] from n // 2 pairs of draws, made by inverting U and 1 − U.

    This helps when h moves one way with each input, whatever the others are. `control` and
    `control_mean` are as for `control_variates`, with the coefficient fitted to the pair means, and
    `proposal` as for `importance`. Other arguments as for `crude`.

    >>> from scipy import stats
    >>> antithetic(np.exp, stats.uniform(0, 2), 1000, rng=1)
    3.188 ± 0.019 (standard error, n = 1,000)
    """
    problem = read(
        {"h": h}, dist, n, minimum=4, proposal=proposal, control=control, control_mean=control_mean
    )
    reserved = kept_for_review(problem)
    pairs = (problem.n - reserved) // 2

    u = generator(rng).random((pairs, problem.dimension))
    sample = problem.evaluate_by_inversion(np.vstack([u, 1 - u]))

    def formula(values: np.ndarray) -> formulas.Result:
        return formulas.antithetic(values[:pairs], values[pairs:])

    return estimate(formula, problem, sample, n=2 * pairs + reserved, design="pairs")


@explains_its_arguments
def control_variates(
    h: Function,
    dist: Any,
    n: int,
    *,
    control: Control,
    control_mean: ArrayLike,
    coefficient: ArrayLike | None = None,
    pilot: int = 0,
    rng: Seed = None,
) -> OneOrSeveral:
    """Estimate E[h(X)] by the mean of h(X) − coefficient·(control(X) − control_mean).

    For m controls, `control` is a list of functions, or returns shape (n, m). Unless `coefficient`
    is given, it is fitted: on the sample itself, which adds a bias of order 1/n, or on `pilot`
    separate draws taken out of n, which adds none. Other arguments as for `crude`.

    >>> from scipy import stats
    >>> U = stats.uniform(0, 2)
    >>> control_variates(np.exp, U, 1000, control=lambda u: u, control_mean=1, rng=1)
    3.202 ± 0.014 (standard error, n = 1,000)
    """
    problem = read({"h": h}, dist, n, control=control, control_mean=control_mean)
    pilot = _checked_pilot(pilot, problem.n, coefficient)
    rng = generator(rng)

    chosen: Any = coefficient
    if pilot:
        first = problem.evaluate(problem.source.draw(pilot, rng))
        known = one_per_control(control_mean, "control_mean", len(first.controls))
        chosen = {
            name: formulas.control_variates(output.values(), first.controls, known).coefficient
            for name, output in first.by_output().items()
        }

    # `estimate` hands the values and the controls to formulas.control_variates.
    sample = problem.evaluate(problem.source.draw(problem.n - pilot, rng))
    return estimate(formulas.mean, problem, sample, coefficient=chosen, n=problem.n)


@explains_its_arguments
def common_random_numbers(
    h1: Function, h2: Function, dist: Any, n: int, *, rng: Seed = None
) -> OneOrSeveral:
    """Estimate E[h1(X)] − E[h2(X)] by giving both functions the same n // 2 draws.

    `n` counts the evaluations of both. Other arguments as for `crude`.

    >>> from scipy import stats
    >>> common_random_numbers(lambda u: np.exp(1.01 * u), np.exp, stats.uniform(0, 2), 1000, rng=1)
    0.0410 ± 0.0018 (standard error, n = 1,000)
    """
    problem = read({"h1": h1, "h2": h2}, dist, n, minimum=4)
    draws = problem.n // 2
    sample = problem.evaluate(problem.source.draw(draws, generator(rng)))
    runs = {
        name: difference_run(
            output.values("h1"), output.values("h2"), n=2 * draws, problem=problem, sample=output
        )
        for name, output in sample.by_output().items()
    }
    return conclude(runs)


def _checked_pilot(pilot: Any, n: int, coefficient: ArrayLike | None) -> int:
    pilot = whole_number(pilot, "pilot", minimum=3 if pilot else 0)
    if pilot and coefficient is not None:
        raise ValueError("Give a coefficient, or a pilot to estimate it from, but not both.")
    if pilot > n - 2:
        raise ValueError(f"pilot = {pilot:,} comes out of n = {n:,}, and must leave 2 draws.")
    return pilot
