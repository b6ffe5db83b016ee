"""The course's questions. This source is public, so a student can read the solutions.

by_hand      numbers to work out, and short written answers: these suit paper too
functions    estimators to write

A question's topic is its notebook's number. A student's own numbers are in bold.
"""

from collections.abc import Sequence

from ..questions import Question
from . import by_hand, functions

_FOUND = [each for module in (by_hand, functions) for each in vars(module).values()]
QUESTIONS = sorted((q for q in _FOUND if isinstance(q, Question)), key=lambda q: q.topic)


def chosen(topics: Sequence[str]) -> list[Question]:
    """The questions of these notebooks, or with these names."""
    found: dict[str, Question] = {}
    for word in " ".join(topics).replace(",", " ").split():
        matches = {q.name: q for q in QUESTIONS if word.zfill(2) == q.topic or word == q.name}
        if not matches:
            raise ValueError(f"the bank has no topic or question {word!r}. It has:\n{contents()}")
        found |= matches
    return list(found.values())


def contents() -> str:
    topics = dict.fromkeys(q.topic for q in QUESTIONS)
    return "\n".join(
        f"  {t}  {' '.join(q.name for q in QUESTIONS if q.topic == t)}" for t in topics
    )
