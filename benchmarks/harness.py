"""Runs a problem's methods side by side, at equal time, each run in a process of its own.

Every run is saved as it ends. Run the same command again to continue; --table-only tables what there is.
"""

from __future__ import annotations

import argparse
import json
import math
import sys
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from benchmarks.harness_run import Run, measure, saved, warm_up
from benchmarks.harness_table import Results, markdown, plot_gaps
from pipeline.documents import load_document, write_atomically
from pipeline.problem import Problem, problem_named
from solvers.core.errors import Complaint, InputError

Builders = Mapping[str, Callable[[], Any]]
_REFERENCE_FILE = "reference.json"


@dataclass(frozen=True)
class Suite:
    """`methods` run by default. Each is a method of the problem, or a variant: a method with options."""

    problem: str
    methods: Sequence[str]
    instances: Builders
    time_limit: float = 60.0
    variants: Mapping[str, tuple[str, Mapping[str, Any]]] = field(default_factory=dict)
    # A tiny instance that each method solves first, off the clock, to fill compile caches.
    warm_up: Callable[[], Any] | None = None


def main(suite: Suite, argv: Sequence[str] | None = None) -> None:
    """Exits 2 on bad input, 1 if a run ended in an error, and 130 on Ctrl-C."""
    try:
        code = _benchmark(suite, _parser(suite).parse_args(argv))
    except InputError as error:
        print(error, file=sys.stderr)
        code = 2
    if code:
        sys.exit(code)


def _parser(suite: Suite) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog=f"python -m benchmarks.{suite.problem}", description=__doc__)
    add = parser.add_argument
    add(
        "folder",
        nargs="?",
        type=Path,
        help=f"JSON instances, compared with a {_REFERENCE_FILE} in it or up to two folders above",
    )
    add("--methods", default=",".join(suite.methods), help="comma-separated (default: %(default)s)")
    add("--instances", help="comma-separated (default: all)")
    add("--time-limit", type=float, default=suite.time_limit, help="seconds a run (default: %(default)s)")
    add("--workers", type=int, default=2, help="cores a run (default: %(default)s)")
    add("--seed", type=int, default=0)
    add("--out", type=Path, help=f"default: outputs/bench/{suite.problem}, or {suite.problem}-FOLDER there")
    mode = parser.add_mutually_exclusive_group()
    mode.add_argument("--table-only", action="store_true", help="run nothing")
    mode.add_argument(
        "--again", action="store_true", help="replace saved runs, as after a change of the code"
    )
    return parser


def _benchmark(suite: Suite, args: argparse.Namespace) -> int:
    if not (0 < args.time_limit < math.inf and args.workers > 0):
        raise InputError(Complaint("--time-limit and --workers must be above 0"))
    problem = problem_named(suite.problem)
    builders = suite.instances if args.folder is None else _folder_instances(problem, args.folder)
    names = _chosen(args.instances, builders, "--instances")
    labels = _chosen(args.methods, [*problem.methods, *suite.variants], "--methods")
    references = {} if args.folder is None else _references(args.folder)
    suffix = "" if args.folder is None else f"-{args.folder.resolve().name}"
    out = args.out or Path("outputs", "bench", suite.problem + suffix)
    runs: dict[tuple[str, str], Run] = {}
    for name in names:
        document = problem.instance_document(builders[name]())
        runs |= {(name, label): _run(suite, args, label, name, document) for label in labels}

    interrupted = False
    try:
        if not args.table_only:
            _measure_all(suite, args, [run for run in runs.values() if args.again or _is_due(run, out)], out)
    except KeyboardInterrupt:
        interrupted = True
    results: Results = {key: record for key, run in runs.items() if (record := saved(run, out))}
    _publish(_heading(runs.values(), len(results), args), results, references, out)
    return 130 if interrupted else int(any(record["status"] == "error" for record in results.values()))


