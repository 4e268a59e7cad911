"""`[FILE] [key=value ...]`, as the commands that build cases take it."""

from __future__ import annotations

import argparse
import os
import re
from pathlib import Path

from solvers.core.errors import Complaint, InputError

_OVERRIDE = re.compile(r"\+{0,2}[A-Za-z_][\w.-]*=")


def add_case_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "words",
        nargs="*",
        metavar="FILE | key=value",
        help="a network file or an instance (else network=NAME), and Hydra overrides",
    )


def paths_and_overrides(args: argparse.Namespace) -> tuple[list[Path], list[str]]:
    """A word with `=` is an override, unless a file has that name."""
    overrides = [word for word in args.words if _OVERRIDE.match(word) and not os.path.exists(word)]
    return [Path(word) for word in args.words if word not in overrides], overrides


def file_and_overrides(args: argparse.Namespace) -> tuple[Path | None, list[str]]:
    paths, overrides = paths_and_overrides(args)
    if len(paths) > 1:
        cause = f"'{paths[1]}' is neither key=value nor the only file"
        raise InputError(Complaint(cause, "Give one file; write key=a,b with no spaces."))
    return (paths[0] if paths else None), overrides
