"""Run one submission in its own process and folder, within limits. This is no sandbox.

A step that hangs, crashes or takes too much memory ends the process. The notebook is then run again
without that step.
"""

import contextlib
import json
import os
import queue
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, Any

import psutil

from ..language import current, tr
from .student import MARKING

RESTARTS = 5  # besides one for each question
START_UP = 120  # seconds for Python to start, on a busy machine
GLANCE = 0.2  # seconds between looks at the memory
LONGEST_LINE = 1_000_000
INHERITED = ("PATH", "SYSTEMROOT", "LANG", "LC_ALL", "LD_LIBRARY_PATH")


@dataclass(frozen=True)
class Limits:
    seconds: float = 60  # for one step
    megabytes: int = 2000


@dataclass
class Run:
    """`typed` is the id in the notebook. `stopped` gives each step that was ended, and why."""

    typed: str = ""
    answers: dict[str, Any] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    stopped: dict[str, str] = field(default_factory=dict)
    finished: bool = False


def run(cells: list[str], orders: dict[str, Any], limits: Limits, halt: threading.Event) -> Run:
    """Run the cells, and collect the answers that `orders` name. Setting `halt` interrupts it."""
    result = Run()
    for _ in range(1 + RESTARTS + len(orders)):
        job: dict[str, Any] = {
            "cells": cells,
            "orders": orders,
            "skip": [*result.stopped, *result.answers],
        }
        job["language"] = current()
        result.notes.clear()
        with _worker() as (process, family):
            step, why = _follow(process, family, job, result, limits, halt)
        if not why:
            result.finished = True
            break
        if not step:
            raise RuntimeError(f"Python {why} before it had run any of the submission")
        result.stopped[step] = why
    return result


@contextlib.contextmanager
def _worker() -> Iterator[tuple[psutil.Popen, set[psutil.Process]]]:
    """A new process, and a set for those that it starts. All are gone afterwards."""
    with tempfile.TemporaryDirectory(prefix="varred-", ignore_cleanup_errors=True) as home:
        process = psutil.Popen(
            [sys.executable, "-P", "-m", f"{__package__}.worker"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            cwd=home,
            env=_environment(home),
            start_new_session=True,
        )
        family: set[psutil.Process] = set()
        try:
            yield process, family
        finally:
            _megabytes(process, family)
            if sys.platform != "win32":
                with contextlib.suppress(OSError):
                    os.killpg(process.pid, signal.SIGKILL)
            for member in [process, *family]:
                with contextlib.suppress(psutil.Error):
                    member.kill()
            process.wait()
            with contextlib.suppress(OSError):
                process.stdin.close()


def _environment(home: str) -> dict[str, str]:
    """Nothing of the instructor's, but where Python finds its packages."""
    packages = [str(Path(__file__).parents[2]), *(p for p in sys.path if p.endswith("-packages"))]
    return {
        **{name: os.environ[name] for name in INHERITED if name in os.environ},
        **dict.fromkeys(("HOME", "USERPROFILE", "TMPDIR", "TEMP", "TMP"), home),
        **{f"{library}_NUM_THREADS": "1" for library in ("OMP", "OPENBLAS", "MKL")},
        "PYTHONPATH": os.pathsep.join(packages),
        "PYTHONHASHSEED": "0",
        "PYTHONUTF8": "1",
        "MPLBACKEND": "agg",
        "PIP_NO_INDEX": "1",  # or a leftover `%pip install` would change the instructor's Python
        MARKING: "1",
    }


def _follow(
    process: psutil.Popen,
    family: set[psutil.Process],
    job: dict[str, Any],
    result: Run,
    limits: Limits,
    halt: threading.Event,
) -> tuple[str, str]:
    """Fill in the result as the worker reports. Returns the last step, and why it was ended."""
    messages: queue.SimpleQueue[dict[str, Any]] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=[process.stdout, messages], daemon=True).start()
    with contextlib.suppress(OSError):  # a worker that has died is noticed below
        process.stdin.write(json.dumps(job).encode() + b"\n")
        process.stdin.flush()
    step, deadline, glance = "", time.monotonic() + START_UP, 0.0
    while not halt.is_set():
        try:
            message = messages.get(timeout=GLANCE)
        except queue.Empty:
            message = {}
        now = time.monotonic()
        if "done" in message:
            return step, ""
        if "ended" in message:
            return step, tr("crashed or quit")
        if "step" in message:
            step, deadline = str(message["step"]), now + limits.seconds
        elif "typed" in message:
            result.typed = str(message["typed"])
        elif "answer" in message:
            result.answers[step] = message["answer"]
        elif "note" in message and len(result.notes) < 20:
            result.notes.append(str(message["note"]))
        if now > deadline:
            return step, tr("took more than {seconds:g} seconds", seconds=limits.seconds)
        if now > glance:
            glance = now + GLANCE
            if _megabytes(process, family) > limits.megabytes:
                return step, tr("took more than {size} MB of memory", size=limits.megabytes)
    raise KeyboardInterrupt


def _listen(pipe: IO[bytes], messages: queue.SimpleQueue[dict[str, Any]]) -> None:
    with pipe, contextlib.suppress(ValueError, TypeError, RecursionError):
        while line := pipe.readline(LONGEST_LINE):
            messages.put(dict(json.loads(line)))
    messages.put({"ended": True})


def _megabytes(process: psutil.Process, family: set[psutil.Process]) -> float:
    """The memory of the process and of those that it has started, which join `family`."""
    with contextlib.suppress(psutil.Error):
        family.update(process.children(recursive=True))
    total = 0
    for member in [process, *family]:
        with contextlib.suppress(psutil.Error):
            total += member.memory_info().rss
    return total / 1e6
