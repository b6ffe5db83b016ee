"""An ordinary slip gets the right answer, a refusal that names it, or a warning that helps."""

import math
from functools import partial

import numpy as np
import pytest
from scipy import signal, stats

import varred_helpers as vr
from varred_helpers import estimators as E

pytestmark = pytest.mark.filterwarnings("ignore::varred_helpers.ReliabilityWarning")
U, Z = stats.uniform(), stats.norm()


def kinds(result):
    return [each.kind for each in result.warnings]


def holds(estimate, exact):
    return not estimate.warnings and abs(estimate.value - exact) < 4 * estimate.std_error


@pytest.fixture
def pd():
    return pytest.importorskip("pandas")


@pytest.mark.parametrize(
    "run",
    [
        lambda f, g: vr.common_random_numbers(f, g, U, 1000, rng=1),
        lambda f, g: vr.ratio(f, g, U, 1000, rng=1),
        lambda f, g: vr.control_variates(f, U, 1000, control=g, control_mean=1 / 3, rng=1),
        lambda f, g: vr.control_variates(f, U, 20, control=g, control_mean=1 / 3, pilot=10, rng=1),
        lambda f, g: vr.sobol(lambda x: {"a": f(x)}, U, 1024, control=g, control_mean=1 / 3, rng=1),
        lambda f, g: vr.crude(f, U, 5, rng=1),
    ],
)
def test_functions_may_share_a_buffer(run):
    buffer = np.empty(2000)
    sharing = (lambda x, f=f: f(x, out=buffer[: len(x)]) for f in (np.exp, np.square))
    assert run(*sharing) == run(np.exp, np.square)


@pytest.mark.parametrize(
    "estimator",
    [
        E.antithetic,
        E.difference,
        E.ratio,
        lambda a, b: E.importance(a, b, self_normalize=True),
        lambda a, b: E.quantile(a, p=0.5, log_weights=b),
        lambda a, b: E.tail_mean(a, p=0.5, log_weights=b),
        lambda a, b: E.control_variates(a, b, 0.5),
        lambda a, b: E.stratified(a, b > 0.5, [0.5, 0.5]),
        lambda a, b: E.post_stratified(a, b > 0.5, [0.5, 0.5]),
        lambda a, b: E.batch_means(a, control=b, control_mean=0.5),
        lambda a, b: E.batch_means(a, control=[b, b**2], control_mean=[0.5, 1 / 3]),
        lambda a, b: vr.bootstrap(
            lambda x: x.mean(axis=1), a, 100, scheme="antithetic", influence=b, rng=1
        ),
    ],
)
def test_series_in_different_orders_are_not_paired_by_position(estimator, pd):
    u = pd.Series(np.random.default_rng(1).random(200))
    y = np.exp(u)
    expected = estimator(y.to_numpy(), u.to_numpy())
    with pytest.raises(ValueError, match="index"):
        estimator(y, u.sort_values())
    assert estimator(y, u.sort_values().reindex(y.index)) == expected
    assert estimator(y, u.set_axis(u.index + 200)) == expected  # no label is shared


def test_labelled_weights_are_not_read_in_another_order(pd):
    labels = pd.Series([0, 0, 1, 1, 1])
    weights = labels.value_counts(normalize=True)  # the likelier stratum comes first
    with pytest.raises(ValueError, match="sort_index"):
        E.stratified([1, 3, 10, 12, 14], labels, weights)
    assert E.stratified([1, 3, 10, 12, 14], labels, weights.sort_index()).value == pytest.approx(8)
    with pytest.raises(ValueError, match="sort_index"):
        E.stratified([1, 3, 10, 12, 14], labels, weights.rename(lambda label: label + 1))


def test_no_output_is_lost(pd):
    with pytest.raises(ValueError, match="two outputs named 'a'"):
        vr.crude(lambda x: pd.DataFrame(np.c_[x, x**2], columns=["a", "a"]), U, 100)
    with pytest.raises(ValueError, match="named None"):
        vr.crude(lambda x: {None: x, "a": x**2}, U, 100)


