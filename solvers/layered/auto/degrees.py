"""Rows for the relaxation where lightpaths have a price: few of them cannot join all pairs in two legs.

A site with lightpaths to d others can groom each source's traffic for only d destinations. So either a hub
pays for many lightpaths and for all the grooming, or traffic is groomed more often. Each site falls in one
class by the wavelengths that it starts, which are at least its d. What it grooms and needs is counted class
by class, so that a fraction of a hub gets only that fraction of the site's spare capacity.
"""

from __future__ import annotations

import math
from itertools import product

import numpy as np
from numpy.typing import ArrayLike

from solvers.core.array_types import Floats
from solvers.core.benders_master import Columns
from solvers.layered.arrays import Arrays
from solvers.layered.auto.relaxation import Relaxation
from solvers.layered.model.capacity import wavelengths_for

# The classes up to the first degree are small. Those above the second are hubs, whose neighbours are tracked.
_SMALL, _HUB = 3, 6
_APART = 4  # full lightpaths tell the classes apart up to this degree
_GROWTH = 1.6
MOST_DEGREE_COLUMNS = 40_000


def _class_limits(sites: int) -> list[int]:
    """The highest degree in each class. Except in the last, that is also the most wavelengths."""
    limits = [1]
    while limits[-1] < sites - 1:
        limits.append(min(max(limits[-1] + 1, int(_GROWTH * limits[-1])), sites - 1))
    return limits


def degree_columns(arrays: Arrays) -> int:
    limits = _class_limits(arrays.site_count)
    return len(arrays.commodities) * len(limits) + 2 * arrays.site_count**2 * sum(
        top > _HUB for top in limits
    )


