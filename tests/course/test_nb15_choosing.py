"""Choosing a method: the values that the text states, its explorer, and wrong answers."""

import math
import re
from functools import partial
from pathlib import Path

import nbformat
import numpy as np
import pytest
from scipy import integrate, stats

import varred_helpers as vr
from varred_helpers.diagnostics import quiet
from varred_helpers.exercises import verdict
from varred_helpers.explorers.nb15_choosing import cost
from varred_helpers.problems import choosing
from varred_helpers.problems.bridge import shortest_path
from varred_helpers.problems.choosing import BROAD_FIRST, LINKS, SHOCKS, WEEKLY, AsianCall
from varred_helpers.results import Estimate

NOTEBOOK = Path(__file__).parents[2] / "notebooks" / "15_choosing_a_method.ipynb"
CALL, FAR = AsianCall(50), AsianCall(65)
N = 4096


@pytest.fixture(scope="module")
def book():
    """The functions and plans that the notebook defines, without its long runs."""
    namespace = {"np": np, "stats": stats, "vr": vr, "partial": partial}
    wanted = r"^(def (shortest|outer|given_\w+|cost|asian|lognormal_call|geometric|h)\(|powers =)"
    for cell in nbformat.read(NOTEBOOK, as_version=4).cells:
        if cell.cell_type == "code" and re.search(
            rf"{wanted}|^(bridge|asian)_p", cell.source, re.M
        ):
            exec(re.sub(r"^scoreboard\(.*", "", cell.source, flags=re.M), namespace)
    return namespace


def variance(plan, runs=40):
    """The variance per evaluation, its standard error, and the pooled estimate of the mean."""
    rng = np.random.default_rng(1)
    with quiet():
        estimates = [plan(N, rng=rng) for _ in range(runs)]
    each = [e.n * e.std_error**2 for e in estimates]
    return np.mean(each), stats.sem(each), np.mean([e.value for e in estimates])


def leaders(title, **settings):
    """The names and figures in one line of the explorer's readout, best first."""
    line = re.search(rf"Best {title}: (.*)\.", vr.explorers.scoreboard(**settings).readout)[1]
    return {name: float(x.replace(",", "")) for name, x in map(str.split, line.split(", "))}


def test_the_bridge_and_its_control_have_the_stated_means():
    def tail(t, a):
        return stats.triang(0.5, scale=2 * a).sf(t)

    outer = integrate.quad(lambda t: tail(t, 1) * tail(t, 2), 0, 2, points=[1])[0]
    assert outer == pytest.approx(15 / 16) == choosing.OUTER_MEAN
    estimate = vr.sobol(shortest_path, LINKS, 2**19, rng=1)
    assert abs(estimate.value - 1339 / 1440) < 4 * estimate.std_error < 1e-4
    assert choosing.SHORTEST_MEAN == 1339 / 1440


@pytest.mark.parametrize("rest", [(0.1, 0.9, 0.2), (0.1, 0.2, 1.9), (2, 0.5, 1), (2, 0.99, 0.01)])
def test_the_bridges_conditional_mean_against_the_midpoint_rule(rest, book):
    mid = (np.arange(400) + 0.5) / 400
    x = np.column_stack([np.repeat(mid, 400), np.tile(2 * mid, 400), np.tile(rest, (400**2, 1))])
    for formula in (choosing.shortest_given_last_three, book["given_last_three"]):
        assert formula(np.array([rest]))[0] == pytest.approx(shortest_path(x).mean(), abs=1e-5)


@pytest.mark.parametrize(
    ("problem", "name", "stated", "rounding"),
    [
        ("bridge", "crude", 0.157, 5e-4),
        ("bridge", "antithetic", 0.0365, 5e-5),
        ("bridge", "control", 0.0027, 5e-5),
        ("bridge", "conditional", 0.0707, 5e-5),
        ("bridge", "stratified", 0.0149, 5e-5),
        ("bridge", "Sobol", 0.157 / 100, 1e-4),
        ("asian", "crude", 8.69, 5e-3),
        ("asian", "control", 0.0035, 5e-5),
    ],
)
def test_variances_on_the_scoreboards(problem, name, stated, rounding, book):
    measured, error, _ = variance(book[f"{problem}_plans"][name])
    assert abs(measured - stated) < 4 * error + rounding


