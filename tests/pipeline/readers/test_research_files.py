"""The files of researchers, and the refusals of files that we do not read."""

import json
from importlib.resources import files

import networkx as nx
import pytest
from pytest import approx

from pipeline.cases.sources import read_file
from pipeline.readers import ReadOptions, read_demands, sndlib_network
from solvers.core.errors import InputError
from tests.pipeline.readers.files import (
    lengths,
    read,
    refusal,
    save,
    save_folder,
    save_workbook,
    told,
    traffic,
)
from tests.pipeline.readers.map_files import TOWNS, pairs, routed, save_zip, total_km

REPETITA = """NODES 3
label x y
0_Arn 10.0 50.0
1_Bad Ems 10.5 50.0
2_Cul 10.5 50.4

EDGES 6
label src dest weight bw delay
""" + "".join(f"e{a}{b} {a} {b} 1 9000000 200\n" for a in range(3) for b in range(3) if a != b)
DEMANDS = "DEMANDS 2\nlabel src dest bw\nd0 0 2 5000\nd1 2 0 7000\n"
PYNTM = """INTERFACES_TABLE
node_object_name\tremote_node_object_name\tname\tcost\tcapacity    circuit_id
A\tB\tA-to-B\t20\t125\t1
A\tB\tA-to-B_2\t20\t75\t2
B\tA\tB-to-A_2\t20\t75\t2
B\tA\tB-to-A\t20\t125\t1
B\tC\tB-to-C\t30\t150\t3
C\tB\tC-to-B\t30\t150\t3

NODES_TABLE
name\tlon\tlat
A\t50\t0
B\t0\t120

DEMANDS_TABLE
source\tdest\ttraffic\tname
A\tC\t80\t''

RSVP_LSP_TABLE
source\tdest\tname
A\tC\tlsp
"""


@pytest.fixture
def text(tmp_path):
    return lambda content, name="net.txt": save(tmp_path / name, content)


def square():
    graph = nx.Graph()
    graph.add_nodes_from((name, {"pos": position}) for name, position in TOWNS.items())
    graph.add_weighted_edges_from(
        zip(TOWNS, ["Bex", "Cul", "Dov", "Arn"], [50, 60, 55, 65], strict=True), "dist"
    )
    return graph


@pytest.mark.parametrize(
    "write",
    [
        lambda graph: nx.node_link_data(graph, edges="edges"),
        lambda graph: nx.node_link_data(nx.MultiDiGraph(graph), edges="links"),
        nx.adjacency_data,
        nx.cytoscape_data,
    ],
)
def test_networkx_json(text, write):
    network = read_file(text(json.dumps(write(square())), "graph.json"), ReadOptions())
    assert (pairs(network), total_km(network)) == (["Arn-Bex", "Arn-Dov", "Bex-Cul", "Cul-Dov"], 230)
    assert {site.id: (site.lon, site.lat) for site in network.sites} == TOWNS


def test_d3_names_a_node_by_its_place(text):
    graph = {"nodes": [{"name": "A"}, {"name": "B"}], "links": [{"source": 1, "target": 0, "length": 9}]}
    assert pairs(read(text(json.dumps(graph), "graph.json"))) == ["A-B"]


@pytest.mark.parametrize("name", ["polska", "atlanta"])
def test_topohub_has_demands_and_some_positions_in_pixels(name):
    network, built_in = read(files("topohub") / f"data/sndlib/{name}.json"), sndlib_network(name)
    assert (network.sites, network.demands) == (built_in.sites, built_in.demands)
    assert total_km(network) == approx(total_km(built_in), rel=1e-3)


@pytest.mark.parametrize(
    "content",
    [
        "0\t1\t120\n1\t0\t120\n1\t2\t340\n2\t1\t340\n2\t0\t95\n0\t2\t95",
        "# three towns, one ring\n3\n3\n1 2 120\n2 3 340\n3 1 95",
        "3 3\n1  2 120.0\n2\t3 340.0 # long\n3 1  95.0 \n",
        "A,B,120\nB,C,340\nC,A,95",
        "Arn;Bad Ems;119,5\nBad Ems;Cul;340,5\nCul;Arn;95",
        "0 1 2 120\n1 2 3 340\n2 3 1 95",
        "# src dst note km\n1 2 x 120\n2 3 y 340\n3 1 z 95",
        "A B {'length': 120, 'owner': 'x'}\nB C {'length': 340, 'owner': 'x'}\nC A {'length': 95}",
        "km,Arn,Bex,Cul\nArn,,120,95\nBex,120,,340\nCul,95,340,",
        ",A,B,C\nA,0,120,95\nB,,0,340\nC,,,0",
        "Distances in m,,,\n,1,2,3\n1,-,,\n2,120000,-,\n3,95000,340000,-",
        "km,Arn,Bex,Cul,Remarks\nArn,,120,95,old\nBex,120,,340,\nCul,95,340,,\nTotal,215,460,435,",
        "0,1,2,3\n1,0,120,95\n2,120,0,340\n3,95,340,0",
        "The ring of three towns\n1.0e+00 2.0e+00 120\n2.0e+00 3.0e+00 340\n3.0e+00 1.0e+00 95",
        "0 120 95\n120 0 340\n95 340 0",
        "  A B C\nA 0 120 95\nB 120 0 340\nC 95 340 0",
    ],
)
def test_lists_and_matrices_with_no_header(text, content):
    network = read(text(content))
    assert (len(network.sites), sorted(map(int, lengths(network)))[0], total_km(network)) == (3, 95, 555)


