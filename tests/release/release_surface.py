"""What a program can see of scfframe. Run it on a release to print that release's record."""

import contextlib
import importlib
import inspect
import io
import json
import re
import shutil
import sys
import tempfile
from pathlib import Path

import numpy as np

import scfframe
from scfframe.cli import main

STUDIES = Path(__file__).parent / "studies"
MODULES = [f"scfframe{end}" for end in ("", ".interfaces", ".math", ".errors", ".testing")]
JOBS = {
    "compare": "compare measured.toml --target 0.004",
    "compare many": "compare two-solutes.toml",
    "compare vle": "compare bubbles.toml",
    "fit": "fit measured.toml --target 0.004",
    "fit vle": "fit bubbles.toml",
    "solubility": "solubility saved-cosolvents.toml --target 0.0002",
    "predict": "predict measured.toml",
    "estimate": "estimate naproxen",
    "vle": "vle vle.toml",
    "gas": "gas gas.toml",
    "data": "data measured.csv",
    "plugins": "plugins",
    "check": "check chrastil",
    "example": "example",
    "compare correlations": "compare one-solid.csv --solute anthracene",
    "design": "design measured.toml --target 0.004",
    "design extraction": "design extraction.toml",
    "solubility band": "solubility saved-recommended.toml",
    "predict name": "predict naproxen",
    "predict list": "predict molecules.csv",
    "melting": "melting melting.toml",
    "solubility liquid": "solubility saved-liquid.toml",
    "solubility cosolvent": "solubility saved-learnt.toml --with ethanol=0.03 --T 318K --P 20MPa",
    "compare brief": "compare one-solid.csv --solute anthracene --report out",
}
COMMANDS = [*(name for name in JOBS if " " not in name), "app"]


def printed(words):
    with contextlib.redirect_stdout(io.StringIO()) as output:
        assert main(words) == 0
    return output.getvalue()


def arguments(function):
    """Each argument's name, after * if it is by keyword only and before = if it is optional."""
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return []
    return [
        f"{'*' if p.kind is p.KEYWORD_ONLY else ''}{p.name}{'' if p.default is p.empty else '='}"
        for p in parameters
        if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)
    ]


def own_members(kind):
    ours = [base for base in kind.__mro__ if base.__module__.startswith("scfframe")]
    names = {name for base in ours for name in (*vars(base), *inspect.get_annotations(base))}
    return sorted(name for name in names if not name.startswith("_"))


def names():
    """The arguments of every public name, and of the members of every public class."""
    found = {}
    for module in map(importlib.import_module, MODULES):
        own = [n for n, v in vars(module).items() if getattr(v, "__module__", 0) == module.__name__]
        for name in getattr(module, "__all__", own):
            value = getattr(module, name)
            found[f"{module.__name__}.{name}"] = arguments(value)
            for member in own_members(value) if inspect.isclass(value) else ():
                found[f"{module.__name__}.{name}.{member}"] = arguments(getattr(value, member, 0))
    return found


def flags(command):
    return sorted(set(re.findall(r"--[\w-]+", printed([command, "--help"]).partition("\n\n")[0])))


def key_paths(value, path=""):
    if isinstance(value, dict):
        for key, item in value.items():
            yield f"{path}/{key}"
            yield from key_paths(item, f"{path}/{key}")
    elif isinstance(value, list):
        for item in value:
            yield from key_paths(item, path)


def job(name, folder):
    """The JSON keys that a command prints, and the files that it writes."""
    shutil.copytree(STUDIES, folder, dirs_exist_ok=True)
    with contextlib.chdir(folder):
        words = JOBS[name].split()
        folder_flags = [] if "--report" in words else ["--out", "out"]
        result = json.loads(printed([*words, "--json", *folder_flags]))
    written = (file.relative_to(folder / "out") for file in (folder / "out").rglob("*.*"))
    files = sorted(file.as_posix() for file in written if not file.parts[0].startswith(".fits"))
    return {"keys": sorted(set(key_paths(result))), "files": files}


def models():
    listed = json.loads(printed(["plugins", "--json"]))["plugins"]
    return sorted(f"{entry['kind']}.{entry['name']}" for entry in listed)


def routes():
    from scfframe_plugins.app.runs import Runs
    from scfframe_plugins.app.site import create_site

    rules = create_site(Runs(Path("runs"))).url_map.iter_rules()
    return sorted(f"{method} {rule.rule}" for rule in rules for method in rule.methods)


def numbers(name):
    study = scfframe.load_study(STUDIES / name)
    if name == "vle.toml":
        return np.ravel(study.bubble_pressure().P).tolist()
    if name == "saved-melting.toml":
        return study.melting_line([2e6, 6e6, 15e6]).T.tolist()
    if name == "saved-bubbles.toml":
        return study.bubble_pressure(313.15, [0.2, 0.4]).P.tolist()
    return np.ravel(study.solubility().y_lowest_root).tolist()


def band(name):
    found = scfframe.load_study(STUDIES / name).solubility()
    return np.ravel([found.y_low, found.y_high]).tolist()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        record = {
            "names": names(),
            "flags": {name: flags(name) for name in COMMANDS},
            "routes": routes(),
            "models": models(),
            "jobs": {name: job(name, Path(scratch, name)) for name in JOBS},
            "numbers": {f.name: numbers(f.name) for f in sorted(STUDIES.glob("saved-*.toml"))},
        }
    record["numbers"]["vle.toml"] = numbers("vle.toml")
    saved = [file for file in sorted(STUDIES.glob("saved-*")) if b"[fitted]" in file.read_bytes()]
    record["bands"] = {file.name: band(file.name) for file in saved}
    lines = [
        f'"{part}": {{\n'
        + ",\n".join(f" {json.dumps(key)}: {json.dumps(value)}" for key, value in table.items())
        + "\n}"
        if isinstance(table, dict)
        else f'"{part}": {json.dumps(table)}'
        for part, table in record.items()
    ]
    sys.stdout.write("{\n" + ",\n".join(lines) + "\n}\n")
