"""For writing an exercise's check or an explorer, in a module beside your own notebook.

These are the tools that the course's lessons are written with. docs/own-course.md has an example.
"""

from .exercises.judging import Wrong, agrees, call, exercise, near, number, value_and_error
from .explorers.common import explorer
from .live import Choice, Panel, Scene, Slider, band, bars, hline, line, points, vline

__all__ = [
    "Choice",
    "Panel",
    "Scene",
    "Slider",
    "Wrong",
    "agrees",
    "band",
    "bars",
    "call",
    "exercise",
    "explorer",
    "hline",
    "line",
    "near",
    "number",
    "points",
    "value_and_error",
    "vline",
]
