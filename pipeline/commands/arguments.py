"""`[FILE] [key=value ...]`, as the commands that build cases take it."""

from __future__ import annotations

import argparse
import os
import re
from pathlib import Path

from solvers.core.checks import nearest
from solvers.core.errors import Complaint, InputError

_OVERRIDE = re.compile(r"\+{0,2}[A-Za-z_][\w.-]*=")
_FLAG = re.compile(r"--([A-Za-z][\w.-]*)(?:=(.*))?", re.DOTALL)
_SWITCHES = ("excuse_severed",)


def add_case_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "words",
        nargs="*",
        metavar="FILE | key=value",
        help="a network file or an instance (else network=NAME), and Hydra overrides",
    )


def flags_as_keys(words: list[str], parser: argparse.ArgumentParser) -> list[str]:
    """`--time-limit 10` is `time_limit=10`, unless the command has such a flag."""
    own = parser._option_string_actions
    rest, changed = words[::-1], []
    while rest and (word := rest.pop()) != "--":
        flag = _FLAG.fullmatch(word)
        if not flag or any(each.startswith(f"--{flag[1]}") for each in own):
            changed.append(word)
            continue
        key, value = flag[1].replace("-", "_"), flag[2]
        if value is None:
            follows = bool(rest) and not (rest[-1].startswith("--") or _OVERRIDE.match(rest[-1]))
            if follows and key in _SWITCHES:
                follows = rest[-1].lower() in ("true", "false", "yes", "no")
            value = rest.pop() if follows else "true"
        changed.append(f"{key}={value}")
    return changed + words[len(words) - len(rest) - 1 :] if rest else changed


def paths_and_overrides(args: argparse.Namespace) -> tuple[list[Path], list[str]]:
    """Unless a file has that name, a word with `=` is an override, and `polska` is `network=polska`."""
    overrides = [word for word in args.words if _OVERRIDE.match(word) and not os.path.exists(word)]
    paths = [word for word in args.words if word not in overrides]
    if paths and (network := _built_in(paths[0])):
        paths, overrides = paths[1:], [f"network={network}", *overrides]
    return list(map(Path, paths)), overrides


def _built_in(word: str) -> str | None:
    if os.path.exists(word) or not re.fullmatch(r"[\w-]+", word):
        return None
    from pipeline.cases.sources import built_in_names

    name = nearest(word, built_in_names(), cutoff=0.8)
    if name not in (None, word.lower()):
        raise InputError(Complaint("there is no such file", f"Did you mean network={name}?", file=word))
    return name


def file_and_overrides(args: argparse.Namespace) -> tuple[Path | None, list[str]]:
    paths, overrides = paths_and_overrides(args)
    if len(paths) > 1:
        cause = f"'{paths[1]}' is neither key=value nor the only file"
        raise InputError(Complaint(cause, "Give one file; write key=a,b with no spaces."))
    return (paths[0] if paths else None), overrides
