"""Options on a share whose price is simulated in Euler steps, 4^level of them."""

import math
from collections.abc import Callable
from functools import lru_cache

import numpy as np

from . import call
from .common import normal_density

Payoff = Callable[[np.ndarray], np.ndarray]

REFINEMENT = 4
PRIZE = 25.0  # gives the digital option about the spread of the call


def call_payoff(share: np.ndarray) -> np.ndarray:
    return call.DISCOUNT * np.maximum(share - call.STRIKE, 0)


def digital_payoff(share: np.ndarray) -> np.ndarray:
    """The prize if the share ends above the strike. Half of it at the strike suits `level_mean`."""
    return call.DISCOUNT * PRIZE * np.heaviside(share - call.STRIKE, 0.5)


EXACT: dict[Payoff, float] = {
    call_payoff: call.price(),
    digital_payoff: call.DISCOUNT * PRIZE * call.exercise_probability(),
}


def final_price(z: np.ndarray) -> np.ndarray:
    """Where each path ends, given a row of standard normals with one for each step."""
    mean, spread = _step(z.shape[1])
    return call.SPOT * (mean + spread * z).prod(axis=1)


def coarsen(z: np.ndarray) -> np.ndarray:
    """The standard normals that drive the same paths on the level below."""
    return sum(z[:, i::REFINEMENT] for i in range(REFINEMENT)) / np.sqrt(REFINEMENT)


@lru_cache(maxsize=32)
def level_mean(payoff: Payoff, level: int) -> float:
    """The mean payoff on a level, to about 1e-5 up to level 6, without simulation.

    The logarithm of the final price is a sum of independent terms, so its density is a convolution.
    """
    steps, size, width = REFINEMENT**level, 2**14, 8
    mean, spread = _step(steps)
    growth = np.exp(width * np.fft.fftfreq(size))
    density = normal_density((growth - mean) / spread) / spread
    chances = np.fft.irfft(np.fft.rfft(density * growth * width / size) ** steps)
    return float(chances @ payoff(call.SPOT * growth))


def _step(steps: int) -> tuple[float, float]:
    """The mean and standard deviation of the factor by which one step multiplies the price."""
    dt = call.MATURITY / steps
    return 1 + call.RATE * dt, call.VOLATILITY * math.sqrt(dt)
