"""The cross-entropy method: its answers, its budget, its guards and its complaints."""

import dataclasses
import math

import numpy as np
import pytest
from scipy import stats

import varred_helpers as vr
from tools.calibration.cases import case
from tools.calibration.problems import TWO_LOADS
from varred_helpers.diagnostics import quiet
from varred_helpers.problems.bridge import shortest_path

pytestmark = pytest.mark.filterwarnings("error")

Z, E = stats.norm(), stats.expon()
LINKS = [stats.expon(scale=mean) for mean in (0.25, 0.4, 0.1, 0.3, 0.2)]


def same(x):
    return x


def total(x):
    return x.sum(axis=1)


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
    ],
)
def test_known_probabilities(score, dist, threshold, exact):
    estimate = vr.cross_entropy(score, dist, 100_000, threshold=threshold, rng=1)
    assert abs(estimate.value - exact) < 4 * estimate.std_error < 0.2 * exact


def test_unbiased_and_honest_even_when_adaptation_is_a_large_part_of_n():
    estimates = repeat(1000, same, Z, 1200, threshold=4.5, pilot=100)
    values = np.array([each.value for each in estimates])
    assert abs(values.mean() - Z.sf(4.5)) < 4 * stats.sem(values)
    coverage = np.mean([abs(each.value - Z.sf(4.5)) < each.half_width() for each in estimates])
    assert abs(coverage - 0.95) < 4 * math.sqrt(0.95 * 0.05 / 1000)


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


def test_the_proposal_has_the_means_given_the_event_and_a_normal_keeps_its_width():
    inputs = [stats.norm(10, 2), stats.expon(1, 3)]
    estimate = vr.cross_entropy(lambda x: x[:, 0], inputs, 100_000, threshold=19, rng=1)
    normal, exponential = estimate.proposal
    last, given = estimate.stages[-1], stats.truncnorm(4.5, np.inf, 10, 2)
    assert abs(normal.mean() - given.mean()) < 4 * given.std() / math.sqrt(last.ess)
    assert abs(exponential.mean() - 4) < 4 * 3 / math.sqrt(last.ess)
    assert normal.std() == 2 and exponential.support()[0] == 1
    assert last.level == 19 and last.means == pytest.approx((normal.mean(), exponential.mean()))
    again = vr.importance(
        lambda x: x[:, 0] >= 19, inputs, 10_000, proposal=estimate.proposal, rng=2
    )
    assert abs(again.value - Z.sf(4.5)) < 4 * again.std_error


def test_small_stages_do_not_collapse_the_proposal_for_the_bridge():
    # Below half the original mean, an exponential proposal has weights of infinite variance.
    estimates = repeat(400, shortest_path, LINKS, 10_000, threshold=2)
    shares = np.array([each.stages[-1].means for each in estimates]) / [0.25, 0.4, 0.1, 0.3, 0.2]
    assert np.mean(shares.min(axis=1) < 0.5) < 0.01  # about 4% without pooling the stages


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


def test_a_fit_to_too_few_draws_warns_once():
    with pytest.warns(vr.ReliabilityWarning) as caught:
        vr.cross_entropy(total, [Z] * 100, 10_000, threshold=45, rng=1)
    assert [each.message.kind for each in caught].count("poor fit") == 1


@pytest.mark.parametrize(
    ("score", "dist", "threshold", "message"),
    [
        (same, Z, 30, "10 stage.*threshold is 30.*raise n"),
        (np.sin, Z, 2, "check that the event is possible"),
        (lambda x: x.min(axis=1), [E] * 5, 3, "stalled.*vr.splitting"),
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
    (stalled,) = repeat(1, lambda x: x.min(axis=1), [E] * 5, 200_000, threshold=3, elite=0.005)
    assert abs(stalled.value - math.exp(-15)) < 4 * stalled.std_error


@pytest.mark.parametrize(
    ("change", "error", "message"),
    [
        ({"dist": stats.uniform()}, TypeError, "normal.*gamma.*Poisson"),
        ({"dist": [Z, stats.weibull_min(3)]}, TypeError, "inside score"),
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


def share_with(kind, estimates):
    return np.mean([kind in [each.kind for each in estimate.warnings] for estimate in estimates])


def test_a_sound_fit_is_seldom_called_narrow():
    runs = repeat(300, shortest_path, LINKS, 10_000, threshold=2, pilot=1000)
    assert share_with("narrow fit", runs) <= stats.binom.isf(1e-3, 300, 0.01) / 300


def test_a_second_route_is_not_missed_in_silence():
    runs, exact = (
        case(vr.cross_entropy, TWO_LOADS, n=10_000, threshold=10).repeat(100),
        TWO_LOADS.exact,
    )
    missed = [each for each in runs if abs(each.value - exact) > 4 * each.std_error]
    assert len(missed) > 50 and share_with("second route", missed) > 0.9
