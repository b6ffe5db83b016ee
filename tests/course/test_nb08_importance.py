"""Importance sampling: the values that the text states, its explorers, and wrong answers."""

import itertools
import math
import re
from pathlib import Path

import numpy as np
import pytest
from scipy import integrate, stats

import varred_helpers as vr
from tests.kinds import by_kind
from varred_helpers.exercises import verdict
from varred_helpers.problems import importance as problems

pytestmark = pytest.mark.filterwarnings("ignore::varred_helpers.ReliabilityWarning")


@pytest.mark.parametrize(
    ("alpha", "value", "ratio"),
    [
        (0.9, 0.7217437, "1.9777"),
        (0.75, 0.9067839, "5.6139"),
        (0.65, 1.0830892, "13.017"),
        (0.525, 1.4076516, "114.73"),
    ],
)
def test_the_singular_integral(alpha, value, ratio):
    assert problems.singular_integral(alpha) == pytest.approx(value, abs=5e-8)
    before, after = problems.singular_variances(alpha)
    assert f"{before / after:.5g}" == ratio
    estimate = vr.importance(
        lambda z: problems.singular(z, alpha),
        stats.uniform(),
        10_000,
        proposal=stats.beta(alpha, 1),
        rng=1,
    )
    assert abs(estimate.value - value) < 4 * math.sqrt(after / 10_000)


@pytest.mark.parametrize("alpha", [0.5, 0.25])
def test_only_the_crude_variance_is_infinite_from_a_half_down(alpha):
    before, after = problems.singular_variances(alpha)
    assert before == math.inf and 0 < after < 1 / alpha**2


def test_the_normal_tail():
    assert vr.problems.normal_tail.exact == pytest.approx(3.397673e-6, abs=5e-13)
    assert problems.tail_variance(4.5, 1) == pytest.approx(5.8763e-11, abs=5e-16)
    assert problems.tail_variance(4.5, 0.7) == math.inf


@pytest.mark.parametrize(("centre", "width"), [(0, 1), (1.5, 1), (8, 1), (4.5, 3), (5, 0.8)])
def test_the_tail_variance_against_quadrature(centre, width):
    def integrand(x):
        return math.exp(2 * stats.norm.logpdf(x) - stats.norm.logpdf(x, centre, width))

    wanted = integrate.quad(integrand, 4.5, 20, epsabs=0)[0] - stats.norm.sf(4.5) ** 2
    assert problems.tail_variance(centre, width) == pytest.approx(wanted, rel=1e-7, abs=0)


def test_a_probability_near_1e_minus_200_keeps_its_error_bar():
    estimate = vr.importance(lambda z: z > 30, stats.norm(), 10_000, proposal=stats.norm(30), rng=1)
    assert abs(estimate.value - 4.906714e-198) < 4 * estimate.std_error < 2e-198


@pytest.mark.parametrize("overlap", [0, 0.25, 0.5, 0.75, 1])
def test_the_union_against_inclusion_exclusion_and_its_bounds(overlap):
    corners, members, cover = problems.squares(overlap)
    ends, k, size = corners + problems.SIDES[:, None], len(corners), 0
    for count in range(1, k + 1):
        for some in map(list, itertools.combinations(range(k), count)):
            sides = np.maximum(ends[some].min(axis=0) - corners[some].max(axis=0), 0)
            size += (-1) ** (count + 1) * int(sides.prod())
    assert np.mean(len(members) / cover[members]) == pytest.approx(size)
    before, after = problems.union_variances(overlap, 10**12)
    assert before == pytest.approx(stats.bernoulli(size / 1e12).var() * 1e24)
    assert after == problems.union_variances(overlap, 10**4)[1]
    assert after <= size**2 * (k - 1) ** 2 / (4 * k) <= size**2 * (k - 1) / 2


def test_the_stored_count_of_stopped_states_found_another_way():
    # Five groups lie in components 0 to 28, and all of them hold 4 to 24. The sixth stands apart.
    spans = [(0, 25), (1, 26), (2, 28), (3, 27), (4, 29)]
    states = (ends[:4] + (1,) * 21 + ends[4:] for ends in itertools.product((0, 1), repeat=8))
    stopped = sum(any(all(state[a:b]) for a, b in spans) for state in states)
    size = 2**60 - (2**29 - stopped) * 2**6 * (2**25 - 1)
    notebook = Path(__file__).parents[2] / "notebooks" / "08_importance_sampling.ipynb"
    assert f"{size:,} states" in notebook.read_text(encoding="utf-8")


def readout(explorer, preset, **settings):
    return getattr(vr.explorers, explorer)(preset=preset, **settings).readout


@pytest.mark.parametrize(
    ("explorer", "preset", "text", "warning"),
    [
        ("proposal", "On the edge", "57,800 in theory", None),
        ("proposal", "Too timid", "crude 0", "[handful]"),
        ("proposal", "Too far", "146 in theory", "[heavy tail]"),
        ("proposal", "Wide", "17,200 in theory", None),
        ("proposal", "Too narrow", "(infinite variance)", "[heavy tail]"),
        ("singularity", "Mild", "1.98 in theory", None),
        ("singularity", "Steep", "13.0 in theory", None),
        ("singularity", "On the brink", "115 in theory", "(crude) [skewed]"),
        ("singularity", "Infinite variance", "infinite in theory", "(crude) [heavy tail]"),
        ("union", "Small universe", "0.8 at the very most", None),
        ("union", "Huge universe", "crude 0 (no spread seen)", "(crude) [no spread]"),
        ("union", "Disjoint", "every term is the exact answer", None),
        ("union", "Nested", "Exact: 1024", None),
    ],
)
def test_what_the_text_says_of_each_preset(explorer, preset, text, warning):
    shown = readout(explorer, preset)
    assert text in shown
    assert warning in by_kind(shown) if warning else "Warning" not in shown


