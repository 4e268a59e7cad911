"""Checks a design against its instance, from scratch. It shares no logic with any method.

Protection is checked by applying each failure and adding up what is left.
"""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence

import networkx as nx

from solvers.core.faults import Fault, is_simple_path
from solvers.modular.design import BuiltLink, Design
from solvers.modular.instance import Fibre, Instance, Link, Module
from solvers.resilient.instance import TOLERANCE


def verify(instance: Instance, design: Design) -> list[Fault]:
    """Every fault of the design; none if it keeps its instance's promise."""
    if malformed := [*_purchase_faults(instance, design), *_path_faults(instance, design)]:
        return malformed
    state = State(instance, design)
    return [
        *_traffic_faults(state),
        *_lightpath_faults(state),
        *_equipment_faults(state),
        *_wavelength_faults(state),
    ]


class State:
    """The capacities, loads and costs of a design whose ids are all known, with nothing failed."""

    def __init__(self, instance: Instance, design: Design) -> None:
        self.instance, self.design = instance, design
        self.links = {link.id: link for link in instance.links}
        self.link_capacity: dict[str, float] = defaultdict(float)
        self.link_cost: dict[str, float] = defaultdict(float)
        self.link_load: dict[str, float] = defaultdict(float)
        self.fibre_capacity: dict[str, float] = defaultdict(float)
        self.fibre_cost: dict[str, float] = defaultdict(float)
        self.fibre_load: dict[str, float] = defaultdict(float)
        self.switched: dict[str, float] = defaultdict(float)
        models = {model.id: model for model in instance.routers}
        self.routers = {site: models[model] for site, model in design.routers.items()}
        for built in design.links:
            self._add_link(built)
        for fibre in instance.fibres:
            capacity, cost = _bought(fibre.modules, design.fibres.get(fibre.id, {}))
            self.fibre_capacity[fibre.id] = capacity
            self.fibre_cost[fibre.id] = cost + (fibre.lighting_cost if capacity else 0.0)
        for demand in instance.demands:
            self.switched[demand.a] += demand.traffic
            self.switched[demand.b] += demand.traffic
            for tunnel in design.tunnels.get(demand.id, ()):
                for link in tunnel.links:
                    self.link_load[link] += tunnel.traffic

    def _add_link(self, built: BuiltLink) -> None:
        link = self.links[built.id]
        self.link_capacity[link.id], self.link_cost[link.id] = _bought(link.modules, built.modules)
        for site in (link.a, link.b):
            self.switched[site] += self.link_capacity[link.id]
        for lightpath in built.lightpaths:
            for fibre in lightpath.fibres:
                self.fibre_load[fibre] += lightpath.amount * self.rate(link.id, lightpath.module)

    def rate(self, link: str, module: str | None) -> float:
        """The Mbit/s in one unit of a lightpath's amount."""
        return next((each.capacity for each in self.links[link].modules if each.id == module), 1.0)

    def strands(self, fibre: str) -> int:
        bought = round(sum(self.design.fibres.get(fibre, {}).values()))
        return min(bought, 1) if self.instance.model == "dwdm" else bought

    @property
    def cost(self) -> float:
        routers = sum(router.cost for router in self.routers.values())
        return sum(self.link_cost.values()) + sum(self.fibre_cost.values()) + routers


def _bought(offer: Sequence[Module], counts: Mapping[str, float]) -> tuple[float, float]:
    """Capacity and cost."""
    chosen = [(module, counts.get(module.id, 0)) for module in offer]
    return sum(m.capacity * count for m, count in chosen), sum(m.cost * count for m, count in chosen)


def _exceeds(amount: float, limit: float) -> bool:
    return amount > limit * (1 + TOLERANCE)


def _is_amount(number: float, whole: bool) -> bool:
    return math.isfinite(number) and number >= 0 and (not whole or number == round(number))


def _purchase_faults(instance: Instance, design: Design) -> Iterator[Fault]:
    for link, times in Counter(built.id for built in design.links).items():
        if times > 1:
            yield Fault("repeated_link", f"link {link} is built twice", link=link)
    on_links = {built.id: built.modules for built in design.links}
    yield from _module_faults(instance, "link", instance.links, on_links)
    yield from _module_faults(instance, "fibre", instance.fibres, design.fibres)
    sites, models = {site.id for site in instance.sites}, {model.id for model in instance.routers}
    for site, model in design.routers.items():
        if site not in sites or model not in models:
            yield Fault("unknown_id", f"the instance offers no router {model} at a site {site}")


