"""The manual's `ray start` recipe, on three hosts that each have a network stack of their own."""

import subprocess
import sys

from pipeline.cluster.loopback import LOOPBACK_ONLY
from pipeline.results.tables import read_table
from tests.pipeline.cluster.chores import wait_for
from tests.pipeline.cluster.hosts import hosts_on_a_switch
from tests.pipeline.cluster.local_cluster import LocalCluster, family, kill_family
from tests.pipeline.sweep.sweeps import overrides, whole_table
from tests.pipeline.sweep.test_on_a_cluster import started

# The command, with a method that holds each core until the file `gate` exists.
GATED_OVERLAY = """
import functools, pathlib, sys
from pipeline.cli import main
from solvers.core.method import Method
from solvers.resilient.methods import METHODS
from tests.pipeline.sweep import methods

methods.gated = functools.partial(methods.waits_for_files, pathlib.Path.cwd())
METHODS["two_step"] = Method("tests.pipeline.sweep.methods:gated")
sys.exit(main())
"""
# `ray start --head` looks for a route to the internet to learn its own address, even when it is told it.
RAY_ON_HOST = """
import sys
from ray._private import services
from ray.scripts.scripts import main

address = sys.argv.pop(1)
services.node_ip_address_from_perspective = lambda _: address
main()
"""


def join(cluster, host, *options):
    return cluster.start(
        *(*host.prefix, sys.executable, "-c", RAY_ON_HOST, host.address),
        *("start", "--block", "--num-cpus=1", "--object-store-memory=100000000"),
        *(f"--node-ip-address={host.address}", *options),
    )


def test_three_hosts_share_a_sweep_and_finish_it_when_a_cable_is_pulled(tmp_path):
    with hosts_on_a_switch(3) as (head, second, third), LocalCluster() as cluster:
        for name in LOOPBACK_ONLY:
            del cluster.environment[name]
        address = f"{head.address}:6379"
        join(cluster, head, "--head", "--include-dashboard=false", f"--temp-dir={cluster.folder}")
        join(cluster, second, f"--address={address}")
        cut_off = join(cluster, third, f"--address={address}")
        words = overrides(
            "seed=0,1", "workers=3", "time_limit=300", "tracking=off", f"cluster.address={address}"
        )
        command = [*head.prefix, sys.executable, "-c", GATED_OVERLAY, "sweep", *words, "--out", "out"]
        with (tmp_path / "log").open("w") as log:
            driver = subprocess.Popen(command, env=cluster.environment, cwd=tmp_path, stdout=log, stderr=log)
        try:
            wait_for(lambda: len(started(tmp_path)) == 3 or driver.poll() is not None)
            assert started(tmp_path) & {member.pid for member in family(cut_off)}, (
                tmp_path / "log"
            ).read_text()
            third.pull_the_cable()
            (tmp_path / "gate").touch()
            assert driver.wait(240) == 0, (tmp_path / "log").read_text()
        finally:
            kill_family(driver)
    assert f"at {address}: 3 nodes, 3 cores" in (tmp_path / "log").read_text()
    whole_table(tmp_path / "out", 2)
    assert 1 <= len(set(read_table(tmp_path / "out", "scenarios")["node"].to_pylist()) - {""}) <= 2
