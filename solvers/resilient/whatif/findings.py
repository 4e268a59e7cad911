"""What is asked of a design, and what is found. Traffic is committed plus excess, as sold, after growth."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum

from solvers.resilient.design import Tunnels

# Growth is counted in steps of a thousandth.
GROWTH_STEPS = 1000
MOST_STEPS = 1_000_000 * GROWTH_STEPS


@dataclass(frozen=True)
class Trial:
    """Cut fibres or risk groups, sites that are down with all their fibres, and a factor on traffic."""

    cuts: tuple[str, ...] = ()
    sites: tuple[str, ...] = ()
    growth: float = 1.0

    @property
    def name(self) -> str:
        return " + ".join([*self.cuts, *(f"site {site}" for site in self.sites)]) or "nominal"


class Verdict(StrEnum):
    FITS = "fits"  # the verifier has passed a routing of all traffic that is not excused
    PROVEN_NOT_TO_FIT = "proven_not_to_fit"
    NO_ROUTING_FOUND = "no_routing_found"  # which proves nothing


@dataclass(frozen=True)
class Finding:
    """`lost` is what the best routing found leaves out, and no routing loses less than `lost_at_least`.

    Both include the `excused` traffic: what ends at a router that is down, is not protected, or is
    excused by `excuse_severed`.
    """

    trial: Trial
    verdict: Verdict
    lost: float
    lost_at_least: float
    excused: float
    lost_demands: tuple[str, ...]
    links_down: tuple[str, ...]
    # The links that lack room; where all fits, the fullest one.
    bottlenecks: tuple[str, ...]
    reason: str
    # Only for a trial that is asked on its own, or on request: the tunnels that are not nominal.
    tunnels: Tunnels = field(default_factory=dict)
    loads: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class Headroom:
    """Every scenario is verified to fit up to a growth of `fits_up_to`.

    `limit` is the first failure past that, and `proof` the first that is proven. Either may be unknown.
    """

    fits_up_to: float
    limit: Finding | None
    proof: Finding | None


@dataclass(frozen=True)
class Findings:
    """`trials` are ranked, the most traffic lost first. Only an interruption leaves any `untried`."""

    trials: tuple[Finding, ...]
    headroom: Headroom | None
    untried: int = 0
    nominal: Tunnels = field(default_factory=dict)  # the working tunnels, from which a trial's differ


def some(names: Sequence[str]) -> str:
    return ", ".join(names[:4]) + (f" and {len(names) - 4} more" if len(names) > 4 else "")
