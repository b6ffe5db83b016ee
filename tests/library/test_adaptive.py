"""The cross-entropy method: its answers, its budget, its guards and its complaints."""

import dataclasses
import math

import numpy as np
import pytest
from scipy import stats

import varred_helpers as vr
from tests.kinds import warns
from varred_helpers.diagnostics import quiet
from varred_helpers.problems.bridge import shortest_path
from varred_helpers.reliability import spread

pytestmark = pytest.mark.filterwarnings("error")

Z, E = stats.norm(), stats.expon()
LINKS = [stats.expon(scale=mean) for mean in (0.25, 0.4, 0.1, 0.3, 0.2)]


def same(x):
    return x


def total(x):
    return x.sum(axis=1)


def largest(x):
    return x.max(axis=1)


def repeat(runs, *problem, **options):
    rng = np.random.default_rng(1)
    with quiet():
        return [vr.cross_entropy(*problem, rng=rng, **options) for _ in range(runs)]


@pytest.mark.parametrize(
    ("score", "dist", "threshold", "exact"),
    [
        (same, Z, 4.5, 3.397673e-6),
        (same, Z, 0, 0.5),
        (same, Z, 12, Z.sf(12)),
        (same, stats.norm, 4, Z.sf(4)),
        (same, stats.norm(scale=3, loc=100), 115, Z.sf(5)),
        (same, stats.Normal(), 4, Z.sf(4)),
        (same, stats.Normal(mu=-2, sigma=0.5), 0, Z.sf(4)),
        (same, stats.expon(5, 2), 45, math.exp(-20)),
        (np.negative, E, -1e-6, E.cdf(1e-6)),
        (np.floor, Z, 5, Z.sf(5)),
        (lambda z: np.maximum(z, 2), Z, 5, Z.sf(5)),
        (lambda z: stats.gumbel_r.isf(Z.sf(z)), Z, 15, stats.gumbel_r.sf(15)),
        (total, [Z], 4, Z.sf(4)),
        (total, (E,) * 10, 40, stats.gamma(10).sf(40)),
        (total, [stats.norm(1, 3), stats.norm(2, 4)], 28, Z.sf(5)),
        (total, [Z, E], 15, stats.exponnorm(1).sf(15)),
        (shortest_path, LINKS, 2, 1.3425e-5),
        (same, stats.gumbel_r(), 15, stats.gumbel_r.sf(15)),
        (same, stats.pareto(1.5), 1e14, 1e-21),
        (same, stats.geom(0.2), 60, 0.8**59),
        (np.negative, stats.poisson(30), -6, stats.poisson(30).cdf(6)),
        (same, stats.rv_discrete(values=([0.5, 2, 7], [0.9, 0.09999, 1e-5])), 7, 1e-5),
        (same, vr.mixture([Z, stats.norm(0, 2)]), 9, (Z.sf(9) + Z.sf(4.5)) / 2),
        (total, [stats.uniform()] * 4, 3.9, 0.1**4 / 24),
        (total, [stats.bernoulli(0.5), Z], 5.5, (Z.sf(5.5) + Z.sf(4.5)) / 2),
        (total, stats.multivariate_normal(cov=np.ones((3, 3)), allow_singular=True), 15, Z.sf(5)),
    ],
)
def test_known_probabilities(score, dist, threshold, exact):
    estimate = vr.cross_entropy(score, dist, 40_000, threshold=threshold, pilot=1000, rng=1)
    assert abs(estimate.value - exact) < 4 * estimate.std_error < 0.2 * exact


def test_unbiased_and_honest_even_when_adaptation_is_a_large_part_of_n():
    estimates = repeat(150, same, Z, 1200, threshold=4.5, pilot=100)
    values = np.array([each.value for each in estimates])
    assert abs(values.mean() - Z.sf(4.5)) < 4 * stats.sem(values)
    coverage = np.mean([abs(each.value - Z.sf(4.5)) < each.half_width() for each in estimates])
    assert abs(coverage - 0.95) < 4 * math.sqrt(0.95 * 0.05 / 150)


