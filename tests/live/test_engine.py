"""The slider engine, on a toy scene."""

import ast
import graphlib
import json
import re
import subprocess
import sys
import threading
from pathlib import Path
from types import SimpleNamespace

import ipywidgets
import matplotlib
import numpy as np
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

import varred_helpers as vr
from varred_helpers.live import (
    CannotDraw,
    Choice,
    Explorer,
    Panel,
    Scene,
    Slider,
    display,
    line,
    module,
    points,
    still,
    style,
    widget,
)
from varred_helpers.live.axis import Axis
from varred_helpers.live.frame import Frame
from varred_helpers.live.plain_widgets import PlainWidgets


def scene(k, side, seed):
    if k == 3:
        raise CannotDraw("Three is <i>not</i> allowed.")
    marks = [line([0, 1], [0, 1 / (4 - k)], "method", "slope")]
    panel = Panel("Toy $x$", marks, xlabel="x", ylabel="y", xlim=(0, 1), ylim=(0, 1))
    return Scene([panel], [f"k is {k} on the {side}"])


def toy(**keywords):
    controls = [Slider("k", "k", [0, 2, 3, 4], 0, play=True), Choice("side", "Side", "LR", "L")]
    return Explorer("toy", scene, controls, {"Far": {"k": 2, "side": "R"}}, keywords)


def shown_in(monkeypatch, *, run, window="laptop", **keywords):
    """Display a toy as one cell would."""
    request = {"header": {"session": window, "msg_id": run}, "metadata": {"cellId": "a"}}
    monkeypatch.setattr(display, "get_ipython", lambda: SimpleNamespace(parent_header=request))
    return toy(**keywords)._repr_mimebundle_()[0]


def marks_of(*marks, **axes):
    axes = {"xlabel": "x", "ylabel": "y", "xlim": (0, 1), "ylim": (0, 1)} | axes
    return Frame.of(lambda: Scene([Panel("", marks, **axes)], []), {}).panels[0]["marks"]


@pytest.mark.parametrize(
    ("limits", "log", "texts"),
    [
        ((0, 1), False, "0 0.2 0.4 0.6 0.8 1"),
        ((-0.3, 0.3), False, "−0.3 −0.2 −0.1 0 0.1 0.2 0.3"),
        ((5000, -100), False, "0 1,000 2,000 3,000 4,000 5,000"),
        ((0, 5e-6), False, "0 10⁻⁶ 2×10⁻⁶ 3×10⁻⁶ 4×10⁻⁶ 5×10⁻⁶"),
        ((40, 1100), True, "50 100 200 500 1,000"),
        ((8, 130_000), True, "10¹ 10² 10³ 10⁴ 10⁵"),
        ((1e-8, 20), True, "10⁻⁸ 10⁻⁶ 10⁻⁴ 10⁻² 10⁰"),
        ((21, 49), True, "25 30 35 40 45"),
    ],
)
def test_ticks_are_round_numbers(limits, log, texts):
    assert [text for _, text in Axis("", limits, log).data()["ticks"]] == texts.split()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("top", "value"), [(1, 1e306), (1e-306, 5e-307)])
def test_rounding_loses_no_value_at_the_ends_of_a_floats_range(top, value):
    assert Axis("", (0, top)).rounded(np.array([value, 0])) == [value, 0]


def test_numbers_are_short_but_true_to_the_axis_and_gaps_are_null():
    y = 1e9 + np.array([1 / 3, np.nan, np.inf])
    (mark,) = marks_of(
        line([1e-7 / 3, 0.5, 1], y, "crude"), xlim=(1e-8, 1), xlog=True, ylim=(1e9, 1e9 + 1)
    )
    assert (
        json.dumps([mark["x"], mark["y"]])
        == "[[3.3333e-08, 0.5, 1], [1000000000.3333, null, null]]"
    )


def test_a_lone_marker_off_the_axes_becomes_an_arrow_with_its_value():
    first, second, up, down = marks_of(points(0.5, 4.25, "crude"), points(0.5, -2, "method"))
    assert first["y"] == second["y"] == []
    assert (up["text"], up["role"], down["text"]) == ("↑ 4.25", "crude", "↓ −2")


