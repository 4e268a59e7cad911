"""A damaged map or graph gives a clear error or a valid network, never a traceback."""

import json

import networkx as nx
import pytest
from hypothesis import given, settings

from tests.pipeline.readers import test_ofds, test_research_files
from tests.pipeline.readers.map_files import ARN, BEX, CUL, feature, geojson, kml_ring, line, ring, zipped
from tests.pipeline.readers.test_damage import EDITS, check, damaged
from tests.pipeline.readers.test_maps_formats import save_layers

EXAMPLES = 25
NAMED = [
    line(ARN, BEX, start="A", end="B", km=50, status="active"),
    feature("MultiLineString", [[BEX, CUL]], start="B", end="C"),
]
SAMPLES = {
    "ring.geojson": geojson(ring(), crs={"type": "name", "properties": {"name": "EPSG:4326"}}),
    "named.geojson": geojson(NAMED),
    "ring.kml": kml_ring(),
    "ring.kmz": zipped({"doc.kml": kml_ring()}),
    "ofds.json": json.dumps({"networks": [test_ofds.network()]}),
    "spans.csv": 'id,spans/0/id,spans/0/start,spans/0/end,spans/0/route\nn,s,a,b,"LINESTRING (1 2, 3 4)"',
    "graph.json": json.dumps(
        nx.node_link_data(test_research_files.square(), edges="edges") | {"demands": {"Arn": {"Bex": 1}}}
    ),
    "edges.txt": "3\n3\n1 2 120\n2 3 340\n3 1 95",
    "matrix.csv": "km,Arn,Bex,Cul\nArn,,120,95\nBex,120,,340\nCul,95,340,",
    "net.graph": test_research_files.REPETITA + test_research_files.DEMANDS,
    "model.csv": test_research_files.PYNTM,
}


@pytest.mark.parametrize("name", SAMPLES)
@settings(max_examples=EXAMPLES, deadline=None, derandomize=True)
@given(edits=EDITS)
def test_a_damaged_file(tmp_path_factory, name, edits):
    data, path = SAMPLES[name], tmp_path_factory.getbasetemp() / name
    path.write_bytes(damaged(data if isinstance(data, bytes) else data.encode(), edits))
    check(path)


@pytest.fixture(scope="module")
def layers(tmp_path_factory):
    folder = tmp_path_factory.mktemp("layers")
    save_layers(folder, ".shp")
    save_layers(folder, ".gpkg", SPATIAL_INDEX="NO")
    return folder


@pytest.mark.parametrize("name", ["routes.shp", "routes.dbf", "routes.prj", "plant.gpkg"])
@settings(max_examples=EXAMPLES, deadline=None, derandomize=True)
@given(edits=EDITS)
def test_a_damaged_layer(layers, name, edits):
    whole = (path := layers / name).read_bytes()
    path.write_bytes(damaged(whole, edits))
    try:
        check(path if name == "plant.gpkg" else layers / "routes.shp")
    finally:
        path.write_bytes(whole)
