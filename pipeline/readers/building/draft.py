"""What a format's parser finds, before names are resolved, directions merged and lengths derived."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass, field
from typing import Any, Literal

from pipeline.network import FibreCosts, Module
from pipeline.readers.text.log import Log, Place
from solvers.resilient.instance import Site, Technology


@dataclass(frozen=True, slots=True)
class Service:
    """What the file says of a thing's status, and of the year in which it comes.

    "optional" is there to be built or leased, at its price. With no status, the year decides."""

    status: Literal["in service", "planned", "optional", "retired"] | None = None
    year: int | None = None


@dataclass(frozen=True, slots=True)
class Price:
    """Money paid once and each year, for the whole thing and for each of its km."""

    once: float = 0.0
    once_per_km: float = 0.0
    yearly: float = 0.0
    yearly_per_km: float = 0.0

    def paid_once(self, km: float) -> float:
        return self.once + self.once_per_km * km

    def paid_yearly(self, km: float) -> float:
        return self.yearly + self.yearly_per_km * km


@dataclass(slots=True)
class SiteEntry:
    site: Site
    place: Place
    aliases: tuple[str, ...] = ()
    service: Service | None = None


@dataclass(slots=True)
class Pair:
    """A candidate; or a fibre or demand, with what they add."""

    id: str | None
    a: str
    b: str
    place: Place
    service: Service | None = field(default=None, kw_only=True)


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
    # The route as (lon, lat), from a to b.
    geometry: tuple[tuple[float, float], ...] = ()
    price: Price = Price()
    free_channels: int | None = None
    # The delay that the file states, one way in ms, and the option that leaves it out.
    latency: tuple[float, str] | None = None


@dataclass(slots=True)
class DemandEntry(Pair):
    committed: float = 0.0
    excess: float = 0.0
    _: KW_ONLY
    max_km: float | None = None
    max_km_in_failure: float | None = None
    protected: bool = True
    # The year whose traffic this is. With None, it is every year's.
    year: int | None = None


@dataclass(slots=True)
class LinkEntry(Pair):
    """A link in service. `path` is as it was typed: its fibres, or the sites along it."""

    capacity: float = 0.0
    path: str = ""
    price: Price = Price()
    metric: int | None = None


@dataclass(slots=True)
class Member:
    """A router and its site, or a risk group and one of its fibres or routers."""

    id: str
    of: str
    place: Place
    service: Service | None = None
    is_router: bool = False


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
    existing: list[LinkEntry] = field(default_factory=list)
    # By technology.
    yearly_prices: dict[str, tuple[float, float]] = field(default_factory=dict)
    technology_service: dict[str, Service] = field(default_factory=dict)
    # Config keys that the file states.
    settings: dict[str, Any] = field(default_factory=dict)
    # The year that the title of the only table of traffic gives.
    traffic_year: int | None = None
    # Where the fibres have no lengths: each column that may hold them, with the option that says so.
    length_like: list[tuple[str, str]] = field(default_factory=list)
