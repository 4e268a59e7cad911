"""`make smoke`: a real sweep of tiny cases through Ray, Parquet and MLflow, and a check of what it wrote."""

from __future__ import annotations

import math
import os
import sys
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from pipeline.case_folder import DESIGN_FILE, REPORT_FILE, read_case
from pipeline.cases import Plan, plan_sweep
from pipeline.problem import PROBLEM_NAMES
from pipeline.results.tables import read_table
from pipeline.sweep.display import TerminalWatcher, plain_console, show_results
from pipeline.sweep.driver import Summary, run_sweep
from pipeline.tracking.settings import TrackingSettings, mlflow_environment, sqlite_uri
from solvers.core.errors import InputError


def faults_of_folder(plan: Plan, folder: Path) -> Iterator[str]:
    rows = read_table(folder).to_pylist()
    if sorted(Path(row["folder"]).name for row in rows) != sorted(case.folder for case in plan.cases):
        yield "results.parquet does not hold each case once"
    for row in rows:
        yield from (f"{row['label']}: {fault}" for fault in _faults_of_case(folder, row))
    yield from _faults_of_links(folder, rows)
    yield from _contradictions(plan, rows)
    scenarios = read_table(folder, "scenarios").to_pylist()
    if not any(scenario["node"] for scenario in scenarios):
        yield "scenarios.parquet names no node"
    if not (folder / REPORT_FILE).exists():
        yield "there is no report"


def _faults_of_case(folder: Path, row: dict[str, Any]) -> Iterator[str]:
    if row["cost"] is None:
        yield f"{row['status']}: {row['reason']}"
        return
    try:
        cost = read_case(folder / row["folder"]).result.cost  # through the verifier
    except InputError as error:
        yield str(error)
        return
    if cost is None or not math.isclose(cost, row["cost"], rel_tol=1e-6):
        yield f"the table says {row['cost']}, but the design costs {cost}"


def _faults_of_links(folder: Path, rows: list[dict[str, Any]]) -> Iterator[str]:
    listed = set(read_table(folder, "links")["folder"].to_pylist())
    yield from (f"{row['label']}: no links" for row in rows if row["cost"] and row["folder"] not in listed)


def _contradictions(plan: Plan, rows: list[dict[str, Any]]) -> Iterator[str]:
    """On one instance, no method's bound may lie above another's cost."""
    instance_of = {case.folder: case.instance_digest for case in plan.cases}
    costs = defaultdict(list)
    for row in rows:
        costs[instance_of.get(Path(row["folder"]).name)].append(row["cost"] or math.inf)
    for row in rows:
        if (row["lower_bound"] or 0) > min(costs[instance_of.get(Path(row["folder"]).name)]) * (1 + 1e-5):
            yield f"{row['label']}: its bound lies above a verified cost"


def faults_of_runs(settings: TrackingSettings, summary: Summary) -> Iterator[str]:
    if summary.experiment_id is None:
        yield "nothing reached MLflow"
        return
    os.environ.update(mlflow_environment())
    from mlflow import MlflowClient

    client = MlflowClient(settings.uri)
    runs = client.search_runs([summary.experiment_id])
    children = {run.data.tags.get("overlay.case"): run for run in runs}
    if len(runs) != summary.results.num_rows + 1 or {run.info.status for run in runs} != {"FINISHED"}:
        yield "MLflow does not hold one finished run for the sweep and one for each case"
    for row in summary.results.to_pylist():
        run = children.get(row["folder"])
        if run is None or run.data.metrics.get("cost") != row["cost"]:
            yield f"{row['label']}: MLflow does not hold its cost"
        elif not {DESIGN_FILE, REPORT_FILE} <= {file.path for file in client.list_artifacts(run.info.run_id)}:
            yield f"{row['label']}: MLflow does not hold its design and its report"


def main() -> int:
    Path("outputs").mkdir(exist_ok=True)
    folder = Path(os.path.relpath(tempfile.mkdtemp(prefix="smoke-", dir="outputs")))
    plan = plan_sweep(None, ["study=smoke"])
    tracking = {**plan.settings["tracking"], "uri": sqlite_uri(folder / "mlflow.db")}
    plan = replace(plan, settings={**plan.settings, "tracking": tracking})
    with TerminalWatcher() as watcher:
        summary = run_sweep(plan, folder / "sweep", watcher)
    show_results(plain_console(), summary.results)
    covered = set(summary.results["problem"].to_pylist())
    faults = [
        *summary.warnings,
        *(f"no case of problem={name}" for name in PROBLEM_NAMES if name not in covered),
        *faults_of_folder(plan, summary.folder),
        *faults_of_runs(TrackingSettings.from_config(tracking), summary),
    ]
    for fault in faults:
        print(f"error: {fault}", file=sys.stderr)
    print(f"\nSmoke check {'FAILED' if faults else 'passed'}: {summary.results.num_rows} cases in {folder}")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
