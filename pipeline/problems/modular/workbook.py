"""The two sheets that a workbook may add to its network: `Equipment` and `Modular settings`."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from pipeline.network import Network
from pipeline.readers.tables.rows import Column, Row, Table, read_table
from solvers.core.checks import suggestion
from solvers.core.errors import Complaint, InputError, refuse
from solvers.modular.instance import Instance, Module
from solvers.resilient import instance as resilient

EQUIPMENT = Table(
    "Equipment",
    (
        Column("kind", required=True),
        Column("id", synonyms=("name", "module")),
        Column("on"),
        Column("capacity", "traffic"),
        Column("cost", "price", synonyms=("price",)),
        Column("cost_per_km", "price"),
    ),
)
SETTINGS = Table("Modular settings", (Column("key", required=True), Column("value", required=True)))
_KINDS = ("link", "fibre", "lighting", "router")


def read_settings(
    network: Network, keys: Collection[str], valid: Callable[[str, Any], Any]
) -> dict[str, Any]:
    settings, complaints = {}, []
    for row in read_table(network.book, SETTINGS):
        if (key := row["key"].lower()) not in keys:
            complaints.append(row.complaint("key", f"unknown setting '{key}'", suggestion(key, keys)))
            continue
        try:
            settings[key] = valid(key, row["value"].lower())
        except InputError as error:
            complaints += [row.complaint("value", each.cause, each.cure) for each in error.complaints]
    refuse(complaints)
    return settings


class Prices:
    """The rows of `Equipment`. One with nothing under `on` holds for each edge with no row of its own."""

    def __init__(self, network: Network, links: Collection[str], model: str) -> None:
        self._rows: dict[tuple[str, str | None], list[Row]] = defaultdict(list)
        fibres = [fibre.id for fibre in network.fibres]
        places = {
            "link": {*links, *(each.id for each in network.candidates)},
            "fibre": fibres,
            "lighting": fibres,
        }
        rows = read_table(network.book, EQUIPMENT)
        refuse(complaint for row in rows for complaint in _complaints(row, places, model))
        for row in rows:
            self._rows[row["kind"].lower(), row["on"]].append(row)

    def kinds(self) -> set[str]:
        return {kind for (kind, _), rows in self._rows.items() if rows}

    @property
    def rate(self) -> float | None:
        """The smallest link module."""
        rows = (row for (kind, _), rows in self._rows.items() if kind == "link" for row in rows)
        return min((row["capacity"] for row in rows), default=None)

    def offer(
        self, kind: str, on: str | None = None, km: float = 0.0, capacity: float = 0.0
    ) -> tuple[Module, ...]:
        """Empty if the sheet has nothing for it. `capacity` stands in for a blank one."""
        rows = self._rows.get((kind, on)) or self._rows.get((kind, None), [])
        return tuple(
            Module(
                row["id"] or f"M{n}",
                row["capacity"] or capacity,
                (row["cost"] or 0.0) + km * (row["cost_per_km"] or 0.0),
            )
            for n, row in enumerate(rows, 1)
        )


def _complaints(row: Row, places: Mapping[str, Collection[str]], model: str) -> Iterator[Complaint]:
    if (kind := row["kind"].lower()) not in _KINDS:
        yield row.complaint("kind", f"unknown kind '{kind}'", suggestion(kind, _KINDS))
        return
    if row["on"] is not None and row["on"] not in places.get(kind, ()):
        cure = (
            f"{suggestion(row['on'], sorted(places.get(kind, ())))} Leave it blank to offer this everywhere."
        )
        yield row.complaint("on", f"a {kind} row cannot be on '{row['on']}'", cure.strip())
    if not row["capacity"] and kind != "lighting" and (kind, model) != ("fibre", "ethernet"):
        yield row.complaint("capacity", "the capacity is missing or 0", "Give it in Mbit/s.")
    if row["cost"] is None and row["cost_per_km"] is None:
        yield row.complaint("cost", "there is no price", "Give cost or cost_per_km; 0 is allowed.")
    if kind == "router" and row["cost_per_km"]:
        yield row.complaint("cost_per_km", "a router has no length", "Give its price under cost.")
    for column in ("capacity", "cost", "cost_per_km"):
        if (row[column] or 0) < 0:
            yield row.complaint(column, f"{row[column]:g} is negative", "Give a number of 0 or more.")


def network_of(instance: Instance) -> Network:
    return Network(
        instance.name,
        instance.sites,
        tuple(resilient.Fibre(fibre.id, fibre.a, fibre.b, fibre.km) for fibre in instance.fibres),
        tuple(resilient.Demand(each.id, each.a, each.b, each.traffic) for each in instance.demands),
        candidates=tuple(resilient.Candidate(link.id, link.a, link.b) for link in instance.links),
        excuse_severed=instance.excuse_severed,
    )


def write_workbook(instance: Instance, path: Path) -> None:
    from pipeline.writers.spreadsheet import Sheet
    from pipeline.writers.workbook import write_network

    keys = (
        "model",
        "protection",
        "lightpaths",
        "one_module",
        "wavelengths",
        *["converters"] * (not instance.converters),
    )
    settings = Sheet(SETTINGS.name, SETTINGS.header, [(key, str(getattr(instance, key))) for key in keys])
    equipment = Sheet(EQUIPMENT.name, EQUIPMENT.header, list(_equipment_rows(instance)))
    write_network(path, network_of(instance), [settings, equipment])


def _equipment_rows(instance: Instance) -> Iterator[Sequence[Any]]:
    for link in instance.links:
        yield from (("link", each.id, link.id, each.capacity, each.cost, None) for each in link.modules)
    for fibre in instance.fibres:
        for each in fibre.modules:
            capacity = None if instance.model == "ethernet" else each.capacity
            yield "fibre", each.id, fibre.id, capacity, each.cost, None
        if instance.model == "dwdm":
            yield "lighting", None, fibre.id, None, fibre.lighting_cost, None
    yield from (("router", each.id, None, each.capacity, each.cost, None) for each in instance.routers)
