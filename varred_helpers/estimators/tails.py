"""Answers that are not a mean: a ratio of two, a quantile, and the mean above a quantile."""

from collections.abc import Callable, Sequence

from numpy.typing import ArrayLike

from ..estimate import Estimate
from ..estimates import OneOrSeveral, conclude
from ..inputs import finite_array, probabilities, sample_array
from ..reliability import Run, review
from ..runs import quantile_run, ratio_run, tail_mean_run


def ratio(numerator: ArrayLike, denominator: ArrayLike) -> Estimate:
    """The mean of `numerator` over that of `denominator`. Each pair comes from one draw.

    Near the true ratio r, the estimate's error is the mean of the influence values
    (numerator − r·denominator) / E[denominator], so its standard error is theirs. The degrees of
    freedom count the draws that the denominator rests on.

    >>> ratio([2, 9, 4, 7, 3], [1, 3, 2, 3, 1])
    2.50 ± 0.22 (standard error, n = 5)
    """
    top = sample_array(numerator, "numerator")
    bottom = finite_array(denominator, "denominator", length=len(top))
    return review(ratio_run(top, bottom, n=len(top), in_order=True))


def quantile(
    values: ArrayLike,
    *,
    p: float | Sequence[float],
    log_weights: ArrayLike | None = None,
    self_normalize: bool = False,
) -> OneOrSeveral:
    """The smallest value with at least a probability p at or below it.

    A list for `p` gives `Estimates`. `log_weights` are as for `importance`, and are summed from the
    end nearer to p, where a good proposal puts its draws. If a density lacks its constant, set
    `self_normalize`.

    >>> import numpy as np
    >>> estimate = quantile(np.random.default_rng(1).normal(size=10_000), p=0.99)
    >>> estimate
    2.316 ± 0.047 (standard error, n = 10,000)
    >>> print("from {:.3f} to {:.3f}".format(*estimate.interval()))
    from 2.214 to 2.398
    """
    return _at_each_level(quantile_run, values, p, log_weights, self_normalize)


def tail_mean(
    values: ArrayLike,
    *,
    p: float | Sequence[float],
    log_weights: ArrayLike | None = None,
    self_normalize: bool = False,
) -> OneOrSeveral:
    """The mean of the top 1 − p of the probability: q + E[(value − q)⁺] / (1 − p).

    q is the p-quantile. An atom at q counts with just the part that lies in the top 1 − p. The
    arguments are as for `quantile`.

    >>> import numpy as np
    >>> round(tail_mean(np.random.default_rng(1).permutation(500) % 5, p=0.75).value, 6)
    3.8
    """
    return _at_each_level(tail_mean_run, values, p, log_weights, self_normalize)


def _at_each_level(
    make_run: Callable[..., Run],
    values: ArrayLike,
    p: float | Sequence[float],
    log_weights: ArrayLike | None,
    self_normalize: bool,
) -> OneOrSeveral:
    values = sample_array(values, "values")
    if log_weights is not None:
        log_weights = finite_array(log_weights, "log_weights", length=len(values), logarithms=True)
    elif self_normalize:
        raise ValueError("self_normalize is for log_weights, but there are none.")
    runs = {
        name: make_run(values, level, log_weights, self_normalize, n=len(values), in_order=True)
        for name, level in probabilities(p).items()
    }
    return conclude(runs)
