"""Rare events: the values that the text states, its explorer, and wrong answers."""

import math
import re

import numpy as np
import pytest
from scipy import integrate, stats

import varred_helpers as vr
from tests.kinds import by_kind
from varred_helpers.exercises import verdict
from varred_helpers.problems.bridge import shortest_path
from varred_helpers.problems.tilting import relative_variance

Z = stats.norm()
TAIL = 3.397673e-6
LINKS = [stats.expon(scale=mean) for mean in (0.25, 0.4, 0.1, 0.3, 0.2)]


def figure(label, **settings):
    """The number that follows `label` in the explorer's readout."""
    readout = vr.explorers.rare_event(**settings).readout
    return float(re.search(rf"{label} (\d[\d,]*(\.\d+)?)", readout)[1].replace(",", ""))


def test_each_route_can_be_the_shortest():
    x = np.array([[1, 9, 9, 2, 9], [1, 9, 2, 9, 3], [9, 2, 2, 3, 9], [9, 4, 9, 9, 4]])
    assert shortest_path(x).tolist() == [3, 6, 7, 8]


def test_a_late_message_is_held_up_on_the_first_two_links():
    late = vr.cross_entropy(shortest_path, LINKS, 10**5, threshold=2, rng=1)
    assert abs(late.value - 1.3425e-5) < 4 * late.std_error < 0.05 * late.value
    held_up = vr.importance(
        lambda x: (shortest_path(x) >= 2) & (x[:, :2].min(axis=1) > 1),
        LINKS,
        200_000,
        proposal=late.proposal,
        rng=2,
    )
    assert held_up.interval()[0] > 1.3425e-5 / 2


@pytest.mark.parametrize(("gamma", "mean", "width"), [(4.5, 4.5, 1), (2, 0, 1), (3, 3.3, 0.8)])
def test_relative_variance_against_quadrature(gamma, mean, width):
    proposal = stats.norm(mean, width)
    square = integrate.quad(
        lambda x: math.exp(2 * Z.logpdf(x) - proposal.logpdf(x)), gamma, 30, epsabs=0
    )[0]
    assert relative_variance(gamma, mean, width) == pytest.approx(square / Z.sf(gamma) ** 2 - 1)


def test_exact_values():
    assert relative_variance(4.5, 4.5) * TAIL**2 == pytest.approx(5.8763e-11, rel=1e-4, abs=0)
    assert relative_variance(10, 10) == pytest.approx(11.7, abs=0.05)
    assert relative_variance(4.5, 4.7, 0.70) == math.inf > relative_variance(4.5, 4.7, 0.71)


def test_tilting_by_hand():
    assert figure("In theory", preset="On target") == 3.57
    assert figure("In theory", preset="Too far") == 178
    assert figure("Hits in 4,000:", preset="Too far") == 4000
    assert figure("In theory", threshold=2, tilt=2, stage=0) == 2.42
    assert figure("In theory", threshold=6, tilt=6, stage=0) == 4.14
    assert "Warning" not in vr.explorers.rare_event(preset="On target").readout
    assert "[handful]" in by_kind(vr.explorers.rare_event(preset="Too little").readout)


def test_the_stages_arrive_at_the_mean_given_the_event():
    assert figure("level", stage=2) < figure("level", preset="Adapted") == 4.5
    assert figure("level", threshold=6, stage=3) < figure("level", threshold=6, stage=4) == 6
    given = stats.truncnorm(4.5, np.inf)
    # Uneven weights leave over 100 effective draws of a stage's 600 hits.
    assert abs(figure("mean", stage=8) - given.mean()) < 4 * given.std() / math.sqrt(100)


def test_a_free_width_collapses():
    widths = [figure("width", stage=stage, width="free") for stage in range(9)]
    assert widths == sorted(widths, reverse=True) and widths[-1] < 0.05
    assert figure("Hits in 4,000:", preset="Collapse") == 0
    assert "In theory infinite" in vr.explorers.rare_event(preset="Collapse").readout


def test_one_tilt_misses_one_of_two_ways_to_fail(stored):
    value, error, *_ = stored.figures("one tilt")  # in millionths
    assert abs(value - 1e6 * TAIL) < 3 * error < abs(value - 2e6 * TAIL)


@pytest.mark.parametrize(
    ("name", "answer", "hint"),
    [
        ("rare.planning", 1e8, "1.96 times it"),
        ("rare.planning", 1.96e8, "squared"),
        ("rare.planning", 384, "number of hits"),
        ("rare.coins", (0.0, 0.0), "No draw hit"),
        ("rare.coins", (0.56, 0.005), "by its weight"),
        ("rare.coins", (1.35e-10, 3e-12), "Include 80"),
        ("rare.coins", (5.6e-10, 1.2e-9), "√n"),
        ("rare.coins", (5.7e-10, 1e-13), "further off"),
        ("rare.coins", (2e-9, 1e-11), "estimate is off"),
        ("rare.quick_failure", (1.0, 0.001), "Negate"),
        ("rare.quick_failure", (9.9e-7, 1e-8), "not the rates"),
        ("rare.two_loads", (3.38e-6, 8e-8), "one of the two ways"),
        ("rare.two_loads", (1.36e-5, 2e-7), "missing a half"),
    ],
)
def test_a_typical_mistake_gets_its_own_hint(name, answer, hint):
    line = verdict(name, answer)
    assert line.startswith("✗") and hint in line


def test_splitting_the_event_is_accepted():
    def part(h, *means):
        proposal = [stats.norm(means[0], 1), stats.norm(means[1], 2)]
        loads = [stats.norm(5.5, 1), stats.norm(1, 2)]
        return vr.importance(h, loads, 10_000, proposal=proposal, rng=rng)

    rng = np.random.default_rng(1)
    a = part(lambda x: x[:, 0] >= 10, 10, 1)
    b = part(lambda x: (x[:, 0] < 10) & (x[:, 1] >= 10), 5.5, 10)
    answer = a.value + b.value, math.hypot(a.std_error, b.std_error)
    assert verdict("rare.two_loads", answer).startswith("✓")
