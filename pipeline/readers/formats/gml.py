"""GML. Unlike networkx we accept repeated labels, and parallel edges that the file does not declare."""

from __future__ import annotations

import html
import re
from dataclasses import dataclass, field

from pipeline.readers import limits
from pipeline.readers.building.draft import Draft
from pipeline.readers.formats.graph_attributes import Item, add_graph
from pipeline.readers.text.numbers import field_number

_TOKEN = re.compile(r'\n|#[^\n]*|"[^"]*"?|[\[\]]|[^\s\[\]"]+')
_KEY = re.compile(r"[^\W\d][\w.:-]*")
_ENTITY = re.compile(r"&#?\w{1,10};")


@dataclass(slots=True)
class _Block:
    """A bracketed list: its plain values by key, and the lists inside it."""

    key: str
    line: int
    values: dict[str, str] = field(default_factory=dict)
    blocks: list[_Block] = field(default_factory=list)

    def get(self, key: str) -> str:
        return next((value.strip() for name, value in self.values.items() if name.lower() == key), "")

    def all(self, key: str) -> list[_Block]:
        return [block for block in self.blocks if block.key.lower() == key]


def read_gml(text: str, draft: Draft) -> None:
    draft.format = "GML"
    # A title may stand above the graph.
    start = match.start() if (match := re.search(r"(?im)^[ \t]*graph\s{0,80}\[", text)) else 0
    graphs = _parse(text, start, draft).all("graph")
    if len(graphs) != 1:
        raise draft.fail("", f"it holds {len(graphs)} graphs", "Save one network to a file.")
    edges = [_item(block, ("source", "target"), draft) for block in graphs[0].all("edge")]
    ends = {end for edge in edges for end in edge.keys}
    blocks = [
        block for block in graphs[0].all("node") if block.get("isgroup") != "1" or block.get("id") in ends
    ]
    add_graph([_item(block, ("id",), draft) for block in blocks], edges, draft)


def _item(block: _Block, keys: tuple[str, ...], draft: Draft) -> Item:
    item = Item(tuple(map(block.get, keys)), block.line, block.values)
    item.caption = next((label.get("text") for label in block.all("labelgraphics")), "")
    for shape in block.all("graphics"):
        if shape.get("x") and shape.get("y"):
            x, y = (field_number(draft, shape.line, axis, shape.get(axis), "coordinate") for axis in "xy")
            item.centre = x, y
    return item


def _parse(text: str, start: int, draft: Draft) -> _Block:
    limits.enforce(text.count("["), limits.ELEMENTS, "lists")
    line, key = text.count("\n", 0, start) + 1, ""
    open_blocks = [_Block("", line)]
    for match in _TOKEN.finditer(text, start):
        token, block = match[0], open_blocks[-1]
        if token == "\n" or token.startswith("#"):
            pass
        elif not key and token == "]" and len(open_blocks) > 1:
            open_blocks.pop()
        elif not key and _KEY.fullmatch(token):
            key = token
        elif not key or token == "]":
            cause = f"{key} has no value" if key else f"{token[:40]!r} stands where a key belongs"
            raise draft.fail(line, cause, "Put text in quotation marks, and match each [ with a ].")
        elif token == "[":
            block.blocks.append(_Block(key, line))
            open_blocks.append(block.blocks[-1])
            limits.enforce(len(open_blocks), limits.NESTING, "levels of nesting", f"line {line}")
            key = ""
        else:
            if key in block.values and key.lower() in ("id", "source", "target"):
                draft.complain(line, f"{key} is given twice in one {block.key}", "Keep one.")
            block.values[key] = _ENTITY.sub(lambda entity: html.unescape(entity[0]), token.strip('"'))
            key = ""
        line += token.count("\n")
    if len(open_blocks) > 1:
        cause = f"the {open_blocks[-1].key} that starts here is never closed"
        raise draft.fail(open_blocks[-1].line, cause, "Check that the file is complete.")
    return open_blocks[0]
