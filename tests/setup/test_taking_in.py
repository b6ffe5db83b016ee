"""A handout on its way from an instructor to a student, while the course is being corrected."""

import json
import shutil
from pathlib import Path

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from varred_helpers import cli
from varred_helpers.copies import cells, handout, lab, records

THIRD, FOURTH = "03_antithetic_variates.ipynb", "04_control_variates.ipynb"
FIFTH, EIGHTH = "05_conditional_monte_carlo.ipynb", "08_importance_sampling.ipynb"
SECOND, OWN = "02_efficiency.ipynb", "04b_dice.ipynb"
SOLVED = 'answer = 35 / 12\nvr.check("dice.variance", answer)'


@pytest.fixture(autouse=True)
def term(tmp_path, monkeypatch):
    """Five of the notebooks, in `ours`, where a test may correct them, and an instructor's own."""
    for code in ("en", "es"):
        (tmp_path / "ours" / code).mkdir(parents=True)
        for number in "23458":
            shutil.copy(handout.find(number, handout.notebooks(code)), tmp_path / "ours" / code)
    monkeypatch.setattr(
        handout, "notebooks", lambda code="en": sorted((tmp_path / "ours" / code).iterdir())
    )
    monkeypatch.setattr(lab, "launch", lambda folder, _, first: print("opens", first))
    monkeypatch.chdir(tmp_path)
    own = [
        new_markdown_cell(f"# Dice\n\nSee [weights]({EIGHTH}) and [controls]({FOURTH})."),
        new_code_cell("import dice\nthrows = open('data/throws.csv')"),
        new_code_cell(SOLVED.replace("35 / 12", "...")),
        new_code_cell(SOLVED, metadata={"tags": ["solution"]}),
    ]
    write({"mine/dice.py": "SIDES = 6", "mine/data/throws.csv": "3,5"})
    nbformat.write(new_notebook(cells=own), f"mine/{OWN}")


def write(texts):
    for name, text in texts.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(text, encoding="utf-8")


def varred(*commands):
    for command in commands:
        cli.main(command.split())


def read(path):
    return "\n".join(map(cells.text, cells.read(Path(path))))


def change(path, old, new):
    notebook = nbformat.read(path, 4)
    cell = next(cell for cell in notebook.cells if old in cell.source)
    cell.source = cell.source.replace(old, new, 1)
    nbformat.write(notebook, path)


def correct(name, index=-1, words="CORRECTED"):
    for code in ("en", "es"):
        notebook = nbformat.read(f"ours/{code}/{name}", 4)
        notebook.cells[index].source += f"\n\n{words}"
        nbformat.write(notebook, f"ours/{code}/{name}")


def edit_the_fourth():
    """The instructor adds to its first cell, and cuts its fourth. Returns the id of that."""
    notebook = nbformat.read(f"ours/en/{FOURTH}", 4)
    notebook.cells[0].source += "\n\nINSTRUCTOR"
    cut = notebook.cells.pop(3)
    nbformat.write(notebook, f"mine/{FOURTH}")
    return cut.id


def listing(folder):
    found = (
        path.relative_to(folder).as_posix() for path in Path(folder).rglob("*") if path.is_file()
    )
    return sorted(name for name in found if name not in (records.GIVEN, records.CHOSEN))


def everything(folder):
    return "".join(p.read_text("utf-8") for p in Path(folder).rglob("*") if p.is_file())


def solved(folder):
    return [p.name for p in sorted(Path(folder).glob("*.ipynb")) if handout.holds_solution(p)]


@pytest.mark.parametrize("hidden_files", [True, False])
@pytest.mark.parametrize(
    "commands",
    [["update s --course h"], ["copy s --course h --only own", "update s"]],
    ids=["one command", "two"],
)
def test_a_handout_takes_nothing_away(commands, hidden_files):
    cut = edit_the_fourth()
    varred("copy h --course mine --only 03-04 --no-solutions", "copy s --language es")
    for path in [] if hidden_files else Path("h").glob(".*"):
        path.unlink()
    change(f"s/{THIRD}", "evaluations = ...", "evaluations = 4000")
    third = Path("s", THIRD).read_bytes()
    varred(*commands)
    assert Path("s", THIRD).read_bytes() == third
    assert solved("s") == [SECOND, THIRD, FOURTH, FIFTH, EIGHTH]
    assert f"[weights]({EIGHTH})" in read(f"s/{OWN}") and EIGHTH not in read(f"h/{OWN}")

    shutil.rmtree("h"), shutil.rmtree("mine")
    for name in (THIRD, FOURTH, EIGHTH):
        correct(name)
    varred("update s")
    assert all("CORRECTED" in read(f"s/{name}") for name in (THIRD, FOURTH, EIGHTH))
    assert "evaluations = 4000" in read(f"s/{THIRD}")
    got, spanish = (cells.read(Path(at, FOURTH)) for at in ("s", "ours/es"))
    assert "INSTRUCTOR" in cells.text(got[0])
    assert [*map(cells.mark, got[1:])] == [cells.mark(c) for c in spanish[1:] if c["id"] != cut]


