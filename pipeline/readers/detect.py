"""Tells a file's format by its content, and hands it to that format's parser."""

from __future__ import annotations

import pkgutil
import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from pipeline.network import Network
from pipeline.readers import limits
from pipeline.readers.building.assembly import assemble
from pipeline.readers.building.draft import Draft, SiteEntry
from pipeline.readers.formats import signatures, strangers
from pipeline.readers.formats.bundles import ZIP_STARTS, Bundle, is_workbook
from pipeline.readers.tables.cells import Book, Grid
from pipeline.readers.tables.headings import is_ignored
from pipeline.readers.text.decoding import decode, file_bytes, naming, opening
from pipeline.readers.text.json_text import parse_json
from pipeline.readers.text.log import Log
from pipeline.readers.text.names import listed
from pipeline.readers.text.options import ReadOptions

_XLS = b"\xd0\xcf\x11\xe0"
_XML_PARSERS = {
    "graphml": "formats.graphml:read_graphml",
    "sndlib": "formats.sndlib:read_xml",
    "net2plan": "formats.net2plan:read_n2p",
}
_JSON_PARSERS = {"gnpy": "formats.gnpy_json:read_json", "graph": "formats.node_link:read_json"}
_TEXT_PARSERS = {
    r"^[ \t]*(\?SNDlib|(NODES|LINKS)[ \t]*\([ \t]*(#.*)?$)": "formats.sndlib:read_native",
    r"^[ \t]*name[ \t]+\w+[ \t]*(:=|\([^\n]*:=)": "formats.thesis:read_input",
    r"^[ \t]*graph\s{0,80}\[": "formats.gml:read_gml",
    r'^[ \t",;]*INTERFACES[_ ]TABLE\b': "formats.pyntm:read_model",
    r"^[ \t]*(NODES|DEMANDS)[ \t\d]*\n(#.*\n|\n){0,20} *label\s(x\sy|src)\s": "formats.repetita:read_graph",
}
_REPETITA_DEMANDS = r"(?m)^\s{0,9}DEMANDS[ \t\d]*\r?$"
_JSON_START = re.compile(r'\s*(\{|\[\s*[\[\]{"\d])')
_NOTES = ("readme", "licen", "notes")
_OTHER_SUFFIXES = (".xlsx", ".xls", ".json", ".gml", ".graphml", ".xml", ".n2p", ".dat", ".graph", ".txt")


def read_network(path: str | Path, options: ReadOptions | None = None) -> Network:
    """The network in a file of any format that we know, or in a folder or zip of CSV files or maps."""
    path = Path(path)
    with naming(path):
        name = path.resolve().name if path.is_dir() else path.stem
        draft = Draft(options or ReadOptions(), name=name.encode(errors="replace").decode())
        if path.is_dir():
            book = _parse_bundle(Bundle().add_folder(path), path, draft)
        else:
            book = _parse(file_bytes(path), path, draft)
        return replace(assemble(draft), book=book)


def read_demands(path: str | Path, network: Network, options: ReadOptions | None = None) -> Network:
    """The network with the demands of a file, in any format, in place of its own."""

    def parse(data: bytes, path: Path, draft: Draft) -> None:
        if not re.search(_REPETITA_DEMANDS, opening(data)) or re.search(r"(?m)^NODES", opening(data)):
            _parse(data, path, draft)
            return
        draft.sites = [SiteEntry(site, "") for site in (network.whole or network).sites]
        _parser("formats.repetita:read_demands")(decode(data, draft), draft)

    return _parser("workbook.demand_file:read_demands")(path, network, options, parse)


def native_document(path: str | Path, options: ReadOptions | None = None) -> dict[str, Any] | None:
    """The content of one of our own JSON files. None for any other file, also if it is JSON."""
    path, log = Path(path), Log(options or ReadOptions())
    with naming(path):
        if path.is_dir() or not _JSON_START.match(opening(data := file_bytes(path))):
            return None
        strangers.refuse_by_start(data)
        if signatures.is_map_json(data):
            return None
        document = parse_json(decode(data, log))
        return document if signatures.json_kind(document) == "own" else None


def json_object(path: str | Path) -> dict[str, Any] | None:
    """The content of any JSON file. None for a file that is not JSON."""
    with naming(path := Path(path)):
        if path.is_dir() or not _JSON_START.match(opening(data := file_bytes(path))):
            return None
        return parse_json(decode(data, Log()))


def _parser(name: str) -> Any:
    return pkgutil.resolve_name(f"pipeline.readers.{name}")