def _module_faults(
    instance: Instance, kind: str, edges: Iterable[Link | Fibre], bought: Mapping[str, Mapping[str, float]]
) -> Iterator[Fault]:
    offers = {edge.id: {module.id for module in edge.modules} for edge in edges}
    whole = kind == "fibre" or not instance.fractional_links
    for edge, counts in bought.items():
        if edge not in offers:
            yield Fault("unknown_id", f"the instance has no {kind} {edge}")
            continue
        for module, count in counts.items():
            if module not in offers[edge]:
                yield Fault("unknown_id", f"{kind} {edge} does not offer module {module}")
            if not _is_amount(count, whole):
                yield Fault("bad_amount", f"{kind} {edge} cannot have {count} of module {module}")
        if instance.one_module in (f"{kind}s", "both") and _exceeds(sum(counts.values()), 1):
            yield Fault("too_many_modules", f"{kind} {edge} has more than the one module allowed")


def _path_faults(instance: Instance, design: Design) -> Iterator[Fault]:
    links, whole = {link.id: link for link in instance.links}, instance.lightpaths == "whole"
    fibre_ends = {fibre.id: (fibre.a, fibre.b) for fibre in instance.fibres}
    built_links = [(built, links[built.id]) for built in design.links if built.id in links]
    for built, link in built_links:
        for lightpath in built.lightpaths:
            if not _joins(lightpath.fibres, link.a, link.b, fibre_ends):
                message = (
                    f"a lightpath of link {link.id} is not a simple path of fibres from {link.a} to {link.b}"
                )
                yield Fault("broken_lightpath", message, link=link.id)
            named_well = lightpath.module in built.modules if whole else lightpath.module is None
            if not named_well or not _is_amount(lightpath.amount, whole):
                wanted = "a whole number of one of its modules" if whole else "Mbit/s, and name no module"
                yield Fault("bad_amount", f"a lightpath of link {link.id} must carry {wanted}", link=link.id)
    link_ends = {link.id: (link.a, link.b) for _, link in built_links}
    demands = {demand.id: demand for demand in instance.demands}
    for name, tunnels in design.tunnels.items():
        if name not in demands:
            yield Fault("unknown_id", f"the instance has no demand {name}", demand=name)
            continue
        for tunnel in tunnels:
            if not _joins(tunnel.links, demands[name].a, demands[name].b, link_ends):
                message = f"a tunnel of demand {name} is not a simple path of built links between its ends"
                yield Fault("broken_tunnel", message, demand=name)
            if not _is_amount(tunnel.traffic, whole=False):
                yield Fault("bad_amount", f"a tunnel of demand {name} carries {tunnel.traffic}", demand=name)


def _joins(path: Sequence[str], a: str, b: str, ends: Mapping[str, tuple[str, str]]) -> bool:
    return all(edge in ends for edge in path) and is_simple_path(path, a, b, ends)


def _excused(instance: Instance, edges: Iterable[Link | Fibre]) -> set[str]:
    """The bridges. A simple path crosses one only if its failure leaves no other way."""
    if not instance.excuse_severed:
        return set()
    graph = nx.MultiGraph([(edge.a, edge.b, edge.id, {}) for edge in edges])
    return {name for a, b in nx.bridges(graph) for name in graph[a][b]}


def _left_after_failures(paths: Sequence[tuple[Sequence[str], float]]) -> dict[str, float]:
    """For each edge under any of the paths, the amount on those that avoid it."""
    edges = sorted({edge for path, _ in paths for edge in path})
    return {edge: sum(amount for path, amount in paths if edge not in path) for edge in edges}


def _traffic_faults(state: State) -> Iterator[Fault]:
    instance = state.instance
    excused = _excused(instance, instance.links)
    for demand in instance.demands:
        paths = [(tunnel.links, tunnel.traffic) for tunnel in state.design.tunnels.get(demand.id, ())]
        sent = sum(amount for _, amount in paths)
        wanted = demand.traffic * (2 if instance.protects_demands else 1)
        if _exceeds(wanted, sent):
            message = f"the tunnels of demand {demand.id} carry {sent:,.8g} of {wanted:,.8g}"
            yield Fault("unserved", message, demand=demand.id)
        for link, left in _left_after_failures(paths).items() if instance.protects_demands else ():
            if link not in excused and _exceeds(demand.traffic, left):
                message = (
                    f"when link {link} fails, demand {demand.id} keeps {left:,.8g} of {demand.traffic:,.8g}"
                )
                yield Fault("unprotected_demand", message, link, link, demand.id)
    for link, load in state.link_load.items():
        if _exceeds(load, capacity := state.link_capacity[link]):
            message = f"link {link} carries {load:,.8g} on a capacity of {capacity:,.8g}"
            yield Fault("overload", message, None, link, None, load, capacity)