@pytest.mark.parametrize(
    ("explorer", "preset", "pattern", "exact"),
    [
        ("proposal", "Wide", r"importance \((\S+) ± (\S+)\)e-06", 3.397673),
        ("singularity", "Steep", r"importance (\S+) ± (\S+)\. ", 1.0830892),
        ("union", "Nested", r"importance (\S+) ± (\S+)\. ", 32**2),
    ],
)
def test_each_explorer_finds_its_answer(explorer, preset, pattern, exact):
    found = re.search(pattern, readout(explorer, preset, n=100_000)).groups()
    value, error = (float(text.replace(",", "")) for text in found)
    assert abs(value - exact) < 4 * error < exact / 10


def test_the_wide_proposal_keeps_an_honest_error_bar():
    seeds, covered = 100, 0
    for seed in range(1, seeds + 1):
        shown = readout("proposal", "Wide", seed=seed)
        value, error = map(float, re.search(r"\((\S+) ± (\S+)\)e-06", shown).groups())
        covered += abs(value - 3.397673) < 1.96 * error
    assert covered > 0.95 * seeds - 4 * math.sqrt(0.95 * 0.05 * seeds)


def test_a_width_of_a_half_measures_better_than_its_infinite_variance():
    shown = readout("proposal", None, width=0.5, n=100_000)
    measured = float(re.search(r"(\S+) measured", shown)[1].replace(",", ""))
    assert measured > 57_820 and "(infinite variance)" in shown


def test_the_universe_does_not_touch_the_scores():
    small, huge = (readout("union", name) for name in ["Small universe", "Huge universe"])
    assert small.splitlines()[2] == huge.splitlines()[2]


def log_of_ratio(x, centre, width):
    return np.log(stats.norm.pdf(x) / stats.norm.pdf(x, centre, width))


@pytest.mark.parametrize(
    ("name", "answer", "hint"),
    [
        ("importance.log_weight", log_of_ratio, "underflows"),
        ("importance.log_weight", lambda *a: -log_of_ratio(*a), "upside down"),
        ("importance.log_weight", lambda *a: np.exp(log_of_ratio(*a)), "its logarithm"),
        ("importance.log_weight", lambda x, m, s: (((x - m) / s) ** 2 - x**2) / 2, "1/width"),
        ("importance.rates", (1, 2), "crude"),
        ("importance.rates", (2, 2), "give its rate"),
        ("importance.rates", (0.5, 1), "unbounded"),
        ("importance.design", stats.norm(4.5), "only 1 times"),
        ("importance.design", stats.norm(4.7, 0.2), "too light"),
        ("importance.design", stats.norm(4.5, 0.7), "too light"),
        ("importance.design", stats.truncnorm(3.2, np.inf, 2.25, 0.7), "too light"),
        ("importance.design", stats.gamma(2, 4.5, 0.12), "falls to 0 at 4.5"),
        ("importance.design", stats.uniform(4.5, 0.5), "biased"),
        ("importance.design", stats.expon(4.6, 0.2), "biased"),
        ("importance.design", stats.expon(4.5, 4.5), "valid"),
        ("importance.far_tail", (3.9e-199, 0.0), "underflowed"),
        ("importance.far_tail", (0.0, 0.0), "hit the event"),
        ("importance.far_tail", (3e-199, 1e-199), "at most 10%"),
        ("importance.far_tail", (4e-216, 2e-217), "all ten"),
        ("importance.streak", (81 / 2**20, 1e-7), "divide by the count"),
        ("importance.streak", (4.96e25, 5e23), "probability"),
        ("importance.streak", (5e-5, 4e-7), "too far off"),
    ],
)
def test_a_typical_mistake_gets_its_own_hint(name, answer, hint):
    line = verdict(name, answer)
    assert line.startswith("✗") and hint in line


@pytest.mark.parametrize(
    "answer", [stats.lomax(8, 4.5, 1.6), stats.truncnorm(4.5, np.inf), stats.gamma(1.2, 4.5, 0.2)]
)
def test_other_good_proposals_are_accepted(answer):
    assert verdict("importance.design", answer).startswith("✓")


def test_the_checks_agree_with_exact_answers_found_another_way():
    tail = stats.poisson(500).cdf(9)  # fewer than ten tasks are finished by time 500
    assert f"{tail:.3e}" in verdict("importance.far_tail", (1.01 * tail, 0.02 * tail))
    # A chain whose state is the length of the current run of heads.
    chain = np.eye(21, k=1) / 2
    chain[:20, 0], chain[20, 20] = 0.5, 1
    streak = np.linalg.matrix_power(chain, 100)[0, 20]
    assert f"{streak:.4g}" in verdict("importance.streak", (1.01 * streak, 0.01 * streak))
