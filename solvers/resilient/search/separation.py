"""A second look at where a walk has ended: against every cut that is remembered, and then for new cuts."""

from __future__ import annotations

import numpy as np

from solvers.core.array_types import Ints
from solvers.core.compiled import Random, below, flag, inlined, inner, kernel, uniform, whole
from solvers.core.structs import Struct
from solvers.resilient.routing.arrays import Arrays
from solvers.resilient.routing.cuts import CutGraph, connect, grow_cut, new_cut_graph, polish_cut, set_traffic
from solvers.resilient.routing.links import UNBUILT, Links, failures_of
from solvers.resilient.search.learning import knows, learn
from solvers.resilient.search.pool import NOISE, Pool, find_worst, new_pool, slack
from solvers.resilient.search.walker import Walker, accept, count_change, differs, move_to

# Verdicts of `separate`, beside the place in the archive of a cut that the current links violate too.
PASSED, REFUSED = -1, -2
# The share of searches that grow a cut afresh; the others move a known one, for so many moves without gain.
_GROWN, _PATIENCE = 0.4, 8


class Separator(Struct):
    archive: Pool  # counts the current links
    cuts: CutGraph
    changed: Ints  # the candidates in which the trial links differ from the current ones


def new_separator(arrays: Arrays, size: int) -> Separator:
    traffic, candidates, scenarios = arrays.traffic, len(arrays.mesh.ends), len(arrays.scenarios.due_row)
    cuts = new_cut_graph(len(arrays.mesh.site), scenarios, candidates, candidates * scenarios)
    set_traffic(cuts, traffic.ends, traffic.volume, arrays.scenarios.due[0])
    return Separator(new_pool(arrays, size), cuts, np.zeros(candidates, dtype=np.int64))


@inner
def _count_changes(arrays: Arrays, walker: Walker, separator: Separator, sign: float) -> int:
    current, trial, count = walker.current, walker.links, 0
    for candidate in range(len(separator.changed)):
        if differs(current, candidate, trial, candidate):
            count_change(arrays, separator.archive, current, candidate, trial, candidate, sign, flag(False))
            separator.changed[count] = candidate
            count += 1
    walker.state.work += 0.05 * len(separator.changed) + 0.01 * count * len(separator.archive.key)
    return count


@kernel
def set_current(arrays: Arrays, walker: Walker, pool: Pool, separator: Separator, target: Links) -> None:
    """Make `target` the walker's trial links and its current ones, as the pool and the archive count them."""
    move_to(arrays, walker, pool, target)
    _count_changes(arrays, walker, separator, 1.0)
    find_worst(separator.archive, whole(0))
    walker.state.work += 0.003 * separator.archive.lost.size
    accept(walker)


@kernel
def activate_cut(arrays: Arrays, walker: Walker, pool: Pool, separator: Separator, place: int) -> None:
    """Copy a cut from the archive into the walk's pool."""
    archive, inside = separator.archive, separator.cuts.inside
    for router in range(len(inside)):
        inside[router] = archive.inside[router, place]
    archive.clock[0] += 1
    archive.last_use[place] = archive.clock[0]
    copy = learn(arrays, pool, inside, np.float64(archive.least[place]), walker.links)
    pool.surplus[copy] -= archive.raised[place] - pool.raised[copy]
    pool.raised[copy] = archive.raised[place]
    walker.state.work += 0.1 * (len(separator.changed) + len(arrays.traffic.volume))


@inner
def separate(arrays: Arrays, walker: Walker, pool: Pool, separator: Separator, searches: int) -> int:
    """If the links have PASSED, the archive counts them. Else a cut that they violate is now in `pool`."""
    archive = separator.archive
    count = _count_changes(arrays, walker, separator, 1.0)
    find_worst(archive, whole(1))
    walker.state.work += 0.003 * archive.lost.size
    place, most = -1, 0.0
    for each in range(len(archive.key)):
        short = (archive.worst[1, each] - archive.surplus[each] - NOISE) * archive.scale[each]
        if short > most:
            place, most = each, short
    if place < 0 and not _find_new_cut(arrays, walker, separator, count, searches):
        for each in range(len(archive.key)):
            archive.worst[0, each] = archive.worst[1, each]
            archive.worst_scenario[0, each] = archive.worst_scenario[1, each]
        return PASSED
    _count_changes(arrays, walker, separator, -1.0)
    if place < 0:
        place = learn(arrays, archive, separator.cuts.inside, 0.0, walker.current)
    activate_cut(arrays, walker, pool, separator, place)
    return place if slack(archive, place) < 0.0 else REFUSED


