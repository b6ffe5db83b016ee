"""Install the package with pip, outside the checkout, and use it there.

Each new environment borrows its dependencies from the running one, so nothing is downloaded.
"""

import json
import os
import shutil
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest

from tests.setup.server import jupyterlab, wait_for

ROOT = Path(__file__).resolve().parents[2]
PACKAGED = ("pyproject.toml", "README.md", "LICENSE", ".gitignore", "varred_helpers", "notebooks")
PACKAGED += ("docs", "translations")


def run(*command, cwd):
    done = subprocess.run(command, cwd=cwd, capture_output=True, encoding="utf-8", errors="replace")
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def files(folder):
    """The contents of a folder's files by relative path, less caches and hidden files."""
    return {
        path.relative_to(folder): path.read_bytes()
        for path in folder.rglob("*")
        if path.is_file() and not any(p.startswith(("__pyc", ".")) for p in path.parts[-2:])
    }


def english(notebooks):
    return {path: data for path, data in notebooks.items() if len(path.parts) == 1}


def snapshot(folder):
    folder.mkdir()
    for name in PACKAGED:
        copy = shutil.copytree if (ROOT / name).is_dir() else shutil.copy
        copy(ROOT / name, folder / name)
    (folder / "notebooks/.ipynb_checkpoints").mkdir(exist_ok=True)
    (folder / "notebooks/.ipynb_checkpoints/00_old-checkpoint.ipynb").touch()
    return folder


class Environment:
    def __init__(self, folder, *what):
        venv.create(folder, symlinks=os.name != "nt")
        paths = sysconfig.get_paths("venv", vars={"base": folder, "platbase": folder})
        self.folder, self.packages = folder, Path(paths["purelib"])
        self.varred = Path(paths["scripts"], "varred")
        # Named so as to be read last: the package under test must win over the checkout's.
        borrowed = sysconfig.get_path("purelib")
        (self.packages / "zz_borrowed.pth").write_text(borrowed, encoding="utf-8")
        offline = ["--no-index", "--no-deps", "--no-build-isolation", "--ignore-installed"]
        run(Path(paths["scripts"], "python"), "-m", "pip", "install", *offline, *what, cwd=folder)


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    return snapshot(tmp_path_factory.mktemp("install") / "source")


@pytest.fixture(scope="module")
def from_wheel(source):
    """Installed from a wheel that was built from the sdist, which tests both."""
    run(sys.executable, "-m", "build", "--no-isolation", cwd=source)
    (wheel,) = source.glob("dist/*.whl")
    return Environment(source.with_name("from wheel"), f"{wheel}[lab]")


@pytest.fixture(scope="module")
def from_git(source):
    if not (ROOT / ".git").exists():
        pytest.skip("this copy of the course is not a git checkout")
    settings = ["user.name=Test", "user.email=test@example.invalid", "commit.gpgsign=false"]
    git = ["git", *(word for setting in settings for word in ("-c", setting))]
    shutil.copy(ROOT / ".gitattributes", source)
    for command in (["init"], ["add", "."], ["commit", "-m", "Snapshot"]):
        run(*git, *command, cwd=source)
    return Environment(source.with_name("from git"), f"git+{source.as_uri()}")


@pytest.mark.parametrize("how", ["from_wheel", "from_git"])
def test_an_install_carries_the_package_and_the_course(how, source, tmp_path, request):
    environment = request.getfixturevalue(how)
    course = files(source / "notebooks")
    assert Path("00_start_here.ipynb") in course
    expected = files(source / "varred_helpers") | {"notebooks" / k: v for k, v in course.items()}
    for pattern in ("docs/**/*.md", "translations/*/messages.po"):
        expected |= {path.relative_to(source): path.read_bytes() for path in source.glob(pattern)}
    assert files(environment.packages / "varred_helpers") == expected
    assert not list(environment.packages.rglob("*checkpoint*"))

    run(environment.varred, "copy", "año 2/mi curso", cwd=tmp_path)
    assert files(tmp_path / "año 2/mi curso") == english(course)
    assert "escrito" in run(environment.varred, "copy", "es", "--language", "es", cwd=tmp_path)
    assert files(tmp_path / "es") == files(source / "notebooks/es")


def test_an_editable_install_reads_the_live_notebooks(tmp_path):
    checkout = snapshot(tmp_path / "checkout")
    environment = Environment(tmp_path / "editable", "-e", checkout)
    (checkout / "notebooks/00_start_here.ipynb").write_bytes(b"edited after the install")
    run(environment.varred, "copy", "copy", cwd=tmp_path)
    assert files(tmp_path / "copy") == english(files(checkout / "notebooks"))
    assert not list(environment.packages.rglob("*.ipynb"))


def test_lab_opens_the_first_notebook_on_this_environments_kernel(from_wheel, tmp_path):
    report = tmp_path / "kernel.json"
    script = tmp_path / "ipython/profile_default/startup/report.py"  # a new kernel runs this
    script.parent.mkdir(parents=True)
    script.write_text(
        "import json, os, pathlib, varred_helpers\n"
        "seen = [varred_helpers.__file__, os.environ.get('VARRED_PROJECTOR')]\n"
        f"pathlib.Path({str(report)!r}).write_bytes(json.dumps(seen).encode())\n",
        encoding="utf-8",
    )
    with jupyterlab([from_wheel.varred, "lab", "mi año", "--projector"], tmp_path) as call:
        assert call("")[0].rstrip("?").endswith("/lab/tree/00_start_here.ipynb")
        assert json.loads(call("api/contents/00_start_here.ipynb")[1])["type"] == "notebook"
        call("api/kernels", b'{"name": "python3"}')
        seen = wait_for(lambda: report.exists() and report.read_bytes(), "the kernel")
    package, projector = json.loads(seen)
    assert Path(package).parent.samefile(from_wheel.packages / "varred_helpers")
    assert projector == "1"
