"""The samples behind `vr.explore`, kept so that a slow function is never asked twice."""

import time
from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any

import numpy as np

from ..diagnostics import Finding, quiet
from ..estimators import importance
from ..inputs import Function, evaluate
from ..methods.source import Source
from .common import stream

PILOT = 1000
PATIENCE = 0.3  # seconds for one method's sample, at the top of the sample-size slider
RECHECK = 0.01  # seconds for evaluating some of the pilot's draws again


class FunctionChanged(Exception):
    """New values of a function would be mixed with those that it gave before."""


class Sample:
    """One method's draws, in an order that makes every shorter sample a prefix of a longer one.

    The first input goes round the strata in turn. Each column of the table holds that input's
    uniform, the value of h, and the control's value or the log weight if there is one.
    """

    def __init__(
        self,
        functions: dict[str, Function],
        source: Source,
        rng: np.random.Generator,
        strata: int = 1,
        mirrored: bool = False,
        before_drawing: Callable[[], None] = lambda: None,
    ) -> None:
        self._before_drawing = before_drawing
        self._functions, self._source, self._rng = functions, source, rng
        self._strata, self._mirrored = strata, mirrored
        self._table = np.empty((1 + len(functions) + source.weighted, 0))

    def first(self, n: int) -> np.ndarray:
        """The table's rows for the first n draws. Only draws not seen before are evaluated."""
        if n > (have := self._table.shape[1]):
            self._before_drawing()
            state = self._rng.bit_generator.state
            try:
                self._table = np.hstack([self._table, self._columns(have, n)])
            except BaseException:  # an error or an interrupt must not skip part of the stream
                self._rng.bit_generator.state = state
                raise
        return self._table[:, :n]

    def _columns(self, start: int, stop: int) -> np.ndarray:
        u = self._rng.random((stop - start, self._source.dimension))
        u[:, 0] = (np.arange(start, stop) % self._strata + u[:, 0]) / self._strata
        return self.at(u)

    def at(self, u: np.ndarray) -> np.ndarray:
        """The table for these uniforms, which is not kept."""
        points = self._source.invert(1 - u if self._mirrored else u)
        values = [points.values(f, name) for name, f in self._functions.items()]
        weights = [] if points.log_weights is None else [points.log_weights]
        return np.vstack([u[:, 0], *values, *weights])


class Witness:
    """Some of a pilot's draws, from its least value to its greatest, and what they gave at first.

    A function that reads a variable of the notebook's becomes another when that variable does.
    """

    def __init__(self, pilot: Sample, u: np.ndarray, count: int) -> None:
        table = pilot.first(len(u))
        ranks = np.linspace(0, len(u) - 1, min(count, len(u))).astype(int)
        chosen = np.sort(np.argsort(table[1])[ranks])
        self._again, self._first = partial(pilot.at, u[chosen]), table[:, chosen]
        self._steady = self._same()  # not so if the function draws numbers of its own

    def _same(self) -> bool:
        return np.allclose(self._again(), self._first, rtol=1e-9, atol=0, equal_nan=True)

    def saw_a_change(self) -> bool:
        return self._steady and not self._same()


class Samples:
    """A pilot that sets the axes and the sliders' ranges, and the latest samples of each kind."""

    def __init__(self, h: Function, dist: Any, control: Function | None, proposal: Any) -> None:
        self._source, self._h = Source(dist), {"h": h}
        self._proposal = None if proposal is None else Source(dist, proposal)
        self._both = self._h if control is None else self._h | {"control": control}
        self.dimension = self._source.dimension
        self.of = lru_cache(maxsize=12)(self._make)

        # Start small, and go on only while h is quick. The best of two timings rides out a hiccup.
        pilot = Sample(self._both, self._source, stream(0, 9))
        self.seconds_each = min(_timed(pilot, 10), _timed(pilot, 20)) / 10
        size = int(min(max(PATIENCE / self.seconds_each, 20), PILOT))
        if size >= 100:
            self.seconds_each = min(self.seconds_each, _timed(pilot, size) / (size - 20))
        self.pilot = pilot.first(size)
        count, self._checked = max(int(RECHECK / self.seconds_each), 5), False
        self._witnesses = [Witness(pilot, stream(0, 9).random((size, self.dimension)), count)]
        self.weighted_pilot = None
        if self._proposal:
            pilot = Sample(self._h, self._proposal, stream(0, 8))
            self.weighted_pilot = pilot.first(size)
            u = stream(0, 8).random((size, self._proposal.dimension))
            self._witnesses.append(Witness(pilot, u, count))

    def expect_changes(self) -> None:
        """Other cells may have run, so check the functions before they are next evaluated."""
        self._checked = False

    def _check(self) -> None:
        if not self._checked and any(each.saw_a_change() for each in self._witnesses):
            raise FunctionChanged(
                f"{' or '.join(self._both)} has changed since this explorer was made, perhaps "
                "through a variable that it reads. Run this cell again. In a loop, bind the "
                "variable: lambda x, K=K: ..."
            )
        self._checked = True

    def doubts_on_proposal(self, max_n: int) -> list[Finding]:
        """Whether it leaves out a part of the target that matters at the largest sample size."""
        if self._proposal is None or self.weighted_pilot is None:
            return []
        with quiet():
            pilot = importance(*self.weighted_pilot[1:])
        self._proposal.reserve(max_n)
        error = pilot.std_error * (pilot.n / max_n) ** 0.5
        return list(filter(None, self._proposal.doubts(partial(evaluate, self._h["h"]), error)))

    def _make(self, kind: str, seed: int, strata: int = 1) -> Sample:
        sample = partial(Sample, before_drawing=self._check)
        if kind == "importance" and self._proposal:
            return sample(self._h, self._proposal, stream(seed, 3))
        if kind == "crude":  # control variates share these draws
            return sample(self._both, self._source, stream(seed, 0))
        rng = stream(seed, 2 if kind == "stratified" else 1)
        return sample(self._h, self._source, rng, strata, mirrored=kind == "partners")


def _timed(sample: Sample, n: int) -> float:
    start = time.perf_counter()
    sample.first(n)
    return max(time.perf_counter() - start, 1e-9)
