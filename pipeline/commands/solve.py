"""Design one case on this machine, and write DIR/instance.json, design.json, result.json and report.html.

  overlay solve network.xlsx
  overlay solve network=germany50 technologies=coherent time_limit=120 gap=2%
  overlay solve instance.json method=complete --out results

Common keys: method, time_limit (seconds), gap, work_limit, workers, seed, excuse_severed.
Axes: network, traffic, dem, zq, int, nap, topology, region, technologies, bundle. A mistyped key or value
lists the valid ones. Ctrl-C stops the run and writes the best design so far.

Exit code: 0 with a verified design, 3 with none, 2 for bad input, 1 for a fault.
"""

from __future__ import annotations

import argparse
import sys
from pathlib import Path

from pipeline.commands.arguments import add_case_arguments, file_and_overrides

_EXIT_CODES = {"optimal": 0, "feasible": 0, "infeasible": 3, "no_design": 3, "error": 1}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_case_arguments(parser)
    parser.add_argument("--out", type=Path, metavar="DIR", help="default: a folder under outputs/solve")


def run(args: argparse.Namespace) -> int:
    from pipeline.commands import console
    from pipeline.solving import add_report, claim_folder, solve_case, store

    case = console.announced_case(*file_and_overrides(args))
    folder = args.out or Path("outputs", "solve", case.folder)
    claim_folder(folder, case)
    with console.LiveProgress(case) as live:
        result = solve_case(case, live.show, live.say_compiling)
    record = store(folder, case, result)
    print(console.outcome(record), flush=True)
    if warning := add_report(folder, case, result, record):
        print(f"{warning}\nResults are in {folder}", file=sys.stderr)
    else:
        print(f"Results are in {folder}; open {folder / 'report.html'}")
    return _EXIT_CODES[record["status"]]
