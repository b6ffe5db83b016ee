"""An axis: where its ticks go, and how many digits a position on it deserves."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..language import grouped

Ticks = tuple[tuple[float, str], ...]

SUPERSCRIPT = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
MOST_STEPS = 6


@dataclass(frozen=True)
class Axis:
    """The first limit is at the left or the bottom, and may be the larger."""

    label: str
    limits: tuple[float, float]
    log: bool = False
    ticks: Ticks | None = None

    def __post_init__(self) -> None:
        low, high = sorted(self.limits)
        if not (0 if self.log else -math.inf) < low < high < math.inf:
            raise ValueError(f"The axis {self.label!r} cannot run from {low:g} to {high:g}.")

    def data(self) -> dict[str, Any]:
        ticks = self._automatic_ticks() if self.ticks is None else self.ticks
        return {
            "label": self.label,
            "limits": [float(limit) for limit in self.limits],
            "log": self.log,
            "ticks": [[float(at), text] for at, text in ticks if self.holds(at)],
        }

    def holds(self, values: Any) -> Any:
        return (min(self.limits) <= values) & (values <= max(self.limits))

    def fraction(self, value: float) -> float:
        """How far along the axis a value lies."""
        first, last, at = (math.log(v) if self.log else v for v in (*self.limits, value))
        return (at - first) / (last - first)

    def rounded(self, values: NDArray[np.float64]) -> list[float | None]:
        """Short numbers for JSON, true to a small part of a pixel. None stands for a gap."""
        if self.log:
            short = [float(f"{value:.5g}") for value in values.tolist()]
        else:
            digits = 4 - math.floor(math.log10(abs(self.limits[1] - self.limits[0])))
            with np.errstate(all="ignore"):  # rounding overflows at the ends of a float's range
                near = values.round(digits)
            short = np.where(np.isfinite(near), near, values).tolist()
        return [
            int(v) if v.is_integer() and abs(v) < 1e9 else v if math.isfinite(v) else None
            for v in short
        ]

    def _automatic_ticks(self) -> Ticks:
        low, high = sorted(map(float, self.limits))
        if self.log and high > 5 * low:
            decades = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
            stride = math.ceil(math.log10(high / low) / (MOST_STEPS + 0.5))
            factors = (1,) if high > 100 * low else (1, 2, 5)
            places = [float(f"{f}e{d}") for d in decades if d % stride == 0 for f in factors]
        else:
            least = (high - low) / MOST_STEPS
            power = math.floor(math.log10(least))
            factor = next(f for f in (1, 2, 5, 10) if f * 10.0**power >= least * (1 - 1e-9))
            step = factor * 10.0**power
            counts = range(math.floor(low / step), math.ceil(high / step) + 1)
            places = [float(f"{count * factor}e{power}") for count in counts]
        places = [place for place in places if self.holds(place)]
        powers = self.log and not 0.001 <= places[0] <= places[-1] < 10_000
        return tuple((place, _tick(place, powers)) for place in places)


def _tick(value: float, powers: bool) -> str:
    if value == 0 or not powers and 1e-4 <= abs(value) < 1e7:
        return grouped(f"{value + 0:,.12g}").replace("-", "−")
    digits, exponent = f"{value:.12e}".split("e")
    factor = "" if float(digits) == 1 else f"{float(digits):.13g}×".replace("-", "−")
    return f"{factor}10{str(int(exponent)).translate(SUPERSCRIPT)}"
