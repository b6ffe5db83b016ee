"""Checks on importance weights, and the search for parts of the target that a proposal misses.

The weights alone cannot settle that: they are as even when half the target is missed as when none
is. So each search finds points that were missed, with the target's mass at each, and asks for h.
"""

import math
import sys
from typing import NamedTuple

import numpy as np

from .. import formulas
from ..diagnostics import Finding
from ..formulas.weights import relative
from ..inputs import CheckedProblem
from ..inputs.base import Edge
from ..inputs.functions import attempt
from . import messages
from .controls import contradicts
from .extra_calls import log_target_at
from .run import Probe, Run, Verdict

HARMLESS = 0.3
"""A bias of so many standard errors takes one point off a 95% interval's coverage."""

_TRIED = 20  # points, in one search


class Missed(NamedTuple):
    """Points that the proposal does not reach, and the log of the target's mass at each."""

    x: np.ndarray
    log_masses: np.ndarray


def reserve(problem: CheckedProblem, log_weights: np.ndarray | None = None) -> int:
    """The evaluations, out of n, that go to checking h where a proposal plainly does not draw.

    That is plain from its support, or else from the `log_weights` of independent draws.
    """
    if problem.log_density is None or problem.self_normalize:
        return 0
    skips = _is_narrower(problem) or log_weights is not None and _fall_short(log_weights)
    return min(_TRIED, problem.n // 10) if skips else 0


def survey(problem: CheckedProblem) -> tuple[np.ndarray, np.ndarray | None]:
    """Independent draws from the source and their log weights, not from the caller's stream."""
    x = problem.source.draw(1000, np.random.default_rng(0))
    return x, problem.log_weights(x)


def underflow(run: Run) -> Finding | None:
    if run.log_weights is None or run.self_normalize or run.design == "ratio":
        return None
    if max(abs(run.result.value), run.result.std_error) >= sys.float_info.min:
        return None
    counting = run.log_weights[(run.values != 0) & (run.log_weights > -np.inf)]
    return messages.UNDERFLOW if len(counting) and counting.max() < -100 else None


def not_logarithms(run: Run) -> Finding | None:
    """Whether what should be logarithms look like weights or a density: from near 0 upwards."""
    problem = run.problem
    if run.log_weights is None or problem and problem.target:
        return None
    if problem is None:
        logs, finding = _at_most_200_000(run.log_weights), messages.PLAIN_WEIGHTS
    else:
        assert run.sample is not None
        logs, finding = log_target_at(problem, run.sample.x[:1000]), messages.PLAIN_DENSITY
    if not _rise_from_zero(logs):
        return None
    return None if run.self_normalize and _like_chi_squared(logs) else finding


def _rise_from_zero(logs: np.ndarray) -> bool:
    """Logarithms that lack a large constant are positive too, but crowd together far from 0."""
    if len(logs) < 20 or logs.min() < 0 or logs.min() == (top := logs.max()):
        return False
    if top < 1e-9 and np.median(logs) == 0:  # rounding, in the difference of equal densities
        return False
    spread_out = logs.min() <= top / 100 or np.quantile(logs, 0.25) <= top / 2
    return bool(spread_out or top < 0.1 or top == 1)


def _like_chi_squared(logs: np.ndarray) -> bool:
    """Less their constant, the log weights of a proposal with lighter tails rise from 0 too.

    Plain weights can have that shape, but then as a rule their mean, sum or largest is 1.
    """
    mean = formulas.mean(logs)
    normalised = (
        abs(mean.value - 1) < 4 * mean.std_error or np.isclose([logs.sum(), logs.max()], 1).any()
    )
    skewed = mean.skewness * math.sqrt(len(logs)) > 1 and np.median(logs) > mean.value / 3
    return bool(skewed and not normalised)


def weights_high(run: Run) -> Finding | None:
    if run.log_weights is None or run.self_normalize:
        return None
    log_weights = _independent_weights(run)
    # A few vast weights make the mean too noisy to tell. Capping them can only lower it.
    capped = np.minimum(_at_most_200_000(log_weights), math.log(10))
    high = _average_beyond_one(log_weights, +1) or _average_beyond_one(capped, +1)
    return messages.WEIGHTS_HIGH if high else None


def weights_low(run: Run) -> Verdict:
    """Whether the weights average less than 1, and that matters."""
    problem = run.problem
    if run.log_weights is None:
        return None
    if problem is None:
        return _arrays_fall_short(run)
    if problem.target is None:
        return None
    log_weights = _independent_weights(run)
    if run.self_normalize:
        return messages.WEIGHTS_LOW if _average_beyond_one(log_weights, -1) else None
    if narrower := _is_narrower(problem):
        finding = messages.SUPPORT_INTEGRAND
    elif _fall_short(log_weights):
        finding = messages.WEIGHTS_LOW
    else:
        return None
    missed = attempt(_far_heavier, problem, log_weights.max())
    return _if_it_matters(run, missed, finding, _TRIED // (1 + narrower))


def _arrays_fall_short(run: Run) -> Finding | None:
    """Of arrays, nothing is known but the weights and the values where the draws fell."""
    assert run.log_weights is not None
    if run.self_normalize:
        return None
    if run.design in ("quantile", "excesses"):
        return messages.WEIGHTS_LOW_OR_UNNORMALISED if _fall_short(run.log_weights) else None
    some = _at_most_200_000(run.log_weights)
    # The weights of a rare event fall short too, but then a few of them make up their sum.
    if not (_average_beyond_one(some, -1) and (_is_even(some) or relative(some).sum() > 50)):
        return None
    # A proposal that keeps to an event, or to a hundredth of the target, skips the rest on purpose.
    mean = math.exp(formulas.log_mean_weight(some).value)
    on_purpose = mean < 0.01 or np.all(run.values == 1)
    return None if on_purpose else messages.WEIGHTS_LOW_IN_ARRAYS.fill(mean=mean)


def beyond_support(run: Run) -> Verdict:
    if run.problem is None or run.log_weights is None:
        return None
    if not (_is_narrower(run.problem) or _may_have_gaps(run.problem)):
        return None
    finding = messages.SUPPORT_TARGET if run.self_normalize else messages.SUPPORT_INTEGRAND
    tried = _TRIED if run.self_normalize else _TRIED // 2
    return _if_it_matters(run, attempt(_mirrored, run.problem), finding, tried)


def light_tails(run: Run) -> Verdict:
    if run.problem is None or run.log_weights is None or not run.has_spread:
        return None
    return _if_it_matters(run, attempt(_twice_as_far, run), messages.LIGHT_TAILS, _TRIED)


def harmless_bias(run: Run) -> float:
    """The most that may be missing from the mean of the run's influence."""
    return HARMLESS * (run.result.std_error if run.influence_error is None else run.influence_error)


def _if_it_matters(run: Run, missed: Missed | None, finding: Finding, tried: int) -> Verdict:
    """The finding, if the integral of |influence| over the missed points is not harmless."""
    if missed is None or not len(missed.x):
        return None
    total, count = len(missed.x), min(tried, len(missed.x))
    chosen = np.argsort(missed.log_masses)[np.linspace(total - 1, 0, count).astype(int)]
    log_masses = missed.log_masses[chosen]
    centre = unknown = 0.0  # h need not be defined where the proposal does not go
    if run.self_normalize:  # but the weights' sum needs the whole target
        log_masses = log_masses - formulas.log_mean_weight(_independent_weights(run)).value
        centre, unknown = run.mean_influence, np.abs(run.result.residuals).sum()  # a usual size

    def judge(influence: np.ndarray) -> Verdict:
        sizes = np.abs(np.nan_to_num(influence - centre, nan=unknown))
        integral = total * formulas.weighted(sizes, log_masses).mean()
        return finding if integral > harmless_bias(run) else None

    return Probe(missed.x[chosen], judge)


def _mirrored(problem: CheckedProblem) -> Missed:
    """Mirrored in an end of the support, draws are an importance sample of what lies beyond it."""
    source = problem.source
    x = source.draw(500, np.random.default_rng(0))
    log_proposal = source.log_density(x)
    points, log_masses = [x[:0]], [log_proposal[:0]]
    for position, edges in enumerate(source.edges):
        for end, outwards in sorted(edges):
            mirrored = x.copy()
            column = mirrored.reshape(len(x), -1)[:, position]
            column[:] = 2 * end - column + outwards * source.discrete[position]
            log_mass = log_target_at(problem, mirrored) - log_proposal - math.log(len(x))
            missed = np.isfinite(log_mass)
            if _is_inner((end, outwards), source.supports[position]):
                missed &= source.log_density(mirrored) == -np.inf  # it may draw there after all
            points.append(mirrored[missed])
            log_masses.append(log_mass[missed])
    return Missed(np.concatenate(points), np.concatenate(log_masses))


def _far_heavier(problem: CheckedProblem, largest_log_weight: float) -> Missed:
    """Draws from the target that would weigh far more than any draw from the proposal did."""
    assert problem.target is not None
    size = 500
    x = problem.target.draw(size, np.random.default_rng(0))
    x = x[problem.target.log_density(x) - problem.source.log_density(x) > largest_log_weight + 1]
    return Missed(as_drawn(x, problem), np.full(len(x), -math.log(size)))


def _twice_as_far(run: Run) -> Missed:
    """Moved twice as far from their centre, the draws are a sample from a wider proposal.

    Keep those that would weigh far more than any draw that counted.
    """
    assert run.problem and run.sample and run.log_weights is not None
    source, counts = run.problem.source, run.counting_draws
    step = len(run.sample.x) // 1000 | 1
    some = run.sample.x[::step]
    chosen = some[counts[:: run.sample.step][::step]]
    far = 2 * chosen - np.sort(some, axis=0)[len(some) // 2]  # whole numbers stay whole
    log_target = log_target_at(run.problem, far)
    heavy = log_target - source.log_density(far) > run.heaviest + 1
    stretch = (source.dimension - source.redundant) * math.log(2)
    log_masses = log_target - source.log_density(chosen) + stretch - math.log(len(some))
    return Missed(far[heavy], log_masses[heavy])


def as_drawn(x: np.ndarray, problem: CheckedProblem) -> np.ndarray:
    """Points of the target, in the shape in which h gets the proposal's draws."""
    if problem.dimension > 1 or x.ndim > 2:
        return x
    return x.reshape(-1, 1) if problem.source.is_list else x.ravel()


def _independent_weights(run: Run) -> np.ndarray:
    """Strata may hold more than their share of the draws, so their weights need not average 1."""
    log_weights = run.log_weights
    if run.problem and run.design in ("pairs", "strata", "point sets"):
        _, log_weights = survey(run.problem)
    assert log_weights is not None
    return log_weights


def _is_narrower(problem: CheckedProblem) -> bool:
    """Whether the support of the proposal may end before that of the target."""
    if problem.target is None:
        return True
    drawn, wanted = np.array(problem.source.supports), np.array(problem.target.supports)
    return bool(np.any(drawn[:, 0] > wanted[:, 0]) or np.any(drawn[:, 1] < wanted[:, 1]))


def _may_have_gaps(problem: CheckedProblem) -> bool:
    variables = zip(problem.source.edges, problem.source.supports, strict=True)
    return any(_is_inner(edge, support) for edges, support in variables for edge in edges)


def _is_inner(edge: Edge, support: tuple[float, float]) -> bool:
    return edge not in [(support[0], -1), (support[1], 1)]


def _fall_short(log_weights: np.ndarray) -> bool:
    """Whether weights average less than 1 although they are even, unlike those of a rare event."""
    some = _at_most_200_000(log_weights)
    return _is_even(some) and _average_beyond_one(some, -1)


def _is_even(log_weights: np.ndarray) -> bool:
    return formulas.effective_sample_size(relative(log_weights)) > len(log_weights) / 4


def _average_beyond_one(log_weights: np.ndarray, side: int) -> bool:
    """Whether weights clearly average more than 1, for side +1, or less, for −1."""
    some = _at_most_200_000(log_weights)
    if some.max() == -np.inf:
        return side < 0
    mean = formulas.mean(relative(some))  # in units of the largest weight, so that none overflows
    one = math.exp(min(-some.max(), 700))
    return side * (mean.value - one) > 1e-3 * one and contradicts(mean, one)


def _at_most_200_000(log_weights: np.ndarray) -> np.ndarray:
    return log_weights[:: len(log_weights) // 100_000 | 1]
