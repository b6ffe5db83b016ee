"""The process that runs one submission. It is told no answer, and judges nothing.

It reads its job from standard input. On standard output it says which step it begins, and what each
step gave. A step is one statement of a cell, or one question, so a fault costs no more than that.
"""

import ast
import builtins
import json
import os
import signal
import sys
import threading
from collections.abc import Callable
from typing import IO, Any, NoReturn

from IPython.core.interactiveshell import InteractiveShell
from traitlets.config import Config

from ..language import select, tr
from . import trials

LARGEST_FILE = 200_000_000  # bytes


class Shell(InteractiveShell):
    """Runs a notebook's magics, and has no screen for `%matplotlib` to choose."""

    def enable_matplotlib(self, gui: Any = None) -> tuple[None, str]:
        return None, "agg"

    def ask_exit(self) -> None:
        raise SystemExit


def _no_input(prompt: object = "") -> NoReturn:
    raise EOFError("nobody can answer input() during marking; type the value into the cell")


def _checked(statement: ast.stmt) -> object:
    """The question's name, if this statement is a self-check."""
    match statement:
        case ast.Expr(ast.Call(ast.Attribute(attr="check"), [ast.Constant(name), *_])):
            return name
    return None


def work(job: dict[str, Any], say: Callable[..., None]) -> None:
    shell = Shell.instance(config=Config(HistoryManager={"enabled": False}))
    names = shell.user_ns
    at_check: dict[object, dict[str, Any]] = {}
    builtins.input = _no_input
    select(job["language"])
    trials.seed_everything(0)
    for number, cell in enumerate(job["cells"], 1):
        if (step := tr("Code cell {number}", number=number)) in job["skip"]:
            continue
        say(step=step)
        try:
            statements = ast.parse(shell.transform_cell(cell)).body
        except Exception as error:
            say(
                note=tr(
                    "{step} could not be read: {error}", step=step, error=trials.described(error)
                )
            )
            continue
        for statement in statements:
            step = tr("Line {line} of code cell {number}", line=statement.lineno, number=number)
            if step in job["skip"]:
                continue
            say(step=step)
            try:
                exec(compile(ast.Module([statement], []), f"<cell {number}>", "exec"), names)
            except BaseException as error:  # sys.exit too
                say(note=tr("{step} raised {error}", step=step, error=trials.described(error)))
            if (checked := _checked(statement)) in job["orders"]:
                at_check[checked] = dict(names)
    say(typed=str(names.get("STUDENT_ID", ""))[:200])
    at_end = dict(names)
    for name, order in job["orders"].items():
        if name not in job["skip"]:
            say(step=name)
            answer, earlier = at_end.get(name), at_check.get(name, {})
            # A later question may reuse a variable that this function reads, such as `sd`.
            names.update(at_end | earlier if earlier.get(name) is answer else at_end)
            say(question=name, answer=trials.collect(answer, order))


def _end_with_the_marker(orders: IO[str]) -> None:
    """The marker kills this process. If the marker itself is killed, the pipe closes."""
    orders.read()
    if sys.platform != "win32":
        os.killpg(0, signal.SIGKILL)
    os._exit(1)


def main() -> None:
    orders, replies = open(os.dup(0), encoding="utf-8"), open(os.dup(1), "wb")  # noqa: SIM115
    nowhere = os.open(os.devnull, os.O_RDWR)
    for stream in (0, 1, 2):  # so `input()` raises, and printing costs nothing
        os.dup2(nowhere, stream)
    if sys.platform != "win32":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_FSIZE, (LARGEST_FILE, LARGEST_FILE))
    job, dumps, pid = json.loads(orders.readline()), json.dumps, os.getpid()
    watcher = threading.Thread(target=_end_with_the_marker, args=[orders], daemon=True)
    watcher.start()

    def say(**message: Any) -> None:
        if os.getpid() != pid:  # the student's code has forked
            os._exit(0)
        replies.write(dumps(message).encode() + b"\n")
        replies.flush()

    work(job, say)
    say(done=True)
    watcher.join()  # stay, so that the marker can find whatever the notebook started


if __name__ == "__main__":
    main()
