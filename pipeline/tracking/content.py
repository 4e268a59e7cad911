"""What the runs hold."""

from __future__ import annotations

import json
import time
from collections.abc import Iterator, Sequence

from pipeline.documents import Document
from pipeline.tracking.settings import SWEEP_TAG
from solvers.core.result import relative_gap

# MLflow takes 1,000 metrics and 100 parameters at a time.
_MOST_MOMENTS, _MOST_PARAMETERS, _LONGEST_PARAMETER = 250, 100, 6000
_LONGEST_NAME, _NAME_COLUMN = 250, "attributes.`Run Name`"


def start_time(record: Document) -> int:
    """In milliseconds, as if the case had never waited: the run's duration is then the case's clock."""
    return int((record["ended"] - record["seconds"]) * 1000)


def run_name(record: Document, varied: Sequence[str]) -> str:
    """What differs among the cases comes first, since MLflow cuts a long name short."""
    axes = record["axes"]
    names = [*(name for name in varied if name in axes), "network", "method"]
    words = [axes[name] if name in ("network", "method") else f"{name}={axes[name]}" for name in names]
    return " ".join(dict.fromkeys(map(str, words)))[:_LONGEST_NAME]


def case_parameters(record: Document) -> dict[str, str]:
    """The axes, then the rest of the case's config."""
    settings = [
        (key, value) for key, value in (record["axes"] | record["config"]).items() if value is not None
    ]
    return {
        key: (value if isinstance(value, str) else json.dumps(value))[:_LONGEST_PARAMETER]
        for key, value in settings[:_MOST_PARAMETERS]
    }


def case_metrics(record: Document) -> Iterator[tuple[str, float, int, int]]:
    """(name, value, timestamp, step). The steps of the course are the case's milliseconds."""
    start = start_time(record)
    for name in ("seconds", "first_design_seconds", "core_seconds"):
        if record[name] is not None:
            yield name, record[name], start, 0
    for step, cost, bound in _course(record):
        for name, value in (("cost", cost), ("lower_bound", bound), ("gap", relative_gap(cost, bound))):
            if value is not None:
                yield name, value, start + step, step


def _course(record: Document) -> list[tuple[int, float | None, float | None]]:
    """Steps rise strictly and end with the result, since MLflow shows the value at the highest step."""
    course, step = [], -1
    for moment in [*record["course"], record]:
        step = max(step + 1, round(moment["seconds"] * 1000))
        course.append((step, moment["cost"], moment["lower_bound"]))
    return [*course[: -1 : 1 + len(course) // _MOST_MOMENTS], course[-1]]


def saved_view(name: str, manifest: Document) -> tuple[str, str]:
    """An experiment's tag that lists a sweep's cases with their axes and costs, which MLflow would hide."""
    metrics = [f"metrics.`{metric}`" for metric in ("cost", "gap", "lower_bound")]
    axes = [f"params.`{axis}`" for axis in manifest["varied"]]
    columns = [*axes, *metrics, "tags.`status`"]
    state = {
        "searchFilter": f"tags.`{SWEEP_TAG}` = '{manifest['id']}' and tags.status != ''",
        "orderByKey": metrics[0],
        "orderByAsc": True,
        "selectedColumns": columns,
        "columnOrder": [_NAME_COLUMN, *columns],
        "columnWidths": {_NAME_COLUMN: 360} | dict.fromkeys(columns, 120),
        "runsHiddenMode": "SHOW_ALL",
    }
    view = {"name": name, "createdAt": int(time.time() * 1000), "state": json.dumps(state)}
    return f"mlflow.sharedViewState.{manifest['id']}", json.dumps(view)
