"""An instance with everything numbered. Every method reads it through this, or through its `arrays`."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from solvers.core.array_types import Ints, Mask
from solvers.core.graphs import Graph, ShortestPaths
from solvers.resilient.instance import Candidate, ExistingLink, Instance
from solvers.resilient.routing.loads import load_alone, useful_technologies


@dataclass(frozen=True)
class Lightpath:
    fibres: tuple[str, ...]
    km: float


class Indexed:
    """Sites, fibres, routers and links keep the instance's order.

    `demands` are those with traffic to carry, largest first, and `technologies` those that no other beats, by
    rising capacity. `sites` is the graph of the fibres, and `routers` that of the `links`: the
    candidates, and then the links in service.
    """

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.links: tuple[Candidate | ExistingLink, ...] = (*instance.candidates, *instance.existing)
        self.technologies = useful_technologies(instance.technologies, "free_channels" in instance.rules)
        demands = (each for each in instance.demands if each.has_traffic and each.a != each.b)
        self.demands = tuple(sorted(demands, key=lambda demand: -load_alone(demand, instance.zq)))
        self.site_number = site = _numbered(each.id for each in instance.sites)
        self.router_number = router = _numbered(each.id for each in instance.routers)
        self.fibre_number = _numbered(each.id for each in instance.fibres)
        self.link_number = _numbered(each.id for each in self.links)
        self.demand_number = _numbered(each.id for each in self.demands)
        self.sites = Graph(len(site), ((site[each.a], site[each.b]) for each in instance.fibres))
        self.routers = Graph(len(router), ((router[each.a], router[each.b]) for each in self.links))
        self.km = np.array([fibre.km for fibre in instance.fibres], dtype=np.float64)
        self.home: Ints = np.array([site[each.site] for each in instance.routers], dtype=np.int64)
        self.demand_a: Ints = np.array([router[each.a] for each in self.demands], dtype=np.int64)
        self.demand_b: Ints = np.array([router[each.b] for each in self.demands], dtype=np.int64)
        self.protected = np.array([each.protected for each in self.demands], dtype=bool)

    @cached_property
    def bridges(self) -> Mask:
        """The fibres whose cut alone splits the plant."""
        return self.sites.bridges()

    @cached_property
    def site_parts(self) -> Ints:
        """By site: a label for its connected part of the plant."""
        return self.sites.components()

    def lightpath(self, fibres: tuple[str, ...]) -> Lightpath:
        return Lightpath(fibres, sum(self.instance.fibres[self.fibre_number[each]].km for each in fibres))

    def shortest_lightpaths(self) -> dict[str, Lightpath]:
        """By link, for those whose sites are connected. A link in service has its own."""
        shortest, home = ShortestPaths(self.sites, self.km), self.home.tolist()
        return {
            link.id: self.lightpath(tuple(self.instance.fibres[fibre].id for fibre in path))
            for link, (a, b) in zip(self.links, self.routers.ends, strict=True)
            if (path := shortest.path(home[a], home[b])) is not None
        } | {link.id: self.lightpath(link.fibres) for link in self.instance.existing}


def _numbered(ids: Iterable[str]) -> dict[str, int]:
    return {name: number for number, name in enumerate(ids)}
