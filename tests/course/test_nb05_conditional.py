"""Conditional Monte Carlo: the values that the text states, its explorers, and wrong answers."""

import math
import re

import numpy as np
import pytest
from scipy import integrate, stats

import varred_helpers as vr
from tests.kinds import by_kind
from varred_helpers.exercises import verdict
from varred_helpers.problems import late_project, pareto_sum

CLAIM, SPREAD = stats.lomax(1.5), stats.expon(scale=4)


def falls(crude, conditional):
    """The percentage falls in variance and in standard error."""
    share = conditional / crude
    return round(100 * (1 - share), 1), round(100 * (1 - math.sqrt(share)), 1)


def assert_estimates(values, mean, variance):
    estimate, squares = vr.estimators.mean(values), (values - mean) ** 2
    assert abs(estimate.value - mean) < 4 * estimate.std_error
    assert abs(len(values) * estimate.std_error**2 - variance) < 4 * stats.sem(squares)


def test_the_coin():
    crude, conditional = stats.betabinom(20, 2, 5).var(), 400 * stats.beta(2, 5).var()
    assert (crude, conditional) == pytest.approx((13.77551, 10.20408), abs=5e-6)
    assert falls(crude, conditional) == (25.9, 13.9)
    rng = np.random.default_rng(1)
    theta = rng.beta(2, 5, 100_000)
    assert_estimates(rng.binomial(20, theta), 40 / 7, crude)
    assert_estimates(20 * theta, 40 / 7, conditional)


def test_the_beta_with_a_poisson_parameter():
    w = np.arange(1, 100)  # W = 0 adds nothing to any moment
    chances, given = stats.poisson.pmf(w, 10), stats.beta(w, w**2 + 1)
    mean = chances @ given.mean()
    conditional = chances @ given.mean() ** 2 - mean**2
    crude = conditional + chances @ given.var()
    expected = (0.09823833, 0.00238637, 0.00104933)
    assert (mean, crude, conditional) == pytest.approx(expected, abs=5e-9)
    assert falls(crude, conditional) == (56.0, 33.7)
    estimate = vr.crude(lambda w: w / (w**2 + w + 1), stats.poisson(10), 100_000, rng=2)
    assert abs(estimate.value - mean) < 4 * estimate.std_error
    with pytest.raises(ValueError):
        np.random.default_rng(1).beta(0, 1)


def test_the_late_projects_exact_values():
    mean, crude, conditional = late_project.exact(20)
    assert mean == pytest.approx(295.8392, abs=5e-5)
    assert (crude, conditional) == pytest.approx((3_830_511, 664_263), abs=0.5)
    assert falls(crude, conditional) == (82.7, 58.4)
    squares = SPREAD.expect(lambda tau: late_project.expected_given_spread(tau, 20) ** 2)
    assert squares - mean**2 == pytest.approx(501_181, abs=0.5)


@pytest.mark.parametrize(("mean", "spread", "deadline"), [(15, 8, 20), (25, 1, 20), (10, 20, 60)])
def test_the_formula_for_one_scenario(mean, spread, deadline):
    integral = stats.norm(mean, spread).expect(lambda x: 1000 * (x - deadline), lb=deadline)
    assert late_project.expected_penalty(mean, spread, deadline) == pytest.approx(integral)


def test_crude_intervals_fall_short_at_1000_draws():
    rng, count, covered = np.random.default_rng(6), 8000, 0
    for _ in range(count):
        durations = rng.normal(rng.normal(10, 4, 1000), rng.exponential(4, 1000))
        with vr.diagnostics.quiet():
            run = vr.estimators.mean(late_project.penalty(durations, 20))
        covered += abs(run.value - 295.8392) < run.half_width()
    assert abs(covered / count - 0.925) < 4 * math.sqrt(0.925 * 0.075 / count)


