"""Shared risks: as columns of the fibres, or as a table of their own."""

from __future__ import annotations

import re
from collections import Counter

from pipeline.readers.building.draft import Draft, FibreEntry, Member
from pipeline.readers.tables import vocabulary as words
from pipeline.readers.tables.cells import flag_of, text_of
from pipeline.readers.tables.header import Frame
from pipeline.readers.tables.headings import heading_of
from pipeline.readers.tables.quantities import is_blank
from pipeline.readers.tables.rows import Row, read_column, read_rows
from pipeline.readers.text.names import Names, tidy, usual_spellings

_SEPARATORS = re.compile(r"[,;|+\n]")


def take_risk_columns(frame: Frame) -> dict[int, bool]:
    """The positions that name a fibre's risks, each with whether its heading says "risk group" outright."""
    named = {position: not frame.heading(position).role for position in frame.take("risk groups")}
    used = frame.taken | {frame.position(name) for name in frame.rivals}
    for position, heading in frame.headings.items():
        if position in used or heading.role or frame.is_passed_over(position):
            continue
        if heading.says(words.DUCT) and not heading.says(f"{words.PROPERTY}|{words.PRICE}|{words.LIMIT}"):
            texts = {text_of(cell).strip() for cell in frame.cells(position)}
            # A yes says that a duct is shared, but not with whom.
            if not any(flag_of(text) and not text.isdigit() for text in texts) and not texts <= {
                "",
                "0",
                "1",
            }:
                frame.taken.add(position)
                named[position] = False
    return named


def add_risk_groups(frame: Frame, columns: dict[int, bool], fibres: list[FibreEntry], draft: Draft) -> None:
    """Fibres with the same name in a column fail together, as does one with the fibre that it names."""
    ids, seen = Names(fibre.id for fibre in fibres if fibre.id), set[str]()
    for position, is_outright in columns.items():
        texts = read_column(frame, frame.table.column("risk groups"), position, draft)
        lists = [
            _groups(texts[fibre.place.index], is_outright) for fibre in fibres if isinstance(fibre.place, Row)
        ]
        names = {name for each in lists for name in each}
        heading = frame.heading(position)
        are_fibres = heading.says("with|as") or not (is_outright or any(map(str.isdigit, names)))
        if are_fibres and names and all(map(ids.find, names)):
            for fibre, others in zip(fibres, lists, strict=True):
                for other in others:
                    pair = sorted({str(fibre.id), str(ids.find(other))})
                    draft.risk_groups += [
                        Member(" & ".join(pair), each, fibre.place) for each in pair if pair[1:]
                    ]
            continue
        # Duct 1 is not bridge 1, but "SRLG 1" and "SRLG 2" are two places for one list of names.
        is_same_list = heading.key.rstrip("0123456789") == frame.heading(min(columns)).key.rstrip(
            "0123456789"
        )
        prefix = f"{heading.text} " if seen & names and not is_same_list else ""
        spellings = {} if is_outright else usual_spellings(name for each in lists for name in each)
        lists = [[prefix + spellings.get(name, name) for name in each] for each in lists]
        uses = Counter(name for each in lists for name in set(each))
        # A cable that carries one fibre adds nothing to that fibre's own cut.
        keeps_all = is_outright or heading_of(heading.text).says(words.DUCT)
        for fibre, groups in zip(fibres, lists, strict=True):
            fibre.risk_groups += tuple(name for name in groups if keeps_all or uses[name] > 1)
        seen |= names


def _groups(text: str | None, is_outright: bool) -> list[str]:
    names = [name for part in _SEPARATORS.split(text or "") if (name := part.strip(" -"))]
    if is_outright:
        return [name for name in names if name.casefold() not in ("none", "n/a")]
    return [name for name in names if not is_blank(name) and flag_of(name) is not False]


def read_risk_groups(frame: Frame, draft: Draft) -> None:
    """A row for each member, a list in one cell, or a cell for each fibre along the row."""
    fibres = Names(fibre.id for fibre in draft.fibres if fibre.id)
    routers = Names([router.id for router in draft.routers] or [entry.site.id for entry in draft.sites])
    further: list[int] = []
    if frame.has("fibres"):
        first, column = frame.position("fibres"), frame.table.column("fibres")
        frame.rivals["fibres"] = frame.rivals["fibres"][:1]
        stem = frame.heading(first).words[:-1]
        further = [
            at
            for at in range(first + 1, max((len(frame.grid.rows[row]) for row in frame.body), default=0))
            if at not in frame.headings
            or frame.heading(at).key.rstrip("0123456789") in column.ranks
            or (stem and frame.heading(at).words[:-1] == stem and len(frame.heading(at).words[-1]) == 1)
        ]
        frame.taken.update(further)
    for row in read_rows(frame, draft):
        cells = [tidy(text_of(frame.grid.cell(frame.body[row.index], at))) for at in further]
        members = [
            Member(row["id"], name, row)
            for text in filter(None, (row["fibres"], *cells))
            for name in _list(text, fibres)
        ]
        members += [
            Member(row["id"], name, row, is_router=True) for name in _list(row["routers"] or "", routers)
        ]
        if not members:
            draft.complain(row, "this cell is empty", "Fill it in, or delete the row.", "fibres")
        draft.risk_groups += members


def _list(text: str, known: Names) -> list[str]:
    if text and known.find(text):
        return [text]
    parts = [part.strip() for part in _SEPARATORS.split(text) if part.strip()]
    is_spaced = len(parts) == 1 and all(
        known.find(word) or re.fullmatch(r"F\d+", word) for word in text.split()
    )
    return text.split() if is_spaced else parts
