"""`vr.explore` on problems of the reader's own."""

import importlib
import itertools
import math
import re
import sys
import threading
import types

import numpy as np
import pytest
from scipy import stats

import varred_helpers as vr
from tests.kinds import by_kind
from varred_helpers.live import widget
from varred_helpers.own_problem import samples as own_samples

U = stats.uniform(0, 2)
CONTROL = {"control": lambda u: u, "control_mean": 1}
JOINT = stats.multivariate_normal([0, 0], [[1, 0.5], [0.5, 1]])
PROBLEMS = {
    "with a control": (np.exp, U, CONTROL | {"exact": 3.194528}),
    "several inputs": (lambda x: x.max(axis=1), [stats.expon(), stats.Normal(), U], {}),
    "counts": (lambda k: k > 3, stats.poisson(3), {"control": lambda k: k, "control_mean": 3}),
    "never hit": (lambda z: z > 9, stats.norm(), {"control": lambda z: z, "control_mean": 0}),
    "correlated": (
        lambda x: x.max(axis=1),
        JOINT,
        {"proposal": stats.multivariate_normal([1, 0], 2)},
    ),
    "a proposal": (lambda z: z > 4.5, stats.norm(), {"proposal": stats.norm(4.5)}),
    "a wide proposal": (np.sqrt, U, CONTROL | {"proposal": stats.norm(1, 3)}),
    "far from zero": (lambda z: 1e9 + z**3, stats.norm(), {}),
}


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("name", PROBLEMS)
def test_every_corner_gives_a_picture(name):
    h, dist, options = PROBLEMS[name]
    explorer = vr.explore(h, dist, max_n=10_000, **options)
    controls = explorer._controls
    for values in itertools.product(*[(c.values[0], c.values[-1]) for c in controls]):
        frame = explorer._redraw({c.name: v for c, v in zip(controls, values, strict=True)})
        assert frame.panels and not frame.failed, repr(explorer)


def test_the_ratios_are_those_of_the_running_example():
    text = vr.explore(np.exp, U, **CONTROL, n=100_000, coefficient=3).readout.splitlines()[1]
    ratios = [float(ratio) for ratio in re.findall(r"\d+\.\d+", text)]
    # Each variance has a relative error below 0.5% at this size, and the printing rounds.
    assert ratios == pytest.approx([8.4383, 71.808, 16.422], rel=0.03)


def estimates_in(explorer):
    found = re.findall(r"(\w+) \(?([-\d.]+) ± ([\d.]*\d)(?:\)(e\S\d+))?", explorer.readout)
    return {name: (float(a + power), float(b + power)) for name, a, b, power in found}


def test_a_proposal_adds_importance_sampling_and_sets_the_axes():
    explorer = vr.explore(lambda z: z > 4.5, stats.norm(), proposal=stats.norm(4.5), n=10_000)
    value, error = estimates_in(explorer)["importance"]
    assert abs(value - 3.397673e-6) < 4 * error < 4e-7
    low, high = explorer._frame.panels[0]["y"]["limits"]
    assert low < value < high < 1e-5
    assert "unknown, since crude has seen no spread" in explorer.readout
    roles = {mark.get("label"): mark["role"] for mark in explorer._frame.panels[0]["marks"]}
    assert roles["importance"] == "method" != roles["stratified"]


def test_a_proposal_that_leaves_out_part_of_the_target_is_doubted():
    explorer = vr.explore(np.square, stats.norm(), proposal=stats.uniform(-2, 4))
    assert "(importance) [support integrand]" in by_kind(explorer.readout)
    fair = vr.explore(lambda z: abs(z) < 1, stats.norm(), proposal=stats.uniform(-2, 4))
    assert "(importance)" not in fair.readout


def test_every_method_takes_correlated_inputs():
    found = estimates_in(vr.explore(lambda x: x.prod(axis=1), JOINT, n=10_000))
    assert len(found) == 3
    assert all(abs(value - 0.5) < 4 * error for value, error in found.values())


def test_the_picture_does_not_depend_on_the_way_there():
    wandering = vr.explore(np.exp, U, n=50, max_n=1000)
    for n in (200, 20, 1000):
        wandering._redraw({"n": n})
    assert wandering.readout == vr.explore(np.exp, U, n=1000, max_n=1000).readout


@pytest.fixture
def calls(monkeypatch):
    """The sizes of the calls of h, each value of which takes 2 ms by the explorer's clock."""
    sizes, evaluate = [], own_samples.GrowingSample._columns

    def counted(sample, start, stop):
        sizes.append(stop - start)
        return evaluate(sample, start, stop)

    monkeypatch.setattr(own_samples.GrowingSample, "_columns", counted)
    clock = types.SimpleNamespace(perf_counter=lambda: 0.002 * sum(sizes))
    monkeypatch.setattr(own_samples, "time", clock)
    return sizes


