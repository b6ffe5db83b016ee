"""Numbers to work out, and short written answers."""

import math

from numpy.random import Generator

from ...language import tr
from ..questions import Number, Written, question
from .drawing import pick


@question("01")
def error_from_sums(rng: Generator) -> Number:
    n, mean, variance = pick(rng, 200, 900, 100), pick(rng, 3, 9), pick(rng, 4, 30)
    total, squares = n * mean, n * (mean**2 + variance)
    s2 = (squares - total**2 / n) / (n - 1)
    return Number(
        tr(
            "A simulation kept only running totals. After **{n}** independent draws, the values "
            "sum to **{total}** and their squares to **{squares}**. What is their mean's standard "
            "error?",
            n=n,
            total=total,
            squares=squares,
        ),
        math.sqrt(s2 / n),
        tr(r"The sample variance is $s^2 = {s2:.5g}$, and the error is $s/\sqrt n$.", s2=s2),
        {
            math.sqrt(s2): tr("That is the standard deviation of one value."),
            s2 / n: tr("That is the variance of the mean."),
            math.sqrt(squares) / n: tr("The mean square is not yet a variance."),
        },
    )


@question("02")
def time_needed(rng: Generator) -> Number:
    minutes, ratio, cost = pick(rng, 20, 90, 5), pick(rng, 6, 30), pick(rng, 1.5, 4, 0.5)
    return Number(
        tr(
            "Crude Monte Carlo reaches a certain standard error in **{minutes}** minutes. Another "
            "plan has a variance ratio of **{ratio}**, but each of its values takes **{cost}** "
            "times as long. How many minutes does it need to reach *half* that standard error?",
            minutes=minutes,
            ratio=ratio,
            cost=cost,
        ),
        4 * minutes * cost / ratio,
        tr(
            "Time is proportional to variance × cost, and half the error takes four times the "
            "draws."
        ),
        {
            2 * minutes * cost / ratio: tr("The error falls only as the square root of the work."),
            4 * minutes / ratio: tr("Each value costs more, too."),
        },
    )


@question("02")
def fair_comparison(rng: Generator) -> Written:
    return Written(
        tr(
            "A paper compares two methods by their standard errors after 1000 *iterations* of "
            "each. In three or four sentences, say what could make that unfair, and what you "
            "would report."
        ),
        tr(
            "An iteration may hold different numbers of evaluations, or take a different time, "
            "and a set-up or pilot may be left out. Compare at equal cost: report variance × "
            "time, or the variance ratio at equal evaluations with the time for each, and the "
            "set-up separately."
        ),
    )


@question("03")
def pair_error(rng: Generator) -> Number:
    sd, rho, n = pick(rng, 2, 9, 0.5), pick(rng, -0.9, -0.55, 0.05), pick(rng, 400, 4000, 200)
    return Number(
        tr(
            "One value of $h$ has standard deviation **{sd}**, and antithetic partners have "
            "correlation **{rho}**. What is the standard error from **{n}** evaluations, in pairs?",
            sd=sd,
            rho=rho,
            n=n,
        ),
        sd * math.sqrt((1 + rho) / n),
        tr(r"There are $n/2$ pair means, each with variance $\sigma^2(1 + \rho)/2$."),
        {
            sd * math.sqrt((1 + rho) / (2 * n)): tr("Count the pairs, not the evaluations."),
            sd * math.sqrt((1 - rho) / n): tr("Check the sign of the covariance."),
            sd / math.sqrt(n): tr("That treats the partners as independent."),
        },
    )


@question("04")
def controlled_estimate(rng: Generator) -> Number:
    y, c, nu = pick(rng, 4, 8, 0.1), pick(rng, 10.4, 10.9, 0.1), pick(rng, 9.6, 10, 0.1)
    covariance, sd = pick(rng, 5, 9, 0.5), pick(rng, 2, 2.5, 0.1)
    return Number(
        tr(
            "In a run, the output has mean **{y}** and the control has mean **{c}**, though the "
            "control's true mean is **{nu}**. Their covariance is **{covariance}**, and the "
            "control's standard deviation is **{sd}**. What is the estimate, with the best "
            "coefficient?",
            y=y,
            c=c,
            nu=nu,
            covariance=covariance,
            sd=sd,
        ),
        y - covariance / sd**2 * (c - nu),
        tr(
            r"$a = \mathrm{{Cov}}(Y, C)/\mathrm{{Var}}(C) = {a:.4g}$, and the estimate is $\bar Y "
            r"- a(\bar C - \nu)$.",
            a=covariance / sd**2,
        ),
        {
            y + covariance / sd**2 * (c - nu): tr("The correction goes the other way."),
            y - covariance / sd * (c - nu): tr("The coefficient divides by a variance."),
        },
    )


