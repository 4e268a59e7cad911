"""Checks a value that the user set against the type of its key."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import MISSING, fields
from enum import Enum
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin, get_type_hints

from solvers.core.checks import suggestion
from solvers.core.errors import Complaint, InputError

_WORDS = {bool: "true or false", int: "a whole number", float: "a number", str: "a name", list: "a list"}
_FLAGS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


def field_types(options: type) -> Mapping[str, Any]:
    """The config keys that a dataclass defines."""
    hints = get_type_hints(options)
    return {field.name: hints[field.name] for field in fields(options)}


def field_defaults(options: type) -> Mapping[str, Any]:
    return {field.name: field.default for field in fields(options) if field.default is not MISSING}


def type_of(default: Any) -> Any:
    return type(default) if type(default) in _WORDS else Any


def chosen(key: str, value: Any, valid: Collection[str]) -> str:
    name = str(value)
    if isinstance(value, bool):  # YAML reads a bare `off` as false
        name = next((word for word in valid if _FLAGS.get(word) is value), name.lower())
    elif value is None and "none" in valid:
        name = "none"
    if name not in valid:
        raise InputError(Complaint(f"unknown value '{name}'", suggestion(name, valid), key))
    return name


def checked(key: str, value: Any, kind: Any) -> Any:
    """The value as the type `kind`."""
    origin, members = get_origin(kind), get_args(kind)
    if origin in (Union, UnionType):
        if NoneType in members and value is None:
            return None
        *others, last = (member for member in members if member is not NoneType)
        for member in others:
            with suppress(InputError):
                return checked(key, value, member)
        return checked(key, value, last)
    if origin is Literal:
        by_name = {str(member): member for member in members}
        return by_name[chosen(key, value, by_name)]
    if isinstance(kind, type) and issubclass(kind, Enum):
        return kind(chosen(key, value, [member.value for member in kind]))
    if origin is tuple:
        return tuple(checked(key, each, members[0]) for each in checked(key, value, list))
    converted = _converted(value, kind)
    if not _is_finite(converted):
        raise InputError(Complaint(f"'{value}' is not a finite number", place=key))
    if kind in _WORDS and type(converted) is not kind:
        raise InputError(Complaint(f"expected {_WORDS[kind]}, found '{value}'", place=key))
    return converted


def _converted(value: Any, kind: Any) -> Any:
    if kind is bool:
        return _FLAGS.get(str(value).lower(), value)
    if kind is list:
        return list(value) if isinstance(value, list | tuple) else [] if value is None else [value]
    if isinstance(value, bool) or not isinstance(value, int | float | str):
        return value
    if kind is str:
        return str(value)
    if kind is float or (kind is int and not isinstance(value, int)):
        with suppress(ValueError, OverflowError):
            text = str(value)
            number = float(text[:-1]) / 100 if text.endswith("%") else float(value)
            return int(number) if kind is int and number.is_integer() else number
    return value


def _is_finite(value: Any) -> bool:
    if isinstance(value, dict | list):
        return all(map(_is_finite, value.values() if isinstance(value, dict) else value))
    return not isinstance(value, float) or math.isfinite(value)


def check_limits(config: Mapping[str, Any]) -> None:
    """The ranges of the keys that every method takes."""
    rules = {
        "time_limit": (lambda value: value > 0, "Give the seconds that a case may take, above 0."),
        "work_limit": (lambda value: value > 0, "Give a number above 0; one unit is roughly a second."),
        "gap": (lambda value: 0 <= value < 1, "Give a share from 0 to below 1, such as 0.05 or 5%."),
        "seed": (lambda value: 0 <= value < 2**31, f"Give a whole number from 0 to {2**31 - 1}."),
        "workers": (lambda value: 1 <= value <= 100_000, "Give the number of cores, 1 or more."),
    }
    for key, (holds, cure) in rules.items():
        if config[key] is not None and not holds(config[key]):
            raise InputError(Complaint(f"{config[key]} is out of range", cure, key))
