"""What `overlay whatif` tries: the links in service as they are, or a design under another routing."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

from pipeline.problems.common.plant import FreshIds
from pipeline.problems.resilient.refitting import km_metric, priced
from solvers.core.errors import Complaint, InputError
from solvers.resilient.design import Design, Link
from solvers.resilient.instance import Instance, RiskGroup
from solvers.resilient.verifier import built_links, verify


@dataclass(frozen=True)
class Subject:
    """`is_own` says that the design was made for just this instance, so that it must be valid for it."""

    instance: Instance
    design: Design
    name: str
    is_own: bool = False
    notes: tuple[str, ...] = ()

    def with_router_failure(self, routers: Sequence[str]) -> tuple[Subject, str]:
        """With a risk group of just these routers, and its id."""
        instance = self.instance
        for group in instance.risk_groups:
            if not group.fibres and set(group.routers) == set(routers):
                return self, group.id
        if self.is_own:
            _refuse_invalid(instance, self.design)
        name = FreshIds(each.name for each in instance.scenarios)(" + ".join(f"router {r}" for r in routers))
        groups = (*instance.risk_groups, RiskGroup(name, (), tuple(routers)))
        return replace(self, instance=replace(instance, risk_groups=groups), is_own=False), name


def links_in_service(instance: Instance, routing: str | None) -> Subject:
    """Each is kept as it is. With no `routing`, the routers follow shortest paths."""
    if not instance.existing:
        cure = (
            "Add a sheet of them, or give existing=DIR. To try a design, give its design.json after the file."
        )
        raise InputError(Complaint(f"{instance.name} has no links in service, and no design is given", cure))
    instance = replace(instance, routing=routing or "igp")
    links = tuple(Link(link.id, None, link.fibres, link.metric) for link in instance.existing)
    notes = () if routing else ("Traffic follows shortest paths. --routing stable or free tries tunnels.",)
    design = priced(instance, Design(0.0, links, {}, {}))
    return _with_metrics(Subject(instance, design, "the links in service", notes=notes))


def given_design(instance: Instance, design: Design, routing: str | None) -> Subject:
    """It must be valid under the routing that it was made for, whichever is tried."""
    has_metrics = all(link.metric is not None for link in design.links)
    own = "igp" if has_metrics and not design.nominal else "free"
    if routing in (None, instance.routing) and instance.routing == own:
        return Subject(instance, design, "the design", is_own=True)
    _refuse_invalid(replace(instance, routing=own), design)  # stable tunnels are valid free ones too
    instance = replace(instance, routing=routing or instance.routing)
    if instance.routing == "igp":
        design = replace(design, nominal={}, failures={})
    return _with_metrics(Subject(instance, design, "the design"))


def _refuse_invalid(instance: Instance, design: Design) -> None:
    if faults := verify(instance, design):
        cure = "`overlay verify` lists all its faults. To try more traffic, use --growth."
        raise InputError(Complaint(f"the design is not valid for this instance: {faults[0]}", cure))


def _with_metrics(subject: Subject) -> Subject:
    if subject.instance.routing != "igp":
        return subject
    built = built_links(subject.instance, subject.design)
    stated = {name: link.metric or (link.existing and link.existing.metric) for name, link in built.items()}
    links = tuple(
        replace(link, metric=stated[link.id] or km_metric(built[link.id].km)) for link in subject.design.links
    )
    notes = subject.notes
    if not any(stated.values()):
        notes += ("No link has a metric, so each gets its km.",)
    elif guessed := [name for name, metric in stated.items() if not metric]:
        notes += (f"These links have no metric, so each gets its km: {', '.join(guessed)}.",)
    return replace(subject, design=replace(subject.design, links=links), notes=notes)
