"""The explicit flow formulation with edge flows, EFF-EF (3.10.1), with which the thesis compares its own.

Every simple path of fibres is a logical link. (21.2) and (21.3) are the rows that `Formulation` has for its
stretches and fibres. The thesis prices devices roughly, by the link; here they are bought by their load, so
that both formulations solve one problem.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Sequence

from solvers.core.covers import Offer
from solvers.layered.arrays import Commodity
from solvers.layered.instance import DEMULTIPLEXER, MULTIPLEXER, SWITCH
from solvers.layered.nff.formulation import Formulation, Terms, linear_sum


class ExplicitFormulation(Formulation):
    def _route(self, commodity: Commodity, level: int) -> None:
        """(21.1): the demand is conserved at every site, and flows on logical links only."""
        outflow: dict[Hashable, Terms] = defaultdict(list)
        for index, link in enumerate(self._stretches):
            a, b = link.pair
            if b != commodity.a and a != commodity.b and self._arrays.may_ride(commodity, link.sites):
                term = (commodity.size, self._arc(outflow, a, b))
                loaded = [index, *((SWITCH, site, 0) for site in link.sites)]
                if a != commodity.a:
                    loaded += [(MULTIPLEXER, a, 1), (DEMULTIPLEXER, a, 1)]
                for each in loaded:
                    self._loads[each].append(term)
        for site, terms in outflow.items():
            self.model.rules.add(linear_sum(terms) == (site == commodity.a) - (site == commodity.b))

    def _buy_devices(self, offers: Sequence[Offer], load: Terms, own_load: float) -> None:
        """A site's devices hold its own demands and what it grooms."""
        self._buy(offers, load, besides=own_load)
