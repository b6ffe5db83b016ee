"""`varred assign` and `varred mark`, as docs/homework.md describes them."""

import base64
import csv
import io
import json
import re
import subprocess
import sys
import zipfile
import zlib
from pathlib import Path

import nbformat
import pytest
from pypdfium2 import PdfDocument

from tools.pdf import pdf_text
from varred_helpers import cli
from varred_helpers.homework import bank, folder, running, submissions

MANUAL = (Path(__file__).parents[2] / "docs" / "homework.md").read_text(encoding="utf-8")
ODD = '=1+1 <script>#x $ ``` \\"'
HEADS = {
    "en": "Identifier,Full name,Email address,Status,Grade,Maximum Grade,Feedback comments",
    "es": "Identificador,Nombre completo,Dirección de correo,Estado,Calificación,"
    "Calificación máxima,Comentarios de retroalimentación",
}


@pytest.fixture(autouse=True)
def in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(folder.secrets, "token_hex", lambda size: "ab" * size)  # seeds everything


def blocks(kind):
    return re.findall(rf"```{kind}\n(.*?)```", MANUAL, re.DOTALL)


def varred(command):
    cli.main(command.split())


def refusal(command):
    with pytest.raises(SystemExit) as stopped:
        varred(command)
    return stopped.value.code


def write(name, text, encoding="utf-8"):
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).write_text(text, encoding=encoding)


def read(name):
    return Path(name).read_text(encoding="utf-8-sig")


def rows(name):
    return list(csv.reader(io.StringIO(read(name))))


def assign(options, count=2):
    write("roster.csv", "id,name\n" + "".join(f"00{k},Student 0{k}\n" for k in range(1, count + 1)))
    varred(f"assign hw --roster roster.csv {options}")


def answered(own, *cells):
    """That student's key, with more cells at its end."""
    notebook = nbformat.read(f"hw/key/{own}.ipynb", 4)
    notebook.cells += map(nbformat.v4.new_code_cell, cells)
    return nbformat.writes(notebook)


