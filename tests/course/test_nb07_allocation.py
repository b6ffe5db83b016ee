"""Allocation and post-stratification: the text's values and rules, its explorer, wrong answers."""

import math

import numpy as np
import pytest
from scipy import integrate, stats

import varred_helpers as vr
from varred_helpers.exercises import verdict
from varred_helpers.problems.strata import DROUGHT_CHANCE, flood, flood_and_drought, smooth

pytestmark = pytest.mark.filterwarnings("ignore::varred_helpers.ReliabilityWarning")

UNIFORM = stats.uniform()
TENTHS = np.linspace(0, 1, 11)


def variances(curve, edges):
    """Per draw: proportional, then Neyman."""
    weights, within = np.diff(edges), curve.moments(edges)[1]
    return np.array([weights @ within, (weights @ np.sqrt(within)) ** 2])


def repeat(method, curve, n, **design):
    rng = np.random.default_rng(1)
    runs = [method(curve.h, UNIFORM, n, rng=rng, **design) for _ in range(2000)]
    return runs, np.array([run.value for run in runs])


@pytest.mark.parametrize("curve", [flood, flood_and_drought])
def test_the_closed_forms_agree_with_quadrature(curve):
    edges = [0, 0.004, 0.1, 0.8, 1]
    for a, b, mean, variance in zip(edges, edges[1:], *curve.moments(edges), strict=False):
        kink = [DROUGHT_CHANCE] if a < DROUGHT_CHANCE < b else None
        first, second = (
            integrate.quad(lambda u, p=p: curve.h(u) ** p, a, b, points=kink)[0] / (b - a)
            for p in (1, 2)
        )
        assert (mean, variance) == pytest.approx((first, second - first**2), abs=1e-6)


def test_the_running_example():
    assert variances(smooth, TENTHS) == pytest.approx([0.0444872, 0.0339940], abs=5e-8)
    even_in_h = np.log(np.linspace(1, math.e**2, 11)) / 2
    assert variances(smooth, even_in_h)[0] == pytest.approx(0.0339627, abs=5e-8)


@pytest.mark.parametrize(
    ("edges", "ratios"),
    [
        (np.linspace(0, 1, 6), ["1.77", "7.39"]),
        (TENTHS, ["2.54", "18.7"]),
        (np.append(stats.expon.cdf(0.75 * np.arange(10)), 1), ["27.8", "94.9"]),
    ],
)
def test_the_ratios_for_the_flood(edges, ratios):
    assert (flood.exact, flood.variance) == pytest.approx((2, 20))
    assert [f"{ratio:.3g}" for ratio in 20 / variances(flood, edges)] == ratios


@pytest.mark.parametrize(
    ("n", "pilot", "spent"),
    [(1000, 105, 100), (1000, None, 100), (300, None, 50), (120, None, 30), (60, None, 20)],
)
def test_the_pilot_is_paid_for_out_of_n(n, pilot, spent):
    sizes = []

    def h(u):
        sizes.append(len(u))
        return u

    run = vr.stratified(h, UNIFORM, n, strata=10, allocation="neyman", pilot=pilot, rng=1)
    assert sizes[:2] == [spent, n - spent] and (run.n, sum(run.counts)) == (n, n - spent)


def test_a_pilot_of_less_than_two_draws_a_stratum_is_refused():
    with pytest.raises(ValueError, match="at least 20"):
        vr.stratified(smooth.h, UNIFORM, 1000, strata=10, allocation="neyman", pilot=19)


def test_a_tenth_stays_proportional_and_all_of_it_if_the_pilot_sees_no_spread():
    design = {"strata": 10, "allocation": "neyman", "pilot": 100, "rng": 1}
    last_only = vr.stratified(lambda u: np.maximum(u, 0.9), UNIFORM, 1100, **design)
    assert last_only.counts == (10,) * 9 + (910,)
    assert vr.stratified(lambda u: u > 0.5, UNIFORM, 1100, **design).counts == (100,) * 10


@pytest.mark.parametrize(
    ("counts", "groups"),
    [
        ([2, 2, 2, 2, 2, 2, 2, 2], (2,) * 8),
        ([1, 3, 2, 2, 2, 2, 2, 2], (4, 4, 4, 4)),  # all are regrouped, not just the sparse one
        ([0, 1, 5, 2, 2, 2, 2, 2], (8, 8)),
        ([1, 3, 2, 2, 2], (4, 6)),  # the one left over joins the last group
    ],
)
def test_the_rule_for_sparse_post_strata(counts, groups):
    k = len(counts)
    labels = np.repeat(np.arange(k), counts)
    run = vr.estimators.post_stratified(np.arange(len(labels)), labels, np.full(k, 1 / k))
    assert run.counts == groups