@pytest.mark.parametrize(("problem", "exact"), [("bridge", 1339 / 1440), ("asian", 1.98258)])
def test_every_plan_estimates_the_same_mean(problem, exact, book):
    for name, plan in book[f"{problem}_plans"].items():
        measured, _, mean = variance(plan, 8)
        assert abs(mean - exact) < 4 * math.sqrt(measured / (8 * N)), name


def test_the_asian_prices(book):
    assert CALL.geometric_price == pytest.approx(1.9309097, abs=5e-8)
    assert book["known"] == pytest.approx(1.9309097, abs=5e-8)
    price = vr.sobol(CALL.controlled, SHOCKS, 2**16, rng=1)
    assert abs(price.value - 1.9825) < 1e-4 + 4 * price.std_error < 3e-4


@pytest.mark.parametrize("option", [CALL, FAR])
def test_the_options_conditional_mean_against_quadrature(option, book):
    later = np.random.default_rng(1).normal(0.6, 1, (1, 12))
    first = np.linspace(-9, 9, 20_001)
    paid = option.payoff(np.column_stack([first, np.tile(later, (len(first), 1))]))
    exact = integrate.trapezoid(paid * stats.norm.pdf(first), first)
    assert option.given_later_weeks(later)[0] == pytest.approx(exact, rel=1e-4)
    assert book["given_later_weeks"](later, option.strike)[0] == pytest.approx(exact, rel=1e-4)


def test_the_shifts_and_the_principal_components():
    assert np.linalg.norm(CALL.shift) == pytest.approx(1, abs=0.05)
    assert np.linalg.norm(FAR.shift) == pytest.approx(3.2, abs=0.05)
    weeks = np.arange(1, 14)
    for paths, share in [(WEEKLY, 13**2 / (weeks**2).sum()), (BROAD_FIRST, 0.986)]:
        assert np.allclose(paths @ paths.T, 0.09 * np.minimum.outer(weeks, weeks) / 52)
        slopes = paths.mean(axis=0)
        assert slopes[0] ** 2 / (slopes @ slopes) == pytest.approx(share, abs=5e-4)


def test_ratios_do_not_multiply():
    def controlled(x):
        return shortest_path(x) - choosing.outer(x) + 15 / 16

    paired, error, _ = variance(partial(vr.antithetic, controlled, LINKS))
    assert abs(paired - 0.0027) < 4 * error + 5e-5
    mixed, error, _ = variance(partial(vr.sobol, choosing.shortest_given_last_three, LINKS[2:]))
    assert mixed + 4 * error < 0.0707 / 100 / 5


def test_the_far_strike_is_rare_and_dear_for_crude_monte_carlo():
    def mean(h):
        return vr.importance(h, SHOCKS, 50_000, proposal=FAR.proposal, rng=1)

    low, high = mean(lambda z: FAR.payoff(z) > 0).interval(0.9999)
    assert 0.0025 < low < high < 0.0035
    price = mean(FAR.payoff)
    assert abs(price.value - 0.00501) < 4 * price.std_error + 5e-6
    square = mean(lambda z: FAR.payoff(z) ** 2).interval(0.9999)[0]
    assert (square - 0.00501**2) / 2e-5**2 > 40e6


def test_the_food_stall_against_quadrature(book):
    def sold(share):
        visitors = stats.lognorm(0.4, scale=2000 * share)
        return integrate.fixed_quad(visitors.sf, 0, 250, n=60)[0]

    exact = 6 * integrate.fixed_quad(np.vectorize(sold), 0.06, 0.12, n=12)[0] / 0.06 - 500
    final = vr.run_until(vr.sobol, book["h"], book["dist"], half_width=0.1, start=N, rng=1)
    assert abs(final.value - exact) < 4 * final.std_error
    assert final.half_width() <= 0.1