def test_a_deleted_handout_still_gives_fresh_copies_and_corrections():
    varred("copy h --course mine --only own --no-solutions", "update s --course h")
    assert [name for name in listing("s") if name[0] != "."] == listing("h")
    change(f"mine/{OWN}", "# Dice", "# Two dice")
    varred("update h", "copy s --course h --only own")
    shutil.rmtree("h")
    Path("s/dice.py").unlink()
    varred("update s", "copy s --fresh 04b_dice")
    assert "# Two dice" in read(f"s/{OWN}") and read("s/04b_dice_fresh.ipynb") == read(f"s/{OWN}")
    assert Path("s/dice.py").read_text("utf-8") == "SIDES = 6"


def test_a_part_grows_by_a_handout_and_gains_no_solutions_from_it():
    varred("copy s --only 02", "copy h --only 03,05 --no-solutions", "update s --course h")
    shutil.rmtree("h")
    varred("update s", "copy s --fresh 05")
    assert [name[:2] for name in listing("s")] == ["02", "03", "05", "05"]
    assert solved("s") == [SECOND]


def test_a_students_change_to_a_module_stays_until_the_instructor_changes_it():
    varred("copy h --course mine --only own", "update s --course h")
    write({"s/dice.py": "SIDES = 8"})
    varred("update s")
    assert Path("s/dice.py").read_text("utf-8") == "SIDES = 8"
    write({"mine/dice.py": "SIDES = 20"})
    varred("update h", "update s")
    assert Path("s/dice.py").read_text("utf-8") == "SIDES = 20"
    assert Path("s/before-update/1/dice.py").read_text("utf-8") == "SIDES = 8"


@pytest.mark.parametrize(
    ("gone", "latest"), [([], 0), (["h"], 0), (["h", "s/before-update"], 0), (["h"], 2)]
)
def test_a_folder_that_format_1_cut_down_is_repaired(gone, latest):
    """It is laid out as that release left it, with the handout's notebooks in place of its own."""
    edit_the_fourth()
    varred("copy h --course mine --only 03-04 --no-solutions", "copy s --language es")
    Path("s/before-update/1").mkdir(parents=True)
    given = json.loads(Path("s", records.GIVEN).read_bytes())
    theirs = [THIRD, FOURTH, OWN]
    for name in theirs:
        if name != OWN:
            shutil.move(f"s/{name}", "s/before-update/1")
        notebook = nbformat.read(f"h/{name}", 4)
        notebook.metadata.pop("varred_base", None)
        nbformat.write(notebook, f"s/{name}")
        given[name] = json.loads(Path("h", records.GIVEN).read_bytes())[name] | {"beside": ""}
    record = {"format": 1, "own": str(Path("h").absolute()), "only": ["own"]}
    record |= {"theirs": theirs[latest:]}  # it named only those of the latest handout
    record |= {"solutions": True, "language": "es"}
    write({f"s/{records.GIVEN}": json.dumps(given), f"s/{records.CHOSEN}": json.dumps(record)})
    change(f"s/{THIRD}", "evaluations = ...", "evaluations = 4000")
    for folder in gone:
        shutil.rmtree(folder)
    correct(EIGHTH)
    varred("update s")
    assert "Variables antitéticas" in read(f"s/{THIRD}") and "= 4000" in read(f"s/{THIRD}")
    assert "INSTRUCTOR" in read(f"s/{FOURTH}") and "CORRECTED" in read(f"s/{EIGHTH}")
    assert solved("s") == [SECOND, THIRD, FOURTH, FIFTH, EIGHTH] and Path("s", OWN).exists()
    assert json.loads(Path("s", records.CHOSEN).read_bytes())["only"] == ["all"]


def test_a_handout_that_recorded_nothing_stays_without_solutions():
    varred("copy h --no-solutions")
    Path("h", records.CHOSEN).unlink()
    varred("copy h --fresh 04")
    assert len(listing("h")) == 6 and solved("h") == []


