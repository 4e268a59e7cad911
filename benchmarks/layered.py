"""The layered problem on the SNDlib networks of the thesis's table 25, up to 50 sites.

An instance is named NETWORK-LAYERS. It has the recipe's defaults and seed 0, so its traffic is the file's,
read as Mbit/s. On half of the networks that is so little that the cheapest spanning tree carries it. So each
comes again as NETWORK-LAYERS-loaded, where the mean site sends two wavelengths. In those of
`HARD` lightpaths have a price or a limit, so that the design matters more than the sites' own devices.
"""

from __future__ import annotations

from functools import partial

from benchmarks.harness import Suite, main
from pipeline.problem import problem_named
from pipeline.readers import sndlib_network
from solvers.layered.instance import Instance

NETWORKS = (
    *("dfn-bwin", "pdh", "di-yuan", "dfn-gwin", "abilene", "polska", "nobel-us", "atlanta", "newyork"),
    *("nobel-germany", "geant", "ta1", "france", "janos-us", "norway", "sun", "nobel-eu", "india35"),
    *("cost266", "janos-us-ca", "giul39", "pioro40", "germany50"),
)
LOADS = {"": {}, "-loaded": {"load": 2.0}}
# `auto`, stopped at a target's gap.
VARIANTS = {"auto-5%": ("auto", {"gap": 0.05}), "auto-1%": ("auto", {"gap": 0.01, "time_limit": 60.0})}


def build(network: str, **keys: float) -> Instance:
    return problem_named("layered").build_instance(sndlib_network(network), {"seed": 0, **keys})


HARD = {
    "janos-us-lightpaths": partial(build, "janos-us", layers=2, load=1.0, lightpath_cost=400.0),
    "janos-us-hops": partial(build, "janos-us", layers=2, load=2.0, max_hops=2),
}
INSTANCES = HARD | {
    f"{network}-{layers}{suffix}": partial(build, network, layers=layers, **keys)
    for suffix, keys in LOADS.items()
    for network in NETWORKS
    for layers in ((2, 3, 5) if network == "polska" else (3,))
}

SUITE = Suite(
    problem="layered", methods=("auto-5%",), instances=INSTANCES, time_limit=300.0, variants=VARIANTS
)

if __name__ == "__main__":
    main(SUITE)
