"""A damaged or hostile file gives a clear error or a valid network, never a traceback."""

import io
import math
import re
import zipfile
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pipeline.readers import limits
from pipeline.readers.formats.thesis_solution import read_solution
from solvers.core.errors import InputError
from solvers.resilient.verifier import verify
from tests.pipeline.readers.files import (
    FIXTURES,
    fixture_text,
    instance_of,
    read,
    refusal,
    ring_tables,
    save,
    save_folder,
    save_workbook,
)

EXAMPLES = 80
JUNK = [
    *(
        b"",
        b" ",
        b"\n",
        b",",
        b";",
        b'"',
        b"(",
        b")",
        b"[",
        b"]",
        b"{}",
        b"[]",
        b"<",
        b"#",
        b"\0",
        b"\xff",
        b"\xc3",
    ),
    *(
        b"0",
        b"1",
        b"2",
        b"-1",
        b"1e999",
        b"1e-320",
        b"9" * 5000,
        b"nan",
        b"null",
        b"true",
        b"1,234",
        b"10G",
        b"\\ud800",
    ),
    *(b"Madrid", b"Total", b"id", b"from", "²".encode(), "\u0663".encode()),
]
EDITS = st.lists(
    st.tuples(
        st.integers(0, 9999),
        st.sampled_from(["replace", "replace", "insert", "drop line", "repeat line", "cut"]),
        st.sampled_from(JUNK) | st.binary(max_size=3),
    ),
    min_size=1,
    max_size=3,
)
TABLES = ring_tables() | {
    "routers": "id,site\nMálaga,Málaga\nSevilla,Sevilla\nA Coruña,A Coruña\nMadrid,Madrid",
    "candidates": "from,to\nMálaga,Madrid",
    "technologies": "id,capacity,cost per km,reach\n10G,10G,104,2000",
    "zq": "excess,reserved\n0,0\n75,9.5",
    "risk groups": "id,fibres\nduct,F0;F1",
    "settings": "setting,value\nexcuse severed,yes",
}
MATRIX = "Gbps,Málaga,Madrid\nMálaga,0,2.5\nMadrid,1,0"
GNPY = {
    "sites": "City,Latitude,Longitude,Type\nA,1,1,ROADM\nAmp,1,2,ILA\nB,2,1,ROADM",
    "fibres": "Node A,Node Z,Distance (km),PMD,Distance (km)\nA,Amp,10,,12\nAmp,B,30,,\nA,B,50,,",
    "demands": "route id,Source,Destination,path bandwidth\n1,A,B,100",
}


def damaged(data, edits):
    for at, how, junk in edits:
        pieces = (
            data.splitlines(keepends=True)
            if "line" in how
            else re.findall(rb"[\w.\x80-\xff-]+|.", data, re.DOTALL)
        )
        if pieces:
            at = at * 7919 % len(pieces)
            new = {"replace": junk, "insert": junk + pieces[at], "repeat line": pieces[at] * 2}.get(how, b"")
            data = b"".join([*pieces[:at], new, *(() if how == "cut" else pieces[at + 1 :])])
    return data


def check(path):
    try:
        network = read(path)
    except InputError as error:
        assert all(complaint.file and complaint.cause for complaint in error.complaints)
        return
    sites = {site.id for site in network.sites}
    routers = {router.id for router in network.routers} or sites
    for things in (network.sites, network.fibres, network.demands, network.candidates, network.technologies):
        assert len({thing.id for thing in things if thing.id}) == len(things)
    assert network.fibres
    assert all(f.a != f.b and {f.a, f.b} <= sites and 0 <= f.km < math.inf for f in network.fibres)
    assert all({pair.a, pair.b} <= routers for pair in (*network.demands, *network.candidates))
    assert all(0 <= d.committed < math.inf and 0 <= d.excess < math.inf for d in network.demands)
    assert all(set(group.fibres) <= {fibre.id for fibre in network.fibres} for group in network.risk_groups)
    assert all(abs(site.lon or 0) <= 180 and abs(site.lat or 0) <= 90 for site in network.sites)


@pytest.fixture(scope="module")
def scratch(tmp_path_factory):
    return tmp_path_factory.mktemp("damaged")


@pytest.mark.parametrize(
    "name",
    [
        "ring/fibres.csv",
        "ring.txt",
        "ring.xml",
        "ring.gml",
        "ring.graphml",
        "drawing.graphml",
        "gnpy.json",
        "layers.n2p",
        "triangle.dat",
    ],
)
@settings(max_examples=EXAMPLES)
@given(EDITS)
def test_a_damaged_file(scratch, name, edits):
    path = scratch / (FIXTURES / name).name
    path.write_bytes(damaged(fixture_text(name).encode(), edits))
    check(path)