def test_an_entry_with_several_values_is_told_how_to_name_them():
    powers = np.arange(1, 6)
    advice = r"return \{\('m', j\): part for j, part in enumerate\(a(.T)?\)\}"
    with pytest.raises(ValueError, match=advice):
        vr.crude(lambda x: {"m": x[:, None] ** powers}, U, 100)
    with pytest.raises(TypeError, match=advice):
        vr.simulate(lambda rng: {"m": rng.random() ** powers}, 100)

    def followed(x):
        return {("m", j): part for j, part in enumerate((x[:, None] ** powers).T)}

    assert holds(vr.crude(followed, U, 1000, rng=1)["m", 2], 1 / 4)


@pytest.mark.parametrize(
    "run",
    [
        lambda: vr.crude(lambda x: {"a": {"b": x}}, U, 100),
        lambda: vr.simulate(lambda rng: {"a": {"b": rng.random()}}, 100),
        lambda: vr.crude(lambda x: (x, x), U, 100).apply(lambda m: {"a": {"b": m[0]}}),
    ],
)
def test_a_nested_dict_is_told_which_key_to_use(run):
    with pytest.raises(TypeError, match=r"\('a', 'b'\)"):
        run()


def test_a_wrong_key_is_shown_the_nearest_names_only():
    def model(rng):
        return {(f"case {j}", part): rng.random() for j in range(54) for part in ("bias", "cover")}

    result = vr.simulate(model, 10, rng=1)
    for ask in (
        lambda key: result[key],
        lambda key: result.apply(lambda m: m[key]),
        lambda key: vr.simulate(model, 10, control_mean={key: 0.5}),
    ):
        with pytest.raises((KeyError, ValueError), match="case 37', 'cover'") as caught:
            ask(("case 37", "covers"))
        assert len(str(caught.value)) < 400


def test_a_control_needs_its_mean():
    with pytest.raises(TypeError, match="control_mean"):
        E.control_variates([1, 2, 4, 8], [1, 2, 3, 4], None)
    with pytest.raises(TypeError, match="control_mean"):
        vr.control_variates(np.exp, U, 100, control=None, control_mean=None)


def test_an_estimate_does_not_pass_for_an_exact_weight():
    m = vr.Estimate(0.5, 0.01, 100)
    with pytest.raises(TypeError, match="must be exact"):
        E.stratified([1, 2, 4, 8], [0, 0, 1, 1], [m, 1 - m])


@pytest.mark.parametrize("junk", [np.nan, np.inf])
@pytest.mark.parametrize("shape", [(2000,), (4, 500)])
def test_what_lies_in_the_warm_up_does_not_matter(junk, shape):
    series, control = np.random.default_rng(1).normal(size=(2, *shape))
    run = partial(E.batch_means, series, control=control, control_mean=0)
    expected = run(warm_up=10)
    series[..., 9] = control[..., 0] = junk
    assert run(warm_up=10) == expected
    with pytest.raises(ValueError, match="series"):
        run(warm_up=9)


def test_chains_in_columns_are_noticed_and_their_transpose_is_right():
    shocks = np.random.default_rng(1).normal(size=(2000, 64))
    shocks[0] /= math.sqrt(1 - 0.95**2)
    draws = signal.lfilter([1], [1, -0.95], shocks, axis=0)
    assert kinds(E.batch_means(draws)) == ["transposed"]
    assert kinds(E.batch_means(draws[:40])) == ["transposed"]
    right = E.batch_means(draws.T)
    assert holds(right, 0)
    assert right.std_error == pytest.approx(20 / math.sqrt(draws.size), rel=4 / math.sqrt(2 * 63))


def test_many_short_chains_are_not_taken_for_a_transpose():
    rng = np.random.default_rng(1)
    chains = signal.lfilter([1], [1, -0.3], rng.normal(size=(2000, 64)), axis=1)
    assert holds(E.batch_means(chains), 0)


def three(x):
    return {"a": x, "b": x**2, "c": x**3}


def spawning(rng):
    return rng.spawn(1)[0].random()


