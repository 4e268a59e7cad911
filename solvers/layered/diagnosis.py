"""Why no design exists. Any amount of equipment may be bought, so only a missing way can be the cause."""

from __future__ import annotations

from solvers.core.result import Diagnosis
from solvers.layered.arrays import Arrays


def diagnose(arrays: Arrays) -> Diagnosis | None:
    """None proves that a design exists: each demand can go hop by hop."""
    instance, island = arrays.instance, arrays.graph.components()
    stranded = [each for each in arrays.commodities if island[each.a] != island[each.b]]
    if not stranded:
        return None
    first = stranded[0]
    side = {site.id for site, label in zip(instance.sites, island, strict=True) if label == island[first.a]}
    barred = tuple(fibre.id for fibre in instance.fibres if (fibre.a in side) != (fibre.b in side))
    a, b = instance.sites[first.a].id, instance.sites[first.b].id
    cause = f"Demand {first.demands[0]} has no path of fibres from {a} to {b}"
    if barred:
        cause += f" but over {', '.join(barred)}, each longer than max_km or with no module on offer."
        cure = "Raise max_km, or offer a module there."
    else:
        cause, cure = f"{cause}.", "Add a fibre, or remove the demand."
    demands = tuple(name for each in stranded for name in each.demands)
    return Diagnosis("disconnected", cause, cure, tuple(sorted(side)), barred, demands)
