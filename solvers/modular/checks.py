"""What makes an instance unusable, in the user's words."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import get_args

from solvers.core.checks import bad_number, repeated_ids, suggestion, unknown_id
from solvers.core.errors import Complaint, refuse
from solvers.modular.instance import (
    Demand,
    Fibre,
    Instance,
    Lightpaths,
    Link,
    Model,
    Module,
    OneModule,
    Protection,
)

CHOICES = {
    "model": get_args(Model),
    "protection": get_args(Protection),
    "lightpaths": get_args(Lightpaths),
    "one_module": get_args(OneModule),
}
# Past this, a count is no longer whole to a solver's precision, and a list of wavelengths no longer fits a file.
_MOST_MODULES = 1e6


def checked(instance: Instance) -> Instance:
    """Raises `InputError` with all that is wrong."""
    refuse([*settings_complaints(vars(instance)), *_table_complaints(instance)])
    refuse([*_model_complaints(instance), *_scale_complaints(instance)])
    return instance


def settings_complaints(settings: dict[str, object]) -> Iterator[Complaint]:
    for key, valid in CHOICES.items():
        if key in settings and settings[key] not in valid:
            yield Complaint(f"'{settings[key]}' is not valid", suggestion(str(settings[key]), valid), key)
    if not isinstance(wavelengths := settings.get("wavelengths", 1), int) or wavelengths < 1:
        yield Complaint(f"{wavelengths} is not allowed", "Give a whole number of 1 or more.", "wavelengths")


def _table_complaints(instance: Instance) -> Iterator[Complaint]:
    sites = {site.id for site in instance.sites}
    yield from repeated_ids("sites", (site.id for site in instance.sites))
    tables: dict[str, Sequence[Fibre | Link | Demand]] = {
        "fibre": instance.fibres,
        "link": instance.links,
        "demand": instance.demands,
    }
    for kind, rows in tables.items():
        yield from repeated_ids(f"{kind}s", (row.id for row in rows))
        for row in rows:
            place = f"{kind} {row.id}"
            for end in (row.a, row.b):
                yield from unknown_id(place, "site", end, sites)
            if row.a == row.b:
                yield Complaint(f"both its ends are {row.a}", "Give it two sites, or remove it.", place)
            yield from _row_complaints(place, row)
    yield from _offer_complaints("routers", instance.routers)


def _row_complaints(place: str, row: Fibre | Link | Demand) -> Iterator[Complaint]:
    if isinstance(row, Demand):
        yield from bad_number(f"{place}, traffic", row.traffic)
        return
    if isinstance(row, Fibre):
        yield from bad_number(f"{place}, km", row.km)
        yield from bad_number(f"{place}, lighting_cost", row.lighting_cost)
    if not row.modules:
        yield Complaint("it offers no module", "Give it one, or remove it.", place)
    yield from _offer_complaints(place, row.modules)


def _offer_complaints(place: str, offer: Sequence[Module]) -> Iterator[Complaint]:
    yield from repeated_ids(place, (module.id for module in offer))
    for module in offer:
        yield from bad_number(f"{place}, module {module.id}, capacity", module.capacity, positive=True)
        yield from bad_number(f"{place}, module {module.id}, cost", module.cost)


def _model_complaints(instance: Instance) -> Iterator[Complaint]:
    model = instance.model
    if instance.routers and model != "ethernet":
        yield Complaint(
            f"the model {model} has no routers", "Remove them, or use the model ethernet.", "routers"
        )
    for fibre in instance.fibres:
        if fibre.lighting_cost and model != "dwdm":
            cure = "Add it to the fibre's modules, or use the model dwdm."
            yield Complaint(f"the model {model} has no lighting_cost", cure, f"fibre {fibre.id}")
    if model == "modules" or not instance.links:
        return
    rate = instance.links[0].modules[0].capacity
    for link in instance.links:
        if [module.capacity for module in link.modules] != [rate]:
            cause = f"under the model {model} every link offers one module, a wavelength of {rate:g} Mbit/s"
            yield Complaint(cause, "Offer just that, or use the model modules.", f"link {link.id}")
    strand = rate * instance.wavelengths
    for fibre in instance.fibres if model == "ethernet" else ():
        if not all(math.isclose(module.capacity, strand) for module in fibre.modules):
            cause = f"under the model ethernet a fibre's module is one strand of {instance.wavelengths} wavelengths"
            yield Complaint(cause, f"Give it a capacity of {strand:.10g} Mbit/s.", f"fibre {fibre.id}")


def _scale_complaints(instance: Instance) -> Iterator[Complaint]:
    traffic = sum(demand.traffic for demand in instance.demands)
    least = min((module.capacity for link in instance.links for module in link.modules), default=math.inf)
    if traffic > _MOST_MODULES * least:
        cause = f"the traffic would fill {traffic / least:,.0f} link modules of {least:g} Mbit/s"
        yield Complaint(cause, "Check that both are in Mbit/s, or offer larger modules.", "demands")
