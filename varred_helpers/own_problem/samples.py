"""The samples behind `vr.explore`, kept so that a slow function is never asked twice."""

import time
from functools import lru_cache
from typing import Any

import numpy as np

from .. import formulas
from ..diagnostics import Finding, quiet
from ..explorers.common import SIZES, stream
from ..inputs import CheckedProblem, Function, Sample, budget, read
from ..inputs.functions import only_output
from ..inputs.refusals import refuse_overflow, require_some_weight
from ..reliability import Run, mean_run, review

PILOT = 1000
PATIENCE = 0.3  # seconds for one method's sample, at the top of the sample-size slider
ENOUGH = 10  # unusual values, from which to judge the size of a rare event
ON_FUNCTIONS = ("integers", "other draws")
ON_PROPOSAL = ("support integrand", "weights low", "weights high", "second route")


class GrowingSample:
    """One method's draws, in an order that makes every shorter sample a prefix of a longer one.

    The first input goes round the strata in turn. Each column of the table holds that input's
    uniform, the value of h, and the control's value or the log weight if there is one.
    """

    def __init__(
        self,
        problem: CheckedProblem,
        rng: np.random.Generator,
        strata: int = 1,
        mirrored: bool = False,
    ) -> None:
        self._problem, self._rng = problem, rng
        self._strata, self._mirrored = strata, mirrored
        self._table = np.empty((1 + len(problem.functions) + (problem.log_density is not None), 0))

    def first(self, n: int) -> np.ndarray:
        """The table's rows for the first n draws. Only draws not seen before are evaluated."""
        if n > (have := self._table.shape[1]):
            state = self._rng.bit_generator.state
            try:
                self._table = np.hstack([self._table, self._columns(have, n)])
            except BaseException:  # an error or an interrupt must not skip part of the stream
                self._rng.bit_generator.state = state
                raise
        return self._table[:, :n]

    def _columns(self, start: int, stop: int) -> np.ndarray:
        u = self._rng.random((stop - start, self._problem.dimension))
        u[:, 0] = (np.arange(start, stop) % self._strata + u[:, 0]) / self._strata
        sample = self._problem.evaluate_by_inversion(1 - u if self._mirrored else u)
        values = [only_output(outputs, name) for name, outputs in sample.results.items()]
        weights = [] if sample.log_weights is None else [sample.log_weights]
        return np.vstack([u[:, 0], *values, *weights])


class Samples:
    """A pilot that sets the axes and the sliders' ranges, and the latest samples of each kind.

    The clock chooses `max_n` if it is None. Given `max_n`, the pilot is the same on any machine.
    """

    def __init__(
        self,
        h: Function,
        dist: Any,
        control: Function | None,
        proposal: Any,
        max_n: int | None,
        least_n: int,
    ) -> None:
        self._h = read({"h": h}, dist, PILOT)
        self._both = self._h if control is None else read({"h": h, "control": control}, dist, PILOT)
        self._proposal = (
            None if proposal is None else read({"h": h}, dist, PILOT, proposal=proposal)
        )
        self.of = lru_cache(maxsize=12)(self._make)

        pilot = GrowingSample(self._both, stream(0, 9))
        self.seconds_each = _seconds_each(pilot)
        most = min(PATIENCE / self.seconds_each, 5e6 / self._h.dimension)
        affordable = max(n for n in SIZES if n <= max(most, 40))
        self.max_n = budget(max_n or max(affordable, least_n), self._h.dimension)
        size = min(self.max_n, PILOT)
        self.pilot, self.weighted_pilot = pilot.first(size), None
        if self._proposal:
            self.weighted_pilot = GrowingSample(self._proposal, stream(0, 8)).first(size)
        else:  # the axes need a longer look at a rare event
            longest = min(self.max_n, affordable)
            while size < longest and len(unusual(pilot.first(size)[1])) < ENOUGH:
                size = min(10 * size, longest)
        self.seen = pilot.first(size)[1]

    def warnings_on_functions(self) -> list[Finding]:
        """Whether the values are not what they seem. That takes a sample from a single call."""
        problem, n = self._both, min(max(self.max_n // 4, 10), PILOT)
        sample = problem.evaluate(problem.source.draw(n, stream(0, 7)))
        return _found(mean_run(formulas.mean(sample.values()), problem, sample, n=n), ON_FUNCTIONS)

    def warnings_on_proposal(self) -> list[Finding]:
        """Whether it leaves out a part of the target that matters at the largest sample size."""
        problem = self._proposal
        if problem is None or self.weighted_pilot is None:
            return []
        _, values, log_weights = self.weighted_pilot
        x = problem.source.invert(stream(0, 8).random((len(values), problem.dimension)))
        sample = Sample(problem.functions, {"h": {None: values}}, log_weights, x)
        require_some_weight(log_weights)
        refuse_overflow(log_weights, values)
        terms = formulas.weighted(values, log_weights)
        result = formulas.mean(terms)
        error = result.std_error * (len(x) / self.max_n) ** 0.5
        run = mean_run(result, problem, sample, n=len(x), terms=terms, influence_error=error)
        return _found(run, ON_PROPOSAL)

    def _make(self, kind: str, seed: int, strata: int = 1) -> GrowingSample:
        if kind == "importance" and self._proposal:
            return GrowingSample(self._proposal, stream(seed, 3))
        if kind == "crude":  # control variates share these draws
            return GrowingSample(self._both, stream(seed, 0))
        rng = stream(seed, 2 if kind == "stratified" else 1)
        return GrowingSample(self._h, rng, strata, mirrored=kind == "partners")


def _found(run: Run, kinds: tuple[str, ...]) -> list[Finding]:
    with quiet():
        return [each for each in review({None: run})[None] if each.kind in kinds]


def unusual(values: np.ndarray) -> np.ndarray:
    """How far from the median each value is that differs from it."""
    distances = values - np.median(values)
    return distances[distances != 0]


def _seconds_each(pilot: GrowingSample) -> float:
    """Start small, and go on only while h is quick. The best of the timings rides out a hiccup."""
    each = min(_timed(pilot, 10), _timed(pilot, 20)) / 10
    size = int(min(PATIENCE / each, PILOT))
    return min(each, _timed(pilot, size) / (size - 20)) if size >= 100 else each


def _timed(sample: GrowingSample, n: int) -> float:
    start = time.perf_counter()
    sample.first(n)
    return max(time.perf_counter() - start, 1e-9)
