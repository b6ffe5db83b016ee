"""Turn arguments into clean numbers and arrays, or say what is wrong with them."""

import math
from collections.abc import Hashable
from itertools import combinations
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..language import tr
from .refusals import require_some_weight

Seed = int | np.random.Generator | np.random.SeedSequence | None

MAX_NUMBERS = 10**8
"""The limit on n × inputs. One array of that many numbers takes 800 MB."""


def whole_number(number: Any, name: str, *, minimum: int = 1) -> int:
    """Accept 1000, 1e3 and NumPy integers alike.

    >>> whole_number(1e4, "n")
    10000
    """
    if isinstance(number, bool) or not isinstance(number, Real):
        raise TypeError(
            tr("{name} must be a whole number, not {number!r}.", name=name, number=number)
        )
    given: Any = number
    if not abs(given) < np.inf or given != int(given):
        raise ValueError(
            tr("{name} must be a whole number, but is {number}.", name=name, number=number)
        )
    if given < minimum:
        raise ValueError(
            tr(
                "{name} must be at least {minimum:,}, but is {given:,}.",
                name=name,
                minimum=minimum,
                given=int(given),
            )
        )
    return int(given)


def budget(n: Any, dimension: int = 1, *, minimum: int = 2, advice: str = "") -> int:
    """Check the number of evaluations, before anything of that size is allocated."""
    n = whole_number(n, "n", minimum=minimum)
    if n * dimension > MAX_NUMBERS:
        raise ValueError(
            tr(
                "n × inputs = {n:,} × {dimension:,} is beyond the limit of {most:,} numbers. Make "
                "several smaller runs and pool their values with estimators.replicates.{advice}",
                n=n,
                dimension=dimension,
                most=MAX_NUMBERS,
                advice=advice,
            )
        )
    return n


def probabilities(p: Any) -> dict[Hashable, float]:
    """Check one level p, or a list of them. In a list, each is also the name of its output."""
    if not isinstance(p, list | tuple) and not np.ndim(p):
        return {None: probability(p)}
    levels = [probability(each) for each in p]
    if not levels or len(set(levels)) < len(levels):
        raise ValueError(
            tr("p must list one level or more, each of them once, but is {levels}.", levels=levels)
        )
    return {level: level for level in levels}


def probability(p: Any, name: str = "p") -> float:
    """Check a number that must lie strictly between 0 and 1."""
    if isinstance(p, bool) or not isinstance(p, Real):
        raise TypeError(tr("{name} must be one number, such as 0.99, not {p!r}.", name=name, p=p))
    if not 0 < (p := float(p)) < 1:
        hint = (
            " " + tr("For {p:g}%, write {fraction:g}.", p=p, fraction=p / 100)
            if 1 < p < 100
            else ""
        )
        raise ValueError(
            tr("{name} must lie between 0 and 1, but is {p:g}.{hint}", name=name, p=p, hint=hint)
        )
    return p


def real_number(number: Any, name: str, *, above: float = -math.inf) -> float:
    """Check one finite number."""
    if isinstance(number, bool) or not isinstance(number, Real):
        raise TypeError(tr("{name} must be a number, not {number!r}.", name=name, number=number))
    if not above < float(number) < math.inf:
        if above == -math.inf:
            raise ValueError(
                tr("{name} must be finite, but is {number}.", name=name, number=number)
            )
        raise ValueError(
            tr(
                "{name} must be a finite number above {above:g}, but is {number}.",
                name=name,
                above=above,
                number=number,
            )
        )
    return float(number)


def generator(rng: Seed) -> np.random.Generator:
    """Turn a seed into a Generator. A Generator passes through as it is."""
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError) as error:
        message = tr(
            "rng must be a whole number from 0 up, or a NumPy Generator, not {rng!r}.", rng=rng
        )
        raise type(error)(message) from None


