"""Puts a page together from its template, styles, scripts and data."""

from __future__ import annotations

import base64
import gzip
import json
import re
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

REPORT_FORMAT = "overlay-report/1"

_FOLDER = Path(__file__).parent
_PACKED_CASE = re.compile(rf'<script id="case-data" data-format="{REPORT_FORMAT}"[^>]*>([\w+/=]+)</script>')


def render(template: str, **values: Any) -> str:
    return _environment().get_template(template).render(format=REPORT_FORMAT, **values)


def pack(data: Any) -> str:
    """Compressed JSON as base64, in which no name of the user's can be taken for markup."""
    text = json.dumps(data, separators=(",", ":"), allow_nan=False, check_circular=False)
    return base64.b64encode(gzip.compress(text.encode(), compresslevel=2, mtime=0)).decode()


def unpack(packed: str) -> Any:
    return json.loads(gzip.decompress(base64.b64decode(packed)))


def packed_case(page: Path) -> str | None:
    """The data in a case's page, or None if there is no such page of this format."""
    try:
        with page.open(encoding="utf-8") as lines:
            return next((found[1] for line in lines if (found := _PACKED_CASE.match(line))), None)
    except (OSError, UnicodeDecodeError):
        return None


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=FileSystemLoader(_FOLDER / "templates"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    environment.globals.update(static=_static, packed_static=_packed_static, plotly=_plotly)
    return environment


@cache
def _static(*names: str) -> str:
    return "\n".join((_FOLDER / "static" / name).read_text(encoding="utf-8") for name in names)


@cache
def _packed_static(*names: str) -> str:
    return pack(_static(*names))


def _plotly() -> str:
    """plotly.js, from the Python package's files; importing that package would only cost time."""
    package = find_spec("plotly")
    if package is None or package.origin is None:
        raise ModuleNotFoundError("The report's charts need the plotly package: pip install plotly")
    return (Path(package.origin).parent / "package_data" / "plotly.min.js").read_text(encoding="utf-8")
