"""Walk a notebook's slides at 1280 × 720, as `varred present` shows them.

    python -m tools.slides 03 FOLDER [--language es]

Lists each slide that overflows or has a raw formula, with every answer opened in turn, and each
explorer that does not answer. FOLDER gets a picture of each slide, and sheets of twelve.
"""

import argparse
import re
import secrets
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from PIL import Image
from playwright.sync_api import Locator, Page, expect

from tools.browser import NOTEBOOK, PATIENCE, Lab, jupyterlab
from varred_helpers.publishing import handout

WIDTH, HEIGHT = 1280, 720
SHOWN = ".jp-Cell.jp-deck-mod-visible"
EXPLORER = re.compile(r"^vr\.explore(rs\.\w+)?\(")
SETTLE = "() => new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))"
FAULTS = r"""cells => {
  const faults = new Set();
  const box = (element) => element.getBoundingClientRect();
  const page = box(cells[0].closest(".jp-Notebook"));
  const room = Math.min(page.bottom, innerHeight) - Math.max(page.top, 0);
  const over = Math.round(box(cells.at(-1)).bottom - box(cells[0]).top - room);
  if (over > 0) faults.add(`${over} px too tall`);
  for (const cell of cells) {
    const edge = Math.min(box(cell).right, page.right, innerWidth);
    const parts = ".jp-RenderedHTMLCommon, .jp-OutputArea-output, .cm-scroller, pre, table";
    for (const part of cell.querySelectorAll(`${parts}, mjx-math`)) {
      if (part.closest("mjx-assistive-mml") || !part.checkVisibility()) continue;
      const inside = part.matches("mjx-math") ? 0 : part.scrollWidth - part.clientWidth;
      if (Math.max(inside, box(part).right - edge) > 2) faults.add("too wide");
    }
    if (cell.querySelector("mjx-merror, mjx-mtext[style*=red]")) faults.add("a broken formula");
    for (const prose of cell.querySelectorAll(".jp-RenderedMarkdown")) {
      const copy = prose.cloneNode(true);
      for (const done of copy.querySelectorAll("mjx-container, code, pre")) done.remove();
      const raw = copy.textContent.match(/(\$[^$]+\$|\\[a-zA-Z(\[]+).{0,20}/s);
      if (raw) faults.add(`a raw formula: ${raw[0].slice(0, 40)}`);
    }
  }
  return [...faults];
}"""


@contextmanager
def opened(lab: Lab, name: str) -> Iterator[Page]:
    """The first slide of a deck that `lab` serves, once its notebook has run."""
    page = lab.browser.new_page(viewport={"width": WIDTH, "height": HEIGHT})
    page.set_default_timeout(1000 * PATIENCE)
    try:
        page.goto(f"{lab.url}lab/workspaces/{secrets.token_hex(4)}/tree/{name}?token={lab.token}")
        page.wait_for_selector("body[data-varred-slides=ready]", state="attached")
        page.wait_for_selector("#jupyterlab-splash", state="detached")
        yield page
        page.evaluate(f"{NOTEBOOK}.sessionContext.shutdown()")
    finally:
        page.close()


def visit(lab: Lab, page: Page, name: str) -> None:
    """Open a notebook by the address that the command prints, which has no workspace of its own."""
    page.set_default_timeout(1000 * PATIENCE)
    page.goto(f"{lab.url}lab/tree/{name}?token={lab.token}")
    page.wait_for_function(f"window.jupyterapp && {NOTEBOOK}?.context?.isReady")
    page.wait_for_selector("#jupyterlab-splash", state="detached")


def place(page: Page) -> str:
    """The slide's number, and how many there are: "3 / 20"."""
    return page.locator("#varred-bar span").inner_text()


