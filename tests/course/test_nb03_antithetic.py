"""Antithetic variates: the values that the text states, its explorer, and wrong answers."""

import math

import numpy as np
import pytest
from scipy import integrate, stats

import varred_helpers as vr
from tests.kinds import by_kind, warns
from varred_helpers.exercises import verdict
from varred_helpers.problems.antithetic import pair_correlation, valley


def test_exact_values():
    assert vr.problems.normal_area.exact == pytest.approx(0.02140023, abs=5e-9)
    assert vr.problems.running_example.exact == pytest.approx((math.e**2 - 1) / 2)
    assert vr.problems.running_example.variance == pytest.approx(3.194528, abs=5e-7)
    assert pair_correlation(0) == pytest.approx(-0.881493, abs=5e-7)
    assert pair_correlation(1) == pytest.approx(1)


@pytest.mark.parametrize(
    ("h", "dist", "ratio", "rounding"),
    [
        (stats.norm.pdf, stats.uniform(2, 1), 8.2189, 5e-5),
        (np.exp, stats.uniform(0, 2), 8.4383, 5e-5),
        (np.exp, stats.uniform(0, 1), 1 / (1 - 0.967670), 5e-4),
        (np.exp, stats.norm(1, 0.5), 4.52, 5e-3),
        (lambda x: x, stats.expon(scale=2), 2.8164, 5e-5),
    ],
)
def test_the_stated_ratios_by_quadrature(h, dist, ratio, rounding):
    def mean(function):
        return integrate.quad(lambda u: function(h(dist.ppf(u)), h(dist.isf(u))), 0, 1)[0]

    centre = mean(lambda y, _: y)
    single = mean(lambda y, _: (y - centre) ** 2)
    paired = mean(lambda y, partner: ((y + partner) / 2 - centre) ** 2)
    assert single / (2 * paired) == pytest.approx(ratio, abs=rounding)


def test_a_product_of_normals_is_not_covered_by_the_guarantee():
    with warns("antithetic worse"):
        vr.antithetic(lambda z: z[:, 0] * z[:, 1], [stats.norm()] * 2, 10_000, rng=1)


@pytest.mark.parametrize("bottom", [0, 0.1, 0.35, 1])
def test_folding_keeps_the_distribution_of_the_values(bottom):
    x = (np.arange(10_000) + 0.5) / 5000
    # On a grid, each of the two slopes can be off by one point.
    assert stats.kstest(np.log(valley(x, bottom)), stats.uniform(0, 2).cdf).statistic <= 2 / len(x)


def test_the_job_of_three_tasks_takes_nine_quarters():
    estimate = vr.antithetic(
        lambda x: np.maximum(x[:, 0] + x[:, 1], x[:, 2]), [stats.expon()] * 3, 10**6, rng=1
    )
    assert abs(estimate.value - 9 / 4) < 4 * estimate.std_error


def test_the_explorer_gains_when_monotone_and_warns_when_symmetric():
    monotone = vr.explorers.antithetic(preset="Monotone").readout
    assert "8.44 in theory" in monotone and "Warning" not in monotone
    symmetric = vr.explorers.antithetic(preset="Symmetric").readout
    assert "0.500 in theory" in symmetric and "[antithetic worse]" in by_kind(symmetric)


def integrator(value_by_width=True, error_by_width=True, pairs=0.5):
    def integrate(h, a, b, n, rng):
        x = rng.uniform(a, b, int(pairs * n))
        means = (h(x) + h(a + b - x)) / 2
        return means.mean() * (b - a) ** value_by_width, stats.sem(means) * (
            b - a
        ) ** error_by_width

    return integrate


def running(u, step):
    x, spent = -2 * np.log(1 - u), np.arange(1, len(u) + 1)
    return (np.cumsum(x) / spent)[step], (np.cumsum(x - 2 * np.log(u)) / spent / 2)[step]


@pytest.mark.parametrize(
    ("name", "answer", "hint"),
    [
        ("antithetic.pair_error", lambda a, b: stats.sem(np.r_[a, b]), "as independent"),
        ("antithetic.pair_error", lambda a, b: stats.sem((a + b) / 2) / 2**0.5, "half as many"),
        ("antithetic.pair_error", lambda a, b: stats.sem((a + b) / 2, ddof=0), "ddof=1"),
        ("antithetic.ratio", 2000, "number of pairs"),
        ("antithetic.ratio", 6400, "1 + ρ"),
        ("antithetic.exponential", (2.01, 0.02), "crude"),
        ("antithetic.exponential", (2.0, 0.0), "symmetric"),
        ("antithetic.exponential", (0.5, 0.003), "divide"),
        ("antithetic.exponential", (2.0, 0.0084), "half as many"),
        ("antithetic.running", lambda u: running(u, slice(20)), "twice as many"),
        ("antithetic.running", lambda u: running(u, slice(1, None, 2)), "first k/2"),
        ("antithetic.integrator", integrator(False, False), "Multiply by the width"),
        ("antithetic.integrator", integrator(True, False), "its error must be too"),
        ("antithetic.integrator", integrator(pairs=1), "n pairs"),
        ("antithetic.repair", lambda x: 2 - x, "only 0.50"),
        ("antithetic.repair", lambda x: np.abs(1 - x), "not uniform"),
    ],
)
def test_a_typical_mistake_gets_its_own_hint(name, answer, hint):
    line = verdict(name, answer)
    assert line.startswith("✗") and hint in line


def test_another_valid_partner_is_accepted():
    assert verdict("antithetic.repair", lambda x: (x + 1) % 2).startswith("✓")


def test_the_error_from_the_correlation_is_accepted():
    def error(a, b):
        return stats.sem(np.r_[a, b]) * np.sqrt(1 + np.corrcoef(a, b)[0, 1])

    assert verdict("antithetic.pair_error", error).startswith("✓")
