"""The explorers' front end in a bare page, with a source that the test controls."""

import re

import numpy as np
import pytest
from matplotlib.patches import PathPatch
from matplotlib.text import Text
from playwright.sync_api import expect
from scipy import optimize
from scipy.spatial import distance

import varred_helpers as vr
from tools.browser import chromium, settle
from varred_helpers.live import Explorer, Panel, Scene, Slider, line, module, note, still

pytestmark = pytest.mark.browser

# Frames come from Python at once, or are made up in the page and held until the test lets them go.
START = """([spec, held]) => {
    window.asked = [];
    window.guessed = [];
    const fake = settings => ({...spec.frame, readout: [`k is ${settings.k}`]});
    const source = held ? {
        get: settings => new Promise((go, fail) => asked.push(
            {k: settings.k, go: () => go(fake(settings)), fail})),
        ahead: async guesses => {
            guessed.push(...guesses.map(settings => settings.k));
            return held === "all" ? guesses.map(() => null) : guesses.map(fake);
        },
    } : {get: settings => frameAt(settings)};
    window.explorer = mount(document.body, spec, source);
}"""


@pytest.fixture(scope="module")
def browser(needs_browser):
    with needs_browser(), chromium() as browser:
        yield browser


@pytest.fixture
def show(browser):
    page, errors = browser.new_page(viewport={"width": 900, "height": 720}), []
    page.on("pageerror", lambda error: errors.append(error))

    def show(explorer, held=None):
        page.add_style_tag(content=module.stylesheet())
        page.add_script_tag(
            content=module.joined("mount.js") + "window.mount = mount;", type="module"
        )
        page.expose_function(
            "frameAt", lambda at: explorer._redraw(at | {"seed": int(at["seed"])}).data()
        )
        page.wait_for_function("'mount' in window")
        page.evaluate(START, [explorer._spec(), held])
        page.locator(".varred-marks > *").first.wait_for(state="attached")
        return page

    yield show
    page.close()
    assert errors == []


def counter(text="k", stops=30):
    def scene(k, seed):
        marks = [line([0, 1], [0, 1], "method", text), note(0.5, 0.5, text)]
        panel = Panel(text, marks, xlabel=text, ylabel=text, xlim=(0, 1), ylim=(0, 1))
        return Scene([panel], [f"{text} is {k}"])

    return Explorer("counter", scene, [Slider("k", text, range(stops), 10)], {text: {}}, {})


def as_matplotlib_draws(axes):
    """Each mark's vertices, as fractions of the axes."""
    for artist in sorted([*axes.lines, *axes.patches, *axes.texts], key=lambda a: a.zorder):
        if isinstance(artist, Text):
            places = np.array([artist.get_position()])
        else:
            path = artist.get_path()
            bars = isinstance(artist, PathPatch) and path.codes is not None
            places = path.vertices[path.codes != path.CLOSEPOLY] if bars else path.vertices
        places = places[np.isfinite(places).all(axis=1)]
        yield from (artist.get_transform() - axes.transAxes).transform(places)


@pytest.mark.parametrize("name", vr.explorers.__all__)
def test_svg_and_matplotlib_put_every_mark_in_the_same_place(show, name):
    explorer = getattr(vr.explorers, name)()
    stages = show(explorer).locator(".varred-stage").all()
    for stage, axes in zip(stages, still.figure(explorer._frame.panels).axes, strict=True):
        left, top, width, height = stage.locator("clipPath rect").evaluate(
            "e => ['x', 'y', 'width', 'height'].map(name => +e.getAttribute(name))"
        )
        paths = stage.locator(".varred-marks > *").evaluate_all(
            """all => all.map(e => e.getAttribute('d')
                ?? `M${e.getAttribute('x')} ${e.getAttribute('y')}`).join('')"""
        )
        pixels = np.array(re.findall(r"[ML](-?[\d.]+) (-?[\d.]+)", paths), float)
        drawn = (pixels - [left, top + height]) / [width, -height]
        wanted = np.array(list(as_matplotlib_draws(axes)))
        # Far outside the axes each has its own limit. The SVG is rounded to 0.01 of a pixel.
        gaps = distance.cdist(drawn.clip(-9, 9), wanted.clip(-9, 9), "chebyshev")
        pairs = optimize.linear_sum_assignment(gaps**2)  # see-through markers come in layers
        assert len(drawn) == len(wanted) and gaps[pairs].max() <= 0.01 / min(width, height)


def edges_of(elements):
    """The left and right edge of each element in turn, all read at one instant."""
    return elements.evaluate_all(
        "all => all.map(e => e.getBoundingClientRect()).flatMap(box => [box.left, box.right])"
    )


