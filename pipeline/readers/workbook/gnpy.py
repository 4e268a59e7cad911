"""What GNPy's workbooks add to a planner's: amplifier sites, a length for each direction, and services."""

from __future__ import annotations

from pipeline.readers.building.draft import DemandEntry, Draft
from pipeline.readers.tables.cells import Book, text_of
from pipeline.readers.tables.header import Frame
from pipeline.readers.tables.rows import Row, read_column, read_rows
from pipeline.readers.tables.schema import LENGTH
from pipeline.readers.text.names import counted, listed, skeleton
from pipeline.readers.text.units import GBPS
from pipeline.readers.workbook.plant import read_fibres

_OPTICAL_HEADINGS = {"lineicatt", "conin", "conout", "pmd"}
_STANDARD = ("State", "Country", "Type", "Booster_restriction", "Preamp_restriction", "Fiber type")
_BLANK_KM = 80.0
_TYPES = {"roadm", "ila", "fused"}


def is_gnpy(sites: Frame, fibres: Frame) -> bool:
    if not {"nodea", "nodez"} <= _keys(fibres):
        return False
    return bool(_keys(fibres) & _OPTICAL_HEADINGS or _TYPES.intersection(_types(sites)))


def mark_standard_fields(book: Book) -> None:
    """A cable's id is left out of them: two spans in one cable are cut together."""
    for grid in book.grids:
        is_optical = skeleton(grid.name) in ("eqpt", "roadms", "service")
        grid.standard = _STANDARD if is_optical or grid not in book.unassigned else ()


def read_spans(frame: Frame, draft: Draft) -> None:
    """The second column of distances is the other direction's, and a blank there is the first's."""
    draft.format = "a GNPy workbook"
    west = [read_column(frame, LENGTH, position, draft) for _, position in frame.rivals.get("km", [])[1:2]]
    if west:
        frame.taken.add(frame.rivals["km"].pop(1)[1])
    frame.rivals.pop("id", None)
    first, blank = len(draft.fibres), []
    read_fibres(frame, draft)
    for fibre in draft.fibres[first:]:
        assert isinstance(fibre.place, Row)
        if fibre.km is None and frame.has("km") and draft.options.default_km is None:
            fibre.km = _BLANK_KM
            blank.append(f"{fibre.a} - {fibre.b}")
        lengths = {km for km in (fibre.km, *(each[fibre.place.index] for each in west)) if km is not None}
        if len(lengths) > 1:
            draft.note("Where the east and west distances differ, the larger was taken.")
        fibre.km = max(lengths, default=None)
    if blank:
        draft.note(f"A blank distance is {_BLANK_KM:g} km, as in GNPy, for: {listed(blank)}.")


def mark_amplifier_sites(sites: Frame, draft: Draft) -> None:
    """As in GNPy, a site of no stated type is an amplifier site if just two spans meet there."""
    types = _types(sites) or [""] * len(sites.body)
    for entry in draft.sites:
        entry.aliases += (f"trx {entry.site.id}", f"roadm {entry.site.id}")
        if sites.body and isinstance(entry.place, Row) and types[entry.place.index] != "roadm":
            draft.in_line.add(entry.site.id)


def read_services(frame: Frame, draft: Draft) -> None:
    position = frame.position("traffic")
    frame.rivals = {name: frame.rivals[name][:1] for name in ("id", "a", "b", "traffic") if frame.has(name)}
    frame.usual_units[position] = draft.options.unit("traffic") or GBPS
    rows, first = read_rows(frame, draft), len(draft.demands)
    for row in rows:
        if row["traffic"] is not None:
            draft.demands.append(DemandEntry(row["id"], row["a"], row["b"], row, row["traffic"]))
    if skipped := len(rows) - len(draft.demands) + first:
        draft.note(f"Left out {counted(skipped, 'service')} with no path bandwidth.")


def _keys(frame: Frame) -> set[str]:
    return {heading.key for heading in frame.headings.values()}


def _types(sites: Frame) -> list[str]:
    position = next((at for at, heading in sites.headings.items() if heading.key == "type"), None)
    return [] if position is None else [skeleton(text_of(cell)) for cell in sites.cells(position)]
