"""Checks on control variates."""

import math
from fractions import Fraction

import numpy as np
from scipy import stats
from scipy.special import bdtr, bdtrc, stdtrit

from ..diagnostics import Finding
from ..formulas import Regression, Result, norm
from ..language import tr
from . import messages
from .run import EstimateLike, Run
from .series import is_serial


def control_mean(run: Run) -> list[Finding]:
    """Whether a control's sample mean is too far from the mean that it was said to have."""
    fit = run.result
    if not isinstance(fit, Regression):
        return []
    findings = []
    for j, (control, known) in enumerate(zip(fit.controls, fit.means.values, strict=True)):
        if not control.std_error and run.design not in ("draws", "function"):
            continue  # the design has left nothing of this control
        may_be_weight = known == 1 and 0 < control.value < 1
        message = messages.CONTROL_OR_WEIGHT if may_be_weight else messages.CONTROL_MEAN
        if fit.means.errors[j].any():
            both = math.hypot(control.std_error, *fit.means.errors[j])
            df = min(control.df, fit.means.df)
            control = Result(control.value, both, df, control.residuals, skew=control.skewness)
            message = messages.OTHER_POPULATION
        if contradicts(control, known) and not (run.in_order and is_serial(control.residuals)):
            findings.append(message.fill(control=_name(j, fit)))
    return findings


def sample_mean(run: Run) -> list[Finding]:
    """Whether a stated mean agrees with the control's sample mean too well to be chance."""
    fit = run.result
    if not isinstance(fit, Regression) or run.log_weights is not None:
        return []
    findings = []
    for j, (control, known) in enumerate(zip(fit.controls, fit.means.values, strict=True)):
        c, means = run.controls[j] if run.controls else None, [control.value]
        if c is not None and run.design == "batches":  # these leave out values that may be counted
            means += [np.nanmean(c), c[:, run.details.warm_up :].mean()]
        agrees = any(abs(mean - known) < 3e-5 * control.std_error for mean in means)
        if not agrees:
            continue
        if fit.means.errors[j].any():  # from the same values, it has the same error too
            suspect = math.isclose(norm(fit.means.errors[j]), control.std_error, rel_tol=1e-6)
        else:
            suspect = not _may_hit_exactly(c, known, control.std_error)
        if suspect:
            findings.append(messages.SAMPLE_MEAN.fill(control=_name(j, fit)))
    return findings


def stratum_weights(run: Run) -> Finding | None:
    """Both of those, for post-stratification, where a stratum's weight is its indicator's mean."""
    if run.details is None:
        return None
    counts, weights = run.details
    if np.abs(counts - run.n * weights).max() < 1e-6 and np.ptp(counts):
        likely = stats.multinomial.pmf(counts, run.n, weights) > 1 / 250
        return None if likely and all(map(_is_round, weights)) else messages.SAMPLE_SHARES
    tails = np.minimum(bdtr(counts, run.n, weights), bdtrc(counts - 1, run.n, weights))
    return messages.STRATUM_WEIGHTS if len(counts) * tails.min() < 3e-5 else None


def _may_hit_exactly(c: np.ndarray | None, known: float, std_error: float) -> bool:
    """Counts often have a round sample mean by chance, as when 50 of 100 coins are heads."""
    if c is None:  # the values are no longer at hand
        return _is_round(known)
    distinct = np.unique(c[np.isfinite(c)])
    coarse = np.diff(distinct).min() > c.size * std_error / 100  # one run in 250 would, or more
    return coarse and _is_round(known) and _is_round(distinct[0])


def _is_round(x: float) -> bool:
    """Like 0.47 or 1/6, and unlike 13/75."""
    return math.isclose(round(x, 2), x) or math.isclose(Fraction(x).limit_denominator(12), x)


def _name(j: int, fit: Regression) -> str:
    if len(fit.controls) == 1:
        return tr("the control")
    return tr("control {j}", j=fit.means.names[j] if fit.means.names else j + 1)


def _estimated_means(run: Run) -> tuple[EstimateLike, ...]:
    return run.result.means.estimates if isinstance(run.result, Regression) else ()


def shared_draws(run: Run) -> Finding | None:
    """Whether an estimated mean comes from the random numbers of the run that it controls."""
    start = run.problem.start if run.problem else run.start
    own = {start.stream} if start else {stream for part in run.parts for stream in part._streams}
    shared = any(own.intersection(each._streams) for each in _estimated_means(run))
    return messages.SHARED_WITH_MEAN if shared else None


def inherited(run: Run) -> list[Finding]:
    """The warnings of the estimated means."""
    findings = [finding for each in _estimated_means(run) for finding in each.warnings]
    return [finding.about("control_mean") for finding in findings]


def never_differ(run: Run) -> Finding | None:
    """Whether the controls explain a few distinct values exactly, as a faultless judge does.

    With exact means that leaves no spread. With estimated ones, their error would hide it.
    """
    fit = run.result
    if not isinstance(fit, Regression) or not fit.borrowed.any():
        return None
    for size in (1000, None):  # as a rule, the first terms settle it
        r = fit.residuals[:size]
        columns = np.array([c.residuals[:size] / (c.residual_norm or 1) for c in fit.controls]).T
        if norm(r - columns @ np.linalg.lstsq(columns, r)[0]) > 1e-7 * norm(r):
            return None
    few = len(np.unique(columns, axis=0)) <= len(r) / 2
    return messages.CANCELLED.fill(n=messages.about(10 * run.n)) if few else None


def contradicts(mean: Result, known: float) -> bool:
    """Whether a sample mean is about 4 standard errors, or more, from what it should be."""
    gap = mean.value - known
    if abs(gap) <= max(1e-12 * abs(known), 4 * mean.std_error):
        return False
    if mean.std_error == 0:
        return mean.df >= 29
    # A sample that misses its long tail falls short of the mean and understates its error too.
    skew_towards_known = max(-math.copysign(1, gap) * mean.skewness, 0)
    allowed = stdtrit(mean.df, 1 - 3e-5) * (1 + 4 * skew_towards_known)
    return bool(abs(gap) > allowed * mean.std_error)


def leverage(run: Run) -> Finding | None:
    """Whether the jackknife, which leaves out each term in turn, finds a clearly larger error."""
    fit = run.result
    if not isinstance(fit, Regression) or not run.has_spread:
        return None
    peaks = np.array([c.largest_residual for c in fit.controls])
    if peaks @ np.abs(fit.inverse) @ peaks < 0.01:  # no term has any leverage to speak of
        return None
    rows = np.array([c.scaled_residuals for c in fit.controls])
    count = rows.shape[1]
    leverages = np.sum(rows * (fit.inverse @ rows), axis=0) + 1 / count
    influence = (1 - fit.inverse @ fit.gaps @ rows) * fit.scaled_residuals
    jackknife = norm(influence / np.maximum(1 - leverages, 1e-9)) * (1 - 1 / count)
    # The part of the error that estimated means bring in is not in doubt here.
    larger = math.sqrt(1 + fit.own_share**2 * max((jackknife / fit.widening) ** 2 - 1, 0))
    if larger <= 1.12 + 6 / (count - fit.controls[0].parameters):
        return None
    units = {"point sets": tr("replicates"), "batches": tr("batches")}
    return messages.LEVERAGE.fill(units=units.get(run.design, tr("draws")))
