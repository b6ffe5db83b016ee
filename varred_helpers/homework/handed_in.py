"""Each student's latest submission, and its run, as the homework's folder keeps them.

So marking one late file keeps everybody else's marks, and a mark by hand needs no file at all.
"""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from pathlib import Path

from . import folder, tables, trials
from .flags import BY_HAND, Flag
from .folder import Assignment
from .register import Register
from .running.watching import Job, Transcript
from .submissions import Cell, Submission

FOLDER, RUNS = "handed-in", "runs"
FORMAT = 1
MARKER = 3  # raise it when a change makes the stored runs wrong


@dataclass(frozen=True)
class Record:
    """`replaced` has a digest of each file that this student handed in before.

    The first release kept no submissions, so all that is left of those is their `row` of marks.
    """

    submission: Submission = field(default_factory=Submission)
    replaced: list[str] = field(default_factory=list)
    row: dict[str, str] = field(default_factory=dict)

    @property
    def went_back(self) -> bool:
        return _digest(self.submission.cells) in self.replaced and not self.submission.flag

    def followed_by(self, new: Submission) -> "Record":
        if new.cells == self.submission.cells or not self.submission.cells:
            return Record(new, self.replaced)
        return Record(new, [*self.replaced, _digest(self.submission.cells)])


def read(target: Path, assignment: Assignment) -> dict[str, Record]:
    if not (target / FOLDER).is_dir():
        return _from_marks(target / "marks.csv", assignment)
    paths = {each.id: _path(target, each.id) for each in assignment.students}
    return {own: _record(path) for own, path in paths.items() if path.exists()}


def write(target: Path, records: Mapping[str, Record]) -> None:
    """The folder first appears whole, or the rows that were not yet in it would be forgotten."""
    is_new = not (target / FOLDER).is_dir()
    (place := target / (f".{FOLDER}" if is_new else FOLDER)).mkdir(exist_ok=True)
    for own, record in records.items():
        data = json.dumps({"format": FORMAT, **asdict(record)}).encode()
        folder.save(place / _path(target, own).name, data)
    if is_new:
        place.rename(target / FOLDER)


def _path(target: Path, own: str) -> Path:
    return target / FOLDER / folder.file_name(own, ".json")


def _record(path: Path) -> Record:
    try:
        stored = json.loads(path.read_bytes())
        if stored["format"] == FORMAT:
            given = stored["submission"]
            cells, flag = [Cell(*c) for c in given["cells"]], given["flag"] and Flag(*given["flag"])
            submission = Submission(cells, given["pictures"], flag, given["reply"], given["saved"])
            return Record(submission, stored["replaced"], stored["row"])
    except (ValueError, LookupError, TypeError):
        pass
    raise ValueError(f"{path} is damaged, or from a later version; delete it, and mark that file")


def _from_marks(path: Path, assignment: Assignment) -> dict[str, Record]:
    if not path.is_file():
        return {}
    columns = [*assignment.questions, "status"]
    table = tables.read(path, lambda head: None not in map(head.column, columns), "every question")
    rows, register = {}, Register(assignment.students)
    for line, row in table.rows.items():
        own, name = table.cell(row, "id"), table.cell(row, "name")
        student = register.find(own, name, f"line {line} of {path.name}")
        rows[student.id] = {column: table.cell(row, column) for column in columns}

    def is_as_the_key(own: str) -> bool:
        return rows[own]["status"].startswith(("ok", BY_HAND)) and all(
            rows[own][name] == tables.figure(variant["points"])
            for name, variant in assignment.sheets[own].items()
            if variant["kind"] != "written"
        )

    if all(map(is_as_the_key, rows)):
        unsure = Flag("mark again", "the earlier marks may be from a trial on the keys")
        return {own: Record(Submission(flag=unsure), row={"status": ""}) for own in rows}
    return {own: Record(row=row) for own, row in rows.items() if row["status"] != "missing"}


def job(submission: Submission, sheet: Mapping[str, dict]) -> Job:
    return submission.code, {name: trials.order(each, "secret") for name, each in sheet.items()}


def stored_run(target: Path, of: Job) -> Transcript | None:
    try:
        return Transcript(**json.loads(_run_path(target, of).read_bytes()))
    except (OSError, ValueError, TypeError):
        return None


def store_run(target: Path, of: Job, run: Transcript) -> None:
    folder.save(_run_path(target, of), json.dumps(asdict(run)).encode())


def _run_path(target: Path, of: Job) -> Path:
    return target / RUNS / f"{_digest([MARKER, of])}.json"


def _digest(data: object) -> str:
    return hashlib.sha256(json.dumps(data).encode()).hexdigest()[:32]
