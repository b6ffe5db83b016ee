"""The course in real JupyterLab, used as a student uses it, in a browser with no network."""

import re
from contextlib import contextmanager

import nbformat
import pytest
from playwright.sync_api import expect

import varred_helpers as vr
from tools.browser import (
    IDLE,
    NOTEBOOK,
    PATIENCE,
    drag,
    explorer_cells,
    jupyterlab,
    run_all,
    set_theme,
    shown_explorer,
)
from varred_helpers import language
from varred_helpers.copies import handout
from varred_helpers.live import Slider

pytestmark = pytest.mark.browser
expect.set_options(timeout=1000 * PATIENCE / 4)

OUTPUTS = f"{NOTEBOOK}.model.toJSON().cells.map(cell => cell.outputs ?? [])"


LONGEST_WARNING = """root => {
    root.querySelector('.varred-alert')?.remove();
    const textContent = 'Warning: ' + 'The error bar is too small. '.repeat(10).slice(0, 260);
    root.querySelector('.varred-readout').append(
        Object.assign(document.createElement('div'), {className: 'varred-alert', textContent}));
}"""
IMPORTS = "import time\nimport numpy as np\nfrom scipy import stats\nimport varred_helpers as vr"


@pytest.fixture(scope="module")
def lab(tmp_path_factory, needs_browser):
    with needs_browser(), jupyterlab(tmp_path_factory.mktemp("course")) as lab:
        yield lab


@pytest.fixture(scope="module")
def opened(lab):
    """As `lab.open`, but in one window for all, since JupyterLab takes seconds to load."""

    def close():
        page.evaluate(f"{NOTEBOOK}.sessionContext.shutdown()")
        page.evaluate(f"{NOTEBOOK}.dispose()")

    @contextmanager
    def opened(name, *, dark=False):
        set_theme(page, dark=dark)
        page.evaluate(
            "async path => void await jupyterapp.commands.execute('docmanager:open', {path})", name
        )
        try:
            page.wait_for_function(f"{IDLE} && {NOTEBOOK}.context.path === {name!r}")
            yield page
        finally:
            close()

    with lab.open(lab.write("first", [])) as page:
        close()
        yield opened


def assert_shows(shown, explorer):
    """The page has the readout that the same settings give outside the browser."""
    expect(shown.locator(".varred-readout > div")).to_have_text(explorer._frame.lines)


def assert_each_control_redraws(page, shown, call):
    explorer = eval(call)
    start, settings = getattr(vr.explorers, explorer._name), explorer.settings
    assert_shows(shown, explorer)
    for control in explorer._controls:
        before = shown.locator(".varred-panels").inner_html()
        end = int(settings[control.name] != control.values[-1])
        settings[control.name] = control.values[-end]
        if isinstance(control, Slider):
            drag(page, shown.get_by_role("slider", name=control.label, exact=True), end, steps=5)
        else:
            group = shown.get_by_role("radiogroup", name=control.label, exact=True)
            group.get_by_label(control.values[-end], exact=True).click()
        wanted = start(**settings)
        assert_shows(shown, wanted)
        if wanted._frame.panels != explorer._frame.panels:
            page.wait_for_function(
                "([e, before]) => e.innerHTML !== before",
                arg=[shown.locator(".varred-panels").element_handle(), before],
            )
        explorer = wanted
    shown.get_by_role("button", name="New sample").click()
    assert_shows(shown, start(**settings | {"seed": settings["seed"] + 1}))


def printed(page, code):
    """What the notebook's kernel prints for this code."""
    return page.evaluate(
        f"""async code => {{
            const run = {NOTEBOOK}.sessionContext.session.kernel.requestExecute({{code}});
            let text = "";
            run.onIOPub = message => {{ text += message.content.text ?? ""; }};
            await run.done;
            return text.trim();
        }}""",
        code,
    )


def copied_call(page, shown):
    """Press Copy call, and return what is then on the clipboard."""
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    button = shown.get_by_role("button", name="Copy call")
    # The button says "Copied" only for a moment, which a slow test would miss.
    button.evaluate("""e => {
        window.captions = [];
        const caption = e.querySelector('span');
        const seen = () => caption.offsetWidth && caption.offsetHeight
            && caption.checkVisibility({visibilityProperty: true});
        new MutationObserver(() => seen() && captions.push(caption.textContent))
            .observe(e, {childList: true});
    }""")
    button.click()
    page.wait_for_function("captions.includes('Copied')")
    return page.evaluate("navigator.clipboard.readText()")


