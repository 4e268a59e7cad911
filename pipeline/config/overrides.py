"""`key=a,b` in Hydra's grammar. Values stay plain data, so that `${...}` in them is never evaluated."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import islice
from typing import Any

from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.errors import HydraException

from pipeline.config.names import NAME_KEYS, parse_names
from solvers.core.errors import Complaint, InputError

# Each key with the values that it takes in turn.
Grid = dict[str, list[Any]]

MOST_CASES = 1_000_000
OVERRIDE = re.compile(r"\+{0,2}([A-Za-z_][\w.-]*)=(.*)", re.DOTALL)
_PATH_KEYS = ("study",)
# The readers take its text as it is.
COLUMNS_KEY = "read.columns"
_URL = re.compile(r"[\w+]+://")
_WORD = re.compile(r"[^,\[\]]*[^,\[\]\s][^,\[\]]*")


def parse_overrides(overrides: Sequence[str]) -> Grid:
    """A key that is given twice takes its last values, as in Hydra. Those of `read.columns` add up."""
    grid: Grid = {}
    for override in overrides:
        if not (match := OVERRIDE.fullmatch(override)):
            raise InputError(Complaint(f"'{override}' is no override", "Write key=value."))
        key, text = match[1].replace("-", "_").replace("utilization", "utilisation"), match[2]
        if key == COLUMNS_KEY and text != "null" and grid.get(key, [None]) != [None]:
            text = f"{{{grid[key][0].strip(' {}')},{text.strip(' {}')}}}"
        grid[key] = [text] if key in _PATH_KEYS else parse_values(key, text)
    return grid


def parse_values(key: str, text: str) -> list[Any]:
    if _URL.match(text) or (key == COLUMNS_KEY and text != "null"):
        return [text]
    is_function = re.match(r"(range|choice)\(", text)
    if key in NAME_KEYS and not is_function and (names := parse_names(text)):
        return names
    # Hydra's grammar refuses accents, other scripts and some signs outside quotes; names have them.
    attempts = [text] if is_function else [text, _WORD.sub(_quoted, text)]
    for attempt in attempts:
        try:
            override = OverridesParser.create().parse_overrides([f"key={attempt}"])[0]
            values = [override.value()]
            if override.is_sweep_override():
                values = list(islice(override.sweep_iterator(_plain), MOST_CASES + 1))
        except (HydraException, AssertionError, ArithmeticError, RecursionError, ValueError):
            continue
        if values:
            return values
    cure = "Write one value, several as a,b or range(1,10), or a list as [a,b]."
    raise InputError(Complaint(f"cannot make out a value in '{text}'", cure, key))


def _quoted(word: re.Match[str]) -> str:
    text = word.group().strip()
    if text[0] == text[-1] and text[0] in "'\"":
        return text
    return "'" + text.replace("'", "\\'") + "'"


def _plain(value: Any) -> Any:
    if isinstance(value, list):
        return [_plain(each) for each in value]
    if isinstance(value, dict):
        return {key: _plain(each) for key, each in value.items()}
    return getattr(value, "text", value)  # a quoted string
