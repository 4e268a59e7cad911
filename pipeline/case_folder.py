"""A case's folder: instance.json, design.json and result.json. The last one marks it as done."""

from __future__ import annotations

import math
import platform
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pipeline.documents import Document, load_document, write_document
from pipeline.problem import Problem, problem_of_format
from solvers.core.errors import Complaint, InputError
from solvers.core.result import Diagnosis, Progress, Result, Status, Subproblem

if TYPE_CHECKING:
    from pipeline.cases import Case

RESULT_FORMAT = "overlay-result/1"
INSTANCE_FILE, DESIGN_FILE, RESULT_FILE = "instance.json", "design.json", "result.json"
# Views that can be drawn again. A sweep's own page has the same name.
REPORT_FILE, MAP_FILE = "report.html", "map.svg"
VIEW_FILES = (REPORT_FILE, MAP_FILE, "purchase.xlsx", "design.geojson")
_PACKAGES = ("overlay-planner", "highspy", "pyomo", "numba", "numpy", "scipy", "networkx", "topohub", "ray")


@dataclass(frozen=True)
class StoredCase:
    problem: Problem[Any, Any]
    instance: Any
    result: Result[Any]
    record: Document


@cache
def versions() -> Mapping[str, str]:
    found = {"python": platform.python_version()}
    for package in _PACKAGES:
        with suppress(metadata.PackageNotFoundError):
            found[package] = metadata.version(package)
    return found


def verified(problem: Problem[Any, Any], instance: Any, result: Result[Any]) -> Result[Any]:
    """The result as it may be reported: a design that the verifier refuses makes it an error."""
    if result.design is None:
        return result
    if faults := problem.verify(instance, result.design):
        reason = f"the verifier refused the method's design: {faults[0]}"
        return Result(Status.ERROR, reason=reason, seconds=result.seconds, subproblems=result.subproblems)
    try:
        details = problem.details(instance, result.design)
    except Exception as fault:  # they only describe a design that has passed
        details = {"remarks": [f"The design is verified, but it could not be described ({fault!r})."]}
    # A result may pass through here twice.
    remarks = list(dict.fromkeys([*result.details.get("remarks", ()), *details.get("remarks", ())]))
    return replace(result, details={**result.details, **details, **({"remarks": remarks} if remarks else {})})


def write_case(
    folder: Path,
    case: Case,
    result: Result[Any],
    extra: Mapping[str, Any] | None = None,
    keep_instance: bool = False,
) -> Document:
    """Store a case, and return its result.json. `keep_instance` spares an instance.json that is the input."""
    problem, instance = case.problem, case.instance()
    result = verified(problem, instance, result)
    (folder / RESULT_FILE).unlink(missing_ok=True)
    (folder / DESIGN_FILE).unlink(missing_ok=True)
    if not keep_instance:
        write_document(folder / INSTANCE_FILE, problem.instance_document(instance))
    if result.design is not None:
        write_document(folder / DESIGN_FILE, problem.design_file(instance, result.design, result.lower_bound))
    record = _plain({**_record(case, result), **(extra or {})})
    write_document(folder / RESULT_FILE, record)
    return record


def _record(case: Case, result: Result[Any]) -> Document:
    return {
        "format": RESULT_FORMAT,
        **case.axes,
        # After the axes: `gap` is the gap proven even when the gap asked for is an axis.
        "status": result.status.value,
        "cost": result.cost,
        "lower_bound": result.lower_bound,
        "gap": result.gap,
        "seconds": result.seconds,
        "first_design_seconds": result.first_design_seconds,
        "reason": result.reason,
        "axes": case.axes,
        "fingerprint": case.fingerprint,
        "config": case.config,
        "notes": case.notes,
        "diagnosis": result.diagnosis and vars(result.diagnosis),
        "details": result.details,
        "course": [vars(moment) for moment in result.course],
        "subproblems": [vars(subproblem) for subproblem in result.subproblems],
        "versions": versions(),
    }


def _plain(value: Any) -> Any:
    """Strict JSON, whatever a method put among its details: a design must never fail to be stored."""
    if isinstance(value, Mapping):
        return {str(key): _plain(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(each) for each in value]
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if value is None or isinstance(value, str | int):
        return value
    return _plain(value.tolist()) if hasattr(value, "tolist") else str(value)


def read_record(folder: Path) -> Document | None:
    """The content of result.json; None if the case is unfinished or the file is damaged."""
    try:
        record = load_document(folder / RESULT_FILE)
    except InputError:
        return None
    return record if record.get("format") == RESULT_FORMAT else None


def read_case(folder: Path) -> StoredCase:
    """A stored case. Its design is verified again, since the files may have been edited."""
    if (record := read_record(folder)) is None:
        cure = "Give a folder that `overlay solve` or `overlay sweep` wrote."
        raise InputError(Complaint(f"holds no readable {RESULT_FILE}", cure, file=str(folder)))
    path = folder / INSTANCE_FILE
    try:
        document = load_document(path)
        problem = problem_of_format(document.get("format"))
        instance, design = problem.parse_instance(document), None
        if record.get("cost") is not None:
            path = folder / DESIGN_FILE
            design = problem.read_design(path, instance)
            if faults := problem.verify(instance, design):
                raise InputError(Complaint(f"the design is not valid: {faults[0]}", "Solve the case again."))
        path = folder / RESULT_FILE
        return StoredCase(problem, instance, _result(record, design), record)
    except InputError as error:
        raise error.in_file(path) from None


def _result(record: Document, design: Any) -> Result[Any]:
    try:
        proof = record["diagnosis"] or {}
        proof = {key: tuple(value) if isinstance(value, list) else value for key, value in proof.items()}
        return Result(
            Status(record["status"]),
            design,
            record["lower_bound"],
            record["reason"],
            record["seconds"],
            record["first_design_seconds"],
            tuple(Progress(**moment) for moment in record["course"]),
            Diagnosis(**proof) if proof else None,
            tuple(Subproblem(**subproblem) for subproblem in record["subproblems"]),
            record["details"],
        )
    except (AttributeError, KeyError, TypeError, ValueError) as fault:
        raise InputError(Complaint(f"the result is damaged ({fault})", "Solve the case again.")) from None
