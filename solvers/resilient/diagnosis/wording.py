"""The phrases that the diagnoses share."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import compress

import numpy as np

from solvers.core.array_types import Ints, Mask
from solvers.resilient.instance import Scenario
from solvers.resilient.routing.indexed import Indexed

_MOST_NAMED = 6


def listing(names: Sequence[str]) -> str:
    if len(names) > _MOST_NAMED:
        return f"{', '.join(names[: _MOST_NAMED - 1])} and {len(names) - _MOST_NAMED + 1:,} more"
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def named(noun: str, names: Sequence[str]) -> str:
    """Such as "site A", or "sites A and B"."""
    return f"{noun}{'s' * (len(names) != 1)} {listing(names)}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def amount(value: float) -> str:
    return f"{value:,.0f}" if value >= 1e7 else f"{value:,.7g}"


def failure_name(indexed: Indexed, scenario: Scenario) -> str:
    for fibre in indexed.instance.fibres:
        if fibre.id == scenario.failure:
            return f"fibre {fibre.id} ({fibre.a} to {fibre.b})"
    lost = (("router", scenario.routers), ("fibre", scenario.fibres))
    return (
        f"risk group {scenario.failure} ({'; '.join(named(noun, sorted(ids)) for noun, ids in lost if ids)})"
    )


def when(indexed: Indexed, scenario: Scenario) -> str:
    """Such as " when router A fails"; nothing for the nominal state."""
    if scenario.failure is None:
        return ""
    if not scenario.fibres and len(scenario.routers) == 1:
        return f" when router {min(scenario.routers)} fails"
    return f" when {failure_name(indexed, scenario)} {'fails' if scenario.routers else 'is cut'}"


def under_ceiling(share: float) -> str:
    return f" under the ceiling of {100 * share:.4g}%" if share < 1 else ""


def site_ids(indexed: Indexed, sites: Mask) -> tuple[str, ...]:
    return tuple(compress(indexed.site_number, sites))


def router_ids(indexed: Indexed, routers: Mask) -> tuple[str, ...]:
    return tuple(compress(indexed.router_number, routers))


def homes(indexed: Indexed, routers: Mask) -> tuple[str, ...]:
    """The sites of the routers."""
    return tuple(dict.fromkeys(indexed.instance.site_of[router] for router in router_ids(indexed, routers)))


def demand_ids(indexed: Indexed, demands: Mask) -> tuple[str, ...]:
    chosen = set(compress(indexed.demand_number, demands))
    return tuple(demand.id for demand in indexed.instance.demands if demand.id in chosen)


def smallest_part(labels: Ints, a: Ints, b: Ints) -> Mask:
    """The nodes of the smallest component that holds one of the ends `a` and `b`."""
    parts = np.unique(labels[np.concatenate([a, b])])
    return labels == parts[np.bincount(labels)[parts].argmin()]
