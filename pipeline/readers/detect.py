"""Tells a file's format by its content, and hands it to that format's parser."""

from __future__ import annotations

import pkgutil
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

from pipeline.network import Network
from pipeline.readers.building.assembly import assemble
from pipeline.readers.building.draft import Draft
from pipeline.readers.text.decoding import decode, file_bytes, naming, opening
from pipeline.readers.text.json_text import parse_json
from pipeline.readers.text.log import Log
from pipeline.readers.text.options import ReadOptions

_ZIP, _XLS = (b"PK\x03\x04", b"PK\x05\x06"), b"\xd0\xcf\x11\xe0"
_XML_PARSERS = {
    "graphml": "formats.graphml:read_graphml",
    "sndlib": "formats.sndlib:read_xml",
    "net2plan": "formats.net2plan:read_n2p",
}
_TEXT_PARSERS = {
    r"^[ \t]*(\?SNDlib|(NODES|LINKS)[ \t]*\([ \t]*(#.*)?$)": "formats.sndlib:read_native",
    r"^[ \t]*name[ \t]+\w+[ \t]*(:=|\([^\n]*:=)": "formats.thesis:read_input",
    r"^[ \t]*graph\s{0,80}\[": "formats.gml:read_gml",
}
_JSON_START = re.compile(r'\s*(\{|\[\s*[\[\]{"\d])')


def read_network(path: str | Path, options: ReadOptions | None = None) -> Network:
    """The network in a file of any format that we know, or in a folder of CSV files."""
    path = Path(path)
    with naming(path):
        name = path.resolve().name if path.is_dir() else path.stem
        draft = Draft(options or ReadOptions(), name=name.encode(errors="replace").decode())
        book = _parse(path, draft)
        return replace(assemble(draft), book=book)


def native_document(path: str | Path, options: ReadOptions | None = None) -> dict[str, Any] | None:
    """The content of one of our own JSON files. None for any other file, GNPy's JSON among them."""
    path, log = Path(path), Log(options or ReadOptions())
    with naming(path):
        if path.is_dir() or not _JSON_START.match(opening(data := file_bytes(path))):
            return None
        document = parse_json(decode(data, log))
        return None if _is_gnpy(document) else document


def _parser(name: str) -> Any:
    return pkgutil.resolve_name(f"pipeline.readers.{name}")


def _is_gnpy(document: dict[str, Any]) -> bool:
    keys = {key.strip().casefold() for key in document}
    return "format" not in keys and not keys.isdisjoint({"elements", "gnpy-network-topology:topology"})


def _parse(path: Path, draft: Draft) -> Any:
    """Fills the draft. Returns the book, if the format has one."""
    if path.is_dir():
        return _parser("workbook.network:read_book")(
            _parser("tables.csv_files:folder_grids")(path, draft), draft
        )
    data = file_bytes(path)
    if data.startswith((*_ZIP, _XLS)):
        grids = _parser("tables.excel:xls_grids" if data.startswith(_XLS) else "tables.excel:xlsx_grids")(
            data, draft
        )
        return _parser("workbook.network:read_book")(grids, draft)
    text = decode(data, draft)
    del data
    if re.match(r"\s*<[?!\w]", text):
        return _parse_xml(text, draft)
    if _JSON_START.match(text) or path.suffix.lower() == ".json":
        if not _is_gnpy(document := parse_json(text)):
            raise draft.fail(
                "", "this JSON file is not a GNPy network", 'One has "elements" and "connections".'
            )
        return _parser("formats.gnpy_json:read_json")(document, draft)
    for pattern, parser in _TEXT_PARSERS.items():
        if re.search(pattern, text[:100_000], re.IGNORECASE | re.MULTILINE):
            return _parser(parser)(text, draft)
    if path.suffix.lower() == ".gml":
        return _parser("formats.gml:read_gml")(text, draft)
    return _parser("workbook.network:read_book")(
        [_parser("tables.csv_files:text_grid")(text, path, draft)], draft
    )


def _parse_xml(text: str, draft: Draft) -> None:
    root = _parser("text.xml_tree:parse_xml")(text)
    kind = root.tag
    if kind == "network":
        kind = "sndlib" if root.child("networkstructure") else "net2plan"
    if kind not in _XML_PARSERS:
        cause = f"XML that starts with <{root.tag}> is not GraphML, SNDlib or Net2Plan"
        raise draft.fail(root.line, cause, "If it is a spreadsheet, save it as .xlsx or CSV.")
    _parser(_XML_PARSERS[kind])(root, draft)
