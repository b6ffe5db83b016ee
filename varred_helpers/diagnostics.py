"""How a ReliabilityWarning reaches the user. What is checked, and said, is in `reliability`."""

import inspect
import os
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Self

from .language import tr


class Finding(str):
    """The message of a warning: what was found, and then advice.

    Its wording may change, but code can test its `kind`.

    >>> finding = Finding("The values are skewed.", "skewed", "Raise n to {n}.").fill(n=500)
    >>> finding, finding.kind
    ('The values are skewed. Raise n to 500.', 'skewed')
    """

    finding: str
    kind: str
    advice: str

    def __new__(cls, finding: str, kind: str = "", advice: str = "") -> Self:
        message = super().__new__(cls, f"{finding} {advice}" if advice else finding)
        message.finding, message.kind, message.advice = finding, kind, advice
        return message

    def fill(self, **facts: object) -> "Finding":
        """With these facts in its fields, and in the language in use."""
        return Finding(tr(self.finding, **facts), self.kind, tr(self.advice, **facts))

    def about(self, subject: str) -> "Finding":
        """The same, for one of several outputs or levels."""
        return Finding(f"{subject}: {tr(self.finding)}", self.kind, tr(self.advice))


class ReliabilityWarning(UserWarning):
    """The estimate or its standard error may be wrong. The message says why, and what to try."""

    __module__ = "varred_helpers"

    @property
    def kind(self) -> str:
        return getattr(self.args[0], "kind", "")


_quiet = ContextVar("quiet", default=False)
_PACKAGE = os.path.dirname(__file__) + os.sep


@contextmanager
def quiet() -> Iterator[None]:
    """Emit no ReliabilityWarning inside this block. `Estimate.warnings` is still filled.

    >>> from varred_helpers import estimators
    >>> with quiet():
    ...     estimate = estimators.mean([0, 0, 0])
    >>> estimate.warnings[0].kind
    'no spread'
    """
    token = _quiet.set(True)
    try:
        yield
    finally:
        _quiet.reset(token)


def report(findings: Iterable[Finding]) -> None:
    """Warn of each finding, pointing at the caller's own code."""
    if _quiet.get():
        return
    for finding in findings:
        frame, level = inspect.currentframe(), 1
        while frame and frame.f_code.co_filename.startswith(_PACKAGE):
            frame, level = frame.f_back, level + 1
        warnings.warn(finding, ReliabilityWarning, stacklevel=level)