def test_a_blind_pilot_is_unbiased_but_loses_to_crude_and_undercovers_in_silence():
    curve = flood_and_drought
    assert (curve.exact, math.sqrt(curve.variance / 1000)) == pytest.approx((2.3, 0.166), abs=5e-4)
    runs, values = repeat(vr.stratified, curve, 1000, strata=10, allocation="neyman", pilot=100)
    # Each run's counts give its exact variance, which is far less noisy than its squared error.
    given_counts = [np.sum(curve.moments(TENTHS)[1] / 100 / run.counts) for run in runs]
    covered = np.array([abs(run.value - 2.3) < run.half_width() for run in runs], float)
    assert abs(values.mean() - 2.3) < 4 * stats.sem(values)
    assert np.mean(given_counts) - 3 * stats.sem(given_counts) > curve.variance / 1000
    assert covered.mean() + 4 * stats.sem(covered) < 0.9
    silent = (1 - covered) * [not run.warnings for run in runs]
    assert abs(silent.mean() - 1 / 7) < 4 * stats.sem(silent)


def test_a_rare_post_stratum_is_biased_until_it_expects_enough_draws():
    few, many = (repeat(vr.post_stratified, flood, n, strata=[0, 0.98, 1])[1] for n in (100, 1000))
    assert few.mean() < 2 - 4 * stats.sem(few)
    assert abs(many.mean() - 2) < 4 * stats.sem(many)


def test_post_stratifying_costs_one_plus_k_minus_one_over_n():
    squares = (repeat(vr.post_stratified, smooth, 200, strata=10)[1] - smooth.exact) ** 2
    assert abs(squares.mean() - 1.045 * 0.0444872 / 200) < 4 * stats.sem(squares)


def test_observed_shares_give_the_plain_mean():
    u = np.random.default_rng(1).random(200)
    labels = (10 * u).astype(int)
    run = vr.estimators.post_stratified(smooth.h(u), labels, np.bincount(labels) / 200)
    assert run.value == pytest.approx(smooth.h(u).mean())


@pytest.mark.parametrize(
    ("settings", "phrase"),
    [
        ({"preset": "Proportional"}, "these counts 2.54, proportional 2.54, ideal 18.7"),
        ({"preset": "Neyman"}, "these counts 18.6"),
        ({"preset": "Neyman", "strata": 20}, "proportional 3.80, ideal 49.2"),
        ({"preset": "Costly pilot"}, "these counts 56.0, proportional 71.8"),
        ({"preset": "Blind pilot"}, "these counts 0.337"),
    ],
)
def test_what_the_presets_show(settings, phrase):
    readout = vr.explorers.allocation(**settings).readout
    assert phrase in readout
    assert ("Warning" in readout) == (settings["preset"] == "Blind pilot")


def weighted(z, values, weights):
    labels = np.digitize(z, [-1, 0, 1])
    return weights @ (np.bincount(labels, values) / np.bincount(labels))


GOOD_EDGES = [0, 0.6, 0.82, 0.94, 0.987, 1]


@pytest.mark.parametrize(
    ("name", "answer", "hint"),
    [
        ("allocation.neyman", lambda n, w, s: n * w * s**2 / (w @ s**2), "not the variances"),
        ("allocation.neyman", lambda n, w, s: n * s / s.sum(), "multiply by the weights"),
        ("allocation.neyman", lambda n, w, s: n * w * s, "add up to n"),
        ("allocation.pilot", 764, "main run"),
        ("allocation.pilot", 309, "not on top"),
        ("allocation.costs", (120, 120), "equal costs"),
        ("allocation.costs", (600, 66.7), "root of the cost"),
        ("allocation.costs", (900, 300), "3,600 s"),
        ("allocation.afterwards", lambda z, v: v.mean(), "plain mean"),
        ("allocation.afterwards", lambda z, v: weighted(z, v, np.full(4, 0.25)), "not equally"),
        ("allocation.design", (np.linspace(0, 1, 6), [200] * 5), "beyond 7.4"),
        ("allocation.design", (GOOD_EDGES, [600, 220, 120, 47, 13]), "these edges allow"),
        ("allocation.design", ([0, 1, 2, 3, 4, 9], [200] * 5), "probabilities"),
        ("allocation.design", (GOOD_EDGES, [400] * 5), "at most 1000"),
    ],
)
def test_a_typical_mistake_gets_its_own_hint(name, answer, hint):
    line = verdict(name, answer)
    assert line.startswith("✗") and hint in line


@pytest.mark.parametrize(
    ("name", "answer"),
    [
        ("allocation.neyman", lambda n, w, s: vr.estimators.allocate(n, w * s)),
        ("allocation.pilot", 235),
        ("allocation.design", ([0, 0.6, 0.85, 0.95, 0.99, 1], [200] * 5)),
    ],
)
def test_other_valid_answers_are_accepted(name, answer):
    assert verdict(name, answer).startswith("✓")
