"""`vr.splitting` beside the subset sampling of OpenTURNS, at equal evaluations.

python -m benchmarks.splitting [--repeats 200]        needs the bench extra
"""

import argparse
import math
from collections.abc import Callable, Iterator

import numpy as np
import openturns as ot
from scipy import stats

import varred_helpers as vr

from .report import machine, table

N, Z = 100_000, stats.norm()
Score = Callable[[np.ndarray], np.ndarray]
Outcome = tuple[float, float, float]  # the value, the interval's half-width, and the evaluations

# Each has a score of d standard normals, a threshold, and the exact probability.
PROBLEMS: dict[str, tuple[Score, int, float, float]] = {
    "Sum of 2": (lambda z: z.sum(axis=1) / 2**0.5, 2, 4.7, Z.sf(4.7)),
    "Sum of 100": (lambda z: z.sum(axis=1) / 10, 100, 4.7, Z.sf(4.7)),
    "Four routes in 2": (lambda z: np.abs(z).max(axis=1), 2, 4.9, 1 - (1 - 2 * Z.sf(4.9)) ** 2),
    "Largest of 10": (lambda z: z.max(axis=1), 10, 5.1, 1 - Z.cdf(5.1) ** 10),
    "Sum of 20 squares": (lambda z: (z * z).sum(axis=1), 20, 70, stats.chi2(20).sf(70)),
}


def ours(score: Score, d: int, threshold: float, seed: int) -> Outcome:
    with vr.diagnostics.quiet():
        estimate = vr.splitting(score, [Z] * d, N, threshold=threshold, rng=seed)
    return estimate.value, estimate.half_width(), estimate.n


def theirs(score: Score, d: int, threshold: float, seed: int, levels: int) -> Outcome:
    """A tenth pass each level, as in ours. It is told their number, so that it spends N too."""
    evaluations = 0

    def counted(z: ot.Sample) -> np.ndarray:
        nonlocal evaluations
        evaluations += len(z)
        return score(np.asarray(z))[:, None]

    ot.RandomGenerator.SetSeed(seed)
    function = ot.PythonFunction(d, 1, func_sample=counted)
    output = ot.CompositeRandomVector(function, ot.RandomVector(ot.Normal(d)))
    algorithm = ot.SubsetSampling(ot.ThresholdEvent(output, ot.Greater(), threshold))
    algorithm.setConditionalProbability(0.1)
    algorithm.setBlockSize(N // levels // 100 * 10)
    algorithm.setMaximumOuterSampling(10)
    algorithm.run()
    result = algorithm.getResult()
    return (
        result.getProbabilityEstimate(),
        Z.ppf(0.975) * result.getStandardDeviation(),
        evaluations,
    )


def summary(outcomes: list[Outcome], exact: float) -> list[str]:
    values, half_widths, evaluations = np.array(outcomes).T
    error = math.sqrt(np.mean((values / exact - 1) ** 2))
    covered = np.mean(np.abs(values - exact) <= half_widths)
    return [f"{evaluations.mean():,.0f}", f"{error:.1%}", f"{covered:.1%}"]


def rows(repeats: int) -> Iterator[list[str]]:
    for name, (score, d, threshold, exact) in PROBLEMS.items():
        levels = math.ceil(-math.log10(exact))
        mine = [ours(score, d, threshold, seed) for seed in range(repeats)]
        other = [theirs(score, d, threshold, seed, levels) for seed in range(repeats)]
        yield [name, *summary(mine, exact), *summary(other, exact)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=200)
    machine()
    columns = ["evaluations", "error", "coverage"]
    head = [f"{who}: {what}" for who in ("Ours", "OpenTURNS") for what in columns]
    table(["Standard normals", *head], rows(parser.parse_args().repeats))


if __name__ == "__main__":
    main()
