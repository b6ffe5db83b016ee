"""What each kind of warning says: the finding, its kind, and advice that mends it."""

import math

from ..diagnostics import Finding
from ..language import grouped


def about(n: float) -> str:
    """A size to advise, rounded up to one digit."""
    unit = 10 ** int(math.log10(n))
    return grouped(f"{math.ceil(n / unit) * unit:,}")


# The sample may not have seen what carries the variance.

NO_SPREAD = Finding(
    "Every value is the same, so the error is unknown, not zero.",
    "no spread",
    "If a rare event was never hit, raise n to {n} or more, or {remedy}.",
)
ALL_ZEROS = Finding(
    "Every value is the same, so the error is unknown, not zero. If this is a probability, it is "
    "below {bound:.3g} with 95% confidence, by the exact binomial bound.",
    "no spread",
    "To see more, raise n to {n} or more, or {remedy}.",
)
ALL_ONES = Finding(
    "Every value is the same, so the error is unknown, not zero. If this is a probability, it is "
    "above 1 − {bound:.3g} with 95% confidence, by the exact binomial bound.",
    "no spread",
    ALL_ZEROS.advice,
)
EVERY_DRAW_HIT = Finding(
    "Every draw reached the threshold, so this event is not rare, and the error is unknown.",
    "no spread",
    "If you want a lower tail, negate both the score and the threshold.",
)
NO_SPREAD_LEFT = Finding(
    "No spread is left to measure the error from, so it is unknown, not zero. A jump in the "
    "values may have been missed.",
    "no spread left",
    "Raise n to {n} or more, or use fewer strata if there are any.",
)
CANCELLED = Finding(
    "The values cancel exactly in this sample. Unless they always do, the error is unknown, not "
    "zero: a rare draw on which they do not was missed.",
    "cancelled",
    "Raise n to {n} or more.",
)
HANDFUL = Finding(
    "A handful of draws carry the estimate, so its standard error cannot be trusted.",
    "handful",
    "Raise n to {n} or more, or reach such draws more often: {remedy}.",
)
FEW_FAMILIES = Finding(
    "Most particles in the event descend from a handful of first draws, so the standard error "
    "cannot be trusted.",
    "handful",
    "Raise n to {n} or more, or use a score that rises steadily towards the event.",
)
HEAVY_TAIL = Finding(
    "The values are so heavy-tailed that their variance looks infinite, and the standard error "
    "cannot be trusted.",
    "heavy tail",
    "Draw the large values more often: {remedy}.",
)
SKEWED = Finding(
    "The values are too skewed for this n, so the interval misses more often than it claims.",
    "skewed",
    "Raise n to about {n}. Until then, interval(skew=True) does better.",
)
SKEWED_FIT = Finding(
    SKEWED.finding,
    "skewed",
    "Raise n to about {n}, or use vr.splitting: the mixture may not fit this event.",
)
SKEWED_REPLICATES = Finding(
    "The replicates are too skewed for so few, so the interval misses more often than it claims.",
    "skewed replicates",
    "Use about {n} replicates, and raise n in step: smaller ones widen the interval. If h is "
    "unbounded, a proposal that bounds it does more.",
)
SKEWED_LEVELS = Finding(
    "The levels' values are too skewed for their draws, so the interval misses more often than "
    "it claims.",
    "skewed",
    "Halve the tolerance, or raise pilot.",
)
THIN_STRATA = Finding(
    "A few thinly sampled strata carry the variance, so the standard error cannot be trusted.",
    "thin strata",
    "Use fewer strata, give those more draws, or raise n to about {n} with the same strata.",
)
JUMP = Finding(
    "The values jump near the edge of a stratum, and too few points fell there to place the jump, "
    "so the error is too small.",
    "jump",
    "Put an edge on the jump, or raise n to {n} with the same strata, or sets of the same size.",
)
LEVERAGE = Finding(
    "A few draws steer the fitted coefficient, so the estimate is biased and its standard error "
    "too small.",
    "leverage",
    "Take about ten times the {units}, or use fewer or lighter-tailed controls.",
)
DENOMINATOR = Finding(
    "The denominator's mean is not clearly different from 0, so the ratio may be far off and its "
    "standard error too small.",
    "denominator",
    "Raise n to about {n}, or {remedy}.",
)
CURVATURE = Finding(
    "f bends sharply, or is not defined, within two standard errors of the estimates, so the "
    "delta method's error cannot be trusted.",
    "curvature",
    "Raise n until f is nearly straight over their intervals. At a kink or a peak it never is.",
)
THIN_TAIL = Finding(
    "Too few draws lie beyond the quantile to give it a standard error.",
    "thin tail",
    "Raise n to about {n}, or centre a proposal on the quantile.",
)
FAR_QUANTILE = Finding(
    "h is a far quantile, which resampling cannot take beyond the data, and this error is only "
    "that of the resampling.",
    "far quantile",
    "For the quantile with its own error, use estimators.quantile(data, p=...) or vr.quantile.",
)