def _parse(data: bytes, path: Path, draft: Draft) -> Book | None:
    """Fills the draft. Returns the book, if the format has one."""
    if data.startswith(_XLS):
        return _parse_grids(_parser("tables.excel:xls_grids")(data, draft), path, draft)
    if data.startswith(ZIP_STARTS):
        if is_workbook(data, path):
            return _parse_grids(_parser("tables.excel:xlsx_grids")(data, draft), path, draft)
        return _parse_bundle(Bundle().add_archive(data, path), path, draft)
    if data.startswith(signatures.SQLITE_START):
        return _parse_maps(Bundle({path: partial(bytes, data)}), [path], draft)
    if data.startswith(signatures.SHAPEFILE_START) or path.suffix.lower() == ".dbf":
        bundle = Bundle().add_folder(path.parent, path.stem.lower())
        if not (shapes := bundle.with_suffix(".shp")):
            raise strangers.strange_files([".dbf"], "file")
        return _parse_maps(bundle, shapes, draft)
    strangers.refuse_by_start(data)
    signatures.refuse_crowds(data, draft.options)
    text = decode(data, draft)
    del data
    if re.match(r"\s*<[?!\w]", text):
        return _parse_xml(text, path, draft)
    if _JSON_START.match(text) or path.suffix.lower() in (".json", ".geojson"):
        return _parse_json(parse_json(text), path, draft)
    for pattern, parser in _TEXT_PARSERS.items():
        if re.search(pattern, text[:100_000], re.IGNORECASE | re.MULTILINE):
            return _parser(parser)(text, draft)
    if path.suffix.lower() == ".gml":
        return _parser("formats.gml:read_gml")(text, draft)
    return _parse_grids([_parser("formats.bundle_tables:grid_of")(text, path, draft)], path, draft)


def _parse_json(document: dict[str, Any], path: Path, draft: Draft) -> Book | None:
    if (kind := signatures.json_kind(document)) in _JSON_PARSERS:
        return _parser(_JSON_PARSERS[kind])(document, draft)
    if kind == "own":
        raise draft.fail(
            "", "this is one of Overlay Planner's own files, not a network's", "Give it on its own."
        )
    return _parse_map("files:add_json", document, path, draft)


def _parse_xml(text: str, path: Path, draft: Draft) -> Book | None:
    if re.match(r"(?i)\s*<(!doctype )?html", text):
        raise strangers.strange_xml("html")
    root = _parser("text.xml_tree:parse_xml")(text)
    kind = root.tag
    if signatures.is_kml(root):
        return _parse_map("kml:add_kml", root, path, draft)
    if kind == "network":
        kind = "sndlib" if root.child("networkstructure") else "net2plan"
    if kind not in _XML_PARSERS:
        raise strangers.strange_xml(root.tag)
    return _parser(_XML_PARSERS[kind])(root, draft)


def _parse_grids(grids: list[Grid], path: Path, draft: Draft) -> Book | None:
    if any(map(signatures.is_ofds_table, grids)):
        return _parse_map("ofds_tables:add_tables", grids, path, draft)
    has_shapes = any(signatures.shape_column(grid) is not None for grid in grids)
    if has_shapes and not _parser("formats.bundle_tables:hold_fibres")(grids, draft):
        return _parse_map("tables:add_tables", grids, path, draft)
    grids, form = _parser("formats.bare_tables:with_headers")(grids, draft)
    book = _parser("workbook.network:read_book")(grids, draft)
    if form and len(grids) == 1:
        draft.format = form
    return book


def _parse_map(adder: str, content: object, path: Path, draft: Draft) -> Book | None:
    chart = _parser("formats.maps.features:Map")(draft)
    _parser(f"formats.maps.{adder}")(content, path, chart)
    return _parser("formats.maps.reading:read_map")(chart, draft)


def _parse_maps(bundle: Bundle, paths: list[Path], draft: Draft, grids: Sequence[Grid] = ()) -> Book | None:
    limits.enforce(len(paths), limits.SHEETS, "map files")
    chart = _parser("formats.maps.features:Map")(draft)
    for path in paths:
        _parser("formats.maps.files:add_file")(bundle, path, chart)
    _parser("formats.maps.tables:add_tables")(grids, paths[0], chart)
    return _parser("formats.maps.reading:read_map")(chart, draft)


def _parse_bundle(bundle: Bundle, path: Path, draft: Draft) -> Book | None:
    """Its tables, if they hold the fibres; else its maps; else its only file."""
    for file in list(bundle.files):
        if is_ignored(file.name, draft.options) or is_ignored(file.stem, draft.options):
            del bundle.files[file]
    grids = _parser("formats.bundle_tables:grids_of")(bundle, draft)
    maps = bundle.with_suffix(*signatures.MAP_SUFFIXES, ".kmz")
    if _parser("formats.bundle_tables:hold_fibres")(grids, draft):
        if maps:
            draft.note(
                f"The tables hold the fibres, so these maps were not read: {listed([m.name for m in maps])}."
            )
        return _parse_grids(grids, path, draft)
    if maps := bundle.maps():
        grids += _parser("formats.bundle_tables:workbooks_beside_map")(bundle, draft)
        return _parse_maps(bundle, maps, draft, grids)
    others = [
        file for file in bundle.with_suffix(*_OTHER_SUFFIXES) if not file.stem.lower().startswith(_NOTES)
    ]
    if grids and not (len(grids) == len(others) == 1 and Path(grids[0].file) in others):
        return _parse_grids(grids, path, draft)
    if len(others) != 1:
        raise strangers.strange_files(
            [file.name for file in bundle.files], "folder" if path.is_dir() else "archive"
        )
    data = bundle.read(others[0])
    with naming(others[0]):
        if data.startswith(ZIP_STARTS) and not is_workbook(data, others[0]):
            raise draft.fail("", "this is an archive inside another", "Unpack it first.")
        book = _parse(data, others[0], draft)
    if draft.format == "REPETITA":
        _parser("formats.bundle_tables:read_beside_graph")(bundle, draft)
    return book
