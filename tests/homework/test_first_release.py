"""A homework that the first release set and marked.

In `releases/first.zip`, 001 handed in the key's answers. 002 called the library, and got a number
wrong, for which the instructor gave 1. 003 handed in nothing. The rest was marked by hand.
"""

import shutil
from pathlib import Path

import nbformat
import pytest

MARKS = {
    "001": ["2", "4", "1.5", "4", "11.5", "ok"],
    "002": ["1", "4", "2", "4", "11", "ok"],
    "003": ["", "", "", "", "", "missing"],
}


@pytest.fixture(autouse=True)
def unpacked(desk):
    shutil.unpack_archive(Path(__file__).parent / "releases" / "first.zip")
    assert desk.marks() == MARKS


def test_its_class_gets_the_same_marks_and_keeps_those_given_by_hand(desk):
    by_hand = desk.read("hw/by-hand.csv")
    desk.varred("mark hw in")
    assert desk.marks() == MARKS and desk.read("hw/by-hand.csv") == by_hand
    assert "Say what you would report." in desk.read("hw/feedback/001.html")


def test_one_late_file_keeps_the_marks_and_pages_of_the_rest(desk, capsys):
    pages = [desk.read(f"hw/feedback/{own}.html") for own in ("001", "002")]
    desk.hand_in("003", {"fair_comparison": ["md In *Markdown*."]}, to="late")
    for command in ("mark hw late", "mark hw"):
        desk.varred(command)
        late = ["0", "0", "", "0", "", "to mark by hand: fair_comparison"]
        assert desk.marks() == MARKS | {"003": late}
        assert [desk.read(f"hw/feedback/{own}.html") for own in ("001", "002")] == pages
    assert "In <em>Markdown</em>." in desk.read("hw/written.html")
    assert "001" in desk.read("hw/earlier/written.html") and "earlier/" in capsys.readouterr().out


def test_marks_that_may_be_the_keys_are_not_kept_as_a_students(desk):
    head = desk.read("hw/marks.csv").splitlines()[0]
    rows = [f"{own},,2,4,,4,,to mark by hand: fair_comparison" for own in MARKS]
    desk.write("hw/marks.csv", "\n".join([head, *rows]))
    desk.varred("mark hw in")
    assert desk.marks()["001"] == MARKS["001"]
    assert desk.marks()["003"][:-1] == [""] * 5 and "keys" in desk.marks()["003"][-1]


def test_it_joins_a_gradebook_as_it_is(desk):
    desk.varred("gradebook grades.csv hw")
    assert [row[2] for row in desk.rows("grades.csv")] == ["hw", "11.5", "11", ""]


def test_a_late_student_is_set_the_same_rules(desk):
    desk.assign("--topics 03 fair_comparison long_run_loss", 4)
    assert desk.variant("004", "mirrored_mean")["library"]
    desk.varred("mark hw in")
    assert {own: desk.marks()[own] for own in MARKS} == MARKS


def test_its_posted_notebook_still_checks_itself(capsys):
    cells = nbformat.read("in/002.ipynb", 4).cells
    exec("\n".join(cell.source for cell in cells if cell.cell_type == "code"), {})
    said = capsys.readouterr().out
    assert (said.count("✓"), said.count("✗")) == (1 + 1 + 4 + 1 + 3, 0)
