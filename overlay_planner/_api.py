"""The public functions. Keyword arguments are the command line's keys, as Python values."""

from __future__ import annotations

import logging
import os
from collections.abc import Callable, Mapping
from contextlib import nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, Protocol

from pipeline.case_folder import verified
from pipeline.cases import Case, Plan, plan_sweep
from pipeline.cases.keys import resolve_settings
from pipeline.cases.plan import plan_one
from pipeline.cases.sources import Given
from pipeline.commands.convert import write_instance
from pipeline.config.studies import plain_grid
from pipeline.config.values import chosen
from pipeline.kept_files import keeping_file
from pipeline.problem import PROBLEM_NAMES, Problem, problem_named
from pipeline.readers import ReadOptions
from pipeline.solving import add_report, claim_folder, solve_case, store
from solvers.core.errors import InputError
from solvers.core.result import Priced, Progress, Result

if TYPE_CHECKING:
    import networkx as nx
    import pyarrow as pa

_LOG = logging.getLogger("overlay_planner")

PathLike = str | os.PathLike[str]


class AnyInstance(Protocol):
    """An `Instance`, or an instance of another problem as `load` returns it."""

    @property
    def name(self) -> str: ...


def load(source: PathLike | AnyInstance | None = None, /, **keys: Any) -> Any:
    """The instance that `solve` would build from a file, from `network=NAME`, or from another instance."""
    return _case(_given(source), keys).instance()


def from_networkx(
    graph: nx.Graph, /, demands: Mapping[tuple[Any, Any], float] | None = None, **keys: Any
) -> Any:
    """An instance whose sites are the graph's nodes and whose fibres are its edges.

    Nodes may have `lon` and `lat` (or `x` and `y`, or `pos`), `weight` and `region`. Edges may have `id`
    and `km` (or `length` or `dist`); a missing length comes from the positions. `demands` is committed
    traffic in Mbit/s by pair of nodes; with none, traffic is generated.
    """
    from overlay_planner._graphs import graph_network

    reading = ReadOptions(**resolve_settings(plain_grid(keys))["read"])
    return _case(graph_network(graph, demands or {}, reading), keys).instance()


def save(instance: AnyInstance, path: PathLike, /) -> None:
    """Write an instance as .json or .xlsx. A workbook that it replaces is kept beside it."""
    is_workbook = Path(path).suffix.lower() == ".xlsx"
    with keeping_file(Path(path), _LOG.warning) if is_workbook else nullcontext():
        write_instance(Path(path), *_checked(instance))


def solve(
    source: PathLike | AnyInstance | None = None,
    /,
    *,
    out: PathLike | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    **keys: Any,
) -> Result[Any]:
    """Design one case on this machine. With `out`, also write that folder as `overlay solve` does.

    An interrupt ends the run early, and returns the best design so far.
    """
    case = _case(_given(source), keys)
    if out is not None:
        claim_folder(Path(out), case)
    result = verified(case.problem, case.instance(), solve_case(case, on_progress))
    if out is not None:
        try:
            warning = add_report(Path(out), case, result, store(Path(out), case, result, _LOG.warning))
        except OSError as fault:  # the caller still gets the design
            warning = str(fault)
        if warning:
            _LOG.warning(warning)
    return result


def load_design(path: PathLike, instance: AnyInstance, /) -> Any:
    """The design in a file, as it is: `verify` says whether it is valid."""
    problem, checked = _checked(instance)
    try:
        return problem.read_design(Path(path), checked)
    except InputError as error:
        raise error.in_file(path) from None


def verify(instance: AnyInstance, design: Priced, /) -> list[str]:
    """Each fault of the design in a sentence; none if it is valid."""
    problem, checked = _checked(instance)
    return [str(fault) for fault in problem.verify(checked, design)]


def sweep(
    source: PathLike | AnyInstance | None = None, /, *, out: PathLike | None = None, **keys: Any
) -> pa.Table:
    """Run a grid as `overlay sweep` does, and return its results. A list gives a key several values."""
    from pipeline.sweep.driver import run_sweep

    plan = _announced(plan_sweep(_given(source), plain_grid(keys)))
    summary = run_sweep(plan, None if out is None else Path(out))
    for warning in summary.warnings:
        _LOG.warning(warning)
    if summary.interrupted:
        _LOG.warning("Interrupted: the table holds the cases that ended. The same call goes on.")
    return summary.results


def read_results(
    folder: PathLike, /, table: Literal["results", "links", "scenarios"] = "results"
) -> pa.Table:
    """A table of a sweep's folder."""
    from pipeline.results.tables import read_table

    return read_table(Path(folder), chosen("table", table, ("results", "links", "scenarios")))


def _case(given: Given | None, keys: Mapping[str, Any]) -> Case:
    return _announced(plan_one(given, plain_grid(keys))).cases[0]


def _announced(plan: Plan) -> Plan:
    # Warnings, so that a notebook shows what was assumed without any set-up of logging.
    for note in (*plan.check(), *plan.notes):
        _LOG.warning(note)
    return plan


def _given(source: PathLike | AnyInstance | None) -> Given | None:
    if source is None:
        return None
    return Path(source) if isinstance(source, str | os.PathLike) else _checked(source)


def _checked(instance: AnyInstance) -> tuple[Problem[Any, Any], Any]:
    """An instance built by hand gets the same checks as a file."""
    for name in PROBLEM_NAMES:
        if type(instance).__module__.startswith(f"solvers.{name}."):
            problem = problem_named(name)
            return problem, problem.parse_instance(problem.instance_document(instance))
    raise TypeError(f"expected a path or an instance, not {type(instance).__name__}")
