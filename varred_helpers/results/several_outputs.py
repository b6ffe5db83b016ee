"""Several estimates from one run. Their errors are correlated, and that is kept."""

from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..diagnostics import Finding
from ..formulas import Result, best_coefficient, regression
from ..inputs import real_array
from ..inputs.controls import named_control_means, require_an_output
from ..inputs.functions import attempt
from ..inputs.names import by_name, flat, look_up
from ..language import grouped
from ..reliability import Run
from ..reliability.run import Design
from . import sources, tables
from .from_runs import reviewed
from .one_output import Estimate, upper_probability
from .sources import Source

OneOrSeveral = Estimate | Any
"""An `Estimate`, or for several outputs, `Estimates`. Which one cannot be told from the types."""

_NUMPY_INDEXES = (slice, range, list, np.ndarray, type(...), type(None))


class Estimates:
    """The estimates of several outputs of one run. A position or a name gives an `Estimate`.

    >>> from scipy import stats
    >>> import varred_helpers as vr
    >>> moments = vr.crude(lambda x: {"mean": x, "square": x**2}, stats.expon(), 10_000, rng=1)
    >>> moments
    output  estimate ± standard error
    mean                1.001 ± 0.010
    square              2.003 ± 0.045
    n = 10,000
    >>> moments["mean"]
    1.001 ± 0.010 (standard error, n = 10,000)
    >>> moments.apply(lambda m: m["square"] - m["mean"] ** 2)
    1.000 ± 0.029 (standard error, n = 10,000)
    """

    def __init__(
        self,
        estimates: Mapping[Hashable, Estimate],
        origins: Sequence[Source],
        n: int | None = None,
    ) -> None:
        self._estimates = {name: replace(each, name=name) for name, each in estimates.items()}
        self._sources = origins
        self._n = n or max(each.n for each in self)

    @property
    def names(self) -> tuple[Hashable, ...]:
        """The outputs' names: their keys, their levels p, or else their positions."""
        return tuple(self._estimates)

    @property
    def values(self) -> np.ndarray:
        return np.array([each.value for each in self])

    @property
    def std_errors(self) -> np.ndarray:
        return np.array([each.std_error for each in self])

    @property
    def correlation(self) -> np.ndarray:
        """The correlation matrix of the estimates' errors."""
        return sources.correlation(self._sources, len(self))

    @property
    def covariance(self) -> np.ndarray:
        """The covariance matrix of the estimates, with the squared errors on its diagonal."""
        return self.correlation * np.outer(self.std_errors, self.std_errors)

    @property
    def n(self) -> int:
        """The evaluations behind all the outputs together."""
        return self._n

    @property
    def seconds(self) -> float | None:
        return next(iter(self)).seconds

    @property
    def warnings(self) -> tuple[Finding, ...]:
        return tuple(finding for each in self for finding in each.warnings)

    def intervals(self, level: float = 0.95, *, simultaneous: bool = False) -> np.ndarray:
        """A row (low, high) for each output. Each holds with probability `level`.

        If `simultaneous`, they hold all together with at least that probability. By Bonferroni's
        inequality, each of the k then has the level 1 − (1 − level)/k.
        """
        upper_probability(level)  # refuse a bad level as it was given
        if simultaneous:
            level = 1 - (1 - level) / len(self)
        return np.array([each.interval(level) for each in self])

    def apply(self, f: Callable[[Any], Any]) -> OneOrSeveral:
        """The estimate of f(values), with the delta method's variance ∇fᵀ·covariance·∇f.

        f gets an array that can be indexed by name too, and must be smooth near the values. If it
        returns a dict or several numbers, the result is `Estimates` again.
        """
        if not callable(f):
            raise TypeError(f"f must be a function, such as lambda v: v[0] / v[1], not {f!r}.")
        values, errors = self.values, self.std_errors
        try:
            centre = self._call(f, values)
        except TypeError as error:
            error.add_note("apply gives f one array of all the values: lambda v: v[0] / v[1].")
            raise
        if not np.isfinite(list(centre.values())).all():
            raise ValueError(f"f is not finite at the estimates {values}.")

        def change(step: np.ndarray) -> np.ndarray:
            moved = attempt(self._call, f, values + step) or dict.fromkeys(centre, np.nan)
            return np.array([moved[name] - centre[name] for name in centre])

        # Central differences give the gradient: a row for each of f's outputs.
        # A step must outlast rounding, and as far as that allows, stay within a standard error.
        least = np.clip(errors, 1e-12 * np.abs(values), 1e-9 * np.abs(values))
        sizes = np.maximum(1e-3 * errors, least) * (errors > 0)
        columns = [
            (change(step) - change(-step)) / (2 * step.sum() or 1) for step in np.diag(sizes)
        ]
        gradients = np.array(columns).T
        if not np.isfinite(gradients).all():
            raise ValueError("f has no derivative at the estimates, which the delta method needs.")

        # How far f leaves its tangent, two standard errors out along each axis of the errors.
        variances, axes = np.linalg.eigh(self.correlation)
        steps = 2 * errors * (axes * np.sqrt(variances.clip(min=0))).T
        bends = np.max([abs(change(s) - gradients @ s) for s in (*steps, *-steps)], axis=0)

        origins = sources.combined(self._sources, gradients * errors)
        runs = {
            name: self._run(sources.result(origins, k, value), gradients[k], bends[k])
            for k, (name, value) in enumerate(centre.items())
        }
        sources.rescale(
            origins, np.array([1 / (run.result.std_error or 1) for run in runs.values()])
        )
        return conclude_each(runs, origins)

    def controlled(self, control_mean: "Mapping[Any, float | Estimate] | Estimates") -> "Estimates":
        """The other outputs, with those that `control_mean` names as their controls.

        A mean is exact, or an `Estimate` from other draws. Its error is then added, and the
        coefficient is shrunk to allow for it. For several means from one run, pass its `Estimates`.

        >>> import varred_helpers as vr
        >>> u = np.random.default_rng(1).uniform(0, 2, 1000)
        >>> both = vr.estimators.mean({"y": np.exp(u[:100]), "u": u[:100]})
        >>> both.controlled({"u": 1})["y"]
        3.186 ± 0.042 (standard error, n = 100)
        >>> both.controlled({"u": vr.estimators.mean(u[100:])})["y"]
        3.203 ± 0.069 (standard error, n = 100)
        """
        known, means = named_control_means(control_mean, self.names)
        if not known:
            raise ValueError('control_mean names no output. Give one, as in {"before": 0}.')
        c = [self.names.index(name) for name in known]
        rest = [k for k in range(len(self)) if k not in c]
        require_an_output(rest)
        values, errors, correlation = self.values, self.std_errors, self.correlation
        controls = [
            Result(e.value, e.std_error, e.df, sources.terms(self._sources, j), skew=e.skewness)
            for j, e in zip(c, map(self._estimates.__getitem__, known), strict=True)
        ]
        among = correlation[np.ix_(c, c)] * np.outer(errors[c] > 0, errors[c] > 0)

        # Each output becomes y − a·(c − mean), which is a weighted sum of the outputs.
        fits = [
            best_coefficient(among, correlation[c, k], errors[k], controls, means) for k in rest
        ]
        weights = np.eye(len(self))[rest]
        weights[:, c] = [-fit.coefficient for fit in fits]
        origins = sources.combined(self._sources, weights * errors)

        runs, results = {}, []
        for row, (k, fit) in enumerate(zip(rest, fits, strict=True)):
            value = values[k] - fit.coefficient @ (values[c] - means.values)
            adjusted = sources.result(origins, row, value)
            results.append(
                regression(adjusted, adjusted.df, fit, controls, means, np.array([value]))
            )
            runs[self.names[k]] = self._run(results[-1], weights[row])
        sources.rescale(
            origins, np.array([each.widening / (each.std_error or 1) for each in results])
        )
        return Estimates(reviewed(runs), origins + sources.of_control_means(results))

    def _run(self, result: Result, weights: np.ndarray, bend: float = 0) -> Run:
        """Describe, for the review, a result whose error is a weighted sum of these outputs'."""
        used = [each for each, weight in zip(self, weights, strict=True) if weight] or list(self)
        design: Design = "function" if len(self._sources) == 1 else "joined"
        extras = {"bias": np.abs(weights) @ [each.bias for each in self]}
        extras["_borrows"] = any(each._borrows for each in used)
        value = np.array([result.value])
        return Run(result, self.n, design, value, parts=used, details=bend, extras=extras)

    def to_frame(self, level: float = 0.95) -> Any:
        """A pandas data frame with a row for each output, indexed by the parts of its name.

        The columns are value, std_error, the interval's low and high, n, and the warnings' kinds.
        """
        return tables.as_frame(self._estimates, level)

    def _call(self, f: Callable[[Any], Any], values: np.ndarray) -> dict[Hashable, float]:
        named = values.copy().view(_Named)
        named.names = self.names
        result = f(named)
        if isinstance(result, Mapping):
            names, result = list(by_name(result, "f")), list(result.values())
        else:
            names = list(range(np.size(result))) if np.ndim(result) else [None]
        numbers = real_array(result, "the values of f").ravel().tolist()
        if not names or len(numbers) != len(names):
            raise ValueError("f must return a number, several numbers, or a dict of numbers.")
        return dict(zip(names, numbers, strict=True))

    def items(self) -> list[tuple[Hashable, Estimate]]:
        """The pairs (name, estimate)."""
        return list(self._estimates.items())

    def __getitem__(self, key: Hashable) -> OneOrSeveral:
        # The start of a name, such as a scenario's, gives the outputs that go on from it.
        ends, every = look_up(key, self.names), list(self)
        if () in ends:
            return every[ends[()]]
        origins = sources.combined(self._sources, np.eye(len(self))[list(ends.values())])
        return Estimates({end: every[k] for end, k in ends.items()}, origins)

    def __getattr__(self, name: str) -> Any:
        hint = " It holds several: take one first, as in result[0], or use values and intervals."
        is_single = name in ("value", "std_error", "interval", "half_width", "df", "ess")
        raise AttributeError(f"Estimates has no {name!r}.{hint if is_single else ''}")

    def __iter__(self) -> Iterator[Estimate]:
        return iter(self._estimates.values())

    def __len__(self) -> int:
        return len(self._estimates)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Estimates) and self.items() == other.items()

    def __repr__(self) -> str:
        return "\n".join([tables.as_text(self._estimates), grouped(f"n = {self.n:,}")])


