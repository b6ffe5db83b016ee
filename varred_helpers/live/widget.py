"""The kernel's end of an explorer in the browser. `web/kernel.js` is the other end."""

import time
from collections.abc import Mapping, Sequence
from typing import Any

import anywidget
import traitlets
from threadpoolctl import ThreadpoolController

from ..language import tr
from . import module
from .frame import Frame
from .state import State, for_json

SPELL = 0.02  # seconds after which fetching ahead gives the kernel back
_POOLS = ThreadpoolController()


class ExplorerWidget(anywidget.AnyWidget):
    """Answers requests for frames, and hears where the controls stand."""

    _esm = module.joined("kernel.js")
    _css = module.stylesheet()
    spec = traitlets.Dict().tag(sync=True)
    settings = traitlets.Dict().tag(sync=True)
    resting = traitlets.Unicode().tag(sync=True)

    def __init__(self, explorer: State) -> None:
        super().__init__(spec=explorer._spec(), settings=for_json(explorer.settings))
        self._explorer = explorer
        self.observe(self._moved, "settings")
        for channel in (self, self.layout):  # kernel.js says why there are two
            channel.on_msg(lambda asked, request, _: asked.send(self.answer(request)))

    def rest(self, reason: str) -> None:
        """Let go of the explorer. The page keeps the picture, and gives the reason over it."""
        self.unobserve(self._moved, "settings")
        del self._explorer
        self.resting = reason

    # Idle BLAS threads spin for a while after each product, on the cores that the page paints with.
    @_POOLS.wrap(limits=1, user_api="blas")
    def answer(self, request: Mapping[str, Any]) -> dict[str, Any]:
        """The reply to a request for the frame that is `wanted`, or for some that lie `ahead`."""
        if self.resting:
            return {"id": request["id"], "frames": [Frame([], [], [self.resting], True).data()]}
        try:
            if "ahead" in request:
                frames = self._ahead(request["ahead"])
            else:
                frames = [Frame.of(self._explorer._scene, self._checked(request["wanted"])).data()]
        except (KeyboardInterrupt, TypeError, ValueError) as error:
            reason = str(error) or tr("Interrupted. Move a control to go on.")
            frames = [Frame([], [], [reason], failed=True).data()]
        return {"id": request["id"], "frames": frames}

    def _ahead(self, candidates: Sequence[Mapping[str, Any]]) -> list[dict[str, Any] | None]:
        """Frames for the first few, with None for any that is too dear to compute on a guess."""
        frames, end = [], time.perf_counter() + SPELL
        for settings in map(self._checked, candidates):
            cheap = self._explorer._cheap(settings)
            frames.append(Frame.of(self._explorer._scene, settings).data() if cheap else None)
            if time.perf_counter() > end:
                break
        return frames

    def _checked(self, settings: Mapping[str, Any]) -> dict[str, Any]:
        return self._explorer._complete({**settings, "seed": int(settings["seed"])})

    def _moved(self, _: object) -> None:
        self._explorer._settings = self._checked(self.settings)
