"""The stratified mean, and the sharing of draws among strata.

The values y come stratum by stratum: the first counts[0] from stratum 0, and so on.
"""

import numpy as np

from .result import Result, norm, satterthwaite


def stratified(y: np.ndarray, counts: np.ndarray, probabilities: np.ndarray) -> Result:
    """Notebook 6. The estimate is Σ ω·mean over the strata, and its variance is Σ ω²·s²/count.

    ω is a stratum's probability, and mean and s are the mean and standard deviation of its values.
    """
    means = stratum_means(y, counts)
    deviations = y - np.repeat(means, counts)
    s = stratum_norms(deviations, counts) / np.sqrt(counts - 1)

    value = np.clip(probabilities @ means, means.min(), means.max())  # the clip stops rounding
    errors = probabilities * s / np.sqrt(counts)
    std_error = norm(errors)  # √Σ errors²

    # A deviation counts for more in a stratum that is likelier, or has fewer draws.
    residuals = deviations * np.repeat(probabilities / np.sqrt(counts * (counts - 1.0)), counts)
    df = satterthwaite(errors, counts - 1)
    return Result(value, std_error, df, residuals, parameters=len(counts))


def stratum_means(y: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """The mean in each stratum. Equal values give exactly that value."""
    starts = np.cumsum(counts) - counts
    means = np.add.reduceat(y, starts) / counts
    return np.clip(means, np.minimum.reduceat(y, starts), np.maximum.reduceat(y, starts))


def stratum_norms(x: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """√Σx² in each stratum."""
    unit = norm(x) or 1  # keeps the squares within floating point
    return unit * np.sqrt(np.add.reduceat((x / unit) ** 2, np.cumsum(counts) - counts))


def stratum_spreads(y: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """Notebook 7. The standard deviation in each stratum, which Neyman's allocation needs."""
    deviations = y - np.repeat(stratum_means(y, counts), counts)
    return stratum_norms(deviations, counts) / np.sqrt(counts - 1)


def allocate(n: int, shares: np.ndarray, minimum: int) -> np.ndarray:
    """Notebook 7. Whole counts in proportion to the shares, each at least `minimum`."""
    ideal = n * (shares / shares.sum())
    while (ideal < minimum).any():  # lift the smallest, and share out the rest afresh
        free = ideal > minimum
        spare = n - minimum * np.count_nonzero(~free)
        ideal[~free] = minimum
        ideal[free] = spare * (shares[free] / shares[free].sum())
    counts = ideal.astype(int)
    largest_remainders = np.argsort(counts - ideal, kind="stable")
    counts[largest_remainders[: n - counts.sum()]] += 1
    return counts


def merge_strata(counts: np.ndarray, probabilities: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Notebook 7. Merge neighbouring strata until each holds two draws, for post-stratification.

    The groups expect at least 2 draws each; failing that 4, then 8, and so on. They are chosen by
    probability, because merging just where the draws happened to be few would bias the estimate.
    """
    starts, least = list(range(len(counts))), 2
    while np.add.reduceat(counts, starts).min() < 2:
        starts = _group_starts(counts.sum() * probabilities, least)
        least *= 2
    return np.add.reduceat(counts, starts), np.add.reduceat(probabilities, starts)


def _group_starts(expected: np.ndarray, least: int) -> list[int]:
    """Close a group as soon as it expects `least` draws. What is left over joins the last one."""
    starts, held = [0], 0.0
    for stratum, draws in enumerate(expected.tolist()):
        held += draws
        if held > least - 1e-9:
            starts.append(stratum + 1)
            held = 0.0
    return starts[:-1] or [0]
