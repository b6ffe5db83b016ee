"""Numbers that are pleasant to read and to type."""

from numpy.random import Generator


def pick(rng: Generator, low: float, high: float, step: float = 1) -> float:
    """One of low, low + step, ..., high. With a whole step and start, it is an int."""
    return round(low + step * int(rng.integers(round((high - low) / step) + 1)), 10)