@pytest.mark.parametrize(
    ("mark", "axes", "notes"),
    [
        (points([0.1, 0.2, 0.3], [0.5, 56.3, 2], "crude"), {}, ["↑ 56.3 and 1 more"]),
        (points([-3, 7], 0.5, "crude"), {}, ["← −3", "→ 7"]),
        (points(0.5, 1.0002, "crude"), {}, ["↑ 1.0002"]),
        (points(0.5, 2, "crude"), {"ylim": (1, 0)}, ["↓ 2"]),
        (points(0.5, [0, np.inf, np.nan], "crude"), {"ylim": (1, 9), "ylog": True}, ["↓ 0", "↑ ∞"]),
        (vr.live.bars([0, 0.5], [0.5, 1], [0.3, 8], "crude"), {}, ["↑ 8"]),
        (vr.live.bars(0, 1, [0, 5], "crude"), {"ylim": (1, 9), "ylog": True}, []),
        (vr.live.hline(3, "exact"), {}, ["↑ 3"]),
        (vr.live.vline(3, "exact"), {}, ["→ 3"]),
        (vr.live.segments([0.2, 0.4], [0.5, 2], [0.2, 0.4], 4, "crude"), {}, ["↑ 3"]),
        (line([0, 1], [5, 4], "crude"), {}, ["↑ 4"]),
        (line([0, 1], [5, 0.5], "crude"), {}, []),
    ],
)
def test_whatever_the_axes_hide_is_marked_at_their_edge(mark, axes, notes):
    assert [each["text"] for each in marks_of(mark, **axes)[1:]] == notes


def test_the_kernel_answers_with_a_frame_a_reason_or_an_exception():
    explorer = toy()
    answer = widget.ExplorerWidget(explorer).answer

    def frame(k):
        reply = answer({"id": "a", "wanted": {"k": k, "side": "R", "seed": "1"}})
        assert reply["id"] == "a"
        return reply["frames"][0]

    assert frame(2) == toy(preset="Far")._frame.data()
    assert frame(3)["alerts"] == ["Three is <i>not</i> allowed."] and not frame(3)["failed"]
    assert "ZeroDivisionError" in frame(4)["alerts"][0] and frame(4)["failed"]
    assert "between 0 and 4" in frame(9)["alerts"][0]
    assert explorer.settings["k"] == 0, "asking for a frame moves nothing"


def test_fetching_ahead_gives_the_kernel_back_when_its_time_is_up(monkeypatch):
    answer = widget.ExplorerWidget(toy()).answer
    request = {"id": "a", "ahead": [{"k": k, "side": "L", "seed": "1"} for k in (0, 2, 3)]}
    for spell, count in [(1000, 3), (-1, 1)]:
        monkeypatch.setattr(widget, "SPELL", spell)
        assert len(answer(request)["frames"]) == count


def test_a_frame_for_the_page_takes_one_thread_and_leaves_the_users_setting():
    def threads():
        return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}

    def scene(seed):
        seen.append(threads())
        return Scene([], [])

    seen = []
    with threadpool_limits(2, "blas"):
        before = threads()
        if before != {2}:
            pytest.skip("this BLAS has no threads that can be set")
        widget.ExplorerWidget(Explorer("t", scene, [], {}, {})).answer(
            {"id": "a", "wanted": {"seed": "2"}}
        )
        assert seen == [before, {1}] and threads() == before


def test_settings_and_readout_follow_the_browser():
    explorer = toy(seed=2**70)
    shown = widget.ExplorerWidget(explorer)
    shown.settings = shown.settings | {"k": 2, "side": "R"}
    assert explorer.settings == {"k": 2, "side": "R", "seed": 2**70}
    assert explorer.readout == "k is 2 on the R"


def test_the_joined_module_imports_nothing_and_declares_no_name_twice():
    text = module.joined("kernel.js")
    assert not re.search(r"^import\b", text, re.MULTILINE)
    names = re.findall(r"^(?:export )?(?:function|class|const) (\w+)", text, re.MULTILINE)
    assert "mount" in names and len(names) == len(set(names))


def test_a_still_ignores_the_readers_settings():
    fresh = still.png(toy(k=2)._frame.panels)
    with matplotlib.rc_context({"axes.facecolor": "red", "xtick.color": "green"}):
        assert still.png(toy(k=2)._frame.panels) == fresh != still.png(toy()._frame.panels)


def test_plain_widgets_show_reasons_and_exceptions_as_text_and_the_picture_comes_back():
    plain = PlainWidgets(toy())
    plain.inputs["k"].value = 3
    assert "Three is &lt;i&gt;not" in plain.readout.value
    plain.inputs["k"].value = 4
    assert "ZeroDivisionError" in plain.readout.value
    assert plain.picture.layout.display == "none"
    plain.inputs["k"].value = 2
    assert "<div>k is 2 on the L</div>" in plain.readout.value
    assert plain.picture.layout.display is None


def test_plain_widgets_redraw_once_for_a_preset_or_a_new_sample():
    explorer, shown = toy(), []
    plain = PlainWidgets(explorer)
    plain.readout.observe(lambda change: shown.append(change["new"]), "value")
    plain.buttons["Far"].click()
    assert len(shown) == 1 and "k is 2 on the R" in shown[0]
    plain.buttons["New sample"].click()
    assert explorer.settings == {"k": 2, "side": "R", "seed": 2}


def test_plain_widgets_stand_in_when_anywidget_is_missing(monkeypatch):
    monkeypatch.setitem(sys.modules, "anywidget", None)
    toy()._repr_mimebundle_()
    assert isinstance(display._live[-1].widget, ipywidgets.VBox)


