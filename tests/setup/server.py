"""The course's JupyterLab with no browser, for tests that speak to its server."""

import contextlib
import json
import os
import subprocess
import sys
import time
import urllib.request
from pathlib import Path


def wait_for(find, what):
    deadline = time.monotonic() + 180
    while not (found := find()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.1)
    return found


@contextlib.contextmanager
def jupyterlab(command, home):
    """Run the command for a user whose own python3 kernel is broken. Yields a way to call it."""
    decoy = home / "data/kernels/python3/kernel.json"
    decoy.parent.mkdir(parents=True)
    decoy.write_text('{"argv": ["no-such-python"], "display_name": "Old"}', encoding="utf-8")
    settings = {
        "JUPYTER_PATH": home / "data",
        "JUPYTER_DATA_DIR": home / "data",
        "JUPYTER_CONFIG_DIR": home / "config",
        "JUPYTER_RUNTIME_DIR": home / "runtime",
        "JUPYTERLAB_DIR": Path(sys.prefix, "share/jupyter/lab"),
        "IPYTHONDIR": home / "ipython",
    }
    server = subprocess.Popen(
        [*command, "--no-browser", "--ip", "127.0.0.1"],
        cwd=home,
        env=os.environ | {name: str(path) for name, path in settings.items()},
    )

    def details():
        assert server.poll() is None, "JupyterLab stopped"
        for path in home.glob("runtime/jpserver-*.json"):
            with contextlib.suppress(ValueError):
                return json.loads(path.read_bytes())

    def call(path, data=None):
        headers = {"Authorization": f"token {info['token']}"}
        request = urllib.request.Request(info["url"] + path, data, headers)
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with direct.open(request, timeout=180) as response:
            return response.url, response.read()

    def answers():
        with contextlib.suppress(OSError):
            return call("api/status")

    try:
        info = wait_for(details, "JupyterLab")
        wait_for(answers, "JupyterLab's first answer")
        try:
            yield call
        finally:
            call("api/shutdown", b"")
        assert server.wait(timeout=180) == 0
    finally:
        server.kill()
