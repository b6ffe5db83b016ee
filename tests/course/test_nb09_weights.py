"""Self-normalised importance sampling: the text's values, its explorer, and wrong answers."""

import math
import re
from pathlib import Path

import numpy as np
import pytest
from scipy import integrate, special, stats

import varred_helpers as vr
from tests.kinds import by_kind
from varred_helpers import diagnostics
from varred_helpers.exercises import verdict
from varred_helpers.problems.weights import mean_square_weight, self_normalised_variance

pytestmark = pytest.mark.filterwarnings("ignore::varred_helpers.ReliabilityWarning")


def weighted_moment(function, width):
    """The mean of w²·function under the proposal N(0, width²), by quadrature."""
    return integrate.quad(
        lambda x: function(x) * np.exp(2 * stats.norm.logpdf(x) - stats.norm.logpdf(x, 0, width)),
        -30,
        30,
    )[0]


@pytest.mark.parametrize("width", [0.8, 1, 1.5, 4])
def test_the_long_run_formulas_against_quadrature(width):
    one = weighted_moment(lambda x: 1, width)
    spread = weighted_moment(lambda x: (x * x - 1) ** 2, width)
    assert mean_square_weight(width, 10) == pytest.approx(one**10)
    assert self_normalised_variance(width, 10) == pytest.approx(spread * one**9)


def test_the_weights_have_infinite_variance_below_a_width_of_root_half():
    assert mean_square_weight(0.7, 1) == self_normalised_variance(0.7, 1) == math.inf


def test_the_bias_is_of_order_one_over_n():
    assert -weighted_moment(lambda x: x * x - 1, 2) == pytest.approx(0.648, abs=5e-4)
    n, runs = 40, 10_000
    squares = np.random.default_rng(1).normal(0, 2, (runs, n)) ** 2
    values = [vr.estimators.importance(y, -3 * y / 8, self_normalize=True).value for y in squares]
    assert abs(np.mean(values) - 1 - 0.648 / n) < 4 * stats.sem(values) < 0.648 / n


@pytest.mark.parametrize("extra", [0, 1e6])
def test_the_posterior_mean_whatever_the_constant(extra):
    estimate = vr.importance(
        lambda t: t,
        lambda t: 1400 * np.log(t) + 600 * np.log1p(-t) + extra,
        10_000,
        proposal=stats.norm(0.7, 0.015),
        self_normalize=True,
        rng=1,
    )
    assert abs(estimate.value - 1401 / 2002) < 4 * estimate.std_error < 5e-4
    assert not estimate.warnings


def test_what_the_defensive_mixture_costs_a_good_guess():
    posterior, theta = stats.beta(1401, 601), np.linspace(0.6, 0.8, 2001)
    top = ((theta - posterior.mean()) * posterior.pdf(theta)) ** 2
    alone, mixed = (
        integrate.trapezoid(top / (safe + (1 - safe) * stats.norm.pdf(theta, 0.7, 0.015)), theta)
        for safe in [0, 0.2]
    )
    notebook = Path(__file__).parents[2] / "notebooks"
    text = (notebook / "09_self_normalised_importance_sampling.ipynb").read_text(encoding="utf-8")
    errors = f"from {math.sqrt(alone / 5000):.6f} to {math.sqrt(mixed / 5000):.6f}"
    assert f"{errors}, which is {mixed / alone - 1:.0%} more" in text


def test_missing_half_the_target_doubles_the_answer_with_a_healthy_ess():
    x = np.random.default_rng(1).exponential(1, 10_000)
    arrays = vr.estimators.importance(x > 1, x - x * x / 2, self_normalize=True)
    assert abs(arrays.value - 2 * stats.norm.sf(1)) < 4 * arrays.std_error
    assert arrays.ess > 9000 and not arrays.warnings
    whole = vr.importance(
        lambda x: x > 1,
        lambda x: -x * x / 2,
        10_000,
        proposal=stats.expon(),
        self_normalize=True,
        rng=1,
    )
    assert "support target" in [each.kind for each in whole.warnings]