@pytest.mark.parametrize("name", vr.explorers.__all__)
def test_on_a_phone_nothing_sticks_out_and_no_ticks_collide(show, name):
    page = show(getattr(vr.explorers, name)())
    page.set_viewport_size({"width": 340, "height": 640})
    page.wait_for_function("innerWidth === 340")
    settle(page)  # the panels are redrawn a frame after they are resized
    edges = edges_of(page.locator(".varred :is(text, label, button)"))
    assert min(edges) >= 0 and max(edges) <= 340
    assert page.evaluate("document.documentElement.scrollWidth") <= 340
    for stage in page.locator(".varred-stage").all():
        edges = edges_of(stage.locator(".varred-xtick"))
        assert len(edges) >= 4 and edges == sorted(set(edges))


def test_crowded_ticks_are_thinned_until_their_texts_stand_apart(show):
    ticks = tuple((k / 20, f"tick number {k}") for k in range(21))
    marks = [line([0, 1], [0, 1], "method")]
    panel = Panel("", marks, xlabel="x", ylabel="y", xlim=(0, 1), ylim=(0, 1), xticks=ticks)
    sliders = [Slider("k", "k", range(2), 0)]
    page = show(Explorer("crowded", lambda k, seed: Scene([panel], []), sliders, {}, {}))
    edges = edges_of(page.locator(".varred-xtick"))
    assert 4 <= len(edges) < 2 * len(ticks) and edges == sorted(set(edges))


def test_no_line_of_the_readout_ends_inside_a_number(show):
    figures = ["6.795335e-06", "1.2e-11\u00a0±\u00a03e-12", "-0.26"]
    page = show(counter(" ".join(figures * 6).replace("\u00a0", " ")))
    lines = """row => {
        const walker = document.createTreeWalker(row, NodeFilter.SHOW_TEXT);
        const [range, lines] = [new Range(), {}];
        for (let node; (node = walker.nextNode()); )
            for (let i = 0; i < node.length; i++) {
                range.setStart(node, i);
                range.setEnd(node, i + 1);
                const top = Math.round(range.getBoundingClientRect().top);
                lines[top] = (lines[top] ?? "") + node.data[i];
            }
        return Object.values(lines);
    }"""
    row = page.locator(".varred-readout > div")
    for width in range(200, 400, 10):
        row.evaluate("(row, width) => row.style.width = `${width}px`", width)
        shown = row.evaluate(lines)
        assert len(shown) > 1
        assert {word for text in shown for word in text.split(" ")} - {"", "is", "10"} == {*figures}


def test_a_fast_drag_builds_no_queue_and_never_mixes_two_settings(show):
    page = show(counter(), held="all")
    slider, numbers = page.get_by_role("slider"), page.locator(".varred-value, [role=status]")
    for _ in range(5):
        slider.press("ArrowRight")
    expect(slider).to_have_attribute("aria-valuetext", "15")
    expect(page.get_by_role("alert")).to_contain_text("Waiting")
    expect(numbers).to_have_text(["10", "k is 10"])
    page.evaluate("asked[0].go()")
    expect(numbers).to_have_text(["11", "k is 11"])
    assert page.evaluate("asked.map(request => request.k)") == [11, 15]

    page.evaluate("explorer.move({k: 10})")  # to hand, so it overtakes the request for 15
    page.evaluate("asked[1].go()")
    expect(numbers).to_have_text(["10", "k is 10"])
    expect(page.get_by_role("alert")).to_have_text("")


def test_a_source_that_fails_leaves_the_picture_and_gives_its_reason(show):
    page = show(counter(), held="all")
    page.get_by_role("slider").press("End")
    page.evaluate("asked[0].fail(new Error('No such file.'))")
    expect(page.get_by_role("alert")).to_have_text("No such file.")
    expect(page.get_by_role("status")).to_have_text("k is 10")
    page.get_by_role("slider").press("Home")
    page.evaluate("asked[1].go()")
    expect(page.get_by_role("status")).to_have_text("k is 0")


def test_frames_are_fetched_ahead_only_for_a_reader_who_is_there_and_few_are_kept(show):
    page = show(counter(stops=1000), held="wanted")
    page.wait_for_timeout(100)
    assert page.evaluate("guessed") == []
    page.get_by_role("slider").focus()
    page.wait_for_function("guessed.includes(11)")
    step = """k => {
        explorer.move({k});
        return document.querySelector('[role=status]').textContent;
    }"""
    assert page.evaluate(step, 11) == "k is 11", "shown in the same task, so in the same frame"
    for k in range(60, 400, 50):
        page.wait_for_function(f"guessed.includes({k})")
        assert page.evaluate(step, k) == f"k is {k}"
    assert page.evaluate(step, 11) != "k is 11", "the cache must have let it go"


