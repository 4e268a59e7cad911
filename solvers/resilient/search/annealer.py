"""Simulated annealing over designs that survive. Walks propose, routing decides, and failures teach the pool."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable

import numpy as np

from solvers.core.compiled import new_random
from solvers.resilient.arrays import Arrays
from solvers.resilient.cuts import grow_cut
from solvers.resilient.search.lightpaths import find_lightpath
from solvers.resilient.search.links import Links, cheapest_technology, no_links
from solvers.resilient.search.moves import REROUTE
from solvers.resilient.search.plan import Plan, restore_plan, take_plan
from solvers.resilient.search.pool import NEED, NOISE, new_pool
from solvers.resilient.search.learning import learn, copy_inequality
from solvers.resilient.search.obstacles import find_metric
from solvers.resilient.search.purchase import buy_capacity
from solvers.resilient.search.survival import CUT, FITS, STUCK, check, keep, new_checker
from solvers.resilient.search.vetting import PASSED, REFUSED, archive_walk, new_vetter, vet
from solvers.resilient.search.walk import jump, new_walker, settle, walk

P = dict(K=128, A=1024, focus=20, dwell=1e6, pen=2.0, step=0.2, double=0.2, inner=1.0, tries=1000, retries=4, patience=6,
         straighten=0.02, pressure=15.0, hstep=0.3, growth=0.0, base=0.1, grudge=8.0, shuffle=0.5, outer=2.0, wg=1.1, hot=0.06, cold=0.02,
         searches=6, share=2.0, forget=0.03, stride=1, lift=0.002, maxlift=0.05, decay=0.99, floor=1.0, strict=1, metric=1, mfloor=0.0, v=0, tidy=0.2, spare=150, m=0.0, aim=0.5, roam=0, melt=1.0, keepw=0)


NO = np.zeros((0, 0))


def recall_cut(arrays, walker, pool, vetter, place):
    copy_inequality(arrays, vetter.archive, place, pool, walker.links)


class Annealer:
    def __init__(self, arrays: Arrays, *seed: int) -> None:
        self.true = arrays
        self.arrays = arrays._replace(catalogue=arrays.catalogue._replace(usable=arrays.catalogue.usable.copy()))
        self.margin = 0.0
        self.random = np.random.default_rng(seed)
        state = new_random(*seed)
        self.checker, self.walker = new_checker(arrays, state, int(P["patience"])), new_walker(arrays, state)
        c = self.checker.state
        c.straighten, c.pressure, c.step, c.growth, c.shuffle = P["straighten"], P["pressure"], P["hstep"], P["growth"], P["shuffle"]
        o = self.checker.overlay.state; c.tidy, c.spare = P["tidy"], P["spare"]
        o.base, o.grudge = P["base"], P["grudge"]
        self.pool, self.vetter = new_pool(arrays, int(P["K"])), new_vetter(arrays, int(P["A"]))
        self.pool.state.step = P["step"]
        self.pool.state.floor = P["floor"]; self.walker.state.decay = P["decay"]; self.walker.state.aim = P["aim"]; self.record = math.inf
        self.walker.state.double = P["double"]
        self.best: Plan | None = None
        self.focus = np.arange(len(arrays.mesh.site))
        self.refocus_at = 0.0
        self.routed = None; self.failed = set()
        self.stats = Counter()

    @property
    def work(self) -> float:
        return self.checker.overlay.state.work + self.walker.state.work

    def sketch(self) -> Links:
        arrays = self.arrays
        links = no_links(arrays)
        for candidate, (a, b) in enumerate(arrays.mesh.site[arrays.mesh.ends].tolist()):
            if find_lightpath(arrays.plant, self.walker.mover.finder, a, b, 0.0, links, candidate) < math.inf and links.hops[candidate] <= 1:
                links.technology[candidate] = cheapest_technology(arrays.catalogue, math.inf, links.km[candidate])
        return links

    def link_cost(self) -> float:
        return max(self.walker.state.cost, 1e-9) / max(1, self.walker.mover.degree.sum() // 2)

    def move_to(self, links):
        jump(self.arrays, self.walker, self.pool, links)
        archive_walk(self.arrays, self.walker, self.vetter, 1.0)
        settle(self.walker)

    def slack(self, place):
        archive = self.vetter.archive
        return float(archive.surplus[place] - archive.worst[0, place] + NOISE)

    def mend(self, place, scenario=None) -> bool:
        arrays, walker, archive = self.arrays, self.walker, self.vetter.archive
        while scenario is not None or self.slack(place) < 0:
            links = Links(*(part.copy() for part in walker.base))
            scenario = int(archive.worst_scenario[0, place]) if scenario is None else scenario
            shortfall = max(-self.slack(place), 1.0)
            if not buy_capacity(arrays, walker.mover.finder, links, archive.span[:, place].copy(), shortfall, scenario, self.checker.random):
                return False
            self.move_to(links)
            scenario = None
        return True

    def forget(self, chance):
        archive = self.vetter.archive
        for place in np.flatnonzero(archive.raised > 0).tolist():
            if self.random.random() < chance:
                archive.surplus[place] += archive.raised[place]
                archive.raised[place] = 0
                if archive.key[place] in self.pool.key:
                    recall_cut(self.arrays, self.walker, self.pool, self.vetter, place)

    def rearrange(self):
        walker, state = self.walker, self.walker.state
        self.stats["rearrange"] += 1
        state.penalty, state.temperature, state.growth = 100 * self.link_cost(), 2 * self.link_cost(), 1.3
        odds = walker.mover.odds.copy()
        walker.mover.odds[:] = np.arange(len(odds)) >= REROUTE
        if not walk(self.arrays, walker, self.pool, np.arange(len(self.arrays.mesh.site)), 1, math.inf, 2000):
            self.forget(1.0)
        self.pool.weight[:] = 1
        walker.mover.odds[:] = odds
        self.move_to(walker.links)

    def retreat(self):
        self.stats["retreat"] += 1
        self.forget(0.5)
        self.move_to(restore_plan(self.arrays, self.last, self.checker.routing))

    def route(self, go_on: Callable[[], bool]) -> bool:
        arrays, walker, checker, archive = self.arrays, self.walker, self.checker, self.vetter.archive
        resumed = 0; c0 = walker.state.cost; w0 = self.work
        while go_on():
            verdict = check(self.true, checker, walker.links, resumed)
            keep(checker)
            self.stats["route", verdict] += 1
            if verdict == FITS:
                self.stats["bought"] += (walker.state.cost - c0) / self.link_cost()
                self.routed = walker.state.fingerprint
                self.last = take_plan(arrays, walker.links, checker.routing)
                if self.best is None or self.last.cost < self.best.cost * (1 - 1e-9):
                    self.best = self.last
                self.route_at = self.work + P["share"] * (self.work - w0)
                return True
            resumed = int(checker.state.passed)
            place = self.blame(verdict, walker.base)
            if (slack := self.slack(place)) >= 0:
                lift = math.ceil(slack + P["lift"] * NEED) + 1
                archive.surplus[place] -= lift
                archive.raised[place] += lift
                self.stats["lift"] += lift / NEED
            recall_cut(arrays, walker, self.pool, self.vetter, place)
            if not self.mend(place, int(checker.order[resumed])):
                if self.best:
                    self.retreat(); self.route_at = self.work + P["share"] * (self.work - w0)
                    return True
                self.rearrange()
                checker.order[1:] = np.roll(checker.order[1:], 1 - max(1, resumed))
                resumed = 0
        return False

    def repair(self, links, go_on):
        self.move_to(links)
        return self.route(go_on)

    def _refocus(self) -> None:
        arrays = self.arrays
        site = arrays.mesh.site
        if len(site) > 1.3 * P["focus"]:
            self.focus = np.argsort(arrays.plant.distance[self.random.choice(site), site])[: int(P["focus"])].copy()
        self.refocus_at = self.work + P["dwell"]

    def relax(self, place):
        archive, slack = self.vetter.archive, self.slack(place)
        archive.surplus[place] -= slack
        archive.raised[place] += slack
        if archive.key[place] in self.pool.key:
            recall_cut(self.arrays, self.walker, self.pool, self.vetter, place)

    def set_margin(self, margin):
        self.margin = margin
        self.arrays.catalogue.usable[:] = self.true.catalogue.usable * (1 - margin)
        self.pool, self.vetter = new_pool(self.arrays, int(P["K"])), new_vetter(self.arrays, int(P["A"]))
        self.pool.state.step = P["step"]; self.pool.state.floor = 1

    def blame(self, verdict, links):
        checker, archive = self.checker, self.vetter.archive
        place = learn(self.arrays, archive, checker.obstacle.side, NO, links)
        if verdict == STUCK and P["metric"]:
            find_metric(checker.overlay, checker.obstacle, P["mfloor"])
            other = learn(self.arrays, archive, checker.obstacle.side, checker.obstacle.distance, links)
            scenario = checker.order[checker.state.passed]
            if P["v"]: print(*[f"{(archive.surplus[p] - archive.lost[scenario, p]) / NEED:.3f} {self.slack(p) / NEED:.3f}" for p in (place, other)], sep=" | ")
            if archive.surplus[other] > 0 and self.slack(other) * P["metric"] < self.slack(place):
                return other
        return place

    def confirm(self):
        arrays, walker, checker, archive, state = self.arrays, self.walker, self.checker, self.vetter.archive, self.walker.state
        if state.fingerprint ^ state.base_fingerprint in self.failed and self.random.random() < 0.9:
            self.stats["known"] += 1
            archive_walk(arrays, walker, self.vetter, -1.0)
            return False
        w0 = self.work
        verdict = check(self.true, checker, walker.links, 0)
        self.stats["c", verdict] += 1
        self.stats["w", verdict] += (self.work - w0) / 1e6
        if verdict == FITS:
            keep(checker)
            self.routed = state.fingerprint
            if state.cost < self.best.cost * (1 - 1e-9):
                self.best = self.last = take_plan(arrays, walker.links, checker.routing)
            self.forget(P["forget"])
            return True
        tried = checker.order[1 : checker.state.passed + 1]
        tried[:] = np.roll(tried, 1)
        place = self.blame(verdict, walker.links)
        slack = self.slack(place)
        archive_walk(arrays, walker, self.vetter, -1.0)
        if self.slack(place) < 0: self.relax(place)
        if slack >= 0:
            self.failed.add(state.fingerprint ^ state.base_fingerprint)
            if slack < min(self.slack(place) - 1, P["maxlift"] * NEED):
                archive.surplus[place] -= slack + 1
                archive.raised[place] += slack + 1
                self.stats["lift"] += 1
        recall_cut(arrays, walker, self.pool, self.vetter, place)
        return False

    def step(self, heat: float, final=False) -> None:
        arrays, walker, pool, state = self.arrays, self.walker, self.pool, self.walker.state
        if self.work >= self.refocus_at:
            self._refocus()
        if not P["strict"] and self.work >= self.route_at or final:
            if self.routed != state.fingerprint:
                self.route(lambda: True)
            else: self.route_at = self.work + 1e5
            self.forget(P["forget"])
        unit = self.link_cost()
        temperature = heat * unit
        state.temperature, state.penalty, state.growth = temperature * P["inner"], unit * P["pen"], P["wg"]
        pool.weight[:] = 1 + P["keepw"] * (np.minimum(pool.weight, 20) - 1)
        ceiling = state.base_cost + P["outer"] * temperature * self.random.exponential()
        for _ in range(1 + int(P["retries"])):
            if not walk(arrays, walker, pool, self.focus, int(P["stride"]), ceiling, int(P["tries"])):
                self.stats["lost"] += 1
                break
            w0 = self.work
            verdict = vet(arrays, walker, pool, self.vetter, int(P["searches"]))
            self.stats["wvet"] += self.work - w0
            self.stats[min(verdict, 0)] += 1
            if verdict == PASSED:
                if P["strict"] and not self.confirm():
                    break
                self.stats["steps"] += int(state.steps)
                settle(walker)
                return
            if verdict != REFUSED:
                jump(arrays, walker, pool, walker.base)
                if P["strict"]:
                    self.relax(verdict)
                elif not self.mend(verdict): self.retreat()
                return
        jump(arrays, walker, pool, walker.base)
