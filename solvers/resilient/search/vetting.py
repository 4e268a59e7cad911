"""A second look at where a walk has ended: against every cut that is remembered, and then for new cuts."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from solvers.core.compiled import Array, below, flag, inlined, inner, kernel, uniform, whole
from solvers.resilient.arrays import Arrays
from solvers.resilient.cuts import Web, connect, grow_cut, new_web, polish_cut, volume_between
from solvers.resilient.search.learning import knows, learn
from solvers.resilient.search.links import UNBUILT, Links
from solvers.resilient.search.pool import NOISE, Pool, find_worst, first_to_meet, new_pool, slack
from solvers.resilient.search.walk import Walker, count_change, differs, jump, settle

# Verdicts of `vet`, beside the place in the archive of a cut that the base itself violates.
PASSED, REFUSED = -1, -2
# The share of searches that grow a cut afresh; the others move a known one, for so many moves without gain.
_GROWN, _PATIENCE = 0.4, 8


class Vetter(NamedTuple):
    archive: Pool  # counts the walker's base
    web: Web
    changed: Array


def new_vetter(arrays: Arrays, size: int) -> Vetter:
    traffic, (candidates, routers) = arrays.traffic, (len(arrays.mesh.ends), len(arrays.mesh.site))
    between = volume_between(routers, traffic.ends, traffic.volume)
    web = new_web(between, len(traffic.island), candidates, candidates * len(traffic.island))
    return Vetter(new_pool(arrays, size), web, np.zeros(candidates, dtype=np.int64))


@inner
def _count_changes(arrays: Arrays, walker: Walker, vetter: Vetter, sign: float) -> int:
    count = 0
    for candidate in range(len(vetter.changed)):
        if differs(walker.base, candidate, walker.links, candidate):
            count_change(
                arrays, vetter.archive, walker.base, candidate, walker.links, candidate, sign, flag(False)
            )
            vetter.changed[count] = candidate
            count += 1
    walker.state.work += 0.05 * len(vetter.changed) + 0.01 * count * len(vetter.archive.key)
    return count


@kernel
def move_base_to(arrays: Arrays, walker: Walker, pool: Pool, vetter: Vetter, target: Links) -> None:
    """Make `target` the walker's links and its base, as the pool and the archive count them."""
    jump(arrays, walker, pool, target)
    _count_changes(arrays, walker, vetter, 1.0)
    find_worst(vetter.archive, whole(0))
    walker.state.work += 0.003 * vetter.archive.lost.size
    settle(walker)


@kernel
def recall_cut(arrays: Arrays, walker: Walker, pool: Pool, vetter: Vetter, place: int) -> None:
    """Copy a cut from the archive into the walk's pool."""
    archive, inside = vetter.archive, vetter.web.inside
    for router in range(len(inside)):
        inside[router] = archive.inside[router, place]
    archive.state.clock += 1
    archive.last_use[place] = archive.state.clock
    copy = learn(arrays, pool, inside, np.float64(archive.least[place]), walker.links)
    pool.surplus[copy] -= archive.raised[place] - pool.raised[copy]
    pool.raised[copy] = archive.raised[place]
    walker.state.work += 0.1 * (len(vetter.changed) + len(arrays.traffic.volume))


@inner
def vet(arrays: Arrays, walker: Walker, pool: Pool, vetter: Vetter, searches: int) -> int:
    """If the links have PASSED, the archive counts them. Else a cut that they violate is now in `pool`."""
    archive = vetter.archive
    count = _count_changes(arrays, walker, vetter, 1.0)
    find_worst(archive, whole(1))
    walker.state.work += 0.003 * archive.lost.size
    place, most = -1, 0.0
    for each in range(len(archive.key)):
        short = (archive.worst[1, each] - archive.surplus[each] - NOISE) * archive.scale[each]
        if short > most:
            place, most = each, short
    if place < 0 and not _find_new_cut(arrays, walker, vetter, count, searches):
        for each in range(len(archive.key)):
            archive.worst[0, each] = archive.worst[1, each]
            archive.worst_scenario[0, each] = archive.worst_scenario[1, each]
        return PASSED
    _count_changes(arrays, walker, vetter, -1.0)
    if place < 0:
        place = learn(arrays, archive, vetter.web.inside, 0.0, walker.base)
    recall_cut(arrays, walker, pool, vetter, place)
    return place if slack(archive, place) < 0.0 else REFUSED


@inlined
def _find_new_cut(arrays: Arrays, walker: Walker, vetter: Vetter, changes: int, searches: int) -> bool:
    """Leave a violated cut near the changed links in the web: a new one, or a known one moved a little."""
    archive, web, random, routers = vetter.archive, vetter.web, walker.mover.random, len(vetter.web.inside)
    _spin_web(arrays, walker.links, web)
    for _ in range(searches * changes):
        ends, end = arrays.mesh.ends[vetter.changed[below(random, changes)]], below(random, whole(2))
        seed, scenario = ends[end], _scenario_near(web, ends[end], random)
        if uniform(random) < _GROWN:
            most_nodes = 1 + int(routers * 0.6 * uniform(random) ** 2 + min(6.0, 0.5 * routers))
            strain = grow_cut(web, seed, scenario, most_nodes, random)
            walker.state.work += (4.0 + 0.1 * routers) * (most_nodes + 10)
        else:
            place, count = _tight_cut_through(archive, ends, random), 0
            for router in range(routers):
                web.order[count] = router
                count += archive.inside[router, place] > 0.0
            if scenario == 0 and uniform(random) < 0.7:
                scenario = whole(archive.worst_scenario[1, place])
            strain = polish_cut(web, whole(count), scenario, whole(_PATIENCE))
            walker.state.work += (2.0 + 0.03 * routers) * (count + 4 * _PATIENCE)
        if strain > 1.0002 and not knows(archive, web.inside):
            return True
    return False


@inlined
def _tight_cut_through(archive: Pool, ends: Array, random: Array) -> int:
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
def _scenario_near(web: Web, node: int, random: Array) -> int:
    """Half the time the nominal state, else a failure of a link at the node."""
    degree = web.edge_start[node + 1] - web.edge_start[node]
    if degree == 0 or uniform(random) < 0.5:
        return 0
    edge = web.edges[web.edge_start[node] + below(random, degree)]
    count = web.failure_start[edge + 1] - web.failure_start[edge]
    return web.failures[web.failure_start[edge] + below(random, count)] if count else 0


@inlined
def _spin_web(arrays: Arrays, links: Links, web: Web) -> None:
    """Failures that excuse traffic are left out, since the web knows only one traffic."""
    plant, edge, size = arrays.plant, 0, 0
    for candidate in range(len(links.technology)):
        if links.technology[candidate] == UNBUILT:
            continue
        web.ends[edge, 0], web.ends[edge, 1] = arrays.mesh.ends[candidate, 0], arrays.mesh.ends[candidate, 1]
        web.capacity[edge] = arrays.catalogue.usable[links.technology[candidate]]
        for hop in range(links.hops[candidate]):
            fibre = links.fibres[candidate, hop]
            for scenario in plant.failures[plant.failure_start[fibre] : plant.failure_start[fibre + 1]]:
                if not arrays.traffic.severs[scenario] and first_to_meet(
                    plant, links, candidate, hop, scenario
                ):
                    web.failures[size] = scenario
                    size += 1
        edge += 1
        web.failure_start[edge] = size
    connect(web, whole(edge))
