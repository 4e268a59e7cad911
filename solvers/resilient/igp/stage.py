"""One stage of an annealing cycle, which takes up where the last one stopped."""

from __future__ import annotations

import pickle
from dataclasses import dataclass, replace

import numpy as np

from solvers.core.allowance import Allowance, Effort
from solvers.core.array_types import Floats
from solvers.resilient.design import Link
from solvers.resilient.igp import moves
from solvers.resilient.igp.layout import Layout
from solvers.resilient.igp.orders import IgpOrder, IgpReport
from solvers.resilient.igp.search import Search
from solvers.resilient.igp.sizing import sized_design
from solvers.resilient.igp.starts import USUAL_METRIC, first_layouts, layouts_like
from solvers.resilient.instance import LARGEST_METRIC, Instance
from solvers.resilient.routing.arrays import flatten
from solvers.resilient.routing.indexed import Indexed
from solvers.resilient.routing.triangle import TRIANGLE

WORK_PER_SECOND = 8e7
_GREATEST_PENALTY = 1e4
_LONGEST_STRETCH = 0.02  # seconds at one temperature


@dataclass(frozen=True)
class Settings:
    """Temperatures and penalties are in price steps. Prices get more stepped as the cycle cools."""

    hot: float = 0.13
    cold: float = 0.055
    smooth: float = 0.4  # the phase up to which prices are a line from step to step
    first_jump: float = 0.1
    last_jump: float = 0.5
    last_bend: float = 8.0
    least_penalty: float = 2.0
    top_metrics: tuple[int, ...] = (8, 8, 6, 4, 2)  # in metric steps; cycles take them in turn
    # A cycle that could route each link's change in full fewer times than this starts cooler.
    ample_sweeps: float = 100.0
    spare_sweeps: float = 2000.0
    melt: float = 0.06  # the phase up to which a cycle with sweeps to spare is hot enough to forget its start
    finish: float = 0.95  # the phase from which the best network so far is polished
    odds: tuple[float, ...] = (14, 16, 5, 5, 8, 4, 12, 12, 3, 3, 5, 2)  # by move


SETTINGS = Settings()


@dataclass(frozen=True)
class Checkpoint:
    current: Layout
    price_step: float
    metric_step: int
    penalty: float
    cycles: int  # that have ended
    best: Layout | None = None  # of this cycle
    best_cost: float = np.inf


def run_stage(instance: Instance, order: IgpOrder, effort: Effort) -> IgpReport:
    stage = _Stage(Indexed(instance), order, effort)
    stage.anneal()
    return stage.report()


def warm_up() -> None:
    allowance = Allowance(0.001, True)
    order = IgpOrder(allowance, (0,), 0.0, 1.0, links=(Link("AB", "small", ("AB",)),))
    run_stage(replace(TRIANGLE, routing="igp"), order, Effort(allowance))


def _next_penalty(penalty: float, before: float, violation: float) -> float:
    """It rises while a violation lasts. Once that has proved vain it starts again, which frees the search."""
    if not violation:
        return max(SETTINGS.least_penalty, 0.9 * penalty)
    if violation < 0.99 * before:
        return penalty
    return 1.3 * penalty if penalty < _GREATEST_PENALTY else 0.1 * SETTINGS.least_penalty


