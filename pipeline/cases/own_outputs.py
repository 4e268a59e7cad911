"""Our own results are easily given as input by mistake. Each is told for what it is."""

from __future__ import annotations

from pathlib import Path

from pipeline.case_folder import INSTANCE_FILE, RESULT_FILE
from solvers.core.errors import Complaint, InputError


def refuse_output(path: Path, stated_format: object = None) -> None:
    folder = path if path.is_dir() else path.parent
    if path.is_dir() and (path / RESULT_FILE).is_file() and (path / INSTANCE_FILE).is_file():
        what = "the folder of a result"
    elif str(stated_format).startswith("overlay-") and "instance" not in str(stated_format):
        what = f"a file that Overlay Planner wrote ({stated_format})"
    else:
        return
    cure = f"Give the network's own file, or the result's {INSTANCE_FILE}."
    if (folder / RESULT_FILE).is_file():
        cure += f" To build on this design, add existing={folder}"
    raise InputError(Complaint(f"this is {what}, not a network", cure, file=str(path)))
