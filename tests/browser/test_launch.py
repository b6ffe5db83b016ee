"""The course's own launch, with no option or setting to smooth its way."""

import json
import os
import subprocess
import sys
import time
from types import SimpleNamespace

import nbformat
import psutil
import pytest
from playwright.sync_api import expect, sync_playwright

import varred_helpers as vr
from tools.browser import IDLE, NOTEBOOK, find_browser, stop
from varred_helpers.copies import lab
from varred_helpers.copies.stills import WIDGET, keep_stills

SLIDER = ":is(input[type=range], .noUi-handle)"
# A user who keeps notebooks elsewhere, and has a hook of their own, and a broken one at that.
SETTINGS = """
c.ServerApp.root_dir = c.ServerApp.preferred_dir = {home!r}
c.FileContentsManager.root_dir = c.FileContentsManager.preferred_dir = {home!r}
c.ContentsManager.preferred_dir = "gone"
def hook(**_):
    open({mark!r}, "w").close()
    raise ValueError
c.ContentsManager.pre_save_hook = hook
"""
AS_ROOT = "import os; os.geteuid = lambda: 0; from varred_helpers.cli import main; main()"


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    home = tmp_path_factory.mktemp("home")
    places = ["JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR"]
    (home / places[0]).mkdir()
    for name in ("server", "lab"):
        text = SETTINGS.format(home=str(home), mark=str(home / "hooked"))
        (home / places[0] / f"jupyter_{name}_config.py").write_text(text, encoding="utf-8")
    options = ["--no-browser", str(home / "course"), "--port=0", "--expose-app-in-browser"]
    process = subprocess.Popen(
        [sys.executable, "-c", AS_ROOT, "lab", *options],
        env=os.environ | {name: str(home / name) for name in places},
    )
    try:
        deadline, text = time.monotonic() + 120, ""
        while not text:
            assert process.poll() is None and time.monotonic() < deadline, "it did not start"
            time.sleep(0.2)
            text = "".join(path.read_text("utf-8") for path in home.glob("*/jpserver-*.json"))
        yield SimpleNamespace(home=home, **json.loads(text))
    finally:
        stop(process)


def test_root_gets_the_course_on_the_loopback_address_with_a_token(server):
    assert (server.home / "course").samefile(server.root_dir) and len(server.token) >= 32
    sockets = psutil.Process(server.pid).net_connections()
    listening = {socket.laddr.ip for socket in sockets if socket.status == "LISTEN"}
    assert listening and listening <= {"127.0.0.1", "::1"}


@pytest.fixture
def page(needs_browser):
    with needs_browser(), sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_browser(playwright))
        page = browser.new_page(viewport={"width": 1280, "height": 720})
        page.set_default_timeout(120_000)
        yield page
        browser.close()


@pytest.mark.browser
def test_a_first_visit_has_no_pop_up_and_a_saved_notebook_reopens_with_its_picture(server, page):
    path = server.home / "course/00_start_here.ipynb"
    cells = nbformat.read(path, as_version=4).cells
    index = next(i for i, cell in enumerate(cells) if cell.source.startswith("vr.explorers."))

    def visit():
        page.goto(f"{server.url}lab/tree/{path.name}?token={server.token}")
        page.wait_for_function(IDLE)
        expect(page.locator(".jp-DirListing-item").first).to_contain_text("00_", timeout=30_000)

    def explorer(selector):
        page.evaluate(f"{NOTEBOOK}.content.scrollToItem({index})")
        return page.locator(f".jp-Cell[data-windowed-list-index='{index}'] {selector}").first

    visit()
    page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells')")
    expect(explorer(SLIDER)).to_be_visible(timeout=60_000)
    expect(page.get_by_text("Jupyter news")).to_have_count(0)
    page.evaluate(f"{NOTEBOOK}.context.save()")
    expect(explorer(SLIDER)).to_be_visible()
    assert (server.home / "hooked").exists()
    assert "version" in nbformat.read(path, as_version=4).metadata.language_info, "not saved"

    assert WIDGET not in path.read_text("utf-8")

    page.on("dialog", lambda dialog: dialog.accept())
    visit()  # with the kernel alive
    explorer("button:text('Fine stripes')").click()
    wanted = vr.explorers.taste(preset="Fine stripes")._frame.lines[0]
    expect(explorer(".varred-readout")).to_contain_text(wanted, timeout=60_000)

    # One window saves, and then runs the cell again, which closes the widget that it saved.
    for command in ("notebook:run-all-cells", "docmanager:save", "notebook:run-all-cells"):
        page.evaluate("name => jupyterapp.commands.execute(name)", command)
    visit()
    expect(explorer(".jp-RenderedImage img")).to_be_visible(timeout=30_000)

    page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells')")
    page.evaluate(f"{NOTEBOOK}.context.save()")
    page.evaluate(f"{NOTEBOOK}.sessionContext.shutdown()")
    visit()
    expect(explorer(".jp-RenderedImage img")).to_be_visible(timeout=30_000)
    expect(explorer(".jp-OutputArea")).not_to_contain_text("model not found")
    assert not list(server.home.glob("JUPYTER_CONFIG_DIR/lab/user-settings/*/apputils*/notif*"))


def test_saving_unlinks_explorers_and_nothing_else():
    bundles = [
        {WIDGET: {}, "image/png": "…", "text/plain": "Explorer taste"},
        {WIDGET: {}, "text/plain": ["Explorer taste\n", "This setting has no picture."]},
        {WIDGET: {}, "text/plain": "IntSlider(value=0)"},
    ]
    outputs = [{"output_type": "stream", "text": "1"}, *({"data": data} for data in bundles)]
    keep_stills({"type": "notebook", "content": {"cells": [{"source": ""}, {"outputs": outputs}]}})
    assert [WIDGET in data for data in bundles] == [False, False, True]
    keep_stills({"type": "file", "content": "text"})


def test_a_kernels_replies_are_sent_without_delay():
    calls = []

    class Connection:
        websocket_handler = SimpleNamespace(set_nodelay=calls.append)

        def connect(self):
            return "connected"

    assert (lab._prompt(Connection)().connect(), calls) == ("connected", [True])
