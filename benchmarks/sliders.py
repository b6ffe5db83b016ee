"""From key press to new picture, in real JupyterLab, against `interact` with a new pyplot figure.

python -m benchmarks.sliders [EXPLORER ...]
"""

import argparse
import bisect
import itertools
import statistics
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

from playwright.sync_api import Locator, Page

import varred_helpers as vr
from tools.browser import Lab, drag, jupyterlab, run_all, shown_explorer
from varred_helpers.live import Slider

from .report import machine, table

BASELINE = """
import matplotlib.pyplot as plt
import numpy as np
from ipywidgets import interact

@interact(a=(0.0, 6.0, 0.1))
def plot(a=3.0):
    u = np.random.default_rng(1).uniform(0, 2, 100_000)
    y = np.exp(u)
    n = np.geomspace(10, len(u), 400).astype(int)
    fig, (left, right) = plt.subplots(1, 2, figsize=(10, 4), layout="constrained")
    left.plot(u[:400], y[:400], ".", label="draws")
    left.plot([0, 2], [3.19 - a, 3.19 + a], label="line")
    for name, values in [("crude", y), ("control", y - a * (u - 1))]:
        mean, half = np.cumsum(values)[n - 1] / n, 1.96 * values.std() / np.sqrt(n)
        right.semilogx(n, mean, label=name)
        right.fill_between(n, mean - half, mean + half, alpha=0.2)
    left.set(title="Draws", xlabel="u", ylabel="h")
    right.set(title="Running estimates", xlabel="n", ylabel="estimate")
    left.legend(), right.legend()
    plt.show()
"""

# The least that any picture in a widget can cost: these are drawn before the slider moves.
READY_MADE = """
import ipywidgets as widgets
import varred_helpers as vr

pictures = [vr.explorers.antithetic(seed=seed)._frame.picture for seed in range(9)]
slider, image = widgets.IntSlider(4, max=8), widgets.Image(value=pictures[4])
slider.observe(lambda change: setattr(image, "value", pictures[change.new]), "value")
widgets.VBox([slider, image]).add_class("ready-made")
"""

IMPORTS = "import numpy as np\nfrom scipy import stats\nimport varred_helpers as vr"
CALLS = {name: f"vr.explorers.{name}(" for name in vr.explorers.__all__} | {
    "explore": "vr.explore(np.exp, stats.uniform(0, 2), control=lambda u: u, control_mean=1, "
}

# The page keeps the time: from the last input event to the frame that shows a decoded picture.
STOPWATCH = """() => {
    window.watch = {input: 0, shown: 0};
    for (const kind of ['keydown', 'mousemove', 'click'])
        document.addEventListener(kind, () => { watch.input = performance.now(); }, true);
    document.addEventListener('load', ({target}) => target.decode?.().then(
        () => requestAnimationFrame(() => { watch.shown = performance.now(); }), () => {}), true);
}"""
ELAPSED = """async () => {
    while (watch.shown <= watch.input) {
        if (performance.now() - watch.input > 3000) return null;
        await new Promise(wake => setTimeout(wake, 20));
    }
    return watch.shown - watch.input;
}"""
ROUNDS = 3  # the baseline and the sliders take turns, so that a slow spell falls on both
PAUSE = 100  # ms between presses, so that one redraw's aftermath is not charged to the next


def milliseconds(page: Page, action: Callable[[], Any]) -> float | None:
    """None if the action leaves the picture as it was."""
    page.wait_for_timeout(PAUSE)
    action()
    return page.evaluate(ELAPSED)


def presses(page: Page, handle: Locator, keys: list[str]) -> list[float]:
    handle.focus()
    times = [milliseconds(page, partial(page.keyboard.press, f"Arrow{key}")) for key in keys]
    return [taken for taken in times if taken is not None]


def there_and_back(slider: Slider, steps: int = 4) -> list[str]:
    """Up to `steps` presses to each side of the default, and back to it."""
    at = bisect.bisect_left(slider.values, slider.default)
    up, down = min(steps, len(slider.values) - 1 - at), min(steps, at)
    return ["Right"] * up + ["Left"] * (up + down) + ["Right"] * down