class _Stage:
    def __init__(self, indexed: Indexed, order: IgpOrder, effort: Effort) -> None:
        self._indexed, self._order, self._effort, self._counted = indexed, order, effort, 0
        arrays = flatten(indexed)
        saved: Checkpoint | None = pickle.loads(order.checkpoint) if order.checkpoint else None
        starts = [saved.current] if saved else list(first_layouts(indexed, arrays))
        if order.links and not saved:
            starts.extend(layouts_like(indexed, arrays, order.links))
        layouts = [*starts, saved.best] if saved and saved.best else starts
        self._search = Search(indexed, arrays, max(len(each.rows) for each in layouts), *order.seed)
        self._state = saved if saved and order.begin > 0 else self._begin_cycle(starts, saved)
        before = self._search.work
        self._search.load(self._state.current)
        sweep = (self._search.work - before) * max(1, len(self._state.current.rows))
        self._sweeps = order.cycle * WORK_PER_SECOND / sweep
        top = SETTINGS.top_metrics[self._state.cycles % len(SETTINGS.top_metrics)]
        if self._state.cycles % 2:  # a handful of links may have to tie all at once
            top = min(top, max(1, len(self._state.current.rows) // 3))
        self._search.scales.metric_step = self._state.metric_step
        self._search.scales.top_metric = top * self._state.metric_step

    def _begin_cycle(self, starts: list[Layout], saved: Checkpoint | None) -> Checkpoint:
        """From the start with the least smoothed cost and penalty."""
        search, price_step, energies = self._search, 0.0, []
        penalty = saved.penalty if saved else SETTINGS.least_penalty
        for layout in starts:
            search.load(layout)
            price_step = price_step or search.price_step()
            search.reshape(0.0, SETTINGS.first_jump, 0.0, penalty * price_step)
            energies.append(search.energy)
        chosen = starts[int(np.argmin(energies))]
        drawing = chosen.metrics[chosen.metrics < LARGEST_METRIC]
        metric_step = max(1, int(np.median(drawing)) // (USUAL_METRIC + 1)) if len(drawing) else 1
        return Checkpoint(chosen, price_step, metric_step, penalty, saved.cycles if saved else 0)

    def _go_on(self) -> bool:
        self._effort.count((self._search.work - self._counted) / WORK_PER_SECOND)
        self._counted = self._search.work
        only_a_first = self._order.end <= self._order.begin
        return self._effort.left > 0 and not (only_a_first and self._search.best_cost < np.inf)

    def anneal(self) -> None:
        search, order, effort, settings = self._search, self._order, self._effort, SETTINGS
        price_step, penalty, odds = self._state.price_step, self._state.penalty, self._odds()
        coolness = min(1.0, self._sweeps / settings.ample_sweeps) ** 0.35
        stretch = WORK_PER_SECOND * min(_LONGEST_STRETCH, order.cycle / 100)
        polishing, violation = order.begin >= settings.finish, np.inf
        while self._go_on():
            phase = order.begin + (order.end - order.begin) * effort.spent / order.allowance.amount
            if phase >= settings.finish and not polishing:
                polishing = True
                self._note_best()
                if self._state.best is not None:
                    search.load(self._state.best)
            cooled = min(1.0, phase / settings.finish)
            temperature = coolness * settings.hot * (settings.cold / settings.hot) ** cooled
            stepped = max(0.0, cooled - settings.smooth) / (1 - settings.smooth)
            jump, bend = settings.last_jump * stepped, (1 + settings.last_bend) ** stepped - 1
            if polishing:
                temperature, jump = 0.3 * temperature, 0.8
            elif phase < settings.melt and self._sweeps > settings.spare_sweeps:
                temperature *= 20 ** (1 - phase / settings.melt)
            penalty, violation = _next_penalty(penalty, violation, search.violation), search.violation
            first_jump = settings.first_jump + (1 - settings.first_jump) * jump
            search.reshape(jump, first_jump, bend, penalty * price_step)
            search.anneal(odds, temperature * price_step, stretch)
        cycles = self._state.cycles + (order.end == 1.0)
        self._state = replace(self._state, current=search.current(), penalty=penalty, cycles=cycles)
        self._note_best()

    def _odds(self) -> Floats:
        odds, rules = np.array(SETTINGS.odds, np.float64), self._search.arrays.rules
        odds[: moves.ADD] *= self._indexed.instance.metrics == "free"
        odds[moves.NARROW] *= np.isfinite(rules.free_channels).any() and len(set(rules.channels)) > 1
        return np.cumsum(odds) / np.cumsum(odds)[-1]

    def _note_best(self) -> None:
        if self._search.best_cost < self._state.best_cost:
            self._state = replace(self._state, best=self._search.best(), best_cost=self._search.best_cost)

    def report(self) -> IgpReport:
        search, state, design = self._search, self._state, None
        if state.best is not None and state.best_cost < self._order.to_beat * (1 - 1e-9):
            layout = search.keeping_more(state.best, 0.5 * WORK_PER_SECOND)
            design = sized_design(self._indexed, search.arrays, layout)
        self._go_on()
        return IgpReport(pickle.dumps(self._state), self._effort.spent, design)
