"""Resampling: the values that the text states, its explorer, and wrong answers."""

import itertools
import re

import numpy as np
import pytest
from scipy import stats

import varred_helpers as vr
from tests.kinds import by_kind
from varred_helpers.exercises import verdict
from varred_helpers.methods.resampling import choose
from varred_helpers.problems import aircraft
from varred_helpers.problems.aircraft import HOURS


def readout(**settings):
    return vr.explorers.resampling(**settings).readout


def measured_ratio(text):
    return float(re.search(r"([\d.]+) measured", text)[1])


def test_exact_values():
    assert HOURS.tolist() == [3, 5, 7, 18, 43, 85, 91, 98, 100, 130, 230, 487]
    assert aircraft.expectation(lambda mean: mean) == pytest.approx(HOURS.mean(), rel=1e-12)
    assert aircraft.variance(lambda mean: mean) ** 0.5 == pytest.approx(37.6526, abs=5e-5)
    assert aircraft.expectation(aircraft.log_error) == pytest.approx(-0.0632411, abs=5e-8)
    assert aircraft.variance(aircraft.log_error) ** 0.5 == pytest.approx(0.364502, abs=5e-7)
    assert aircraft.expectation(aircraft.low_mean) == pytest.approx(0.0360, abs=5e-5)


def test_the_convolution_agrees_with_a_list_of_every_total():
    totals = [sum(three) for three in itertools.product(HOURS, repeat=3)]
    assert aircraft.total_chances(3) == pytest.approx(np.bincount(totals) / 12**3)


@pytest.mark.parametrize("h", [aircraft.log_error, aircraft.squared_error, aircraft.low_mean])
def test_the_exact_balanced_variance_is_that_of_simulated_rounds(h):
    means = HOURS[choose("balanced", 12, 240_000, np.random.default_rng(1))].mean(axis=1)
    squares = 12 * (h(means).reshape(-1, 12).mean(axis=1) - aircraft.expectation(h)) ** 2
    assert abs(squares.mean() - aircraft.balanced_variance(h)) < 4 * stats.sem(squares)


def test_balancing_helps_the_bias_and_does_little_for_a_percentile():
    runs, rng = 400, np.random.default_rng(2)
    found = {}
    for scheme in ("ordinary", "balanced"):
        means = [HOURS[choose(scheme, 12, 1200, rng)].mean(axis=1) for _ in range(runs)]
        errors = aircraft.log_error(np.array(means))
        found[scheme] = np.var([errors.mean(axis=1), *np.quantile(errors, [0.025, 0.975], 1)], 1)
    bias, *ends = found["ordinary"] / found["balanced"]
    noise = 4 * 2 / np.sqrt(runs)  # four standard errors of the log of a ratio of variances
    assert abs(np.log(bias / 18)) < noise
    assert max(ends) < 1.2 * np.exp(noise)


def test_the_presets_that_gain():
    balanced, control = readout(preset="Balanced"), readout(preset="Control")
    assert "18.0 in theory" in balanced and "94.4%" in balanced and "17.9 in theory" in control
    antithetic = readout(preset="Antithetic")
    assert 1 < measured_ratio(antithetic) < measured_ratio(balanced) / 4
    assert "Warning" not in balanced + control + antithetic


def test_the_presets_that_fail():
    squared, tail = readout(preset="Squared error"), readout(preset="Tail")
    assert "6.6%" in squared and "[antithetic worse]" in by_kind(squared)
    assert measured_ratio(squared) < 1
    assert "11.3%" in tail and "1.16 in theory" in tail and "Warning" not in tail


def test_pairs_lose_for_the_squared_error_but_not_for_the_tail():
    means = HOURS[choose("antithetic", 12, 200_000, np.random.default_rng(6))].mean(axis=1)
    for h, sign in [(aircraft.squared_error, +1), (aircraft.low_mean, -1)]:
        centred = h(means) - aircraft.expectation(h)
        products = centred[0::2] * centred[1::2]
        assert sign * products.mean() > 4 * stats.sem(products)