# nbval runs every cell of every notebook, and a deck's walk runs its notebook in JupyterLab.
@pytest.mark.parametrize("number", ["00", "08"])
def test_a_notebook_shows_unrun_then_runs_and_its_controls_redraw(opened, number):
    path = handout.find(number)
    cells = nbformat.read(path, as_version=4).cells
    with opened(path.name) as page:
        for index, cell in enumerate(cells):
            if any("image/png" in output.get("data", {}) for output in cell.get("outputs", [])):
                page.evaluate(f"{NOTEBOOK}.content.scrollToItem({index})")
                stored = page.locator(f".jp-Cell[data-windowed-list-index='{index}']")
                expect(stored.locator(".jp-RenderedImage img").first).to_be_visible()
                expect(stored.locator(".jupyter-widgets")).to_have_count(0)

        run_all(page)
        outputs = page.evaluate(OUTPUTS)
        assert [o for cell in outputs for o in cell if o["output_type"] == "error"] == []
        for index, cell in enumerate(cells):
            if cell.cell_type == "code" and cell.source.startswith("vr.explorers."):
                assert_each_control_redraws(page, shown_explorer(page, index), cell.source)


@pytest.mark.parametrize("code", language.available())
def test_on_a_projector_every_explorer_fits_and_every_control_redraws(lab, opened, code):
    dark = code == "en"  # the theme changes no size, so the languages share the two out
    cells = explorer_cells(vr.explorers.__all__, projector=True, language=code)
    cells[0] += "\nshown._still = lambda *_: ''"  # slow to draw, and hidden by the live explorer
    with language.speaking(code), opened(lab.write(code, cells), dark=dark) as page:
        run_all(page)
        room, too_tall = page.locator(".jp-WindowedPanel-outer").bounding_box(), []
        for index, name in enumerate(vr.explorers.__all__, 1):
            shown, start = shown_explorer(page, index), getattr(vr.explorers, name)
            if code == "en":
                assert_each_control_redraws(page, shown, f"vr.explorers.{name}()")
            # The preset with the longest readout, which as a rule is the one with a warning.
            fullest = max(start()._presets, key=lambda title: len(start(preset=title).readout))
            shown.get_by_role("button", name=language.tr(fullest), exact=True).click()
            assert_shows(shown, start(preset=fullest))
            if code == "en":
                shown.evaluate(LONGEST_WARNING)
            too_tall += [name] * (shown.bounding_box()["height"] > room["height"])
            assert shown.evaluate("e => e.scrollWidth <= e.clientWidth + 1"), name
            colour = shown.locator(".varred-label").first.evaluate("e => getComputedStyle(e).fill")
            assert (int(re.findall(r"\d+", colour)[0]) > 127) == dark, "text must follow the theme"
    assert too_tall == []


def test_play_runs_to_the_largest_sample_and_the_kernel_knows_where_it_stopped(lab, opened):
    cells = [IMPORTS, "explorer = vr.explorers.antithetic(n=32_000)\nexplorer"]
    with opened(lab.write("play", cells)) as page:
        run_all(page)
        shown = shown_explorer(page, 1)
        shown.get_by_role("button", name="Play").press("Enter")
        assert_shows(shown, vr.explorers.antithetic(n=100_000))
        expect(shown.get_by_role("button", name="Play")).to_be_visible()
        assert any(printed(page, "print(explorer.settings['n'])") == "100000" for _ in range(200))


def test_an_own_problem_is_live_and_its_copied_call_restores_it(lab, opened):
    call = "vr.explore(np.exp, stats.uniform(0, 2), control=np.sqrt, control_mean=8**0.5 / 3, n=50)"
    with opened(lab.write("own", [IMPORTS, call])) as page:
        run_all(page)
        shown = shown_explorer(page, 1)
        assert shown.get_by_role("slider").count() == 3
        for slider in shown.get_by_role("slider").all():
            before = shown.get_by_role("status").text_content()
            drag(page, slider, 0.6)
            expect(shown.get_by_role("status")).not_to_have_text(before)
        shown.get_by_label("control", exact=True).click()
        expect(shown.locator(".varred-title").first).to_contain_text("What the line leaves")
        lines = printed(page, f"print({copied_call(page, shown)}.readout)").splitlines()
        expect(shown.locator(".varred-readout > div")).to_have_text(lines)
        for key in ("Escape", "b"):
            page.keyboard.press(key)
        expect(page.locator(".jp-Notebook .jp-Cell")).to_have_count(3)


def test_with_a_busy_or_restarted_kernel_the_picture_stays_and_says_why(lab, opened):
    kernel = f"{NOTEBOOK}.sessionContext.session.kernel"
    with opened(lab.write("busy", [IMPORTS, "vr.explorers.antithetic()"])) as page:
        run_all(page)
        shown = shown_explorer(page, 1)
        page.evaluate(f"void {kernel}.requestExecute({{code: 'time.sleep(600)'}})")
        page.wait_for_function(f"{kernel}.status === 'busy'")
        shown.get_by_label("Valley bottom").press("End")
        expect(shown.get_by_role("alert")).to_contain_text("busy")
        assert_shows(shown, vr.explorers.antithetic())
        assert "bottom=0," in copied_call(page, shown)
        page.evaluate(f"{kernel}.interrupt()")
        assert_shows(shown, vr.explorers.antithetic(bottom=1))
        expect(shown.get_by_role("alert")).to_have_text("")

        page.evaluate(f"{kernel}.restart()")
        shown.get_by_role("button", name="New sample").click()
        expect(shown.get_by_role("alert")).to_contain_text("Run the cells again")
        assert_shows(shown, vr.explorers.antithetic(bottom=1))
        expect(shown.locator(".varred-marks").first).to_be_visible()


