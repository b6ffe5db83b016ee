"""A student's answer → plain data. This runs beside the student's code, and judges only form."""

import inspect
import math
import random
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from .. import Estimate
from ..language import tr
from .questions import Variant

RUNS = 400  # enough to tell a standard error from one that is out by a factor of √2
LONGEST_TEXT = 10_000
UNANSWERED, FORM = "not answered", "wrong form"
LIBRARY_CHECKS = "varred_helpers.reliability."


class Fault(Exception):
    """Its arguments are the fault's name, and a sentence for the student."""


class Counted:
    """The function h, counting the values that it gives."""

    def __init__(self, h: Callable[..., Any]) -> None:
        self._h, self.used = h, 0

    def __call__(self, *args: Any, **keywords: Any) -> Any:
        values = self._h(*args, **keywords)
        # The library's checks probe h after the estimate is made, which is not the student's doing.
        frame = inspect.currentframe()
        while frame and not frame.f_globals.get("__name__", "").startswith(LIBRARY_CHECKS):
            frame = frame.f_back
        self.used += 0 if frame else np.size(values)
        return values


def order(variant: Variant, trial: str) -> dict[str, Any]:
    """What `collect` needs for the "practice" or the "secret" trial. It holds no answer."""
    if variant["kind"] != "function":
        return {"kind": variant["kind"]}
    seed = variant["seed"] if trial == "secret" else 0
    return {"kind": "function", "h": variant[trial]["h"], "n": variant["n"], "seed": seed}


def collect(answer: Any, order: dict[str, Any]) -> dict[str, Any]:
    """The number, the text or the function's runs; or else a fault, and why."""
    try:
        if answer is None or answer is ... or (isinstance(answer, str) and not answer.strip()):
            raise Fault(UNANSWERED, tr("There is no answer under this question's name."))
        if order["kind"] == "number":
            return {"number": _number(answer, tr("The answer"))}
        if order["kind"] == "function":
            return {"runs": _runs(answer, order)}
        if not isinstance(answer, str):
            raise Fault(FORM, tr("The answer should be text, between quotes."))
        cut = (
            " " + tr("[Cut at {most:,} characters.]", most=LONGEST_TEXT)
            if len(answer) > LONGEST_TEXT
            else ""
        )
        return {"text": answer[:LONGEST_TEXT].strip() + cut}
    except Fault as fault:
        return {"fault": fault.args[0], "why": fault.args[1]}
    except (Exception, SystemExit) as error:
        return {
            "fault": "raised an error",
            "why": tr("Your code raised {error}", error=described(error)),
        }


def described(error: BaseException) -> str:
    return f"{type(error).__name__}: {error}".removesuffix(": ")[:300]


def seed_everything(seed: int) -> None:
    """Make the marks repeatable, even for code that asks for fresh random numbers."""
    random.seed(seed)
    np.random.seed(seed)  # noqa: NPY002
    fresh, usual = np.random.SeedSequence(seed), np.random.default_rng

    def default_rng(seed: Any = None) -> np.random.Generator:
        return usual(fresh.spawn(1)[0] if seed is None else seed)

    np.random.default_rng = default_rng


def _runs(function: Any, order: dict[str, Any]) -> list[tuple[float, float]]:
    if not callable(function):
        raise Fault(FORM, tr("The answer should be a function of (h, n, rng)."))
    h, n, runs = eval(order["h"], {"np": np}), order["n"], []
    with warnings.catch_warnings(action="ignore"):
        for rng in np.random.default_rng(order["seed"]).spawn(RUNS):
            counted = Counted(h)
            runs.append(_pair(function(counted, n, rng)))
            if counted.used > n:
                why = tr(
                    "It took {used:,} values from h, and the budget is {n:,}. A pilot counts, and "
                    "so do both of a pair.",
                    used=counted.used,
                    n=n,
                )
                raise Fault("over budget", why)
            if not counted.used:
                raise Fault("h unused", tr("It never calls the h that is passed in."))
    return runs


def _pair(result: Any) -> tuple[float, float]:
    if isinstance(result, Estimate):
        result = result.value, result.std_error
    if not isinstance(result, tuple | list | np.ndarray) or len(result) != 2:
        raise Fault(FORM, tr("The function should return two numbers: (estimate, standard error)."))
    if result[0] is ...:
        raise Fault(UNANSWERED, tr("The function still returns the ... that it came with."))
    value, error = (
        _number(result[0], tr("The estimate")),
        _number(result[1], tr("The standard error")),
    )
    if error < 0:
        raise Fault(FORM, tr("A standard error cannot be negative."))
    return value, error


def _number(answer: Any, what: str) -> float:
    try:
        value = float(answer.item() if isinstance(answer, np.ndarray) else answer)
    except (TypeError, ValueError, OverflowError):
        raise Fault(FORM, tr("{what} should be one number, such as 0.125.", what=what)) from None
    if not math.isfinite(value) or abs(value) > 1e150:
        raise Fault(
            FORM,
            tr("{what} is NaN or huge. Look for an overflow, or a division by zero.", what=what),
        )
    return value