def slowest_setting(explorer: Any) -> dict[str, Any]:
    """Search the presets and every combination of the controls' ends, each with fresh draws."""
    controls = explorer._controls
    ends = [(c.values[0], c.values[-1]) if isinstance(c, Slider) else c.values for c in controls]
    corners = [
        {c.name: c.accept(value) for c, value in zip(controls, values, strict=True)}
        for values in itertools.product(*ends)
    ]

    def cost(settings: dict[str, Any]) -> float:
        explorer._redraw(settings)
        start = time.process_time()
        explorer._redraw(settings | {"seed": next(seeds)})
        return time.process_time() - start

    seeds = itertools.count(100)
    return max([*corners, *explorer._presets.values()], key=cost)


def baseline(page: Page) -> list[float]:
    page.evaluate("jupyterapp.shell.currentWidget.content.scrollToItem(0)")
    page.locator(".widget-interact img").wait_for()
    keys = ["Right"] * 2 + ["Left"] * 2
    return presses(page, page.locator(".widget-interact .noUi-handle"), keys)


def settling(page: Page, shown: Locator) -> float:
    """The wait after a fast drag across the first slider, in key presses' time at its far end."""
    track = shown.locator(".noUi-target").first
    waits, redraws = [], []
    for _ in range(5):
        drag(page, track, 0)
        page.wait_for_timeout(400)
        drag(page, track, 1)
        page.wait_for_timeout(600)
        waits.append(page.evaluate("watch.shown - watch.input"))
        redraws += presses(page, track.locator(".noUi-handle"), ["Left", "Right"])[1:]
    return max(statistics.median(waits), 0) / statistics.median(redraws)


def measure(lab: Lab, name: str) -> list[str]:
    """One kernel and one page hold the baseline, the explorer, and it at its slowest setting."""
    call, namespace = CALLS[name], dict[str, Any]()
    exec(f"{IMPORTS}\nexplorer = {call})", namespace)
    explorer = namespace["explorer"]
    sliders = [control for control in explorer._controls if isinstance(control, Slider)]
    cells = [BASELINE, f"{IMPORTS}\n{call})", f"{call}**{slowest_setting(explorer)})"]
    with lab.open(lab.write(name, cells)) as page:
        run_all(page)
        page.evaluate(STOPWATCH)
        slow: list[float] = []
        quick: list[list[float]] = [[] for _ in sliders]
        for _ in range(ROUNDS):
            slow += baseline(page)
            shown = shown_explorer(page, 1)
            handles = shown.locator(".noUi-handle").all()
            for slider, handle, times in zip(sliders, handles, quick, strict=True):
                times += presses(page, handle, there_and_back(slider))

        buttons = shown.locator(".widget-button, .widget-toggle-button").all()
        jumps = [milliseconds(page, button.click) for button in reversed(buttons)]
        settled = settling(page, shown)

        reseed = shown_explorer(page, 2).get_by_text("New sample")
        jumps += [milliseconds(page, reseed.click) for _ in range(3)]
        slow += baseline(page)

    base, usual = statistics.median(slow), max(map(statistics.median, quick))
    worst = max(filter(None, jumps))
    figures = [f"{base:.0f}", f"{usual:.0f}", f"{base / usual:.1f}", f"{base / worst:.1f}"]
    return [f"`{name}`", *figures, f"{settled:.1f}"]


def measure_ready_made(lab: Lab) -> list[str]:
    with lab.open(lab.write("ready_made", [BASELINE, READY_MADE])) as page:
        run_all(page)
        page.evaluate(STOPWATCH)
        shown, keys = page.locator(".ready-made"), there_and_back(Slider("", "", range(9), 4))
        slow, quick = [], []
        for _ in range(ROUNDS):
            slow += baseline(page)
            shown.evaluate("e => e.scrollIntoView({block: 'center'})")
            quick += presses(page, shown.locator(".noUi-handle"), keys)
    base, usual = statistics.median(slow), statistics.median(quick)
    return ["Ready-made pictures", f"{base:.0f}", f"{usual:.0f}", f"{base / usual:.1f}", "", ""]


def rows(names: list[str]) -> Iterator[list[str]]:
    with tempfile.TemporaryDirectory() as folder, jupyterlab(Path(folder)) as lab:
        for name in names:
            yield measure(lab, name)
        yield measure_ready_made(lab)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("explorers", nargs="*", default=list(CALLS))
    names = parser.parse_args().explorers
    machine("matplotlib", "ipywidgets", "jupyterlab")
    head = ["Explorer", "Baseline, ms", "Ours, ms", "Times quicker", "At worst", "After a drag"]
    table(head, rows(names))


if __name__ == "__main__":
    main()
