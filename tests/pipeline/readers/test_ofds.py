"""The Open Fibre Data Standard, in each of its forms."""

import json

import numpy as np
import pytest
import shapely
from pyogrio.raw import write
from pytest import approx

from tests.pipeline.readers.files import (
    content,
    lengths,
    read,
    refusal,
    save,
    save_folder,
    save_workbook,
    told,
)
from tests.pipeline.readers.map_files import (
    ARN,
    CUL,
    RING,
    TOWNS,
    km_along,
    line,
    pairs,
    routed,
    save_map,
    save_zip,
    total_km,
)

NAMES = ["Arn", "network fork", "network fork", "Dov"]


def network(**members):
    nodes = [
        {"id": f"n{at}", "name": name, "location": {"type": "Point", "coordinates": position}}
        for at, (name, position) in enumerate(zip(NAMES, TOWNS.values(), strict=True))
    ]
    spans = [
        {"id": f"s{at}", "name": "Phase 1", "start": f"n{at}", "end": f"n{(at + 1) % 4}", "capacity": 100}
        | {"route": {"type": "LineString", "coordinates": route}}
        for at, route in enumerate(RING)
    ]
    return {"id": "net", "name": "Ring", "nodes": nodes, "spans": spans} | members


def save_package(folder, *networks):
    return save(folder / "package.json", json.dumps({"networks": networks}))


def tables(point, line):
    nodes = [f'net,n{at},{NAMES[at]},"{point(position)}"' for at, position in enumerate(TOWNS.values())]
    spans = [f'net,s{at},n{at},n{(at + 1) % 4},"{line(route)}"' for at, route in enumerate(RING)]
    tail = "" if "(" in point(ARN) else "/coordinates"
    return {
        "networks": "id,name\nnet,Ring",
        "nodes": "\n".join(
            [f"id,nodes/0/id,nodes/0/name,nodes/0/location{tail}", "# title,Id,Name,Location", *nodes]
        ),
        "spans": "\n".join([f"id,spans/0/id,spans/0/start,spans/0/end,spans/0/route{tail}", *spans]),
        "spans_networkProviders": "id,spans/0/id,spans/0/networkProviders/0/name\nnet,s0,FibreCo",
    }


def test_ids_tell_sites_of_one_name_apart(tmp_path):
    found = read(save_package(tmp_path, network()))
    assert [site.id for site in found.sites] == ["Arn", "network fork", "network fork 2", "Dov"]
    assert [(fibre.id, fibre.a, fibre.b) for fibre in found.fibres][1] == (
        "s1",
        "network fork",
        "network fork 2",
    )
    assert total_km(found) == approx(km_along(*RING), abs=0.01)
    assert "read.routers=pops" in told(found)
    assert routed(read(tmp_path / "package.json", routers="pops")) == ["Arn", "Dov"]


def test_every_form_gives_one_network(tmp_path):
    expected = content(read(save_package(tmp_path, network())))
    assert content(read(save(tmp_path / "single.json", json.dumps(network())))) == expected
    for forms in (
        tables(
            "POINT ({0[0]} {0[1]})".format, lambda r: f"LINESTRING ({', '.join(f'{x} {y}' for x, y in r)})"
        ),
        tables("{0[0]};{0[1]}".format, lambda route: ";".join(f"{x},{y}" for x, y in route)),
    ):
        assert content(read(save_folder(tmp_path, **forms))) == expected
        assert content(read(save_workbook(tmp_path / "book.xlsx", forms))) == expected
        assert (
            content(read(save_zip(tmp_path / "csv.zip", {f"{k}.csv": v for k, v in forms.items()})))
            == expected
        )
    nodes = {node["id"]: node for node in network()["nodes"]}
    spans = [
        line(
            *span.pop("route")["coordinates"],
            **span | {"start": nodes[span["start"]], "end": nodes[span["end"]]},
        )
        for span in network()["spans"]
    ]
    for span in spans:
        span["properties"] |= {"featureType": "span", "network": {"id": "net"}}
    (folder := tmp_path / "both").mkdir()
    assert content(read(save_map(folder, spans))) == expected
    save_package(folder, network())
    assert content(read(folder)) == expected


