"""Samples from which no estimate can be made."""

import numpy as np

from ..formulas.weights import LARGEST_LOG, weighted


def require_some_weight(log_weights: np.ndarray | None) -> None:
    if log_weights is not None and log_weights.max() == -np.inf:
        raise ValueError(
            "Every weight is 0: no draw fell where the target has any density. "
            "Choose a proposal that overlaps the target."
        )


def refuse_overflow(values: np.ndarray, log_weights: np.ndarray | None) -> None:
    """A value of 0 may have any weight."""
    if log_weights is not None and values[log_weights > LARGEST_LOG].any():
        raise ValueError(
            "The weights overflow. If the target lacks its constant, set self_normalize=True."
        )


def require_a_tail(n: int, p: float, log_weights: np.ndarray | None) -> None:
    """A quantile needs draws, or weight, beyond it."""
    tail = min(p, 1 - p)
    if log_weights is None and n * tail < 1 - 1e-9:
        raise ValueError(
            f"With p = {p:g}, none of {n:,} draws is expected beyond the quantile. Raise n to "
            f"about {100 / tail:,.0f}, or use a proposal centred on the quantile."
        )
    if log_weights is not None and weighted(np.ones(1), log_weights).mean() < tail:
        raise ValueError(
            f"The weights of all the draws come to less than {tail:g}, so the quantile lies where "
            "the proposal does not reach. Move the proposal back towards dist, or widen it. If a "
            "density lacks its constant, set self_normalize=True."
        )
