"""The instructor's own marks: for written answers, or in place of any of the marker's.

Rows are only ever added to this file, and a filled-in row is never changed.
"""

import hashlib
from dataclasses import dataclass
from pathlib import Path

from . import folder, roster, tables
from .folder import Assignment
from .student import plain

NAME = "by-hand.csv"
HEAD = ["id", "name", "question", "out of", "mark", "comment", "version"]


@dataclass(frozen=True)
class Entry:
    """`version` tells which written answer the row was made for."""

    mark: float | None
    comment: str
    version: str


def version(text: str) -> str:
    return "v" + hashlib.sha256(text.encode(errors="replace")).hexdigest()[:8]


def read(target: Path, assignment: Assignment) -> dict[tuple[str, str], Entry]:
    """The entry for each id and question. Of two rows the later counts, if it has a mark."""
    table, entries = _table(target), dict[tuple[str, str], Entry]()
    known = roster.directory(assignment.students)
    for line, row in table.rows.items():
        own, name, mark = (table.cell(row, column) for column in ("id", "question", "mark"))
        where = f"line {line} of {NAME}"
        # A spreadsheet drops an id's leading zeros when it saves.
        alike = [each for each in assignment.students if each.id.lstrip("0") == own.lstrip("0")]
        if len(alike) > 1:
            alike = [each for each in alike if each.name == table.cell(row, "name")]
        if not (student := alike[0] if len(alike) == 1 else known.get(plain(own))):
            raise ValueError(f"{where} has the id {own!r}, which is not on the roster")
        if name not in assignment.questions:
            raise ValueError(f"{where} has the question {name!r}, which is not in this homework")
        points = assignment.sheets[student.id][name]["points"]
        value = float(mark.replace(",", ".")) if tables.NUMBER.fullmatch(mark) else None
        if mark and (value is None or not 0 <= value <= points):
            raise ValueError(f"{where} has the mark {mark!r}; give a number from 0 to {points:g}")
        if mark or (student.id, name) not in entries or entries[student.id, name].mark is None:
            comment, made_for = (table.cell(row, column) for column in ("comment", "version"))
            entries[student.id, name] = Entry(value, comment, made_for)
    return entries


def extend(target: Path, assignment: Assignment, answers: dict[tuple[str, str], str]) -> None:
    """Add a row for each written answer that has none. A changed answer gets a new row."""
    table, entries = _table(target), read(target, assignment)
    names = {each.id: each.name for each in assignment.students}
    head = table.head + [column for column in HEAD if table.column(column) is None]
    rows = [row + [""] * (len(head) - len(row)) for row in table.rows.values()]
    listed = {
        (table.cell(row, "id").lstrip("0"), table.cell(row, "question"), table.cell(row, "version"))
        for row in table.rows.values()
    }
    for (own, name), text in answers.items():
        entry = entries.get((own, name))
        if (own.lstrip("0"), name, version(text)) in listed or (entry and not entry.version):
            continue
        points = f"{assignment.sheets[own][name]['points']:g}"
        cells = [own, names[own], name, points, "", "", version(text)]
        new = dict(zip(map(tables.heading, HEAD), cells, strict=True))
        rows.append([new.get(tables.heading(column), "") for column in head])
    if len(rows) > len(table.rows) or not (target / NAME).exists():
        data = tables.written([head, *rows], table.separator)
        folder.save(target / NAME, data, keep_earlier=True)


def _table(target: Path) -> tables.Table:
    if not (target / NAME).exists():
        return tables.Table(HEAD, {})
    return tables.read(
        target / NAME,
        lambda head: None not in map(head.column, ("id", "question", "mark")),
        "id, question and mark",
    )
