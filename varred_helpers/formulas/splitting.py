"""Splitting: a rare probability as a product of likelier ones."""

from dataclasses import replace

import numpy as np

from .means import mean
from .result import Result


def splitting(fractions: np.ndarray, ancestors: np.ndarray, roots: int) -> Result:
    """Notebook 21. The product of the fractions of particles that passed each level.

    Particles with a common ancestor are not independent, but the `roots` first draws were. So the
    terms are their families: each root gets its descendants' share of the estimate. `ancestors`
    holds the root of each particle that reached the event.
    """
    shares = np.bincount(ancestors, minlength=roots) / len(ancestors)
    result = mean(roots * shares * np.prod(fractions))
    # A few large families measure the variance poorly: its degrees of freedom are about 2/Σr⁴.
    fourths = np.sum(result.scaled_residuals**4)
    return replace(result, df=min(2 / fourths, result.df)) if fourths else result


def efforts(fractions: np.ndarray) -> np.ndarray:
    """Notebook 21. In proportion to these, particles give the least relative variance.

    A level that is passed with probability p adds (1 − p)/(p·particles) to it.
    """
    return np.sqrt((1 - fractions) / fractions)
