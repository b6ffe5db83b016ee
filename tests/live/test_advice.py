"""Inside an explorer, a warning's advice is about that explorer's own controls."""

import pytest

from varred_helpers.diagnostics import Finding
from varred_helpers.explorers.advice import NO_MOVE, OTHER, Move, Named, advised, higher, lower
from varred_helpers.live import Scene, Slider

CONTROLS = [Slider("n", "Darts", [10, 100], 10), Slider("k", "Strata", [1, 2, 4, 8], 2)]
ADVICE = {
    "thin strata": [higher("n"), lower("k")],
    "jump": [Move("k", lambda settings: settings["n"] / 3), "Try another function."],
    "crude": [higher("n")],
}


def warning(kind):
    return Finding("Seen.", kind, "Raise warm_up.")


def shown(text, advice=ADVICE, n=10, k=2):
    return advised(lambda **_: Scene([], [], [text]), CONTROLS, advice)(n=n, k=k).warnings[0]


@pytest.mark.parametrize(
    ("kind", "settings", "advice"),
    [
        ("thin strata", {}, "Raise Darts, or lower Strata."),
        ("thin strata", {"n": 100}, "Lower Strata."),
        ("thin strata", {"n": 100, "k": 1}, NO_MOVE),
        ("jump", {}, "Raise Strata towards 4."),
        ("jump", {"k": 8}, "Lower Strata towards 4."),
        ("jump", {"k": 4}, "Try another function."),
        ("unlisted", {}, "Raise warm_up."),
    ],
)
def test_only_moves_that_are_open_are_advised(kind, settings, advice):
    assert shown(warning(kind), **settings) == f"Seen. {advice}"


def test_an_estimate_may_have_advice_of_its_own():
    assert shown(Named("crude", warning("thin strata"))) == "(crude) Seen. Raise Darts."
    assert shown(Named("grid", warning("jump"))) == "(grid) Seen. Raise Strata towards 4."


def test_other_covers_the_librarys_warnings_and_not_an_explorers_own_sentence():
    assert shown(warning("unlisted"), {OTHER: [lower("k")]}) == "Seen. Lower Strata."
    assert shown("Two draws each.", {OTHER: [lower("k")]}) == "Two draws each."
