"""An instance as a workbook. The network's own sheets hold all of it."""

from __future__ import annotations

from pathlib import Path

from pipeline.network import network_of
from pipeline.writers.workbook import write_network
from solvers.resilient.instance import Instance


def write_workbook(instance: Instance, path: Path) -> None:
    write_network(path, network_of(instance))
