"""Why there is no design: short proofs, in a planner's words, each with its cure."""

from __future__ import annotations

from solvers.core.result import Diagnosis
from solvers.resilient.diagnosis.bonds import overloaded_bond
from solvers.resilient.diagnosis.links import beyond_reach, lone_candidate, missing_candidates
from solvers.resilient.diagnosis.plant import disconnected_plant, isolating_failure
from solvers.resilient.diagnosis.technologies import demand_too_large, no_technology
from solvers.resilient.instance import Instance
from solvers.resilient.routing.indexed import Indexed

__all__ = ["diagnose"]

# Each may assume that those before it found nothing.
_PROOFS = (
    no_technology,
    disconnected_plant,
    isolating_failure,
    demand_too_large,
    missing_candidates,
    lone_candidate,
    beyond_reach,
    overloaded_bond,
)


def diagnose(instance: Instance) -> Diagnosis | None:
    """A proof that no design exists. None does not promise that one does."""
    indexed = Indexed(instance)
    if not indexed.demands:
        return None
    return next((found for proof in _PROOFS if (found := proof(indexed))), None)
