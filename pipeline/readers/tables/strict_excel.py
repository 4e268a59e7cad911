"""Excel's "Strict Open XML" is the usual format under other namespaces, which openpyxl does not know."""

from __future__ import annotations

import io
import zipfile

_STRICT, _USUAL = b"http://purl.oclc.org/ooxml/", b"http://schemas.openxmlformats.org/"
_PARTS = (b"spreadsheetml", b"officeDocument", b"drawingml")


def as_transitional(archive: zipfile.ZipFile) -> bytes | None:
    """The same workbook as it is usually saved. None if it is not strict."""
    if "_rels/.rels" not in archive.namelist() or _STRICT not in archive.read("_rels/.rels"):
        return None
    with zipfile.ZipFile(usual := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1) as target:
        for name in dict.fromkeys(archive.namelist()):
            content = archive.read(name)
            for part in _PARTS:
                content = content.replace(_STRICT + part + b"/", _USUAL + part + b"/2006/")
            target.writestr(name, content)
    return usual.getvalue()
