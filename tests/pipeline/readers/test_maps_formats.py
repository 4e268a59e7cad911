"""The formats that maps come in. GDAL writes the binary ones, so that they are as a GIS saves them."""

import io
import sqlite3
import sys
import zipfile
from contextlib import closing

import numpy as np
import pyproj
import pytest
import shapely
from pyogrio.raw import write
from pytest import approx

from pipeline.readers import limits, native_document
from tests.pipeline.readers.files import content, read, refusal, save, save_workbook, told, traffic
from tests.pipeline.readers.map_files import (
    ARN,
    BEX,
    CUL,
    RING,
    TOWNS,
    km_along,
    kml,
    kml_ring,
    kml_shape,
    line,
    pairs,
    placemark,
    ring,
    save_map,
    save_zip,
    total_km,
    zipped,
)

NAMES = ["Århus", "Besançon", "Cañete", "Dover"]
PAIRS = ["Besançon-Cañete", "Besançon-Århus", "Cañete-Dover", "Dover-Århus"]


def save_layers(folder, suffix, crs="EPSG:4326", is_3d=False, **options):
    options |= {"driver": "LIBKML"} if suffix == ".kml" else {}
    project = pyproj.Transformer.from_crs("EPSG:4326", crs, always_xy=True).transform
    points = [shapely.Point(project(*position)) for position in TOWNS.values()]
    lines = [shapely.MultiLineString([[project(*position) for position in route]]) for route in RING]
    for layer, shapes, names in (("pops", points, NAMES), ("routes", lines, list("abcd"))):
        path = folder / (f"plant{suffix}" if suffix == ".gpkg" else f"{layer}{suffix}")
        wkb = shapely.to_wkb(shapely.force_3d(shapes, 100) if is_3d else shapes)
        kind = shapes[0].geom_type + " Z" * is_3d
        write(
            path,
            wkb,
            [np.array(names, object)],
            ["name"],
            layer=layer,
            geometry_type=kind,
            crs=crs,
            **options,
        )
    return path if suffix == ".gpkg" else folder


def check_ring(network):
    assert pairs(network) == PAIRS
    assert total_km(network) == approx(km_along(*RING), abs=0.01)
    assert (network.sites[0].lon, network.sites[0].lat) == approx(ARN)


@pytest.mark.parametrize("suffix", [".shp", ".gpkg", ".geojson", ".kml"])
@pytest.mark.parametrize(("crs", "is_3d"), [("EPSG:4326", True), ("EPSG:3035", False), ("EPSG:3857", False)])
def test_a_map_reads_in_its_own_coordinate_system(tmp_path, suffix, crs, is_3d):
    (folder := tmp_path / "plant").mkdir()
    network = read(save_layers(folder, suffix, crs, is_3d))
    check_ring(network)
    packed = save_zip(
        tmp_path / "plant.zip", {f"gis/{file.name}": file.read_bytes() for file in folder.iterdir()}
    )
    assert content(read(packed)) == content(network)


def test_a_shapefile_with_files_missing(tmp_path):
    save_layers(tmp_path, ".shp", "EPSG:32632", encoding="cp1252")
    check_ring(read(tmp_path))
    for file in [*tmp_path.glob("*.prj"), *tmp_path.glob("*.cpg"), *tmp_path.glob("*.shx")]:
        file.unlink()
    assert "read.crs=" in refusal(tmp_path)
    check_ring(read(tmp_path, crs="EPSG:32632", encoding="cp1252"))
    assert total_km(read(tmp_path, coordinates="plane")) == approx(km_along(*RING), rel=0.003)
    (tmp_path / "routes.dbf").unlink()
    assert len(read(tmp_path / "routes.shp", crs=32632).fibres) == 4
    (tmp_path / "routes.shp").write_bytes((tmp_path / "routes.shp").read_bytes()[:-20])
    assert "damaged" in refusal(tmp_path, crs=32632)


def test_without_the_extra_a_message_has_the_command(tmp_path, monkeypatch):
    paths = [save_layers(tmp_path, ".gpkg", "EPSG:3035"), save_layers(tmp_path, ".shp") / "routes.shp"]
    paths.append(save_map(tmp_path, ring(), crs={"type": "name", "properties": {"name": "EPSG:3857"}}))
    for name in ("shapefile", "pyproj"):
        monkeypatch.setitem(sys.modules, name, None)
    assert all('pip install "overlay-planner[maps]"' in refusal(path) for path in paths)
    plain = save_map(
        tmp_path, ring(), crs={"type": "name", "properties": {"name": "urn:ogc:def:crs:OGC:1.3:CRS84"}}
    )
    assert content(read(plain)) == content(read(save(tmp_path / "ring.kml", kml_ring())))


