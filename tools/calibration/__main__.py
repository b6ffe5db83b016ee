"""Repeat each estimate many times, and print how far its error bar and warnings can be trusted.

    python -m tools.calibration intervals     the tables of docs/calibration.md
    python -m tools.calibration splitting     and its table for splitting
    python -m tools.calibration warnings      the tables of docs/warnings.md

To cover another method, add a row in cases.py and run with --only and a word of that row.
"""

import argparse
import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

import varred_helpers as vr

from .cases import BORDERLINE, FAULTS, INTERVALS, SKEWED, SOUND, SPLITTING, Case

SIZES = (100, 1_000, 10_000, 100_000)


class Calibration(NamedTuple):
    bias: float  # in units of the true spread of one estimate
    error_ratio: float  # root mean square of the reported errors, over the true spread
    coverage: float
    warned: float
    silent: float  # runs that miss and raise no warning
    skew_coverage: float  # of interval(skew=True)
    n: float  # evaluations in the average run
    error: float  # root mean square of the true errors


def calibrate(case: Case, repeats: int) -> Calibration:
    estimates = case.repeat(repeats)
    # Relative to the largest, so that the squares of 1e-198 do not underflow.
    misses = np.array([each.value - case.problem.exact for each in estimates])
    unit = np.abs(misses).max()
    spread = np.std(misses / unit, ddof=1)

    def covered(**options: bool) -> np.ndarray:
        low, high = np.array([each.interval(**options) for each in estimates]).T
        return (low <= case.problem.exact) & (case.problem.exact <= high)

    return Calibration(
        bias=np.mean(misses / unit) / spread,
        error_ratio=math.sqrt(np.mean([(each.std_error / unit) ** 2 for each in estimates]))
        / spread,
        coverage=float(covered().mean()),
        warned=share_warned(estimates),
        silent=float(np.mean(~covered() & [not each.warnings for each in estimates])),
        skew_coverage=float(covered(skew=True).mean()),
        n=float(np.mean([each.n for each in estimates])),
        error=unit * math.sqrt(np.mean((misses / unit) ** 2)),
    )


def share_warned(estimates: list[vr.Estimate], kinds: str = "") -> float:
    """The share with any warning, or with one of `kinds`, which are joined by " or "."""
    wanted = kinds.split(" or ")
    return float(
        np.mean([any(not kinds or w.kind in wanted for w in e.warnings) for e in estimates])
    )


def print_table(head: list[str], rows: Iterable[list[str]], text_columns: int = 2) -> None:
    print("| " + " | ".join(head) + " |")
    print("|" + "---|" * text_columns + "---:|" * (len(head) - text_columns))
    for row in rows:
        print("| " + " | ".join(row) + " |", flush=True)
    print()


def interval_row(case: Case, repeats: int) -> list[str]:
    bias, ratio, *shares, n, _ = calibrate(case, repeats)
    figures = [f"{n:,.0f}", f"{bias:+z.2f}", f"{ratio:.2f}", *(f"{each:.1%}" for each in shares)]
    return [case.name, case.problem.name, *figures]


def splitting_row(case: Case, repeats: int) -> list[str]:
    result, exact = calibrate(case, repeats), case.problem.exact
    shares = [result.error / exact, result.coverage, result.warned, result.silent]
    return [case.problem.name, f"{exact:.1e}", *(f"{each:.1%}" for each in shares)]


def fault_row(kinds: str, case: Case, repeats: int) -> list[str]:
    caught = share_warned(case.repeat(repeats), kinds)
    return [kinds, case.name, case.problem.name, f"{case.n:,}", f"{caught:.1%}"]


def rates_row(case: Case, repeats: int) -> list[str]:
    def rate(n: int) -> str:
        runs = repeats if n < SIZES[-1] else max(repeats // 10, 1)
        return f"{share_warned(case.repeat(runs, n)):.1%}" if n >= case.n else ""

    return [case.name, case.problem.name, *map(rate, SIZES)]


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("tables", choices=["intervals", "splitting", "warnings"])
    parser.add_argument("--repeats", type=int, default=2000)
    parser.add_argument(
        "--only", default="", help="keep the lines whose method or problem has this"
    )
    arguments = parser.parse_args()
    repeats = arguments.repeats

    def wanted(case: Case) -> bool:
        return arguments.only in f"{case.name} {case.problem.name}"

    if arguments.tables == "intervals":
        head = ["Method", "Problem", "n", "Bias", "Error ratio", "Coverage", "Warned", "Silent"]
        head.append("With skew")
        for cases in (INTERVALS, SKEWED):
            print_table(head, (interval_row(each, repeats) for each in cases if wanted(each)))
    elif arguments.tables == "splitting":
        head = ["Problem", "Probability", "Relative error", "Coverage", "Warned", "Silent"]
        rows = (splitting_row(each, repeats) for each in SPLITTING if wanted(each))
        print_table(head, rows, text_columns=1)
    else:
        faults = (fault_row(kinds, each, repeats) for kinds, each in FAULTS if wanted(each))
        print_table(["Warning", "Method", "Problem", "n", "Caught"], faults, text_columns=3)
        head = ["Method", "Problem", *(f"n = {n:,}" for n in SIZES)]
        for cases in (SOUND, BORDERLINE):
            print_table(head, (rates_row(each, repeats) for each in cases if wanted(each)))


if __name__ == "__main__":
    main()
