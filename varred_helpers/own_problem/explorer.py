"""The controls and the scenes of `vr.explore`."""

import inspect
import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from .. import estimators, formulas
from ..diagnostics import quiet
from ..explorers.advice import Advice, Named, advised, higher, lower, named
from ..explorers.common import SIZES, recalled, running, size_limits, trace
from ..inputs import Function, finite_array, whole_number
from ..language import later, tr
from ..live import (
    Choice,
    Control,
    Explorer,
    Handle,
    Panel,
    Scene,
    Slider,
    hline,
    line,
    points,
    segments,
)
from ..results import Estimate, compare, format_estimate, format_figure
from .call import opening
from .samples import Samples, unusual

ROLES = {
    "crude": "crude",
    "antithetic": "third",
    "stratified": "method",
    "control": "second",
}
# A proposal is the reader's own work, and gets the boldest look. Strata take the only one left.
WITH_PROPOSAL = ROLES | {"importance": "method", "stratified": "wrong"}
STRATA = [1, 2, 3, 4, 5, 6, 8, 10, 12, 16, 20, 25, 32, 40, 50, 64, 80, 100]
FURTHER = later("Pass a larger max_n, or a proposal that draws the values that matter more often.")
# For any other kind the library's advice stands, since h and the proposal are the reader's own.
ADVICE: Advice = {
    **dict.fromkeys(["skewed", "handful", "no spread", "cancelled"], (higher("n"), FURTHER)),
    **dict.fromkeys(
        ["thin strata", "no spread left", "jump"], (higher("n"), lower("strata"), FURTHER)
    ),
    "antithetic worse": [later("Pairing suits monotone functions.")],
}
SLOW = later("h is slow, so the sample size stops at {max_n:,}. Pass max_n to go further.")
SHARED = later(
    "An object of type {kind} could not be copied. If you change it, run this cell again."
)
SHOWN = 300
QUICK, MOMENT = 2e-6, 0.02  # seconds: a quick h's time for one value, and for a sample on a guess


def explore(
    h: Function,
    dist: Any,
    *,
    control: Function | None = None,
    control_mean: float | Estimate | None = None,
    proposal: Any = None,
    exact: float | None = None,
    max_n: int | None = None,
    **settings: Any,
) -> Explorer:
    """Compare crude, antithetic and stratified sampling live, and a control or a proposal.

    Parameters
    ----------
    h, dist : as for `vr.crude`. With several inputs, the first is the one stratified.
    control, control_mean : one control, a function like `h`, and its mean: exact, or an
        `Estimate` from other draws, whose error is then added.
    proposal : adds importance sampling, as in `vr.importance`. The other methods do not use it.
    exact : the true answer, if you know it. It is only drawn, never used.
    max_n : where the sample-size slider stops. By default 100,000, or less if `h` is slow.
    settings : where the controls start: `n`, `strata`, `coefficient`, `view` and `seed`.

    A pilot of up to 1,000 evaluations, not counted in n, fixes the axes and the coefficient's
    starting value. Values of `h` are kept: moving the coefficient, or n downwards, costs none.
    The explorer works on a copy of `h` and of all that it reads, which later cells cannot change.

    >>> from scipy import stats
    >>> explorer = explore(np.exp, stats.uniform(0, 2), control=lambda u: u, control_mean=1, n=500)
    >>> explorer.settings["strata"]
    10
    """
    if (control is None) != (control_mean is None):
        raise ValueError("control and control_mean go together: give both or neither.")
    exact = _number(exact, "exact")
    if not isinstance(control_mean, Estimate):
        control_mean = _number(control_mean, "control_mean")
    from .snapshot import snapshot  # only when it is needed, to keep the package's import quick

    (h, dist, control, proposal), shared = snapshot(h, dist, control, proposal)
    chosen = None if max_n is None else whole_number(max_n, "max_n", minimum=20)
    least = whole_number(settings.get("n", 10), "n")
    samples = Samples(h, dist, control, proposal, chosen, least)
    max_n, note = samples.max_n, []
    if chosen is None and max_n < 1000:
        note.append(tr(SLOW, max_n=max_n))
    if shared:
        note.append(tr(SHARED, kind=type(shared[0]).__name__))

    ladder = [*SIZES, *(10 * n for n in SIZES[-10:])]
    sizes = [n for n in ladder if n < max_n] + [max_n]
    controls: list[Control] = [
        Slider("n", "Sample size", sizes, min(1000, max_n), play=True),
        Slider("strata", "Strata", STRATA, 10, play=True),
    ]
    views = ["estimates", later("strata")]
    if control is not None:
        controls.append(_coefficient_slider(samples.pilot, settings.get("coefficient")))
        views.append("control")
    controls.append(Choice("view", "Left panel", views, "estimates"))
    on_proposal = [Named("importance", each) for each in samples.warnings_on_proposal()]
    standing = [*samples.warnings_on_functions(), *on_proposal]
    comparison = _Comparison(samples, control_mean, exact, note, standing)
    scene = advised(quiet()(comparison.scene), controls, ADVICE)
    # The copied call names max_n, so that it does not depend on the clock.
    given = [*settings] if chosen is None else [*settings, "max_n"]
    call = f"{opening(inspect.currentframe(), given)}max_n={max_n}, "
    return Explorer("explore", scene, controls, {}, settings, call=call, cheap=comparison.cheap)


