"""Steady-state simulation: the values that the text states, its explorer, and wrong answers."""

import math

import numpy as np
import pytest
from scipy import integrate, stats

import varred_helpers as vr
from varred_helpers.exercises import verdict
from varred_helpers.problems import long_run


def covariances(load, weight):
    """A weighted sum of the waits' autocovariances, from their spectral form.

    The one at lag k is an integral of t**k, and `weight(t)` is the same sum over those powers.
    """
    top = 4 * load / (1 + load) ** 2
    area = integrate.quad(lambda t: weight(t) / (1 - t) ** 3, 0, top, weight="alg", wvar=(1.5, 0.5))
    return (1 - load**2) / (2 * math.pi * load**2) * area[0]


def long_run_variance(load):
    return covariances(load, lambda t: (1 + t) / (1 - t))


def mean_waits(load, customers):
    """From an empty start, by Spitzer's identity: a running sum of E[(k steps' total)+] / k."""
    k = np.arange(1, customers)
    # The walk is G - H/load for gamma variables G and H, and G/(G + H) is a beta variable.
    edge = 1 / (1 + load)
    gains = stats.beta.sf(edge, k + 1, k) - stats.beta.sf(edge, k, k + 1) / load
    return np.cumsum(np.r_[0, gains])


def test_the_waits_follow_lindleys_recursion():
    changes, waits = np.random.default_rng(1).normal(-0.2, 1, 200), [7.0]
    for change in changes[:-1]:
        waits.append(max(waits[-1] + change, 0))
    assert long_run.waits(changes, 7) == pytest.approx(waits)


@pytest.mark.parametrize(
    ("load", "mean", "variance", "limit"),
    [(0.5, 1, 3, 29), (0.8, 4, 24, 1976), (0.9, 9, 99, 35901)],
)
def test_the_queues_moments(stored, load, mean, variance, limit):
    assert mean_waits(load, 20_000)[-1] == pytest.approx(mean) == long_run.mean_wait(load)
    assert covariances(load, lambda t: 1) == pytest.approx(variance) == long_run.wait_variance(load)
    assert long_run_variance(load) == pytest.approx(limit) == long_run.long_run_variance(load)
    assert stored.figures(f"load {load}:") == [variance, limit, round(limit / variance, 1)]


def test_batches_and_cycles_find_the_error_that_independence_understates_19_times(stored):
    true = math.sqrt(long_run_variance(0.9) / 10**6)
    assert true / stored.figures("run 3:")[1] == pytest.approx(19, rel=0.06)
    for words in ["by hand", "library", "cycles:"]:
        assert stored.misses(words, 9) < 3
        assert stored.figures(words)[1] == pytest.approx(true, rel=3 / math.sqrt(2 * 19))
    assert stored.figures("2000 batches")[0] < 85 < 90 < stored.figures(" 20 batches")[0]


def test_the_autoregression(stored):
    noise = 3 * math.sqrt(2 / 999)
    assert stored.figures("the autoregression:") == [pytest.approx(1.9 / 0.1, rel=noise)]


def test_the_start_up_bias(stored):
    means = mean_waits(0.9, 20_000)
    assert (9 - means).sum() == pytest.approx(900)
    assert stored.misses("short runs:", means[:100].mean()) < 3
    assert stored.misses("short runs:", 9) > 100 and stored.misses("long runs:", 9) < 3


def test_thinning(stored):
    thinned = covariances(0.9, lambda t: (1 + t**2000) / (1 - t**2000))
    assert math.sqrt(thinned / 500) == pytest.approx(0.445, abs=0.001)
    assert stored.figures("thinned:")[1] == pytest.approx(0.445, rel=0.2)


