"""Every printed solution, run over many seeds and checked: as it is, rounded, and rewritten."""

import importlib
import math
import warnings
from numbers import Real
from pathlib import Path
from unittest.mock import Mock

import matplotlib
import matplotlib.pyplot as plt
import nbformat
import numpy as np
import pytest
from scipy import stats

import varred_helpers as vr
from tests.exercise_cells import exercise_cells
from varred_helpers import exercises
from varred_helpers.exercises import verdict

NOTEBOOKS = sorted((Path(__file__).parents[2] / "notebooks").glob("*.ipynb"))
SEEDS = 20
RETIRED = {"conditional.darts"}  # asked only in students' older copies
# At a coarse rounding, these cannot be told from a mistake.
NEED_DIGITS = {"start.share", "multilevel.draws"}
# These ask for a function of rng. Older copies pass one run's numbers, which may not be rounded.
RERUN = {
    "antithetic.exponential",
    "control.logarithm",
    "conditional.storms",
    "stratified.normal",
    "common.gamma",
    "resampling.control",
    "quasi.three_tasks",
}
# The exact answer of each exercise that asks for a simulation, worked out apart from its check.
EXACT = {
    "start.ball": 4 * math.pi / 3,
    "error.integral": math.gamma(0.75) ** 2 * (8 / math.pi) ** 0.5,
    "error.coverage": 0.866448504127,
    "antithetic.exponential": 2.0,
    "control.logarithm": math.log(2),
    "conditional.storms": stats.skellam.sf(0, 4, 8),
    "stratified.normal": (2 * math.pi) ** -0.5,
    "importance.far_tail": stats.poisson.cdf(9, 500),
    "importance.streak": 3.91002172376e-05,
    "weights.constant": 1000 + math.log(math.gamma(0.25) / 2),
    "weights.beacon": 0.2852901555,
    "common.gamma": 0.0187597206979,
    "resampling.two_errors": 22.6410555989,
    "resampling.control": 4.60927662067,
    "quasi.three_tasks": 2.25,
    "rare.coins": sum(math.comb(100, k) for k in range(80, 101)) / 2**100,
    "rare.quick_failure": 2.76507902798e-08,
    "rare.two_loads": 1 - stats.norm.cdf(4.5) ** 2,
    "choosing.far_strike": 0.005012,
    "risk.dyke": stats.chi2.isf(1e-5, 10) / 10,
    "steady.metropolis": 2 * math.gamma(0.75) / math.gamma(0.25),
    "paths.barrier": 8.66547165825,
    "paths.fixed_service": 2.30987871e-06,
    "gradients.slower_server": 3.0,
    "mixtures.two_faults": 1.07938449861e-05,
    "splitting.spread": 6.894622225e-07,
    "chains.no_failure": 0.170151573542,
    "approximations.nitrate": 30.0,
    "experiments.unequal": 2.0,
    "experiments.discount": 14.75,
}


def reseeded(trial, default_rng=np.random.default_rng):
    """A stand-in for `default_rng` that sends each whole-number seed to another stream."""
    return lambda seed=None: default_rng([seed, trial] if isinstance(seed, int) else seed)


@pytest.fixture(scope="module", params=NOTEBOOKS, ids=lambda path: path.stem)
def solutions(request):
    """Maps each exercise in a notebook to its solution's answers, one for each seed."""
    given, answers, namespace, waiting = [], {}, {}, []
    with pytest.MonkeyPatch.context() as patch, matplotlib.rc_context(), warnings.catch_warnings():
        plt.switch_backend("agg")
        warnings.filterwarnings("ignore", "FigureCanvasAgg is non-interactive")
        patch.setattr(vr, "check", lambda name, answer: given.append((name, answer)))
        for code, is_solution in exercise_cells(request.param):
            if not is_solution:
                exec(code, namespace)
                waiting += [name for name, answer in given if verdict(name, answer)[0] == "○"]
                given.clear()
            else:
                for trial in range(SEEDS):
                    with patch.context() as seeds:
                        if trial:
                            seeds.setattr(np.random, "default_rng", reseeded(trial))
                        exec(code, dict(namespace))
                        assert waiting and [name for name, _ in given] == waiting
                        for name, answer in given:
                            answers.setdefault(name, []).append(answer)
                            line = verdict(name, answer)
                            assert line.startswith("✓"), (name, trial, line)
                    plt.close("all")
                    given.clear()
                waiting = []
        plt.close("all")
    assert not waiting, "these exercises have no solution"
    return answers


