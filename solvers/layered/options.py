"""The option that the thesis's two methods share."""

from __future__ import annotations

from dataclasses import dataclass

from solvers.core.errors import Complaint, InputError
from solvers.core.method import Options


@dataclass(frozen=True)
class PathOptions(Options):
    # Keep only so many shortest lightpaths between two sites, and the single fibres. It gives no bound.
    shortest: int | None = None

    def __post_init__(self) -> None:
        if self.shortest is not None and self.shortest < 1:
            raise InputError(Complaint(f"{self.shortest} is below 1", "Give 1 or more, or null.", "shortest"))
