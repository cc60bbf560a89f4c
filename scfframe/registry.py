"""Finds models by kind and name, through pluggy. Listing names imports no plugin."""

import contextlib
import functools
import importlib.metadata
import inspect
from collections.abc import Iterable, Mapping
from typing import Any, TypeVar

import attrs
import pluggy

from scfframe.errors import InputError, PluginError, did_you_mean
from scfframe.interfaces.model import Model

M = TypeVar("M", bound=Model)
Registrable = TypeVar("Registrable")
ModelSpec = str | Mapping[str, Any] | Model
"""A model, its name, or a table of its `name` and options."""

hookimpl = pluggy.HookimplMarker("scfframe")
_hookspec = pluggy.HookspecMarker("scfframe")


class _Hooks:
    @_hookspec
    def scfframe_models(self) -> Iterable[type[Model] | Model]:
        """The models that a plugin offers."""
        return ()


class _OneModel:
    """Lets a bare model stand as a pluggy plugin."""

    def __init__(self, model: type[Model] | Model) -> None:
        self.model = model

    @hookimpl
    def scfframe_models(self) -> Iterable[type[Model] | Model]:
        return (self.model,)


_manager = pluggy.PluginManager("scfframe")
_manager.add_hookspecs(_Hooks)
_loaded: dict[str, Model] = {}


def register(plugin: Registrable) -> Registrable:
    """Add a model, or an object with a `scfframe_models` hook, with no packaging.

    It works as a class decorator. Registering a name again replaces the model, as a notebook
    cell that is run twice needs, but an installed model is never replaced.
    """
    models = _offered_by(plugin)
    for key in models.keys() & _entry_points().keys():
        raise PluginError(f"'{key}' is already installed. Give your model another name.")
    _loaded.update(models)
    return plugin


def names(kind: type[Model]) -> list[str]:
    """The names of one kind of model, broken ones included."""
    prefix = f"{kind.kind}."
    return [key.removeprefix(prefix) for key in keys() if key.startswith(prefix)]


def keys() -> list[str]:
    """`kind.name` of every model."""
    return sorted(_entry_points().keys() | _loaded.keys())


def provider(key: str) -> str:
    """The package that supplies a model."""
    entries = _entry_points().get(key, [])
    return ", ".join(_package_name(entry.dist) for entry in entries if entry.dist) or "script"


def load(key: str) -> Model:
    """The model `kind.name`, with its default options."""
    if key not in _loaded:
        _loaded[key] = _load_entry_point(key)
    return _loaded[key]


def get(kind: type[M], spec: ModelSpec) -> M:
    """The model that `spec` describes."""
    model = _build(kind.kind, spec)
    if not isinstance(model, kind):
        raise InputError(f"'{model.name}' is of the kind '{model.kind}', not '{kind.kind}'.")
    return model


def check_spec(kind: type[Model], spec: ModelSpec) -> None:
    """Refuse a misspelt name or option. A broken plugin is no fault of the spec, and passes."""
    with contextlib.suppress(PluginError):
        get(kind, spec)


def available_models(kind: type[M]) -> list[M]:
    """Every model of a kind that loads. `scfframe plugins` reports the others."""
    models = []
    for name in names(kind):
        try:
            models.append(get(kind, name))
        except PluginError:
            continue
    return models


def options(model: Model) -> dict[str, Any]:
    """The fields of a model."""
    kind: type = type(model)
    fields = attrs.fields(kind) if attrs.has(kind) else ()
    return {field.alias: getattr(model, field.name) for field in fields if field.init}


def describe(model: Model) -> str | dict[str, Any]:
    """The shortest spec that `get` turns back into `model`."""
    key = f"{model.kind}.{model.name}"
    usual = options(load(key)) if key in _loaded or key in _entry_points() else {}
    changed = {
        name: describe(value) if isinstance(value, Model) else value
        for name, value in options(model).items()
        if name not in usual or value != usual[name]
    }
    return {"name": model.name, **changed} if changed else model.name