PRIVATE = {
    "mine/private.py": "import answers, dice\nfrom varred_helpers import (\n    homework,\n)",
    "mine/answers.py": "from deeper import A  # SECRET\nopen('data/exact.csv')",
    "mine/deeper.py": "A = 'SECRET'",
    "mine/try_out.py": "from private import *  # SECRET",
    "mine/unused.py": "'SECRET'",
    "mine/notes.txt": "SECRET",
    "mine/data/exact.csv": "SECRET",
    "mine/data/marks.csv": "SECRET",
    "mine/data/old/throws.csv": "SECRET",
    "mine/data/hw1/assignment.json": "SECRET",
    "mine/data/hw1/key/001.ipynb": "SECRET",
    "mine/images/exam.png": "SECRET",
}


@pytest.mark.parametrize("command", ["copy h", "lab h", "update h"])
def test_nothing_private_leaves_even_with_the_solutions_and_each_is_named(command, capsys):
    write(PRIVATE)
    key = new_code_cell("from varred_helpers.homework import Homework  # SECRET")
    nbformat.write(new_notebook(cells=[key]), "mine/001.ipynb")
    change(f"mine/{OWN}", "answer = 35", "import answers, deeper\nanswer = 35")
    change(f"mine/{OWN}", "# Dice", "# Dice\nNot data/marks.csv, data/hw1/key/001.ipynb, unused.py")
    varred(f"{command} --course mine --only own")
    assert listing("h") == [OWN, "data/throws.csv", "dice.py"]
    assert "SECRET" not in everything("h") and "mine" not in everything("h")
    said = [
        line.rpartition(": ")[2] for line in capsys.readouterr().out.splitlines() if "left" in line
    ]
    assert said == [
        "001.ipynb, data/hw1, data/marks.csv, private.py, try_out.py",
        "answers.py, data/exact.csv, deeper.py",
        "data/old, images, unused.py",
        "notes.txt",
    ]


@pytest.mark.parametrize(
    ("code", "name"),
    [
        ("import os, tools as t", "tools.py"),
        ("from tools import f", "tools.py"),
        ("%run tools.py", "tools.py"),
        ("Path('data') / 'año 2.csv'", "data/año 2.csv"),
        ("f'data/run{k}.csv'", "data/run7.csv"),
        ("Path('data/runs').iterdir()", "data/runs/first"),
    ],
)
def test_a_file_goes_with_the_cell_that_uses_it(code, name):
    write({f"mine/{name}": "1"})
    change(f"mine/{OWN}", "answer = 35", f"{code}\nanswer = 35")
    varred("copy h --course mine --only own --no-solutions")
    assert name not in listing("h")
    varred("update h --solutions own")
    assert name in listing("h")


def test_a_handout_keeps_no_earlier_version_and_gives_up_a_private_file():
    change(f"mine/{OWN}", "# Dice", "# SECRET")
    write({"mine/dice.py": "'SECRET'"})
    varred("copy h --course mine --only 04 --no-solutions")
    change(f"mine/{OWN}", "# SECRET", "# Dice")
    write({"mine/dice.py": "", "mine/data/marks.csv": "SECRET", "h/data/marks.csv": "SECRET"})
    correct(FOURTH)
    varred("update h")
    assert listing("h") == [FOURTH, OWN, "data/throws.csv", "dice.py"]
    assert "SECRET" not in everything("h") and Path("mine/data/marks.csv").exists()


def test_naming_the_instructors_folder_again_adds_nothing_to_the_part():
    shutil.copy(f"mine/{OWN}", "mine/08b_surprise.ipynb")
    varred("copy h --course mine --only 04")
    Path("mine").rename("moved")
    varred("update h", "update h --course moved")
    assert "surprise" not in everything("h") + "".join(listing("h"))


def test_our_corrections_reach_an_edited_notebook_or_are_named(capsys):
    cut = edit_the_fourth()
    varred("copy h --course mine --only 04")
    for round in ("FIRST", "SECOND"):
        correct(FOURTH, -1, round), correct(FOURTH, 0, "CLASH")
        capsys.readouterr()
        varred("update h")
        said = capsys.readouterr().out
        assert f"updated {FOURTH}" in said and "\n  # 4. Control variates" in said
        assert round in read(f"h/{FOURTH}") and "CLASH" not in read(f"h/{FOURTH}")
    assert "INSTRUCTOR" in read(f"h/{FOURTH}") and f'"{cut}"' not in everything("h")
    nbformat.validate(nbformat.read(f"h/{FOURTH}", 4))


def test_a_notebook_edited_after_a_correction_gets_the_next_in_a_new_handout():
    correct(FOURTH, -1, "FIRST")
    edit_the_fourth()
    varred("copy h --course mine --only 04")
    correct(FOURTH, -1, "SECOND")
    notebook = nbformat.read(f"ours/en/{FOURTH}", 4)
    notebook.cells.insert(6, new_markdown_cell("NEW"))
    nbformat.write(notebook, f"ours/en/{FOURTH}")
    varred("copy again --course mine --only 04")
    got = [cells.text(cell) for cell in cells.read(Path("again", FOURTH))]
    assert got[5] == "NEW" and got[-1].endswith("FIRST\n\nSECOND") and "INSTRUCTOR" in got[0]


