"""JSON, within the limits, and with no key given twice."""

from __future__ import annotations

import json
from collections import Counter
from typing import Any

from pipeline.readers import limits
from solvers.core.errors import Complaint, InputError


def parse_json(text: str) -> dict[str, Any]:
    limits.enforce(text.count("{") + text.count("["), limits.ELEMENTS, "objects and lists")
    try:
        document = json.loads(text, object_pairs_hook=_object)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        cure = "Mend it there, or export the file again."
        raise InputError(Complaint(f"this is not valid JSON: {error.msg}", cure, place)) from None
    except RecursionError:
        limits.enforce(limits.NESTING + 1, limits.NESTING, "levels of nesting")
    except InputError:
        raise
    except ValueError:
        raise InputError(Complaint("it holds a number with thousands of digits")) from None
    if not isinstance(document, dict):
        raise InputError(Complaint("this JSON file holds no object", "It must start with {."))
    _enforce_nesting(document)
    return document


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found = dict(pairs)
    if len(found) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        raise InputError(Complaint(f"the key {key!r} is given twice in one object", "Remove one."))
    return found


def _enforce_nesting(document: dict[str, Any]) -> None:
    level: list[Any] = [document]
    depth = 0
    while level:
        depth += 1
        limits.enforce(depth, limits.NESTING, "levels of nesting")
        level = [
            child
            for parent in level
            for child in (parent.values() if isinstance(parent, dict) else parent)
            if isinstance(child, dict | list)
        ]