@question("05")
def conditioning_gain(rng: Generator) -> Number:
    w, high, low = pick(rng, 0.1, 0.4, 0.05), pick(rng, 0.3, 0.6, 0.05), pick(rng, 0.02, 0.1, 0.01)
    p, between = w * high + (1 - w) * low, w * (1 - w) * (high - low) ** 2
    return Number(
        tr(
            "A day is stormy with probability **{w}**. A ferry is cancelled with probability "
            "**{high}** on a stormy day, and **{low}** on any other. To estimate the chance of a "
            "cancellation, you simulate only the weather and average the conditional probability. "
            "What is the variance ratio over simulating the cancellation too?",
            w=w,
            high=high,
            low=low,
        ),
        p * (1 - p) / between,
        tr(
            "The indicator has variance {variance:.4g}, and its conditional mean {between:.4g}.",
            variance=p * (1 - p),
            between=between,
        ),
        {
            between / (p * (1 - p)): tr("The crude variance goes on top."),
            p * (1 - p) / (p * (1 - p) - between): tr(
                "That keeps the part that conditioning removes."
            ),
        },
    )


@question("06")
def stratified_error(rng: Generator) -> Number:
    w, s1, s2 = pick(rng, 0.6, 0.9, 0.05), pick(rng, 1, 4, 0.5), pick(rng, 6, 15)
    n1, n2 = pick(rng, 100, 200, 20), pick(rng, 40, 90, 10)
    return Number(
        tr(
            "The first of two strata has probability **{w}**. Its **{n1}** draws have standard "
            "deviation **{s1}**. The second's **{n2}** draws have standard deviation **{s2}**. "
            "What is the standard error of the stratified estimate?",
            w=w,
            n1=n1,
            s1=s1,
            n2=n2,
            s2=s2,
        ),
        math.sqrt(w**2 * s1**2 / n1 + (1 - w) ** 2 * s2**2 / n2),
        tr(r"Its square is $\sum_j \omega_j^2 s_j^2/n_j$."),
        {
            math.sqrt(w * s1**2 / n1 + (1 - w) * s2**2 / n2): tr(
                "A weight enters a variance squared."
            ),
            w * s1 / n1**0.5 + (1 - w) * s2 / n2**0.5: tr("Variances add, and errors do not."),
        },
    )


@question("07")
def neyman_share(rng: Generator) -> Number:
    w1, w2 = pick(rng, 0.5, 0.65, 0.05), pick(rng, 0.2, 0.3, 0.05)
    s1, s2, s3 = pick(rng, 1, 3, 0.5), pick(rng, 4, 7), pick(rng, 12, 25)
    w3 = round(1 - w1 - w2, 2)
    return Number(
        tr(
            "Three strata have probabilities **{w1}**, **{w2}** and **{w3}**, and standard "
            "deviations **{s1}**, **{s2}** and **{s3}**. What fraction of the draws, between 0 "
            "and 1, does Neyman's allocation give to the third?",
            w1=w1,
            w2=w2,
            w3=w3,
            s1=s1,
            s2=s2,
            s3=s3,
        ),
        w3 * s3 / (w1 * s1 + w2 * s2 + w3 * s3),
        tr(r"The shares are proportional to $\omega_j \sigma_j$."),
        {
            w3 * s3**2 / (w1 * s1**2 + w2 * s2**2 + w3 * s3**2): tr("That uses the variances."),
            w3: tr("That is proportional allocation."),
        },
    )


@question("08")
def weighted_variance(rng: Generator) -> Number:
    a, b = pick(rng, 4, 9, 0.5), pick(rng, 1.5, 3.5, 0.25)
    second = 1 / (b * (2 * a - b + 2))
    return Number(
        tr(
            r"To estimate $\int_0^1 x^a\,dx$ with $a$ = **{a}**, you draw from the density $g(x) "
            "= b x^{{b - 1}}$ on $(0, 1)$, with $b$ = **{b}**. What is the variance of one "
            "weighted value?",
            a=a,
            b=b,
        ),
        second - 1 / (a + 1) ** 2,
        tr(r"It is $\int x^{2a}/g - I^2 = 1/(b(2a - b + 2)) - 1/(a + 1)^2$."),
        {
            second: tr("That is the second moment."),
            1 / (2 * a + 1) - 1 / (a + 1) ** 2: tr("That is the variance under uniform draws."),
        },
    )


