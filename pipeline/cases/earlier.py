"""`existing=PATH`: an earlier result to build on."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Any

from pipeline.case_folder import DESIGN_FILE, INSTANCE_FILE, RESULT_FILE, read_case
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
