"""A design: the links to build, and the tunnels in every scenario."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

# Demand id -> link ids, in order from either end.
Tunnels = Mapping[str, tuple[str, ...]]


@dataclass(frozen=True)
class Link:
    """A built candidate. `fibres` is its lightpath, in order from either end."""

    id: str
    technology: str
    fibres: tuple[str, ...]


@dataclass(frozen=True)
class Design:
    cost: float
    links: tuple[Link, ...]
    nominal: Tunnels
    # By fibre or risk group; only the tunnels that differ from `nominal` are needed.
    failures: Mapping[str, Tunnels]

    def tunnels(self, failure: str | None) -> Tunnels:
        return self.nominal if failure is None else {**self.nominal, **self.failures.get(failure, {})}
