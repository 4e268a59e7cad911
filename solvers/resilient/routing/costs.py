"""What a design costs, and the links in service that it can keep for nothing."""

from __future__ import annotations

from collections.abc import Sequence

from solvers.resilient.design import Link
from solvers.resilient.instance import Instance


def cost_of(instance: Instance, links: Sequence[Link]) -> float:
    km = {fibre.id: fibre.km for fibre in instance.fibres}
    technologies = {technology.id: technology for technology in instance.technologies}
    used, present = {fibre for link in links for fibre in link.fibres}, {link.id for link in links}
    bought = (
        technologies[link.technology].cost(sum(km[fibre] for fibre in link.fibres))
        for link in links
        if link.technology is not None
    )
    kept = (link.keep_cost for link in instance.existing if link.id in present)
    return float(sum(bought) + sum(kept) + sum(each.use_cost for each in instance.fibres if each.id in used))


def with_free_links(instance: Instance, links: Sequence[Link]) -> tuple[Link, ...]:
    """Between designs of equal cost, the one that keeps more. Not for `igp`, where a link draws traffic."""
    used, present = {fibre for link in links for fibre in link.fibres}, {link.id for link in links}
    to_lease = {fibre.id for fibre in instance.fibres if fibre.use_cost and fibre.id not in used}
    free = [each for each in instance.existing if not each.keep_cost and to_lease.isdisjoint(each.fibres)]
    return *links, *(Link(each.id, None, each.fibres) for each in free if each.id not in present)
