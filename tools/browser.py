"""Real JupyterLab in headless Chromium, for the browser tests, the benchmarks and screenshots."""

import json
import os
import secrets
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import nbformat
from playwright.sync_api import Browser, Locator, Page, Playwright, sync_playwright

PATIENCE = 120  # seconds; only reached when something is broken
NOTEBOOK = "jupyterapp.shell.currentWidget"
IDLE = f"window.jupyterapp && {NOTEBOOK}?.sessionContext?.kernelDisplayStatus === 'idle'"
NO_BUILD_CHECK = {"page_config_data": {"buildCheck": False}}  # which starts Node.js for each page


class NoBrowser(Exception):
    """Neither Chromium nor Chrome is installed."""


class Lab:
    """A running JupyterLab that serves `folder`, and a browser in which to open its notebooks."""

    def __init__(self, browser: Browser, url: str, token: str, folder: Path) -> None:
        self.browser, self.url, self.token, self.folder = browser, url, token, folder
        self._context = browser.new_context()  # its tabs share a cache of JupyterLab's scripts
        self._context.set_default_timeout(1000 * PATIENCE)

    @contextmanager
    def tab(self, name: str, width: int, height: int, *, without: str = "") -> Iterator[Page]:
        """The notebook, still loading, in a workspace of its own. Its kernel is shut down after.

        Addresses that match the pattern `without` fail to load.
        """
        with self._context.new_page() as page:
            page.set_viewport_size({"width": width, "height": height})
            if without:
                page.route(without, lambda route: route.abort())
            workspace = secrets.token_hex(4)
            page.goto(f"{self.url}lab/workspaces/{workspace}/tree/{name}?token={self.token}")
            yield page
            page.evaluate(f"{NOTEBOOK}?.sessionContext?.shutdown()")

    def write(self, name: str, cells: Sequence[str]) -> str:
        """Save a notebook of these code cells in the served folder, and return its file name."""
        notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(c) for c in cells])
        notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
        nbformat.write(notebook, self.folder / f"{name}.ipynb")
        return f"{name}.ipynb"

    @contextmanager
    def open(
        self, name: str, *, width: int = 1280, height: int = 720, dark: bool = False
    ) -> Iterator[Page]:
        """The notebook in a window of that size, with an idle kernel."""
        with self.tab(name, width, height) as page:
            page.wait_for_function(IDLE)
            set_theme(page, dark=dark)
            yield page


def set_theme(page: Page, *, dark: bool) -> None:
    theme = {"theme": "JupyterLab Dark" if dark else "JupyterLab Light"}
    page.evaluate("t => jupyterapp.commands.execute('apputils:change-theme', t)", theme)
    page.wait_for_selector(f"body[data-jp-theme-name='{theme['theme']}']", state="attached")
    page.wait_for_selector("#jupyterlab-splash", state="detached")


def settle(page: Page) -> None:
    """Wait for one whole frame, by when whatever has changed its size has been redrawn."""
    page.evaluate("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")


def run_all(page: Page) -> None:
    """Run All Cells, and wait until the last has finished."""
    page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells')")


def explorer_cells(names: Sequence[str], **options: object) -> list[str]:
    """A cell that calls `vr.setup(**options)` and keeps every explorer live, then one for each."""
    imports = "import varred_helpers as vr\nfrom varred_helpers.live import display as shown"
    first = f"{imports}\nshown.MOST_LIVE = {len(names)}\nvr.setup(**{options})"
    return [first, *(f"vr.explorers.{name}()" for name in names)]


def shown_explorer(page: Page, cell: int) -> Locator:
    """The live explorer in a cell, counted from 0, scrolled into view with its picture drawn."""
    page.evaluate(f"{NOTEBOOK}.content.scrollToItem({cell})")
    explorer = page.locator(f".jp-Cell[data-windowed-list-index='{cell}'] .varred")
    explorer.locator(".varred-readout div").first.wait_for()
    explorer.evaluate("e => e.scrollIntoView({block: 'center'})")
    explorer.locator(".varred-marks > *").first.wait_for(state="attached")
    return explorer


