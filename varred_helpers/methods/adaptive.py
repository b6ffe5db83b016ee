"""The cross-entropy method: importance sampling for a rare event that finds its own proposal."""

import math
from collections import deque
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from .. import formulas
from ..formulas.normal_mixtures import Normal, NormalMixture
from ..formulas.weights import relative
from ..inputs import (
    Function,
    Inputs,
    Seed,
    evaluate,
    explains_its_arguments,
    generator,
    read,
    real_number,
    take_sample,
    whole_number,
)
from ..inputs.fitted import FittedProposal
from ..inputs.functions import only_output
from ..inputs.normal_scores import NormalScores
from ..inputs.refusals import refuse_overflow
from ..language import tr
from ..reliability import Run
from ..results import Estimate, conclude

_MAX_STAGES = 100
_MAX_INPUTS = 1000
_POOLED = 6  # a fit uses the draws of so many stages
_AT_THRESHOLD = 4  # stages, if the budget allows: the first has too few hits for a good fit


class NotReached(RuntimeError):
    """The stages used up their half of n, `spent`, before they reached the threshold."""

    def __init__(self, message: str, spent: int = 0) -> None:
        super().__init__(message)
        self.spent = spent


class Stage(NamedTuple):
    """One step of the adaptation.

    level : the score that a draw had to reach to be among the elite.
    means : the weighted mean of each input among the elite.
    ess : the effective sample size of the elite, on which the fit rests.
    """

    level: float
    means: tuple[float, ...]
    ess: float


@dataclass(frozen=True, repr=False, kw_only=True)
class AdaptiveEstimate(Estimate):
    """An `Estimate` that also holds the `stages` taken and the `proposal` that they led to."""

    stages: tuple[Stage, ...]
    proposal: Any = field(compare=False)


@explains_its_arguments
def cross_entropy(
    score: Function,
    dist: Any,
    n: int,
    *,
    threshold: float,
    pilot: int | None = None,
    elite: float = 0.1,
    rng: Seed = None,
) -> AdaptiveEstimate:
    """Estimate P(score(X) ≥ threshold) by importance sampling, from a proposal found in stages.

    `dist` is as for `sobol`. `score` gets floats, and returns a number that grows on the way to the
    event, not True or False. For a lower tail, negate the score and the threshold.

    The inputs are made from standard normals, and the proposal is a mixture of normals for those.
    Each stage makes `pilot` draws (n/20 unless given, kept between 100 and 5,000), and fits the
    mixture to the `elite` fraction with the highest scores. The stages may take up half of n: if
    they have not reached the threshold by then, a RuntimeError says how far they got. The estimate
    comes from the rest of n, drawn afresh, so it is unbiased.

    >>> from scipy import stats
    >>> estimate = cross_entropy(np.abs, stats.norm(), 10_000, threshold=4.5, rng=1)
    >>> estimate
    (6.82 ± 0.12)e-06 (standard error, n = 10,000)
    >>> [round(stage.level, 1) for stage in estimate.stages]
    [1.7, 3.5, 4.5, 4.5, 4.5, 4.5]
    """
    problem = read({"score": score}, dist, n, rng, minimum=200)
    threshold = real_number(threshold, "threshold")
    pilot = _checked_pilot(problem.n, problem.dimension, pilot, elite)
    normals, rng = NormalScores(problem.source), generator(rng)

    def draw(size: int) -> tuple[np.ndarray, np.ndarray]:
        z = proposal.invert(rng.random((size, normals.dimension)))
        # Beyond this lies under a millionth of the answer, and score may not be defined there.
        return normals.to_inputs(z, reach=radius + 3), z

    proposal, radius = NormalMixture(np.ones(1), [Normal.round(normals.dimension)]), math.inf
    stages: list[Stage] = []
    tried: deque[NormalMixture] = deque(maxlen=_POOLED)
    recent: deque[tuple[np.ndarray, ...]] = deque(maxlen=_POOLED)
    while _goes_on(stages, threshold, pilot, problem.n):
        x, z = draw(pilot)
        tried.append(proposal)
        recent.append((x, z, evaluate(score, x.copy(), "score")))
        x, z, scores = map(np.concatenate, zip(*recent, strict=True))
        level = next_level(scores[-pilot:], threshold, elite)
        level = threshold if stages and stages[-1].level == threshold else level
        _require_a_way(stages, scores, level, threshold)

        # Taken together, the draws come from an even mixture of the proposals tried.
        seen, chosen = normals.points(x, z), scores >= level
        best = seen.take(chosen)
        weights = relative(-np.logaddexp.reduce([each.log_ratio(best) for each in tried]))
        weights = np.minimum(weights, weights.mean() * math.sqrt(len(weights)))  # no freak rules
        fitted = formulas.fit_mixture(best, weights, seen, scores, rng)

        radius = math.sqrt(np.average(np.sum(best.z**2, axis=1), weights=weights))
        proposal = formulas.defensive(fitted, [formulas.scout(fitted, z, scores)], radius, wide=0.3)
        means = np.atleast_1d(np.average(x[chosen], axis=0, weights=weights))
        stages.append(Stage(level, tuple(means.tolist()), formulas.effective_sample_size(weights)))

    # Importance sampling with the rest of the budget. There is less need to explore now.
    proposal = formulas.defensive(fitted, [], radius, wide=0.1)
    x, z = draw(problem.n - pilot * len(stages))
    blocks = (np.s_[start : start + 2**14] for start in range(0, len(x), 2**14))
    log_weights = -np.concatenate([proposal.log_ratio(normals.points(x[b], z[b])) for b in blocks])
    sample = take_sample(problem.functions, x, log_weights)
    hits = only_output(sample.results["score"], "score") >= threshold
    refuse_overflow(log_weights, hits)
    terms = formulas.weighted(hits, log_weights)

    found = FittedProposal(normals, proposal)
    run = Run(
        formulas.mean(terms),
        problem.n,
        "cross-entropy",
        values=hits,
        terms=terms,
        log_weights=log_weights,
        details=stages[-1].ess,
        problem=replace(problem, source=Inputs(found)),
        sample=sample,
        influence=lambda at: at.values("score") >= threshold,
    )
    return AdaptiveEstimate(**vars(conclude(run)), stages=tuple(stages), proposal=found)


