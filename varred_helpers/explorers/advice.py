"""A warning inside an explorer: what the library found, and which of these controls would help.

The library's own advice is about its arguments, which the reader of an explorer cannot reach.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import reduce
from typing import Any, NamedTuple, Self

from .. import Estimate
from ..diagnostics import Finding
from ..language import later, tr
from ..live import Control, Scene, Slider


class Move(NamedTuple):
    """A slider, and the value to move it towards, or a function of the settings that gives it."""

    slider: str
    towards: float | Callable[[Mapping[str, Any]], float]


def higher(slider: str) -> Move:
    return Move(slider, math.inf)


def lower(slider: str) -> Move:
    return Move(slider, -math.inf)


# For a kind of warning, or for the name of an estimate: the moves that help, and perhaps a sentence
# for when none of them is left. OTHER stands for all that is not listed.
Advice = Mapping[str, Sequence[Move | str]]
OTHER = "other"
USUAL: Advice = {OTHER: [higher("n")]}
NO_MOVE = later("No slider here goes far enough to mend that.")
MOVES = {  # by whether the slider should go up, and whether to a certain value
    (True, False): later("raise {slider}"),
    (False, False): later("lower {slider}"),
    (True, True): later("raise {slider} towards {stop:g}"),
    (False, True): later("lower {slider} towards {stop:g}"),
}


class Named(str):
    """A library warning, with the name of the estimate that it is about."""

    name: str
    warning: str

    def __new__(cls, name: str, warning: str) -> Self:
        named = super().__new__(cls, f"({tr(name)}) {warning}")
        named.name, named.warning = name, warning
        return named


def named(estimates: Mapping[str, Estimate]) -> list[str]:
    """The warnings of these estimates, in order, each with its estimate's name."""
    return [Named(name, each) for name, estimate in estimates.items() for each in estimate.warnings]


def advised(
    scene: Callable[..., Scene], controls: Sequence[Control], advice: Advice
) -> Callable[..., Scene]:
    """The same scenes, with `advice` in place of the library's. Other text is left as it is."""
    sliders = {control.name: control for control in controls if isinstance(control, Slider)}

    def reworded(text: str, settings: Mapping[str, Any]) -> str:
        name, warning = (text.name, text.warning) if isinstance(text, Named) else ("", text)
        if not isinstance(warning, Finding):
            return text
        remedies = next((advice[key] for key in (name, warning.kind, OTHER) if key in advice), None)
        if remedies is None:
            return text
        about = f"({tr(name)}) " if name else ""
        return f"{about}{warning.finding} {_sentence(remedies, sliders, settings)}"

    def worded_scene(**settings: Any) -> Scene:
        shown = scene(**settings)
        return replace(shown, warnings=[reworded(text, settings) for text in shown.warnings])

    return worded_scene


def _sentence(
    remedies: Sequence[Move | str], sliders: Mapping[str, Slider], settings: Mapping[str, Any]
) -> str:
    """The moves for which the sliders have room."""
    moves = []
    for name, towards in (remedy for remedy in remedies if isinstance(remedy, Move)):
        slider, now = sliders[name], settings[name]
        goal = towards(settings) if callable(towards) else towards
        reachable = min(max(goal, min(slider.values)), max(slider.values))
        stop = min(slider.values, key=lambda value: abs(value - reachable))
        if stop != now:
            move = MOVES[stop > now, math.isfinite(goal)]
            moves.append(tr(move, slider=tr(slider.label), stop=stop))
    if not moves:
        return tr(next((remedy for remedy in remedies if isinstance(remedy, str)), NO_MOVE))
    text = reduce(lambda one, other: tr("{one}, or {other}", one=one, other=other), moves)
    return f"{text[0].upper()}{text[1:]}."
