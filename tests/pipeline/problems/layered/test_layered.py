"""The layered problem through the pipeline: its recipe, files, commands and view."""

import json
from dataclasses import replace

import pytest
from openpyxl import load_workbook

from pipeline.cases import plan_case, plan_sweep
from pipeline.cli import main
from pipeline.network import Module, Network
from pipeline.problem import problem_named
from pipeline.writers.spreadsheet import Sheet, write_sheets
from solvers.core.errors import InputError
from solvers.layered.arrays import Arrays
from solvers.layered.assembly import assemble
from solvers.layered.auto.opening import opening
from solvers.layered.plain import along_shortest_paths
from solvers.resilient.instance import Demand, Fibre, Router, Site, Zq
from tests.solvers.layered.test_verifier import DESIGN, INSTANCE
from tests.solvers.layered.tiny import sketch, tiny_instance

PROBLEM = problem_named("layered")
LINE = Network("line", tuple(map(Site, "ABC")), (Fibre("AB", "A", "B", 10.0), Fibre("BC", "B", "C", 30.0)))


def built(*overrides, file=None):
    return plan_case(file, ["problem=layered", *overrides]).instance()


def total(instance):
    return sum(map(instance.traffic, instance.demands))


class TestRecipe:
    def test_it_follows_section_5_5(self):
        instance = built("network=polska", "layers=5")
        assert [layer.id for layer in instance.layers] == ["IP", "ATM", "SDH", "OTN", "WDM"]
        assert (instance.wavelength_rate, instance.modules[0].wavelengths) == (10_000, 40)
        assert (len(instance.demands), total(instance)) == (2 * 66, 2 * 9943)
        mean = sum(fibre.km for fibre in instance.fibres) / 18
        assert len(instance.devices) == 12 * 9
        for device in instance.devices:
            low, high = (0.2, 0.3) if device.kind == "switch" else (0.3, 0.8)
            assert low <= device.cost / mean <= high

    def test_prices_follow_the_seed_and_stay_when_a_layer_is_added(self):
        def prices(*overrides):
            instance = built("network=tiny", *overrides)
            return [each.cost for each in instance.devices if each.layer in (None, instance.layers[-2].id)]

        assert prices("layers=2") == prices("layers=7") != prices("layers=2", "seed=1")

    def test_load_scales_the_traffic_and_spread_rounds_it_up_to_whole_units(self):
        assert total(built("network=polska", "load=2")) == pytest.approx(2 * 12 * 10_000)
        spread = built("network=polska", "layers=4", "entry=spread")
        assert {demand.layer for demand in spread.demands} == {"IP", "SDH", "OTN"}
        assert {demand.units for demand in spread.demands if demand.layer == "SDH"} == {1, 2}

    def test_a_fibre_costs_its_first_module_and_one_without_costs_by_length(self):
        network = replace(LINE, modules={"AB": (Module(155, 50.0), Module(622, 90.0))})
        modules = PROBLEM.build_instance(network, {"layers": 2}).modules
        assert [(module.fibre, module.fixed_cost) for module in modules] == [("AB", 50), ("BC", 150)]

    def test_routers_become_their_sites_and_excess_its_reserve(self):
        routers = (Router("a1", "A"), Router("a2", "A"), Router("c", "C"))
        demands = (Demand("far", "a1", "c", 5.0, 100.0), Demand("near", "a1", "a2", 7.0))
        network = replace(LINE, routers=routers, demands=demands, zq=Zq(((0, 0), (100, 10))))
        found = PROBLEM.build_instance(network, {"layers": 2}).demands
        assert [(each.a, each.b, each.units) for each in found] == [("A", "C", 15), ("C", "A", 15)]

    def test_a_network_with_no_demands_gets_some_between_joined_sites(self):
        instance = PROBLEM.build_instance(replace(LINE, fibres=LINE.fibres[:1]), {"layers": 2})
        assert {(each.a, each.b) for each in instance.demands} == {("A", "B"), ("B", "A")}
        assert total(instance) == pytest.approx(3 * 10_000)

    @pytest.mark.parametrize(
        "bad",
        [
            "layers=1",
            "layers=99",
            "entry=side",
            "load=0",
            "load=much",
            "max_hops=1.5",
            "max_km=-1",
            "avoid_ends=2",
        ],
    )
    def test_a_bad_key_is_named(self, bad):
        with pytest.raises(InputError, match=bad.partition("=")[0]):
            built("network=tiny", bad)


