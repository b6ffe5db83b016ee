"""The names of a run's outputs."""

from collections.abc import Hashable, Mapping, Sequence
from difflib import SequenceMatcher
from numbers import Integral
from typing import Any

import numpy as np

from ..language import tr

_LISTED = 6  # names, in an error


def joined(first: Hashable, second: Hashable) -> Hashable:
    """The name of an output that has two, such as a model's and its own. Either may be None."""
    return second if first is None else first if second is None else (first, second)


def flat(name: Hashable) -> tuple[Hashable, ...]:
    """The parts of a name, however its tuples are nested."""
    return (
        tuple(each for part in name for each in flat(part)) if isinstance(name, tuple) else (name,)
    )


def going_on_from(key: Hashable, names: Sequence[Hashable]) -> dict[Hashable, int]:
    """The rest of each name that starts with `key`, and its position. A whole name leaves ()."""
    start = flat(key)
    ends = {
        k: parts[len(start) :]
        for k, parts in enumerate(map(flat, names))
        if parts[: len(start)] == start
    }
    return {end[0] if len(end) == 1 else end: k for k, end in ends.items()}


def look_up(key: Hashable, names: Sequence[Hashable]) -> dict[Hashable, int]:
    """As `going_on_from`, for a name, the start of some names, or else a position.

    Where the names are 1, 2, 3, the key 1 is a name, so 0 may not be a position.
    """
    positions = range(len(names))
    if key in names:
        k = names.index(key)
        may_be_position = isinstance(key, np.integer) and type(names[k]) is int and key in positions
        if may_be_position and key != k:
            raise KeyError(
                f"{key!r} could be a name or a position. For the name, write int(k). For the "
                "position, such as one from argmax, write result.names[k]."
            )
        return {(): k}
    if ends := going_on_from(key, names):
        return ends
    if isinstance(key, Integral):
        clash = any(name != k and name in positions for k, name in enumerate(names))
        if key < 0 or not clash:
            return {(): positions[int(key)]}
    raise KeyError(f"There is no output {key!r}. {list_names(names, key)}")


def output_label(name: Hashable) -> str:
    """How an output's name is printed."""
    return ", ".join(map(str, flat(name)))


def list_names(names: Sequence[Hashable], like: Any) -> str:
    """For an error about a wrong name: all the names if they are few, or else the most alike."""
    if len(names) <= _LISTED:
        return tr("The outputs are {names}.", names=", ".join(map(repr, names)))

    def likeness(name: Hashable) -> float:
        return SequenceMatcher(None, output_label(name), output_label(like)).ratio()

    nearest = ", ".join(map(repr, sorted(names, key=likeness, reverse=True)[:_LISTED]))
    return tr(
        "Of the {count:,} outputs, the nearest are {nearest}. See .names for them all.",
        count=len(names),
        nearest=nearest,
    )


def by_name(table: Any, function: str) -> dict[Hashable, Any]:
    """The entries of a dict, a data frame or a tuple that a function returned, with none lost."""
    if isinstance(table, tuple):
        table = dict(zip(getattr(table, "_fields", range(len(table))), table, strict=True))
    entries = {}
    for name, values in table.items():
        if name in entries:
            raise ValueError(
                tr(
                    "{function} returned two outputs named {name!r}. Rename one of them.",
                    function=function,
                    name=name,
                )
            )
        if name is None:
            raise ValueError(
                tr(
                    "{function} returned an output named None. Give it another name.",
                    function=function,
                )
            )
        if isinstance(values, Mapping):
            raise TypeError(
                tr(
                    "Output {name!r} of {function} is itself a dict. Return one flat dict, with "
                    "pairs such as {example!r} for its keys.",
                    name=name,
                    function=function,
                    example=(name, next(iter(values), "inner")),
                )
            )
        entries[name] = values
    return entries
