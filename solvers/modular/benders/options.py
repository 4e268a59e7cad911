"""The switches of `method=benders`."""

from __future__ import annotations

from dataclasses import dataclass

from solvers.core.method import Options


@dataclass(frozen=True)
class BendersOptions(Options):
    warm_start: bool = True  # 5.1
    rounded_cuts: bool = True  # 5.2
    remove_idle_paths: bool = True  # 5.3.2