class TestFiles:
    @pytest.mark.parametrize("seed", range(6))
    def test_json_reads_back(self, seed):
        instance = tiny_instance(seed)
        design = opening(Arrays(instance)).design
        assert PROBLEM.parse_instance(json.loads(json.dumps(PROBLEM.instance_document(instance)))) == instance
        assert PROBLEM.parse_design(json.loads(json.dumps(PROBLEM.design_document(design, 1.0)))) == design

    @pytest.mark.parametrize("seed", range(4))
    def test_a_workbook_reads_back(self, seed, tmp_path):
        instance, source, book = tiny_instance(seed), tmp_path / "in.json", tmp_path / "out.xlsx"
        source.write_text(json.dumps(PROBLEM.instance_document(instance)))
        assert main(["convert", str(source), str(book)]) == 0
        assert replace(plan_case(book, []).instance(), name=instance.name) == instance
        assert len({case.instance_digest for case in plan_sweep(book, ["seed=0,1"]).cases}) == 1

    def test_keys_vary_a_finished_instance(self, tmp_path):
        (source := tmp_path / "in.json").write_text(json.dumps(PROBLEM.instance_document(INSTANCE)))
        assert built(file=source) == INSTANCE
        varied = built("max_hops=1", "load=1", file=source)
        assert (varied.max_hops, total(varied)) == (1, pytest.approx(400))

    @pytest.mark.parametrize(
        ("table", "change", "words"),
        [
            ("layers", {"unit": 0}, r"layers\[0\].*above 0"),
            ("layers", {"id": "WDM"}, "repeated"),
            ("devices", {"kind": "muxer"}, "unknown value"),
            ("devices", {"layer": "WDM"}, "upper of the two layers"),
            ("devices", {"kind": "switch"}, "a switch has no layer"),
            ("devices", {"site": "A"}, "no multiplexer of layer IP is on offer at B, C, D"),
            ("devices", {"site": "Q"}, "unknown site"),
            ("modules", {"wavelengths": 1.5}, "whole number"),
            ("modules", {"fixed_cost": None, "cost_per_km": None}, "no price"),
            ("modules", {"fibre": "Q"}, "unknown fibre"),
            ("demands", {"layer": "ip"}, "Did you mean 'IP'"),
            ("demands", {"b": "A"}, "both its ends"),
            ("demands", {"units": 1e12}, "Check the units"),
        ],
    )
    def test_bad_json_is_explained(self, table, change, words):
        document = PROBLEM.instance_document(INSTANCE)
        document[table][0].update(change)
        with pytest.raises(InputError, match=words):
            PROBLEM.parse_instance(document)


