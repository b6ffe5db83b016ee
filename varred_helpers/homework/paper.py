"""A printed exam with a variant for each student, and its key."""

import tempfile
from collections.abc import Sequence
from pathlib import Path

from ..publishing.book import pages, pdf
from .questions import Variant, statement
from .roster import Student

STYLE = """#set page(paper: "a4", margin: 2.2cm)
#set text(11pt)
#let paper(title, whose) = { pagebreak(weak: true); heading(title); par(whose) }
#let room() = v(4.5cm)
"""


def typeset(
    title: str, students: Sequence[Student], sheets: Sequence[dict[str, Variant]]
) -> dict[str, bytes]:
    """The two files, by name. They leave out the functions, which need a computer."""
    exam, key = [], []
    for student, sheet in zip(students, sheets, strict=True):
        suited = [variant for variant in sheet.values() if variant["kind"] != "function"]
        if not suited:
            raise ValueError("no question suits paper: all of them ask for a function")
        whose = f"{student.name} ({student.id})"
        exam.append(pdf.call("paper", title, whose))
        key.append(pdf.call("paper", f"{title}: key", whose))
        for number, variant in enumerate(suited, 1):
            asked = f"## Question {number} ({variant['points']:g} points)\n\n{statement(variant)}"
            answer = variant["answer"]
            if variant["kind"] == "number":
                answer = f"{answer:.4g}. {variant['working']}"
            exam += [asked, pdf.call("room")]
            key += [asked, f"*Answer:* {answer}"]
    return {"exam.pdf": _compiled(exam), "key.pdf": _compiled(key)}


def _compiled(parts: Sequence[str]) -> bytes:
    with tempfile.TemporaryDirectory(prefix="varred-paper-") as scratch:
        source, file = Path(scratch, "paper.typ"), Path(scratch, "paper.pdf")
        text = pdf.converted("\n\n".join([pages.fenced(STYLE, "{=typst}"), *parts]))
        source.write_text(text, encoding="utf-8")
        pdf.compile_file(source, file)
        return file.read_bytes()
