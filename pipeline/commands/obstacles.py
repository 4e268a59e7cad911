"""All that stands between a command and a design, and the one command that gets past it."""

from __future__ import annotations

import os
import shlex
import subprocess
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from pipeline.cases.plan import plan_one
from pipeline.readers.text.answers import suggested_options
from solvers.core.errors import Complaint, InputError
from solvers.core.result import Diagnosis

# A cure often lets the next obstacle be seen. Each round reads the file again.
_MOST_ROUNDS = 8


@dataclass(frozen=True)
class Obstacles:
    sentences: tuple[str, ...]
    # The keys that get past them, and whether they get past all.
    keys: tuple[str, ...]
    is_cured: bool

    @classmethod
    def of_error(cls, error: InputError) -> Obstacles:
        keyless = [each for each in error.complaints if not each.keys]
        keys = (*(key for each in error.complaints for key in each.keys), *suggested_options(keyless))
        is_cured = all(suggested_options([each]) for each in keyless)
        return cls(tuple(str(error).splitlines()), keys, is_cured)

    @classmethod
    def of_proofs(cls, proofs: Sequence[Diagnosis]) -> Obstacles:
        sentences = tuple(str(Complaint(proof.cause, proof.cure)) for proof in proofs)
        keys = tuple(key for proof in proofs for key in proof.keys)
        return cls(sentences, keys, all(proof.keys for proof in proofs))


def followed_through(first: Obstacles, file: Path | None, overrides: Sequence[str]) -> Obstacles:
    """With those that would come next, once each cure is taken. Nothing is solved."""
    found = first
    for _ in range(_MOST_ROUNDS):
        if not found.keys:
            return found
        latest = _met_by(file, with_keys(overrides, found.keys))
        is_cured = not latest.sentences
        keys = (*found.keys, *(key for key in latest.keys if key not in found.keys))
        is_stuck = keys == found.keys
        found = Obstacles(tuple(dict.fromkeys(found.sentences + latest.sentences)), keys, is_cured)
        if is_stuck:
            break
    return found


def _met_by(file: Path | None, overrides: Sequence[str]) -> Obstacles:
    try:
        plan = plan_one(file, overrides)
        plan.check()
    except InputError as error:
        return Obstacles.of_error(error)
    case = plan.cases[0]
    return Obstacles.of_proofs(case.problem.obstacles(case.instance()))


def with_keys(words: Iterable[str], keys: Iterable[str]) -> list[str]:
    """Each key takes the place of an earlier one of its name. What was to be ignored stays so."""
    kept = list(words)
    for key in keys:
        name, _, value = key.partition("=")
        earlier = [word for word in kept if word.lstrip("+").startswith(f"{name}=")]
        if name == "read.ignore" and earlier:
            names = (text.strip("[]") for text in (earlier[-1].partition("=")[2], value))
            key = f"{name}=[{','.join(dict.fromkeys(','.join(names).split(',')))}]"
        kept = [*(word for word in kept if word not in earlier), key]
    return kept


def way_past(obstacles: Obstacles, command: Sequence[str], said: str) -> str:
    """The obstacles that `said` lacks, and the command to paste. `command` is what the user typed."""
    further = [f"  {sentence}" for sentence in obstacles.sentences if sentence[:60] not in said]
    lines = ["Also in the way:", *further] if further else []
    if obstacles.keys:
        words = ["overlay", *with_keys(command, obstacles.keys)]
        lead = (
            "This gets past all of that, by the first cure of each:"
            if obstacles.is_cured
            else "Put right what no key cures, then run:"
        )
        lines += [lead, f"  {subprocess.list2cmdline(words) if os.name == 'nt' else shlex.join(words)}"]
    return "\n".join(lines)
