"""Checks for the notebook on gradients."""

import math
from functools import cache
from typing import Any

import numpy as np
from scipy import stats

from ..problems import call as european
from ..problems import long_run
from .judging import Wrong, array, call_on_draws, exercise, near, number, one_long_run


@exercise
def rate_terms(answer: Any) -> str:
    z = np.linspace(-3, 3, 20)
    got = array(call_on_draws(answer, z), z.shape, "The result")
    payoff = european.payoff(z)
    right = european.STRIKE * european.DISCOUNT * (payoff > 0)
    if np.allclose(got, right + payoff, rtol=1e-3):
        raise Wrong("That is the part from the stock. The discount depends on r too.")
    if np.allclose(got, -payoff, rtol=1e-3):
        raise Wrong("That is the part from the discount. The stock price grows with r too.")
    if not np.allclose(got, right, rtol=1e-3):
        raise Wrong("Differentiate exp(−r)·(S − 100) by the product rule, with ∂S/∂r = S.")
    return "Their mean, 53.23, is what traders call the option's rho."


@exercise
def poisson_score(answer: Any) -> str:
    x = np.arange(12)
    for theta in (2.5, 7.0):
        got = array(call_on_draws(answer, x, theta), x.shape, "The result")
        right = x / theta - 1
        if np.allclose(got, right + 1):
            raise Wrong("A score function has mean 0. The factor exp(−θ) depends on θ too.")
        if np.allclose(got, right * stats.poisson.pmf(x, theta)):
            raise Wrong("That is the derivative of the probability. Take its logarithm first.")
        if not np.allclose(got, right, atol=1e-4):
            raise Wrong("Differentiate −θ + x·log θ − log x! with respect to θ, with x fixed.")
    return "Multiply any function of the count by this, and its mean is a derivative."


@exercise
def best_baseline(answer: Any) -> str:
    near(
        number(answer),
        stats.norm.expect(lambda z: european.payoff(z) * z**2, lb=-0.15, ub=12),
        0.06,  # over five standard errors of an estimate from 100,000 draws
        "The best baseline is E[h·D²] / E[D²], where h is the discounted payoff and D = Z/20.",
        {european.price(): "That is the mean payoff. The best baseline weights it by D²."},
    )
    return "Even the best baseline leaves the score function behind the pathwise estimator."


@cache
def _slope_variance() -> float:
    """The long-run variance of the waits' derivatives, to about 7%."""
    services, gaps = np.random.default_rng(1).standard_exponential((2, 1_000_000))
    up, down = (long_run.waits(theta * services - 2 * gaps) for theta in (1.0001, 0.9999))
    return float(2000 * ((up - down) / 0.0002).reshape(-1, 2000).mean(axis=1).var())


@exercise
def slower_server(answer: Any) -> str:
    def wait(theta: float) -> float:
        return theta * long_run.mean_wait(theta / 2)

    exact = (wait(1 + 1e-6) - wait(1 - 1e-6)) / 2e-6
    one_long_run(
        answer,
        exact,
        math.sqrt(_slope_variance() / 300_000),
        "Add each service to the derivative while the wait is positive, and reset it when not.",
        {-exact: "That is the derivative in the service rate. θ is the mean service time."},
    )
    return "One run gives both the wait and its derivative."
