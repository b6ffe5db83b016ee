"""The cross-entropy step: the mixture of normals under which weighted draws are most likely.

A few hundred draws cannot fix a mean and a covariance for each of many routes. So the fit keeps
only what stands out from the noise: a further component, an axis of its own width, a mean off the
score's slope. `defensive` then makes the fit safe to draw from.
"""

import math
from collections.abc import Sequence

import numpy as np

from .normal_mixtures import Normal, NormalMixture, Points, log_mass
from .weights import effective_sample_size

_SIZES = (1, 2, 4, 8, 16)  # the numbers of components that are tried


def fit_mixture(
    elite: Points, weights: np.ndarray, seen: Points, scores: np.ndarray, rng: np.random.Generator
) -> NormalMixture:
    """Notebook 13. A normal for each route that the elite take. `seen` are all recent draws."""
    routes = find_routes(elite, weights / weights.sum(), rng)
    shares, normals = routes.sum(axis=1), [fit_normal(elite, own) for own in routes]
    terms = NormalMixture(shares, normals).log_terms(seen)
    for j, behind in enumerate(terms.max(axis=0) - terms):
        # The draws that this normal explains best, and at least enough of them for a slope.
        near = np.argsort(behind)[: max(np.sum(behind == 0), 2 * len(seen.discrete) + 2)]
        ess = effective_sample_size(routes[j])
        normals[j] = toward_slope(normals[j], ess, seen.z[near], scores[near])
    return NormalMixture(shares, normals)


