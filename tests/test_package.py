"""What pyproject.toml declares is what the source holds and imports."""

import ast
import re
import subprocess
import sys
import tomllib
from fnmatch import fnmatch
from importlib.metadata import packages_distributions
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
SETUP = PROJECT["tool"]["setuptools"]
EXTRAS = {"signals": "femfatigue.loading.signals.formats"}  # and the package that alone may import each
READERS = {"rst_process.py": ("ansys", "ansys"), "rmed_process.py": ("aster", "medcoupling")}  # extra, module
FILES = {
    path: ".".join((package, *path.parent.relative_to(ROOT / folder).parts))
    for package, folder in SETUP["package-dir"].items()
    for path in (ROOT / folder).rglob("[!.]*")
    if path.is_file() and "__pycache__" not in path.parts
}


def names(requirements):
    return {re.match(r"[\w.-]+", text)[0].lower().replace("_", "-") for text in requirements}


def imported(paths):
    """For each module from outside that these files import, the distributions that hold it."""
    modules = set()
    for path in paths:
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import):
                modules |= {alias.name.partition(".")[0] for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and not node.level:
                modules.add(node.module.partition(".")[0])
    installed = packages_distributions()
    outside = modules - sys.stdlib_module_names - {"femfatigue"}
    return {module: names(installed.get(module, [module])) for module in outside}


def test_every_package_is_listed():
    assert sorted(SETUP["packages"]) == sorted(set(FILES.values()))


def test_every_data_file_is_listed():
    patterns = ["*.py", *SETUP["package-data"]["*"]]
    assert [path for path in FILES if not any(fnmatch(path.name, pattern) for pattern in patterns)] == []


def test_the_dependencies_are_what_the_source_imports():
    declared = names(PROJECT["project"]["dependencies"])
    source = (path for path in FILES if path.suffix == ".py" and path.name not in READERS)
    used = imported(path for path in source if FILES[path] not in EXTRAS.values())
    assert [module for module, holders in used.items() if not holders & declared] == []
    assert declared - set().union(*used.values()) == set()


@pytest.mark.parametrize(("extra", "package"), EXTRAS.items())
def test_an_extra_is_what_its_plugins_import(extra, package):
    declared = names(PROJECT["project"]["optional-dependencies"][extra])
    used = imported(path for path in FILES if path.suffix == ".py" and FILES[path] == package)
    assert set().union(*used.values()) - names(PROJECT["project"]["dependencies"]) == declared


@pytest.mark.parametrize("name", READERS)
def test_another_solvers_library_is_an_extra_that_one_file_imports(name):
    extra, module = READERS[name]
    (declared,) = names(PROJECT["project"]["optional-dependencies"][extra])
    assert set(imported(path for path in FILES if path.name == name)) == {"numpy", module}
    assert declared.startswith(module)


def test_what_the_tests_import_is_declared():
    project = PROJECT["project"]
    declared = names([*project["dependencies"], *project["optional-dependencies"]["test"]])
    scripts = {path.stem for folder in ("validation", "benchmarks") for path in (ROOT / folder).glob("*.py")}
    used = imported((ROOT / "tests").rglob("*.py"))
    assert {module for module, holders in used.items() if not holders & declared} - scripts == set()


def test_the_plugins_import_from_a_clones_top_folder():
    """There the source hides the installed package; -S keeps an editable install from helping."""
    script = "from importlib.util import find_spec; print(bool(find_spec('femfatigue.meshes')))"
    assert subprocess.check_output([sys.executable, "-S", "-c", script], cwd=ROOT, text=True) == "True\n"
