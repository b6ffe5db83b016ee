"""The figures and traps of the notebook on several proposals, by quadrature."""

import numpy as np
import pytest
from scipy import integrate, stats

import varred_helpers as vr
from varred_helpers.exercises import verdict

Z, RIGHT, LEFT = stats.norm(), stats.norm(4), stats.norm(-4.2)
P = Z.sf(4) + Z.cdf(-4.2)


def over_the_event(function):
    return sum(integrate.quad(function, *ends, epsabs=0)[0] for ends in [(-16, -4.2), (4, 16)])


def mixed(x, chances=(0.5, 0.5, 0)):
    return np.dot(chances, [RIGHT.pdf(x), LEFT.pdf(x), Z.pdf(x)])


def variance(density):
    return over_the_event(lambda x: Z.pdf(x) ** 2 / density(x)) - P**2


def test_the_exact_figures():
    assert (P, Z.sf(4) / P) == pytest.approx((4.501699e-5, 0.7035), rel=1e-4)
    assert variance(RIGHT.pdf) == pytest.approx(3.7387e6, rel=1e-4)
    assert variance(mixed) == pytest.approx(1.107479e-8, rel=1e-6)
    assert round(P * (1 - P) / variance(mixed)) == 4065
    assert variance(lambda x: mixed(x, (0.45, 0.45, 0.1))) == pytest.approx(1.252983e-8, rel=1e-6)
    mean = over_the_event(lambda x: Z.pdf(x) / mixed(x) * RIGHT.pdf(x))
    assert variance(mixed) - (mean - P) ** 2 == pytest.approx(1.073897e-8, rel=1e-6)


def test_the_flood_probability_by_recursion():
    nodes, weights = np.polynomial.legendre.leggauss(300)
    x, weights = -9 + 6.75 * (nodes + 1), 6.75 * weights
    density, flood = Z.pdf(x), Z.sf(4.5)
    for _ in range(11):
        flood += (density * weights) @ stats.norm.sf(4.5, x / 2, 0.75**0.5)
        density = stats.norm.pdf(x[:, None], x / 2, 0.75**0.5) @ (density * weights)
    assert flood == pytest.approx(4.05e-5, rel=1e-3)


@vr.diagnostics.quiet()
def test_a_forgotten_route_among_correlated_inputs_halves_the_answer_and_is_found():
    covariance = 0.5 ** np.abs(np.arange(12)[:, None] - np.arange(12))
    drifts = [stats.multivariate_normal(4.5 * row, covariance) for row in covariance[:6]]
    river = stats.multivariate_normal(cov=covariance)
    run = vr.importance(
        lambda x: x.max(axis=1) > 4.5, river, 5000, proposal=vr.mixture(drifts), rng=1
    )
    assert run.interval(0.9999)[1] < 0.6 * 4.05e-5
    assert "second route" in [each.kind for each in run.warnings]


@pytest.mark.parametrize(
    ("preset", "share", "theory"),
    [
        ("One side", Z.sf(4) / P, "1.20e-11"),
        ("Even", 1, "4,070"),
        ("Best", 1, "4,850"),
        ("Own component", 0.5, "2.97e-12"),
    ],
)
def test_what_the_presets_show(preset, share, theory):
    readout = vr.explorers.mixture(preset=preset, n=20_000).readout
    assert f"{theory} in theory" in readout
    seen = int(readout.split("The estimate is ")[1].split("%")[0]) / 100
    assert abs(seen - share) < 4 * share * np.sqrt(5.5 / 20_000) + 0.005


@pytest.mark.parametrize(
    ("name", "answer", "words"),
    [
        ("mixtures.weight", lambda x: Z.pdf(x) / (0.5 * Z.pdf(x - 3) + 0.3 * Z.pdf(x + 3)), "too"),
        ("mixtures.best_share", 0.8, "their roots"),
        ("mixtures.two_faults", (2.01 * Z.sf(4.5), 6e-8), "leaves out the sum"),
    ],
)
def test_a_typical_mistake_gets_its_own_hint(name, answer, words):
    line = verdict(name, answer)
    assert line.startswith("✗") and words in line