def test_the_stages_are_paid_for_out_of_n_and_left_out_of_the_estimate():
    batches = []

    def score(z):
        batches.append(z.copy())
        return z

    estimate = vr.cross_entropy(score, Z, 1e4, threshold=4.5, pilot=7e2, rng=1)
    del batches[len(estimate.stages) + 1 :]  # the review's own calls
    *pilots, last = batches
    assert [len(each) for each in pilots] == [700] * len(estimate.stages)
    assert sum(map(len, batches)) == estimate.n == 10_000
    terms = (last >= 4.5) * Z.pdf(last) / estimate.proposal.pdf(last)
    assert estimate.value == pytest.approx(terms.mean(), rel=1e-9)
    assert estimate.std_error == pytest.approx(stats.sem(terms), rel=1e-9)


def test_the_stages_have_the_means_given_the_event():
    inputs = [stats.norm(10, 2), stats.expon(1, 3)]
    estimate = vr.cross_entropy(lambda x: x[:, 0], inputs, 20_000, threshold=19, rng=1)
    last, given = estimate.stages[-1], stats.truncnorm(4.5, np.inf, 10, 2)
    assert last.level == 19
    assert abs(last.means[0] - given.mean()) < 4 * given.std() / math.sqrt(last.ess)
    assert abs(last.means[1] - 4) < 4 * 3 / math.sqrt(last.ess)
    assert [part.mean() for part in estimate.proposal] == pytest.approx(estimate.proposal.mean())


@pytest.mark.parametrize(
    ("dist", "threshold", "exact"),
    [
        ([Z, E], 15, stats.exponnorm(1).sf(15)),
        ([stats.poisson(2)] * 3, 22, stats.poisson(6).sf(21)),
        ([stats.bernoulli(0.5), Z], 5.5, (Z.sf(5.5) + Z.sf(4.5)) / 2),
        (stats.multivariate_normal(cov=[[1, 0.5], [0.5, 2]]), 10, Z.sf(5)),
        (stats.multivariate_normal(cov=np.ones((3, 3)), allow_singular=True), 15, Z.sf(5)),
    ],
)
@pytest.mark.parametrize("method", [vr.importance, vr.sobol])
@quiet()
def test_the_proposal_serves_other_methods(method, dist, threshold, exact):
    proposal = vr.cross_entropy(total, dist, 10_000, threshold=threshold, rng=1).proposal
    again = method(lambda x: total(x) >= threshold, dist, 2**14, proposal=proposal, rng=2)
    assert abs(again.value - exact) < 4 * again.std_error < 0.2 * exact


@pytest.mark.parametrize(
    ("score", "dist", "threshold", "exact"),
    [
        (largest, [stats.norm(5.5, 1), stats.norm(1, 2)], 10, 2 * Z.sf(4.5)),
        (lambda x: np.abs(total(x)), [Z] * 10, 15, 2 * Z.sf(15 / math.sqrt(10))),
        (largest, [stats.weibull_min(0.5)] * 3, 200, 3 * math.exp(-math.sqrt(200))),
        (lambda x: total(x * x), [Z] * 20, 70, stats.chi2(20).sf(70)),
    ],
    ids=["two loads", "two sides", "three heavy tails", "no direction"],
)
def test_every_route_is_found_with_5000_evaluations(score, dist, threshold, exact):
    runs = repeat(6, score, dist, 5000, threshold=threshold)
    assert all(abs(run.value - exact) < 4 * run.std_error for run in runs)
    assert np.median([run.std_error for run in runs]) < 0.1 * exact


def test_score_is_not_called_where_the_inputs_all_but_never_are():
    runs = repeat(5, np.sqrt, stats.norm(9), 5000, threshold=math.sqrt(13.5))
    assert all(abs(run.value - Z.sf(4.5)) < 4 * run.std_error for run in runs)


