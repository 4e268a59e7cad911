"""Try the links in service, or a finished design, against failures and growth. Nothing is bought.

  overlay whatif plan.xlsx                          the links in service: which failure overloads what,
                                                    and how much growth is left
  overlay whatif DIR                                the same for the design that `solve` wrote there
  overlay whatif instance.json design.json          or for any design
  overlay whatif DIR --cut Madrid-Zaragoza,F7       these fibres or risk groups, cut together
  overlay whatif DIR --site Warsaw                  a site down, with its routers and its fibres
  overlay whatif DIR --growth 30%                   every scenario, with more traffic (or --growth 1.3)
  overlay whatif DIR --pairs                        every pair of cuts, ranked by traffic lost
  overlay whatif DIR --routing igp                  on the routers' shortest paths, with no tunnels

The options combine. Each trial "fits" (verified), is "proven not to fit", or ends with "no routing found",
which proves nothing. The file may be any that `solve` reads; give the same keys as there.

Exit code: 0 with an answer, whatever it is; 2 for bad input; 130 after Ctrl-C, which prints what is known.
"""

from __future__ import annotations

import argparse
import json
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from pipeline.cli import INTERRUPTED
from pipeline.commands.arguments import paths_and_overrides
from solvers.core.checks import bad_number
from solvers.core.errors import Complaint, InputError, refuse
from solvers.resilient.instance import ROUTINGS, Instance

if TYPE_CHECKING:
    from pipeline.cases import Case
    from pipeline.problems.resilient.trials import Subject
    from solvers.resilient.whatif.findings import Findings, Trial

_TIME_LIMIT = 40.0


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("words", nargs="*", metavar="FILE [DESIGN] | DIR | key=value")
    add("--cut", action="append", default=[], metavar="IDS", help="fibres (by id or as A-B) or risk groups")
    add("--site", action="append", default=[], metavar="IDS", help="sites that are down, with commas")
    add("--router", action="append", default=[], metavar="IDS", help="routers that are down; fibres stay")
    add("--growth", metavar="FACTOR", help="multiplies all traffic: 1.3, or 30%%")
    add("--pairs", action="store_true", help="try every pair of fibres and risk groups")
    add("--routing", type=str.lower, choices=ROUTINGS, help="default: the instance's; with no design, igp")
    add("--out", type=Path, metavar="DIR", help="for report.html (default with no design: outputs/whatif)")
    add("--json", action="store_true", help="print every trial as JSON")
    add("--top", type=int, default=15, metavar="N", help="rows of the table (default: 15)")
    add("--time-limit", type=float, metavar="SECONDS", help=f"for hard trials (default: {_TIME_LIMIT:g})")
    add("--workers", type=int, metavar="N", help="default: all cores")


def run(args: argparse.Namespace) -> int:
    from pipeline.cases.choices import safe_name
    from pipeline.problems.resilient.units import traffic_unit
    from pipeline.problems.resilient.view_trials import trials_view
    from pipeline.report.whatif import print_findings, whatif_document
    from pipeline.report.whatif_page import claim_page, write_whatif_page

    limits = {"--top": args.top, "--time-limit": args.time_limit, "--workers": args.workers}
    refuse(each for flag, value in limits.items() for each in bad_number(flag, value, positive=True))
    file, design_file, overrides = _words(args)
    subject, notes = _read(file, design_file, overrides, args)
    subject, asked, meanings = _asked(subject, args)
    for note in (*subject.notes, *meanings):
        print(note, file=sys.stderr)
    instance, unit = subject.instance, traffic_unit(subject.instance)
    folder = args.out or (None if design_file else Path("outputs", "whatif", safe_name(instance.name)))
    page = folder and claim_page(folder)
    findings, interrupted = _try(subject, asked, args, detailed=page is not None)
    traffic = asked.growth * sum(demand.committed + demand.excess for demand in instance.demands)
    if args.json:
        print(json.dumps(whatif_document(findings, traffic), indent=1, allow_nan=False))
    else:
        print_findings(findings, traffic, args.top, unit, instance.routing)
    if page and findings.trials:
        view = trials_view(instance, subject.design, findings, asked.growth)
        for warning in view.warnings:
            print(warning, file=sys.stderr if args.json else sys.stdout)
        notes += [*subject.notes, *meanings]
        write_whatif_page(page, view, findings, subject.name, instance.routing, unit.factor, notes)
        print(f"For the map, open {page}", file=sys.stderr if args.json else sys.stdout)
    return INTERRUPTED if interrupted else 0


