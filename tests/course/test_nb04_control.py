"""Control variates: the values that the text states, its explorer, and wrong answers."""

import math

import numpy as np
import pytest
from scipy import stats

import varred_helpers as vr
from tests.kinds import by_kind
from varred_helpers.exercises import verdict
from varred_helpers.explorers import nb04_control
from varred_helpers.problems.control import BEST_COEFFICIENT, COVARIANCE, adjusted_variance

RUNNING, SIXTH = vr.problems.running_example, vr.problems.sixth_power


def quartic(x):
    return x**4 - x**2 + 1


def test_the_running_examples_parabola():
    assert math.isclose(COVARIANCE, 1) and math.isclose(BEST_COEFFICIENT, 3)
    assert 1 - adjusted_variance(3) / RUNNING.variance == pytest.approx(0.939106, abs=5e-7)
    assert RUNNING.variance / adjusted_variance(3) == pytest.approx(16.422, abs=5e-4)
    assert adjusted_variance(0) == pytest.approx(adjusted_variance(6))
    for a in (2.5, 3.5):
        assert RUNNING.variance / adjusted_variance(a) == pytest.approx(11.5, abs=0.05)


@pytest.mark.parametrize(
    ("coefficient", "variance", "ratio"), [(1, 0.0700843, 1085.4), (1.013514, 0.0565708, 1344.7)]
)
def test_the_control_from_polynomial_division(coefficient, variance, ratio):
    assert SIXTH.exact == pytest.approx(2.344320, abs=5e-7)
    assert SIXTH.variance == pytest.approx(76.0701, abs=5e-5)

    def moment(power):
        return stats.norm.expect(
            lambda x: (SIXTH.h(x) - coefficient * (quartic(x) - 3) - SIXTH.exact) ** power
        )

    assert moment(2) == pytest.approx(variance, abs=5e-8)
    assert SIXTH.variance / moment(2) == pytest.approx(ratio, abs=0.05)
    n = 100_000
    run = vr.control_variates(
        SIXTH.h, SIXTH.dist, n, control=quartic, control_mean=3, coefficient=coefficient, rng=1
    )
    assert abs(run.value - SIXTH.exact) < 4 * run.std_error
    assert abs(n * run.std_error**2 - variance) < 4 * math.sqrt((moment(4) - variance**2) / n)


def test_the_best_coefficient_for_the_quartic():
    assert stats.norm.expect(lambda x: (quartic(x) - 3) ** 2) == pytest.approx(74)
    covariance = stats.norm.expect(lambda x: SIXTH.h(x) * (quartic(x) - 3))
    assert covariance / 74 == pytest.approx(1.013514, abs=5e-7)


def test_the_check_on_the_logarithm_states_the_exact_ratio():
    u = (np.arange(100_000) + 0.5) / 100_000
    ratio = 1 / (1 - np.corrcoef(1 / (1 + u), u)[0, 1] ** 2)

    def controlled_run(rng):
        u = rng.random(2000)
        run = vr.estimators.control_variates(1 / (1 + u), u, 0.5)
        return run.value, run.std_error

    assert f"ratio is {ratio:.1f}." in verdict("control.logarithm", controlled_run)


def test_fitting_on_the_sample_is_biased_and_a_pilot_is_not():
    n, rng = 20, np.random.default_rng(1)
    same, piloted = [], []
    with vr.diagnostics.quiet():
        for u in rng.uniform(0, 2, (3000, n)):
            y = np.exp(u)
            same.append(vr.estimators.control_variates(y, u, 1).value)
            a = vr.estimators.control_variates(y[:5], u[:5], 1).coefficient
            piloted.append(vr.estimators.control_variates(y[5:], u[5:], 1, coefficient=a).value)
    # To first order the bias is −Cov((C − ν)², Y) / (n Var C).
    bias = -3 * ((math.e**2 - 5) / 2 - RUNNING.exact / 3) / n
    assert abs(np.mean(same) - RUNNING.exact - bias) < 4 * stats.sem(same) < -bias
    assert abs(np.mean(piloted) - RUNNING.exact) < 4 * stats.sem(piloted) < -bias


