"""The widgets of one displayed explorer. Works with ipywidgets 7.7 and 8."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Any

import ipywidgets as widgets
from IPython.core.getipython import get_ipython

from . import canvas, style
from .controls import Choice, Control, Slider, written
from .frame import Frame

MOST_LIVE = 24  # displayed explorers kept alive in one kernel; beyond that the oldest is closed

# Text takes its colour from the theme. FONT, WIDTH and SIZE are filled in below.
CSS = """<style>
.SIZE { max-width: WIDTHpx; --jp-widgets-font-size: FONTpx; }
.SIZE .varred-readout, .SIZE .widget-html-content { font-size: FONTpx; }
.varred .varred-row { flex-flow: row wrap; align-items: center; }
.varred .varred-control { flex: 1 1 40%; width: auto; min-width: 340px; overflow: visible; }
.varred .varred-control:has(.widget-play) { flex-basis: 53%; }
.varred .varred-control:has(.widget-toggle-buttons) { min-width: max-content; }
.varred .varred-control .widget-slider { flex: 1 1 auto; width: auto; }
.varred .widget-play { width: auto; flex: none; margin-right: 0.8em; }
.varred .widget-label { width: auto; min-width: 0; flex: none; }
.varred .widget-readout { flex: none; width: 4.6em; min-width: 0; text-align: center; }
.varred .jupyter-button { width: auto; flex: none; padding: 0 0.6em; }
.varred .widget-toggle-buttons, .varred .widget-toggle-buttons > div { display: flex; }
.varred .widget-toggle-buttons .widget-label { align-self: center; margin-right: 0.6em; }
.varred .widget-toggle-buttons .jupyter-button {
    margin: 2px 0; background: none; box-shadow: none;
    border-bottom: 3px solid var(--jp-border-color2, silver); }
.varred .widget-toggle-buttons .jupyter-button.mod-active {
    background: var(--jp-layout-color2, #EEEEEE);
    border-bottom-color: var(--jp-brand-color1, #0072B2); }
.varred .varred-picture { width: 100%; height: auto; margin: 2px 0; }
.varred .varred-readout { min-height: 5.4em; margin: 0; }
.varred .varred-readout .widget-html-content { line-height: 1.3; }
.varred .varred-alert { border-left: 4px solid #E69F00; padding-left: 6px; }
</style>"""

_live: dict[Hashable, "Dashboard"] = {}


class Dashboard:
    """Controls above, picture and readout below, so that nothing moves under the reader's hand."""

    def __init__(
        self,
        controls: Sequence[Control],
        presets: Mapping[str, Mapping[str, Any]],
        settings: Mapping[str, Any],
        frame: Frame,
        redraw: Callable[[Mapping[str, Any]], Frame],
    ) -> None:
        self._redraw, self._seed, self._held = redraw, settings["seed"], False
        self.inputs: dict[str, Any] = {}
        knobs = [self._knob(control, [settings, *presets.values()]) for control in controls]

        self.buttons = {title: widgets.Button(description=title) for title in presets}
        for title, button in self.buttons.items():
            button.on_click(lambda _, title=title: self._jump(presets[title]))
        reseed = self.buttons["New sample"] = widgets.Button(
            description="New sample", icon="refresh", button_style="primary"
        )
        reseed.on_click(lambda _: self._jump({"seed": self._seed + 1}))

        self.picture = _classed(widgets.Image(format="png"), "varred-picture")
        self.readout = _classed(widgets.HTML(), "varred-readout")
        self._show(frame)

        font = round(14 * style.scale.text)
        size = f"varred-{font}"
        css = CSS.replace("FONT", str(font)).replace("WIDTH", str(canvas.WIDTH))
        sheet = widgets.HTML(css.replace("SIZE", size), layout={"display": "none"})
        rows = [_classed(widgets.HBox(r), "varred-row") for r in (knobs, [*self.buttons.values()])]
        self.box = _classed(
            widgets.VBox([sheet, *rows, self.picture, self.readout]), "varred", size
        )

    def _knob(self, control: Control, states: Sequence[Mapping[str, Any]]) -> widgets.Widget:
        """One control. `states` are the settings it must be able to show, the present one first."""
        shared = {"description": control.label, "value": states[0][control.name]}
        if isinstance(control, Choice):
            knob = widgets.ToggleButtons(options=control.values, **shared)
        else:
            stops = sorted(
                {*map(control.accept, control.values), *(s[control.name] for s in states)}
            )
            knob = widgets.SelectionSlider(options=[(written(v), v) for v in stops], **shared)
        knob.observe(self._moved, "value")
        self.inputs[control.name] = knob
        parts = [knob]
        if isinstance(control, Slider) and control.play:
            play = widgets.Play(
                value=knob.index, max=len(stops) - 1, interval=200, show_repeat=False
            )
            # Linked in the browser, the button would send a message of its own at every move of
            # the slider, and the redraw would wait behind it.
            widgets.link((knob, "index"), (play, "value"))
            parts.append(play)
        return _classed(widgets.HBox(parts), "varred-control")

    def _moved(self, _: object = None) -> None:
        if not self._held:
            values = {name: knob.value for name, knob in self.inputs.items()}
            self._show(self._redraw(values | {"seed": self._seed}))

    def _jump(self, settings: Mapping[str, Any]) -> None:
        """Move several controls at once, with a single redraw."""
        self._held, self._seed = True, settings["seed"]
        try:
            for name, knob in self.inputs.items():
                knob.value = settings.get(name, knob.value)
        finally:
            self._held = False
        self._moved()

    def _show(self, frame: Frame) -> None:
        # A widget sends a message only when a value changes: two a redraw, as a rule.
        if frame.picture:
            self.picture.value = frame.picture
        self.picture.layout.display = None if frame.picture else "none"
        self.readout.value = frame.html()

    def register(self, text: str) -> None:
        """Take the place of this cell's earlier display, whose widgets would otherwise live on.

        A cell is known by its id and the explorer's text. Some front ends send no id.
        """
        request = getattr(get_ipython(), "parent_header", {})
        key = (request.get("metadata", {}).get("cellId"), text)
        if key in _live:
            _live.pop(key).close()
        _live[key] = self
        if len(_live) > MOST_LIVE:
            _live.pop(next(iter(_live))).close()

    def close(self) -> None:
        _close(self.box)


def _classed(widget: Any, *names: str) -> Any:
    for name in names:
        widget.add_class(name)
    return widget


def _close(widget: widgets.Widget) -> None:
    parts = [getattr(widget, name, None) for name in ("layout", "style")]
    parts += getattr(widget, "children", ())
    widget.close()
    for part in parts:
        if isinstance(part, widgets.Widget):
            _close(part)
