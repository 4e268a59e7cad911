"""A sweep's findings as answers to a planner's questions."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from statistics import fmean

from pipeline.report.comparison import CHEAPER, DEARER, NOT_PROVEN, SAME, Effect, Grid, Saving
from pipeline.report.words import counted, percent

_MOST_RIVALS = 3


@dataclass(frozen=True)
class Answer:
    question: str
    headline: str
    detail: str


def answers(grid: Grid, effects: Sequence[Effect]) -> Iterator[Answer]:
    compared = {e.axis: e for e in effects if (e.before, e.after) == ("low", "high") and e.changes}
    if "nap" in compared:
        yield _merged_network(compared["nap"])
    if "int" in compared:
        yield _local_content(compared["int"])
    savings = list(grid.savings())
    if savings:
        best = max(grid.methods, key=lambda method: sum(saving.method == method for saving in savings))
        wins = sorted((s for s in savings if s.method == best), key=lambda saving: -fmean(saving.shares))
        yield _best_method(wins[:_MOST_RIVALS])


def _merged_network(effect: Effect) -> Answer:
    proven = effect.proofs.keys() - {NOT_PROVEN}
    if not proven:
        word = "Not proven"
    elif len(proven) > 1:
        word = "It depends"
    else:
        word = {CHEAPER: "Yes", DEARER: "No", SAME: "No"}[proven.pop()]
        word += ", where proven" if NOT_PROVEN in effect.proofs else ""
    return Answer(
        "Is one merged network cheaper than two?",
        f"{word}: its designs cost {_more_or_less(effect.changes)}",
        f"One network (nap=high) against two (nap=low){_spread(effect.changes, 'pair')}. "
        f"{_proof('Merging', effect)}",
    )


def _local_content(effect: Effect) -> Answer:
    changes = [1 / (1 + change) - 1 for change in effect.changes if change > -1] or [0.0]
    word = "Not proven: with it" if effect.proofs.keys() == {NOT_PROVEN} else "With it"
    return Answer(
        "What does local content save?",
        f"{word}, designs cost {_more_or_less(changes)}",
        f"Some traffic kept at home (int=low) against all of it abroad (int=high){_spread(changes, 'pair')}. "
        f"{_proof('Doing without it', effect)}",
    )


def _best_method(wins: Sequence[Saving]) -> Answer:
    changes = [[-share for share in win.shares] for win in wins]
    against = [
        f"Against {win.rival}: {_more_or_less(each)}{_spread(each, 'instance')}."
        for win, each in zip(wins, changes, strict=True)
    ]
    return Answer(
        f"What does {wins[0].method} save over {wins[0].rival}?",
        f"Its designs cost {_more_or_less(changes[0])}",
        " ".join([*against, "These compare the verified designs that each found for the same instance."]),
    )


def _more_or_less(changes: Sequence[float]) -> str:
    mean, average = fmean(changes), " on average" if len(changes) > 1 else ""
    if abs(mean) < 5e-5:
        return f"the same{average}"
    return f"{percent(abs(mean))} {'more' if mean > 0 else 'less'}{average}"


def _spread(changes: Sequence[float], noun: str) -> str:
    if len(changes) == 1:
        return ""
    return f", from {min(changes):+z.1%} to {max(changes):+z.1%} over {counted(len(changes), noun)}"


def _proof(subject: str, effect: Effect) -> str:
    if effect.proofs.keys() == {NOT_PROVEN}:
        return "The difference is not proven: the ranges from bound to cost overlap."
    overlap = " Not proven means that the ranges from bound to cost overlap."
    return f"{subject}: {effect.verdict}.{overlap if NOT_PROVEN in effect.proofs else ''}"
