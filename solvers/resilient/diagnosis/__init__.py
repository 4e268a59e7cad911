"""Why there is no design: short proofs, in a planner's words, each with its cure."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from itertools import chain

from solvers.core.result import Diagnosis
from solvers.resilient.diagnosis.bonds import overloaded_bond
from solvers.resilient.diagnosis.channels import too_few_channels
from solvers.resilient.diagnosis.lengths import too_far, too_far_in_failure
from solvers.resilient.diagnosis.links import lone_candidate, missing_candidates, no_way_round
from solvers.resilient.diagnosis.plant import disconnected_plant, isolating_failure
from solvers.resilient.diagnosis.reach import beyond_reach
from solvers.resilient.diagnosis.technologies import demand_too_large, no_technology
from solvers.resilient.instance import Instance
from solvers.resilient.routing.indexed import Indexed

__all__ = ["diagnose", "obstacles"]

# Within a group, each proof may assume that those before it found nothing.
_PROOFS = (
    (disconnected_plant,),
    (isolating_failure,),
    (too_far,),
    (too_far_in_failure,),
    (no_technology, demand_too_large),
    (missing_candidates, lone_candidate, no_way_round, beyond_reach),
    (too_few_channels,),
    (overloaded_bond,),
)


def obstacles(instance: Instance) -> tuple[Diagnosis, ...]:
    """Proofs that no design exists, each with another cause. None at all does not promise a design."""
    indexed, found = Indexed(instance), []
    for group in _PROOFS:
        if indexed.demands and (obstacle := next(filter(None, (proof(indexed) for proof in group)), None)):
            found.append(obstacle)
            indexed = Indexed(_without(indexed.instance, obstacle))
    return tuple(found)


def diagnose(instance: Instance) -> Diagnosis | None:
    """All the obstacles as one, of the first one's kind."""
    if not (found := obstacles(instance)):
        return None
    return Diagnosis(
        found[0].kind,
        " ".join(each.cause for each in found),
        " ".join(dict.fromkeys(each.cure for each in found)),
        _union(each.sites for each in found),
        _union(each.fibres for each in found),
        _union(each.demands for each in found),
        _union(each.keys for each in found),
    )


def _without(instance: Instance, obstacle: Diagnosis) -> Instance:
    """An easier instance, so that what rules out its designs is a further obstacle of the real one."""
    if obstacle.kind == "isolating_failure":
        return replace(instance, excuse_severed=True)
    if obstacle.kind == "too_far":
        return instance
    blocked = set(obstacle.demands)
    return replace(instance, demands=tuple(each for each in instance.demands if each.id not in blocked))


def _union(lists: Iterable[tuple[str, ...]]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(chain.from_iterable(lists)))
