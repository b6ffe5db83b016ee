"""The review is a guest: whatever h does at its extra points, the estimate is returned."""

import math
import time
from functools import partial

import numpy as np
import pytest
from scipy import stats

import varred_helpers as vr

pytestmark = pytest.mark.filterwarnings("ignore::varred_helpers.ReliabilityWarning")
U, Z, E = stats.uniform(), stats.norm(), stats.expon()


def kinds(estimate):
    return [each.kind for each in estimate.warnings]


class Counted:
    def __init__(self, h):
        self.h, self.sizes = h, []

    def __call__(self, x):
        self.sizes.append(len(x))
        return self.h(x)


def both_tails(z):
    return np.abs(z) > 4.5


def printing(z):
    print(len(z))
    return both_tails(z)


def noisy(z, noise=np.random.default_rng(0)):  # noqa: B008
    return both_tails(z) * noise.uniform(0.5, 1.5, len(z))


@pytest.mark.parametrize("h", [both_tails, Counted(both_tails), printing, noisy])
def test_a_function_that_leaves_a_trace_is_checked_all_the_same(h):
    assert kinds(vr.importance(h, Z, 1e4, proposal=stats.norm(4.5), rng=1)) == ["second route"]


# Each of these makes the review ask for h somewhere new.
PROBED = {
    "support": partial(vr.importance, dist=Z, proposal=E),
    "self-normalised": partial(vr.importance, dist=Z, proposal=E, self_normalize=True),
    "light tails": partial(vr.importance, dist=stats.t(5), proposal=Z),
    "cancelled": partial(vr.antithetic, dist=Z),
    "steps": partial(
        vr.stratified, dist=stats.randint(0, 1000), strata=100, proposal=stats.randint(0, 999)
    ),
    "sobol": partial(vr.sobol, dist=stats.bernoulli(0.39)),
    "quantile": partial(vr.quantile, dist=Z, p=0.99, proposal=stats.expon(2)),
    "tail mean": partial(vr.tail_mean, dist=Z, p=0.99, proposal=stats.norm(2.5)),
}


def fail(error):
    raise error


@pytest.mark.parametrize("name", PROBED)
@pytest.mark.parametrize(
    "later",
    [
        lambda x: fail(AssertionError()),
        lambda x: fail(SystemExit()),
        lambda x: np.full(len(x), np.nan),
        lambda x: np.full(len(x), np.inf),
        lambda x: None,
        lambda x: "text",
        lambda x: np.zeros(len(x) + 1),
    ],
)
def test_nothing_that_h_does_at_the_extra_points_changes_the_estimate(name, later):
    h = Counted(lambda x: x if len(h.sizes) == 1 else later(x))
    estimate, sound = PROBED[name](h, n=1024, rng=1), PROBED[name](lambda x: x, n=1024, rng=1)
    assert (estimate.value, estimate.std_error) == (sound.value, sound.std_error)
    assert 2 <= len(h.sizes) <= 4


def test_h_need_not_be_defined_where_the_proposal_does_not_go():
    estimate = vr.importance(
        lambda x: np.sqrt(x) * (x > 1), Z, 1000, proposal=stats.expon(1), rng=1
    )
    assert abs(estimate.value - 0.194060) < 4 * estimate.std_error and not estimate.warnings


def test_a_straight_line_with_a_guard_is_still_exact():
    def line(z):
        assert np.abs(z).max() < 5
        return 2 * z + 1

    estimate = vr.antithetic(line, Z, 1000, rng=1)
    assert estimate.value == pytest.approx(1) and not estimate.warnings


@pytest.mark.parametrize(
    "draw", [lambda x, rng: rng.poisson(x), lambda x, rng: rng.random(len(x)) < x / 30]
)
def test_a_random_function_is_not_accused_and_costs_little(draw):
    extra = []
    for seed in range(200):
        h = Counted(partial(draw, rng=np.random.default_rng([seed, 1])))
        assert "other draws" not in kinds(vr.crude(h, stats.gamma(3), 1000, rng=seed))
        extra.append(sum(h.sizes) - 1000)
    assert np.quantile(extra, 0.9) <= 8


def test_the_search_for_a_route_among_many_inputs_takes_three_calls():
    h = Counted(lambda z: np.maximum(z[:, :4].sum(axis=1), z[:, 10:14].sum(axis=1)) > 9)
    proposal = [stats.norm(9 / 4)] * 4 + [Z] * 46
    assert kinds(vr.importance(h, [Z] * 50, 10_000, proposal=proposal, rng=1)) == ["second route"]
    assert len(h.sizes) <= 4 and sum(h.sizes) <= 10_620


def test_several_outputs_share_the_three_calls_and_are_each_checked():
    h = Counted(lambda z: {"one": z > 4.5, "two": both_tails(z), "also": 2.0 * both_tails(z)})
    result = vr.importance(h, Z, 10_000, proposal=stats.norm(4.5), rng=1)
    assert [kinds(each) for each in result] == [[], ["second route"], ["second route"]]
    assert result["two"].warnings[0].startswith("Output two: ") and len(h.sizes) <= 4


def test_seconds_leave_out_the_extra_calls(monkeypatch):
    clock = [0.0]
    monkeypatch.setattr(time, "perf_counter", lambda: clock[0])

    def h(x):
        clock[0] += 1
        return x

    assert vr.antithetic(h, Z, 1000, rng=1).seconds == 1 < clock[0]


