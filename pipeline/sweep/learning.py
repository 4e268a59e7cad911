"""A sweep learns from itself: a case takes a neighbour's design if that is valid for it, and cheaper.

It runs once all cases have ended, and in an order that follows from their costs and names alone.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from pipeline.case_folder import DESIGN_FILE, read_case
from pipeline.cases import Case
from pipeline.documents import load_document
from pipeline.sweep.store import Provenance, Store
from solvers.core.result import Progress, Status, design_status

# A case tries this many cheaper designs, and this many others that `adapt` may make cheaper.
# So learning grows with the number of cases, not with its square.
MOST_CHEAPER, MOST_OTHERS = 64, 16
_NOISE = 1e-5
_CHEAPER = 1 - 1e-9


def learn(cases: Sequence[Case], store: Store, warn: Callable[[str], None]) -> Iterator[Case]:
    """Yields each case once it is stored with a cheaper design."""
    families = defaultdict(list)
    for case in sorted(cases, key=lambda case: case.folder):
        status = store.rows[case.folder]["status"]
        if case.method.learns and status not in (Status.ERROR, Status.INFEASIBLE):
            families[case.problem.name, case.source.digest, case.method_name].append(case)
    for members in families.values():
        yield from _Family(members, store, warn).learn()


class _Family:
    """The cases of one method on one network."""

    def __init__(self, cases: Sequence[Case], store: Store, warn: Callable[[str], None]) -> None:
        self._cases, self._store, self._warn = cases, store, warn
        costs = [store.rows[case.folder]["cost"] for case in cases]
        self._costs = np.array([np.inf if cost is None else cost for cost in costs])
        axes = sorted({axis for case in cases for axis in case.axes})
        columns = [[repr(case.axes.get(axis)) for case in cases] for axis in axes]
        self._coordinates = np.array([np.unique(column, return_inverse=True)[1] for column in columns])
        self._design = lru_cache(maxsize=MOST_CHEAPER + MOST_OTHERS)(self._read_design)

    def learn(self) -> Iterator[Case]:
        untried = np.isfinite(self._costs)
        while untried.any():
            offered, untried = untried, np.zeros_like(untried)
            # The dearest first, so that a design is replaced only after the dearer cases have seen it.
            for taker in np.argsort(-self._costs, kind="stable").tolist():
                if found := self._best_offer(taker, offered):
                    giver, design = found
                    untried[taker] = design != self._design(giver, self._costs[giver])
                    self._take(taker, giver, design)
                    yield self._cases[taker]

    def _givers(self, taker: int, offered: np.ndarray) -> list[int]:
        """Only a design that costs between the taker's bound and its cost can help as it stands."""
        row, cost = self._store.rows[self._cases[taker].folder], self._costs[taker] * _CHEAPER
        bound = row["lower_bound"] or 0.0
        if bound >= cost:
            return []
        promising = (self._costs < cost) & (self._costs >= bound * (1 - _NOISE))
        others = offered & ~promising & (row["status"] != Status.OPTIMAL)
        others[taker] = False
        return self._nearest(taker, offered & promising, MOST_CHEAPER) + self._nearest(
            taker, others, MOST_OTHERS
        )

    def _nearest(self, taker: int, among: np.ndarray, count: int) -> list[int]:
        """By the number of axes that differ, then by cost."""
        members = np.flatnonzero(among)
        distance = (self._coordinates[:, members] != self._coordinates[:, [taker]]).sum(axis=0)
        return members[np.lexsort((self._costs[members], distance))[:count]].tolist()

    def _best_offer(self, taker: int, offered: np.ndarray) -> tuple[int, Any] | None:
        case, best, cost = self._cases[taker], None, self._costs[taker] * _CHEAPER
        for giver in self._givers(taker, offered):
            try:
                instance = case.instance()
                design = case.problem.adapt(instance, self._design(giver, self._costs[giver]))
                if design is not None and design.cost < cost and not case.problem.verify(instance, design):
                    best, cost = (giver, design), design.cost * _CHEAPER
            except Exception as fault:  # the case keeps its own design
                self._warn(f"A neighbour's design could not be tried: {fault!r}")
        return best

    def _read_design(self, member: int, cost: float) -> Any:
        """`cost` only tells the cache that a member's design has changed."""
        case = self._cases[member]
        return case.problem.parse_design(load_document(self._store.place(case) / DESIGN_FILE))

    def _take(self, taker: int, giver: int, design: Any) -> None:
        case, source = self._cases[taker], self._store.rows[self._cases[giver].folder]
        stored = read_case(self._store.place(case))
        own, bound = stored.result, stored.result.lower_bound
        if bound is not None and bound > design.cost * (1 + _NOISE):
            self._warn(f"{case.label}: a verified design disproves its bound of {bound}. Please report this.")
            bound = None
        bound = bound and min(bound, design.cost)
        result = replace(
            own,
            status=design_status(design.cost, bound),
            design=design,
            lower_bound=bound,
            reason=f"took the cheaper design of {source['label']}",
            first_design_seconds=own.seconds if own.design is None else own.first_design_seconds,
            course=(*own.course, Progress(own.seconds, design.cost, bound)),
        )
        self._store.save(case, result, replace(Provenance.of(stored.record), learned_from=source["folder"]))
        self._costs[taker] = design.cost
