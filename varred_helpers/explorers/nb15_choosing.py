"""Every method on one problem, ranked by variance and by variance × cost."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from .. import methods
from ..estimators.means import point_sets
from ..inputs import Function, Inputs
from ..language import cached, grouped, later, tr
from ..live import Choice, Mark, Panel, Scene, Slider, bars, line, points, vline
from ..methods import quasi
from ..problems import choosing
from ..problems.bridge import shortest_path
from ..results import Estimate, compare, format_figure
from .advice import named
from .common import at_sizes, estimates_line, explorer, remembered, stream

REPLICATES, BITS = 16, 10  # the largest Sobol set has 2**BITS points
BUDGETS = [REPLICATES * 2**k for k in range(4, BITS + 1)]
STRIKES = {"Asian call": 50, "far strike": 65}
TRACED = {"crude": "crude", "control": "second", "Sobol": "third"}

# The cost model, in nanoseconds for each input: at every evaluation, and once at the start.
PER_INPUT = {
    "crude": 10,
    later("pairs"): 10,
    "control": 15,
    later("cond."): 10,
    later("strata"): 20,
    later("weights"): 80,
    later("Latin"): 30,
    "Sobol": 30,
    later("mixed"): 30,
}
SET_UP = {"Sobol": 500_000, "mixed": 500_000}


class Contender(NamedTuple):
    """`run(n, seed)` gives an estimate that draws so many `inputs` for each evaluation."""

    run: Callable[[int, int], Estimate]
    inputs: int


@explorer(
    Slider("n", "Sample size", BUDGETS, 4096, play=True, only_listed=True),
    Slider("delay", "Extra µs in h", [0, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 50, 100], 0),
    Choice("problem", "Problem", ["bridge", *STRIKES], "bridge"),
    presets={
        "Quick h": {},
        "Slow h": {"delay": 100},
        "Small budget": {"n": 1024, "delay": 100},
        "Asian call": {"problem": "Asian call"},
        "Rare payoff": {"problem": "far strike", "n": 1024},
    },
)
def scoreboard(n: int, delay: float, problem: str, seed: int) -> Scene:
    """One run of each method, with its cost taken from a model and not from the clock.

    `delay` is the microseconds that the model adds to every evaluation of h.
    """
    latest = {name: _estimate(problem, name, seed, n) for name in PER_INPUT}
    ratios = compare(latest).variance_ratios
    crude_cost = cost(problem, "crude", n, delay)
    efficiencies = {
        name: ratio * crude_cost / cost(problem, name, n, delay) for name, ratio in ratios.items()
    }
    best = "weights" if problem == "far strike" else "mixed"
    exact = choosing.SHORTEST_MEAN if problem == "bridge" else None
    return Scene(
        [_ranking(ratios, efficiencies), _race(problem, best, n, delay, seed)],
        [
            estimates_line({name: latest[name] for name in ("crude", best)}, exact),
            _leaders(tr("Best variance ratios"), ratios),
            _leaders(tr("Best efficiencies"), efficiencies),
        ],
        _warnings(latest),
    )


def cost(problem: str, name: str, n: int, delay: float) -> float:
    """The modelled nanoseconds for each of n evaluations, with its share of the set-up."""
    in_h = (5 if problem == "bridge" else 60) + 1000 * delay
    return in_h + _contenders(problem)[name].inputs * (PER_INPUT[name] + SET_UP.get(name, 0) / n)


@remembered
def _estimate(problem: str, name: str, seed: int, n: int) -> Estimate:
    return _contenders(problem)[name].run(n, seed)


@cached(maxsize=3)
def _contenders(problem: str) -> dict[str, Contender]:
    h: Function
    control: Function
    conditioned: tuple[Function, list[Any]]
    mixed: tuple[Function, list[Any]]
    if problem == "bridge":
        h, dist, proposal = shortest_path, choosing.LINKS, choosing.LONGER_LINKS
        control, known = choosing.outer, choosing.OUTER_MEAN
        conditioned = mixed = choosing.shortest_given_last_three, dist[2:]
    else:
        call = choosing.AsianCall(STRIKES[problem])
        h, dist, proposal = call.payoff, choosing.SHOCKS, call.proposal
        control, known = call.geometric, call.geometric_price
        conditioned, mixed = (call.given_later_weeks, dist[1:]), (call.controlled, dist)

    def stratified(h: Function, dist: Any, n: int, rng: np.random.Generator) -> Estimate:
        side = min(int((n / 2) ** (1 / 5) + 1e-9), 4)  # every cell needs two draws
        strata = dict.fromkeys(range(5), side) if problem == "bridge" else {0: 32}
        return methods.stratified(h, dist, n, strata=strata, rng=rng)

    def contender(
        number: int, method: Callable[..., Estimate], h: Function, dist: Any
    ) -> Contender:
        return Contender(lambda n, seed: method(h, dist, n, rng=stream(seed, number)), len(dist))

    fitted = partial(methods.control_variates, control=control, control_mean=known)
    return {
        "crude": contender(0, methods.crude, h, dist),
        "pairs": contender(1, methods.antithetic, h, dist),
        "control": contender(2, fitted, h, dist),
        "cond.": contender(3, methods.crude, *conditioned),
        "strata": contender(4, stratified, h, dist),
        "weights": contender(5, partial(methods.importance, proposal=proposal), h, dist),
        "Latin": contender(6, quasi.latin_hypercube, h, dist),
        "Sobol": _sobol(h, dist),
        "mixed": _sobol(*mixed),
    }


def _sobol(h: Function, dist: Any) -> Contender:
    """`vr.sobol`, without the wait for new scrambles each time that n moves."""
    inputs = Inputs(dist)

    def run(n: int, seed: int) -> Estimate:
        sets = _scrambles(seed)[:, : n // REPLICATES, : inputs.dimension]
        u = quasi.jitter(sets, stream(seed, n)).reshape(n, -1)
        return point_sets(h(inputs.invert(u)).reshape(REPLICATES, -1))

    return Contender(run, inputs.dimension)


@cached(maxsize=2)
def _scrambles(seed: int) -> np.ndarray:
    """A set with fewer points, or fewer inputs, is the start of one of these."""
    return quasi.scrambles(REPLICATES, 2**BITS, len(choosing.SHOCKS), stream(seed, 7), BITS)


def _warnings(estimates: dict[str, Estimate]) -> list[str]:
    """The first warning, under the names of all the runs that have one."""
    warned = [name for name, estimate in estimates.items() if estimate.warnings]
    if len(warned) < 2:
        return named(estimates)
    first, *others = map(tr, warned)
    return named(
        {tr("{first}; {others} too", first=first, others=", ".join(others)): estimates[warned[0]]}
    )


def _leaders(title: str, figures: dict[str, float]) -> str:
    known = [name for name, figure in figures.items() if math.isfinite(figure)]
    if not known:
        return tr("{title}: unknown, since the crude run saw no spread.", title=title)
    best = sorted(known, key=lambda name: -figures[name])[:4]
    listed = ", ".join(f"{tr(name)} {format_figure(figures[name])}" for name in best)
    return f"{title}: {listed}."


def _ranking(ratios: dict[str, float], efficiencies: dict[str, float]) -> Panel:
    rows = -np.arange(len(ratios))
    ends = np.nan_to_num(list(ratios.values()), nan=1)
    return Panel(
        tr("Gain over crude Monte Carlo"),
        [
            bars(1, ends, rows + 0.35, "guide", tr("variance ratio"), bottom=rows - 0.35),
            vline(1, "exact"),
            points(list(efficiencies.values()), rows, "exact", tr("efficiency"), size=8),
        ],
        xlabel=tr("times better than crude"),
        ylabel="",
        xlim=(0.003, 5e5),
        ylim=(0.4 - len(rows), 0.6),
        xlog=True,
        xticks=((0.01, "0.01"), (1, "1"), (100, "100"), (10_000, grouped("10,000"))),
        yticks=tuple(zip(rows.tolist(), map(tr, ratios), strict=True)),
    )


def _race(problem: str, best: str, n: int, delay: float, seed: int) -> Panel:
    budgets = [budget for budget in BUDGETS if budget <= n]
    marks: list[Mark] = []
    for name, role in (TRACED | {best: "method"}).items():
        times = [budget * cost(problem, name, budget, delay) / 1e6 for budget in budgets]
        runs = at_sizes(partial(_estimate, problem, name, seed), budgets)
        errors = [run.std_error or np.nan for run in runs]
        marks += [line(times, errors, role, tr(name)), points(times[-1], errors[-1], role, size=8)]
    return Panel(
        tr("Lower and further left is better"),
        marks,
        xlabel=tr("modelled time, ms"),
        ylabel=tr("standard error"),
        xlim=(0.008, 3000),
        ylim=(1e-5, 0.4),
        xlog=True,
        ylog=True,
        xticks=((0.01, "0.01"), (1, "1"), (100, "100")),
    )
