"""What the verifiers share. No method may import this, or a mistake here would hide itself."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Fault:
    kind: str
    message: str
    scenario: str | None = None
    link: str | None = None
    demand: str | None = None
    load: float | None = None
    capacity: float | None = None

    def __str__(self) -> str:
        return self.message


def is_simple_path(edges: Sequence[str], a: str, b: str, ends: Mapping[str, tuple[str, str]]) -> bool:
    """Whether the edges join `a` and `b`, in order from either end, and pass no node twice."""
    for here, goal in ((a, b), (b, a)):
        visited = {here}
        for edge in edges:
            first, second = ends[edge]
            if here not in (first, second):
                break
            here = second if here == first else first
            visited.add(here)
        else:
            if here == goal and len(visited) == len(edges) + 1:
                return True
    return False
