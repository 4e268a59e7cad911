"""Says what a file seems to be that we do not read, and how to get its network out of it."""

from __future__ import annotations

import re
from collections.abc import Collection
from typing import Any

from pipeline.readers.text.names import listed
from solvers.core.errors import Complaint, InputError

_AS_MAP = "Open it in QGIS, and export it as GeoJSON or GeoPackage."
_AS_GRAPH = "Save it as GraphML or GML."
_AS_WORKBOOK = "Save it as .xlsx or CSV."
_UNPACK = "Unpack it first."
_NOT_DATA = "Give the fibres as a table, or as a map in KML, GeoJSON, a shapefile or a GeoPackage."
_STARTS = {
    rb"\x1f\x8b|BZh\d1AY|\xfd7zXZ|7z\xbc\xaf|Rar!\x1a|.{257}ustar *\0": ("an archive, but no zip", _UNPACK),
    rb"%PDF": ("a PDF", _NOT_DATA),
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*": ("a picture", _NOT_DATA),
    rb"PAR1[\0-\x1f]": ("a Parquet file", "Save it as CSV, or as GeoJSON if it is a map."),
    rb"fgb\x03": ("a FlatGeobuf map", _AS_MAP),
    rb"AC10\d\d\0|\s*0\r?\nSECTION\r?\n": ("a CAD drawing", _AS_MAP),
    rb"\x80[\x02-\x05]": ("a Python pickle, which is never opened", _AS_GRAPH),
    rb"(?i:version \d+\s+charset )|!table": ("a MapInfo map", _AS_MAP),
    rb"\s*(?:strict )?(?:di)?graph(?: [\w\"]+)?\s*\{": ("a Graphviz drawing", _AS_GRAPH),
    rb"(?i:\*vertices|\*network) ": ("a Pajek network", _AS_GRAPH),
    rb"\s*(?:GEOGCS|PROJCS)\[": ("the coordinate system of a shapefile", "Give the .shp file."),
    rb'\x1e?\{(?=[^\n]{0,200}"Feature")[^\n]*\}\r?\n\x1e?\{': (
        "GeoJSON with a feature on each line",
        _AS_MAP,
    ),
}
_XML = {
    "gpx": ("a GPS track", _AS_MAP),
    "osm": ("an extract of OpenStreetMap", _AS_MAP),
    "featurecollection": ("a map in Geography Markup Language", _AS_MAP),
    "ogrvrtdatasource": ("a VRT file, which only refers to other files", "Give the map that it refers to."),
    "qgis": ("a QGIS project, which only refers to other files", "Give its layers' files, in one folder."),
    "gexf": ("a Gephi graph", _AS_GRAPH),
    "workbook": ("a spreadsheet in XML", _AS_WORKBOOK),
    "document": ("a document in XML", "If it is a spreadsheet, save it as .xlsx or CSV."),
    "html": ("a web page", "Download the file itself, and not the page that shows it."),
    "svg": ("a picture", _NOT_DATA),
    "mxfile": ("a draw.io drawing", _NOT_DATA),
}
_JSON = {
    ("format", "features"): (
        "a design that was written as a map",
        "Give the file that it was designed from.",
    ),
    ("arcs", "objects"): ("a TopoJSON map", _AS_MAP),
    ("features", "geometryType"): ("a map in Esri's JSON", _AS_MAP),
    ("Edfa",): ("GNPy's equipment library", 'Give the network, which has "elements" and "connections".'),
    ("path-request",): (
        "a list of GNPy's requests",
        'Give the network, which has "elements" and "connections".',
    ),
    ("$schema", "properties"): (
        "a JSON schema, which describes files and holds no network",
        "Give the data.",
    ),
    ("ietf-network:networks",): (
        "an IETF network model",
        "List its links in a table, as from, to and length.",
    ),
}
_PACKED = {
    "content.xml": ("an OpenDocument file", _AS_WORKBOOK),
    "workbook.bin": ("a binary workbook", _AS_WORKBOOK),
    "document.xml": ("a Word or Visio document", _NOT_DATA),
    ".gdbtable": ("an Esri geodatabase", _AS_MAP),
    ".qgs": _XML["qgis"],
    ".vrt": _XML["ogrvrtdatasource"],
    ".dbf": ("a shapefile without its .shp file", "Add that file."),
}


def refuse_by_start(data: bytes) -> None:
    for start, (what, cure) in _STARTS.items():
        if re.match(start, data[:100_000], re.DOTALL):
            raise _refusal(what, cure)


def strange_xml(tag: str) -> InputError:
    unknown = (
        f"XML that starts with <{tag}>",
        "The XML that is read is KML, GraphML, SNDlib's and Net2Plan's.",
    )
    return _refusal(*_XML.get(tag, unknown))


def strange_json(document: dict[str, Any]) -> InputError:
    keys = listed([repr(key[:40]) for key in document])
    unknown = (
        f"JSON of a kind that is not read, with {f'the keys {keys}' if keys else 'no keys'}",
        "The JSON that is read is GeoJSON, the Open Fibre Data Standard, networkx's, GNPy's and our own.",
    )
    return _refusal(*next((found for keys, found in _JSON.items() if document.keys() >= set(keys)), unknown))


def strange_files(names: Collection[str], holder: str) -> InputError:
    for ending, (what, cure) in _PACKED.items():
        if any(name.lower().endswith(ending) for name in names):
            return _refusal(what, cure)
    cause = f"this {holder} holds no CSV files and no map" + (f", but {listed(list(names))}" if names else "")
    return InputError(Complaint(cause, "Name one file, or a folder with fibres.csv or with a map."))


def _refusal(what: str, cure: str) -> InputError:
    return InputError(Complaint(f"this seems to be {what}", cure))
