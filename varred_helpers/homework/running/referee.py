"""The process that holds the secret h, outside the sandbox. It runs no student's code.

For each job from the marker it starts a worker, evaluates h for it within the budget, and passes
on what happens. It trusts nothing that a worker says. It is a process of its own so that the marker
can stop an h that has been asked for too much.
"""

import contextlib
import os
import pickle
import queue
import subprocess
import sys
import threading
from collections.abc import Callable
from typing import IO, Any

import numpy as np
import psutil

from .. import trials
from . import processes, wire

# A worker can report no fault that needs the count of h's values.
REPORTED = {*trials.WRONG, *trials.UNSURE} - {"over budget"}


class Match:
    """One worker's run of one notebook."""

    def __init__(self, job: dict[str, Any], worker: psutil.Popen, marker: IO[bytes]) -> None:
        self.job, self.worker, self.marker = job, worker, marker

    def follow(self) -> None:
        kinds = {name: order["kind"] for name, order in self.job["orders"].items()}
        self._tell((self.job["cells"], kinds, self.job["skip"]))
        step = ""
        while "done" not in (message := wire.receive(self.worker.stdout)):
            if "step" in message:
                cell, line = map(int, message["step"].split(":"))
                self._say(step=(step := f"{cell}:{line}"))
            elif "error" in message:
                self._say(error=str(message["error"])[:300], foreign=bool(message["foreign"]))
            elif "typed" in message:
                shown = {name: str(message["shown"].get(name, "")) for name in kinds}
                self._say(typed=str(message["typed"])[:200], shown=shown)
            else:
                name = message["question"]
                found = self._answer(f"{step}:{name}", self.job["orders"][name], message["found"])
                self._say(question=name, found=found | {"checked": bool(message["checked"])})
                self._say(step=step)
        self._say(done=str(message["done"])[:200])

    def _answer(self, step: str, order: dict[str, Any], given: trials.Found) -> trials.Found:
        if "fault" in given:
            found = _fault(given)
        elif order["kind"] != "function":
            found = trials.read(given.get("number", given.get("text")), order["kind"])
        elif step in self.job["skip"]:
            found = {"fault": "stopped"}
        else:
            self._say(step=step)
            found = trials.runs(self._attempt, order)
        self._tell(None)
        return found

    def _attempt(self, h: Callable[..., Any], n: int, rng: Any, *, library: bool) -> trials.Found:
        """One run of the student's function, in the worker."""
        self._tell({"n": n, "rng": rng, "library": library})
        calls = 0
        while "h" in (message := wire.receive(self.worker.stdout)):
            self._tell(_evaluated(h, [*map(wire.unpacked, message["h"])], message["keywords"]))
            calls += 1
        self._say(calls=min(calls, n))
        if "fault" in message:
            return _fault(message)
        value, error = (trials.read(each, "number")["number"] for each in message["pair"])
        return {"pair": (value, error)}

    def _tell(self, message: Any) -> None:
        self.worker.stdin.write(pickle.dumps(message))
        self.worker.stdin.flush()

    def _say(self, **message: Any) -> None:
        wire.send(self.marker, **message)


def _fault(given: trials.Found) -> trials.Found:
    if given["fault"] not in REPORTED:
        raise ValueError("no such fault")
    return {"fault": given["fault"], "error": str(given.get("error", ""))[:300]}


def _evaluated(h: Callable[..., Any], given: list[Any], keywords: list[str]) -> tuple[Any, Any]:
    """The values or the error, and where h has left each random generator."""
    count = len(given) - len(keywords)
    try:
        values = h(*given[:count], **dict(zip(keywords, given[count:], strict=True)))
    except Exception as error:  # as its built-in kind, with nothing of h attached
        kind = next(k for k in type(error).__mro__ if k.__module__ == "builtins")
        values = kind(str(error))
    generators = {k: each for k, each in enumerate(given) if type(each) is np.random.Generator}
    return values, {place: wire.position(rng) for place, rng in generators.items()}


def _listen(jobs: queue.SimpleQueue[dict[str, Any]]) -> None:
    """If the marker dies, the pipe closes, and all that it started ends with it."""
    with contextlib.suppress(ValueError):
        while True:
            jobs.put(wire.receive(sys.stdin.buffer))
    for child in psutil.Process().children():
        processes.end(child)
    os._exit(0)


def main() -> None:
    marker, sys.stdout = sys.stdout.buffer, sys.stderr  # an h may print
    jobs: queue.SimpleQueue[dict[str, Any]] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=[jobs], daemon=True).start()
    while job := jobs.get():
        worker = processes.start(**job["worker"], stderr=subprocess.DEVNULL)
        with contextlib.suppress(Exception):  # the worker has died, or talks nonsense
            Match(job, worker, marker).follow()
        processes.close(worker)
        wire.send(marker, ended=True)


if __name__ == "__main__":
    main()
