"""Lectures and then a lab, under one home folder."""

import nbformat
import pytest
from nbformat.v4 import new_code_cell
from playwright.sync_api import expect

from tools.browser import IDLE, NOTEBOOK, jupyterlab
from tools.slides import place, visit

pytestmark = pytest.mark.browser


def lecture(path, *sources):
    """A deck with a code cell on each slide."""
    cells = [new_code_cell(s, metadata={"slideshow": {"slide_type": "slide"}}) for s in sources]
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
    nbformat.write(nbformat.v4.new_notebook(cells=cells, metadata=kernel), path)
    return path


def test_two_lectures_leave_no_trace_and_a_lone_figure_fills_its_slide(tmp_path, needs_browser):
    settings, plot = tmp_path / "jupyter", "import matplotlib.pyplot as plt\nplt.plot([1, 2]);"
    for name in ("first.ipynb", "second.ipynb"):
        deck = lecture(tmp_path / name, plot, "2")
        with needs_browser(), jupyterlab(deck, "present", settings) as lab:
            visit(lab, page := lab.browser.new_page(), name)
            page.wait_for_selector("body[data-varred-slides=ready]", state="attached")
            page.wait_for_function("document.querySelector('.jp-RenderedImage img').height > 550")
            page.keyboard.press("Escape")
            page.keyboard.press("ArrowRight")
            assert (place(page), page.evaluate(f"{NOTEBOOK}.context.path")) == ("2 / 2", name)
        assert [path for path in settings.glob("lab/**/*") if path.is_file()] == []

    # What a lecture could once leave behind.
    left = settings / "lab/user-settings/jupyterlab-slideshow/plugin.jupyterlab-settings"
    left.parent.mkdir(parents=True)
    left.write_text('{\n    // "active": false\n    "active": true\n}', encoding="utf-8")
    before = left.read_bytes()
    with jupyterlab(tmp_path / "course", "lab", settings) as lab:
        visit(lab, page := lab.browser.new_page(), "00_start_here.ipynb")
        page.wait_for_function(IDLE)
        expect(page.get_by_role("menuitem", name="Run")).to_be_visible()
        expect(page.locator(".jp-Deck")).to_have_count(0)
    assert left.read_bytes() == before
