"""The tables of what can be bought, with the names that people give them."""

from __future__ import annotations

from pipeline.readers.tables import vocabulary as words
from pipeline.readers.tables.columns import (
    CAPACITIES,
    FIBRE,
    MAX_UTILISATION,
    STATUS,
    YEAR,
    YEARLY_COST,
    id_column,
    names,
    rule,
)
from pipeline.readers.tables.headings import Column, Table

_PRODUCT = (
    r"^(?:item|product|model|interface|port|card|optic|module|tecnologia|technologie|tipo|typ)(?: type)?$"
)
TECHNOLOGIES = Table(
    "Technologies",
    (
        Column("id", synonyms=id_column("technology", "tech", "type").synonyms, pattern=_PRODUCT),
        Column(
            "capacity",
            "traffic",
            CAPACITIES,
            True,
            ("capacity",),
            pattern="(?:line|data|port|client) (?:rate|speed)",
            unless=words.PRICE,
        ),
        Column(
            "cost_per_km",
            "price per km",
            names("cost km, price per km, price km, per km"),
            label="cost per km",
        ),
        Column(
            "fixed_cost",
            "price",
            names("fixed price, fixed, setup cost"),
            hints=("fixed",),
            label="fixed cost",
        ),
        Column(
            "reach_km",
            "length",
            names("max length, max distance, range, alcance, reichweite, portée"),
            hints=("reach",),
            label="reach",
            may_be_unlimited=True,
        ),
        rule(
            "channels",
            "count",
            f"^(?:{words.CHANNELS})(?: used| needed| taken| per link)?$",
            "^(?:channel|wavelength|lambda)$",
        ),
        rule("port cost", "price"),
        YEARLY_COST,
        rule("yearly cost per km", "price"),
        MAX_UTILISATION,
        STATUS,
        rule("year", "year", f"{YEAR.pattern}|available", YEAR.unless),
    ),
    names("technology, tech, catalogue, catalog, tecnologias, technologien"),
)
ZQ = Table(
    "zQ",
    (
        Column(
            "excess", "traffic", names("x, bw, bandwidth, sold, offered, traffic"), True, ("excess", "sold")
        ),
        Column("reserved", "traffic", names("zq, zq x, y, z, capacity, reserve"), True, ("reserved", "zq")),
    ),
    names("zeta q, zq table"),
)
MODULES = Table(
    "Fibre modules",
    (FIBRE, Column("capacity", "traffic", required=True), Column("cost", "price", required=True)),
    ("fiber modules",),
)
COSTS = Table(
    "Fibre costs",
    (
        FIBRE,
        Column("installed capacity", "traffic"),
        Column("installed cost", "price"),
        Column("routing cost", "price"),
        Column("setup cost", "price"),
        rule("use cost", "price"),
        YEARLY_COST,
    ),
    names("fiber costs, fibre prices, fiber prices, leases, fibre leases, fiber leases, lease costs"),
)
