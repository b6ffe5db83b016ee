"""Walk the translated decks that have changed since they last passed, and record those that pass.

    python -m tools.decks es

The tests walk every English deck, but a translated one only if it is not on record.
"""

import argparse
import hashlib
import json
import sys
from pathlib import Path

from tools.browser import jupyterlab
from tools.slides import opened, walk
from varred_helpers import language
from varred_helpers.publishing import handout

ROOT = Path(__file__).parents[1]
# Besides its notebook, these decide what fits on a deck's slides.
LAYOUT = [
    ROOT / "varred_helpers/publishing/web/slides.css",
    ROOT / "varred_helpers/publishing/web/slides.js",
    ROOT / "varred_helpers/live/web/explorer.css",
]


def record_of(code: str) -> Path:
    return ROOT / "translations" / code / "decks.json"


def digest(deck: Path) -> str:
    text = "".join(path.read_text(encoding="utf-8") for path in [deck, *LAYOUT])
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def passed(record: Path) -> dict[str, str]:
    """The digest that each deck had when it last passed."""
    return json.loads(record.read_text(encoding="utf-8")) if record.exists() else {}


def has_passed(deck: Path, record: Path) -> bool:
    return passed(record).get(deck.name) == digest(deck)


def note_pass(deck: Path, record: Path) -> None:
    digests = passed(record) | {deck.name: digest(deck)}
    record.write_text(json.dumps(digests, indent=2, sort_keys=True) + "\n", encoding="utf-8")


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("language", choices=language.available()[1:])
    code = parser.parse_args().language
    record, decks, failed = record_of(code), handout.notebooks(code), False
    with jupyterlab(decks[0], "present", language=code) as lab:
        for deck in [deck for deck in decks if not has_passed(deck, record)]:
            with opened(lab, deck.name) as page:
                faults = walk(page)
            print(f"{deck.name}: {len(faults)} faults", *faults, sep="\n  ", flush=True)
            if faults:
                failed = True
            else:
                note_pass(deck, record)
    sys.exit(failed)


if __name__ == "__main__":
    main()
