"""The course in another language, in JupyterLab and as slides."""

import pytest
from playwright.sync_api import expect

from tools import decks
from tools.browser import PATIENCE, jupyterlab, run_all, shown_explorer
from tools.slides import opened, walk
from varred_helpers import language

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
def test_every_slide_fits_and_every_explorer_answers(code, needs_browser):
    paths, faults = decks.to_test(code), []
    with needs_browser(), jupyterlab(paths[0], "present", language=code) as lab:
        for path in paths:
            with opened(lab, path.name) as page:
                faults += [f"{path.name}: {fault}" for fault in walk(page)]
    assert faults == []
