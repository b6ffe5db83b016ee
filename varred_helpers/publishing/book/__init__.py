"""The course as a static web site and a PDF, from the notebooks' stored outputs. Runs no cell.

pages    the notebooks and the docs, as blocks of text, code and output
scenes   an explorer's frames, computed ahead on a grid
web      the site, by Sphinx; `site/` has its settings, front page and style
pdf      the PDF, by Pandoc and Typst; `pdf.typ` has its style
folder   putting the result in place, and never over anyone's work
"""

import tempfile
from pathlib import Path

from ..course import WHOLE, Course
from . import folder, pages, pdf, web


def build(
    target: Path, *, solutions: bool, with_pdf: bool, most_scenes: int, course: Course = WHOLE
) -> None:
    """Make the book in `target`, which is new, empty, or holds an earlier book."""
    folder.claim(target)
    chapters, docs = pages.chapters(solutions=solutions, course=course), pages.docs()
    names = ["index", *(page.name for page in [*chapters, *docs])]
    if twice := [name for name in names if names.count(name) > 1]:
        raise LookupError(f"the book already has a page called {twice[0]}; rename your notebook")
    with tempfile.TemporaryDirectory(prefix="varred-book-") as scratch:
        site = Path(scratch, "site")
        site.mkdir()
        if with_pdf:
            print("Typesetting the PDF.", flush=True)
            appendices = [page for page in docs if page.name in pages.REFERENCE]
            pdf.write(chapters, appendices, Path(scratch, "pdf"), site / pdf.NAME, solutions)
        offered = pdf.NAME if with_pdf else ""
        web.write(chapters, docs, Path(scratch, "web"), site, most_scenes, offered, course.extras())
        size = sum(file.stat().st_size for file in site.rglob("*") if file.is_file())
        folder.fill(target, site)
    print(f"The book takes {size / 1e6:.0f} MB. Open {target / 'index.html'}")
