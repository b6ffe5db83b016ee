"""Monte Carlo error: the values that the text states, its two explorers, and wrong answers."""

import math
import re
from itertools import pairwise

import numpy as np
import pytest
from scipy import integrate, stats

import varred_helpers as vr
from tests.kinds import by_kind
from varred_helpers.exercises import verdict
from varred_helpers.explorers.common import SIZES, stream

SIGMA = math.sqrt(3.194528)
RUNS = 2000


def repeated(h, dist, n):
    rng = np.random.default_rng(1)
    with vr.diagnostics.quiet():
        return [vr.crude(h, dist, n, rng=rng) for _ in range(RUNS)]


def assert_share(flags, stated):
    """Four standard errors, and half a point for the rounding of the stated figure."""
    assert abs(np.mean(flags) - stated) < 4 * math.sqrt(stated * (1 - stated) / RUNS) + 0.005


def figure(pattern, explorer):
    return float(re.search(pattern.replace("#", r"(-?\d+(?:\.\d+)?)"), explorer.readout)[1])


def test_exact_values():
    example, skewed = vr.problems.running_example, vr.problems.sixth_power
    assert (example.exact, example.variance) == pytest.approx((3.194528, 3.194528), abs=5e-7)
    assert skewed.exact == pytest.approx(2.344320, abs=5e-7)
    assert skewed.variance == pytest.approx(76.0701, abs=5e-5)
    beyond_3 = integrate.quad(lambda z: (skewed.h(z) - 2.34432) ** 2 * stats.norm.pdf(z), 3, 30)[0]
    assert 2 * beyond_3 / skewed.variance == pytest.approx(0.5, abs=0.005)


def test_the_running_example_is_covered_as_promised():
    runs = repeated(np.exp, stats.uniform(0, 2), 1000)
    assert_share([abs(run.value - 3.194528) <= run.half_width() for run in runs], 0.95)


@pytest.mark.parametrize(("n", "coverage", "warning"), [(100, 0.85, 0.875), (1000, 0.93, 0.555)])
def test_skewed_values_miss_low_and_some_in_silence(n, coverage, warning):
    runs = repeated(vr.problems.sixth_power.h, stats.norm(), n)
    off_by = np.array([run.value - 2.344320 for run in runs])
    missed = np.abs(off_by) > [run.half_width() for run in runs]
    warned = np.array([bool(run.warnings) for run in runs])
    assert_share(~missed, coverage)
    assert_share(warned, warning)
    assert np.mean(off_by[missed] < 0) > 0.75
    assert warned[missed].mean() < warned[~missed].mean()
    assert n == 100 or warned[missed].mean() < 0.5


@pytest.mark.parametrize(("n", "warning"), [(100, 0.44), (1000, 0.94)])
def test_a_cauchy_mean_is_as_spread_as_one_draw(n, warning):
    runs = repeated(lambda x: x, stats.cauchy(), n)
    assert_share([abs(run.value) < 1 for run in runs], 0.5)
    assert_share([bool(run.warnings) for run in runs], warning)


@pytest.mark.parametrize(("preset", "n"), [("100 draws", 100), ("10,000 draws", 10_000)])
def test_the_three_errors_follow_the_root_law(preset, n):
    explorer, theory = vr.explorers.convergence(preset=preset), SIGMA / math.sqrt(n)
    assert figure("# in theory", explorer) == pytest.approx(theory, rel=0.005)
    # A standard deviation from m values has relative error √((kurtosis − 1)/4m); here 2.3 and 3.
    assert figure("# from this run", explorer) == pytest.approx(
        theory, rel=4 * (1.3 / 4 / n) ** 0.5
    )
    assert figure("other runs: #", explorer) == pytest.approx(theory, rel=4 * 0.1)
    assert "Warning" not in explorer.readout


@pytest.mark.parametrize("n", [10, 777, 100_000])
def test_every_run_in_the_picture_has_the_draws_that_the_slider_says(n):
    explorer = vr.explorers.convergence(n=n, seed=3)
    mean = np.exp(stream(3).uniform(0, 2, n)).mean()
    assert figure("error: # ±", explorer) == pytest.approx(mean, abs=0.05 * SIGMA / n**0.5)
    edges = [0, *(size for size in SIZES if size < n), n]
    others = np.vstack([stream(3, 1 + a).uniform(0, 2, (b - a, 50)) for a, b in pairwise(edges)])
    spread = np.exp(others, out=others).mean(axis=0).std(ddof=1)
    assert figure("other runs: #", explorer) == pytest.approx(spread, rel=0.005)