RUNS = [
    lambda rng: vr.crude(np.exp, U, 1000, rng=rng),
    lambda rng: vr.antithetic(np.exp, U, 2000, rng=rng),
    lambda rng: vr.quantile(np.exp, Z, 1000, p=0.5, rng=rng),
    lambda rng: vr.simulate(spawning, 200, rng=rng),
    lambda rng: vr.bootstrap(lambda x: x.mean(axis=1), np.arange(9), 500, rng=rng),
    lambda rng: vr.run_until(vr.sobol, np.exp, U, half_width=1e-4, rng=rng),
    lambda rng: vr.cross_entropy(lambda z: z, Z, 5000, threshold=3, rng=rng),
    lambda rng: vr.crude(three, U, 1000, rng=rng).apply(sum),
]


@pytest.mark.parametrize("run", RUNS)
def test_a_total_of_runs_with_one_seed_is_doubted(run):
    assert "shared draws" in kinds(E.total([RUNS[0](1), -2 * run(np.random.default_rng(1))]))
    rng = np.random.default_rng(1)
    assert "shared draws" not in kinds(E.total([run(rng), run(rng), run(2), run(None)]))


def test_a_total_of_one_runs_outputs_is_doubted_and_apply_is_right():
    r = vr.crude(three, U, 10_000, rng=1)
    other = vr.crude(np.exp, U, 1000, rng=2)
    levels = E.quantile(np.random.default_rng(1).random(1000), p=[0.25, 0.75])
    for parts in ([r["a"], r["b"], r["c"]], [E.total([r["a"], other]), r["b"]], list(levels)):
        assert kinds(E.total(parts)) == ["shared draws"]
    variance = sum(1 / (j + k + 1) for j in (1, 2, 3) for k in (1, 2, 3)) - (13 / 12) ** 2
    # The values have kurtosis 2.3, so the spread of 10,000 has a relative error of 0.6%.
    assert r.apply(sum).std_error == pytest.approx(math.sqrt(variance / 10_000), rel=4 * 0.006)


@pytest.mark.parametrize("shift", [0.5, 3, 6])
def test_plain_weights_are_noticed_and_their_logarithms_are_right(shift):
    x = np.random.default_rng(1).normal(shift, 1, 10_000)
    w, p = np.exp(shift**2 / 2 - shift * x), Z.cdf(shift)
    for plain in (w, w / w.sum(), w / w.max()):
        for wrong in (
            E.quantile(x, p=p, log_weights=plain),
            E.tail_mean(x, p=p, log_weights=plain, self_normalize=True),
            E.importance(x > shift, plain),
            E.importance(x, plain, self_normalize=True),
        ):
            assert "not logarithms" in kinds(wrong)
    assert holds(E.quantile(x, p=p, log_weights=np.log(w)), shift)
    assert "weights high" in kinds(E.importance(x > shift, -np.log(w)))  # upside down


@pytest.mark.parametrize("width", [0.9, 1.5, 2.5, 5])
def test_weights_that_lack_their_constant_are_told_from_their_logarithms(width):
    x = np.random.default_rng(1).normal(0, width, 5000)
    log_weights = (x / width) ** 2 / 2 - x**2 / 2  # none is negative if the width is below 1
    assert holds(E.importance(x, log_weights, self_normalize=True), 0)
    plain = E.importance(x, width * np.exp(log_weights), self_normalize=True)
    assert "not logarithms" in kinds(plain)


def test_a_plain_density_is_noticed_and_a_large_constant_is_not():
    run = partial(vr.importance, lambda p: p, n=2000, proposal=U, self_normalize=True, rng=1)
    assert kinds(run(lambda p: p**7 * (1 - p) ** 3)) == ["not logarithms"]
    assert holds(run(lambda p: 900 + 7 * np.log(p) + 3 * np.log1p(-p)), 2 / 3)


