"""Try a finished design against what it was not built for. Links and lightpaths stay; tunnels move.

  overlay whatif instance.json design.json                  the headroom: how far traffic can grow, and where
  overlay whatif instance.json design.json --cut F3,F7      these fibres or risk groups, cut together
  overlay whatif instance.json design.json --site Warsaw    a site down, with its routers and its fibres
  overlay whatif instance.json design.json --growth 1.3     every scenario, with 30% more traffic
  overlay whatif instance.json design.json --pairs          every pair of cuts, ranked by traffic lost

The options combine. Each trial "fits" (verified), is "proven not to fit", or ends with "no routing found",
which proves nothing. INSTANCE may be any file that `solve` reads; give the same keys as there.

Exit code: 0 with an answer, whatever it is; 2 for bad input; 130 after Ctrl-C, which prints what is known.
"""

from __future__ import annotations

import argparse
import json
import sys
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from pipeline.cli import INTERRUPTED
from solvers.core.checks import bad_number
from solvers.core.errors import Complaint, InputError, refuse

if TYPE_CHECKING:
    from solvers.resilient.design import Design
    from solvers.resilient.instance import Instance
    from solvers.resilient.whatif.findings import Findings


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("instance", type=Path, metavar="INSTANCE")
    add("design", type=Path, metavar="DESIGN")
    add("overrides", nargs="*", default=[], metavar="key=value")
    add("--cut", action="append", default=[], metavar="IDS", help="fibres or risk groups, with commas")
    add("--site", action="append", default=[], metavar="IDS", help="sites that are down, with commas")
    add("--growth", type=float, default=1.0, metavar="FACTOR", help="multiplies all traffic")
    add("--pairs", action="store_true", help="try every pair of fibres and risk groups")
    add("--json", action="store_true", help="print every trial as JSON")
    add("--top", type=int, default=15, metavar="N", help="rows of the table (default: 15)")
    add("--time-limit", type=float, default=40.0, metavar="SECONDS", help="for hard trials (default: 40)")
    add("--workers", type=int, metavar="N", help="default: all cores")


def run(args: argparse.Namespace) -> int:
    from pipeline.report.whatif import print_findings, whatif_document

    limits = {"--top": args.top, "--time-limit": args.time_limit, "--workers": args.workers}
    refuse(each for flag, value in limits.items() for each in bad_number(flag, value, positive=True))
    instance, design = _read(args)
    findings, interrupted = _try(instance, design, args)
    traffic = args.growth * sum(demand.committed + demand.excess for demand in instance.demands)
    if args.json:
        print(json.dumps(whatif_document(findings, traffic), indent=1, allow_nan=False))
    else:
        print_findings(findings, traffic, args.top)
    return INTERRUPTED if interrupted else 0


def _read(args: argparse.Namespace) -> tuple[Instance, Design]:
    from pipeline.cases.plan import plan_one
    from solvers.resilient.instance import Instance

    plan = plan_one(args.instance, args.overrides)
    for note in (*plan.check(), *plan.notes):
        print(note, file=sys.stderr)
    problem, instance = plan.cases[0].problem, plan.cases[0].instance()
    if not isinstance(instance, Instance):
        cause = f"whatif reroutes the tunnels of problem=resilient, and this is problem={problem.name}"
        raise InputError(Complaint(cause, "The case's report.html shows what its design carries."))
    try:
        return instance, problem.read_design(args.design, instance)
    except InputError as error:
        raise error.in_file(args.design) from None


def _try(instance: Instance, design: Design, args: argparse.Namespace) -> tuple[Findings, bool]:
    from rich.console import Console
    from rich.progress import Progress

    from pipeline.solving import available_cores, interruptible
    from solvers.core.process_runner import ProcessRunner
    from solvers.resilient.whatif.findings import Trial
    from solvers.resilient.whatif.study import try_design

    cuts = _ids(args.cut, [scenario.name for scenario in instance.scenarios])
    asked = Trial(cuts, _ids(args.site, [site.id for site in instance.sites]), args.growth)
    progress = Progress(console=Console(stderr=True), transient=True, disable=not sys.stderr.isatty())
    with ProcessRunner(args.workers or available_cores()) as runner, interruptible(runner), progress:
        bar = progress.add_task("Rerouting", total=None)

        def show(done: int, total: int) -> None:
            progress.update(bar, completed=done, total=total + 1)  # the last step is the longer search

        return try_design(
            instance, design, asked, runner, args.pairs, args.time_limit, show
        ), runner.interrupted


def _ids(lists: Sequence[str], known: Collection[str]) -> tuple[str, ...]:
    """An id that holds a comma itself is given with a flag of its own."""
    parts = [part for text in lists for part in ([text] if text in known else text.split(","))]
    return tuple(dict.fromkeys(part if part in known else part.strip() for part in parts))