def _number(value: Any, name: str) -> float | None:
    return None if value is None else float(finite_array(np.ravel(value), name, length=1)[0])


def _importance(values: np.ndarray, log_weights: np.ndarray) -> Estimate:
    """Arrays cannot tell whether a skipped part matters. `warnings_on_proposal` asks h."""
    estimate = estimators.importance(values, log_weights)
    return replace(
        estimate, warnings=tuple(w for w in estimate.warnings if w.kind != "weights low")
    )


def _coefficient_slider(pilot: np.ndarray, start: Any) -> Slider:
    """Every coefficient that helps lies within twice the ratio of the standard deviations.

    The slider also reaches `start`, since a random h may give another range each time.
    """
    _, values, controls = pilot
    if np.ptp(controls) == 0:
        raise ValueError(f"control took a single value in {len(controls):,} draws: it cannot help.")
    with quiet():
        best = estimators.control_variates(values, controls, controls.mean()).coefficient
    step = float(f"{(values.std() or 1) / controls.std() / 19:.2g}")
    stops = [float(f"{i * step:.4g}") for i in range(-40, 41)]
    if (start := _number(start, "coefficient")) is not None:
        stops = sorted({*stops, start})
    return Slider("coefficient", "Coefficient", stops, float(f"{best:.4g}"), play=True)


