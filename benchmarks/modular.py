"""The methods for modular design, on the networks of tables 8 and 10 of the thesis."""

from __future__ import annotations

from pipeline.cases import plan_case
from solvers.modular.instance import Instance

TABLE_10 = ("pdh", "polska", "nobel-us", "nobel-germany", "atlanta", "abilene", "geant")
TABLE_8 = ("sun", "norway", "india35", "germany50", "france", "nobel-eu", "janos-us", "ta1", "ta2")


def instance(model: str, network: str) -> Instance:
    """As `overlay solve` builds it. Abilene has a bridge, which no design can protect."""
    overrides = ["problem=modular", f"model={model}", f"network={network}", "excuse_severed=true"]
    return plan_case(None, overrides).instance()
