"""Where the traffic goes in one scenario, whether tunnels or the routers decide."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Protocol

from solvers.resilient.instance import TOLERANCE, Demand


@dataclass(frozen=True)
class Hop:
    """`share` of a demand's traffic leaves `router` over `link`, for the router `to`."""

    router: str
    to: str
    link: str
    share: float


class Routes(Protocol):
    def km(self, demand: str) -> float | None:
        """Of the longest path that carries a share of the demand; None if it is not carried."""

    def hops(self, demand: str, backwards: bool = False) -> list[Hop]:
        """From the demand's `a` to its `b`, or back. Hops into a router come before those out of it."""

    def rerouted(self) -> dict[str, float]:
        """The km of each demand that is carried, but not as in the nominal state."""


@dataclass(frozen=True)
class Carried:
    """`traffic` has, by link that is up, the (committed, excess) of each direction that may differ.

    `refused` has, by demand that is due, what is wrong with its route, as (kind, words, link).
    """

    traffic: Mapping[str, tuple[tuple[float, float], ...]]
    refused: Mapping[str, tuple[str, str, str | None]]
    routes: Routes


def length_fault(demand: Demand, km: float, failed: bool) -> tuple[str, str, None] | None:
    limit = demand.max_km_in_failure if failed else demand.max_km
    if limit is None or km <= limit * (1 + TOLERANCE):
        return None
    return "too_long", f"demand {demand.id} travels {km:,.7g} km, past its limit of {limit:,.7g}", None
