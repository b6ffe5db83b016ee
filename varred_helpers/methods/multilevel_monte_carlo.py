"""Multilevel Monte Carlo: a cheap, biased estimate, plus corrections from ever finer levels."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

import numpy as np

from .. import formulas
from ..diagnostics import quiet
from ..estimators.means import independent_mean
from ..estimators.sums import pooled_run, sum_run
from ..inputs import (
    Seed,
    Start,
    explains_its_arguments,
    finite_array,
    generator,
    real_number,
    whole_number,
)
from ..language import grouped, tr
from ..reliability import sums, unreviewed
from ..results import Estimate, conclude

Sampler = Callable[[int, int, np.random.Generator], Any]

_BIAS_LIMIT = 1 / 3  # of the tolerance
_SMALLEST_BATCH, _LARGEST_BATCH = 10, 10_000
_BATCH_COST = 4 * 10**6  # a sampler may hold every step of a batch in memory at once


class Level(NamedTuple):
    """The mean and variance of a level's fine − coarse, the cost of one draw, and their number."""

    mean: float
    variance: float
    cost: float
    draws: int


@dataclass(frozen=True, repr=False, kw_only=True)
class MultilevelEstimate(Estimate):
    """An `Estimate` of the finest level's mean, which is not quite the answer.

    Attributes
    ----------
    bias : the estimated size of the gap between the two. `std_error` leaves it out, and each end
        of `interval` is moved outwards by it.
    levels : the `mean`, `variance`, `cost` and `draws` of each level, the coarsest first.
    n : the fine and coarse evaluations. They differ in cost, so compare methods by `cost`.
    """

    levels: tuple[Level, ...]

    @property
    def cost(self) -> float:
        """The work of the whole run, in evaluations on level 0."""
        return sum(level.cost * level.draws for level in self.levels)

    def _moved(self, scale: float, shift: float) -> Self:
        levels = tuple(
            Level(scale * mean + (0 if number else shift), scale**2 * variance, cost, draws)
            for number, (mean, variance, cost, draws) in enumerate(self.levels)
        )
        return replace(super()._moved(scale, shift), levels=levels)

    def __repr__(self) -> str:
        rows = [
            grouped(f"{number:5}{mean:#12.4g}{variance:#12.4g}{cost:15,.7g}{draws:13,}")
            for number, (mean, variance, cost, draws) in enumerate(self.levels)
        ]
        return "\n".join(
            [
                super().__repr__(),
                tr("level        mean    variance  cost per draw        draws"),
                *rows,
                tr("Total cost: {cost:,.0f}", cost=self.cost),
            ]
        )


