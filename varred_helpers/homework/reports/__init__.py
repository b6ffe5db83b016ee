"""What marking writes.

feedback     a page for each student          instructor   marks.csv, and the pages on the class
worksheet    Moodle's or Canvas's own file    pages        text, Markdown and code as safe HTML
"""

import io
import zipfile
from collections.abc import Sequence
from pathlib import Path

from ...language import current, tr
from .. import folder, roster, tables
from ..results import Marked
from . import feedback, instructor, pages, worksheet
from .instructor import summary

__all__ = ["summary", "write"]

_PARTLY_OLD = (
    "Some marks are still those of version 1.0.0, so feedback.zip and the pages of answers lack "
    "those students. The old files are in earlier/. To renew them, mark the whole class's files."
)


def write(target: Path, results: Sequence[Marked], strays: Sequence[str]) -> list[str]:
    """Write every report, and remove any that no longer applies. Returns what to say of them."""
    title, sheet = target.name, roster.table(target / folder.ROSTER)
    files = {
        "marks.csv": tables.written(instructor.marks(results)),
        "worksheet.csv": worksheet.filled(sheet, results, title),
        "class.html": instructor.whole_class(title, results, strays),
        "written.html": instructor.written(title, results),
        "code.html": instructor.functions(title, results),
        "feedback.zip": _feedback(target, results),
    }
    # The pages that the first release wrote hold answers that are nowhere else in the folder.
    has_rows = any(each.record.row for each in results)
    for name, data in files.items():
        folder.save(target / name, data, keep_earlier=has_rows or name.endswith(".csv"))
    wrote = f"Wrote {', '.join(name for name in files if files[name])}, feedback/ in {target}"
    remarks = [worksheet.remark(sheet, title), _PARTLY_OLD if has_rows else ""]
    return [wrote, *filter(None, remarks)]


def _feedback(target: Path, results: Sequence[Marked]) -> bytes | None:
    """Write each student's page, and return the zip for Moodle or Canvas."""
    title, zipped = tr("{title}: feedback", title=target.name), io.BytesIO()
    with zipfile.ZipFile(zipped, "w", zipfile.ZIP_DEFLATED) as archive:
        for each in results:
            path = target / "feedback" / folder.file_name(each.student.id, ".html")
            if each.record.row and path.exists() and _is_as_it_was(each):
                continue
            page = pages.page(title, parts := feedback.parts(each), current())
            folder.save(path, page, keep_earlier=bool(each.record.row))
            if reply := each.record.submission.reply:
                is_notebook = reply.endswith(".ipynb")
                archive.writestr(reply, pages.notebook(title, parts) if is_notebook else page)
        is_empty = not archive.namelist()
    return None if is_empty else zipped.getvalue()


def _is_as_it_was(result: Marked) -> bool:
    """Whether the page that the first release wrote still has this student's marks."""
    marks = {name: tables.figure(mark) for name, mark in result.marks.items()}
    kept = {name: mark for name, mark in result.record.row.items() if mark and name != "status"}
    return (marks == kept or bool(result.record.submission.flag)) and not result.adjustments
