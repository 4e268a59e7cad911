"""An instance of resilient overlay design."""

from __future__ import annotations

from bisect import bisect_right
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

# Loads, lengths and costs are compared with this relative tolerance.
TOLERANCE = 1e-6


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
class Technology:
    id: str
    capacity: float
    cost_per_km: float
    fixed_cost: float = 0.0
    reach_km: float | None = None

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

    @property
    def has_traffic(self) -> bool:
        return self.committed > 0 or self.excess > 0


@dataclass(frozen=True)
class RiskGroup:
    id: str
    fibres: tuple[str, ...]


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
            *(Scenario(group.id, frozenset(group.fibres)) for group in self.risk_groups),
        )
