"""The commands on installed models: their list, why any is broken, and their invariants."""

import inspect
from typing import Any

import attrs

from scfframe import registry
from scfframe.base import hooks
from scfframe.base.document import Document, Section, Table
from scfframe.base.notes import Note
from scfframe.cli import catalogue
from scfframe.cli.delivery import Outcome
from scfframe.cli.flags import Arguments, command, flag
from scfframe.errors import PluginError
from scfframe.interfaces import EoS, MixingRule, Model

_HEADINGS = {
    "eos": "Equations of state",
    "mixing": "Mixing rules",
    "activity": "Activity models",
    "solid": "Solid models",
    "correlation": "Density correlations",
    "predictor": "Solubility predictors",
    "estimator": "Property estimators",
    "databank": "Databanks",
    "parameters": "Parameter sets",
    "solver": "Solvers",
    "command": "Commands",
    "invariants": "Invariants",
}
_MUST_SET = {EoS: ("mixing_family", "default_mixing"), MixingRule: ("family",)}

Entry = dict[str, Any]


@command()
def plugins(arguments: Arguments) -> Outcome:
    """A broken plugin is listed with its reason, and does not change the exit code."""
    loaded: list[tuple[Entry, Model]] = []
    extensions, broken = [], []
    others = [*hooks.installed(hooks.COMMAND), *hooks.installed(hooks.INVARIANTS)]
    for key in (*registry.keys(), *others):
        kind, _, name = key.partition(".")
        entry: Entry = {"kind": kind, "name": name, "provider": hooks.provider(key)}
        try:
            if key in others:
                extensions.append(entry | {"summary": _summary(key)})
            else:
                loaded.append((entry, _load(key)))
        except PluginError as error:
            broken.append(entry | {"reason": str(error)})
    rules = [model for _, model in loaded if isinstance(model, MixingRule)]
    for entry, model in loaded:
        entry["summary"] = model.summary()
        if isinstance(model, EoS):
            entry["default_mixing"] = model.default_mixing
            entry["mixing_rules"] = [r.name for r in rules if r.family == model.mixing_family]
    models = [entry for entry, _ in loaded]
    content = {"plugins": models, "extensions": extensions, "broken": broken}
    return Outcome(lambda: content, lambda: _listing([*models, *extensions], broken))


def _load(key: str) -> Model:
    model = registry.load(key)
    needed = [n for kind, names in _MUST_SET.items() if isinstance(model, kind) for n in names]
    faults = [f"does not set `{name}`" for name in needed if not hasattr(model, name)]
    if not isinstance(model, Model):
        faults.append("does not subclass one of scfframe's interfaces")
    if faults:
        raise hooks.fault(key, f"{' and '.join(faults)}. Repair or uninstall it.")
    return model


def _summary(key: str) -> str:
    if key.startswith(hooks.COMMAND):
        return catalogue.load(key).summary
    with hooks.loaded(key) as plugin:
        hooks.add(plugin)
        return (inspect.getdoc(plugin) or "").partition("\n")[0]


def _listing(working: list[Entry], broken: list[Entry]) -> Document:
    sections = []
    for kind in dict.fromkeys([*_HEADINGS, *(entry["kind"] for entry in working)]):
        if own := [entry for entry in working if entry["kind"] == kind]:
            columns = {key: [each[key] for each in own] for key in ("name", "summary", "provider")}
            tables = [Table(kind, "", columns), *([_pairings(own)] if kind == "eos" else [])]
            sections.append(Section(f"{_HEADINGS.get(kind, 'Other models')} ({kind})", tables))
    ready = f"{len(working)} plugins are ready. 'scfframe check NAME' tests a model."
    alarms = [Note(entry["reason"], "broken-plugin", entry["name"], "alarm") for entry in broken]
    return Document("Installed models", [ready, *alarms], sections)


def _pairings(entries: list[Entry]) -> Table:
    sharing: dict[tuple[str, ...], list[str]] = {}
    for entry in entries:
        if "mixing_rules" in entry:
            rules = sorted(entry["mixing_rules"], key=lambda rule: rule != entry["default_mixing"])
            sharing.setdefault(tuple(rules), []).append(entry["name"])
    columns = {"equations of state": list(sharing.values()), "mixing rules": list(sharing)}
    return Table("eos-mixing", "The mixing rules that fit each one, its default first.", columns)


@command(flag("name", "NAME", "a model's name, or KIND.NAME"))
def check(arguments: Arguments) -> Outcome:
    """The exit code is 1 if a property fails. 'scfframe plugins' lists the names."""
    from scfframe.testing.runner import find, verdicts

    model = find(arguments.name)
    key, found = f"{model.kind}.{model.name}", verdicts(model)
    failed = [each for each in found if each.failure]
    columns = {
        "property": [each.property for each in found],
        "result": ["FAILS" if each.failure else "passes" for each in found],
        "claim": [each.claim for each in found],
    }
    sections = [Section("Properties", [Table("properties", "", columns)])]
    conclusion = (
        f"{key} passes all {len(found)} properties. A mistyped constant can keep every "
        "invariant, and only a number from another source catches it."
    )
    if failed:
        conclusion = f"{key} fails: {', '.join(each.property for each in failed)}."
        failures = [Note(f"{each.property}: {each.failure}", "fails") for each in failed]
        sections.insert(0, Section("What fails", [*failures]))
    return Outcome(
        lambda: {"model": key, "passed": not failed, "properties": [*map(attrs.asdict, found)]},
        lambda: Document(f"Invariants of {key}", [conclusion], sections),
        exit_code=1 if failed else 0,
    )
