"""The worker's end of the line to the referee: where a notebook hands in its answers."""

import os
import pickle
import sys
import threading
import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np

from .. import trials
from . import wire


class Desk:
    def __init__(self) -> None:
        self._in, self._out = open(os.dup(0), "rb"), open(os.dup(1), "wb")  # noqa: SIM115
        nowhere = os.open(os.devnull, os.O_RDWR)
        for stream in (0, 1, 2):  # so `input()` raises, and printing costs nothing
            os.dup2(nowhere, stream)
        if sys.platform != "win32":  # a fork must neither speak on the line, nor hold it open
            ends = self._in.fileno(), self._out.fileno()
            os.register_at_fork(after_in_child=lambda: [os.dup2(nowhere, end) for end in ends])
        self.cells, self._kinds, self._skip = pickle.load(self._in)
        self._cell, self._free = 0, threading.Lock()
        self._last: dict[str, Any] = {}  # the answer to each question that was last handed in
        self._raised: dict[str, Any] = {}  # and the last that was checked, if it raised an error

    def next_cell(self) -> None:
        self._cell += 1
        self.begin(0)

    def begin(self, line: int) -> bool:
        """Announce a statement. False if it was stopped before, and so is left out."""
        wire.send(self._out, step=(step := f"{self._cell}:{line}"))
        return step not in self._skip

    def report(self, error: BaseException | None) -> None:
        if error:
            foreign = trials.is_foreign(error) or isinstance(error, NameError)
            wire.send(self._out, error=trials.described(error), foreign=foreign)

    def start(self, typed: str, shown: dict[str, str]) -> None:
        wire.send(self._out, typed=typed, shown=shown)

    def hand_in(self, name: str, answer: Any, checked: bool = True) -> None:
        if name not in self._kinds or not self._free.acquire(blocking=False):
            return  # a check inside a function that is being run is no answer
        try:
            found = trials.read(answer, self._kinds[name])
            wire.send(self._out, question=name, checked=checked, found=found)
            with warnings.catch_warnings(action="ignore"):
                while run := pickle.load(self._in):
                    found = trials.once(answer, self._h, **run)
                    wire.send(self._out, **found)
            self._last[name] = answer
            if checked and found.get("fault") in (trials.RAISED, "needs more"):
                self._raised[name] = answer
            elif checked and found.get("fault") != trials.UNANSWERED:
                self._raised.pop(name, None)
        finally:
            self._free.release()

    def glance(self, names: Mapping[str, Any], *, functions: bool = False) -> None:
        """Hand in what the questions' names hold, if no check has seen it."""
        for name in self._kinds:
            answer = names.get(name)
            if answer is not self._last.get(name) and (functions or not callable(answer)):
                self.hand_in(name, answer, checked=False)

    def finish(self, names: Mapping[str, Any]) -> None:
        self.next_cell()
        for name, function in list(self._raised.items()):  # its helpers may be there by now
            self.hand_in(name, function)
        self.glance(names, functions=True)
        wire.send(self._out, done=str(names.get("STUDENT_ID", "")))
        self._in.read()  # stay, so that whatever the notebook started can be found

    def _h(self, *args: Any, **keywords: Any) -> Any:
        """The secret h, which the referee evaluates."""
        given = [*args, *keywords.values()]
        wire.send(self._out, h=[wire.packed(each) for each in given], keywords=[*keywords])
        values, positions = pickle.load(self._in)
        for place, position in positions.items():
            wire.move(given[place], position)
        if isinstance(values, Exception):
            raise values
        # Like any NumPy expression, h turns a pandas column into another.
        like = given[0] if given and hasattr(given[0], "iloc") else None
        if like is not None and np.shape(values) == (len(like),):
            return sys.modules["pandas"].Series(values, like.index)
        return values
