"""What the explorers share: how one is declared, and the pieces of a convergence plot."""

import functools
import inspect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from ..diagnostics import quiet
from ..estimators.means import independent_mean
from ..language import cached, tr
from ..live import Control, Explorer, Handle, Mark, Panel, Scene, Slider, band, hline, line, points
from ..reliability import is_reviewing, unreviewed
from ..results import Estimate, compare, format_estimate, format_figure
from .advice import USUAL, Advice, advised

T = TypeVar("T")

# Ten even numbers to each factor of ten: 10, 12, 16, ... 100,000.
SIZES = [m * 10**e for e in range(4) for m in (10, 12, 16, 20, 24, 32, 40, 50, 64, 80)] + [100_000]


def explorer(
    *controls: Control,
    presets: Mapping[str, Mapping[str, Any]] | None = None,
    advice: Advice = USUAL,
) -> Callable[[Callable[..., Scene]], Callable[..., Explorer]]:
    """Turn a function of the controls' values and `seed` into the call that a notebook makes."""

    def declare(scene: Callable[..., Scene]) -> Callable[..., Explorer]:
        name, call = _name_and_call(scene)

        @functools.wraps(scene)
        def start(**keywords: Any) -> Explorer:
            # Warnings belong in the readout, not in the log.
            worded = advised(quiet()(scene), controls, advice)
            return Explorer(name, worded, controls, presets or {}, keywords, call=call)

        defaults = {c.name: c.default for c in controls} | {"preset": None, "seed": 1}
        start.__signature__ = inspect.Signature(  # type: ignore[attr-defined]
            [
                inspect.Parameter(keyword, inspect.Parameter.KEYWORD_ONLY, default=default)
                for keyword, default in defaults.items()
            ]
        )
        return start

    return declare


def _name_and_call(scene: Callable[..., Scene]) -> tuple[str, str]:
    """What an explorer is called, and how Copy call begins, by where it was written."""
    module, name = scene.__module__ or "__main__", scene.__name__
    if module.startswith(f"{__package__}."):
        return name, f"vr.explorers.{name}("
    if module == "__main__":  # a notebook's cell, which the book cannot import
        return f"{module}.{name}", f"{name}("
    return f"{module}.{name}", f"import {module}; {module}.{name}("


def sample_size(
    default: int = 1000, low: int = 10, high: int = 100_000, *, cited: Sequence[int] = ()
) -> Slider:
    """The slider for n, on a log scale, with a play button."""
    sizes = [n for n in SIZES if low <= n <= high]
    return Slider("n", "Sample size", sizes, default, play=True, cited=cited)


def steps(low: float, high: float, step: float) -> list[float]:
    """Evenly spaced stops for a slider, both ends included."""
    return [round(float(low + i * step), 10) + 0.0 for i in range(round((high - low) / step) + 1)]


def stream(seed: int, number: int = 0) -> np.random.Generator:
    """One of a seed's independent streams. A longer draw from it starts with the shorter one."""
    return np.random.default_rng([seed, number])


