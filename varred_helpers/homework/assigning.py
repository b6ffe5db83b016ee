"""`varred assign`: each student's variants, the notebook to post, and the keys."""

import json
import runpy
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ..language import ENGLISH, later, select, speaking, tr
from . import bank, folder, notebooks, roster, trials
from .folder import Assignment
from .judging import judge
from .questions import Question, Variant
from .student import plain

TRIED = 3  # students whose keys are marked before anything is written
WHAT_ID = {
    "Moodle": later("your email address in Moodle"),
    "Canvas": later("your student number or login"),
}


@speaking(ENGLISH)
def assign(
    target: Path,
    class_list: Path,
    topics: Sequence[str],
    own: Path | None,
    *,
    paper: bool,
    language: str | None = None,
) -> None:
    """Set a homework in `target`, or add the roster's new students to the one that is there.

    A homework keeps the language in which it was first set.
    """
    chosen = [*bank.chosen(topics), *(_own_questions(own) if own else [])]
    table = roster.table(class_list)
    assignment = _opened(target, [each.name for each in chosen], language)
    select(assignment.language)
    before = len(assignment.students)
    _enrol(assignment, list(roster.students(table).values()))
    _deal(assignment, chosen)
    exams = {}
    if paper:
        from .paper import typeset  # needs the book's tools

        sheets = [_sheet(assignment, chosen, each.id, "paper") for each in assignment.students]
        exams = typeset(target.name, assignment.students, sheets)

    folder.write(target, assignment)
    folder.save(target / folder.ROSTER, class_list.read_bytes(), keep_earlier=True)
    what_id = tr(WHAT_ID.get(roster.system(table), later("your id, as it is on the class list")))
    posted = notebooks.homework(assignment, target.name, what_id)
    folder.save(target / "homework.ipynb", posted, keep_earlier=True)
    for each in assignment.students:
        key = notebooks.key(assignment, target.name, each.id)
        folder.save(target / "key" / f"{each.id}.ipynb", key)
    for name, data in exams.items():
        folder.save(target / "paper" / name, data)

    first = assignment.students[0]
    for name, variant in assignment.sheets[first.id].items():
        print(f"{name}: {variant['kind']}, {variant['points']:g} points")
    count = len(assignment.students)
    print(f"Students: {count}, of whom {count - before} are new. The first id is {first.id}")
    print(f"Post {target / 'homework.ipynb'}, and keep the rest of the folder private.")
    if exams:
        print(f"The printed exam and its key are in {target / 'paper'}")


def _own_questions(path: Path) -> list[Question]:
    if not path.is_file():
        raise ValueError(f"there is no file {path}")
    try:
        names = runpy.run_path(str(path))
    except Exception as error:
        raise ValueError(f"{path.name} raised {type(error).__name__}: {error}") from error
    if found := [each for each in names.values() if isinstance(each, Question)]:
        return found
    raise ValueError(f"{path.name} has no function under @question()")


def _opened(target: Path, names: list[str], language: str | None) -> Assignment:
    if not names:
        raise ValueError(f"give --topics, --questions or both. The bank has:\n{bank.contents()}")
    if twice := [name for name in names if names.count(name) > 1]:
        raise ValueError(f"two questions are called {twice[0]}")
    if not (target / folder.RECORD).exists():
        for ours in ("homework.ipynb", "key", "paper"):
            if (target / ours).exists():
                raise ValueError(f"{target} already holds a {ours}; give a new folder")
        return Assignment(names, language=language or ENGLISH)
    assignment = folder.read(target)
    if set(names) != set(assignment.questions):
        raise ValueError(
            f"{target} holds a homework with other questions ({', '.join(assignment.questions)}); "
            "give the same ones, or a new folder"
        )
    if language not in (None, assignment.language):
        raise ValueError(f"{target} holds a homework in {assignment.language!r}; give a new folder")
    return assignment


def _enrol(assignment: Assignment, listed: Sequence[roster.Student]) -> None:
    """Whoever is there already stays, under the same id, even if the new roster lacks them."""
    known = {plain(each.id): each for each in assignment.students}
    padded = {own.lstrip("0"): own for own in known.keys() - {plain(each.id) for each in listed}}
    for each in listed:
        old = known.get(plain(each.id))
        if not old and (own := padded.get(plain(each.id))):
            raise ValueError(f"the id {own} is now {each.id}: the roster lost its leading zeros")
        own = old.id if old else each.id
        aliases = sorted({*each.aliases, *(old.aliases if old else [])})
        known[plain(own)] = roster.Student(own, each.name, aliases, each.number)
    assignment.students = list(known.values())


def _deal(assignment: Assignment, chosen: Sequence[Question]) -> None:
    """A question whose text has changed stays as it was set. A corrected answer is taken."""
    reworded = set()
    for place, each in enumerate(assignment.students):
        sheet = _sheet(assignment, chosen, each.id, "homework")
        for name, old in assignment.sheets.get(each.id, {}).items():
            if any(old.get(part) != sheet[name].get(part) for part in ("text", "gain", "n")):
                sheet[name] = old
                reworded.add(name)
        assignment.sheets[each.id] = {name: sheet[name] for name in assignment.questions}
        if place < TRIED:
            for name, variant in sheet.items():
                _require_full_marks(name, variant)
    for name in sorted(reworded):
        print(f"{name} has changed. Those who had it keep the old one; a new folder starts afresh.")


def _sheet(
    assignment: Assignment, chosen: Sequence[Question], own: str, use: str
) -> dict[str, Variant]:
    sheet = {}
    for each in chosen:
        try:
            sheet[each.name] = each.variant(assignment.seed(use, plain(own), each.name))
            json.dumps(sheet[each.name], allow_nan=False)
        except Exception as error:
            raise ValueError(f"the question {each.name} fails: {error!r}") from error
    return sheet


def _require_full_marks(name: str, variant: Variant) -> None:
    names: dict[str, Any] = {}
    code = notebooks.definition(name, variant, notebooks.solution(variant))
    try:
        exec(f"{notebooks.IMPORTS}\n{code}", names)
    except SyntaxError as error:
        raise ValueError(f"the solution of {name} is not valid Python: {error.msg}") from None
    verdict = judge(variant, trials.collect(names[name], trials.order(variant, "secret")))
    if verdict.faults:
        raise ValueError("\n".join([f"the solution of {name} would lose marks:", *verdict.lines]))