@dataclass(frozen=True)
class _Comparison:
    samples: Samples
    control_mean: float | Estimate | None
    exact: float | None
    note: list[str]
    standing: list[str]  # the warnings that hold at every setting
    latest: dict[str, int] = field(default_factory=dict)  # settings whose samples are to hand

    def cheap(self, settings: Mapping[str, Any]) -> bool:
        """A slow h is never evaluated on a guess, nor are its values pushed out of the store."""
        each, n = self.samples.seconds_each, settings["n"]
        kept = all(settings[name] == self.latest.get(name) for name in ("strata", "seed"))
        return (kept and n <= self.latest["n"]) or (each < QUICK and n * each < MOMENT)

    def scene(self, n: int, strata: int, view: str, seed: int, coefficient: float = 0) -> Scene:
        _, values, *controls = self.samples.of("crude", seed).first(n)
        a, b = (self.samples.of(kind, seed).first(n // 2)[1] for kind in ("firsts", "partners"))
        u, layered = self.samples.of("stratified", seed, strata).first(n)
        weights = np.full(strata, 1 / strata)
        traces = {
            "crude": self._trace(("crude", seed), lambda m: estimators.mean(values[:m]), n),
            "antithetic": self._trace(
                ("antithetic", seed),
                lambda m: estimators.antithetic(a[: m // 2], b[: m // 2]),
                n,
                multiple=2,
            ),
            "stratified": self._trace(
                ("stratified", seed, strata),
                lambda m: estimators.stratified(layered[:m], np.arange(m) % strata, weights),
                n,
                low=2 * strata,
                multiple=strata,
            ),
        }
        if (mean := self.control_mean) is not None:
            traces["control"] = self._trace(
                ("control", seed, coefficient),
                lambda m: estimators.control_variates(
                    values[:m], controls[0][:m], mean, coefficient=coefficient
                ),
                n,
            )
        if self.samples.weighted_pilot is not None:
            _, weighed, logs = self.samples.of("importance", seed).first(n)
            low = max(10, int(np.argmax(logs > -np.inf)) + 1)  # an estimate needs some weight
            traces["importance"] = self._trace(
                ("importance", seed),
                lambda m: _importance(weighed[:m], logs[:m]),
                n,
                low=low,
            )

        if view == "estimates":
            left = self._estimates(traces)
        elif view == "strata":
            left = self._strata(u[:SHOWN], layered[:SHOWN], strata)
        else:
            left = self._control(controls[0][:SHOWN], values[:SHOWN], coefficient)
        if (strata, seed) != (self.latest.get("strata"), self.latest.get("seed")):
            self.latest.update(n=n, strata=strata, seed=seed)
        self.latest["n"] = max(n, self.latest["n"])
        last = {name: estimates[-1] for name, estimates in traces.items() if estimates}
        # Only the first warning is shown. With a proposal, the other methods are expected to fail.
        warnings = [*self.standing]
        warnings += named(dict(sorted(last.items(), key=lambda item: item[0] != "importance")))
        if "stratified" not in last:
            warnings.insert(
                0,
                tr(
                    "{strata} strata need n of at least {least}: two draws each.",
                    strata=strata,
                    least=2 * strata,
                ),
            )
        return Scene([left, self._errors(traces)], self._readout(last), warnings)

    def _trace(
        self, key: Hashable, estimate: Callable[[int], Estimate], n: int, **ladder: int
    ) -> list[Estimate]:
        """A trace that reuses its earlier estimates. `key` is all that they depend on but n."""
        known = self._known(key)
        return trace(lambda m: recalled(known[m], lambda: estimate(m)), n, **ladder)

    @cached_property
    def _known(self) -> Callable[[Hashable], dict[int, dict[bool, Estimate]]]:
        """The estimates made so far, by their size, for each of the latest traces."""
        return lru_cache(maxsize=32)(lambda key: defaultdict[int, dict[bool, Estimate]](dict))

    def _readout(self, last: dict[str, Estimate]) -> list[str]:
        each = [f"{tr(name)} {format_estimate(e.value, e.std_error)}" for name, e in last.items()]
        each += [] if self.exact is None else [tr("exact {exact:.7g}", exact=self.exact)]
        _, *ratios = compare(last).variance_ratios.items()
        gains = ", ".join(f"{tr(name)} {format_figure(ratio)}" for name, ratio in ratios)
        if not last["crude"].std_error:
            gains = tr("unknown, since crude has seen no spread")
        return [
            tr("Estimate ± standard error: {estimates}.", estimates=", ".join(each)),
            tr("Variance ratio at equal evaluations: {gains}.", gains=gains),
            *self.note,
        ]

    def _role(self, method: str) -> str:
        return (ROLES if self.samples.weighted_pilot is None else WITH_PROPOSAL)[method]

    @cached_property
    def _terms(self) -> list[np.ndarray]:
        """What the pilots averaged, the steadiest first. One that saw no spread says little."""
        terms = [self.samples.seen]
        if (weighted := self.samples.weighted_pilot) is not None:
            terms.append(formulas.weighted(*weighted[1:]))
        return sorted([each for each in terms if each.std()] or terms[-1:], key=np.std)

    def _against_n(self, title: str, marks: list[Any], **axes: Any) -> Panel:
        return Panel(
            title,
            marks,
            xlabel=tr("evaluations n"),
            xlim=size_limits(high=self.samples.max_n),
            xlog=True,
            handles=[Handle("n")],
            **axes,
        )

    def _estimates(self, traces: dict[str, list[Estimate]]) -> Panel:
        values = self._terms[0]
        centre, reach = values.mean(), _spread(values) * max(0.3, 4 / math.sqrt(len(values)))
        if len(rare := unusual(values)) < len(values) / 100:  # a rare event, or none at all
            reach = 4 * (np.abs(rare).sum() or abs(centre) or 1) / len(values)
        marks = []
        for name, estimates in traces.items():
            role = self._role(name)
            marks += (
                running(estimates, role, tr(name)) if estimates else [line([], [], role, tr(name))]
            )
        if self.exact is not None:
            marks.append(hline(self.exact, "exact", tr("exact")))
            reach = max(reach, 1.3 * abs(self.exact - centre))
        ylim = (centre - reach, centre + reach)
        return self._against_n(
            tr("Running estimates, 95% bands"), marks, ylabel=tr("estimate"), ylim=ylim
        )

    def _errors(self, traces: dict[str, list[Estimate]]) -> Panel:
        marks = []
        for name, estimates in traces.items():
            n, errors = [e.n for e in estimates], [e.std_error or np.nan for e in estimates]
            role = self._role(name)
            marks += [line(n, errors, role, tr(name)), points(n[-1:], errors[-1:], role)]
        ylim = (
            _spread(self._terms[0]) / math.sqrt(self.samples.max_n) / 100,
            _spread(self._terms[-1]),
        )
        return self._against_n(
            tr("Lower is better"), marks, ylabel=tr("standard error"), ylim=ylim, ylog=True
        )

    def _strata(self, u: np.ndarray, values: np.ndarray, strata: int) -> Panel:
        low, high = _limits(self.samples.seen)
        edges, role = np.linspace(0, 1, strata + 1), self._role("stratified")
        return Panel(
            tr("The first draws, in their strata"),
            [segments(edges, low, edges, high, "guide"), points(u, values, role, size=4)],
            xlabel=tr("quantile of the first input"),
            ylabel="h",
            xlim=(0, 1),
            ylim=(low, high),
            handles=[Handle("strata", power=-1)],  # the first stratum's right edge
        )

    def _control(self, controls: np.ndarray, values: np.ndarray, coefficient: float) -> Panel:
        xlim = _limits(self.samples.pilot[2])
        height = values.mean() + coefficient * (np.array(xlim) - controls.mean())
        grip = max(xlim, key=lambda end: abs(end - controls.mean()))
        arm = (grip - controls.mean()) / 2  # the line turns about the means
        return Panel(
            tr("What the line leaves is the noise"),
            [
                points(controls, values, "crude", tr("first draws"), size=4, alpha=0.6),
                line(xlim, height, "second", tr("slope = coefficient")),
            ],
            xlabel=tr("control"),
            ylabel="h",
            xlim=xlim,
            ylim=_limits(self.samples.seen),
            handles=[Handle("coefficient", controls.mean() + arm, "y", values.mean(), arm)],
        )


def _spread(values: np.ndarray) -> float:
    """Their standard deviation. If they have none, what one unusual value would have given."""
    return float(values.std() or (abs(values[0]) or 1) / math.sqrt(len(values)))


def _limits(values: np.ndarray) -> tuple[float, float]:
    margin = 0.08 * (np.ptp(values) or abs(values[0]) or 1)
    return values.min() - margin, values.max() + margin
