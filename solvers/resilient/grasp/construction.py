"""The construction phase (section 5.3.3): links, their lightpaths, and more links until the traffic fits."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from solvers.core.array_types import Floats, Ints, Mask
from solvers.resilient.grasp.bonds import Bonds
from solvers.resilient.grasp.state import Shortage, State
from solvers.resilient.routing.indexed import Indexed
from solvers.resilient.routing.links import UNBUILT
from solvers.resilient.routing.loads import load_alone
from solvers.resilient.routing.scenarios import uncut

# How steeply a link's chance of being drawn falls with its price.
_GREED = (2.0, 8.0)
# What sharing a fibre with one more lightpath costs, in mean fibre lengths; drawn on a log scale.
_SHARING_TOLL = (0.01, 2.0)
_MOST_MOVES_PER_LINK = 3


class Construction:
    """As in the paper, all links get one speed. Each iteration draws it, and its greed, anew."""

    def __init__(self, indexed: Indexed, state: State) -> None:
        self._state, self._random, instance = state, state.random, indexed.instance
        catalogue, mesh = state.arrays.catalogue, state.arrays.mesh
        self._bonds = Bonds(indexed, state.arrays)
        self._shortest_km = state.arrays.plant.distance[tuple(mesh.site[mesh.ends].T)]
        self._eligible = np.isfinite(self._shortest_km) & (self._shortest_km <= catalogue.reach_km.max())
        self._eligible &= mesh.ends[:, 0] != mesh.ends[:, 1]
        self._ring_links = _between_neighbours(indexed) & self._eligible
        self._cuts = np.array([~uncut(indexed, scenario) for scenario in instance.scenarios])
        self._fails_with = self._cuts.T.astype(np.float32) @ self._cuts > 0
        self._mean_km = max(float(indexed.km.sum()) / max(1, len(indexed.km)), 1e-9)
        largest_demand = max(load_alone(demand, instance.zq) for demand in indexed.demands)
        self._speeds = [
            speed
            for speed, usable in enumerate(catalogue.usable[:-1])
            if catalogue.capacity[speed] >= largest_demand and self._bonds.can_be_met(usable, self._eligible)
        ] + [len(catalogue.usable) - 1]

    def build(self, go_on: Callable[[], bool], cautious: bool) -> bool:
        """Whether the design now survives. `cautious` takes the largest speed, which is quickest to fit."""
        self._draw_settings(cautious)
        state, chosen = self._state, self._ring_links.copy()
        state.clear()
        self._bonds.meet(chosen, state.arrays.catalogue.usable[self._speed], self._odds, self._random)
        # The ring links go first, so that none is pushed off its own fibre.
        for link in np.lexsort((self._random.random(len(chosen)), ~self._ring_links)):
            if chosen[link]:
                self._insert(link)
        tries = np.zeros(len(chosen))
        while go_on():
            if (shortage := state.shortage()) is None:
                return True
            if not self._reinsert(shortage, tries):
                break
        return False

    def _draw_settings(self, cautious: bool) -> None:
        catalogue, random = self._state.arrays.catalogue, self._random
        self._speed = self._speeds[-1 if cautious else random.integers(len(self._speeds))]
        self._toll = self._mean_km * float(np.exp(random.uniform(*np.log(_SHARING_TOLL))))
        km = np.where(self._eligible, self._shortest_km, 0.0) + 0.1 * self._mean_km
        price = catalogue.cost_per_km[self._speed] * km + catalogue.fixed_cost[self._speed] + 1e-12
        self._odds = self._eligible * (price / price.min()) ** -random.uniform(*_GREED)

    def _insert(self, link: int, avoided: Mask | None = None) -> None:
        """On a lightpath that fails together with few others. It stays unbuilt if none is within reach."""
        state, links = self._state, self._state.links
        links.technology[link] = UNBUILT
        built = state.built
        in_use = links.fibres[built][np.arange(links.fibres.shape[1]) < links.hops[built, None]]
        tolls = self._toll * (self._fails_with @ np.bincount(in_use, minlength=len(self._fails_with)))
        for share in (1.0, 0.0):
            detour = 0.0 if avoided is None else np.where(avoided, np.inf, 0.0)
            if state.lay_lightpath(link, share * tolls + detour):
                reaching = np.flatnonzero(np.isfinite(state.prices(link)))
                if len(fast := reaching[reaching >= self._speed]) or (share == 0 and len(reaching)):
                    links.technology[link] = fast[0] if len(fast) else reaching[-1]
                    return

    def _reinsert(self, shortage: Shortage, tries: Floats) -> bool:
        """Add a link where routing failed; with none left, move or enlarge one. False if nothing can help."""
        state, cut = self._state, self._cuts[shortage.scenario]
        odds = self._odds * shortage.across * (tries < _MOST_MOVES_PER_LINK)
        for link in self._in_random_order(odds * ~state.built):
            tries[link] += 1
            self._insert(link, cut)
            if state.built[link]:
                return True
        for link in self._in_random_order(odds * state.built):
            if self._move(link, cut) if cut[state.lightpath(link)].any() else self._enlarge(link):
                tries[link] += 1
                return True
        return False

    def _move(self, link: int, cut: Mask) -> bool:
        links = self._state.links
        before = [part[link].copy() for part in links]
        self._insert(link, cut)
        if links.technology[link] != UNBUILT:
            return True
        for part, value in zip(links, before, strict=True):
            part[link] = value
        return False

    def _enlarge(self, link: int) -> bool:
        technology = self._state.links.technology
        before, technology[link] = technology[link], np.flatnonzero(np.isfinite(self._state.prices(link)))[-1]
        return bool(technology[link] != before)

    def _in_random_order(self, odds: Floats) -> Ints:
        pool = np.flatnonzero(odds > 0)
        return pool[np.argsort(np.log(self._random.exponential(size=len(pool))) - np.log(odds[pool]))]


def _between_neighbours(indexed: Indexed) -> Mask:
    """The candidates within a site, or along one fibre or a chain of sites that hold no router.

    They stand for the rings that the paper's authors put in by hand, face by face.
    """
    sites, a, b = indexed.sites, indexed.home[indexed.routers.tails], indexed.home[indexed.routers.heads]
    network = indexed.routers.components()
    chosen = a == b
    for label in np.unique(network[indexed.routers.tails]):
        occupied = np.isin(np.arange(sites.node_count), indexed.home[network == label])
        chain = sites.components(~occupied[sites.tails] & ~occupied[sites.heads])
        touches = [{int(chain[other]) for _, other in around} for around in sites.neighbours]
        empty_chains = set(chain[~occupied].tolist())
        for link in np.flatnonzero(network[indexed.routers.tails] == label):
            first, second = touches[a[link]], touches[b[link]]
            chosen[link] |= chain[b[link]] in first or bool(first & second & empty_chains)
    return chosen
