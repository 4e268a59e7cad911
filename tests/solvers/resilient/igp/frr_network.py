"""Runs FRRouting's OSPF on a network read from standard input, and prints the next hops after each step.

It must be the first process of new process, mount and network namespaces. Its routers then have no way out,
and the kernel ends their daemons when it ends.
"""

import json
import os
import subprocess
import sys
import time
from pathlib import Path

DAEMONS = Path("/usr/lib/frr")
PATIENCE = 60  # seconds for one step; an idle machine needs about one


def ip(*commands, router=None):
    place = [] if router is None else ["-n", router]
    text = "\n".join(commands)
    run = subprocess.run(
        ["ip", "-j", *place, "-batch", "-"], input=text, text=True, stdout=subprocess.PIPE, check=True
    )
    return run.stdout


def make_private_folders():
    for folder in ("/run", "/var/tmp"):
        subprocess.run(["mount", "-t", "tmpfs", "tmpfs", folder], check=True)
    Path("/run/frr").mkdir()
    # The daemons insist on this group, and a user namespace maps only root's.
    Path("/run/group").write_text("root:x:0:\nfrrvty:x:0:root\n")
    subprocess.run(["mount", "--bind", "/run/group", "/etc/group"], check=True)


def start_router(name, address, ports):
    """`ports` has each interface's address and metric."""
    commands, config = (
        ["link set lo up", f"address add {address}/32 dev lo"],
        ["interface lo", " ip ospf area 0"],
    )
    for port, (port_address, metric) in ports.items():
        commands += [f"address add {port_address}/30 dev {port}", f"link set {port} up"]
        settings = [
            "area 0",
            "network point-to-point",
            f"cost {metric}",
            "hello-interval 1",
            "dead-interval 120",
        ]
        config += [
            f"interface {port}",
            *(f" ip ospf {each}" for each in [*settings, "retransmit-interval 3"]),
        ]
    config += ["router ospf", f" ospf router-id {address}", " timers throttle spf 0 50 200"]
    config += [" timers throttle lsa all 0", " timers lsa min-arrival 0"]
    ip(*commands, router=name)
    folder = Path("/run/frr", name)
    folder.mkdir()
    # With the kernel's next-hop groups, FRR 8.4 does not put back a next hop whose link has been down.
    for daemon, lines in (("zebra", ["no zebra nexthop kernel enable"]), ("ospfd", config)):
        (folder / f"{daemon}.conf").write_text("\n".join([*lines, ""]))
        options = ["-d", "-N", name, "-u", "root", "-g", "root", "-P", "0", "-f", folder / f"{daemon}.conf"]
        subprocess.run(
            ["ip", "netns", "exec", name, DAEMONS / daemon, *options], stdout=sys.stderr, check=True
        )


def next_hops(addresses):
    """By router and destination: the interfaces of the route that the daemons have put into the kernel."""
    owner = {address: router for router, address in addresses.items()}
    return {
        router: {
            owner[route["dst"]]: sorted(hop["dev"] for hop in route.get("nexthops", [route]))
            for route in json.loads(ip("route show proto ospf", router=router))
            if route["dst"] in owner
        }
        for router in addresses
    }


def settled(addresses, expected):
    """OSPF never says that it is done. So wait for what is expected, and see that it stays."""
    deadline, agreed = time.monotonic() + PATIENCE, 0
    while agreed < 2 and time.monotonic() < deadline:
        time.sleep(0.25)
        found = next_hops(addresses)
        agreed = agreed + 1 if found == expected else 0
    return found


def describe(routers):
    for router in routers:
        questions = ["-c", "show ip ospf neighbor", "-c", "show ip ospf route", "-c", "show ip route ospf"]
        subprocess.run(["vtysh", "-N", router, *questions], stdout=sys.stderr, check=False)


def main():
    if os.getpid() != 1 or any(json.loads(ip("address show up"))):
        sys.exit("this must run in namespaces of its own")
    given = json.load(sys.stdin)
    links = given["links"]
    addresses = {router: f"10.255.0.{number}" for number, router in enumerate(given["routers"], 1)}
    make_private_folders()
    ip(*(f"netns add {router}" for router in addresses))
    ports = {router: {} for router in addresses}
    for number, (link, (a, b, metric)) in enumerate(links.items()):
        ip(f"link add name {link} netns {a} type veth peer name {link} netns {b}")
        ports[a][link], ports[b][link] = (f"10.0.{number}.1", metric), (f"10.0.{number}.2", metric)
    for router, address in addresses.items():
        start_router(router, address, ports[router])
    down, answers = set(), []
    for step in given["steps"]:
        for link in down ^ set(step["down"]):
            for router in links[link][:2]:
                ip(f"link set {link} {'up' if link in down else 'down'}", router=router)
        down = set(step["down"])
        answers.append(settled(addresses, step["next_hops"]))
        if answers[-1] != step["next_hops"]:
            describe(addresses)
            break
    json.dump(answers, sys.stdout)


if __name__ == "__main__":
    main()
