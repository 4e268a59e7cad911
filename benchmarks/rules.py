"""`auto` under each of an operator's rules, and under all at once, on networks built from topohub.

A name is one of `benchmarks.resilient`, a `+`, and the rule.
"""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Any

import overlay_planner
from benchmarks import resilient
from benchmarks.harness import Suite, main
from solvers.resilient.instance import ExistingLink, Instance

NETWORKS = ("polska-fm-single", "nobel-germany-fm-coherent", "germany50-fm-coherent")
_ALL = {"protect": "routers", "max_utilisation": 0.9, "max_utilisation_nominal": 0.6, "max_stretch": 2.0}
KEYS: dict[str, dict[str, Any]] = {
    "ceiling": {"max_utilisation": 0.8},
    "routers": {"protect": "routers"},
    "pairs": {"protect": "pairs"},
    "stable": {"routing": "stable"},
    "igp": {"routing": "igp"},
    "grown": {"growth": 1.4},
    "all-stable": _ALL | {"routing": "stable"},
    "all-igp": _ALL | {"routing": "igp"},
}


def build(network: str, rule: str) -> Instance:
    instance = resilient.build(network)
    if rule == "grown" or rule.startswith("all"):
        smallest = min(technology.capacity for technology in instance.technologies)
        links = (ExistingLink(f"E{f.id}", f.a, f.b, smallest, (f.id,)) for f in instance.fibres)
        instance = replace(instance, existing=tuple(links))
    return overlay_planner.load(instance, bundle="auto", **KEYS[rule])


SUITE = Suite(
    problem="resilient",
    methods=("auto",),
    instances={f"{network}+{rule}": partial(build, network, rule) for network in NETWORKS for rule in KEYS},
)

if __name__ == "__main__":
    main(SUITE)
