"""Imports run one way, and only the review warns."""

import ast
from pathlib import Path

import pytest

import varred_helpers

PACKAGE = Path(varred_helpers.__file__).parent
LAYERS = ["formulas", "language", "diagnostics", "inputs", "estimate", "reliability", "runs"]
LAYERS += ["estimates", "estimators", "methods"]


def files(layer):
    return list((PACKAGE / layer).glob("*.py")) or [PACKAGE / f"{layer}.py"]


@pytest.mark.parametrize("layer", LAYERS)
def test_a_layer_imports_only_from_those_below_it(layer):
    used = set()
    for path in files(layer):
        depth = len(path.relative_to(PACKAGE).parts)
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.level == depth:
                names = [node.module] if node.module else [each.name for each in node.names]
                used |= {name.split(".")[0] for name in names}
    assert used <= set(LAYERS[: LAYERS.index(layer)])


def test_every_message_stands_in_one_file():
    sources = {path: path.read_text(encoding="utf-8") for layer in LAYERS for path in files(layer)}
    makers = {path.name for path, text in sources.items() if "Finding(" in text}
    assert makers == {"diagnostics.py", "messages.py"}
