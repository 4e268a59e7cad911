"""The columns that several tables have, with the headings that people give them."""

from __future__ import annotations

from pipeline.readers.tables import vocabulary as words
from pipeline.readers.tables.headings import Column, Kind


def names(text: str) -> tuple[str, ...]:
    return tuple(name.strip() for name in text.split(","))


def _end(name: str, label: str, directions: str, marks: str) -> Column:
    """One end of a fibre or a demand: from, source node, Site A, a_end, node1 ..."""
    things = names(
        "site, node, router, city, location, pop, station, end, endpoint, point, side, office, nodo, sitio, "
        "extremo, standort, knoten, ende, noeud, extremite, ponta"
    )
    sides = names(directions) + names(marks)
    phrases = [
        phrase + tail
        for tail in ("", "id", "name", "code")
        for side in sides
        for thing in things
        for phrase in (side + thing, thing + side)
    ]
    tagged = [side + tail for side in sides for tail in ("id", "name", "code")]
    letters = [mark for mark in names(marks) if mark.isalpha()]
    ends = [f"{mark}end{thing}" for mark in letters for thing in ("site", "node", "name")]
    first, *rest = names(directions)
    synonyms = (first, *rest[:3], *phrases, *tagged, *ends, *rest[3:], *letters)
    # With a qualifier: "Node plan code (A)", "Origin PoP short name".
    thing, side = "|".join(things), "|".join((first, *rest[:3], *letters[:-1]))
    pattern = rf"(?:{thing})\b.* (?:{side})$|^(?:{side}) (?:.* )?(?:{thing})"
    unless = "lat|latitude|lon|longitude|port|interface|type|address|region|country|owner|status"
    return Column(name, "text", synonyms, True, label=label, pattern=pattern, unless=unless)


def id_column(*things: str) -> Column:
    synonyms = (*(thing + tail for tail in ("id", "name", "") for thing in things), "name")
    kinds = "route|segment|section|circuit|tramo|ruta|strecken?|troncon|" + "|".join(things)
    pattern = (
        rf"^(?:{kinds}) (?:id|code|ref|no|nr|number)$|^(?:id|ref|codigo) (?:{kinds})$|"
        "^(?:ref|tramo|strecke)$"
    )
    return Column("id", synonyms=synonyms, pattern=pattern)


FROM = _end(
    "a",
    "from",
    "from, source, origin, src, start, ingress, orig, origen, desde, von, de, origem, origine, quelle, da",
    "a, 1, u",
)
TO = _end(
    "b",
    "to",
    "to, target, destination, dst, dest, end, egress, sink, destino, hasta, nach, vers, "
    "ziel, destinazione, para",
    "b, z, 2, v",
)
RATES = names("mbps, gbps, kbps, tbps, bps, mbit/s, gbit/s, mb/s, gb/s, mbit, gbit")

CAPACITIES = (
    *names("rate, bandwidth, speed, bit rate"),
    *RATES,
    *names("capacidad, kapazität, capacité, débit"),
)

FIBRE = Column(
    "fibre",
    synonyms=names("fiber, fibre id, fiber id, route, route id, span, span id, link, id"),
    required=True,
)
LENGTH = Column(
    "km",
    "length",
    names(
        "distance, dist, len, km, kms, kilometres, kilometers, miles, mi, metres, meters, "
        "distancia, länge, longueur, longitud, laenge, entfernung, lunghezza, comprimento"
    ),
    hints=names("length, lengths, distance, distances, km, miles, mileage, kilometres, kilometers"),
    label="length",
)
LONGITUDE = Column(
    "lon",
    "longitude",
    names("lon, long, lng, longitud, längengrad"),
    hints=("longitude", "lon"),
    label="longitude",
)
LATITUDE = Column(
    "lat", "latitude", names("lat, latitud, breitengrad"), hints=("latitude", "lat"), label="latitude"
)


def rule(name: str, kind: Kind, pattern: str = "", unless: str = "", synonyms: str = "") -> Column:
    """A column that states a rule or a price. One that is about prices or the file is never another rule."""
    return Column(
        name,
        kind,
        names(synonyms) if synonyms else (),
        pattern=pattern,
        unless="|".join(filter(None, (unless, words.PRICE, words.REMARK))),
        is_rule=True,
        may_be_unlimited=name.startswith(("max", "free")),
    )


def both(first: str, second: str) -> str:
    """A pattern for a heading that has one of the first words and one of the second, in either order."""
    return rf"(?=.*\b(?:{first})\b)(?=.*\b(?:{second})\b).+"


STATUS = rule(
    "status",
    "text",
    "status|state|life ?cycle|^in service$|^(?:is )?active$|"
    "estado|situacion|situacao|etat|statut|stato|zustand|"
    "^(?:is )?(?:planned|decommissioned|retired|built|exists|existing|operational)$",
    "date|year",
)
YEAR = rule("year", "year", f"{words.YEAR}|{words.START}|in service", f"{words.ENDING}|per|growth|term")
YEARLY_COST = rule("yearly cost", "price")
MAX_UTILISATION = rule(
    "max utilisation", "share", both(words.MOST, words.CEILING), f"{words.NOMINAL}|[gmt]bps|[gmt]bits?"
)