def real_array(values: ArrayLike, name: str) -> np.ndarray:
    """Convert to an array of floats of any shape."""
    if isinstance(values, list | tuple) and np.ma.MaskedArray in set(map(type, values)):
        values = np.ma.array(values)
    if np.ma.is_masked(values):  # NumPy would drop the mask, and count what lies under it
        raise ValueError(
            tr(
                "{name}: {count:,} of {size:,} are masked. Give them a value with .filled(0), or "
                "in an array of your own, drop them with .compressed().",
                name=name,
                count=np.ma.count_masked(values),
                size=np.size(values),
            )
        )
    try:
        array = np.asarray(values)
        if array.dtype.kind in "biufO" and values is not None:
            return array.astype(float, copy=False)
    except (TypeError, ValueError) as error:
        raise TypeError(
            tr("{name} must be an array of real numbers: {error}", name=name, error=error)
        ) from error
    found = "None" if values is None else tr("values of type {dtype}", dtype=array.dtype)
    raise TypeError(tr("{name} must be real numbers, not {found}.", name=name, found=found))


def finite_array(
    values: ArrayLike,
    name: str,
    *,
    length: int | None = None,
    columns: bool = False,
    logarithms: bool = False,
) -> np.ndarray:
    """Convert to finite floats of shape (n,), or of shape (n, m) if `columns` is set.

    `logarithms` lets −inf through, as the logarithm of 0.

    >>> finite_array([[True], [False]], "values")
    array([1., 0.])
    """
    array = real_array(values, name)
    shape = array.shape
    if columns and array.ndim == 1:
        array = array[:, None]
    elif not columns and shape[1:] == (1,):
        array = array[:, 0]
    if array.ndim != 1 + columns or length not in (None, len(array)) or 0 in shape[1:]:
        rows = "n" if length is None else length
        wanted = tr("({rows},) or ({rows}, m)", rows=rows) if columns else f"({rows},)"
        raise ValueError(
            tr(
                "{name} must have shape {wanted}, not {shape}.",
                name=name,
                wanted=wanted,
                shape=shape,
            )
        )
    with np.errstate(all="ignore"):  # the usual case takes one pass, and no copy
        if array.size and (array.max() < np.inf if logarithms else np.isfinite(array.sum())):
            return array
    good = array < np.inf if logarithms else np.isfinite(array)
    if not good.all():
        nans = np.count_nonzero(np.isnan(array))
        if not nans:
            raise ValueError(
                tr(
                    "{name}: {count:,} of {size:,} are infinite. Look for overflow, 1/0 or log 0.",
                    name=name,
                    count=np.count_nonzero(~good),
                    size=array.size,
                )
            )
        hint = "; " + tr("where a density is 0, its log must be -np.inf") if logarithms else ""
        raise ValueError(
            tr(
                "{name}: {nans:,} of {size:,} are NaN. Look for 0/0, or the log or root of a "
                "negative number{hint}.",
                name=name,
                nans=nans,
                size=array.size,
                hint=hint,
            )
        )
    return array


def sample_array(values: ArrayLike, name: str) -> np.ndarray:
    """Check that there are enough finite values to measure a spread."""
    values = finite_array(values, name)
    if len(values) < 2:
        raise ValueError(
            tr("{name} must hold at least 2 numbers to give a standard error.", name=name)
        )
    return values


def require_same_order(**arguments: Any) -> None:
    """Arrays are paired by position, so pandas objects may not have a label in two places."""
    indexes = [(name, getattr(given, "index", given)) for name, given in arguments.items()]
    indexes = [(name, index) for name, index in indexes if hasattr(index, "get_indexer")]
    for (name, index), (other_name, other) in combinations(indexes, 2):
        if len(index) == len(other) and not (index.equals(other) or set(index).isdisjoint(other)):
            raise ValueError(
                tr(
                    "{name} and {other_name} have indexes that differ, or are in different orders. "
                    "To pair them by label, put them in one data frame, or use .reindex. To pair "
                    "them by position, pass .to_numpy() of each.",
                    name=name,
                    other_name=other_name,
                )
            )


def is_estimate(numbers: Any) -> bool:
    """Whether this is an Estimate, or holds one. NumPy would take its value, and drop its error."""
    return any(hasattr(each, "std_error") for each in np.asarray(numbers, object).flat)


def log_weight_array(log_weights: ArrayLike, length: int) -> np.ndarray:
    array = finite_array(log_weights, "log_weights", length=length, logarithms=True)
    require_some_weight(array)
    return array
