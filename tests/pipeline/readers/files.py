"""Small files for the readers' tests."""

import csv
from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest

from pipeline.readers import ReadOptions, read_network
from solvers.core.errors import InputError
from solvers.resilient.instance import Instance

FIXTURES = Path(__file__).parent / "fixtures"


def fixture_text(name):
    return (FIXTURES / name).read_text(encoding="utf-8")


def read(path, **options):
    return read_network(path, ReadOptions(**options))


def refusal(path, **options):
    with pytest.raises(InputError) as caught:
        read(path, **options)
    return str(caught.value)


def content(network):
    """The network, but for what depends on the file that it came in."""
    return replace(network, name="", notes=())


def told(network):
    return "\n".join(network.notes)


def ids(things):
    return [each.id for each in things]


def lengths(network):
    return [fibre.km for fibre in network.fibres]


def traffic(network):
    return [(demand.a, demand.b, demand.committed, demand.excess) for demand in network.demands]


def save(path, text, encoding="utf-8"):
    path.write_bytes(text.encode(encoding))
    return path


def save_folder(folder, **tables):
    for name, text in tables.items():
        save(folder / f"{name}.csv", text)
    return folder


def ring_tables():
    return {name: fixture_text(f"ring/{name}.csv") for name in ("sites", "fibres", "demands")}


def typed_rows(text):
    return [[_typed(cell) for cell in row] for row in csv.reader(text.splitlines())]


def _typed(cell):
    try:
        return float(cell)
    except ValueError:
        return cell or None


def save_workbook(path, sheets, edit=None):
    """Each sheet is a list of rows, or CSV text."""
    workbook = openpyxl.Workbook()
    workbook.remove(workbook.active)
    for name, rows in sheets.items():
        sheet = workbook.create_sheet(name)
        for row in typed_rows(rows) if isinstance(rows, str) else rows:
            sheet.append(row)
    if edit:
        edit(workbook)
    workbook.save(path)
    return path


def instance_of(network):
    return Instance(
        network.name,
        network.sites,
        network.fibres,
        network.candidates,
        network.technologies,
        network.demands,
        network.routers,
        network.zq,
    )
