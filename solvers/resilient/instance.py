"""An instance of resilient overlay design."""

from __future__ import annotations

from bisect import bisect_right
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise

# Loads, lengths and costs are compared with this relative tolerance.
TOLERANCE = 1e-6
# Light in a fibre, one way.
KM_PER_MS = 200.0
LARGEST_METRIC = 65535
ROUTINGS = ("free", "stable", "igp")
METRICS = ("free", "km")


@dataclass(frozen=True)
class Site:
    id: str
    lon: float | None = None
    lat: float | None = None
    x: float | None = None
    y: float | None = None
    weight: float | None = None
    region: str | None = None


@dataclass(frozen=True)
class Fibre:
    id: str
    a: str
    b: str
    km: float
    # Paid once if any link runs over the fibre.
    use_cost: float = 0.0
    # For the technologies that are bought; capacity in service takes none.
    free_channels: int | None = None
    # (lon, lat) from `a` to `b`, for maps only.
    geometry: tuple[tuple[float, float], ...] = field(default=(), compare=False)


@dataclass(frozen=True)
class Router:
    id: str
    site: str


@dataclass(frozen=True)
class Candidate:
    """A link that may be built between routers `a` and `b`."""

    id: str
    a: str
    b: str


@dataclass(frozen=True)
class ExistingLink:
    """A link in service between routers `a` and `b`, on the lightpath `fibres`."""

    id: str
    a: str
    b: str
    capacity: float
    fibres: tuple[str, ...]
    # What retiring it would save.
    keep_cost: float = 0.0
    metric: int | None = None


@dataclass(frozen=True)
class Technology:
    id: str
    capacity: float
    cost_per_km: float
    fixed_cost: float = 0.0
    reach_km: float | None = None
    channels: int = 1

    def cost(self, km: float) -> float:
        return km * self.cost_per_km + self.fixed_cost

    def reaches(self, km: float) -> bool:
        return self.reach_km is None or km <= self.reach_km * (1 + TOLERANCE)


@dataclass(frozen=True)
class Demand:
    """Traffic between routers `a` and `b`."""

    id: str
    a: str
    b: str
    committed: float = 0.0
    excess: float = 0.0
    # The longest route, summed over its links' lightpaths.
    max_km: float | None = None
    max_km_in_failure: float | None = None
    # False: carried only while nothing has failed.
    protected: bool = True

    @property
    def has_traffic(self) -> bool:
        return self.committed > 0 or self.excess > 0


@dataclass(frozen=True)
class RiskGroup:
    id: str
    fibres: tuple[str, ...]
    # Their links go down; lightpaths through their sites stay up.
    routers: tuple[str, ...] = ()


@dataclass(frozen=True)
class Utilisation:
    """The share of its capacity that a link's load may reach, without and with a failure."""

    nominal: float = 1.0
    failure: float = 1.0


@dataclass(frozen=True)
class Zq:
    """The capacity to reserve for pooled excess traffic: piecewise linear, the last segment without end."""

    points: tuple[tuple[float, float], ...] = ((0.0, 0.0), (1.0, 1.0))

    def __call__(self, excess: float) -> float:
        if excess <= 0:
            return 0.0
        end = min(bisect_right(self.points, excess, key=lambda point: point[0]), len(self.points) - 1)
        (x0, y0), (x1, y1) = self.points[end - 1], self.points[end]
        return y0 + (y1 - y0) * (excess - x0) / (x1 - x0)

    @cached_property
    def pooling_never_hurts(self) -> bool:
        """Whether zQ(x)/x never rises. Only then is zQ(x + y) sure to be at most zQ(x) + zQ(y)."""
        return all(y1 * x0 <= y0 * x1 * (1 + 1e-12) for (x0, y0), (x1, y1) in pairwise(self.points[1:]))


@dataclass(frozen=True)
class Scenario:
    """The nominal state (`failure` is None), or a failure with the fibres and routers that it takes down."""

    failure: str | None
    fibres: frozenset[str]
    routers: frozenset[str] = frozenset()

    @property
    def name(self) -> str:
        return "nominal" if self.failure is None else self.failure


@dataclass(frozen=True)
class Instance:
    """With no `routers`, each site holds one, which has the site's id."""

    name: str
    sites: tuple[Site, ...]
    fibres: tuple[Fibre, ...]
    candidates: tuple[Candidate, ...]
    technologies: tuple[Technology, ...]
    demands: tuple[Demand, ...]
    routers: tuple[Router, ...] = ()
    zq: Zq = Zq()
    risk_groups: tuple[RiskGroup, ...] = ()
    excuse_severed: bool = False
    existing: tuple[ExistingLink, ...] = ()
    max_utilisation: Utilisation = Utilisation()
    routing: str = "free"
    metrics: str = "free"
    # For display only: traffic is in Mbit/s whatever the unit.
    currency: str = field(default="", compare=False)
    traffic_unit: str = field(default="", compare=False)

    def __post_init__(self) -> None:
        if not self.routers:
            object.__setattr__(self, "routers", tuple(Router(site.id, site.id) for site in self.sites))

    @cached_property
    def site_of(self) -> dict[str, str]:
        return {router.id: router.site for router in self.routers}

    @cached_property
    def scenarios(self) -> tuple[Scenario, ...]:
        """The nominal state, then each fibre, then each risk group."""
        return (
            Scenario(None, frozenset()),
            *(Scenario(fibre.id, frozenset([fibre.id])) for fibre in self.fibres),
            *(
                Scenario(each.id, frozenset(each.fibres), frozenset(each.routers))
                for each in self.risk_groups
            ),
        )

    @cached_property
    def rules(self) -> tuple[str, ...]:
        """The names of the planner's rules that are in use. With none, this is the papers' problem."""
        used = {
            "existing": self.existing,
            "max_utilisation": self.max_utilisation != Utilisation(),
            "router_failures": any(group.routers for group in self.risk_groups),
            "max_km": any((each.max_km, each.max_km_in_failure) != (None, None) for each in self.demands),
            "unprotected": not all(demand.protected for demand in self.demands),
            "use_cost": any(fibre.use_cost for fibre in self.fibres),
            "free_channels": any(fibre.free_channels is not None for fibre in self.fibres),
            "stable": self.routing == "stable",
            "igp": self.routing == "igp",
        }
        return tuple(name for name, is_used in used.items() if is_used)
