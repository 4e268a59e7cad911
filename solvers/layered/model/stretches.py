"""The pieces that the lightpaths between two sites are made of.

The thesis builds them from single arcs. That cannot hold a limit on hops or length, and it lets traffic
change wavelength where two lightpaths between the same sites cross. With whole paths, neither arises.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice, permutations

from solvers.core.array_types import Floats
from solvers.core.graphs import Graph, Path, simple_paths
from solvers.core.graphs_flows import decompose_flow
from solvers.core.milp import Budget
from solvers.layered.arrays import Arrays, Leg

Pair = tuple[int, int]


class TooLarge(Exception):
    """The model would not fit the memory or the time."""


@dataclass(frozen=True)
class Stretch:
    """Fibres through `sites`, as part of the lightpaths from `pair[0]` to `pair[1]`."""

    pair: Pair
    sites: tuple[int, ...]
    fibres: Path

    @property
    def starts(self) -> bool:
        return self.sites[0] == self.pair[0]

    @property
    def ends(self) -> bool:
        return self.sites[-1] == self.pair[1]

    @property
    def switched_at(self) -> tuple[int, ...]:
        """A site between two stretches counts for the second."""
        return self.sites if self.ends else self.sites[:-1]


def arc_forms(arrays: Arrays, shortest: int | None = None) -> tuple[bool, ...]:
    """The values of `by_arc` to try in turn. Paths follow only if the arcs' optimum cannot be built."""
    return (False,) if arrays.limits_lightpaths or shortest is not None else (True, False)


def list_stretches(
    arrays: Arrays, by_arc: bool, most: float, budget: Budget, shortest: int | None = None
) -> list[Stretch]:
    """With `shortest`, only so many paths between two sites, and the single fibres."""
    island, found = arrays.graph.components(), []
    for a, b in permutations(range(arrays.site_count), 2):
        if island[a] == island[b]:
            for stretch in _arcs(arrays, a, b) if by_arc else _paths(arrays, a, b, shortest):
                found.append(stretch)
                if len(found) > most or budget.seconds_left <= 0:
                    raise TooLarge
    return found


def stretch_of(arrays: Arrays, leg: Leg) -> Stretch:
    sites = tuple(arrays.sites_along(leg))
    return Stretch((sites[0], sites[-1]), sites, leg[1])


def _arcs(arrays: Arrays, a: int, b: int) -> Iterator[Stretch]:
    for fibre, ends in enumerate(arrays.graph.ends):
        for tail, head in (ends, ends[::-1]):
            if tail != b and head != a:
                yield Stretch((a, b), (tail, head), (fibre,))


def _paths(arrays: Arrays, a: int, b: int, shortest: int | None) -> Iterator[Stretch]:
    single = {(fibre,) for fibre, other in arrays.graph.neighbours[a] if other == b}
    for path in islice(simple_paths(arrays.graph, arrays.km, a, b, arrays.max_hops, arrays.max_km), shortest):
        single.discard(path)
        yield stretch_of(arrays, (a, path))
    yield from (stretch_of(arrays, (a, path)) for path in sorted(single))


def legs_of_flow(site_count: int, stretches: Sequence[Stretch], flow: Floats) -> dict[Pair, dict[Leg, float]]:
    """For each pair, the paths that a flow on its stretches consists of."""
    used: dict[Pair, list[tuple[Stretch, float]]] = defaultdict(list)
    for index in (flow > 1e-9).nonzero()[0].tolist():
        used[stretches[index].pair].append((stretches[index], float(flow[index])))
    legs: dict[Pair, dict[Leg, float]] = {}
    for (a, b), parts in used.items():
        graph = Graph(site_count, [(stretch.sites[0], stretch.sites[-1]) for stretch, _ in parts])
        total = sum(amount for stretch, amount in parts if stretch.starts)
        paths = decompose_flow(graph, [amount for _, amount in parts], a, {b: total})[b]
        legs[a, b] = {
            (a, tuple(fibre for part in path for fibre in parts[part][0].fibres)): amount
            for path, amount in paths
        }
    return legs
