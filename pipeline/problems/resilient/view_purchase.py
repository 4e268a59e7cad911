"""The tables that say what to buy, and what to configure."""

from __future__ import annotations

from collections import Counter

from pipeline.problems.resilient.orders import ACTIONS, Order, Orders
from pipeline.problems.resilient.units import traffic_unit
from pipeline.report.view import Cell, Table, tabulated
from pipeline.report.words import with_unit


class PurchaseTables:
    def __init__(self, orders: Orders) -> None:
        self._orders, self._instance = orders, orders.instance
        self._unit, self._cost = traffic_unit(self._instance), self._money("Cost")

    def _money(self, heading: str) -> str:
        return with_unit(heading, self._instance.currency)

    def all(self) -> list[Table]:
        tables = [self._bill(), self._links(), self._ports()]
        if "use_cost" in self._instance.rules:
            tables.append(self._leases())
        tables.append(self._channels())
        return [*tables, self._metrics()] if self._instance.routing == "igp" else tables

    def _bill(self) -> Table:
        orders, rows = self._orders, list[list[Cell]]()
        for unit, count in orders.units().items():
            bought = [order for order in orders.built if order.unit == unit]
            km = sum(order.units * order.link.km for order in bought)
            line, fixed = km * unit.cost_per_km, count * unit.fixed_cost
            capacity = unit.capacity / self._unit.factor
            rows.append([unit.id, capacity, len(bought), count, 2 * count, km, line, fixed, line + fixed])
        upkeep = sum(order.link.existing.keep_cost for order in orders.built if order.link.existing)
        leases = sum(fibre.use_cost for fibre in orders.leased)
        for name, cost in (("Fibres to lease or build", leases), ("Upkeep of links in service", upkeep)):
            if cost:
                rows.append([name, *[None] * 7, cost])
        summed = ("Links", "Units", "Ports", "km", self._money("Cost by the km"), self._money("Fixed cost"))
        return tabulated(
            "Bill of materials",
            ("Technology", f"Capacity ({self._unit.name})", *summed, self._cost),
            rows,
            summed=(*summed, self._cost),
            note="A unit has a port at each end. Units may run side by side on one link; km counts each.",
        )

    def _links(self) -> Table:
        orders, name = self._orders, self._unit.name
        listed = sorted((*orders.built, *orders.retired), key=lambda order: ACTIONS.index(order.action))
        before, capacity = f"In service ({name})", f"Capacity ({name})"
        unused = [] if self._instance.existing else ["Action", before]
        if not self._instance.existing and all(order.units == 1 for order in listed):
            unused.append("Units")
        notes = ["Technology and Units say what is bought."] if "Units" not in unused else []
        notes += ["Capacity includes what is in service."] if self._instance.existing else []
        notes += ["The fibres to lease come on top of these costs."] if orders.leased else []
        return tabulated(
            "Links",
            (
                "Link",
                "Action",
                "From",
                "To",
                "Technology",
                "Units",
                before,
                capacity,
                "Lightpath",
                "km",
                self._cost,
            ),
            map(self._link_row, listed),
            summed=("Units", "km", self._cost),
            without=unused,
            note=" ".join(notes),
            picks={"Link": "link"},
        )

    def _link_row(self, order: Order) -> tuple[Cell, ...]:
        link, factor = order.link, self._unit.factor
        return (
            *(link.id, order.action, link.a, link.b, order.unit.id if order.unit else None),
            order.units or None,
            *(link.existing.capacity / factor if link.existing else None, link.capacity / factor),
            *(", ".join(link.fibres), None if order.action == "retired" else link.km, link.cost),
        )

    def _ports(self) -> Table:
        ports: Counter[tuple[str, str, str]] = Counter()
        for order in self._orders.built:
            for site, router in zip(order.sites, (order.link.a, order.link.b), strict=True):
                if order.unit:
                    ports[site, router, order.unit.id] += order.units
        return tabulated(
            "Ports per site",
            ("Site", "Router", "Technology", "Ports"),
            [(*where, count) for where, count in sorted(ports.items())],
            summed=("Ports",),
            note="The ports to buy: one at each end of every unit.",
            picks={"Site": "site"},
        )

    def _leases(self) -> Table:
        orders = self._orders
        avoided = [f.id for f in self._instance.fibres if f.use_cost and not orders.links_over[f.id]]
        return tabulated(
            "Fibres to lease",
            ("Fibre", "From", "To", "km", "Links", self._cost),
            [(f.id, f.a, f.b, f.km, orders.links_over[f.id], f.use_cost) for f in orders.leased],
            summed=("km", self._cost),
            note="Each is paid for once, as a lease or to build it."
            + (f" Not needed: {', '.join(avoided)}." if avoided else ""),
            picks={"Fibre": "fibre"},
        )

    def _channels(self) -> Table:
        rows = []
        for fibre in self._instance.fibres:
            used, free = self._orders.channels[fibre.id], fibre.free_channels
            links, left = self._orders.links_over[fibre.id], None if free is None else free - used
            rows.append((fibre.id, fibre.a, fibre.b, links, used, free, left))
        rows.sort(key=lambda row: (row[6] is None, row[6] or 0, -row[4]))
        return tabulated(
            "Channels",
            ("Fibre", "From", "To", "Links", "Channels used", "Free before", "Left"),
            rows,
            without=() if "free_channels" in self._instance.rules else ("Free before", "Left"),
            note="The channels that the new units take on each fibre.",
            picks={"Fibre": "fibre"},
        )

    def _metrics(self) -> Table:
        def source(order: Order) -> str:
            if order.link.existing and order.link.existing.metric is not None:
                return "in service: leave it"
            return "its km" if self._instance.metrics == "km" else "chosen by the design"

        return tabulated(
            "Metrics",
            ("Link", "From", "To", "Metric", "Source"),
            [(o.link.id, o.link.a, o.link.b, o.link.metric, source(o)) for o in self._orders.built],
            note="Set each at both ends, with equal-cost multipath on. The units of one link form one "
            "interface, with one metric."
            + (" Shut the retired links, or they will draw traffic." if self._orders.retired else ""),
            picks={"Link": "link"},
        )
