"""A network as its source describes it, before any axis is applied. Every reader returns one."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from solvers.resilient.instance import (
    Candidate,
    Demand,
    ExistingLink,
    Fibre,
    Instance,
    RiskGroup,
    Router,
    Site,
    Technology,
    Utilisation,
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
    # A link with no stated path has no fibres.
    existing: tuple[ExistingLink, ...] = ()
    currency: str = field(default="", compare=False)
    traffic_unit: str = field(default="", compare=False)
    # The config keys that the file states, such as max_utilisation. A typed key overrides them.
    settings: Mapping[str, Any] = field(default_factory=dict)
    # Only where the file has traffic for several years; `demands` is then the first year's.
    demands_by_year: Mapping[int, tuple[Demand, ...]] = field(default_factory=dict)
    # Prices for each year, by id: of a fibre, a link in service, and a technology (per km, per link).
    yearly_use_cost: Mapping[str, float] = field(default_factory=dict)
    yearly_keep_cost: Mapping[str, float] = field(default_factory=dict)
    yearly_prices: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    # The year in which each planned thing comes, if it is known, by its field above and its id.
    planned: Mapping[tuple[str, str], int | None] = field(default_factory=dict)
    # Only where something is planned: the network once all of that has come.
    whole: Network | None = None

    @property
    def fibre_years(self) -> dict[str, int | None]:
        return {name: year for (table, name), year in self.planned.items() if table == "fibres"}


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
        existing=instance.existing,
        currency=instance.currency,
        traffic_unit=instance.traffic_unit,
        settings=_settings_of(instance),
    )


def _settings_of(instance: Instance) -> dict[str, Any]:
    settings: dict[str, Any] = {}
    if (ceiling := instance.max_utilisation) != Utilisation():
        settings["max_utilisation"] = ceiling.failure
        settings["max_utilisation_nominal"] = ceiling.nominal
    return settings | {
        key: value for key in ("routing", "metrics") if (value := getattr(instance, key)) != "free"
    }
