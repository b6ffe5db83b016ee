"""Three point sets: how evenly they fill the cube, and how fast their errors fall."""

import math
from functools import partial

import numpy as np

from .. import estimators
from ..estimators.means import point_sets
from ..language import cached, later, tr
from ..live import Choice, Handle, Mark, Panel, Scene, Slider, bars, line, note, segments
from ..live import points as markers
from ..live.controls import written
from ..methods.quasi import hypercubes, jitter, scrambles
from ..problems.smoothness import SHAPES, moments, of_total
from ..results import Estimate, format_figure
from .advice import OTHER, higher
from .common import at_sizes, estimates_line, explorer, remembered, stream

ROLES = {"crude": "crude", "hypercube": "second", "Sobol": "method"}
REPLICATES, BITS = 16, 10  # the largest set has 2**BITS points
BUDGETS = [REPLICATES * 2**k for k in range(2, BITS + 1)]
MOST_INPUTS = 16


@explorer(
    Slider("n", "Sample size", BUDGETS, 1024, play=True, only_listed=True),
    Slider("dimension", "Inputs", range(2, MOST_INPUTS + 1), 2),
    Choice("points", "Points shown", list(ROLES), "Sobol"),
    Choice("shape", "Function", SHAPES, "smooth"),
    presets={
        "Smooth": {"n": 4096},
        "Additive": {"n": 4096, "dimension": 16, "shape": "additive", "points": "hypercube"},
        "Jump": {"n": 4096, "shape": "jump"},
        "Many inputs": {"n": 4096, "dimension": 16},
        "No gain": {"n": 4096, "dimension": 16, "shape": "wave"},
    },
    advice={
        "skewed replicates": [later("More sets would help, but here there are always 16.")],
        OTHER: [higher("n")],
    },
)
def quasi_monte_carlo(n: int, dimension: int, points: str, shape: str, seed: int) -> Scene:
    """Independent points, Latin hypercubes and Sobol points, each in 16 sets of n/16.

    The function depends on the total of `dimension` uniform inputs, and `shape` says how.
    """
    budgets = [budget for budget in BUDGETS if budget <= n]
    traces = {
        name: at_sizes(partial(_estimate, name, dimension, shape, seed), budgets) for name in ROLES
    }
    exact = moments(shape, dimension)
    ratios = {
        name: format_figure(exact.variance / n / trace[-1].std_error ** 2)
        for name, trace in traces.items()
        if trace[-1].std_error
    }
    if shape == "additive":
        theory = tr("{ratio} in theory", ratio=format_figure((n / REPLICATES) ** 2))
    else:
        theory = tr(
            "{ratio} in theory for large sets", ratio=format_figure(1 / (1 - exact.additive))
        )
    hypercube, sobol = (ratios.get(name, tr("unknown")) for name in ("hypercube", "Sobol"))
    return Scene(
        [
            _one_set(_sets(points, n // REPLICATES, seed)[0, :, dimension - 2 : dimension], points),
            _errors(traces, math.sqrt(exact.variance)),
        ],
        [
            estimates_line({points: traces[points][-1]}, exact.mean),
            tr(
                "Rough variance ratio: hypercube {hypercube} ({theory}), Sobol {sobol}.",
                hypercube=hypercube,
                theory=theory,
                sobol=sobol,
            ),
            _slopes(traces),
        ],
        traces[points][-1].warnings,
    )


@cached(maxsize=1)
def _scrambles(seed: int) -> np.ndarray:
    """Every smaller Sobol set is the start of one of these."""
    return scrambles(REPLICATES, 2**BITS, MOST_INPUTS, stream(seed, 0), BITS)


@cached(maxsize=1)
def _kept(seed: int) -> dict[tuple[str, int], np.ndarray]:
    """The sets made so far from this seed: 12 MB at most."""
    return {}


def _sets(name: str, size: int, seed: int) -> np.ndarray:
    """Sets with all the inputs, so that adding an input leaves the others as they were."""
    kept = _kept(seed)
    if (name, size) not in kept:
        rng = stream(seed, size + list(ROLES).index(name))
        if name == "Sobol":
            kept[name, size] = jitter(_scrambles(seed)[:, :size], rng)
        elif name == "hypercube":
            kept[name, size] = hypercubes(REPLICATES, size, MOST_INPUTS, rng)
        else:
            kept[name, size] = rng.random((REPLICATES, size, MOST_INPUTS))
    return kept[name, size]


@remembered
def _estimate(name: str, dimension: int, shape: str, seed: int, n: int) -> Estimate:
    u = _sets(name, n // REPLICATES, seed)
    values = of_total(shape, u[:, :, :dimension] @ np.ones(dimension), dimension)
    return estimators.mean(values.ravel()) if name == "crude" else point_sets(values)


def _one_set(u: np.ndarray, name: str) -> Panel:
    """As many boxes as points, the empty ones shaded, and each input's values along its axis."""
    size, role = len(u), ROLES[name]
    rows = 2 ** int(math.log2(size) / 2)
    columns = size // rows
    filled = np.zeros((columns, rows), bool)
    filled[(u[:, 0] * columns).astype(int), (u[:, 1] * rows).astype(int)] = True
    i, j = np.nonzero(~filled)
    x, y = np.linspace(0, 1, columns + 1), np.linspace(0, 1, rows + 1)
    thin = min(0.7, 40 / size)
    return Panel(
        tr("One of the 16 sets, in its last two inputs"),
        [
            bars(x[i], x[i + 1], y[j + 1], "guide", bottom=y[j], alpha=0.3),
            segments(x, 0, x, 1, "guide", alpha=0.6),
            segments(0, y, 1, y, "guide", alpha=0.6),
            segments(u[:, 0], -0.06, u[:, 0], -0.015, role, width=thin),
            segments(-0.045, u[:, 1], -0.012, u[:, 1], role, width=thin),
            markers(u[:, 0], u[:, 1], role, size=min(7, 14 / size**0.22)),
            note(
                0.52,
                0.955,
                tr(
                    "{name}: {empty:,} of {size:,} boxes empty",
                    name=tr(name),
                    empty=len(i),
                    size=size,
                ),
                align="center",
            ),
        ],
        xlabel=tr("last input but one"),
        ylabel=tr("last input"),
        xlim=(-0.05, 1.01),
        ylim=(-0.07, 1.13),
        xticks=((0, "0"), (1, "1")),
        yticks=((0, "0"), (1, "1")),
    )


def _errors(traces: dict[str, list[Estimate]], spread: float) -> Panel:
    ends = np.array([BUDGETS[0], BUDGETS[-1]])
    crude = spread / np.sqrt(ends)
    marks: list[Mark] = [
        line(ends, crude, "exact", tr("slopes −½, −3/2")),
        line(ends, crude * REPLICATES / ends, "exact"),
    ]
    for name, trace in traces.items():
        n, errors = [e.n for e in trace], [e.std_error or np.nan for e in trace]
        marks += [line(n, errors, ROLES[name], tr(name)), markers(n, errors, ROLES[name], size=6)]
    return Panel(
        tr("Steeper is better"),
        marks,
        xlabel=tr("evaluations n"),
        ylabel=tr("standard error"),
        xlim=(50, 21_000),
        ylim=(1e-6, 0.4),
        xlog=True,
        ylog=True,
        xticks=tuple((n, written(n)) for n in BUDGETS[::2]),
        handles=[Handle("n")],
    )


def _slopes(traces: dict[str, list[Estimate]]) -> str:
    slopes = []
    for name, trace in traces.items():
        logs = np.log([(e.n, e.std_error) for e in trace if e.std_error])
        if len(logs) < 4:
            return tr(
                "Fitting the slopes needs errors at four sample sizes: raise the sample size."
            )
        slope = np.polyfit(logs[:, 0], logs[:, 1], 1)[0]
        slopes.append(f"{tr(name)} {slope:.2f}".replace("-", "−"))
    return tr("Fitted slope of log error against log n: {slopes}.", slopes=", ".join(slopes))
