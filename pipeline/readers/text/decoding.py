"""From a path to text: the one place that opens files and decodes them."""

from __future__ import annotations

import codecs
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from pipeline.readers import limits
from pipeline.readers.text.log import Log
from pipeline.readers.text.options import is_encoding
from solvers.core.errors import Complaint, InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_BINARY = (b"\x1f\x8b", b"%PDF", b"\x89PNG")
_DECLARATION = re.compile(rb"\s*<\?xml[^>]{0,100}encoding\s*=\s*[\"']([\w.-]+)")


@contextmanager
def naming(path: Path) -> Iterator[None]:
    """Puts the file's name on each complaint."""
    try:
        yield
    except InputError as error:
        raise error.in_file(path) from None


def file_bytes(path: Path) -> bytes:
    try:
        limits.enforce(path.stat().st_size, limits.FILE_BYTES, "bytes")
        with path.open("rb") as file:
            data = file.read() if path.is_file() else file.read(limits.FILE_BYTES + 1)
    except FileNotFoundError:
        raise InputError(Complaint("there is no such file", "Check the path.")) from None
    except OSError as error:
        raise InputError(Complaint(f"it cannot be read: {error.strerror}")) from None
    limits.enforce(len(data), limits.FILE_BYTES, "bytes")
    return data


def opening(data: bytes) -> str:
    """The first characters, decoded well enough to tell the format."""
    return data[:4096].decode(_unicode_form(data) or "utf-8", "replace").lstrip("\ufeff")


def decode(data: bytes, log: Log, related: bytes = b"") -> str:
    """The text, with plain line ends. `related` is more text from the same hand, to help tell a code page."""
    encoding = _unicode_form(data)
    if encoding is None and (data.startswith(_BINARY) or data.rstrip(b"\0").count(0) > 2 + len(data) / 1000):
        raise log.fail(
            "", "this is not text, nor a workbook", "Save it as .xlsx or CSV, and unpack any archive."
        )
    encoding = encoding or _eight_bit_encoding(data, log, related)
    try:
        text = data.decode(encoding)
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        cure = "Save the file as UTF-8, or name its encoding, as in read.encoding=cp1252."
        raise log.fail(line, f"this is not valid {encoding}", cure) from None
    text = re.sub("[\ufeff\0]", "", text).replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if not (text := text.rstrip("\x1a")) or text.isspace():
        raise log.fail("", "the file is empty")
    return text


def is_legacy(data: bytes) -> bool:
    """Whether the text is in some code page, rather than in Unicode."""
    if data.isascii() or _unicode_form(data):
        return False
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return True
    return False


def _unicode_form(data: bytes) -> str | None:
    """What a byte-order mark says, or the zero bytes of UTF-16 without one."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[0:2000:2], data[1:2000:2]
    for high, low, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if high.count(0) > len(high) / 5 and low.count(0) < len(low) / 20:
            return encoding
    return None


def _eight_bit_encoding(data: bytes, log: Log, related: bytes) -> str:
    # Other text is next to never valid UTF-8, so a folder may mix UTF-8 files with those of read.encoding.
    if not is_legacy(data):
        return "utf-8"
    if log.options.encoding:
        return str(log.options.encoding)
    declared = match[1].decode() if (match := _DECLARATION.match(data)) else "utf-8"
    if is_encoding(declared) and not declared.lower().startswith(("utf", "us-ascii", "ascii")):
        return declared
    from pipeline.readers.text.code_pages import code_page

    return code_page(related or data, log)
