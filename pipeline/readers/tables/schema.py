"""The tables of a network workbook, with the names that people give them."""

from __future__ import annotations

from dataclasses import replace

from pipeline.readers.tables import vocabulary as words
from pipeline.readers.tables.catalogue_schema import COSTS, MODULES, TECHNOLOGIES, ZQ
from pipeline.readers.tables.columns import (
    CAPACITIES,
    FIBRE,
    FROM,
    LATITUDE,
    LENGTH,
    LONGITUDE,
    MAX_UTILISATION,
    RATES,
    STATUS,
    TO,
    YEAR,
    YEARLY_COST,
    both,
    id_column,
    names,
    rule,
)
from pipeline.readers.tables.headings import Column, Table

# A workbook that states a rule has the second, so that an older reader refuses it.
WORKBOOK_FORMAT, RULES_FORMAT = "overlay-workbook/1", "overlay-workbook/2"


_SITE_NAMES = names(
    "site, node, site id, node id, name, site name, node name, code, site code, node code, city, label, pop, "
    "location, station, town, sites, nodes, nombre, nom, nodo, sitio, standort, knoten"
)
SITES = Table(
    "Sites",
    (
        Column("id", synonyms=_SITE_NAMES, required=True, pattern="(?:name|code|id)$"),
        LONGITUDE,
        LATITUDE,
        Column("x", "coordinate", names("x coord, coord x, x coordinate, pos x, x pos, x km, easting")),
        Column("y", "coordinate", names("y coord, coord y, y coordinate, pos y, y pos, y km, northing")),
        Column("weight", "number", names("subscribers, share, customers, population")),
        Column("region", synonyms=names("zone, area")),
        STATUS,
        YEAR,
    ),
    names(
        "nodes, locations, pops, cities, stations, vertices, site list, node list, nodos, sitios, "
        "knoten, standorte"
    ),
)
FIBRES = Table(
    "Fibres",
    (
        id_column("fibre", "fiber", "link", "span", "edge"),
        FROM,
        TO,
        LENGTH,
        Column(
            "risk groups", synonyms=names("risk group, srlg, srlgs, srg, srgs, srlg id, shared risk group")
        ),
        rule("use cost", "price"),
        YEARLY_COST,
        rule("free channels", "count", both(words.FREE, words.CHANNELS)),
        rule("used channels", "count", both("used|in use|lit|occupied|ocupados|belegte?", words.CHANNELS)),
        rule("total channels", "count", both("total|max|maximum", words.CHANNELS)),
        rule("latency", "delay", words.DELAY, f"{words.MOST}|per"),
        MAX_UTILISATION,
        STATUS,
        YEAR,
    ),
    names(
        "fibers, links, edges, spans, cables, fibre links, fiber links, edge list, segments, "
        "fibras, enlaces, strecken"
    ),
)
TRAFFIC = Column(
    "traffic",
    "traffic",
    (
        *names("demand, bandwidth, bw, demand value, volume, rate, bit rate, path bandwidth, trafico"),
        *names("verkehr, bandbreite, trafic, debit, trafego, traffico, ancho de banda, demanda"),
        *RATES,
    ),
    hints=(
        *names("traffic, bandwidth, demand, capacity, value, load, amount, throughput, size, speed"),
        *RATES,
    ),
)
_FAR = "km|length|distance|miles"
_MEASURED = "min|minimum|measured|actual|current|today|variation|jitter"
DEMANDS = Table(
    "Demands",
    (
        id_column("demand", "route", "service"),
        FROM,
        TO,
        Column(
            "committed",
            "traffic",
            names("cir, guaranteed, commited"),
            hints=names("committed, guaranteed, cir"),
        ),
        Column("excess", "traffic", names("eir, best effort, burst"), hints=names("excess, eir, effort")),
        TRAFFIC,
        rule("protected", "text", words.PROTECTION, f"{words.DELAY}|km|traffic|[gmt]bps|[gmt]bits?"),
        rule("unprotected", "flag"),
        rule("max length in failure", "length", both(words.FAILURE, _FAR), words.NOMINAL),
        rule("max length", "length", both(words.MOST, _FAR)),
        rule(
            "max latency in failure",
            "delay",
            both(words.FAILURE, words.DELAY),
            f"{words.NOMINAL}|{_MEASURED}",
        ),
        rule("max latency", "delay", words.DELAY, f"{_MEASURED}|time|switch\\w*"),
        STATUS,
        rule("start year", "year", words.START, words.ENDING),
        YEAR,
    ),
    names(
        "traffic, traffic matrix, demand matrix, matrix, services, flows, requests, demandas, "
        "trafico, verkehr"
    ),
)
ROUTERS = Table(
    "Routers",
    (
        Column("id", synonyms=names("router, router id, router name, name, hostname"), required=True),
        Column("site", synonyms=names("site id, site name, node, location, pop, city"), required=True),
        STATUS,
        YEAR,
    ),
)
CANDIDATES = Table(
    "Candidates", (id_column("candidate", "link"), FROM, TO, STATUS, YEAR), ("candidate links",)
)
EXISTING = Table(
    "Links in service",
    (
        id_column("link", "ip link", "circuit", "lag", "trunk", "enlace"),
        FROM,
        TO,
        Column(
            "capacity",
            "traffic",
            CAPACITIES,
            required=True,
            pattern="capacity|bandwidth|speed|rate|size|technology",
            unless=f"{words.PRICE}|{words.FREE}|used|max|planned",
        ),
        rule(
            "path", "text", r"path|route|routing|via|fib(?:re|er)s|lightpath|spans|ruta|weg", "id|km|length"
        ),
        rule("keep cost", "price"),
        YEARLY_COST,
        Column(
            "metric",
            "count",
            pattern="metrics?|metrica|metrik|(?:igp|ospf|is ?is) (?:cost|weight)",
            is_rule=True,
        ),
        MAX_UTILISATION,
        STATUS,
        YEAR,
    ),
    names(
        "existing, existing links, ip links, ip layer, ip network, ip topology, installed, installed base, "
        "current links, current network, live links, in service, as is, lightpaths, lags, adjacencies, "
        "router links, l3 links, enlaces ip, enlaces existentes, bestand, liens ip, liens existants"
    ),
)
RISK_GROUPS = Table(
    "Risk groups",
    (
        Column(
            "id",
            synonyms=names("risk group, risk group id, group, group id, srlg, srlg id, srg, name"),
            required=True,
            pattern=f"{words.DUCT}|risk|gruppe|grupo",
            unless=f"{words.PROPERTY}|in|through|using",
        ),
        Column(
            "fibres",
            synonyms=names(
                "fibre, fibers, fiber, fibre id, fiber id, fibre ids, fiber ids, links, link, link id, "
                "members, fibre 1, fiber 1"
            ),
            label="fibre",
            pattern=r"fib(?:re|er|ra)s?|routes?|spans?|segments?|sections?|links|tramos?|strecken?",
            unless=words.PROPERTY,
        ),
        Column("routers", synonyms=names("router, router id, nodes, node"), label="router"),
    ),
    names("srlg, srg, risks, shared risk groups, shared risk link groups, ducts, conduits, trenches"),
    any_of=("fibres", "routers"),
)
GEOMETRY = Table(
    "Fibre geometry", (FIBRE, replace(LONGITUDE, required=True), replace(LATITUDE, required=True))
)
SETTINGS = Table(
    "Settings",
    (Column("setting"), Column("value")),
    names(
        "parameters, params, assumptions, options, config, configuration, rules, constraints, policy, "
        "limits, parametros, parametres, inputs, einstellungen, ajustes, vorgaben"
    ),
)

# The tables of the other problems, which read them on their own.
FOREIGN = Table(
    "Layer demands",
    (),
    names("equipment, modular settings, layers, devices, wavelength modules, lightpath rules"),
)

# A sheet whose name mentions several is the first of them: "Candidate fibres" holds candidates.
NETWORK_TABLES = (
    SETTINGS,
    MODULES,
    COSTS,
    GEOMETRY,
    RISK_GROUPS,
    EXISTING,
    CANDIDATES,
    ZQ,
    TECHNOLOGIES,
    DEMANDS,
    ROUTERS,
    FIBRES,
    SITES,
)
