"""The tail of a sample, with and without a proposal, and the risk figures read off it."""

import math
from dataclasses import replace
from functools import partial

import numpy as np
from scipy.special import ndtr

from .. import estimators
from ..language import cached, later, tr
from ..live import Choice, Handle, Mark, Panel, Scene, Slider, band, hline, line, points
from ..problems import risk
from ..results import Estimate, format_figure
from .advice import OTHER, Move, higher, lower, named
from .common import (
    SIZES,
    at_sizes,
    convergence_panel,
    estimates_line,
    exact_line,
    explorer,
    remembered,
    sample_size,
    steps,
    stream,
)

FIRST, LAST = 100, 20_000
LEVELS = [0.9, 0.95, 0.975, 0.99, 0.995, 0.998, 0.999, 0.9995, 0.9998, 0.9999, 0.99999]
ANSWERS = {
    "quantile": (estimators.quantile, risk.quantile, risk.quantile_variance),
    "tail mean": (estimators.tail_mean, risk.tail_mean, risk.tail_mean_variance),
}
GRID = np.linspace(-0.2, 7.2, 371)
FLOOR = 1e-7  # the bottom of the tail's axis


@explorer(
    sample_size(10_000, FIRST, LAST),
    Slider("level", "Level p", LEVELS, 0.99),
    Slider("shift", "Proposal's shift", steps(0, 7, 0.1), 2.3),
    Choice("answer", "Answer", list(ANSWERS), "quantile"),
    presets={
        "Centred": {},
        "Far tail": {"level": 0.9999, "shift": 3.7},
        "Tail mean": {"answer": "tail mean"},
        "Too far": {"shift": 5.7},
    },
    advice={
        "crude": [higher("n"), lower("level")],
        OTHER: [Move("shift", lambda settings: risk.quantile(settings["level"])), higher("n")],
    },
)
def tail_risk(n: int, level: float, shift: float, answer: str, seed: int) -> Scene:
    """The quantile or the tail mean of a standard normal loss, crude and from N(shift, 1)."""
    _, exactly, variance = ANSWERS[answer]
    exact = exactly(level)
    marks, tails, latest = [], [], {}
    for number, (role, name, moved) in enumerate(
        [("crude", "crude", 0.0), ("method", later("proposal"), shift)]
    ):
        sizes = sorted({n, *(m for m in SIZES[::2] if FIRST <= m < n)})
        runs = at_sizes(partial(_estimate, level, moved, answer, seed, number), sizes)
        marks += _running([run - exact for run in runs if run], role, tr(name))
        tails.append(line(GRID, _tail(*_draws(n, moved, seed, number)), role, tr(name)))
        if runs[-1]:
            latest[name] = runs[-1]

    ours, theirs = variance(level, shift), variance(level)
    beyond = [
        (_draws(n, moved, seed, number)[0] > risk.quantile(level)).sum()
        for number, moved in enumerate([0, shift])
    ]
    lacks = {
        "crude": tr("Crude Monte Carlo has no estimate: it expects no draw beyond the quantile."),
        "proposal": tr("The proposal has no estimate: its masses come to less than 1 − p."),
    }
    alerts = [lacks[name] for name in reversed(lacks) if name not in latest]
    alerts += named(dict(reversed(latest.items())))
    errors = convergence_panel(marks, 0, 0.6, low=FIRST, high=LAST)
    return Scene(
        [_tails(tails, level), replace(errors, ylabel=tr("estimate − exact"))],
        [
            estimates_line(latest, exact) if latest else exact_line(exact),
            tr(
                "Standard error in theory: crude {crude:.2g}, proposal {proposal:.2g}. Variance "
                "ratio {ratio}.",
                crude=math.sqrt(theirs / n),
                proposal=math.sqrt(ours / n),
                ratio=format_figure(theirs / ours),
            ),
            tr(
                "Draws beyond the quantile: crude {crude:,}, proposal {proposal:,}.",
                crude=beyond[0],
                proposal=beyond[1],
            ),
        ],
        alerts,
    )


def _draws(n: int, shift: float, seed: int, number: int) -> tuple[np.ndarray, np.ndarray]:
    """Losses from N(shift, 1), and the logarithms of their weights."""
    y = _normals(seed, number)[:n] + shift
    return y, shift**2 / 2 - shift * y


@cached(maxsize=4)
def _normals(seed: int, number: int) -> np.ndarray:
    return stream(seed, number).standard_normal(LAST)


@remembered
def _estimate(
    level: float, shift: float, answer: str, seed: int, number: int, n: int
) -> Estimate | None:
    """None if the draws do not reach the quantile."""
    y, log_weights = _draws(n, shift, seed, number)
    try:
        return ANSWERS[answer][0](y, p=level, log_weights=log_weights if shift else None)
    except ValueError:
        return None


def _running(errors: list[Estimate], role: str, label: str) -> list[Mark]:
    """A quantile's band is lopsided, and an end that is infinite runs off the axes."""
    n, value, low, high = np.reshape([(e.n, e.value, *e.interval()) for e in errors], (-1, 4)).T
    across = n * [0.86, 1.16] if len(n) == 1 else n
    return [
        band(across, low.clip(-9), high.clip(max=9), role),
        line(n, value, role, label),
        points(n[-1:], value[-1:], role, size=7),
    ]


def _tail(y: np.ndarray, log_weights: np.ndarray) -> np.ndarray:
    """The estimated probability above each point of the grid."""
    masses = np.histogram(y, np.r_[GRID, np.inf], weights=np.exp(log_weights) / len(y))[0]
    return np.maximum(np.cumsum(masses[::-1])[::-1], FLOOR / 10)


def _tails(tails: list[Mark], level: float) -> Panel:
    return Panel(
        tr("The tail, and where it crosses 1 − p"),
        [
            hline(1 - level, "guide", "1 − p"),
            line(GRID, ndtr(-GRID), "exact", tr("exact")),
            *tails,
            points(risk.quantile(level), 1 - level, "exact", size=6),
        ],
        xlabel=tr("loss y"),
        ylabel="P(Y > y)",
        xlim=(GRID[0], GRID[-1]),
        ylim=(FLOOR, 1),
        ylog=True,
        handles=[Handle("shift")],
    )
