"""The config keys of an instance. What was typed comes first, then the source, then the model's usual."""

from __future__ import annotations

from collections.abc import Collection
from typing import Any

from pipeline.config.values import checked, chosen
from pipeline.network import Network
from pipeline.problem import Config, Source
from pipeline.problems.modular import workbook
from solvers.core.checks import bad_number
from solvers.core.errors import Complaint, InputError, refuse
from solvers.modular.checks import CHOICES
from solvers.modular.instance import Instance

USUAL = {
    "modules": {"protection": "none", "lightpaths": "split", "topology": "express"},
    "dwdm": {"protection": "physical", "lightpaths": "whole", "topology": "copy"},
    "ethernet": {"protection": "half", "lightpaths": "whole", "topology": "copy"},
}
# Those that an instance states itself, and that can be changed on a finished one.
STATED = ("model", "protection", "lightpaths", "one_module", "wavelengths", "excuse_severed")

_WORDS = {**CHOICES, "topology": ("copy", "express", "near", "hfm", "fm", "given")}
_TYPES = {"wavelengths": int, "rate": float, "growth": float, "excuse_severed": bool, "converters": bool}


def settle(source: Source, config: Config, typed: Collection[str]) -> Config:
    wanted = {
        key: _valid(key, config[key])
        for key in [*_WORDS, *_TYPES]
        if key in typed and config[key] is not None
    }
    if source.instance is not None:
        settled = _of_instance(source.instance, wanted)
    else:
        assert source.network
        settled = _of_network(source.network, config, wanted)
    # At its default it names no case, so that those of earlier sweeps are found again.
    return {key: value for key, value in settled.items() if (key, value) != ("converters", True)}


def _valid(key: str, value: Any) -> Any:
    if key in _WORDS:
        return chosen(key, value, _WORDS[key])
    text, value = str(value), checked(key, value, _TYPES[key])
    if key == "growth" and text.endswith("%") and (value < 1 or text.startswith("+")):
        value = round(1 + value, 12)  # nobody who types 30% means to lose 70% of the traffic
    if _TYPES[key] is not bool:
        refuse(bad_number(key, value, positive=True))
    return value


def _of_instance(instance: Instance, wanted: dict[str, Any]) -> Config:
    fixed = {"model": instance.model, "topology": "given", "rate": None}
    for key in fixed.keys() & wanted.keys():
        if wanted[key] != fixed[key]:
            cause = f"{key} cannot be changed on a finished modular instance"
            raise InputError(Complaint(cause, "Edit the file, or start from a network.", key))
    return (
        {key: getattr(instance, key) for key in STATED}
        | {"growth": 1.0, "converters": instance.converters}
        | wanted
    )


def _of_network(network: Network, config: Config, wanted: dict[str, Any]) -> Config:
    stated = workbook.read_settings(network, (*STATED, "converters"), _valid) | wanted
    model: str = stated.get("model") or config["model"]
    settled = (
        {"growth": 1.0} | {key: value for key, value in config.items() if value is not None} | USUAL[model]
    )
    settled |= {"excuse_severed": network.excuse_severed} | (
        {"topology": "given"} if network.candidates else {}
    )
    settled |= stated
    if settled["topology"] == "given" and not network.candidates:
        raise InputError(
            Complaint("the network has no candidates", "Choose another, such as copy.", "topology")
        )
    if network.demands and settled["topology"] != "hfm":
        settled.pop("seed", None)
    return settled
