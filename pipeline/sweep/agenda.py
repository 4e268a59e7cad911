"""Which cases can be solved now. A case waits for its year before, and for a case of equal content."""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Callable, Sequence

from pipeline.case_folder import read_case
from pipeline.cases import Case
from pipeline.sweep.store import Store


class Agenda:
    """Take cases from the left of `ready`, and call `ended` for each. One thread uses it."""

    def __init__(self, cases: Sequence[Case], store: Store, warn: Callable[[str], None]) -> None:
        self._store, self._warn = store, warn
        self.ready: deque[Case] = deque()
        # The folders of the cases whose instance is known: all but the years after one with no design yet.
        self.reached: set[str] = set()
        self.faulty = False
        self._next_years: dict[str, list[Case]] = defaultdict(list)
        self._twins: dict[str, list[Case]] = {}  # by the fingerprint of the case that is solved for them
        for case in cases:
            if case.previous:
                self._next_years[case.previous.folder].append(case)
        store.take_stock(cases)
        self.resumed = len(self._offer([case for case in cases if not case.previous], self.ready.append))
        last_years = [case for case in cases if case.previous and not self.has_next_year(case)]
        # How many cases will run side by side, given the cores.
        self.width = max(len(self.ready), sum(not store.has_finished(case) for case in last_years))

    def has_next_year(self, case: Case) -> bool:
        return case.folder in self._next_years

    def ended(self, case: Case) -> list[Case]:
        """Returns the cases that this has finished with no solving of their own."""
        twins = self._twins.pop(case.fingerprint, [])
        if not self._store.has_finished(case):  # only now do they get a turn
            self.ready.extend(twins)
            twins = []
        # A next year goes first, since the longest chain decides when the sweep ends.
        return self._offer([*twins, *self._after(case)], self.ready.appendleft)

    def _offer(self, cases: list[Case], enqueue: Callable[[Case], None]) -> list[Case]:
        finished = []
        for case in cases:  # it grows on the way
            self.reached.add(case.folder)
            self._store.recognise(case)
            if self._store.has_finished(case) or self._store.adopt(case):
                finished.append(case)
                cases += self._after(case)
            elif case.fingerprint in self._twins:
                self._twins[case.fingerprint].append(case)
            else:
                self._twins[case.fingerprint] = []
                enqueue(case)
        return finished

    def _after(self, case: Case) -> list[Case]:
        """The next year, built on the stored files, so that a resumed sweep builds the very same."""
        row = self._store.rows.get(case.folder)
        if not self.has_next_year(case) or row is None or row["interrupted"]:
            return []
        if row["cost"] is None:
            self._warn(f"{case.label} has no design, so the years after it are not planned.")
            return []
        try:
            stored = read_case(self._store.place(case))
            years = [
                each.after(stored.instance, stored.result.design) for each in self._next_years[case.folder]
            ]
            return [year for year in years if year.fingerprint]  # which builds the instance
        except Exception as fault:  # the other chains go on
            self._warn(f"The years after {case.label} are not planned: {fault}")
            self.faulty = True
            return []
