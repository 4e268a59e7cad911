import ast
import re
import sys
import tomllib
from importlib.metadata import packages_distributions
from pathlib import Path

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
OURS = {"solvers", "pipeline", "overlay_planner", "benchmarks", "tests", "hatch_build", "surface"}


def names(requirements):
    return {re.match(r"[\w.-]+", each).group().lower().replace("_", "-") for each in requirements}


def imported_by(*folders):
    modules = set()
    for path in (path for folder in folders for path in (ROOT / folder).rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import):
                modules.update(alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and not node.level:
                modules.add(node.module)
    return {module.partition(".")[0] for module in modules} - OURS - sys.stdlib_module_names


def test_whatever_is_imported_is_declared_and_pinned():
    providers = packages_distributions()
    product = names(PROJECT["dependencies"] + PROJECT["optional-dependencies"]["maps"])
    everything = product | names(PROJECT["optional-dependencies"]["dev"])
    for folders, declared in (
        (("solvers", "pipeline", "overlay_planner"), product),
        (("tests", "benchmarks"), everything),
    ):
        assert {
            name for name in imported_by(*folders) if not names(providers.get(name, ())) & declared
        } == set()
    pinned = names(line for line in (ROOT / "constraints.txt").read_text().splitlines() if "==" in line)
    assert everything <= pinned
