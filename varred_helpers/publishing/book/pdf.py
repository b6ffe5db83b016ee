"""The PDF. Pandoc turns each page's Markdown and formulas into Typst, which sets them."""

import json
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import matplotlib
import pypandoc
import typst

from ...language import ENGLISH, TRANSLATED, current, tr
from ...live import module
from . import pages
from .pages import Block, Page

NAME = "course.pdf"
STYLE = Path(__file__).parent / "pdf.typ"

_FOLD = r"<details[^>]*>\s*<summary>(.*?)</summary>(.*?)</details>"
_FOLDS_OR_HEADING = re.compile(
    rf"^```.*?^```|^#+ (?P<heading>[^\n]+)|(?P<folds>(?:{_FOLD}\s*)+)", re.DOTALL | re.MULTILINE
)
_BEFORE = {  # changes to the Markdown that Pandoc reads
    r"^\[(←[^\]]*|[^\]]*→)\]\(.*$": "",  # the links to a notebook's neighbours
    # Or the comma in 10,000 would have spaces round it.
    r"\d+(\{,\}\d+)+": lambda number: rf"\text{{{number[0].replace('{,}', ',')}}}",
    r"\\big[lr]?(?![a-z])": "",  # which would come out with a gap on each side
}
_AFTER = {  # and to the Typst that it writes
    # With spaces round its bars, |h| f would read as "given".
    r"^\$ .*\$$|\$.*?\$": lambda formula: re.sub(r" ?\\\|( (?!\$))?", r"\\|", formula[0]),
    r"#table\(": "#shared-table(",
    # A paragraph stays with the formula or the options that it leads to.
    r"(?<=\n\n)((?:\w|#strong).*)(?=\n\n(?:\$ |#option))": r"#block(sticky: true)[\1]",
}


def write(
    chapters: Sequence[Page], appendices: Sequence[Page], source: Path, file: Path, solutions: bool
) -> None:
    """Typeset `file`, by way of the folder `source`."""
    source.mkdir()
    (source / STYLE.name).write_text(module.translated(STYLE.read_text("utf-8")), "utf-8")
    names = [page.name for page in [*chapters, *appendices]]
    edition = tr("With worked solutions") if solutions else tr("Without worked solutions")
    notice = "" if current() == ENGLISH else converted(tr(TRANSLATED))
    about = f'"{tr(pages.TITLE)}", "{edition}", "{current()[:2]}", [{notice}]'
    parts = [f'#import "{STYLE.name}": *', f"#show: book.with({about})"]
    for page in [*chapters, *appendices]:
        text = converted(_markdown(page, names, source))
        parts += [
            f'#pagebreak(weak: true)\n#metadata(none)#label("{page.name}")',
            _mended(text, _AFTER),
        ]
    (source / "book.typ").write_text("\n\n".join(parts), encoding="utf-8")
    compile_file(source / "book.typ", file)


def converted(markdown: str) -> str:
    """The same text in Typst."""
    return pypandoc.convert_text(
        markdown,
        "typst",
        "gfm+raw_attribute+smart-gfm_auto_identifiers-emoji-autolink_bare_uris",
        ["--wrap=none", "--fail-if-warnings"],  # such as a formula that it cannot read
        verify_format=False,
    )


def compile_file(source: Path, file: Path) -> None:
    fonts = Path(matplotlib.get_data_path(), "fonts", "ttf")  # for signs that Typst's own lack
    typst.compile(str(source), str(file), font_paths=[str(fonts)], ignore_system_fonts=True)


def _mended(text: str, changes: dict[str, Any]) -> str:
    for pattern, replacement in changes.items():
        text = re.sub(pattern, replacement, text, flags=re.MULTILINE)
    return text


def _markdown(page: Page, names: Sequence[str], source: Path) -> str:
    def link(words: str, name: str, _: str) -> str:
        return f"[{words}](#{name})" if name in names else words

    parts = [
        pages.relinked(_mended(block.text, _BEFORE), link)
        if block.kind == "prose"
        else _set(block, source / f"{page.name}-{number}.png")
        for number, block in enumerate(page.blocks)
        if block.kind != "plotting"
    ]
    return _answers_last("\n\n".join(parts), page.name)


def _set(block: Block, picture: Path) -> str:
    if block.kind == "code":
        return pages.fenced(block.text, "python")
    if not block.png:
        return call(block.kind, block.text)
    picture.write_bytes(block.png)
    if block.kind == "figure":
        return call("plot", block.text, picture.name)
    return call("explorer", pages.caption(block), picture.name)


def call(function: str, *texts: str) -> str:
    """Markdown that calls a Typst function. What it is given stays text."""
    arguments = ", ".join(json.dumps(text, ensure_ascii=False) for text in texts)
    return pages.fenced(f"#{function}({arguments})", "{=typst}")


def _answers_last(text: str, name: str) -> str:
    """Paper cannot fold, so whatever was folded goes to the chapter's end, and leaves a pointer."""
    answers: list[str] = []
    heading = ""

    def move(found: re.Match[str]) -> str:
        nonlocal heading
        heading = found["heading"] or heading
        if not found["folds"]:
            return found[0]
        folds, key = re.findall(_FOLD, found["folds"], re.DOTALL), f"{name}-{len(answers)}"
        bodies = [_titled(title.strip(), body.strip()) for title, body in folds]
        answers.append("\n\n".join([f"#### {heading}", call("answer", key), *bodies]))
        options = [call("option", title) for title, _ in folds if title.startswith("(")]
        titles = tr(" and ").join(title for title, _ in folds).capitalize()
        what = tr("Answer") if options else titles
        return "\n\n".join(["", *options, call("question", key, what), ""])

    text = _FOLDS_OR_HEADING.sub(move, text)
    return "\n\n".join([text, tr("## Hints and answers"), *answers]) if answers else text


def _titled(title: str, body: str) -> str:
    """The title runs into the first paragraph, if the body starts with one."""
    lead = json.dumps(title if title[-1] in ".?!" else f"{title}.", ensure_ascii=False)
    if re.match(r"```|\||\$\$|[-*] |\d+\. ", body):
        return pages.fenced(f"#block(sticky: true, emph({lead}))", "{=typst}") + f"\n\n{body}"
    return f"`` #emph({lead}); ``{{=typst}} {body}"