def trace(
    estimate: Callable[[int], Estimate], n: int, *, low: int = 10, multiple: int = 1
) -> list[Estimate]:
    """The estimate from the first m evaluations, for a ladder of m from `low` up to n.

    Every m is rounded down to a `multiple`: a whole number of pairs, or of rounds over the strata.
    """
    sizes = {m // multiple * multiple for m in [*SIZES, n] if m <= n}
    return at_sizes(estimate, sorted(m for m in sizes if m >= low))


def at_sizes(estimate: Callable[[int], T], sizes: Sequence[int]) -> list[T]:
    """An estimate for each size. Only the last has warnings: the others are only drawn."""
    with unreviewed():
        earlier = [estimate(m) for m in sizes[:-1]]
    return earlier + [estimate(m) for m in sizes[-1:]]


def remembered(estimate: Callable[..., T]) -> Callable[..., T]:
    """A cache for use with `at_sizes`, which never gives an unreviewed estimate as the last."""
    kept: Callable[..., dict[bool, T]] = cached(maxsize=512)(lambda *settings: {})
    return lambda *settings: recalled(kept(*settings), lambda: estimate(*settings))


def recalled(known: dict[bool, T], estimate: Callable[[], T]) -> T:
    """`known` holds an estimate under whether it was reviewed. If it was, it serves for both."""
    reviewed = True in known or is_reviewing()
    if reviewed not in known:
        known[reviewed] = estimate()
    return known[reviewed]


def mean_trace(draws: np.ndarray, *, low: int = 10) -> list[Estimate]:
    """The trace of a plain mean. The draws are known to be independent, so that is not tested."""
    values = draws.astype(float, copy=False)
    return trace(lambda m: independent_mean(values[:m]), len(values), low=low)


def running(
    estimates: Sequence[Estimate], role: str, label: str, level: float = 0.95, *, unit: float = 1
) -> list[Mark]:
    """A trace as a line inside its confidence band, with a marker on the latest estimate.

    With the exact value as the `unit`, the axes can hold still while a slider moves the answer.
    """
    n, value, half = np.array([(e.n, e.value, e.half_width(level)) for e in estimates]).T
    value, half = value / unit, half / unit
    across = n if len(n) > 1 else n * [0.86, 1.16]  # a lone estimate's band needs some width
    return [
        band(across, value - half, value + half, role),
        line(n, value, role, label),
        points(n[-1], value[-1], role, size=7),
    ]


def size_limits(low: int = SIZES[0], high: int = SIZES[-1]) -> tuple[float, float]:
    """The ends of a log axis of sample sizes, with room for a marker at each."""
    room = max(1.16, (high / low) ** 0.03)
    return low / room, high * room


def holding(values: np.ndarray, *choices: tuple[float, float]) -> tuple[float, float]:
    """The first of these limits that holds all the values: the axis moves only if it must."""
    least, most = float(np.nanmin(values)), float(np.nanmax(values))
    widest = min(choices[-1][0], least), max(choices[-1][1], most)
    return next(((low, high) for low, high in choices if low <= least and most <= high), widest)


def convergence_panel(
    marks: Sequence[Mark],
    exact: float,
    reach: float,
    *,
    low: int = 10,
    high: int = 100_000,
    title: str = "",
) -> Panel:
    """Traces against n, on fixed axes that reach `reach` above and below the exact value.

    If the explorer has a slider named n, it can be dragged along the axis.
    """
    return Panel(
        title or tr("Running estimates, 95% bands"),
        [*marks, hline(exact, "exact", tr("exact"))],
        xlabel=tr("evaluations n"),
        ylabel=tr("estimate"),
        xlim=size_limits(low, high),
        ylim=(exact - reach, exact + reach),
        xlog=True,
        handles=[Handle("n")],
    )


def relative_panel(
    traces: Mapping[str, Sequence[Estimate]], exact: float, reach: float = 1.1, **options: Any
) -> Panel:
    """Crude's trace and a method's, over the exact value: the axes hold still when that moves."""
    marks = []
    for role, (label, estimates) in zip(["crude", "method"], traces.items(), strict=True):
        marks += running(estimates, role, tr(label), unit=exact)
    return replace(convergence_panel(marks, 1, reach, **options), ylabel=tr("estimate / exact"))


def estimates_line(estimates: Mapping[str, Estimate], exact: float | None = None) -> str:
    """The readout's first line: "Estimate ± standard error: crude 3.219 ± 0.057, ..." """
    each = [f"{tr(name)} {format_estimate(e.value, e.std_error)}" for name, e in estimates.items()]
    text = tr("Estimate ± standard error: {estimates}.", estimates=", ".join(each))
    return text if exact is None else f"{text} {exact_line(exact)}"


def exact_line(exact: float) -> str:
    return tr("Exact: {exact:.7g}.", exact=exact)


def measured_ratio(crude: Estimate, method: Estimate) -> str:
    return format_figure(compare({"crude": crude, "method": method}).variance_ratios["method"])


def ratio_line(crude: Estimate, method: Estimate, theory: float | str | None = None) -> str:
    """The readout's second line: the variance ratio as measured, beside its exact value."""
    measured = measured_ratio(crude, method)
    if theory is None:
        return tr("Variance ratio at equal evaluations: {measured} measured.", measured=measured)
    return tr(
        "Variance ratio at equal evaluations: {measured} measured, {theory} in theory.",
        measured=measured,
        theory=theory if isinstance(theory, str) else format_figure(theory),
    )
