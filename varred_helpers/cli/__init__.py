"""The `varred` command: copy and update the course, open it, present it, make its book, and
set and mark homework.
"""

import argparse
import io
import os
import sys
from dataclasses import replace
from importlib import metadata
from pathlib import Path

from varred_helpers import language
from varred_helpers.copies import choosing, copying, notices, progress, records, update
from varred_helpers.copies.course import OWN, Course
from varred_helpers.language import tr

from . import homework
from .common import absolute, add_language, require, require_book_tools

_DEFAULT_FOLDER = "my-course"


def _parsers() -> tuple[argparse.ArgumentParser, dict[str, argparse.ArgumentParser]]:
    """The whole command's parser, and each subcommand's."""
    parser = argparse.ArgumentParser(
        prog="varred", description="A course on Monte Carlo variance reduction."
    )
    parser.add_argument("--version", action="version", version=f"varred {_version()}")
    parser.set_defaults(language=None, no_solutions=False, solutions=None, fresh=None)
    commands = parser.add_subparsers(dest="command", required=True)
    copy = commands.add_parser("copy", help="write the notebooks to a folder; never overwrites")
    copy.add_argument("folder", metavar="DIR", type=Path, help="made if it does not exist")
    copy.add_argument(
        "--fresh",
        metavar="NOTEBOOK",
        help="write only a new copy of this notebook (a number or a file name) beside your own",
    )
    renew = commands.add_parser(
        "update",
        help="bring your notebooks up to date, with your work in them",
        epilog=f"A file with your work in it is first kept whole, under DIR/{records.KEPT}. "
        "To take in a handout, give it as --course.",
    )
    renew.add_argument(
        "folder", metavar="DIR", nargs="?", default=_DEFAULT_FOLDER, help="default: %(default)s"
    )
    renew.add_argument(
        "--solutions", metavar="LIST", help="add the worked solutions of these, such as 00-04"
    )
    lab = commands.add_parser(
        "lab",
        help="copy what is missing, then open JupyterLab",
        usage="%(prog)s [DIR] [options]",
        description=f"DIR is {_DEFAULT_FOLDER} by default.",
        epilog="Other options go to JupyterLab, such as --no-browser or --port 9000.",
        allow_abbrev=False,
    )
    lab.add_argument("--projector", action="store_true", help="larger text and lines in explorers")
    present = commands.add_parser(
        "present",
        help="show a notebook as slides, with live explorers",
        epilog="Options after NOTEBOOK go to JupyterLab, such as --no-browser or --port 9000.",
        allow_abbrev=False,
    )
    present.add_argument(
        "notebook", metavar="NOTEBOOK", help="a number, or a notebook file, which is not changed"
    )
    book = commands.add_parser("book", help="make a static web site, with live explorers")
    book.add_argument("folder", metavar="DIR", type=Path, help="new, empty, or an earlier book")
    book.add_argument("--pdf", action="store_true", help="add the course as one PDF")
    book.add_argument(
        "--scenes",
        metavar="N",
        type=int,
        default=2000,
        help="settings to compute for each explorer, or more if its presets need them; "
        "fewer make a quicker build and coarser sliders (default: %(default)s)",
    )
    solved = commands.add_parser("progress", help="show which exercises are solved; runs nothing")
    solved.add_argument(
        "folder",
        metavar="DIR",
        help="a student's folder, or one that holds a folder for each student",
    )
    homework.add_commands(commands.add_parser)
    for command in (copy, lab, book):
        command.add_argument(
            "--no-solutions", action="store_true", help="leave out the worked solutions"
        )
    for command in (copy, renew, lab, present, book):
        _add_course(command)
    for command in (copy, lab, present):
        add_language(command)
    book.add_argument(
        "--language",
        metavar="LIST",
        type=_languages,
        default=[language.ENGLISH],
        help="such as es, or en,es for two books that are linked page by page",
    )
    return parser, dict(commands.choices)


def _version() -> str:
    try:
        return metadata.version("varred-helpers")
    except metadata.PackageNotFoundError:
        return "(not installed)"


def _add_course(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "--only", metavar="LIST", help='a part, such as 00-04,08; "own" is all of --course'
    )
    command.add_argument(
        "--course", metavar="DIR", type=absolute, help="add your own notebooks and modules"
    )


def _languages(listed: str) -> list[str]:
    codes = list(dict.fromkeys(code.strip() for code in listed.split(",")))
    if unknown := [code for code in codes if code not in language.available()]:
        known = ", ".join(language.available())
        raise argparse.ArgumentTypeError(f"there is no language {unknown[0]!r}; there are {known}")
    return codes


def _parse(arguments: list[str]) -> tuple[argparse.Namespace, list[str]]:
    """Our own options, and the arguments that are JupyterLab's."""
    parser, _ = _parsers()
    options, rest = parser.parse_known_args(arguments)
    if options.command not in ("lab", "present"):
        return parser.parse_args(arguments), []
    require("jupyterlab", "JupyterLab")
    from varred_helpers.copies.lab import split

    folders, for_lab = split(rest)  # only Jupyter can tell that the 9000 of --port 9000 is no DIR
    if options.command == "present":
        require("jupyterlab_slideshow", "JupyterLab's slide show")
        if folders:
            sys.exit(f"varred: give one notebook, not {options.notebook} and {folders[0]}")
    if "" in folders:
        sys.exit("varred: the folder's name is missing")
    if len({absolute(folder) for folder in folders}) > 1:
        sys.exit(f"varred: give one folder, not {' and '.join(folders)}")
    options.folder = next(iter(folders), _DEFAULT_FOLDER)
    return options, for_lab


