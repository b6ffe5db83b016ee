"""An explorer: a state that a notebook can display."""

import json
import re
from collections.abc import Mapping, Sequence
from typing import Any

from .controls import Control, stops, written
from .frame import Frame
from .state import State

_PRINTED = re.compile(r"Explorer (?P<name>[\w.]+) \((.*)\)")  # as State.__repr__ writes it


class Explorer(State):
    """Controls, a picture and a readout. Make it the last line of a cell to show it.

    `settings` and `readout` give its present state to a program, or to a reader without sliders.
    """

    def _repr_mimebundle_(self, **_: Any) -> Any:
        from .display import bundle  # needs Matplotlib and ipywidgets, which a scene does not

        return bundle(self)

    # The rest is for a page that shows the explorer with no kernel, as the book's do.

    @property
    def controls(self) -> Sequence[Control]:
        return self._controls

    @property
    def presets(self) -> Mapping[str, dict[str, Any]]:
        return self._presets

    def spec(self) -> dict[str, Any]:
        return self._spec()

    def frame_at(self, settings: Mapping[str, Any]) -> Frame:
        return Frame.of(self._scene, {**self._settings, **settings})

    @staticmethod
    def name_in(printed: str) -> str:
        """Which explorer a saved notebook's output shows, or "" if it shows none."""
        found = _PRINTED.match(printed)
        return found["name"] if found else ""

    def settings_in(self, printed: str) -> dict[str, Any]:
        """The settings at which this explorer was printed."""
        known = {
            (control.name, written(value)): value
            for control in self._controls
            for value in stops(control, [self._settings, *self._presets.values()])
        }
        found = _PRINTED.match(printed)
        pairs = (
            [each.split(" = ", 1) for each in re.split(r"; (?=\w+ = )", found[2])] if found else []
        )
        return {
            key: known[key, value] if (key, value) in known else json.loads(value.replace(",", ""))
            for key, value in pairs
        }
