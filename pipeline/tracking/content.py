"""What the runs hold."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from pipeline.documents import Document
from solvers.core.result import relative_gap

if TYPE_CHECKING:
    from pipeline.sweep.costs import TextTable

# MLflow takes 1,000 metrics and 100 parameters at a time.
_MOST_MOMENTS, _MOST_PARAMETERS, _LONGEST_PARAMETER = 250, 100, 6000
_MOST_ROWS = 32


def start_time(record: Document) -> int:
    """In milliseconds, as if the case had never waited: the run's duration is then the case's clock."""
    return int((record["ended"] - record["seconds"]) * 1000)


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


def sweep_page(folder: Path, longest: int) -> str:
    """The parent run's description, in Markdown."""
    from pipeline.sweep.costs import cost_table, effect_table, grid_of
    from pipeline.sweep.tables import read_table, table_path

    page = "The full comparison is `report.html`, under Artifacts."
    if not table_path(folder, "results").exists():
        return "This sweep has not ended. Run its command again to go on."
    grid = grid_of(read_table(folder))
    for title, table in (("What each axis adds", effect_table(grid)), ("Costs", cost_table(grid))):
        section = f"\n\n### {title}\n\n{_markdown(table)}" if 0 < len(table.rows) <= _MOST_ROWS else ""
        page += section if len(page + section) <= longest else ""
    return page


def _markdown(table: TextTable) -> str:
    rule = ["---:" if column in table.figures else ":---" for column in range(len(table.header))]
    rows = [
        [re.sub(r"([\\|<>*_`\[\]])", r"\\\1", text) for text in row] for row in [table.header, *table.rows]
    ]
    return "\n".join(f"| {' | '.join(row)} |" for row in [rows[0], rule, *rows[1:]])
