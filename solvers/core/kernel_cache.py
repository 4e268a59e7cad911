"""Where compiled kernels are kept. It imports no numba."""

from __future__ import annotations

import os
import tempfile
from pathlib import Path

import platformdirs


def kernel_folder() -> Path | None:
    """`NUMBA_CACHE_DIR`, else the user's cache folder; None if that cannot be written to."""
    try:
        folder = Path(os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("overlay-planner"))
        if not folder.is_absolute() and "NUMBA_CACHE_DIR" not in os.environ:
            return None  # there is no home folder
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except (OSError, RuntimeError):
        return None
    return folder.absolute()