def drag(page: Page, slider: Locator, fraction: float, steps: int = 12) -> None:
    """Take a slider's thumb with the mouse, and pull it quickly to that fraction of its track."""
    box, start = slider.bounding_box(), slider.evaluate("e => e.value / e.max")
    assert box, "the slider is not on the page"
    inset, y = box["height"] / 3, box["y"] + box["height"] / 2
    left, length = box["x"] + inset, box["width"] - 2 * inset
    page.mouse.move(left + start * length, y)
    page.mouse.down()
    page.mouse.move(left + fraction * length + inset * (2 * fraction - 1), y, steps=steps)
    page.mouse.up()


@contextmanager
def chromium() -> Iterator[Browser]:
    """A browser that can reach this machine and nothing else."""
    with sync_playwright() as playwright:
        offline = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
        browser = playwright.chromium.launch(
            executable_path=find_browser(playwright),
            args=[offline, "--no-proxy-server"],
            ignore_default_args=["--hide-scrollbars"],  # which would hide faults too
        )
        try:
            yield browser
        finally:
            browser.close()


@contextmanager
def jupyterlab(
    folder: Path, command: str = "lab", settings: Path | None = None, language: str | None = None
) -> Iterator[Lab]:
    """Serve `folder` on the loopback address, apart from the user's own Jupyter settings.

    With the command "present", `folder` is a notebook. `settings` stands in for the user's
    ~/.jupyter, so that several launches can share one.
    """
    with chromium() as browser, tempfile.TemporaryDirectory() as scratch:
        home = Path(scratch)
        places = ["JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR"]
        folders = {name: str(home / name) for name in places}
        folders |= {"JUPYTER_CONFIG_DIR": str(settings)} if settings else {}
        with (home / "log").open("w", encoding="utf-8") as log:
            server = subprocess.Popen(
                [
                    *(sys.executable, "-m", "varred_helpers.cli", command, str(folder)),
                    *([f"--language={language}"] if language else []),
                    *("--no-browser", "--allow-root", "--ip=127.0.0.1", "--port=0"),
                    "--LabApp.expose_app_in_browser=True",
                    "--LabApp.news_url=None",
                    "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
                    "--LabApp.extension_manager=readonly",
                    f"--ServerApp.tornado_settings={NO_BUILD_CHECK}",
                ],
                env=os.environ | folders,
                stdout=log,
                stderr=log,
            )
        try:
            info = _server_info(server, home)
            yield Lab(browser, info["url"], info["token"], folder)
        finally:
            stop(server)


def stop(server: subprocess.Popen[bytes]) -> None:
    """Ask a server to stop. If it hangs, kill it and raise TimeoutExpired."""
    server.terminate()
    try:
        server.wait(PATIENCE)
    finally:
        server.kill()


def find_browser(playwright: Playwright) -> str:
    # The first has no windows to draw, and so is the quickest.
    names = ["chromium-headless-shell", "chromium", "chromium-browser", "google-chrome", "chrome"]
    for name in [os.environ.get("VARRED_BROWSER", ""), *names, playwright.chromium.executable_path]:
        if name and (path := shutil.which(name)):
            return path
    raise NoBrowser("no Chromium or Chrome found: install one, or set VARRED_BROWSER to its path")


def _server_info(server: subprocess.Popen[bytes], home: Path) -> dict[str, str]:
    deadline = time.monotonic() + PATIENCE
    while server.poll() is None and time.monotonic() < deadline:
        time.sleep(0.2)
        for path in home.glob("JUPYTER_RUNTIME_DIR/jpserver-*.json"):
            if text := path.read_text(encoding="utf-8"):
                return dict(json.loads(text))
    raise RuntimeError("JupyterLab did not start:\n" + (home / "log").read_text(encoding="utf-8"))
