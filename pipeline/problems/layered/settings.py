"""The config keys of an instance: which are valid, and which apply to the source."""

from __future__ import annotations

from collections.abc import Collection, Iterator

from pipeline.problem import Config, Source
from pipeline.problems.layered import recipe
from pipeline.problems.layered.formats import SETTINGS
from pipeline.problems.layered.workbook import read_given
from solvers.core.checks import bad_number, suggestion
from solvers.core.errors import Complaint, refuse

_ENTRIES = ("top", "spread")
_NUMBERS = {"load": float, "lightpath_cost": float, "max_km": float, "max_hops": int}


def settle(source: Source, config: Config, typed: Collection[str]) -> Config:
    """A key that is not set, or that the source makes pointless, is left out."""
    refuse(_key_complaints(config))
    kept = {key: value for key, value in config.items() if value is not None}
    kept.update({key: kind(kept[key]) for key, kind in _NUMBERS.items() if key in kept})
    if source.instance is not None:
        return {key: value for key, value in kept.items() if key in typed and key in ("load", *SETTINGS)}
    assert source.network is not None
    given, has_traffic = read_given(source.network), bool(recipe.own_traffic(source.network))
    if given.layers:
        del kept["layers"]
    if given.demands and not has_traffic:
        del kept["entry"]
    if given.devices and kept.get("entry") != "spread" and (has_traffic or given.demands):
        del kept["seed"]
    return kept


def _key_complaints(config: Config) -> Iterator[Complaint]:
    if config["layers"] not in range(2, recipe.MOST_LAYERS + 1):
        yield Complaint(f"{config['layers']} is out of range", f"Give 2 to {recipe.MOST_LAYERS}.", "layers")
    if config["entry"] not in _ENTRIES:
        yield Complaint(
            f"unknown value '{config['entry']}'", suggestion(str(config["entry"]), _ENTRIES), "entry"
        )
    if not isinstance(config["avoid_ends"], bool | None):
        yield Complaint(f"expected true or false, found {config['avoid_ends']}", place="avoid_ends")
    for key, kind in _NUMBERS.items():
        if isinstance(value := config[key], bool) or not isinstance(value, int | kind | None):
            yield Complaint(f"expected a {'whole ' * (kind is int)}number, found {value}", place=key)
        else:
            yield from bad_number(key, config[key], positive=key != "lightpath_cost")