def walk(page: Page, pictures: Path | None = None) -> list[str]:
    """Go through the deck by its keys, and return what is wrong with it."""
    faults = []
    failed = "cells => cells.filter(c => c.outputs?.some(o => o.output_type === 'error'))"
    for cell in page.evaluate(f"({failed})({NOTEBOOK}.model.toJSON().cells)"):
        faults.append(f"cell {cell['id']} raised {cell['outputs'][-1].get('ename')}")
    while True:
        last = page.locator("#varred-bar button").last.is_disabled()
        if not page.locator(".jp-deck-mod-onscreen:not(.jp-deck-mod-visible)").count():
            number = int(place(page).split()[0])
            found = _inspect(page, pictures / f"{number:02}.png" if pictures else None)
            start = " ".join(page.locator(SHOWN).first.inner_text().split())[:40]
            faults += [f"slide {number} ({start}): {fault}" for fault in dict.fromkeys(found)]
        if last:
            return faults
        page.keyboard.press("PageDown")


def _inspect(page: Page, picture: Path | None) -> list[str]:
    cells = page.locator(SHOWN)
    faults = _settled_faults(page)
    for answer in cells.locator("details").all():
        answer.evaluate("e => e.open = true")
        faults += [f"{fault}, with an answer open" for fault in _settled_faults(page)]
    if picture:
        page.screenshot(path=picture, animations="disabled")
    for cell in cells.all():
        if cell.locator(".varred").count():
            faults += _try_explorer(page, cell.locator(".varred"))
        elif cell.locator(".jp-Cell-inputWrapper .cm-line:visible", has_text=EXPLORER).count():
            faults.append("the explorer is not live")
    return faults


def _settled_faults(page: Page) -> list[str]:
    """Formulas and explorers are drawn a moment late, so a fault counts only if it lasts."""
    for pause in (0, 300, 1000):
        page.wait_for_timeout(pause)
        page.evaluate(SETTLE)
        if not (faults := page.locator(SHOWN).evaluate_all(FAULTS)):
            break
    return list(faults)


def _try_explorer(page: Page, explorer: Locator) -> list[str]:
    """An arrow key must move the slider and not the slide, and the readout must follow."""
    slide, readout = place(page), explorer.locator(".varred-readout")
    before, slider = readout.inner_text(), explorer.locator("input[type=range]").first
    start = int(slider.input_value())
    slider.press("ArrowLeft" if start else "ArrowRight")
    if place(page) != slide or abs(int(slider.input_value()) - start) != 1:
        return ["an arrow key did not move the slider alone"]
    try:
        expect(readout).not_to_have_text(before, use_inner_text=True, timeout=30_000)
    except AssertionError:
        return ["the explorer does not answer"]
    return _settled_faults(page)


def contact_sheets(pictures: list[Path], columns: int = 3, rows: int = 4) -> list[Path]:
    """The pictures at half size, in sheets that are written beside them."""
    width, height, sheets = WIDTH // 2 + 8, HEIGHT // 2 + 8, []
    for start in range(0, len(pictures), columns * rows):
        sheet = Image.new("RGB", (columns * width, rows * height), "grey")
        for at, path in enumerate(pictures[start : start + columns * rows]):
            with Image.open(path) as slide:
                sheet.paste(slide.reduce(2), (at % columns * width + 4, at // columns * height + 4))
        sheets.append(pictures[0].with_name(f"sheet{start // (columns * rows) + 1}.png"))
        sheet.save(sheets[-1])
    return sheets


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("notebook", help="a number, or a notebook file")
    parser.add_argument("folder", type=Path, help="the pictures go in a subfolder of this")
    parser.add_argument("--language", default="en")
    options = parser.parse_args()
    try:
        path = Path(options.notebook)
        path = (
            path.resolve()
            if path.is_file()
            else handout.find(options.notebook, handout.notebooks(options.language))
        )
    except LookupError as error:
        parser.error(str(error))
    folder = options.folder / path.stem
    folder.mkdir(parents=True, exist_ok=True)
    for old in [*folder.glob("[0-9][0-9].png"), *folder.glob("sheet[0-9].png")]:
        old.unlink()
    with (
        jupyterlab(path, "present", language=options.language) as lab,
        opened(lab, path.name) as page,
    ):
        faults = walk(page, folder)
    pictures = sorted(folder.glob("[0-9][0-9].png"))
    print(*faults, f"{len(pictures)} slides, {len(faults)} faults. Look at:", sep="\n")
    print(*contact_sheets(pictures), sep="\n")
    sys.exit(bool(faults))


if __name__ == "__main__":
    main()
