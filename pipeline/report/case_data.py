"""A case as the page's scripts read it. Whatever is keyed by a user's id is a list of pairs, for a `Map`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from pipeline.report.layout import Layout
from pipeline.report.stress import stress_tables
from pipeline.report.view import Facts, FailureView, LayerView, Route, Table, View
from pipeline.report.words import STATUS_WORDS, amount, percent, verdict


def case_data(view: View, layout: Layout, record: Mapping[str, Any]) -> dict[str, Any]:
    return {
        **_summary(view, record),
        "mapNote": layout.note,
        "sites": [
            {
                "id": site.id,
                "x": round(layout.points[site.id].real, 5),
                "y": round(layout.points[site.id].imag, 5),
                "mark": view.site_marks.get(site.id),
                "facts": _facts(view.site_facts.get(site.id, {})),
            }
            for site in view.sites
        ],
        "fibres": [
            {
                "id": fibre.id,
                "a": fibre.a,
                "b": fibre.b,
                "facts": _facts({"Length (km)": fibre.km, **view.fibre_facts.get(fibre.id, {})}),
            }
            for fibre in view.fibres
        ],
        "layers": [_layer(layer) for layer in view.layers],
        "demands": [
            {**vars(demand), "routes": _routes(demand.routes), "facts": _facts(demand.facts)}
            for demand in view.demands
        ],
        "failures": [_failure(failure) for failure in view.failures],
        "tables": [table_data(table) for table in (*stress_tables(view), *view.tables)],
    }


def table_data(table: Table) -> dict[str, Any]:
    return {
        **vars(table),
        "rows": list(table.rows),
        "picks": [table.picks.get(column) for column in table.columns],
    }


def _summary(view: View, record: Mapping[str, Any]) -> dict[str, Any]:
    figures = [
        (label, show(record[key]))
        for label, key, show in (
            ("Cost", "cost", amount),
            ("Proven lower bound", "lower_bound", amount),
            ("Gap", "gap", percent),
            ("Solved in" if record.get("cost") is not None else "Ran for", "seconds", "{:,.1f} s".format),
        )
        if record.get(key) is not None
    ]
    return {
        "name": view.name,
        "status": record["status"],
        "statusWords": STATUS_WORDS[record["status"]],
        "verdict": verdict(record),
        "promise": view.promise if record.get("cost") is not None else "",
        "reason": record.get("reason") or "",
        "figures": figures,
        "axes": list(record.get("axes", {}).items()),
        "notes": record.get("notes", []),
        "seconds": record.get("seconds"),
        "course": [(p["seconds"], p["cost"], p["lower_bound"]) for p in record.get("course", ())],
        "diagnosis": record.get("diagnosis"),
    }


def _layer(layer: LayerView) -> dict[str, Any]:
    links = [
        {**vars(link), "lightpaths": _routes(link.lightpaths), "facts": _facts(link.facts)}
        for link in layer.links
    ]
    return {"name": layer.name, "unit": layer.unit, "links": links}


def _failure(failure: FailureView) -> dict[str, Any]:
    return {
        "id": failure.id,
        "fibres": list(failure.fibres),
        "down": sorted(failure.down),
        "loads": list(failure.loads.items()),
        "capacities": list(failure.capacities.items()),
        "moved": [(demand, _routes(routes)) for demand, routes in failure.moved.items()],
        "lost": list(failure.lost.items()),
    }


def _routes(routes: Sequence[Route]) -> list[tuple[Sequence[str], str]]:
    return [(route.steps, route.label) for route in routes]


def _facts(facts: Facts) -> list[tuple[str, Any]]:
    return [(label, value) for label, value in facts.items() if value is not None]
