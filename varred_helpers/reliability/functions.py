"""Find functions whose values are not what they seem, by evaluating a few draws again."""

import numpy as np

from ..diagnostics import Finding
from ..inputs import Outputs, Sample
from ..inputs.sample import is_control
from . import messages
from .extra_calls import ExtraCalls
from .run import Run

_PLACES = np.array([0.6, 0.7, 0.9, 1])  # in the sample, of the draws that are tried again


def misused(run: Run, extra: ExtraCalls | None) -> list[Finding]:
    """Whether a value depends on the other draws, or on whole numbers being integers."""
    if run.sample is None or extra is None:
        return []
    findings = [_misused(name, run.sample, extra) for name in run.sample.functions]
    return [finding for finding in findings if finding]


def _misused(name: str, sample: Sample, extra: ExtraCalls) -> Finding | None:
    x, whole_numbers = sample.x, sample.x.dtype.kind in "iu"
    known = {
        output: values[:: sample.step]
        for output, values in sample.results[name].items()
        if is_control(name) or output in (None, sample.output)
    }
    usable = np.arange(len(x))
    if sample.log_weights is not None:
        usable = usable[sample.log_weights[:: sample.step] > -np.inf]
    if not len(usable):
        return None
    rows = np.unique(usable[(_PLACES * (len(usable) - 1)).astype(int)])
    if whole_numbers:  # the largest are the first to wrap round
        sizes = np.abs(x[usable]).reshape(len(usable), -1).sum(axis=1)
        rows = np.append(rows, usable[sizes.argmax()])

    def changed(answer: Outputs | None, rows: np.ndarray) -> bool:
        return answer is not None and any(
            _changed(answer[output], values, rows) for output, values in known.items()
        )

    kind = float if whole_numbers else x.dtype
    floats = extra.ask(name, x[rows].astype(kind), "rows")
    if floats is None or not changed(floats, rows):
        return None
    # A function that draws random numbers of its own changes too, but not in the same way twice.
    again = extra.ask(name, x[rows].astype(kind), "rows again")
    if again is None or not all(np.array_equal(floats[k], again[k], equal_nan=True) for k in known):
        return None
    if whole_numbers:
        as_given = changed(extra.ask(name, x[rows], "rows as integers"), rows)
        return (messages.OTHER_DRAWS if as_given else messages.INTEGERS).fill(name=name)
    # Random values of 0 and 1 can repeat by chance. Those of a whole sample do not.
    if sample.step == 1:
        whole = extra.ask(name, x[usable], "whole sample")
        if whole is None or changed(whole, usable):
            return None
    return messages.OTHER_DRAWS.fill(name=name)


def _changed(new: np.ndarray, values: np.ndarray, rows: np.ndarray) -> bool:
    """Whether a value has moved, and not merely back to the usual one, as a random hit would."""
    # A solver that adapts its steps to the whole batch may differ a little, and does no harm.
    slack = 0.01 * np.ptp(values) + 1e-6 * np.abs(values).max()
    moved = ~(np.abs(new - values[rows]) <= slack)
    return bool(moved.any() and np.any(new[moved] != np.median(values)))