def test_a_matrix_of_lengths_among_other_tables(tmp_path):
    tables = {
        "distances": ",A,B,C,D\nA,0,10,0,inf\nB,10,0,20,0\nC,0,25,0,30\nD,inf,0,30,0",
        "demands": "from,to,Mbps\nA,D,5",
    }
    for path in (save_folder(tmp_path, **tables), save_workbook(tmp_path / "book.xlsx", tables)):
        assert (lengths(read(path)), traffic(read(path))) == ([10, 25, 30], [("A", "D", 5, 0)])


def test_a_list_with_more_columns_asks_for_the_length(text):
    path = text("1 2 40 120\n2 3 40 340\n3 1 10 95")
    assert "read.columns={column_3:length}" in refusal(path)
    assert total_km(read(path, columns={"column_4": "length"})) == 555


def test_repetita(tmp_path, text):
    network = read(text(REPETITA, "net.graph"))
    assert pairs(network) == ["0_Arn-1_Bad Ems", "0_Arn-2_Cul", "1_Bad Ems-2_Cul"]
    assert "IP links. They are taken as the fibres" in told(network)
    assert "demands=FILE" in refusal(text(DEMANDS, "net.0000.demands"))
    assert traffic(read(tmp_path)) == [("0_Arn", "2_Cul", 7, 0)]


@pytest.mark.parametrize("delimiter", ["\t", " ", ","])
def test_pyntm(text, delimiter):
    network = read(text(PYNTM.replace("\t", delimiter), "model.csv"), default_km=10)
    assert (pairs(network), traffic(network)) == (["A-B", "A-B", "B-C"], [("A", "C", 80, 0)])
    assert "taken as the fibres" in told(network)
    assert "Left out 1 LSP" in told(network)


def test_lengths_under_weight_are_never_traded_for_a_default(text):
    edges = "".join(
        f"edge [ source {a} target {b} weight {km} ]" for a, b, km in ((1, 2, 120), (2, 3, 340), (3, 1, 95))
    )
    path = text(f"graph [ node [ id 1 ] node [ id 2 ] node [ id 3 ] {edges} ]", "net.gml")
    assert "read.columns={weight:length}" in refusal(path)
    assert "default_km" not in refusal(path)
    assert total_km(read(path, columns="{weight:length}")) == 555


def test_pixels_called_lon_and_lat_need_every_length(text):
    nodes = "node [ id 0 lon 210.5 lat 300.2 ] node [ id 1 lon 330.5 lat 300.2 ]"
    network = read(text(f"graph [ {nodes} edge [ source 0 target 1 dist 120 ] ]"))
    assert (network.sites[0].x, network.sites[0].lon, lengths(network)) == (210.5, None, [120])
    assert "not on the globe" in refusal(text(f"graph [ {nodes} edge [ source 0 target 1 ] ]"))


def test_the_zoos_peers_and_junctions(text):
    marks = ["Internal 1", "Internal 1", "Internal 0", "hyperedge 1 Internal 1"]
    nodes = "".join(f'node [ id {at} label "{"ABPJ"[at]}" {mark} ]' for at, mark in enumerate(marks))
    edges = "".join(
        f'edge [ source {a} target {b} km 9 LinkSpeed "10" ]' for a, b in ("01", "02", "03", "13")
    )
    path = text(f"graph [ {nodes} {edges} ]")
    assert routed(read(path)) == list("ABPJ")
    assert "other operators' nodes (P) and junctions (J)" in told(read(path))
    assert (routed(network := read(path, routers="pops")), pairs(network)) == (
        ["A", "B"],
        ["A-B", "A-J", "B-J"],
    )


@pytest.mark.parametrize(
    "people", ['population="{}">', 'population="0.0"><attribute key="population" value="{}"/>']
)
def test_net2plans_populations_are_weights(text, people):
    nodes = "".join(
        f'<node id="{at}" {people.format(count)}</node>' for at, count in enumerate((1000, 900_000))
    )
    link = '<layer><link originNodeId="0" destinationNodeId="1" lengthInKm="5"/></layer>'
    path = text(f"<network>{nodes}{link}</network>", "net.n2p")
    assert [site.weight for site in read(path).sites] == [1000, 900_000]
    assert [site.weight for site in read(path, ignore="population").sites] == [None, None]


