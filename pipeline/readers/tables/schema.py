"""The tables of a network workbook, with the names that people give them."""

from __future__ import annotations

from pipeline.readers.tables.headings import Column, Table

WORKBOOK_FORMAT = "overlay-workbook/1"


def _names(text: str) -> tuple[str, ...]:
    return tuple(name.strip() for name in text.split(","))


def _end(name: str, label: str, words: str, marks: str) -> Column:
    """One end of a fibre or a demand: from, source node, Site A, a_end, node1 ..."""
    things = _names("site, node, router, city, location, pop, station, end, endpoint, point, side, office")
    sides = _names(words) + _names(marks)
    phrases = [
        phrase + tail
        for tail in ("", "id", "name", "code")
        for side in sides
        for thing in things
        for phrase in (side + thing, thing + side)
    ]
    tagged = [side + tail for side in sides for tail in ("id", "name", "code")]
    letters = [mark for mark in _names(marks) if mark.isalpha()]
    ends = [f"{mark}end{thing}" for mark in letters for thing in ("site", "node", "name")]
    first, *rest = _names(words)
    return Column(
        name, "text", (first, *rest[:3], *phrases, *tagged, *ends, *rest[3:], *letters), True, label=label
    )


def _id(*things: str) -> Column:
    return Column("id", synonyms=(*(thing + tail for tail in ("id", "name", "") for thing in things), "name"))


_FROM = _end(
    "a", "from", "from, source, origin, src, start, ingress, orig, origen, desde, von, de, origem", "a, 1, u"
)
_TO = _end(
    "b",
    "to",
    "to, target, destination, dst, dest, end, egress, sink, destino, hasta, nach, vers",
    "b, z, 2, v",
)
_SITE_NAMES = _names(
    "site, node, site id, node id, name, site name, node name, code, site code, node code, city, label, pop, "
    "location, station, town, sites, nodes, nombre, nom, nodo, sitio, standort, knoten"
)
_RATES = _names("mbps, gbps, kbps, tbps, bps, mbit/s, gbit/s, mb/s, gb/s, mbit, gbit")

LENGTH = Column(
    "km",
    "length",
    _names(
        "distance, dist, len, km, kms, kilometres, kilometers, miles, mi, metres, meters, "
        "distancia, länge, longueur"
    ),
    hints=_names("length, lengths, distance, distances, km, miles, mileage, kilometres, kilometers"),
    label="length",
)
LONGITUDE = Column(
    "lon",
    "longitude",
    _names("lon, long, lng, longitud, längengrad"),
    hints=("longitude", "lon"),
    label="longitude",
)
LATITUDE = Column(
    "lat", "latitude", _names("lat, latitud, breitengrad"), hints=("latitude", "lat"), label="latitude"
)

