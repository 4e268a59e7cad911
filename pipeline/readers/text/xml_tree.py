"""XML as a light tree that knows its line numbers, read within the limits and with no entities."""

from __future__ import annotations

import io
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any
from xml.sax import ContentHandler, InputSource, SAXParseException

from defusedxml import DefusedXmlException
from defusedxml.expatreader import DefusedExpatParser

from pipeline.readers import limits
from solvers.core.errors import Complaint, InputError

_NO_ATTRIBUTES: Mapping[str, str] = {}


@dataclass(slots=True)
class Element:
    """Tags and attribute names are in lower case, with no namespace prefix."""

    tag: str
    line: int
    attributes: Mapping[str, str]
    text: str = ""
    children: Sequence[Element] = ()

    def get(self, attribute: str) -> str:
        return self.attributes.get(attribute, "").strip()

    def all(self, *path: str) -> list[Element]:
        found = [self]
        for tag in path:
            found = [child for parent in found for child in parent.children if child.tag == tag]
        return found

    def child(self, *path: str) -> Element | None:
        return next(iter(self.all(*path)), None)

    def text_at(self, *path: str) -> str:
        return child.text if (child := self.child(*path)) else ""

    def descendants(self, tag: str) -> Iterator[Element]:
        for child in self.children:
            if child.tag == tag:
                yield child
            yield from child.descendants(tag)


def parse_xml(text: str) -> Element:
    limits.enforce(text.count("<") - text.count("</"), limits.ELEMENTS, "XML elements")
    # The text is decoded already. Its declaration may name another encoding, or follow a blank line.
    if declaration := re.match(r"\s*<\?xml[^>]*>", text, re.IGNORECASE):
        text = "\n" * declaration[0].count("\n") + text[declaration.end() :]
    source, builder = InputSource(), _Builder()
    source.setByteStream(io.BytesIO(text.encode(errors="replace")))
    # With external entities off, a DOCTYPE that names a DTD is passed over, and nothing is fetched.
    parser = DefusedExpatParser(bufsize=2**22, forbid_entities=True, forbid_external=False)
    parser.setContentHandler(builder)
    try:
        parser.parse(source)
    except DefusedXmlException:
        raise InputError(
            Complaint("it defines XML entities, which are not read", "Remove its DOCTYPE.")
        ) from None
    except SAXParseException as error:
        place = f"line {error.getLineNumber()}, column {(error.getColumnNumber() or 0) + 1}"
        cure = "Mend it there, or export the file again."
        raise InputError(Complaint(f"this is not valid XML: {error.getMessage()}", cure, place)) from None
    return builder.root


@lru_cache(maxsize=1024)
def _plain(name: str) -> str:
    return name.rpartition(":")[2].lower()


class _Builder(ContentHandler):
    root: Element

    def __init__(self) -> None:
        super().__init__()
        self._open: list[tuple[Element, list[Element], list[str]]] = []

    def setDocumentLocator(self, locator: Any) -> None:
        self._line = locator.getLineNumber

    def startElement(self, name: str, attrs: Any) -> None:
        attributes = {_plain(key): value for key, value in attrs.items()} or _NO_ATTRIBUTES
        self._open.append((Element(_plain(name), self._line(), attributes), [], []))
        if len(self._open) > limits.NESTING:
            limits.enforce(len(self._open), limits.NESTING, "levels of nesting", f"line {self._line()}")

    def characters(self, content: str) -> None:
        self._open[-1][2].append(content)

    def endElement(self, name: str) -> None:
        element, children, pieces = self._open.pop()
        element.text, element.children = "".join(pieces).strip(), tuple(children)
        if self._open:
            self._open[-1][1].append(element)
        else:
            self.root = element
