"""Phrases that the prose and the captions share."""

from collections.abc import Iterable, Sequence

from scfframe.fitting.results import Fit
from scfframe.report.pages import wording
from scfframe.report.paper.modelling import Modelling, sources
from scfframe.report.paper.text import NO_BREAK, Text, cite, figures, text

_NUMBERS = ("no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine")


def model_words(modelling: Modelling, fits: Sequence[Fit], cited: bool = False) -> Text:
    """As in "the Chrastil correlation", or an equation of state with its rows in the table."""
    source = cite(*sources(fits[0])) if cited else ()
    if fits[0].kind == "correlation":
        title, joint, rest = fits[0].title.partition(" with ")
        return text("the {} correlation{}{}{}", title, joint, rest, source)
    rows = dict.fromkeys(modelling.label(fit) for fit in (fits[0], fits[-1]))
    noun = "model" if len(rows) == 1 else "models"
    return text("{}{} ({}~{})", fits[0].candidate.model_title, source, noun, "–".join(rows))


def counted(count: int, noun: str, plural: str = "") -> str:
    number = _NUMBERS[count] if count < len(_NUMBERS) else f"{count:,}"
    return f"{number} {noun if count == 1 else plural or noun + 's'}"


def percent(value: float) -> str:
    return f"{figures(wording.percent(value).removesuffix(' %'))}{NO_BREAK}%"


def span(values: Iterable[float], form: str) -> str:
    return " to ".join(map(figures, wording.span(values, form).split(" to ")))