def test_a_cell_that_overwrites_what_a_solution_needs_is_run(tmp_path):
    code = ["n = 1", "def f():\n    return n", "other = 2", "n = 3", "x = ...\nvr.check('a', x)"]
    cells = [*map(nbformat.v4.new_code_cell, code)]
    text = "<details>\n<summary>Solution</summary>\n\n```python\nf()\n```\n</details>"
    cells.append(nbformat.v4.new_markdown_cell(text))
    nbformat.write(nbformat.v4.new_notebook(cells=cells), tmp_path / "one.ipynb")
    kept = [(each, False) for each in code if each != "other = 2"]
    assert exercise_cells(tmp_path / "one.ipynb") == [*kept, ("f()\n", True)]


def numbers(answer):
    """The answer's numbers as a tuple, or () if it is of another kind."""
    if isinstance(answer, vr.Estimate):
        return answer.value, answer.std_error
    parts = tuple(answer) if isinstance(answer, tuple | list) else (answer,)
    return parts if all(isinstance(part, Real) for part in parts) else ()


def like(answer, *figures):
    """These numbers, in the form of that answer."""
    if isinstance(answer, vr.Estimate):
        return vr.Estimate(*figures, answer.n)
    return figures if isinstance(answer, tuple | list) else figures[0]


def significant(x, digits):
    return float(f"{x:.{digits}g}")


def simulations(solutions):
    """The exercises whose answer is numbers that change with the seed."""
    return {name: runs for name, runs in solutions.items() if len(set(map(numbers, runs))) > 1}


def test_every_exercise_is_greeted_solved_and_tried_with_a_wrong_answer(solutions):
    assert len(solutions) >= 3
    (topic,) = {name.partition(".")[0] for name in solutions}
    assert set(solutions) == {n for n in exercises.CHECKS if n.startswith(f"{topic}.")} - RETIRED
    own_tests = Path(__file__).with_name(f"test_{exercises.MODULES[topic]}.py")
    text = own_tests.read_text(encoding="utf-8")
    assert [name for name in solutions if f'"{name}"' not in text] == [], "no wrong answer is tried"


def test_typed_numbers_do_not_pass_for_a_simulation(solutions):
    for name, runs in simulations(solutions).items():
        assert name in EXACT, "give this exercise's exact value in EXACT"
        rest = numbers(runs[0])[1:]
        for typed in (EXACT[name], significant(EXACT[name], 9)):
            for errors in (rest, [significant(error, 2) for error in rest]):
                assert "the exact value" in verdict(name, like(runs[0], typed, *errors)), name
        for run in runs if rest else []:
            value, error = numbers(run)
            assert verdict(name, like(run, value, significant(error, 2))).startswith("✗"), name


def test_a_right_answer_may_be_rounded(solutions):
    simulated = simulations(solutions)
    for name, runs in solutions.items():
        for run in runs if numbers(runs[0]) else []:
            figures = numbers(run)
            if name in simulated and len(figures) == 2:  # to the error's first digit, or second
                first = -math.floor(math.log10(figures[1]))
                ways = [[round(x, first + more) for x in figures] for more in (0, 1)]
            else:
                ways = [[significant(x, digits) for x in figures] for digits in (2, 3, 4)]
            for way in ways:
                line = verdict(name, like(run, *way))
                if name in RERUN:
                    assert line.startswith("✗"), (name, way, line)
                elif way[0] == EXACT.get(name):  # 2.00 cannot be told from a typed 2
                    assert "unrounded" in line, (name, way, line)
                elif way is not ways[-1] and name in NEED_DIGITS:
                    assert line.startswith("✓") or "more digits" in line, (name, way, line)
                else:
                    assert line.startswith("✓"), (name, way, line)


def test_an_error_rounded_to_zero_is_asked_for_more_digits(solutions):
    for name, runs in simulations(solutions).items():
        if len(figures := numbers(runs[0])) == 2:
            assert "more digits" in verdict(name, like(runs[0], figures[0], 0.0)), name


def one_at_a_time(function, example):
    """The function as if written for a single draw, or None if it does not work draw by draw."""

    def rows(args, index):
        return [a[index] if isinstance(a, np.ndarray) else a for a in args]

    if not (example and isinstance(example[0], np.ndarray)):
        return None
    whole = function(*example)
    if not isinstance(whole, np.ndarray) or whole.shape[:1] != example[0].shape[:1]:
        return None
    if not np.allclose(function(*rows(example, slice(1))), whole[:1]):
        return None

    def single(*args):
        if np.ndim(args[0]) == example[0].ndim:
            bool(args[0] > 0)  # what an `if` does to an array
        return function(
            *(
                np.array([a]) if isinstance(b, np.ndarray) else a
                for a, b in zip(args, example, strict=True)
            )
        )[0]

    return single


