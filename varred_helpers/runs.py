"""Apply a formula to values, with any weights and controls, and describe the run for its review.

The methods and the estimators share these steps. `facts` are further fields of the `Run`.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import formulas
from .estimate import Estimate
from .formulas import Formula, weighted
from .formulas.weights import relative
from .inputs import one_per_control
from .inputs.refusals import refuse_overflow, require_a_tail, require_some_weight
from .reliability import Run


def mean_run(
    formula: Formula,
    values: np.ndarray,
    *,
    log_weights: np.ndarray | None = None,
    self_normalize: bool = False,
    controls: Sequence[np.ndarray] = (),
    control_mean: ArrayLike | None = None,
    coefficient: ArrayLike | None = None,
    **facts: Any,
) -> Run:
    """The formula's mean of the terms w·(values − a·controls), plus a·control_mean.

    A self-normalised formula holds the weights w itself, so it is given the values as they are.
    """
    require_some_weight(log_weights)
    terms = values
    if log_weights is not None and not self_normalize:
        for each in (values, *controls):
            refuse_overflow(each, log_weights)
        terms, controls = (
            weighted(values, log_weights),
            [weighted(c, log_weights) for c in controls],
        )

    if control_mean is None:
        result = formula(terms)
    else:
        known = one_per_control(control_mean, "control_mean", len(controls))
        given = (
            None if coefficient is None else one_per_control(coefficient, "coefficient", len(known))
        )
        result = fit = formulas.control_variates(terms, controls, known, given, formula)
        _require_degrees_of_freedom(fit, len(terms))
        facts["influence"] = lambda at: at.values() - fit.coefficient @ np.array(at.controls)
    facts |= {"log_weights": log_weights, "self_normalize": self_normalize}
    return Run(result, values=values, terms=terms, **facts)


def difference_run(first: np.ndarray, second: np.ndarray, **facts: Any) -> Run:
    return Run(
        formulas.difference(first, second),
        design="differences",
        values=first if np.any(first != second) else first - second,
        details=(first, second),
        influence=lambda at: at.values("h1") - at.values("h2"),
        **facts,
    )


def ratio_run(
    top: np.ndarray, bottom: np.ndarray, log_weights: np.ndarray | None = None, **facts: Any
) -> Run:
    require_some_weight(log_weights)
    shift = 0.0
    if log_weights is not None:  # a common factor cancels, so keep the weights in range
        shift = np.max(log_weights, where=(top != 0) | (bottom != 0), initial=-1e300)
        top, bottom = weighted(top, log_weights - shift), weighted(bottom, log_weights - shift)
    if (below := bottom.mean()) == 0:
        raise ValueError(
            f"The denominator averages 0 over the {len(top):,} draws, so there is no ratio. If it "
            "is an event that never happened, raise n, or use a proposal that draws it."
        )
    result = formulas.ratio(top, bottom)
    return Run(
        result,
        design="ratio",
        values=top[:1000] / below,
        log_weights=log_weights,
        details=bottom,
        influence=lambda at: at.values("numerator") - result.value * at.values("denominator"),
        influence_error=result.std_error * abs(below) * np.exp(shift),
        **facts,
    )


def quantile_run(
    values: np.ndarray, p: float, log_weights: np.ndarray | None, self_normalize: bool, **facts: Any
) -> Run:
    result = _quantile(values, p, log_weights, self_normalize)
    q = result.value
    return Run(
        result,
        design="quantile",
        values=values[:1] * 0,  # the error of a quantile is never mere rounding
        log_weights=log_weights,
        self_normalize=self_normalize,
        details=p,
        influence=lambda at: at.values() > q if p >= 0.5 else at.values() <= q,
        influence_error=result.tail.std_error,
        extras=weight_summary(log_weights) if self_normalize else {},
        **facts,
    )


def tail_mean_run(
    values: np.ndarray, p: float, log_weights: np.ndarray | None, self_normalize: bool, **facts: Any
) -> Run:
    q = _quantile(values, p, log_weights, self_normalize).value
    if not self_normalize:
        refuse_overflow(values > q, log_weights)
    result = formulas.tail_mean(values, p, q, log_weights, self_normalize)
    return Run(
        result,
        design="excesses",
        values=values,
        terms=result.residuals,
        log_weights=log_weights,
        self_normalize=self_normalize,
        influence=lambda at: (at.values() - q).clip(min=0),
        influence_error=result.std_error * (1 - p),
        extras=weight_summary(log_weights) if self_normalize else {},
        **facts,
    )


def sum_run(estimates: Sequence[Estimate], weights: ArrayLike, **facts: Any) -> Run:
    """A weighted sum of independent estimates. Unless told otherwise, it has all their warnings."""
    columns = np.array([(e.value, e.std_error, e.df, e.skewness) for e in estimates]).T
    result = formulas.weighted_sum(np.asarray(weights, float), *columns)
    usual: dict[str, Any] = {"design": "sum", "n": sum(e.n for e in estimates), "parts": estimates}
    return Run(result, **usual | facts)


def pooled_run(batches: Sequence[Estimate], **facts: Any) -> Run:
    """Estimates of one mean, weighted by their sizes. The largest is the best judge of warnings."""
    sizes = np.array([batch.n for batch in batches])
    largest = max(reversed(batches), key=lambda batch: batch.n)
    return sum_run(batches, sizes / sizes.sum(), parts=[largest], **facts)


def weight_summary(log_weights: np.ndarray | None, self_normalize: bool = True) -> dict[str, Any]:
    """The fields of an Estimate that describe its importance weights."""
    require_some_weight(log_weights)
    assert log_weights is not None
    summary: dict[str, Any] = {"ess": formulas.effective_sample_size(relative(log_weights))}
    if self_normalize:
        log = formulas.log_mean_weight(log_weights)
        summary["log_constant"] = Estimate(
            log.value, log.std_error, len(log_weights), df=log.df, skewness=log.skewness
        )
    return summary


def _quantile(
    values: np.ndarray, p: float, log_weights: np.ndarray | None, self_normalize: bool
) -> formulas.OrderStatistics:
    require_some_weight(log_weights)
    if not self_normalize:
        require_a_tail(len(values), p, log_weights)
    return formulas.quantile(values, p, log_weights, self_normalize)


def _require_degrees_of_freedom(fit: formulas.Regression, values: int) -> None:
    if (terms := len(fit.residuals)) <= fit.parameters:
        what = "values" if terms == values else "pairs, replicates or batches"
        raise ValueError(
            f"Fitting {len(fit.controls)} coefficient(s) needs at least {fit.parameters + 1} "
            f"{what}, not {terms}."
        )
