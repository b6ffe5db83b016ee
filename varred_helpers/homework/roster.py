"""Who is in the class: from a plain list, Moodle's grading worksheet or Canvas's gradebook."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from . import tables
from .student import plain
from .tables import Table

MOST = 5000  # students

ID = ("id", "student id", "student number", "student no", "id number", "número de ID", "matrícula")
EMAIL = ("email address", "email", "dirección de correo", "correo", "correo electrónico")
LOGIN = ("SIS User ID", "SIS Login ID", "username", "login")
NAME = ("full name", "nombre completo", "name", "student", "student name")
NAME_PARTS = [("first name", "nombre"), ("last name", "surname", "apellidos", "apellido")]
PARTICIPANT = ("identifier", "identificador")
GRADE = ("grade", "calificación")


@dataclass(frozen=True)
class Student:
    """`aliases` are other ids that they may type. `number` is Moodle's or Canvas's for them."""

    id: str
    name: str
    aliases: list[str] = field(default_factory=list)
    number: str = ""


def table(path: Path) -> Table:
    return tables.read(
        path,
        lambda head: head.column(*ID, *EMAIL, *LOGIN) is not None,
        "an id or an email column. In Moodle's worksheet, the site must show email addresses",
    )


def system(sheet: Table) -> str:
    """ "Moodle", "Canvas", or "" for a plain list."""
    if None not in (sheet.column(*PARTICIPANT), sheet.column(*GRADE)):
        return "Moodle"
    return "Canvas" if None not in map(sheet.column, ("student", "id", "section")) else ""


def students(sheet: Table) -> dict[int, Student]:
    """The student on each line that has one."""
    source, found, lines = system(sheet), {}, dict[str, int]()
    if len(sheet.rows) > MOST:
        raise ValueError(f"the roster has more than {MOST:,} rows")
    # Moodle's exports often have a column of ID numbers that nobody has filled in.
    choices = EMAIL if source == "Moodle" else (*ID, *EMAIL, *LOGIN)
    key = next((c for c in choices if any(sheet.cell(r, c) for r in sheet.rows.values())), "id")
    for line, row in sheet.rows.items():
        own = sheet.cell(row, key)
        name = sheet.cell(row, *NAME) or " ".join(sheet.cell(row, *part) for part in NAME_PARTS)
        if source == "Canvas" and not own and name.strip() in ("", "Points Possible"):
            continue
        _require_usable(own, line, "email address" if source == "Moodle" else key)
        if (first := lines.setdefault(plain(own), line)) != line:
            raise ValueError(f"lines {first} and {line} of the roster both have the id {own!r}")
        others = {sheet.cell(row, column) for column in (*ID, *EMAIL, *LOGIN)} - {"", own}
        numbers = {"Moodle": re.sub(r"\D", "", sheet.cell(row, *PARTICIPANT)), "Canvas": own}
        found[line] = Student(own, " ".join(name.split()), sorted(others), numbers.get(source, ""))
    if not found:
        raise ValueError("the roster has headings, but no students")
    return found


def _require_usable(own: str, line: int, column: str) -> None:
    if not own:
        raise ValueError(f"line {line} of the roster has no {column}")
    if re.fullmatch(r"\d[.,]\d+E\+\d+", own, re.IGNORECASE):
        raise ValueError(f"line {line} of the roster has the id {own}, rounded by a spreadsheet")
    if re.search(r'[\x00-\x1f/\\:*?"<>|]|^\.|^\W+$', own) or len(own.encode()) > 200:
        raise ValueError(f"line {line} of the roster has the id {own!r}, which cannot name a file")


def directory(everyone: Sequence[Student]) -> dict[str, Student]:
    """Each id and alias in its plain form, with its student. A shared alias is nobody's."""
    aliases = [(alias, each) for each in everyone for alias in set(map(plain, each.aliases))]
    count = Counter(alias for alias, _ in aliases)
    own = {plain(each.id): each for each in everyone}
    return {alias: each for alias, each in aliases if count[alias] == 1} | own
