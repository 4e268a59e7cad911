"""A network as its source describes it, before any axis is applied. Every reader returns one."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from solvers.resilient.instance import Candidate, Demand, Fibre, RiskGroup, Router, Site, Technology, Zq


@dataclass(frozen=True)
class Module:
    """A unit of capacity that the source offers on a fibre."""

    capacity: float
    cost: float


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