@question("09")
def effective_size(rng: Generator) -> Number:
    top = pick(rng, 700, 900, 10)
    gaps = [0, pick(rng, 0.3, 0.9, 0.1), pick(rng, 1, 2, 0.1), pick(rng, 2.5, 4, 0.5)]
    w = [math.exp(-gap) for gap in gaps]
    listed = ", ".join(f"**{top - gap:g}**" for gap in gaps)
    return Number(
        tr(
            "Four draws have unnormalised *log* weights {listed}. What is the effective sample "
            "size?",
            listed=listed,
        ),
        sum(w) ** 2 / sum(each**2 for each in w),
        tr(r"Subtract the largest, exponentiate, and take $(\sum w)^2/\sum w^2$."),
        {4: tr("The logarithms are not the weights.")},
    )


@question("10")
def difference_error(rng: Generator) -> Number:
    s1, s2 = pick(rng, 4, 7, 0.5), pick(rng, 7.5, 10, 0.5)
    rho, days = pick(rng, 0.7, 0.95, 0.05), pick(rng, 100, 900, 50)
    return Number(
        tr(
            "The daily costs of two policies have standard deviations **{s1}** and **{s2}**. On "
            "common random numbers their correlation is **{rho}**. Both are run on the same "
            "**{days}** days. What is the standard error of the difference between their mean "
            "costs?",
            s1=s1,
            s2=s2,
            rho=rho,
            days=days,
        ),
        math.sqrt((s1**2 + s2**2 - 2 * rho * s1 * s2) / days),
        tr(r"One difference has variance $\sigma_1^2 + \sigma_2^2 - 2\rho\sigma_1\sigma_2$."),
        {
            math.sqrt((s1**2 + s2**2) / days): tr("That is for independent runs."),
            math.sqrt((s1**2 + s2**2 - rho * s1 * s2) / days): tr("The covariance enters twice."),
        },
    )


@question("11")
def resampled_spread(rng: Generator) -> Number:
    data = [pick(rng, low, low + 5) for low in (1, 7, 13, 25)]
    variance = sum((x - sum(data) / 4) ** 2 for x in data) / 4
    return Number(
        tr(
            "The data are {data}. What standard error would the bootstrap give for their mean, "
            "from infinitely many resamples?",
            data=", ".join(f"**{x}**" for x in data),
        ),
        math.sqrt(variance / 4),
        tr(
            "A resample is four independent draws from the data, each with variance {variance:g}.",
            variance=variance,
        ),
        {
            math.sqrt(variance / 3): tr("The data are the whole population of a resample."),
            math.sqrt(variance): tr("That is the spread of one draw."),
        },
    )


@question("12")
def hypercube_gain(rng: Generator) -> Number:
    a, b, c = pick(rng, 1, 5), pick(rng, 1, 5), pick(rng, 6, 15)
    main, rest = ((a + c / 2) ** 2 + (b + c / 2) ** 2) / 12, c**2 / 144
    return Number(
        tr(
            "Let $h(u, v) = au + bv + cuv$ on the unit square, with $a$ = **{a}**, $b$ = **{b}** "
            "and $c$ = **{c}**. What variance ratio does a large Latin hypercube give?",
            a=a,
            b=b,
            c=c,
        ),
        (main + rest) / rest,
        tr(
            "The main effects have variance {main:.4g}. Only $c(u - 1/2)(v - 1/2)$ is left, with "
            "variance $c^2/144$.",
            main=main,
        ),
        {(main + rest) / (7 * rest): tr("The product has main effects too, and they are removed.")},
    )


@question("13")
def best_tilt(rng: Generator) -> Number:
    k, mean = pick(rng, 4, 12), pick(rng, 1.5, 4, 0.5)
    t = pick(rng, 150, 300, 10)
    return Number(
        tr(
            "Each of **{k}** independent counts is Poisson with mean **{mean}**. Tilting "
            r"multiplies the probability of a count $x$ by $e^{{\theta x}}$, and normalises. "
            r"Which $\theta$ makes their expected total **{t}**?",
            k=k,
            mean=mean,
            t=t,
        ),
        math.log(t / (k * mean)),
        tr(r"A tilted Poisson count is Poisson, with its mean multiplied by $e^\theta$."),
        {
            t / (k * mean): tr("That is the factor on the mean, not the tilt."),
            math.log(t / mean): tr("The counts share the total between them."),
        },
    )


