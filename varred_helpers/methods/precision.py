"""Running any method until its interval is as narrow as wanted."""

import math
import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from ..diagnostics import quiet, report
from ..estimators.sums import pooled_run
from ..inputs import (
    MAX_NUMBERS,
    Seed,
    Start,
    explains_its_arguments,
    generator,
    real_number,
    whole_number,
)
from ..language import later, tr
from ..reliability.sums import Cap
from ..results import (
    Estimate,
    Estimates,
    OneOrSeveral,
    conclude,
    for_each_output,
    upper_probability,
)
from .adaptive import NotReached, cross_entropy
from .multilevel_monte_carlo import MultilevelEstimate, multilevel
from .quasi import sobol
from .rare_event_splitting import splitting
from .tails import quantile, ratio, tail_mean

# After one of these warnings a narrow interval means little, and more draws may mend that.
_TOO_FEW_DRAWS = {"no spread", "no spread left", "handful", "thin tail", "denominator", "poor fit"}
_LARGEST_BATCH = MAX_NUMBERS // 100
_MULTILEVEL = later(
    "multilevel takes a tolerance, not n, and runs until it is met. Call it by itself, with about "
    "half of half_width as the tolerance."
)

# One large run of these is better than small ones pooled: those keep their bias, their poor fit
# or their slow rate.
_WHOLE: tuple[Callable[..., Any], ...] = (
    sobol,
    cross_entropy,
    splitting,
    ratio,
    quantile,
    tail_mean,
)


@explains_its_arguments
def run_until(
    method: Callable[..., OneOrSeveral],
    *problem: Any,
    half_width: float,
    level: float = 0.95,
    start: int = 1024,
    max_n: int = 10**7,
    rng: Seed = None,
    **options: Any,
) -> OneOrSeveral:
    """Run `method(*problem, n, **options)` in batches until the half-width is small enough.

    The first batch has `start` evaluations. Each later one is sized by the 1/√n law, and at most
    quadruples the total. The batches are pooled, and the result's `n` is the number of evaluations
    that it took. If `max_n` comes first, you get the estimate so far and a ReliabilityWarning.

    `sobol`, `cross_entropy`, `splitting`, `ratio`, `quantile` and `tail_mean` are not pooled. Each
    is run afresh with a larger n, and the last run is returned, with the cost of them all. So is a
    run with several outputs, until each of them is precise enough, and one whose `control_mean` is
    an estimate, since every batch would share its error.

    A rule that stops on a small error favours runs whose error is underestimated. That matters
    little once the first batch measures the variance well, so raise `start` for skewed values.

    >>> import numpy as np
    >>> from scipy import stats
    >>> from varred_helpers import antithetic
    >>> estimate = run_until(antithetic, np.exp, stats.uniform(0, 2), half_width=0.01, rng=1)
    >>> estimate.half_width() <= 0.01
    True
    """
    if not callable(method) or not problem:
        raise TypeError(
            tr("Give the method and then its problem: run_until(vr.crude, h, dist, ...).")
        )
    inner = getattr(method, "func", method)  # looks through functools.partial
    if inner is multilevel:
        raise TypeError(tr(_MULTILEVEL))
    half_width = real_number(half_width, "half_width", above=0)
    if "n" in options:
        raise TypeError(tr("run_until chooses n itself. Set start or max_n instead."))
    upper_probability(level)  # refuse a bad level before any work is done
    start = whole_number(start, "start", minimum=2)
    max_n = whole_number(max_n, f"max_n, with start = {start:,},", minimum=start)
    streams = (Start.now(rng).stream,)
    rng = generator(rng)

    seconds = 0.0

    def run(size: int) -> OneOrSeveral:
        nonlocal seconds
        started = time.perf_counter()
        with quiet():
            estimate = method(*problem, size, rng=rng, **options)
        if isinstance(estimate, MultilevelEstimate):
            raise TypeError(tr(_MULTILEVEL))
        seconds += estimate.seconds or time.perf_counter() - started
        return estimate

    def excess(result: OneOrSeveral) -> float:
        """The largest half-width over the one wanted; infinite if an estimate cannot tell."""
        if any(finding.kind in _TOO_FEW_DRAWS for finding in result.warnings):
            return math.inf
        outputs = result if isinstance(result, Estimates) else [result]
        return max(each.half_width(level) for each in outputs) / half_width

    def finish(estimate: Estimate, n: int) -> Estimate:
        cap = Cap(max_n, estimate.half_width(level) / half_width)
        with quiet():
            capped = conclude(pooled_run([replace(estimate, warnings=())], details=cap)).warnings
        warnings = capped + estimate.warnings
        behind = streams + (estimate._streams[1:] if estimate._borrows else ())
        return replace(estimate, n=n, seconds=seconds, warnings=warnings, _streams=behind)

    first = None if inner in _WHOLE else run(start)
    if isinstance(first, Estimate) and not first._borrows:
        result = _pooled(run, excess, first, start, max_n)
        spent = result.n
    else:
        result, spent = _afresh(run, excess, first, start, max_n, doubling=inner is sobol)
    result = for_each_output(result, lambda estimate: finish(estimate, spent))
    report(result.warnings)
    return result


Runner = Callable[[int], OneOrSeveral]
Excess = Callable[[OneOrSeveral], float]


def _pooled(run: Runner, excess: Excess, first: Estimate, start: int, max_n: int) -> Estimate:
    batches = [first]
    while True:
        with quiet():
            pooled = conclude(pooled_run(batches))
        times = excess(pooled)
        growth = min(1.05 * min(times, 2) ** 2, 4)
        wanted = min(math.ceil((growth - 1) * pooled.n), _LARGEST_BATCH)
        size = min(max(wanted, start), max_n - pooled.n)
        if times <= 1 or size < start:
            return pooled
        batches.append(run(size))
        if set(batches[-1]._streams) & set(first._streams):
            raise ValueError(
                tr("method began two batches with one seed. It must use the rng that it is given.")
            )


def _afresh(
    run: Runner, excess: Excess, first: OneOrSeveral, size: int, max_n: int, doubling: bool
) -> tuple[OneOrSeveral, int]:
    """The last run, and the cost of them all. `first` is the first run, if that has been made."""
    spent = 0
    while True:
        try:
            result = first if first and not spent else run(size)
        except NotReached as error:
            spent += error.spent
            if spent + 4 * size > max_n:
                raise
            size *= 4
            continue
        spent += result.n
        times = min(excess(result), 1e9)
        if doubling:  # at best, the error of Sobol points falls as n^−1.5
            growth = 2.0 ** min(max(math.ceil(math.log2(max(times, 1)) / 1.5 - 0.5), 1), 3)
        else:
            growth = min(max(1.3 * times**2, 2), 16)
        larger = min(int(growth * size), max_n - spent)
        if times <= 1 or larger < (2 if doubling else 1.2) * size:
            return result, spent
        size = larger
