"""Writes what a release stores into the current folder, which must be empty. All its data is invented.

    PYTHONPATH=CHECKOUT_OF_THE_RELEASE python PATH/TO/make_fixtures.py

A sweep records the host's name, so run it in a container or under `unshare --uts`. Never make the fixtures of
an earlier release again with later code.
"""

import json
from pathlib import Path

from surface import flags, identity, keys, python_api

from pipeline.cli import main
from pipeline.config.tree import option_names

# It has every optional field.
INSTANCE = {
    "format": "overlay-instance/1",
    "name": "square",
    "sites": [
        {"id": "A", "lon": 0.0, "lat": 50.0, "weight": 3, "region": "west"},
        {"id": "B", "lon": 1.0, "lat": 50.0, "weight": 2, "region": "east"},
        {"id": "C", "lon": 1.0, "lat": 51.0, "weight": 1, "region": "east"},
        {"id": "D", "lon": 0.0, "lat": 51.0, "weight": 1, "region": "west"},
    ],
    "fibres": [
        {"id": f"F{number}", "a": a, "b": b, "km": 100.5 + 7 * number}
        for number, (a, b) in enumerate(["AB", "BC", "CD", "DA", "AC"])
    ],
    "routers": [{"id": site.lower(), "site": site} for site in "ABC"],
    "candidates": [{"id": a + b, "a": a, "b": b} for a, b in ["ab", "bc", "ac"]],
    "technologies": [
        {"id": "10G", "capacity": 10000, "cost_per_km": 10, "fixed_cost": 500, "reach_km": 400},
        {"id": "40G", "capacity": 40000, "cost_per_km": 25},
    ],
    "demands": [
        {"id": "D0", "a": "a", "b": "b", "committed": 3000, "excess": 20000},
        {"id": "D1", "a": "a", "b": "c", "committed": 6000},
    ],
    "zq": [[0, 0], [100, 10], [50000, 2000]],
    "risk_groups": [{"id": "duct", "fibres": ["F0", "F4"]}],
    "excuse_severed": True,
}
STUDY = """\
network: tiny
work_limit: 2
workers: 1
grids:
  - {traffic: matrix, topology: copy, technologies: single, dem: [low, high], method: two_step}
  - {traffic: matrix, topology: copy, technologies: single, method: [complete, auto]}
  - {traffic: matrix, topology: copy, technologies: single, bundle: 1, sold: 1.0e+7, method: complete}
  - {problem: modular, gap: 0.01, rate: 1000, wavelengths: 8, method: arc}
  - {problem: layered, gap: 0.01, layers: 2, method: nff}
"""
COMMANDS = [
    "solve square.json method=complete workers=1 --out resilient",
    "solve network=tiny problem=modular method=arc gap=0.01 rate=1000 wavelengths=8 workers=1 --out modular",
    "solve network=tiny problem=layered method=nff gap=0.01 layers=2 workers=1 --out layered",
    "convert network=tiny network.xlsx",
    *(f"convert {name}/instance.json {name}.xlsx" for name in ("resilient", "modular", "layered")),
    "sweep study.yaml tracking=off cluster.cpus=1",
    "sweep resilient.xlsx dem=low,high method=two_step workers=1 tracking=off cluster.cpus=1",
]
# Between them they use every key and every option of every group.
GRIDS = [
    "study=default",
    "study=smoke",
    "study=layered_variants layers=2",
    "study.yaml",
    "square.json",
    "square.json dem=low,high",
    "network.xlsx",
    "resilient.xlsx",
    "resilient.xlsx dem=low,high bundle=1,auto",
    "modular.xlsx",
    "layered.xlsx",
    "network.xlsx problem=modular,layered",
    "network=tiny method=auto,grasp,two_step,complete time_limit=5 gap=2% seed=3 workers=3",
    "network=tiny method=complete zq_model=per_demand max_variables=1000 work_limit=2",
    "network=tiny topology=copy,fm,hfm,near",
    "network=tiny technologies=antel,single,cap,coherent bundle=auto,3",
    "network=tiny gateways=[Avon,Cove] exchange=Dale international_share=0.5 nap=high excuse_severed=true",
    "network=tiny zq_table=[[0,0],[1000,100]] sold=1e5",
    "network=tiny traffic=matrix excess_share=30% zq=low,high",
    "network=tiny traffic=random largest_excess=1000 seed=0,1",
    "network=cost266 region=east,west topology=copy",
    "network=polska,atlanta traffic=matrix",
    "network=polska,atlanta problem=modular,layered",
    "network=tiny problem=modular model=modules,dwdm,ethernet",
    "network=tiny problem=modular model=modules protection=none,logical,physical,both",
    "network=tiny problem=modular lightpaths=split one_module=both topology=fm growth=1.3"
    " excuse_severed=true",
    "network=tiny problem=modular method=benders warm_start=false rounded_cuts=false remove_idle_paths=false",
    "network=tiny problem=layered layers=4 entry=spread load=2 lightpath_cost=1 max_hops=3 max_km=900",
    "network=tiny problem=layered avoid_ends=true method=nff,benders,auto shortest=3",
]


def make():
    Path("square.json").write_text(json.dumps(INSTANCE))
    Path("study.yaml").write_text(STUDY)
    for command in COMMANDS:
        assert main(command.split()) == 0, command
    # Pages are large, and can be drawn again. One case's stays, since a sweep's page is made of them.
    kept = min(Path("outputs").glob("study-*/cases/tiny_complete*/design.json")).with_name("report.html")
    for pattern in ("report.html", "map.svg", "purchase.xlsx", ".*.lock"):
        for path in set(Path().rglob(pattern)) - {kept}:
            path.unlink()
    pinned = {
        "python": python_api(),
        "flags": flags(),
        "keys": keys(),
        "studies": sorted(option_names("study")),
        "grids": {grid: identity(grid) for grid in GRIDS},
    }
    Path("surface.json").write_text(json.dumps(pinned, indent=1) + "\n")


if __name__ == "__main__":
    make()
