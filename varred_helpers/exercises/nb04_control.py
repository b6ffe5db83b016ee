"""Checks for the notebook on control variates."""

import math
from typing import Any

import numpy as np

from .. import estimators
from ..language import tr
from ..problems import running_example
from ..problems.control import BEST_COEFFICIENT, CONTROL_VARIANCE, adjusted_variance
from .judging import (
    Wrong,
    agrees,
    array,
    call,
    call_on_draws,
    exercise,
    near,
    number,
    parts,
    require_simulation,
    rerun,
    value_and_error,
)

UPSIDE_DOWN = "Divide the covariance by the variance of the control, not by that of Y."


@exercise
def slope(answer: Any) -> str:
    c = np.linspace(0, 2, 12)
    y = np.exp(c)
    covariances = np.cov(y, c)
    right = covariances[0, 1] / covariances[1, 1]
    mixed = "Nearly. np.cov divides by n − 1 and np.var by n: use the same ddof in both."
    near(
        number(call(answer, y.copy(), c.copy()), "What your function returns"),
        right,
        0.001,
        "The best coefficient is Cov(Y, C)/Var(C).",
        {
            -right: "Mind the sign: we subtract a(C − ν), so a has the sign of the covariance.",
            covariances[0, 1] / covariances[0, 0]: UPSIDE_DOWN,
            np.corrcoef(y, c)[0, 1]: "That is the correlation. The coefficient is a slope.",
            right * 12 / 11: mixed,
            right * 11 / 12: mixed,
        },
    )
    return "That is the slope of the least-squares line of Y on C."


@exercise
def parabola(answer: Any) -> str:
    coefficient, gain, limit = parts(answer, "best coefficient", "variance ratio", "break-even")
    best, rho = -8 / 4, -8 / (5 * 2)
    near(
        number(coefficient, "The best coefficient"),
        best,
        0.01,
        "The best coefficient is Cov(Y, C)/Var(C).",
        {
            -best: "Mind the sign: in Y − a(C − ν), a has the sign of the covariance.",
            -8 / 2: "2 is the control's standard deviation. Divide by its variance.",
            -8 / 25: UPSIDE_DOWN,
        },
    )
    near(
        number(gain, "The variance ratio"),
        1 / (1 - rho**2),
        0.01,
        "The coefficient is right. For the ratio, find ρ first, and then 1/(1 − ρ²).",
        {
            1
            - rho
            ** 2: "That is the fraction of the variance that is left. The ratio is its inverse.",
            1 / (1 + rho): "1/(1 + ρ) is for antithetic pairs. A control gives 1/(1 − ρ²).",
            (1 - rho**2) ** -0.5: "That is the ratio of standard errors. Square it.",
        },
    )
    near(
        number(limit, "The break-even coefficient"),
        2 * best,
        0.01,
        "The first two are right. The parabola is symmetric about a*, and a = 0 breaks even.",
    )
    return "A correlation of −0.8 serves as well as +0.8, and any a between −4 and 0 helps."


@exercise
@rerun(100)
def logarithm(answer: Any) -> str:
    value, error = value_and_error(answer)
    exact = math.log(2)
    variance, covariance = 1 / 2 - exact**2, 1 - 1.5 * exact
    crude = math.sqrt(variance / 2000)
    right = math.sqrt((variance - 12 * covariance**2) / 2000)
    agrees(
        value,
        exact,
        crude,
        "The estimate is far from the integral. Is the control's mean right? U has mean ½.",
        {exact - 6 * covariance: "Subtract a(C − ν), not aC: the control's mean is missing."},
    )
    # The adjusted values have kurtosis 2.5, so 5 standard errors of the spread of 2,000 are 7%.
    # The rest allows for a pilot of up to a fifth of the draws.
    near(
        error,
        right,
        0.25,
        "The standard error is not that of 2,000 adjusted values with a good coefficient.",
        {
            crude: "That is crude Monte Carlo's error. Take the spread of the adjusted values.",
            math.sqrt((variance + 36 * covariance**2) / 2000): (
                "The error has doubled, so the coefficient has the wrong sign: Y falls as U rises."
            ),
        },
        digits=1,
    )
    agrees(
        value,
        exact,
        max(error, right),
        "The error is right, but the estimate is not the adjusted mean.",
    )
    require_simulation(value, exact, right, error)
    return "The best coefficient is −0.477, and the variance ratio is 31.8."


@exercise
def estimated_mean(answer: Any) -> str:
    main = adjusted_variance(BEST_COEFFICIENT) / 1000
    of_mean = CONTROL_VARIANCE / 10_000
    right = math.sqrt(main + BEST_COEFFICIENT**2 * of_mean)
    unscaled = "An error in the control's mean is multiplied by a, and so its variance by a²."
    near(
        number(answer),
        right,
        0.03,
        "Write the estimate as a sum of two independent terms, and add their variances.",
        {
            math.sqrt(main + of_mean): unscaled,
            math.sqrt(main): "That would be the error if the control's mean were known exactly.",
            math.sqrt(main + BEST_COEFFICIENT * of_mean): unscaled,
            math.sqrt(main) + BEST_COEFFICIENT * math.sqrt(of_mean): (
                "Independent errors add as variances, not as standard errors."
            ),
            math.sqrt(running_example.variance / 1000): "That is crude Monte Carlo's error.",
        },
    )
    return tr(
        "It is {right:.4f}, and most of the variance now comes from the control's mean.",
        right=right,
    )


@exercise
def design(answer: Any) -> str:
    control, stated = parts(answer, "control", "its mean")
    u = (np.arange(100_000) + 0.5) / 100_000
    controls = array(call_on_draws(control, u), u.shape, "What your control returns")
    mean, values = number(stated, "The control's mean"), np.exp(u * u)
    if np.ptp(controls) == 0:
        raise Wrong(
            "A control that never varies is uncorrelated with Y, so it removes no variance."
        )
    if abs(controls.mean() - mean) > 2e-4 * controls.std():
        raise Wrong(
            tr(
                "The control's mean is not {mean:.7g}, so the estimate would be biased. Integrate "
                "the control over (0, 1) again, and do not round the result.",
                mean=mean,
            )
        )
    error = estimators.control_variates(values, controls, mean).std_error
    if error < 1e-15:
        raise Wrong("That control is h itself. To know its mean is to know the answer already.")
    gain = (estimators.mean(values).std_error / error) ** 2
    if gain < 1000:
        raise Wrong(
            tr(
                "The mean is right, but the variance ratio is only {gain:.3g}. Follow the shape "
                "of h more closely: shifting or scaling a control changes nothing.",
                gain=gain,
            )
        )
    return tr("The mean is right, and the variance ratio is {gain:,.0f}.", gain=gain)
