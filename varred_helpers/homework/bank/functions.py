"""Estimators to write. Each `trial` draws an h whose exact answer is known.

A gain is a third or less of what the solution reaches, so that any sound use of the method passes.
"""

import itertools
import math
from collections.abc import Callable

import numpy as np
from numpy.random import Generator
from scipy import integrate, special, stats

from ...language import tr
from ..questions import Estimator, Trial, question
from .drawing import pick

MEAN = "return y.mean(), y.std(ddof=1) / np.sqrt(len(y))"
CONTROLLED = f"y = y - np.cov(y, c)[0, 1] / c.var(ddof=1) * c\n{MEAN}"


def _normal(z: float) -> float:
    return math.exp(-z * z / 2) / math.sqrt(2 * math.pi)


def _integral(f: Callable[[float], float], low: float, high: float) -> float:
    return float(integrate.quad(f, low, high, epsabs=0, epsrel=1e-10)[0])


def _mean_of(h: str, density: Callable[[float], float], *pieces: tuple[float, float]) -> Trial:
    """The problem of E[h(X)], counting only the X that lie in these intervals."""
    f = eval(h, {"np": np})
    mean = sum(_integral(lambda x: f(x) * density(x), *piece) for piece in pieces)
    square = sum(_integral(lambda x: f(x) ** 2 * density(x), *piece) for piece in pieces)
    return Trial(h, mean, square - mean**2)


def _rare_gain(chance: float) -> int:
    """A round gain, which asks for about the same relative error however rare the event is.

    Only values of h count against the budget, and crude draws need few of them. So an event must
    be too rare for crude draws to reach this gain within the time limit.
    """
    return int(float(f"{0.01 / chance:.1g}"))


def _root(rng: Generator) -> str:
    return f"lambda x: {pick(rng, 10, 20, 0.1)} * np.sqrt(np.abs(x) + {pick(rng, 1, 3, 0.01)})"


@question("01")
def area_under(rng: Generator) -> Estimator:
    low, high = pick(rng, 1, 3, 0.5), pick(rng, 5, 9, 0.5)

    def trial(rng: Generator) -> Trial:
        mean = _mean_of(_root(rng), lambda x: 1 / (high - low), (low, high))
        return Trial(mean.h, (high - low) * mean.exact, (high - low) ** 2 * mean.variance)

    return Estimator(
        tr(
            "Estimate the integral of $h$ from **{low}** to **{high}**, by Monte Carlo.",
            low=low,
            high=high,
        ),
        trial,
        f"y = {high - low} * h(rng.uniform({low}, {high}, n))\n{MEAN}",
    )


@question("03")
def mirrored_mean(rng: Generator) -> Estimator:
    mean, sd = pick(rng, 2, 9, 0.5), pick(rng, 1.5, 3, 0.25)

    def trial(rng: Generator) -> Trial:
        width = pick(rng, 3, 4, 0.01) * sd
        middle = mean - pick(rng, 0.2, 0.35, 0.01) * width
        h = f"lambda x: np.tanh((x - ({middle:.4g})) / {width:.4g})"
        return _mean_of(h, lambda x: _normal((x - mean) / sd) / sd, (mean - 9 * sd, mean + 9 * sd))

    return Estimator(
        tr(
            "$X$ is normal with mean **{mean}** and standard deviation **{sd}**, and $h$ is "
            r"smooth and increasing. Estimate $\mathrm{{E}}[h(X)]$ with antithetic pairs.",
            mean=mean,
            sd=sd,
        ),
        trial,
        f"x = rng.normal({mean}, {sd}, n // 2)\ny = (h(x) + h({2 * mean} - x)) / 2\n{MEAN}",
        gain=8,
    )


@question("04")
def controlled_mean(rng: Generator) -> Estimator:
    shape, scale = pick(rng, 4, 9), pick(rng, 0.5, 2, 0.25)

    def density(x: float) -> float:
        return x ** (shape - 1) * math.exp(-x / scale) / math.gamma(shape) / scale**shape

    return Estimator(
        tr(
            "$X$ has a gamma distribution with shape **{shape}** and scale **{scale}**. Estimate "
            r"$\mathrm{{E}}[h(X)]$ with $X$ as a control variate. Fit the coefficient.",
            shape=shape,
            scale=scale,
        ),
        lambda rng: _mean_of(_root(rng), density, (0, 80 * scale)),
        f"x = rng.gamma({shape}, {scale}, n)\ny, c = h(x), x - {shape * scale}\n{CONTROLLED}",
        gain=10,
    )


