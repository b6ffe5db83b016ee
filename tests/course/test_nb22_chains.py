"""The figures and traps of the notebook on Markov chains."""

import math

import numpy as np
import pytest
from scipy import signal, stats

import varred_helpers as vr
from tests.kinds import by_kind
from varred_helpers.exercises import verdict
from varred_helpers.problems import pumps


def test_the_pumps_posterior_means():
    functions = [lambda b: b, lambda b: 6.8 / (b + 94.32), lambda b: 23.8 / (b + 10.48)]
    means = [pumps.posterior_mean(function) for function in functions]
    assert means == pytest.approx([2.469030, 0.0702597, 1.843386], rel=1e-6)


@vr.diagnostics.quiet()
def test_gibbs_on_a_bivariate_normal():
    rho, rng = 0.8, np.random.default_rng(1)
    # X and Y are redrawn in turn, so together they make one autoregression.
    both = signal.lfilter([math.sqrt(1 - rho**2)], [1, -rho], rng.normal(size=2_000_000))
    x, conditional = (
        vr.estimators.batch_means(s, batches=1000) for s in (both[1::2], rho * both[::2])
    )
    noise = 4 * math.sqrt(2 / 999)
    assert abs(math.log(x.n / x.ess * (1 - rho**2) / (1 + rho**2))) < noise
    assert abs(math.log((conditional.std_error / x.std_error / rho) ** 2)) < noise


@vr.diagnostics.quiet()
def test_separate_modes_show_only_in_chains_that_are_kept_apart():
    chains = np.random.default_rng(1).normal([[5], [5], [5], [-5]], size=(4, 10_000))
    apart, one, interleaved = map(vr.estimators.batch_means, (chains, chains[0], chains.T.ravel()))
    assert [each.kind for each in apart.warnings] == ["chains disagree"]
    assert not one.warnings and one.interval()[0] > 4
    assert not interleaved.warnings and interleaved.interval()[0] > 2


def test_the_harmonic_mean_is_far_too_large_in_most_runs():
    theta = np.random.default_rng(1).normal(200 / 101, math.sqrt(100 / 101), (40, 100_000))
    estimates = 1 / np.mean(1 / stats.norm.pdf(2, theta), axis=1)
    assert np.median(estimates) > 2 * stats.norm.pdf(2, 0, math.sqrt(101))


def test_what_the_presets_show():
    assert "[chains disagree]" in by_kind(vr.explorers.markov_chain(preset="Timid").readout)
    readouts = [vr.explorers.markov_chain(preset="Controlled", seed=s).readout for s in range(9)]
    ratios = [float(each.split("evaluations: ")[1].split()[0]) for each in readouts]
    assert np.median(ratios) > 4  # for independent draws it is 8.3


@pytest.mark.parametrize(
    ("name", "answer", "words"),
    [
        ("chains.acceptance", lambda old, new: np.exp(new - old), "cannot exceed 1"),
        ("chains.effective_size", 256.4, "twice"),
        ("chains.no_failure", (0.15831, 1.4e-4), "itself"),
    ],
)
def test_a_typical_mistake_gets_its_own_hint(name, answer, words):
    line = verdict(name, answer)
    assert line.startswith("✗") and words in line


def test_chains_that_seldom_move_are_not_said_to_accept_nothing():
    assert "Moves accepted: <1%." in vr.explorers.markov_chain(step=20, correlation=0.99).readout
