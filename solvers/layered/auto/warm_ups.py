"""Each function compiles or loads the kernels of one search. They can run side by side."""

from __future__ import annotations

import numpy as np

from solvers.layered.arrays import Arrays
from solvers.layered.auto.search.negotiation import load_pieces, negotiate, stir
from solvers.layered.auto.search.pieces import network_of
from solvers.layered.auto.topology.state import new_topology
from solvers.layered.auto.topology.walk import buy_all, walk
from solvers.layered.instance import DEVICE_KINDS, SWITCH, Demand, Device, Instance, Layer, Module
from solvers.resilient.instance import Fibre, Site

_ONE_FIBRE = Instance(
    "one fibre",
    (Site("A"), Site("B")),
    (Fibre("F", "A", "B", 1.0),),
    (Layer("top", 1.0), Layer("bottom", 1.0)),
    tuple(Device(kind, kind, 1.0, 1.0, None if kind == SWITCH else "top") for kind in DEVICE_KINDS),
    (Module("M", 1, 1.0),),
    (Demand("D", "A", "B", "top", 1.0),),
)


def search() -> None:
    network, _ = network_of(Arrays(_ONE_FIBRE), [[(1.0, ())]], 1, (0, 0))
    load_pieces(network, np.arange(1))
    stir(network, 0, 0.0)
    negotiate(network, 0, 0.0)


def topology() -> None:
    state, start = new_topology(Arrays(_ONE_FIBRE), [[(1.0, ((0, (0,)),))]], (0, 0))
    state.state.price = 1.0
    buy_all(state, start.wavelengths, start.steps)
    walk(state, 0)