@question("05")
def chance_late(rng: Generator) -> Estimator:
    mean, limit = pick(rng, 1, 2, 0.1), pick(rng, 3, 5, 0.25)

    def trial(rng: Generator) -> Trial:
        top, power = pick(rng, 0.6, 1, 0.01), pick(rng, 1, 3, 0.1)
        p = _integral(lambda u: math.exp((top * u**power - limit) / mean), 0, 1)
        return Trial(f"lambda u: {top} * u**{power}", p, p * (1 - p))

    return Estimator(
        tr(
            "A job takes $h(U)$ hours, which is at most 1, with $U$ uniform on $(0, 1)$. Its "
            "delivery takes an independent exponential time with mean **{mean}** hours. Estimate "
            "the chance that the two take more than **{limit}** hours in all, by conditioning on "
            "$U$.",
            mean=mean,
            limit=limit,
        ),
        trial,
        f"y = np.exp(-({limit} - h(rng.random(n))) / {mean})\n{MEAN}",
        gain=20,
    )


@question("06")
def stratified_mean(rng: Generator) -> Estimator:
    mean = pick(rng, 2, 12, 0.25)

    def trial(rng: Generator) -> Trial:
        h = f"lambda x: {pick(rng, 2, 9, 0.1)} * x / (x + {pick(rng, 0.5, 1, 0.01) * mean:.4g})"
        return _mean_of(h, lambda x: math.exp(-x / mean) / mean, (0, 50 * mean))

    return Estimator(
        tr(
            r"$X$ is exponential with mean **{mean}**. Estimate $\mathrm{{E}}[h(X)]$ by "
            "stratified sampling. Choose the number of strata yourself.",
            mean=mean,
        ),
        trial,
        f"""u = (np.arange(20) + rng.random((n // 20, 20))) / 20
y = h(-{mean} * np.log1p(-u))  # a column for each stratum
return y.mean(), np.sqrt(y.var(axis=0, ddof=1).mean() / y.size)""",
        gain=30,
    )


@question("07")
def allocated_mean(rng: Generator) -> Estimator:
    cut = pick(rng, 0.95, 0.975, 0.001)

    def trial(rng: Generator) -> Trial:
        level, size, waves = pick(rng, 1, 9, 0.01), pick(rng, 2, 5, 0.1), pick(rng, 500, 900) * 1000
        h = (
            f"lambda u: {level} + {size} * np.where(u > {cut}, 1, 0.02) "
            f"* np.cos(2 * np.pi * {waves} * u)"
        )
        return Trial(h, level, size**2 / 2 * (1 - cut + cut * 0.02**2))  # whole waves on each side

    return Estimator(
        tr(
            "$U$ is uniform on $(0, 1)$. Where $U$ exceeds **{cut}**, the standard deviation of "
            r"$h(U)$ is 50 times what it is elsewhere. Estimate $\mathrm{{E}}[h(U)]$ with two "
            "strata, and Neyman's allocation.",
            cut=cut,
        ),
        trial,
        f"""w = np.array([{cut}, 1 - {cut}])
first = round(n * w[0] / (w[0] + 50 * w[1]))
ys = [h(rng.uniform(0, {cut}, first)), h(rng.uniform({cut}, 1, n - first))]
return w @ [y.mean() for y in ys], np.sqrt(w**2 @ [y.var(ddof=1) / len(y) for y in ys])""",
        gain=3,
    )


@question("08")
def tail_cost(rng: Generator) -> Estimator:
    limit = pick(rng, 6, 6.5, 0.01)
    return Estimator(
        tr(
            "$Z$ is standard normal. A flood costs $h(Z)$ if $Z$ exceeds **{limit}**, and "
            "otherwise nothing. Estimate the mean cost by importance sampling.",
            limit=limit,
        ),
        lambda rng: _mean_of(_root(rng), _normal, (limit, 12)),
        f"z = rng.normal({limit}, 1, n)\n"
        f"y = h(z) * (z > {limit}) * np.exp({limit}**2 / 2 - {limit} * z)\n{MEAN}",
        gain=_rare_gain(special.ndtr(-limit)),
    )


