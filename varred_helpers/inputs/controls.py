"""The means and coefficients of controls. A mean is a number, or an estimate from another run."""

from collections.abc import Collection, Hashable, Mapping, Sequence
from typing import Any

import numpy as np

from ..formulas import ControlMeans
from ..language import tr
from .checks import finite_array, real_array
from .names import list_names, output_label


def control_means(control_mean: Any, controls: Sequence[Any], names: Any = None) -> ControlMeans:
    """The mean of each control. If both they and the controls have `names`, those match them."""
    if controls and control_mean is None:
        raise TypeError(tr("control_mean must be the mean of each control, not None."))
    means = _listed(_in_order_of(names, control_mean, "control_mean")) if controls else []
    return _read(means, control_mean, len(controls))


def named_control_means(
    control_mean: Any, outputs: Sequence[Hashable]
) -> tuple[list[Hashable], ControlMeans]:
    """Those of the outputs that `control_mean` names, and their means.

    Among outputs with two names, such as ("A", "work"), the second alone stands for each of them
    that is not named in full.
    """
    means: dict[Hashable, Any] = {}
    for control, mean in require_names(control_mean).items():
        found = [
            name
            for name in outputs
            if control == name or (isinstance(name, tuple) and control == name[-1])
        ]
        if not found:
            names = tr("There is only one.") if None in outputs else list_names(outputs, control)
            raise ValueError(
                tr(
                    "control_mean names {control!r}, which is not an output. {names}",
                    control=control,
                    names=names,
                )
            )
        means |= {name: mean for name in found if name == control or name not in means}
    read = _read(list(means.values()), control_mean, len(means))
    return list(means), read._replace(names=tuple(map(output_label, means)))


def require_names(control_mean: Any) -> dict[Hashable, Any]:
    """A dict, a pandas Series or `Estimates`, as a dict. An `Estimate` may bring its own name."""
    if hasattr(control_mean, "std_error") and control_mean.name is not None:
        return {control_mean.name: control_mean}
    if control_mean is not None and not hasattr(control_mean, "items"):
        raise TypeError(
            tr('control_mean must be a dict from outputs to means, as in {"work": 0.9}.')
        )
    return {} if control_mean is None else dict(control_mean.items())


def require_an_output(left: Collection[Hashable]) -> None:
    if not left:
        raise ValueError(
            tr("control_mean makes every output a control, so none is left to estimate.")
        )


def require_known_errors(control_mean: Any) -> None:
    """Separate estimates are taken to be independent, so they may not share their draws."""
    if hasattr(control_mean, "std_errors"):
        return
    means = control_mean.values() if isinstance(control_mean, Mapping) else _listed(control_mean)
    streams = [stream for each in _estimates(list(means)) for stream in each._streams]
    if len(set(streams)) < len(streams):
        raise ValueError(
            tr(
                "control_mean holds estimates that share their draws, and their correlation would "
                "be lost. Pass the whole result of their run, not its outputs one by one."
            )
        )


def coefficients(coefficient: Any, controls: Sequence[Any], names: Any = None) -> np.ndarray | None:
    """The coefficient of each control, or None if they are to be fitted."""
    if coefficient is None:
        return None
    in_order = _in_order_of(names, coefficient, "coefficient")
    return _one_per_control(in_order, "coefficient", len(controls))


def _in_order_of(names: Any, given: Any, argument: str) -> Any:
    """If what was given has the controls' names, a list of it in their order."""
    if hasattr(given, "items"):
        named = dict(given.items())
    else:  # an Estimate in a list may bring its name
        listed = given if isinstance(given, list | tuple) else []
        named = {each.name: each for each in listed if isinstance(getattr(each, "name", 0), str)}
    if names is None or not named or len(named) < len(given):
        return given
    names, labels = list(names), list(named)
    if len(names) == len(labels) == len(set(names) & set(labels)):
        return [named[name] for name in names]
    if any(label != name and label in names for label, name in zip(labels, names, strict=False)):
        raise ValueError(
            tr(
                "{argument} has the names {labels}, but the controls have {names}.",
                argument=argument,
                labels=labels,
                names=names,
            )
        )
    return given


def _read(means: list[Any], given: Any, count: int) -> ControlMeans:
    if any(hasattr(each, "std_errors") or np.ndim(each) for each in means):
        raise TypeError(
            tr(
                "control_mean must hold a number or one Estimate for each control. For a further "
                "sample of a control, pass estimators.mean of it. For several, pass that result "
                "whole."
            )
        )
    values = _one_per_control(
        [getattr(each, "value", each) for each in means], "control_mean", count
    )
    estimates = _estimates(means)
    if not estimates:
        return ControlMeans.exact(values)
    require_known_errors(given if hasattr(given, "std_errors") else means)
    if hasattr(given, "std_errors"):  # the outputs of one run
        estimates, correlation = list(given), given.correlation
    else:
        correlation = np.eye(len(estimates))
    errors = finite_array([each.std_error for each in estimates], "the errors of control_mean")
    variances, axes = np.linalg.eigh(correlation)
    which = np.array([[mean is each for each in estimates] for mean in means])
    root = errors[:, None] * axes * np.sqrt(variances.clip(min=0))
    df, biases = min(each.df for each in estimates), [each.bias for each in estimates]
    return ControlMeans(values, which @ root, df, which @ biases, tuple(estimates))


def _listed(control_mean: Any) -> list[Any]:
    if hasattr(control_mean, "std_errors"):
        return list(control_mean)
    if hasattr(control_mean, "std_error"):
        return [control_mean]
    return list(np.asarray(control_mean, object).flat)


def _estimates(means: list[Any]) -> list[Any]:
    """Each of them once. One estimate may be the mean of several controls."""
    return list({id(each): each for each in means if hasattr(each, "std_error")}.values())


def _one_per_control(numbers: Any, name: str, count: int) -> np.ndarray:
    array = real_array(numbers, name).ravel()
    if len(array) != count:
        raise ValueError(
            tr(
                "{name} must hold one number a control: {count}, not {given}.",
                name=name,
                count=count,
                given=len(array),
            )
        )
    return finite_array(array, name)
