"""What makes an instance unusable, in the user's words."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import get_args

from solvers.core.checks import (
    ends_complaints,
    number_complaints,
    position_complaints,
    repeated_ids,
    row_place,
    suggestion,
)
from solvers.core.errors import Complaint, refuse
from solvers.modular.instance import (
    Instance,
    Lightpaths,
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
# Past this, a count is not whole to a solver's precision, and the wavelengths are too many to list.
_MOST_MODULES = 1e6
_NUMBERS = {"fibres": {"km": False, "lighting_cost": False}, "links": {}, "demands": {"traffic": False}}


def check_instance(instance: Instance) -> None:
    """Raise all that is wrong with the instance as one `InputError`."""
    refuse([*_setting_complaints(instance), *_table_complaints(instance)])
    refuse([*_model_complaints(instance), *_scale_complaints(instance)])


def _setting_complaints(instance: Instance) -> Iterator[Complaint]:
    for key, valid in CHOICES.items():
        if (value := getattr(instance, key)) not in valid:
            yield Complaint(f"unknown value '{value}'", suggestion(str(value), valid), key)
    if not instance.converters and instance.lightpaths == "split":
        cause = "false needs whole lightpaths: split ones get no wavelengths"
        yield Complaint(
            cause, "Add lightpaths=whole, or leave it out.", "converters", keys=("lightpaths=whole",)
        )
    if not 1 <= instance.wavelengths <= _MOST_MODULES:
        cure = f"Give a whole number from 1 to {_MOST_MODULES:,.0f}."
        yield Complaint(f"{instance.wavelengths} is out of range", cure, "wavelengths")


def _table_complaints(instance: Instance) -> Iterator[Complaint]:
    sites = {site.id for site in instance.sites}
    yield from repeated_ids("sites", (site.id for site in instance.sites))
    for index, site in enumerate(instance.sites):
        yield from position_complaints(row_place("sites", index, site.id), site)
    for table, keys in _NUMBERS.items():
        rows = getattr(instance, table)
        yield from repeated_ids(table, (row.id for row in rows))
        yield from ends_complaints(table, rows, "site", sites)
        yield from number_complaints(table, rows, keys)
        for index, row in enumerate(rows) if table != "demands" else ():
            if not row.modules:
                yield Complaint(
                    "it offers no module", "Give it one, or remove it.", row_place(table, index, row.id)
                )
            yield from _offer_complaints(f"{row_place(table, index, row.id)}.modules", row.modules)
    yield from _offer_complaints("routers", instance.routers)


def _offer_complaints(table: str, offer: Sequence[Module]) -> Iterator[Complaint]:
    yield from repeated_ids(table, (module.id for module in offer))
    yield from number_complaints(table, offer, {"capacity": True, "cost": False})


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
            cause = f"under ethernet a fibre's module is one strand of {instance.wavelengths} wavelengths"
            yield Complaint(cause, f"Give it a capacity of {strand:.10g} Mbit/s.", f"fibre {fibre.id}")


def _scale_complaints(instance: Instance) -> Iterator[Complaint]:
    traffic = sum(demand.traffic for demand in instance.demands)
    least = min((module.capacity for link in instance.links for module in link.modules), default=math.inf)
    if traffic > _MOST_MODULES * least:
        cause = f"the traffic would fill {traffic / least:,.0f} link modules of {least:g} Mbit/s"
        yield Complaint(cause, "Check that both are in Mbit/s, or offer larger modules.", "demands")