def next_level(scores: np.ndarray, threshold: float, elite: float) -> float:
    """The score that the best `elite` fraction reach, or the threshold if that is lower.

    >>> next_level(np.arange(100), threshold=500, elite=0.1)
    90.0
    """
    count = round(elite * len(scores))
    level = np.partition(scores, -count)[-count]
    if np.count_nonzero(scores >= level) > 2 * count and level < scores.max():
        level = scores[scores > level].min()  # step off a plateau of ties
    return float(min(level, threshold))


def _checked_pilot(n: int, inputs: int, pilot: Any, elite: Any) -> int:
    """Check the options, and return the number of draws in a stage."""
    if inputs > _MAX_INPUTS:
        raise ValueError(
            tr(
                "dist has {inputs:,} inputs, and a proposal can be fitted to at most {most:,}. Use "
                "vr.splitting.",
                inputs=inputs,
                most=_MAX_INPUTS,
            )
        )
    if not 0 < real_number(elite, "elite") < 1:
        raise ValueError(
            tr(
                "elite must be a fraction between 0 and 1, such as 0.1, but is {elite}.",
                elite=elite,
            )
        )
    size = min(max(n // 20, 100), 5000) if pilot is None else whole_number(pilot, "pilot")
    if size > n // 2:
        raise ValueError(
            tr(
                "pilot = {size:,} comes out of n = {n:,}, and may be at most half of it.",
                size=size,
                n=n,
            )
        )
    if round(elite * size) < 5:
        raise ValueError(
            tr(
                "elite × pilot = {elite:g} × {size:,} leaves fewer than 5 draws to fit a proposal "
                "to. Raise either.",
                elite=elite,
                size=size,
            )
        )
    return size


def _require_a_way(stages: list[Stage], scores: np.ndarray, level: float, threshold: float) -> None:
    if level < threshold and len(stages) >= 2 and scores.min() == scores.max():
        raise RuntimeError(
            tr(
                "The event was not reached: score is {score:g} for every draw, so nothing points "
                "the way. Return a number that grows towards the event, not True or False.",
                score=scores[0],
            )
        )


def _goes_on(stages: list[Stage], threshold: float, pilot: int, n: int) -> bool:
    """Whether to take another stage. Raises if there is no room for one that is needed."""
    room = len(stages) < min(n // 2 // pilot, _MAX_STAGES)
    arrived = sum(stage.level == threshold for stage in stages)
    if arrived or room:
        return room and arrived < _AT_THRESHOLD
    levels = ", ".join(f"{stage.level:.4g}" for stage in stages[-4:])
    more = tr("raise n, or lower pilot,") if len(stages) < _MAX_STAGES else tr("lower elite")
    raise NotReached(
        tr(
            "The event was not reached in {stages} stage(s) of {pilot:,} draws: the last levels "
            "were {levels}, and the threshold is {threshold:g}. If they are still climbing, {more} "
            "to get further. If they have stalled, check that the event is possible. If it is, no "
            "mixture of a few normals may fit it, as when it can happen in very many ways: use "
            "vr.splitting.",
            stages=len(stages),
            pilot=pilot,
            levels=levels,
            threshold=threshold,
            more=more,
        ),
        spent=len(stages) * pilot,
    )