def _run(suite: Suite, args: argparse.Namespace, label: str, name: str, document: Mapping[str, Any]) -> Run:
    method, options = suite.variants.get(label, (label, {}))
    options = {"time_limit": args.time_limit, "seed": args.seed, **options}
    return Run(suite.problem, name, label, method, options, args.workers, dict(document))


def _is_due(run: Run, out: Path) -> bool:
    return (record := saved(run, out)) is None or record["status"] == "error"


def _measure_all(suite: Suite, args: argparse.Namespace, due: Sequence[Run], out: Path) -> None:
    minutes = sum(run.options["time_limit"] for run in due) / 60
    print(f"{len(due)} runs to do, in at most about {minutes:.0f} min. Saved in {out}", file=sys.stderr)
    for run in due:
        warm_up(run)
    for run in {run.label: run for run in due}.values():
        if suite.warm_up:
            document = problem_named(suite.problem).instance_document(suite.warm_up())
            measure(_run(suite, args, run.label, "warm-up", document), out)
    for number, run in enumerate(due, 1):
        record = measure(run, out)
        outcome = f"{record['status']} after {record['seconds']:.1f} s: {record['reason']}"
        print(f"[{number}/{len(due)}] {run.name}, {run.label}: {outcome}", file=sys.stderr)


def _heading(runs: Collection[Run], done: int, args: argparse.Namespace) -> str:
    """A variant may have a time limit of its own."""
    limits = {run.label: f"{run.options['time_limit']:g}" for run in runs}
    distinct = set(limits.values())
    each = ", ".join(f"{limit} ({label})" for label, limit in limits.items())
    heading = f"time_limit={distinct.pop() if len(distinct) == 1 else each}"
    heading += f" workers={args.workers} seed={args.seed}"
    if done < len(runs):
        heading += f"; {len(runs) - done} of {len(runs)} runs are still to do"
    return heading


def _publish(heading: str, results: Results, references: Mapping[str, Any], out: Path) -> None:
    table = f"{heading}\n\n{markdown(results, references)}"
    print(table)
    if results:
        write_atomically(out / "table.md", table)
        plot_gaps(results, references, out / "gap.png")
        print(f"Wrote {out / 'table.md'} and {out / 'gap.png'}", file=sys.stderr)


def _chosen(text: str | None, valid: Collection[str], flag: str) -> list[str]:
    names = list(valid) if text is None else list(dict.fromkeys(name.strip() for name in text.split(",")))
    for name in names:
        if name not in valid:
            raise InputError(Complaint(f"'{name}' is unknown", f"Valid: {', '.join(valid)}.", flag))
    return names


def _folder_instances(problem: Problem[Any, Any], folder: Path) -> Builders:
    """The smallest file first."""
    paths = [path for path in folder.glob("*.json") if path.name != _REFERENCE_FILE]
    if not paths:
        raise InputError(
            Complaint("no *.json instance is there", "Give a folder of instances.", file=str(folder))
        )
    paths.sort(key=lambda path: (path.stat().st_size, path.name))
    return {path.stem: partial(_read_instance, problem, path) for path in paths}


def _read_instance(problem: Problem[Any, Any], path: Path) -> Any:
    try:
        return problem.parse_instance(load_document(path))
    except InputError as error:
        raise error.in_file(path) from None


def _references(folder: Path) -> Mapping[str, Any]:
    """Each instance's `cost` and `lower_bound`, by its name; maybe under the path to its folder."""
    folder = folder.resolve()
    for path in filter(Path.is_file, (each / _REFERENCE_FILE for each in (folder, *folder.parents[:2]))):
        section = folder.relative_to(path.parent).as_posix().strip(".") or folder.name
        try:
            document = json.loads(path.read_bytes())
            return {name: dict(entry) for name, entry in document.get(section, document).items()}
        except (ValueError, TypeError, AttributeError) as fault:
            cure = 'Write it as {"NAME": {"cost": 12, "lower_bound": 10}}.'
            raise InputError(Complaint(f"it cannot be read ({fault})", cure, file=str(path))) from None
    return {}
