"""Latin hypercubes and Sobol points: the text's values, its explorer, and wrong answers."""

import math
import re

import numpy as np
import pytest
from scipy import stats
from scipy.stats import qmc

import varred_helpers as vr
from varred_helpers.exercises import verdict
from varred_helpers.explorers.nb12_quasi import _estimate
from varred_helpers.problems.smoothness import SHAPES, moments, of_total, shortfall

U = stats.uniform()


def slopes(preset):
    """How steeply the crude, hypercube and Sobol errors fall."""
    line = vr.explorers.quasi_monte_carlo(preset=preset).readout.splitlines()[2]
    return [float(figure) for figure in re.findall(r"−([\d.]+\d)", line)]


def empty_boxes(**settings):
    explorer = vr.explorers.quasi_monte_carlo(**settings)
    text = explorer._scene(**explorer.settings).panels[0].marks[-1].options["text"]
    return int(re.search(r"(\d+) of", text)[1])


@pytest.mark.parametrize("d", [2, 5, 16])
@pytest.mark.parametrize("shape", SHAPES)
def test_exact_moments_against_scipys_distribution_of_the_total(shape, d):
    total = (np.arange(2000 * d) + 0.5) / 2000
    weights = stats.irwinhall(d).pdf(total) / 2000
    values = of_total(shape, total, d)
    mean = weights @ values
    # The midpoint rule is off by at most half a step's probability at the jump.
    assert moments(shape, d)[:2] == pytest.approx((mean, weights @ (values - mean) ** 2), abs=3e-4)


@pytest.mark.parametrize("shape", ["smooth", "kink", "jump", "wave"])
def test_the_additive_share_predicts_the_hypercubes_variance(shape):
    exact = moments(shape, 3)
    estimate = vr.latin_hypercube(
        lambda u: of_total(shape, u.sum(axis=1), 3), [U] * 3, 512_000, replicates=1000, rng=1
    )
    left = estimate.std_error**2 * estimate.n / exact.variance
    assert left == pytest.approx(1 - exact.additive, rel=4 * math.sqrt(2 / 999))


def test_the_explorers_errors_match_the_variance_of_an_additive_function():
    # Each set of 4 has variance 1/4³, and 100 seeds give 1,500 degrees of freedom.
    for name in ("hypercube", "Sobol"):
        squares = [_estimate(name, 5, "additive", seed, 64).std_error ** 2 for seed in range(100)]
        assert np.mean(squares) == pytest.approx(1 / 4**3 / 16, rel=4 * math.sqrt(2 / 1500))


def test_a_hypercube_gains_twelvefold_on_the_savings():
    years = [stats.uniform(0.8, 0.5)] * 10
    estimate = vr.latin_hypercube(lambda x: x.prod(axis=1), years, 256_000, replicates=1000, rng=2)
    variance = years[0].moment(2) ** 10 - 1.05**20
    assert abs(estimate.value - 1.05**10) < 4 * estimate.std_error
    ratio = variance / estimate.n / estimate.std_error**2
    assert ratio == pytest.approx(12.2, rel=4 * math.sqrt(2 / 999))


@pytest.mark.parametrize(
    ("method", "years", "slope"),
    [
        (vr.latin_hypercube, 1, -1.5),
        (vr.latin_hypercube, 10, -0.5),
        (vr.sobol, 2, -1.5),
        (vr.sobol, 10, -1.1),
    ],
)
def test_the_library_has_the_slopes_that_the_text_measures(method, years, slope):
    sizes, rng = 2 ** np.arange(4, 12), np.random.default_rng(3)
    factors = [stats.uniform(0.8, 0.5)] * years
    errors = [
        method(lambda x: x.prod(axis=1), factors, 24 * m, replicates=24, rng=rng).std_error
        for m in sizes
    ]
    # Eight errors of 23 degrees of freedom each leave the slope a standard error of 0.033.
    assert np.polyfit(np.log(sizes), np.log(errors), 1)[0] == pytest.approx(slope, abs=4 * 0.033)


