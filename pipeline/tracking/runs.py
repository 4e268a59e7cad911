"""Makes MLflow's runs match a sweep's folder: one parent, and one child for each case.

Runs are known by their tags, and a run is ended only once it holds all that they say. So this can be cut off
anywhere and done again, and no run appears twice.
"""

from __future__ import annotations

import json
import time
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from filelock import FileLock
from mlflow import MlflowClient
from mlflow.entities import Metric, Param, Run, RunTag
from mlflow.exceptions import MlflowException
from mlflow.store.artifact.artifact_repository_registry import get_artifact_repository
from mlflow.store.tracking.sqlalchemy_store import SqlAlchemyStore

from pipeline.case_folder import DESIGN_FILE, MAP_FILE, REPORT_FILE, read_record
from pipeline.documents import Document
from pipeline.results.folder import read_manifest
from pipeline.results.tables import YEAR_BOUNDS
from pipeline.tracking.content import case_metrics, case_parameters, run_name, saved_view, start_time
from pipeline.tracking.settings import FOLDER_TAG, SWEEP_TAG, TrackingSettings, sqlite_uri
from solvers.core.result import Status

_CASE, _SOLVED, _HOLDS = "overlay.case", "overlay.solved", "overlay.holds"
_NEVER = "never"
_PARENT = ""  # in place of a case's folder
_CASE_ARTIFACTS = (DESIGN_FILE, MAP_FILE, REPORT_FILE)
_SWEEP_ARTIFACTS = ("results.parquet", REPORT_FILE)
_LONGEST_TAG = 5000


@dataclass
class _Known:
    """What MLflow has of a run."""

    id: str
    name: str
    status: str
    artifact_uri: str
    solved: str | None
    holds: str | None


class SweepRuns:
    def __init__(self, folder: Path, settings: TrackingSettings) -> None:
        self._folder, self._manifest = folder, read_manifest(folder)
        self._client, self.experiment_id = _open_experiment(settings)
        self._known: dict[str, _Known] = {}
        for case, known in list(self._search()):
            if self._known.setdefault(case, known) is not known:
                self._client.delete_run(known.id)  # from a request that was sent twice
        if _PARENT not in self._known:
            self._replace_parent()
        self._client.set_experiment_tag(self.experiment_id, *saved_view(folder.name, self._manifest))

    def cases(self) -> list[str]:
        return read_manifest(self._folder)["cases"]

    def open(self) -> None:
        self._set_status(self._known[_PARENT], "RUNNING")

    def abandon(self) -> None:
        self._set_status(self._known[_PARENT], "KILLED")

    def log_case(self, case: str) -> None:
        record = read_record(self._folder / case)
        if record is None or record["interrupted"]:
            return
        failed = record["status"] == Status.ERROR
        status, tags = "FAILED" if failed else "FINISHED", _case_tags(record)
        if not (self._folder / case / REPORT_FILE).exists():
            tags[_HOLDS] += " without its report"  # a full disk; the sweep draws it later
        run, name = self._known.get(case), run_name(record, self._manifest["varied"])
        if run and run.name != name:  # a wider grid has other axes
            self._client.update_run(run.id, name=name)
            run.name = name
        if run and (run.status, run.holds) == (status, tags[_HOLDS]):
            return
        if run and run.solved not in (_NEVER, tags[_SOLVED]):
            self._client.delete_run(run.id)  # solved anew, and MLflow cannot forget the course of a metric
            run = None
        if run is None:
            run, tags = self._create(case, name, record, tags), {}
        self._set_status(run, "RUNNING")
        self._client.log_batch(
            run.id,
            [] if failed else [Metric(*metric) for metric in case_metrics(record)],
            [Param(key, value) for key, value in case_parameters(record).items()],
            [RunTag(*tag) for tag in tags.items()],
        )
        run.solved, run.holds = tags.get(_SOLVED, run.solved), tags.get(_HOLDS, run.holds)
        self._attach(run, self._folder / case, _CASE_ARTIFACTS)
        self._set_status(run, status, int(record["ended"] * 1000))

    def close(self) -> None:
        """Bring the parent up to date, and drop the runs of cases that have left the grid."""
        manifest, parent = read_manifest(self._folder), self._known[_PARENT]
        for case in self._known.keys() - {_PARENT, *self.cases()}:
            self._client.delete_run(self._known.pop(case).id)
        for case, run in self._known.items():
            if case != _PARENT and run.status == "RUNNING":
                self._set_status(run, "KILLED")
        holds = str(manifest.get("concluded"))
        if parent.holds != holds or not manifest.get("concluded"):
            self._describe_sweep(parent, holds)
        self._set_status(parent, "FINISHED" if manifest.get("concluded") else "KILLED")

    def _describe_sweep(self, parent: _Known, holds: str) -> None:
        self._attach(parent, self._folder, _SWEEP_ARTIFACTS)
        self._client.log_dict(parent.id, self._manifest["config"], "grid.json")
        cases = self.cases()
        ended = Counter(self._known[case].status for case in cases if case in self._known)
        counts = {"cases": len(cases), "errors": ended["FAILED"]}
        self._client.log_batch(
            parent.id,
            [Metric(name, count, int(time.time() * 1000), 0) for name, count in counts.items()],
            tags=[RunTag(_HOLDS, holds)],
        )

    def _search(self) -> Iterator[tuple[str, _Known]]:
        wanted, token = f"tags.`{SWEEP_TAG}` = {json.dumps(self._manifest['id'])}", None
        while True:
            page = self._client.search_runs([self.experiment_id], wanted, page_token=token)
            yield from ((run.data.tags.get(_CASE, _PARENT), _known(run)) for run in page)
            if not (token := page.token):
                return

    def _replace_parent(self) -> None:
        tags = {SWEEP_TAG: self._manifest["id"], FOLDER_TAG: str(self._folder)}
        parent = _known(self._client.create_run(self.experiment_id, tags=tags, run_name=self._folder.name))
        for orphan in self._known.values():
            self._client.set_tag(orphan.id, "mlflow.parentRunId", parent.id)
        self._known[_PARENT] = parent

    def _create(self, case: str, name: str, record: Document, tags: dict[str, str]) -> _Known:
        parent = self._known[_PARENT].id
        tags = tags | {SWEEP_TAG: self._manifest["id"], _CASE: case, "mlflow.parentRunId": parent}
        run = self._client.create_run(self.experiment_id, start_time(record), tags, name)
        self._known[case] = _known(run)
        return self._known[case]

    def _attach(self, run: _Known, folder: Path, names: tuple[str, ...]) -> None:
        # The client's own `log_artifact` would first fetch the whole run again.
        artifacts = get_artifact_repository(run.artifact_uri, tracking_uri=self._client.tracking_uri)
        for path in filter(Path.exists, (folder / name for name in names)):
            artifacts.log_artifact(str(path))

    def _set_status(self, run: _Known, status: str, end_time: int | None = None) -> None:
        if run.status == status:
            return
        if status == "RUNNING":
            self._client.update_run(run.id, status)
        else:
            self._client.set_terminated(run.id, status, end_time)
        run.status = status