@diagnostics.quiet()
def test_a_missed_peak_is_seldom_noticed_unless_the_target_is_a_distribution():
    peaks = stats.Mixture([stats.Normal(mu=-6), stats.Normal(mu=6)])
    options = {"proposal": stats.norm(6, 1.2), "self_normalize": True}
    known = vr.importance(lambda x: x, peaks, 10_000, rng=1, **options)
    runs = [vr.importance(lambda x: x, peaks.logpdf, 10_000, rng=s, **options) for s in range(100)]
    assert "weights low" in [each.kind for each in known.warnings]
    assert abs(runs[1].value - 6) < 4 * runs[1].std_error
    silent = np.mean([not run.warnings for run in runs])
    assert abs(silent - 2 / 3) < 4 * (2 / 9 / 100) ** 0.5


@pytest.mark.parametrize(
    ("preset", "texts", "warning"),
    [
        ("Good fit", ["1.74 in theory", "83.1% in the long run"], None),
        ("Too wide", ["34.8% in the long run"], None),
        ("Too narrow", [", 0% in the long run"], "[heavy tail]"),
        ("10 inputs", ["15.8% in the long run"], None),
        ("Collapse", ["e-07% in the long run"], "[handful]"),
    ],
)
def test_what_the_text_says_of_each_preset(preset, texts, warning):
    shown = vr.explorers.self_normalized(preset=preset).readout
    assert all(text in shown for text in texts)
    assert warning in by_kind(shown) if warning else "Warning" not in shown


@pytest.mark.parametrize("preset", ["Good fit", "Too wide", "10 inputs"])
def test_the_sound_presets_find_the_answer(preset):
    shown = vr.explorers.self_normalized(preset=preset, n=100_000).readout
    value, error = map(float, re.search(r"weighted (\S+) ± (\S+)\. ", shown).groups())
    assert abs(value - 1) < 4 * error < 0.05


def test_more_draws_do_not_mend_the_collapse():
    shown = vr.explorers.self_normalized(preset="Collapse", n=100_000).readout
    assert float(re.search(r"ESS (\S+):", shown)[1]) < 30 and "[heavy tail]" in by_kind(shown)


def normalised(weights):
    return weights / weights.sum()


@pytest.mark.parametrize(
    ("name", "answer", "hint"),
    [
        ("weights.shares", lambda v: normalised(np.exp(v)), "Subtract the largest"),
        ("weights.shares", lambda v: normalised(np.exp(v - v.mean())), "Subtract the largest"),
        ("weights.shares", normalised, "exponentials first"),
        ("weights.shares", lambda v: np.exp(v - v.max()), "add up to 1"),
        ("weights.draws", 1111, "one input"),
        ("weights.draws", 55_556, "multiply"),
        ("weights.draws", 5.154, "Divide"),
        ("weights.constant", (-0.2, 0.003), "add back"),
        ("weights.constant", (1009.8, 0.003), "not of the sum"),
        ("weights.constant", (1000.6, 0.3), "relative error"),
        ("weights.beacon", (0.0, 0.0), "every peak"),
        ("weights.beacon", (0.715, 0.005), "θ > 0"),
        ("weights.beacon", (0.5, 0.005), "too far off"),
        ("weights.beacon", (0.29, 0.03), "at most 0.01"),
    ],
)
def test_a_typical_mistake_gets_its_own_hint(name, answer, hint):
    line = verdict(name, answer)
    assert line.startswith("✗") and hint in line


def test_other_routes_to_the_answers_are_accepted():
    assert verdict("weights.shares", lambda v: np.exp(v - special.logsumexp(v))).startswith("✓")
    area = vr.crude(lambda x: 10 * np.exp(-(x**4)), stats.uniform(-5, 10), 100_000, rng=1)
    log_c = 1000 + math.log(area.value), area.std_error / area.value
    assert verdict("weights.constant", log_c).startswith("✓")


@pytest.mark.parametrize("n", [10, 12, 16])
def test_the_smallest_samples_warn_when_one_draw_has_the_weight(n):
    for seed in range(1, 11):
        readout = vr.explorers.self_normalized(n=n, width=4, dimension=50, seed=seed).readout
        assert "Warning" in readout or float(re.findall(r"ESS ([\d.]+)", readout)[0]) >= 1.5
