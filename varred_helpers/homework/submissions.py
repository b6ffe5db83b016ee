"""Whose file is whose, by its place in a folder or a zip. A zip is read, and never unpacked."""

import json
import re
import zipfile
import zlib
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO

from . import roster
from .folder import Assignment
from .roster import Student
from .student import plain
from .tables import heading

LARGEST = 25_000_000  # bytes in one notebook
MOST_CODE = 2_000_000  # characters in its code cells
MOST_FILES = 20_000
MOST_EACH = 10  # notebooks of one student's that are opened

MOODLE = re.compile(r"(?:^|/)(?P<place>(?P<name>[^/]*?)_(?P<number>\d+)_assignsubmission_file_?)")
CANVAS = re.compile(r"[^_]*(?:_[^_\d]+)*_(?P<number>\d+)_\d+_.+")

Opener = Callable[[], IO[bytes]]


@dataclass(frozen=True)
class Submission:
    """A notebook's code, or the `flag` that says why there is none to mark.

    `reply` is the name under which Moodle or Canvas takes a file of feedback.
    """

    cells: list[str] = field(default_factory=list)
    flag: str = ""
    reply: str = ""


def gather(source: Path, assignment: Assignment) -> tuple[dict[str, Submission], list[str]]:
    """Each student's submission, and the names of the files that are nobody's."""
    owned: dict[str, dict[str, Opener]] = defaultdict(dict)
    strays, known = [], roster.directory(assignment.students)
    with ExitStack() as stack:
        for count, (name, opener) in enumerate(_files(source, stack)):
            if count == MOST_FILES:
                raise ValueError(f"{source} holds more than {MOST_FILES:,} files")
            if any(re.match(r"\.[^.]|__MACOSX$", part) for part in name.split("/")):
                continue
            if owner := _owner(name, assignment.students, known):
                owned[owner.id][name] = opener
            else:
                strays.append(name)
        if not owned:
            raise ValueError(
                f"no file in {source} belongs to a student on the roster; "
                "give Moodle's or Canvas's zip, or files named <id>.ipynb"
            )
        found = {each.id: _chosen(owned[each.id], assignment.tag) for each in assignment.students}
    return found, strays


def _files(source: Path, stack: ExitStack) -> Iterator[tuple[str, Opener]]:
    if source.is_dir():
        for path in source.rglob("*"):
            if path.is_file():
                yield path.relative_to(source).as_posix(), partial(_opened, path)
        return
    try:
        archive = stack.enter_context(zipfile.ZipFile(source))
    except zipfile.BadZipFile:
        raise ValueError(f"{source} is neither a folder nor a whole zip") from None
    for member in archive.infolist():
        if not member.is_dir():
            yield member.filename.replace("\\", "/"), partial(_unzipped, archive, member)


def _opened(path: Path) -> IO[bytes]:
    return path.open("rb")


def _unzipped(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> IO[bytes]:
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise ValueError("its compression cannot be read within a limit")
    return archive.open(member)


def _owner(name: str, everyone: Sequence[Student], known: dict[str, Student]) -> Student | None:
    path = PurePosixPath(name)
    if moodle := MOODLE.search(name):
        owners = [each for each in everyone if each.number == moodle["number"]] or [
            each
            for each in everyone
            if not each.number and heading(each.name) == heading(moodle["name"])
        ]
        return owners[0] if len(owners) == 1 else None
    if canvas := CANVAS.fullmatch(path.name):
        number = canvas["number"]
        if owner := next((each for each in everyone if number in (each.number, each.id)), None):
            return owner
    stem = plain(path.stem)
    copy = re.sub(r"( ?\(\d+\)|-copy\d*| - copy| copy)$", "", stem)
    return known.get(plain(path.parent.name)) or known.get(stem) or known.get(copy)


def _chosen(files: dict[str, Opener], tag: str) -> Submission:
    if not files:
        return Submission(flag="missing")
    notebooks = sorted(name for name in files if name.lower().endswith(".ipynb"))
    reply = _reply((notebooks or sorted(files))[0])
    if not notebooks:
        return Submission(flag="unreadable: no file is a notebook", reply=reply)
    read = [_code(files[name], tag) for name in notebooks[:MOST_EACH]]
    if len(notebooks) > MOST_EACH or any(each != read[0] for each in read):
        return Submission(flag=f"duplicate: {len(notebooks)} notebooks that differ", reply=reply)
    return Submission(read[0].cells, read[0].flag, reply)


def _reply(name: str) -> str:
    path = PurePosixPath(name)
    if moodle := MOODLE.search(name):
        in_folder = name[moodle.end() :].startswith("/")
        return f"{moodle['place']}{'/' if in_folder else ''}feedback.html"
    return f"{path.stem}.html" if CANVAS.fullmatch(path.name) else ""


def _code(opener: Opener, tag: str) -> Submission:
    try:
        with opener() as file:
            data = file.read(LARGEST + 1)
        if len(data) > LARGEST:
            return Submission(flag=f"unreadable: larger than {LARGEST // 10**6} MB")
        document = json.loads(data)
        cells = ["".join(c["source"]) for c in document["cells"] if c["cell_type"] == "code"]
    except (ValueError, LookupError, TypeError):
        return Submission(flag="unreadable: not a valid notebook")
    except (OSError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error):
        return Submission(flag="unreadable: the file cannot be opened")
    if sum(map(len, cells)) > MOST_CODE:
        return Submission(flag=f"unreadable: more than {MOST_CODE:,} characters of code")
    if tag not in str([cells, document.get("metadata")]):
        return Submission(flag="wrong file: not this homework's notebook")
    return Submission(cells)
