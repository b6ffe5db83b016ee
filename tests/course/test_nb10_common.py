"""Common random numbers: the values that the text states, its explorer, and wrong answers."""

import math
import re

import numpy as np
import pytest
from scipy import integrate, stats

import varred_helpers as vr
from tests.kinds import by_kind
from varred_helpers.exercises import verdict
from varred_helpers.problems import call, queue

GRID = stats.norm.ppf((np.arange(200_000) + 0.5) / 200_000)


@pytest.fixture(scope="module")
def days():
    return np.random.default_rng(1).exponential(size=(20_000, queue.INPUTS))


def readout(**settings):
    return vr.explorers.common_random_numbers(**settings).readout


def figure(pattern, text):
    return float(re.search(pattern, text)[1].replace(",", ""))


def ratio(**settings):
    return figure(r"([\d,.]+) by the formula", readout(**settings))


def test_exact_values():
    assert queue.mean_wait(1) == pytest.approx(3)
    assert queue.mean_wait(1) - queue.mean_wait(1.02) == pytest.approx(0.2767, abs=5e-5)
    assert call.delta() == pytest.approx(0.6368307, abs=5e-8)
    assert call.price() == pytest.approx(10.450584, abs=5e-7)


def test_lindleys_recursion_on_a_day_worked_by_hand():
    # No first wait; services of 3, 1 and 1 minutes; gaps of 1, 2 and 4.
    e = np.array([[0, 3, 0.75, 1, 1.5, 1, 3]])
    assert queue.waits(e, 1)[0] == pytest.approx([0, 2, 1, 0])


@pytest.mark.parametrize("rate", [1, 1.2])
@pytest.mark.parametrize("customer", [0, 1, -1])
def test_every_customer_has_the_stationary_mean_wait(days, rate, customer):
    wait = queue.waits(days, rate)[:, customer]
    assert abs(wait.mean() - 0.75 / (rate * (rate - 0.75))) < 4 * stats.sem(wait)


def test_the_faster_server_never_loses_on_shared_draws(days):
    assert (queue.waits(days, 1.02) <= queue.waits(days, 1)).all()


@pytest.mark.parametrize("bump", [0.1, 0.001])
def test_a_shared_finite_difference_finds_the_delta_whatever_the_bump(bump):
    estimate = vr.common_random_numbers(
        lambda z: call.payoff(z, 100 + bump) / (2 * bump),
        lambda z: call.payoff(z, 100 - bump) / (2 * bump),
        stats.norm(),
        200_000,
        rng=2,
    )
    assert abs(estimate.value - 0.6368307) < 4 * estimate.std_error
    # Each slope is at most the discounted growth of the share, whose mean square is e^(σ²T).
    assert estimate.std_error**2 * 100_000 < math.exp(0.04)


def test_the_call_and_the_put_are_opposed():
    first = call.payoff(GRID)
    second = call.DISCOUNT * np.maximum(100 - 100 * np.exp(0.03 + 0.2 * GRID), 0)
    assert first.var() == pytest.approx(217, abs=0.5)
    assert np.corrcoef(first, second)[0, 1] == pytest.approx(-0.457, abs=5e-4)
    assert (first.var() + second.var()) / (first - second).var() == pytest.approx(0.71, abs=5e-3)
    mirrored = first - second[::-1]
    assert (first.var() + second.var()) / mirrored.var() == pytest.approx(7.5, abs=0.05)


def test_inversion_ties_the_two_demands_closely():
    u = stats.norm.cdf(GRID[::5])
    assert 41 / np.var(stats.poisson.ppf(u, 21) - stats.poisson.ppf(u, 20)) == pytest.approx(
        460, abs=5
    )


def test_the_gamma_and_the_digital_delta():
    def digital(spot):
        return call.DISCOUNT * integrate.quad(stats.norm.pdf, 5 * math.log(100 / spot) - 0.15, 9)[0]

    assert (call.delta(100.01) - call.delta(99.99)) / 0.02 == pytest.approx(0.01876, abs=5e-6)
    assert (digital(100.01) - digital(99.99)) / 0.02 == pytest.approx(0.01876, abs=5e-6)


def test_the_gain_grows_as_the_gap_closes():
    assert ratio(preset="Tiny gap") > 10 * ratio(preset="Shared") > 1000
    assert round(ratio(preset="Wide gap")) == 3
    assert 1 < ratio(draws="arrivals only") < 2


def test_a_tiny_gap_narrows_the_shared_band_alone():
    wide, tiny = readout(preset="Shared"), readout(preset="Tiny gap")
    for name, shrinks_to in [("independent", 1), ("shared", 1 / 4)]:
        error = rf"{name} \S+ ± (\d+\.\d+)"
        assert figure(error, tiny) / figure(error, wide) == pytest.approx(shrinks_to, rel=0.15)


def test_only_unshared_days_make_the_slower_server_look_better():
    assert "shared 0%" in readout(preset="Shared") and "Warning" not in readout(preset="Shared")
    assert figure(r"independent (\d+)%", readout(preset="Independent")) > 30


def test_out_of_step_loses_and_warns():
    assert ratio(preset="Out of step") < 1
    assert "[common worse]" in by_kind(readout(preset="Out of step"))


def same_seed(rng, days):
    return [np.random.default_rng(1).poisson(mean, days) for mean in (20, 21)]


def shifted(rng, days):
    usual = rng.poisson(20, days)
    return usual, usual + 1


def scaled(rng, days):
    usual = rng.poisson(20, days)
    return usual, 1.05 * usual


def inverted(rng, days):
    u = rng.random(days)
    return stats.poisson.ppf(u, 20), stats.poisson.ppf(u, 21)


def thinned(rng, days):
    advertised = rng.poisson(21, days)
    return rng.binomial(advertised, 20 / 21), advertised


@pytest.mark.parametrize(
    ("name", "answer", "hint"),
    [
        ("common.paired_error", lambda a, b: math.hypot(stats.sem(a), stats.sem(b)), "covariance"),
        ("common.paired_error", lambda a, b: stats.sem(a - b) / 2**0.5, "number of pairs"),
        ("common.paired_error", lambda a, b: stats.sem(a - b, ddof=0), "ddof=1"),
        ("common.paired_error", lambda a, b: stats.sem(a) - stats.sem(b), "do not subtract"),
        ("common.budget", 846, "number of pairs"),
        ("common.budget", 1000, "equal variances"),
        ("common.budget", 440, "half-width"),
        ("common.budget", 9988, "independent draws"),
        ("common.gamma", (0.3, 0.36), "same draws"),
        ("common.gamma", (0.0047, 0.00027), "(2b)²"),
        ("common.gamma", (0.0187, 0.0006), "its error"),
        ("common.opposed", lambda z: z, "only 0.71"),
        ("common.opposed", lambda z: 1 - z, "not standard normal"),
        ("common.demand", same_seed, "in step"),
        ("common.demand", shifted, "fixed shift"),
        ("common.demand", scaled, "mean 21"),
    ],
)
def test_a_typical_mistake_gets_its_own_hint(name, answer, hint):
    line = verdict(name, answer)
    assert line.startswith("✗") and hint in line


@pytest.mark.parametrize(
    ("name", "answer"),
    [("common.budget", 1760), ("common.demand", inverted), ("common.demand", thinned)],
)
def test_another_valid_approach_is_accepted(name, answer):
    assert verdict(name, answer).startswith("✓")