def test_a_step_is_painted_before_more_is_fetched(show):
    page = show(counter(stops=1000), held="wanted")
    slider = page.get_by_role("slider")
    slider.focus()
    fetched_at_once = """(input, k) => {
        const before = guessed.length;
        input.value = k;
        input.dispatchEvent(new Event('input', {bubbles: true}));
        return guessed.length - before;
    }"""
    page.wait_for_function("guessed.length >= 90")
    # The last setting in hand, so that there is more to fetch beyond it.
    last = page.evaluate("Math.max(...guessed.filter(k => k < 999))")
    assert slider.evaluate(fetched_at_once, last) == 0
    page.wait_for_function(f"guessed.includes({last + 1})")


def test_a_controls_keys_do_not_reach_the_page(show):
    page = show(vr.explorers.stratified())
    page.evaluate("window.heard = []; addEventListener('keydown', e => heard.push(e.key))")
    page.get_by_label("Strata", exact=True).press("ArrowRight")
    page.get_by_label("smooth").press("ArrowRight")
    page.get_by_role("button", name="New sample").press("Space")
    page.keyboard.press("Escape")
    assert page.evaluate("heard") == ["Escape"]
    wanted = vr.explorers.stratified(strata=5, shape="jump", seed=2)
    expect(page.locator("[role=status] > div")).to_have_text(wanted._frame.lines)


@pytest.mark.parametrize(
    ("name", "control", "shift", "value"),
    [
        ("control_variates", "Coefficient a", (600, 0), "7"),
        ("proposal", "Proposal centre", (-250, 0), "0"),
        ("rare_event", "Threshold", (300, 0), "6"),
        ("multilevel", "Tolerance ε", (0, 100), "0.02"),
    ],
)
def test_a_control_can_be_dragged_in_the_picture(show, name, control, shift, value):
    page = show(getattr(vr.explorers, name)())
    box = page.get_by_title(f"Drag to change: {control}").bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(min(max(x + shift[0], 1), 899), y + shift[1], steps=3)
    expect(page.get_by_role("slider", name=control)).to_have_attribute("aria-valuetext", value)


def test_pointing_and_arrow_keys_read_off_values(show):
    explorer = vr.explorers.antithetic()
    page = show(explorer)
    stage = page.locator(".varred-stage").last
    box = stage.locator(".varred-points").first.bounding_box()
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    rows = stage.locator(".varred-tip > div")
    assert "crude 3.219 ± 0.057" in explorer.readout
    crude = re.compile(r"crude: 3\.219 \(3\.10\d to 3\.33\d?\)")
    expect(rows).to_have_text(["evaluations n: 1,000", crude, re.compile("anti"), "exact: 3.195"])
    stage.get_by_role("img").press("ArrowLeft")
    expect(rows.first).to_have_text("evaluations n: 800")
    page.evaluate("explorer.move({bottom: 1})")
    expect(rows.first).to_be_hidden()


def test_a_bar_in_a_named_row_is_read_along_x(show):
    explorer = vr.explorers.scoreboard()
    stage = show(explorer).locator(".varred-stage").first
    box = stage.locator(".varred-bars").bounding_box()
    stage.page.mouse.move(box["x"] + box["width"], box["y"] + box["height"] - 5)
    assert "Best variance ratios: mixed 2,190" in explorer.readout
    ratio = re.compile(r"variance ratio: 2,1(8[5-9]|9[0-5])")
    expect(stage.locator(".varred-tip > div")).to_have_text(["mixed", ratio])


def test_without_a_clipboard_the_call_is_offered_to_copy_by_hand(show):
    explorer = vr.explorers.stratified(preset="Long tail", seed=2**70)
    page = show(explorer)
    page.get_by_role("button", name="Copy call").click()
    expect(page.get_by_label("The call")).to_be_focused()
    assert eval(page.get_by_label("The call").input_value()).settings == explorer.settings


def test_labels_stay_text(show):
    text = "<b>bold</b> &amp;"
    page = show(counter(text))
    page.get_by_role("img").press("ArrowRight")
    assert page.locator("b").count() == 0
    # The slider, preset, title, legend, two axes, note, two rows of the tip, and the readout.
    assert page.locator(".varred").text_content().count(text) == 10
