"""Hands each map file of a bundle to its format's reader."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from pipeline.readers.formats.bundles import Bundle
from pipeline.readers.formats.maps import ofds
from pipeline.readers.formats.maps.features import Map
from pipeline.readers.formats.maps.geojson import add_geojson
from pipeline.readers.formats.maps.geopackage import add_geopackage
from pipeline.readers.formats.maps.kml import add_kml
from pipeline.readers.formats.maps.shapefiles import add_shapefile
from pipeline.readers.formats.signatures import SQLITE_START, is_kml, json_kind, refuse_crowds
from pipeline.readers.formats.strangers import strange_json, strange_xml
from pipeline.readers.text.decoding import decode, naming
from pipeline.readers.text.json_text import parse_json
from pipeline.readers.text.xml_tree import parse_xml

_BESIDE_SHAPES = (".shx", ".dbf", ".prj", ".cpg")


def add_file(bundle: Bundle, path: Path, chart: Map) -> None:
    data = bundle.read(path)
    with naming(path):
        if path.suffix.lower() == ".shp":
            stem = str(path.with_suffix("")).lower()
            beside = [
                each
                for each in bundle.with_suffix(*_BESIDE_SHAPES)
                if str(each.with_suffix("")).lower() == stem
            ]
            add_shapefile(
                {".shp": data} | {each.suffix.lower(): bundle.read(each) for each in beside}, path, chart
            )
        elif data.startswith(SQLITE_START):
            add_geopackage(data, path, chart)
        else:
            refuse_crowds(data, chart.log.options)
            text = decode(data, chart.log)
            del data
            if text.lstrip().startswith("<"):
                if not is_kml(root := parse_xml(text)):
                    raise strange_xml(root.tag)
                add_kml(root, path, chart, {each.name for each in bundle.files if each != path})
            else:
                add_json(parse_json(text), path, chart)


def add_json(document: dict[str, Any], path: Path, chart: Map) -> None:
    if (kind := json_kind(document)) not in ("ofds", "geojson"):
        raise strange_json(document)
    (ofds.add_package if kind == "ofds" else add_geojson)(document, path, chart)
