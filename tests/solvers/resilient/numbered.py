"""Tiny instances as the kernels see them, and plain recomputations to hold the kernels against."""

import random

import networkx as nx
from hypothesis import strategies as st

from solvers.resilient.routing.arrays import flatten
from solvers.resilient.routing.indexed import Indexed
from solvers.resilient.routing.links import UNBUILT, no_links
from tests.solvers.resilient.tiny import tiny_instance

seeds = st.integers(0, 10**6)
with_traffic = seeds.map(tiny_instance).filter(lambda instance: Indexed(instance).demands)


def arrays_of(instance):
    return flatten(Indexed(instance))


def random_links(arrays, seed, share=0.8):
    """That share of the candidates, each with any technology on any lightpath."""
    rng, links, plant = random.Random(seed), no_links(arrays), nx.MultiGraph()
    plant.add_edges_from((a, b, fibre, {}) for fibre, (a, b) in enumerate(arrays.plant.ends.tolist()))
    for link, (a, b) in enumerate(arrays.mesh.site[arrays.mesh.ends].tolist()):
        if rng.random() < share:
            fibres = [fibre for *_, fibre in rng.choice(list(nx.all_simple_edge_paths(plant, a, b)) or [[]])]
            links.technology[link] = rng.randrange(len(arrays.catalogue.capacity))
            links.fibres[link, : len(fibres)], links.hops[link] = fibres, len(fibres)
            links.km[link] = arrays.plant.km[fibres].sum()
    return links


def lightpath(links, row):
    return links.fibres[row, : links.hops[row]].tolist()


def links_up(instance, links, scenario):
    return [
        row
        for row, link in enumerate(Indexed(instance).links)
        if links.technology[row] != UNBUILT
        and not scenario.fibres & {instance.fibres[fibre].id for fibre in lightpath(links, row)}
        and not scenario.routers & {link.a, link.b}
    ]


def demands_counted(instance, scenario):
    """By their numbers in the arrays."""
    plant = nx.Graph((each.a, each.b) for each in instance.fibres if each.id not in scenario.fibres)
    plant.add_nodes_from(site.id for site in instance.sites)
    return [
        number
        for number, demand in enumerate(Indexed(instance).demands)
        if not scenario.routers & {demand.a, demand.b}
        and (
            not (instance.excuse_severed and scenario.fibres)
            or nx.has_path(plant, instance.site_of[demand.a], instance.site_of[demand.b])
        )
    ]


def across(instance, arrays, links, scenario, inside, least=0.0):
    """The volume that must cross a cut in a scenario, and the usable capacity that does."""
    traffic, catalogue = arrays.traffic, arrays.catalogue
    volume = sum(
        traffic.volume[demand]
        for demand in demands_counted(instance, scenario)
        if len(set(inside[traffic.ends[demand]] > 0)) == 2 and traffic.alone[demand] >= least
    )
    capacities = [
        catalogue.usable[links.technology[link]]
        for link in links_up(instance, links, scenario)
        if len(set(inside[arrays.mesh.ends[link]] > 0)) == 2
        and catalogue.capacity[links.technology[link]] >= least
    ]
    return volume, capacities
