"""What a task that solves a model hands back."""

from __future__ import annotations

from dataclasses import dataclass

from solvers.core.array_types import Floats
from solvers.core.benders_master import Cut
from solvers.layered.design import Design


@dataclass(frozen=True)
class Answer:
    """`design` is not yet verified. `solved` says that more time would not change the answer."""

    design: Design | None = None
    lower_bound: float | None = None
    solved: bool = False
    iterations: int = 0
    cuts: tuple[Cut, ...] = ()  # of the relaxation
    capacities: Floats | None = None  # [resource], in wavelengths: what a relaxation would buy
    too_large: bool = False