@pytest.mark.parametrize(
    ("logging", "target"),
    [
        ([1 / 3, 1 / 3, 1 / 3, 0], [0.25] * 4),
        ([0.9, 0.08, 0.02, 0], [0.25] * 4),
        ([1 / 3, 1 / 3, 1 / 3, 0], [0.025, 0.025, 0.025, 0.925]),
    ],
)
def test_an_action_that_was_never_logged_is_noticed(logging, target):
    rng, means = np.random.default_rng(1), np.array([0.1, 0.3, 0.5, 0.8])

    def value(chances):
        actions = rng.choice(4, 10_000, p=chances)
        log_weights = np.log(np.array(target)[actions] / chances[actions])
        return E.importance(rng.random(10_000) < means[actions], log_weights)

    assert kinds(value(np.array(logging))) == ["weights low"]
    assert holds(value(0.8 * np.array(logging) + 0.05), means @ target)


@pytest.mark.parametrize(("start", "power"), [(1, 0), (4.5, 0), (4.5, 1)])
def test_a_proposal_that_keeps_to_a_tail_is_not_doubted(start, power):
    tail = stats.expon(start, 1 / start)
    x = tail.rvs(5000, random_state=1)
    exact = Z.pdf(start) if power else Z.sf(start)
    assert holds(E.importance(x**power, Z.logpdf(x) - tail.logpdf(x)), exact)


def test_a_controls_own_sample_mean_is_noticed():
    u = np.random.default_rng(1).random(1013)
    y, heads, both = np.exp(u), u < 0.5, np.c_[u, u**2]
    own = vr.crude(np.square, U, 1000, rng=1).value
    for wrong in (
        E.control_variates(y, u, u.mean()),
        E.control_variates(y, heads, heads.mean()),
        E.control_variates(y, heads - heads.mean(), 0),
        E.control_variates(y, both, [0.5, both[:, 1].mean()]),
        E.batch_means(y, control=u, control_mean=u.mean(), warm_up=100),
        E.batch_means(y, control=u, control_mean=u[100:].mean(), warm_up=100),
        vr.control_variates(np.exp, U, 1000, control=np.square, control_mean=own, rng=1),
    ):
        assert "sample mean" in kinds(wrong)
    assert holds(E.control_variates(y, u, 0.5), math.e - 1)


def test_coins_that_come_out_even_are_not_taken_for_that():
    rng = np.random.default_rng(1)
    heads = rng.permutation(100) < 50
    assert holds(E.control_variates(heads + rng.normal(size=100), heads, 0.5), 0.5)


@pytest.mark.parametrize("n", [100, 20_000])
def test_a_proportion_near_one_is_sent_to_the_opposite_event(n):
    (warning,) = vr.crude(lambda z: z < 3.9, Z, n, rng=1).warnings
    assert "opposite event" in warning.advice
    (warning,) = vr.crude(lambda z: 100 - 7 * (z > 3.9), Z, n, rng=1).warnings
    assert "values less 100" in warning.advice
    followed = 1 - vr.importance(lambda z: z >= 3.9, Z, 2000, proposal=stats.norm(3.9), rng=1)
    assert holds(followed, Z.cdf(3.9))


@pytest.mark.parametrize(("n", "weights"), [(997, [0.5, 0.3, 0.2]), (100, [0.4, 0.3, 0.2, 0.1])])
def test_post_strata_with_their_own_shares_or_the_wrong_weights_are_noticed(n, weights):
    rng = np.random.default_rng(1)
    labels = rng.choice(len(weights), n, p=weights)
    run = partial(E.post_stratified, 5 * labels + rng.normal(size=n), labels)
    assert kinds(run(np.bincount(labels) / n)) == ["sample mean"]
    assert kinds(run(weights[::-1])) == ["control mean"]
    assert holds(run(weights), 5 * np.arange(len(weights)) @ weights)


@pytest.mark.parametrize("counts", [[30, 70], [25] * 16])
def test_counts_that_hit_round_weights_are_not_taken_for_that(counts):
    labels = np.repeat(np.arange(len(counts)), counts)
    values = np.random.default_rng(1).normal(size=len(labels))
    assert holds(E.post_stratified(values, labels, np.divide(counts, len(labels))), 0)


