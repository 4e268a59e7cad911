"""Check a design against its instance, from scratch, and name each fault.

  overlay verify results/instance.json results/design.json
  overlay verify example.dat example.sol

INSTANCE may be any file that `solve` reads; give the same keys as there.

Exit code: 0 if the design is valid, 1 if it is not, 2 if a file cannot be used.
"""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import TYPE_CHECKING, Any

from solvers.core.errors import InputError

if TYPE_CHECKING:
    from pipeline.cases import Case

_MOST_FAULTS_SHOWN = 200


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("instance", type=Path, metavar="INSTANCE")
    parser.add_argument("design", type=Path, metavar="DESIGN")
    parser.add_argument("overrides", nargs="*", default=[], metavar="key=value")


def run(args: argparse.Namespace) -> int:
    from pipeline.commands.console import announced_case, caveat

    case = announced_case(args.instance, args.overrides)
    design, _ = verified_design(case, args.design)
    if design is None:
        return 1
    needs = caveat(case.problem.details(case.instance(), design))
    print(f"valid: the design passes every check, and costs {design.cost:,.2f}{needs}.")
    return 0


def verified_design(case: Case, path: Path) -> tuple[Any, float | None]:
    """The design in a file and its stated bound; or no design, once its faults are printed."""
    from pipeline.documents import Fields
    from pipeline.readers import native_document

    try:
        design = case.problem.read_design(path, case.instance())
        stated = Fields(native_document(path) or {})
        lower_bound = stated.number("lower_bound", None, least=None)
        stated.finish()
    except InputError as error:
        raise error.in_file(path) from None
    faults = list(case.problem.verify(case.instance(), design))
    if lower_bound is not None and lower_bound > design.cost * (1 + 1e-6):
        faults.append(f"the stated lower bound, {lower_bound:,.10g}, is above the cost, {design.cost:,.10g}")
    if not faults:
        return design, lower_bound
    print(f"INVALID: {len(faults):,} {'fault' if len(faults) == 1 else 'faults'} in {path}")
    for fault in faults[:_MOST_FAULTS_SHOWN]:
        print(f"  {fault}")
    if len(faults) > _MOST_FAULTS_SHOWN:
        print(f"  ... and {len(faults) - _MOST_FAULTS_SHOWN:,} more")
    return None, None
