"""scfframe's messages, without the remedies that need a terminal or a study file."""

import os
import re
from pathlib import Path

from scfframe_plugins.app.records import STUDY

_TABLES = "system|components|binary|model|conditions|data|fit|compare|design|measured|equations"
_TECHNICAL = re.compile(
    rf"(?<![\w'\"-])--[A-Za-z]|\[\[?(?:{_TABLES})[\].]|[`']scfframe \w|`\w+( = \w+)?`"
)
_ASIDE = re.compile(r" \((?:in a study, .*? under \[data\]|in a study, \w+|from --[^)]*)\)")
_STUDY_AS_PLACE = re.compile(rf"^{re.escape(STUDY)}(?:, [^:]*)?: (.)")
_SENTENCE_END = re.compile(r"(?<=[.?]) (?=[A-Z'`-])")
_CLAUSE_END = re.compile(r"[:;] |, (?:or|so|which|as in) ")
_FEWEST_WORDS = 4


def without_folder(message: object, folder: Path) -> str:
    return str(message).replace(f"{folder}{os.sep}", "")


def advice(message: object) -> str:
    """What is left of a message, which may be nothing."""
    text = _ASIDE.sub("", _STUDY_AS_PLACE.sub(lambda found: found[1].upper(), str(message)))
    return " ".join(filter(None, map(_shortened, _SENTENCE_END.split(text))))


def plain(message: object) -> str:
    """The same for a warning or an error. To lose one is worse than to show a key in it."""
    return advice(message) or str(message)


def _shortened(sentence: str) -> str:
    technical = _TECHNICAL.search(sentence)
    if technical is None:
        return sentence
    ends = [end.start() for end in _CLAUSE_END.finditer(sentence, 0, technical.start())]
    kept = sentence[: ends[-1]] if ends else ""
    return f"{kept}." if len(kept.split()) >= _FEWEST_WORDS else ""
