"""Stopping JupyterLab while it is still at work on a request."""

import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.setup.server import jupyterlab, wait_for

# Each save first uses a worker thread, as real ones do, and then waits for the server to stop.
SLOW_SAVES = """
import asyncio, pathlib, anyio
from jupyter_server.services.contents.largefilemanager import AsyncLargeFileManager

class Slow(AsyncLargeFileManager):
    async def _save_notebook(self, *args, **options):
        await anyio.to_thread.run_sync(pathlib.Path("saving").touch)
        while pathlib.Path(self.parent.info_file).exists():
            await asyncio.sleep(0.05)
        await asyncio.sleep({seconds})
        await super()._save_notebook(*args, **options)

c.ServerApp.contents_manager_class = Slow
"""


@pytest.mark.parametrize(("seconds", "saved"), [(0.3, True), (3600, False)], ids=["slow", "stuck"])
def test_the_server_exits_and_lets_a_save_end_unless_it_is_stuck(tmp_path, seconds, saved):
    settings = tmp_path / "config/jupyter_server_config.py"
    settings.parent.mkdir()
    settings.write_text(SLOW_SAVES.format(seconds=seconds), encoding="utf-8")
    command = [sys.executable, "-m", "varred_helpers.cli", "lab", "course"]
    # On the way out, `jupyterlab` stops the server and asserts that it exits with status 0.
    with ThreadPoolExecutor() as browser, jupyterlab(command, tmp_path) as call:
        browser.submit(call, "api/contents", b'{"type": "notebook"}')
        wait_for((tmp_path / "saving").exists, "the save to start")
    assert (tmp_path / "course/Untitled.ipynb").exists() == saved
