"""Net2Plan's .n2p files. The lowest layer gives the fibres, and the layers above it the demands."""

from __future__ import annotations

import re
from dataclasses import dataclass

from pipeline.readers.building.draft import DemandEntry, Draft, FibreEntry, SiteEntry
from pipeline.readers.formats.attributes import read_rules
from pipeline.readers.formats.graph_attributes import Item, add_nodes
from pipeline.readers.tables.headings import is_ignored
from pipeline.readers.text.names import Names, counted, fold, listed, made_unique, tidy
from pipeline.readers.text.numbers import field_number
from pipeline.readers.text.units import GBPS, Unit, unit_named
from pipeline.readers.text.xml_tree import Element
from solvers.resilient.instance import Site

# The attributes that Net2Plan's own libraries set have names such as linkWeight, or prefixes.
_STANDARD = r"(?-i:.*[a-z][A-Z].*|[A-Z]{3}.*_.*)|level|timezone|weight"
_OPTICAL = re.compile(r"wdm|optic|fib(re|er)|physical|ots", re.IGNORECASE)


@dataclass(frozen=True)
class _Layer:
    id: str
    name: str
    unit: str
    links: list[Element]
    demands: list[Element]


def read_n2p(root: Element, draft: Draft) -> None:
    draft.format, draft.one_way, draft.xy = "Net2Plan", True, "likely degrees"
    nodes = root.all("node") or root.all("physicaltopology", "node")
    # Its IP-over-WDM library adds two nodes that stand for "anywhere", and counts in Gbit/s.
    virtual = {
        node.get("id")
        for node in nodes
        if any("INDICATIONVIRTUAL" in tag.get("value") for tag in node.all("tag"))
    }
    names = _add_sites([node for node in nodes if node.get("id") not in virtual], draft)
    layers = [_layer(layer, virtual) for layer in root.all("layer")] or [_only_layer(root)]
    couplings = root.all("layercouplingdemand") + root.all("samelayercouplingdemand")
    plant = _fibre_layer(layers, couplings, draft)
    known = Names(names)
    fibres, items = {}, []
    for index, link in enumerate(plant.links):
        if ends := _ends(link, ("originnodeid", "destinationnodeid"), known, names, draft):
            fibres[link.get("id") or str(index)] = fibre = _fibre(link, ends, draft)
            draft.fibres.append(fibre)
            items.append(_item(link, index))
    read_rules(draft.fibres, items, (), _STANDARD, draft)
    for layer, demands in _traffic(layers, plant, couplings, draft):
        unit = _unit(layer, GBPS if virtual else None, draft)
        for demand in demands:
            if ends := _ends(demand, ("ingressnodeid", "egressnodeid"), known, names, draft):
                offered = demand.get("offeredtraffic") or demand.get("offeredtrafficinerlangs")
                traffic = field_number(draft, demand.line, "offeredTraffic", offered, "traffic", unit)
                draft.demands.append(DemandEntry(None, ends[0], ends[1], demand.line, traffic))
    _add_risk_groups(root, layers, plant, fibres, draft)
    if virtual:
        draft.note(f"Left out {counted(len(virtual), 'virtual anycast node')}, with their links and demands.")
    if multicast := len(root.all("layer", "multicastdemand")):
        draft.note(f"Left out {counted(multicast, 'multicast demand')}: a demand here has two ends.")


def _add_sites(nodes: list[Element], draft: Draft) -> dict[str, str]:
    items = [_item(node, index) for index, node in enumerate(nodes)]
    labels = [
        tidy(node.get("name")) or f"Node {item.keys[0]}" for node, item in zip(nodes, items, strict=True)
    ]
    names = add_nodes(items, labels, draft)
    populations = [_population(node, draft) for node in nodes]
    if is_weighted := any(populations):
        draft.note("The nodes' populations are their weights, by which generated traffic is shared.")
    for node, name, people in zip(nodes, names.values(), populations, strict=True):
        x, y = (
            field_number(draft, node.line, key, node.get(key), "coordinate") if node.get(key) else None
            for key in ("xcoord", "ycoord")
        )
        draft.sites.append(SiteEntry(Site(name, x=x, y=y, weight=people if is_weighted else None), node.line))
    read_rules(draft.sites, items, ("population",), _STANDARD, draft)
    return names


def _item(element: Element, index: int) -> Item:
    attributes = {each.get("key"): each.get("value") for each in element.all("attribute")}
    return Item((element.get("id") or str(index),), element.line, attributes)


def _population(node: Element, draft: Draft) -> float:
    """Older versions keep it as an attribute, and newer ones then write 0 in its own field."""
    if is_ignored("population", draft.options):
        return 0.0
    texts = [node.get("population")]
    texts += [each.get("value") for each in node.all("attribute") if each.get("key").lower() == "population"]
    return next(filter(None, (field_number(draft, node.line, "population", t) for t in texts if t)), 0.0)


def _layer(layer: Element, virtual: set[str]) -> _Layer:
    def real(tag: str, *ends: str) -> list[Element]:
        return [each for each in layer.all(tag) if virtual.isdisjoint(map(each.get, ends))]

    return _Layer(
        layer.get("id"),
        layer.get("name") or layer.get("id"),
        layer.get("demandtrafficunitsname"),
        real("link", "originnodeid", "destinationnodeid"),
        real("demand", "ingressnodeid", "egressnodeid"),
    )