def _words(args: argparse.Namespace) -> tuple[Path | None, Path | None, list[str]]:
    """The instance's file, the design's, and the keys. A flag that is typed as a key moves into `args`."""
    from pipeline.case_folder import DESIGN_FILE, INSTANCE_FILE

    paths, words = paths_and_overrides(args)
    overrides = []
    for word in words:
        key, _, value = word.partition("=")
        if key in ("cut", "site", "router"):
            getattr(args, key).append(value)
        elif key in ("cuts", "sites", "routers", "fibre", "fiber", "fail", "link"):
            raise InputError(Complaint(f"whatif has no option {key}", "Give --cut, --site or --router."))
        else:
            overrides.append(word)
    files: list[Path | None] = [*paths]
    if any(word.startswith("network=") for word in overrides) and len(files) < 2:
        files.insert(0, None)
    elif paths and (paths[0] / INSTANCE_FILE).is_file():
        files[0] = paths[0] / INSTANCE_FILE
        if len(paths) == 1 and (paths[0] / DESIGN_FILE).is_file():
            files.append(paths[0])
    if not 1 <= len(files) <= 2:
        cause = f"'{files[2]}' is neither key=value nor a design" if files else "no file is given"
        cure = "Give a file and perhaps a design, or a folder of `solve`. Write --cut A,B with no spaces."
        raise InputError(Complaint(cause, cure))
    file, design = (*files, None)[:2]
    return file, design / DESIGN_FILE if design and design.is_dir() else design, overrides


def _read(
    file: Path | None, design_file: Path | None, overrides: list[str], args: argparse.Namespace
) -> tuple[Subject, list[str]]:
    """What is tried, and what was assumed in reading it. Sets the limits in `args` that keys give."""
    from pipeline.cases.plan import plan_one
    from pipeline.problems.resilient.trials import given_design, links_in_service

    plan = plan_one(file, overrides)
    for note in (notes := [*plan.check(), *plan.notes]):
        print(note, file=sys.stderr)
    case, typed = plan.cases[0], {word.partition("=")[0].lstrip("+") for word in overrides}
    args.workers = args.workers or case.workers
    args.time_limit = args.time_limit or (case.options.time_limit if "time_limit" in typed else _TIME_LIMIT)
    if not isinstance(instance := case.instance(), Instance):
        cause = f"whatif reroutes the tunnels of problem=resilient, and this is problem={case.problem.name}"
        raise InputError(Complaint(cause, "The case's report.html shows what its design carries."))
    if design_file is None:
        is_set = "routing" in typed or instance.routing != "free" or _states_routing(case)
        return links_in_service(instance, args.routing or (instance.routing if is_set else None)), notes
    try:
        design = case.problem.read_design(design_file, instance)
    except InputError as error:
        raise error.in_file(design_file) from None
    return given_design(instance, design, args.routing), notes


def _states_routing(case: Case) -> bool:
    from pipeline.readers import native_document

    if case.source.instance is not None:
        return "routing" in (native_document(Path(case.source.file)) or ())
    return case.source.network is not None and "routing" in case.source.network.settings


def _asked(subject: Subject, args: argparse.Namespace) -> tuple[Subject, Trial, list[str]]:
    from pipeline.commands.whatif_question import Question
    from solvers.resilient.whatif.findings import Trial

    question = Question(subject.instance)
    cuts, sites = question.cuts(args.cut), question.sites(args.site)
    if routers := question.routers(args.router):
        subject, group = subject.with_router_failure(routers)
        cuts += (group,)
    growth = 1.0 if args.growth is None else question.growth(args.growth)
    return subject, Trial(cuts, sites, growth), question.notes


def _try(subject: Subject, asked: Trial, args: argparse.Namespace, detailed: bool) -> tuple[Findings, bool]:
    from rich.console import Console
    from rich.progress import Progress

    from pipeline.solving import available_cores, interruptible
    from solvers.core.process_runner import ProcessRunner
    from solvers.resilient.whatif.study import try_design

    progress = Progress(console=Console(stderr=True), transient=True, disable=not sys.stderr.isatty())
    with ProcessRunner(args.workers or available_cores()) as runner, interruptible(runner), progress:
        bar = progress.add_task("Rerouting", total=None)

        def show(done: int, total: int) -> None:
            progress.update(bar, completed=done, total=total + 1)  # the last step is the longer search

        findings = try_design(
            *(subject.instance, subject.design, asked, runner, args.pairs, args.time_limit, show),
            must_be_valid=subject.is_own,
            detailed=detailed,
        )
        return findings, runner.interrupted
