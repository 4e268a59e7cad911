"""Which axes apply to a case, and the defaults that depend on what the file holds."""

from __future__ import annotations

from collections.abc import Collection
from typing import Any

from pipeline.config.values import checked
from pipeline.problem import Config, Source
from pipeline.problems.common.topology import LARGEST_FULL_MESH
from pipeline.problems.resilient import rule_keys
from pipeline.problems.resilient.regions import WHOLE
from solvers.core.errors import Complaint, InputError

_MOST_UNITS = 10**9
# What each value that means "the file's own" needs the file to have.
_OWN = {
    ("traffic", "matrix"): "demands",
    ("topology", "given"): "candidates",
    ("technologies", "given"): "technologies",
    ("zq", "given"): "zq",
}
_OPTIONAL_TYPES = {"excuse_severed": bool | None, "exchange": str | None, "excess_share": float | None}


def _has(source: Source, table: str) -> bool:
    """A finished instance stands as it is, even where a table is empty."""
    assert source.network
    if table == "demands" and source.instance is None:
        return any(demand.has_traffic for demand in source.network.demands)
    return source.instance is not None or bool(getattr(source.network, table))


def default_choices(source: Source) -> dict[str, str]:
    assert source.network
    choices = {"topology": "fm" if len(source.network.sites) <= LARGEST_FULL_MESH else "near"}
    if not source.built_in:
        choices |= {group: value for (group, value), table in _OWN.items() if _has(source, table)}
    return (
        choices | ({"bundle": "1"} if choices.get("technologies") == "given" else {}) | _stated_bundle(source)
    )


def _stated_bundle(source: Source) -> dict[str, str]:
    assert source.network
    stated = source.network.settings.get("bundle")
    return {} if stated is None else {"bundle": str(stated).removesuffix(".0")}


def idle_values(source: Source) -> Config:
    assert source.network
    return rule_keys.idle_values(source.network)


def settle(source: Source, config: Config, typed: Collection[str]) -> dict[str, Any]:
    kept = {
        key: checked(key, value, _OPTIONAL_TYPES[key]) if key in _OPTIONAL_TYPES else value
        for key, value in config.items()
        if key not in rule_keys.DEFAULTS
    } | rule_keys.rule_values(config)
    for (group, value), table in _OWN.items():
        if kept[group] == value and not _has(source, table):
            cause = f"{value} needs the network's own {table}, and it has none"
            raise InputError(Complaint(cause, f"Add them to the file, or choose another {group}.", group))
    if "bundle" not in typed and not _stated_bundle(source):
        kept["bundle"] = "1" if kept["technologies"] == "given" else "auto"
    _check_ranges(kept)
    for key in _inapplicable(source, kept, typed):
        kept.pop(key, None)
    return kept


def _inapplicable(source: Source, config: Config, typed: Collection[str]) -> list[str]:
    assert source.network
    dropped = list(rule_keys.inapplicable_rules(source.network, config))
    if config["traffic"] != "internet" or config["region"] != WHOLE:
        dropped += ["int", "nap", "exchange"]
    if config["traffic"] != "random" and config["topology"] != "hfm":
        dropped.append("seed")
    years = (source.network.demands, *source.network.demands_by_year.values())
    excess = config.get("excess_share") or any(demand.excess for year in years for demand in year)
    zq_is_wanted = config["zq"] == "given" or "zq" in typed or "zq_table" in typed
    if config["traffic"] == "matrix" and not (excess or zq_is_wanted):
        dropped.append("zq")
    return dropped


def _check_ranges(config: Config) -> None:
    for key in ("excess_share", "international_share"):
        if not 0 <= (config.get(key) or 0) <= 1:
            raise InputError(Complaint(f"{config[key]:g} is no share", "Give 0 to 1, or 0% to 100%.", key))
    for key in ("sold", "largest_excess"):
        if config.get(key, 1) <= 0:
            raise InputError(Complaint(f"{config[key]:g} is out of range", "Give Mbit/s, above 0.", key))
    bundle = config["bundle"]
    if bundle != "auto" and not (bundle.isdecimal() and len(bundle) < 20 and 1 <= int(bundle) <= _MOST_UNITS):
        cure = "Valid: auto, or a whole number of 1 or more."
        raise InputError(Complaint(f"unknown value '{bundle}'", cure, "bundle"))
