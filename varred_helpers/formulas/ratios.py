"""The ratio of two means."""

import math

import numpy as np

from .result import Result, norm
from .weights import effective_sample_size


def ratio(top: np.ndarray, bottom: np.ndarray) -> Result:
    """Notebook 16. The estimate r = Σtop / Σbottom, with its error by the delta method.

    To first order, r's error is the mean of the influence values (top − r·bottom) / E[bottom]. The
    degrees of freedom count the draws that the denominator rests on.
    """
    n = len(top)
    value = top.sum() / bottom.sum()
    influence = (top - value * bottom) / bottom.mean()
    std_error = norm(influence) / math.sqrt(n * (n - 1))
    return Result(value, std_error, max(effective_sample_size(bottom) - 1, 1), influence)
