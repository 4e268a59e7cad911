"""A move resizes a few neighbouring links, and the traffic then moves off those that are overloaded."""

from __future__ import annotations

import math

from solvers.core.array_types import Ints
from solvers.core.compiled import below, inlined, inner, kernel, uniform, whole
from solvers.modular.auto.annealing.state import Network
from solvers.modular.lengths import find_route

_NOISE, _BARRED = 1e-9, 1e7
_NONE = whole(-1)
# A link is left overloaded once so many of its pieces in a row have found no better route.
_PATIENCE = 8


@inlined
def _capacity(network: Network, link: int) -> float:
    return network.link_sizes[link, 0, network.links[link].size]


@inlined
def _overload(network: Network, link: int) -> float:
    return max(network.links[link].load - _capacity(network, link), 0.0)


@inlined
def _step_cost(network: Network, place: int, load: float) -> float:
    """Of a fibre or a router."""
    step = 0
    while network.steps[place, 0, step] < load - _NOISE:
        step += 1
    return network.steps[place, 1, step]


@inner
def _recount(network: Network) -> float:
    """Sets the tally, and returns the money that the overloads cost."""
    cost = routing = penalties = 0.0
    for number, link in enumerate(network.links):
        cost += network.link_sizes[number, 1, link.size]
        routing += link.price * link.load
        penalties += link.penalty * _overload(network, number)
    for place in range(len(network.loads)):
        cost += _step_cost(network, place, network.loads[place])
    network.tally[0].cost, network.tally[0].routing = cost, routing + penalties
    return penalties


@inner
def _lay(network: Network, link: int, sign: float) -> None:
    capacity, fibres = sign * _capacity(network, link), len(network.fibre_weights)
    for fibre in range(fibres):
        network.loads[fibre] += network.lightpaths[link, fibre] * network.share * capacity
    network.loads[fibres + network.links[link].a] += capacity
    network.loads[fibres + network.links[link].b] += capacity


@inner
def _resize(network: Network, number: int, size: int, avoided: int) -> None:
    """The link takes the fibres that cost least now, but not the one `avoided` if there is another way."""
    link = network.links[number]
    if size < 0 or network.link_sizes[number, 0, size] == math.inf:
        return
    _lay(network, number, -1.0)
    link.size = size
    if size:
        added = network.share * _capacity(network, number)
        for fibre, load in enumerate(network.loads[: len(network.fibre_weights)]):
            extra = _step_cost(network, fibre, load + added) - _step_cost(network, fibre, load)
            rent = 0.1 * network.steps[fibre, 1, 1] * min(added / network.steps[fibre, 0, 1], 1.0)
            network.fibre_weights[fibre] = (
                _BARRED if fibre == avoided else extra + rent * uniform(network.random)
            )
        find_route(network.over_fibres, network.fibre_weights, link.a, link.b)
        for fibre in range(len(network.fibre_weights)):
            network.lightpaths[number, fibre] = network.over_fibres.uses[fibre]
    _lay(network, number, 1.0)


@inner
def _reroute(network: Network, number: int) -> bool:
    """False if the built links leave the piece no route."""
    piece, tally, tunnels = network.pieces[number], network.tally[0], network.tunnels
    tally.searches += 1
    for each, link in enumerate(network.links):
        network.saved_tunnels[tally.lifted, each] = tunnels[each, number]
        over = link.load - tunnels[each, number] * piece.load - _capacity(network, each)
        weight = link.price * piece.load + link.penalty * min(max(over + piece.load, 0.0), piece.load)
        network.link_weights[each] = weight if link.size else math.inf
    if find_route(network.over_links, network.link_weights, piece.a, piece.b) == math.inf:
        return False
    moved = False
    for each, link in enumerate(network.links):
        change = network.over_links.uses[each] - tunnels[each, number]
        if change:
            link.load, moved = link.load + change * piece.load, True
            tunnels[each, number] += change
    network.saved_pieces[tally.lifted] = number
    tally.lifted += moved
    return True


@inner
def _relieve(network: Network, link: int) -> bool:
    """False if the link is gone and some of its traffic has no other way."""
    count, tally, failures = len(network.pieces), network.tally[0], 0
    piece = below(network.random, count)
    for _ in range(count):
        piece = piece + 1 if piece + 1 < count else 0
        if network.tunnels[link, piece]:
            if tally.lifted == len(network.saved_pieces) or not _reroute(network, piece):
                return False
            failures = failures + 1 if network.tunnels[link, piece] else 0
            if network.links[link].size and (failures == _PATIENCE or _overload(network, link) <= _NOISE):
                break
    return True


