import subprocess
import sys
from dataclasses import replace
from functools import partial
from types import SimpleNamespace

import pytest

from solvers.core.hub import Hub
from solvers.core.method import Options
from solvers.core.runner import SerialRunner
from solvers.core.schedule import Schedule
from solvers.resilient.igp.job import IgpJob
from solvers.resilient.instance import ExistingLink, Technology
from solvers.resilient.verifier import verify
from tests.solvers.resilient.igp.brute_force import cheapest_igp_design, tiny_igp_instance
from tests.solvers.resilient.igp.networks import grid
from tests.solvers.resilient.operator_rules import RULES
from tests.solvers.resilient.tiny import sketch


def search(instance, work=0.1, links=(), enough=-1.0):
    """The hub raises if the verifier refuses a design."""
    options, runner = Options(work_limit=work), SerialRunner()
    hub = Hub(partial(verify, instance), options, runner)
    job = IgpJob(SimpleNamespace(instance=instance, options=options, hub=hub), instance, 0, links)
    schedule = Schedule(hub, options, runner, handover=0.0)
    schedule.run(lambda: [job], lambda: hub.cost <= enough)
    assert not schedule.faults
    return hub.design


@pytest.mark.parametrize("rules", [(), *((rule,) for rule in RULES), None], ids=str)
def test_it_does_as_well_as_brute_force(rules):
    solved = 0
    for seed in range(6 if rules is not None else 18):
        instance = tiny_igp_instance(seed, rules)
        if (cheapest := cheapest_igp_design(instance)) is None:
            continue
        assert verify(instance, cheapest) == []
        design, solved = search(instance, 2.0, enough=cheapest.cost + 1e-9), solved + 1
        assert design.cost <= cheapest.cost + 1e-9, seed
        if instance.metrics == "km":
            assert design.cost == pytest.approx(cheapest.cost), seed
    assert solved >= 2


def test_ecmp_carries_a_demand_that_is_larger_than_any_link():
    fibres = {"AB": 1, "AB2": 1, "AB3": 1}
    instance = sketch(fibres, {"AB": 20}, list(fibres), routing="igp")
    design = search(instance)
    assert design.cost == cheapest_igp_design(instance).cost == 3
    assert len({link.metric for link in design.links}) == 1


def test_a_link_that_is_free_to_keep_stays_unless_it_draws_too_much():
    fibres = {"AB": 1, "AB2": 1, "AB3": 1}
    existing = [ExistingLink(f"E{key}", "A", "B", 10.0, (f"F{key}",), metric=5) for key in ("AB", "AB2")]
    for metric, kept in ((None, True), (9, True), (1, False)):
        thin = ExistingLink("thin", "A", "B", 1, ("FAB3",), metric=metric)
        design = search(sketch(fibres, {"AB": 10}, [], [], existing=(*existing, thin), routing="igp"))
        assert design.cost == 0
        assert ("thin" in [link.id for link in design.links]) == kept


def test_a_dearer_technology_is_bought_where_channels_are_short():
    technologies = [Technology("wide", 10, 1, channels=2), Technology("narrow", 10, 3)]
    instance = sketch({"AB": 1, "AB2": 1}, {"AB": 5}, ["AB", "AB2"], technologies, routing="igp")
    instance = replace(instance, fibres=(replace(instance.fibres[0], free_channels=1), instance.fibres[1]))
    assert search(instance).cost == 4


def test_with_km_for_metrics_and_few_channels_the_first_design_takes_a_search():
    instance = replace(grid(4, 4), metrics="km")
    tight = replace(instance, fibres=tuple(replace(fibre, free_channels=4) for fibre in instance.fibres))
    assert {fault.kind for fault in verify(tight, search(instance, 0.002))} == {"no_channels"}
    assert search(tight, 0.5) is not None


def test_a_work_limit_repeats_exactly_and_more_work_pays():
    instance = grid(4, 3)
    first = search(instance, 0.005)
    assert search(instance, 0.3) == (design := search(instance, 0.3))
    assert design.cost < 0.95 * first.cost


def test_it_goes_on_from_an_earlier_design_and_passes_over_links_that_do_not_fit():
    instance = grid(4, 3)
    good = search(instance, 0.3)
    assert search(instance, 0.002, links=good.links).cost <= good.cost
    astray = tuple(replace(link, fibres=(instance.fibres[0].id,)) for link in good.links)
    assert search(instance, 0.002, links=astray).cost > good.cost


def test_the_job_imports_no_numba():
    code = "import sys, solvers.resilient.igp.job; sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