@question("09")
def posterior_mean(rng: Generator) -> Estimator:
    centre = pick(rng, 3, 30, 0.5)

    def trial(rng: Generator) -> Trial:
        left, gap = round(centre - pick(rng, 0.3, 1, 0.01), 2), pick(rng, 1, 1.5, 0.01)
        h = (
            f"lambda x: {pick(rng, 800, 999)} + np.logaddexp(-(x - {left})**2 / 2, "
            f"-(x - {left + gap:.2f})**2 / 2 - 1)"
        )
        return Trial(h, left + gap / (1 + math.e), 1 + gap**2 * math.e / (1 + math.e) ** 2)

    return Estimator(
        tr(
            "$h$ is the logarithm of a density, plus an unknown and large constant. The density's "
            "mean is within 1 of **{centre}**, its standard deviation is about 1, and its tails "
            "are normal. Estimate its mean by self-normalised importance sampling.",
            centre=centre,
        ),
        trial,
        f"""x = rng.normal({centre}, 2, n)
log_w = h(x) - stats.norm.logpdf(x, {centre}, 2)
w = np.exp(log_w - log_w.max())
w /= w.sum()
return w @ x, np.sqrt(w**2 @ (x - w @ x) ** 2)""",
    )


@question("10")
def price_change(rng: Generator) -> Estimator:
    old = pick(rng, 10, 20, 0.5)
    new = old + pick(rng, 0.25, 1, 0.25)

    def trial(rng: Generator) -> Trial:
        sales = f"{pick(rng, 20, 90)} * price / (1 + np.exp(price / {pick(rng, 9, 12, 0.1)} - z))"
        a, b = (_mean_of(f"lambda z, price={p}: {sales}", _normal, (-9, 9)) for p in (new, old))
        return Trial(f"lambda z, price: {sales}", a.exact - b.exact, 2 * (a.variance + b.variance))

    return Estimator(
        tr(
            "`h(z, price)` is a day's revenue, given a standard normal `z`. Estimate the change "
            "in the mean revenue when the price goes from **{old}** to **{new}**, with common "
            "random numbers. Here crude Monte Carlo means independent runs at the two prices.",
            old=old,
            new=new,
        ),
        trial,
        f"z = rng.normal(size=n // 2)\ny = h(z, {new}) - h(z, {old})\n{MEAN}",
        gain=50,
    )


@question("11")
def resampled_mean(rng: Generator) -> Estimator:
    data = [pick(rng, low, low + 4) for low in (3, 8, 13, 18, 26)]

    def trial(rng: Generator) -> Trial:
        h = f"lambda x: np.log(np.mean(x, axis=-1) + {pick(rng, 5, 15, 0.01)})"
        values = eval(h, {"np": np})(np.array(list(itertools.product(data, repeat=5))))
        return Trial(h, values.mean(), values.var())

    return Estimator(
        tr(
            "The data are {data}. `h` takes an array with a resample in each row, and gives a "
            "statistic for each. Estimate the statistic's mean over all resamples, with the "
            "resample's own mean as a control variate.",
            data=", ".join(f"**{x}**" for x in data),
        ),
        trial,
        f"data = np.array({data})\nx = rng.choice(data, (n, 5))\n"
        f"y, c = h(x), x.mean(axis=1) - data.mean()\n{CONTROLLED}",
        gain=10,
    )


@question("12")
def cube_mean(rng: Generator) -> Estimator:
    d, side = pick(rng, 3, 6), pick(rng, 2, 9, 0.5)

    def trial(rng: Generator) -> Trial:
        rate = round(pick(rng, 0.2, 0.35, 0.001) / side, 5)
        mean, square = (special.exprel(k * rate * side) ** d for k in (1, 2))
        return Trial(f"lambda x: np.exp({rate} * np.sum(x, axis=-1))", mean, square - mean**2)

    return Estimator(
        tr(
            "$X$ has **{d}** independent coordinates, each uniform between 0 and **{side}**. `h` "
            r"takes an array with a point in each row. Estimate $\mathrm{{E}}[h(X)]$ from "
            "independent replicates of a Latin hypercube, or of scrambled Sobol points.",
            d=d,
            side=side,
        ),
        trial,
        f"""m = n // 16
cells = rng.random((16, m, {d})).argsort(axis=1)
y = h({side} * (cells + rng.random(cells.shape)).reshape(-1, {d}) / m).reshape(16, m).mean(axis=1)
{MEAN}""",
        gain=10,
        n=2048,
    )


@question("13")
def overload_cost(rng: Generator) -> Estimator:
    mean = pick(rng, 4, 9, 0.25)
    limit = math.ceil(2.25 * mean) + pick(rng, 12, 13)

    def trial(rng: Generator) -> Trial:
        h, counts = _root(rng), np.arange(limit, 200)
        values, p = eval(h, {"np": np})(counts), stats.poisson.pmf(counts, mean)
        return Trial(h, p @ values, p @ values**2 - (p @ values) ** 2)

    return Estimator(
        tr(
            "The number of calls $N$ is Poisson with mean **{mean}**. An overload costs $h(N)$ if "
            "$N$ is at least **{limit}**, and otherwise nothing. Estimate the mean cost by "
            "tilting.",
            mean=mean,
            limit=limit,
        ),
        trial,
        f"x = rng.poisson({limit}, n)\n"
        f"y = h(x) * (x >= {limit}) * np.exp({limit - mean}) * ({mean} / {limit}) ** x\n{MEAN}",
        gain=_rare_gain(stats.poisson.sf(limit - 1, mean)),
    )


