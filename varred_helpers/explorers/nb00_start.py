"""Darts thrown anywhere, against darts spread over a grid."""

import math
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from .. import estimators
from ..language import grouped, tr
from ..live import Choice, Mark, Panel, Scene, Slider, band, bars, points, segments
from ..problems.darts import AREA, STRIPES, TARGETS
from ..results import Estimate
from .common import (
    at_sizes,
    convergence_panel,
    estimates_line,
    explorer,
    ratio_line,
    remembered,
    running,
    stream,
)

SIDES = [8, 9, 10, 11, 12, 14, 16, 18, 20, 22, 25, 28, 32, 36, 40]
COUNTS = [2 * side**2 for side in SIDES]


class Throw(NamedTuple):
    darts: np.ndarray
    hits: np.ndarray
    estimate: Estimate


@explorer(
    Slider("n", "Darts", COUNTS, 800, play=True, only_listed=True),
    Choice("target", "Target", list(TARGETS), "disc"),
    presets={
        "Few darts": {"n": 128},
        "Many darts": {"n": 3200},
        "Fine stripes": {"n": 800, "target": "stripes"},
    },
)
def taste(n: int, target: str, seed: int) -> Scene:
    """Estimate π from n darts thrown anywhere, and from n thrown two to each cell of a grid."""
    side = math.isqrt(n // 2)
    throws = at_sizes(partial(_throws, target, seed), [s for s in SIDES if s <= side])
    crude, grid = zip(*throws, strict=True)
    marks = [
        *running([throw.estimate for throw in crude], "crude", tr("anywhere")),
        *running([throw.estimate for throw in grid], "method", tr("grid")),
    ]
    estimates = convergence_panel(
        marks, math.pi, 0.45, low=120, high=3200, title=tr("Estimates of π")
    )
    edges = np.linspace(0, 1, side + 1)
    lines = [segments(edges, 0, edges, 1, "guide"), segments(0, edges, 1, edges, "guide")]
    last = {"anywhere": crude[-1].estimate, "grid": grid[-1].estimate}
    return Scene(
        [
            _board(tr("Thrown anywhere"), crude[-1], "crude", target, []),
            _board(tr("Two in each cell"), grid[-1], "method", target, lines if side <= 20 else []),
            replace(estimates, xticks=((200, "200"), (2000, grouped("2,000")))),
        ],
        [
            estimates_line(last, math.pi),
            ratio_line(last["anywhere"], last["grid"], TARGETS[target].grid_ratio(side)),
            tr("The grid has {side} × {side} cells. The bands are 95% intervals.", side=side),
        ],
        last["grid"].warnings + last["anywhere"].warnings,
    )


@remembered
def _throws(target: str, seed: int, side: int) -> tuple[Throw, Throw]:
    cells = np.arange(2 * side**2) // 2
    anywhere = stream(seed, 0).random((len(cells), 2)).T
    spread = (np.divmod(cells, side) + stream(seed, side).random(anywhere.shape)) / side
    first, second = TARGETS[target].hit(*anywhere), TARGETS[target].hit(*spread)
    shares = np.full(side**2, 1 / side**2)
    return (
        Throw(anywhere, first, estimators.mean(4 * first)),
        Throw(spread, second, estimators.stratified(4 * second, cells, shares)),
    )


def _board(title: str, throw: Throw, role: str, target: str, lines: list[Mark]) -> Panel:
    if target == "disc":
        x = np.sin(np.linspace(0, np.pi / 2, 40))
        shape = band(x, 0, np.sqrt(1 - x * x), "guide", alpha=0.25)
    else:
        left = np.arange(STRIPES) / STRIPES
        shape = bars(left, left + AREA / STRIPES, 1, "guide", alpha=0.25)
    (across, up), hits = throw.darts, throw.hits
    size = float(np.clip(60 / math.sqrt(len(hits)), 1.5, 4))
    ends = ((0, "0"), (1, "1"))
    return Panel(
        title,
        [
            shape,
            *lines,
            points(across[hits], up[hits], role, tr("hit"), size=size),
            points(across[~hits], up[~hits], "exact", tr("miss"), size=0.8 * size),
        ],
        xlabel="x",
        ylabel="y",
        xlim=(0, 1),
        ylim=(0, 1),
        xticks=ends,
        yticks=ends,
    )
