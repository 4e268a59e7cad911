"""A design to show while `auto`'s kernels are being compiled. It needs only a few of the router's."""

from __future__ import annotations

from solvers.resilient.complete.task import quick_design
from solvers.resilient.design import Design
from solvers.resilient.instance import Instance
from solvers.resilient.methods import METHODS


def first_design(instance: Instance) -> Design | None:
    """It has yet to be verified."""
    if set(instance.rules) & set(METHODS["two_step"].refuses):  # which routes in the same way
        return None
    return quick_design(instance, None)