@question("14")
def multilevel_cost(rng: Generator) -> Number:
    v0, v1, c1 = pick(rng, 20, 60, 2), pick(rng, 0.5, 3, 0.25), pick(rng, 5, 12)
    error = pick(rng, 0.02, 0.1, 0.01)
    return Number(
        tr(
            "A coarse model has variance **{v0}**, and costs 1 second a draw. The correction from "
            "it to the fine model has variance **{v1}**, and costs **{c1}** seconds a draw. What "
            "is the least time, in seconds, in which the two levels reach a standard error of "
            "**{error}**?",
            v0=v0,
            v1=v1,
            c1=c1,
            error=error,
        ),
        (math.sqrt(v0) + math.sqrt(v1 * c1)) ** 2 / error**2,
        tr(
            r"With $n_\ell \propto \sigma_\ell/\sqrt{c_\ell}$, the cost is $(\sum \sigma_\ell "
            r"\sqrt{c_\ell})^2/\varepsilon^2$."
        ),
        {(v0 + v1) * (1 + c1) / error**2: tr("That gives both levels the same number of draws.")},
    )


@question("15")
def first_choice(rng: Generator) -> Written:
    return Written(
        tr(
            "A smooth model of a bridge has six inputs, and takes a minute a run. A simplified "
            "model with a known mean takes a millisecond. You want the mean deflection by "
            "tomorrow. In three or four sentences, say what you would try first, and how you "
            "would check that it helped."
        ),
        tr(
            "Use the simplified model as a control variate on the same inputs: it is almost free, "
            "and probably highly correlated. Randomised Sobol points or a Latin hypercube also "
            "suit a smooth model, and combine with it. Check the correlation in a small pilot, "
            "and compare the standard error with that of the plain mean of the same runs."
        ),
    )


@question("16")
def quantile_error(rng: Generator) -> Number:
    mean, p, n = pick(rng, 2, 20), pick(rng, 0.95, 0.99, 0.01), pick(rng, 20, 90) * 1000
    return Number(
        tr(
            "A loss is exponential with mean **{mean}**. Its **{p}**-quantile is estimated from "
            "**{n}** independent draws. What is the large-sample standard error?",
            mean=mean,
            p=p,
            n=n,
        ),
        mean * math.sqrt(p / ((1 - p) * n)),
        tr(r"It is $\sqrt{p(1 - p)/n}/f(q)$, and here $f(q)$ is $1 - p$ over the mean."),
        {
            math.sqrt(p * (1 - p) / n): tr(
                "That is the error of a probability, not yet of a quantile."
            )
        },
    )


@question("17")
def batch_error(rng: Generator) -> Number:
    means = [pick(rng, low, low + 0.8, 0.1) for low in (12, 10, 14, 11, 13)]
    squares = sum((x - sum(means) / 5) ** 2 for x in means)
    return Number(
        tr(
            "After its warm-up, a run is cut into five long batches of equal length. Their means "
            "are {means}. What is the standard error of the run's mean?",
            means=", ".join(f"**{x}**" for x in means),
        ),
        math.sqrt(squares / 4 / 5),
        tr(r"It is the sample standard deviation of the batch means, over $\sqrt 5$."),
        {
            math.sqrt(squares / 4): tr("That is the spread of one batch's mean."),
            math.sqrt(squares / 25): tr(
                "With so few batches, the sample variance's n − 1 matters."
            ),
        },
    )


@question("18")
def bridge_point(rng: Generator) -> Number:
    start, end = pick(rng, 0.2, 0.9, 0.1), pick(rng, 2, 4, 0.2)
    t, z = pick(rng, 1.5, 2.5, 0.25), pick(rng, 0.6, 1.8, 0.1)
    share = (t - 1) / 4
    mean, variance = start + share * (end - start), (t - 1) * (5 - t) / 4
    return Number(
        tr(
            "A standard Brownian motion has $B(1)$ = **{start}** and $B(5)$ = **{end}**. The "
            "bridge construction fills in time **{t}** from the standard normal draw **{z}**. "
            "What value does it give?",
            start=start,
            end=end,
            t=t,
            z=z,
        ),
        mean + math.sqrt(variance) * z,
        tr(
            "Given both ends, the value is normal with mean {mean:.4g} and variance "
            "{variance:.4g}.",
            mean=mean,
            variance=variance,
        ),
        {(start + end) / 2 + z: tr("That is for the midpoint.")},
    )