def test_a_slow_function_gets_a_short_slider_and_is_not_asked_twice(monkeypatch, calls):
    explorer = vr.explore(np.exp, U, **CONTROL)
    assert "h is slow" in explorer.readout
    assert explorer.settings["n"] == 120
    assert sum(calls) <= 150 + 3 * 120  # the pilot and the samples
    calls.clear()
    for change in [{"coefficient": 1.0}, {"n": 50}, {"view": "control"}, {"n": 120}]:
        explorer._redraw(change)
    assert calls == []

    monkeypatch.setattr(widget, "SPELL", 1000)
    guesses = [explorer.settings | c for c in [{"n": 50}, {"strata": 12}, {"seed": 2}]]
    reply = widget.ExplorerWidget(explorer).answer({"id": "a", "ahead": guesses})
    assert [frame is not None for frame in reply["frames"]] == [True, False, False]
    assert calls == [], "fetching ahead must not evaluate a slow h"


def test_a_copied_call_gives_the_same_explorer_on_a_machine_of_another_speed(monkeypatch, calls):
    slow = vr.explore(np.exp, U, control=np.sqrt, control_mean=8**0.5 / 3)
    slow._redraw({each.name: each.values[-1] for each in slow._controls})
    monkeypatch.setattr(own_samples.time, "perf_counter", lambda: 0.01 * sum(calls))
    pasted = eval(f"{slow._call}**{slow.settings})")
    assert pasted._frame.panels == slow._frame.panels
    assert [c.values for c in pasted._controls] == [c.values for c in slow._controls]


def test_the_coefficient_may_start_beyond_the_pilots_range():
    assert vr.explore(np.exp, U, **CONTROL, coefficient=50).settings["coefficient"] == 50


NOTEBOOK = """
import functools, threading
import numpy as np
K, table, rng, lock = 3, np.array([3.0]), np.random.default_rng(1), threading.Lock()
def inner(x): return x > K
@functools.cache
def cached(x): return x > K
class Model:
    K = 3
    def __call__(self, x): return (x > self.K) & (x > K)
def locked(x):
    with lock:
        return x > K
"""
CHANGE = "K = table[0] = Model.K = 0"
FUNCTIONS = [
    "lambda x: x > K",
    "lambda x: inner(x)",
    "lambda x: x > table[0]",
    "lambda x: x + rng.random(len(x)) > K",
    "lambda x: np.array([cached(each) for each in x])",
    "np.vectorize(inner)",
    "Model()",
    "locked",
]
MOVES = [{"n": 10_000}, {"strata": 20}, {"seed": 2}]


def readouts(h, between=lambda: None, **options):
    explorer = vr.explore(h, stats.norm(), max_n=10_000, **options)
    between()
    return [explorer._redraw(move).readout for move in MOVES]


@pytest.mark.parametrize("source", FUNCTIONS)
def test_a_later_cell_cannot_change_the_function_on_show(source, monkeypatch):
    def run(later):
        monkeypatch.setitem(sys.modules, "__main__", cells := types.ModuleType("__main__"))
        exec(NOTEBOOK, vars(cells))
        h = eval(source, vars(cells))
        return readouts(h, lambda: exec(later, vars(cells))), h

    (untouched, _), (changed, h) = run(""), run(CHANGE)
    assert changed == untouched and all(changed)
    assert h(np.array([1.0])).all(), "the reader's own function follows the change"
    assert ("type lock could not be copied" in changed[0][-1]) == (source == "locked")


def test_nor_can_it_change_a_control_or_a_function_in_the_readers_own_file(tmp_path, monkeypatch):
    (tmp_path / "own_model.py").write_text("K = 1\ndef h(x): return x > K", encoding="utf-8")
    monkeypatch.syspath_prepend(tmp_path)
    model = importlib.import_module("own_model")
    monkeypatch.setitem(sys.modules, "own_model", sys.modules.pop("own_model"))
    options = {"control": lambda x: model.K * x, "control_mean": 0}
    untouched = readouts(model.h, **options)
    assert readouts(model.h, lambda: setattr(model, "K", 2), **options) == untouched
    assert readouts(model.h, **options) != untouched


N = stats.Normal(mu=5, sigma=2)
WITH_MEANS = {
    "Normal": (N, 5),
    "Normals": (stats.Normal(mu=[1, 2], sigma=3), 3),
    "standard": (stats.Normal(), 0),
    "shifted": (2 * N + 1, 11),
    "truncated": (stats.truncate(N, lb=4, ub=6), 5),
    "Mixture": (stats.Mixture([N, stats.Uniform(a=0, b=2)]), 3),
    "our mixture": (vr.mixture([N, stats.norm(1)]), 3),
    "Binomial": (stats.Binomial(n=10, p=0.3), 3),
    "made": (stats.make_distribution(stats.gamma)(a=3), 3),
    "frozen": (stats.poisson(3, loc=2), 5),
    "tabulated": (stats.rv_discrete(values=([1, 5], [0.5, 0.5])), 3),
    "histogram": (stats.rv_histogram(([1, 1], [2, 3, 4])), 3),
    "joint": (stats.multivariate_normal([1, 2], [[1, 0.5], [0.5, 1]]), 3),
}


