"""Writes the report of a sweep."""

from __future__ import annotations

import logging
from collections.abc import Sequence
from pathlib import Path

from pipeline.case_folder import REPORT_FILE
from pipeline.documents import Document, load_document
from pipeline.report.case import write_stored_case_report
from pipeline.report.page import pack, packed_case, render
from pipeline.report.sweep_data import sweep_data, sweep_summary
from pipeline.results.tables import axes_of, read_table, varied_of
from pipeline.writers.spreadsheet import write_whole
from solvers.core.errors import InputError

# The cases inside the one file may take this many bytes. The page links to the rest, in their folders.
EMBEDDED_BYTES = 25_000_000


def write_sweep_report(folder: Path, afresh: bool = False) -> Path:
    """Also writes the page of each case that has none, or of every case if `afresh`."""
    results = read_table(folder, "results")
    rows = results.to_pylist()
    embedded, missing = _case_pages([folder / row["folder"] for row in rows], afresh)
    description = _description(folder)
    data = sweep_data(rows, axes_of(results), varied_of(results), description.get("meanings", {}))
    page = render(
        "sweep.html",
        title=str(description.get("name") or folder.resolve().name),
        summary=sweep_summary(rows),
        packed=pack(data | {"missing": missing}),
        cases=embedded,
        brief=False,
        charts=True,
    )
    write_whole(folder / REPORT_FILE, page.encode(errors="replace"))
    return folder / REPORT_FILE


def _case_pages(folders: Sequence[Path], afresh: bool) -> tuple[dict[int, str], list[int]]:
    """The data of the cases that fit into the sweep's page, and the cases that cannot be shown at all."""
    embedded, missing, room = {}, [], EMBEDDED_BYTES
    for number, folder in enumerate(folders):
        packed = None if afresh else packed_case(folder / REPORT_FILE)
        if (packed := packed or _written(folder)) is None:
            missing.append(number)
        elif len(packed) <= room:
            embedded[number] = packed
            room -= len(packed)
    return embedded, missing


def _written(folder: Path) -> str | None:
    try:
        write_stored_case_report(folder, brief=True)
    except InputError as error:
        logging.getLogger(__name__).warning("warning: the report cannot show a case: %s", error)
        return None
    return packed_case(folder / REPORT_FILE)


def _description(folder: Path) -> Document:
    try:
        return load_document(folder / "sweep.json")
    except InputError:
        return {}
