"""Every check, in the order in which it is made."""

from collections.abc import Callable, Iterable
from typing import NamedTuple, get_args

from ..diagnostics import Finding
from . import adaptive, controls, designs, functions, jumps, proposal, routes, series, spread, sums
from .run import Design, Verdict


class Check(NamedTuple):
    """A check is made on runs of its `designs`, `unless` an earlier one found one of those kinds.

    Its function takes the run, and the `ExtraCalls` too if it must batch its own calls of h.
    """

    function: Callable[..., Verdict]
    designs: tuple[Design, ...]
    unless: tuple[str, ...] = ()
    calls_h: bool = False

    def is_covered_by(self, findings: Iterable[Finding]) -> bool:
        return any(finding.kind in self.unless for finding in findings)


ALL: tuple[Design, ...] = get_args(Design)
SAMPLED = tuple(design for design in ALL if design not in ("sum", "levels"))
MEANS = tuple(design for design in SAMPLED if design != "quantile")
SYMMETRIC = tuple(design for design in ALL if design not in ("quantile", "splitting"))  # intervals
ONE_SAMPLE = tuple(design for design in MEANS if design != "joined")
GIVEN_PROPOSAL = tuple(design for design in SAMPLED if design != "cross-entropy")

# Each of these says that the sample cannot be trusted, and one such warning is enough.
NO_SPREAD = ("no spread", "no spread left", "cancelled")
NOT_SETTLED = ("transposed", "warm-up", "chains disagree", "short run")
NOT_LINEAR = ("denominator", "curvature")
TOO_FEW = (*NO_SPREAD, *NOT_SETTLED, *NOT_LINEAR, "thin tail", "heavy tail", "handful")
UNTRUSTED = (*TOO_FEW, "thin strata", "skewed", "skewed replicates")
NOT_LOGS = ("not logarithms",)
BAD_WEIGHTS = (*NOT_LOGS, "weights low", "weights high")
UNREACHED = (*BAD_WEIGHTS, "support integrand", "support target", "light tails")

CHECKS = (
    # The values are not what the method takes them for.
    Check(functions.misused, SAMPLED, calls_h=True),
    Check(designs.far_quantile, SAMPLED),
    Check(series.serial, SAMPLED),
    Check(series.transposed, ("batches",)),
    Check(series.warm_up, ("batches",), unless=NOT_SETTLED),
    Check(series.chains_disagree, ("batches",), unless=NOT_SETTLED),
    Check(series.short_run, ("batches",), unless=NOT_SETTLED),
    Check(controls.control_mean, MEANS),
    Check(controls.sample_mean, ("draws", "batches", "function", "joined")),
    Check(controls.stratum_weights, ("strata",)),
    Check(controls.shared_draws, MEANS),
    Check(sums.shared_draws, ("sum", "replicates")),
    # The method does not suit the problem.
    Check(designs.antithetic_worse, ("pairs",)),
    Check(designs.common_worse, ("differences",)),
    # The proposal is at fault.
    Check(proposal.not_logarithms, GIVEN_PROPOSAL),
    Check(proposal.underflow, MEANS),
    Check(proposal.beyond_support, GIVEN_PROPOSAL, unless=NOT_LOGS),
    Check(proposal.weights_low, GIVEN_PROPOSAL, unless=UNREACHED),
    Check(proposal.weights_high, GIVEN_PROPOSAL, unless=NOT_LOGS),
    Check(adaptive.poor_fit, ("cross-entropy",)),
    Check(routes.second_route, ("cross-entropy",), unless=("poor fit",)),
    # The sample may not have seen what carries the variance.
    Check(designs.denominator, ("ratio",)),
    Check(designs.curvature, ("function", "joined")),
    Check(spread.no_spread, MEANS, unless=TOO_FEW),
    Check(controls.never_differ, ONE_SAMPLE, unless=TOO_FEW),
    Check(spread.heavy_tail, SAMPLED, unless=TOO_FEW),
    Check(designs.thin_tail, ("quantile",), unless=TOO_FEW),
    Check(designs.few_families, ("splitting",), unless=TOO_FEW),
    Check(spread.handful, MEANS, unless=TOO_FEW),
    Check(designs.thin_strata, ("strata",), unless=TOO_FEW),
    Check(spread.skewed, SYMMETRIC, unless=UNTRUSTED),
    Check(controls.leverage, ONE_SAMPLE, unless=NO_SPREAD),
    # It looks sound, so search where it has not been.
    Check(jumps.hidden_jump, ("strata", "point sets"), unless=(*UNTRUSTED, "leverage")),
    Check(proposal.light_tails, GIVEN_PROPOSAL, unless=UNTRUSTED + UNREACHED),
    Check(routes.second_route, GIVEN_PROPOSAL, unless=TOO_FEW + UNREACHED),
    Check(routes.route_without_particles, ("splitting",), unless=TOO_FEW),
    # The estimate is made of others.
    Check(sums.no_telescope, ("levels",)),
    Check(sums.cap, ("sum", "levels"), unless=("no telescope",)),
    Check(sums.bias, ("levels",), unless=("no telescope", "cap")),
    Check(sums.uncoupled, ("levels",)),
    Check(sums.blind_levels, ("levels",)),
    Check(sums.inherited, ("function", "joined", "sum", "levels")),
    Check(controls.inherited, MEANS),
)
