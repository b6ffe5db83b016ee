"""The package's messages: finding them in the source, and keeping a language's catalogue."""

import ast
import io
import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from babel.messages import Catalog, pofile

import varred_helpers as vr
from varred_helpers import language
from varred_helpers.diagnostics import Finding
from varred_helpers.live import module
from varred_helpers.reliability import messages as findings

from . import checks

PACKAGE = Path(vr.__file__).parent
_FIELD = re.compile(r"\{[a-z_]\w*(?:[!:][^{}]*)?\}")


def source_messages() -> dict[str, list[str]]:
    """Each message, with the files that hold it."""
    found = defaultdict(list)
    for path in sorted(PACKAGE.rglob("*")):
        for message in dict.fromkeys(_in_file(path)):
            found[message].append(path.relative_to(PACKAGE).as_posix())
    for name in vr.explorers.__all__:
        for message in control_names(name):
            found[message].append(f"vr.explorers.{name}")
    return found


def control_names(explorer: str) -> list[str]:
    """What an explorer's controls, choices and presets are called."""
    shown = getattr(vr.explorers, explorer)()
    choices = [value for each in shown._controls for value in each.values if isinstance(value, str)]
    return [*dict.fromkeys([*(each.label for each in shown._controls), *choices, *shown._presets])]


def _in_file(path: Path) -> Iterator[str]:
    if path.suffix in (".js", ".css", ".typ"):
        text = path.read_text(encoding="utf-8")
        yield from module.MESSAGE.findall(text) + module.MARKED.findall(text)
    if path.suffix != ".py":
        return
    tree = ast.parse(path.read_bytes())
    calls = [node for node in ast.walk(tree) if isinstance(node, ast.Call)]
    for call in sorted(calls, key=lambda node: (node.lineno, node.col_offset)):
        match call:  # Babel's own reader would miss a call inside another, or inside an f-string
            case ast.Call(ast.Name("tr" | "later"), [ast.Constant(str(text)), *_]):
                yield text
            case ast.Call(ast.Name("Slider" | "Choice"), [_, ast.Constant(str(label)), *_]):
                yield label
    if path.parent.name == "exercises":
        yield from _sentences(tree)
    if path == Path(findings.__file__):
        for each in vars(findings).values():
            yield from (each.finding, each.advice) if isinstance(each, Finding) else ()


def _sentences(node: ast.AST) -> Iterator[str]:
    """A check's hints need no mark: they are its strings of several words, and its parts' names."""
    match node:
        case ast.Expr(ast.Constant()) | ast.JoinedStr() | ast.comprehension(iter=ast.Tuple()):
            return
        case ast.Raise(ast.Call(ast.Name(error))) if error != "Wrong":
            return
        case ast.Constant(str(text)) if re.search(r"[a-z] |[a-z]{2}\.$| [a-z]{2}", text):
            yield text
        case ast.Call(ast.Name("parts" | "number" | "array"), [_, *names]):
            texts = [name.value for name in names if isinstance(name, ast.Constant)]
            yield from (text for text in texts if re.search("[a-z]{2}", str(text)))  # type: ignore[misc]
    for child in ast.iter_child_nodes(node):
        yield from _sentences(child)


def path_of(code: str) -> Path:
    return language.FOLDER / code / "messages.po"


def read(code: str) -> Catalog:
    if not path_of(code).is_file():
        return Catalog(code, project="varred-helpers", header_comment="", fuzzy=False)
    with path_of(code).open("rb") as file:
        return pofile.read_po(file, abort_invalid=True)


def updated(code: str) -> Catalog:
    """The catalogue with today's messages. A reworded one keeps its translation, marked fuzzy."""
    catalogue = read(code)
    template = Catalog(creation_date=catalogue.creation_date)
    template.add(",", context=language.THOUSANDS)
    for message, files in source_messages().items():
        template.add(message, locations=[(file, 0) for file in files])
    catalogue.update(template)
    return catalogue


def write(code: str, catalogue: Catalog) -> None:
    for message in catalogue:
        message.flags &= {"fuzzy"}  # Babel takes "95% of" for a format
    text = io.BytesIO()
    pofile.write_po(text, catalogue, width=100, ignore_obsolete=True, include_lineno=False)
    path_of(code).parent.mkdir(parents=True, exist_ok=True)
    path_of(code).write_bytes(text.getvalue().rstrip() + b"\n")


def faults(code: str) -> Iterator[str]:
    catalogue = updated(code)
    for english in catalogue.obsolete:
        yield f"messages.po: no longer used: {english!r}"
    for message in catalogue:
        english, text = str(message.id), str(message.string or "")
        if english and (not text or message.fuzzy):
            yield f"messages.po: needs translating: {english!r}"
        elif english and set(_FIELD.findall(english)) != set(_FIELD.findall(text)):
            yield f"messages.po: the fields differ in {text!r}"
        elif english:
            found = checks.faults(_FIELD.sub("□", english), _FIELD.sub("□", text))
            yield from (f"messages.po: {fault}, in {text!r}" for fault in found)
