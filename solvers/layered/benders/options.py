"""The variants of section 5.4."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from solvers.core.errors import Complaint, InputError
from solvers.layered.options import PathOptions


@dataclass(frozen=True)
class BendersOptions(PathOptions):
    # How far each master is solved: O-BD, B&C-BD or GG-BD.
    search: Literal["classical", "incumbent", "epsilon"] = "epsilon"
    epsilon: float = 0.01
    pool: int = 4
    # A small cost on the fibres that traffic passes, which gives optimality cuts.
    routing_cost: bool = False
    most_violated: bool = True
    bipartition: bool = True
    repair: bool = True
    add_drop: bool = True

    def __post_init__(self) -> None:
        super().__post_init__()
        if not 0 < self.epsilon < 1:
            raise InputError(Complaint(f"{self.epsilon} is not between 0 and 1", "Try 0.01.", "epsilon"))
        if self.pool < 1:
            raise InputError(Complaint(f"{self.pool} is below 1", "Give 1 or more.", "pool"))
