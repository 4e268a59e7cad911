"""Our own results are easily given as input by mistake. Each is told for what it is."""

from __future__ import annotations

import zipfile
import zlib
from contextlib import suppress
from pathlib import Path

from pipeline.case_folder import INSTANCE_FILE, RESULT_FILE
from solvers.core.errors import Complaint, InputError

# The first sheet names the format, so it is near the start of one of these parts.
_PARTS = ("xl/sharedStrings.xml", "xl/worksheets/sheet1.xml")
_MOST_BYTES = 1 << 20


def refuse_output(path: Path, stated_format: object = None) -> None:
    folder = path if path.is_dir() else path.parent
    if path.is_dir() and (path / RESULT_FILE).is_file() and (path / INSTANCE_FILE).is_file():
        what = "the folder of a result"
    elif str(stated_format).startswith("overlay-") and "instance" not in str(stated_format):
        what = f"a file that Overlay Planner wrote ({stated_format})"
    elif path.suffix.lower() == ".xlsx" and _is_purchase_list(path):
        what = "a purchase list that Overlay Planner wrote"
    else:
        return
    cure = f"Give the network's own file, or the result's {INSTANCE_FILE}."
    if (folder / RESULT_FILE).is_file():
        cure += f" To build on this design, add existing={folder}"
    raise InputError(Complaint(f"this is {what}, not a network", cure, file=str(path)))


def _is_purchase_list(path: Path) -> bool:
    # What is wrong with any other file is for the readers to say.
    faults = (OSError, EOFError, ValueError, RuntimeError, zipfile.BadZipFile, zlib.error)
    with suppress(*faults), zipfile.ZipFile(path) as book:
        for part in set(_PARTS).intersection(book.namelist()):
            with book.open(part) as text:
                if b">overlay-purchase/" in text.read(_MOST_BYTES):
                    return True
    return False
