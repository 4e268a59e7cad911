"""Write the instance that `solve` would build. The last path is the output, and its ending is the format.

  overlay convert polska.txt polska.json dem=high      an instance
  overlay convert network=polska template.xlsx         a workbook, to edit or to use as a template
  overlay convert example.dat out.sol --design design.json    a design, in the format of Parodi's thesis

A workbook made with no axis set holds only what the source does, so the axes still apply to it later.
A file that OUT replaces is kept beside it.
"""

from __future__ import annotations

import argparse
import pkgutil
from collections.abc import Collection
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pipeline.commands.arguments import add_case_arguments, paths_and_overrides
from pipeline.kept_files import keeping_file
from solvers.core.errors import Complaint, InputError

if TYPE_CHECKING:
    from pipeline.cases import Case, Plan
    from pipeline.network import Network
    from pipeline.problem import Problem


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "overlay convert [FILE] OUT [--design DESIGN] [key=value ...]"
    add_case_arguments(parser)
    parser.add_argument("--design", type=Path, help="verify this design of FILE, and write it to OUT instead")


def run(args: argparse.Namespace) -> int:
    from pipeline.cases.plan import plan_one

    paths, overrides = paths_and_overrides(args)
    file, out = _input_and_output(paths, overrides, args.design)
    plan = plan_one(file, overrides)
    try:
        with keeping_file(out, print):
            if not _write(out, plan, overrides, args.design):
                return 1
    except OSError as fault:
        raise InputError(Complaint(f"it cannot be written: {fault.strerror}", file=str(out))) from None
    print(f"Wrote {out}")
    return 0


def _write(out: Path, plan: Plan, overrides: list[str], design_file: Path | None) -> bool:
    """False if the design is not valid."""
    from pipeline.commands.console import announced
    from pipeline.commands.verify import verified_design
    from pipeline.writers.workbook import write_network

    case = plan.cases[0]
    if design_file:
        design, lower_bound = verified_design(announced(plan), design_file)
        if design is None:
            return False
        _write_design(out, case.problem, case.instance(), design, lower_bound)
    elif out.suffix.lower() == ".xlsx" and (network := _as_read(case, overrides)):
        print("".join(f"{note}\n" for note in network.notes), end="")
        out.parent.mkdir(parents=True, exist_ok=True)
        write_network(out, network)
    else:
        write_instance(out, case.problem, announced(plan).instance())
    return True


def _as_read(case: Case, overrides: list[str]) -> Network | None:
    """The bare network, if no axis is set and it holds all that the source says."""
    from pipeline.problem import PROBLEM_NAMES

    bare = case.source.instance is None and case.problem.name == PROBLEM_NAMES[0]
    return (
        case.source.network if bare and all(o.startswith(("read.", "network=")) for o in overrides) else None
    )


def _input_and_output(
    paths: list[Path], overrides: list[str], design: Path | None
) -> tuple[Path | None, Path]:
    # With one path and no network named, a forgotten OUT would turn the input into the output.
    named = any(word.lstrip("+").startswith(("network=", "study=")) for word in overrides)
    if not (len(paths) == 2 or (len(paths) == 1 and (named or (overrides and not paths[0].exists())))):
        cure = "Write `overlay convert FILE OUT` or `overlay convert network=NAME OUT`."
        raise InputError(Complaint("expected an input and an output", cure))
    *inputs, out = paths
    for source in filter(None, (*inputs, design)):
        if out.exists() and source.exists() and out.samefile(source):
            raise InputError(
                Complaint("the output would replace an input", "Give another name.", file=str(out))
            )
    return next(iter(inputs), None), out


def _format_of(path: Path, others: Collection[str]) -> str:
    if (suffix := path.suffix.lower()) != ".json" and suffix not in others:
        cure = f"End the name in {' or '.join(['.json', *others])}."
        raise InputError(Complaint(f"cannot write this as '{suffix}'", cure, file=str(path)))
    path.parent.mkdir(parents=True, exist_ok=True)
    return suffix


def write_instance(path: Path, problem: Problem[Any, Any], instance: Any) -> None:
    from pipeline.documents import write_document

    if (suffix := _format_of(path, problem.writers)) == ".json":
        write_document(path, problem.instance_document(instance))
    else:
        pkgutil.resolve_name(problem.writers[suffix])(instance, path)


def _write_design(
    path: Path, problem: Problem[Any, Any], instance: Any, design: Any, lower_bound: float | None
) -> None:
    from pipeline.documents import write_document

    if (suffix := _format_of(path, problem.design_writers)) == ".json":
        write_document(path, problem.design_file(instance, design, lower_bound))
    else:
        pkgutil.resolve_name(problem.design_writers[suffix])(path, instance, design)
