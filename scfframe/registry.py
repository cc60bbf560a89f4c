"""Finds models by kind and name, through pluggy. Listing names imports no plugin."""

import contextlib
from collections.abc import Iterable, Mapping
from typing import Any, TypeVar

import attrs

from scfframe.base import hooks
from scfframe.base.commands import Command
from scfframe.base.hooks import entry_points, hookimpl
from scfframe.base.hooks import provider as provider
from scfframe.errors import InputError, PluginError, did_you_mean
from scfframe.interfaces.model import Model

M = TypeVar("M", bound=Model)
Registrable = TypeVar("Registrable")
ModelSpec = str | Mapping[str, Any] | Model
"""A model, its name, or a table of its `name` and options."""


class _BareCommand:
    """Lets a command stand as a pluggy plugin."""

    def __init__(self, command: object) -> None:
        self.command = command

    @hookimpl
    def scfframe_commands(self) -> Iterable[object]:
        return [self.command]


_loaded: dict[str, Model] = {}


def register(plugin: Registrable) -> Registrable:
    """Add a model, a command, or an object with hooks, with no packaging.

    It works as a class decorator. Registering a name again replaces the model, as a notebook
    cell that is run twice needs, but an installed model is never replaced.
    """
    if hooks.is_a(plugin, Command):
        hooks.add(_BareCommand(plugin))
        return plugin
    models = _offered_by(plugin)
    others = [*hooks.offering("scfframe_commands"), *hooks.offering("scfframe_invariants")]
    if not models and not any(plugin is other for other in others):
        raise PluginError(f"{plugin!r} is not a model and has no `scfframe_models` hook.")
    for key in models.keys() & entry_points().keys():
        raise PluginError(f"'{key}' is already installed.", remedy="Give your model another name.")
    _loaded.update(models)
    return plugin


def register_files() -> None:
    """Add the models, commands and hooks that the files in `hooks.FILES` define, once each."""
    for module in hooks.new_modules():
        own = [
            value
            for value in vars(module).values()
            if isinstance(value, type) and value.__module__ == module.__name__
            if issubclass(value, Model | Command) and "name" in vars(value)
        ]
        try:
            for plugin in own:
                register(plugin)
            hooks.add(module)
            if any(module is each for each in hooks.offering("scfframe_models")):
                register(module)
        except PluginError as error:
            raise error.at(str(module.__file__)) from error


def names(kind: type[Model]) -> list[str]:
    """The names of one kind of model, broken ones included."""
    return [key.partition(".")[2] for key in keys() if key.startswith(f"{kind.kind}.")]


def keys() -> list[str]:
    """`kind.name` of every model."""
    register_files()
    others = {*hooks.installed(hooks.COMMAND), *hooks.installed(hooks.INVARIANTS)}
    return sorted((entry_points().keys() - others) | _loaded.keys())


def third_party(kind: type[Model]) -> list[str]:
    """The names of one kind of model that scfframe does not itself supply."""
    return [name for name in names(kind) if provider(f"{kind.kind}.{name}") != "scfframe"]


def load(key: str) -> Model:
    """The model `kind.name`, with its default options."""
    register_files()
    if key not in _loaded:
        with hooks.loaded(key) as plugin:
            models = _offered_by(plugin)
        if key not in models:
            offered = ", ".join(models) or "no model"
            raise hooks.fault(key, f"offers {offered}. Name its entry point to match.")
        _loaded[key] = models[key]
    return _loaded[key]


def get(kind: type[M], spec: ModelSpec) -> M:
    """The model that `spec` describes."""
    model = _build(kind.kind, spec)
    if not isinstance(model, kind):
        raise InputError(f"'{model.name}' is of the kind '{model.kind}', not '{kind.kind}'.")
    return model


def available_models(kind: type[M]) -> list[M]:
    """Every model of a kind that loads. `scfframe plugins` reports the others."""
    models = []
    for name in names(kind):
        with contextlib.suppress(PluginError):
            models.append(get(kind, name))
    return models


def options(model: Model) -> dict[str, Any]:
    """The fields of a model."""
    kind: type = type(model)
    fields = attrs.fields(kind) if attrs.has(kind) else ()
    return {field.alias: getattr(model, field.name) for field in fields if field.init}


def describe(model: Model) -> str | dict[str, Any]:
    """The shortest spec that `get` turns back into `model`."""
    usual = _usual_options(model)
    changed = {
        name: describe(value) if isinstance(value, Model) else value
        for name, value in options(model).items()
        if name not in usual or value != usual[name]
    }
    return {"name": model.name, **changed} if changed else model.name


def label(model: Model) -> str:
    """A model's name, with any options that differ from its defaults."""
    return _spell(describe(model))


def title(model: Model, usual: Model | None = None) -> str:
    """What a paper calls a model, with the models that it holds and any options not as `usual`."""
    defaults = options(usual) if usual and usual.name == model.name else _usual_options(model)
    details = []
    for option, value in options(model).items():
        is_brief = isinstance(value, int | float | str) and " " not in str(value)
        if isinstance(value, Model):
            details.append(title(value, defaults.get(option)))
        elif is_brief and value != defaults.get(option, value):
            details.append(f"{option.replace('_', ' ')} = {value}")
    words = model.title or model.name
    return f"{words} ({', '.join(details)})" if details else words


def _exists(key: str) -> bool:
    register_files()
    return key in _loaded or key in entry_points()


def _usual_options(model: Model) -> dict[str, Any]:
    key = f"{model.kind}.{model.name}"
    return options(load(key)) if _exists(key) else {}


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
        typed = "Name it with a string, or with a table that has a `name`."
        raise InputError(f"The {kind} has no name.", typed=typed)
    key = f"{kind}.{name}"
    if not _exists(key):
        known = [other.partition(".")[2] for other in keys() if other.startswith(f"{kind}.")]
        raise InputError(f"There is no {kind} called '{name}'.", remedy=did_you_mean(name, known))
    return _with_options(load(key), chosen) if chosen else load(key)


def _with_options(model: Any, chosen: dict[str, Any]) -> Any:
    usual = options(model)
    for option, value in chosen.items():
        if option not in usual:
            hint = did_you_mean(option, usual) or "It has none."
            raise InputError(f"'{model.name}' has no option '{option}'.", remedy=hint)
        if isinstance(usual[option], Model):
            chosen[option] = _build(usual[option].kind, value)
        elif isinstance(usual[option], bool) and not isinstance(value, bool):
            raise InputError(f"The option '{option}' of '{model.name}' is true or false.")
    try:
        return attrs.evolve(model, **chosen)
    except (TypeError, ValueError) as error:
        raise InputError(f"Bad option for '{model.name}': {error.args[0]}") from error


def _offered_by(plugin: object) -> dict[str, Model]:
    try:
        models = hooks.offered("scfframe_models", Model, plugin)
        return {f"{model.kind}.{model.name}": model for model in models}
    except (TypeError, AttributeError) as error:
        raise PluginError(
            f"A model needs a `name`, its kind's methods and a default for each field: {error}"
        ) from error
