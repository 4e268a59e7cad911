"""What the failures do to a design: the tables, and which failures the page has room for."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from itertools import chain
from typing import NamedTuple

from pipeline.report.view import Cell, FailureView, LayerView, LinkView, Table, View, tabulated
from pipeline.report.words import ceiling_words

# Beside the cuts of single fibres, the map shows this many failures, with this many loads and moves in all.
MOST_MAPPED, MOST_ENTRIES = 1000, 150_000
MOST_HARM_ROWS = 5000


class LinkState(NamedTuple):
    use: float  # in percent
    load: float
    capacity: float | None
    failure: str


class Stress:
    def __init__(self, view: View) -> None:
        self._view = view
        self._worst = [(layer, worst) for layer in view.layers if (worst := worst_states(view, layer))]
        self._harms = sorted(_harms(view), key=lambda row: row[2:7], reverse=True)
        self.mapped = self._mapped()

    def _mapped(self) -> list[FailureView]:
        """Those with a name of their own come first, then those that fill a link most, then the harmful."""
        failures = {failure.id: failure for failure in self._view.failures}
        named = (
            name for name, each in failures.items() if not all(f in name for f in each.fibres) or each.routers
        )
        filling = (state.failure for _, worst in self._worst for state in worst.values())
        chosen = failures.keys() & {fibre.id for fibre in self._view.fibres}
        most, room = len(chosen) + MOST_MAPPED, MOST_ENTRIES
        for name in chain(named, filling, (str(row[0]) for row in self._harms)):
            if room <= 0 or len(chosen) >= most:
                break
            if name in failures and name not in chosen:
                chosen.add(name)
                room -= len(failures[name].loads) + len(failures[name].moved) + len(failures[name].lost)
        return [failure for failure in failures.values() if failure.id in chosen]

    def tables(self) -> list[Table]:
        tables = [worst_loads_table(self._view, layer, worst) for layer, worst in self._worst]
        return [*tables, self._failures_by_harm()] if self._harms else tables

    def _failures_by_harm(self) -> Table:
        view, count = self._view, len(self._harms)
        notes = [f"Ranked by the traffic lost, then by the traffic moved, in {view.traffic_unit} as sold."]
        columns = ["Failure", "Where", "Traffic lost", "Traffic moved", "Demands moved", "Links down"]
        columns += ["Highest use (%)", "On link"]
        if any(failure.making_room for failure in view.failures):
            columns.append("Moved to make room")
            notes.append("A demand that is moved to make room has lost no link itself.")
        if not all(demand.protected for demand in view.demands):
            notes.append("Best-effort traffic is dropped in every failure, and is not counted.")
        if count > MOST_HARM_ROWS:
            notes.append(f"These are the first {MOST_HARM_ROWS:,} of {count:,}.")
        if len(self.mapped) < count:
            notes.append(
                f"The map has room for {len(self.mapped):,} failures; `overlay whatif --cut` tries any other."
            )
        return Table(
            "Failures by harm",
            columns,
            [row[: len(columns)] for row in self._harms[:MOST_HARM_ROWS]],
            note=" ".join(notes),
            picks={"Failure": "failure", "On link": "link"},
        )


def worst_states(view: View, layer: LayerView) -> dict[str, LinkState]:
    """Each link that has a load, at its fullest."""
    links = {link.id: link for link in layer.links}
    worst = {
        link.id: LinkState(_use(link.load, link.capacity), link.load, link.capacity, "nominal")
        for link in layer.links
        if link.load is not None
    }
    for failure in view.failures:
        # With its capacity whole, a link can only get worse by a load above its worst.
        rising = (name for name, load in failure.loads.items() if name in worst and load > worst[name].load)
        for name in ({*rising, *failure.capacities} - set(failure.down)) & worst.keys():
            load, capacity = _state(links[name], failure)
            if (use := _use(load, capacity), load) > worst[name][:2]:
                worst[name] = LinkState(use, load, capacity, failure.id)
    return worst


def worst_loads_table(view: View, layer: LayerView, worst: Mapping[str, LinkState]) -> Table:
    links = {link.id: link for link in layer.links}
    rows = []
    for name, (use, load, capacity, cause) in sorted(worst.items(), key=lambda item: -item[1].use):
        link = links[name]
        usual = link.load, _use(link.load or 0.0, link.capacity)
        rows.append((name, link.a, link.b, capacity, *usual, load, use, cause))
    ceiling = "" if view.ceilings == (1, 1) else f" The ceiling is {ceiling_words(view.ceilings)}."
    return tabulated(
        "Worst loads" + (f": {layer.name}" if len(view.layers) > 1 else ""),
        (
            *("Link", "From", "To", "Capacity", "Nominal load", "Nominal use (%)"),
            *("Worst load", "Worst use (%)", "Caused by"),
        ),
        rows,
        without=["Nominal use (%)"] if view.ceilings[0] == view.ceilings[1] else [],
        note=f"Each link at its fullest, and the failure that fills it. Loads are in {layer.unit}.{ceiling}",
        picks={"Link": "link", "Caused by": "failure"},
    )


def places(view: View) -> dict[str, str]:
    """Where each failure is, in words."""
    ends = {fibre.id: f"{fibre.a} \N{EN DASH} {fibre.b}" for fibre in view.fibres}

    def place(failure: FailureView) -> str:
        if failure.routers:
            routers = f"Router{'s' * (len(failure.routers) > 1)} {', '.join(failure.routers)}"
            return f"{routers}, with {', '.join(failure.fibres)}" if failure.fibres else routers
        if len(failure.fibres) == 2 and all(fibre in failure.id for fibre in failure.fibres):
            return " and ".join(ends[fibre] for fibre in failure.fibres)
        return ends.get(failure.id) or "Risk group: " + ", ".join(failure.fibres)

    return {failure.id: place(failure) for failure in view.failures}


def _harms(view: View) -> Iterator[tuple[Cell, ...]]:
    traffic, where = {demand.id: demand.traffic for demand in view.demands}, places(view)
    links = {link.id: link for layer in view.layers for link in layer.links if link.load is not None}
    usual = sorted(
        ((_use(link.load or 0.0, link.capacity), name) for name, link in links.items()), reverse=True
    )
    for failure in view.failures:
        down = set(failure.down)
        changed = ({*failure.loads, *failure.capacities} - down) & links.keys()
        uses = [(_use(*_state(links[name], failure)), name) for name in changed]
        if untouched := next(
            (each for each in usual if each[1] not in changed and each[1] not in down), None
        ):
            uses.append(untouched)
        yield (
            failure.id,
            where[failure.id],
            sum(failure.lost.values()),
            sum(map(traffic.__getitem__, failure.moved)),
            len(failure.moved),
            len(down),
            *max(uses, default=(0.0, None)),
            len(failure.making_room),
        )


def _state(link: LinkView, failure: FailureView) -> tuple[float, float | None]:
    return failure.loads.get(link.id, link.load or 0.0), failure.capacities.get(link.id, link.capacity)


def _use(load: float, capacity: float | None) -> float:
    return 100 * load / capacity if capacity else 0.0
