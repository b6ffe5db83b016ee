"""The long-run mean of a dependent series, or of several Markov chains."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import formulas
from ..inputs import (
    ControlMean,
    control_means,
    finite_array,
    real_array,
    require_same_order,
    whole_number,
)
from ..language import tr
from ..reliability import Run
from ..reliability.series import Batching
from ..results import Estimate, conclude

_BATCHES = 20


def batch_means(
    series: ArrayLike,
    *,
    warm_up: int = 0,
    batches: int | None = None,
    control: ArrayLike | None = None,
    control_mean: ControlMean | None = None,
) -> Estimate:
    """The mean of a series whose neighbours are alike, such as successive waits in a queue.

    `series` is one run, or several independent ones with shape (chains, draws). The first `warm_up`
    values of each are dropped, and a few more so that the rest fill `batches` equal batches. Unless
    given, that is enough for 20 in all. Long batches have nearly independent means, and the
    standard error comes from those. `n` counts the whole series, and `ess` is the number of
    independent draws that would give the same error.

    `control` has the shape of `series`, and the known long-run mean `control_mean`. For several,
    give a list of them. The coefficient is fitted to the batch means, so keep the controls few.

    >>> noise = np.random.default_rng(1).normal(size=100_009)
    >>> estimate = batch_means(np.convolve(noise, np.ones(10), "valid"), warm_up=100)
    >>> estimate
    -0.045 ± 0.024 (standard error, n = 100,000)
    """
    given = real_array(series, "series")
    require_same_order(series=series, **_by_name(control, given))
    chains = _as_chains(given, "series")
    count, length = chains.shape
    warm_up = whole_number(warm_up, "warm_up, a count of values,", minimum=0)
    if batches is None:
        batches = math.ceil(_BATCHES / count)
    batches = whole_number(batches, "batches", minimum=2 if count == 1 else 1)
    if length - warm_up < batches:
        each = " " + tr("a chain") if count > 1 else ""
        raise ValueError(
            tr(
                "series holds {length:,} values{each}, too few for warm_up = {warm_up:,} and "
                "{batches:,} batches.",
                length=length,
                each=each,
                warm_up=warm_up,
                batches=batches,
            )
        )
    if (control is None) != (control_mean is None):
        raise TypeError(
            tr("Give control and control_mean together: a series, and its long-run mean.")
        )

    values = _after_warm_up(chains, warm_up, "series")
    whole_controls = _controls(control, given)
    controls = [_after_warm_up(each, warm_up, "control") for each in whole_controls]

    def formula(y: np.ndarray) -> formulas.Result:
        return formulas.batch_means(y.reshape(count, -1), batches)

    known = control_means(control_mean, controls, _names(control))
    result = formulas.controlled(formula, values, controls, known)
    batching = Batching(count, batches, warm_up)
    run = Run(result, chains.size, "batches", values, controls=whole_controls, details=batching)
    if run.has_spread:
        ess = formulas.independent_equivalent(values, result.std_error)
        run = replace(run, extras={"ess": ess})
    return conclude(run)


def _as_chains(array: np.ndarray, name: str) -> np.ndarray:
    if array.ndim == 1 or array.shape[1:] == (1,):
        return array.reshape(1, -1)
    if array.ndim != 2 or not len(array) or array.shape[1] < min(array.shape[0], 50):
        raise ValueError(
            tr(
                "{name} must have shape (draws,) or (chains, draws), not {shape}. If each column "
                "is a chain, pass its transpose. If each is a variable, take one at a time.",
                name=name,
                shape=array.shape,
            )
        )
    return array


def _after_warm_up(chains: np.ndarray, warm_up: int, name: str) -> np.ndarray:
    """The values that count, chain after chain. Those before them need not be finite."""
    return finite_array(chains[:, warm_up:].ravel(), name)


def _by_name(control: Any, series: np.ndarray) -> dict[str, Any]:
    """One control, or each of a list of controls for one chain, as the user gave it."""
    if series.ndim == 1 and isinstance(control, list | tuple) and np.ndim(control[:1]) > 1:
        return {f"control {j}": each for j, each in enumerate(control, 1)}
    return {"control": control}


def _names(control: Any) -> Any:
    """The names of several controls, in a data frame or a list of pandas Series."""
    if isinstance(control, list | tuple):
        return [getattr(each, "name", None) for each in control]
    return getattr(control, "columns", None)


def _controls(control: Any, series: np.ndarray) -> list[np.ndarray]:
    """One control, a list of them, or an array with one more axis, at either end."""
    if control is None:
        return []
    array = real_array(control, "control")
    if array.shape == series.shape:
        array = array[None]
    elif array.shape[1:] != series.shape:
        if array.shape[:-1] != series.shape:
            raise ValueError(
                tr(
                    "control must have the shape of series, {shape}, or be a list of such, but has "
                    "shape {other_shape}.",
                    shape=series.shape,
                    other_shape=array.shape,
                )
            )
        array = np.moveaxis(array, -1, 0)
    return [_as_chains(each, "control") for each in array]
