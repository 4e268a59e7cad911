"""Which of a map's sites have a router: its points do, and the other places where lines meet do not."""

from __future__ import annotations

from collections.abc import Collection, Mapping

from pipeline.readers.building.draft import Draft, Member, Service
from pipeline.readers.formats.maps.naming import by_kind
from pipeline.readers.formats.maps.spans import Node


def add_routers(points: Mapping[str, Node], passed: Collection[str], draft: Draft) -> None:
    """`points` is by the site's name, and `passed` has the sites at which a line was split."""
    routed = _routed(points, draft)
    # A point that is closed or only planned has no router, but a line in service still runs through it.
    in_use = {
        end
        for fibre in draft.fibres
        if fibre.service and fibre.service.status == "in service"
        for end in (fibre.a, fibre.b)
    }.union(passed)
    routers = [Member(e.site.id, e.site.id, e.place, e.service) for e in draft.sites if e.site.id in routed]
    moved = [entry for entry in draft.sites if entry.site.id in in_use and _may_be_absent(entry.service)]
    for entry in moved:
        entry.service = None
    if passive := [entry.site.id for entry in draft.sites if entry.site.id not in routed]:
        draft.note(f"Sites with no router: {by_kind(passive)} (read.routers=all gives each one).")
    if passive or moved:
        draft.routers = routers


def _may_be_absent(service: Service | None) -> bool:
    return service is not None and service.status != "in service" and bool(service.status or service.year)


def _routed(points: Mapping[str, Node], draft: Draft) -> set[str]:
    everywhere = {entry.site.id for entry in draft.sites}
    if draft.options.routers == "all":
        return everywhere
    routed = {
        end for fibre in draft.fibres if fibre.a != fibre.b for end in (fibre.a, fibre.b) if end in points
    }
    junctions = [name for name, node in points.items() if node.is_junction]
    if draft.options.routers == "pops":
        routed.difference_update(junctions)
    elif junctions:
        draft.note(
            f"These have routers, although they seem to be mere junctions: {by_kind(junctions)} "
            "(read.routers=pops gives them none)."
        )
    if len(routed) < 2:
        draft.note("The lines reach no two points, so every place where they meet or end has a router.")
        return everywhere
    return routed
