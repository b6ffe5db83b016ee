"""The estimators against plain NumPy and two peers, how they scale, and the cost of the import.

python -m benchmarks.library        the rows for QMCPy need the bench extra
"""

import importlib.util
import os
import statistics
import subprocess
import sys
import time
import tracemalloc
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np
from scipy import integrate, stats

import varred_helpers as vr

from .report import machine, table

N, STRATA, P = 2**20, 16, 0.99
U = stats.uniform(0, 2)
Run = Callable[[int], Any]


def mean_and_error(values: np.ndarray) -> tuple[float, float]:
    return values.mean(), values.std(ddof=1) / np.sqrt(len(values))


def numpy_crude(n: int) -> tuple[float, float]:
    return mean_and_error(np.exp(np.random.default_rng(1).uniform(0, 2, n)))


def numpy_antithetic(n: int) -> tuple[float, float]:
    x = np.random.default_rng(1).uniform(0, 2, n // 2)
    return mean_and_error((np.exp(x) + np.exp(2 - x)) / 2)


def numpy_control(n: int) -> tuple[float, float]:
    x = np.random.default_rng(1).uniform(0, 2, n)
    y, centred = np.exp(x), x - x.mean()
    return mean_and_error(y - (centred @ y) / (centred @ centred) * (x - 1))


def numpy_stratified(n: int) -> tuple[float, float]:
    u = np.random.default_rng(1).random((STRATA, n // STRATA))
    y = np.exp((np.arange(STRATA)[:, None] + u) * (2 / STRATA))
    return y.mean(), np.sqrt(y.var(axis=1, ddof=1).mean() / n)


def numpy_importance(n: int) -> tuple[float, float]:
    x = np.random.default_rng(1).normal(4.5, 1, n)
    return mean_and_error((x > 4.5) * np.exp((x - 4.5) ** 2 / 2 - x**2 / 2))


def numpy_pairs_and_control(n: int) -> tuple[float, float]:
    x = np.random.default_rng(1).uniform(0, 2, n // 2)
    y, c = (np.exp(x) + np.exp(2 - x)) / 2, (x**2 + (2 - x) ** 2) / 2
    centred = c - c.mean()
    return mean_and_error(y - (centred @ y) / (centred @ centred) * (c - 4 / 3))


def numpy_ratio(n: int) -> tuple[float, float]:
    x = np.random.default_rng(1).uniform(0, 2, n)
    y = np.exp(x)
    ratio = y.mean() / x.mean()
    return ratio, (y - ratio * x).std(ddof=1) / np.sqrt(n) / x.mean()


def numpy_quantile(n: int) -> np.ndarray:
    reach = 1.96 * np.sqrt(P * (1 - P) / n)
    return np.quantile(np.exp(np.random.default_rng(1).uniform(0, 2, n)), [P - reach, P, P + reach])


def numpy_tail_mean(n: int) -> tuple[float, float]:
    y = np.exp(np.random.default_rng(1).uniform(0, 2, n))
    q = np.quantile(y, P)
    return mean_and_error(q + np.maximum(y - q, 0) / (1 - P))


def series(n: int) -> np.ndarray:
    return np.random.default_rng(1).random(n - n % 160)


def ours(method: Callable[..., vr.Estimate], **options: Any) -> Run:
    return partial(method, np.exp, U, rng=1, **options)


METHODS: dict[str, tuple[Run, Run]] = {
    "crude": (ours(vr.crude), numpy_crude),
    "antithetic": (ours(vr.antithetic), numpy_antithetic),
    "control_variates": (
        ours(vr.control_variates, control=lambda x: x, control_mean=1),
        numpy_control,
    ),
    "stratified": (ours(vr.stratified, strata=STRATA), numpy_stratified),
    "importance": (
        partial(vr.importance, lambda z: z > 4.5, stats.norm(), proposal=stats.norm(4.5), rng=1),
        numpy_importance,
    ),
    "antithetic(control=)": (
        ours(vr.antithetic, control=np.square, control_mean=4 / 3),
        numpy_pairs_and_control,
    ),
    "ratio": (partial(vr.ratio, np.exp, lambda x: x, U, rng=1), numpy_ratio),
    "quantile": (ours(vr.quantile, p=P), numpy_quantile),
    "tail_mean": (ours(vr.tail_mean, p=P), numpy_tail_mean),
    "batch_means": (
        lambda n: vr.estimators.batch_means(series(n)),
        lambda n: mean_and_error(series(n).reshape(20, -1).mean(axis=1)),
    ),
}


def qmcpy(n: int, *, control: bool) -> Any:
    """QMCPy runs to a tolerance. One that is met at once makes it spend two batches of n_init."""
    import qmcpy as qp

    measure = qp.Uniform(qp.IIDStdUniform(1, seed=1), lower_bound=0, upper_bound=2)
    line = qp.CustomFun(measure, lambda x: x[..., 0])
    options = {"control_variates": [line], "control_variate_means": [1]} if control else {}
    integrand = qp.CustomFun(measure, lambda x: np.exp(x[..., 0]))
    value, data = qp.CubMCCLT(integrand, abs_tol=1, n_init=n // 2, **options).integrate()
    assert data.n_total == n
    return value


def qmc_quad(n: int) -> Any:
    points = stats.qmc.Sobol(1, rng=1)
    return integrate.qmc_quad(
        lambda x: np.exp(x[0]) / 2, 0, 2, n_estimates=16, n_points=n // 16, qrng=points
    )


def seconds(runs: Sequence[Callable[[], Any]], repeats: int = 21) -> list[float]:
    """The median time of each. They take turns, so that a busy moment slows them all alike."""
    times: list[list[float]] = [[] for _ in runs]
    for _ in range(repeats):
        for run, taken in zip(runs, times, strict=True):
            start = time.perf_counter()
            run()
            taken.append(time.perf_counter() - start)
    return [statistics.median(taken) for taken in times]


def peak_bytes(run: Run, n: int) -> int:
    tracemalloc.start()
    run(n)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def versus(name: str, run: Run, other: Run) -> list[str]:
    mine, theirs = seconds([partial(run, N), partial(other, N)])
    return [name, f"{1e3 * mine:.1f}", f"{1e3 * theirs:.1f}", f"{mine / theirs:.2f}"]


def peers() -> Iterator[list[str]]:
    if importlib.util.find_spec("qmcpy"):
        for name, control in (("crude", False), ("control_variates", True)):
            yield versus(f"`{name}` and QMCPy", METHODS[name][0], partial(qmcpy, control=control))
    yield versus("`sobol` and `qmc_quad`", ours(vr.sobol), qmc_quad)


def computing_growth(run: Run) -> float:
    """Growth in user time, which leaves out the operating system's work to supply memory."""
    small = large = 0.0
    for _ in range(5):
        start = os.times().user
        for _ in range(10):  # this clock is too coarse for one small run
            run(N)
        middle = os.times().user
        run(10 * N)
        small += (middle - start) / 10
        large += os.times().user - middle
    return large / small


def growth(name: str, run: Run, plain: Run) -> list[str]:
    small, large = seconds([partial(run, N), partial(run, 10 * N)], 7)
    plain_small, plain_large = seconds([partial(plain, N), partial(plain, 10 * N)], 7)
    ratios = [
        large / small,
        plain_large / plain_small,
        computing_growth(run),
        peak_bytes(run, 10 * N) / peak_bytes(run, N),
    ]
    return [f"`{name}`", *(f"{ratio:.1f}" for ratio in ratios)]


def simulate_overhead(runs: int = 20_000) -> Iterator[list[str]]:
    """The time that `simulate` adds to each run of a model that makes one draw."""
    model, rng = np.random.Generator.random, np.random.default_rng(1)
    for name, against in (("alone", None), ("with `against`", np.random.Generator.normal)):
        mine, loop = seconds(
            [
                partial(vr.simulate, model, runs, against=against, rng=1),
                lambda: [model(rng) for _ in range(runs)],
            ]
        )
        yield [name, f"{1e6 * (mine - loop) / runs:.1f}"]


def workers_speed_up(runs: int = 1000) -> float:
    """Two processes against none, on a model that computes for about 5 ms."""
    (each,) = seconds([lambda: sum(range(100_000))])
    length = int(100_000 * 0.005 / each)

    def model(rng: np.random.Generator) -> float:
        return sum(range(length)) * 0 + rng.random()

    calls = [partial(vr.simulate, model, runs, workers=count, rng=1) for count in (None, 2)]
    alone, shared = seconds(calls, 3)
    return alone / shared


def importing(module: str) -> Callable[[], Any]:
    return partial(subprocess.run, [sys.executable, "-c", f"import {module}"], check=True)


def main() -> None:
    machine()
    head = ["2²⁰ evaluations", "Ours, ms", "Theirs, ms", "Ratio"]
    table(head, (versus(f"`{name}` and NumPy", *runs) for name, runs in METHODS.items()))
    table(head, peers())
    table(["`simulate`", "Added to a run, µs"], simulate_overhead())
    table(
        ["At ten times the size", "Time", "Time of plain NumPy", "User time", "Peak memory"],
        (growth(name, *runs) for name, runs in METHODS.items()),
    )
    print(f"simulate with workers=2: {workers_speed_up():.2f} times as quick")
    mine, theirs = seconds([importing("varred_helpers"), importing("scipy.stats")], 31)
    print(f"import varred_helpers: {mine:.2f} s, {mine / theirs:.2f} times import scipy.stats")


if __name__ == "__main__":
    main()