def test_balanced_points_stand_in_one_column():
    explorer = vr.explorers.resampling(preset="Balanced")
    x = explorer._scene(**explorer.settings).panels[0].marks[-1].columns["x"]
    assert x == pytest.approx(np.full(100, 1297 / 12))


def test_a_size_between_the_stops_is_rounded_to_whole_rounds():
    assert readout(n=1000) == readout(n=996)


def tilted(theta):
    return np.exp(-theta * HOURS) / np.exp(-theta * HOURS).sum()


@pytest.mark.parametrize(
    ("name", "answer", "hint"),
    [
        ("resampling.round_error", lambda v, d: stats.sem(v), "as independent"),
        ("resampling.round_error", lambda v, d: stats.sem(v.reshape(d, -1).mean(0)), "in a row"),
        ("resampling.round_error", lambda v, d: stats.sem(v.reshape(-1, d).mean(0)), "d values"),
        ("resampling.two_errors", 0.207, "simulation error"),
        ("resampling.two_errors", 37.7, "ordinary mean"),
        ("resampling.two_errors", 6.5, "√12"),
        ("resampling.control", (4.9, 0.65), "Subtract a control"),
        ("resampling.control", (4.5, 0.41), "mean of the logs"),
        ("resampling.control", (50.6, 0.19), "own geometric mean"),
        ("resampling.control", (4.9, 0.04), "too small"),
        ("resampling.control", (4.6, 0.19 / 1200**0.5), "too small"),
        ("resampling.tail", tilted(0), "only 1.00"),
        ("resampling.tail", tilted(0.03), "Tilt less"),
        ("resampling.tail", np.exp(-0.008 * HOURS), "add up to 1"),
        ("resampling.tail", [1 / 11] * 11 + [0], "none may get 0"),
    ],
)
def test_a_typical_mistake_gets_its_own_hint(name, answer, hint):
    line = verdict(name, answer)
    assert line.startswith("✗") and hint in line


def test_the_figures_in_the_solutions():
    def geometric(x):
        return stats.gmean(x, axis=-1)

    bias = vr.bootstrap(
        lambda x: geometric(x) - geometric(HOURS), HOURS, 240_000, scheme="balanced", rng=3
    )
    assert abs(bias.value - 4.609) < 4 * bias.std_error

    def controlled_run(rng):
        shift = np.log(rng.choice(HOURS, (1200, 12))).mean(axis=1) - np.log(HOURS).mean()
        remainders = geometric(HOURS) * (np.expm1(shift) - shift)
        return remainders.mean(), stats.sem(remainders)

    assert "4.609" in verdict("resampling.control", controlled_run)
    assert "22.64" in verdict("resampling.two_errors", 22.5)
    assert "18.8" in verdict("resampling.tail", tilted(0.008))


def test_a_second_control_beats_the_line_and_is_accepted():
    logs = np.log(HOURS / stats.gmean(HOURS))

    def fitted(size):
        c = np.random.default_rng(5).choice(logs, (size, 12)).mean(axis=1)
        errors = stats.gmean(HOURS) * np.expm1(c)
        return vr.estimators.control_variates(errors, np.c_[c, c**2], [0, logs.var() / 12])

    assert verdict("resampling.control", fitted(1200)).startswith("✓")
    # The remainder has kurtosis 75, so this error is itself uncertain by 0.9%.
    assert fitted(240_000).std_error * 200**0.5 == pytest.approx(0.045, rel=4 * 0.009)


def test_other_valid_approaches_are_accepted():
    balanced = vr.bootstrap(
        lambda x: stats.gmean(x, axis=1) - stats.gmean(HOURS), HOURS, 1200, scheme="balanced", rng=4
    )
    assert verdict("resampling.control", balanced).startswith("✓")
    shares = 1 / (1 + (HOURS / 100) ** 2)
    assert verdict("resampling.tail", shares / shares.sum()).startswith("✓")
