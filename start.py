"""Set the course up in .venv and open it. Needs nothing but Python 3.11 or later.

python start.py [JupyterLab's options]     open your own copy of the notebooks, in my-course/
python start.py --projector                the same, with larger explorers
python start.py --language es              el curso en español; also after present, book and assign
python start.py update                     bring my-course/ up to date, with your work in it
python start.py update --course FOLDER     the same, taking in an instructor's handout
python start.py present 04                 show notebook 4 as slides
python start.py book FOLDER [--pdf]        make the web book, with live explorers
python start.py assign|mark FOLDER ...     set a homework, or mark it
python start.py gradebook FILE FOLDER ...  join the marks of several
python start.py test [pytest's options]    run the tests, the notebooks among them
"""

import hashlib
import importlib.util
import json
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

if sys.version_info < (3, 11):  # noqa: UP036
    sys.exit(
        f"The course needs Python 3.11 or later, and this is {sys.version.split()[0]}. "
        "Get a newer one from python.org and run start.py with that."
    )

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
RECORD = VENV / "start.json"  # where .venv was made, and what has been installed in it
# Each list begins with the one before.
EXTRAS = {"book": "lab,book", "assign": "lab,book", "test": "lab,book,dev"}
FROM_HERE = ("present", "book", "assign", "mark", "gradebook")  # paths start where the user is


def read_record() -> dict[str, str]:
    try:
        return json.loads(RECORD.read_text(encoding="utf-8"))
    except (OSError, ValueError):
        return {}


def write_record(**installed: str) -> None:
    RECORD.write_text(json.dumps({"folder": str(ROOT), **installed}), encoding="utf-8")


def reason_to_build(record: dict[str, str]) -> str:
    """Why .venv has to be made from nothing, or "" if it is sound."""
    if not RECORD.exists():
        if VENV.exists() and any(VENV.iterdir()):
            sys.exit(f"{VENV} was not made by start.py. Rename or delete it, then try again.")
        return "First start: making .venv. This takes a few minutes and needs the internet."
    if "extras" not in record:
        return "The last install broke off: making .venv again."
    if record["folder"] != str(ROOT):
        return "The course's folder has moved: making .venv again."
    if not PYTHON.exists() or subprocess.call([PYTHON, "-c", ""]) != 0:
        return "The Python behind .venv no longer runs: making .venv again."
    return ""


def build() -> None:
    if not all(map(importlib.util.find_spec, ["venv", "ensurepip"])):
        sys.exit(
            "This Python lacks its venv module. "
            "On Debian or Ubuntu, add it with: sudo apt install python3-venv"
        )
    import venv

    if VENV.exists():
        shutil.rmtree(VENV)
    VENV.mkdir()
    write_record()
    venv.create(VENV, with_pip=True, symlinks=os.name != "nt")


def set_up(extras: str) -> None:
    """Bring .venv up to date, with at least these extras, doing nothing if it already is."""
    wanted = b"".join((ROOT / name).read_bytes() for name in ("pyproject.toml", "constraints.txt"))
    digest = hashlib.sha256(wanted).hexdigest()
    record = read_record()
    reason = reason_to_build(record)
    if reason:
        print(reason, flush=True)
        build()
    elif record["digest"] != digest:
        print("The list of packages has changed: updating .venv.", flush=True)
    elif record["extras"].startswith(extras):
        return
    else:
        print("Adding the tools for this command to .venv.", flush=True)

    write_record()
    versions = ["-c", "constraints.txt"]
    if sys.version_info >= (3, 15):  # pip would have to compile the pinned NumPy
        print("This Python is newer than the pinned packages: taking the newest.", flush=True)
        versions = ["--prefer-binary"]
    install = ["install", "--disable-pip-version-check", *versions]
    if subprocess.call([PYTHON, "-m", "pip", *install, "-e", f".[{extras}]"], cwd=ROOT) != 0:
        sys.exit("The install failed; pip says why above. Mend that, then run start.py again.")
    # pip notes this folder's path in UTF-8, which an older Python on Windows misreads if it has
    # an accent. A relative path has none.
    for link in VENV.resolve().rglob("*varred_helpers.pth"):
        link.write_text(os.path.relpath(ROOT, link.parent), encoding="utf-8")
    write_record(extras=extras, digest=digest)


def hand_over(*arguments: str, folder: Path = ROOT) -> None:
    """Run .venv's Python in our place, so that Ctrl-C and the exit status are its own."""
    os.chdir(folder)
    os.environ["PATH"] = os.pathsep.join([str(PYTHON.parent), *os.get_exec_path()])
    if os.name != "nt":
        os.execv(PYTHON, [str(PYTHON), *arguments])
    signal.signal(signal.SIGINT, lambda *_: None)
    sys.exit(subprocess.call([PYTHON, *arguments]))


def main(arguments: list[str]) -> None:
    if arguments in (["-h"], ["--help"]):
        print(__doc__)
        return
    command = arguments[0] if arguments else ""
    try:
        set_up(EXTRAS.get(command, "lab"))
    except KeyboardInterrupt:
        sys.exit("\nStopped. Run start.py again to finish setting up.")
    except (OSError, subprocess.CalledProcessError) as error:
        sys.exit(f"Could not set up {VENV}: {error}")

    if command == "test":
        for library in ("OMP", "OPENBLAS", "MKL"):  # pytest already runs one process a core
            os.environ[f"{library}_NUM_THREADS"] = "1"
        os.environ["VECLIB_MAXIMUM_THREADS"] = "1"
        # In their own order, the long browser tests come first and leave no core idle at the end.
        sharing = ["-n", "auto", "--dist", "loadscope", "--no-loadscope-reorder"]
        hand_over("-m", "pytest", "-p", "tests.forked_kernels", *sharing, *arguments[1:])
    elif command in FROM_HERE:
        hand_over("-P", "-m", "varred_helpers.cli", *arguments, folder=Path.cwd())
    elif command in ("update", "--version"):
        hand_over("-m", "varred_helpers.cli", *arguments)
    else:
        hand_over("-m", "varred_helpers.cli", "lab", *arguments)


if __name__ == "__main__":
    main(sys.argv[1:])
