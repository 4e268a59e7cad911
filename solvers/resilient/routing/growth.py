"""An instance with more traffic."""

from __future__ import annotations

from dataclasses import replace

from solvers.resilient.instance import Instance


def grown(instance: Instance, growth: float) -> Instance:
    demands = (replace(d, committed=d.committed * growth, excess=d.excess * growth) for d in instance.demands)
    return instance if growth == 1 else replace(instance, demands=tuple(demands))