def test_kml_folders_shapes_and_data(tmp_path):
    both = kml_shape("LineString", (*ARN, 0), (*BEX, 0)) + kml_shape("LineString", CUL, BEX)
    data = '<ExtendedData><Data name="km"><value>99</value></Data></ExtendedData>'
    table = "<description><![CDATA[<table><tr><td>km</td><td>77</td></tr></table>]]></description>"
    track = "<gx:Track><gx:coord>10 50.4 0</gx:coord><gx:coord>10 50 0</gx:coord></gx:Track>"
    spaced = "<LineString><coordinates>\n 10.5, 50.4\n\t10.0, 50.4 </coordinates></LineString>"
    text = kml(
        *(placemark(name, kml_shape("Point", position)) for name, position in TOWNS.items()),
        "<Folder><name>Core</name><Folder><name>North</name>",
        placemark("a", f"<MultiGeometry>{both}</MultiGeometry>"),
        placemark("b", data + spaced),
        "</Folder></Folder><Folder><name>Roads</name>",
        placemark("c", table + track),
        "</Folder>",
    )
    path = save(tmp_path / "map.kml", text)
    assert pairs(read(path)) == ["Arn-Bex", "Arn-Dov", "Bex-Cul", "Cul-Dov"]
    assert [fibre.km for fibre in read(path).fibres[2:]] == [99, 77]
    assert (
        pairs(read(path, layer="core"))
        == pairs(read(path, ignore="Roads"))
        == ["Arn-Bex", "Bex-Cul", "Cul-Dov"]
    )
    assert "Core, North, Roads" in refusal(path, layer="Rails")


def test_a_kmz_alone_in_a_folder_and_in_a_zip(tmp_path):
    link = kml("<NetworkLink><Link><href>layers/ring.kml</href></Link></NetworkLink>")
    files = {"doc.kml": link, "layers/ring.kml": kml_ring(), "__MACOSX/._doc.kml": "\0", "files/pin.png": "x"}
    network = read(save_zip(tmp_path / "ring.kmz", files))
    assert len(network.fibres) == 4
    assert "never followed" not in told(network)
    assert content(read(tmp_path)) == content(network)
    assert content(read(save_zip(tmp_path / "all.zip", {"ring.kmz": zipped(files)}))) == content(network)


def test_one_map_in_two_formats_is_read_once(tmp_path):
    save_map(tmp_path, ring())
    save(tmp_path / "map.kml", kml_ring())
    save_map(tmp_path, [line(ARN, CUL)], "design.geojson", format="overlay-geojson/1")
    assert (len(read(tmp_path).sites), len(read(tmp_path).fibres)) == (4, 4)
    assert native_document(tmp_path / "design.geojson") is None
    assert "a design that was written as a map" in refusal(tmp_path / "design.geojson")


def test_tables_of_fibres_come_before_a_map_beside_them(tmp_path):
    save_map(tmp_path, ring())
    save(tmp_path / "fibres.csv", "from,to,km\nA,B,10")
    assert pairs(read(tmp_path)) == ["A-B"]
    assert "these maps were not read: map.geojson" in told(read(tmp_path))


def test_a_zip_of_tables_or_of_one_file(tmp_path):
    tables = {"net/fibres.csv": "from,to,km\nA,B,10", "net/demands.csv": "from,to,Gbps\nA,B,1"}
    assert read(save_zip(tmp_path / "a.zip", tables)).demands[0].committed == 1000
    graph = {
        "README.txt": "hello",
        "net.gml": "graph [ node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 km 5 ] ]",
    }
    assert total_km(read(save_zip(tmp_path / "b.zip", graph))) == 5
    assert "b.zip/fibres.csv: row 2" in refusal(
        save_zip(tmp_path / "b.zip", {"fibres.csv": "from,to,km\nA,B,x"})
    )


@pytest.fixture
def opened(monkeypatch):
    """The names of the files that Python opens."""
    names, real = [], io.open
    monkeypatch.setattr(io, "open", lambda file, *a, **k: names.append(str(file)) or real(file, *a, **k))
    return names


def test_no_link_out_of_a_file_is_followed(tmp_path, opened):
    other = save(tmp_path / "other.kml", kml(placemark("x", kml_shape("LineString", ARN, CUL))))
    link = f"<NetworkLink><Link><href>{other}</href></Link></NetworkLink>"
    vrt = f"<OGRVRTDataSource><SrcDataSource>{other}</SrcDataSource></OGRVRTDataSource>"
    entity = f'<!DOCTYPE kml [<!ENTITY x SYSTEM "{other}">]>' + kml_ring("&x;")
    opened.clear()
    network = read(save(tmp_path / "linked.kml", kml_ring(link)))
    assert len(network.fibres) == 4
    assert "never followed" in told(network)
    assert "never followed" in refusal(save(tmp_path / "only.kml", kml(link)))
    assert "entities" in refusal(save(tmp_path / "entity.kml", entity))
    for suffix in (".vrt", ".geojson", ".kml", ".gpkg", ".shp"):
        assert "VRT" in refusal(save(tmp_path / f"virtual{suffix}", vrt))
    assert "VRT" in refusal(save_zip(tmp_path / "virtual.zip", {"a.kml": vrt}))
    assert str(tmp_path / "linked.kml") in opened
    assert str(other) not in opened


