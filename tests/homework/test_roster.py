"""Rosters as people save them."""

import pytest

from varred_helpers.homework import roster

PLAIN = 'id,name\n007,"Student 01, Ñ"\n08,Student 02\n'


def read(tmp_path, data):
    (path := tmp_path / "roster.csv").write_bytes(data)
    return list(roster.students(roster.table(path)).values())


@pytest.mark.parametrize(
    "data",
    [
        *(PLAIN.encode(encoding) for encoding in ("utf-8", "utf-8-sig", "utf-16", "cp1252")),
        PLAIN.replace("\n", "\r").encode(),
        "sep=;\r\nStudent ID;Name;\r\n007;Student 01, Ñ;\r\n;;\r\n08;Student 02;\r\n".encode(),
        "Class list\n\n Name \tID\nStudent 01, Ñ\t 007\nStudent 02\t08".encode(),
        'First name,Last name,ID number\nStudent,"01, Ñ",007\nStudent,02,08\n'.encode(),
    ],
)
def test_the_same_class_however_it_was_saved(tmp_path, data):
    found = [(each.id, each.name) for each in read(tmp_path, data)]
    assert found == [("007", "Student 01, Ñ"), ("08", "Student 02")]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "no row of headings"),
        ("id,name\n", "no students"),
        ("id,name\na,x\nA,y\n", "lines 2 and 3"),
        ("id,name\n1,x\n,y\n", "line 3 of the roster has no id"),
        ("id,name\n../up,x\n", "cannot name a file"),
        ("id,name\n1.23E+11,x\n", "rounded by a spreadsheet"),
        ("id,name\n1,Student, 01\n", "line 2 .* more cells"),
        ('id,name\n1,"x\n2,y\n', "stray quote"),
        ("PK\x03\x04", "save it as CSV"),
        ("id\n" + "1\n" * 5001, "more than 5,000"),
    ],
    ids=range(10),
)
def test_a_bad_roster_is_refused_with_its_cause(tmp_path, text, cause):
    with pytest.raises(ValueError, match=cause):
        read(tmp_path, text.encode())
