"""A study: a YAML file that names a whole grid."""

from __future__ import annotations

import json
import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from pipeline.config.names import NAME_KEYS, as_typed
from pipeline.config.overrides import Grid, parse_values
from pipeline.config.tree import CONF, SETTINGS, option_names
from pipeline.readers import ReadOptions
from pipeline.readers.text.decoding import decode, file_bytes
from pipeline.readers.text.log import Log
from solvers.core.checks import suggestion
from solvers.core.errors import Complaint, InputError

STUDY_SUFFIXES = (".yaml", ".yml")
# A list under one of these keys is one value. Only a list of lists is swept.
_LIST_KEYS = ("gateways", "catalogue", "zq_table", "read.ignore")
_MOST_NODES = 1_000_000


@dataclass(frozen=True)
class Study:
    name: str
    path: Path
    grids: tuple[Grid, ...]
    file: Path | None = None


class _Loader(yaml.SafeLoader):
    def construct_mapping(self, node: Any, deep: bool = False) -> Any:
        keys = [key.value for key, _ in node.value]
        for index, (key, _) in enumerate(node.value):
            if key.value in keys[:index]:
                problem = f"the key '{key.value}' is repeated"
                raise yaml.MarkedYAMLError(problem=problem, problem_mark=key.start_mark)
        for key, value in node.value:
            if key.value in NAME_KEYS or f"read.{key.value}" in NAME_KEYS:
                _keep_names(value)
        return super().construct_mapping(node, deep)


def _keep_names(node: yaml.Node, depth: int = 2) -> None:
    """YAML would read the site 1.10 as 1.1, and NO as false."""
    if isinstance(node, yaml.SequenceNode) and depth:
        for each in node.value:
            _keep_names(each, depth - 1)
    elif isinstance(node, yaml.ScalarNode) and node.value and isinstance(as_typed(node.value), str):
        node.tag = "tag:yaml.org,2002:str"


# A name that looks like a date stays a name.
_Loader.add_constructor("tag:yaml.org,2002:timestamp", lambda _, node: node.value)


def load_study(name_or_path: str) -> Study:
    path = _find(name_or_path)
    try:
        shared = _read(path)
        file, blocks = shared.pop("file", None), shared.pop("grids", None) or [{}]
        if not (isinstance(blocks, list) and all(isinstance(block, dict) for block in blocks)):
            raise InputError(Complaint("expected a list of grids, each with its keys", place="grids"))
        grids = tuple(_study_grid(shared) | _study_grid(block) for block in blocks)
    except InputError as error:
        raise error.in_file(path) from None
    # A name keeps its spelling, by which a sweep finds its folder again.
    name = path.stem if Path(name_or_path).suffix else name_or_path
    return Study(name, path, grids, None if file is None else path.parent / str(file))


def _find(name: str) -> Path:
    if (hyphenated := name.replace("_", "-")) in option_names("study"):
        return CONF / "study" / f"{hyphenated}.yaml"
    path = Path(os.path.expanduser(name))
    if path.suffix.lower() in STUDY_SUFFIXES:
        return path
    cure = f"{suggestion(name, option_names('study'))} Or give the path of a .yaml file."
    raise InputError(Complaint(f"unknown value '{name}'", cure, "study"))


def _read(path: Path) -> dict[Any, Any]:
    try:
        content = yaml.load(decode(file_bytes(path), Log(ReadOptions())), _Loader)
        # Aliases can make a small file unfold without end.
        for count, _ in enumerate(json.JSONEncoder().iterencode(content)):
            if count > _MOST_NODES:
                raise InputError(Complaint(f"holds more than {_MOST_NODES:,} values"))
    except InputError:
        raise
    except (yaml.YAMLError, RecursionError, TypeError, ValueError) as fault:
        mark = getattr(fault, "problem_mark", None)
        place = f"line {mark.line + 1}, column {mark.column + 1}" if mark else ""
        cause = f"not plain YAML: {getattr(fault, 'problem', None) or fault}"
        raise InputError(Complaint(cause, place=place)) from None
    if not isinstance(content, dict):
        raise InputError(Complaint("is no study", "Write lines such as `dem: [low, high]`."))
    return content


def _study_grid(block: Mapping[Any, Any]) -> Grid:
    """Text is read as on the command line, so `dem: low,high` and `seed: range(5)` work too."""
    texts = {str(key): value for key, value in block.items() if isinstance(value, str)}
    return plain_grid(block) | {key: parse_values(key, text) for key, text in texts.items()}


def plain_grid(block: Mapping[Any, Any]) -> Grid:
    """The grid in plain data: a list is swept, and `cluster: {address: x}` is `cluster.address=x`."""
    grid: Grid = {}
    for key, value in block.items():
        if key in SETTINGS and isinstance(value, Mapping):
            grid |= {f"{key}.{inner}": [each] for inner, each in value.items()}
        else:
            grid[str(key)] = _values_of(str(key), value)
    return grid


def _values_of(key: str, value: Any) -> list[Any]:
    if hasattr(value, "tolist"):  # from numpy
        value = value.tolist()
    elif isinstance(value, os.PathLike):
        value = os.fspath(value)
    if not isinstance(value, list | tuple | range):
        return [value]
    if key in _LIST_KEYS:
        first = value[0] if value else None
        if key == "zq_table" and isinstance(first, list | tuple) and first:
            first = first[0]
        return list(value) if isinstance(first, list | tuple) else [list(value)]
    if not value:
        raise InputError(Complaint("the list of values is empty", "Give one, or leave the key out.", key))
    return [_values_of(key, each)[0] if _is_foreign_scalar(each) else each for each in value]


def _is_foreign_scalar(value: Any) -> bool:
    return hasattr(value, "item") or isinstance(value, os.PathLike)
