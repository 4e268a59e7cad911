"""The Open Fibre Data Standard. Each of its forms becomes features, with attributes named by their path."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any

from pipeline.readers import limits
from pipeline.readers.building.draft import Draft
from pipeline.readers.formats.attributes import flattened, length_attribute, names_in, value_of
from pipeline.readers.formats.maps.crs import to_degrees
from pipeline.readers.formats.maps.features import Feature, Map
from pipeline.readers.formats.maps.plant import Plant, snapping_km
from pipeline.readers.formats.maps.spans import Node, Span
from pipeline.readers.tables.headings import is_ignored
from pipeline.readers.text.names import counted, fold, listed
from pipeline.readers.text.options import ReadOptions

NAME = "the Open Fibre Data Standard"
GEOMETRY = {"node": "location", "span": "route"}
# Its fields from version 0.1 to 0.4, but for the status and the date, which are used.
_UNUSED = re.compile(
    r"(phase|address|type|accessPoint|internationalConnections|power|technologies|physicalInfrastructureProvider|"
    r"transmissionMedium(?:Owner)?|networkProviders?|supplier|deployment(?:Details)?|darkFibre|wayleaves?|"
    r"fibreType(?:Details)?|fibreCount|capacity(?:Details)?|countries|supportingInfrastructure|codeployment|"
    r"cableType(?:Details)?|fid)(?:(?:/|__).*)?"
)
_READ = re.compile(r"(?:id|ofds_id|name|featureType|network|network_id|start|end|directed)(?:/.*)?")
_PASSIVE_TYPES = {"aggregationpoint", "bordercrossing", "repeatersite", "chamber", "pole", "splice"}
# What the tools that convert KML to this standard call the nodes that they add.
_PASSIVE_NAMES = re.compile(r"network fork|auto generated missing node", re.IGNORECASE)


def is_ofds(features: list[Feature]) -> bool:
    return any(
        each.attributes.get("featureType") in GEOMETRY
        or "ofds_id" in each.attributes
        or {"network/id", "id"} <= each.attributes.keys()
        for each in features
    )


def add_package(document: dict[str, Any], file: Path, chart: Map) -> None:
    """A package of networks, or a single one."""
    networks = document.get("networks", [document])
    start = len(chart.features)
    for at, network in enumerate(networks if isinstance(networks, list) else [None]):
        if not isinstance(network, dict):
            raise chart.log.fail(f"networks[{at}]", "this is no network", "Export the file again.")
        about = {key: network.get(key) for key in ("id", "name")}
        for kind, key in (("node", "nodes"), ("span", "spans")):
            records = network.get(key) or []
            for index, record in enumerate(records if isinstance(records, list) else [None]):
                feature = Feature(file, f"networks[{at}].{key}[{index}]", (file.stem,), {})
                if not isinstance(record, dict):
                    raise chart.log.fail(feature, f"this is no {kind}", "Export the file again.")
                geometry = record.pop(GEOMETRY[kind], None)
                feature.attributes = flattened(record | {"network": about, "featureType": kind})
                chart.add(feature, geometry)
    if len(chart.features) == start:
        cause = f"this is {NAME}, but with no nodes or spans, and its links are never followed"
        raise chart.log.fail("", cause, "Give the file in which they are embedded.")
    to_degrees(chart, chart.features[start:], "EPSG:4326", file)


def plant_of_ofds(features: list[Feature], chart: Map, draft: Draft) -> Plant:
    """An id holds within its network. A feature that comes again, or in another file, is read once."""
    # With one network, it does not matter which features name it.
    if len({_network(each) for each in features} - {""}) == 1:
        for each in features:
            each.attributes |= {"network/id": "", "network_id": ""}
    kinds: dict[str, dict[tuple[str, str], Feature]] = {"node": {}, "span": {}}
    for each in features:
        is_span = each.lines or value_of(each, "start") or value_of(each, "start/id")
        kind = each.attributes.get("featureType", "")
        known = kinds.get(kind, kinds["span" if is_span else "node"])
        other = known.setdefault((_network(each), value_of(each, "id") or f"{each.file} {each.where}"), each)
        if other is not each and other.file == each.file and _content(other) != _content(each):
            draft.complain(each, f"the id {value_of(each, 'id')!r} is given twice", "Give each its own id.")
    if not kinds["span"]:
        raise draft.fail(
            "", f"this is {NAME}, with nodes and no spans", "Give the folder or zip that holds both."
        )
    limits.enforce(len(kinds["span"]), limits.FIBRES, "fibres")
    listed_in = {network for network, _ in kinds["node"]}
    lines = _fibres_only(list(kinds["span"].values()), draft)
    for each in lines:
        _add_embedded_nodes(each, kinds["node"], _network(each) in listed_in, chart)
    index = {key: at for at, key in enumerate(kinds["node"])}
    nodes = [_node(each) for each in kinds["node"].values()]
    spans = [Span(each, _id(each), value_of(each, "name"), _ends(each, index, draft)) for each in lines]
    _settle_service(lines, draft)
    draft.one_way = any(value_of(each, "directed").casefold() in ("true", "1") for each in lines)
    if not draft.one_way:
        draft.prefer("fibre_directions", "keep")
    present = names_in([*kinds["node"].values(), *lines])
    used = [name for name in present if _READ.fullmatch(name)]
    unused = {
        name: match[1]
        for name in present
        if (match := _UNUSED.fullmatch(name)) and not draft.options.role(name)
    }
    if noted := [
        field for field in dict.fromkeys(unused.values()) if field not in ("type", "transmissionMedium")
    ]:
        draft.note(f"Fields of the standard that are not part of the network: {', '.join(noted)}.")
    own = {
        name: place
        for name, place in names_in(lines).items()
        if name == "fibreLength" or draft.options.role(name)
    }
    snap_km = snapping_km(features, chart.flat, draft)
    return Plant(nodes, spans, chart.flat, snap_km, length_attribute(lines, own, draft), "", [*used, *unused])


def _content(feature: Feature) -> tuple[dict[str, str], list[bytes]]:
    return feature.attributes, [array.tobytes() for array in (*feature.points, *feature.lines)]


def _network(feature: Feature) -> str:
    return fold(value_of(feature, "network/id") or value_of(feature, "network_id"))


def _id(feature: Feature) -> str:
    """In a GeoPackage, `id` is the number of the row."""
    return value_of(feature, "ofds_id") or value_of(feature, "id")


def _node(feature: Feature) -> Node:
    name = value_of(feature, "name")
    types = set(re.findall(r"\w+", value_of(feature, "type").casefold()))
    is_junction = types <= _PASSIVE_TYPES if types else bool(_PASSIVE_NAMES.fullmatch(name))
    label = name or (_id(feature) if 0 < len(_id(feature)) < 20 else "Node")
    return Node(label, next(iter(feature.points), None), feature, _id(feature), is_junction)


def _end_id(span: Feature, end: str, options: ReadOptions) -> str:
    return "" if is_ignored(end, options) else value_of(span, end) or value_of(span, f"{end}/id")


def _add_embedded_nodes(
    span: Feature, nodes: dict[tuple[str, str], Feature], are_listed: bool, chart: Map
) -> None:
    """In GeoJSON a span carries its two nodes. With no nodes at all, they are where its route ends."""
    for end, side in (("start", 0), ("end", -1)):
        key = _network(span), _end_id(span, end, chart.log.options)
        own = {k.removeprefix(f"{end}/"): v for k, v in span.attributes.items() if k.startswith(f"{end}/")}
        if key[1] and key not in nodes and (own or not are_listed):
            position = own.get("location/coordinates")
            fields = {name: value for name, value in own.items() if not name.startswith("location/")}
            nodes[key] = node = Feature(span.file, f"{span.where}, {end}", (), fields | {"id": key[1]})
            if position:
                chart.add_geometry(node, {"type": "Point", "coordinates": position.split(";")})
            elif span.lines:
                node.points = [span.lines[side][side][None]]


def _ends(span: Feature, index: dict[tuple[str, str], int], draft: Draft) -> tuple[int | None, int | None]:
    ids = [_end_id(span, end, draft.options) for end in ("start", "end")]
    for end, name in zip(("start", "end"), ids, strict=True):
        if name and (_network(span), name) not in index:
            cure = 'Correct it, or join the routes as they are drawn with "read.ignore=[start,end]".'
            draft.complain(span, f"its {end} is {name[:80]!r}, and no node has that id", cure)
    return index.get((_network(span), ids[0])), index.get((_network(span), ids[1]))


def _fibres_only(spans: list[Feature], draft: Draft) -> list[Feature]:
    if is_ignored("transmissionMedium", draft.options):
        return spans
    others = {each for each in spans if not re.search(r"(?i)^$|fib", value_of(each, "transmissionMedium"))}
    if others:
        media = sorted({value_of(each, "transmissionMedium") for each in others})
        draft.note(
            f"Left out {counted(len(others), 'span')} of {listed(media)}, which is no fibre "
            "(read.ignore=transmissionMedium takes them as fibres)."
        )
    return [each for each in spans if each not in others]


def _settle_service(spans: list[Feature], draft: Draft) -> None:
    """Puts the standard's words as a planner's table has them."""
    inactive = [each for each in spans if value_of(each, "status").casefold() == "inactive"]
    if inactive and not draft.options.role("inactive"):
        draft.note(
            f"Read {counted(len(inactive), 'inactive span')} as there to be lit, since they are built."
        )
        for each in inactive:
            each.attributes["status"] = "built"
