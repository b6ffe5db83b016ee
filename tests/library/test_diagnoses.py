"""Each wrong kind of function is told its own remedy."""

import math
from functools import partial

import numpy as np
import pytest
from scipy import stats

import varred_helpers as vr

Z = stats.norm()
METHODS = [
    vr.crude,
    vr.antithetic,
    vr.sobol,
    partial(vr.stratified, strata=4),
    partial(vr.importance, proposal=stats.norm(0, 2)),
    partial(vr.quantile, p=0.99),
]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("h", "remedy"),
    [
        (math.exp, "one draw at a time.*vectorised"),
        (lambda x: x if x > 0 else 0, "one draw at a time.*np.where"),
        (lambda x: np.quantile(x, 0.99), "reduces the whole sample.*vr.quantile.*vr.ratio"),
        (lambda x: x[x > 2].mean(), "reduces the whole sample"),
        (lambda x: x[x > 1], "only some draws.*vr.ratio"),
        (lambda x: np.array([x, x * x]), "several values a draw.*column_stack"),
        (lambda rng: rng.normal(), "vr.simulate"),
        (lambda x, rng: x + rng.normal(size=len(x)), "vr.simulate"),
    ],
)
def test_the_wrong_kind_of_function(method, h, remedy):
    with pytest.raises((TypeError, ValueError), match=remedy) as caught:
        method(h, Z, 4096, rng=1)
    assert ("vectorised" in str(caught.value)) == ("one draw" in remedy)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    "h", [lambda x: x * (x > 2) / np.mean(x > 2), np.cumsum, lambda x: x / x.max(), stats.rankdata]
)
def test_a_value_that_depends_on_the_other_draws(method, h):
    with vr.diagnostics.quiet():
        assert "other draws" in [each.kind for each in method(h, Z, 4096, rng=1).warnings]


@pytest.mark.filterwarnings("error")
def test_a_function_that_is_random_or_writes_to_its_argument_is_not_accused():
    noise = np.random.default_rng(1)
    vr.crude(lambda x: x + noise.normal(size=len(x)), Z, 1000, rng=2)
    vr.crude(lambda x: np.multiply(x, 2, out=x), Z, 1000, rng=2)


def test_the_bootstrap_of_a_far_quantile_points_to_quantile():
    data = np.random.default_rng(3).normal(size=200)
    with vr.diagnostics.quiet():
        far = vr.bootstrap(partial(np.quantile, q=0.99, axis=1), data, 200, rng=3)
        middle = vr.bootstrap(partial(np.median, axis=1), data, 200, rng=3)
    assert "vr.quantile" in far.warnings[0] and not middle.warnings


@pytest.mark.parametrize(
    ("call", "remedy"),
    [
        (lambda: vr.quantile(lambda rng: rng.random(), 1000, p=0.99), "vr.estimators"),
        (lambda: vr.simulate(lambda rng: rng.random(), 1000, p=0.99), "vr.estimators"),
        (lambda: vr.crude(np.exp, Z, 1000, proposal=Z), "vr.importance"),
        (lambda: vr.sobol(np.exp, Z, 1000, seed=1), "sobol takes h, dist, n, .*rng"),
    ],
)
def test_arguments_that_do_not_fit_are_told_what_would(call, remedy):
    with pytest.raises(TypeError, match=remedy):
        call()
