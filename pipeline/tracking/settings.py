"""Where the MLflow runs go. It imports no MLflow."""

from __future__ import annotations

import os
import re
import subprocess
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from solvers.core.errors import Complaint, InputError, refuse
from solvers.core.process_runner import IMPORT_ROOT

DEFAULT_DATABASE = Path("outputs", "mlflow.db")
# On a sweep's parent run and on its children: the id in its manifest.
SWEEP_TAG = "overlay.sweep"
# On the parent run only.
FOLDER_TAG = "overlay.folder"
_SQLITE_FILE = re.compile(r"sqlite(\+\w+)?:///(?!(file:)?:memory:)[^?]")
# MLflow would otherwise report its use, and fetch a list of language models.
_ENFORCED = {"MLFLOW_DISABLE_TELEMETRY": "true", "MLFLOW_MODEL_CATALOG_URI": ""}
# By itself MLflow retries a dead server for many minutes.
_DEFAULTS = {"MLFLOW_HTTP_REQUEST_MAX_RETRIES": "2", "MLFLOW_HTTP_REQUEST_TIMEOUT": "15"}


@dataclass(frozen=True)
class TrackingSettings:
    uri: str
    experiment: str
    enabled: bool = True

    @classmethod
    def from_config(cls, config: Mapping[str, Any]) -> TrackingSettings:
        if not str(config["experiment"]).strip():
            raise InputError(Complaint("is empty", "Give the experiment a name.", "tracking.experiment"))
        uri = str(config["uri"] or os.environ.get("MLFLOW_TRACKING_URI") or sqlite_uri(DEFAULT_DATABASE))
        if uri.startswith("sqlite") and not _SQLITE_FILE.match(uri):
            raise InputError(Complaint(f"'{uri}' names no file", "Write sqlite:///FILE.db.", "tracking.uri"))
        return cls(uri, config["experiment"], config["enabled"])

    @classmethod
    def from_overrides(cls, overrides: Sequence[str]) -> TrackingSettings:
        from pipeline.cases.keys import resolve_settings
        from pipeline.config.overrides import parse_overrides

        typed, valid = parse_overrides(overrides), ("tracking.uri", "tracking.experiment")
        refuse(
            Complaint(f"unknown key '{key}'", f"Valid: {', '.join(valid)}.")
            for key in typed
            if key not in valid
        )
        return cls.from_config(resolve_settings(typed)["tracking"])

    @property
    def database(self) -> Path | None:
        """The SQLite file, if that is the store."""
        if not self.uri.startswith("sqlite"):
            return None
        from sqlalchemy.engine import make_url

        url = make_url(self.uri)
        name = url.database or ""
        return Path(unquote(name.removeprefix("file:")) if "uri" in url.query else name)

    @property
    def is_server(self) -> bool:
        return self.uri.startswith(("http://", "https://"))

    @property
    def shown(self) -> str:
        return without_passwords(self.uri)


def sqlite_uri(database: Path) -> str:
    """A relative path stays so: a `?` or a `%` in the folders above it would be read as part of a URI."""
    return f"sqlite:///{database.as_posix()}"


def without_passwords(text: str) -> str:
    return re.sub(r"(?i)([?&](password|pwd)=)[^&\s]*", r"\1", re.sub(r"://[^/@\s]*@", "://", text))


def own_process_group() -> dict[str, Any]:
    """Arguments of `Popen` for a process that the terminal's Ctrl-C must not reach."""
    if sys.platform == "win32":
        return {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
    return {"process_group": 0}


def mlflow_environment() -> dict[str, str]:
    """For any process that imports MLflow."""
    search_path = filter(None, [str(IMPORT_ROOT), os.environ.get("PYTHONPATH")])
    return _DEFAULTS | dict(os.environ) | _ENFORCED | {"PYTHONPATH": os.pathsep.join(search_path)}
