"""An explorer: a state that a notebook can display."""

from typing import Any

from .state import State


class Explorer(State):
    """Controls, a picture and a readout. Make it the last line of a cell to show it.

    `settings` and `readout` give its present state to a program, or to a reader without sliders.
    """

    def _repr_mimebundle_(self, **_: Any) -> Any:
        from .display import bundle  # needs Matplotlib and ipywidgets, which a scene does not

        return bundle(self)
