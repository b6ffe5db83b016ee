"""The course in another language, in JupyterLab and as slides."""

import pytest
from playwright.sync_api import expect

from tools.browser import PATIENCE, jupyterlab, run_all, shown_explorer
from tools.slides import opened, walk
from varred_helpers import language
from varred_helpers.publishing import handout

pytestmark = pytest.mark.browser


@pytest.fixture(scope="module", params=language.available()[1:])
def lectures(request, needs_browser):
    first = handout.notebooks(request.param)[0]
    with needs_browser(), jupyterlab(first, "present", language=request.param) as running:
        yield running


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


@pytest.mark.parametrize("path", handout.notebooks(), ids=lambda path: path.stem)
def test_every_slide_fits_and_every_explorer_answers(lectures, path):
    with opened(lectures, path.name) as page:
        assert walk(page) == []
