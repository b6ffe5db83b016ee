"""Stratified and post-stratified means, and sharing whole draws among strata."""

from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import formulas
from ..inputs import finite_array, require_same_order, sample_array, whole_number
from ..inputs.checks import is_estimate
from ..language import tr
from ..reliability import Run
from ..results import Estimate, conclude


def stratified(values: ArrayLike, labels: ArrayLike, weights: ArrayLike) -> Estimate:
    """The stratum means averaged with known weights: Σ ω·mean, with variance Σ ω²·s²/count.

    `labels[i]` is the stratum of `values[i]`, counted from 0, and `weights[j]` is the probability
    of stratum j. Every stratum needs two values. The degrees of freedom are Welch and
    Satterthwaite's.

    >>> stratified([1, 3, 10, 14], labels=[0, 0, 1, 1], weights=[0.9, 0.1])
    3.00 ± 0.92 (standard error, n = 4)
    """
    values, counts, weights = _sort_into_strata(values, labels, weights)
    if counts.min() < 2:
        raise ValueError(
            tr(
                "labels: stratum {stratum} holds {count} value(s), but each needs 2 to give a "
                "variance. Use fewer strata, post_stratified, or independent replicates.",
                stratum=counts.argmin(),
                count=counts.min(),
            )
        )
    return stratum_by_stratum(values, counts, weights)


def post_stratified(values: ArrayLike, labels: ArrayLike, weights: ArrayLike) -> Estimate:
    """Stratify a sample of independent draws after the event. Arguments as for `stratified`.

    If any stratum holds fewer than two values, neighbouring strata are merged into groups that
    each expect at least 2 of the draws; failing that 4, then 8, until every group holds two. So
    number the strata such that neighbours are alike. `counts` is then of the groups.

    The groups are chosen by weight because merging just where the draws happened to be few, say
    each sparse stratum with the next, would bias the estimate.

    >>> estimate = post_stratified([1, 3, 8, 10, 12], [0, 0, 1, 2, 2], weights=[0.5, 0.25, 0.25])
    >>> estimate.value, estimate.counts
    (6.0, (2, 3))
    """
    values, counts, weights = _sort_into_strata(values, labels, weights)
    return stratum_by_stratum(values, *formulas.merge_strata(counts, weights), (counts, weights))


def allocate(n: int, shares: ArrayLike, *, minimum: int = 2) -> np.ndarray:
    """Split n whole draws in proportion to `shares`, with at least `minimum` for each stratum.

    The shares are the weights ω for proportional allocation, ω·σ for Neyman's, and ω·σ/√cost for
    unequal costs. Draws left over by rounding down go to the largest remainders.

    >>> allocate(100, [0.001, 1, 2])
    array([ 2, 33, 65])
    """
    shares = finite_array(shares, "shares")
    if not shares.any() or shares.min() < 0:
        raise ValueError(tr("shares must not be negative, and at least one must be positive."))
    minimum = whole_number(minimum, "minimum", minimum=0)
    return formulas.allocate(whole_number(n, "n", minimum=minimum * len(shares)), shares, minimum)


def stratum_by_stratum(
    values: np.ndarray,
    counts: np.ndarray,
    weights: np.ndarray,
    by_chance: tuple[np.ndarray, np.ndarray] | None = None,
) -> Estimate:
    """The stratified estimate from values that are already sorted into their strata.

    `by_chance` holds counts that were left to chance and their stated weights, for the review.
    """
    result = formulas.stratified(values, counts, weights)
    extras = {"counts": tuple(counts.tolist())}
    return conclude(Run(result, len(values), "strata", values, details=by_chance, extras=extras))


def _sort_into_strata(
    values: ArrayLike, labels: ArrayLike, weights: ArrayLike
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Check the arguments, and return the values stratum by stratum, the counts and the weights."""
    require_same_order(values=values, labels=labels)
    _require_known_weights(weights)
    values = sample_array(values, "values")
    labels = finite_array(labels, "labels", length=len(values))
    weights = finite_array(weights, "weights")
    total, k = weights.sum(), len(weights)
    if abs(total - 1) > 1e-6:
        raise ValueError(
            tr("weights are probabilities and must sum to 1, but sum to {total:.7g}.", total=total)
        )
    if weights.min() <= 0:
        raise ValueError(tr("weights must all be positive. Leave out a stratum that cannot occur."))
    in_range = labels.min() >= 0 and labels.max() < k
    # NumPy sorts small integer types in linear time.
    if not in_range or ((whole := labels.astype(np.min_scalar_type(k))) != labels).any():
        raise ValueError(
            tr("labels must be whole numbers from 0 to {last}, one for each weight.", last=k - 1)
        )
    order = np.argsort(whole, kind="stable")
    return values[order], np.bincount(whole, minlength=k), weights / total


def _require_known_weights(weights: Any) -> None:
    if is_estimate(weights):
        raise TypeError(
            tr("weights must be exact, but hold an Estimate, whose error would be left out.")
        )
    order = list(weights.index) if hasattr(weights, "sort_index") else []
    if all(isinstance(label, Real) for label in order) and order != sorted(order):
        raise ValueError(
            tr(
                "weights are read by position, but their index lists the strata in another order. "
                "Pass weights.sort_index()."
            )
        )
