"""A warning's wording may change, so tests ask for its kind."""

import re
from contextlib import contextmanager

import pytest

import varred_helpers as vr
from varred_helpers.diagnostics import Finding
from varred_helpers.reliability import messages


@contextmanager
def warns(kind):
    """As `pytest.warns`, for a ReliabilityWarning of this kind."""
    with pytest.warns(vr.ReliabilityWarning) as caught:
        yield caught
    assert kind in [getattr(each.message, "kind", None) for each in caught]


def by_kind(text):
    """Printed text, with "[skewed]" and the like in place of what each warning found."""
    findings = [each for each in vars(messages).values() if isinstance(each, Finding)]
    for each in sorted(findings, key=lambda each: -len(each.finding)):
        pattern = ".+?".join(map(re.escape, re.split(r"\{.*?\}", each.finding)))
        text = re.sub(pattern, f"[{each.kind}]", text)
    return text