def test_a_keyword_between_two_stops_becomes_a_stop():
    explorer = toy(k=np.float64(1), preset="Far")
    assert explorer._spec()["controls"][0]["values"] == [0, 1, 2, 3, 4]
    assert PlainWidgets(explorer).inputs["k"].value == 1


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"k": 9}, "between 0 and 4"),
        ({"k": 0.5}, "whole number"),
        ({"k": float("nan")}, "between"),
        ({"k": "2"}, "must be a number"),
        ({"side": "up"}, "'L', 'R'"),
        ({"kk": 1}, "no setting 'kk'"),
        ({"preset": "Near"}, "Far"),
        ({"seed": -1}, "seed"),
    ],
)
def test_a_bad_keyword_is_named(keywords, message):
    with pytest.raises((ValueError, TypeError), match=message):
        toy(**keywords)


@pytest.mark.parametrize("plain", [False, True])
def test_showing_it_again_frees_the_earlier_widgets(plain, monkeypatch):
    monkeypatch.setattr(style, "plain_widgets", plain)

    def open_widgets():
        module = ipywidgets.widgets.widget
        return len(module._instances if hasattr(module, "_instances") else module.Widget.widgets)

    display._live.clear()
    bundle = shown_in(monkeypatch, run=0)
    assert set(bundle) == {"application/vnd.jupyter.widget-view+json", "image/png", "text/plain"}
    once = open_widgets()
    for run in range(1, 4):
        shown_in(monkeypatch, run=run, k=run % 2 * 2)
    assert open_widgets() == once
    shown_in(monkeypatch, run=3)
    shown_in(monkeypatch, run=4, window="projector")
    assert [each.widget.comm is not None for each in display._live] == [True] * 3


def test_the_oldest_plain_widgets_say_that_they_rest(monkeypatch):
    monkeypatch.setattr(style, "plain_widgets", True)
    monkeypatch.setattr(display, "MOST_LIVE", 1)
    monkeypatch.setattr(display, "_live", [])
    shown_in(monkeypatch, run=0)
    controls, *_, readout = display._live[0].widget.children
    shown_in(monkeypatch, run=0)
    assert "Run this cell again" in readout.value and controls.children[0].disabled


def test_a_redraw_on_another_thread_leaves_matplotlibs_settings_alone(monkeypatch):
    plain, seen, draw = PlainWidgets(toy()), [], still._draw

    def spy(*given):
        seen.append(dict(matplotlib.rcParams) == cells)
        return draw(*given)

    monkeypatch.setattr(still, "_draw", spy)
    with matplotlib.rc_context({"lines.linewidth": 7}):
        cells = dict(matplotlib.rcParams)
        subshell = threading.Thread(target=plain.buttons["Far"].click)
        subshell.start()
        subshell.join()
    assert seen == [True]


def test_a_stored_picture_says_that_it_is_a_still(monkeypatch):
    figures, draw = [], still.figure
    monkeypatch.setattr(still, "figure", lambda *given: figures.append(draw(*given)) or figures[-1])
    display._still.cache_clear()
    toy()._repr_mimebundle_()
    assert "A still picture" in figures[-1].texts[-1].get_text()


def test_the_engine_has_no_import_cycle():
    needs = {}
    for path in Path(module.__file__).parent.glob("*.py"):
        nodes = ast.walk(ast.parse(path.read_bytes()))
        needs[path.stem] = {
            node.module or name.name
            for node in nodes
            if isinstance(node, ast.ImportFrom) and node.level == 1
            for name in node.names
        }
    assert "display" in needs["explorer"], "an import inside a function counts too"
    graphlib.TopologicalSorter(needs).prepare()


def test_the_projector_setting_enlarges_text_and_lines(monkeypatch):
    sizes = []
    for scale in (style.DESK, style.PROJECTOR):
        monkeypatch.setattr(style, "scale", scale)
        with matplotlib.rc_context(style.settings(scale)):
            figure = still.figure(toy()._frame.panels)
        drawn = [figure.texts[0].get_fontsize(), figure.axes[0].lines[0].get_linewidth()]
        sizes.append([*drawn, *toy()._spec()["scale"].values()])
    assert np.all(np.array(sizes[1]) > 1.2 * np.array(sizes[0]))


def test_neither_the_numerical_half_nor_a_scene_imports_plotting():
    code = (
        "import sys, varred_helpers as vr; vr.explorers.antithetic().readout;"
        "sys.exit(bool({'matplotlib', 'ipywidgets'} & {*sys.modules}))"
    )
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_reruns_of_a_cell_share_their_pictures():
    first, second = vr.explorers.taste(), vr.explorers.taste()
    assert first._repr_mimebundle_()[0]["image/png"] is second._repr_mimebundle_()[0]["image/png"]
