"""Whether the sample has seen what carries the variance: no spread, heavy tails and skew."""

import math

import numpy as np

from .. import formulas
from ..diagnostics import Finding
from ..formulas import Regression, Result
from ..formulas.weights import relative
from ..language import tr
from . import exactness, messages
from .messages import about
from .run import Run, Verdict

# A 95% interval loses about 25·g² points of coverage if its estimate has skewness g. A sample
# understates g badly if its terms are few, or have a long tail, and then the limit is lower.
SKEW_LIMIT, LOWER_SKEW_LIMIT = 0.35, 0.22


def remedy(run: Run) -> str:
    """How this run could reach its rare draws more often."""
    if run.design == "cross-entropy":
        return tr("use vr.splitting")
    if run.design == "splitting":
        return tr("use a score that rises steadily towards the event")
    is_mean = run.design in ("draws", "pairs", "strata", "point sets") and not run.self_normalize
    if is_mean and run.result.value > 0.5 and np.isin(run.values, (0, 1)).all():
        return tr("use importance sampling on the opposite event, and take its chance from 1")
    if run.log_weights is not None:
        return tr("move the proposal, or change its width")
    # Weights would turn a usual value other than 0 into noise.
    if is_mean and (usual := np.median(run.values)) and np.mean(run.values == usual) > 0.9:
        return tr(
            "use importance sampling on the values less {usual:g}, and add that back", usual=usual
        )
    if run.problem:
        return tr("use importance sampling")
    # An array may hold terms that the user has weighted already.
    return tr("use importance sampling, or a better proposal")


def no_spread(run: Run) -> Verdict:
    """Explain a standard error of zero, from the values before the method worked on them."""
    if run.has_spread:
        return None
    if run.design in ("cross-entropy", "splitting") and math.isclose(run.result.value, 1):
        return messages.EVERY_DRAW_HIT
    distinct, more = np.unique(run.given), about(100 * run.n)
    # Equal terms with weights below 1 are no sign of a missed event: the proposal may be ideal.
    small_weights = run.log_weights is not None and run.log_weights.max() < -1e-9
    ideal = small_weights and run.result.value and not run.self_normalize
    if ideal or len(distinct) > max(len(run.given) / 2, 1):
        if run.design == "point sets" and not isinstance(run.result, Regression):
            return None  # distinct values whose means agree to rounding are just very precise
        return exactness.unless_exact(run, messages.CANCELLED.fill(n=more))
    if len(distinct) > 1:
        return messages.NO_SPREAD_LEFT.fill(n=more)
    if distinct[0] in (0, 1) and run.design in ("draws", "pairs") and run.log_weights is None:
        # The largest p at which no hit in this many independent tries has a chance of 5%.
        bound = -math.expm1(math.log(0.05) / len(run.result.residuals))
        message = messages.ALL_ONES if distinct[0] else messages.ALL_ZEROS
        return message.fill(bound=bound, n=more, remedy=remedy(run))
    return messages.NO_SPREAD.fill(n=more, remedy=remedy(run))


def heavy_tail(run: Run) -> Finding | None:
    if _few_weights(run):
        return None  # then the weights are the cause, and `handful` says so
    if any(_looks_infinite(distances) for distances in _distances_if_few_dominate(run)):
        return messages.HEAVY_TAIL.fill(remedy=remedy(run))
    return None


def handful(run: Run) -> Finding | None:
    counts = [formulas.effective_sample_size(each) for each in _distances_if_few_dominate(run)]
    if _few_weights(run) or min(counts, default=math.inf) < 3.5:
        return messages.HANDFUL.fill(n=about(100 * run.n), remedy=remedy(run))
    return None


def _few_weights(run: Run) -> bool:
    """Whether self-normalised weights have an effective sample size below 5, or n/6 if less.

    However small the sample is, one draw may not carry nearly all of the weight.
    """
    if not run.self_normalize or run.log_weights is None:
        return False
    if run.result.df > 1:  # it follows the effective sample size, but stops at 1
        return run.result.df + 1 < min(5, run.n / 6)
    return run.n > 12 or formulas.effective_sample_size(relative(run.log_weights)) < 1.5


def skewed(run: Run) -> Finding | None:
    """Whether the estimate is too skewed for a symmetric interval."""
    g = skewness(run)
    if abs(g) <= LOWER_SKEW_LIMIT or abs(g) <= SKEW_LIMIT and not _understates_skew(run):
        return None
    growth = 100 * g**2  # brings g down to 0.1, since a sample tends to understate it
    if run.design in ("replicates", "point sets"):
        return messages.SKEWED_REPLICATES.fill(n=about(growth * len(run.result.residuals)))
    if run.design == "levels":
        return messages.SKEWED_LEVELS
    message = messages.SKEWED_FIT if run.design == "cross-entropy" else messages.SKEWED
    return message.fill(n=about(growth * run.n))