def test_a_far_deadline_rests_on_large_spreads():
    def from_spreads(low):
        return SPREAD.expect(lambda tau: late_project.expected_given_spread(tau, 60), lb=low)

    assert late_project.exact(60).mean == pytest.approx(1.905506, abs=5e-7)
    assert from_spreads(0) == pytest.approx(1.905506, abs=5e-7)
    assert from_spreads(15) > 0.9 * from_spreads(0)


@pytest.mark.parametrize("deadline", [0, 10, 30])
def test_the_exact_variances_at_other_deadlines(deadline):
    rng, exact = np.random.default_rng(3), late_project.exact(deadline)
    means, spreads = rng.normal(10, 4, 500_000), rng.exponential(4, 500_000)
    drawn = late_project.penalty(rng.normal(means, spreads), deadline)
    assert_estimates(drawn, exact.mean, exact.crude_variance)
    averaged = late_project.expected_penalty(means, spreads, deadline)
    assert_estimates(averaged, exact.mean, exact.conditional_variance)


def test_the_density_of_four_claims():
    grid = pareto_sum.grid(15)
    exact = pareto_sum.add_terms(pareto_sum.density(grid, 1.5), 3, 1.5)
    others = pareto_sum.invert(np.random.default_rng(4).random((100_000, 3)), 1.5).sum(axis=1)
    for x, value in {1: 0.10172, 2: 0.16284, 5: 0.09058, 10: 0.02537}.items():
        assert np.interp(x, grid, exact) == pytest.approx(value, rel=2e-4)
        shifted = pareto_sum.density(x - others, 1.5)
        estimate = vr.estimators.mean(shifted)
        assert abs(estimate.value - value) < 4 * estimate.std_error
        assert shifted.min() >= 0 and shifted.max() <= 1.5


@pytest.mark.parametrize("alpha", [1, 1.5, 3])
def test_convolution_against_quadrature(alpha):
    term = stats.lomax(alpha)
    density = integrate.quad(lambda s: term.pdf(s) * term.pdf(5 - s), 0, 5)[0]
    tail = term.sf(5) + integrate.quad(lambda s: term.pdf(s) * term.sf(5 - s), 0, 5)[0]
    on_grid = pareto_sum.add_terms(pareto_sum.density(pareto_sum.grid(5), alpha), 1, alpha)
    assert on_grid[-1] == pytest.approx(density, rel=1e-4)
    assert pareto_sum.tail_probability(5, 2, alpha) == pytest.approx(tail, rel=1e-4)


@pytest.mark.parametrize(
    ("explorer", "preset", "ratio", "warning"),
    [
        ("late_project", "Day 20", "5.77", "(crude) [skewed]"),
        ("late_project", "Tight", "2.78", None),
        ("late_project", "Few draws", "5.77", "(crude) [handful]"),
        ("late_project", "Far off", "28.9", "(crude) [no spread]"),
        ("sum_density", "Four terms", "6.18", None),
        ("sum_density", "Two terms", "10.2", "(conditional) [skewed]"),
        ("sum_density", "No mean", "8.32", None),
        ("sum_density", "Too many", "4.52", "(conditional) [skewed]"),
    ],
)
def test_each_preset_has_its_ratio_and_its_warning(explorer, preset, ratio, warning):
    readout = getattr(vr.explorers, explorer)(preset=preset).readout
    assert f"{ratio} in theory" in readout
    assert warning in by_kind(readout) if warning else "Warning" not in readout


def test_the_density_ratio_against_simulation():
    claims = CLAIM.rvs((500_000, 4), random_state=np.random.default_rng(5))
    in_bin = (np.abs(claims.sum(axis=1) - 5) < 0.2) / 0.4
    shifted = CLAIM.pdf(5 - claims[:, :3].sum(axis=1))
    gaps = (in_bin - in_bin.mean()) ** 2 - 6.18 * (shifted - shifted.mean()) ** 2
    assert abs(gaps.mean()) < 4 * stats.sem(gaps)


