"""The cases in a sweep's folder: storing them, and knowing them again."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import asdict, dataclass, fields
from pathlib import Path
from typing import Any

from pipeline.case_folder import DESIGN_FILE, INSTANCE_FILE, read_case, read_record, write_case
from pipeline.cases import Case
from pipeline.documents import Document, write_atomically
from pipeline.results.folder import CASES, replacing
from pipeline.results.tables import DETAIL_COLUMNS, LINKS_FILE, LINKS_FORMAT, OUTCOME_COLUMNS
from solvers.core.errors import InputError
from solvers.core.result import Result, Status

Row = dict[str, Any]


@dataclass(frozen=True)
class Provenance:
    """What a sweep adds to result.json."""

    ended: float  # seconds since 1970
    workers: int
    core_seconds: float = 0.0
    interrupted: bool = False
    own_cost: float | None = None
    learned_from: str | None = None

    @classmethod
    def of(cls, record: Mapping[str, Any]) -> Provenance:
        return cls(**{field.name: record[field.name] for field in fields(cls)})


class Store:
    """`rows` has the row of each case of this grid that is stored, by the case's folder."""

    def __init__(self, folder: Path, warn: Callable[[str], None]) -> None:
        self._folder, self._warn = folder, warn
        self.rows: dict[str, Row] = {}
        self._found: dict[str, Row] = {}  # left by earlier runs, perhaps for other content
        self._finished: dict[str, Path] = {}  # by fingerprint

    def place(self, case: Case) -> Path:
        return self._folder / CASES / case.folder

    def take_stock(self, cases: Iterable[Case]) -> None:
        """Find what earlier runs left, of this grid or another."""
        wanted = {case.folder: case for case in cases}
        for place in sorted((self._folder / CASES).glob("[!.]*")):
            if (record := _intact_record(place)) is None:
                continue
            if _is_finished(record):
                self._finished.setdefault(record["fingerprint"], place)
            if case := wanted.get(place.name):
                self._found[case.folder] = _row(case, record)

    def recognise(self, case: Case) -> None:
        """Count what was found in the case's folder, if it is for this content."""
        if (row := self._found.pop(case.folder, None)) and row["fingerprint"] == case.fingerprint:
            self.rows[case.folder] = row

    def has_finished(self, case: Case) -> bool:
        return case.folder in self.rows and _is_finished(self.rows[case.folder])

    def earlier_design(self, case: Case) -> Result[Any] | None:
        """The result that an interrupted run left, if it has a design."""
        with suppress(InputError):
            if self.rows.get(case.folder, {}).get("cost") is not None:
                return read_case(self.place(case)).result
        return None

    def adopt(self, case: Case) -> bool:
        """Copy the result of a finished case of equal content, if there is one."""
        if case.fingerprint not in self._finished:
            return False
        try:
            twin = read_case(self._finished[case.fingerprint])
        except InputError:
            return False
        if twin.record["fingerprint"] != case.fingerprint:
            return False
        self.save(case, twin.result, Provenance.of(twin.record | {"core_seconds": 0.0}))
        return True

    def save(self, case: Case, result: Result[Any], provenance: Provenance) -> None:
        with replacing(self.place(case)) as draft:
            extra = {"label": case.label, **asdict(provenance)}
            record = write_case(draft, case, result, extra | _year_before(case))
            design = None if record["cost"] is None else result.design
            links = [] if design is None else self._links(case, design)
            listing = {"format": LINKS_FORMAT, "checksum": _checksum(draft), "links": links}
            write_atomically(draft / LINKS_FILE, json.dumps(listing, default=lambda number: number.item()))
            self._draw(draft, case, design, record)
        self.rows[case.folder] = _row(case, record)
        if _is_finished(record):
            self._finished[case.fingerprint] = self.place(case)

    def _links(self, case: Case, design: Any) -> list[dict[str, Any]]:
        try:
            return case.problem.link_rows(case.instance(), design)
        except Exception as fault:
            self._warn(f"{case.label}: its design is stored, but its links could not be listed: {fault!r}")
            return []

    def _draw(self, draft: Path, case: Case, design: Any, record: Document) -> None:
        try:
            from pipeline.report.case import write_case_report

            write_case_report(draft, case.problem, case.instance(), design, record, brief=True)
        except Exception as fault:  # a view can be made again, so it never costs a result
            self._warn(f"A case's report could not be written: {fault}")


def _is_finished(record: Mapping[str, Any]) -> bool:
    return record["status"] != Status.ERROR and not record["interrupted"]


def _row(case: Case, record: Document) -> Row:
    row = {"folder": f"{CASES}/{case.folder}", "label": case.label}
    details = {name: record["details"][name] for name in DETAIL_COLUMNS if name in record.get("details", ())}
    return row | {name: record[name] for name in OUTCOME_COLUMNS} | details | _year_before(case)


def _year_before(case: Case) -> Row:
    return {"previous": f"{CASES}/{case.previous.folder}"} if case.previous else {}


def _checksum(place: Path) -> str:
    checksum = hashlib.sha256((place / INSTANCE_FILE).read_bytes())
    if (place / DESIGN_FILE).exists():
        checksum.update((place / DESIGN_FILE).read_bytes())
    return checksum.hexdigest()


def _intact_record(place: Path) -> Document | None:
    """None unless the instance and the design are still the ones that the verifier passed."""
    record = read_record(place)
    if record is None or not record.keys() >= OUTCOME_COLUMNS.keys():
        return None
    try:
        return (
            record if json.loads((place / LINKS_FILE).read_bytes())["checksum"] == _checksum(place) else None
        )
    except (OSError, ValueError, KeyError, TypeError):
        return None
