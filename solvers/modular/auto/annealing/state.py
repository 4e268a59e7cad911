"""What the annealing changes in place. Capacity is counted in the smallest link module, as in `Arrays`.

A link has a size and one route of fibres; fibres and routers cost what their loads need. Traffic moves in
pieces, each on one route, and may overload a link at a price.
"""

from __future__ import annotations

from typing import NamedTuple

from solvers.core.array_types import Floats, Ints, Records
from solvers.core.compiled import Random
from solvers.modular.lengths import Router


class Link:
    a: int
    b: int
    size: int  # its column of `Network.link_sizes`
    load: float
    price: float  # money for each unit of load, which keeps routes short
    penalty: float  # money besides, for each unit past the capacity


class Piece:
    a: int
    b: int
    load: float  # on each link of its route


class Tally:
    cost: float  # of the equipment
    routing: float  # the prices and penalties that the traffic pays
    lifted: int  # the pieces that the move has saved
    searches: int
    best_cost: float


class Network(NamedTuple):
    tally: Records[Tally]  # just one
    links: Records[Link]
    pieces: Records[Piece]
    tunnels: Ints  # [link, piece]: how often the piece's route takes the link
    lightpaths: Ints  # [link, fibre]: likewise
    loads: Floats  # [fibre, then site]: what it carries or switches
    link_sizes: Floats  # [link, 2, size]: the capacity and the cost, rising; infinite past the last
    steps: Floats  # [fibre or site, 2, step]: likewise
    share: float  # of a link's capacity, on each path of its route
    over_links: Router
    over_fibres: Router
    link_weights: Floats
    fibre_weights: Floats
    # What a move must put back: the rows of `tunnels` are saved piece by piece.
    saved_pieces: Ints
    saved_tunnels: Ints  # [place in saved_pieces, link]
    saved_links: Floats  # [link, 2]: its size and load
    saved_lightpaths: Ints
    saved_loads: Floats
    # Of the cheapest state so far with no overload.
    best_sizes: Ints
    best_tunnels: Ints
    best_lightpaths: Ints
    random: Random
