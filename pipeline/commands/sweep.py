"""Design a grid of cases on Ray, into Parquet, MLflow and a report.

  overlay sweep                                    the 16 scenarios of the default study, on polska
  overlay sweep my-network.xlsx dem=low,high       every combination of the values given
  overlay sweep plan.xlsx years=4 growth=1.3       a plan: each year is designed on the one before
  overlay sweep study=regions cluster.address=HOST:6379

The same command goes on from where it was stopped, and a wider grid with the same --out solves only the
new cases. Exit code: 0, or 1 if a case ended in `error`, 2 for bad input, 130 after Ctrl-C.
"""

from __future__ import annotations

import argparse
from pathlib import Path

from pipeline.cli import FAULT, INTERRUPTED
from pipeline.commands.arguments import add_case_arguments, file_and_overrides


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_case_arguments(parser)
    parser.add_argument(
        "--out", type=Path, metavar="DIR", help="the results folder (default: under outputs/)"
    )


def run(args: argparse.Namespace) -> int:
    from pipeline.case_folder import REPORT_FILE
    from pipeline.cases import plan_sweep
    from pipeline.results.folder import read_manifest
    from pipeline.results.tables import table_path
    from pipeline.sweep.display import TerminalWatcher, plain_console, show_results
    from pipeline.sweep.driver import run_sweep
    from pipeline.tracking.dashboard import how_to_open
    from pipeline.tracking.settings import TrackingSettings

    plan = plan_sweep(*file_and_overrides(args))
    with TerminalWatcher() as watcher:
        summary = run_sweep(plan, args.out, watcher)
    console = plain_console()
    show_results(console, summary.results, read_manifest(summary.folder)["meanings"])
    console.print(f"\nResults:    {table_path(summary.folder, 'results')}")
    if (summary.folder / REPORT_FILE).exists():
        console.print(f"Report:     {summary.folder / REPORT_FILE}")
    if summary.experiment_id:
        settings = TrackingSettings.from_config(plan.settings["tracking"])
        console.print(f"Dashboard:  {how_to_open(settings, summary.experiment_id, summary.folder)}")
    if summary.interrupted:
        console.print("Interrupted. The same command goes on from here.")
        return INTERRUPTED
    if summary.faulty:
        console.print("The same command tries again the cases that a fault ended.")
        return FAULT
    return 0
