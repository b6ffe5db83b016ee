"""What the package prints in another language: the same numbers and identifiers, and no English."""

import re
import warnings

import matplotlib
import matplotlib.pyplot as plt
import numpy as np
import pytest
from scipy import stats

import varred_helpers as vr
from tests.exercise_cells import exercise_cells
from tools.translation import checks
from varred_helpers import exercises, language
from varred_helpers.copies import handout
from varred_helpers.homework import bank
from varred_helpers.live import Slider, StaticExplorer

MATHS = {"exp", "sin", "log"}


def texts(frame):
    found = list(frame.lines)
    for panel in frame.panels:
        found += [panel["title"], panel["x"]["label"], panel["y"]["label"]]
        found += [text for axis in "xy" for _, text in panel[axis]["ticks"]]
        found += [mark[key] for mark in panel["marks"] for key in ("label", "text") if key in mark]
    return "\n".join(found)


def settings_to_try(explorer):
    tried = [{}, *explorer.presets.values()]
    for each in explorer.controls:
        ends = [each.values[0], each.values[-1]] if isinstance(each, Slider) else each.values
        tried += [{each.name: value} for value in ends]
    return tried


@pytest.mark.parametrize("name", vr.explorers.__all__)
def test_an_explorer_shows_the_same_numbers_and_no_english(code, foreign, name):
    explorer = StaticExplorer(getattr(vr.explorers, name)())
    tried = settings_to_try(explorer)
    english, spec = [texts(explorer.frame_at(each)) for each in tried], explorer.spec()
    with language.speaking(code):
        frames, other = [explorer.frame_at(each) for each in tried], explorer.spec()
    for frame, original in zip(frames, english, strict=True):
        assert not frame.failed and foreign(texts(frame)) <= MATHS, texts(frame)
        assert list(checks.output_faults(original, texts(frame))) == []
        assert all(len(line) <= 115 for line in frame.readout), frame.readout
    shown = [text for each in other["controls"] for text in (each["label"], *each["texts"])]
    assert not foreign(" ".join([*shown, *dict(other["presets"])]))

    def identifiers(spec):
        knobs = [(each["name"], each["values"]) for each in spec["controls"]]
        return spec["call"], knobs, [settings for _, settings in spec["presets"]]

    assert identifiers(other) == identifiers(spec)


def test_an_explorer_of_ones_own_function(spoken, foreign):
    for view in ("estimates", "strata", "control"):
        options = {"control": lambda x: x, "control_mean": 1, "proposal": stats.expon(0, 2)}
        explorer = vr.explore(np.sqrt, stats.expon(), exact=0.886, view=view, **options)
        assert not foreign(texts(explorer._frame))


def test_estimates_tables_and_warnings_in_spanish():
    with language.speaking("es"), pytest.warns(vr.ReliabilityWarning, match="Todos los") as caught:
        flat = vr.estimators.mean(np.zeros(2000))
        table = vr.compare({"a": vr.Estimate(12345.6, 1500, 20_000), "b": flat}, exact=0)
        lines = repr(table).splitlines()
    assert caught[0].message.kind == flat.warnings[0].kind == "no spread"
    assert lines[0].split()[:2] == ["método", "estimación"]
    assert "12\u00a0300 ± 1\u00a0500" in lines[1] and "20\u00a0000" in lines[1]
    assert "suba n a 200\u00a0000" in lines[-1]
    assert repr(vr.Estimate(3, 0.5, 1000)) == "3.00 ± 0.50 (standard error, n = 1,000)"


def test_an_unknown_language_is_refused_and_changes_nothing():
    with pytest.raises(ValueError, match=r"\['en', 'es'.*not 'spanish'"):
        vr.setup(language="spanish")
    assert language.current() == "en"


@pytest.mark.parametrize("number", [path.name[:2] for path in handout.notebooks()])
def test_each_solution_runs_and_every_check_answers_in_the_language(
    code, spoken, foreign, number, monkeypatch
):
    given, namespace, solved = [], {}, 0
    monkeypatch.setattr(vr, "check", lambda *pair: given.append(pair))
    with matplotlib.rc_context(), warnings.catch_warnings(action="ignore"):
        plt.switch_backend("agg")
        for source, is_solution in exercise_cells(handout.find(number, handout.notebooks(code))):
            if not is_solution:
                exec(source, namespace)
                given.clear()
            else:
                exec(source, dict(namespace))
                for name, answer in given:
                    wrong = [..., 0.5, (0.5, 0.1), (1, 2, 3), lambda *_: 0.5, lambda x, *_: 1.1 * x]
                    right, *others = (exercises.verdict(name, each) for each in [answer, *wrong])
                    assert right.startswith("✓"), right
                    for line in [right, *others]:
                        ours = re.split(r"\w+Error|dist \w+", line)[0]  # errors quote Python
                        assert foreign(ours) <= {"function", "tuple", "crude", "other"}, line
                    solved += 1
        plt.close("all")
    assert solved >= 3


@pytest.mark.parametrize("question", bank.QUESTIONS, ids=lambda each: each.name)
def test_a_question_has_the_same_numbers_and_answer(code, question):
    def apart(variant):
        words = [variant.pop(key, "") for key in ("text", "working", "guide")]
        words += [variant.pop("answer")] if variant["kind"] == "written" else []
        return [*words, *(mistake.pop() for mistake in variant.get("mistakes", []))], variant

    english, rest = apart(question.variant(5))
    with language.speaking(code):
        other, same = apart(question.variant(5))
    assert same == rest
    for original, text in zip(english, other, strict=True):
        assert (text != original or not text) and list(checks.faults(original, text)) == []