def test_the_control_and_the_common_numbers(stored):
    saving = 4 - 0.8 / (1.02 * 0.22)
    assert f"exact saving is {saving:.4f}" in stored.prose
    apart = long_run_variance(0.8) + long_run_variance(0.8 / 1.02) / 1.02**2
    assert f"an error of {math.sqrt(apart / 10**6):.3f}" in stored.prose
    assert stored.misses("saving", saving) < 3 and stored.misses("controlled", 4) < 3
    # The covariance with S - A is the mean wait's derivative under a tilt of S - A.
    tilt = 1e-7
    covariance = ((0.8 + tilt) / ((1 - tilt) * (0.2 - 2 * tilt)) - 4) / tilt
    explained = covariance**2 / (1 + 1 / 0.8**2) / long_run_variance(0.8)
    assert f"variance ratio of {1 / (1 - explained):.1f}," in stored.prose


def test_a_quantile_of_the_run(stored):
    _, low, high = stored.figures("0.95-quantile:")
    assert low < stats.expon(scale=10).isf(0.05 / 0.9) < high


def test_the_shop(stored):
    exact = np.average(np.arange(6), weights=0.9 ** np.arange(6))
    assert f"exactly {exact:.4f}" in stored.prose
    assert stored.misses("one run:", exact) < 3 and stored.misses("20 runs:", exact) < 3


def test_a_run_shorter_than_its_memory_misses_and_warns(stored):
    assert long_run_variance(0.99) / 9999 == pytest.approx(40_000, rel=0.02)
    covers, warns = stored.figures("load 0.99:")
    assert covers < 70 and warns > 95


def test_the_explorer():
    def readout(preset):
        return vr.explorers.steady_state(preset=preset).readout

    assert "± 0.11" in readout("20 batches") and "± 0.12" in readout("200 batches")
    assert "Raise Batch size towards 5000" in readout("No batches")
    assert "Raise Run length, or lower Load" in readout("Too short")
    assert "Raise Warm-up fraction" in readout("Backlog") and "Warning" not in readout("Warmed")


@pytest.mark.parametrize("n", [1000, 8000, 12_000, 64_000])
def test_the_explorer_uses_the_batch_size_on_its_slider_or_none(n):
    readout = vr.explorers.steady_state(n=n, batch=5000).readout
    assert (f"{n // 5000} batches of 5,000" if n > 10_000 else "needs two batches") in readout


@pytest.mark.parametrize("n", [1000, 10_000, 100_000])
def test_the_backlog_and_its_estimate_are_on_the_axes(n):
    run, interval = vr.explorers.steady_state(start="backlog", n=n, batch=500)._frame.panels
    assert max(run["marks"][1]["y"]) >= 40
    assert interval["marks"][-1]["kind"] == "points" and interval["marks"][-1]["y"]


def thinning_loss(phi, k):
    """By adding up the autocorrelations one by one."""
    lags = np.arange(1, 20_000)
    return k * (1 + 2 * (phi ** (k * lags)).sum()) / (1 + 2 * (phi**lags).sum())


def test_the_price_of_thinning_an_autoregression():
    assert verdict("steady.thinning_loss", thinning_loss).startswith("✓")
    assert round(thinning_loss(0.9, 44), 1) == 2.4


@pytest.mark.parametrize(
    ("name", "answer", "hint"),
    [
        (
            "steady.batch_error",
            lambda y, w, m: stats.sem(y.reshape(m, -1).mean(1)),
            "warm-up first",
        ),
        ("steady.batch_error", lambda y, w, m: stats.sem(y[w:].reshape(-1, m).mean(0)), "unbroken"),
        ("steady.run_length", 47_000, "long-run variance"),
        ("steady.run_length", 4.43e6, "1.96"),
        ("steady.thinning_loss", lambda phi, k: thinning_loss(phi, k) / k, "fewer values"),
        ("steady.metropolis", (0.681, 0.0033), "batch means"),
        ("steady.metropolis", (1.11, 0.43), "warm-up"),
    ],
)
def test_a_typical_mistake_gets_its_own_hint(name, answer, hint):
    line = verdict(name, answer)
    assert line.startswith("✗") and hint in line