@pytest.mark.parametrize(("start", "to"), [(30, 20), (20, 30), (30, 1)])
def test_cells_that_we_move_are_moved_in_an_edited_notebook_and_its_own_moves_stay(start, to):
    def move(path, start, to):
        notebook = nbformat.read(path, 4)
        moving = [notebook.cells.pop(start), notebook.cells.pop(start)]
        notebook.cells[to:to] = moving
        nbformat.write(notebook, path)

    def order(path):
        return [cell["id"] for cell in cells.read(Path(path))]

    varred("copy mine --fresh 04")
    move(f"mine/{FOURTH}", 60, 50)
    varred("copy h --course mine --only 04", "update s --course h")
    for code in ("en", "es"):
        move(f"ours/{code}/{FOURTH}", start, to)
    varred("update s", "update h", "copy new --course mine --only 04")
    move(f"ours/en/{FOURTH}", 60, 50)
    for folder in ("s", "h", "new"):
        assert order(f"{folder}/{FOURTH}") == order(f"ours/en/{FOURTH}"), folder


def test_solutions_that_the_instructor_removed_stay_out():
    varred("copy mine --fresh 04 --no-solutions")
    change(f"mine/{FOURTH}", "# 4.", "# Four.")
    varred("copy h --course mine --only 03-04", "update h", "copy h --fresh 04")
    assert solved("h") == [THIRD, OWN]


def test_the_instructors_folder_opens_as_it_is_and_copies_of_ours_are_not_theirs(capsys):
    before = listing("mine")
    varred("lab mine")
    assert listing("mine") == before and f"opens {OWN}" in capsys.readouterr().out
    varred("copy mine", "copy h --course mine --only own")
    assert listing("h") == before


def test_released_solutions_join_the_students_work(capsys):
    varred("copy h --course mine --only 03-05 --no-solutions", "update s --course h")
    change(f"s/{THIRD}", "evaluations = ...", "evaluations = 4000")
    change(f"s/{OWN}", "...", "35 / 12")  # which makes it the solution, word for word
    varred("update s --solutions 03-04")
    assert solved("s") == [THIRD, FOURTH] and f"{OWN} has no solutions" in capsys.readouterr().out
    assert read(f"s/{THIRD}").count("<summary>Solution") == 6 and "= 4000" in read(f"s/{THIRD}")

    varred("update h --solutions 04b_dice,05", "update s --course h")
    assert solved("h") == [OWN, FIFTH] and solved("s") == [THIRD, FOURTH, OWN, FIFTH]
    assert read(f"s/{OWN}").count(SOLVED) == 2

    change(f"mine/{OWN}", "# Dice", "# Two dice")
    varred("copy later --course mine --only own --no-solutions", "update s --course later")
    assert read(f"s/{OWN}").count(SOLVED) == 2 and "# Two dice" in read(f"s/{OWN}")


def test_work_keeps_its_place_in_a_notebook_that_had_no_ids():
    notebook = json.loads(Path("mine", OWN).read_bytes()) | {"nbformat_minor": 4}
    for cell in notebook["cells"]:
        del cell["id"]
    write({f"mine/{OWN}": json.dumps(notebook)})
    del notebook["cells"][-1]  # as format 1 handed it out
    given = records.Given("", "", " ".join(map(cells.mark, notebook["cells"])))
    notebook["cells"].insert(2, new_code_cell("scratch"))
    write({f"s/{OWN}": json.dumps(notebook)})
    records.write_given(Path("s"), {OWN: given})
    varred("update s --course mine --only own")
    texts = [cells.text(cell) for cell in cells.read(Path("s", OWN))]
    assert len(texts) == 5 and texts[2] == "scratch" and texts[4] == SOLVED


@pytest.mark.parametrize("listed", ["08", "99", "", "own", "03,eight"])
def test_solutions_of_nothing_are_refused(listed):
    varred("copy h --only 03 --no-solutions")
    before = everything("h")
    with pytest.raises(SystemExit, match="--solutions names"):
        varred(f"update h --solutions={listed}")
    assert everything("h") == before


def test_a_part_says_what_it_lacks(capsys):
    varred("copy h --only 04,05")
    assert capsys.readouterr().out.splitlines()[-3:] == [
        f"{FOURTH} builds on 02, 03, which this part lacks",
        f"{FIFTH} builds on 02, which this part lacks",
        "For all that it builds on, add 02,03 to --only",
    ]
    varred("copy h --only 02,03")
    assert "builds on" not in capsys.readouterr().out
