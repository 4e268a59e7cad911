"""Writes the report, the maps and the purchase workbook of one case."""

from __future__ import annotations

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pipeline.case_folder import MAP_FILE, REPORT_FILE, read_case
from pipeline.problem import Problem
from pipeline.report.case_data import network_data, summary_data
from pipeline.report.geojson import geojson
from pipeline.report.layout import Layout, lay_out
from pipeline.report.map_image import map_image
from pipeline.report.page import pack, render
from pipeline.report.purchase import write_purchase
from pipeline.report.view import View
from pipeline.writers.spreadsheet import write_whole

PURCHASE_FILE, GEOJSON_FILE = "purchase.xlsx", "design.geojson"


def write_case_report(
    folder: Path,
    problem: Problem[Any, Any],
    instance: Any,
    design: Any,
    record: Mapping[str, Any],
    brief: bool = False,
    whole: bool = False,
) -> None:
    """`record` is the content of result.json. A `brief` report has no plotting library, workbook or GeoJSON.

    Only a `whole` one has even the longest tables in its workbook.
    """
    # A record without a cost means that the verifier refused whatever design the method gave.
    view = problem.view(instance, None if record.get("cost") is None else design)
    layout = lay_out(view.sites, view.fibres)
    page = case_page(view, layout, summary_data(view, record), brief)
    # The page comes last, since a sweep draws both again only where the page is missing.
    write_whole(folder / MAP_FILE, map_image(view, layout, record).encode(errors="replace"))
    write_whole(folder / REPORT_FILE, page)
    if view.sheets and not brief:
        write_purchase(folder / PURCHASE_FILE, view, record, whole)
    else:
        (folder / PURCHASE_FILE).unlink(missing_ok=True)  # it would be that of an earlier design
    if view.layers and not brief and (features := geojson(view, record)):
        write_whole(folder / GEOJSON_FILE, json.dumps(features, separators=(",", ":")).encode())
    else:
        (folder / GEOJSON_FILE).unlink(missing_ok=True)


def case_page(view: View, layout: Layout, summary: Mapping[str, Any], brief: bool = False) -> bytes:
    page = render(
        "case.html",
        title=view.name,
        summary=summary["verdict"],
        packed=pack({**summary, **network_data(view, layout)}),
        brief=brief,
        charts=not brief and bool(summary["course"]),
    )
    return page.encode(errors="replace")


def write_stored_case_report(folder: Path, brief: bool = False) -> None:
    case = read_case(folder)
    write_case_report(folder, case.problem, case.instance, case.result.design, case.record, brief, whole=True)
