"""What a task that solves a model hands back."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from solvers.core.array_types import Floats
from solvers.core.benders_master import Cut
from solvers.layered.design import Design


@dataclass(frozen=True)
class Answer:
    """`design` is not yet verified. `solved` says that more time would not change the answer."""

    design: Design | None = None
    lower_bound: float | None = None
    solved: bool = False
    work: float = 0.0
    cuts: tuple[Cut, ...] = ()  # of the relaxation
    capacities: Floats | None = None  # [resource], in wavelengths: what a relaxation would buy
    too_large: bool = False
    size: Mapping[str, int] = field(default_factory=dict)  # of the model, for the result's details
