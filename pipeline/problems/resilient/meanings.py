"""What `low` and `high` amount to, in a few words for a sweep's table."""

from __future__ import annotations

from pipeline.config.tree import load_option
from pipeline.problem import Config
from solvers.resilient.instance import Zq

_SAMPLE_EXCESS = 100_000.0
_NAP = {"low": "two networks, joined at the gateways", "high": "one merged network"}


def meanings(config: Config) -> dict[str, str]:
    found = {}
    if sold := config.get("sold"):
        factor = sold / load_option("dem", "low")["sold"]
        own = "the traffic as given" if factor == 1 else f"{factor:.3g} times the traffic as given"
        found["dem"] = f"{sold / 1000:,.0f} Gbit/s sold" if config.get("traffic") == "internet" else own
    if table := config.get("zq_table"):
        reserved = Zq(tuple((x, y) for x, y in table))(_SAMPLE_EXCESS)
        found["zq"] = (
            f"{reserved / 1000:.3g} Gbit/s reserved for {_SAMPLE_EXCESS / 1000:.0f} of excess traffic"
        )
    if (share := config.get("international_share")) is not None:
        found["int"] = f"{share:.0%} of the traffic goes abroad"
    if config.get("nap") in _NAP:
        found["nap"] = _NAP[config["nap"]]
    return found
