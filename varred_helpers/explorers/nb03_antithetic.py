"""Antithetic pairs on a curve that bends from monotone to symmetric."""

import numpy as np

from .. import estimators
from ..language import tr
from ..live import Handle, Panel, Scene, Slider, hline, line, points, segments
from ..problems import running_example
from ..problems.antithetic import pair_correlation, valley
from .advice import OTHER, higher, lower
from .common import (
    convergence_panel,
    estimates_line,
    explorer,
    ratio_line,
    running,
    sample_size,
    steps,
    stream,
    trace,
)

PAIRS_SHOWN = 10


@explorer(
    sample_size(),
    Slider("bottom", "Valley bottom", steps(0, 1, 0.05), 0),
    presets={
        "Monotone": {"bottom": 0},
        "Slight fold": {"bottom": 0.1},
        "No gain": {"bottom": 0.35},
        "Symmetric": {"bottom": 1},
    },
    advice={"antithetic worse": [lower("bottom")], OTHER: [higher("n")]},
)
def antithetic(n: int, bottom: float, seed: int) -> Scene:
    """Mirrored pairs against crude Monte Carlo, on e^x folded into a valley.

    `bottom` is where the valley is lowest: at 0 the curve is e^x itself, at 1 it is symmetric.
    """
    exact = running_example.exact
    independent = valley(2 * stream(seed, 0).random(n), bottom)
    x = 2 * stream(seed, 1).random(n // 2)
    first, second = valley(x, bottom), valley(2 - x, bottom)
    crude = trace(lambda m: estimators.mean(independent[:m]), n, multiple=2)
    paired = trace(
        lambda m: estimators.antithetic(first[: m // 2], second[: m // 2]), n, multiple=2
    )

    rho = pair_correlation(bottom)
    seen = np.corrcoef(first, second)[0, 1]
    marks = [*running(crude, "crude", tr("crude")), *running(paired, "method", tr("antithetic"))]
    return Scene(
        [_pairs(x[:PAIRS_SHOWN], bottom), convergence_panel(marks, exact, 0.55)],
        [
            estimates_line({"crude": crude[-1], "antithetic": paired[-1]}, exact),
            ratio_line(crude[-1], paired[-1], 1 / (1 + rho)),
            tr(
                "Correlation ρ within a pair: {seen:+.3f} measured, {rho:+.3f} in theory.",
                seen=seen,
                rho=rho,
            ),
        ],
        paired[-1].warnings + crude[-1].warnings,
    )


def _pairs(x: np.ndarray, bottom: float) -> Panel:
    """Each pair is joined by a chord, whose midpoint, above x = 1, is the pair's mean."""
    grid = np.linspace(0, 2, 201)
    first, second = valley(x, bottom), valley(2 - x, bottom)
    return Panel(
        tr("The first pairs and their means"),
        [
            segments(x, first, 2 - x, second, "guide"),
            line(grid, valley(grid, bottom), "curve"),
            points(np.r_[x, 2 - x], np.r_[first, second], "curve", tr("value"), size=6),
            hline(running_example.exact, "exact", tr("exact")),
            points(
                np.ones(len(x)), (first + second) / 2, "method", tr("pair mean"), size=8, alpha=0.8
            ),
        ],
        xlabel="x",
        ylabel="h(x)",
        xlim=(0, 2),
        ylim=(0.5, 7.7),
        handles=[Handle("bottom", valley(np.array(bottom), bottom))],
    )
