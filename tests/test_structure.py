"""Imports go one way: from each sub-package to those before it, and never round a cycle of modules."""

import ast
import tomllib
from functools import cache
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

import linkwright

ROOT = Path(__file__).parents[1]
LAYERS = {
    "models": "maths system pointing propagation station satellite link budget",
    "problems": "values syntax schema tables payload catalogue resolve idle examples files",
    "synth": "results candidates formulation bounds knapsack milp search optimise explain design studies",
    "reports": "text sections charts document sheets terminal web pdf output",
    "workbench": "editing jobs page server",
}
PACKAGES = [f"{layer}.{name}" for layer, names in LAYERS.items() for name in names.split()]
PACKAGES.insert(PACKAGES.index("workbench.editing"), "commands")


def files_of(package):
    return sorted((ROOT / package.replace(".", "/")).glob("*.py"))


@cache
def tree_of(path):
    return ast.parse(path.read_text(encoding="utf-8"))


def imports_of(path):
    """Those inside functions too."""
    for node in ast.walk(tree_of(path)):
        if isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{each.name}" for each in node.names)
        elif isinstance(node, ast.Import):
            yield from (each.name for each in node.names)


def own_imports_of(package):
    names = (name for path in files_of(package) for name in imports_of(path))
    return {name.removeprefix("linkwright.") for name in names if name.startswith("linkwright.")}


def test_every_folder_is_listed_here_and_is_installed():
    found = {
        ".".join(path.parent.relative_to(ROOT).parts)
        for each in LAYERS
        for path in (ROOT / each).rglob("*.py")
    }
    assert found | {"commands"} == {*LAYERS, *PACKAGES}
    assert [path.name for layer in LAYERS for path in files_of(layer)] == ["__init__.py"] * len(LAYERS)
    installed = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    assert set(installed) == {"linkwright", *(f"linkwright.{each}" for each in (*LAYERS, *PACKAGES))}


@pytest.mark.parametrize("package", PACKAGES)
def test_a_package_imports_only_those_before_it(package):
    allowed = (*(f"{each}." for each in PACKAGES[: PACKAGES.index(package) + 1]), "__version__.")
    assert [name for name in own_imports_of(package) if not f"{name}.".startswith(allowed)] == []
    assert len(files_of(package)) <= 15 + 1


def test_no_modules_import_each_other():
    paths = {f"linkwright.{each}.{path.stem}": path for each in PACKAGES for path in files_of(each)}
    graph = {
        module: {
            each for name in imports_of(path) for each in (name, name.rpartition(".")[0]) if each in paths
        }
        for module, path in paths.items()
    }
    assert len(list(TopologicalSorter(graph).static_order())) == len(paths)


def test_only_two_packages_speak_to_the_solver():
    def solves(package):
        return any(
            name.startswith(("pyomo", "highspy")) for path in files_of(package) for name in imports_of(path)
        )

    assert set(filter(solves, PACKAGES)) <= {"synth.bounds", "synth.milp"}


def test_reports_take_only_finished_results_from_synth():
    used = {name for each in PACKAGES if each.startswith("reports") for name in own_imports_of(each)}
    assert [name for name in used if name.startswith("synth") and not name.startswith("synth.results")] == []


@pytest.mark.parametrize("package", PACKAGES)
def test_each_public_function_says_what_it_does(package):
    functions = (
        node for path in files_of(package) for node in tree_of(path).body if isinstance(node, ast.FunctionDef)
    )
    assert [
        each.name for each in functions if not each.name.startswith("_") and not ast.get_docstring(each)
    ] == []


def test_every_public_name_is_there():
    assert all(getattr(linkwright, name).__doc__ for name in linkwright.__all__)
