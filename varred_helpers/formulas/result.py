"""What every formula returns, and three pieces of arithmetic that they share."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy.linalg.blas import dnrm2


@dataclass(frozen=True)
class Result:
    """An estimate, its standard error, and the degrees of freedom of that error.

    `residuals` has one entry for each independent term, such as a draw or a pair. It is in
    proportion to the error which that term brings into the estimate. `parameters` counts the means
    and coefficients that were fitted to get the residuals.
    """

    value: float
    std_error: float
    df: float
    residuals: np.ndarray
    parameters: int = field(default=1, kw_only=True)

    @cached_property
    def scaled_residuals(self) -> np.ndarray:
        """The residuals, scaled so that their squares sum to 1.

        For two results from the same draws, the sum of the products is then their correlation.
        """
        return self.residuals / (norm(self.residuals) or 1)

    @cached_property
    def skewness(self) -> float:
        """The skewness of the estimate. For a mean, it is that of the terms over √n."""
        r = self.scaled_residuals
        return float(np.einsum("i,i,i", r, r, r))  # Σr³


Formula = Callable[[np.ndarray], Result]


def norm(x: np.ndarray) -> float:
    """√Σx², even where x² would underflow, as it does for the weights of a rare event."""
    return float(dnrm2(x))


def average(y: np.ndarray) -> float:
    """The mean of y. Equal values give exactly that value, and so a spread of exactly 0."""
    return float(np.clip(y.mean(), y.min(), y.max()))


def satterthwaite(errors: np.ndarray, df: np.ndarray) -> float:
    """The degrees of freedom of a sum of independent parts: (Σe²)² / Σ(e⁴/df)."""
    if not errors.any():
        return float(df.sum())
    spread = np.sum((errors / norm(errors)) ** 4 / df)
    return float(1 / spread) if spread else math.inf
