"""A modular design as the report draws it."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence

from pipeline.problems.modular.findings import caveat, counted, cures, promise, spectrum_remarks
from pipeline.problems.modular.workbook import network_of
from pipeline.report.view import Cell, DemandView, Facts, FailureView, LayerView, LinkView, Route, Table, View
from solvers.modular.design import BuiltLink, Design, Lightpath
from solvers.modular.instance import Demand, Instance, Module
from solvers.modular.verifier import State
from solvers.resilient.instance import TOLERANCE

Rows = Iterator[Sequence[Cell]]


def view(instance: Instance, design: Design | None) -> View:
    demands = [_demand(demand, design) for demand in instance.demands]
    fibres = network_of(instance).fibres
    if design is None:
        return View(instance.name, instance.sites, fibres, demands=demands)
    state = State(instance, design)
    columns = ("Kind", "Where", "Item", "Count", "Mbit/s each", "Price each", "Cost")
    bill = Table("Bill of materials", columns, list(_bill(state)), total=("Total", *[None] * 5, design.cost))
    tables = [bill, _fibre_table(state), _lightpath_table(state)]
    tunnels = Table("Tunnels", ("Demand", "From", "To", "Mbit/s", "Links"), _tunnel_rows(state))
    needs = caveat(instance, design)
    converters = design.spectrum.converters if design.spectrum else {}
    return View(
        instance.name,
        instance.sites,
        fibres,
        [LayerView("Links", [_link(state, built) for built in design.links])],
        demands,
        [_failure(state, fibre) for fibre in design.fibres],
        promise(instance),
        {site.id: _site_facts(state, site.id, converters) for site in instance.sites},
        dict.fromkeys(converters, "Needs a wavelength converter"),
        {fibre: _fibre_facts(state, fibre) for fibre in design.fibres},
        tables,
        [*tables, tunnels],
        warnings=[f"{needs.capitalize()}. {cures(instance, design)}"] if needs else (),
        highlights=_highlights(state),
    )


def _highlights(state: State) -> dict[str, str]:
    design = state.design
    on_links, on_fibres = Counter[str](), Counter[str]()
    for total, purchases in (
        (on_links, (link.modules for link in design.links)),
        (on_fibres, design.fibres.values()),
    ):
        for counts in purchases:
            total.update(counts)
    lines = {
        "Links": f"{counted(on_links)}, on {len(design.links)} links",
        "Fibres": f"{counted(on_fibres)}, on {len(design.fibres)} fibres",
        "Routers": counted(Counter(design.routers.values())),
    }
    return {label: line for label, line in lines.items() if line and design.links}


def _demand(demand: Demand, design: Design | None) -> DemandView:
    tunnels = design.tunnels.get(demand.id, ()) if design else ()
    routes = [Route(tunnel.links, f"{tunnel.traffic:,.4g} Mbit/s") for tunnel in tunnels]
    return DemandView(demand.id, demand.a, demand.b, demand.traffic, routes)


def _carried(lightpath: Lightpath) -> str:
    if lightpath.module is None:
        return f"{lightpath.amount:,.6g} Mbit/s"
    return counted({lightpath.module: lightpath.amount})


def _link(state: State, built: BuiltLink) -> LinkView:
    link = state.links[built.id]
    routes = [Route(lightpath.fibres, _carried(lightpath)) for lightpath in built.lightpaths]
    facts: Facts = {"Modules": counted(built.modules), "Cost": state.link_cost[link.id]}
    return LinkView(
        link.id, link.a, link.b, routes, state.link_capacity[link.id], state.link_load[link.id], facts
    )


def _failure(state: State, fibre: str) -> FailureView:
    """Nothing is rerouted: a link that is left too small drops the same share of each of its tunnels."""
    left = {}
    for built in state.design.links:
        spared = (path for path in built.lightpaths if fibre not in path.fibres)
        capacity = sum(path.amount * state.rate(built.id, path.module) for path in spared)
        if capacity < state.link_capacity[built.id] * (1 - TOLERANCE):
            left[built.id] = capacity
    passing = {
        link: capacity / load for link, capacity in left.items() if (load := state.link_load[link]) > capacity
    }
    loads: dict[str, float] = defaultdict(float)
    lost = {}
    for demand in state.instance.demands if passing else ():
        arriving = 0.0
        for tunnel in state.design.tunnels.get(demand.id, ()):
            traffic = tunnel.traffic * min(passing.get(link, 1.0) for link in tunnel.links)
            arriving += traffic
            for link in tunnel.links:
                loads[link] += traffic
        if arriving < demand.traffic * (1 - TOLERANCE):
            lost[demand.id] = demand.traffic - arriving
    return FailureView(
        fibre,
        [fibre],
        down=[link for link, capacity in left.items() if not capacity],
        loads={
            link: load
            for link, load in loads.items()
            if left.get(link, True) and load != state.link_load[link]
        },
        capacities={link: capacity for link, capacity in left.items() if capacity},
        lost=lost,
    )


def _site_facts(state: State, site: str, converters: Mapping[str, int]) -> Facts:
    facts: dict[str, Cell] = {}
    if router := state.routers.get(site):
        facts = {
            "Router": router.id,
            "Switches (Mbit/s)": state.switched[site],
            "Of (Mbit/s)": router.capacity,
        }
    if site in converters:
        facts["Converters needed"] = converters[site]
    return facts


def _fibre_facts(state: State, fibre: str) -> Facts:
    return {
        "Modules": counted(state.design.fibres[fibre]),
        "Capacity (Mbit/s)": state.fibre_capacity[fibre],
        "Load (Mbit/s)": state.fibre_load[fibre],
        "Cost": state.fibre_cost[fibre],
    }


def _fibre_table(state: State) -> Table:
    facts = {fibre: _fibre_facts(state, fibre) for fibre in state.design.fibres}
    columns = ("Fibre", *next(iter(facts.values()), ()))
    return Table(
        "Fibres",
        columns,
        [(fibre, *each.values()) for fibre, each in facts.items()],
        picks={"Fibre": "fibre"},
    )


def _lightpath_table(state: State) -> Table:
    rows = [
        (built.id, _carried(path), " > ".join(path.fibres), _ranges(path.wavelengths))
        for built in state.design.links
        for path in built.lightpaths
    ]
    note = " ".join(spectrum_remarks(state.instance, state.design))
    return Table(
        "Lightpaths", ("Link", "Carries", "Fibres", "Wavelengths"), rows, note, picks={"Link": "link"}
    )


def _ranges(wavelengths: Sequence[int]) -> str:
    """As in "1-4, 9". One that is used on several strands shows once."""
    used = set(wavelengths)
    firsts, lasts = (sorted(each for each in used if each + step not in used) for step in (-1, 1))
    return ", ".join(str(a) if a == b else f"{a}-{b}" for a, b in zip(firsts, lasts, strict=True))


def _bill(state: State) -> Rows:
    for built in state.design.links:
        yield from _items("Link", built.id, state.links[built.id].modules, built.modules)
    for fibre in state.instance.fibres:
        yield from _items("Fibre", fibre.id, fibre.modules, state.design.fibres.get(fibre.id, {}))
        if fibre.lighting_cost and state.fibre_capacity[fibre.id]:
            yield "Fibre", fibre.id, "lighting", 1, None, fibre.lighting_cost, fibre.lighting_cost
    for site, router in state.routers.items():
        yield from _items("Router", site, [router], {router.id: 1})


def _items(kind: str, where: str, offer: Sequence[Module], counts: Mapping[str, float]) -> Rows:
    for module in offer:
        if count := counts.get(module.id):
            yield kind, where, module.id, count, module.capacity, module.cost, count * module.cost


def _tunnel_rows(state: State) -> Rows:
    for demand in state.instance.demands:
        for tunnel in state.design.tunnels.get(demand.id, ()):
            yield demand.id, demand.a, demand.b, tunnel.traffic, " > ".join(tunnel.links)
