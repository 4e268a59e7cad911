"""A design's links and tunnels as arrays, with the traffic grown by one factor."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property

import numpy as np

from solvers.core.compiled import Array, new_heap, records
from solvers.core.graphs import Graph
from solvers.resilient.arrays import end_to_end
from solvers.resilient.common.loads import load_alone
from solvers.resilient.design import Design, Tunnels
from solvers.resilient.instance import TOLERANCE, Instance
from solvers.resilient.volumes import volumes_and_usable
from solvers.resilient.whatif.findings import Trial
from solvers.resilient.whatif.kernels import DOWN, MARGIN, NO_TUNNEL, Mesh, Routing

_LINK_FIELDS = dict.fromkeys(["capacity", "committed", "excess", "load", "weight", "toll"], np.float64)


class BuiltNetwork:
    def __init__(self, instance: Instance, design: Design, growth: float) -> None:
        grown = [
            replace(d, committed=d.committed * growth, excess=d.excess * growth) for d in instance.demands
        ]
        self.instance, self.design = replace(instance, demands=tuple(grown)), design
        self.demands = sorted((d for d in grown if d.has_traffic), key=lambda d: -load_alone(d, instance.zq))
        self.traffic = np.array([demand.committed + demand.excess for demand in self.demands])
        candidates = {candidate.id: candidate for candidate in instance.candidates}
        technologies = {technology.id: technology for technology in instance.technologies}
        self.links = [candidates[link.id] for link in design.links]
        self.technologies = [technologies[link.technology] for link in design.links]
        self.capacity = np.array([technology.capacity for technology in self.technologies], dtype=np.float64)
        self._routers = {router.id: number for number, router in enumerate(instance.routers)}
        self._link_numbers = {link.id: number for number, link in enumerate(self.links)}
        self._demand_numbers = {demand.id: number for number, demand in enumerate(self.demands)}
        self._fibres_of = {scenario.failure: scenario.fibres for scenario in instance.scenarios}
        self.graph = Graph(len(self._routers), ((self._routers[x.a], self._routers[x.b]) for x in self.links))
        self.mesh = self._mesh()
        self._nominal = np.full((len(self.demands), len(self._routers) + 1), NO_TUNNEL, dtype=np.int32)
        self.enter(self._nominal, design.nominal)

    def _mesh(self) -> Mesh:
        arc_start, arcs = end_to_end([[(there, link) for link, there in at] for at in self.graph.neighbours])
        numbers = dict.fromkeys(["committed", "excess", "alone"], np.float64)
        demands = records(len(self.demands), a=np.int64, b=np.int64, **numbers)
        demands[:] = [
            (self._routers[d.a], self._routers[d.b], d.committed, d.excess, load_alone(d, self.instance.zq))
            for d in self.demands
        ]
        return Mesh(
            arc_start,
            arcs.reshape(-1, 2),
            np.array(self.instance.zq.points, dtype=np.float64),
            demands,
            records(len(self._routers), distance=np.float64, previous=np.int64, link=np.int64),
            new_heap(2 * len(self.links) + 1),
        )

    @cached_property
    def volumes_and_usable(self) -> tuple[Array, Array]:
        """By demand and by link. The volumes on a link that is not overloaded fit its usable capacity."""
        capacities, kinds = np.unique(self.capacity, return_inverse=True)
        volumes, usable = volumes_and_usable(self.demands, self.instance.zq, capacities.tolist())
        return np.array(volumes), np.array(usable)[kinds]

    def cut_fibres(self, trial: Trial) -> frozenset[str]:
        at_sites = [f.id for f in self.instance.fibres if f.a in trial.sites or f.b in trial.sites]
        return frozenset(at_sites).union(*(self._fibres_of[cut] for cut in trial.cuts))

    def start(self, trial: Trial) -> Routing:
        """The design's own tunnels for the largest of its failures within the trial, not yet loaded."""
        cut, site_of = self.cut_fibres(trial), self.instance.site_of
        down = [
            not cut.isdisjoint(built.fibres) or site_of[link.a] in trial.sites
            for built, link in zip(self.design.links, self.links, strict=True)
        ]
        links = records(len(self.links), **_LINK_FIELDS)
        links["capacity"] = np.where(down, DOWN, self.capacity * (1 + TOLERANCE - MARGIN))
        links["weight"] = 1.0
        known = self.design.failures
        within = [name for name in known if self._fibres_of[name] <= cut]
        tunnels = self._nominal.copy()
        if within:
            nearest = max(within, key=lambda name: (len(self._fibres_of[name]), len(known[name])))
            self.enter(tunnels, known[nearest])
        return Routing(links, tunnels, self._due(trial, cut))

    def _due(self, trial: Trial, cut: frozenset[str]) -> Array:
        instance = self.instance
        sites = {site.id: number for number, site in enumerate(instance.sites)}
        island = np.zeros(len(sites), dtype=np.int64)
        if instance.excuse_severed and cut:
            plant = Graph(len(sites), ((sites[fibre.a], sites[fibre.b]) for fibre in instance.fibres))
            island[:] = plant.components([fibre.id not in cut for fibre in instance.fibres])
        island[[sites[site] for site in trial.sites]] = -1
        by_router = island[[sites[router.site] for router in instance.routers]]
        a, b = by_router[self.mesh.demands["a"]], by_router[self.mesh.demands["b"]]
        return (a == b) & (a >= 0)

    def enter(self, rows: Array, tunnels: Tunnels) -> None:
        """A design may hold anything for a demand that it excuses, so an unusable tunnel counts as none."""
        for name, tunnel in tunnels.items():
            if (demand := self._demand_numbers.get(name)) is not None:
                links = [self._link_numbers.get(link, NO_TUNNEL) for link in tunnel]
                usable = 0 < len(links) < rows.shape[1] and NO_TUNNEL not in links
                row = [len(links), *links] if usable else [NO_TUNNEL]
                rows[demand, : len(row)] = row

    def moved_tunnels(self, routing: Routing) -> Tunnels:
        """Those that differ from the nominal ones; a demand that is left out has an empty one."""
        names = [link.id for link in self.links]
        moved = np.flatnonzero((routing.tunnels != self._nominal).any(axis=1))
        rows = routing.tunnels[moved, : 1 + routing.tunnels[:, 0].max(initial=0)].tolist()
        return {
            self.demands[demand].id: tuple([names[link] for link in row[1 : 1 + row[0]]])
            for demand, row in zip(moved.tolist(), rows, strict=True)
        }
