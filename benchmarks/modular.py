"""The methods for modular design, on the networks of tables 10 and 8 of the thesis.

Their rates are sized so that a link needs many modules. Those of `HARD` need one to three, or follow the
thesis's own rate, so rounding decides their cost.
`auto-1%` and `auto-5%` stop at the gap that the first seven and the other nine are to reach.
"""

from __future__ import annotations

from functools import partial

from benchmarks.harness import Suite, main
from pipeline.cases import plan_case
from solvers.modular.instance import Instance

TABLE_10 = ("pdh", "polska", "nobel-us", "nobel-germany", "atlanta", "abilene", "geant")
TABLE_8 = ("sun", "norway", "india35", "germany50", "france", "nobel-eu", "janos-us", "ta1", "ta2")
HARD = {
    "germany50-modules": ("modules", "germany50", "rate=1000"),
    "france-modules": ("modules", "france", "rate=2640"),
    "nobel-germany-dwdm": ("dwdm", "nobel-germany"),
    "nobel-germany-ethernet": ("ethernet", "nobel-germany", "rate=10"),
}


def instance(model: str, network: str, *keys: str) -> Instance:
    """As `overlay solve` builds it. Abilene has a bridge, which no design can protect."""
    overrides = ["problem=modular", f"model={model}", f"network={network}", "excuse_severed=true", *keys]
    return plan_case(None, overrides).instance()


SUITE = Suite(
    problem="modular",
    methods=("auto", "arc", "benders", "top_down"),
    instances={
        **{name: partial(instance, *recipe) for name, recipe in HARD.items()},
        **{network: partial(instance, "ethernet", network) for network in TABLE_10},
        **{network: partial(instance, "modules", network) for network in TABLE_8},
    },
    variants={"auto-1%": ("auto", {"gap": 0.01}), "auto-5%": ("auto", {"gap": 0.05, "time_limit": 300.0})},
)

if __name__ == "__main__":
    main(SUITE)