def already_tracked(folder: Path, settings: TrackingSettings) -> str | None:
    """The experiment's id, if the parent run was ended on these very results. It reads no other run."""
    manifest, (client, experiment_id) = read_manifest(folder), _open_experiment(settings)
    tags = f"tags.`{SWEEP_TAG}` = '{manifest['id']}' and tags.`{_HOLDS}` = '{manifest.get('concluded')}'"
    ended = client.search_runs([experiment_id], f"{tags} and attributes.status = 'FINISHED'")
    return experiment_id if ended else None


def _known(run: Run) -> _Known:
    info, tags = run.info, run.data.tags
    return _Known(
        info.run_id, info.run_name, info.status, info.artifact_uri, tags.get(_SOLVED), tags.get(_HOLDS)
    )


def _case_tags(record: Document) -> dict[str, str]:
    """A case that takes a neighbour's design holds another result, but was solved when it was."""
    return {
        "status": record["status"],
        "reason": record["reason"][:_LONGEST_TAG],
        _SOLVED: _NEVER if record["status"] == Status.ERROR else repr(record["ended"]),
        _HOLDS: repr((record["ended"], record["cost"])),
    } | ({"previous": record["previous"], "mlflow.note.content": YEAR_BOUNDS} if "previous" in record else {})


def _open_experiment(settings: TrackingSettings) -> tuple[MlflowClient, str]:
    artifacts = None
    if database := settings.database:
        artifacts = (database.parent / "mlartifacts").absolute().as_uri()
        _create_database(database, artifacts)
    client = MlflowClient(settings.uri)
    if (experiment := client.get_experiment_by_name(settings.experiment)) is None:
        # Without this tag the dashboard opens on its pages for language models, which show no runs.
        kind = {"mlflow.experimentKind": "custom_model_development"}
        try:
            return client, client.create_experiment(settings.experiment, artifacts, kind)
        except MlflowException:
            if (experiment := client.get_experiment_by_name(settings.experiment)) is None:
                raise  # and not because another sweep was faster
    if experiment.lifecycle_stage != "active":
        client.restore_experiment(experiment.experiment_id)
    return client, experiment.experiment_id


def _create_database(database: Path, artifacts: str) -> None:
    """Whole or not at all: MLflow cannot open one whose tables it had only begun to make."""
    database.parent.mkdir(parents=True, exist_ok=True)
    with FileLock(database.with_name(f".{database.name}.lock")):
        if not database.exists():
            draft = database.with_name(f".mlflow.{time.time_ns()}.tmp")
            try:
                store = SqlAlchemyStore(sqlite_uri(draft), artifacts)
                store.engine.dispose()  # Windows renames no file that is open
                draft.rename(database)
            finally:
                draft.unlink(missing_ok=True)