@explains_its_arguments
def multilevel(
    sampler: Sampler,
    tolerance: float,
    *,
    refinement: float,
    order: float = 1,
    finest: int | None = None,
    finest_is_exact: bool = False,
    pilot: int = 200,
    max_cost: float = 10**8,
    rng: Seed = None,
) -> MultilevelEstimate:
    """Estimate the limit of ever finer simulations, to a root mean square error of `tolerance`.

    `sampler(level, n, rng)` returns two arrays `(fine, coarse)`: n independent results on that
    level, and the results on the level below **from the same random numbers**. On level 0,
    `coarse` is ignored and may be left out.

    An evaluation on level 0 costs 1, and each level costs `refinement` times the one below: 4 if
    it takes four times the steps. A draw pays for both its fine and its coarse half.

    Every level starts with `pilot` draws, and gets more in proportion to √(variance / cost).
    Starting from three, levels are added until the bias looks smaller than a third of the
    tolerance, unless `finest` fixes the last one. The bias is extrapolated from the last two
    corrections, **assuming** that it falls by `refinement**order` from each level to the next. If
    it falls more slowly, it is underestimated. The interval is widened by it. If level `finest` is
    the true model, set `finest_is_exact`: there is then no bias.

    If `max_cost` comes first, you get the estimate so far and a ReliabilityWarning. So you do if
    the coarse values of one level clearly differ in mean from the fine values of the level below.

    The draws that steer the run are also in its estimate. Where a correction is rarely other than
    0, that adds a bias of its own and the interval covers too seldom: raise `pilot`.

    The mean length of a cable y = a·x² with a random sag, measured in 2^level straight pieces:

    >>> def length(a, pieces):
    ...     rises = np.outer(a, np.diff(np.linspace(0, 1, pieces + 1) ** 2))
    ...     return np.hypot(1 / pieces, rises).sum(axis=1)
    >>> def cable(level, n, rng):
    ...     a = rng.uniform(0, 4, n)
    ...     return length(a, 2**level), length(a, 2 ** max(level - 1, 0))
    >>> multilevel(cable, 0.01, refinement=2, order=2, rng=1)
    2.3986 ± 0.0092 (standard error, n = 12,443)
    Estimated bias, which the standard error leaves out: 0.0023
    level        mean    variance  cost per draw        draws
        0       2.332      0.9379              1       11,243
        1     0.03918   0.0002365              3          200
        2     0.02085   7.448e-05              6          200
        3    0.007024   1.678e-05             12          200
    Total cost: 15,443
    """
    start = Start.now(rng)
    if not callable(sampler):
        raise TypeError(
            tr("sampler must be a function of (level, n, rng), not {sampler!r}.", sampler=sampler)
        )
    tolerance = real_number(tolerance, "tolerance", above=0)
    order = real_number(order, "order", above=0)
    refinement = real_number(refinement, "refinement", above=1)
    max_cost = real_number(max_cost, "max_cost", above=0)
    if not 1e-9 < order * math.log(refinement) < 700:
        raise ValueError(
            tr("order = {order} makes refinement**order too near 1, or too large.", order=order)
        )
    pilot = whole_number(pilot, "pilot", minimum=_SMALLEST_BATCH)
    first = 2 if finest is None else whole_number(finest, "finest")
    if finest_is_exact and finest is None:
        raise ValueError(tr("finest_is_exact needs finest, the level that is the true model."))
    # Each correction beyond the last is taken to be 1/fall of the one before.
    fall = math.inf if finest_is_exact else refinement**order
    rng = generator(rng)

    samples: list[_Draws] = []
    for level in range(first + 1):
        samples.append(_Draws(level, refinement))
        if pilot * sum(sample.cost for sample in samples) > max_cost:
            raise ValueError(
                tr(
                    "pilot = {pilot:,} draws on each of levels 0 to {first} would cost more than "
                    "max_cost = {max_cost:,.0f}. Raise max_cost, or lower pilot or finest.",
                    pilot=pilot,
                    first=first,
                    max_cost=max_cost,
                )
            )
    for sample in samples:
        sample.extend(sampler, pilot, rng)

    wanted_error = tolerance if finest_is_exact else tolerance * math.sqrt(1 - _BIAS_LIMIT**2)
    capped = False
    while not capped and not sums.first_mismatch([sample.estimates for sample in samples]):
        levels = [sample.summary() for sample in samples]
        extra = _shortfall(levels, wanted_error, refinement)
        # A level that has shown next to no spread may have missed it. So it doubles its draws, up
        # to the cost of 100 pilots on level 0, or if that is more, of all the other levels.
        total = sum(level.cost * level.draws for level in levels)
        for sample in samples:
            correction = sample.correction
            cost = sample.cost * correction.n
            if sums.is_blind(correction) and cost <= max(50 * pilot, (total - cost) / 2):
                extra[sample.level] = max(extra[sample.level], correction.n)
        room = max_cost - total
        if extra.any():
            price = extra @ [level.cost for level in levels]
            if capped := bool(price > room):
                extra *= room / price
            for sample, count in zip(samples, extra, strict=True):
                sample.extend(sampler, int(count), rng)
        elif finest is None and _bias(levels, fall) > _BIAS_LIMIT * tolerance:
            sample = _Draws(len(samples), refinement)
            if not (capped := pilot * sample.cost > room):
                sample.extend(sampler, pilot, rng)
                samples.append(sample)
        else:
            break
    return _total(samples, fall, tolerance, max_cost if capped else None, start)


