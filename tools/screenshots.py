"""Photograph explorers in real JupyterLab, in a window of 1280 × 720.

python -m tools.screenshots FOLDER [EXPLORER ...] [--projector] [--dark] [--crop] [--all]
    [--language es]
"""

import argparse
import tempfile
from collections.abc import Iterator
from pathlib import Path

from playwright.sync_api import Locator

import varred_helpers as vr

from .browser import explorer_cells, jupyterlab, run_all, shown_explorer


def tour(shown: Locator) -> Iterator[str]:
    """Take each slider to its ends and back, then press each preset, naming each state."""
    for slider in shown.get_by_role("slider").all():
        start = slider.input_value()
        for key in ("Home", "End"):
            slider.press(key)
            yield f"{slider.get_attribute('name')} {key}"
        slider.fill(start)
    for button in shown.locator(".varred-presets button").all():
        button.click()
        yield button.inner_text()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("explorers", nargs="*", default=vr.explorers.__all__)
    parser.add_argument("--projector", action="store_true")
    parser.add_argument("--dark", action="store_true")
    parser.add_argument("--crop", action="store_true", help="the explorer alone, not the window")
    parser.add_argument("--all", action="store_true", help="each preset and slider's end too")
    parser.add_argument("--language", default="en")
    options = parser.parse_args()

    cells = explorer_cells(
        options.explorers, projector=options.projector, language=options.language
    )
    with (
        tempfile.TemporaryDirectory() as folder,
        jupyterlab(Path(folder), language=options.language) as lab,
        lab.open(lab.write("explorers", cells), dark=options.dark) as page,
    ):
        run_all(page)
        for cell, name in enumerate(options.explorers, 1):
            shown = shown_explorer(page, cell)
            (shown if options.crop else page).screenshot(path=options.folder / f"{name}.png")
            for state in tour(shown) if options.all else ():
                page.wait_for_timeout(450)  # by then a picture that is behind says so
                shown.locator(".varred-notice").wait_for(state="hidden")
                path = options.folder / f"{name} {state}.png"
                (shown if options.crop else page).screenshot(path=path)


if __name__ == "__main__":
    main()
