"""Search for a jump in h that evenly spread points have all fallen to one side of.

Strata, hypercubes and Sobol points put a fixed number of points in each slice of an input. If h
jumps just inside a slice, no point may land between the jump and the edge. The sample then shows
no sign of it but a step from that slice to the next.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from . import messages
from .probes import at_uniforms
from .run import Run, Slices, Verdict

_FITTED = 4  # inputs; with more, the fit would take in the noise
_TRIED = 6  # steps
_POINTS = 4  # on each side of an edge


class Step(NamedTuple):
    height: float
    input: int
    edge: int


def hidden_jump(run: Run) -> Verdict:
    """Whether one point across a jump would move the estimate by about its error."""
    slices, problem = run.slices, run.problem
    if slices is None or problem is None or not run.has_spread:
        return None
    harmless = 0.35 * stdtrit(run.result.df, 0.975) * run.result.std_error / slices.weight
    steps = sorted(_steps(run.adjusted, slices, harmless), reverse=True)[:_TRIED]
    if not steps:
        return None

    # Cross each step in short strides, at a few settings of the other inputs. A steep but smooth h
    # climbs a little with each stride, and a jump that lies exactly on the edge hides nothing.
    rows = slices.u[
        np.linspace(0, len(slices.u) - 1, 1 if problem.dimension == 1 else 3, dtype=int)
    ]
    u = np.tile(rows[:, None, None], (len(steps), 1, 2, _POINTS, 1))
    for walks, step in zip(u, steps, strict=True):
        left, edge, right = slices.edges[step.input][step.edge - 1 : step.edge + 2]
        walks[:, 0, :, step.input] = np.linspace((left + edge) / 2, edge - 1e-10, _POINTS)
        walks[:, 1, :, step.input] = np.linspace(edge + 1e-10, (edge + right) / 2, _POINTS)

    def judge(terms: np.ndarray) -> Verdict:
        strides = np.abs(np.diff(terms.reshape(u.shape[:-1])))
        longest = strides.max(axis=(1, 2, 3))
        found = np.any(longest > [step.height / 2 for step in steps])
        return messages.JUMP.fill(n=messages.about(30 * run.n)) if found else None

    return at_uniforms(problem, u.reshape(-1, problem.dimension), judge)


def _steps(terms: np.ndarray, slices: Slices, harmless: float) -> list[Step]:
    """The edges at which the terms' mean rises by far more than their spread beside it."""
    if np.ptp(terms) <= harmless:
        return []
    labels = {j: _labels(slices.u[:, j], edges) for j, edges in slices.edges.items()}
    counts = {j: np.bincount(labels[j], minlength=len(slices.edges[j]) - 1) for j in labels}

    def means(j: int, values: np.ndarray) -> np.ndarray:
        return np.bincount(labels[j], values, len(counts[j])) / np.maximum(counts[j], 1)

    # Fit a sum of step functions of the inputs that matter most, so that one does not hide the
    # jump of another.
    limit = max(min(_FITTED, int(min(each.mean() for each in counts.values())) // 4), 1)
    chosen = list(labels)
    if len(chosen) > limit:
        chosen = sorted(chosen, key=lambda j: -np.var(means(j, terms) / harmless))[:limit]
    effects: dict[int, np.ndarray] = {}

    def less_effects(but: int | None = None) -> np.ndarray:
        left = terms
        for j in effects.keys() - {but}:
            left = left - effects[j][labels[j]]
        return left

    for j in chosen * (4 if len(chosen) > 1 else 1):
        effects[j] = means(j, less_effects(but=j))

    steps = []
    for j, effect in effects.items():
        heights = np.abs(np.diff(effect)) * (counts[j][1:] * counts[j][:-1] > 0)
        if heights.max(initial=0) > harmless:
            # A smooth h also rises from slice to slice: by √12 of its spread within one.
            spreads = harmless * np.sqrt(means(j, (less_effects() / harmless) ** 2))
            high = np.flatnonzero(heights - 3 * (spreads[1:] + spreads[:-1]) > harmless)
            steps += [Step(heights[k], j, k + 1) for k in high.tolist()]
    return steps


def _labels(u: np.ndarray, edges: np.ndarray) -> np.ndarray:
    """The slice that each uniform lies in."""
    if np.ptp(np.diff(edges)) > 1e-12:
        return np.searchsorted(edges[1:-1], u, side="right")
    return (u * np.nextafter(len(edges) - 1, 0)).astype(np.intp)  # 1 falls in the last slice