@pytest.mark.parametrize("preset", ["Four terms", "Two terms", "No mean"])
def test_the_density_estimate_settles(preset):
    readout = vr.explorers.sum_density(preset=preset, n=10_000).readout
    found = re.search(r"(?s)conditional (\S+) ± (\S+),.* ± (\S+)\.\n.*x = 5: (\S+)\. ", readout)
    value, error, histogram_error, exact = map(float, found.groups())
    assert abs(value - exact) < 4 * error and error < histogram_error


def test_light_tails_leave_few_draws_near_the_probe():
    assert "(conditional) [heavy tail]" in by_kind(vr.explorers.sum_density(alpha=3).readout)


def last_is_largest(claims):
    return CLAIM.sf(np.maximum(100 - claims[:, :3].sum(axis=1), claims[:, :3].max(axis=1)))


@pytest.mark.parametrize(
    ("name", "answer", "hint"),
    [
        ("conditional.two_tasks", lambda x: np.exp(x - 3), "exactly 1"),
        ("conditional.two_tasks", lambda x: stats.expon.cdf(3 - x), "in time"),
        ("conditional.two_tasks", lambda x: x + 1 > 3, "indicator"),
        ("conditional.claims", (180, 144), "removes"),
        ("conditional.claims", (156, 12), "3²"),
        ("conditional.claims", (144, 36), "between"),
        ("conditional.claims", (60, 36), "standard deviation"),
        ("conditional.storms", (0.095, 0.0029), "crude"),
        ("conditional.storms", (0.906, 0.0014), "upper tail"),
        ("conditional.storms", (0.0424, 0.0014), "fixes N"),
        ("conditional.darts", (3.15, 0.0164), "crude"),
        ("conditional.darts", (0.785, 0.0022), "Multiply"),
        ("conditional.darts", (2.67, 0.012), "square root"),
        ("conditional.spread_alone", lambda t: late_project.expected_penalty(10, t, 20), "fixes μ"),
        (
            "conditional.spread_alone",
            lambda t: late_project.expected_penalty(10, 4 + t, 20),
            "Variances add",
        ),
        ("conditional.big_jump", lambda x: CLAIM.sf(100 - x[:, :3].sum(axis=1)), "is only 1."),
        ("conditional.big_jump", last_is_largest, "Any of 4"),
        ("conditional.big_jump", lambda x: 4 * CLAIM.sf(100 - x[:, :3].sum(axis=1)), "biased"),
        ("conditional.big_jump", lambda x: np.full(len(x), 0.00429), "Every value"),
    ],
)
def test_a_typical_mistake_gets_its_own_hint(name, answer, hint):
    line = verdict(name, answer)
    assert line.startswith("✗") and hint in line


def test_conditioning_on_the_three_smallest_claims_is_accepted():
    def values(claims):
        smallest = np.sort(claims, axis=1)[:, :3]
        third = smallest[:, 2]
        return CLAIM.sf(np.maximum(100 - smallest.sum(axis=1), third)) / CLAIM.sf(third)

    assert verdict("conditional.big_jump", values).startswith("✓")


def lattice_sum_tail(x, first, a, b, step):
    """P(a compound sum of Pareto(1.5) terms > x), by Panjer's recursion on rounded terms."""
    size = round(x / step)
    f = np.diff(stats.lomax.cdf((np.arange(size + 1) + 0.5) * step, 1.5), prepend=0)
    g = np.r_[first(f[0]), np.zeros(size)]
    for k in range(1, size + 1):
        j = np.arange(1, k + 1)
        g[k] = ((a + b * j / k) * f[1 : k + 1]) @ g[k - 1 :: -1] / (1 - a * f[0])
    return 1 - g.sum() + g[-1] / 2


def test_the_tails_of_the_compound_sums():
    poisson = lattice_sum_tail(1000, lambda z: np.exp(10 * (z - 1)), 0, 10, 0.1)
    geometric = lattice_sum_tail(100, lambda z: 0.2 / (1 - 0.8 * z), 0.8, 0, 0.02)
    assert (poisson, geometric) == pytest.approx((3.2541e-4, 0.005154), rel=1e-4)
