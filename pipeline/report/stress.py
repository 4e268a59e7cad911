"""The tables of what the failures do to a design."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from pipeline.report.view import Cell, FailureView, LayerView, LinkView, Table, View


def stress_tables(view: View) -> list[Table]:
    loaded = [layer for layer in view.layers if any(link.load is not None for link in layer.links)]
    tables = [_worst_loads(view, layer) for layer in loaded]
    return [*tables, _failures_by_harm(view)] if view.failures else tables


def _worst_loads(view: View, layer: LayerView) -> Table:
    worst = {link.id: (link.load, link.capacity, "nominal") for link in layer.links if link.load is not None}
    links = {link.id: link for link in layer.links}
    for failure in view.failures:
        for name in ({*failure.loads, *failure.capacities} - set(failure.down)) & worst.keys():
            load, capacity = _state(links[name], failure)
            if (_use(load, capacity), load) > (_use(*worst[name][:2]), worst[name][0]):
                worst[name] = load, capacity, failure.id
    rows: list[Sequence[Cell]] = [
        (name, links[name].a, links[name].b, capacity, links[name].load, load, _use(load, capacity), cause)
        for name, (load, capacity, cause) in sorted(worst.items(), key=lambda item: -_use(*item[1][:2]))
    ]
    return Table(
        "Worst loads" + (f": {layer.name}" if len(view.layers) > 1 else ""),
        ("Link", "From", "To", "Capacity", "Nominal load", "Worst load", "Worst use (%)", "Caused by"),
        rows,
        note=f"Each link at its fullest, and the failure that fills it. Loads are in {layer.unit}.",
        picks={"Link": "link", "Caused by": "failure"},
    )


def _failures_by_harm(view: View) -> Table:
    return Table(
        "Failures by harm",
        (
            *("Failure", "Where", "Traffic lost", "Traffic moved"),
            *("Demands moved", "Links down", "Highest use (%)", "On link"),
        ),
        sorted(_harms(view), key=lambda row: row[2:7], reverse=True),
        note="Ranked by the traffic lost, then by the traffic moved, in Mbit/s as sold.",
        picks={"Failure": "failure", "On link": "link"},
    )


def _harms(view: View) -> Iterator[tuple[Cell, ...]]:
    traffic = {demand.id: demand.traffic for demand in view.demands}
    ends = {fibre.id: f"{fibre.a} \N{EN DASH} {fibre.b}" for fibre in view.fibres}
    links = [link for layer in view.layers for link in layer.links if link.load is not None]
    for failure in view.failures:
        down = set(failure.down)
        uses = [(_use(*_state(link, failure)), link.id) for link in links if link.id not in down]
        yield (
            failure.id,
            ends.get(failure.id) or "Risk group: " + ", ".join(failure.fibres),
            sum(failure.lost.values()),
            sum(map(traffic.__getitem__, failure.moved)),
            len(failure.moved),
            len(down),
            *max(uses, default=(0.0, None)),
        )


def _state(link: LinkView, failure: FailureView) -> tuple[float, float | None]:
    return failure.loads.get(link.id, link.load or 0.0), failure.capacities.get(link.id, link.capacity)


def _use(load: float, capacity: float | None) -> float:
    return 100 * load / capacity if capacity else 0.0
