"""`multifidelity`: its budget, its choice of models, and its variance beside the best there is."""

import math

import numpy as np
import pytest
from scipy import optimize, stats

import varred_helpers as vr
from varred_helpers import formulas

U, Z = stats.uniform(0, 2), stats.norm()


def itself(x):
    return x


def noisy(rho, column):
    return lambda z: rho * z[:, 0] + math.sqrt(1 - rho**2) * z[:, column]


@pytest.mark.parametrize("budget", [100, 5000])
def test_the_budget_is_kept_and_the_table_says_where_it_went(budget):
    calls = dict.fromkeys(["fine", "line", "dear", "parabola"], 0)

    def counted(name, function):
        def model(u):
            calls[name] += len(u)
            values = function(u).copy()
            u[:] = 0  # a model may write to its inputs
            return values

        return model

    functions = [np.exp, itself, lambda u: np.cos(100 * u), np.square]
    models = dict(zip(calls, map(counted, calls, functions), strict=True))
    costs = {"dear": 0.9, "fine": 1, "line": 0.001, "parabola": 0.02}
    with vr.diagnostics.quiet():
        result = vr.multifidelity(models, U, budget, costs=costs, rng=1)
    assert {model.name: model.evaluations for model in result.models} == calls
    assert 0.97 * budget < result.cost <= budget
    assert [model.used for model in result.models] == [True, True, False, True]
    assert abs(result.value - (math.e**2 - 1) / 2) < 4 * result.std_error


def test_one_cheap_model_gets_the_optimal_share():
    result = vr.multifidelity([np.exp, itself], U, 100_000, costs=[1, 0.01], rng=1)
    costly, cheap = result.models
    # From a pilot of 10,000 draws, 1 − ρ² has a relative error under 2%.
    assert cheap.evaluations / costly.evaluations == pytest.approx(39.27, rel=0.04)
    assert result.variance_ratio == pytest.approx(8.4665, rel=0.04)


@pytest.mark.parametrize("budget", [100, 2000])
@vr.diagnostics.quiet()
def test_the_variance_is_within_a_quarter_of_the_best_nested_estimators(budget):
    rng, repeats = np.random.default_rng(1), 400
    rhos, costs = np.array([1, 0.95, 0.8, 0]), np.array([1, 0.05, 0.002])
    best = np.sum(np.sqrt(costs * -np.diff(rhos**2))) ** 2 / budget  # Peherstorfer and others

    def ladder(z):  # each is the one before with more noise, so no model adds to a better one
        return 0.8 / 0.95 * noisy(0.95, 1)(z) + math.sqrt(1 - (0.8 / 0.95) ** 2) * z[:, 2]

    models = [noisy(1, 0), noisy(0.95, 1), ladder]
    runs = [vr.multifidelity(models, [Z] * 3, budget, costs=costs, rng=rng) for _ in range(repeats)]
    reported = np.mean([run.std_error**2 for run in runs])
    assert best * 0.95 < reported < best * 1.25
    true = np.mean([run.value**2 for run in runs])
    assert abs(math.log(true / reported)) < 4 * math.sqrt(2 / repeats)


@vr.diagnostics.quiet()
def test_a_pilot_in_which_the_models_agree_does_not_starve_the_costly_one():
    rng, repeats = np.random.default_rng(1), 300
    models, exact = [lambda z: np.maximum(z, -1.5), itself], Z.pdf(1.5) - 1.5 * Z.sf(1.5)
    runs = [vr.multifidelity(models, Z, 300, costs=[1, 0.01], rng=rng) for _ in range(repeats)]
    silent = sum(not run.warnings and abs(run.value - exact) > run.half_width() for run in runs)
    assert silent <= stats.binom.isf(1e-4, repeats, 0.085)


def test_models_that_explain_different_parts_are_used_together():
    models = [lambda z: z @ [1, 1, 0.1], lambda z: z[:, 0], lambda z: z[:, 1]]
    result = vr.multifidelity(models, [Z] * 3, 2000, costs=[1, 0.001, 0.001], rng=1)
    assert result.variance_ratio > 10  # either alone gives under 2


@pytest.mark.parametrize("cheap", [np.zeros_like, lambda u: np.cos(2 * np.pi * u)])
def test_a_useless_model_is_dropped(cheap):
    result = vr.multifidelity([itself, cheap], U, 2000, costs=[1, 0.1], rng=1)
    assert not result.models[1].used and result.models[0].evaluations == 1981
    assert result.variance_ratio == pytest.approx(1981 / 2000, rel=1e-3)


@vr.diagnostics.quiet()
def test_a_model_that_never_varies_warns():
    result = vr.multifidelity([lambda z: z > 9, itself], Z, 200, costs=[1, 0.1], rng=1)
    assert [each.kind for each in result.warnings] == ["no spread"]


def test_the_units_of_cost_and_of_the_values_do_not_matter():
    plain = vr.multifidelity([np.exp, itself], U, 300, costs=[1, 0.01], rng=1)
    models = [lambda u: 1e-200 * np.exp(u), lambda u: 1e6 - 1e3 * u]
    other = vr.multifidelity(models, U, 300 * 3600, costs=[3600, 36], rng=1)
    assert (1e200 * other.value, other.n) == pytest.approx((plain.value, plain.n))


@pytest.mark.parametrize("shares", [[0.05, 0.15, 0.8], [0.3, 0.01, 0.69], [1e-6, 0.5, 0.5]])
def test_the_allocation_agrees_with_a_general_optimiser(shares):
    shares, costs = np.array(shares), np.array([1, 0.2, 0.01])
    found = optimize.minimize(
        lambda n: np.sum(shares / n),
        [0.5, 1, 2],
        bounds=[(0.1, None)] * 3,
        constraints=[
            {"type": "eq", "fun": lambda n: n @ costs - 1},
            {"type": "ineq", "fun": np.diff},
        ],
        tol=1e-14,
    )
    ours = formulas.model_draws(shares, costs, 1e6, 100_000, 10**9)
    assert ours / 1e6 == pytest.approx(found.x, rel=1e-3)


@pytest.mark.parametrize(
    ("changes", "argument"),
    [
        ({"models": np.exp}, "models"),
        ({"models": [np.exp], "costs": [1]}, "models"),
        ({"models": [np.exp, 3]}, r"models\[1\]"),
        ({"models": [np.exp, lambda u: u * np.nan]}, r"models\[1\]"),
        ({"models": [np.exp, lambda u: (u, u)]}, r"models\[1\]"),
        ({"costs": [1]}, "costs"),
        ({"costs": 1}, "costs"),
        ({"costs": {"a": 1, "b": 0.1}}, "costs"),
        ({"costs": [1, 0]}, r"costs\[1\]"),
        ({"costs": [0.1, 1]}, "costs"),
        ({"budget": 15}, "budget"),
        ({"budget": 1e12}, "budget"),
        ({"budget": "100"}, "budget"),
    ],
)
def test_bad_input_names_the_argument(changes, argument):
    usual = {"models": [np.exp, itself], "dist": U, "budget": 100, "costs": [1, 0.1]}
    with pytest.raises((ValueError, TypeError), match=argument):
        vr.multifidelity(**usual | changes)
