"""Checks for the notebook on allocation and post-stratification."""

import math
from typing import Any

import numpy as np
from scipy import special

from .. import estimators
from ..language import tr
from ..problems.strata import flood, smooth
from .judging import (
    Wrong,
    array,
    call,
    exercise,
    near,
    number,
    parts,
)


@exercise
def neyman(answer: Any) -> str:
    n, weights, spreads = 5000, np.array([0.6, 0.3, 0.1]), np.array([1.0, 3.0, 12.0])
    counts = array(call(answer, n, weights.copy(), spreads.copy()), (3,), "The counts")

    def follows(shares: np.ndarray) -> bool:
        return bool(np.abs(counts - n * shares / shares.sum()).max() <= 1)

    if follows(weights * spreads):
        return "A stratum earns draws by being likely and by being variable, in equal measure."
    if abs(counts.sum() - n) > len(counts):
        raise Wrong("The counts should add up to n. Divide the fractions by their sum.")
    for shares, hint in [
        (weights * spreads**2, "Use the standard deviations, not the variances."),
        (spreads, "A stratum's probability counts too: multiply by the weights."),
        (weights, "That is proportional allocation. Bring in the spreads."),
    ]:
        if follows(shares):
            raise Wrong(hint)
    raise Wrong("Make each count proportional to its stratum's weight times its spread.")


@exercise
def pilot(answer: Any) -> str:
    variances = smooth.moments(np.linspace(0, 1, 11))[1]
    kept = np.sqrt(variances).mean() ** 2 / variances.mean()
    near(
        number(answer),
        1000 * (1 - kept),
        0.005,
        "Neyman's variance is divided by 1000 − pilot, and the proportional one by 1000.",
        {
            1000 * kept: "That is what must be left for the main run. The pilot is the rest.",
            1000 * (1 / kept - 1): "The pilot comes out of the 1000, not on top of them.",
            1000 * (1 - math.sqrt(kept)): "Compare the variances, not the standard errors.",
            1 - kept: "That is the pilot's fraction of the budget. Give it in evaluations.",
        },
    )
    return "Even a perfect pilot loses here once it takes a quarter of the budget."


@exercise
def costs(answer: Any) -> str:
    dry, wet = (number(count, "Each count") for count in parts(answer, "dry days", "wet days"))
    if min(dry, wet) <= 0:
        raise Wrong("Both strata need some draws.")
    shares, seconds = np.array([0.8 * 2, 0.2 * 8]), np.array([1, 9])
    best = shares / np.sqrt(seconds)
    near(
        dry / wet,
        best[0] / best[1],
        0.03,
        "Make the counts proportional to ω·σ/√cost.",
        {
            shares[0]
            / shares[1]: "That is Neyman's allocation for equal costs. Wet days cost more.",
            seconds[1] * shares[0] / shares[1]: "Divide by the root of the cost, not by the cost.",
            0.8 / 0.2: "That is proportional allocation. Bring in the spreads and the costs.",
        },
    )
    spent = dry * seconds[0] + wet * seconds[1]
    near(
        spent,
        1200,
        0.01,
        tr("The proportion is right, but that takes {spent:,.0f} s, not 1,200.", spent=spent),
    )
    return "The wet days get a quarter of the draws, and three quarters of the time."


@exercise
def afterwards(answer: Any) -> str:
    # A lopsided sample, so that each way of weighting gives a clearly different answer.
    z = special.ndtri((np.arange(400) + 0.5) / 400) + 0.3
    values, labels = np.exp(z), np.digitize(z, [-1, 0, 1])
    weights = np.diff(special.ndtr([-np.inf, -1, 0, 1, np.inf]))
    near(
        number(call(answer, z.copy(), values.copy()), "What your function returns"),
        estimators.stratified(values, labels, weights).value,
        0.002,
        "Average the values in each of the four strata, and weight by the normal probabilities.",
        {
            values.mean(): "That is the plain mean. Weight by the known probabilities, not by the "
            "fractions that the sample happens to have.",
            estimators.stratified(values, labels, np.full(4, 0.25)).value: (
                "These four strata are not equally likely. Use stats.norm.cdf at the cuts."
            ),
        },
    )
    return "The sample supplies the four means, and the normal distribution their weights."


@exercise
def design(answer: Any) -> str:
    edges, counts = parts(answer, "edges", "counts")
    edges, counts = array(edges, (6,), "`edges`"), array(counts, (5,), "`counts`")
    if np.abs(edges[[0, -1]] - [0, 1]).max() > 1e-9 or np.diff(edges.clip(0, 1)).min() <= 0:
        raise Wrong("The edges are probabilities, and must rise from 0 to 1.")
    if (counts % 1).any() or counts.min() < 2 or counts.sum() > 1000:
        raise Wrong("The counts must be whole numbers, at least 2 each and at most 1000 in all.")
    shares = np.diff(edges) * np.sqrt(flood.moments(edges.clip(0, 1))[1])
    ratio = flood.variance / 1000 / np.sum(shares**2 / counts)
    possible = flood.variance / shares.sum() ** 2
    if possible < 30:
        raise Wrong(
            tr(
                "The variance ratio is {ratio:.1f}, and no counts could take these edges beyond "
                "{possible:.1f}. Move the edges so that ω·σ is more alike from stratum to stratum.",
                ratio=ratio,
                possible=possible,
            )
        )
    if ratio < 30:
        raise Wrong(
            tr(
                "The variance ratio is {ratio:.1f}, but these edges allow {possible:.1f}. Make "
                "the counts proportional to ω·σ.",
                ratio=ratio,
                possible=possible,
            )
        )
    return tr("The exact variance ratio is {ratio:.1f}.", ratio=ratio)
