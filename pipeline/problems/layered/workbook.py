"""The sheets that a workbook can add to its network. Each one that it has takes the place of the recipe."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pipeline.network import Network
from pipeline.problems.layered.formats import SETTINGS
from pipeline.readers.tables.rows import Column, Row, Table, read_table
from solvers.core.checks import unknown_id
from solvers.core.errors import Complaint, refuse
from solvers.layered.checks import kind_and_layer_fault
from solvers.layered.instance import Demand, Device, Instance, Layer, Module

_ID = Column("id", required=True, synonyms=("name",))
LAYERS = Table("Layers", (_ID, Column("unit", "traffic", required=True, synonyms=("rate",))))
DEVICES = Table(
    "Devices",
    (
        _ID,
        Column("kind", required=True, synonyms=("type",)),
        Column("capacity", "traffic", required=True),
        Column("cost", "price", required=True, synonyms=("price",)),
        Column("layer"),
        Column("site"),
    ),
)
MODULES = Table(
    "Wavelength modules",
    (
        _ID,
        Column("wavelengths", "number", required=True),
        Column("fixed_cost", "price", synonyms=("cost", "price")),
        Column("cost_per_km", "price"),
        Column("fibre", synonyms=("fiber",)),
    ),
)
DEMANDS = Table(
    "Layer demands",
    (
        Column("id", synonyms=("name",)),
        Column("a", required=True, synonyms=("from", "source")),
        Column("b", required=True, synonyms=("to", "target")),
        Column("layer", required=True),
        Column("units", "number", required=True),
    ),
)
RULES = Table(
    "Lightpath rules",
    (
        Column("lightpath_cost", "price"),
        Column("max_hops", "number"),
        Column("max_km", "number"),
        Column("avoid_ends", "flag"),
    ),
)
_KINDS = {"mux": "multiplexer", "demux": "demultiplexer"}


@dataclass(frozen=True)
class Given:
    """What the workbook does not have is empty."""

    layers: tuple[Layer, ...]
    devices: tuple[Device, ...]
    modules: tuple[Module, ...]
    demands: tuple[Demand, ...]
    settings: dict[str, Any]


def read_given(network: Network) -> Given:
    sheets = [read_table(network.book, table) for table in (LAYERS, DEVICES, MODULES, DEMANDS, RULES)]
    refuse(_complaints(network, *sheets))
    layers, devices, modules, demands, rules = sheets
    settings = {key: row[key] for row in rules for key in SETTINGS if row[key] is not None}
    if "max_hops" in settings:
        settings["max_hops"] = int(settings["max_hops"])
    return Given(
        tuple(Layer(row["id"], row["unit"]) for row in layers),
        tuple(
            Device(row["id"], _kind(row), row["capacity"], row["cost"], row["layer"], row["site"])
            for row in devices
        ),
        tuple(
            Module(
                row["id"],
                int(row["wavelengths"]),
                row["fixed_cost"] or 0.0,
                row["cost_per_km"] or 0.0,
                row["fibre"],
            )
            for row in modules
        ),
        tuple(
            Demand(row["id"] or f"Layer demand {number}", row["a"], row["b"], row["layer"], row["units"])
            for number, row in enumerate(demands, 1)
        ),
        settings,
    )


def _kind(row: Row) -> str:
    word = row["kind"].casefold()
    return _KINDS.get(word, word)


def _complaints(
    network: Network,
    layers: Sequence[Row],
    devices: Sequence[Row],
    modules: Sequence[Row],
    demands: Sequence[Row],
    rules: Sequence[Row],
) -> Iterator[Complaint]:
    if not layers and (naming := [*devices, *demands]):
        yield naming[0].complaint(
            "layer", "there is no sheet 'Layers'", "Add it, with the columns id and unit."
        )
        return
    if len(layers) == 1:
        yield layers[0].complaint(
            "id", "it is the only layer", "List them from the top down to the wavelengths."
        )
        return
    sites, names = {site.id for site in network.sites}, [row["id"] for row in layers]
    yield from _unknown(devices, "site", "site", sites)
    yield from _unknown(modules, "fibre", "fibre", {fibre.id for fibre in network.fibres})
    for column, kind, known in (("a", "site", sites), ("b", "site", sites), ("layer", "layer", set(names))):
        yield from _unknown(demands, column, kind, known)
    for row in devices:
        if fault := kind_and_layer_fault(_kind(row), row["layer"], names):
            yield row.complaint("kind" if "kind" in fault[0] else "layer", *fault)
    for rows, column in ((layers, "unit"), (devices, "capacity"), (rules, "max_km")):
        yield from (
            row.complaint(column, "0 is not allowed", "Give a number above 0.")
            for row in rows
            if row[column] == 0
        )
    for rows, column in ((modules, "wavelengths"), (rules, "max_hops")):
        for row in rows:
            if row[column] is not None and (row[column] < 1 or row[column] % 1):
                yield row.complaint(column, f"{row[column]:g} is no count", "Give a whole number from 1 up.")
    for row in modules:
        if row["fixed_cost"] is None and row["cost_per_km"] is None:
            yield row.complaint("id", "it has no price", "Fill in fixed_cost or cost_per_km.")
    for row in rules[1:]:
        yield row.complaint("max_hops", "this sheet takes one row", "Put all the rules in the first.")


def _unknown(rows: Sequence[Row], column: str, kind: str, known: Collection[str]) -> Iterator[Complaint]:
    for row in rows:
        if row[column] is not None:
            yield from (
                row.complaint(column, each.cause, each.cure)
                for each in unknown_id("", kind, row[column], known)
            )


def write_workbook(instance: Instance, path: Path) -> None:
    """It reads back as the same instance."""
    from pipeline.writers.spreadsheet import Sheet
    from pipeline.writers.workbook import write_network

    tables: list[tuple[Table, Sequence[object]]] = [
        (LAYERS, instance.layers),
        (DEVICES, instance.devices),
        (MODULES, instance.modules),
        (DEMANDS, instance.demands),
        (RULES, [instance]),
    ]
    sheets = [
        Sheet(
            table.name,
            table.header,
            [[getattr(item, column.name) for column in table.columns] for item in items],
        )
        for table, items in tables
    ]
    write_network(path, Network(instance.name, instance.sites, instance.fibres), sheets)
