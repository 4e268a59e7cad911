"""Values that are names or paths. Hydra's grammar would read the site 1.10 as 1.1, and NAN as no number."""

from __future__ import annotations

import re
from contextlib import suppress
from typing import Any

NAME_KEYS = ("gateways", "exchange", "region", "existing", "start", "demands", "read.layer", "read.ignore")
_TOKEN = re.compile(
    r"""\s*(?:(?P<sign>[\[\],])|(?P<quoted>'(?:\\'|[^'])*'|"(?:\\"|[^"])*")(?=\s*(?:[\],]|$))"""
    r"|(?P<bare>(?:\\[\[\],]|[^\[\],])+))"
)
_ESCAPE = re.compile(r"\\([\[\]{}(),:= ])")


def as_typed(word: str) -> Any:
    """A number only where it prints as it was typed, as it did when Hydra read it."""
    for kind in (int, float):
        with suppress(ValueError):
            if str(number := kind(word)) == word and abs(number) < 1e300:
                return number
    return None if word == "null" else word


def parse_names(text: str) -> list[Any]:
    """`a,b` is two values and `[a,b]` one. Empty if the text is neither."""
    lists: list[list[Any]] = [[]]
    for token in _TOKEN.finditer(text.strip()):
        if token["sign"] == "[":
            lists.append([])
        elif token["sign"] == "]":
            if len(lists) == 1:
                return []
            finished = lists.pop()
            lists[-1].append(finished)
        elif quoted := token["quoted"]:
            lists[-1].append(quoted[1:-1].replace("\\" + quoted[0], quoted[0]))
        elif token["bare"]:
            lists[-1].append(as_typed(_ESCAPE.sub(r"\1", token["bare"].strip())))
    return lists[0] if len(lists) == 1 else []
