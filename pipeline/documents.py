"""JSON documents: reading them, writing them atomically, and taking checked values out of them."""

from __future__ import annotations

import json
import math
import os
import uuid
from collections import Counter
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from functools import lru_cache
from numbers import Real
from pathlib import Path
from typing import Any, BinaryIO

from solvers.core.checks import bad_number, nearest, suggestion
from solvers.core.errors import Complaint, InputError, refuse

Document = dict[str, Any]

_MOST_COMPLAINTS = 200
_REQUIRED: Any = object()


def load_document(path: Path) -> Document:
    from pipeline.readers import json_object

    if (document := json_object(path)) is None:
        raise InputError(Complaint('expected a JSON object with a "format"', file=str(path)))
    return document


@contextmanager
def atomic_file(path: Path) -> Iterator[BinaryIO]:
    """A file to write in. A reader finds the old file or the new one, never a part."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        with draft.open("wb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def write_atomically(path: Path, content: str | bytes) -> None:
    with atomic_file(path) as file:
        file.write(content.encode() if isinstance(content, str) else content)


def write_document(path: Path, document: Document) -> None:
    """One line for each top-level value, or for each row of a table: readable, and quick to write."""
    encode = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode

    def lines(value: Any) -> str:
        if isinstance(value, list | tuple) and value and isinstance(value[0], dict):
            return "[\n  " + ",\n  ".join(map(encode, value)) + "\n ]"
        return encode(value)

    body = ",\n".join(f" {encode(key)}: {lines(value)}" for key, value in document.items())
    write_atomically(path, f"{{\n{body}\n}}\n".encode(errors="backslashreplace"))


@lru_cache(maxsize=1024)
def _misspelling(key: str, present: tuple[str, ...]) -> str | None:
    """The field that is `key` but for its case, or one letter left out, added or moved."""
    typed = nearest(key, present, cutoff=0.8)
    if typed is None or typed.casefold() == key.casefold():
        return typed
    letters, wanted = Counter(typed.casefold()), Counter(key.casefold())
    return typed if len(key) > 4 and ((letters - wanted) + (wanted - letters)).total() <= 1 else None


def _shown(value: Any) -> str:
    if isinstance(value, dict | list):
        return "an object" if isinstance(value, dict) else "a list"
    return json.dumps(value, ensure_ascii=False, default=str)[:60]


class Fields:
    """One JSON object. A bad value is noted and replaced by a stand-in, until `finish` raises all notes.

    A getter's second argument is the default; with none, the field is required. Null counts as absent.
    """

    def __init__(self, document: Document, place: str = "", notes: list[Complaint] | None = None) -> None:
        self._document, self.place = document, place
        self._complaints: list[Complaint] = [] if notes is None else notes

    def __iter__(self) -> Iterator[str]:
        return iter(self._document)

    def raw(self, key: str) -> Any:
        return self._document.get(key)

    def complain(self, cause: str, cure: str = "", key: str = "") -> None:
        self._complaints.append(Complaint(cause, cure, self._place_of(key)))
        if len(self._complaints) >= _MOST_COMPLAINTS:
            self.finish()

    def finish(self) -> None:
        refuse(self._complaints)

    def expect_format(self, *names: str) -> str:
        """Raises at once, since nothing else in a file of another format can be judged."""
        if (found := self.raw("format")) not in names:
            expected = " or ".join(f'"{name}"' for name in names)
            raise InputError(Complaint(f"expected {expected}, found {_shown(found)}", place="format"))
        return str(found)

    def text(self, key: str, default: Any = _REQUIRED) -> Any:
        return self._get(key, default, self._text, "")

    def number(self, key: str, default: Any = _REQUIRED, least: float | None = 0.0) -> Any:
        return self._get(key, default, lambda key, value: self._number(key, value, least), 0.0)

    def integer(self, key: str, default: Any = _REQUIRED, least: int | None = 0) -> Any:
        def whole(key: str, value: Any) -> int:
            if not (number := self._number(key, value, least)).is_integer():
                self._mismatch(key, "a whole number", value)
            return int(number)

        return self._get(key, default, whole, 0)

    def flag(self, key: str, default: Any = _REQUIRED) -> Any:
        return self._get(key, default, lambda key, value: self._of(bool, "true or false", key, value), False)

    def choice(self, key: str, valid: Collection[str], default: Any = _REQUIRED) -> Any:
        word = self.text(key, default)
        if word and word not in valid:
            self.complain(f"unknown value '{word}'", suggestion(word, valid), key)
        return word

    def texts(self, key: str, default: Any = _REQUIRED) -> Any:
        return self._get(key, default, self._list_of(self._text), ())

    def numbers(self, key: str, default: Any = _REQUIRED) -> Any:
        return self._get(key, default, self._list_of(self._number), ())

    def pairs(self, key: str, default: Any = _REQUIRED) -> Any:
        """A list of [number, number]."""

        def pair(key: str, value: Any) -> tuple[float, ...]:
            if not (isinstance(value, list | tuple) and len(value) == 2):
                self._mismatch(key, "a pair of numbers", value)
                return (0.0, 0.0)
            return tuple(self._number(key, each) for each in value)

        return self._get(key, default, self._list_of(pair), ())

    def object(self, key: str, optional: bool = False) -> Fields:
        found = self._get(key, None if optional else _REQUIRED, self._object, None)
        return found or Fields({}, self._place_of(key), [] if not optional else self._complaints)

    def objects(self, key: str, optional: bool = False) -> tuple[Fields, ...]:
        rows = self._get(key, () if optional else _REQUIRED, self._list_of(self._object), ())
        return tuple(filter(None, rows))

    def _get(self, key: str, default: Any, convert: Callable[[str, Any], Any], stand_in: Any) -> Any:
        if (value := self._document.get(key)) is not None:
            return convert(key, value)
        if default is _REQUIRED:
            self.complain(f"'{key}' is missing", "Add it.")
            return stand_in
        # Further fields are allowed, but a mistyped optional one would silently get its default.
        if key not in self._document and (typed := _misspelling(key, tuple(self._document))):
            self.complain(f"unknown field '{typed}'", f"Did you mean '{key}'?")
        return default

    def _place_of(self, key: str) -> str:
        return ".".join(filter(None, (self.place, key)))

    def _mismatch(self, key: str, expected: str, value: Any) -> None:
        self.complain(f"expected {expected}, found {_shown(value)}", key=key)

    def _of(self, kind: type, words: str, key: str, value: Any) -> Any:
        if isinstance(value, kind):
            return value
        self._mismatch(key, words, value)
        return None

    def _list_of(self, convert: Callable[[str, Any], Any]) -> Callable[[str, Any], tuple[Any, ...]]:
        def each(key: str, value: Any) -> tuple[Any, ...]:
            items = value if isinstance(value, tuple) else self._of(list, "a list", key, value) or ()
            return tuple([convert(f"{key}[{index}]", item) for index, item in enumerate(items)])

        return each

    def _object(self, key: str, value: Any) -> Fields | None:
        if self._of(dict, "an object", key, value) is None:
            return None
        name = f" ({value['id']})" if isinstance(value.get("id"), str) else ""
        return Fields(value, self._place_of(key) + name, self._complaints)

    def _text(self, key: str, value: Any) -> str:
        if isinstance(value, int) and not isinstance(value, bool):
            return str(value)  # ids are often typed as numbers
        if not (isinstance(value, str) and value and (value.isascii() or _is_unicode(value))):
            self._mismatch(key, "a name", ascii(value)[1:-1] if isinstance(value, str) else value)
            return ""
        return value

    def _number(self, key: str, value: Any, least: float | None = 0.0) -> float:
        if isinstance(value, bool) or not isinstance(value, float | int | Real):
            self._mismatch(key, "a number", value)
            return 0.0
        number = math.inf if isinstance(value, int) and abs(value) > 10**308 else float(value)
        if math.isfinite(number) and (least is None or number >= least):
            return number
        if least and math.isfinite(number):
            self.complain(f"{number:g} is too small", f"Give {least:g} or more.", key)
        else:
            fault = next(bad_number("", number))
            self.complain(fault.cause, "" if least is None else fault.cure, key)
        return 0.0


def _is_unicode(text: str) -> bool:
    """JSON can spell half of a surrogate pair, which no file or terminal can then hold."""
    return not any("\ud800" <= letter <= "\udfff" for letter in text)