def test_the_result_is_a_frozen_estimate_that_a_seed_repeats():
    first, second = (vr.cross_entropy(same, Z, 2000, threshold=4, rng=1) for _ in range(2))
    assert isinstance(first, vr.Estimate) and first == second and first.seconds > 0
    assert repr(first).endswith("(standard error, n = 2,000)")
    with pytest.raises(dataclasses.FrozenInstanceError):
        first.stages = ()


def test_score_may_write_to_its_argument():
    def spoil(z):
        z += 1
        return z - 1

    spoilt, clean = (vr.cross_entropy(each, Z, 2000, threshold=4, rng=1) for each in (spoil, same))
    assert spoilt.value == pytest.approx(clean.value)


def test_a_fit_to_too_few_draws_warns():
    with warns("poor fit"):
        vr.cross_entropy(total, [Z] * 100, 600, threshold=25, rng=1)


@pytest.mark.parametrize(
    ("score", "dist", "threshold", "message"),
    [
        (same, Z, 30, "10 stage.*threshold is 30.*raise n"),
        (np.sin, Z, 2, "check that the event is possible"),
        (largest, [Z] * 200, 6, "stalled.*vr.splitting"),
        (lambda z: z > 4.5, Z, 1, "not True or False"),
    ],
)
def test_an_event_out_of_reach_is_an_error(score, dist, threshold, message):
    with pytest.raises(RuntimeError, match=f"not reached.*{message}"):
        vr.cross_entropy(score, dist, 10_000, threshold=threshold, rng=1)


def test_an_impossible_event_does_not_use_up_a_large_budget():
    with pytest.raises(RuntimeError, match="in 100 stage"):
        vr.cross_entropy(np.sin, Z, 10**7, threshold=2, pilot=100, rng=1)


def test_the_advice_in_those_errors_works():
    far = vr.cross_entropy(same, Z, 20_000, threshold=30, pilot=300, rng=1)
    assert abs(far.value - Z.sf(30)) < 4 * far.std_error


@pytest.mark.parametrize(
    ("change", "error", "message"),
    [
        ({"dist": stats.dirichlet([1, 2])}, TypeError, "no inverse"),
        ({"dist": [Z] * 1001}, ValueError, "at most 1,000"),
        ({"dist": stats.norm(0, -1)}, ValueError, "dist has invalid parameters"),
        ({"score": math.exp}, TypeError, "score takes one draw at a time"),
        ({"score": lambda z: z * np.nan}, ValueError, "score.*NaN"),
        ({"n": 100}, ValueError, "n must be at least 200"),
        ({"n": 1e8, "dist": [Z, Z]}, ValueError, "beyond the limit"),
        ({"threshold": "4"}, TypeError, "threshold must be a number"),
        ({"threshold": math.nan}, ValueError, "threshold must be finite"),
        ({"elite": 10}, ValueError, "elite must be a fraction"),
        ({"elite": None}, TypeError, "elite must be a number"),
        ({"elite": 0.001}, ValueError, "fewer than 5"),
        ({"pilot": 0.1}, ValueError, "pilot must be a whole number"),
        ({"pilot": 6000}, ValueError, "at most half"),
        ({"rng": -1}, ValueError, "rng must be"),
    ],
)
def test_bad_input_is_named(change, error, message):
    with pytest.raises(error, match=message):
        vr.cross_entropy(**{"score": same, "dist": Z, "n": 10_000, "threshold": 4} | change)


def test_a_skewed_estimate_is_sent_to_splitting(monkeypatch):
    monkeypatch.setattr(spread, "skewness", lambda run: 1.0)
    with warns("skewed"):
        run = vr.cross_entropy(np.abs, stats.norm(), 5000, threshold=4, rng=1)
    assert "vr.splitting" in run.warnings[0].advice
