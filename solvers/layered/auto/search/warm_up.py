"""Compiles the kernels, or loads them from the cache."""

from __future__ import annotations

import numpy as np

from solvers.layered.arrays import Arrays
from solvers.layered.auto.search.negotiation import load_pieces, negotiate, stir
from solvers.layered.auto.search.pieces import network_of
from solvers.layered.instance import DEVICE_KINDS, SWITCH, Demand, Device, Instance, Layer, Module
from solvers.resilient.instance import Fibre, Site


def warm_up() -> None:
    instance = Instance(
        "one fibre",
        (Site("A"), Site("B")),
        (Fibre("F", "A", "B", 1.0),),
        (Layer("top", 1.0), Layer("bottom", 1.0)),
        tuple(Device(kind, kind, 1.0, 1.0, None if kind == SWITCH else "top") for kind in DEVICE_KINDS),
        (Module("M", 1, 1.0),),
        (Demand("D", "A", "B", "top", 1.0),),
    )
    network, _ = network_of(Arrays(instance), [[(1.0, ())]], 1, (0, 0))
    load_pieces(network, np.arange(1))
    stir(network, 0, 0.0)
    negotiate(network, 0, 0.0)
