"""Random changes to the links: drop, add, resize, reroute, split, join, and their combinations."""

from __future__ import annotations

import numpy as np

from solvers.core.array_types import Floats, Ints, record
from solvers.core.compiled import Random, below, inlined, inner, uniform, whole
from solvers.core.structs import Struct
from solvers.resilient.routing.arrays import Arrays, Mesh
from solvers.resilient.routing.lightpaths import Pathfinder, new_pathfinder
from solvers.resilient.routing.links import KEPT, UNBUILT, Links, cheapest_technology, copy_link, no_links
from solvers.resilient.search.fibres import FibreUse, new_fibre_use

DROP, RESIZE, REROUTE, ADD, MOVE_END, SPLIT, JOIN, EXCHANGE, RELOCATE, SHIFT, BYPASS, UNFOLD = range(12)
_ODDS = (1.0, 2.0, 1.5, 1.0, 3.0, 2.0, 2.0, 2.0, 2.0, 1.5, 2.5, 1.0)
_LONGEST_CHAIN = 4
_ROWS = 4 * _LONGEST_CHAIN


class _State:
    requests: int
    count: int  # of the rows of `proposed` in use
    detour: float  # the mean km of a fibre


class Mover(Struct):
    """A move takes capacity from links and requests some between routers. `proposals` picks its links."""

    degree: Ints  # by router
    incident: Ints  # [router, index]: its built candidates, except those that are just kept for nothing
    requested_ends: Ints  # [request, 2]: routers
    requested_capacity: Floats  # by request, in Mbit/s
    candidate: Ints  # by row of `proposed`
    proposed: Links  # what the move would make of the links that it touches
    finder: Pathfinder
    fibre_use: FibreUse
    odds: Floats  # cumulative, by kind of move
    random: Random
    state: _State


def new_mover(arrays: Arrays, random: Random) -> Mover:
    routers = len(arrays.mesh.site)
    most = int(np.bincount(arrays.mesh.ends.ravel(), minlength=1).max())
    state = record(_State)
    state.detour = max(float(arrays.plant.km.mean()) if len(arrays.plant.km) else 0.0, 1e-3)
    return Mover(
        np.zeros(routers, dtype=np.int64),
        np.zeros((routers, most + 1), dtype=np.int64),
        np.zeros((_ROWS, 2), dtype=np.int64),
        np.zeros(_ROWS),
        np.zeros(_ROWS, dtype=np.int64),
        no_links(arrays, _ROWS),
        new_pathfinder(arrays.plant),
        new_fibre_use(arrays),
        np.cumsum(_ODDS) / sum(_ODDS),
        random,
        state,
    )


@inlined
def _near(mesh: Mesh, random: Random, router: int) -> int:
    """A router to which this one has a candidate, most often a near one."""
    count = mesh.near_start[router + 1] - mesh.near_start[router]
    if count == 0:
        return router
    rank = below(random, min(count, 6)) if uniform(random) < 0.6 else int(count * uniform(random) ** 2)
    return mesh.near[mesh.near_start[router] + rank]


@inlined
def _any_link(mover: Mover, router: int) -> int:
    degree = mover.degree[router]
    return mover.incident[router, below(mover.random, degree)] if degree else -1


@inlined
def _far_end(mesh: Mesh, candidate: int, router: int) -> int:
    return mesh.ends[candidate, 0] + mesh.ends[candidate, 1] - router


@inner
def _around(mesh: Mesh, mover: Mover, router: int) -> int:
    """A router near this one, by fibre or by link."""
    link = _any_link(mover, router) if uniform(mover.random) < 0.35 else -1
    return _near(mesh, mover.random, router) if link < 0 else _far_end(mesh, link, router)


@inlined
def _request(mover: Mover, a: int, b: int, capacity: float) -> None:
    """Add capacity between two routers."""
    row = mover.state.requests
    mover.requested_ends[row, 0], mover.requested_ends[row, 1], mover.requested_capacity[row] = a, b, capacity
    mover.state.requests += 1


@inner
def row_for(mover: Mover, links: Links, candidate: int) -> int:
    """The row that holds the candidate's new state, which starts as its present one."""
    for row in range(mover.state.count):
        if mover.candidate[row] == candidate:
            return row
    row = mover.state.count
    mover.candidate[row], mover.state.count = candidate, row + 1
    copy_link(links, candidate, mover.proposed, row)
    return row


@inlined
def _size(arrays: Arrays, links: Links, link: int) -> float:
    """The capacity that can be taken from a link: what was bought for it, or else what is in service."""
    technology = links.technology[link]
    return arrays.rules.installed[link] if technology == KEPT else arrays.catalogue.capacity[technology]


@inlined
def _last_step(arrays: Arrays, links: Links, link: int) -> float:
    """What the link has over the next smaller technology."""
    technology = links.technology[link]
    return _size(arrays, links, link) - (arrays.catalogue.capacity[technology - 1] if technology > 0 else 0.0)


@inner
def _take(arrays: Arrays, mover: Mover, links: Links, link: int, capacity: float) -> None:
    """Take capacity from a link. With none left it is dropped, or if it was upgraded, just kept."""
    row, size, technology = row_for(mover, links, link), _size(arrays, links, link), links.technology[link]
    if technology != KEPT and size - capacity > 1e-5 * size:
        mover.proposed.technology[row] = cheapest_technology(
            arrays.catalogue, size - capacity, links.km[link]
        )
    else:
        mover.proposed.technology[row] = (
            KEPT if technology != KEPT and arrays.rules.in_service[link] else UNBUILT
        )


