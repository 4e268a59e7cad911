"""The units in which a planner sees an instance's figures."""

from __future__ import annotations

from pipeline.readers.text.units import MBPS, Unit, unit_named
from solvers.resilient.instance import Instance


def traffic_unit(instance: Instance) -> Unit:
    """The file's own. Divide Mbit/s by its `factor`."""
    return unit_named(instance.traffic_unit, "traffic") or MBPS