class _Named(np.ndarray):
    """An array of the outputs' values that can also be indexed by their names."""

    names: tuple[Hashable, ...] = ()

    def __getitem__(self, key: Any) -> Any:
        values = np.asarray(self)
        is_numpys = any(isinstance(part, _NUMPY_INDEXES) for part in flat(key))
        if is_numpys or not self.names:  # an array that is computed from this one has no names
            return values[key]
        ends = look_up(key, self.names)
        if () in ends:
            return values[ends[()]]
        rest = values[list(ends.values())].view(_Named)
        rest.names = tuple(ends)
        return rest

    def __iter__(self) -> Any:
        return iter(np.asarray(self))  # NumPy would ask for 0, 1, 2, which may be names


def conclude_each(
    runs: Mapping[Hashable, Run], origins: Sequence[Source] | None = None
) -> OneOrSeveral:
    """Review the runs of some outputs. A lone output, named None, gives a plain `Estimate`."""
    estimates = reviewed(runs)
    if None in estimates:
        return estimates[None]
    if origins is None:
        origins = sources.of_results([run.result for run in runs.values()])
    return Estimates(estimates, origins)


def for_each_output(
    result: OneOrSeveral, change: Callable[[Estimate], Estimate], n: int | None = None
) -> OneOrSeveral:
    """The same result, with a change to each estimate that leaves its value and error alone."""
    if not isinstance(result, Estimates):
        return change(result)
    return Estimates({name: change(each) for name, each in result.items()}, result._sources, n)