@inner
def _buy_detour(network: Network, shrunk: int) -> None:
    """Enlarges the links on a cheap way round, for what the link no longer holds."""
    excess = _overload(network, shrunk) * (0.4 + 0.6 * uniform(network.random))
    for each, link in enumerate(network.links):
        lacking = link.load + excess - _capacity(network, each)
        dearth = min(lacking / excess, 1.0) * (1.0 if link.size else 2.0) if lacking > 0 else 0.0
        barred = each == shrunk or network.link_sizes[each, 0, 1] == math.inf
        weight = link.price * (0.1 + dearth) * (0.3 + uniform(network.random))
        network.link_weights[each] = math.inf if barred else weight
    if (
        find_route(network.over_links, network.link_weights, network.links[shrunk].a, network.links[shrunk].b)
        < math.inf
    ):
        for each, link in enumerate(network.links):
            if network.over_links.uses[each] and link.load + excess > _capacity(network, each):
                _resize(network, each, link.size + 1, _NONE)


@inner
def _near(network: Network, link: int, built: bool) -> int:
    """A random link at one of this one's ends, which is built if that is asked for and can be had."""
    router, other = network.over_links, link
    for _ in range(6):
        site = network.links[link].a if uniform(network.random) < 0.5 else network.links[link].b
        arc = router.first[site] + below(network.random, router.first[site + 1] - router.first[site])
        other = router.arcs[arc, 0]
        if other != link and (network.links[other].size or not built):
            break
    return other


@inner
def _change(network: Network) -> None:
    links, random = network.links, network.random
    link, draw = below(random, len(links)), uniform(random)
    if links[link].size == 0 or draw < 0.15:
        _resize(network, link, links[link].size + 1 + (uniform(random) < 0.2), _NONE)
        for _ in range(below(random, 3)):
            link = _near(network, link, True) if uniform(random) < 0.5 else link
            other = _near(network, link, True)
            _resize(network, other, links[other].size - 1, _NONE)
    elif draw < 0.3:
        fibre = below(random, len(network.fibre_weights))
        for other in range(len(links)):
            if links[other].size and network.lightpaths[other, fibre] and uniform(random) < 0.7:
                _resize(network, other, links[other].size, fibre)
    else:
        shrink = 1 if uniform(random) < 0.6 else 1 + below(random, links[link].size)
        _resize(network, link, links[link].size - shrink, _NONE)
        if draw < 0.6 and _overload(network, link) > _NOISE:
            _buy_detour(network, link)
        elif draw < 0.9:
            other = _near(network, link, False)
            _resize(network, other, links[other].size + shrink, _NONE)


@inner
def _settle(network: Network, threshold: float) -> bool:
    """Moves the traffic and trims the links. Whether the objective is then within the threshold."""
    links, tally = network.links, network.tally[0]
    for attempt in range(3):
        penalties = _recount(network)
        # Each pass gets rid of less of the overload than the one before.
        if tally.cost + tally.routing - penalties * (1.0, 0.75, 0.4)[attempt] > threshold:
            return False
        first = below(network.random, len(links))
        for offset in range(len(links)):
            link = (first + offset) % len(links)
            gone = links[link].size == 0 and network.saved_links[link, 0] > 0 and attempt == 0
            if (gone or _overload(network, link) > _NOISE) and not _relieve(network, link):
                return False
    for link in range(len(links)):
        if links[link].size > 1 and links[link].load <= network.link_sizes[link, 0, links[link].size - 1]:
            _resize(network, link, links[link].size - 1, _NONE)
    _recount(network)
    return tally.cost + tally.routing <= threshold


@inlined
def _copy(source: Ints, target: Ints) -> None:
    for row in range(source.shape[0]):
        for column in range(source.shape[1]):
            target[row, column] = source[row, column]


@inner
def _save(network: Network) -> None:
    network.tally[0].lifted = 0
    for number, link in enumerate(network.links):
        network.saved_links[number, 0], network.saved_links[number, 1] = link.size, link.load
    for place in range(len(network.loads)):
        network.saved_loads[place] = network.loads[place]
    _copy(network.lightpaths, network.saved_lightpaths)


@inner
def _restore(network: Network) -> None:
    for place in range(network.tally[0].lifted - 1, -1, -1):
        for number in range(len(network.links)):
            network.tunnels[number, network.saved_pieces[place]] = network.saved_tunnels[place, number]
    for number, link in enumerate(network.links):
        link.size, link.load = int(network.saved_links[number, 0]), network.saved_links[number, 1]
    for place in range(len(network.loads)):
        network.loads[place] = network.saved_loads[place]
    _copy(network.saved_lightpaths, network.lightpaths)


@kernel
def lay_all(network: Network, sizes: Ints) -> None:
    for link in range(len(sizes)):
        _resize(network, link, sizes[link], _NONE)


@kernel
def anneal(network: Network, moves: int, temperature: float) -> None:
    tally = network.tally[0]
    for _ in range(moves):
        tally.lifted = 0
        _reroute(network, below(network.random, len(network.pieces)))
        if _recount(network) <= _NOISE and tally.cost < tally.best_cost:
            tally.best_cost = tally.cost
            for number, link in enumerate(network.links):
                network.best_sizes[number] = link.size
            _copy(network.tunnels, network.best_tunnels)
            _copy(network.lightpaths, network.best_lightpaths)
        threshold = tally.cost + tally.routing - temperature * math.log(1.0 - uniform(network.random))
        _save(network)
        _change(network)
        if not _settle(network, threshold):
            _restore(network)
