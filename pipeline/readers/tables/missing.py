"""What to say when a table lacks a column that it needs: which of its headings may be that column."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from pipeline.readers.tables.cells import Book, Grid, is_empty, text_of
from pipeline.readers.tables.header import Frame, columns_in
from pipeline.readers.tables.headings import Table, ignore_option
from pipeline.readers.text.answers import columns_option
from pipeline.readers.text.names import listed
from pipeline.readers.text.numbers import parse_number
from solvers.core.errors import Complaint


def missing_header(book: Book, grid: Grid, table: Table) -> Complaint | None:
    """None if the sheet is empty."""
    filled = [index for index, row in enumerate(grid.rows[:1000]) if not all(map(is_empty, row))]
    required = [each.name for each in table.columns if each.required or each.name in table.any_of[:1]]
    if not filled or not required:
        return None
    row = max(filled[:10], key=lambda index: sum(not is_empty(cell) for cell in grid.rows[index]))
    frame = Frame(book, grid, table, row, columns_in(book, table, grid, row))
    seen = listed([repr(heading.text[:30]) for heading in frame.headings.values()])
    labels = [table.column(name).label or name for name in required]
    cure = f"Put a row with the headings {', '.join(labels)} above the data."
    if option := _guess(frame, [name for name in required if not frame.has(name)]):
        cure = f"If this names its columns rightly, add {option}. Otherwise p{cure[1:]}"
    elif table.name == "Links in service" and frame.has("a") and frame.has("b"):
        option = columns_option(book.options, grid.name, "candidates")
        cure = (
            f"Give links in service a capacity. If these are the only links that may be built, add {option}."
        )
    if len(book.grids) > 1:
        cure += f" To leave the sheet out, add {ignore_option(grid.name)}."
    return grid.complaint(f"no header for {table.name.lower()} was found; this row reads {seen}", cure, row)


def cure_for_missing(frame: Frame, name: str) -> str:
    option = _guess(frame, [name])
    return f"Head it {name}" + (f", or add {option} if that is the one." if option else ".")


def _guess(frame: Frame, names: Sequence[str]) -> str | None:
    """For each name in turn, the first free column whose cells are of its kind."""
    if not frame.body or any(parse_number(heading.text) for heading in frame.headings.values()):
        return None
    used = frame.taken | {frame.position(name) for name in frame.rivals}
    options, option = frame.book.options, None
    for name in names:
        fitting = [at for at in frame.headings if at not in used and _fits(frame, at, name)]
        if not fitting:
            return None
        used.add(fitting[0])
        text, role = frame.heading(fitting[0]).text, frame.table.column(name).label or name
        sheet = frame.grid.name if len(frame.book.grids) > 1 else ""
        option = columns_option(options, text, role, sheet)
        options = replace(options, columns=option.strip('"').removeprefix("read.columns="))
    return option


def _fits(frame: Frame, position: int, name: str) -> bool:
    texts = [text_of(cell) for cell in frame.cells(position)[:200] if not is_empty(cell)]
    if frame.table.column(name).kind != "text":
        return bool(texts) and all(map(parse_number, texts))
    if name not in ("a", "b"):
        return bool(texts) and not all(map(parse_number, texts))
    # The two ends share names, and a heading that is one of those names is a row of data.
    others = {text_of(cell) for at in frame.headings if at != position for cell in frame.cells(at)[:200]}
    return not others.isdisjoint(texts) and frame.heading(position).text not in others | set(texts)
