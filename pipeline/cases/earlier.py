"""An earlier result: to build on (`existing=PATH`), or for the search to go on from (`start=PATH`)."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Any

from pipeline.case_folder import DESIGN_FILE, INSTANCE_FILE, RESULT_FILE, read_case
from pipeline.cases.case import START
from pipeline.problem import NONE, Earlier, Problem
from solvers.core.errors import Complaint, InputError


def read_earlier(problem: Problem[Any, Any], typed: str) -> Earlier:
    """`typed` is a case's folder, or one of its three files. The design is verified again."""
    path = Path(os.path.expanduser(typed))
    folder = path.parent if path.name in (INSTANCE_FILE, DESIGN_FILE, RESULT_FILE) else path

    def refusal(cause: str, cure: str) -> InputError:
        return InputError(Complaint(cause, cure, "existing", typed))

    if (folder / "sweep.json").exists():
        raise refusal("it holds a whole sweep", f"Give one of the folders in {folder / 'cases'}.")
    if not (folder / RESULT_FILE).is_file():
        raise refusal("it holds no result", "Give a folder that `overlay solve` wrote, or existing=none.")
    stored = read_case(folder)
    if stored.problem is not problem:
        raise refusal(
            f"it is a result of problem={stored.problem.name}", f"Give one of problem={problem.name}."
        )
    if stored.result.design is None:
        raise refusal(
            f"that run ended with no design ({stored.result.status})", "Give one that has a design."
        )
    config = stored.record.get("config", {})
    was_carried = config.get("existing") not in (None, NONE) or "first_year" in config
    return Earlier(stored.instance, stored.result.design, was_carried)


def read_start(problem: Problem[Any, Any], typed: Any, instance: Any) -> Any:
    """`typed` is a design, its file, or its case's folder. It need not be valid for the instance."""
    file, design = "", typed
    if isinstance(typed, str | int):
        path = Path(os.path.expanduser(file := str(typed)))
        if path.is_dir() or path.name in (INSTANCE_FILE, RESULT_FILE):
            path = (path if path.is_dir() else path.parent) / DESIGN_FILE
        if not path.is_file():
            cure = "Give a design's file, or a folder that `overlay solve` wrote."
            raise InputError(Complaint("it holds no design", cure, START, file))
        try:
            design = problem.read_design(path, instance)
        except InputError as error:
            raise error.in_file(path) from None
    elif not hasattr(design, "links"):
        raise InputError(Complaint(f"expected a path or a design, found {type(typed).__name__}", place=START))
    if unknown := list(dict.fromkeys(problem.unknown_ids(instance, design))):
        cause = f"the instance lacks {len(unknown):,} of the design's ids, such as {', '.join(unknown[:5])}"
        cure = "Give a design of this network, with the same topology, technologies and max_tunnel."
        raise InputError(Complaint(cause, cure, START, file))
    return design
