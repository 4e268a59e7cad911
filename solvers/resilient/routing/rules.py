"""An operator's rules as arrays. With no rule in use they hold the papers' problem: no limit and no lease."""

from __future__ import annotations

import math

import numpy as np

from solvers.core.array_types import Floats, Ints, Mask
from solvers.core.structs import Struct
from solvers.resilient.instance import TOLERANCE
from solvers.resilient.routing.indexed import Indexed
from solvers.resilient.routing.scenarios import ROUNDING, ceilings, room
from solvers.resilient.routing.volumes import volumes_and_usable

# A link's technology may also be one of these, which name the last two columns of a table by technology.
KEPT, UNBUILT = -2, -1


class Rules(Struct):
    """A state is 0 with nothing down, and 1 in any failure. The links in service follow the candidates."""

    installed: Floats  # by link: its capacity in service, in Mbit/s
    keep_cost: Floats  # by link
    in_service: Mask  # by link
    always_kept: Mask  # by link: in service, with no keep cost and on no leased fibre
    lightpath: Ints  # [link, hop]: the fibres of a link in service from its first router, then -1
    use_cost: Floats  # by fibre
    free_channels: Floats  # by fibre; infinite where there is no limit
    channels: Floats  # by technology
    ceiling: Floats  # by state: a share of capacity
    room: Floats  # [state, link, technology]: the load that it may carry, installed capacity included
    usable: Floats  # [state, link, technology]: the same in volumes; see `volumes`
    max_km: Floats  # [state, demand], with the verifier's tolerance; infinite where there is no limit
    fibres_count: bool  # whether any fibre has a lease or a limit
    stable: bool
    split: bool  # whether the routers may split a demand, as under igp


def rules_and_volumes(indexed: Indexed) -> tuple[Rules, Floats, Floats]:
    """Also the volumes by demand, and by technology the usable capacity that `Catalogue` describes."""
    instance, new = indexed.instance, len(indexed.instance.candidates)
    installed = np.array([0.0] * new + [link.capacity for link in instance.existing], dtype=np.float64)
    keep_cost = np.array([0.0] * new + [link.keep_cost for link in instance.existing], dtype=np.float64)
    use_cost = np.array([fibre.use_cost for fibre in instance.fibres], dtype=np.float64)
    in_service, lightpath = np.arange(len(installed)) >= new, _lightpaths(indexed)

    bought = np.array([*(each.capacity for each in indexed.technologies), 0.0])
    capacity = np.array(ceilings(instance))[:, None, None] * (np.append(installed, 0.0)[:, None] + bought)
    sizes, size_of = np.unique(capacity, return_inverse=True)
    volumes, fullest = volumes_and_usable(
        indexed.demands, instance.zq, sizes.tolist(), instance.routing == "igp"
    )
    usable = (np.array(fullest) * (sizes > 0))[size_of].reshape(capacity.shape)
    unbuilt = ((0, 0), (0, 0), (0, 1))

    limits = [[each.max_km for each in indexed.demands], [each.max_km_in_failure for each in indexed.demands]]
    rules = Rules(
        installed,
        keep_cost,
        in_service,
        in_service & (keep_cost == 0) & ~np.append(use_cost, 0.0)[lightpath].any(axis=1),
        lightpath,
        use_cost,
        _limits([fibre.free_channels for fibre in instance.fibres]),
        np.array([each.channels for each in indexed.technologies], dtype=np.float64),
        np.array(ceilings(instance), dtype=np.float64),
        np.pad(room(1.0) * capacity[:, :-1], unbuilt),
        np.pad(usable[:, :-1], unbuilt),
        np.array([_limits(each) for each in limits]) * (1 + TOLERANCE - ROUNDING),
        not {"use_cost", "free_channels"}.isdisjoint(instance.rules),
        instance.routing == "stable",
        instance.routing == "igp",
    )
    return rules, np.array(volumes, dtype=np.float64), usable[:, -1, :-1].max(axis=0)


def _limits(values: list[float | None] | list[int | None]) -> Floats:
    return np.array([math.inf if value is None else value for value in values], dtype=np.float64)


def _lightpaths(indexed: Indexed) -> Ints:
    existing, ends = indexed.instance.existing, indexed.sites.ends
    paths = np.full((len(indexed.links), max((len(link.fibres) for link in existing), default=0)), -1)
    for link in existing:
        fibres = [indexed.fibre_number[fibre] for fibre in link.fibres]
        forwards = not fibres or indexed.home[indexed.router_number[link.a]] in ends[fibres[0]]
        paths[indexed.link_number[link.id], : len(fibres)] = fibres if forwards else fibres[::-1]
    return paths
