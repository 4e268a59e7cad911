"""The files of a folder or of a zip archive, within the limits. Nothing is unpacked to disk."""

from __future__ import annotations

import io
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path, PurePosixPath

from pipeline.readers import limits
from pipeline.readers.formats.signatures import MAP_SUFFIXES, is_map_json, is_ours
from pipeline.readers.text.decoding import file_bytes, naming
from solvers.core.errors import Complaint, InputError

ZIP_STARTS = (b"PK\x03\x04", b"PK\x05\x06")
_SURELY_SMALL = 2**24


@dataclass
class Bundle:
    """Each file goes by a path, which for one in an archive starts with the archive's."""

    files: dict[Path, Callable[[], bytes]] = field(default_factory=dict)
    _packed: int = 0
    _unpacked: int = 0
    _read: int = 0

    def with_suffix(self, *suffixes: str) -> list[Path]:
        return [path for path in self.files if path.suffix.lower() in suffixes]

    def read(self, path: Path) -> bytes:
        with naming(path):
            data = self.files[path]()
        self._read += len(data)
        limits.enforce(self._read, limits.FILE_BYTES, "bytes")
        return data

    def add_folder(self, folder: Path, stem: str | None = None) -> Bundle:
        try:
            for path in sorted(folder.iterdir()):
                if not _is_hidden(path.name) and stem in (None, path.stem.lower()) and path.is_file():
                    self.files[path] = partial(file_bytes, path)
        except OSError as error:
            raise InputError(Complaint(f"it cannot be read: {error.strerror}")) from None
        return self

    def add_archive(self, data: bytes, path: Path, is_inner: bool = False) -> Bundle:
        """An archive inside another shares its limits."""
        # Listing the files takes time too, so count their headers first.
        limits.enforce(data.count(b"PK\x01\x02") // 2, limits.ARCHIVE_FILES, "files")
        with _damage_as_input_error():
            archive = zipfile.ZipFile(io.BytesIO(data))
        parts = archive.infolist()
        limits.enforce(len(self.files) + len(parts), limits.ARCHIVE_FILES, "files")
        self._packed += 0 if is_inner else len(data)
        self._unpacked += sum(part.file_size for part in parts)
        allowed = min(limits.UNPACKED_BYTES, max(_SURELY_SMALL, limits.PACKING_RATIO * self._packed))
        limits.enforce(self._unpacked, allowed, "bytes once unpacked")
        for part in sorted(parts, key=lambda part: part.filename):
            steps = [
                step
                for step in PurePosixPath(part.filename.replace("\\", "/")).parts
                if step not in ("/", "..")
            ]
            if steps and not part.is_dir() and not any(map(_is_hidden, steps)):
                self.files[path.joinpath(*steps)] = partial(_unpacked, archive, part)
        return self

    def maps(self) -> list[Path]:
        """The map files, also those in the archives that it holds, one level deep."""
        are_inner = self._packed > 0
        for path in self.with_suffix(".kmz") + (
            [] if self.with_suffix(*MAP_SUFFIXES) else self.with_suffix(".zip")
        ):
            data = self.read(path)
            with naming(path):
                self.add_archive(data, path, are_inner)
            del self.files[path]
        found = self.with_suffix(*MAP_SUFFIXES)
        for path in self.with_suffix(".json", ".geojson"):
            with naming(path):
                data = self.files[path]()
            if is_map_json(data) and path not in found:
                found.append(path)
            elif is_ours(data) and path in found:
                found.remove(path)
        return found


def is_workbook(data: bytes, path: Path) -> bool:
    """Whether a zip is one. A damaged file is taken at its name."""
    if path.suffix.lower() in (".xlsx", ".xlsm"):
        return True
    return any(file.name == "workbook.xml" for file in Bundle().add_archive(data, path).files)


def _is_hidden(name: str) -> bool:
    return name.startswith((".", "~$")) or name == "__MACOSX"


def _unpacked(archive: zipfile.ZipFile, part: zipfile.ZipInfo) -> bytes:
    """Only these two methods stop at the size that a file declares."""
    limits.enforce(part.file_size, limits.FILE_BYTES, "bytes")
    if part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise InputError(
            Complaint("it is packed by a method that is not read", "Unpack it, and give the folder.")
        )
    with _damage_as_input_error(), archive.open(part) as content:
        return content.read(part.file_size + 1)


@contextmanager
def _damage_as_input_error() -> Iterator[None]:
    try:
        yield
    except (
        zipfile.BadZipFile,
        zlib.error,
        EOFError,
        OSError,
        RuntimeError,
        ValueError,
        OverflowError,
    ) as error:
        cause = f"this archive is damaged, or protected by a password ({str(error)[:100]})"
        raise InputError(Complaint(cause, "Pack it again, with no password.")) from None
