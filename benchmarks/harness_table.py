"""The table and the plot of a benchmark's saved runs."""

from __future__ import annotations

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from benchmarks.harness_run import Record
from solvers.core.result import relative_gap

# By instance and method.
Results = Mapping[tuple[str, str], Record]

_COLUMNS = ["Instance", "Method", "Status", "Cost", "Bound", "Gap", "Gap to best bound"]
_COLUMNS += ["First design (s)", "Time (s)", "Peak memory (MB)"]
# Further columns, where a reference has the key: the heading, the run's field, and that key.
_MARKS = (
    ("Cost vs release", "cost", "released_cost"),
    ("Bound vs release", "lower_bound", "released_bound"),
    ("Cost vs no rule", "cost", "free_cost"),
)
_NOTHING = "-"


def markdown(results: Results, references: Mapping[str, Any]) -> str:
    """Gap is what the method proves itself; the best bound is that of any method, or of the reference."""
    marks = [mark for mark in _MARKS if any(mark[2] in reference for reference in references.values())]
    header = (
        _COLUMNS
        + ["Cost vs reference", "Bound vs reference"] * bool(references)
        + [mark[0] for mark in marks]
    )
    rows = [header, ["---"] * 3 + ["---:"] * (len(header) - 3)]
    for (name, label), record in results.items():
        cost, bound, reference = record.get("cost"), record.get("lower_bound"), references.get(name, {})
        row = [name, label, record["status"], _amount(cost), _amount(bound)]
        row += [
            _shown(relative_gap(cost, each), ".2%")
            for each in (bound, _best_bound(name, results, references))
        ]
        row += [_shown(record.get(key), ".1f") for key in ("first_design_seconds", "seconds")]
        row += [_shown(record["peak_mb"], ",.0f")]
        if references:
            row += [_change(cost, reference.get("cost")), _change(bound, _reference_bound(reference))]
        row += [_change(record.get(field), reference.get(key)) for _, field, key in marks]
        rows.append(row)
    return "".join(f"| {' | '.join(row)} |\n" for row in rows)


def plot_gaps(results: Results, references: Mapping[str, Any], path: Path) -> None:
    """A panel for each instance. Solid: each method's cost against the best bound. Dotted: its proven gap."""
    from matplotlib.figure import Figure
    from matplotlib.lines import Line2D

    names = list(dict.fromkeys(name for name, _ in results))
    colours = {
        label: f"C{number}" for number, label in enumerate(dict.fromkeys(label for _, label in results))
    }
    columns = min(4, len(names))
    rows = math.ceil(len(names) / columns)
    figure = Figure(figsize=(max(7, 3.2 * columns), 2.4 * rows + 0.9), layout="constrained")
    for number, name in enumerate(names, 1):
        runs = {colours[label]: record for (each, label), record in results.items() if each == name}
        _draw_panel(
            figure.add_subplot(rows, columns, number, title=name),
            runs,
            _best_bound(name, results, references),
        )
    handles = [Line2D([], [], color=colour, label=label) for label, colour in colours.items()]
    handles.append(Line2D([], [], color="grey", linestyle=":", label="gap to its own bound"))
    figure.legend(handles=handles, loc="outside upper center", ncols=min(6, len(handles)), frameon=False)
    figure.supxlabel("seconds", fontsize="medium")
    figure.supylabel("gap to the best bound (%)", fontsize="medium")
    figure.savefig(path, dpi=110)


def _draw_panel(axes: Any, runs: Mapping[str, Record], best_bound: float | None) -> None:
    for colour, record in runs.items():
        course = record.get("course") or []
        course = course + [moment | {"seconds": record["seconds"]} for moment in course[-1:]]
        for style, own in (("-", False), (":", True)):
            points = [
                (moment["seconds"], 100 * gap)
                for moment in course
                if (gap := relative_gap(moment["cost"], moment["lower_bound"] if own else best_bound))
                is not None
            ]
            if points:
                marks = {} if own else {"marker": "o", "markersize": 4, "markevery": [-1]}
                seconds, gaps = zip(*points, strict=True)
                axes.step(seconds, gaps, style, where="post", color=colour, clip_on=False, **marks)
    if not axes.lines:
        axes.text(0.5, 0.5, "no design, or no bound", ha="center", transform=axes.transAxes)
    longest = max(max(record["options"]["time_limit"], record["seconds"]) for record in runs.values())
    axes.set_yscale("symlog", linthresh=1, linscale=0.5)
    axes.set(xlim=(0, 1.03 * longest), ylim=(0, 100))
    axes.set_yticks([0, 1, 3, 10, 30, 100], ["0", "1", "3", "10", "30", "100"])
    axes.title.set_fontsize("medium")
    axes.grid(alpha=0.3)


def _best_bound(name: str, results: Results, references: Mapping[str, Any]) -> float | None:
    bounds = [record.get("lower_bound") for (each, _), record in results.items() if each == name]
    bounds.append(_reference_bound(references.get(name, {})))
    return max((bound for bound in bounds if bound is not None), default=None)


def _reference_bound(reference: Mapping[str, Any]) -> float | None:
    return reference.get("cost" if reference.get("proven") else "lower_bound")


def _shown(value: float | None, style: str) -> str:
    return _NOTHING if value is None else format(value, style)


def _amount(value: float | None) -> str:
    return _shown(value, ",.0f" if value and value >= 10_000 else ",.5g")


def _change(value: float | None, reference: float | None) -> str:
    return _NOTHING if value is None or not reference else f"{value / reference - 1:+z.2%}"