# The values are not what the method takes them for.

SERIAL = Finding(
    "Successive values are correlated, so the error of independent draws is wrong here.",
    "serial",
    "For one long run, use estimators.batch_means, which takes a control too. If independent "
    "values were merely sorted, shuffle them.",
)
TRANSPOSED = Finding(
    "Each row is taken for an independent chain, but the values run on from row to row, so the "
    "standard error is too small.",
    "transposed",
    "If each column is a chain, pass series.T, and the transpose of any control.",
)
SHORT_RUN = Finding(
    "The run is too short for its autocorrelation time, or is not stationary: neighbouring "
    "batches are alike, so the standard error is too small.",
    "short run",
    "Make it about {n} long. If you set many batches, use fewer.",
)
WARM_UP = Finding(
    "The first batch stands apart from the rest, so the start of the run still biases the mean.",
    "warm-up",
    "Raise warm_up to {n} or more.",
)
CHAINS_DISAGREE = Finding(
    "The chains' means differ by more than their own variation explains, so they have not mixed, "
    "and the estimate depends on where they started.",
    "chains disagree",
    "Run them far longer. If they sit in separate modes, change the sampler.",
)
OTHER_DRAWS = Finding(
    "The value of {name} for one draw depends on the other draws, so the standard error is wrong.",
    "other draws",
    "To divide by a mean, use vr.ratio; for a quantile, vr.quantile or vr.tail_mean; for a "
    "running total, estimators.batch_means.",
)
INTEGERS = Finding(
    "{name} gives other values for these whole numbers than for the same ones as floats, so "
    "integers wrapped round or were truncated.",
    "integers",
    "Convert first, as in 2.0**k or k.astype(float).",
)
CONTROL_MEAN = Finding(
    "The sample mean of {control} contradicts its stated mean, which would shift the estimate "
    "without widening the interval.",
    "control mean",
    "Check control_mean.",
)
CONTROL_OR_WEIGHT = Finding(
    CONTROL_MEAN.finding,
    "control mean",
    "Check control_mean. If the control is an importance weight, part of the target is never "
    "drawn, such as an action that was never logged, and these data say nothing of it.",
)
OTHER_POPULATION = Finding(
    "The sample mean of {control} contradicts its estimated mean, so the two samples seem to come "
    "from different populations, which would shift the estimate.",
    "control mean",
    "Draw both at random from the population that you want to know about.",
)
SAMPLE_MEAN = Finding(
    "The stated mean of {control} is its own sample mean. That corrects nothing, and yet narrows "
    "the interval.",
    "sample mean",
    "Give its exact mean, or an Estimate from other draws. Failing both, leave the control out.",
)
STRATUM_WEIGHTS = Finding(
    "The strata's counts contradict their weights, and wrong weights would shift the estimate "
    "without widening the interval.",
    "control mean",
    "Check that weights[j] is the probability of label j. If the sample is uneven on purpose, use "
    "estimators.stratified.",
)
SAMPLE_SHARES = Finding(
    "The weights are the sample's own shares. That corrects nothing, and yet narrows the interval.",
    "sample mean",
    "Give the strata's true probabilities, or use estimators.mean. If the counts were fixed in "
    "advance, use estimators.stratified.",
)
SHARED_DRAWS = Finding(
    "These estimates come from the same random numbers, so their variances do not add, and the "
    "standard error is wrong.",
    "shared draws",
    "Give each run a seed of its own. For outputs of one run, use its apply, as in "
    "result.apply(lambda v: v[0] + v[1]).",
)
SHARED_WITH_MEAN = Finding(
    "control_mean comes from the random numbers of this run, so the standard error is wrong.",
    "shared draws",
    "Estimate it from other draws, with a seed of their own.",
)

# The method does not suit the problem.

ANTITHETIC_WORSE = Finding(
    "The antithetic pairs are positively correlated, so they do worse than independent draws.",
    "antithetic worse",
    "Pairing suits monotone functions: use crude sampling or another method here.",
)
COMMON_WORSE = Finding(
    "The two systems respond in opposite ways to the same draws, so common random numbers do "
    "worse than independent ones.",
    "common worse",
    "Give each system its own draws.",
)

