"""The faults and the assumptions met in reading a file."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any, Protocol

from pipeline.readers import limits
from pipeline.readers.text.names import Names
from pipeline.readers.text.options import ReadOptions
from pipeline.readers.text.units import STANDARD, Unit
from solvers.core.errors import Complaint, InputError, refuse


class Located(Protocol):
    def complaint(self, column: str, cause: str, cure: str = "") -> Complaint: ...


# A table's row, a line number, or words such as "element roadm A".
Place = Located | int | str


@dataclass
class Log:
    """The faults of a file, to report all at once, and what was assumed in reading it."""

    options: ReadOptions = field(default_factory=ReadOptions)
    complaints: list[Complaint] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    # "length" or "traffic", if some number of that kind had no unit from the file or the user.
    unit_assumed: set[str] = field(default_factory=set)
    # The file's currency, and the unit of its traffic, such as "Gbit/s", where it states them.
    currency: str = ""
    traffic_unit: str = ""

    def complain(self, place: Place, cause: str, cure: str = "", column: str = "") -> None:
        if isinstance(place, int | str):
            complaint = Complaint(cause, cure, f"line {place}" if isinstance(place, int) else place)
        else:
            complaint = place.complaint(column, cause, cure)
        self.add(complaint)

    def add(self, complaint: Complaint) -> None:
        self.complaints.append(complaint)
        if len(self.complaints) >= limits.COMPLAINTS:
            self.stop_if_faulty()

    def fail(self, place: Place, cause: str, cure: str = "") -> InputError:
        """For a fault after which reading cannot go on."""
        self.complain(place, cause, cure)
        return InputError(*self.complaints)

    def stop_if_faulty(self) -> None:
        refuse(dict.fromkeys(self.complaints))

    def find(self, names: Names, kind: str, name: str, place: Place, column: str = "") -> str | None:
        """The id that `name` means. An unknown name is a fault."""
        if (found := names.find(name)) is None:
            nearest = names.nearest(name) if name else None
            cause = f"unknown {kind} {name[:80]!r}" if name else f"the {kind} is missing"
            self.complain(place, cause, f"The nearest known name is {nearest!r}." if nearest else "", column)
        return found

    def prefer(self, option: str, value: Any) -> None:
        """The file's own choice for an option, which the user's overrides."""
        if getattr(self.options, option) is None:
            self.options = replace(self.options, **{option: value})

    def note(self, sentence: str) -> None:
        if sentence not in self.notes:
            self.notes.append(sentence)

    def stated_unit(self, what: str, unit: Unit) -> None:
        if unit not in STANDARD.values():
            self.note(f"{what}: converted from {unit.name}.")

    def unstated_unit(self, kind: str, what: str) -> Unit:
        """The unit of numbers that state none; `what` names them in the note."""
        if unit := self.options.unit(kind):
            self.note(f"{what}: read as {unit.name}, as read.{kind}_unit says.")
            return unit
        self.unit_assumed.add(kind)
        self.note(f"{what}: no unit given, so read as {STANDARD[kind].name} (read.{kind}_unit changes that).")
        return STANDARD[kind]