class Degrees:
    def __init__(self, arrays: Arrays, relaxation: Relaxation) -> None:
        self._arrays, self._relaxation, self._master = arrays, relaxation, relaxation.master
        self._limits = np.array(_class_limits(arrays.site_count))
        shape = (arrays.site_count, len(self._limits))
        self._member = self._master.add_columns(np.zeros(shape), 1.0)  # [site, class]
        # [site, class], in wavelengths: what it grooms, starts and ends if it is of that class; and its
        # wavelengths to the sites of that class, and from them.
        self._groomed, self._out, self._in, self._to, self._from = relaxation.continuous(5, *shape)
        self._sizes = np.array([each.size for each in arrays.commodities])
        self._sources, self._targets = np.array([(each.a, each.b) for each in arrays.commodities]).T
        # [commodity, class]: the share that is groomed just once, at a site of that class.
        self._once = relaxation.continuous(len(self._sizes), len(self._limits))
        for site in range(arrays.site_count):
            self._add_site(site)
        self._add_reach()
        self._add_hubs()
        self._add_longer_routes()
        self._add_full_lightpaths(relaxation.wavelengths, arrays.traffic, self._in, self._to)
        self._add_full_lightpaths(relaxation.wavelengths.T, arrays.traffic.T, self._out, self._from)

    def _at_most(
        self, left: ArrayLike, right: ArrayLike, times: ArrayLike = 1.0, by: ArrayLike = 1.0
    ) -> None:
        """Σ times · left ≤ Σ by · right."""
        terms = [np.broadcast_to(each, np.shape(on)).ravel() for each, on in ((times, left), (by, right))]
        columns = np.append(np.ravel(left), np.ravel(right))
        self._master.add_row(columns, np.append(terms[0], -terms[1]), upper=0.0)

    def _add_site(self, site: int) -> None:
        """In each class: wavelengths and devices ≥ own traffic · member + groomed, and rounded without it.

        Valid because in the site's own class these are its plain needs, and in every other all is 0.
        """
        arrays, relaxation = self._arrays, self._relaxation
        member, groomed = self._member[site], self._groomed[site]
        self._master.add_row(member, 1.0, 1.0, 1.0)
        self._at_most(groomed, relaxation.groomed[site])
        sent, received = arrays.sent[0, site], arrays.received[0, site]
        fewest = np.maximum([0, *self._limits[:-1] + 1], wavelengths_for(sent))
        needs = [(self._out[site], sent, fewest), (self._in[site], received, wavelengths_for(received))]
        for leaving, arriving in ((self._out, self._in), (self._to, self._from)):
            self._at_most(leaving[site], relaxation.wavelengths[site])
            self._at_most(arriving[site], relaxation.wavelengths[:, site])
        for kind, limit in enumerate(self._limits[:-1]):
            self._at_most(self._out[site, kind], member[kind], by=limit)
        for resource in (arrays.multiplexers[site], arrays.demultiplexers[site]):
            capacity, own = relaxation.continuous(len(member)), arrays.own_loads[resource]
            self._master.rows.append(relaxation.purchases.hold(resource, capacity))
            [size, *others] = {offer.capacity for offer in arrays.offers[resource]}
            needs.append((capacity, own, own if others else math.ceil(own / size - 1e-6) * size))
        for supply, own, rounded in needs:
            for kind, least in enumerate(np.broadcast_to(rounded, len(member))):
                self._at_most([member[kind], groomed[kind]], supply[kind], [own, 1.0])
                self._at_most(member[kind], supply[kind], least)

    def _add_reach(self) -> None:
        """Σ_t once[s, t] ≤ the class's degree · the wavelengths from s to that class.

        Valid because each such neighbour of s leads on to no more sites than its degree. The traffic must
        also fit those wavelengths, the ones to its destination, and what the class grooms.
        """
        for kind, limit in enumerate(self._limits):
            once = self._once[:, kind]
            self._at_most(self._to[:, kind], self._in[:, kind])
            self._at_most(self._from[:, kind], self._out[:, kind])
            self._at_most(once, self._groomed[:, kind], self._sizes)
            for site in range(self._arrays.site_count):
                sent, received = self._sources == site, self._targets == site
                self._at_most(once[sent], self._to[site, kind], by=limit)
                self._at_most(once[sent], self._to[site, kind], self._sizes[sent])
                self._at_most(once[received], self._from[site, kind], self._sizes[received])

    def _add_hubs(self) -> None:
        """once[s, t] ≤ Σ_h joined[s, h], with joined[s, h] ≤ h's membership and ≤ s's wavelengths to h.

        Valid because s needs a lightpath to a hub of that class. Likewise t needs one from such a hub.
        """
        relaxation, sites = self._relaxation, range(self._arrays.site_count)
        hubs = np.flatnonzero(self._limits > _HUB)
        for wavelengths, ends, at_hub, at_end in (
            (relaxation.wavelengths, self._sources, self._in, self._to),
            (relaxation.wavelengths.T, self._targets, self._out, self._from),
        ):
            joined: Columns = relaxation.continuous(len(sites), len(sites), len(hubs))  # [end, hub, class]
            for end, hub in np.ndindex(len(sites), len(sites) * bool(len(hubs))):
                self._at_most(joined[end, hub], wavelengths[end, hub])
                for place, kind in enumerate(hubs):
                    self._at_most(joined[end, hub, place], self._member[hub, kind])
            for (place, kind), site in product(enumerate(hubs), sites):
                [any_hub] = relaxation.continuous(1)
                self._at_most(any_hub, joined[site, :, place])
                self._at_most(any_hub, at_end[site, kind])
                self._at_most(joined[:, site, place], at_hub[site, kind])
                for share in self._once[ends == site, kind]:
                    self._at_most(share, any_hub)

    def _add_longer_routes(self) -> None:
        """Other indirect traffic is groomed at a large site and again, twice at small sites, or three times.

        Twice at small sites, a source reaches at most its neighbours' degrees times the largest small one.
        """
        small, sizes = self._limits <= _SMALL, self._sizes
        via_large, twice_small, thrice = longer = self._relaxation.continuous(3, len(sizes))
        for indirect, size, *shares in zip(
            self._relaxation.indirect, sizes, *self._once.T, *longer, strict=True
        ):
            self._at_most(indirect, shares, by=size)
        times = np.outer([*[1] * len(small), 2, 2, 3], sizes)
        self._at_most([*self._once.T, via_large, twice_small, thrice], self._groomed, times)
        self._at_most([*self._once.T[~small], via_large], self._groomed[:, ~small], sizes)
        for site in range(self._arrays.site_count):
            sent = twice_small[self._sources == site]
            self._at_most(sent, self._to[site, small], by=_SMALL * self._limits[small])

    def _add_full_lightpaths(
        self, wavelengths: Columns, traffic: Floats, at_hub: Columns, at_end: Columns
    ) -> None:
        """Σ_s load[s, h] · full[s, h] ≤ groomed[h], class by class of h. The same holds the other way.

        If s starts no more than the W wavelengths that its traffic needs, each is *full*: it carries at least
        that traffic less W - 1. All but what ends at h, the load, is groomed at the wavelength's end h. So h
        must be of a class with room for it. Σ_h full[s, h] ≥ W · (W + 1 - the wavelengths of s).
        """
        own, sites = traffic.sum(axis=1), self._arrays.site_count
        needed = np.array([wavelengths_for(each) for each in own])
        loads = np.maximum((own - needed + 1)[:, None] - traffic, 0.0)
        groups = [[kind] for kind in np.flatnonzero(self._limits[:-1] <= _APART).tolist()]
        groups.append(list(range(len(groups), len(self._limits))))
        rooms = np.array([*self._limits[: len(groups) - 1], math.inf]) - self._arrays.sent[0, :, None]
        fits = (
            (loads[:, :, None] <= rooms + 1e-5)
            & (needed > 0)[:, None, None]
            & ~np.eye(sites, dtype=bool)[:, :, None]
        )
        full = np.zeros(fits.shape, dtype=np.int64)  # [end, hub, group]
        full[fits] = self._relaxation.continuous(int(fits.sum()))
        for end in np.flatnonzero(needed):
            least = needed[end] * (needed[end] + 1)
            columns = np.append(full[end][fits[end]], wavelengths[end])
            self._master.add_row(columns, np.repeat([1.0, needed[end]], [len(columns) - sites, sites]), least)
            for hub in np.flatnonzero(fits[end].any(axis=1)):
                self._at_most(full[end, hub][fits[end, hub]], wavelengths[end, hub])
                self._at_most(full[end, hub, -1], self._member[hub, groups[-1]], by=needed[end])
        for site, (group, kinds) in product(range(sites), enumerate(groups)):
            ends, hubs = fits[:, site, group], fits[site, :, group]
            self._at_most(full[ends, site, group], self._groomed[site, kinds], loads[ends, site])
            self._at_most(full[ends, site, group], at_hub[site, kinds])
            self._at_most(full[site, hubs, group], at_end[site, kinds])