@inner
def propose_move(arrays: Arrays, mover: Mover, links: Links, here: int) -> None:
    """Add a random move at router `here` to those proposed so far."""
    mesh, random, capacities = arrays.mesh, mover.random, arrays.catalogue.capacity
    draw, kind = uniform(random), 0
    while mover.odds[kind] < draw:
        kind += 1
    link = _any_link(mover, here)
    some = capacities[below(random, len(capacities))]
    if link < 0 or kind == ADD:
        _request(mover, here, _near(mesh, random, here), some)
        return
    if kind == BYPASS:
        _propose_bypass(arrays, mover, links, here, link, some)
        return
    there, technology = _far_end(mesh, link, here), links.technology[link]
    size, step = _size(arrays, links, link), _last_step(arrays, links, link)
    taken = size if kind in (DROP, REROUTE) or uniform(random) < 0.75 else step
    given = taken if uniform(random) < 0.8 else some
    if kind == RESIZE:
        row = row_for(mover, links, link)
        jump = 1 if uniform(random) < 0.8 else 1 + below(random, len(capacities))
        wanted = max(0, min(technology + (jump if uniform(random) < 0.4 else -jump), len(capacities) - 1))
        mover.proposed.technology[row] = cheapest_technology(
            arrays.catalogue, capacities[wanted], links.km[link]
        )
        return
    pivot = _around(mesh, mover, there) if kind == EXCHANGE else here
    second = _any_link(mover, pivot)
    if kind in (JOIN, RELOCATE, EXCHANGE):
        if second == link:
            second = _any_link(mover, pivot)
        if second == link or second < 0:
            return
        second_size = _size(arrays, links, second)
        if uniform(random) < 0.7:
            taken = given = min(taken, second_size)
            second_size = taken
        _take(arrays, mover, links, second, second_size)
    _take(arrays, mover, links, link, step if kind == SHIFT else taken)
    if kind == REROUTE:
        _request(mover, here, there, given)
    elif kind == MOVE_END:
        _request(mover, here, _around(mesh, mover, there if uniform(random) < 0.6 else here), given)
    elif kind == SHIFT:
        start = here if uniform(random) < 0.6 else _around(mesh, mover, here)
        _request(mover, start, _around(mesh, mover, start), step if uniform(random) < 0.6 else some)
    elif kind == SPLIT:
        middle = _around(mesh, mover, here)
        if links.hops[link] > 1 and uniform(random) < 0.6:
            fibre = links.fibres[link, below(random, links.hops[link])]
            middle = _router_at(mesh, arrays.plant.ends[fibre, below(random, whole(2))], middle)
        _request(mover, here, middle, taken)
        _request(mover, middle, there, given)
    elif kind == UNFOLD:
        _request_along(arrays, mover, links, link, given)
    elif kind == EXCHANGE:
        _request(mover, here, pivot, given)
        _request(mover, there, _far_end(mesh, second, pivot), taken)
    elif kind in (JOIN, RELOCATE):
        _request(mover, there, _far_end(mesh, second, here), given)
        host = _near(mesh, random, here)
        third = _any_link(mover, host) if kind == RELOCATE else -1
        if third >= 0 and third != link and third != second:
            size = _size(arrays, links, third)
            _take(arrays, mover, links, third, size)
            _request(mover, host, here, size)
            _request(mover, here, _far_end(mesh, third, host), size)


@inner
def _propose_bypass(
    arrays: Arrays, mover: Mover, links: Links, start: int, link: int, capacity: float
) -> None:
    """Take capacity from most of a chain of links that leads away, and give it to one from end to end."""
    mesh, random, here = arrays.mesh, mover.random, start
    away = arrays.plant.distance[mesh.site[start]]
    for _ in range(2 + below(random, whole(_LONGEST_CHAIN - 1))):
        if uniform(random) < 0.85:
            _take(arrays, mover, links, link, max(_last_step(arrays, links, link), capacity))
        here, last = _far_end(mesh, link, here), link
        for _ in range(3):
            onward = _any_link(mover, here)
            if away[mesh.site[_far_end(mesh, onward, here)]] > away[mesh.site[here]]:
                link = onward
        if link == last:
            break
    _request(mover, start, here, capacity)


@inner
def _request_along(arrays: Arrays, mover: Mover, links: Links, link: int, capacity: float) -> None:
    """Give capacity to a chain of links that stops at most of the routers on a link's lightpath."""
    mesh, (here, end), stops = arrays.mesh, arrays.mesh.ends[link], 1
    site = mesh.site[here]
    for fibre in links.fibres[link, : max(0, links.hops[link] - 1)]:
        site = arrays.plant.ends[fibre, 0] + arrays.plant.ends[fibre, 1] - site
        stop = _router_at(mesh, site, here)
        if stop != here and stops < _LONGEST_CHAIN and uniform(mover.random) < 0.8:
            _request(mover, here, stop, capacity)
            here, stops = stop, stops + 1
    _request(mover, here, end, capacity)


@inlined
def _router_at(mesh: Mesh, site: int, otherwise: int) -> int:
    """A router at the site that `otherwise` could be linked to."""
    if site < len(mesh.site) and mesh.site[site] == site:
        return site
    for router in mesh.near[mesh.near_start[otherwise] : mesh.near_start[otherwise + 1]]:
        if mesh.site[router] == site:
            return router
    return otherwise
