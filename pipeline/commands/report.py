"""Write the report of a folder that `solve` or `sweep` wrote, again, from what is stored there.

For one case: report.html, map.svg, purchase.xlsx and design.geojson. That goes for a case inside a sweep too.
For a sweep: its report.html, and the page and the map of each case.
"""

from __future__ import annotations

import argparse
from pathlib import Path

from solvers.core.errors import Complaint, InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="DIR", help="the folder of a case or a sweep")


def run(args: argparse.Namespace) -> int:
    from pipeline.case_folder import MAP_FILE, REPORT_FILE
    from pipeline.report.case import GEOJSON_FILE, PURCHASE_FILE, write_stored_case_report

    folder: Path = args.folder
    if not folder.is_dir():
        cure = "Give a folder that `overlay solve` or `overlay sweep` wrote."
        raise InputError(Complaint("there is no such folder", cure, file=str(folder)))
    if (folder / "results.parquet").exists() or (folder / "sweep.json").exists():
        from pipeline.report.sweep import write_sweep_report

        written = [write_sweep_report(folder, afresh=True)]
    else:
        write_stored_case_report(folder)
        written = [folder / name for name in (REPORT_FILE, MAP_FILE, PURCHASE_FILE, GEOJSON_FILE)]
    print("\n".join(f"Wrote {path}" for path in written if path.exists()))
    return 0
