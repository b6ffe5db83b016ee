"""Ratios, quantiles and risk: the values that the text states, its explorer, and wrong answers."""

import math

import numpy as np
import pytest
from scipy import integrate, optimize, signal, stats

import varred_helpers as vr
from varred_helpers.exercises import verdict
from varred_helpers.problems import risk

Z = stats.norm()
Q = Z.ppf(0.99)


def moment(function, low, high=12, shift=None):
    """The integral of function × φ, times the weight of the proposal N(shift, 1) if given."""
    mean = shift or 0
    return integrate.quad(
        lambda z: function(z) * math.exp(mean**2 / 2 - mean * z) * Z.pdf(z), low, high
    )[0]


def test_the_ratio_and_its_traps(stored):
    share = Z.sf(2)
    answer = moment(lambda z: z, 2) / share
    assert f"{answer:.6f}" == "2.373216" and "Exact value: 2.373216" in stored.output
    for shift, stated in [(0, "5.02323"), (2, "0.228728")]:
        variance = moment(lambda z: (z - answer) ** 2, 2, shift=shift) / share**2
        assert f"{variance:.6g}" == stated and stated in stored.prose
        assert stored.misses(f"shift {shift}:", answer) < 3
        assert stored.figures(f"shift {shift}:")[2] == pytest.approx(variance, rel=0.15)
    apart = moment(np.square, 2) - (answer * share) ** 2 + answer**2 * share * (1 - share)
    assert f"{apart / share**2:.1f}" == "488.9" and "488.9" in stored.prose
    assert stored.figures("as if independent") == [pytest.approx(488.9, rel=0.07)]
    assert stored.misses("mean of ratios", 30 * math.log(3)) < 3
    assert stored.misses("ratio of means", 30) < 3


def test_the_quantile_and_its_traps(stored):
    def variance(low, high, mass, shift):
        return (moment(np.ones_like, low, high, shift) - mass**2) / Z.pdf(Q) ** 2

    assert f"exact 2.326348, variance {variance(Q, 12, 0.01, 0):.4f}" in stored.output
    for end, exact in {
        "top": variance(Q, 12, 0.01, Q),
        "bottom": variance(-15, Q, 0.99, Q),
    }.items():
        assert stored.figures(f"from the {end}") == [pytest.approx(exact, rel=1e-5)]
    assert risk.quantile_variance(0.99, Q) == pytest.approx(0.375920, abs=5e-7)
    # The 198th of 200 order statistics is a beta variable, put through the inverse.
    biased = stats.beta(198, 3).expect(Z.ppf)
    assert stored.misses("batches of 200", biased) < 3 < 5 < stored.misses("batches of 200", Q)
    assert stored.misses("all together", Q) < 3


def test_the_tail_mean_and_its_traps(stored):
    answer = moment(lambda z: z, Q) / 0.01
    assert answer == pytest.approx(risk.tail_mean(0.99)) and f"exact {answer:.6f}" in stored.output
    for shift in [2.3, 0]:
        right = moment(lambda z: (z - Q) ** 2, Q, shift=shift) / 0.01**2 - (answer - Q) ** 2
        assert risk.tail_mean_variance(0.99, shift) == pytest.approx(right)
    alone = moment(lambda z: (z - answer) ** 2, Q) / 0.01**2
    assert f"is {right:.4f}, and the tail draws alone give {alone:.3f}" in stored.prose
    assert stored.figures("all the terms")[1] == pytest.approx(right, rel=0.2)
    assert stored.figures("tail draws alone")[1] == pytest.approx(alone, rel=0.25)
    worst_quarter = np.repeat(np.arange(5), 4)[-5:]
    assert stored.figures("the formula:") == [worst_quarter.mean()]


def portfolio_tail(grid, scales, masses):
    """The value at risk and shortfall of a mixture of scaled copies of a loss on a grid."""
    losses, masses = np.outer(scales, grid).ravel(), masses.ravel()
    order = np.argsort(losses)
    at_risk = np.interp(0.99, np.cumsum(masses[order]) - masses[order] / 2, losses[order])
    return at_risk, at_risk + masses @ np.maximum(losses - at_risk, 0) / 0.01


