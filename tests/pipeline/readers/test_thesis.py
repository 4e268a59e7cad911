from dataclasses import replace

import pytest

from pipeline.readers.formats.thesis_solution import read_solution
from pipeline.writers.thesis import write_solution
from solvers.core.errors import InputError
from solvers.resilient.instance import Demand, RiskGroup, Router, Technology
from solvers.resilient.verifier import verify
from tests.pipeline.readers.files import FIXTURES, fixture_text, instance_of, read, save, told, traffic

TRIANGLE = instance_of(read(FIXTURES / "triangle.dat"))

# Edge nodes at both ends of the line A - B - C - D, and access nodes at A, B and C.
LINE = """
name DataNodes (DataNodeId, DataNodeName, IsReal) :=
0 EA 1
1 ED 1
2 AA 1
3 AB 1
4 AC 1
;
name DataAccessNodes (DataNodeId) := 2 3 4;
name DataEdges (DataEdgeId, OrgDataNodeId, DestDataNodeId) :=
0 3 0
1 0 1
;
name Traffic (TrafficId, OrgDataNodeId, DestDataNodeId, Committed, Excess) :=
0 2 1 10 2
1 3 1 34 4
2 3 4 8 0
;
name TranspNodes (TranspNodeId, TranspNodeName, CoordX, CoordY) :=
0 A 0 1
1 B 1 1
2 C 2 1
3 D 3 1
;
name TranspArcs (TranspArcId, OrgTranspNodeId, DestTranspNodeId, Length) :=
0 0 1 10
1 1 2 10
2 2 3 20
;
name NetworkStations (NetworkStationId, DataNodeId, TranspNodeId) :=
0 0 0
0 2 0
1 3 1
2 4 2
3 1 3
;
"""


def test_the_input():
    assert TRIANGLE.demands == (Demand("D0", "Málaga", "Madrid", 8, 20),)
    assert TRIANGLE.technologies == (Technology("T0", 5, 1), Technology("T1", 10, 2))
    assert TRIANGLE.zq(20) == 2


def test_access_nodes_fold_into_their_own_station_or_the_two_nearest(tmp_path):
    network = read(save(tmp_path / "line.dat", LINE))
    assert network.routers == (Router("A", "A"), Router("D", "D"))
    assert [candidate.id for candidate in network.candidates] == ["L1"]
    assert sorted(traffic(network)) == [
        ("A", "D", 2, 0),
        ("A", "D", 10, 2),
        ("A", "D", 17, 2),
        ("D", "A", 2, 0),
    ]
    assert "Folded 3 access nodes" in told(network)


def test_the_output_is_read_with_its_paths_in_order():
    design = read_solution(FIXTURES / "triangle.sol", TRIANGLE)
    assert (design.nominal, design.failures) == ({"D0": ("L2",)}, {"F2": {"D0": ("L0", "L1")}})
    assert verify(TRIANGLE, design) == []


@pytest.mark.parametrize(
    ("old", "new", "kind"),
    [
        ("x[0][0][2]\n", "", "missing_tunnel"),
        ("x[3][0][2]", "x[3][0][2]\nx[3][0][0]", "broken_tunnel"),
        ("y[1][1]", "", "broken_lightpath"),
        ("111", "110", "wrong_cost"),
    ],
)
def test_reading_repairs_nothing(tmp_path, old, new, kind):
    design = read_solution(save(tmp_path / "t.sol", fixture_text("triangle.sol").replace(old, new)), TRIANGLE)
    assert kind in {fault.kind for fault in verify(TRIANGLE, design)}


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("w[0][2]", "w[0][1]", "line 3: technology 1 has a capacity of 5, not 10"),
        ("y[2][2]", "y[2][7]", "no fibre 7"),
        ("x[3][0][2]", "x[3][0]", "not a line"),
        ("Cost", "Price", "neither a design"),
    ],
)
def test_an_output_that_does_not_fit(tmp_path, old, new, expected):
    with pytest.raises(InputError, match=expected):
        read_solution(save(tmp_path / "t.sol", fixture_text("triangle.sol").replace(old, new)), TRIANGLE)


def test_a_written_design_reads_back(tmp_path):
    design = read_solution(FIXTURES / "triangle.sol", TRIANGLE)
    instance = replace(TRIANGLE, risk_groups=(RiskGroup("duct", ("F2",)),))
    design = replace(design, failures={**design.failures, "duct": design.failures["F2"]})
    write_solution(tmp_path / "out.sol", instance, design)
    assert read_solution(tmp_path / "out.sol", instance) == design
