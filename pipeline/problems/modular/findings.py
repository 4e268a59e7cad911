"""What a verified design says, for the tables and for the user."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import asdict
from typing import Any

from solvers.modular.design import Design
from solvers.modular.instance import Instance
from solvers.modular.verifier import State

_PROMISES = {
    "none": "It carries all traffic while nothing fails.",
    "logical": "It carries all traffic if any one link fails, but a fibre cut may take down several.",
    "physical": "Every link keeps all its capacity through any one fibre cut, so all traffic is carried.",
    "both": "It carries all traffic through any one fibre cut, the failure of any one link, or one of each.",
    "half": "Every link keeps at least half its capacity through any one fibre cut, so traffic may be lost.",
}


def promise(instance: Instance) -> str:
    waived = instance.excuse_severed and instance.protection != "none"
    return _PROMISES[instance.protection] + (" The failure of a bridge is excused." if waived else "")


def counted(counts: Mapping[str, float]) -> str:
    return ", ".join(f"{count:,.6g} x {module}" for module, count in counts.items())


def link_rows(instance: Instance, design: Design) -> list[dict[str, Any]]:
    """A link with several lightpaths shows the one that carries most."""
    state, km, rows = State(instance, design), {fibre.id: fibre.km for fibre in instance.fibres}, []
    for built in design.links:
        carried = {path.amount * state.rate(built.id, path.module): path.fibres for path in built.lightpaths}
        main = carried[max(carried)] if carried else ()
        rows.append(
            {
                "link": built.id,
                "a": state.links[built.id].a,
                "b": state.links[built.id].b,
                "technology": counted(built.modules),
                "lightpath": list(main),
                "km": float(sum(km[fibre] for fibre in main)),
                "cost": state.link_cost[built.id],
                "capacity": state.link_capacity[built.id],
                "worst_load": state.link_load[built.id],
                "worst_failure": None,
            }
        )
    return rows


def details(instance: Instance, design: Design) -> dict[str, Any]:
    state = State(instance, design)
    return {
        "link_cost": sum(state.link_cost.values()),
        "fibre_cost": sum(state.fibre_cost.values()),
        "router_cost": sum(router.cost for router in state.routers.values()),
        "spectrum": asdict(design.spectrum) if design.spectrum else None,
        "remarks": [promise(instance), *spectrum_remarks(instance, design)],
    }


def spectrum_remarks(instance: Instance, design: Design) -> Iterator[str]:
    if (spectrum := design.spectrum) is None:
        return
    yield (
        f"The lightpaths use {spectrum.used} wavelengths (lower bound {spectrum.lower_bound}); "
        f"a strand has {instance.wavelengths}."
    )
    if spectrum.used > instance.wavelengths:
        cures = {
            "wavelength converters at": spectrum.converters,
            "further strands on": spectrum.extra_strands,
        }
        told = [
            f"{cure} {', '.join(f'{place} ({count})' for place, count in places.items())}"
            for cure, places in cures.items()
            if places
        ]
        yield f"To make them fit, add {', or else '.join(told)}. The cost does not include that."
