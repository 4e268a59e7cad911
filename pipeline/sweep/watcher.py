"""What a sweep tells while it runs."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from pipeline.cases import Case
from solvers.core.result import Progress


class Watcher:
    """This one stays silent. Any thread may call it."""

    def note(self, message: str) -> None:
        """A step of the sweep, or something assumed."""

    def warn(self, message: str) -> None:
        """A fault that cost no result."""

    def begin(self, total: int, finished: int) -> None:
        """Solving starts, with `finished` cases known from an earlier run."""

    def progress(self, case: Case, progress: Progress) -> None:
        """A case has started, or has a better cost or bound."""

    def case_ended(self, case: Case, row: Mapping[str, Any] | None) -> None:
        """`row` is None if an interruption left nothing to store."""
