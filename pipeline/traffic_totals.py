"""Traffic in words, for the note that a key has changed a file's."""

from __future__ import annotations

from collections.abc import Iterable

from solvers.resilient.instance import Demand


def rate(mbps: float) -> str:
    size, unit = (1e6, "Tbit/s") if mbps >= 1e6 else (1e3, "Gbit/s") if mbps >= 1e3 else (1.0, "Mbit/s")
    return f"{mbps / size:,.4g} {unit}"


def change(before: Iterable[Demand], after: Iterable[Demand]) -> str:
    old, new = (sum(each.committed + each.excess for each in demands) for demands in (before, after))
    return f"from {rate(old)} to {rate(new)} in all"
