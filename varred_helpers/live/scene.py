"""What an explorer hands to the engine: panels to draw and sentences to show."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Literal, NamedTuple

from .axis import Ticks
from .marks import Mark


class CannotDraw(Exception):
    """These settings have no picture. The message, a plain sentence on why not, is shown."""


class Handle(NamedTuple):
    """A grip that drags the slider named `control`, along `axis`.

    `at` is its place on the other axis. Left out, the grip rides on the axis itself.
    The slider's value v lies at `offset + factor * v**power`, which as a rule is v.
    """

    control: str
    at: float | None = None
    axis: Literal["x", "y"] = "x"
    offset: float = 0
    factor: float = 1
    power: float = 1


@dataclass(frozen=True)
class Panel:
    """One pair of axes. Text is plain Unicode.

    Keep the title, limits and legend the same while a slider moves, or the picture will jump.
    """

    title: str
    marks: Sequence[Mark]
    _: KW_ONLY
    xlabel: str
    ylabel: str
    xlim: tuple[float, float]
    ylim: tuple[float, float]
    xlog: bool = False
    ylog: bool = False
    xticks: Ticks | None = None  # (position, text) pairs, in place of the automatic ones
    yticks: Ticks | None = None
    handles: Sequence[Handle] = ()


@dataclass(frozen=True)
class Scene:
    """Panels side by side, with the readout and the first warning beneath them."""

    panels: Sequence[Panel]
    readout: Sequence[str]
    warnings: Sequence[str] = ()