def test_the_explorer_uses_the_notebooks_cost_model(book):
    names = {"pairs": "antithetic", "cond.": "conditional", "strata": "stratified"}
    names |= {"weights": "importance", "Latin": "hypercube"}
    for problem, key, time_in_h in [("bridge", "bridge", 5), ("Asian call", "asian", 60)]:
        for short in [*names, "crude", "control", "Sobol"]:
            name = names.get(short, short)
            stated = book["cost"](name, book[f"{key}_plans"][name], time_in_h)
            assert cost(problem, short, N, 0) == pytest.approx(stated)
    assert cost("bridge", "control", N, 0) - 5 == 75
    assert cost("bridge", "Sobol", N, 0) - 5 == pytest.approx(760, abs=0.5)


def test_the_presets_show_what_the_text_says():
    ratios = leaders("variance ratios", preset="Quick h")
    assert list(ratios)[:3] == ["mixed", "Sobol", "control"]
    efficiencies = leaders("efficiencies", preset="Quick h")
    assert list(efficiencies) == ["mixed", "control", "strata", "Sobol"]
    assert leaders("efficiencies", preset="Slow h") == pytest.approx(ratios, rel=0.02)
    assert list(leaders("variance ratios", preset="Small budget"))[1:3] == ["control", "Sobol"]
    asian = leaders("variance ratios", preset="Asian call")
    assert list(asian)[:2] == ["mixed", "control"] and asian["control"] > 50 * asian["Sobol"]
    warned = re.search(
        r"Warning: \(\w+; (.*?) too\)", vr.explorers.scoreboard(preset="Rare payoff").readout
    )
    assert len(warned[1].split()) > 4 and "weights" not in warned[1]
    assert "warn" not in vr.explorers.scoreboard().readout


def test_the_rare_payoffs_leader_depends_on_the_seed():
    readouts = [vr.explorers.scoreboard(preset="Rare payoff", seed=s).readout for s in range(1, 7)]
    assert len({re.search(r"efficiencies: (\w+)", text)[1] for text in readouts}) > 2


@pytest.mark.parametrize(
    ("name", "answer", "hint"),
    [
        ("choosing.efficiency", lambda a, b: (a.std_error / b.std_error) ** 2, "errors alone"),
        (
            "choosing.efficiency",
            lambda a, b: a.std_error * a.seconds / (b.std_error * b.seconds),
            "Square",
        ),
        (
            "choosing.efficiency",
            lambda a, b: b.std_error**2 * b.seconds / (a.std_error**2 * a.seconds),
            "upside down",
        ),
        (
            "choosing.efficiency",
            lambda a, b: a.std_error**2 * a.seconds / a.n / (b.std_error**2 * b.seconds / b.n),
            "Leave n out",
        ),
        ("choosing.break_even", 0.9525, "microseconds"),
        ("choosing.break_even", 685, "gap between"),
        ("choosing.first_try", ["importance", "common", "sobol", "sobol", "crude"], "In (c)"),
        ("choosing.first_try", ["importance", "common", "control", "sobol", "sobol"], "In (e)"),
        ("choosing.first_try", ["tilting", "common", "control", "sobol", "crude"], "one of"),
        ("choosing.far_strike", 0.00501, "should be an Estimate"),
        ("choosing.far_strike", Estimate(0.00499, 4.5e-5, 16_384), "second method"),
        ("choosing.far_strike", Estimate(0.00501, 1e-5, 400_000), "budget"),
        ("choosing.far_strike", Estimate(0.003, 1e-5, 16_384), "need the weight"),
        ("choosing.project", (Estimate(1, 0.01, N), Estimate(1.2, 0.001, N)), "biased"),
        ("choosing.project", (Estimate(1, 0.01, N), Estimate(1, 0.001, 100 * N)), "only 1.00"),
        (
            "choosing.project",
            (Estimate(1, 0.01, N), Estimate(1, 0.001, N, warnings=("Too few.",))),
            "warning",
        ),
    ],
)
def test_a_typical_mistake_gets_its_own_hint(name, answer, hint):
    line = verdict(name, answer)
    assert line.startswith("✗") and hint in line


def test_sobol_points_with_weights_also_price_the_far_strike():
    shift = np.linalg.solve(BROAD_FIRST, WEEKLY @ FAR.shift)

    def weighted(z):
        return FAR.payoff(z + shift, BROAD_FIRST) * np.exp(-z @ shift - shift @ shift / 2)

    assert verdict("choosing.far_strike", vr.sobol(weighted, SHOCKS, 16_384, rng=2)).startswith("✓")
