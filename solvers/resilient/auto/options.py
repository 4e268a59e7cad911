"""What `auto` takes beyond the options of every method."""

from __future__ import annotations

from dataclasses import dataclass

from solvers.core.method import Options
from solvers.resilient.design import Design


@dataclass(frozen=True)
class AutoOptions(Options):
    # An earlier design to go on from. If it is not valid for the instance, the search starts from its links.
    start: Design | None = None