def scout(fitted: NormalMixture, z: np.ndarray, scores: np.ndarray) -> Normal:
    """Notebook 13. A normal as far out as the fit, but towards the best draws far from it.

    If the event has another route, that is the one which gives high scores there.
    """
    means = np.array([each.mean for each in fitted.components])
    away = np.argsort(np.max(z @ means.T, axis=1))[: len(z) // 3]
    distance = fitted.shares @ np.linalg.norm(means, axis=1)
    peaks = np.maximum(scores[away], np.quantile(scores[away], 0.9))
    return Normal.round(z.shape[1])._replace(mean=distance * _uphill(z[away], peaks))


def defensive(
    fitted: NormalMixture, scouts: Sequence[Normal], radius: float, wide: float
) -> NormalMixture:
    """Notebook 13. The fit, with two guards against a weight that is far too large.

    Each component and scout gets a twin that is wider than the target in every direction, so that
    the variance is finite. The twins share equally. The share `wide` goes to a round normal that
    reaches `radius` in every direction, and so meets routes that the fit has missed.
    """
    dimension, twins = len(fitted.components[0].mean), []
    for each in [*fitted.components, *scouts]:
        scale = np.maximum(each.scale, 1)
        along_axes = np.maximum(each.widths * (each.scale @ each.axes**2), 1)
        wider = 1 + 0.4 / math.sqrt(dimension)  # which costs about the same in any dimension
        twins.append(each._replace(scale=wider * scale, widths=along_axes / (scale @ each.axes**2)))
    everywhere = Normal.round(dimension, 1.2 * max(radius / math.sqrt(dimension), 1))
    halves = np.r_[fitted.shares, np.full(len(twins), 1 / len(twins))] / 2
    return NormalMixture(np.r_[(1 - wide) * halves, wide], [*fitted.components, *twins, everywhere])


def fit_normal(points: Points, weights: np.ndarray) -> Normal:
    """The draws' weighted mean and covariance. A discrete input is only shifted."""
    z, discrete, cells, columns, within = points
    w, ess = weights / weights.sum(), effective_sample_size(weights)
    mean, scale, axes, widths = Normal.round(len(discrete))._replace(mean=w @ z)

    if dimension := int(np.sum(~discrete)):
        y = (z - mean)[:, ~discrete]
        # Two more draws, of the target's width, keep a handful from fitting a spike.
        variances, vectors = np.linalg.eigh(
            (ess * (y.T * w) @ y + 2 * np.eye(dimension)) / (ess + 1)
        )
        # Noise alone spreads the widths this far about their mean (Marchenko and Pastur).
        noise = (math.sqrt(dimension) + 1) / math.sqrt(ess)
        own = np.abs(np.sqrt(variances / variances.mean()) - 1) > noise
        common = 1 if own.all() else math.sqrt(variances[~own].mean())
        axes = np.zeros((len(discrete), own.sum()))
        scale[~discrete], axes[~discrete] = common, vectors[:, own]
        widths = np.sqrt(variances[own]) / common

    if discrete.any():
        shares = np.bincount(within.ravel(), np.repeat(w, within.shape[1]), len(cells))
        for _ in range(8):  # the EM algorithm: add the mean of z − shift within the cells
            ends = cells - mean[columns, None]
            heights = np.exp(-(ends**2) / 2 - log_mass(ends)[:, None]) / math.sqrt(2 * math.pi)
            mean += np.bincount(columns, shares * (heights[:, 0] - heights[:, 1]), len(mean))
    return Normal(mean, scale, axes, widths)


def toward_slope(normal: Normal, ess: float, z: np.ndarray, scores: np.ndarray) -> Normal:
    """Shrink the part of the mean that is off the score's slope, by James and Stein's rule.

    If the score is near linear, that part is noise, which would multiply the variance by about
    exp(inputs / ess). If it is much larger than noise, it stays.
    """
    direction = _uphill(z, scores)
    off = normal.mean - (normal.mean @ direction) * direction
    noise = max(len(off) - 3, 0) * np.mean(normal.scale**2) / ess
    return normal._replace(mean=normal.mean - off * (noise / max(off @ off, noise, 1e-300)))


def find_routes(points: Points, weights: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Each draw's weight, divided among the routes: a row for each.

    Their number is chosen by Akaike's criterion, which charges the log likelihood for each
    parameter. The search ends when two numbers in a row have done no better.
    """
    points = points._replace(discrete=np.zeros_like(points.discrete))  # z itself, and not its cell
    found: list[tuple[float, np.ndarray]] = []
    for size in _SIZES:
        routes = _clusters(points.z, weights, size, rng)
        normals = [fit_normal(points, own) for own in routes]
        terms = NormalMixture(routes.sum(axis=1), normals).log_terms(points)
        cost = sum(
            own.sum() * _parameters(normal) / effective_sample_size(own)
            for normal, own in zip(normals, routes, strict=True)
        )
        cost += 1e-6 * size  # copies of a component tie with it, and rounding must not decide
        found.append((weights @ np.logaddexp.reduce(terms) - cost, _divide(weights, terms)))
        best = max(range(len(found)), key=lambda j: found[j][0])
        if len(found) - best > 2 or size > effective_sample_size(weights):
            break
    return found[best][1]


def _uphill(z: np.ndarray, scores: np.ndarray) -> np.ndarray:
    """The direction of the least-squares slope of the scores."""
    slope = np.linalg.lstsq(z - z.mean(axis=0), scores - scores.mean())[0]
    return slope / (np.linalg.norm(slope) or 1)


def _clusters(
    z: np.ndarray, weights: np.ndarray, size: int, rng: np.random.Generator
) -> np.ndarray:
    """A first division: centres that lie far apart, moved as in k-means."""
    centres: list[np.ndarray] = []
    chances, distances = weights, np.full(len(z), np.inf)
    while len(centres) < size and chances.any():
        centres.append(z[rng.choice(len(z), p=chances / chances.sum())])
        distances = np.minimum(distances, np.sum((z - centres[-1]) ** 2, axis=1))
        chances = weights * distances**2
    means, shares = np.array(centres), np.ones(len(centres))
    for _ in range(8):
        routes = _divide(
            weights, means @ z.T + (np.log(shares) - np.sum(means**2, axis=1) / 2)[:, None]
        )
        shares = routes.sum(axis=1)
        means = routes @ z / shares[:, None]
    return routes


def _divide(weights: np.ndarray, log_terms: np.ndarray) -> np.ndarray:
    """Divide each weight among the components, in proportion to their terms. Drop the empty."""
    routes = weights * np.exp(log_terms - np.logaddexp.reduce(log_terms))
    return routes[routes.sum(axis=1) > 1e-6]


def _parameters(normal: Normal) -> float:
    dimension, axes = normal.axes.shape
    return dimension + 2 + axes * (dimension + 1 - axes / 2)
