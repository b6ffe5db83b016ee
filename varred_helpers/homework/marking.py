"""`varred mark`: run the submissions on every core, judge them, and write the reports."""

import hashlib
import io
import json
import threading
import zipfile
from concurrent.futures import ThreadPoolExecutor, as_completed
from dataclasses import asdict
from pathlib import Path

from joblib import cpu_count

from ..language import ENGLISH, select, speaking
from . import by_hand, folder, reports, roster, running, submissions, tables, trials, worksheet
from .folder import Assignment
from .results import Result
from .running import Limits, Run
from .submissions import Submission

CAUTION = (
    "This runs students' code with your rights, and is no sandbox. To run it in a container, see "
    '"Safety" in docs/homework.md.'
)


@speaking(ENGLISH)
def mark(target: Path, source: Path, limits: Limits) -> None:
    assignment = folder.read(target)
    select(assignment.language)
    by_hand.read(target, assignment)  # a slip in it should not wait for the long run
    handed_in, strays = submissions.gather(source, assignment)
    print(CAUTION, flush=True)
    runs = _run_all(target, assignment, handed_in, limits)

    results, known = [], roster.directory(assignment.students)
    entries = by_hand.read(target, assignment)
    for student in assignment.students:
        result = Result(student, assignment.sheets[student.id])
        if student.id in runs:
            result.take_run(runs[student.id], known)
        else:
            result.flags.append(handed_in[student.id].flag)
        result.take_entries(entries)
        results.append(result)
    written = {
        (each.student.id, name): each.written[name]
        for name in assignment.questions
        for each in results
        if name in each.written
    }
    by_hand.extend(target, assignment, written)
    names = _write(target, results, handed_in, strays)

    print(reports.summary(results, strays))
    print(f"Wrote {', '.join(names)} in {target}")
    if any(name not in each.marks for each in results for name in each.written):
        print(f"Read written.html, put your marks in {by_hand.NAME}, and run this again.")


def _run_all(
    target: Path, assignment: Assignment, handed_in: dict[str, Submission], limits: Limits
) -> dict[str, Run]:
    """Each run is stored as it ends, under a digest of all that went into it."""
    halt = threading.Event()

    def run(own: str) -> Run:
        cells = handed_in[own].cells
        orders = {name: trials.order(v, "secret") for name, v in assignment.sheets[own].items()}
        digest = hashlib.sha256(json.dumps([own, cells, orders, asdict(limits)]).encode())
        stored = target / "runs" / f"{digest.hexdigest()[:32]}.json"
        try:
            return Run(**json.loads(stored.read_bytes()))
        except (OSError, ValueError, TypeError):
            result = running.run(cells, orders, limits, halt)
        folder.save(stored, json.dumps(asdict(result)).encode())
        return result

    runs = {}
    pool = ThreadPoolExecutor(cpu_count())
    try:
        jobs = {pool.submit(run, own): own for own, each in handed_in.items() if not each.flag}
        for count, job in enumerate(as_completed(jobs), 1):
            runs[jobs[job]] = job.result()
            print(f"{count} of {len(jobs)}: {jobs[job]}", flush=True)
    finally:
        halt.set()
        pool.shutdown(cancel_futures=True)
    return runs


def _write(
    target: Path, results: list[Result], handed_in: dict[str, Submission], strays: list[str]
) -> list[str]:
    """Write the reports, and return their names."""
    folder.save(target / "marks.csv", tables.written(reports.marks(results)), keep_earlier=True)
    others = {"class.html": reports.whole_class(target.name, results, strays)}
    if any(variant["kind"] == "written" for variant in results[0].sheet.values()):
        others["written.html"] = reports.written(target.name, results)
    zipped = io.BytesIO()
    with zipfile.ZipFile(zipped, "w", zipfile.ZIP_DEFLATED) as archive:
        for each in results:
            page = reports.feedback(target.name, each)
            folder.save(target / "feedback" / f"{each.student.id}.html", page)
            if reply := handed_in[each.student.id].reply:
                archive.writestr(reply, page)
    if any(each.reply for each in handed_in.values()):
        others["feedback.zip"] = zipped.getvalue()
    for name, data in others.items():
        folder.save(target / name, data)
    if filled := worksheet.filled(roster.table(target / folder.ROSTER), results, target.name):
        folder.save(target / "worksheet.csv", filled, keep_earlier=True)
    return ["marks.csv", *(["worksheet.csv"] if filled else []), *others, "feedback/"]