@question("19")
def pathwise_slope(rng: Generator) -> Number:
    theta, strike = pick(rng, 2, 5, 0.5), pick(rng, 5.5, 9, 0.5)
    k = strike / theta
    return Number(
        tr(
            r"Let $X = \theta E$, with $E$ exponential of mean 1 and $\theta$ = **{theta}**. What "
            r"is the mean of the pathwise estimator of the derivative in $\theta$ of "
            r"$\mathrm{{E}}[\max(X - K, 0)]$, for $K$ = **{strike}**?",
            theta=theta,
            strike=strike,
        ),
        (1 + k) * math.exp(-k),
        tr(r"With $k = K/\theta$, it is $E$ if $E > k$, else 0. Its mean is $(1 + k)e^{-k}$."),
        {math.exp(-k): tr("The chain rule brings a factor: the derivative of X itself.")},
    )


@question("20")
def mixture_weight(rng: Generator) -> Number:
    a, m1, m2 = pick(rng, 0.2, 0.7, 0.05), pick(rng, 2, 3.5, 0.25), pick(rng, -3, -2, 0.25)
    z = pick(rng, 1.5, 3, 0.1)
    first, second = (math.exp(m * z - m**2 / 2) for m in (m1, m2))
    return Number(
        tr(
            "The target is standard normal. With probability **{a}** the proposal draws from a "
            "normal with mean **{m1}**, and otherwise from one with mean **{m2}**. Both have "
            "variance 1. What weight does the whole mixture give to a draw at **{z}**?",
            a=a,
            m1=m1,
            m2=m2,
            z=z,
        ),
        1 / (a * first + (1 - a) * second),
        tr(r"It is $f/(\alpha g_1 + (1 - \alpha) g_2)$, with $g_j/f = e^{m_j z - m_j^2/2}$."),
        {1 / first: tr("That divides by one component's density, not the mixture's.")},
    )


@question("21")
def splitting_error(rng: Generator) -> Number:
    n, ps = pick(rng, 2000, 9000, 500), [pick(rng, 0.05, 0.3, 0.01) for _ in range(3)]
    terms = [(1 - p) / (n * p) for p in ps]
    return Number(
        tr(
            "Splitting uses **{n}** runs at each of three levels, and the fractions that pass are "
            "{fractions}. Treat all the runs as independent. What is the standard error of the "
            "estimated probability?",
            n=n,
            fractions=", ".join(f"**{p}**" for p in ps),
        ),
        math.prod(ps) * math.sqrt(sum(terms)),
        tr("The estimate is the product. Each level adds $(1 - p)/(Np)$ to its relative variance."),
        {
            math.sqrt(sum(terms)): tr("That is the relative error."),
            math.prod(ps) * sum(map(math.sqrt, terms)): tr("Variances add, and errors do not."),
        },
    )


@question("22")
def chain_error(rng: Generator) -> Number:
    a, b, n = pick(rng, 0.02, 0.1, 0.01), pick(rng, 0.12, 0.3, 0.02), pick(rng, 5000, 20000, 1000)
    p, rho = a / (a + b), 1 - a - b
    return Number(
        tr(
            "At each step a Markov chain moves from state 0 to 1 with probability **{a}**, and "
            "from 1 to 0 with probability **{b}**. It runs for **{n}** steps, in equilibrium. "
            "What is the standard error of the fraction of the time that it spends in state 1?",
            a=a,
            b=b,
            n=n,
        ),
        math.sqrt(p * (1 - p) * (1 + rho) / (1 - rho) / n),
        tr(
            r"The fraction has mean $p = {p:.4g}$, and lag $k$ has correlation $\rho^k$ with "
            r"$\rho = {rho:.3g}$. The variance is $p(1 - p)(1 + \rho)/((1 - \rho)n)$.",
            p=p,
            rho=rho,
        ),
        {
            math.sqrt(p * (1 - p) / n): tr("That treats the steps as independent."),
            math.sqrt(p * (1 - p) / (1 - rho) / n): tr("Each autocorrelation counts twice."),
        },
    )