# The proposal.

PLAIN_WEIGHTS = Finding(
    "No log weight is negative, so these look like plain weights, which would make the estimate "
    "wrong.",
    "not logarithms",
    "Pass np.log(weights). If they are logarithms that lack a constant, subtract their maximum "
    "and self-normalise.",
)
PLAIN_DENSITY = Finding(
    "The log density is never negative, so it looks like a plain density, which would make the "
    "estimate wrong.",
    "not logarithms",
    "Return its logarithm. If it is one already, subtract its maximum.",
)
WEIGHTS_HIGH = Finding(
    "The importance weights average more than 1, which two normalised densities cannot give.",
    "weights high",
    "Check both densities, or set self_normalize=True if a constant is missing.",
)
WEIGHTS_LOW = Finding(
    "The importance weights average less than 1, so the draws are missing part of the target.",
    "weights low",
    "Use a wider proposal, or one with heavier tails.",
)
WEIGHTS_LOW_OR_UNNORMALISED = Finding(
    "The importance weights average less than 1. That is right only if the proposal skips, on "
    "purpose, values short of the tail.",
    "weights low",
    "If a density lacks its constant, set self_normalize=True.",
)
WEIGHTS_LOW_IN_ARRAYS = Finding(
    "The importance weights average {mean:.3g}, not 1, so the draws miss part of the target, and "
    "the estimate counts the values there as 0.",
    "weights low",
    "Unless they are 0, draw from that part too. Self-normalising mends only a density that lacks "
    "its constant.",
)
LIGHT_TAILS = Finding(
    "The proposal's tails are too light: the target has a part that matters beyond the farthest "
    "draws, so the estimate leaves it out.",
    "light tails",
    "Use a wider proposal, or one with heavier tails.",
)
SUPPORT_TARGET = Finding(
    "The proposal never draws from part of the target, and self-normalising needs all of it.",
    "support target",
    "Widen the proposal's support, or make the log density -inf where the target is 0.",
)
SUPPORT_INTEGRAND = Finding(
    "The proposal never draws from part of the target where h is not 0, so that part is left out "
    "of the estimate.",
    "support integrand",
    "Widen the proposal's support.",
)
UNDERFLOW = Finding(
    "The weights are too small for floating point, so the estimate loses its digits.",
    "underflow",
    "Move the proposal nearer the target, or add a constant to the log weights and scale back.",
)
POOR_FIT = Finding(
    "The proposal was fitted to too few effective draws for its number of inputs, so it may miss "
    "much of the event, and the standard error may be too small.",
    "poor fit",
    "Raise pilot and n, or use vr.splitting.",
)
LOST_ROUTE = Finding(
    "The event seems to happen in a second way too, which no particle took, and that part is left "
    "out.",
    "second route",
    "Use vr.cross_entropy, or a score that rises alike along every route.",
)
SECOND_ROUTE = Finding(
    "The event seems to happen in a second way too, in a direction that the proposal does not "
    "take, and that part is left out.",
    "second route",
    "Use vr.splitting, or vr.importance with a vr.mixture that has a component for each way.",
)

# Runs that steer themselves.

CAP_ON_N = Finding(
    "The cap max_n = {cap:,} came first: the half-width is {times:.3g} times the one wanted.",
    "cap",
    "Raise max_n, ask for less precision, or use a method with a lower variance.",
)
CAP_ON_COST = Finding(
    "The cap max_cost = {cap:,.0f} came first: the error is about {times:.3g} times the tolerance.",
    "cap",
    "Raise max_cost or the tolerance.",
)
BIAS = Finding(
    "The bias looks like {bias:.2g}, over a third of the tolerance. The interval is widened by "
    "that, but it is only an extrapolation.",
    "bias",
    "Raise finest, or if that level is the true model, set finest_is_exact=True.",
)
BIAS_AT_CAP = Finding(BIAS.finding, "cap", "More levels are needed: raise max_cost.")
NO_TELESCOPE = Finding(
    "The coarse values of level {above} and the fine values of level {below} have different "
    "means, so the sum does not telescope and the estimate is wrong.",
    "no telescope",
    "The run was stopped: check the sampler.",
)
UNCOUPLED = Finding(
    "On the finest level, fine − coarse varies more than fine alone, so the levels only add cost.",
    "uncoupled",
    "Make both from the same random numbers.",
)
BLIND_LEVEL = Finding(
    "Too few draws differ from the rest to measure the variance, so the standard error and the "
    "bias may be too small.",
    "blind level",
    "Raise pilot.",
)
