"""A network as its source describes it, before any axis is applied. Every reader returns one."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from solvers.resilient.instance import (
    Candidate,
    Demand,
    Fibre,
    Instance,
    RiskGroup,
    Router,
    Site,
    Technology,
    Zq,
)

if TYPE_CHECKING:
    from pipeline.readers.tables.cells import Book


@dataclass(frozen=True)
class Module:
    """A unit of capacity that the source offers on a fibre."""

    capacity: float
    cost: float


@dataclass(frozen=True)
class FibreCosts:
    """What SNDlib says of a link besides its modules."""

    installed_capacity: float = 0.0
    installed_cost: float = 0.0
    routing_cost: float = 0.0
    setup_cost: float = 0.0


@dataclass(frozen=True)
class Network:
    """What the source does not give is left empty. Traffic is in Mbit/s, lengths in km."""

    name: str
    sites: tuple[Site, ...]
    fibres: tuple[Fibre, ...]
    demands: tuple[Demand, ...] = ()
    routers: tuple[Router, ...] = ()
    candidates: tuple[Candidate, ...] = ()
    technologies: tuple[Technology, ...] = ()
    zq: Zq | None = None
    risk_groups: tuple[RiskGroup, ...] = ()
    excuse_severed: bool = False
    modules: Mapping[str, tuple[Module, ...]] = field(default_factory=dict)  # by fibre id
    # What was read and each thing assumed, a sentence each, to show the user.
    notes: tuple[str, ...] = ()
    costs: Mapping[str, FibreCosts] = field(default_factory=dict)  # by fibre id
    # The sheets of a workbook or CSV folder, where a problem may find further tables of its own.
    book: Book | None = field(default=None, compare=False, repr=False)


def network_of(instance: Instance) -> Network:
    one_per_site = instance.routers == tuple(Router(site.id, site.id) for site in instance.sites)
    return Network(
        name=instance.name,
        sites=instance.sites,
        fibres=instance.fibres,
        demands=instance.demands,
        routers=() if one_per_site else instance.routers,
        candidates=instance.candidates,
        technologies=instance.technologies,
        zq=instance.zq,
        risk_groups=instance.risk_groups,
        excuse_severed=instance.excuse_severed,
    )
