"""The course in another language, in JupyterLab and as slides."""

import pytest
from playwright.sync_api import expect

from tools import decks
from tools.browser import PATIENCE, jupyterlab, run_all, shown_explorer
from tools.slides import opened, walk
from varred_helpers import language
from varred_helpers.publishing import handout

pytestmark = pytest.mark.browser


def test_the_menus_and_an_explorer_speak_spanish_and_copy_call_does_not(tmp_path, needs_browser):
    cells = ['import varred_helpers as vr\nvr.setup(language="es")', "vr.explorers.stratified()"]
    with (
        needs_browser(),
        jupyterlab(tmp_path / "mine", settings=tmp_path / "settings", language="es") as lab,
        lab.open(lab.write("own", cells)) as page,
    ):
        expect(page.get_by_role("menuitem", name="Archivo")).to_be_visible()
        run_all(page)
        shown = shown_explorer(page, 1)
        shown.get_by_role("button", name="Cola larga").click()
        expect(shown.get_by_role("radio", name="no acotada")).to_be_checked()
        expect(shown.locator(".varred-alert")).to_contain_text(
            "Advertencia", timeout=1000 * PATIENCE
        )
        shown.get_by_role("button", name="Copiar llamada").click()
        assert 'shape="unbounded"' in shown.locator(".varred-call").input_value()
    assert not list(tmp_path.glob("settings/**/translation-extension"))


@pytest.mark.parametrize("code", language.available()[1:])
def test_every_slide_fits_in_the_first_deck_and_in_each_that_has_changed(code, needs_browser):
    first, *rest = handout.notebooks(code)
    changed = [deck for deck in rest if not decks.has_passed(deck, decks.record_of(code))]
    faults = []
    with needs_browser(), jupyterlab(first, "present", language=code) as lab:
        for deck in [first, *changed]:
            with opened(lab, deck.name) as page:
                faults += [f"{deck.name}: {fault}" for fault in walk(page)]
    assert faults == []


def test_a_pass_holds_until_the_deck_or_the_layout_changes(tmp_path, monkeypatch):
    deck, other, style, record = (tmp_path / name for name in ("a", "b", "style", "record"))
    monkeypatch.setattr(decks, "LAYOUT", [style])
    for path in (deck, other, style):
        path.write_bytes(b"one\ntwo")
    assert not decks.has_passed(deck, record)
    for path in (deck, style):
        decks.note_pass(deck, record)
        assert not decks.has_passed(other, record)
        path.write_bytes(b"one\r\ntwo")
        assert decks.has_passed(deck, record)
        path.write_bytes(b"one\ntwo, and longer")
        assert not decks.has_passed(deck, record)