class _Draws:
    """What is kept of one level's draws: an estimate from each batch, so memory stays small."""

    estimates: sums.LevelEstimates
    correction: Estimate  # of the mean of fine − coarse

    def __init__(self, level: int, refinement: float) -> None:
        self.level = level
        self.cost = refinement**level + refinement ** (level - 1) if level else 1.0
        self._batches: list[list[Estimate]] = []
        self._opening = np.zeros(0)

    def extend(self, sampler: Sampler, count: int, rng: np.random.Generator) -> None:
        if count < _SMALLEST_BATCH:
            return
        size = min(max(_BATCH_COST / self.cost, 2 * _SMALLEST_BATCH), _LARGEST_BATCH)
        batches = math.ceil(count / int(size))
        for batch in range(batches):
            fine, coarse = self._draw(sampler, (count + batch) // batches, rng)
            parts = [fine] if coarse is None else [fine, coarse, fine - coarse]
            self._batches.append(_estimates(independent_mean, parts))
        columns = list(zip(*self._batches, strict=True))
        pooled = _estimates(lambda column: conclude(pooled_run(column)), columns)
        self.estimates = (
            sums.LevelEstimates(*pooled) if self.level else sums.LevelEstimates(*pooled * 3)
        )
        self.correction = pooled[-1]

    def summary(self) -> Level:
        pooled = self.correction
        return Level(pooled.value, pooled.n * pooled.std_error**2, self.cost, pooled.n)

    def _draw(
        self, sampler: Sampler, n: int, rng: np.random.Generator
    ) -> tuple[np.ndarray, np.ndarray | None]:
        result = sampler(self.level, n, rng)
        if isinstance(result, np.ndarray) and result.shape[:1] == (2,):
            result = tuple(result)
        is_pair = isinstance(result, tuple | list) and len(result) == 2
        if result is None or self.level and not is_pair:
            raise TypeError(
                tr(
                    "sampler must return two arrays, (fine, coarse), on level {level}.",
                    level=self.level,
                )
            )
        name = f"values of sampler on level {self.level}"
        fine = finite_array(result[0] if is_pair else result, f"the fine {name}", length=n)
        opening = fine[:200].copy()
        if _repeats(opening, self._opening):
            raise ValueError(
                tr(
                    "sampler gave the same values twice, so its draws are not independent. It must "
                    "draw from the rng that it is given, and not seed one of its own."
                )
            )
        self._opening = opening
        return fine, finite_array(result[1], f"the coarse {name}", length=n) if self.level else None


def _repeats(first: np.ndarray, second: np.ndarray) -> bool:
    """Whether two batches begin alike, in values that could have come in a million other orders."""
    length = min(len(first), len(second))
    if not np.array_equal(first[:length], second[:length]):
        return False
    _, ties = np.unique(first[:length], return_counts=True)
    return math.factorial(length) // math.prod(map(math.factorial, ties)) > 10**6


def _estimates(estimate: Callable[[Any], Estimate], parts: Sequence[Any]) -> list[Estimate]:
    """One for each part. Only the warnings of the last, which is the correction, are ever read."""
    with unreviewed():
        others = [estimate(part) for part in parts[:-1]]
    with quiet():
        return [*others, estimate(parts[-1])]


def _shortfall(levels: Sequence[Level], wanted_error: float, refinement: float) -> np.ndarray:
    """The draws that each level lacks under Neyman's allocation with unequal costs."""
    _, variances, costs, draws = np.array(levels).T
    spreads = np.sqrt(variances)
    # Where fine and coarse seldom differ, a pilot can miss it: distrust a sudden fall in spread.
    for level in range(2, len(levels)):
        spreads[level] = max(spreads[level], spreads[level - 1] / refinement)
    lacking = formulas.level_draws(spreads, costs, wanted_error) - draws
    return np.where(lacking > 0, np.maximum(lacking, _SMALLEST_BATCH), 0)


def _bias(levels: Sequence[Level], fall: float, less_errors: float = 0) -> float:
    """The bias that is left, with each correction first shrunk by so many standard errors."""
    means, variances, _, draws = np.array(levels[1:]).T  # level 0 is not a correction
    return formulas.remaining_bias(np.abs(means) - less_errors * np.sqrt(variances / draws), fall)


def _total(
    samples: Sequence[_Draws], fall: float, tolerance: float, cap: float | None, start: Start
) -> MultilevelEstimate:
    """Add up the levels. They are independent, so their squared standard errors add too."""
    levels = tuple(sample.summary() for sample in samples)
    corrections = [sample.correction for sample in samples]
    bias = _bias(levels, fall)
    error = math.hypot(bias, *(each.std_error for each in corrections))
    details = sums.Levels(
        [sample.estimates for sample in samples],
        bias,
        bias_is_large=_bias(levels, fall, less_errors=2) > _BIAS_LIMIT * tolerance,
        cap=sums.Cap(cap, error / tolerance) if cap else None,
    )
    n = 2 * sum(level.draws for level in levels) - levels[0].draws
    ones = np.ones(len(levels))
    facts = {"n": n, "details": details, "start": start, "extras": {"bias": bias}}
    run = sum_run(corrections, ones, design="levels", **facts)
    return MultilevelEstimate(**vars(conclude(run)), levels=levels)