def label(model: Model) -> str:
    """A model's name, with any options that differ from its defaults."""
    return _spell(describe(model))


def _spell(spec: Any) -> str:
    if not isinstance(spec, dict) or "name" not in spec:
        return str(spec)
    changed = (f"{option}={_spell(value)}" for option, value in spec.items() if option != "name")
    return f"{spec['name']}({', '.join(changed)})"


def _build(kind: str, spec: ModelSpec) -> Model:
    if isinstance(spec, Model):
        return spec
    chosen = dict(spec) if isinstance(spec, Mapping) else {"name": spec}
    name = chosen.pop("name", None)
    if not isinstance(name, str):
        raise InputError(f"Name the {kind} with a string, or with a table that has a `name`.")
    key = f"{kind}.{name}"
    if key not in _loaded and key not in _entry_points():
        known = [other.partition(".")[2] for other in keys() if other.startswith(f"{kind}.")]
        raise InputError(f"There is no {kind} called '{name}'. {did_you_mean(name, known)}")
    return _with_options(load(key), chosen) if chosen else load(key)


def _with_options(model: Any, chosen: dict[str, Any]) -> Any:
    usual = options(model)
    for option, value in chosen.items():
        if option not in usual:
            hint = did_you_mean(option, usual) or "It has none."
            raise InputError(f"'{model.name}' has no option '{option}'. {hint}")
        if isinstance(usual[option], Model):
            chosen[option] = _build(usual[option].kind, value)
        elif isinstance(usual[option], bool) and not isinstance(value, bool):
            raise InputError(f"The option '{option}' of '{model.name}' is true or false.")
    try:
        return attrs.evolve(model, **chosen)
    except (TypeError, ValueError) as error:
        raise InputError(f"Bad option for '{model.name}': {error.args[0]}") from error


@functools.cache
def _package_name(distribution: importlib.metadata.Distribution) -> str:
    return distribution.name


@functools.cache
def _entry_points() -> dict[str, list[importlib.metadata.EntryPoint]]:
    found: dict[str, list[importlib.metadata.EntryPoint]] = {}
    for entry in importlib.metadata.entry_points(group="scfframe"):
        found.setdefault(entry.name, []).append(entry)
    return found


def _load_entry_point(key: str) -> Model:
    def fault(text: str) -> PluginError:
        return PluginError(f"The plugin '{key}' from {provider(key)} {text}")

    entry, *rivals = _entry_points()[key]
    if rivals:
        raise fault("is installed more than once. Uninstall all but one.")
    try:
        models = _offered_by(entry.load())
    except (Exception, SystemExit) as error:  # Importing foreign code can fail in any way.
        raise fault(
            f"is broken ({type(error).__name__}: {error}). Repair or uninstall it."
        ) from error
    if key not in models:
        raise fault(f"offers {', '.join(models)}. Name its entry point to match.")
    return models[key]


def _offered_by(plugin: Any) -> dict[str, Model]:
    if isinstance(plugin, Model) or (inspect.isclass(plugin) and issubclass(plugin, Model)):
        plugin = _OneModel(plugin)
    if not _manager.is_registered(plugin):
        _manager.register(plugin)
    # Only this plugin is asked, so that a fault in another cannot be blamed on it.
    hooks = _manager.hook.scfframe_models.get_hookimpls()
    offers: list[Any] = [hook.function() for hook in hooks if hook.plugin is plugin]
    try:
        offered = [item for offer in offers for item in offer]
        models: list[Any] = [item() if inspect.isclass(item) else item for item in offered]
        keyed = {f"{model.kind}.{model.name}": model for model in models}
    except (TypeError, AttributeError) as error:
        raise PluginError(
            f"A model needs a `name`, its kind's methods and a default for each field: {error}"
        ) from error
    if not keyed:
        raise PluginError(f"{plugin!r} is not a model and has no `scfframe_models` hook.")
    return keyed
