"""The marks, written into the file that Moodle or Canvas gave as the roster."""

import re
from collections.abc import Sequence

from . import roster, tables
from .reports import out_of
from .results import Result
from .student import plain
from .tables import Table

MAXIMUM = ("maximum grade", "calificación máxima")
COMMENTS = ("feedback comments", "comentarios de retroalimentación", "comentarios de retroacción")
CANVAS_IDENTITY = ("student", "id", "SIS User ID", "SIS Login ID", "Integration ID", "section")


def filled(sheet: Table, results: Sequence[Result], title: str) -> bytes:
    """The file to upload, or nothing for a plain roster. Whoever has no total gets no grade."""
    by_id = {plain(each.student.id): each for each in results}
    lines = {n: by_id.get(plain(each.id)) for n, each in roster.students(sheet).items()}
    if roster.system(sheet) == "Moodle":
        rows = [_moodle(sheet, row, lines[line]) for line, row in sheet.rows.items()]
        return tables.written([sheet.head, *rows])
    if roster.system(sheet) == "Canvas":
        return tables.written(_canvas(sheet, lines, title, results[0].points))
    return b""


def _moodle(sheet: Table, row: list[str], result: Result | None) -> list[str]:
    """The total is scaled to the maximum grade, and takes its decimal mark."""
    if result is None or result.total is None:
        return row
    maximum = sheet.cell(row, *MAXIMUM) or str(result.points)
    if not re.fullmatch(r"\d+([.,]\d+)?", maximum):
        raise ValueError(f"the worksheet's maximum grade is {maximum!r}; grade it by points")
    grade = f"{result.total / result.points * float(maximum.replace(',', '.')):.2f}"
    new = {sheet.column(*roster.GRADE): grade.replace(".", ",") if "," in maximum else grade}
    comment = sheet.cell(row, *COMMENTS)
    if not comment or re.fullmatch(r"(\w+: [\d.]+ \w+ [\d.]+(; |$))+", comment):  # not hand-written
        parts = (f"{k}: {out_of(result.marks[k], v['points'])}" for k, v in result.sheet.items())
        new[sheet.column(*COMMENTS)] = "; ".join(parts)
    return [new.get(place, cell) for place, cell in enumerate(row)]


def _canvas(
    sheet: Table, lines: dict[int, Result | None], title: str, points: float
) -> list[list[str]]:
    """Other assignments' columns are left out, so that an upload cannot undo later grading."""
    kept = [place for place in map(sheet.column, CANVAS_IDENTITY) if place is not None]
    rows = [
        [*(sheet.head[place] for place in kept), title],
        ["Points Possible", *[""] * (len(kept) - 1), f"{points:g}"],
    ]
    for line, result in lines.items():
        total = "" if result is None or result.total is None else f"{result.total:g}"
        rows.append([*(sheet.rows[line][place] for place in kept), total])
    return rows
