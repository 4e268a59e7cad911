"""Demands as a list: a row for each, with its traffic and its own rules."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from pipeline.readers.building.draft import DemandEntry, Draft, Service
from pipeline.readers.tables import vocabulary as words
from pipeline.readers.tables.cells import Spot, flag_of, text_of
from pipeline.readers.tables.header import Frame
from pipeline.readers.tables.headings import heading_of, ignore_option
from pipeline.readers.tables.missing import cure_for_missing
from pipeline.readers.tables.rows import Row, read_rows, rows_with_ids
from pipeline.readers.text.answers import columns_option
from pipeline.readers.text.names import counted, skeleton
from pipeline.readers.text.numbers import parse_number
from pipeline.readers.workbook.counts import refuse_counts
from pipeline.readers.workbook.demand_years import columns_by_year, read_row_years, refuse_alternatives
from pipeline.readers.workbook.status import read_services
from solvers.resilient.instance import KM_PER_MS

_CLASSES = {"type", "class", "kind", "traffictype", "trafficclass"}
_EXCESS = {"excess", "eir", "besteffort"}
_PROTECTED = r"^(?:protected|full|restor\w+|dedicated|shared|frr|1 1|1 n|protegid[oa]|geschutzt|protege)$"


def read_demand_list(frame: Frame, draft: Draft) -> None:
    _tell_flags_from_traffic(frame)
    refuse_counts(frame, "traffic", draft)
    refuse_alternatives(frame, draft)
    years = read_row_years(frame, draft)
    services = read_services(frame, draft, "start year")
    if by_year := columns_by_year(frame):
        for year, rivals in by_year.items():
            one_year = replace(frame, rivals=frame.rivals | rivals)
            _read_rows(one_year, draft, services, [year] * len(frame.body), are_columns=True)
    else:
        _read_rows(frame, draft, services, years, are_columns=False)


def _read_rows(
    frame: Frame,
    draft: Draft,
    services: Sequence[Service | None],
    years: Sequence[int | None] | None,
    are_columns: bool,
) -> None:
    if not _settle_traffic_columns(frame, draft):
        return
    classed_excess = _classed_as_excess(frame, draft)
    main = "committed" if frame.has("committed") else "traffic"
    has_rules = any(frame.table.column(name).is_rule for name in frame.rivals)
    # Each year may use the same ids.
    for row in (
        read_rows(frame, draft) if years and _has_ids_by_year(frame, years) else rows_with_ids(frame, draft)
    ):
        committed, excess, service = row[main], row["excess"], services[row.index]
        if committed is None and excess is None:
            if are_columns or (service and service.status == "retired"):
                continue
            draft.complain(
                row,
                "this demand has no traffic",
                "Give it, or write 0.",
                main if frame.has(main) else "excess",
            )
        if row.index in classed_excess:
            committed, excess = None, committed
        demand = DemandEntry(
            row["id"], row["a"], row["b"], row, committed or 0.0, excess or 0.0, service=service
        )
        demand.year = years[row.index] if years else None
        if has_rules:
            demand.max_km, demand.max_km_in_failure = _limit(row, ""), _limit(row, " in failure")
            demand.protected = _is_protected(row, draft)
        draft.demands.append(demand)


def _has_ids_by_year(frame: Frame, years: Sequence[int | None]) -> bool:
    ids = frame.cells(frame.position("id")) if frame.has("id") else []
    return bool(ids) and len(set(zip(ids, years, strict=True))) == len(ids)


def _limit(row: Row, when: str) -> float | None:
    """The tighter of a length and a delay, in km."""
    km, ms = row[f"max length{when}"], row[name := f"max latency{when}"]
    if ms is None:
        return km
    trips = 2 if heading_of(row.frame.heading(row.frame.position(name)).text).says(words.ROUND_TRIP) else 1
    light = float(f"{ms * KM_PER_MS / trips:.15g}")
    return light if km is None else min(km, light)


def _is_protected(row: Row, draft: Draft) -> bool:
    if (text := row["protected"]) is None:
        return not row["unprotected"]
    meant = draft.options.role(text) or text
    if (flag := flag_of(meant)) is not None:
        return flag
    if heading_of(meant).says(words.UNPROTECTED):
        return False
    if skeleton(meant) and not heading_of(meant).says(_PROTECTED):
        position = row.frame.position("protected")
        cure = f"If it does, add {columns_option(draft.options, text[:120], 'yes')}; else write no there."
        cause = f"{text[:60]!r} does not say whether a demand must survive a failure"
        draft.add(row.frame.complaint(cause, cure, row.frame.header, position))
    return True


def _tell_flags_from_traffic(frame: Frame) -> None:
    """Under "Best effort" stands a rate, or yes and no."""
    if frame.has("excess") and frame.heading(position := frame.position("excess")).key == "besteffort":
        texts = {text_of(cell).strip() for cell in frame.cells(position)} - {""}
        if texts and all(flag_of(text) is not None and not text.isdigit() for text in texts):
            frame.rivals["unprotected"] = frame.rivals.pop("excess")


def _classed_as_excess(frame: Frame, draft: Draft) -> set[int]:
    """Where one column has the traffic, another may say of which kind it is."""
    rows = set()
    for position, heading in frame.headings.items() if frame.has("traffic") else ():
        if heading.key in _CLASSES and not frame.is_passed_over(position):
            found = {
                at for at, cell in enumerate(frame.cells(position)) if skeleton(text_of(cell)) in _EXCESS
            }
            rows |= found
            if found and not any(skeleton(text_of(cell)) == "unprotected" for cell in frame.cells(position)):
                frame.taken.add(position)
    if rows:
        draft.note(f"{frame.grid.name}: by their type, the traffic of {counted(len(rows), 'row')} is excess.")
    return rows


def _settle_traffic_columns(frame: Frame, draft: Draft) -> bool:
    """Whether some column gives the traffic."""
    _tell_ids_from_traffic(frame)
    spot = Spot(frame.grid, frame.header)
    if not frame.has("committed", "excess", "traffic"):
        if frame.body:
            draft.complain(spot, "no column gives the traffic", cure_for_missing(frame, "traffic"))
        return False
    elif frame.has("traffic") and frame.has("committed") and frame.has("excess"):
        frame.take("traffic")
    elif frame.has("traffic") and frame.has("committed", "excess"):
        title = frame.heading(frame.position("traffic")).text
        cure = f"Head the two parts committed and excess, or leave it out with {ignore_option(title)}."
        draft.complain(spot, f"{title!r} may be the whole traffic or one part of it", cure)
    return True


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
