"""The checks behind `vr.check`, one module a notebook.

An exercise named "antithetic.ratio" is the function `ratio` in the module nb03_antithetic.
"""

import difflib
import importlib
import pkgutil
from typing import Any

from ..language import tr
from .judging import CHECKS, REMARKS, Untouched, Wrong, require_attempt

# Each notebook's topic, and the module that holds its checks.
MODULES = {
    module.name[5:]: module.name
    for module in pkgutil.iter_modules(__path__)
    if module.name.startswith("nb")
}
RIGHT, NOT_YET = "Right.", "Not yet."
UNTRIED = "Not attempted yet. Replace each ... with your own work and run the cell again."
TOO_LARGE = "A number in the answer is far too large to be right."


def check(name: str, answer: Any) -> None:
    """Say whether `answer` solves the exercise `name`, and if not, what is likely wrong.

    >>> check("antithetic.ratio", ...)
    ○ Not attempted yet. Replace each ... with your own work and run the cell again.
    """
    print(verdict(name, answer))


def verdict(name: str, answer: Any) -> str:
    """The line that `check` prints. It starts with ✓, ✗ or ○."""
    if not isinstance(name, str):
        raise TypeError('The exercise\'s name comes first: vr.check("topic.name", answer).')
    topic = name.partition(".")[0]
    if name not in CHECKS:
        for module in [MODULES[topic]] if topic in MODULES else MODULES.values():
            importlib.import_module(f"{__name__}.{module}")
    if name not in CHECKS:
        guesses = difflib.get_close_matches(name, CHECKS, n=1)
        advice = f" Did you mean {guesses[0]!r}?" if guesses else ""
        if not guesses and topic not in MODULES and topic != name:
            advice = f" If its check is in {topic}.py, first run: import {topic}"
        raise ValueError(f"There is no exercise named {name!r}.{advice}")
    REMARKS.clear()
    try:
        require_attempt(answer)
        return " ".join(["✓", *map(tr, [RIGHT, CHECKS[name](answer) or "", *REMARKS])]).strip()
    except Untouched:
        return f"○ {tr(UNTRIED)}"
    except Wrong as hint:
        return f"✗ {tr(NOT_YET)} {hint}"
    except OverflowError:
        return f"✗ {tr(NOT_YET)} {tr(TOO_LARGE)}"
