"""An instance as a workbook, whose network's sheets hold all of it; and the sheets that it has no use for."""

from __future__ import annotations

from pathlib import Path

from pipeline.network import Network, network_of
from pipeline.readers.tables import schema
from pipeline.readers.tables.cells import Spot
from pipeline.readers.text.answers import columns_option
from solvers.core.errors import refuse
from solvers.resilient.instance import Instance


def write_workbook(instance: Instance, path: Path) -> None:
    from pipeline.writers.workbook import write_network

    write_network(path, network_of(instance))


def unused_sheets(network: Network) -> list[str]:
    """A note on the prices that this problem passes over. In a planner's own workbook they are a question."""
    if (book := network.book) is None or book.is_ours:
        fields = {"modules": network.modules, "costs": network.costs}
        unused = " and ".join(name for name, given in fields.items() if given)
        return [f"The file's fibre {unused} are not used: a link's price is its technology's."] * bool(unused)
    theirs = [grid for grid in book.unassigned if schema.FOREIGN.is_called(grid.name)]
    refuse(
        Spot(grid).complaint(
            "",
            "problem=resilient has no use for this sheet, which the other problems read",
            f"To design without it, add {columns_option(book.options, grid.name, 'ignore')}; "
            "or give its prices on a sheet called Technologies.",
        )
        for grid in (*book.sheets_of(schema.MODULES.name), *theirs)
    )
    return []