def ten_lognormals(spread):
    grid = np.arange(1, 50_001) / 1000
    total = one = stats.lognorm(spread).pdf(grid) / 1000
    for _ in range(9):
        total = np.r_[0, signal.fftconvolve(total, one)][: len(grid)]
    return grid, total


def test_the_portfolio(stored):
    grid, masses = ten_lognormals(0.5)
    exact = portfolio_tail(grid, [1], masses)
    assert exact == pytest.approx((16.55393, 17.59521), abs=2e-5)
    assert "value at risk 16.55393, expected shortfall 17.59521" in stored.output
    for words, answer in zip(["quantile   crude", "tail_mean  crude"], exact, strict=True):
        crude, crude_error, value, error, _ = stored.figures(words)
        assert abs(crude - answer) < 3 * crude_error and abs(value - answer) < 3 * error


def test_the_dependent_portfolio(stored):
    # Given the market, the loss is a multiple of a sum of independent lognormals.
    grid, masses = ten_lognormals(0.5**1.5)
    market = np.linspace(-7, 7, 281)
    joint = np.outer(Z.pdf(market) / 20, masses[::10] * 10)
    at_risk, shortfall = portfolio_tail(grid[::10], np.exp(0.5**1.5 * market), joint)
    assert stored.misses("dependent quantile", at_risk) < 3
    assert stored.misses("dependent tail_mean", shortfall) < 3
    assert stored.misses("with Sobol", shortfall) < 3


def test_a_random_number_of_claims(stored):
    # Given the number of claims, the loss has a gamma distribution.
    counts = np.arange(1, 60)

    def tail(y):
        return stats.poisson.pmf(counts, 3) @ stats.gamma.sf(y, counts, scale=2)

    at_risk = optimize.brentq(lambda y: tail(y) - 0.005, 1, 100)
    shortfall = at_risk + integrate.quad(tail, at_risk, 200)[0] / 0.005
    assert stored.misses("99.5% value at risk:", at_risk) < 3
    assert stored.misses("99.5% shortfall:", shortfall) < 3
    assert stored.misses("cost per claim:", 2) < 3


def test_the_prediction():
    assert "crude 0.037, proposal 0.0062" in vr.explorers.tail_risk(preset="Centred").readout
    assert "crude 0.25, proposal 0.0052" in vr.explorers.tail_risk(preset="Far tail").readout
    assert "Warning: (proposal)" in vr.explorers.tail_risk(preset="Too far").readout


def test_the_valley_of_shifts():
    best = risk.quantile_variance(0.99, 2.52)
    assert best < min(risk.quantile_variance(0.99, shift) for shift in (2.51, 2.53))
    assert max(risk.quantile_variance(0.99, shift) for shift in (1.5, 3.5)) < 2 * best
    assert min(risk.quantile_variance(0.99, shift) for shift in (1.4, 3.6)) > 2 * best


@pytest.mark.parametrize(
    ("name", "answer", "hint"),
    [
        ("risk.ratio_error", lambda a, b: stats.sem(a / b), "mean of ratios"),
        ("risk.ratio_error", lambda a, b: stats.sem(a) / b.mean(), "random too"),
        ("risk.ratio_error", lambda a, b: stats.sem(a - a.sum() / b.sum() * b), "Divide"),
        ("risk.spread_influence", lambda y: (y - y.mean()) ** 2 - y.var(), "square root"),
        ("risk.spread_influence", lambda y: (y - y.mean()) ** 2 / y.std() / 2, "mean 0"),
        ("risk.best_shift", 2.326, "quantile itself"),
        ("risk.dyke", (3.557, 0.003), "10,000"),
        ("risk.dyke", (4.12, 0.02), "at most 0.005"),
        ("risk.dyke", (4.12, 0.0002), "further off"),
    ],
)
def test_a_typical_mistake_gets_its_own_hint(name, answer, hint):
    line = verdict(name, answer)
    assert line.startswith("✗") and hint in line