@pytest.mark.parametrize("mixture", [vr.mixture, stats.Mixture])
def test_a_gap_between_the_components_of_a_proposal_is_searched(mixture):
    def run(left):
        tails = [stats.truncate(stats.Normal(), lb=3), stats.truncate(stats.Normal(), ub=left)]
        return vr.importance(
            lambda z: abs(z) * (abs(z) > 3), Z, 4000, proposal=mixture(tails), rng=1
        )

    assert kinds(run(-3.3)) == ["support integrand"]
    assert holds(run(-3), 2 * Z.pdf(3))


@pytest.mark.parametrize(
    "table",
    [
        ([0, 1, 2, 4, 5], [0.02, 0.08, 0.2, 0.3, 0.4]),
        (range(6), [0.02, 0.08, 0.2, 0, 0.3, 0.4]),
        (range(6), [0, 0, 0, 0, 0.5, 0.5]),
    ],
)
def test_so_is_a_gap_in_a_table(table):
    target, proposal = stats.binom(5, 0.3), stats.rv_discrete(values=table)
    run = partial(vr.importance, dist=target, n=10_000, proposal=proposal, rng=1)
    assert kinds(run(lambda k: k >= 3)) == ["support integrand"]
    assert holds(run(lambda k: k >= 4), target.sf(3))


def test_a_table_of_short_floats_keeps_its_points():
    table = stats.rv_discrete(values=(np.float32([0.1, 0.2, 0.3]), [0.25, 0.25, 0.5]))
    assert holds(vr.crude(lambda x: x <= 0.2, table, 1000, rng=1), 0.5)


def test_a_density_on_the_sphere_is_no_proposal_for_one_in_space():
    with pytest.raises(ValueError, match="same space"):
        vr.importance(lambda x: x[:, 0], [Z] * 3, 100, proposal=stats.vonmises_fisher([1, 0, 0], 1))


@pytest.mark.parametrize(("kind", "step", "loc"), [("int16", 10_000, 0), ("uint8", 80, 100)])
def test_a_table_of_narrow_integers_does_not_wrap_round(kind, step, loc):
    points = (step * np.arange(1, 4)).astype(kind)
    table, even = (
        stats.rv_discrete(values=(points, p))(loc) for p in ([0.5, 0.3, 0.2], [1 / 3] * 3)
    )
    assert holds(vr.crude(lambda k: k, table, 1000, rng=1), 1.7 * step + loc)
    assert holds(vr.importance(lambda k: k, table, 1000, proposal=even, rng=1), 1.7 * step + loc)


def test_no_mask_is_dropped():
    with pytest.raises(ValueError, match="masked"):
        E.batch_means([np.ma.masked_values(np.arange(99.0), 5), np.arange(99.0)])
    with pytest.raises(ValueError, match="masked"):
        vr.simulate(lambda rng: np.ma.masked_less(rng.random(2), 0.5).mean(), 100, rng=1)


def test_runs_with_one_seed_are_not_pooled_in_silence():
    def run(seeds):
        runs = [vr.crude(np.exp, U, 500 + k, rng=seed) for k, seed in enumerate(seeds)]
        return E.replicates(runs, n=2006)

    assert kinds(run([1] * 4)) == ["shared draws"]
    assert holds(run(range(4)), math.e - 1)
    with pytest.raises(ValueError, match="rng"):
        vr.run_until(lambda h, n, rng: vr.crude(h, U, n, rng=1), np.exp, half_width=0.01)


@pytest.mark.parametrize("payoff", [lambda z: np.maximum(z, 0), lambda z: 1.0 * (z > 0)])
def test_a_sampler_with_its_own_seed_is_refused_though_its_values_have_ties(payoff):
    def sampler(level, n, rng):
        z = np.random.default_rng(level).normal(size=n)
        return payoff(z + 2.0**-level), payoff(z + 2.0 ** (1 - level))

    with pytest.raises(ValueError, match="rng"):
        vr.multilevel(sampler, 0.01, refinement=2, rng=1)


def test_apply_takes_a_small_step_beside_a_huge_value():
    times = {"start": vr.Estimate(1.7e9, 0.003, 100), "end": vr.Estimate(1.7e9 + 2, 0.004, 100)}
    rate = E.independent(times).apply(lambda m: 1 / (m["end"] - m["start"]))
    assert rate.std_error == pytest.approx(0.005 / 4, rel=1e-3)
