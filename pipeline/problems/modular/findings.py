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
    state, spectrum = State(instance, design), design.spectrum
    return {
        "link_cost": sum(state.link_cost.values()),
        "fibre_cost": sum(state.fibre_cost.values()),
        "router_cost": sum(router.cost for router in state.routers.values()),
        "spectrum": asdict(spectrum) if spectrum else None,
        "converters_needed": None if spectrum is None else sum(spectrum.converters.values()),
        "caveat": caveat(instance, design),
        "remarks": [promise(instance), *spectrum_remarks(instance, design)],
    }


def caveat(instance: Instance, design: Design) -> str:
    """What the design needs beyond its price, if anything."""
    if (spectrum := design.spectrum) is None or spectrum.used <= instance.wavelengths:
        return ""
    cure = "converters" if spectrum.converters else "further strands"
    return f"{cure} are needed: it uses {spectrum.used} wavelengths, and a strand has {instance.wavelengths}"


def cures(instance: Instance, design: Design) -> str:
    """For a design with a `caveat`."""
    assert design.spectrum
    places = {"wavelength converters at": design.spectrum.converters}
    if instance.model != "dwdm":  # where a fibre is one strand
        places["further strands on"] = design.spectrum.extra_strands
    told = [
        f"{cure} {', '.join(f'{place} ({count})' for place, count in counts.items())}"
        for cure, counts in places.items()
        if counts
    ]
    return (
        f"To make them fit, add {', or else '.join(told)}. The cost does not include that. "
        "For a design that fits as it is, give converters=false."
    )


def spectrum_remarks(instance: Instance, design: Design) -> Iterator[str]:
    if spectrum := design.spectrum:
        yield (
            f"The lightpaths use {spectrum.used} wavelengths (lower bound {spectrum.lower_bound}); "
            f"a strand has {instance.wavelengths}."
        )
    if caveat(instance, design):
        yield cures(instance, design)