def test_the_strata_and_a_coefficient_are_dragged_in_the_picture_and_letters_cut_no_cell(
    lab, opened
):
    own = "vr.explore(np.exp, stats.uniform(), control=np.sqrt, control_mean=2/3, view='control')"
    with opened(lab.write("grips", [IMPORTS, "vr.explorers.stratified()", own])) as page:
        run_all(page)
        shown = shown_explorer(page, 1)
        grip = shown.locator("[data-control=strata]")
        grip.hover()
        box, axes = grip.bounding_box(), shown.locator("clipPath rect").first
        page.mouse.down()
        quarter = float(axes.get_attribute("width")) / 4
        page.mouse.move(box["x"] + box["width"] / 2 + quarter, box["y"], steps=4)
        page.mouse.up()
        assert_shows(shown, vr.explorers.stratified(strata=2))

        for target in (shown.get_by_role("slider").first, shown.get_by_role("button").first):
            for key in "ddx":
                target.press(key)
        assert len(page.evaluate(OUTPUTS)) == 3

        shown = shown_explorer(page, 2)
        slider = shown.get_by_role("slider", name="Coefficient")
        before, grip = slider.input_value(), shown.locator("[data-control=coefficient]")
        grip.hover()
        box = grip.bounding_box()
        page.mouse.down()
        page.mouse.move(box["x"], box["y"] - 40, steps=4)
        page.mouse.up()
        assert slider.input_value() != before


def test_no_display_blanks_an_earlier_one(lab, opened):
    few = "from varred_helpers.live import display as shown\nshown.MOST_LIVE = 2"
    twice = "e = vr.explorers.antithetic()\ndisplay(e)\ndisplay(e)"
    with opened(lab.write("twice", [IMPORTS, few, twice, "e"])) as page:
        run_all(page)
        page.evaluate(f"{NOTEBOOK}.content.scrollToItem(2)")
        first, second = (page.locator(".varred").nth(i) for i in (0, 1))
        expect(first.get_by_role("alert")).to_contain_text("Run this cell again")
        assert_shows(first, vr.explorers.antithetic())
        second.get_by_role("button", name="Symmetric").click()
        assert_shows(second, vr.explorers.antithetic(preset="Symmetric"))


def test_warnings_go_on_under_the_readers_own_slider(lab, opened):
    own = """from ipywidgets import interact
vr.setup()
@interact(k=(0, 9))
def show(k=0):
    vr.estimators.mean([k, k, k])
    print(f"at {k}")"""
    with opened(lab.write("interact", [IMPORTS, own])) as page:
        run_all(page)
        for k in range(1, 7):
            page.locator(".noUi-handle").press("ArrowRight")
            expect(page.locator(".widget-output")).to_contain_text(f"at {k}")
        expect(page.locator(".widget-output")).to_contain_text("ReliabilityWarning")


def test_an_explorer_works_though_the_page_was_too_busy_to_load_it_promptly(lab):
    with lab.open(lab.write("late", [IMPORTS, "vr.explorers.antithetic()"])) as page:
        page.evaluate("""() => {
            const address = URL.createObjectURL;
            const delay = "await new Promise(go => setTimeout(go, 2500));";
            URL.createObjectURL = blob => address(new Blob([delay, blob], {type: blob.type}));
        }""")
        run_all(page)
        shown = shown_explorer(page, 1)
        shown.get_by_label("Valley bottom").press("End")
        assert_shows(shown, vr.explorers.antithetic(bottom=1))


def test_plain_widgets_work_in_a_page_that_cannot_load_the_module(lab):
    cells = [IMPORTS, "vr.setup(plain_widgets=True)\nvr.explorers.antithetic()"]
    with lab.tab(lab.write("plain", cells), 1280, 720, without="**/anywidget/**") as page:
        page.wait_for_function(IDLE)
        run_all(page)
        picture, readout = page.locator(".widget-image"), page.locator(".widget-html-content")
        before = picture.get_attribute("src")
        page.locator(".noUi-handle").last.press("ArrowRight")
        expect(readout).to_contain_text(vr.explorers.antithetic(bottom=0.05)._frame.lines[0])
        expect(picture).not_to_have_attribute("src", before)
        page.get_by_role("button", name="Symmetric").click()
        expect(readout).to_contain_text(vr.explorers.antithetic(bottom=1)._frame.lines[0])