def test_a_geopackage_refers_to_nodes_by_their_rows(tmp_path):
    layers = {
        "nodes": (shapely.points(list(TOWNS.values())), {"ofds_id": ["n0", "n1", "n2", "n3"], "name": NAMES}),
        "spans": (
            [shapely.LineString(route) for route in RING],
            {
                "ofds_id": ["s0", "s1", "s2", "s3"],
                "start": [1, 2, 3, 4],
                "end": [2, 3, 4, 1],
                "capacity": [9] * 4,
            },
        ),
    }
    for layer, (shapes, fields) in layers.items():
        columns = [np.array(each, object if isinstance(each[0], str) else int) for each in fields.values()]
        options = {"layer": layer, "geometry_type": shapes[0].geom_type, "crs": "EPSG:4326", "FID": "id"}
        write(tmp_path / "net.gpkg", shapely.to_wkb(shapes), columns, list(fields), **options)
    assert content(read(tmp_path / "net.gpkg")) == content(read(save_package(tmp_path, network())))


def test_a_fibre_length_is_in_km_unless_it_is_plainly_in_metres(tmp_path):
    for scale in (1, 1000):
        source = network()
        for span in source["spans"][:3]:
            span["fibreLength"] = 60 * scale
        assert lengths(read(save_package(tmp_path, source))) == approx(
            [60, 60, 60, km_along(RING[3])], abs=0.01
        )


def test_a_span_needs_its_ends_or_its_route(tmp_path):
    source = network()
    del source["spans"][0]["start"], source["spans"][0]["end"], source["spans"][1]["route"]
    source["spans"][2]["route"]["coordinates"] = RING[2][::-1]
    del source["nodes"][3]["location"]
    found = read(save_package(tmp_path, source))
    assert pairs(found) == pairs(read(save_package(tmp_path, network())))
    assert total_km(found) == approx(km_along(*RING), abs=0.01)
    assert found.fibres[2].geometry[0] == CUL


def test_a_node_id_holds_within_its_network(tmp_path):
    path = save_package(tmp_path, network(), network(id="other", name="Second"))
    assert (len(read(path).sites), len(read(path).fibres)) == (8, 8)
    assert len(read(path, layer="Second").sites) == 4


def test_microwave_is_no_fibre_and_two_directions_are_one(tmp_path):
    source = network()
    source["spans"][0]["transmissionMedium"] = ["microwave"]
    source["spans"][1]["directed"] = True
    source["spans"].append({"id": "back", "start": "n2", "end": "n1", "directed": True})
    path = save_package(tmp_path, source)
    assert len(read(path).fibres) == 3
    assert len(read(path, ignore="transmissionMedium").fibres) == 4


@pytest.mark.parametrize(
    ("members", "expected"),
    [
        (
            {"spans": [{"id": "s", "start": "n0", "end": "n9"}]},
            "spans[0]: its end is 'n9', and no node has that id",
        ),
        ({"spans": [{"id": "s", "start": "n0"}]}, "neither a route nor two ends"),
        ({"nodes": [{"id": "n0"}, {"id": "n0", "name": "other"}]}, "'n0' is given twice"),
        ({"spans": []}, "nodes and no spans"),
        ({"spans": None, "nodes": None, "links": [{"href": "spans.jsonl"}]}, "never followed"),
    ],
)
def test_what_breaks_the_standard_says_why(tmp_path, members, expected):
    assert expected in refusal(save_package(tmp_path, network(**members)))


@pytest.mark.parametrize(
    ("name", "sites", "fibres", "km"),
    [(name, 33, 40, 10_788) for name in ("angola.json", "angola", "angola/spans.geojson")]
    + [(name, 12, 11, 1693) for name in ("kenya-bcs.xlsx", "kenya-bcs-csv.zip")],
)
def test_operators_maps(shared, name, sites, fibres, km):
    found = read(shared / "samples/ofds" / name)
    assert (len(found.sites), len(found.fibres), round(total_km(found))) == (sites, fibres, km)


def test_only_what_is_built_counts(tmp_path):
    source = network()
    for span, status in zip(
        source["spans"], ["operational", "inactive", "decommissioned", "underConstruction"], strict=True
    ):
        span |= {"status": status, "readyForServiceDate": "2090-01-01" if "Con" in status else "2018-01-01"}
    source["spans"].append(
        {"id": "s4", "start": "n0", "end": "n2", "status": "proposed", "phase": {"id": "2"}}
    )
    found = read(save_package(tmp_path, source))
    assert [fibre.id for fibre in found.fibres] == ["s0", "s1"]
    assert found.fibre_years == {"s3": 2090, "s4": None}


def test_a_planners_table_beside_the_standards_is_read(tmp_path):
    forms = tables("{0[0]};{0[1]}".format, lambda route: ";".join(f"{x},{y}" for x, y in route))
    found = read(save_folder(tmp_path, **forms, demands="from,to,Mbps\nArn,n3,5"))
    assert [(demand.a, demand.b) for demand in found.demands] == [("Arn", "Dov")]
