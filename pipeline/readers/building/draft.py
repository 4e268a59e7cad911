"""What a format's parser finds, before names are resolved, directions merged and lengths derived."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Literal

from pipeline.network import FibreCosts, Module
from pipeline.readers.text.log import Log, Place
from solvers.resilient.instance import Site, Technology


@dataclass(slots=True)
class SiteEntry:
    site: Site
    place: Place
    aliases: tuple[str, ...] = ()


@dataclass(slots=True)
class Pair:
    """A candidate; or a fibre or demand, with what they add."""

    id: str | None
    a: str
    b: str
    place: Place


@dataclass(slots=True)
class FibreEntry(Pair):
    km: float | None = None
    modules: tuple[Module, ...] = ()
    costs: FibreCosts | None = None
    # The same for two entries that the file declares to be the two directions of one fibre.
    twins: str | None = None
    # The entries for the other direction, once they are merged into this one.
    absorbed: tuple[FibreEntry, ...] = ()
    risk_groups: tuple[str, ...] = ()


@dataclass(slots=True)
class DemandEntry(Pair):
    committed: float = 0.0
    excess: float = 0.0


@dataclass(slots=True)
class Member:
    """A router and its site, or a risk group and one of its fibres."""

    id: str
    of: str
    place: Place


@dataclass
class Draft(Log):
    name: str = ""
    format: str = ""
    sites: list[SiteEntry] = field(default_factory=list)
    fibres: list[FibreEntry] = field(default_factory=list)
    demands: list[DemandEntry] = field(default_factory=list)
    routers: list[Member] = field(default_factory=list)
    candidates: list[Pair] = field(default_factory=list)
    technologies: list[tuple[Technology, Place]] = field(default_factory=list)
    risk_groups: list[Member] = field(default_factory=list)
    zq: list[tuple[float, float, Place]] = field(default_factory=list)
    excuse_severed: bool = False
    # What `x` and `y` hold: surely a plane, a plane unless they look like degrees, or degrees if they fit.
    xy: Literal["plane", "likely plane", "likely degrees"] = "plane"
    # Whether the format's links are one-way by definition.
    one_way: bool = False
    # The sites that may be mere amplifiers along a fibre.
    in_line: set[str] = field(default_factory=set)
    # Whether to take names and missing positions exactly as they are written.
    verbatim: bool = False