@pytest.mark.parametrize("method", [vr.estimators.quantile, vr.estimators.tail_mean])
@pytest.mark.parametrize(("constant", "kind"), [(0, "weights high"), (-2, "weights low")])
def test_unnormalised_weights_are_warned_of_and_can_be_normalised(method, constant, kind):
    y = np.random.default_rng(1).normal(0, 2, 10_000)
    log_weights = constant - y * y / 2 - stats.norm.logpdf(y, 0, 2)
    wrong = method(y, p=0.95, log_weights=log_weights)
    assert kinds(wrong) == [kind] and "self_normalize=True" in wrong.warnings[0]
    right = method(y, p=0.95, log_weights=log_weights, self_normalize=True)
    exact = Z.ppf(0.95) if method is vr.estimators.quantile else Z.pdf(Z.ppf(0.95)) / 0.05
    assert abs(right.value - exact) < 4 * right.std_error and not right.warnings


def test_someone_who_uses_a_proposal_is_not_told_to_try_one():
    for h, proposal in [(lambda z: z > 9, stats.norm(1)), (np.square, stats.norm(0, 0.5))]:
        advice = vr.importance(h, Z, 10_000, proposal=proposal, rng=1).warnings[0].advice
        assert "importance sampling" not in advice and "the proposal" in advice


def test_replicates_are_told_to_grow_in_number_and_what_that_costs():
    runs = [vr.latin_hypercube(lambda u: u**-0.45, U, 1024, rng=seed) for seed in range(20)]
    found = [each for run in runs for each in run.warnings]
    assert {each.kind for each in found} == {"skewed replicates"}
    assert "smaller ones widen the interval" in found[0].advice


def test_serial_draws_are_not_blamed_on_the_control_mean():
    rng = np.random.default_rng(1)
    for _ in range(20):
        control = np.convolve(rng.normal(size=5000), np.ones(100), "valid")
        assert kinds(vr.estimators.control_variates(control + control**2 / 50, control, 0)) == [
            "serial"
        ]


@pytest.mark.parametrize("value", [0, 1])
def test_a_proportion_of_0_or_1_is_told_its_exact_bound(value):
    bound = 1 - stats.binomtest(200, 200, alternative="greater").proportion_ci().low
    (message,) = vr.estimators.mean([value] * 200).warnings
    assert (f"above 1 − {bound:.3g}" if value else f"below {bound:.3g}") in message


def test_a_neyman_pilot_that_misses_the_target_falls_back():
    target = stats.uniform(0.5, 0.01)
    estimate = vr.stratified(
        lambda x: x, target, 50_000, strata=2, allocation="neyman", pilot=4, proposal=U, rng=1
    )
    assert estimate.counts[0] == estimate.counts[1]
    assert abs(estimate.value - 0.505) < 4 * estimate.std_error


WIDE = np.diag([1e4, 0.01]) ** 2


@pytest.mark.parametrize("method", [vr.crude, vr.antithetic, vr.sobol, vr.importance])
@pytest.mark.parametrize("factor", [1, 1e6])
def test_inputs_in_very_different_units(method, factor):
    dist = stats.multivariate_normal([1e5, 0.05], WIDE * [factor, 1], allow_singular=True)
    wider = stats.multivariate_t([1e5, 0.05], WIDE * [factor, 1], df=5, allow_singular=True)
    options = {"proposal": wider} if method is vr.importance else {}
    estimate = method(lambda x: np.maximum(x[:, 1] - 0.04, 0), dist, 4096, rng=1, **options)
    assert abs(estimate.value - 0.01 * (Z.pdf(1) + Z.cdf(1))) < estimate.half_width(0.9999)
    assert estimate.std_error > 0


@pytest.mark.parametrize("method", [vr.crude, vr.sobol])
def test_a_covariance_given_as_its_lower_triangle(method):
    dist = stats.multivariate_normal([0, 0], [[1, 0], [0.8, 1]])
    estimate = method(lambda x: x.prod(axis=1), dist, 4096, rng=1)
    assert abs(estimate.value - 0.8) < estimate.half_width(0.9999)
    with pytest.raises(ValueError, match="not symmetric"):
        method(np.sum, stats.multivariate_normal([0, 0], [[1, 0.8], [0, 1]]), 100)


def test_a_singular_t_cannot_stand_in_for_a_full_target():
    flat = stats.multivariate_t([0, 0], np.ones((2, 2)), df=4, allow_singular=True)
    with pytest.raises(ValueError, match="fill the same space"):
        vr.importance(np.sum, [Z, Z], 100, proposal=flat)


@pytest.mark.parametrize(
    ("new", "classic", "threshold"),
    [
        (stats.Binomial(n=20, p=0.1), stats.binom(20, 0.1), 11),
        (2 * stats.Normal() + 1, stats.norm(1, 2), 10),
        (stats.exp(stats.Normal()), stats.lognorm(1), 90),
        (3 * stats.make_distribution(stats.gamma)(a=2.5), stats.gamma(2.5, scale=3), 50),
        (stats.make_distribution(stats.poisson)(mu=2), stats.poisson(2), 12),
    ],
)
def test_cross_entropy_takes_new_style_forms_of_its_families(new, classic, threshold):
    mine, theirs = (
        vr.cross_entropy(lambda x: x, d, 1e4, threshold=threshold, rng=1) for d in (new, classic)
    )
    assert mine.value == pytest.approx(theirs.value, rel=1e-6)
    assert abs(mine.value - classic.sf(math.nextafter(threshold, 0))) < 4 * mine.std_error


@pytest.mark.parametrize("proposal", [None, stats.norm(2)])
@pytest.mark.parametrize("method", [vr.quantile, vr.tail_mean])
def test_a_quantile_at_the_limit_on_n_would_fit_in_4_gb(method, proposal):
    import tracemalloc

    def peak(n):
        tracemalloc.start()
        try:
            method(np.exp, Z, n, p=0.99, proposal=proposal, rng=1)
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    bytes_a_draw = (peak(4_000_000) - peak(2_000_000)) / 2_000_000
    assert bytes_a_draw * 10**8 < 3.7e9