def _lightpath_faults(state: State) -> Iterator[Fault]:
    instance = state.instance
    excused = _excused(instance, instance.fibres)
    for built in state.design.links:
        owed: dict[str | None, float] = {None: state.link_capacity[built.id]}
        if instance.lightpaths == "whole":
            owed = dict(built.modules.items())
        for module, amount in owed.items():
            paths = [(path.fibres, path.amount) for path in built.lightpaths if path.module == module]
            unit = "Mbit/s" if module is None else f"of module {module}"
            laid, wanted = sum(each for _, each in paths), amount * instance.lightpath_copies
            if _exceeds(wanted, laid):
                message = f"the lightpaths of link {built.id} carry {laid:,.8g} {unit}, not {wanted:,.8g}"
                yield Fault("missing_lightpath", message, link=built.id)
            for fibre, left in _left_after_failures(paths).items():
                if fibre not in excused and _exceeds(promised := amount * instance.kept_through_cut, left):
                    message = (
                        f"when {fibre} is cut, link {built.id} keeps {left:,.8g} {unit}, not {promised:,.8g}"
                    )
                    yield Fault("unprotected_link", message, fibre, built.id)


def _equipment_faults(state: State) -> Iterator[Fault]:
    instance, limit = state.instance, state.instance.fibre_limit
    for fibre, capacity in state.fibre_capacity.items():
        if _exceeds(load := state.fibre_load[fibre], capacity):
            yield Fault(
                "fibre_overload", f"fibre {fibre} carries {load:,.8g} on a capacity of {capacity:,.8g}"
            )
        if limit is not None and _exceeds(capacity, limit):
            yield Fault("too_many_channels", f"fibre {fibre} has more than {instance.wavelengths} channels")
    for site, load in state.switched.items() if instance.routers else ():
        if _exceeds(load, capacity := state.routers[site].capacity if site in state.routers else 0.0):
            message = f"site {site} switches {load:,.8g} on a router capacity of {capacity:,.8g}"
            yield Fault("router_overload", message)
    stated, cost = state.design.cost, state.cost
    if not math.isfinite(stated) or abs(cost - stated) > TOLERANCE * cost:
        yield Fault("wrong_cost", f"the stated cost is {stated:,.10g}, but the equipment costs {cost:,.10g}")


def _wavelength_faults(state: State) -> Iterator[Fault]:
    spectrum = state.design.spectrum
    users: dict[str, Counter[int]] = defaultdict(Counter)
    for built in state.design.links:
        for lightpath in built.lightpaths:
            wanted = lightpath.amount if spectrum and lightpath.module is not None else 0
            if len(lightpath.wavelengths) != wanted or min(lightpath.wavelengths, default=1) < 1:
                message = f"a lightpath of link {built.id} must list {wanted:g} wavelengths, counted from 1"
                yield Fault("bad_wavelengths", message, link=built.id)
            for fibre in lightpath.fibres if lightpath.wavelengths else ():
                users[fibre].update(lightpath.wavelengths)
    for fibre, counts in users.items():
        [(wavelength, times)] = counts.most_common(1)
        if times > (strands := state.strands(fibre)):
            message = (
                f"{times} lightpaths have wavelength {wavelength} on the {strands} strands of fibre {fibre}"
            )
            yield Fault("wavelength_clash", message)
    if spectrum is None:
        if state.design.links and not state.instance.converters:
            yield Fault("needs_converters", "converters are ruled out, but no wavelengths are assigned")
        return
    used = max((max(counts) for counts in users.values()), default=0)
    if spectrum.used != used or spectrum.lower_bound > used:
        stated = f"{spectrum.used} wavelengths, with a lower bound of {spectrum.lower_bound}"
        yield Fault("wrong_spectrum", f"the design states {stated}, but it uses {used}")
    if used > state.instance.wavelengths and not state.instance.converters:
        message = f"{used} wavelengths do not fit a strand, and converters are ruled out"
        yield Fault("needs_converters", message)
    elif used > state.instance.wavelengths and not (spectrum.converters or spectrum.extra_strands):
        yield Fault("wrong_spectrum", f"{used} wavelengths do not fit a strand, and the design names no cure")
