"""How much we read. Below these limits, time and memory grow in step with the file."""

from __future__ import annotations

from solvers.core.errors import Complaint, InputError

FILE_BYTES = 256 * 2**20
UNPACKED_BYTES = 512 * 2**20
PACKING_RATIO = 200
SHEETS = 200
ROWS = 4_200_000
SHEET_ROWS = 1_048_576  # As in Excel.
CELLS = 25_000_000
ELEMENTS = 10_000_000
NESTING = 100
ARCHIVE_FILES = 10_000
FEATURES = 1_000_000
POSITIONS = 10_000_000
SITES = 20_000
FIBRES = 200_000
DEMANDS = 4_000_000
NAME_LENGTH = 1_000
# Sums and products of larger numbers lose all meaning, and then overflow.
LARGEST_NUMBER = 1e18
COMPLAINTS = 200


def enforce(count: float, limit: float, what: str, place: str = "") -> None:
    if count > limit:
        cause = f"it has more than {limit:,} {what}, which is the limit"
        raise InputError(Complaint(cause, "Check that this is the right file, or cut it down.", place))
