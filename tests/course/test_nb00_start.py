"""The first notebook: its targets, its explorer, its installation check, and wrong answers."""

import importlib.util
import math
import re
from pathlib import Path

import nbformat
import numpy as np
import pytest

import varred_helpers as vr
from varred_helpers.exercises import verdict
from varred_helpers.problems.darts import TARGETS

NOTEBOOKS = Path(__file__).parents[2] / "notebooks"
CELLS = nbformat.read(NOTEBOOKS / "00_start_here.ipynb", as_version=4).cells


@pytest.mark.parametrize("target", TARGETS.values(), ids=list(TARGETS))
@pytest.mark.parametrize("side", [7, 10, 40])
def test_the_exact_ratio_agrees_with_counting_points(target, side):
    x, y = np.random.default_rng(1).random((2, side, side, 10**6 // side**2))
    steps = np.arange(side)
    hits = target.hit((steps[:, None, None] + x) / side, (steps[None, :, None] + y) / side)
    within = hits.var(axis=2, ddof=1).mean()
    # One dart's squared deviation lies between 0 and 1, so its variance is below its mean.
    error = math.sqrt(within / hits.size)
    assert abs(math.pi / 4 * (1 - math.pi / 4) / target.grid_ratio(side) - within) < 4 * error
    assert target.area_up_to(1.0, 1.0) == pytest.approx(math.pi / 4)


def test_the_grid_gains_nothing_on_stripes_that_fit_its_cells():
    assert "1.00 in theory" in vr.explorers.taste(preset="Fine stripes").readout


def test_the_installation_check_names_what_is_missing(monkeypatch, capsys):
    check = next(cell.source for cell in CELLS if cell.cell_type == "code")
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: None if name == "scipy" else 1)
    exec(check, {})
    assert "✗ Missing: scipy\n" in capsys.readouterr().out


def numbers(text):
    """The notebooks in a list such as "3 to 8, 12"."""
    spans = re.findall(r"(\d+)(?: to (\d+))?", text)
    return {k for first, last in spans for k in range(int(first), int(last or first) + 1)}


def test_the_map_gives_every_notebook_its_own_time_and_needs():
    text = "\n".join(cell.source for cell in CELLS)
    earlier = {}
    for number, path in enumerate(sorted(NOTEBOOKS.glob("*.ipynb"))[1:], 1):
        row = next(line for line in text.splitlines() if f"({path.name}) |" in line)
        minutes, after = row.split("|")[3:5]
        earlier[number] = {0}.union(*({k} | earlier[k] for k in numbers(after)))
        opening = " ".join(w for c in nbformat.read(path, 4).cells[:2] for w in c.source.split())
        assert f"about {int(minutes.split(',')[0])} minutes" in opening, path.name
        needs = numbers(" ".join(re.findall(r"notebooks? (\d+(?: to \d+)?)", opening)))
        assert needs <= earlier[number], path.name


@pytest.mark.parametrize(
    ("name", "answer", "hint"),
    [
        ("start.share", 0.786, "π/4"),
        ("start.share", math.pi, "π itself"),
        ("start.under_parabola", lambda x, y: y > x**2, "above"),
        ("start.under_parabola", lambda x, y: x < y**2, "height"),
        ("start.under_parabola", lambda x, y: np.mean(y < x**2), "shape"),
        ("start.ball", 0.5241, "fraction"),
        ("start.ball", 2.09, "eighth"),
    ],
)
def test_a_typical_mistake_gets_its_own_hint(name, answer, hint):
    line = verdict(name, answer)
    assert line.startswith("✗") and hint in line
