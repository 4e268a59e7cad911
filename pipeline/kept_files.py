"""What a command replaces is kept beside it, under a name that nothing has yet."""

from __future__ import annotations

import filecmp
import shutil
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path


@contextmanager
def keeping_file(path: Path, say: Callable[[str], None]) -> Iterator[None]:
    """Around the writing of `path`. No copy stays if the content does."""
    if not path.is_file():
        yield
        return
    copy = _unused(lambda number: path.with_name(f"{path.stem}.earlier-{number}{path.suffix}"))
    shutil.copy2(path, copy)
    try:
        yield
    finally:
        if path.is_file() and filecmp.cmp(path, copy, shallow=False):
            copy.unlink()
        else:
            say(f"The {path.name} that was there is kept as {copy}")


def keep_files(folder: Path, names: Iterable[str]) -> Path:
    """Copies those of the files that are there into a new folder within `folder`, and returns it."""
    kept = _unused(lambda number: folder / f"earlier-{number}")
    kept.mkdir()
    for name in names:
        if (folder / name).is_file():
            shutil.copy2(folder / name, kept / name)
    return kept


def _unused(numbered: Callable[[int], Path]) -> Path:
    return next(path for path in map(numbered, count(1)) if not (path.exists() or path.is_symlink()))