@pytest.mark.parametrize("name", WITH_MEANS)
def test_the_copy_of_a_distribution_is_that_distribution(name):
    dist, mean = WITH_MEANS[name]
    readout = vr.explore(lambda x: x.reshape(len(x), -1).sum(axis=1), dist, max_n=1000).readout
    value, error = map(float, re.search(r"crude (\S+) ± ([\d.]+)", readout).groups())
    assert abs(value - mean) < 4 * error


@pytest.mark.parametrize("order", "CF")
def test_the_copy_of_a_view_still_follows_its_array(order):
    table = np.zeros((1000, 3), order=order)
    column = table[::-1, 1]

    def h(x):
        column[: len(x)] = np.exp(x)
        return table[::-1, 1][: len(x)]

    assert vr.explore(h, U, max_n=1000).readout == vr.explore(np.exp, U, max_n=1000).readout


@pytest.mark.parametrize(
    ("h", "dist", "kind"),
    [
        (lambda k: np.piecewise(k, [k < 3], [0.5, 1.5]), stats.poisson(3), "integers"),
        (lambda x: x[:, 0] / x.sum(), [U, U], "other draws"),
    ],
)
def test_a_misused_h_is_warned_of_as_in_a_method(h, dist, kind):
    with vr.diagnostics.quiet():
        (warning,) = vr.crude(h, dist, 1000, rng=1).warnings
    assert warning.kind == kind and warning in vr.explore(h, dist, max_n=1000).readout


def test_an_object_that_cannot_be_copied_is_used_as_it_is_and_named():
    class Solver:
        def __init__(self):
            self.lock = threading.Lock()

        def solve(self, x):
            return np.exp(x)

    lines = vr.explore(Solver().solve, U).readout.splitlines()
    assert lines[:2] == vr.explore(np.exp, U).readout.splitlines()
    assert "type Solver could not be copied" in lines[2]


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("cut", [2.5, 3, 3.5])
def test_the_axis_of_a_rare_event_has_the_events_own_size(cut, sign, monkeypatch):
    monkeypatch.setattr(own_samples, "PATIENCE", math.inf)
    explorer = vr.explore(lambda x: sign * x > sign * cut, stats.norm())
    low, high = explorer._frame.panels[0]["y"]["limits"]
    assert low < stats.norm.sf(sign * cut) < high < low + 20 * stats.norm.sf(cut)


def test_the_call_to_copy_is_the_readers_own_less_its_settings():
    explorer = vr.explore(lambda x: x**2, U, n=50, max_n=100, seed=3)
    assert explorer._call == "vr.explore(lambda x: x ** 2, U, max_n=100, "
    assert vr.explore(np.exp, U, **{"max_n": 50})._call == "vr.explore(..., max_n=50, "
    assert eval("vr.explore(np.exp, U, max_n=50)")._call == "vr.explore(..., max_n=50, "


def test_too_many_strata_leave_the_other_methods_on_show():
    readout = vr.explore(np.exp, U, n=20, strata=50).readout
    assert "50 strata need n of at least 100" in readout and "antithetic" in readout


def test_an_error_in_h_that_comes_late_is_shown():
    def h(x):
        if len(x) > 5000:
            raise RuntimeError("<b>too many</b>")
        return x

    frame = vr.explore(h, U)._redraw({"n": 10_000})
    assert frame.failed and "RuntimeError: <b>too many" in frame.alerts[0]


@pytest.mark.parametrize(
    ("h", "options", "message"),
    [
        (math.exp, {}, "vectorised"),
        (lambda x: x * np.nan, {}, "NaN"),
        (np.exp, {"control": np.sqrt}, "control_mean"),
        (np.exp, {"control": np.ones_like, "control_mean": 1}, "single value"),
        (np.exp, {"coefficient": 1}, "no setting 'coefficient'"),
        (np.exp, {"exact": math.inf}, "exact"),
        (np.exp, {"max_n": 10**9}, "limit"),
    ],
)
def test_bad_arguments_are_named_at_once(h, options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        vr.explore(h, U, **options)


def test_a_warning_is_given_at_a_size_that_an_earlier_trace_passed_through():
    explorer = vr.explore(lambda z: z > 2.5, stats.norm(), n=10_000, max_n=10_000)
    direct = vr.explore(lambda z: z > 2.5, stats.norm(), n=100, max_n=10_000)
    assert direct._frame.alerts and explorer._redraw({"n": 100}) == direct._frame
