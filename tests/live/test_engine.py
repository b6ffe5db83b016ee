"""The slider engine, on a toy scene."""

import io
import subprocess
import sys

import ipywidgets
import matplotlib
import numpy as np
import pytest
from PIL import Image

import varred_helpers as vr
from varred_helpers.live import (
    CannotDraw,
    Choice,
    Explorer,
    Panel,
    Scene,
    Slider,
    canvas,
    line,
    png,
    style,
    widget,
)


def scene(k, side, seed):
    if k == 3:
        raise CannotDraw("Three is <i>not</i> allowed.")
    marks = [line([0, 1], [0, 1 / (4 - k)], "method", "slope")]
    panel = Panel("Toy $x$", marks, xlabel="x", ylabel="y", xlim=(0, 1), ylim=(0, 1))
    return Scene([panel], [f"k is {k} on the {side}"])


def toy(**keywords):
    controls = [Slider("k", "k", [0, 2, 3, 4], 0, play=True), Choice("side", "Side", "LR", "L")]
    return Explorer("toy", scene, controls, {"Far": {"k": 2, "side": "R"}}, keywords)


def test_the_play_button_and_its_slider_follow_each_other():
    explorer = vr.explorers.antithetic()
    knob, play = explorer._dashboard().box.children[1].children[0].children
    knob.index = 3
    assert play.value == 3
    play.value = 4
    assert knob.index == 4 and explorer.settings["n"] == 24


def test_png_is_lossless():
    pixels = np.random.default_rng(1).integers(0, 256, (7, 11, 3), np.uint8)
    assert np.array_equal(Image.open(io.BytesIO(png.encode(pixels))), pixels)


def test_a_redraw_leaves_no_trace_and_ignores_the_readers_settings():
    canvas._backdrops.clear()
    fresh = toy(k=2)._frame.picture
    canvas._backdrops.clear()
    with matplotlib.rc_context({"axes.facecolor": "red", "xtick.color": "green"}):
        assert toy(k=0)._frame.picture != fresh
    assert toy(k=2)._frame.picture == fresh


def test_reasons_and_exceptions_show_as_text_and_the_picture_comes_back():
    dashboard = toy()._dashboard()
    dashboard.inputs["k"].value = 3
    assert "Three is &lt;i&gt;not" in dashboard.readout.value
    dashboard.inputs["k"].value = 4
    assert "ZeroDivisionError" in dashboard.readout.value
    assert dashboard.picture.layout.display == "none"
    dashboard.inputs["k"].value = 2
    assert dashboard.readout.value == "<div>k is 2 on the L</div>"
    assert dashboard.picture.layout.display is None


def test_a_preset_redraws_once():
    dashboard, shown = toy()._dashboard(), []
    dashboard.readout.observe(lambda change: shown.append(change["new"]), "value")
    dashboard.buttons["Far"].click()
    assert shown == ["<div>k is 2 on the R</div>"]


def test_a_keyword_between_two_stops_becomes_a_stop():
    assert toy(k=np.float64(1), preset="Far")._dashboard().inputs["k"].value == 1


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


def test_showing_it_again_frees_the_earlier_widgets():
    def open_widgets():
        module = ipywidgets.widgets.widget
        return len(module._instances if hasattr(module, "_instances") else module.Widget.widgets)

    widget._live.clear()
    bundle = toy()._repr_mimebundle_()
    assert set(bundle) == {"application/vnd.jupyter.widget-view+json", "image/png", "text/plain"}
    once = open_widgets()
    for _ in range(3):
        toy()._repr_mimebundle_()
    assert open_widgets() == once


def test_the_projector_setting_enlarges_text_and_lines(monkeypatch):
    sizes = []
    for scale in (style.DESK, style.PROJECTOR):
        monkeypatch.setattr(style, "scale", scale)
        (panel,) = scene(0, "L", 1).panels
        title = canvas.backdrop_for(panel, 500).figure.texts[0]
        sizes.append([title.get_fontsize(), panel.marks[0].artist.get_linewidth()])
    assert np.all(np.array(sizes[1]) > 1.2 * np.array(sizes[0]))


def test_the_numerical_half_imports_no_plotting():
    code = (
        "import sys, varred_helpers; sys.exit(bool({'matplotlib', 'ipywidgets'} & {*sys.modules}))"
    )
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_reruns_of_a_cell_share_their_pictures():
    first, second = vr.explorers.taste(), vr.explorers.taste()
    assert first._repr_mimebundle_()["image/png"] is second._repr_mimebundle_()["image/png"]
    assert first._frame.picture is second._frame.picture
