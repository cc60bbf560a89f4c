"""The commands that exist: scfframe's own, installed ones, and any that a script registered."""

import contextlib
import importlib

from scfframe.base import hooks
from scfframe.base.commands import Command
from scfframe.errors import InputError, PluginError, did_you_mean

SUMMARIES = {
    "compare": "fit many models to measured solubilities, and recommend one",
    "fit": "fit one model's parameters, with their uncertainty",
    "solubility": "calculate a solid's solubility from a study's model",
    "design": "find where to extract, what is recovered, and what to measure next",
    "predict": "predict a solubility from a name or SMILES, or rank a list of molecules",
    "estimate": "look up or estimate a compound's properties",
    "melting": "find where a solid melts under the pressure of CO2",
    "vle": "calculate bubble points and mixture critical points",
    "gas": "find the conditions for gas antisolvent precipitation",
    "data": "show how a data file is understood",
    "plugins": "list the installed models",
    "check": "test a model against the thermodynamic invariants",
    "example": "list the bundled studies, or copy one out",
}
_MODULES = {"plugins": "plugins", "check": "plugins", "example": "example"}
"""Where each is defined, if not in `jobs`. A module is imported once its command is chosen."""


def find(name: str) -> Command:
    """No plugin replaces one of scfframe's own commands."""
    if name in SUMMARIES:
        module = importlib.import_module(f"scfframe.cli.{_MODULES.get(name, 'jobs')}")
        own: Command = getattr(module, name)
        return own
    if (key := f"{hooks.COMMAND}.{name}") in hooks.entry_points():
        return load(key)
    if name not in (registered := _registered()):
        hint = did_you_mean(name, [*SUMMARIES, *_others()])
        raise InputError(f"There is no command '{name}'. {hint}")
    return registered[name]


def load(key: str) -> Command:
    """The installed command `command.NAME`."""
    name = key.partition(".")[2]
    if name in SUMMARIES:
        raise hooks.fault(key, "has the name of a built-in command. Give it another.")
    with hooks.loaded(key) as plugin:
        commands = _offered_by(plugin)
    if name not in commands:
        raise hooks.fault(key, f"offers no command called '{name}'. Name its entry point to match.")
    return commands[name]


def summaries() -> dict[str, str]:
    """A line on every command, broken ones included."""
    lines = dict(SUMMARIES)
    for name in _others():
        try:
            lines[name] = find(name).summary
        except PluginError:
            lines[name] = "is broken; 'scfframe plugins' says why"
    return lines


def _others() -> list[str]:
    installed = [key.partition(".")[2] for key in hooks.installed(hooks.COMMAND)]
    return [name for name in (*installed, *_registered()) if name not in SUMMARIES]


def _registered() -> dict[str, Command]:
    commands: dict[str, Command] = {}
    for plugin in hooks.offering("scfframe_commands"):
        with contextlib.suppress(Exception):  # One broken plugin must not hide the others'.
            commands |= _offered_by(plugin)
    return commands


def _offered_by(plugin: object) -> dict[str, Command]:
    return {each.name: each for each in hooks.offered("scfframe_commands", Command, plugin)}
