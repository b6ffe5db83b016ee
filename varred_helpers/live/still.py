"""A frame drawn by Matplotlib: the still that a notebook stores, and the plain widgets' picture."""

import io
import math
import textwrap
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.text import Text

from . import style

WIDTH, HEIGHT, DPI = 1000, 380, 100
ROW = 21  # pixels for each line of the caption

_lock = threading.Lock()  # a slider's callback may run on another thread than the cells


def png(panels: Sequence[dict[str, Any]], caption: Sequence[str] = (), banner: str = "") -> bytes:
    """The panels side by side, with the caption beneath them, and last the banner."""
    file = io.BytesIO()
    with _lock, _course_style():
        drawn = figure(panels, caption, banner)
        FigureCanvasAgg(drawn).print_png(file, metadata={"Software": None})
    return file.getvalue()


@contextmanager
def _course_style() -> Iterator[None]:
    """Keep the reader's own Matplotlib settings out of the picture, where that is safe.

    All threads share those settings. So a callback on another thread than the cells takes them as
    they are, since a cell may be running.
    """
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    with mpl.rc_context():
        mpl.rcdefaults()
        mpl.rcParams.update(style.settings(style.scale))
        yield


def figure(
    panels: Sequence[dict[str, Any]], caption: Sequence[str] = (), banner: str = ""
) -> Figure:
    rows = [row for text in caption for row in textwrap.wrap(text, 115)]
    below = ROW + 8 if banner else 0
    foot = below + (ROW * len(rows) + 12 if rows else 0)
    drawn = Figure((WIDTH / DPI, (HEIGHT + foot) / DPI), dpi=DPI)
    drawn.set_layout_engine("none")
    FigureCanvasAgg(drawn)
    for number, panel in enumerate(panels):
        width = WIDTH / len(panels)
        _panel(drawn, panel, number * width, foot, width)
    words: dict[str, Any] = {"va": "center", "size": 11, "transform": None}
    if rows:
        drawn.text(12, (foot + below) / 2, "\n".join(rows), linespacing=1.35, **words)
    if banner:
        box = {"facecolor": "#FDF4E0", "edgecolor": "#E69F00", "pad": 3}
        drawn.text(16, below / 2, banner, color="black", bbox=box, **words)
    _as_written(drawn)
    return drawn


def _as_written(part: Artist) -> None:
    """A dollar sign in a label starts no formula."""
    for text in part.findobj(Text):
        text.set_parse_math(False)


def _panel(drawn: Figure, panel: dict[str, Any], start: float, foot: float, width: float) -> None:
    # Margins are fixed, in pixels, so that the axes stay put when their labels change.
    left, right, bottom, top, row = (m * style.scale.text for m in (80, 22, 50, 52, 20))
    middle, height = (start + width / 2) / WIDTH, HEIGHT + foot
    drawn.text(middle, 1 - 5 / height, panel["title"], ha="center", va="top", weight="bold")

    axes = drawn.add_axes((0, 0, 1, 1))
    for name, axis in (("x", axes.xaxis), ("y", axes.yaxis)):
        given = panel[name]
        axes.set(**{f"{name}scale": "log" if given["log"] else "linear"})
        axis.set_ticks([at for at, _ in given["ticks"]], [text for _, text in given["ticks"]])
        axes.set(**{f"{name}label": given["label"], f"{name}lim": given["limits"]})
    axes.minorticks_off()
    artists = [(_draw(axes, mark), mark.get("label")) for mark in panel["marks"]]
    for order, (artist, _) in enumerate(artists):
        artist.set_zorder(3 + order)

    # The legend sits above the axes, where it can never cover the data: one row if it fits.
    named = [(artist, label) for artist, label in artists if label]
    for columns in (len(named), math.ceil(len(named) / 2)) if named else ():
        legend = drawn.legend(
            *zip(*named, strict=True),
            loc="upper center",
            bbox_to_anchor=(middle, 1 - (4 + row) / height),
            ncols=columns,
            frameon=False,
            borderpad=0,
            borderaxespad=0.15,
            labelspacing=0.2,
            columnspacing=1,
            handlelength=1.8,
            handletextpad=0.4,
        )
        _as_written(legend)
        if columns < len(named) or legend.get_window_extent().width <= width - 10:
            break
        legend.remove()
        top += row
    box = np.array([start + left, foot + bottom, width - left - right, HEIGHT - bottom - top])
    axes.set_position(tuple(box / [WIDTH, height, WIDTH, height]))


def _draw(axes: Axes, mark: dict[str, Any]) -> Artist:
    kind, look, alpha = mark["kind"], style.ROLES[mark["role"]], mark.get("alpha", 1)
    if kind == "note":
        return axes.text(
            mark["at"][0],
            mark["at"][1],
            mark["text"],
            transform=axes.transAxes,
            color=look.colour,
            size=style.SHEET["legend.fontsize"] * style.scale.text,
            ha=mark["align"],
            va="center",
            bbox={"facecolor": "white", "edgecolor": "none", "alpha": 0.85, "pad": 1.5},
        )

    names = ("x", "y", "x1", "y1")
    table = np.array(np.broadcast_arrays(*(np.array(mark.get(n, [0]), float) for n in names)))
    whole = np.isfinite(table).all(axis=0)
    x, y, x1, y1 = table if kind == "line" else table[:, whole]
    if kind in ("band", "bars"):
        if kind == "band":
            path = Path(np.column_stack([np.r_[x, x[::-1]], np.r_[y, y1[::-1]]]))
        else:
            corners = np.array([[x, y], [x1, y], [x1, y1], [x, y1]])
            path = Path.make_compound_path_from_polys(corners.transpose(2, 0, 1))
        edge = 0.6 * style.scale.line if kind == "band" else 0  # keeps overlapping bands apart
        patch = PathPatch(path, fc=(look.colour, alpha), ec=(look.colour, 0.6), lw=edge)
        return axes.add_artist(patch)

    curve = Line2D(x, y, color=look.colour, alpha=alpha)
    curve.set_linewidth(look.width * mark.get("width", 1) * style.scale.line)
    curve.set_linestyle((0, look.dashes) if look.dashes else "-")
    if kind == "points":
        curve.set(ls="", marker=look.marker, ms=mark.get("size", 1) * style.scale.text, mew=0)
        curve.set_clip_on(False)
    elif kind == "segments":
        gap = np.full(len(x), np.nan)
        curve.set_data(np.column_stack([x, x1, gap]).ravel(), np.column_stack([y, y1, gap]).ravel())
        curve.set(ls="-", solid_capstyle="butt")
    elif kind == "hline":
        curve.set(data=(np.tile([0, 1], len(y)), y.repeat(2)), transform=axes.get_yaxis_transform())
    elif kind == "vline":
        curve.set(data=(x.repeat(2), np.tile([0, 1], len(x))), transform=axes.get_xaxis_transform())
    return axes.add_artist(curve)
