"""Several estimates of one quantity, side by side."""

import html
import math
from collections.abc import Mapping
from dataclasses import dataclass

from ..inputs import finite_array
from ..language import grouped, tr
from .one_output import Estimate, format_estimate

_CLOCK_WIDTH = 12  # fixed, so that the layout does not depend on what the clock said


@dataclass(frozen=True, repr=False)
class Comparison:
    """The table that `compare` returns. It shows as text or, in a notebook, as HTML."""

    estimates: Mapping[str, Estimate]
    exact: float | None = None
    timed: bool = False

    @property
    def variance_ratios(self) -> dict[str, float]:
        """By name: the baseline's variance over this one's, at equal evaluations."""
        return self._ratios([estimate.n for estimate in self.estimates.values()])

    @property
    def efficiency_ratios(self) -> dict[str, float]:
        """By name: the baseline's variance × time over this one's."""
        return self._ratios(self._seconds())

    def _seconds(self) -> list[float]:
        for name, estimate in self.estimates.items():
            if not estimate.seconds:
                raise ValueError(
                    f"{name!r} was not timed. Methods time themselves; for any other estimate, "
                    "use dataclasses.replace(estimate, seconds=...)."
                )
        return [estimate.seconds or 0.0 for estimate in self.estimates.values()]

    def _ratios(self, costs: list[float]) -> dict[str, float]:
        """A ratio is NaN where a standard error of zero leaves it unknown."""
        errors = [estimate.std_error for estimate in self.estimates.values()]
        falls = [errors[0] / error if errors[0] and error else math.nan for error in errors]
        return {
            name: fall * fall * costs[0] / cost
            for name, fall, cost in zip(self.estimates, falls, costs, strict=True)
        }

    def _columns(self) -> dict[str, list[str]]:
        estimates = self.estimates.values()
        columns = {
            tr("method"): [str(name) for name in self.estimates],
            tr("estimate ± standard error"): [
                format_estimate(e.value, e.std_error) for e in estimates
            ],
            "n": [grouped(f"{e.n:,}") for e in estimates],
        }
        if self.exact is not None:
            columns[tr("off by")] = [_off_by(e, self.exact) for e in estimates]
        columns[tr("variance ratio")] = [
            format_figure(ratio) for ratio in self.variance_ratios.values()
        ]
        if self.timed:
            columns[tr("time")] = [_duration(seconds) for seconds in self._seconds()]
            columns[tr("efficiency")] = [
                format_figure(r, "~") for r in self.efficiency_ratios.values()
            ]
        return columns

    def _notes(self) -> list[str]:
        notes = [] if self.exact is None else [tr("Exact value: {exact:.7g}", exact=self.exact)]
        if self.timed:
            notes.append(tr("Efficiency: the first row's variance × time over this row's."))
        if any(hasattr(estimate, "levels") for estimate in self.estimates.values()):
            notes.append(
                tr("The n of multilevel counts cheap and costly draws alike: see its cost.")
            )
        for name, estimate in self.estimates.items():
            notes += [
                tr("Warning for {name}: {text}", name=name, text=text) for text in estimate.warnings
            ]
        return notes

    def __repr__(self) -> str:
        padded = []
        for title, cells in self._columns().items():
            clock = title in (tr("time"), tr("efficiency"))
            width = _CLOCK_WIDTH if clock else max(map(len, [title, *cells]))
            pad = str.ljust if title == tr("method") else str.rjust
            padded.append([pad(cell, width) for cell in [title, *cells]])
        return "\n".join(["  ".join(row) for row in zip(*padded, strict=True)] + self._notes())

    def _repr_html_(self) -> str:
        def row(tag: str, cells: tuple[str, ...]) -> str:
            name, *figures = map(html.escape, cells)
            rest = "".join(f'<{tag} style="text-align: right">{cell}</{tag}>' for cell in figures)
            return f'<tr><th style="text-align: left">{name}</th>{rest}</tr>'

        columns = self._columns()
        body = "\n".join(row("td", cells) for cells in zip(*columns.values(), strict=True))
        notes = "".join(f"\n<div>{html.escape(note)}</div>" for note in self._notes())
        head = row("th", tuple(columns))
        return f"<table>\n<thead>{head}</thead>\n<tbody>\n{body}\n</tbody>\n</table>{notes}"


def compare(
    estimates: Mapping[str, Estimate], *, exact: float | None = None, timed: bool = False
) -> Comparison:
    """Put named estimates in one table, with the first as the baseline.

    The variance ratio is the baseline's variance over each method's at equal evaluations, so
    above 1 is a gain. `exact` adds each estimate's distance from it in standard errors. `timed`
    adds the time and the ratio of variance × time, marked ~ because they change from run to run.

    >>> table = compare({"crude": Estimate(3.21, 0.06, 1000), "pairs": Estimate(3.19, 0.02, 1000)})
    >>> table
    method  estimate ± standard error      n  variance ratio
    crude               3.210 ± 0.060  1,000            1.00
    pairs               3.190 ± 0.020  1,000            9.00
    >>> round(table.variance_ratios["pairs"], 6)
    9.0
    """
    if not isinstance(estimates, Mapping):
        raise TypeError('estimates must be a dict, such as {"crude": first, "pairs": second}.')
    if not estimates:
        raise ValueError("estimates is empty: there is nothing to compare.")
    for name, estimate in estimates.items():
        if not isinstance(estimate, Estimate):
            raise TypeError(f"estimates[{name!r}] is {type(estimate).__name__}, not an Estimate.")
    if exact is not None:
        exact = float(finite_array([exact], "exact")[0])
    table = Comparison(dict(estimates), exact, timed)
    if timed:
        table._seconds()  # complain now, not when the table is shown
    return table


def format_figure(number: float, prefix: str = "") -> str:
    """Three significant digits, with no exponent in the everyday range."""
    if not math.isfinite(number):
        return tr("n/a")
    if not 1e-3 <= number < 1e7:
        return f"{prefix}{number:.2e}"
    rounded = float(f"{number:.3g}")
    return prefix + grouped(f"{rounded:,.{max(0, 2 - math.floor(math.log10(rounded)))}f}")


def _off_by(estimate: Estimate, exact: float) -> str:
    if not estimate.std_error:
        return tr("n/a")
    return tr("{errors:+z,.1f} s.e.", errors=(estimate.value - exact) / estimate.std_error)


def _duration(seconds: float) -> str:
    return (
        f"{format_figure(seconds, '~')} s"
        if seconds >= 1
        else f"{format_figure(seconds * 1e3, '~')} ms"
    )