def test_a_net2plan_links_own_attribute_is_asked_about(text):
    attributes = '<attribute key="price" value="70"/><attribute key="maxUtilization" value="0.5"/>'
    link = f'<layer><link originNodeId="0" destinationNodeId="1" lengthInKm="5">{attributes}</link></layer>'
    path = text(f'<network><node id="0"/><node id="1"/>{link}</network>', "net.n2p")
    assert "looks like a price" in refusal(path)
    assert read(path, columns={"price": "use cost"}).fibres[0].use_cost == 70


def test_a_word_after_an_sndlib_node(text):
    content = "NODES (\n A ( 10 50 ) EDGE\n B ( 10.5 50 )\n)\nLINKS (\n L1 ( A B )\n)"
    assert pairs(read(text(content))) == ["A-B"]


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ('{"name": "left-pad", "version": "1.0"}', "JSON of a kind that is not read, with the keys 'name'"),
        ('{"format": "csv", "rows": []}', "JSON of a kind that is not read"),
        ('{"type": "Topology", "arcs": [], "objects": {}}', "TopoJSON"),
        ('{"Edfa": [], "Fiber": []}', "GNPy's equipment library"),
        ('{"type": "Feature"}\n{"type": "Feature"}', "a feature on each line"),
        ("<gpx><trk/></gpx>", "a GPS track"),
        ("<!DOCTYPE html><html><br></html>", "a web page"),
        ("<catalog/>", "XML that starts with <catalog>"),
        ("%PDF-1.7", "a PDF"),
        ("digraph net {\n a -> b;\n}", "Graphviz"),
        ("Gbps,A,B,C\nA,,1,2\nB,1,,3\nC,2,3,", "a matrix of traffic"),
        (",A,B,C\nA,,1,2\nB,4,,3\nC,5,6,", "a matrix of traffic"),
        ("km,A,B,C\nA,,1,2\nB,1,,3\nZ,2,3,", "'Z' stands on only one side"),
        ("4\n4\n1 2 120\n2 3 340\n3 1 95", "lists 3 edges"),
        ("1 2 120\n2 3 340\n3 4\n4 1 95", "row 3: this row has 2 values"),
        (REPETITA.replace("EDGES 6", "EDGES 8"), "should have 8 rows"),
        (PYNTM.replace("A\tC\t80", "A\tZ\t80"), "unknown node 'Z'"),
    ],
)
def test_a_refusal_names_what_the_file_seems_to_be(text, content, expected):
    with pytest.raises(InputError) as caught:
        read_file(text(content), ReadOptions())
    assert expected in str(caught.value)
    assert not any(advice in str(caught.value) for advice in ("overlay-instance", "default_km", ".xlsx"))


def test_an_archive_is_named_by_what_it_holds(tmp_path):
    assert "OpenDocument" in refusal(save_zip(tmp_path / "book.ods", {"content.xml": "", "styles.xml": ""}))
    assert "no CSV files and no map, but a.jpg" in refusal(save_zip(tmp_path / "a.zip", {"a.jpg": ""}))


def test_demands_in_a_file_of_their_own(text):
    network = read(text(REPETITA, "net.graph"))
    assert traffic(read_demands(text(DEMANDS, "net.demands"), network)) == [("0_Arn", "2_Cul", 7, 0)]
    network = read(text("A,B,1\nB,C,1\nC,A,1"))
    assert traffic(read_demands(text(PYNTM, "model.csv"), network)) == [("A", "C", 80, 0)]


@pytest.mark.parametrize(
    "write", [nx.generate_gml, nx.generate_graphml, lambda g: [json.dumps(nx.adjacency_data(g))]]
)
def test_an_edges_attribute_is_used_or_asked_about(text, write):
    graph = nx.Graph()
    graph.add_edge("A", "B", km=5, srlg="duct", status="active", name="ab")
    graph.add_edge("B", "C", km=6, srlg="duct", Precio=900, owner="us", name="bc")
    graph.add_edge("C", "A", km=7, status="decommissioned", name="ca")
    path = text("\n".join(write(graph)))
    network = read(path, columns={"Precio": "ignore"})
    assert "Precio, owner" in told(network)
    assert (pairs(network), [group.fibres for group in network.risk_groups]) == (
        ["A-B", "B-C"],
        [("ab", "bc")],
    )
    assert "read.columns={precio:use_cost}" in refusal(path)
    assert [fibre.use_cost for fibre in read(path, columns={"Precio": "use cost"}).fibres] == [0, 900]
