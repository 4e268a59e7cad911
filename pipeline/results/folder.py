"""A sweep's folder: who may write in it, its manifest, and how a case enters it whole."""

from __future__ import annotations

import shutil
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from pipeline.documents import Document, load_document, write_document
from solvers.core.errors import Complaint, InputError

SWEEP_FORMAT = "overlay-sweep/1"
MANIFEST_FILE, CASES = "sweep.json", "cases"
_LOCK_FILE = ".sweep.lock"
_NEW, _OLD = ".new-", ".old-"
_PAUSES = (0.05, 0.2, 0.5, 1.0, 3.0)


def read_manifest(folder: Path) -> Document:
    path = folder / MANIFEST_FILE
    if not path.is_file():
        cure = "Give a folder that `overlay sweep` wrote."
        raise InputError(Complaint(f"holds no {MANIFEST_FILE}", cure, file=str(folder)))
    manifest = load_document(path)
    if manifest.get("format") != SWEEP_FORMAT or "id" not in manifest:
        cause = f"its format is {manifest.get('format')!r}, and this version reads {SWEEP_FORMAT}"
        raise InputError(Complaint(cause, "Give another folder.", file=str(path)))
    return manifest


def update_manifest(folder: Path, **changes: object) -> None:
    if (folder / MANIFEST_FILE).exists():
        manifest = read_manifest(folder)
    else:
        manifest = {"format": SWEEP_FORMAT, "id": uuid.uuid4().hex}
    write_document(folder / MANIFEST_FILE, manifest | changes)


@contextmanager
def claimed(folder: Path) -> Iterator[None]:
    """Hold the folder against other sweeps. The system frees the lock however its holder ends."""
    _refuse_if_foreign(folder)
    lock = FileLock(folder / _LOCK_FILE)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock.acquire(blocking=False)
    except Timeout:
        cure = "Wait until it ends, or give another --out."
        raise InputError(
            Complaint("another sweep is running in this folder", cure, file=str(folder))
        ) from None
    except (NotADirectoryError, PermissionError) as fault:
        cause = f"cannot be written: {fault.strerror}"
        raise InputError(Complaint(cause, "Give another --out.", file=str(folder))) from None
    try:
        _tidy(folder)
        yield
    finally:
        lock.release()


def _refuse_if_foreign(folder: Path) -> None:
    cure = "Give --out a new or empty folder, or one that a sweep wrote."
    if (folder / MANIFEST_FILE).exists():
        read_manifest(folder)
    elif folder.is_dir():
        if others := sorted(path.name for path in folder.iterdir() if not _is_scrap(path)):
            raise InputError(Complaint(f"holds something else, such as {others[0]}", cure, file=str(folder)))
    elif folder.exists():
        raise InputError(Complaint("is a file, not a folder", cure, file=str(folder)))


def _is_scrap(path: Path) -> bool:
    return path.name in (_LOCK_FILE, "lost+found") or _is_draft(path)


def _is_draft(path: Path) -> bool:
    return path.match(f".{'[0-9a-f]' * 32}.tmp")


def _tidy(folder: Path) -> None:
    """Undo what a driver that was killed left half done."""
    for draft in filter(_is_draft, folder.iterdir()):
        draft.unlink()
    for old in (folder / CASES).glob(f"{_OLD}*"):
        if not (place := old.with_name(old.name.removeprefix(_OLD))).exists():
            old.rename(place)
    for scrap in [*(folder / CASES).glob(f"{_OLD}*"), *(folder / CASES).glob(f"{_NEW}*")]:
        shutil.rmtree(scrap)


@contextmanager
def replacing(place: Path) -> Iterator[Path]:
    """An empty folder to write in, which then takes the place of a case's folder."""
    new, old = place.with_name(_NEW + place.name), place.with_name(_OLD + place.name)
    new.mkdir(parents=True)
    try:
        yield new
    except BaseException:
        shutil.rmtree(new, ignore_errors=True)
        raise
    if place.exists():
        shutil.rmtree(old, ignore_errors=True)
        _rename(place, old)
    _rename(new, place)
    shutil.rmtree(old, ignore_errors=True)


def _rename(folder: Path, place: Path) -> None:
    """Windows refuses while the tracker or a virus scanner has a file in the folder open."""
    for pause in _PAUSES:
        with suppress(PermissionError):
            folder.rename(place)
            return
        time.sleep(pause)
    folder.rename(place)