def _present(options: argparse.Namespace, for_lab: list[str]) -> None:
    from varred_helpers.publishing import slides

    try:
        chosen = _chosen(None, options)
        _tell(chosen, None, options)
        slides.present(options.notebook, for_lab, chosen)
    except (LookupError, OSError) as error:
        sys.exit(f"varred: {error}")


def _book(folder: Path, options: argparse.Namespace) -> None:
    if options.scenes < 1:
        sys.exit(f"varred: --scenes must be 1 or more, not {options.scenes}")
    require_book_tools()
    from varred_helpers.publishing import book

    try:
        options.language, *others = options.language
        with language.speaking(language.ENGLISH):
            chosen = _chosen(None, options)
            _tell(chosen, None, options)
        book.build(
            folder,
            with_pdf=options.pdf,
            most_scenes=options.scenes,
            course=chosen,
            also=others,
        )
    except (book.folder.Occupied, LookupError, RuntimeError, OSError) as error:
        sys.exit(f"varred: {error}")
    except KeyboardInterrupt:
        sys.exit("\nvarred: stopped before the book was finished")


def _chosen(folder: Path | None, options: argparse.Namespace) -> Course:
    """The course that these options ask for. From here on, the command speaks its language."""
    chosen = choosing.chosen(
        folder,
        own=options.course,
        only=options.only,
        language=options.language,
        solutions=not options.no_solutions,
        release=options.solutions,
    )
    language.select(chosen.language)
    return chosen


def _tell(chosen: Course, folder: Path | None, options: argparse.Namespace) -> None:
    lacking = notices.lacking(chosen) if options.only else []
    for line in [*notices.left_out(chosen, folder), *notices.missed(chosen), *lacking]:
        print(line, flush=True)


def _copy(folder: Path, options: argparse.Namespace) -> None:
    before, chosen = records.remembered(folder), _chosen(folder, options)
    if options.fresh is not None:
        chosen = replace(chosen, released=()) if options.no_solutions else chosen
        return copying.copy_fresh(folder, options.fresh, chosen)
    switched = chosen.language != before.language and update.holds_any(folder, chosen)
    records.remember(folder, chosen)
    if options.command == "lab" and switched:
        update.update(folder, chosen)
    copying.copy(folder, chosen)
    _tell(chosen, folder, options)


def _update(folder: Path, options: argparse.Namespace) -> None:
    if choosing.is_workshop(folder) and records.is_source(folder):
        raise LookupError(f"{folder} is where your notebooks come from; update the handout instead")
    if options.course and (choosing.is_handout(options.course) or not folder.exists()):
        options.only = options.only or OWN
    chosen = _chosen(folder, options)
    if not options.course and not update.holds_any(folder, chosen):
        raise LookupError(f"{folder} holds none of the course's notebooks; varred copy makes them")
    records.remember(folder, chosen)
    update.update(folder, chosen)
    _tell(chosen, folder, options)
    for line in notices.unsolved(chosen, folder) if options.solutions else []:
        print(line)


def _prepare_lab(folder: Path, options: argparse.Namespace) -> str:
    """Copy what is missing, unless the folder is its owner's. Returns the notebook to open."""
    asked = options.course or options.only or options.no_solutions
    if options.course == folder or (not asked and choosing.is_workshop(folder)):
        folder.mkdir(parents=True, exist_ok=True)
        language.select(options.language or language.ENGLISH)
        said = tr(
            "Opening {folder} as it is. To add the course to it, use varred copy.", folder=folder
        )
        print(said, flush=True)
        return min((path.name for path in folder.glob("[!.]*.ipynb")), default="")
    _copy(folder, options)
    return next(iter(records.remembered(folder).names()), "")


def _open_lab(folder: Path, for_lab: list[str], first: str) -> None:
    from varred_helpers.copies.lab import launch  # `varred copy` needs no JupyterLab

    launch(folder, for_lab, first=first)


@language.speaking(language.ENGLISH)
def main(arguments: list[str] | None = None) -> None:
    """Run the command on these arguments, by default the command line's."""
    # Jupyter's jsonschema would load this for a check that nothing uses, at over a second a time.
    sys.modules.setdefault("rfc3987_syntax", None)  # type: ignore[arg-type]
    options, for_lab = _parse(sys.argv[1:] if arguments is None else arguments)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a folder's name must not stop a print

    if options.command == "present":
        return _present(options, for_lab)

    if options.command in homework.COMMANDS:
        return homework.run(options)

    folder = absolute(options.folder)
    if options.command == "book":
        return _book(folder, options)

    try:
        if options.command == "update":
            _update(folder, options)
        elif options.command == "progress":
            print(progress.report(folder))
        elif options.command == "lab":
            first = _prepare_lab(folder, options)
        else:
            _copy(folder, options)
    except KeyboardInterrupt:
        sys.exit("varred: stopped, with no file half written; run the command again to finish")
    except LookupError as error:
        sys.exit(f"varred: {error}")
    except FileExistsError:
        sys.exit(f"varred: cannot write to {folder}: it is not a folder")
    except OSError as error:
        sys.exit(f"varred: cannot write to {folder}: {error.strerror or error}")

    if options.command == "lab":
        if options.projector:
            os.environ["VARRED_PROJECTOR"] = "1"
        _open_lab(folder, for_lab, first)
