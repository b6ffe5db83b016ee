"""The docs' examples run, their links lead somewhere, and they name what the code has."""

import doctest
import re
from pathlib import Path

import pytest

import varred_helpers as vr
from varred_helpers.copies import handout

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
TRANSLATED = sorted([*ROOT.glob("README.*.md"), *ROOT.glob("docs/*/*.md")])
each_page = pytest.mark.parametrize("page", PAGES + TRANSLATED, ids=lambda page: page.stem)


def text(name):
    return (ROOT / name).read_text(encoding="utf-8")


def anchors(page):
    titles = re.findall(r"^#+ (.+)", text(page), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", title).lower().replace(" ", "-") for title in titles}


@pytest.mark.parametrize(
    "page", [page for page in PAGES if "```py" in text(page)], ids=lambda page: page.stem
)
def test_examples_run_and_print_what_they_show(page):
    namespace = {}
    for kind, code in re.findall(r"```(python|pycon)\n(.*?)```", text(page), re.DOTALL):
        if kind == "python":
            exec(code, namespace)
        else:
            example = doctest.DocTestParser().get_doctest(code, namespace, page.name, None, 0)
            assert doctest.DocTestRunner().run(example, clear_globs=False).failed == 0
            namespace = example.globs


@each_page
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text(page)):
        target = page.parent / file if file else page
        assert target.exists(), file
        assert not anchor or anchor in anchors(target), anchor


def test_the_readme_lists_every_notebook_and_page():
    for path in [*handout.notebooks(), *PAGES[1:]]:
        assert f"{path.parent.name}/{path.name})" in text("README.md")


def test_the_reference_names_everything_public():
    names = [*dir(vr), *vr.estimators.__all__, *vr.problems.__all__, *vr.explorers.__all__]
    reference = text("docs/reference.md")
    assert [name for name in names if not re.search(rf"[`.]{name}\b", reference)] == []


def test_each_demo_presses_its_explorers_presets_and_quotes_their_figures():
    demos = re.findall(
        r"`vr\.explorers\.(\w+)\(\)`.*\n\n((?:\d\. .*\n(?:   .*\n)*)+)",
        text("docs/teaching-notes.md"),
    )
    assert sorted(name for name, _ in demos) == sorted(vr.explorers.__all__)
    for name, steps in demos:
        pressed = set(re.findall(r"\*\*(.+?)\*\*", " ".join(steps.split())))
        start = getattr(vr.explorers, name)
        assert pressed and pressed <= set(start()._presets), name
        shown = " ".join(repr(start(preset=title)) for title in [None, *start()._presets])
        assert [x for x in re.findall(r"\d+[.,]\d+", steps) if x not in shown] == [], name


def test_no_command_holds_a_placeholder_for_the_repository():
    for path in [*PAGES, *handout.notebooks()]:
        assert not re.search(r"<repository|git\+URL", text(path)), path.name