@pytest.mark.parametrize(
    "tables", [TABLES, TABLES | {"demands": MATRIX}, GNPY], ids=["list", "matrix", "gnpy"]
)
@settings(max_examples=EXAMPLES)
@given(st.integers(0, 99), EDITS)
def test_a_damaged_table(scratch, tables, which, edits):
    (folder := scratch / str(len(tables))).mkdir(exist_ok=True)
    name = list(tables)[which % len(tables)]
    save_folder(folder, **tables)
    (folder / f"{name}.csv").write_bytes(damaged(tables[name].encode(), edits))
    check(folder)


@pytest.fixture(scope="module")
def workbook_parts(scratch):
    with zipfile.ZipFile(save_workbook(scratch / "clean.xlsx", ring_tables())) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def packed(parts):
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in parts.items():
            archive.writestr(name, data)
    return content.getvalue()


@settings(max_examples=EXAMPLES // 2)
@given(
    st.sampled_from(["", "xl/workbook.xml", "xl/worksheets/sheet1.xml", "xl/worksheets/sheet2.xml"]), EDITS
)
def test_a_damaged_workbook(scratch, workbook_parts, part, edits):
    parts = {name: damaged(data, edits) if name == part else data for name, data in workbook_parts.items()}
    (scratch / "w.xlsx").write_bytes(packed(parts) if part else damaged(packed(parts), edits))
    check(scratch / "w.xlsx")


@settings(max_examples=EXAMPLES // 4)
@given(st.integers(0, 29000), st.binary(min_size=1, max_size=4))
def test_a_damaged_xls(scratch, shared, at, junk):
    data = (shared / "samples/gnpy/meshTopologyExampleV2.xls").read_bytes()
    (scratch / "w.xls").write_bytes(data[:at] + junk + data[at + len(junk) :])
    check(scratch / "w.xls")


@settings(max_examples=EXAMPLES)
@given(EDITS)
def test_a_damaged_solution(scratch, edits):
    instance = instance_of(read(FIXTURES / "triangle.dat"))
    (scratch / "t.sol").write_bytes(damaged(fixture_text("triangle.sol").encode(), edits))
    with suppress(InputError):
        design = read_solution(scratch / "t.sol", instance)
        assert "unknown_id" not in {fault.kind for fault in verify(instance, design)}


ENTITIES = '<!DOCTYPE graphml [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;&a;">]>'


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (ENTITIES + "<graphml>&b;</graphml>", "XML entities"),
        ('<!DOCTYPE graphml [<!ENTITY a SYSTEM "other.txt">]><graphml>&a;</graphml>', "XML entities"),
        ("<graphml>" * 50_000, "100 levels of nesting"),
        ("graph [ " * 50_000, "100 levels of nesting"),
        ('{"elements": ' + "[" * 50_000, "100 levels of nesting"),
        ('{"elements": ' + "[" * 200 + "]" * 200 + "}", "100 levels of nesting"),
        ("from,to,km\n" + "\n" * (limits.ROWS + 1), "4,200,000 rows"),
        ("from,to,km\n" + "".join(f"{n},x{n},1\n" for n in range(limits.SITES // 2 + 1)), "20,000 sites"),
    ],
    ids=lambda value: value[:20],
)
def test_past_a_limit(tmp_path, text, expected):
    assert expected in refusal(save(tmp_path / "network", text))


def test_a_doctype_with_no_entities_is_passed_over(tmp_path):
    save(tmp_path / "graphml.dtd", "not a DTD")
    text = fixture_text("ring.graphml").replace("<graphml", '<!DOCTYPE graphml SYSTEM "graphml.dtd"><graphml')
    assert len(read(save(tmp_path / "n.graphml", text)).sites) == 5


def test_a_file_past_the_size_limit(tmp_path):
    with (tmp_path / "big.csv").open("wb") as file:
        file.truncate(limits.FILE_BYTES + 1)
    assert "bytes, which is the limit" in refusal(tmp_path / "big.csv")


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        (b"<sheetData>", b"<sheetData>" + b" " * 20_000_000, "bytes once unpacked"),
        (b"<worksheet", ENTITIES.encode() + b"<worksheet", "XML entities"),
        (b'<row r="5"', b'<row r="999999999"', "rows, which is the limit"),
    ],
    ids=["bomb", "entities", "far row"],
)
def test_a_hostile_workbook(tmp_path, workbook_parts, old, new, expected):
    part = "xl/worksheets/sheet1.xml"
    (tmp_path / "w.xlsx").write_bytes(packed(workbook_parts | {part: workbook_parts[part].replace(old, new)}))
    assert expected in refusal(tmp_path / "w.xlsx")


def test_a_wrongly_stated_sheet_size_loses_no_rows(tmp_path, workbook_parts):
    parts = {
        name: re.sub(rb'dimension ref="[^"]*"', b'dimension ref="A1:B2"', data)
        for name, data in workbook_parts.items()
    }
    (tmp_path / "w.xlsx").write_bytes(packed(parts))
    assert len(read(tmp_path / "w.xlsx").fibres) == 4