def test_the_cost_of_fitting_many_normal_controls():
    n, m, rng = 30, 10, np.random.default_rng(2)
    with vr.diagnostics.quiet():
        losses = [
            n * vr.estimators.control_variates(z[:, 0] + z[:, 1], z[:, 1:], np.zeros(m)).value ** 2
            for z in rng.normal(size=(2000, n, m + 1))
        ]
    assert abs(np.mean(losses) - (n - 2) / (n - m - 2)) < 4 * stats.sem(losses)


@pytest.mark.parametrize(
    ("preset", "ratio"),
    [("No control", "1.00"), ("Best", "16.4"), ("Break-even", "1.00"), ("Wrong sign", "0.578")],
)
def test_any_coefficient_is_quiet_and_has_its_stated_ratio(preset, ratio):
    readout = vr.explorers.control_variates(preset=preset).readout
    assert f"measured, {ratio} in theory" in readout and "Warning" not in readout


def test_a_wrong_mean_moves_the_estimate_and_not_its_error():
    def control(readout):
        value, error = readout.split("control ")[1].split(". Exact")[0].split(" ± ")
        return float(value), float(error)

    right = vr.explorers.control_variates(preset="Best").readout
    wrong = vr.explorers.control_variates(preset="Wrong mean").readout
    assert np.subtract(control(wrong), control(right)) == pytest.approx([0.3, 0], abs=1e-4)
    assert abs(control(right)[0] - RUNNING.exact) < 4 * control(right)[1]
    assert "bias is +0.300" in wrong and "[control mean]" in by_kind(wrong)


def test_moving_the_coefficient_draws_nothing_new(monkeypatch):
    first = vr.explorers.control_variates(coefficient=1).readout
    monkeypatch.setattr(nb04_control, "stream", None)
    moved = vr.explorers.control_variates(coefficient=2).readout
    assert moved != first and moved.split(", control")[0] == first.split(", control")[0]


@pytest.mark.parametrize(
    ("name", "answer", "hint"),
    [
        ("control.slope", lambda y, c: np.cov(y, c)[0, 1] / y.var(ddof=1), "of the control"),
        ("control.slope", lambda y, c: np.cov(y, c)[0, 1] / c.var(), "ddof"),
        ("control.slope", lambda y, c: -np.polyfit(c, y, 1)[0], "sign"),
        ("control.slope", lambda y, c: np.corrcoef(y, c)[0, 1], "correlation"),
        ("control.parabola", (2, 2.78, 4), "sign"),
        ("control.parabola", (-4, 2.78, -8), "standard deviation"),
        ("control.parabola", (-2, 5, -4), "antithetic"),
        ("control.parabola", (-2, 0.36, -4), "inverse"),
        ("control.parabola", (-2, 2.78, 2), "symmetric"),
        ("control.logarithm", (0.693, 0.0031), "crude"),
        ("control.logarithm", (0.9315, 0.00055), "mean is missing"),
        ("control.logarithm", (0.693, 0.0062), "wrong sign"),
        ("control.logarithm", (0.698, 0.00055), "not the adjusted mean"),
        ("control.estimated_mean", 0.0139, "known exactly"),
        ("control.estimated_mean", 0.0151, "a²"),
        ("control.estimated_mean", 0.0313, "as variances"),
        ("control.design", (lambda u: u, 0.5), "only 7.75"),
        ("control.design", (lambda u: u**2 + u**4 / 2, 13 / 30), "only 579"),
        ("control.design", (lambda u: u**3, 1 / 3), "biased"),
        ("control.design", (lambda u: 0 * u, 0), "never varies"),
        ("control.design", (lambda u: np.exp(u * u), 1.4626517), "h itself"),
    ],
)
def test_a_typical_mistake_gets_its_own_hint(name, answer, hint):
    line = verdict(name, answer)
    assert line.startswith("✗") and hint in line


def test_other_valid_approaches_are_accepted():
    assert "is 3,299" in verdict("control.design", (lambda u: np.exp(3 * u), (math.e**3 - 1) / 3))
    line = {"control": lambda u: 1 + u, "control_mean": 1.5}
    piloted = vr.control_variates(
        lambda u: 1 / (1 + u), stats.uniform(), 2000, **line, pilot=200, rng=1
    )
    assert verdict("control.logarithm", piloted).startswith("✓")
