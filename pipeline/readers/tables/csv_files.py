"""CSV files, with any usual delimiter, alone or in a folder."""

from __future__ import annotations

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

from pipeline.readers import limits
from pipeline.readers.tables.cells import Grid
from pipeline.readers.tables.headings import heading_of, is_ignored
from pipeline.readers.tables.schema import NETWORK_TABLES
from pipeline.readers.text.decoding import decode, file_bytes, is_legacy, naming
from pipeline.readers.text.log import Log
from pipeline.readers.text.names import listed

_DELIMITERS = "\t;|,"
_SUFFIXES = (".csv", ".tsv", ".tab", ".txt")
_SAMPLE_ROWS = 60


def folder_grids(folder: Path, log: Log) -> list[Grid]:
    try:
        found = sorted(
            path for path in folder.iterdir() if path.suffix.lower() in _SUFFIXES and path.is_file()
        )
        paths = [path for path in found if not path.name.startswith((".", "~$")) and not _ignored(path, log)]
        limits.enforce(len(paths), limits.SHEETS, "CSV files")
        limits.enforce(sum(path.stat().st_size for path in paths), limits.FILE_BYTES, "bytes")
    except OSError as error:
        raise log.fail("", f"it cannot be read: {error.strerror}") from None
    if all(path.suffix.lower() == ".txt" for path in paths) and len(paths) != 1 and not _any_table(paths):
        raise log.fail("", "this folder holds no CSV files", "Name one file, or a folder with fibres.csv.")
    contents = {}
    for path in paths:
        with naming(path):
            contents[path] = file_bytes(path)
    related = b"\n".join([data for data in contents.values() if is_legacy(data)])
    grids = []
    for path, data in contents.items():
        if data.strip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n") and (
            path.suffix.lower() != ".txt" or _any_table([path])
        ):
            with naming(path):
                grids.append(text_grid(decode(data, log, related), path, log))
    if skipped := [path.name for path in paths if str(path) not in {grid.file for grid in grids}]:
        log.note(f"Files that are empty, or no tables: {listed(skipped)}.")
    return grids


def _ignored(path: Path, log: Log) -> bool:
    return is_ignored(path.name, log.options) or is_ignored(path.stem, log.options)


def _any_table(paths: list[Path]) -> bool:
    """A text file counts only if it is named after a table; otherwise it is someone's notes."""
    return any(table.is_called(path.stem) for path in paths for table in NETWORK_TABLES)


def text_grid(text: str, path: Path, log: Log) -> Grid:
    limits.enforce(text.count("\n"), limits.ROWS, "rows")
    if declared := re.match(r'"?sep=(.)"?\n', text, re.IGNORECASE):
        delimiter, text = declared[1], text[declared.end() - 1 :]
    else:
        delimiter = _delimiter(text[:1_000_000])
    limits.enforce(text.count(delimiter), limits.CELLS, "cells")
    rows: list[tuple[str, ...]] = []
    grid = Grid(path.stem, rows, str(path), delimiter)
    # Names recur on many rows; holding each once keeps a long table small.
    shared: dict[str, str] = {}
    try:
        rows.extend(tuple(map(shared.setdefault, row, row)) for row in _records(text, delimiter))
    except (csv.Error, ValueError):
        raise log.fail(len(rows) + 1, "a cell here never ends", "Close its quotation mark.") from None
    if '"' in text:
        _refuse_swallowed_rows(grid, log)
    return grid


def _records(text: str, delimiter: str) -> Iterator[list[str]]:
    return csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)


def _delimiter(text: str) -> str:
    """The one that reveals a header; failing that, the one that gives rows of one width."""
    scores = {delimiter: _score(text, delimiter) for delimiter in _DELIMITERS if delimiter in text}
    if not scores:
        return " " if _score(text, " ")[0] > 2 else ","
    return max(scores, key=scores.__getitem__)


def _score(text: str, delimiter: str) -> tuple[int, float]:
    try:
        rows = list(islice((row for row in _records(text, delimiter) if len(row) > 1), _SAMPLE_ROWS))
    except csv.Error:
        return 0, 0
    columns = [column for table in NETWORK_TABLES for column in table.columns if not column.is_rule]
    known = 0
    for row in rows[:15]:
        keys = {heading_of(cell).key for cell in row[:40] if delimiter != "," or not re.search("[;\t]", cell)}
        known = max(
            known, sum(len(key) > 1 and any(key in column.ranks for column in columns) for key in keys)
        )
    regular = max(Counter(map(len, rows)).values(), default=0)
    # Commas also come in titles and decimals, so they need a clear lead.
    return (known if known > 1 else 0), regular * (0.7 if delimiter == "," else 1)


def _refuse_swallowed_rows(grid: Grid, log: Log) -> None:
    """An unclosed quotation mark makes the rows after it part of one cell."""
    width = max(map(len, grid.rows), default=0)
    for index, row in enumerate(grid.rows):
        for column, cell in enumerate(row):
            if isinstance(cell, str) and "\n" in cell:
                later = max(line.count(grid.delimiter) for line in cell.split("\n")[1:])
                if later >= max(min(width - 1, len(row) - 1, 3), 1) and later >= width - 2:
                    cause = "a quotation mark here is not closed, so the cell takes in the rows below"
                    log.complaints.append(grid.complaint(cause, "Close or remove it.", index, column))
                    log.stop_if_faulty()