class TestTypedWorkbook:
    FIBRES = Sheet("Fibres", ["From", "To", "km"], [["A", "B", 10], ["B", "C", 30]])
    LAYERS = Sheet("Layers", ["Name", "Unit (Gbit/s)"], [["Ethernet", 1], ["Optical", 100]])

    def instance(self, folder, *sheets):
        write_sheets(folder / "plan.xlsx", [self.FIBRES, *sheets])
        return built(file=folder / "plan.xlsx")

    def demands(self, *row):
        return Sheet("Layer demands", ["From", "To", "Layer", "Units"], [row])

    def test_the_recipe_supplies_the_sheets_that_are_missing(self, tmp_path):
        two_way = Sheet("Demands", ["From", "To", "Traffic (Gbit/s)"], [["A", "B", 5]])
        instance = self.instance(tmp_path, self.LAYERS, self.demands("A", "C", "Optical", 2), two_way)
        traffic = {(each.a, each.b): instance.traffic(each) for each in instance.demands}
        assert traffic == {("A", "C"): 200_000, ("A", "B"): 5000, ("B", "A"): 5000}
        assert {device.layer for device in instance.devices} == {None, "Ethernet"}

    def test_a_complaint_names_the_cell(self, tmp_path):
        with pytest.raises(InputError, match=r"Layer demands.*2.*unknown layer 'Optic'.*'Optical'"):
            self.instance(tmp_path, self.LAYERS, self.demands("A", "C", "Optic", 2))
        with pytest.raises(InputError, match="no sheet 'Layers'"):
            self.instance(tmp_path, self.demands("A", "C", "Optical", 2))


def test_solve_writes_a_design_that_verify_passes_until_it_is_damaged(tmp_path, capsys):
    assert main(["solve", "problem=layered", "network=tiny", "workers=1", "--out", str(tmp_path)]) == 0
    files = [str(tmp_path / name) for name in ("instance.json", "design.json")]
    assert main(["verify", *files]) == 0
    assert {"Equipment per site", "Grooming"} <= set(load_workbook(tmp_path / "purchase.xlsx").sheetnames)
    record, design = (json.loads((tmp_path / name).read_text()) for name in ("result.json", "design.json"))
    assert record["status"] == "optimal"
    assert sum(record["details"]["costs"].values()) == pytest.approx(record["cost"])
    del design["modules"][0]
    (tmp_path / "design.json").write_text(json.dumps(design))
    assert main(["verify", *files]) != 0
    assert "wavelengths on modules that hold 0" in "".join(capsys.readouterr())


def test_the_view_shows_each_layer_the_equipment_and_the_grooming():
    view = PROBLEM.view(INSTANCE, DESIGN)
    links = {layer.name: {(link.a, link.b): link.load for link in layer.links} for layer in view.layers}
    groomed = {("A", "B"): 100, ("B", "D"): 40}
    assert links == {
        "IP links": {("A", "B"): 60, ("A", "D"): 40},
        "SDH links": groomed,
        "WDM lightpaths": groomed,
        "Fibre modules": {("A", "B"): 1, ("B", "C"): 1, ("C", "D"): 1},
    }
    assert view.first_layer.name == "Fibre modules"
    assert view.site_marks == {"B": "Grooms traffic"}
    assert view.site_facts["C"] == {"Switch": 1}
    assert view.site_facts["B"]["Groomed (Mbit/s)"] == 40
    assert sum(row[-1] for row in view.tables[0].rows) == DESIGN.cost
    assert [row["worst_load"] for row in PROBLEM.link_rows(INSTANCE, DESIGN)] == [100, 40]
    assert not PROBLEM.view(INSTANCE, None).layers


def test_both_directions_are_drawn_as_one_line():
    arrays = Arrays(instance := sketch({"AB": 1, "BC": 1}, {"AC": 30, "CA": 20}, wavelengths=4))
    view = PROBLEM.view(instance, assemble(arrays, along_shortest_paths(arrays, arrays.km, groom=False)))
    [upper], [lightpath] = (layer.links for layer in view.layers[:2])
    assert (upper.load, lightpath.load, lightpath.capacity) == (50, 50, 200)
    assert [demand.routes[0].steps for demand in view.demands] == [[lightpath.id]] * 2


def test_a_neighbours_design_is_repriced_or_turned_down():
    assert PROBLEM.adapt(replace(INSTANCE, lightpath_cost=3.0), DESIGN).cost == DESIGN.cost + 6
    assert PROBLEM.adapt(replace(INSTANCE, max_hops=1), DESIGN) is None
