"""The methods for resilient overlay design side by side, on networks built from topohub.

A name reads network, candidates, catalogue, and `zq` where most of the traffic is excess.
"""

from __future__ import annotations

import random
from dataclasses import replace
from functools import partial
from itertools import combinations

import numpy as np
import topohub

from benchmarks.harness import Suite, main
from pipeline.cases import plan_case
from pipeline.network import Network
from pipeline.readers import sndlib_network
from solvers.resilient.diagnosis.narrow_cuts import narrow_cuts
from solvers.resilient.instance import Demand, Fibre, Instance, Site
from solvers.resilient.routing.indexed import Indexed
from solvers.resilient.routing.loads import least_load, load_alone

NETWORKS = (
    "polska-copy-cap",
    "polska-fm-single",
    "pdh-fm-cap",
    "nobel-us-hfm-single-zq",
    "nobel-germany-fm-coherent",
    "nobel-eu-fm-single",
    "cost266-near-cap-zq",
    "germany50-fm-coherent",
    "gabriel100-near-coherent",
    "gabriel200-near-coherent",
    "gabriel500-near-coherent",
)
_DEMANDS_PER_SITE = 15


def build(name: str) -> Instance:
    source, topology, technologies = name.removesuffix("-zq").rsplit("-", 2)
    overrides = ["traffic=matrix", f"topology={topology}", f"technologies={technologies}", "bundle=1"]
    overrides += ["excuse_severed=true"] + ["excess_share=0.98"] * name.endswith("-zq")
    case = plan_case(None, overrides)
    synthetic = source.startswith("gabriel")
    network = _gabriel(int(source.removeprefix("gabriel"))) if synthetic else sndlib_network(source)
    instance = replace(case.problem.build_instance(network, case.config), name=name)
    for _ in range(3):  # zQ is not linear, so one scaling does not land on the mark
        instance = _scaled(instance, 1 / _pressure(instance))
    return instance


def _gabriel(size: int) -> Network:
    """One of topohub's synthetic graphs, with seeded gravity traffic between a sample of its pairs."""
    graph, rng = topohub.get(f"gabriel/{size}/0"), random.Random(size)
    sites = {node["id"]: Site(node["name"], x=node["pos"][0], y=node["pos"][1]) for node in graph["nodes"]}
    fibres = tuple(
        Fibre(f"F{number}", sites[edge["source"]].id, sites[edge["target"]].id, edge["dist"])
        for number, edge in enumerate(graph["edges"])
    )
    mass = {site.id: rng.lognormvariate(0, 0.7) for site in sites.values()}
    pairs = rng.sample(list(combinations(mass, 2)), _DEMANDS_PER_SITE * size)
    demands = tuple(
        Demand(f"D{number}", a, b, 1000 * mass[a] * mass[b]) for number, (a, b) in enumerate(pairs)
    )
    return Network(f"gabriel{size}", tuple(sites.values()), fibres, demands)


def _pressure(instance: Instance) -> float:
    """1 where capacity binds but leaves room for a design.

    The busiest router then fills 1.5 of the largest links, unless a demand or the narrowest bond would pass
    half of what it can have.
    """
    indexed, zq = Indexed(instance), instance.zq
    capacity = max(technology.capacity for technology in instance.technologies)
    busiest = max(
        least_load([each for each in indexed.demands if router.id in (each.a, each.b)], zq, capacity)
        for router in instance.routers
    )
    largest = max(load_alone(demand, zq) for demand in indexed.demands)
    narrowest = float(narrow_cuts(indexed, np.ones(len(instance.routers), dtype=bool))[0][0])
    return max(busiest / 1.5, largest / 0.5, narrowest / 0.5) / capacity


def _scaled(instance: Instance, factor: float) -> Instance:
    demands = tuple(
        replace(each, committed=round(each.committed * factor), excess=round(each.excess * factor))
        for each in instance.demands
    )
    return replace(instance, demands=demands)


SUITE = Suite(
    problem="resilient",
    methods=("auto", "grasp", "two_step", "complete"),
    instances={name: partial(build, name) for name in NETWORKS},
)

if __name__ == "__main__":
    main(SUITE)
