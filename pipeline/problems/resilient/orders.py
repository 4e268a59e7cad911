"""What a design orders: units of the catalogue's own technologies, and the fibres to pay for."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

from solvers.resilient.design import Design
from solvers.resilient.instance import Instance, Technology
from solvers.resilient.verifier import BuiltLink, built_links

ACTIONS = ("new", "upgraded", "kept", "retired")

_BUNDLE = re.compile(r"(\d{1,18})x(.+)", re.DOTALL)


@dataclass(frozen=True)
class Order:
    """What is done with one link: `units` of `unit` are bought for it, and take `channels` on each fibre."""

    link: BuiltLink
    sites: tuple[str, str]
    action: str
    unit: Technology | None = None
    units: int = 0
    channels: int = 0

    @property
    def words(self) -> str:
        return f"{self.units} \N{MULTIPLICATION SIGN} {self.unit.id}" if self.unit else ""


class Orders:
    def __init__(self, instance: Instance, design: Design) -> None:
        self.instance = instance
        self._catalogue = {technology.id: technology for technology in instance.technologies}
        self._channels_limited = "free_channels" in instance.rules
        built = built_links(instance, design)
        self.built = [self._order(link) for link in built.values()]
        lengths = {fibre.id: fibre.km for fibre in instance.fibres}
        self.retired = []
        for old in instance.existing:
            if old.id not in built:
                km = float(sum(lengths[fibre] for fibre in old.fibres))
                link = BuiltLink(old.id, old.a, old.b, old.fibres, km, 0.0, 0.0, None, old, None)
                self.retired.append(Order(link, self._sites(link), "retired"))
        # By fibre.
        self.links_over = Counter(fibre for link in built.values() for fibre in link.fibres)
        self.channels: Counter[str] = Counter()
        for order in self.built:
            self.channels.update(dict.fromkeys(order.link.fibres, order.channels))
        self.leased = [fibre for fibre in instance.fibres if fibre.use_cost and self.links_over[fibre.id]]

    def _sites(self, link: BuiltLink) -> tuple[str, str]:
        return self.instance.site_of[link.a], self.instance.site_of[link.b]

    def _order(self, link: BuiltLink) -> Order:
        if link.bought is None:
            return Order(link, self._sites(link), "kept")
        unit, units = units_of(link.bought, self._catalogue)
        # Where no fibre limits channels, a stored bundle need not state its own.
        channels = max(link.bought.channels, 0 if self._channels_limited else units * unit.channels)
        return Order(link, self._sites(link), "upgraded" if link.existing else "new", unit, units, channels)

    def units(self) -> dict[Technology, int]:
        """In the order of the catalogue."""
        counts: Counter[Technology | None] = Counter()
        for order in self.built:
            counts[order.unit] += order.units
        return {each: counts[each] for each in self.instance.technologies if counts[each]}

    def actions_in_words(self) -> str:
        counts = Counter(order.action for order in (*self.built, *self.retired))
        return ", ".join(f"{counts[action]:,} {action}" for action in ACTIONS)

    def units_in_words(self) -> str:
        units = self.units()
        bought = ", ".join(f"{count:,} \N{MULTIPLICATION SIGN} {unit.id}" for unit, count in units.items())
        return f"{bought}, with {2 * sum(units.values()):,} ports" if units else "nothing"


def units_of(technology: Technology, catalogue: Mapping[str, Technology]) -> tuple[Technology, int]:
    """A bundle is known by an id such as "3x400G", and by numbers that are just three times those of 400G.

    Any other technology is one unit of itself, even a "4x100G" that is sold at a price of its own.
    """
    if found := _BUNDLE.fullmatch(technology.id):
        count = int(found[1])
        # An id that was taken has "#2" appended.
        for unit in map(catalogue.get, (found[2], re.sub(r"#\d+$", "", found[2]))):
            if unit and _is_multiple(technology, count, unit):
                smallest, each = units_of(unit, catalogue)
                return smallest, count * each
    return technology, 1


def _is_multiple(bundle: Technology, count: int, unit: Technology) -> bool:
    return bundle.reach_km == unit.reach_km and all(
        math.isclose(getattr(bundle, number), count * getattr(unit, number))
        for number in ("capacity", "cost_per_km", "fixed_cost")
    )
