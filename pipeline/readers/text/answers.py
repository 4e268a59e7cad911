"""The options that answer a file's questions, spelled so that neither a shell nor Hydra stumbles on them."""

from __future__ import annotations

import re
from collections.abc import Iterable

from pipeline.readers.text.names import skeleton
from pipeline.readers.text.options import ReadOptions, column_pairs
from solvers.core.errors import Complaint

_OPTION = re.compile(r"\bread\.(\w+)=(\{[^{}]*\}|\[[^\[\]]*\]|[\w-]+(?:\.\d+)?)")


def spelled(name: str) -> str:
    return "_".join(filter(None, map(skeleton, re.split(r"[\W_]", name))))


def columns_option(options: ReadOptions, name: str, role: str, sheet: str = "") -> str:
    """It repeats what `read.columns` already holds, since the last one on a command line counts."""
    key = f"{spelled(sheet)}.{spelled(name)}" if sheet else spelled(name)
    option = _columns([*column_pairs(options.columns or ()), (key, role)])
    return f'"{option}"' if "," in option else option


def suggested_options(complaints: Iterable[Complaint]) -> list[str]:
    """The first `read.` option of each cure, joined into one for each key, and not yet quoted for a shell."""
    values: dict[str, list[str]] = {}
    for complaint in complaints:
        if match := _OPTION.search(complaint.cure):
            values.setdefault(match[1], []).append(match[2])
    options = {key: f"read.{key}={found[0]}" for key, found in values.items()}
    if "columns" in values:
        options["columns"] = _columns([pair for text in values["columns"] for pair in column_pairs(text)])
    if len(ignored := dict.fromkeys(values.get("ignore", ()))) > 1:
        options["ignore"] = f"read.ignore=[{','.join(name.strip('[]') for name in ignored)}]"
    return list(options.values())


def _columns(pairs: Iterable[tuple[str, str]]) -> str:
    roles = {".".join(map(spelled, name.split("."))): spelled(role) for name, role in pairs}
    return "read.columns={" + ",".join(f"{name}:{role}" for name, role in roles.items()) + "}"