def test_a_right_function_for_one_draw_passes_and_is_told_to_vectorise(solutions):
    for name, (answer, *_) in solutions.items():
        function, *rest = answer if isinstance(answer, tuple) else (answer,)
        if callable(function):
            spy = Mock(wraps=function)
            assert "one draw at a time" not in verdict(name, (spy, *rest) if rest else spy), name
            if single := one_at_a_time(function, spy.call_args_list[0].args):
                line = verdict(name, (single, *rest) if rest else single)
                assert line.startswith("✓") and "one draw at a time" in line, (name, line)


def in_pairs(u):
    means = -np.log(u * (1 - u))
    return means.mean(), stats.sem(means)


def test_an_older_copys_unrounded_numbers_still_pass():
    line = verdict("antithetic.exponential", in_pairs(np.random.default_rng(11).random(5000)))
    assert line.startswith("✓") and "pass the function" in line


@pytest.mark.parametrize(
    ("name", "answer", "start", "words"),
    [
        ("error.integral", (2.396, 0.007), "✓", ""),
        ("control.logarithm", (0.693, 0.001), "✗", "pass the function"),
        ("antithetic.exponential", (2.003141592653, 0.0119234567), "✗", "pass the function"),
        ("stratified.normal", (0.4, 0.002), "✗", "pass the function"),
        ("antithetic.exponential", lambda rng: in_pairs(rng.random(5000)), "✓", "2.82"),
        (
            "antithetic.exponential",
            lambda _: in_pairs(np.random.default_rng(1).random(5000)),
            "✗",
            "rng that is passed",
        ),
        (
            "antithetic.exponential",
            lambda rng: (rng.exponential(2, 10_000).mean(), 0.0119234),
            "✗",
            "spread",
        ),
        ("antithetic.exponential", lambda rng: (..., ...), "○", ""),
        ("control.logarithm", (0.7, 0.001), "✗", "more digits"),
        ("control.logarithm", (0.693147, 0.00055), "✗", "the exact value"),
        ("antithetic.exponential", (2.01, 0.01), "✗", "more digits"),  # 0.0119, or 0.0084?
        ("start.ball", 8 * 52_360 / 100_000, "✓", ""),  # the count that comes nearest
        ("start.ball", 4.18879, "✗", "the exact value"),
        ("common.gamma", (0.018762, 0.0011), "✗", "the exact value"),
        ("choosing.far_strike", vr.Estimate(0.005012, 1e-5, 16_384), "✗", "the exact value"),
        ("conditional.darts", (3.137, 0.009), "✓", ""),
        ("conditional.darts", (math.pi, 0.0089), "✗", "the exact value"),
        ("antithetic.repair", lambda x: 1 - x if x < 1 else 3 - x, "✓", "np.where"),
        ("antithetic.repair", lambda x: 2 - x if x < 1 else x.size / 0, "✗", "ZeroDivisionError"),
        ("conditional.two_tasks", lambda t: math.exp(min(t - 3, 0)), "✓", "np.where"),
        ("conditional.two_tasks", lambda t: math.exp(t - 3), "✗", "Right up to 3"),
        ("quasi.smoothing", lambda u: np.clip(u[:4].sum() - 2, 0, 1), "✓", "x[:, j]"),
        ("start.under_parabola", lambda x, y: np.mean(y < x**2), "✗", "one number"),
    ],
)
def test_answers_as_students_write_them(name, answer, start, words):
    line = verdict(name, answer)
    assert line.startswith(start) and words in line


def test_a_crude_estimate_with_an_invented_error_never_passes_as_stratified():
    for seed in range(200):
        crude = np.maximum(np.random.default_rng(seed).standard_normal(2000), 0).mean()
        assert verdict("stratified.normal", (crude, 0.002)).startswith("✗")
        assert verdict("stratified.normal", (round(crude, 3), 0.002)).startswith("✗")


@pytest.mark.parametrize("topic", exercises.MODULES)
@pytest.mark.parametrize(
    "junk",
    ["three", object(), [1.0] * 7, float("nan"), lambda *_: "x", 10**400, (1, 10**400)],
    ids=lambda junk: type(junk).__name__,
)
def test_an_answer_of_the_wrong_kind_gets_a_hint_not_a_traceback(topic, junk):
    importlib.import_module(f"varred_helpers.exercises.{exercises.MODULES[topic]}")
    for name in [name for name in exercises.CHECKS if name.startswith(f"{topic}.")]:
        assert verdict(name, junk).startswith("✗"), name
