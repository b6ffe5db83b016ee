"""Check the course on each supported Python, with pinned, newest and Colab's packages.

    python tools/stacks.py                                 all seven stacks
    python tools/stacks.py colab 3.13-newest -- -x -n 2    two of them; after --, pytest's options

Needs the dev extra. The exit status is 0 only if every stack asked for passed.
"""

import argparse
import json
import os
import shutil
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
UV = (sys.executable, "-m", "uv", "--quiet")
SHOWN = ("numpy", "scipy", "matplotlib", "ipywidgets", "anywidget", "ipykernel", "ipython")
COLAB = (  # as of August 2026
    "numpy==2.1.3",
    "scipy==1.16.3",
    "matplotlib==3.10.0",
    "ipywidgets==7.7.1",
    "anywidget==0.9.21",
    "ipykernel==6.17.1",
    "ipython==7.34.0",
)

# Stored digits hold only for the pinned packages. Elsewhere the notebooks must run, and the tests
# hold their results to the theory.
STRICT = ("notebooks", "tests/course")
LAX = ("--nbval-lax", "notebooks", "tests/course", "tests/library")


@dataclass(frozen=True)
class Stack:
    """A Python version, the arguments that install the packages, and those that pytest gets."""

    python: str
    install: tuple[str, ...]
    checks: tuple[str, ...]


STACKS = {
    f"{python}-{kind}": Stack(python, (*packages, "-e", ".[lab,book,dev]"), checks)
    for python in ("3.11", "3.12", "3.13")
    for kind, packages, checks in [
        ("pinned", ("-c", "constraints.txt"), STRICT),
        ("newest", ("--upgrade",), LAX),
    ]
} | {"colab": Stack("3.12", (*COLAB, "-e", ".[book,dev]"), LAX)}


def succeeds(*command: str | Path) -> bool:
    """Run a command in the checkout, with one BLAS thread."""
    threads = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    return subprocess.call(command, cwd=ROOT, env=os.environ | threads) == 0


def is_python(program: str | Path, version: str) -> bool:
    """Whether the program runs and is that Python. A name on PATH may be a shim that is neither."""
    try:
        answer = subprocess.run([program, "--version"], capture_output=True, text=True)
    except OSError:
        return False
    return answer.stdout.startswith(f"Python {version}.")


def find_python(version: str, given: list[Path]) -> str | None:
    """The first interpreter of that version among the given ones, then on PATH."""
    for place in [*given, *map(Path, os.get_exec_path())]:
        names = (f"python{version}", "python3", "python")
        programs = [place] if place.is_file() else [place / name for name in names]
        for program in programs:
            found = shutil.which(str(program.absolute()))
            if found and is_python(found, version):
                return found
    return None


def versions(python: Path) -> list[str]:
    """The versions of Python and of the SHOWN packages in an environment."""
    code = (
        "import importlib.metadata as m, json, platform;"
        f"print(json.dumps([platform.python_version(), *map(m.version, {SHOWN})]))"
    )
    return json.loads(subprocess.check_output([python, "-c", code]))


def check(name: str, options: argparse.Namespace, for_pytest: list[str]) -> list[str]:
    """Build or refresh one stack and test it. Returns its result, then its versions."""
    stack = STACKS[name]
    folder = options.cache.resolve() / name
    python = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    if not is_python(python, stack.python):
        base = find_python(stack.python, options.python)
        if base is None:
            return [f"NOT RUN: no Python {stack.python}"]
        if not succeeds(*UV, "venv", "--clear", "--python", base, folder):
            return ["INSTALL FAILED"]
    if not succeeds(*UV, "pip", "install", "--python", python, *stack.install):
        return ["INSTALL FAILED"]
    if options.build_only:
        return ["built", *versions(python)]
    passed = succeeds(python, "-m", "pytest", "--dist", "loadscope", *stack.checks, *for_pytest)
    return ["passed" if passed else "FAILED", *versions(python)]


def table(results: dict[str, list[str]]) -> str:
    """The summary, in Markdown."""
    header = ["stack", "result", "python", *SHOWN]
    rows = [header, *([name, *result] for name, result in results.items())]
    rows = [row + [""] * (len(header) - len(row)) for row in rows]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    rows.insert(1, ["-" * width for width in widths])
    return "\n".join(f"| {' | '.join(map(str.ljust, row, widths))} |" for row in rows)


def main(arguments: list[str]) -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("stacks", nargs="*", metavar="STACK", help=", ".join(STACKS))
    parser.add_argument(
        "--python",
        action="append",
        type=Path,
        default=[],
        metavar="PATH",
        help="an interpreter, or its folder, to try before PATH; may be repeated",
    )
    parser.add_argument(
        "--cache",
        type=Path,
        default=ROOT / ".stacks",
        metavar="DIR",
        help="where the environments are kept for reuse (default: .stacks)",
    )
    parser.add_argument("--build-only", action="store_true", help="install, but run no test")
    split = arguments.index("--") if "--" in arguments else len(arguments)
    options = parser.parse_intermixed_args(arguments[:split])
    if unknown := [name for name in options.stacks if name not in STACKS]:
        parser.error(f"no stack named {unknown[0]}; choose from {', '.join(STACKS)}")

    results = {}
    for name in options.stacks or STACKS:
        print(f"== {name}", flush=True)
        results[name] = check(name, options, arguments[split + 1 :])
    print(f"\n{table(results)}")
    return 0 if all(result[0] in ("passed", "built") for result in results.values()) else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