@question("16")
def centre_of_mass(rng: Generator) -> Estimator:
    length = pick(rng, 3, 12, 0.25)

    def trial(rng: Generator) -> Trial:
        h = _root(rng)
        moment, mass = (_mean_of(h, f, (0, length)).exact for f in (lambda x: x, lambda x: 1))
        return Trial(h, moment / mass, length**2 / 12)  # the variance is rough

    return Estimator(
        tr(
            r"A rod from 0 to **{length}** has density $h$. Its centre of mass is $\mathrm{{E}}[X "
            r"h(X)]/\mathrm{{E}}[h(X)]$, with $X$ uniform along it. Estimate that ratio, with an "
            "error by the delta method.",
            length=length,
        ),
        trial,
        f"""x = rng.uniform(0, {length}, n)
mass = h(x)
ratio = (x * mass).sum() / mass.sum()
return ratio, ((x - ratio) * mass).std(ddof=1) / mass.mean() / np.sqrt(n)""",
    )


@question("17")
def long_run_loss(rng: Generator) -> Estimator:
    target = pick(rng, 2, 9, 0.1)

    def trial(rng: Generator) -> Trial:
        mean, k = round(target + pick(rng, 0.5, 1.5, 0.01), 2), pick(rng, 8, 14)
        h = f"lambda m, rng: np.convolve(rng.normal({mean}, 1, m + {k - 1}), np.ones({k}), 'valid')"
        gap = mean - target
        return Trial(f"{h} / {k}", gap**2 + 1 / k, 4 * gap**2 + 4 / (3 * k))  # for a large k

    return Estimator(
        tr(
            "`h(m, rng)` gives `m` successive readings of a machine in its steady state. Readings "
            "more than 15 apart are independent. A reading's loss is its squared distance from "
            "**{target}**. Estimate the mean loss from one long run, with an error by batch means.",
            target=target,
        ),
        trial,
        f"y = ((h(n, rng) - {target}) ** 2).reshape(20, -1).mean(axis=1)\n{MEAN}",
        n=10_000,
    )


@question("19")
def score_slope(rng: Generator) -> Estimator:
    theta = pick(rng, 2, 9, 0.1)

    def trial(rng: Generator) -> Trial:
        base, c = pick(rng, 10, 20, 0.1), pick(rng, -0.8, 0.8, 0.01)
        square = base**2 + (2 * base + 1) * (c * _normal(c) + special.ndtr(-c))
        h = f"lambda x: {base} + (x > {theta + c:.2f})"
        return Trial(h, _normal(c), square - _normal(c) ** 2)

    return Estimator(
        tr(
            r"$X$ is normal with mean $\theta$ and variance 1, and $h$ is large and has a jump. "
            r"Estimate the derivative of $\mathrm{{E}}[h(X)]$ at $\theta$ = **{theta}**, by the "
            "score function with a baseline. Here crude Monte Carlo means the score function with "
            "none.",
            theta=theta,
        ),
        trial,
        f"z = rng.normal(size=n)\nvalues = h({theta} + z)\n"
        f"y = (values - values.mean()) * z * n / (n - 1)\n{MEAN}",
        gain=30,
    )


@question("20")
def two_sided_cost(rng: Generator) -> Estimator:
    high = pick(rng, 6, 6.5, 0.02)
    low = round(-high - pick(rng, 0.05, 0.2, 0.05), 2)
    return Estimator(
        tr(
            "$Z$ is standard normal. A part fails if $Z$ is above **{high}** or below **{low}**, "
            "and then costs $h(Z)$. Estimate the mean cost, with a mixture as the proposal.",
            high=high,
            low=low,
        ),
        lambda rng: _mean_of(_root(rng), _normal, (high, 12), (-12, low)),
        f"""means = np.array([{high}, {low}])
z = rng.choice(means, n) + rng.normal(size=n)
w = 1 / np.exp(np.outer(z, means) - means**2 / 2).mean(axis=1)
y = h(z) * ((z > {high}) | (z < {low})) * w
{MEAN}""",
        gain=_rare_gain(special.ndtr(-high) + special.ndtr(low)),
    )
