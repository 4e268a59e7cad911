"""What a scenario means for every method: which links are up, which demands count, and a link's room."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import compress

import numpy as np

from solvers.core.array_types import Ints, Mask
from solvers.core.structs import Struct
from solvers.resilient.instance import TOLERANCE, Candidate, Demand, ExistingLink, Instance, Scenario
from solvers.resilient.routing.indexed import Indexed

# Routing stays this share below the verifier's limit, so that sums in another order still pass.
ROUNDING = 1e-9


def ceilings(instance: Instance) -> tuple[float, float]:
    """The share of a link's capacity that counts: with nothing down, and in any failure."""
    return instance.max_utilisation.nominal, instance.max_utilisation.failure


def room(capacity: float) -> float:
    """The load up to which routing fills the capacity that counts."""
    return capacity * (1 + TOLERANCE - ROUNDING)


def is_up(scenario: Scenario, link: Candidate | ExistingLink, fibres: Iterable[str]) -> bool:
    return scenario.fibres.isdisjoint(fibres) and scenario.routers.isdisjoint((link.a, link.b))


def uncut(indexed: Indexed, scenario: Scenario) -> Mask:
    """By fibre."""
    mask = np.ones(len(indexed.km), dtype=bool)
    mask[[indexed.fibre_number[fibre] for fibre in scenario.fibres]] = False
    return mask


def islands(indexed: Indexed, scenario: Scenario) -> Ints:
    """By site: a label for the part of the plant that it is left in."""
    left = uncut(indexed, scenario)
    splits = len(scenario.fibres) > 1 or not left[indexed.bridges].all()
    return indexed.sites.components(left) if splits else indexed.site_parts


def severed(indexed: Indexed, scenario: Scenario) -> Mask:
    """By demand: whether it has no way through the fibres."""
    island = islands(indexed, scenario)[indexed.home]
    return island[indexed.demand_a] != island[indexed.demand_b]


def due(indexed: Indexed, scenario: Scenario) -> Mask:
    """By demand: whether it needs a route."""
    alive = np.ones(len(indexed.home), dtype=bool)
    alive[[indexed.router_number[router] for router in scenario.routers]] = False
    counts = alive[indexed.demand_a] & alive[indexed.demand_b]
    if scenario.failure is not None:
        counts &= indexed.protected
    if indexed.instance.excuse_severed and scenario.fibres:
        counts &= ~severed(indexed, scenario)
    return counts


def demands_due(indexed: Indexed, scenario: Scenario) -> tuple[Demand, ...]:
    return tuple(compress(indexed.demands, due(indexed, scenario)))


class Scenarios(Struct):
    """The same as tables, for the kernels. Scenario 0 is the nominal state, and f + 1 the cut of fibre f."""

    start: Ints  # by fibre, and then by router: where its entries in `failing` start
    failing: Ints  # the scenarios that take it down
    due: Mask  # [row, demand]; row 0 is the nominal state's
    due_row: Ints  # by scenario: its row of `due`, which many share
    failure_row: int  # the row of a failure that excuses no protected demand
    found: Ints  # the answer of `links.failures_of`
    seen: Mask  # by scenario; all false between calls of `failures_of`


def scenario_tables(indexed: Indexed) -> Scenarios:
    scenarios, fibres = indexed.instance.scenarios, len(indexed.km)
    failing: list[list[int]] = [[] for _ in range(fibres + len(indexed.home))]
    for number, scenario in enumerate(scenarios):
        for fibre in scenario.fibres:
            failing[indexed.fibre_number[fibre]].append(number)
        for router in scenario.routers:
            failing[fibres + indexed.router_number[router]].append(number)
    rows: dict[bytes, int] = {}
    due_row = np.array([rows.setdefault(due(indexed, each).tobytes(), len(rows)) for each in scenarios])
    failure_row = rows.setdefault(indexed.protected.tobytes(), len(rows))
    masks = np.array([np.frombuffer(row, dtype=np.bool_) for row in rows])
    found, seen = np.zeros(len(scenarios) + 1, dtype=np.int64), np.zeros(len(scenarios), dtype=np.bool_)
    return Scenarios(*end_to_end(failing), masks, due_row, failure_row, found, seen)


def end_to_end(lists: Sequence[Sequence[object]]) -> tuple[Ints, Ints]:
    """A list of lists as two arrays: the entries of list `i` run from `start[i]` to `start[i + 1]`."""
    start = np.cumsum([0, *map(len, lists)], dtype=np.int64)
    return start, np.array([entry for entries in lists for entry in entries], dtype=np.int64)
