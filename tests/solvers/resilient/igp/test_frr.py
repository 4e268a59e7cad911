"""Real routers choose the next hops that the verifier takes them to."""

import json
import os
import shutil
import subprocess
import sys
from itertools import combinations

import pytest

from solvers.resilient.design import Design, Link
from solvers.resilient.instance import RiskGroup, Technology
from solvers.resilient.verifier import built_links, scenario_states, verify
from tests.solvers.resilient.igp import frr_network
from tests.solvers.resilient.tiny import sketch

ENVIRONMENT = os.environ | {"PATH": os.environ["PATH"] + ":/usr/sbin:/sbin"}
NAMESPACES = ["--net", "--mount", "--pid", "--fork", "--kill-child", "--mount-proc"]
# Lightpath and metric. AD is a bypass that ties with the links under it, and BE has a parallel link.
LINKS = {
    "AB": ("AB", 1),
    "BC": ("BC", 2),
    "CD": ("CD", 1),
    "DE": ("DE", 2),
    "EF": ("EF", 1),
    "AF": ("AF", 2),
    "BE": ("BE", 2),
    "BE2": ("AB AF EF", 2),
    "AD": ("AB BC CD", 4),
}


def skip_or_fail(reason):
    (pytest.fail if os.environ.get("OVERLAY_REQUIRE_FRR") else pytest.skip)(reason)


@pytest.fixture
def unshare():
    tools = [shutil.which(tool, path=ENVIRONMENT["PATH"]) for tool in ("unshare", "ip", "mount")]
    if not (all(tools) and (frr_network.DAEMONS / "ospfd").exists()):
        skip_or_fail("FRRouting or iproute2 is not installed")
    trial = ["sh", "-c", "mount -t tmpfs tmpfs /run && ip netns add a && ip link add type veth"]
    for command in (["unshare", "--map-root-user", *NAMESPACES], ["unshare", *NAMESPACES]):
        if subprocess.run([*command, *trial], env=ENVIRONMENT, capture_output=True).returncode == 0:
            return command
    return pytest.skip("namespaces are not allowed here")


def our_next_hops(instance, state):
    hops = {router.id: {} for router in instance.routers}
    for demand in instance.demands:
        for backwards, (source, target) in enumerate([(demand.a, demand.b), (demand.b, demand.a)]):
            if first := [hop.link for hop in state.routes.hops(demand.id, backwards) if hop.router == source]:
                hops[source][target] = sorted(first)
    return hops


def test_ospf_chooses_our_next_hops_in_every_failure(unshare):
    instance = sketch(
        dict.fromkeys(["AB", "BC", "CD", "DE", "EF", "AF", "BE"], 1),
        {a + b: 1 for a, b in combinations("ABCDEF", 2)},
        list(LINKS),
        [Technology("T", 10, 1)],
        risk_groups=(RiskGroup("router B", (), ("B",)),),
        routing="igp",
    )
    links = [
        Link(f"L{key}", "T", tuple(f"F{fibre}" for fibre in path.split()), metric)
        for key, (path, metric) in LINKS.items()
    ]
    design = Design(13, tuple(links), {}, {})
    assert verify(instance, design) == []
    states = list(scenario_states(instance, design))
    steps = [{"down": sorted(state.down), "next_hops": our_next_hops(instance, state)} for state in states]
    assert steps[0]["next_hops"]["A"]["D"] == ["LAB", "LAD"]
    assert steps[0]["next_hops"]["B"]["E"] == ["LBE", "LBE2"]

    network = {
        "routers": [router.id for router in instance.routers],
        "links": {link.id: (link.a, link.b, link.metric) for link in built_links(instance, design).values()},
        "steps": steps,
    }
    command = [*unshare, sys.executable, frr_network.__file__]
    run = subprocess.run(
        command, input=json.dumps(network), env=ENVIRONMENT, text=True, capture_output=True, timeout=300
    )
    print(run.stderr)
    assert run.returncode == 0
    for state, step, theirs in zip(states, steps, json.loads(run.stdout), strict=True):
        assert theirs == step["next_hops"], state.scenario.name
