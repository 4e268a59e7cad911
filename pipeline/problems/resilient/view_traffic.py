"""Where a design's traffic goes in each scenario, as the verifier finds it."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import islice

from pipeline.problems.resilient.units import traffic_unit
from pipeline.report.view import Cell, DemandView, FailureView, Route, Table, tabulated
from solvers.resilient.design import Design
from solvers.resilient.instance import KM_PER_MS, Demand, Instance, Scenario
from solvers.resilient.verifier import Hop, ScenarioState, scenario_states

# Equal-cost paths can be too many to list. static/shortest_paths.js has the same limit.
MOST_PATHS = 32


def demand_view(
    instance: Instance, demand: Demand, routes: Sequence[Route] = (), **facts: Cell
) -> DemandView:
    factor = traffic_unit(instance).factor
    parts = {"Committed": demand.committed / factor, "Excess, before zQ": demand.excess / factor}
    return DemandView(
        demand.id,
        instance.site_of[demand.a],
        instance.site_of[demand.b],
        (demand.committed + demand.excess) / factor,
        routes,
        {**(parts if demand.excess else {}), **facts},
        demand.protected,
        (demand.a, demand.b) if instance.routing == "igp" else None,
    )


class Traffic:
    """One pass over `failures`, which keeps only what differs from the nominal state."""

    def __init__(self, instance: Instance, design: Design, failures: Sequence[Scenario]) -> None:
        self._instance, self._design, self._unit = instance, design, traffic_unit(instance)
        self._demands = {demand.id: demand for demand in instance.demands if demand.has_traffic}
        states = scenario_states(instance, design, [instance.scenarios[0], *failures])
        self._nominal = next(states)
        self.loads = {link: self._shown(load) for link, load in self._nominal.loads.items()}
        self.km = {name: self._nominal.routes.km(name) for name in self._demands}
        # By demand: its longest route in any failure, and that failure unless it is the nominal route.
        self.longest: dict[str, tuple[float, str | None]] = {}
        # By failure: the demands that `excuse_severed` excuses.
        self.severed: dict[str, list[str]] = {}
        self._disturbed: Counter[str] = Counter()
        self.failures = list(map(self._failure, states))
        for name, km in self.km.items():
            stays = self._demands[name].protected and self._disturbed[name] < len(failures)
            if stays and km is not None and km >= self.longest.get(name, (0.0,))[0]:
                self.longest[name] = km, None
        self.demands = list(map(self._demand, self._demands.values()))

    def _shown(self, traffic: float) -> float:
        """Rounded, to be rid of what the subtractions leave."""
        return abs(round(traffic, 7)) / self._unit.factor

    def _failure(self, state: ScenarioState) -> FailureView:
        name, rerouted, usual = state.scenario.name, state.routes.rerouted(), self._nominal.loads
        for demand, km in rerouted.items():
            if km > self.longest.get(demand, (-1.0,))[0]:
                self.longest[demand] = km, name
        lost = [demand for demand in state.not_due if self._demands[demand].protected]
        # Only a design that is being tried has faults.
        lost += [each.demand for each in state.faults if each.demand and state.routes.km(each.demand) is None]
        if severed := [demand for demand in lost if state.not_due.get(demand) == "severed"]:
            self.severed[name] = severed
        self._disturbed.update((*rerouted, *lost))
        moved: dict[str, Sequence[Route]] = dict.fromkeys(
            rerouted, ()
        )  # the page finds shortest paths itself
        making_room = []
        if self._instance.routing != "igp":
            moved = {demand: (Route(self._design.failures[name][demand]),) for demand in rerouted}
            making_room = [d for d in rerouted if state.down.isdisjoint(self._design.nominal.get(d, ()))]
        return FailureView(
            name,
            sorted(state.scenario.fibres),
            state.down,
            {
                link: self._shown(load)
                for link, load in state.loads.items()
                if abs(load - usual[link]) > 1e-12 * usual[link]
            },
            moved=moved,
            lost={d: self._shown(self._demands[d].committed + self._demands[d].excess) for d in lost},
            routers={router: self._instance.site_of[router] for router in sorted(state.scenario.routers)},
            making_room=making_room,
        )

    def _demand(self, demand: Demand) -> DemandView:
        routes: list[Route] = []
        facts: dict[str, Cell] = {}
        if self._instance.routing == "igp":
            hops = self._nominal.routes.hops(demand.id)
            routes = list(islice(_paths(hops, demand.a, demand.b), MOST_PATHS))
            facts["Equal-cost paths"] = _count_of_paths(hops, demand.a, demand.b)
        elif self.km[demand.id] is not None:
            routes = [Route(self._design.nominal.get(demand.id, ()))]
        longest, failure = self.longest.get(demand.id, (None, None))
        facts["Limit"] = _length(demand.max_km)
        facts["Longest in a failure"] = _length(longest)
        facts["Longest in"] = failure
        facts["Limit in a failure"] = _length(demand.max_km_in_failure if demand.protected else None)
        facts["Protection"] = None if demand.protected else "none: best effort"
        return demand_view(self._instance, demand, routes, **facts)

    def latencies(self) -> Table:
        columns = (
            *("Demand", "From", "To", f"Traffic ({self._unit.name})", "Protected", "Paths", "km", "ms"),
            *("Limit (ms)", "km in a failure", "ms in a failure", "Limit in a failure (ms)", "Longest in"),
        )
        rows = []
        for shown in self.demands:
            demand, km = self._demands[shown.id], self.km[shown.id]
            longest, failure = self.longest.get(shown.id, (None, None))
            rows.append(
                (
                    *(shown.id, shown.a, shown.b, shown.traffic, "yes" if shown.protected else "no"),
                    *(shown.facts.get("Equal-cost paths"), km, _ms(km), _ms(demand.max_km)),
                    *(longest, _ms(longest), _ms(demand.max_km_in_failure)),
                    failure or (None if longest is None else "(its usual route)"),
                )
            )
        unused = [columns[at] for at in (5, 8, 11) if all(row[at] is None for row in rows)]
        return tabulated(
            "Demands",
            columns,
            sorted(rows, key=lambda row: row[3] or 0, reverse=True),
            without=unused if "unprotected" in self._instance.rules else [*unused, "Protected"],
            note="Each demand's route with nothing cut, and its longest in any failure. Light takes 1 ms for "
            f"{KM_PER_MS:g} km, one way."
            + (" Of equal-cost paths, the longest counts." if self._instance.routing == "igp" else ""),
            picks={"Demand": "demand", "Longest in": "failure"},
        )

    def route_sheets(self) -> list[Table]:
        heading = ("Demand", "From", "To", f"Traffic ({self._unit.name})")
        routes = [((d.id, d.a, d.b, d.traffic), route) for d in self.demands for route in d.routes]
        note = "In the nominal scenario, with all fibres working."
        if self._instance.routing == "igp":
            rows = [(*demand, route.label or "100%", ", ".join(route.steps)) for demand, route in routes]
            note += f" The routers find these themselves. At most {MOST_PATHS} are listed for a demand."
            return [Table("Paths", (*heading, "Share", "Links"), rows, note)]
        tunnels = [(*demand, ", ".join(route.steps)) for demand, route in routes]
        changes = "The tunnels that each failure changes. All others stay as in the nominal scenario."
        if "unprotected" in self._instance.rules:
            changes += " Best-effort demands are dropped in every failure."
        return [
            Table("Tunnels", (*heading, "Links"), tunnels, note),
            Table("Tunnels in failures", ("Failure", "Demand", "Links"), self._changed_tunnels(), changes),
        ]

    def _changed_tunnels(self) -> Iterator[Sequence[Cell]]:
        for failure in self.failures:
            for demand, routes in failure.moved.items():
                yield failure.id, demand, ", ".join(routes[0].steps)
            severed = set(self.severed.get(failure.id, ()))
            for demand in failure.lost:
                why = "the cut separates its sites" if demand in severed else "its router is down"
                yield failure.id, demand, f"(none: {why})"


def _ms(km: float | None) -> float | None:
    return None if km is None else km / KM_PER_MS


def _length(km: float | None) -> str | None:
    return None if km is None else f"{km:,.0f} km, {km / KM_PER_MS:,.1f} ms"


def _paths(hops: Sequence[Hop], source: str, target: str) -> Iterator[Route]:
    """Each path with its share. The way back takes the same paths, but splits where they meet."""
    leaving, entering = defaultdict(list), Counter(hop.to for hop in hops)
    for hop in hops:
        leaving[hop.router].append(hop)
    unfinished: list[tuple[str, tuple[str, ...], int, int]] = [(source, (), 1, 1)]
    while unfinished:
        router, links, parts, parts_back = unfinished.pop()
        if router == target:
            share, back = (f"{100 / each:.3g}%" for each in (parts, parts_back))
            yield Route(links, f"{share}, back {back}" if share != back else "" if parts == 1 else share)
        unfinished += [
            (hop.to, (*links, hop.link), parts * len(leaving[router]), parts_back * entering[hop.to])
            for hop in reversed(leaving[router])
        ]


def _count_of_paths(hops: Sequence[Hop], source: str, target: str) -> int:
    counts = Counter([source])
    for hop in hops:
        counts[hop.to] += counts[hop.router]
    return counts[target]
