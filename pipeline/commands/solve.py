"""Design one case on this machine, and write DIR/report.html, purchase.xlsx and the design as JSON.

  overlay solve plan.xlsx max_utilisation=80% growth=1.3 routing=igp
  overlay solve network=germany50 technologies=coherent time_limit=120 gap=2%
  overlay solve instance.json method=complete --out results

The run
  time_limit=60        seconds. Ctrl-C stops sooner, and writes the best design so far
  gap=2%               stop once it is proven that no design saves more than this
  start=DIR            go on searching from an earlier design
  method, workers, seed, work_limit
  problem=resilient    buy IP links over the fibres that you have. modular also buys the wavelengths and
                       fibres beneath them, and layered a whole stack of layers

Your rules
  existing=DIR         build on an earlier result; existing=none prices a fresh start
  max_utilisation=80%  how full a link may get; max_utilisation_nominal with nothing cut
  protect=routers      what may fail besides one fibre: routers, sites, or pairs of fibres
  max_latency_ms=12    also max_latency_ms_in_failure and max_stretch=1.5
  routing=igp          shortest paths; stable: stored backup tunnels; free: a controller (the default)
  growth=1.3           30% more traffic; demands=FILE and year=2028 choose other traffic
  max_tunnel=100G      divide large demands
  excuse_severed=true  accept the loss of a site that a failure cuts off altogether
  bundle=auto          allow several of the largest links side by side

Generated Internet traffic, for a network that has no demands (each is low or high)
  dem                  the bandwidth sold: 1.08 or 1.90 Tbit/s. high multiplies your own demands by 1.75
  zq                   the capacity to reserve for it, since subscribers do not all peak at once:
                       about 2% or 4% of what is sold
  int                  the share that goes abroad: 75% or 100%
  nap                  low: a national network hands over to a separate international one; high: one network

Further keys: network, traffic, topology, region, technologies. A mistyped key or value lists the valid ones.
Exit code: 0 with a verified design, 3 with none, 2 for bad input, 1 for a fault.
"""

from __future__ import annotations

import argparse
import sys
from contextlib import suppress
from pathlib import Path

from pipeline.commands.arguments import add_case_arguments, file_and_overrides

_EXIT_CODES = {"optimal": 0, "feasible": 0, "infeasible": 3, "no_design": 3, "error": 1}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_case_arguments(parser)
    parser.add_argument("--out", type=Path, metavar="DIR", help="default: a folder under outputs/solve")


def run(args: argparse.Namespace) -> int:
    from pipeline.commands import console
    from pipeline.commands.obstacles import Obstacles, followed_through, way_past
    from pipeline.solving import add_report, claim_folder, solve_case, store

    file, overrides = file_and_overrides(args)
    case = console.announced_case(file, overrides)
    folder = args.out or Path("outputs", "solve", case.folder)
    claim_folder(folder, case)
    with console.LiveProgress(case) as live:
        result = solve_case(case, live.show, live.say_compiling)
    remarks: list[str] = []
    record = store(folder, case, result, remarks.append)
    has_none = record["status"] in ("infeasible", "no_design")
    proofs = has_none and (case.problem.obstacles(case.instance()) or [*filter(None, [result.diagnosis])])
    obstacles = Obstacles.of_proofs(proofs or ())
    outcome = console.outcome(record, obstacles.sentences)
    with suppress(OSError):  # a reader that has left must not cost the report
        print(outcome, *remarks, sep="\n", flush=True)
    if warning := add_report(folder, case, result, record):
        print(f"{warning}\nResults are in {folder}", file=sys.stderr)
    else:
        print(f"Results are in {folder}; open {folder / 'report.html'}")
    if advice := way_past(followed_through(obstacles, file, overrides), args.command, outcome):
        print(advice)
    return _EXIT_CODES[record["status"]]
