"""A case as the page's scripts read it. Whatever is keyed by a user's id is a list of pairs, for a `Map`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from pipeline.report.layout import Layout
from pipeline.report.stress import Stress
from pipeline.report.view import Facts, FailureView, LayerView, LinkView, Route, Table, View
from pipeline.report.words import STATUS_WORDS, amount, currency_of, notes_of, percent, verdict, with_unit


def network_data(view: View, layout: Layout) -> dict[str, Any]:
    stress = Stress(view)
    return {
        "name": view.name,
        "warnings": list(view.warnings),
        "highlights": list(view.highlights.items()),
        "trafficUnit": view.traffic_unit,
        "ceilings": [100 * share for share in view.ceilings],
        "openingLayer": view.opening_layer,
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
                "route": [(round(p.real, 5), round(p.imag, 5)) for p in layout.routes.get(fibre.id, ())],
                "leased": fibre.id in view.leased,
                "facts": _facts({"Length (km)": fibre.km, **view.fibre_facts.get(fibre.id, {})}),
            }
            for fibre in view.fibres
        ],
        "layers": [_layer(layer) for layer in view.layers],
        "demands": [
            {**vars(demand), "routes": _routes(demand.routes), "facts": _facts(demand.facts)}
            for demand in view.demands
        ],
        "failures": [_failure(failure) for failure in stress.mapped],
        "tables": [table_data(table) for table in (*view.tables, *stress.tables())],
    }


def table_data(table: Table) -> dict[str, Any]:
    return {
        **vars(table),
        "rows": list(table.rows),
        "picks": [table.picks.get(column) for column in table.columns],
    }


def summary_data(view: View, record: Mapping[str, Any]) -> dict[str, Any]:
    """The first lines of the page."""
    currency, designed = currency_of(record), record.get("cost") is not None
    figures = [
        (label, show(record[key]))
        for label, key, show in (
            (with_unit("Cost", currency), "cost", amount),
            ("Proven lower bound", "lower_bound", amount),
            ("Gap", "gap", percent),
            ("Solved in" if designed else "Ran for", "seconds", "{:,.1f} s".format),
        )
        if record.get(key) is not None
    ]
    return {
        "status": record["status"],
        "statusWords": STATUS_WORDS[record["status"]],
        "verdict": verdict(record),
        "promise": view.promise if designed else "",
        "reliesOn": view.relies_on,
        "highlightsTitle": "What to buy",
        "reason": "" if designed else record.get("reason") or "",
        "figures": figures,
        "axes": list(record.get("axes", {}).items()),
        "notes": notes_of(view, record),
        "seconds": record.get("seconds"),
        "course": [(p["seconds"], p["cost"], p["lower_bound"]) for p in record.get("course", ())],
        "diagnosis": record.get("diagnosis"),
    }


def _layer(layer: LayerView) -> dict[str, Any]:
    return {**vars(layer), "links": list(map(_link, layer.links)), "retired": list(map(_link, layer.retired))}


def _link(link: LinkView) -> dict[str, Any]:
    return {**vars(link), "lightpaths": _routes(link.lightpaths), "facts": _facts(link.facts)}


def _failure(failure: FailureView) -> dict[str, Any]:
    return {
        "id": failure.id,
        "fibres": list(failure.fibres),
        "down": sorted(failure.down),
        "routers": list(failure.routers.items()),
        "loads": [(link, float(f"{load:.9g}")) for link, load in failure.loads.items()],
        "capacities": list(failure.capacities.items()),
        "moved": [(demand, _routes(routes)) for demand, routes in failure.moved.items()],
        "makingRoom": sorted(failure.making_room),
        "lost": list(failure.lost.items()),
    }


def _routes(routes: Sequence[Route]) -> list[tuple[Sequence[str], str]]:
    return [(route.steps, route.label) for route in routes]


def _facts(facts: Facts) -> list[tuple[str, Any]]:
    return [(label, value) for label, value in facts.items() if value is not None]
