"""Call the user's simulators, and check what they return."""

import math
from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Any

import numpy as np

from ..language import tr
from .checks import real_array
from .controls import require_known_errors, require_names
from .functions import Outputs
from .names import by_name

Model = Callable[[np.random.Generator], Any]
Returned = float | dict[Hashable, float]

_MOST_OUTPUTS = 1000


def read_models(model: Any, against: Any, control_mean: Any) -> dict[str, Model]:
    """The models, by the names that an error calls them."""
    require_names(control_mean)
    require_known_errors(control_mean)
    if not isinstance(model, Mapping):
        models = {"model": model} if against is None else {"model": model, "against": against}
    elif against is not None:
        raise TypeError(tr("against needs a single model. For several, use .apply on the result."))
    elif not model:
        raise ValueError(tr("model is an empty dict: it needs at least one model."))
    else:
        models = {f"model[{name!r}]": each for name, each in model.items()}
    for name, each in models.items():
        if not callable(each):
            raise TypeError(
                tr(
                    "{name} must be a function of rng, not {kind}.",
                    name=name,
                    kind=type(each).__name__,
                )
            )
    return models


def call_model(model: Model, rng: np.random.Generator, name: str) -> Returned:
    """One run. Its numbers are read at once, since the next run may refill what held them."""
    try:
        result = model(rng)
    except Exception as error:
        error.add_note(tr("simulate calls {name}(rng), where rng is a NumPy Generator.", name=name))
        raise
    return read_result(result, name)


def read_result(result: Any, name: str) -> Returned:
    """One run's number, or its numbers by name or position."""
    several = isinstance(result, tuple) and 1 < len(result) <= _MOST_OUTPUTS
    if not (several or isinstance(result, Mapping)):
        return _number(result, name)
    if not result:
        raise ValueError(tr("{name} returned no outputs.", name=name))
    return {key: _number(each, name, key) for key, each in by_name(result, name).items()}


def tabulate(results: Sequence[Returned], name: str) -> Outputs:
    """The results of all the runs, as an array for each output."""
    keys = {frozenset(each) if isinstance(each, dict) else None for each in results}
    if len(keys) > 1:
        raise ValueError(tr("{name} must return the same outputs from every run.", name=name))
    if not isinstance(first := results[0], dict):
        return {None: np.array(results, float)}
    rows: Any = results
    return {key: np.array([row[key] for row in rows], float) for key in first}


def _number(result: Any, model: str, output: Hashable = None) -> float:
    if isinstance(result, float | int) and math.isfinite(result):
        return result
    name = model if output is None else tr("output {output!r} of {name}", output=output, name=model)
    if result is None:
        raise TypeError(tr("{name} returned None. Is its return statement missing?", name=name))
    array = np.asarray(result)
    if array.size != 1 or array.dtype.kind not in "biufO":
        several = tr("For several outputs, return a tuple or a dict.")
        if output is not None:
            several = tr(
                "Give each a key of its own. For an array a, return {{({output!r}, j): part for j, "
                "part in enumerate(a)}}.",
                output=output,
            )
        raise TypeError(
            tr(
                "{name} must return one real number for a run, not {size:,} of type {dtype}. "
                "{several} For the long-run mean of one long series, use estimators.batch_means.",
                name=name,
                size=array.size,
                dtype=array.dtype,
                several=several,
            )
        )
    if not math.isfinite(number := real_array(result, tr("the value of {name}", name=name)).item()):
        raise ValueError(
            tr(
                "{name} returned {number}. Look for 0/0, or the mean of an empty list.",
                name=name,
                number=number,
            )
        )
    return number