def test_thirty_bits_bias_the_running_example():
    sets = [qmc.Sobol(1, rng=seed).random(2**15) for seed in range(9)]
    misses = [np.exp(2 * u).mean() - vr.problems.running_example.exact for u in sets]
    assert np.median(misses) == pytest.approx(-3e-9, abs=5e-11)


def test_the_chance_of_a_late_job():
    assert shortfall(2, 5, 0) == pytest.approx(stats.irwinhall(5).sf(3))


@pytest.mark.parametrize(
    ("preset", "hypercube", "sobol"),
    [
        ("Smooth", 0.5, 1.5),
        ("Additive", 1.5, 1.5),
        ("Many inputs", 0.5, 0.8),
        ("Jump", 0.5, 0.75),
        ("No gain", 0.5, 0.5),
    ],
)
def test_the_slopes_that_the_text_gives_for_each_preset(preset, hypercube, sobol):
    # Seven errors of 15 degrees of freedom each leave the slope a standard error of 0.05.
    assert slopes(preset) == pytest.approx([0.5, hypercube, sobol], abs=4 * 0.05)


def test_only_sobol_points_fill_every_box_and_only_in_their_early_inputs():
    assert empty_boxes(n=4096) == 0
    assert empty_boxes(preset="Many inputs") > 128
    assert empty_boxes(preset="Many inputs", n=16_384) == 512
    for points in ("crude", "hypercube"):  # the count of empty boxes has a spread of 5
        assert abs(empty_boxes(n=4096, points=points) - 256 / math.e) < 4 * 5


@pytest.mark.parametrize(
    ("name", "answer", "hint"),
    [
        ("quasi.replicate_error", lambda v: stats.sem(v.ravel()), "every point as independent"),
        ("quasi.replicate_error", lambda v: stats.sem(v.mean(axis=0)), "axis=1"),
        ("quasi.replicate_error", lambda v: v.mean(axis=1).std(ddof=1), "one set"),
        ("quasi.replicate_error", lambda v: stats.sem(v.mean(axis=1), ddof=0), "ddof=1"),
        ("quasi.replicate_error", lambda v: v.mean(1).std(ddof=1) / v.size**0.5, "only R means"),
        ("quasi.ratio", 7 / 4, "There are two"),
        ("quasi.ratio", 1 / 7, "inverse"),
        ("quasi.ratio", 6 / 7, "fraction removed"),
        ("quasi.three_tasks", (2.2503, 0.0109), "crude"),
        ("quasi.three_tasks", (2.2503, 0.0), "own scramble"),
        ("quasi.three_tasks", (2.2503, 0.000016), "not by √n"),
        ("quasi.three_tasks", (2.2503, 0.0025), "too large"),
        ("quasi.three_tasks", (1.04, 0.0001), "Invert"),
        ("quasi.smoothing", lambda u: u.sum(axis=1) > 3, "still jump"),
        ("quasi.smoothing", lambda u: u[:, :4].sum(axis=1) - 2, "outside 0 to 1"),
        ("quasi.smoothing", lambda u: np.clip(3 - u[:, :4].sum(axis=1), 0, 1), "on time"),
        ("quasi.smoothing", lambda u: np.full(len(u), 0.225), "knowing the answer"),
    ],
)
def test_a_typical_mistake_gets_its_own_hint(name, answer, hint):
    line = verdict(name, answer)
    assert line.startswith("✗") and hint in line


def test_other_valid_answers_are_accepted():
    def given_three(u):
        return stats.triang(0.5, scale=2).sf(3 - u[:, 2:].sum(axis=1))

    assert verdict("quasi.smoothing", given_three).startswith("✓")
    job = vr.sobol(
        lambda x: np.maximum(x[:, 0] + x[:, 1], x[:, 2]), [stats.expon()] * 3, 2**14, rng=1
    )
    assert verdict("quasi.three_tasks", job).startswith("✓")
