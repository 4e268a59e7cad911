"""Overlay Planner for notebooks and scripts. The names here are the public surface; all else may change."""

from overlay_planner._api import (
    from_networkx,
    load,
    load_design,
    read_results,
    save,
    solve,
    sweep,
    verify,
)
from solvers.core.errors import InputError
from solvers.core.result import Progress, Result, Status
from solvers.resilient.design import Design, Link
from solvers.resilient.instance import (
    Candidate,
    Demand,
    ExistingLink,
    Fibre,
    Instance,
    RiskGroup,
    Router,
    Site,
    Technology,
    Utilisation,
    Zq,
)

__all__ = [
    "Candidate",
    "Demand",
    "Design",
    "ExistingLink",
    "Fibre",
    "InputError",
    "Instance",
    "Link",
    "Progress",
    "Result",
    "RiskGroup",
    "Router",
    "Site",
    "Status",
    "Technology",
    "Utilisation",
    "Zq",
    "from_networkx",
    "load",
    "load_design",
    "read_results",
    "save",
    "solve",
    "sweep",
    "verify",
]
