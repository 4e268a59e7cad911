"""What `auto` runs as tasks. `work` is imported late, so that loading numba counts against the allowance."""

from __future__ import annotations

from solvers.core.allowance import Allowance, Effort
from solvers.resilient.auto.orders import BoundOrder, BoundReport, SearchOrder, SearchReport
from solvers.resilient.design import Design
from solvers.resilient.instance import Instance


def search(instance: Instance, order: SearchOrder) -> SearchReport:
    effort = Effort(order.allowance)
    from solvers.resilient.auto import work

    return work.search(instance, order, effort)


def bound(instance: Instance, order: BoundOrder) -> BoundReport:
    effort = Effort(order.allowance)
    from solvers.resilient.auto import work

    return work.bound(instance, order, effort)


def tidy(instance: Instance, design: Design, allowance: Allowance) -> Design:
    effort = Effort(allowance)
    from solvers.resilient.routing import tidy

    return tidy.tidy(instance, design, effort)
