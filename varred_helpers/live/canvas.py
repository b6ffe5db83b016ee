"""Panels to pixels: restore each cached backdrop, then draw only the marks over it."""

import io
import textwrap
import threading
from collections import OrderedDict
from collections.abc import Sequence

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from numpy.typing import NDArray
from PIL import Image

from . import png, style
from .backdrop import DPI, Backdrop
from .scene import Panel

WIDTH, HEIGHT = 1000, 380
MOST_BACKDROPS = 16  # about 2 MB each, shared by all the explorers in a kernel

_backdrops: OrderedDict[object, Backdrop] = OrderedDict()
_lock = threading.Lock()  # a slider's callback may run on another thread than the cells


def draw(panels: Sequence[Panel]) -> NDArray[np.uint8]:
    """The panels side by side, as an array of shape (height, width, 3)."""
    with _lock:
        return np.hstack([_draw_panel(panel, WIDTH // len(panels)) for panel in panels])


def captioned(picture: bytes, lines: Sequence[str]) -> bytes:
    """A PNG with the readout written beneath it, for pages on which no widget runs."""
    image = Image.open(io.BytesIO(picture))
    rows = [row for text in lines for row in textwrap.wrap(text, 115)]
    strip = Figure((image.width / DPI, (21 * len(rows) + 12) / DPI), dpi=DPI, facecolor="white")
    text = strip.text(0.012, 0.5, "\n".join(rows), va="center", size=11, parse_math=False)
    text.set(color="black", linespacing=1.35)
    canvas = FigureCanvasAgg(strip)
    with _lock:
        canvas.draw()
    return png.encode(np.vstack([np.asarray(image), _pixels(canvas)]))


def backdrop_for(panel: Panel, width: int) -> Backdrop:
    """The cached backdrop, drawn now if no panel like this one has been seen lately."""
    legend = tuple((mark.label, mark.role, type(mark.artist)) for mark in panel.marks if mark.label)
    key = (panel, legend, width, style.scale)
    if key not in _backdrops:
        _backdrops[key] = Backdrop(panel, width, HEIGHT)
        if len(_backdrops) > MOST_BACKDROPS:
            _backdrops.popitem(last=False)
    _backdrops.move_to_end(key)
    return _backdrops[key]


def _draw_panel(panel: Panel, width: int) -> NDArray[np.uint8]:
    backdrop = backdrop_for(panel, width)
    axes, canvas = backdrop.axes, backdrop.canvas
    transforms = {
        "": axes.transData,
        "x": axes.get_yaxis_transform(),
        "y": axes.get_xaxis_transform(),
        "xy": axes.transAxes,
    }
    canvas.restore_region(backdrop.pixels)
    for mark in panel.marks:
        mark.artist.set_figure(backdrop.figure)
        mark.artist.set_transform(transforms[mark.relative])
        mark.artist.set_clip_box(axes.bbox)
        mark.artist.draw(canvas.get_renderer())
    return _pixels(canvas)


def _pixels(canvas: FigureCanvasAgg) -> NDArray[np.uint8]:
    """A copy without the alpha channel. Pillow drops it several times as fast as a NumPy slice."""
    rgba = np.asarray(canvas.buffer_rgba())
    rgb = Image.fromarray(rgba).tobytes("raw", "RGB")
    return np.frombuffer(rgb, np.uint8).reshape(*rgba.shape[:2], 3)
