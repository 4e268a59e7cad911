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
_TYPES = {"wavelengths": int, "rate": float, "growth": float, "excuse_severed": bool}


def settle(source: Source, config: Config, typed: Collection[str]) -> Config:
    wanted = {
        key: _valid(key, config[key])
        for key in [*_WORDS, *_TYPES]
        if key in typed and config[key] is not None
    }
    if source.instance is not None:
        return _of_instance(source.instance, wanted)
    assert source.network
    return _of_network(source.network, config, wanted)


def _valid(key: str, value: Any) -> Any:
    if key in _WORDS:
        return chosen(key, value, _WORDS[key])
    value = checked(key, value, _TYPES[key])
    if key != "excuse_severed":
        refuse(bad_number(key, value, positive=True))
    return value


def _of_instance(instance: Instance, wanted: dict[str, Any]) -> Config:
    fixed = {"model": instance.model, "topology": "given", "rate": None}
    for key in fixed.keys() & wanted.keys():
        if wanted[key] != fixed[key]:
            cause = f"{key} cannot be changed on a finished modular instance"
            raise InputError(Complaint(cause, "Edit the file, or start from a network.", key))
    return {key: getattr(instance, key) for key in STATED} | {"growth": 1.0} | wanted


def _of_network(network: Network, config: Config, wanted: dict[str, Any]) -> Config:
    stated = workbook.read_settings(network, STATED, _valid) | wanted
    model: str = stated.get("model") or config["model"]
    settled = {key: value for key, value in config.items() if value is not None} | USUAL[model]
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
