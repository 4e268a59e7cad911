"""Buys the links that bring a demand within its length limit, which no cut can ask for."""

from __future__ import annotations

import math

import numpy as np

from solvers.core.array_types import Floats, Ints, Mask
from solvers.core.graphs import Graph, distances, shortest_path
from solvers.resilient.routing.arrays import Arrays
from solvers.resilient.routing.lightpaths import find_lightpath, new_pathfinder
from solvers.resilient.routing.links import KEPT, UNBUILT, Links

# What a km of the route weighs, against a mean price for each km of the limit. The last gives the shortest.
_KM_WEIGHTS = (0.3, 1.5, 6.0, 30.0, 1e9)
# To move a link's lightpath may break what it served before.
_RELUCTANCE = 3.0


def buy_shortcut(
    arrays: Arrays, links: Links, demand: int, scenario: int, limit: float, random: np.random.Generator
) -> bool:
    """Change `links` so that a cheap route within the `limit` is up in the scenario. False if none is."""
    plant, mesh, rules = arrays.plant, arrays.mesh, arrays.rules
    cut, dead = np.split(_failing(arrays, scenario), [len(plant.km)])
    shortest = distances(len(plant.distance), plant.ends[~cut], plant.km[~cut])[tuple(mesh.site[mesh.ends].T)]
    on_path = np.arange(links.fibres.shape[1]) < links.hops[:, None]
    up = ~(np.append(cut, False)[np.where(on_path, links.fibres, -1)]).any(axis=1)
    laid = np.flatnonzero(up & (rules.in_service | (links.technology != UNBUILT)))
    new = np.flatnonzero(~rules.in_service & np.isfinite(shortest))

    # An option is a link on the lightpath that it has, or on the shortest that is left.
    link, km = np.concatenate([laid, new]), np.concatenate([links.km[laid], shortest[new]])
    prices = _prices(arrays, link, km, int(scenario != 0), demand)
    technology, price, present = prices.argmin(axis=1), prices.min(axis=1), links.technology[link]
    technology[technology == prices.shape[1] - 1] = KEPT
    keeps_path = np.arange(len(link)) < len(laid)
    suffices = keeps_path & (rules.room[int(scenario != 0), link, present] >= arrays.traffic.alone[demand])
    suffices &= present != UNBUILT
    price *= random.uniform(1.0, 1.3, len(link)) * np.where(
        ~keeps_path & (present != UNBUILT), _RELUCTANCE, 1.0
    )
    price = np.where(dead[mesh.ends[link]].any(axis=1), math.inf, np.where(suffices, 0.0, price))

    graph, (a, b) = Graph(len(mesh.site), mesh.ends[link]), arrays.traffic.ends[demand].tolist()
    per_km = (price[np.isfinite(price)].sum() / max(1, len(price)) or 1.0) / max(limit, 1e-9)
    paths = (shortest_path(graph, (price + weight * per_km * km).tolist(), a, b) for weight in _KM_WEIGHTS)
    path = next((path for path in paths if path and km[list(path)].sum() <= limit), ())
    finder, reach = new_pathfinder(plant), arrays.catalogue.reach_km
    finder.toll[cut] = math.inf
    for option in (option for option in path if not suffices[option]):
        row, (start, end) = int(link[option]), mesh.site[mesh.ends[link[option]]].tolist()
        if not keeps_path[option]:
            find_lightpath(plant, finder, start, end, 0.0, links, row)
        stays = present[option] > max(technology[option], UNBUILT) and km[option] <= reach[present[option]]
        links.technology[row] = present[option] if stays else technology[option]
    return not suffices[list(path)].all()


def _failing(arrays: Arrays, scenario: int) -> Mask:
    """By fibre, and then by router."""
    table = arrays.scenarios
    part = np.repeat(np.arange(len(table.start) - 1), np.diff(table.start))
    return np.isin(np.arange(len(table.start) - 1), part[table.failing == scenario])


def _prices(arrays: Arrays, link: Ints, km: Floats, state: int, demand: int) -> Floats:
    """[option, technology], the last being KEPT; infinite where it does not reach, or is too small."""
    catalogue, rules = arrays.catalogue, arrays.rules
    bought = catalogue.cost_per_km * km[:, None] + catalogue.fixed_cost
    bought = np.where(km[:, None] <= catalogue.reach_km, bought, math.inf)
    prices = np.column_stack([bought, np.where(rules.in_service[link], 0.0, math.inf)])
    fits = rules.room[state, link, :UNBUILT] >= arrays.traffic.alone[demand]
    return np.where(fits, prices + rules.keep_cost[link, None], math.inf)