def zipped(files):
    with zipfile.ZipFile("all.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in files.items():
            archive.writestr(name, text)


def test_the_manuals_first_homework_and_a_second_marking_that_runs_nothing(monkeypatch, capsys):
    class_list, marks = blocks("text")
    write("roster.csv", class_list)
    for line in blocks("console")[0].splitlines():
        varred(line.removeprefix("varred "))
    assert read("hw1/marks.csv") == marks
    assert "no sandbox" in capsys.readouterr().out
    monkeypatch.delattr(running, "run")
    write("hw1/marks.csv", "my edits")
    varred("mark hw1 hw1/key")
    assert (read("hw1/marks.csv"), read("hw1/earlier/marks.csv")) == (marks, "my edits")


def test_the_manual_lists_the_bank():
    for each in bank.QUESTIONS:
        assert re.search(rf"^\| {each.topic} .*`{each.name}`", MANUAL, re.MULTILINE)


def test_importing_the_package_loads_no_homework():
    code = "import sys, varred_helpers; sys.exit(any('homework' in m for m in sys.modules))"
    assert subprocess.call([sys.executable, "-c", code]) == 0


def test_the_posted_notebook_holds_no_answer_or_name_and_checks_form(capsys):
    write("private.py", blocks("python")[0])
    assign("--questions private.py")
    notebook = nbformat.read("hw/homework.ipynb", 4)
    nbformat.validate(notebook)
    code = [cell.source for cell in notebook.cells if cell.cell_type == "code"]
    data = zlib.decompress(base64.b64decode(code[0].split('"')[-2])).decode()
    for private in ("Student 0", '"001"', "answer", "solution", "secret", "seed", "correlated"):
        assert private not in data

    def printed(*cells):
        capsys.readouterr()
        exec("\n".join(cells), {})
        return capsys.readouterr().out

    assert "✗" not in printed(*code)
    assert "'1' is not on the class list" in printed(code[0], "homework.start(1)")
    start = code[0], "homework.start(' 001 ')"
    assert printed(*start, *code[2:]).count("○") == 3
    assert "one number" in printed(*start, "homework.check('draws_needed', [1, 2])")
    assert "right form" in printed(*start, "homework.check('draws_needed', 1)")
    key = [c.source for c in nbformat.read("hw/key/001.ipynb", 4).cells if c.cell_type == "code"]
    assert printed(*start, *key[2:]).count("✓") == 1 + 1 + 3 + 1


def test_a_late_enrolment_changes_nobody_elses_numbers():
    assign("--topics 03")
    before = folder.read(Path("hw")).sheets
    write("roster.csv", "id,name\n000,Student 00\n002,Student 02\n")
    varred("assign hw --roster roster.csv --topics 03")
    after = folder.read(Path("hw")).sheets
    assert after == before | {"000": after["000"]}
    assert after["001"] != after["002"]
    assert "other questions" in refusal("assign hw --roster roster.csv --topics 04")
    write("roster.csv", "id,name\n2,Student 02\n")
    assert "leading zeros" in refusal("assign hw --roster roster.csv --topics 03")


@pytest.mark.parametrize(("language", "maximum"), [("en", "100.00"), ("es", "100,00")])
def test_moodle(language, maximum):
    lines = [f'Participant {k}0,Student 0{k},s{k}@example.org,-,,"{maximum}",' for k in (1, 2, 3)]
    write("sheet.csv", "\n".join([HEADS[language], *lines]), "utf-8-sig")
    varred("assign hw --roster sheet.csv --topics 03")
    shrunk = """sound = mirrored_mean
def mirrored_mean(h, n, rng):
    value, error = sound(h, n, rng)
    return value, error / 2"""
    zipped(
        {
            "Student 01_10_assignsubmission_file/a.ipynb": answered("s1@example.org", shrunk),
            "Student 02_20_assignsubmission_file_b.ipynb": "{ broken",
            "__MACOSX/Student 01_10_assignsubmission_file/._a.ipynb": "",
            "../outside.ipynb": "",
        }
    )
    varred("mark hw all.zip")
    sheet = rows("hw/worksheet.csv")
    assert sheet[0] == HEADS[language].split(",")
    assert [row[4] for row in sheet[1:]] == [
        maximum.replace("100", "83").replace("00", "33"),
        "",
        "",
    ]
    assert sheet[2] == next(csv.reader([lines[1]]))
    with zipfile.ZipFile("hw/feedback.zip") as archive:
        first, second = archive.namelist()
        page = archive.read(first).decode()
    assert first == "Student 01_10_assignsubmission_file/feedback.html"
    assert second == "Student 02_20_assignsubmission_file_feedback.html"
    assert "standard error is too small" in page and "<svg" in page
    assert "1 × error bar" in read("hw/class.html") and "../outside" in read("hw/class.html")
    assert not list(Path.cwd().parent.rglob("outside.ipynb"))


def test_canvas():
    head = "Student,ID,SIS User ID,SIS Login ID,Section"
    write("book.csv", f'{head},Quiz (9)\n  Points Possible,,,,,5\n"01, Student",71,007,s1,A,4\n')
    varred("assign hw --roster book.csv --topics pair_error")
    zipped({"01student_LATE_71_555_homework-1.ipynb": answered("71", "STUDENT_ID = '007'")})
    varred("mark hw all.zip")
    assert rows("hw/worksheet.csv") == [
        [*head.split(","), "hw"],
        ["Points Possible", "", "", "", "", "2"],
        ["01, Student", "71", "007", "s1", "A", "2"],
    ]


def test_a_doubtful_file_is_flagged_and_left_blank():
    assign("--topics pair_error", 7)
    zipped(
        {
            "001.ipynb": answered("001", "pair_error = 1e9"),
            "002.ipynb": answered("001"),
            "003.ipynb": answered("003"),
            "003 (1).ipynb": answered("003", "pair_error = 1"),
            "004.ipynb": " " * (submissions.LARGEST + 1),
            "005.ipynb": nbformat.writes(nbformat.v4.new_notebook()),
            "006.pdf": "",
        }
    )
    varred("mark hw all.zip")
    assert [(*row[2:4], row[4].split(":")[0]) for row in rows("hw/marks.csv")[1:]] == [
        ("0", "0", "ok"),
        *[
            ("", "", flag)
            for flag in [
                "someone else's",
                "duplicate",
                "unreadable",
                "wrong file",
                "unreadable",
                "missing",
            ]
        ],
    ]
    answer = folder.read(Path("hw")).sheets["001"]["pair_error"]["answer"]
    assert f"{answer:.3g}"[:-1] not in read("hw/feedback/001.html")


def test_the_instructors_marks_survive_and_text_stays_text():
    write("private.py", blocks("python")[0])
    write("roster.csv", 'id,name\n001,"' + ODD.replace('"', '""') + '"\n')
    varred("assign hw --roster roster.csv --questions private.py")
    write("in/001.ipynb", answered("001", f"when_pairs_fail = {ODD!r}"))
    varred("mark hw in")
    waiting = ["001", f"'{ODD}", "2", "4", "", "", "to mark by hand: when_pairs_fail"]
    assert rows("hw/marks.csv")[1] == waiting
    assert "&lt;script" in read("hw/written.html")
    assert not any("<script" in read(page) for page in Path("hw").rglob("*.html"))

    # As a spreadsheet saves it: semicolons, a decimal comma, and no leading zeros.
    head, row = rows("hw/by-hand.csv")
    filled = f"{';'.join(head)}\n1;;when_pairs_fail;2;1,5;Why?;{row[-1]}\n1;;draws_needed;;0;;\n"
    write("hw/by-hand.csv", filled)
    varred("mark hw in")
    assert rows("hw/marks.csv")[1][2:] == ["0", "4", "1.5", "5.5", "ok"]
    assert read("hw/by-hand.csv") == filled and "Why?" in read("hw/feedback/001.html")

    write("in/001.ipynb", answered("001"))
    varred("mark hw in")
    assert rows("hw/marks.csv")[1][-2:] == ["5.5", "changed since you marked it: when_pairs_fail"]
    write("hw/by-hand.csv", filled.replace("1,5", "15"))
    assert "line 2 of by-hand.csv has the mark '15'" in refusal("mark hw in")


def test_paper_has_every_question_that_suits_it_and_only_the_key_has_answers():
    write("roster.csv", 'id,name\n001,"' + ODD.replace('"', '""') + '"\n002,Student 02\n')
    suited = [each.name for each in bank.QUESTIONS if each.variant(0)["kind"] != "function"]
    varred(f"assign hw --roster roster.csv --paper --topics mirrored_mean {' '.join(suited)}")
    exam, key = pdf_text("hw/paper/exam.pdf"), pdf_text("hw/paper/key.pdf")
    assert exam.count("Question ") == key.count("Answer:") == 2 * len(suited)
    assert ODD in exam and "Answer:" not in exam


def test_no_question_on_paper_is_parted_from_its_room():
    numbers = [each.name for each in bank.QUESTIONS if each.variant(0)["kind"] == "number"]
    assign(f"--paper --topics {' '.join(numbers)}", count=1)
    heights = []
    with PdfDocument("hw/paper/exam.pdf") as exam:
        for text in (page.get_textpage() for page in exam):
            matches = iter(text.search("significant").get_next, None)
            heights += [text.get_charbox(start)[1] for start, _ in matches]  # each one's bottom
    assert len(heights) == len(numbers)
    assert min(heights) > (2.2 + 4.5) / 2.54 * 72  # the margin and the room, in points


def test_the_summary_says_who_has_no_grade_and_feedback_owns_to_a_changed_mark(capsys):
    assign("--topics 02", count=3)
    zipped({"001.ipynb": answered("001"), "002.ipynb": answered("002", "fair_comparison = ''")})
    write("hw/by-hand.csv", "id,question,mark\n001,time_needed,1\n")
    varred("mark hw all.zip")
    said = capsys.readouterr().out
    assert "fair_comparison: mean – of 2" in said
    assert "Flagged, missing: 003" in said and "no grade, for 2 of 3" in said
    changed = ["changed this mark" in read(f"hw/feedback/00{k}.html") for k in (1, 2)]
    assert changed == [True, False]


def test_bad_input_is_refused_with_its_cause_and_writes_nothing():
    write("roster.csv", "id\n1\n")
    start = "assign hw --roster roster.csv"
    assert "pair_error" in refusal(start)
    assert "no topic or question '99'" in refusal(f"{start} --topics 99")
    assert "no question suits paper" in refusal(f"{start} --topics mirrored_mean --paper")
    write("private.py", blocks("python")[0].replace("top**2 / 3", "top**2 / 2"))
    assert "paired_mean would lose marks" in refusal(f"{start} --questions private.py")
    assert "holds no assignment" in refusal("mark hw .")
    assert not Path("hw").exists()
    varred(f"{start} --topics pair_error")
    assert "neither a folder nor a whole zip" in refusal("mark hw roster.csv")
    write("hw/assignment.json", json.dumps({"format": 2}))
    assert "has format 2" in refusal("mark hw hw/key")
