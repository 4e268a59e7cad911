"""Moves on the lightpaths, and on what the sites can groom. They change all but the flows."""

from __future__ import annotations

from solvers.core.compiled import below, inlined, inner, uniform, whole
from solvers.layered.auto.topology.state import Topology

_FOLLOWED = 0.8  # the share of moves in which a site's devices follow its lightpaths


@inner
def propose(topology: Topology) -> bool:
    """False if the move changes nothing, or leaves a site too few wavelengths for its own traffic."""
    state, move, fits, fingerprint = topology.state, topology.move, True, 0
    state.changes = 0
    _change(topology)
    follows = uniform(topology.random) < _FOLLOWED
    for change in range(state.changes):
        for site in move[change, :2]:
            spare = _spare(topology, site)
            fits &= spare > -1e-9
            if follows and spare != topology.spare[site]:
                _equip(topology, site, room_of(topology, site) + spare - topology.spare[site])
                topology.spare[site] = spare
            if room_of(topology, site) > spare + 0.9:
                _equip(topology, site, spare)
    for change in range(state.changes):
        mixed = (move[change, 0] * 1021 + move[change, 1] + 1) * 0x2545F4914F6CDD1D
        fingerprint += (mixed ^ (mixed >> 29)) * move[change, 2]
    return fits and fingerprint != 0


@inlined
def _change(topology: Topology) -> None:
    random, sites = topology.random, len(topology.steps)
    (a, b), (c, d), site, draw = (
        _lightpath(topology),
        _lightpath(topology),
        below(random, sites),
        uniform(random),
    )
    if draw < 0.14:
        _exchange_ends(topology, a, b, c, d)
    elif draw < 0.55:  # drop a lightpath, move one of its ends, or let it pass another site
        _light(topology, a, b, whole(-1))
        _light(topology, a, site, whole(0.21 < draw < 0.35 or draw > 0.48))
        _light(topology, site, b, whole(draw >= 0.35))
    elif draw < 0.61:
        _light(topology, a, site, whole(1))
    elif draw < 0.66:
        _equip(topology, a, room_of(topology, a) + 3 * (uniform(random) - 0.6))
    elif draw < 0.86:  # bypass b; then maybe pass another site, or let another lightpath pass b
        beyond = _successor(topology, b)
        _exchange_ends(topology, a, b, b, beyond)
        if draw > 0.79:
            _pass(topology, a, site, beyond)
        elif draw > 0.72:
            _pass(topology, c, b, d)
    else:
        _swap_sites(topology, site, below(random, sites), draw < 0.96, draw > 0.9)


@inner
def _exchange_ends(topology: Topology, a: int, b: int, c: int, d: int) -> None:
    _light(topology, a, b, whole(-1))
    _light(topology, c, d, whole(-1))
    _light(topology, a, d, whole(1))
    _light(topology, c, b, whole(1))


@inner
def _pass(topology: Topology, a: int, site: int, b: int) -> None:
    _light(topology, a, b, whole(-1))
    _light(topology, a, site, whole(1))
    _light(topology, site, b, whole(1))


@inlined
def _swap_sites(topology: Topology, a: int, b: int, leaving: bool, arriving: bool) -> None:
    table = topology.wavelengths
    for other in range(len(table)):
        if other != a and other != b:
            out, back = table[a, other] - table[b, other], table[other, a] - table[other, b]
            _light(topology, a, other, -out * leaving)
            _light(topology, b, other, out * leaving)
            _light(topology, other, a, -back * arriving)
            _light(topology, other, b, back * arriving)
    between = (table[a, b] - table[b, a]) * (leaving and arriving)
    _light(topology, a, b, -between)
    _light(topology, b, a, between)


@inlined
def _lightpath(topology: Topology) -> tuple[int, int]:
    arc = topology.flows.arcs[below(topology.random, topology.flows.state.arc_count)]
    return arc.tail, arc.head


@inlined
def _successor(topology: Topology, site: int) -> int:
    chosen, seen = site, 0
    for other, count in enumerate(topology.wavelengths[site]):
        if count:
            seen += 1
            chosen = other if below(topology.random, seen) == 0 else chosen
    return chosen


@inner
def _light(topology: Topology, a: int, b: int, count: int) -> None:
    if count and topology.fibres[a, b, 0] and topology.wavelengths[a, b] + count >= 0:
        _note(topology, a, b, count)


@inner
def _equip(topology: Topology, site: int, room: float) -> None:
    """To the step on which it can groom about so much."""
    rooms, step = topology.ladders[site, 0], 0
    while step + 1 < len(rooms) and rooms[step + 1] - room < room - rooms[step]:
        step += 1
    if step != topology.steps[site]:
        _note(topology, site, site, step - topology.steps[site])


@inlined
def _note(topology: Topology, a: int, b: int, count: int) -> None:
    place = topology.state.changes
    if place < len(topology.move):
        topology.move[place, 0], topology.move[place, 1], topology.move[place, 2] = a, b, count
        topology.state.changes += 1
        buy(topology, a, b, count)


@inner
def buy(topology: Topology, a: int, b: int, count: int) -> None:
    """Wavelengths from `a` to `b`; or, if those are one site, steps on its ladder."""
    state, most = topology.state, topology.fibre_costs.shape[1] - 1
    if a == b:
        costs, step = topology.ladders[a, 1], topology.steps[a]
        state.cost += costs[step + count] - costs[step]
        topology.steps[a] += count
        return
    topology.wavelengths[a, b] += count
    topology.degrees[0, a] += count
    topology.degrees[1, b] += count
    state.cost += count * state.lightpath_cost
    for fibre in topology.fibres[a, b, 1 : topology.fibres[a, b, 0] + 1]:
        costs, load = topology.fibre_costs[fibre], topology.fibre_loads[fibre]
        state.cost += costs[min(load + count, most)] - costs[min(load, most)]
        topology.fibre_loads[fibre] += count


@inlined
def room_of(topology: Topology, site: int) -> float:
    return topology.ladders[site, 0, topology.steps[site]]


@inlined
def _spare(topology: Topology, site: int) -> float:
    """What its lightpaths could pass on."""
    degrees, own = topology.degrees, topology.own
    return min(degrees[0, site] - own[0, site], degrees[1, site] - own[1, site])


@inner
def note_spare(topology: Topology) -> None:
    """Once the move is taken or undone."""
    for change in range(topology.state.changes):
        for site in topology.move[change, :2]:
            topology.spare[site] = _spare(topology, site)


@inner
def lacks_room(topology: Topology) -> bool:
    """Whether a site cannot groom all that its neighbours have no other lightpath for."""
    forced, flows, lack = topology.forced, topology.flows, 0.0
    for site in range(forced.shape[1]):
        forced[0, site] = forced[1, site] = 0.0
    for arc in flows.arcs[: flows.state.arc_count]:
        a, b = arc.tail, arc.head
        passing = topology.wavelengths[a, b] - flows.traffic[a, b]
        forced[0, b] += max(0.0, topology.own[0, a] - topology.degrees[0, a] + passing)
        forced[1, a] += max(0.0, topology.own[1, b] - topology.degrees[1, b] + passing)
    for site in range(forced.shape[1]):
        room = min(room_of(topology, site), _spare(topology, site))
        lack = max(lack, forced[0, site] - room, forced[1, site] - room)
    return lack > 1e-5
