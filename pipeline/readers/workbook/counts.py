"""Four circuits of 10G may be one row or four, and the rate may be that of each or of all."""

from __future__ import annotations

from pipeline.readers.tables.cells import text_of
from pipeline.readers.tables.header import Frame
from pipeline.readers.tables.headings import ignore_option
from pipeline.readers.text.log import Log

_COUNTS = (
    r"^(?:(?:no|number|num|nr) (?:of )?)?(?:quantity|qty|units|circuits|count|members|ports|cantidad|anzahl)$"
)


def refuse_counts(frame: Frame, what: str, log: Log) -> None:
    for position, heading in frame.headings.items():
        if heading.says(_COUNTS) and not frame.is_passed_over(position):
            texts = {text_of(cell).strip() for cell in frame.cells(position)}
            if any(text.isdigit() and text != "1" for text in texts):
                frame.taken.add(position)
                cure = f"Give each row's whole {what}, and set {ignore_option(heading.text)}."
                log.add(frame.complaint(f"this column may multiply the {what}", cure, frame.header, position))