@inner
def _find_new_cut(arrays: Arrays, walker: Walker, separator: Separator, changes: int, searches: int) -> bool:
    """Leave a violated cut near the changed links in `cuts`: a new one, or a known one moved a little."""
    archive, cuts, random = separator.archive, separator.cuts, walker.mover.random
    routers = len(cuts.inside)
    _fill_cut_graph(arrays, walker.links, cuts, random)
    for _ in range(searches * changes):
        ends, end = arrays.mesh.ends[separator.changed[below(random, changes)]], below(random, whole(2))
        seed, scenario = ends[end], _scenario_near(cuts, ends[end], random)
        if uniform(random) < _GROWN:
            most_nodes = 1 + int(routers * 0.6 * uniform(random) ** 2 + min(6.0, 0.5 * routers))
            strain = grow_cut(cuts, seed, scenario, most_nodes, random)
            walker.state.work += (4.0 + 0.1 * routers) * (most_nodes + 10)
        else:
            place, count = _tight_cut_through(archive, ends, random), 0
            for router in range(routers):
                cuts.order[count] = router
                count += archive.inside[router, place] > 0.0
            if scenario == 0 and uniform(random) < 0.7:
                scenario = whole(archive.worst_scenario[1, place])
            strain = polish_cut(cuts, whole(count), scenario, whole(_PATIENCE))
            walker.state.work += (2.0 + 0.03 * routers) * (count + 4 * _PATIENCE)
        if strain > 1.0002 and not knows(archive, cuts.inside):
            return True
    return False


@inlined
def _tight_cut_through(archive: Pool, ends: Ints, random: Random) -> int:
    """The tightest of a few cuts that part the two ends."""
    first, second = archive.inside[ends[0]], archive.inside[ends[1]]
    place, least, seen = 0, np.inf, 0
    for _ in range(200):
        each = below(random, len(first))
        if first[each] != second[each]:
            if archive.surplus[each] - archive.worst[1, each] < least:
                place, least = each, archive.surplus[each] - archive.worst[1, each]
            seen += 1
            if seen == 5:
                break
    return place


@inlined
def _scenario_near(cuts: CutGraph, node: int, random: Random) -> int:
    """Half the time the nominal state, else a failure of a link at the node."""
    degree = cuts.edge_start[node + 1] - cuts.edge_start[node]
    if degree == 0 or uniform(random) < 0.5:
        return 0
    edge = cuts.edges[cuts.edge_start[node] + below(random, degree)]
    count = cuts.failure_start[edge + 1] - cuts.failure_start[edge]
    return cuts.failures[cuts.failure_start[edge] + below(random, count)] if count else 0


@inner
def _fill_cut_graph(arrays: Arrays, links: Links, cuts: CutGraph, random: Random) -> None:
    """The cut graph knows only one traffic and one ceiling, so failures that excuse more are left out.

    Where the nominal state has traffic or a ceiling of its own, it is now and then searched alone.
    """
    table, rules, failed, edge, size = arrays.scenarios, arrays.rules, 1, 0, 0
    if table.failure_row != 0 or rules.ceiling[0] != rules.ceiling[1]:
        failed = whole(uniform(random) < 0.7)
        set_traffic(cuts, arrays.traffic.ends, arrays.traffic.volume, table.due[table.failure_row * failed])
    for candidate in range(len(links.technology)):
        if links.technology[candidate] == UNBUILT:
            continue
        ends = arrays.mesh.ends[candidate]
        cuts.ends[edge, 0], cuts.ends[edge, 1] = ends[0], ends[1]
        cuts.capacity[edge] = rules.usable[failed, candidate, links.technology[candidate]]
        for scenario in table.found[: failed * failures_of(arrays, candidate, links, candidate)]:
            if table.due_row[scenario] == table.failure_row:
                cuts.failures[size] = scenario
                size += 1
        edge += 1
        cuts.failure_start[edge] = size
    connect(cuts, whole(edge))
