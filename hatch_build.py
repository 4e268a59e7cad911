"""Builds a wheel whose only top-level name is `overlay_planner`, so that it clashes with no user's script.

The checkout has `pipeline/`, `solvers/` and `conf/` at its top level. The wheel has them inside
`overlay_planner/`, with their imports and the module names in their strings rewritten to match.
"""

from __future__ import annotations

import ast
import re
import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

PACKAGE = "overlay_planner"
MOVED = ("pipeline", "solvers")
# Every worker now imports the package on its way to a solver, and a node may lack what the API imports.
_LAZY_INIT = '''\
"""{doc}"""

from importlib import import_module

__all__ = {names!r}


def __getattr__(name):
    if name not in __all__:
        raise AttributeError(f"module {{__name__!r}} has no attribute {{name!r}}")
    globals()[name] = getattr(import_module("._public", __name__), name)
    return globals()[name]


def __dir__():
    return __all__
'''


class Renaming:
    def __init__(self, checkout: Path) -> None:
        modules = "|".join(
            rf"{top}\.{path.stem}\b" for top in MOVED for path in (checkout / top).glob("[!.]*")
        )
        tops = "|".join(MOVED)
        self._module = re.compile(rf"(?<![\w./])({modules})")
        self._places = re.compile(
            rf"(^ *from )(?=({tops})[. ][\w. ]*import )"
            rf"|(^ *import )(?=({tops})[\w.]* as )"
            rf"|([\"'])(?={modules}|({tops})\.[{{\"'])",
            re.MULTILINE,
        )

    def rewritten(self, source: str, file: str) -> str:
        """Raises if a name is left that would not be found in the wheel."""
        source = self._places.sub(rf"\g<0>{PACKAGE}.", source)
        if lines := sorted(set(self._bare_names(ast.parse(source)))):
            raise ValueError(
                f"{file}, lines {lines}: the wheel cannot rename this. "
                "Write `from MODULE import NAME`, or a string that begins with a whole module's name."
            )
        return source

    def _bare_names(self, tree: ast.Module) -> Iterator[int]:
        docstrings = {node.value for node in ast.walk(tree) if isinstance(node, ast.Expr)}
        for node in ast.walk(tree):
            match node:
                case ast.ImportFrom(module=str(name), level=0) if name.partition(".")[0] in MOVED:
                    yield node.lineno
                case ast.Import(names) if any(each.name.partition(".")[0] in MOVED for each in names):
                    yield node.lineno
                case ast.Constant(str(text)) if node not in docstrings:
                    if text in MOVED or self._module.search(text):
                        yield node.lineno


def assemble(checkout: Path, package: Path) -> None:
    """Make the folder `package` as the wheel has it."""
    for name in (PACKAGE, *MOVED, "conf"):
        place = package if name == PACKAGE else package / name
        shutil.copytree(checkout / name, place, ignore=shutil.ignore_patterns("__pycache__", ".*"))
    renaming = Renaming(checkout)
    for path in package.rglob("*.py"):
        source = renaming.rewritten(path.read_text("utf-8"), str(path.relative_to(package)))
        path.write_bytes(source.encode())
    public = (package / "__init__.py").rename(package / "_public.py")
    shutil.copy(public, package / "__init__.pyi")  # for editors and type checkers
    tree = ast.parse(public.read_bytes())
    (names,) = (
        ast.literal_eval(node.value)
        for node in tree.body
        if isinstance(node, ast.Assign) and ast.unparse(node.targets[0]) == "__all__"
    )
    (package / "__init__.py").write_bytes(
        _LAZY_INIT.format(doc=ast.get_docstring(tree), names=names).encode()
    )


class OnePackage(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        self._scratch = tempfile.TemporaryDirectory()
        if version == "editable":  # it runs the checkout as it is
            return
        assemble(Path(self.root), package := Path(self._scratch.name, PACKAGE))
        build_data["force_include"][str(package)] = PACKAGE
        scripts = self.metadata.core.scripts
        scripts.update({name: f"{PACKAGE}.{target}" for name, target in scripts.items()})

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self._scratch.cleanup()
