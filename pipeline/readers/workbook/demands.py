"""A workbook's demands: a list, a matrix, or GNPy's services."""

from __future__ import annotations

from pipeline.readers.building.assembly import router_names, site_names
from pipeline.readers.building.draft import DemandEntry, Draft
from pipeline.readers.tables import schema
from pipeline.readers.tables.cells import Book, Spot, text_of
from pipeline.readers.tables.header import Frame
from pipeline.readers.tables.headings import ignore_option, is_ignored
from pipeline.readers.tables.rows import require_frame, rows_with_ids
from pipeline.readers.text.names import counted, skeleton
from pipeline.readers.text.numbers import parse_number
from pipeline.readers.workbook.gnpy import read_services
from pipeline.readers.workbook.matrix import find_matrix, read_matrix
from pipeline.readers.workbook.sheet_roles import may_hold_traffic

_COUNTS = {"quantity", "qty", "units", "circuits"}
_CLASSES = {"type", "class", "kind", "traffictype", "trafficclass"}
_EXCESS = {"excess", "eir", "besteffort"}


def read_traffic(book: Book, frames: dict[str, Frame], draft: Draft, gnpy: bool) -> None:
    names = router_names(draft, site_names(draft))
    grid, frame = book.homes.get(schema.DEMANDS.name), frames.get(schema.DEMANDS.name)
    spare = [each for each in book.grids if each not in book.homes.values() and may_hold_traffic(each)]
    matrices = [found for each in ([grid] if grid else spare) if (found := find_matrix(each, names))]
    # With sites called A and B, the top of a matrix also passes for the header of a list.
    if matrices and (frame is None or frame.header >= matrices[0].header):
        for other in matrices[1:]:
            cause = f"this and {matrices[0].grid.name!r} could both hold the demands"
            draft.complain(Spot(other.grid), cause, f"Leave one out, as in {ignore_option(other.grid.name)}.")
        frames.pop(schema.DEMANDS.name, None)
        book.homes[schema.DEMANDS.name] = matrices[0].grid
        read_matrix(book, matrices[0], names, draft)
    elif (
        frame
        and gnpy
        and frame.has("traffic")
        and frame.heading(frame.position("traffic")).key == "pathbandwidth"
    ):
        read_services(frame, draft)
    elif frame:
        _read_demands(frame, draft)
    elif grid:
        require_frame(book, grid, schema.DEMANDS, draft)


def _read_demands(frame: Frame, draft: Draft) -> None:
    _settle_traffic_columns(frame, draft)
    _refuse_counts(frame, draft)
    classed_excess = _classed_as_excess(frame, draft)
    main = "committed" if frame.has("committed") else "traffic"
    for row in rows_with_ids(frame, draft):
        committed, excess = row[main], row["excess"]
        if committed is None and excess is None:
            column = main if frame.has(main) else "excess"
            draft.complain(row, "this demand has no traffic", "Give it, or write 0.", column)
        if row.index in classed_excess:
            committed, excess = None, committed
        draft.demands.append(DemandEntry(row["id"], row["a"], row["b"], row, committed or 0.0, excess or 0.0))


def _positions(frame: Frame, keys: set[str], draft: Draft) -> list[int]:
    return [
        at
        for at, heading in frame.headings.items()
        if heading.key in keys and not is_ignored(heading.text, draft.options)
    ]


def _refuse_counts(frame: Frame, draft: Draft) -> None:
    """Four circuits of 10G may be one demand or four, and the rate may be that of each or of all."""
    for position in _positions(frame, _COUNTS, draft):
        if any(
            text_of(cell).strip().isdigit() and text_of(cell).strip() != "1" for cell in frame.cells(position)
        ):
            cure = f"Give each row's whole traffic, and set {ignore_option(frame.heading(position).text)}."
            draft.add(frame.complaint("this column may multiply the traffic", cure, frame.header, position))


def _classed_as_excess(frame: Frame, draft: Draft) -> set[int]:
    """Where one column has the traffic, another may say of which kind it is."""
    rows = {
        index
        for position in (_positions(frame, _CLASSES, draft) if frame.has("traffic") else ())
        for index, cell in enumerate(frame.cells(position))
        if skeleton(text_of(cell)) in _EXCESS
    }
    if rows:
        draft.note(f"{frame.grid.name}: by their type, the traffic of {counted(len(rows), 'row')} is excess.")
    return rows


def _settle_traffic_columns(frame: Frame, draft: Draft) -> None:
    _tell_ids_from_traffic(frame)
    spot = Spot(frame.grid, frame.header)
    if not frame.has("committed", "excess", "traffic"):
        if frame.body:
            raise draft.fail(spot, "no column gives the traffic", "Head it traffic, committed or excess.")
    elif frame.has("traffic") and frame.has("committed") and frame.has("excess"):
        del frame.rivals["traffic"]
    elif frame.has("traffic") and frame.has("committed", "excess"):
        title = frame.heading(frame.position("traffic")).text
        cure = f"Head the two parts committed and excess, or leave it out with {ignore_option(title)}."
        draft.complain(spot, f"{title!r} may be the whole traffic or one part of it", cure)


def _tell_ids_from_traffic(frame: Frame) -> None:
    """Beside another column of traffic, one headed "demand" holds ids if it comes first or has no numbers."""
    rivals = frame.rivals.get("traffic", [])
    if not rivals or frame.heading(position := rivals[0][1]).text.casefold() != "demand":
        return
    is_numeric = any(parse_number(text_of(cell)) for cell in frame.cells(position))
    if (len(rivals) > 1 or frame.has("committed", "excess")) and (
        position < frame.position("b") or not is_numeric
    ):
        frame.rivals.setdefault("id", []).append(rivals.pop(0))
        if not rivals:
            del frame.rivals["traffic"]
