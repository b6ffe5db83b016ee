"""The files in `web/` as one ES module, since a widget's front end cannot import its neighbours."""

import json
import re
from functools import cache
from pathlib import Path

from ..language import separator, tr

WEB = Path(__file__).parent / "web"
IMPORT = re.compile(r'^import \{[^}]*\} from "\./([\w.]+)";\n', re.MULTILINE)
MESSAGE = re.compile(r'\btr\(\s*"([^"]+)"')
MARKED = re.compile(r'/\* tr \*/ "([^"]+)"')


@cache
def joined(entry: str) -> str:
    """`entry` after all that it imports. The files then share one scope, so their names differ."""
    texts: dict[str, str] = {}

    def add(name: str) -> None:
        text = (WEB / name).read_text(encoding="utf-8")
        for needed in IMPORT.findall(text):
            if needed not in texts:
                add(needed)
        texts[name] = IMPORT.sub("", text)

    add(entry)
    return "\n".join(texts.values())


def words(entry: str) -> dict[str, str]:
    """What that module says, in the language in use: the table that `web/words.js` learns."""
    table = {message: tr(message) for message in MESSAGE.findall(joined(entry))}
    return {
        english: text for english, text in (table | {",": separator()}).items() if text != english
    }


def translated(source: str) -> str:
    """A style sheet or a script, with each string after `/* tr */` in the language in use."""
    return MARKED.sub(lambda found: json.dumps(tr(found[1]), ensure_ascii=False), source)


def stylesheet() -> str:
    return (WEB / "explorer.css").read_text(encoding="utf-8")
