"""The Parquet tables of a sweep. Each names its format in its schema's metadata, and joins on `folder`."""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import islice
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from pipeline.case_folder import RESULT_FILE, versions
from pipeline.documents import atomic_file
from solvers.core.errors import Complaint, InputError

LINKS_FILE, LINKS_FORMAT = "links.json", "overlay-links/1"
FORMATS = {"results": "overlay-results/1", "links": LINKS_FORMAT, "scenarios": "overlay-scenarios/1"}
YEAR_BOUNDS = (
    "Each year's bound and gap hold given the design of the year before. "
    "A plan that buys ahead may cost less in all."
)
_TEXT, _NUMBER = pa.string(), pa.float64()
_ROWS_PER_GROUP = 20_000

OUTCOME_COLUMNS = {
    "status": _TEXT,
    "cost": _NUMBER,
    "lower_bound": _NUMBER,
    "gap": _NUMBER,
    "seconds": _NUMBER,
    "first_design_seconds": _NUMBER,
    "reason": _TEXT,
    "workers": pa.int64(),
    "core_seconds": _NUMBER,
    "own_cost": _NUMBER,
    "learned_from": _TEXT,
    "interrupted": pa.bool_(),
    "fingerprint": _TEXT,
}
# From a result's `details`. Each is there only if some case has it.
DETAIL_COLUMNS = {"currency": _TEXT, "converters_needed": pa.int64()}
_LINK_COLUMNS = {
    "folder": _TEXT,
    "link": _TEXT,
    "a": _TEXT,
    "b": _TEXT,
    "technology": _TEXT,
    "lightpath": pa.list_(_TEXT),
    "km": _NUMBER,
    "cost": _NUMBER,
    "capacity": _NUMBER,
    "worst_load": _NUMBER,
    "worst_failure": _TEXT,
    "action": _TEXT,
    "metric": pa.int64(),
    "channels": pa.int64(),
}
_SCENARIO_COLUMNS = {
    "folder": _TEXT,
    "scenario": _TEXT,
    "status": _TEXT,
    "seconds": _NUMBER,
    "node": _TEXT,
    "cost": _NUMBER,
}


def table_path(folder: Path, name: str) -> Path:
    return folder / f"{name}.parquet"


def read_table(folder: Path, name: str = "results") -> pa.Table:
    """One of `results`, `links` and `scenarios`."""
    if name not in FORMATS:
        raise InputError(Complaint(f"there is no table '{name}'", f"Valid: {', '.join(FORMATS)}."))
    path, cure = (
        table_path(folder, name),
        "Give a folder that `overlay sweep` wrote, or run that sweep again.",
    )
    try:
        with path.open("rb") as file:
            table = pq.ParquetFile(file).read()
    except (OSError, pa.ArrowException) as fault:
        cause = (
            "there is no such file" if isinstance(fault, FileNotFoundError) else f"cannot be read: {fault}"
        )
        raise InputError(Complaint(cause, cure, file=str(path))) from None
    if (table.schema.metadata or {}).get(b"format") != FORMATS[name].encode():
        raise InputError(Complaint(f"is not in the format {FORMATS[name]}", cure, file=str(path)))
    return table


def axes_of(results: pa.Table) -> list[str]:
    """The columns that say which case a row is."""
    return json.loads(results.schema.metadata[b"axes"])


def varied_of(results: pa.Table) -> list[str]:
    """The axes that differ among the cases."""
    return json.loads(results.schema.metadata[b"varied"])


def axis_column(axis: str) -> str:
    """`gap=` may be swept, and `gap` is an outcome too."""
    return f"{axis}_asked" if axis in OUTCOME_COLUMNS and axis != "workers" else axis


def results_table(
    rows: Sequence[tuple[Mapping[str, Any], Mapping[str, Any]]], axes: Sequence[str], varied: Sequence[str]
) -> pa.Table:
    """`rows` has each case's axes and its outcome."""
    columns = {name: pa.array([row[name] for _, row in rows], _TEXT) for name in ("folder", "label")}
    for axis in axes:
        columns[axis_column(axis)] = _axis_array([values.get(axis) for values, _ in rows])
    for name, kind in OUTCOME_COLUMNS.items():
        columns[name] = pa.array([row[name] for _, row in rows], kind)
    for name, kind in DETAIL_COLUMNS.items():
        if any(name in row for _, row in rows):
            columns[name] = pa.array([row.get(name) for _, row in rows], kind)
    if any("previous" in row for _, row in rows):
        columns |= _plan_columns({row["folder"]: row for _, row in rows})
    metadata = {
        "format": FORMATS["results"],
        "axes": json.dumps([axis_column(axis) for axis in axes]),
        "varied": json.dumps([axis_column(axis) for axis in varied]),
        "versions": json.dumps(versions()),
    }
    return pa.table(columns, metadata=metadata)


def _plan_columns(rows: Mapping[str, Mapping[str, Any]]) -> dict[str, pa.Array]:
    """In a plan over years: the folder of the year before, and all that is spent up to this year."""

    def to_date(row: Mapping[str, Any]) -> float | None:
        if row["cost"] is None or "previous" not in row:
            return row["cost"]
        return row["cost"] + to_date(rows[row["previous"]])

    return {
        "previous": pa.array([row.get("previous") for row in rows.values()], _TEXT),
        "cost_to_date": pa.array(list(map(to_date, rows.values())), _NUMBER),
    }


def _axis_array(values: list[Any]) -> pa.Array:
    """Numbers stay numbers, unless the axis mixes them with words."""
    kinds = {type(value) for value in values if value is not None}
    if kinds and (kinds <= {int, float} or kinds == {bool}):
        try:
            return pa.array(values)
        except (OverflowError, pa.ArrowInvalid):
            pass
    return pa.array([None if value is None else str(value) for value in values], _TEXT)


def write_tables(folder: Path, results: pa.Table) -> None:
    """The results come last: where they are, the other two are as well."""
    cases = results["folder"].to_pylist()
    _write_rows(folder, "links", _LINK_COLUMNS, _link_rows(folder, cases))
    _write_rows(folder, "scenarios", _SCENARIO_COLUMNS, _scenario_rows(folder, cases))
    _write(table_path(folder, "results"), results.schema, [results])


def _link_rows(folder: Path, cases: Iterable[str]) -> Iterator[dict[str, Any]]:
    for case in cases:
        for link in json.loads((folder / case / LINKS_FILE).read_bytes())["links"]:
            yield link | {"folder": case}


def _scenario_rows(folder: Path, cases: Iterable[str]) -> Iterator[dict[str, Any]]:
    for case in cases:
        for subproblem in json.loads((folder / case / RESULT_FILE).read_bytes())["subproblems"]:
            yield subproblem | {"folder": case, "scenario": subproblem["name"]}


def _write_rows(folder: Path, name: str, columns: Mapping[str, Any], rows: Iterator[dict[str, Any]]) -> None:
    schema = pa.schema(columns, metadata={"format": FORMATS[name]})
    groups = iter(lambda: list(islice(rows, _ROWS_PER_GROUP)), [])
    _write(table_path(folder, name), schema, (pa.Table.from_pylist(group, schema) for group in groups))


def _write(path: Path, schema: pa.Schema, parts: Iterable[pa.Table]) -> None:
    with atomic_file(path) as file, pq.ParquetWriter(file, schema) as writer:
        for part in parts:
            writer.write_table(part)
