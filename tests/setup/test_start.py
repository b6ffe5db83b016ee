"""What start.py decides. The environment is real; pip, pytest and varred only note their calls."""

import ast
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
STAND_IN = """
import json, os, sys
threads = os.environ.get("OPENBLAS_NUM_THREADS")
print("CALL", json.dumps([{name!r}, " ".join(sys.argv[1:]), sys.prefix, os.getcwd(), threads]))
sys.exit(3 if os.environ.get("FAILING") == {name!r} else 0)
"""
DRIVER = """
import runpy, sys, venv
venv.EnvBuilder._setup_pip = lambda *_: None
{prelude}
del sys.argv[0]
runpy.run_path(sys.argv[0], run_name="__main__")
"""
INSTALL = "install --disable-pip-version-check -c constraints.txt -e "


class Checkout:
    def __init__(self, tmp_path):
        self.modules = tmp_path / "modules"
        (self.modules / "varred_helpers").mkdir(parents=True)
        (self.modules / "varred_helpers/__init__.py").touch()
        for name in ("pip", "pytest", "varred_helpers/cli"):
            code = STAND_IN.format(name=Path(name).name)
            (self.modules / f"{name}.py").write_text(code, encoding="utf-8")
        self.folder = tmp_path / "métodos numéricos"
        self.folder.mkdir()
        for name in ("start.py", "pyproject.toml", "constraints.txt"):
            shutil.copy(ROOT / name, self.folder)

    def start(self, *arguments, prelude="sys.version_info = (3, 13, 0)", failing=""):
        """Run start.py from another folder. Returns the arguments that each program got."""
        settings = {"PYTHONPATH": str(self.modules), "PYTHONUTF8": "1", "FAILING": failing}
        driver = DRIVER.format(prelude=prelude)
        self.last = subprocess.run(
            [sys.executable, "-c", driver, self.folder / "start.py", *arguments],
            cwd=self.folder.parent,
            env=os.environ | settings | {"OPENBLAS_NUM_THREADS": "8"},
            capture_output=True,
            encoding="utf-8",
        )
        assert "Traceback" not in self.last.stderr
        lines = self.last.stdout.splitlines()
        self.calls = [json.loads(line[5:]) for line in lines if line.startswith("CALL ")]
        assert all((self.folder / ".venv").samefile(call[2]) for call in self.calls)
        return {name: given for name, given, *_ in self.calls}


@pytest.fixture
def checkout(tmp_path):
    return Checkout(tmp_path)


def test_it_installs_once_and_opens_the_working_copy(checkout):
    assert checkout.start() == {"pip": INSTALL + ".[lab]", "cli": "lab"}
    assert checkout.start("--port", "9000") == {"cli": "lab --port 9000"}


def test_the_test_command_adds_its_tools_once_and_passes_on_pytests_status(checkout):
    checkout.start()
    assert checkout.start("test", "-x", failing="pytest") == {
        "pip": INSTALL + ".[lab,book,dev]",
        "pytest": "-p tests.forked_kernels -n auto --dist loadscope --no-loadscope-reorder -x",
    }
    assert checkout.last.returncode == 3
    assert checkout.calls[-1][-1] == "1"
    assert "pip" not in checkout.start() | checkout.start("test") | checkout.start("book")


def test_the_books_tools_come_only_with_the_book_which_is_made_where_the_user_is(checkout):
    checkout.start()
    calls = checkout.start("book", "site", "--pdf")
    assert calls == {"pip": INSTALL + ".[lab,book]", "cli": "book site --pdf"}
    assert checkout.folder.parent.samefile(checkout.calls[-1][3])
    assert "pip" not in checkout.start() | checkout.start("book", "site")
    assert "pip" in checkout.start("test")


@pytest.mark.parametrize("name", ["pyproject.toml", "constraints.txt"])
def test_a_changed_list_of_packages_is_installed(checkout, name):
    checkout.start()
    (checkout.folder / name).write_bytes(b"# changed")
    assert "pip" in checkout.start()
    assert "pip" not in checkout.start()


def test_an_install_that_broke_off_starts_again_from_nothing(checkout):
    assert "cli" not in checkout.start(failing="pip")
    assert checkout.last.returncode == 1 and "The install failed" in checkout.last.stderr
    leftover = checkout.folder / ".venv" / "half a package"
    leftover.touch()
    assert set(checkout.start()) == {"pip", "cli"}
    assert "broke off" in checkout.last.stdout and not leftover.exists()


def test_a_moved_checkout_is_installed_again_and_keeps_the_students_work(checkout):
    checkout.start()
    (checkout.folder / "my-course").mkdir()
    (checkout.folder / "my-course/mine.ipynb").write_bytes(b"my work")
    checkout.folder = checkout.folder.rename(checkout.folder.with_name("elsewhere"))
    assert set(checkout.start()) == {"pip", "cli"}
    assert "has moved" in checkout.last.stdout
    assert (checkout.folder / "my-course/mine.ipynb").read_bytes() == b"my work"


def test_an_environment_that_lost_its_python_is_made_again(checkout):
    checkout.start()
    for program in list(checkout.folder.glob(".venv/*/python*")):
        if program.parent.name in ("bin", "Scripts"):
            program.unlink()
    assert set(checkout.start()) == {"pip", "cli"}
    assert "no longer runs" in checkout.last.stdout


def test_someone_elses_environment_is_left_alone(checkout):
    (checkout.folder / ".venv").mkdir()
    (checkout.folder / ".venv/pyvenv.cfg").touch()
    assert checkout.start() == {}
    assert "was not made by start.py" in checkout.last.stderr
    assert (checkout.folder / ".venv/pyvenv.cfg").exists()


@pytest.mark.parametrize(
    ("prelude", "advice"),
    [
        ("sys.version_info = (3, 10, 13)", "needs Python 3.11 or later"),
        ("sys.modules['ensurepip'] = None", "apt install python3-venv"),
        ("sys.modules['venv'] = None", "apt install python3-venv"),
    ],
)
def test_an_unfit_python_gets_one_line(checkout, prelude, advice):
    assert checkout.start(prelude=prelude) == {}
    (line,) = checkout.last.stderr.splitlines()
    assert advice in line and checkout.last.returncode == 1
    assert not (checkout.folder / ".venv").exists()


def test_an_old_python_can_read_far_enough_to_say_that_it_is_too_old():
    assert ast.parse((ROOT / "start.py").read_bytes(), feature_version=(3, 6)).body


def test_the_path_to_the_package_is_stored_without_accents(checkout):
    checkout.start()
    (packages,) = (checkout.folder / ".venv").rglob("site-packages")
    link = packages / "_varred_helpers.pth"
    link.write_text(str(checkout.folder), encoding="utf-8")
    checkout.start("test")
    assert (packages / link.read_text(encoding="ascii")).samefile(checkout.folder)


def test_a_python_newer_than_the_pins_goes_without_them(checkout):
    assert "constraints" not in checkout.start(prelude="sys.version_info = (3, 15, 0)")["pip"]
    assert "newer than the pinned packages" in checkout.last.stdout
