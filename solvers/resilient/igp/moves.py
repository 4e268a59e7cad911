"""Draws a random change. A move of links takes some out, and lists up to two to build in `editor.wanted`."""

from __future__ import annotations

import numpy as np

from solvers.core.array_types import Floats
from solvers.core.compiled import Random, below, inlined, inner, merged, uniform, whole
from solvers.resilient.igp.edits import (
    NONE,
    Editor,
    Scales,
    Wanted,
    any_link,
    build,
    far_end,
    nearby,
    unbuilt_row,
)
from solvers.resilient.igp.metric_moves import adjust, change_to_tie, shift, trade

STEP, TIE, SHIFT, TRADE, ADD, REMOVE, BYPASS, SWING, SPLIT, CROSS, REROUTE, NARROW = range(12)


@merged
def propose(editor: Editor, odds: Floats) -> bool:
    """Put a change on trial; if none can be made, edits may be left to undo. `odds` rise to 1, by move."""
    network, random, scales, move = editor.network, editor.random, editor.scales, 0
    draw = uniform(random)
    while odds[move] <= draw:
        move += 1
    link, a = any_link(network, random, whole(NONE), whole(NONE)), whole(0)
    if link == NONE:
        move = ADD
    else:
        a = network.slots[link].a if uniform(random) < 0.5 else network.slots[link].b
    change = scales.metric_step * (1 if uniform(random) < 0.5 else -1)
    if move == STEP:
        return adjust(network.slots[link], change * (1 if uniform(random) < 0.8 else 2), scales)
    if move == TIE:
        return adjust(network.slots[link], change_to_tie(network, random, editor.distance, link, a), scales)
    if move == SHIFT:
        return shift(network, scales, a, change)
    if move == TRADE:
        return trade(network, random, scales, link, a, change)
    return _change_links(editor, move, link, a)


@merged
def _change_links(editor: Editor, move: int, link: int, a: int) -> bool:
    network, mesh = editor.network, editor.arrays.mesh
    if move == REMOVE:
        network.slots[link].metric = 0
        return True
    if move == ADD:
        count = _add(editor)
    elif move == BYPASS:
        count = _bypass(editor, link, a)
    elif move == SWING:
        count = _swing(editor, link, a)
    elif move == SPLIT:
        count = _split(editor, link, a)
    elif move == CROSS:
        count = _cross(editor, link, a)
    else:
        count = _rebuild(editor, link, move == NARROW)
    for each in range(count):
        wanted = editor.wanted[each]
        row = (
            wanted.row
            if wanted.row != NONE
            else unbuilt_row(mesh, network, editor.random, wanted.a, wanted.b)
        )
        if row == NONE and move == SPLIT:
            continue  # it makes do with the links that are there
        if row == NONE or not build(editor, row, wanted.metric, wanted.avoided, wanted.most_channels):
            return False
    return count > 0


@inlined
def _want(wanted: Wanted, a: int, b: int, metric: int) -> None:
    wanted.a, wanted.b, wanted.metric = a, b, metric
    wanted.row, wanted.avoided, wanted.most_channels = NONE, NONE, np.inf


@inlined
def _metric_for(distance: float, random: Random, scales: Scales) -> int:
    """For a new link: most often that of the path which it bypasses, so that the two share the traffic."""
    draw, metric = uniform(random), int(distance) if distance < np.inf else scales.top_metric // 2
    if draw < 0.45:
        return metric
    if draw < 0.75:
        return metric - scales.metric_step
    return metric + scales.metric_step if draw < 0.8 else 1 + below(random, metric)


@inner
def _add(editor: Editor) -> int:
    a = below(editor.random, len(editor.distance))
    b = nearby(editor.arrays.mesh, editor.random, a)
    _want(editor.wanted[0], a, b, _metric_for(editor.distance[a, b], editor.random, editor.scales))
    return 1


@inner
def _bypass(editor: Editor, link: int, a: int) -> int:
    """a-b and b-c get a link a-c with the sum of their metrics, and either may go."""
    network, random, b = editor.network, editor.random, far_end(editor.network, link, a)
    other = any_link(network, random, b, link)
    if other == NONE:
        return 0
    first, second = network.slots[link], network.slots[other]
    metric = first.metric + second.metric - (editor.scales.metric_step if uniform(random) < 0.3 else 0)
    _want(editor.wanted[0], a, far_end(network, other, b), metric)
    first.metric *= uniform(random) < 0.4
    second.metric *= uniform(random) < 0.7
    return 1


@inner
def _swing(editor: Editor, link: int, a: int) -> int:
    """a-b becomes a-c, with c near b or linked to it."""
    network, random, b = editor.network, editor.random, far_end(editor.network, link, a)
    other, metric = any_link(network, random, b, link), network.slots[link].metric
    if other != NONE and uniform(random) < 0.5:
        c = far_end(network, other, b)
    else:
        c = nearby(editor.arrays.mesh, random, b)
    if uniform(random) < 0.7:
        metric = _metric_for(editor.distance[a, c], random, editor.scales)
    _want(editor.wanted[0], a, c, metric)
    network.slots[link].metric = 0
    return 1


@inner
def _split(editor: Editor, link: int, a: int) -> int:
    """a-b becomes a-c and c-b, with c on its lightpath or near a."""
    network, random, mesh = editor.network, editor.random, editor.arrays.mesh
    slot, b, c = network.slots[link], far_end(network, link, a), nearby(mesh, random, a)
    if network.lightpaths.hops[link] > 1:
        fibre = network.lightpaths.fibres[link, below(random, network.lightpaths.hops[link])]
        site = editor.arrays.plant.ends[fibre, below(random, whole(2))]
        for router in range(len(mesh.site)):
            c = router if mesh.site[router] == site and router != a and router != b else c
    if c == b:
        return 0
    whole_way = editor.distance[a, c] + editor.distance[c, b]
    share = editor.distance[a, c] / whole_way if 0 < whole_way < np.inf else 0.5
    metric = int(share * slot.metric + uniform(random))
    _want(editor.wanted[0], a, c, metric)
    _want(editor.wanted[1], c, b, slot.metric - metric)
    slot.metric = 0
    return 2


@inner
def _cross(editor: Editor, link: int, a: int) -> int:
    """a-b and c-d become a-c and b-d, with c near b."""
    network, b = editor.network, far_end(editor.network, link, a)
    c = nearby(editor.arrays.mesh, editor.random, b)
    other = any_link(network, editor.random, c, link)
    if other == NONE:
        return 0
    _want(editor.wanted[0], a, c, network.slots[link].metric)
    _want(editor.wanted[1], b, far_end(network, other, c), network.slots[other].metric)
    network.slots[link].metric = network.slots[other].metric = 0
    return 2


@inner
def _rebuild(editor: Editor, link: int, narrow: bool) -> int:
    """The same link with another limit on its channels, or on a lightpath that avoids one of its fibres."""
    rules, lightpaths, wanted = editor.arrays.rules, editor.network.lightpaths, editor.wanted[0]
    slot = editor.network.slots[link]
    _want(wanted, slot.a, slot.b, slot.metric)
    wanted.row, slot.metric = slot.row, 0
    if narrow:
        wanted.most_channels = rules.channels[below(editor.random, len(rules.channels))]
    elif rules.in_service[slot.row] or not lightpaths.hops[link]:
        return 0
    else:
        wanted.avoided = lightpaths.fibres[link, below(editor.random, lightpaths.hops[link])]
    return 1
