"""An instructor's edited copy of one of our notebooks, and our later corrections carried into it.

Its *base* is the marks of the version of ours that it began as. A cell that is still as in the base
follows ours, in the folder's language. Every other cell, the gaps and their own moves are theirs.
"""

import json
from collections.abc import Iterable
from difflib import SequenceMatcher
from functools import cache
from pathlib import Path

from ..language import available
from . import cells, handout, links
from .cells import Cell, Document

KEY = "varred_base"  # in the notebook's metadata, so that the base goes wherever the file does
# The bases of what was handed out before notebooks recorded their own, by language. It is final.
EARLY_BASES = Path(__file__).with_name("early_bases.json")


def marks(found: Iterable[Cell]) -> str:
    """These leave out what a handout may change: links, and sentences about the solutions."""
    return " ".join(f"{cell.get('id', '')}:{_plain(cells.text(cell))}" for cell in found)


def based(theirs: Document, name: str, earlier: Iterable[str]) -> Document:
    """The notebook, with the base that fits it best. `earlier` has those that were recorded."""

    def fit(base: str) -> int:
        known = {mark.partition(":")[2] for mark in base.split()}
        return sum(not known.isdisjoint(_digests(cell)) for cell in theirs["cells"])

    early = json.loads(EARLY_BASES.read_bytes()).get(name, {}).values()
    bases = [
        base_of(theirs),
        *earlier,
        *early,
        *map(marks, _editions(name)),
        cells.early_marks(name),
    ]
    return _with_base(theirs, max(bases, key=fit))


def base_of(theirs: Document) -> str:
    return str(theirs["metadata"].get(KEY, ""))


def carried(theirs: Document, ours: Path) -> Document:
    """Their notebook with our corrections. If it has no solution at all, it gets ours back."""
    current = {cell["id"]: cell for cell in cells.read(ours)}
    if not current or not base_of(theirs):
        return theirs
    merged = []
    for cell, untouched in _traced(theirs):
        if not untouched:
            merged.append(cell)
        elif new := current.get(cell["id"]):
            same = cells.text(new) == cells.text(cell)  # then their outputs may be the right ones
            merged.append(cell if same else new | {"metadata": cell["metadata"]})
    old, bare = _base(theirs), not any(map(handout.is_solution, merged))
    merged = _with_our_moves(merged, [*old], [*current])
    for before, cell in zip([None, *current], current.values(), strict=False):
        names = [None, *(each["id"] for each in merged)]
        wanted = cell["id"] not in old or (bare and handout.is_solution(cell))
        if wanted and before in names and cell["id"] not in names:
            merged.insert(names.index(before), cell)
    return _with_base(theirs | {"cells": merged}, marks(current.values()))


def _with_our_moves(found: list[Cell], base: list[str], ours: list[str]) -> list[Cell]:
    """Each cell that we have moved since the base, and they have not, goes where we have it."""
    found, theirs = [*found], [cell["id"] for cell in found]
    moving = _moved(base, ours) - _moved(base, theirs)
    shared = [name for name in ours if name in theirs]
    for before, name in zip([None, *shared], shared, strict=False):
        if name in moving:
            cell = found.pop([each["id"] for each in found].index(name))
            found.insert([None, *(each["id"] for each in found)].index(before), cell)
    return found


def _moved(before: list[str], after: list[str]) -> set[str]:
    blocks = SequenceMatcher(None, before, after, autojunk=False).get_matching_blocks()
    stayed = {name for start, _, size in blocks for name in before[start : start + size]}
    return set(before) & set(after) - stayed


def is_edited(theirs: Document, ours: Path) -> bool:
    """Whether it is more than a copy: an old, run, translated or shortened one is not."""

    def essence(found: Iterable[Cell]) -> list[object]:
        return [
            (cells.text(cell), cells.slide_type(cell), handout.is_solution(cell))
            for cell in found
            if cells.text(cell)
        ]

    return essence(carried(theirs, ours)["cells"]) != essence(cells.read(ours))


def missed(theirs: Document, ours: Path) -> list[Cell]:
    """Our new and corrected cells that it goes without, since the instructor changed that place."""
    base, found = _base(theirs), cells.read(ours)
    every = [cell for edition in _editions(ours.name) for cell in edition]
    same = {cell["id"] for cell in every if base.get(cell["id"], set()) & _digests(cell)}
    taken = {cells.text(cell) for cell in carried(theirs, ours)["cells"]}
    return [
        cell for cell in found if base and cell["id"] not in same and cells.text(cell) not in taken
    ]


def recovered(copy: Path, given: str, ours: Path) -> Document:
    """The instructor's notebook, as far as a copy that began with `given` still shows it."""
    left = {cells.digest(cells.text(cell)): cell for cell in cells.read(copy)}
    current = {cell["id"]: cell for cell in cells.read(ours)}
    began = [mark.partition(":")[::2] for mark in given.split()]
    found = current | {name: left[digest] for name, digest in began if digest in left}
    names = [name for name in dict(began) if name in found]
    kept = [found[name] | {"id": name} if name else found[name] for name in names]
    return cells.identified(json.loads(copy.read_bytes()) | {"cells": kept})


def _editions(name: str) -> list[list[Cell]]:
    paths = (path for code in available() for path in handout.notebooks(code))
    return [cells.read(path) for path in paths if path.name == name]


def _with_base(theirs: Document, base: str) -> Document:
    return theirs | {"metadata": theirs["metadata"] | {KEY: base}}


def _base(theirs: Document) -> dict[str, set[str]]:
    base: dict[str, set[str]] = {}
    for mark in base_of(theirs).split():
        name, _, digest = mark.partition(":")
        base.setdefault(name, set()).add(digest)
    return base


def _traced(theirs: Document) -> Iterable[tuple[Cell, bool]]:
    """Each cell, and whether it is as in the base. One whose editor lost its id gets that back."""
    base, names = _base(theirs), {cell["id"] for cell in theirs["cells"]}
    for cell in theirs["cells"]:
        digests, name = _digests(cell), cell["id"]
        if name not in base:
            name = next((k for k in base if k not in names and base[k] & digests), name)
            names.add(name)
        yield cell | {"id": name}, bool(base.get(name, set()) & digests)


def _digests(cell: Cell) -> set[str]:
    return {cells.digest(cells.text(cell)), _plain(cells.text(cell))}


@cache
def _plain(text: str) -> str:
    for code in available():
        text = handout.unpromised(text, code)
    return cells.digest(links.without(text, lambda file: True)[0].strip())
