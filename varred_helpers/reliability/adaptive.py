"""Checks on the proposal that the cross-entropy method found."""

from typing import NamedTuple

import numpy as np
from scipy import special

from ..diagnostics import Finding
from ..formulas.weights import relative
from . import messages
from .run import Run


class Adaptation(NamedTuple):
    """The `details` of a cross-entropy run. Log weights are those under the final proposal."""

    ess: float  # of the draws that the proposal was fitted to
    first_stage: np.ndarray  # the log weights of that stage's draws
    first_elite: np.ndarray  # and of its elite
    gammas: list[tuple[float, float, np.ndarray]]  # by input: shape, fitted mean and final draws


def poor_fit(run: Run) -> Finding | None:
    """Noise in the fitted means multiplies the terms' mean square by about exp(inputs / ess)."""
    assert run.problem is not None
    return messages.POOR_FIT if run.details.ess < max(run.problem.dimension / 2, 4) else None


def narrow_fit(run: Run) -> Finding | None:
    """Whether a gamma input was about halved, although the event does not bound it.

    The sign is that its largest 1% of draws carry over a third of the terms' sum of squares. A
    noisy fit can also halve an input by chance. That is left to the other checks.
    """
    assert run.log_weights is not None
    hits = run.values != 0
    for shape, mean, draws in run.details.gammas:
        if hits.any() and mean < min(0.6, 1 - 3 / np.sqrt(run.details.ess * shape)):
            squares = relative(run.log_weights[hits]) ** 2
            far = draws[hits] > mean * special.gammainccinv(shape, 0.01) / shape
            if squares[far].sum() > squares.sum() / 3:
                return messages.NARROW_FIT
    return None


def route_seen_early(run: Run) -> Finding | None:
    """Whether many of the first elite lie on a side that the final draws have left."""
    assert run.log_weights is not None
    middle, elite = np.median(run.details.first_stage), run.details.first_elite
    away = np.count_nonzero(elite > middle) >= max(len(elite) / 10, 4)
    covered = np.count_nonzero(run.log_weights[run.values != 0] > middle) >= 10
    return messages.SECOND_ROUTE if away and not covered else None
