"""Every failure that scfframe raises on purpose."""

import difflib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager


class ScfframeError(Exception):
    """Base class. The message names the place, the cause and the remedy."""


class InputError(ScfframeError, ValueError):
    """A file, name or value cannot be used as it is."""


class LimitError(InputError):
    """An input is past a stated size limit."""


class MissingPropertyError(InputError):
    """A model needs a property that was not given, found or estimated."""

    def __init__(self, *args: object, name: str = "") -> None:
        super().__init__(*args)
        self.name = name


class EstimationError(ScfframeError):
    """An estimator refuses a molecule."""


class IncompatibleModelsError(InputError):
    """Two models cannot be combined."""


class PluginError(ScfframeError):
    """A plugin cannot be loaded, or breaks its contract."""


class FitError(ScfframeError):
    """Parameters cannot be fitted to these data."""


class OutputError(ScfframeError):
    """A result cannot be written. Earlier results are still whole."""


@contextmanager
def plugin_faults(model: str) -> Iterator[None]:
    """Names the `model` whose equations fail while they are traced."""
    try:
        yield
    except MissingPropertyError as error:
        raise PluginError(
            f"{model} reads the property '{error.name}' but does not declare it. "
            "List it in `requires` or `defaults`."
        ) from error
    except PluginError as error:
        raise PluginError(f"{model}: {error}") from error
    except ScfframeError:
        raise
    except Exception as error:  # A plugin's equations can fail in any way.
        raise PluginError(f"{model} failed with {type(error).__name__}: {error}") from error


def did_you_mean(word: str, choices: Iterable[str]) -> str:
    """A sentence that offers the nearest of `choices`, or lists them when none is near."""
    spellings = {choice.casefold(): choice for choice in choices}
    typed = word.casefold()[:200]
    # "PR" and "SRK" are initials, not misspellings.
    nearest = [s for s in spellings if "-" in s and typed == "".join(w[:1] for w in s.split("-"))]
    nearest += difflib.get_close_matches(typed, spellings, n=1, cutoff=0.6)
    if nearest:
        return f"Did you mean '{spellings[nearest[0]]}'?"
    listed = sorted(spellings.values())
    more = ", ..." if len(listed) > 25 else ""
    return f"Choose from: {', '.join(listed[:25])}{more}." if listed else ""