SITES = Table(
    "Sites",
    (
        Column("id", synonyms=_SITE_NAMES, required=True),
        LONGITUDE,
        LATITUDE,
        Column("x", "coordinate", _names("x coord, coord x, x coordinate, pos x, x pos, x km, easting")),
        Column("y", "coordinate", _names("y coord, coord y, y coordinate, pos y, y pos, y km, northing")),
        Column("weight", "number", _names("subscribers, share, customers, population")),
        Column("region", synonyms=_names("zone, area")),
    ),
    _names(
        "nodes, locations, pops, cities, stations, vertices, site list, node list, nodos, sitios, "
        "knoten, standorte"
    ),
)
FIBRES = Table(
    "Fibres",
    (
        _id("fibre", "fiber", "link", "span", "edge"),
        _FROM,
        _TO,
        LENGTH,
        Column(
            "risk groups", synonyms=_names("risk group, srlg, srlgs, srg, srgs, srlg id, shared risk group")
        ),
    ),
    _names(
        "fibers, links, edges, spans, cables, fibre links, fiber links, edge list, segments, "
        "fibras, enlaces, strecken"
    ),
)
TRAFFIC = Column(
    "traffic",
    "traffic",
    (
        *_names("demand, bandwidth, bw, demand value, volume, rate, bit rate, path bandwidth, trafico"),
        *_RATES,
    ),
    hints=(
        *_names("traffic, bandwidth, demand, capacity, value, load, amount, throughput, size, speed"),
        *_RATES,
    ),
)
DEMANDS = Table(
    "Demands",
    (
        _id("demand", "route", "service"),
        _FROM,
        _TO,
        Column(
            "committed",
            "traffic",
            _names("cir, guaranteed, commited"),
            hints=_names("committed, guaranteed, cir"),
        ),
        Column("excess", "traffic", _names("eir, best effort, burst"), hints=_names("excess, eir, effort")),
        TRAFFIC,
    ),
    _names(
        "traffic, traffic matrix, demand matrix, matrix, services, flows, requests, demandas, "
        "trafico, verkehr"
    ),
)
ROUTERS = Table(
    "Routers",
    (
        Column("id", synonyms=_names("router, router id, router name, name, hostname"), required=True),
        Column("site", synonyms=_names("site id, site name, node, location, pop, city"), required=True),
    ),
)
CANDIDATES = Table("Candidates", (_id("candidate", "link"), _FROM, _TO), _names("candidate links, ip links"))
TECHNOLOGIES = Table(
    "Technologies",
    (
        _id("technology", "tech", "type"),
        Column(
            "capacity", "traffic", (*_names("rate, bandwidth, speed, bit rate"), *_RATES), True, ("capacity",)
        ),
        Column(
            "cost_per_km",
            "price per km",
            _names("cost km, price per km, price km, per km"),
            label="cost per km",
        ),
        Column(
            "fixed_cost",
            "number",
            _names("fixed price, fixed, port cost, setup cost"),
            hints=("fixed",),
            label="fixed cost",
        ),
        Column(
            "reach_km", "length", _names("max length, max distance, range"), hints=("reach",), label="reach"
        ),
        Column("cost", "number", ("price",)),
    ),
    _names("technology, tech, catalogue, catalog, tecnologias"),
)
ZQ = Table(
    "zQ",
    (
        Column(
            "excess", "traffic", _names("x, bw, bandwidth, sold, offered, traffic"), True, ("excess", "sold")
        ),
        Column("reserved", "traffic", _names("zq, zq x, y, z, capacity, reserve"), True, ("reserved", "zq")),
    ),
    _names("zeta q, zq table"),
)
RISK_GROUPS = Table(
    "Risk groups",
    (
        Column(
            "id",
            synonyms=_names("risk group, risk group id, group, group id, srlg, srlg id, srg, name"),
            required=True,
        ),
        Column(
            "fibres",
            synonyms=_names(
                "fibre, fibers, fiber, fibre id, fiber id, fibre ids, fiber ids, links, link, link id, "
                "members, fibre 1, fiber 1"
            ),
            required=True,
            label="fibre",
        ),
    ),
    _names("srlg, srg, risks, shared risk groups, shared risk link groups"),
)
_FIBRE = Column("fibre", synonyms=("fiber",), required=True)
MODULES = Table(
    "Fibre modules",
    (_FIBRE, Column("capacity", "traffic", required=True), Column("cost", "number", required=True)),
    ("fiber modules",),
)
COSTS = Table(
    "Fibre costs",
    (
        _FIBRE,
        Column("installed capacity", "traffic"),
        Column("installed cost", "number"),
        Column("routing cost", "number"),
        Column("setup cost", "number"),
    ),
    ("fiber costs",),
)
SETTINGS = Table("Settings", (Column("setting"), Column("value")))

# Tables of the other problems that would otherwise pass for demands or technologies.
FOREIGN = Table("Layer demands", (), ("equipment", "devices"))

# A sheet whose name mentions several is the first of them: "Candidate fibres" holds candidates.
NETWORK_TABLES = (
    SETTINGS,
    MODULES,
    COSTS,
    RISK_GROUPS,
    CANDIDATES,
    ZQ,
    TECHNOLOGIES,
    DEMANDS,
    ROUTERS,
    FIBRES,
    SITES,
)