def skewness(run: Run) -> float:
    """The estimate's skewness, from whatever shows it best. It is 0 if it may well be chance."""
    if not run.has_spread:
        return 0.0
    if run.design in ("sum", "levels"):
        seen = any(each.kind == "skewed" for part in run.parts for each in part.warnings)
        return run.result.skewness if seen else 0.0
    if run.design == "batches":
        return _beyond_chance(run.pieces)
    if run.design == "point sets":
        return max(_beyond_chance(run.result, strict=True), _from_points(run), key=abs)
    return _beyond_chance(run.result)


def _understates_skew(run: Run) -> bool:
    if run.design in ("sum", "levels"):
        return True  # a part was found to be skewed, and its terms are no longer at hand
    view = run.pieces if run.design == "batches" else run.result
    if len(view.residuals) < 50:
        return True
    top, threshold = _tail(_distances(run.pooled if run.design == "strata" else view))
    # The k excesses of an exponential tail have an effective number of k/2.
    return len(top) >= 10 and formulas.effective_sample_size(top - threshold) < 0.37 * len(top)


def _beyond_chance(result: Result, strict: bool = False) -> float:
    """A small sample often looks skewed by chance.

    So its other side must also end sooner than in 98% of normal samples, or if `strict`, 99.8%.
    """
    if len(result.residuals) >= 200:
        return result.skewness
    r = result.scaled_residuals
    short_side = min(r.max(), -r.min()) * math.sqrt(len(r) - 1)
    usual = (0.78 if strict else 0.94) + 0.38 * math.log(len(r) / 10)
    return result.skewness if short_side < usual else 0.0


def _from_points(run: Run) -> float:
    """A few replicates say little about a tail. It shows in each set's point furthest out in it."""
    sets = run.adjusted.reshape(len(run.result.residuals), -1)
    short, long = sorted(
        (formulas.mean(sets.max(axis=1)), formulas.mean(sets.min(axis=1))),
        key=lambda extremes: extremes.std_error,
    )
    if long.std_error <= 3 * short.std_error:  # two tails that are alike leave no skew
        return 0.0
    if long.scaled_residuals @ run.result.scaled_residuals <= 0.65:  # other points make up for it
        return 0.0
    weight = run.slices.weight * len(sets) if run.slices else 1 / sets.shape[1]
    return min(weight * long.std_error / run.result.std_error, 1) ** 3 * long.skewness


def _distances_if_few_dominate(run: Run) -> list[np.ndarray]:
    """Sorted distances from the median, for each view of the sample in which one value is large.

    With a finite variance, the largest residual's share of it shrinks as the sample grows.
    """
    if not run.has_spread or run.design == "quantile" and run.log_weights is None:
        return []
    views = [run.result]
    if run.design == "batches":
        views = [run.pieces]
    elif run.design == "point sets":
        views.append(run.pooled)
    elif run.design == "strata" and _one_is_large(run.result):
        views = [run.pooled]  # unequal strata would look like a heavy tail
    return [_distances(view) for view in views if _one_is_large(view)]


def _distances(result: Result) -> np.ndarray:
    r = result.scaled_residuals
    return np.sort(np.abs(r - np.partition(r, len(r) // 2)[len(r) // 2]))


def _tail(distances: np.ndarray) -> tuple[np.ndarray, float]:
    """The largest of some sorted distances that stand above the rest, and the next one down."""
    k = min(int(2 * math.sqrt(len(distances))) + 5, int(np.count_nonzero(distances > 1e-9)) // 3)
    top, threshold = distances[len(distances) - k :], distances[-k - 1]
    return (top if distances[-1] > threshold else top[:0]), threshold


def _one_is_large(result: Result) -> bool:
    count = len(result.residuals)
    return count >= 30 and result.largest_residual > 0.3 + 2 / math.sqrt(count)


def _looks_infinite(distances: np.ndarray) -> bool:
    """The thresholds are strict for small samples, where any skewed values look heavy-tailed."""
    top, threshold = _tail(distances)
    if (k := len(top)) < 10:
        return False
    # Hill's estimate of 1/α for a tail like x^−α. The variance is infinite from 1/2 up.
    hill = np.log(top / threshold).mean()
    # Values crowded near 0 inflate it, so the tail must also be far from an exponential one.
    if hill <= 0.54 + 13 / k:
        return False
    return formulas.effective_sample_size(top - threshold) < k / (3.15 + 36 / k)
