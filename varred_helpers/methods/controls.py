"""Control variates: subtract the known error of something alike. Notebook 4."""

import math
from typing import Any

from numpy.typing import ArrayLike

from .. import formulas
from ..inputs import (
    Control,
    ControlMean,
    Function,
    Seed,
    coefficients,
    control_means,
    explains_its_arguments,
    generator,
    read,
    whole_number,
)
from ..language import tr
from ..reliability import mean_run
from ..results import OneOrSeveral, conclude_each


@explains_its_arguments
def control_variates(
    h: Function,
    dist: Any,
    n: int,
    *,
    control: Control,
    control_mean: ControlMean,
    coefficient: ArrayLike | None = None,
    pilot: int = 0,
    rng: Seed = None,
) -> OneOrSeveral:
    """Estimate E[h(X)] by the mean of h(X) − coefficient·(control(X) − control_mean).

    For m controls, `control` is a list of functions, or returns shape (n, m). Unless `coefficient`
    is given, it is fitted: on the sample itself, which adds a bias of order 1/n, or on `pilot`
    separate draws taken out of n, which adds none. Other arguments as for `crude`.

    `control_mean` may be an `Estimate` from other draws, or `Estimates` for several controls. Its
    error is then added, and a fitted coefficient is shrunk to allow for it (notebook 23).

    >>> import numpy as np
    >>> from scipy import stats
    >>> U = stats.uniform(0, 2)
    >>> control_variates(np.exp, U, 1000, control=lambda u: u, control_mean=1, rng=1)
    3.202 ± 0.014 (standard error, n = 1,000)
    """
    if control is None:
        raise TypeError(tr("Give a control and its control_mean. Without them, use crude."))
    problem = read({"h": h}, dist, n, rng, control=control, control_mean=control_mean)
    pilot = _checked_pilot(pilot, problem.n, coefficient)
    rng = generator(rng)

    trial = problem.evaluate(problem.source.draw(pilot, rng)) if pilot else None
    sample = problem.evaluate(problem.source.draw(problem.n - pilot, rng))
    c = sample.controls
    known, given = (
        control_means(control_mean, c, sample.control_names),
        coefficients(coefficient, c, sample.control_names),
    )

    runs = {}
    for name, output in sample.by_output().items():
        a = given
        if trial:
            trial_y = trial.by_output()[name].values()
            # An estimated mean's error counts beside that of the main sample, not the pilot's.
            scaled = known._replace(errors=known.errors * math.sqrt(problem.n / pilot - 1))
            a = formulas.control_variates(trial_y, trial.controls, scaled).coefficient
        # The mean of y − a·(c − known). If a is None, least squares fits it to this sample.
        result = formulas.control_variates(output.values(), c, known, a)
        runs[name] = mean_run(result, problem, output)
    return conclude_each(runs)


def _checked_pilot(pilot: Any, n: int, coefficient: ArrayLike | None) -> int:
    pilot = whole_number(pilot, "pilot", minimum=3 if pilot else 0)
    if pilot and coefficient is not None:
        raise ValueError(tr("Give a coefficient, or a pilot to estimate it from, but not both."))
    if pilot > n - 2:
        raise ValueError(
            tr(
                "pilot = {pilot:,} comes out of n = {n:,}, and must leave 2 draws.",
                pilot=pilot,
                n=n,
            )
        )
    return pilot
