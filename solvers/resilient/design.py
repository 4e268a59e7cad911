"""A design: the links to build, and the tunnels in every scenario."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

# Demand id -> link ids, in order from either end.
Tunnels = Mapping[str, tuple[str, ...]]


@dataclass(frozen=True)
class Link:
    """A built candidate, or a link in service that stays. `fibres` is its lightpath, from either end."""

    id: str
    # None keeps a link in service as it is; a technology on one is an upgrade.
    technology: str | None
    fibres: tuple[str, ...]
    metric: int | None = None


@dataclass(frozen=True)
class Design:
    """Under `routing="igp"` the links' metrics decide the routes, and there are no tunnels."""

    cost: float
    links: tuple[Link, ...]
    nominal: Tunnels
    # By fibre or risk group; only the tunnels that differ from `nominal` are needed.
    failures: Mapping[str, Tunnels]

    def tunnels(self, failure: str | None) -> Tunnels:
        return self.nominal if failure is None else {**self.nominal, **self.failures.get(failure, {})}
