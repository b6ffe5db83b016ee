"""The parts of a cell that are translated: all of a Markdown cell, or code's comments and strings.

A passage of code is a slice of its source, with its quotes or its #. All other code is shared.
"""

import ast
import io
import re
import tokenize
from collections.abc import Iterator, Mapping
from itertools import accumulate
from typing import Any

Span = tuple[int, int]

# A string given to one of these is a setting, and is never shown.
_KEYWORDS = {"color", "edgecolor", "facecolor", "fmt", "ha", "histtype", "linestyle", "loc", "va"}
_KEYWORDS |= {"scheme", "xscale", "yscale"}
_CALLS = ("vr.check", "vr.explorers.")


def of_cell(cell: Mapping[str, Any]) -> list[str]:
    """Each passage once, in order."""
    source = "".join(cell["source"])
    if cell["cell_type"] == "markdown":
        return [source.strip()]
    return list(dict.fromkeys(source[start:end] for start, end in _spans(source)))


def translated(cell: Mapping[str, Any], translations: Mapping[str, str]) -> str:
    """The cell's source, with each passage replaced."""
    source = "".join(cell["source"])
    if cell["cell_type"] == "markdown":
        return translations[source.strip()]
    for start, end in reversed(_spans(source)):
        source = source[:start] + translations[source[start:end]] + source[end:]
    return source


def skeleton(code: str) -> str:
    """What the code does, apart from its comments and the words in its strings."""
    return ast.dump(_Wordless().visit(ast.parse(code)))


class _Wordless(ast.NodeTransformer):
    """Replaces a string by the list of the values that it formats, with their precisions."""

    def visit_Constant(self, node: ast.Constant) -> ast.AST:
        return ast.Constant([]) if isinstance(node.value, str) else node  # type: ignore[arg-type]

    def visit_JoinedStr(self, node: ast.JoinedStr) -> ast.AST:
        fields = []
        for field in node.values:
            if isinstance(field, ast.FormattedValue):
                spec = ast.unparse(field.format_spec) if field.format_spec else ""
                precision = re.findall(r"\.\d+[a-z%]", spec)
                fields.append((ast.dump(self.visit(field.value)), precision))
        return ast.Constant(sorted(fields))  # type: ignore[arg-type]


def _spans(code: str) -> list[Span]:
    lines = code.split("\n")
    starts = [0, *accumulate(len(line) + 1 for line in lines)]

    def place(line: int, in_bytes: int) -> int:
        return starts[line - 1] + len(lines[line - 1].encode()[:in_bytes].decode())

    spans = [
        (place(node.lineno, node.col_offset), place(node.end_lineno, node.end_col_offset))  # type: ignore[arg-type]
        for node in _strings(ast.parse(code))
    ]
    comments: list[Span] = []
    for token in tokenize.generate_tokens(io.StringIO(code).readline):
        if token.type == tokenize.COMMENT:
            start, end = (starts[line - 1] + column for line, column in (token.start, token.end))
            if comments and not code[comments[-1][1] : start].strip():  # it runs on
                start = comments.pop()[0]
            comments.append((start, end))
    return sorted(spans + comments)


def _strings(node: ast.AST) -> Iterator[ast.expr]:
    """The strings that hold a word, a padded symbol, or a comma between thousands."""
    if isinstance(node, ast.JoinedStr | ast.Constant):
        if _has_words(node):
            yield node
        return
    settings = isinstance(node, ast.Call) and ast.unparse(node.func).startswith(_CALLS)
    for child in ast.iter_child_nodes(node):
        if isinstance(child, ast.keyword) and (settings or child.arg in _KEYWORDS):
            continue
        if not (settings and isinstance(child, ast.Constant)):
            yield from _strings(child)


def _has_words(string: ast.expr) -> bool:
    texts = [node.value for node in ast.walk(string) if isinstance(node, ast.Constant)]
    wording = r"[A-Za-z]{2}|[A-Za-z]\.[A-Za-z]|^[^\W\d] +$|,(\d{3}|\.\d|d?$)"
    return any(isinstance(text, str) and re.search(wording, text) for text in texts)
