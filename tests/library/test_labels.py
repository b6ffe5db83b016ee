"""What has a name is found by that name, and never by its position instead."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import varred_helpers as vr
from varred_helpers import estimators as E


def named(*names):
    """Independent estimates of 10, 20, 30 and so on."""
    return E.independent({name: vr.Estimate(10 * k, 1, 100) for k, name in enumerate(names, 1)})


@pytest.mark.parametrize(
    "names",
    [(1, 0), np.array([1, 0]), np.array([True, False]), pd.to_datetime(["2021", "2020"]), "ba"],
    ids=str,
)
def test_apply_finds_an_output_by_any_kind_of_name(names):
    first, second = names
    result = named(first, second)
    assert result[second].value == result.apply(lambda m: m[second]).value == 20
    assert result.apply(lambda m: m[first] - m[second]).value == -10


@pytest.mark.parametrize("names", [(1, 2, 3), (2, 0, 1), (1, 10, 100), "abc"])
def test_apply_goes_through_the_values_in_their_order(names):
    result = named(*names)
    for every in (list, lambda v: v[:], lambda v: v[[0, 1, 2]], lambda v: [*v[:2], v[-1]]):
        assert result.apply(every).values.tolist() == [10, 20, 30]
    assert result.apply(lambda v: (v + 1)[0]).value == 11


def test_whole_numbers_are_names_or_positions_but_not_both():
    for ask in (lambda r: r[0], lambda r: r.apply(lambda v: v[0])):
        assert ask(named("a", "b")).value == 10
        with pytest.raises(KeyError, match="1, 2"):
            ask(named(1, 2))
    with pytest.raises(KeyError, match=r"names\[k\]"):
        named(1, 2, 3).apply(lambda v: v[np.argmax(v)])
    assert named(0, 1, 2).apply(lambda v: v[np.argmax(v)]).value == 30
    arms = E.independent({1: named("y", "x"), 0: named("x", "y")})
    assert arms.apply(lambda m: m[0]["y"]).value == arms[0]["y"].value == 20


X = pd.DataFrame(np.random.default_rng(1).normal([1, 1.04], size=(2000, 2)), columns=["a", "b"])
Y = 3 * X.a - X.b + np.sin(X.a * X.b)
PROBLEM = lambda x: 3 * x[:, 0] - np.sin(x[:, 1]), stats.norm([1, 1.04]), 2048  # noqa: E731
CONTROL = {"control": lambda x: {"a": x[:, 0], "b": x[:, 1]}, "rng": 1}
EXACT = {"a": 1, "b": 1.04}


@pytest.mark.parametrize(
    "run",
    [
        lambda given: E.control_variates(Y, X, given),
        lambda given: E.control_variates(Y, X, EXACT, coefficient=given),
        lambda given: E.batch_means(Y, control=X, control_mean=given),
        lambda given: E.batch_means(Y, control=[X.a, X.b], control_mean=given),
        lambda given: vr.control_variates(*PROBLEM, control_mean=given, **CONTROL),
        lambda given: vr.control_variates(
            *PROBLEM, control_mean=EXACT, coefficient=given, **CONTROL
        ),
        lambda given: vr.stratified(*PROBLEM, strata=2, control_mean=given, **CONTROL),
    ],
)
def test_means_and_coefficients_are_matched_to_the_controls_by_name(run):
    expected = run([1, 1.04])
    assert run({"b": 1.04, "a": 1}) == run(pd.Series({"b": 1.04, "a": 1})) == expected
    assert run(pd.Series([1, 1.04])) == expected
    with pytest.raises(ValueError, match=r"\['b', 'A'\]"):
        run(pd.Series({"b": 1.04, "A": 1}))


def test_so_are_estimated_means_of_a_series():
    others = pd.DataFrame(
        np.random.default_rng(2).normal([1, 1.04], size=(9000, 2)), None, X.columns
    )
    first, second = (
        E.batch_means(Y, control=X, control_mean=E.mean(others[[*order]])) for order in ("ab", "ba")
    )
    assert (second.value, second.std_error) == pytest.approx((first.value, first.std_error))


def test_so_are_estimates_in_a_list():
    rng = np.random.default_rng(2)
    a, b = (E.mean(X + rng.normal(size=X.shape))[name] for name in "ab")
    assert E.control_variates(Y, X, [b, a]) == E.control_variates(Y, X, [a, b])


def test_a_mean_for_one_model_outranks_that_for_all():
    def model(rng, shift):
        return {"y": np.exp(u := rng.random()), "w": u + shift}

    models = {"A": lambda rng: model(rng, 0), "B": lambda rng: model(rng, 0.02)}
    pairs = [(("B", "w"), 0.52), ("w", 0.5)]
    for means in (pairs, pairs[::-1]):
        found = vr.simulate(models, 2000, control_mean=dict(means), rng=1)["B", "y"]
        assert abs(found.value - (np.e - 1)) < 4 * found.std_error
