"""The keys of a planner's rules: their values, and what holds where the user types none."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from pipeline.config.values import checked, chosen
from pipeline.network import Network
from pipeline.problem import NONE, Config
from pipeline.readers.text.units import unit_named
from solvers.core.errors import Complaint, InputError
from solvers.resilient.instance import METRICS, ROUTINGS

PROTECTIONS = ("fibres", "routers", "sites", "pairs")
LATENCY_KEYS = ("max_latency_ms", "max_latency_ms_in_failure")
_MOST_YEARS = 100
DEFAULTS: Mapping[str, Any] = {
    "existing": None,
    "routing": "free",
    "metrics": "free",
    "protect": "fibres",
    "max_utilisation": 1.0,
    "max_utilisation_nominal": NONE,
    "max_latency_ms": NONE,
    "max_latency_ms_in_failure": NONE,
    "max_stretch": NONE,
    "max_tunnel": NONE,
    "growth": 1.0,
    "horizon": 5.0,
    "year": None,
    "years": None,
}


def _ranged(kind: type, holds: Callable[[float], bool], cure: str) -> Callable[[str, Any], Any]:
    def read(key: str, value: Any) -> Any:
        if not holds(number := checked(key, value, kind)):
            raise InputError(Complaint(f"{value} is out of range", cure, key))
        return number

    return read


_share = _ranged(float, lambda share: 0 < share <= 1, "Give a share above 0 and at most 1: 0.8 or 80%.")
_factor = _ranged(float, lambda factor: 0 < factor <= 1e6, "Give a factor above 0: 1.3 for 30% more.")
_milliseconds = _ranged(float, lambda ms: ms > 0, "Give the milliseconds one way, above 0.")
_rate = _ranged(float, lambda rate: rate > 0, "Give a rate above 0, such as 100G.")


def _growth(key: str, value: Any) -> float:
    """A percentage is an increase: nobody who types 30% means to lose 70% of the traffic."""
    if not (isinstance(value, str) and value.endswith("%")):
        return _factor(key, value)
    share = checked(key, value, float)
    if share >= 1 and not value.startswith("+"):
        cure = (
            f"Write {key}={1 + share:g} for that much more traffic, or {key}={share:g} for that share of it."
        )
        raise InputError(Complaint(f"{value} can be read in two ways", cure, key))
    return _factor(key, round(1 + share, 12))


def _latency(key: str, value: Any) -> float:
    return _milliseconds(key, value.removesuffix("ms") if isinstance(value, str) else value)


def _tunnel(key: str, value: Any) -> float:
    match = re.fullmatch(r"([\d.]+) *([A-Za-z/]+)", str(value))
    unit = match and unit_named(match[2], "traffic")
    return unit.convert(_rate(key, match[1])) if match and unit else _rate(key, value)


def _existing(key: str, value: Any) -> str:
    return NONE if value is False or str(value).lower() == NONE else checked(key, value, str)


_READERS: Mapping[str, Callable[[str, Any], Any]] = {
    "existing": _existing,
    "routing": lambda key, value: chosen(key, value, ROUTINGS),
    "metrics": lambda key, value: chosen(key, value, METRICS),
    "protect": lambda key, value: chosen(key, "fibres" if value == "fibers" else value, PROTECTIONS),
    "max_utilisation": _share,
    "max_utilisation_nominal": _share,
    "max_latency_ms": _latency,
    "max_latency_ms_in_failure": _latency,
    "max_stretch": _ranged(float, lambda factor: factor >= 1, "Give a factor of 1 or more, such as 1.5."),
    "max_tunnel": _tunnel,
    "growth": _growth,
    "horizon": _ranged(float, lambda years: 0 <= years <= 1000, "Give the years for which a lease is paid."),
    "year": _ranged(int, lambda year: 0 <= year <= 9999, "Give a year, such as 2028."),
    "years": _ranged(int, lambda years: 1 <= years <= _MOST_YEARS, f"Give 1 to {_MOST_YEARS}."),
}


def rule_values(config: Config) -> dict[str, Any]:
    """The keys of rules that `config` sets, checked. All that are bad are raised at once."""
    values, complaints = {}, list[Complaint]()
    for key, read in _READERS.items():
        if (value := config.get(key)) is not None:
            try:
                lifted = DEFAULTS[key] == NONE and str(value).lower() == NONE
                values[key] = NONE if lifted else read(key, value)
            except InputError as error:
                complaints += error.complaints
    if complaints:
        raise InputError(*complaints)
    return values


def in_force(network: Network, config: Config) -> dict[str, Any]:
    """Each rule's key: as typed, else as the file's settings have it, else its default."""
    stated = rule_values(network.settings)
    if stated.get("max_utilisation_nominal") == stated.get("max_utilisation"):
        stated.pop("max_utilisation_nominal", None)  # one ceiling, which a typed one replaces whole
    return {**DEFAULTS, **stated, **{key: config[key] for key in DEFAULTS if config.get(key) is not None}}


def idle_values(network: Network) -> dict[str, Any]:
    """For each key, the value that builds the same instance as leaving the key out; None if there is none."""
    idle = in_force(network, {}) | {
        "year": None,
        "existing": None if (network.whole or network).existing else NONE,
    }
    demands = (each for year in (network.demands, *network.demands_by_year.values()) for each in year)
    has_own_limits = any((each.max_km, each.max_km_in_failure) != (None, None) for each in demands)
    # A typed limit holds for the demands that have one of their own too; the file's does not.
    return idle | ({} if not has_own_limits else dict.fromkeys(LATENCY_KEYS))


def has_yearly_prices(network: Network) -> bool:
    prices = (price for pair in network.yearly_prices.values() for price in pair)
    return any([*network.yearly_use_cost.values(), *network.yearly_keep_cost.values(), *prices])


def inapplicable_rules(network: Network, config: Config) -> Iterator[str]:
    rules = in_force(network, config)
    # Routers split a demand by themselves, and a controller needs no metrics.
    yield "max_tunnel" if rules["routing"] == "igp" else "metrics"
    if not has_yearly_prices(network.whole or network):
        yield "horizon"
    if not (network.demands_by_year or network.planned or rules["years"]):
        yield "year"