def _only_layer(root: Element) -> _Layer:
    """The first versions of the format have no layers, and number things by their order."""
    return _Layer("", "", "", root.all("physicaltopology", "link"), root.all("demandset", "demandentry"))


def _fibre_layer(layers: list[_Layer], couplings: list[Element], draft: Draft) -> _Layer:
    fitting = [layer for layer in layers if layer.links] or layers[:1]
    if (wanted := draft.options.layer) is not None:
        wanted = wanted[0] if isinstance(wanted, tuple) and len(wanted) == 1 else wanted
        fitting = [layer for layer in layers if fold(layer.name) == fold(str(wanted))]
        fitting = fitting or [layer for layer in layers if layer.id == str(wanted)]
    elif len(fitting) > 1:
        carried = {
            (each.get("upperlayerid"), each.get("upperlayerlinkid"))
            for each in couplings
            if each.tag == "layercouplingdemand"
        }
        fitting = [
            layer
            for layer in fitting
            if not any((key, link.get("id")) in carried for link in layer.links for key in ("", layer.id))
        ]
        if len(fitting) > 1:
            fitting = [layer for layer in fitting if _OPTICAL.search(layer.name)]
    if len(fitting) != 1:
        cause = (
            "it is not clear which layer holds the fibres"
            if wanted is None
            else f"it has no one layer {wanted!r}"
        )
        choices = listed([f"{layer.name} (id {layer.id})" for layer in layers])
        raise draft.fail("", cause, f"Set read.layer to the name or id of one of: {choices}.")
    if len(layers) > 1:
        draft.note(f"The fibres are the links of layer {fitting[0].name} (read.layer changes that).")
    return fitting[0]


def _ends(
    element: Element, keys: tuple[str, str], known: Names, names: dict[str, str], draft: Draft
) -> tuple[str, str] | None:
    a, b = (draft.find(known, "node id", element.get(key), element.line) for key in keys)
    return None if a is None or b is None else (names[a], names[b])


def _fibre(link: Element, ends: tuple[str, str], draft: Draft) -> FibreEntry:
    """Net2Plan writes a length of 0 where none was given."""
    text = link.get("lengthinkm") or link.get("linklengthinkm") or "0"
    km = field_number(draft, link.line, "lengthInKm", text, "length", unit_named("km", "length"))
    other = link.get("bidirectionalpairid")
    twins = " ".join(sorted((link.get("id"), other))) if other not in ("", "-1") else None
    return FibreEntry(None, ends[0], ends[1], link.line, km or None, twins=twins)


def _traffic(
    layers: list[_Layer], plant: _Layer, couplings: list[Element], draft: Draft
) -> list[tuple[_Layer, list[Element]]]:
    """A demand that only carries a link of a higher layer is part of the old design, not traffic."""
    carriers = {
        (each.get("lowerlayerid"), each.get("lowerlayerdemandid") or each.get("layerdemandid"))
        for each in couplings
    }
    offered = [
        (
            layer,
            [
                each
                for each in layer.demands
                if carriers.isdisjoint((key, each.get("id")) for key in ("", layer.id))
            ],
        )
        for layer in layers
    ]
    chosen = [(layer, demands) for layer, demands in offered if demands and layer is not plant]
    chosen = chosen or [(layer, demands) for layer, demands in offered if demands]
    left_out = sum(len(layer.demands) for layer in layers) - sum(len(demands) for _, demands in chosen)
    if len(layers) > 1 and chosen:
        draft.note(f"The demands are those of layer {listed([layer.name for layer, _ in chosen])}.")
    if left_out:
        draft.note(
            f"Left out {counted(left_out, 'demand')} of lower layers, such as the old design's lightpaths."
        )
    return chosen


def _unit(layer: _Layer, usual: Unit | None, draft: Draft) -> Unit | None:
    unit = unit_named(layer.unit, "traffic") or (None if layer.unit or draft.options.traffic_unit else usual)
    if unit:
        draft.stated_unit("Traffic", unit)
    elif layer.unit:
        draft.note(f"The file counts traffic in {layer.unit[:60]!r}, which is no bit rate.")
    return unit


def _add_risk_groups(
    root: Element, layers: list[_Layer], plant: _Layer, fibres: dict[str, FibreEntry], draft: Draft
) -> None:
    groups = root.all("srg") + root.all("srginfo", "srg")
    names = made_unique([tidy(group.get("name")) or f"SRG{index}" for index, group in enumerate(groups)])
    known = Names([*fibres, *(link.get("id") for layer in layers for link in layer.links)])
    partial = []
    for group, name in zip(groups, names, strict=True):
        children = group.all("link")
        own = [child for child in children if child.get("layerid") in ("", plant.id)]
        links = group.get("links").split() + [child.get("linkid") or child.get("id") for child in own]
        found = [link for link in links if draft.find(known, "link id", link, group.line) and link in fibres]
        for link in found:
            fibres[link].risk_groups += (name,)
        if (
            group.get("nodes")
            or group.all("node")
            or not found
            or len(found) < len(links) + len(children) - len(own)
        ):
            partial.append(name)
    if partial:
        draft.note(
            f"Only fibres fail here, so nodes and links of other layers were left out of: {listed(partial)}."
        )
