"""The pluggy hooks, and the installed entry points. Listing these imports no plugin."""

import functools
import hashlib
import importlib.metadata
import importlib.util
import os
import sys
import traceback
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from importlib.machinery import SourceFileLoader
from types import ModuleType
from typing import Any

import pluggy

from scfframe.errors import PluginError

COMMAND, INVARIANTS = "command", "invariants"
"""The kinds of entry point that hold no model."""
FILES = "SCFFRAME_PLUGINS"
"""The environment variable that lists plugin files, as PATH lists folders. Workers inherit it."""

hookimpl = pluggy.HookimplMarker("scfframe")
_hookspec = pluggy.HookspecMarker("scfframe")


class _Hooks:
    @_hookspec
    def scfframe_models(self) -> Iterable[Any] | None:
        """The models that a plugin offers, as classes or instances."""

    @_hookspec
    def scfframe_commands(self) -> Iterable[Any] | None:
        """The commands that a plugin offers, as classes or instances."""

    @_hookspec
    def scfframe_invariants(self, model: Any) -> Iterable[Callable[[Any], None]] | None:
        """Further checks of `model`. Each takes the model, and raises if it fails."""


_manager = pluggy.PluginManager("scfframe")
_manager.add_hookspecs(_Hooks)


def add(plugin: object) -> None:
    """Make a module or an object with hooks known to pluggy."""
    if _manager.is_registered(plugin):
        return
    try:
        _manager.register(plugin, name=f"plugin-{id(plugin)}")
    except pluggy.PluginValidationError as error:
        _manager.unregister(plugin)
        raise PluginError(f"A hook has the wrong arguments: {error}") from error


def offering(hook: str) -> list[object]:
    """The plugins that have been added and that implement `hook`, the earliest first."""
    return [each.plugin for each in getattr(_manager.hook, hook).get_hookimpls()]


def call(hook: str, plugin: object, **arguments: Any) -> list[Any]:
    """What one plugin offers. It alone is asked, so that another's fault is not blamed on it."""
    add(plugin)
    others = [other for other in offering(hook) if other is not plugin]
    offers = _manager.subset_hook_caller(hook, others)(**arguments)
    return [item for offer in offers for item in offer]


def is_a(plugin: object, kind: type) -> bool:
    return issubclass(plugin if isinstance(plugin, type) else type(plugin), kind)


def offered(hook: str, kind: type, plugin: object) -> list[Any]:
    """Instances of what `plugin` offers through `hook`, or of itself if it is a bare `kind`."""
    items = [plugin] if is_a(plugin, kind) else call(hook, plugin)
    return [item() if isinstance(item, type) else item for item in items]


@functools.cache
def entry_points() -> dict[str, list[importlib.metadata.EntryPoint]]:
    """By their names, which are `kind.name`."""
    found: dict[str, list[importlib.metadata.EntryPoint]] = {}
    for entry in importlib.metadata.entry_points(group="scfframe"):
        found.setdefault(entry.name, []).append(entry)
    return found


def installed(kind: str) -> list[str]:
    """The names of the entry points of one kind."""
    return sorted(key for key in entry_points() if key.startswith(f"{kind}."))


def provider(key: str) -> str:
    """The package that supplies `kind.name`."""
    entries = entry_points().get(key, [])
    return ", ".join(_package_name(entry.dist) for entry in entries if entry.dist) or "script"


def fault(key: str, text: str) -> PluginError:
    return PluginError(f"The plugin '{key}' from {provider(key)} {text}")


@contextmanager
def loaded(key: str) -> Iterator[Any]:
    """What an entry point names. Any failure while it is in use is blamed on it."""
    entry, *rivals = entry_points()[key]
    if rivals:
        raise fault(key, "is installed more than once. Uninstall all but one.")
    try:
        yield entry.load()
    except (Exception, SystemExit) as error:  # Importing foreign code can fail in any way.
        reason = f"{type(error).__name__}: {error}"
        raise fault(key, f"is broken ({reason}). Repair or uninstall it.") from error


def new_modules() -> Iterator[ModuleType]:
    """Each of the `FILES` that this process has not yet run, as a module."""
    for file in filter(None, os.environ.get(FILES, "").split(os.pathsep)):
        name = f"scfframe_file_{hashlib.sha256(os.fsencode(file)).hexdigest()[:12]}"
        if name not in sys.modules:
            yield _imported(name, file)


def _imported(name: str, file: str) -> ModuleType:
    import cloudpickle

    if not os.path.isfile(file):
        raise PluginError(f"There is no plugin file {file}.")
    loader = SourceFileLoader(name, file)
    spec = importlib.util.spec_from_file_location(name, file, loader=loader)
    assert spec is not None
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    sys.path.append(os.path.dirname(file))  # For the modules beside it.
    try:
        loader.exec_module(module)
    except (Exception, SystemExit) as error:  # Foreign code can fail in any way.
        del sys.modules[name]
        lines = [f.lineno for f in traceback.extract_tb(error.__traceback__) if f.filename == file]
        place = f"{file}, line {lines[-1]}" if lines else file
        cause = f"The plugin is broken ({type(error).__name__}: {error})."
        raise PluginError(cause, place=place) from error
    cloudpickle.register_pickle_by_value(module)  # No other process can import it by name.
    return module


@functools.cache
def _package_name(distribution: importlib.metadata.Distribution) -> str:
    return distribution.name
