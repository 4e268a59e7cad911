"""Bad input, told in the user's words."""

from __future__ import annotations

import errno
from collections.abc import Iterable
from dataclasses import dataclass, replace

MOST_COMPLAINTS_SHOWN = 25


@dataclass(frozen=True)
class Complaint:
    """One thing wrong with the input."""

    cause: str
    cure: str = ""
    place: str = ""
    file: str = ""
    # Config keys that get past it, such as "read.default_km=100". The command line prints the whole command.
    keys: tuple[str, ...] = ()

    def __str__(self) -> str:
        finding = ": ".join(part for part in (self.file, self.place, self.cause) if part)
        return f"{finding.rstrip('.')}. {self.cure}" if self.cure else finding


class InputError(ValueError):
    """The input cannot be used. The command line prints it and exits 2."""

    def __init__(self, *complaints: Complaint) -> None:
        super().__init__(*complaints)
        self.complaints = complaints

    def __str__(self) -> str:
        lines = [str(complaint) for complaint in self.complaints[:MOST_COMPLAINTS_SHOWN]]
        if len(self.complaints) > len(lines):
            lines.append(f"... and {len(self.complaints) - len(lines)} more")
        return "\n".join(lines)

    def in_file(self, file: object) -> InputError:
        """The same error, with `file` on each complaint that names none."""
        return InputError(*(replace(each, file=each.file or str(file)) for each in self.complaints))


class Unsound(RuntimeError):
    """A method contradicted the verifier. That is a fault of the product, never of the input."""


def refuse(complaints: Iterable[Complaint]) -> None:
    """Raise all the complaints at once, if there are any."""
    if found := tuple(complaints):
        raise InputError(*found)


def cure_of(fault: OSError) -> str:
    """Empty if none is known."""
    full = fault.errno in (errno.ENOSPC, errno.EDQUOT)
    return "Free some space, and run the same command again." if full else ""
