"""The table of marks, and the pages for students and the instructor. All text is escaped here."""

from collections import Counter
from collections.abc import Iterable, Sequence
from html import escape

from ..language import ENGLISH, current, tr
from .results import Result

NAMED = 3  # students for each flag in the summary
STYLE = (
    "body{font:16px/1.5 system-ui,sans-serif;max-width:48rem;margin:2rem auto;padding:0 1rem}"
    "p,td{white-space:pre-wrap;overflow-wrap:anywhere}table{border-collapse:collapse}"
    "td,th{border-bottom:1px solid #bbb;padding:.3rem .6rem;text-align:left;vertical-align:top}"
)


def marks(results: Sequence[Result]) -> list[list[str]]:
    names = list(results[0].sheet)
    return [["id", "name", *names, "total", "status"]] + [
        [each.student.id, each.student.name]
        + [_figure(each.marks.get(name)) for name in names]
        + [_figure(each.total), each.status]
        for each in results
    ]


def feedback(title: str, result: Result) -> bytes:
    parts = [_tag("p", f"{result.student.name} ({result.student.id})")]
    if result.total is not None:
        parts.append(_tag("p", tr("Total: {marks}", marks=out_of(result.total, result.points))))
    elif not result.verdicts:
        parts.append(
            _tag("p", tr("Not marked ({status}). Ask your instructor.", status=result.status))
        )
    for name, variant in result.sheet.items():
        mark = result.marks.get(name)
        earned = tr("not marked yet") if mark is None else out_of(mark, variant["points"])
        parts.append(_tag("h2", f"{name}: {earned}"))
        if verdict := result.verdicts.get(name):
            parts += [_tag("p", line) for line in verdict.lines]
            parts += [_picture(verdict.intervals)] if verdict.intervals else []
            if verdict.share is not None and mark != verdict.share * variant["points"]:
                parts.append(_tag("p", tr("Your instructor has changed this mark.")))
        if name in result.comments:
            parts.append(
                _tag("p", tr("From your instructor: {comment}", comment=result.comments[name]))
            )
    if result.notes:
        parts += [_tag("h2", tr("When your notebook ran")), *(_tag("p", n) for n in result.notes)]
    return _page(tr("{title}: feedback", title=title), parts, current())


def written(title: str, results: Sequence[Result]) -> bytes:
    parts = []
    for name in (k for k, variant in results[0].sheet.items() if variant["kind"] == "written"):
        parts.append(_tag("h2", f"{name} ({results[0].sheet[name]['points']:g} points)"))
        groups: dict[tuple[str, str], list[list[str]]] = {}
        for each in (each for each in results if name in each.written):
            row = [each.student.id, each.written[name], _figure(each.marks.get(name))]
            asked = each.sheet[name]
            groups.setdefault((asked["text"], asked["answer"]), []).append(row)
        for (text, model), rows in groups.items():
            parts += [_tag("p", text), _tag("p", f"Model answer: {model}")]
            parts.append(_table(["id", "answer", "mark"], rows))
    return _page(f"{title}: written answers", parts)


def whole_class(title: str, results: Sequence[Result], strays: Sequence[str]) -> bytes:
    parts = [_table(["question", "mean", "full marks", "faults"], _questions(results))]
    if flagged := [[r.student.id, r.student.name, r.status] for r in results if r.flags]:
        parts += [_tag("h2", "For your attention"), _table(["id", "name", "status"], flagged)]
    if strays:
        parts += [_tag("h2", "Files that are nobody's"), *(_tag("p", name) for name in strays)]
    return _page(f"{title}: the class", parts)


def summary(results: Sequence[Result], strays: Sequence[str]) -> str:
    lines = [f"{row[0]}: mean {row[1]}; full marks for {row[2]}" for row in _questions(results)]
    flagged: dict[str, list[str]] = {}
    for each in results:
        for kind in dict.fromkeys(flag.partition(":")[0] for flag in each.flags):
            flagged.setdefault(kind, []).append(each.student.id)
    for kind, ids in flagged.items():
        more = f" and {len(ids) - NAMED} more" if len(ids) > NAMED else ""
        lines.append(f"Flagged, {kind}: {', '.join(ids[:NAMED])}{more}")
    if blank := sum(each.total is None for each in results):
        lines.append(f"No total, and so no grade, for {blank} of {len(results)}. See class.html.")
    return "\n".join(lines + [f"Nobody's file: {name!r}" for name in strays[:20]])


def _questions(results: Sequence[Result]) -> Iterable[list[str]]:
    for name, variant in results[0].sheet.items():
        marked = [each for each in results if name in each.marks]
        if any(name in each.written and name not in each.marks for each in results):
            marked = []  # or the blank answers' zeros would pass for the class's mean
        mean = f"{sum(each.marks[name] for each in marked) / len(marked):.2f}" if marked else "–"
        full = sum(each.marks[name] == each.sheet[name]["points"] for each in marked)
        faults = Counter(f for r in marked if name in r.verdicts for f in r.verdicts[name].faults)
        common = "\n".join(f"{count} × {fault}" for fault, count in faults.most_common())
        yield [name, f"{mean} of {variant['points']:g}", f"{full} of {len(marked)}", common]


def _picture(intervals: Sequence[tuple[float, float]]) -> str:
    """It has no scale, so the truth cannot be read from it."""
    shapes, held = ['<path d="M0 100H600" stroke="black"/>'], 0
    for place, (miss, half) in enumerate(intervals):
        x, y, holds = 8 + 15 * place, 100 - 48 * miss, abs(miss) <= half
        held += holds
        colour, dashes = ("#0072b2", "none") if holds else ("#d55e00", "4 2")
        shapes.append(
            f'<path d="M{x} {y - 48 * half:.1f}v{96 * half:.1f}" stroke="{colour}" '
            f'stroke-width="2" stroke-dasharray="{dashes}"/>'
            f'<circle cx="{x}" cy="{y:.1f}" r="3" fill="{colour}"/>'
        )
    words = tr(
        "Your 95% intervals from the first {runs} runs. The line is the truth, and {held} of them "
        "hold it. Those that miss are dashed.",
        runs=len(intervals),
        held=held,
    )
    svg = f'<svg viewBox="0 0 600 200" role="img" aria-label="{escape(words)}">'
    svg += f"{''.join(shapes)}</svg>"
    return f"<figure>{svg}{_tag('figcaption', words)}</figure>"


def out_of(mark: float, points: float) -> str:
    return tr("{mark:g} of {points:g}", mark=mark, points=points)


def _figure(value: float | None) -> str:
    return "" if value is None else f"{value:g}"


def _tag(name: str, text: str) -> str:
    return f"<{name}>{escape(text)}</{name}>"


def _table(head: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = ["".join(_tag("th", cell) for cell in head)]
    lines += ["".join(_tag("td", cell) for cell in row) for row in rows]
    return f"<table><tr>{'</tr><tr>'.join(lines)}</tr></table>"


def _page(title: str, parts: Sequence[str], language: str = ENGLISH) -> bytes:
    head = f'<meta charset="utf-8">{_tag("title", title)}<style>{STYLE}</style>'
    lines = [f'<!doctype html><html lang="{language}">', head, _tag("h1", title), *parts, "</html>"]
    return "\n".join(lines).encode(errors="replace")