@pytest.mark.parametrize(
    "crs",
    [
        {"type": "link", "properties": {"href": "other.prj", "type": "esriwkt"}},
        {"type": "name", "properties": {"name": "other.prj"}},
        {"type": "name", "properties": {"name": "/vsizip/other.zip/other.prj"}},
        {"type": "name", "properties": {"name": "+proj=longlat +nadgrids=./other.gsb"}},
        {"type": "name", "properties": {"name": 'GEOGCS["x",EXTENSION["PROJ4","+init=./other:1"]]'}},
    ],
)
def test_a_coordinate_system_in_another_file_is_not_opened(tmp_path, monkeypatch, crs):
    monkeypatch.setitem(sys.modules, "pyproj", None)
    path = save_map(tmp_path, ring(), crs=crs)
    assert "never opened" in refusal(path)
    assert len(read(path, crs="EPSG:4326").fibres) == 4


def test_a_view_in_a_geopackage_is_not_run(tmp_path):
    path = save_layers(tmp_path, ".gpkg")
    with closing(sqlite3.connect(path)) as database:
        database.executescript(
            "CREATE VIEW endless AS "
            "WITH RECURSIVE n(geom) AS (SELECT 1 UNION ALL SELECT geom FROM n) SELECT * FROM n;"
            "INSERT INTO gpkg_contents (table_name, data_type) VALUES ('endless', 'features');"
            "INSERT INTO gpkg_geometry_columns VALUES ('endless', 'geom', 'LINESTRING', 4326, 0, 0);"
            "PRAGMA journal_mode = WAL"
        )
    check_ring(read(path))
    assert "endless" in told(read(path))


def test_a_geometry_nested_too_deeply_is_refused(tmp_path):
    path = save_layers(tmp_path, ".gpkg", SPATIAL_INDEX="NO")
    with closing(sqlite3.connect(path)) as database, database:
        database.execute("UPDATE routes SET geom = ?", [b"GP\0\1\0\0\0\0" + b"\1\7\0\0\0\1\0\0\0" * 10**5])
    assert "levels of nesting" in refusal(path)


def test_an_archive_stays_within_the_limits(tmp_path, monkeypatch):
    bomb = {"doc.kml": b" " * 2**25}
    assert "bytes once unpacked" in refusal(save_zip(tmp_path / "bomb.kmz", bomb))
    assert "bytes once unpacked" in refusal(save_zip(tmp_path / "outer.zip", {"inner.kmz": zipped(bomb)}))
    (tmp_path / "bz.zip").write_bytes(zipped({"doc.kml": kml_ring()}, zipfile.ZIP_BZIP2))
    assert "Unpack it" in refusal(tmp_path / "bz.zip")
    (tmp_path / "cut.kmz").write_bytes(zipped({"doc.kml": kml_ring()})[:-30])
    assert "damaged" in refusal(tmp_path / "cut.kmz")
    assert len(read(save_zip(tmp_path / "up.zip", {"../../up.kml": kml_ring()})).fibres) == 4
    assert not list(tmp_path.parent.parent.glob("up.kml"))
    monkeypatch.setattr(limits, "ARCHIVE_FILES", 3)
    assert "more than 3 files" in refusal(save_zip(tmp_path / "many.zip", dict.fromkeys("abcd", "")))


@pytest.mark.parametrize("suffix", [".shp", ".gpkg", ".geojson", ".kml"])
def test_a_map_stays_within_the_limits(tmp_path, monkeypatch, suffix):
    path = save_layers(tmp_path, suffix)
    for limit, noun in (
        ("SITES", "sites"),
        ("FIBRES", "fibres"),
        ("POSITIONS", "positions"),
        ("FEATURES", "features"),
    ):
        with monkeypatch.context() as patch:
            patch.setattr(limits, limit, 3)
            assert f"more than 3 {noun}" in refusal(path)


def test_a_folder_called_planned_holds_planned_fibres(tmp_path):
    diagonal = placemark("new", kml_shape("LineString", ARN, CUL))
    network = read(
        save(tmp_path / "a.kml", kml_ring(f"<Folder><name>Planned 2090</name>{diagonal}</Folder>"))
    )
    assert (len(network.fibres), list(network.fibre_years.values())) == (4, [2090])


def test_tables_beside_a_map_give_its_sites_and_its_traffic(tmp_path):
    expected = read(save_map(tmp_path, ring()))
    save_map(tmp_path, ring()[4:])
    save(tmp_path / "pops.csv", "name;lon;lat\n" + "\n".join(f"{n};{x};{y}" for n, (x, y) in TOWNS.items()))
    save_workbook(tmp_path / "traffic.xlsx", {"Sheet1": "from,to,Gbps\nArn,Cul,2"})
    network = read(tmp_path)
    assert (network.sites, network.fibres) == (expected.sites, expected.fibres)
    assert traffic(network) == [("Arn", "Cul", 2000, 0)]


def test_a_table_of_shapes_is_a_map(tmp_path):
    rows = [f'"{shapely.MultiLineString([route])}",x' for route in RING] + [
        f"POINT Z ({x} {y} 5),{n}" for n, (x, y) in TOWNS.items()
    ]
    network = read(save(tmp_path / "routes.csv", "\n".join(["WKT,name", *rows])))
    assert content(network) == content(read(save_map(tmp_path, ring())))
