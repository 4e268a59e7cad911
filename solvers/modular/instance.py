"""An instance of modular design. Capacities and traffic are in Mbit/s."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Literal

from solvers.core.covers import Offer
from solvers.resilient.instance import Site

Model = Literal["modules", "dwdm", "ethernet"]
Protection = Literal["none", "logical", "physical", "both", "half"]
Lightpaths = Literal["whole", "split"]
OneModule = Literal["none", "links", "fibres", "both"]


class Module(Offer):
    """On a link, on a fibre, or as a router."""


@dataclass(frozen=True)
class Fibre:
    """A span between two sites. `lighting_cost` is paid once if it gets any module."""

    id: str
    a: str
    b: str
    km: float
    modules: tuple[Module, ...] = ()
    lighting_cost: float = 0.0


@dataclass(frozen=True)
class Link:
    """A candidate link between two sites."""

    id: str
    a: str
    b: str
    modules: tuple[Module, ...]


@dataclass(frozen=True)
class Demand:
    id: str
    a: str
    b: str
    traffic: float


@dataclass(frozen=True)
class Instance:
    """Under `dwdm` and `ethernet` each link offers one module, a wavelength, and all are of one rate.

    A fibre's modules are then blocks of channels on its one strand (`dwdm`), or whole strands (`ethernet`).
    """

    name: str
    model: Model
    sites: tuple[Site, ...]
    fibres: tuple[Fibre, ...]
    links: tuple[Link, ...]
    demands: tuple[Demand, ...]
    # The models on offer at every site. With none, switching is free.
    routers: tuple[Module, ...] = ()
    protection: Protection = "none"
    lightpaths: Lightpaths = "whole"
    # The layers on which an edge takes at most one module.
    one_module: OneModule = "none"
    wavelengths: int = 40  # on a strand
    # Whether protection is waived for a failure that no design could survive: that of a bridge.
    excuse_severed: bool = False
    # False demands wavelengths that fit a strand. It is out of the repr, and so of a source's digest.
    converters: bool = field(default=True, repr=False)

    @property
    def protects_demands(self) -> bool:
        return self.protection in ("logical", "both")

    @property
    def lightpath_copies(self) -> int:
        """How many times a link's capacity is laid over the fibres."""
        return 2 if self.protection in ("physical", "both") else 1

    @property
    def kept_through_cut(self) -> float:
        """The share of its capacity that a link is sure to keep when a fibre is cut."""
        return {"physical": 1.0, "both": 1.0, "half": 0.5}.get(self.protection, 0.0)

    @property
    def fractional_links(self) -> bool:
        """Under `dwdm` nothing is bought on a link, so only whole lightpaths make its capacity whole."""
        return self.model == "dwdm" and self.lightpaths == "split"

    @property
    def fibre_limit(self) -> float | None:
        """The most capacity that one fibre can be given."""
        if self.model != "dwdm" or not self.links:
            return None
        return self.wavelengths * self.links[0].modules[0].capacity
