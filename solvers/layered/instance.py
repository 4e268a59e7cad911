"""An instance of layered network design. Traffic and the capacity of devices are in Mbit/s."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

from solvers.resilient.instance import Fibre, Site

# Loads, lengths and costs are compared with this relative tolerance.
TOLERANCE = 1e-6

MULTIPLEXER, DEMULTIPLEXER, SWITCH = "multiplexer", "demultiplexer", "switch"
DEVICE_KINDS = (MULTIPLEXER, DEMULTIPLEXER, SWITCH)


@dataclass(frozen=True)
class Layer:
    """`unit` is the rate of one routing unit; in the bottom layer, of one wavelength."""

    id: str
    unit: float


@dataclass(frozen=True)
class Device:
    """A model on offer at `site`, or at every site. Any number may be bought.

    A multiplexer takes traffic from `layer` to the one below, and a demultiplexer brings it back. A switch
    has no layer: it handles the traffic of each lightpath that starts, ends or passes at its site.
    """

    id: str
    kind: str
    capacity: float
    cost: float
    layer: str | None = None
    site: str | None = None


@dataclass(frozen=True)
class Module:
    """Wavelengths on offer on `fibre`, or on every fibre. Any number may be bought."""

    id: str
    wavelengths: int
    fixed_cost: float = 0.0
    cost_per_km: float = 0.0
    fibre: str | None = None

    def cost(self, km: float) -> float:
        return self.fixed_cost + km * self.cost_per_km


@dataclass(frozen=True)
class Demand:
    """One-way traffic from site `a` to site `b`, in units of its layer. It may be split."""

    id: str
    a: str
    b: str
    layer: str
    units: float


@dataclass(frozen=True)
class Instance:
    """`layers` runs from the top down to the wavelengths."""

    name: str
    sites: tuple[Site, ...]
    fibres: tuple[Fibre, ...]
    layers: tuple[Layer, ...]
    devices: tuple[Device, ...]
    modules: tuple[Module, ...]
    demands: tuple[Demand, ...]
    lightpath_cost: float = 0.0  # of each wavelength from end to end
    max_hops: int | None = None  # of a lightpath
    max_km: float | None = None
    # Whether a route is forbidden to pass its demand's own ends again, even inside a lightpath.
    avoid_ends: bool = False

    @property
    def wavelength_rate(self) -> float:
        return self.layers[-1].unit

    @cached_property
    def level_of(self) -> dict[str, int]:
        """Each layer's height above the wavelengths, which are level 0."""
        return {layer.id: level for level, layer in enumerate(reversed(self.layers))}

    def layer_at(self, level: int) -> Layer:
        return self.layers[-1 - level]

    def traffic(self, demand: Demand) -> float:
        return demand.units * self.layer_at(self.level_of[demand.layer]).unit