def test_the_level_narrows_the_band_and_leaves_the_estimate():
    narrow = vr.explorers.convergence(preset="50% level")
    wide = vr.explorers.convergence(preset="10,000 draws")
    assert "misses" in narrow.readout and "covers" in wide.readout
    assert narrow.readout.splitlines()[0] == wide.readout.splitlines()[0]
    for explorer, z in [(narrow, 0.6745), (wide, 1.96)]:
        expected = z * figure("# from this run", explorer)
        assert figure("half-width #", explorer) == pytest.approx(expected, abs=6e-4)  # 3 decimals


def test_the_skewed_error_bar_jumps_and_the_cauchy_one_never_settles():
    before, after = (vr.explorers.convergence(problem="skewed", n=n) for n in (24, 32))
    assert figure("# from this run", after) > 5 * figure("# from this run", before)
    assert "misses" in before.readout and "covers" in after.readout
    cauchy = vr.explorers.convergence(preset="Cauchy")
    assert "no mean" in cauchy.readout and "[heavy tail]" in by_kind(cauchy.readout)
    assert figure("other runs: #", cauchy) > 1


@pytest.mark.parametrize("preset", ["95% level", "More draws", "50% level", "Skewed, more draws"])
def test_a_hundred_intervals_keep_their_promise(preset):
    explorer = vr.explorers.intervals(preset=preset)
    level = explorer.settings["level"]
    assert abs(figure("# of 100", explorer) - 100 * level) < 40 * math.sqrt(level * (1 - level))
    assert "No run raised" in explorer.readout or figure("a warning: #", explorer) <= 6


def test_the_misses_are_those_of_scipys_t_test():
    runs = np.exp(stream(1).uniform(0, 2, (100, 100)))
    missed = np.sum(stats.ttest_1samp(runs, 3.194528).pvalue < 0.05)
    assert 100 - figure("# of 100", vr.explorers.intervals()) == missed == 8


def test_skewed_intervals_miss_low():
    explorer = vr.explorers.intervals(preset="Skewed")
    assert figure("# too low", explorer) > 10 and figure("# too high", explorer) == 0
    assert "Warning" in explorer.readout


def usual_interval(hits, n):
    half = 1.96 * math.sqrt(hits * (n - hits) / n**3)
    return hits / n - half, hits / n + half


@pytest.mark.parametrize(
    ("name", "answer", "hint"),
    [
        ("error.half_width", lambda y, level: 1.96 * stats.sem(y), "95% only"),
        ("error.half_width", lambda y, level: stats.norm.ppf(level) * stats.sem(y), "one tail"),
        ("error.half_width", lambda y, level: stats.sem(y), "by a quantile"),
        ("error.half_width", lambda y, level: 1.96 * y.std(), "single values"),
        ("error.half_width", lambda y, level: -1.96 * stats.sem(y), "negative"),
        ("error.planning", 9604, "for 95%"),
        ("error.planning", 2500, "standard error 0.1"),
        ("error.planning", 41.5, "not s itself"),
        ("error.planning", 2576, "squared"),
        ("error.integral", (0.763, 0.0023), "width"),
        ("error.integral", (2.396, 0.00234), "must be too"),
        ("error.integral", (2.396, 0.735), "single values"),
        ("error.coverage", 0.949, "promised"),
        ("error.coverage", 0.134, "that miss"),
        ("error.coverage", 86.6, "between 0 and 1"),
        ("error.repair", usual_interval, "only 63"),
        ("error.repair", lambda hits, n: (0, 1), "1.00 wide"),
    ],
)
def test_a_typical_mistake_gets_its_own_hint(name, answer, hint):
    line = verdict(name, answer)
    assert line.startswith("✗") and hint in line


@pytest.mark.parametrize(
    ("name", "answer", "remark"),
    [
        ("error.half_width", lambda y, p: stats.t.ppf(0.5 + p / 2, len(y) - 1) * stats.sem(y), ""),
        ("error.planning", (2.58 * 50) ** 2, "41 times"),
        ("error.planning", (stats.t.ppf(0.995, 399) * 50) ** 2, "41 times"),
        ("error.integral", (2.39, 0.0074), f"{math.gamma(0.75) ** 2 * (8 / math.pi) ** 0.5:.5f}"),
        ("error.coverage", 0.87, "86.6%"),
        ("error.repair", lambda k, n: stats.binomtest(k, n).proportion_ci(), ""),
        ("error.repair", lambda k, n: stats.binomtest(k, n).proportion_ci(method="wilson"), ""),
        ("error.repair", lambda k, n: stats.beta.interval(0.95, k + 1, n - k + 1), ""),
    ],
)
def test_another_valid_answer_is_accepted(name, answer, remark):
    line = verdict(name, answer)
    assert line.startswith("✓") and remark in line
