"""The import order of the core, and the wall between the core and the plugins."""

import ast
import graphlib
from pathlib import Path

import pytest

import scfframe.interfaces
import scfframe.testing

ROOT = Path(__file__).parents[2]
LAYERS = [
    "version errors base",
    "compiler math",
    "values",
    "interfaces",
    "registry",
    "properties",
    "thermo",
    "equilibria",
    "models",
    "fitting",
    "readers",
    "study",
    "datasets",
    "jobs",
    "api",
    "report",
    "testing",
    "cli __main__ __init__",
]
LEVELS = {name: level for level, names in enumerate(LAYERS) for name in names.split()}


def imports(file):
    """The dotted name of everything that a file imports, wherever in it that happens."""
    for node in ast.walk(ast.parse(file.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{file} has a relative import"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def sources(package):
    files = sorted((ROOT / package).rglob("*.py"))
    assert files
    return pytest.mark.parametrize("file", files, ids=lambda file: str(file.relative_to(ROOT)))


@sources("scfframe")
def test_the_core_imports_only_downwards_and_no_plugin(file):
    own = file.relative_to(ROOT).parts[1].removesuffix(".py")
    for name in imports(file):
        package, *path = name.split(".")
        assert package != "scfframe_plugins"
        if package == "scfframe":
            assert LEVELS[path[0] if path else "__init__"] <= LEVELS[own], f"{own} imports {name}"


@sources("plugins")
def test_built_in_plugins_use_only_the_public_api(file):
    public = {f"scfframe.interfaces.{name}" for name in scfframe.interfaces.__all__}
    public |= {f"scfframe.{name}" for name in scfframe.__all__}
    public |= {f"scfframe.testing.{name}" for name in scfframe.testing.__all__}
    for name in imports(file):
        if name.split(".")[0] == "scfframe":
            assert name in public or name.startswith(("scfframe.math.", "scfframe.errors."))


def test_no_modules_import_each_other_in_a_circle():
    files = [*(ROOT / "scfframe").rglob("*.py"), *(ROOT / "plugins").rglob("*.py")]
    parts = [file.relative_to(ROOT).with_suffix("").parts for file in files]
    names = [".".join(own).removeprefix("plugins.").removesuffix(".__init__") for own in parts]
    needs = {
        name: {own if own in names else own.rpartition(".")[0] for own in imports(file)} - {name}
        for name, file in zip(names, files, strict=True)
    }
    assert len(list(graphlib.TopologicalSorter(needs).static_order())) > len(names)


def test_no_class_name_means_two_things():
    homes = {}
    for file in sorted((ROOT / "scfframe").rglob("*.py")):
        for node in ast.parse(file.read_text("utf-8")).body:
            if isinstance(node, ast.ClassDef) and not node.name.startswith("_"):
                homes.setdefault(node.name, []).append(str(file.relative_to(ROOT)))
    assert {name: files for name, files in homes.items() if len(files) > 1} == {}
