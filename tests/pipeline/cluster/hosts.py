"""Hosts on one switch: network namespaces on a bridge in a namespace of its own, so no route leads out."""

import os
import shutil
import subprocess
import uuid
from contextlib import ExitStack, contextmanager

import pytest


def ip(*words):
    return subprocess.run(["ip", *words], check=True, capture_output=True, text=True).stdout


class Host:
    def __init__(self, name, switch, number):
        self.name, self.address, self._switch, self._port = name, f"10.77.0.{number}", switch, f"port{number}"
        ip("-n", switch, "link", "add", self._port, "type", "veth", "peer", "eth0", "netns", name)
        ip("-n", switch, "link", "set", self._port, "master", "bridge0", "up")
        ip("-n", name, "address", "add", f"{self.address}/24", "dev", "eth0")
        for device in ("lo", "eth0"):
            ip("-n", name, "link", "set", device, "up")
        assert [line.split()[0] for line in ip("-n", name, "route").splitlines()] == ["10.77.0.0/24"]
        self.prefix = ["ip", "netns", "exec", name]

    def pull_the_cable(self):
        ip("-n", self._switch, "link", "set", self._port, "down")


@contextmanager
def hosts_on_a_switch(count):
    if not shutil.which("ip") or os.geteuid():
        pytest.skip("needs `ip netns`, as root")
    switch, *names = (f"overlay-{uuid.uuid4().hex[:8]}" for _ in range(count + 1))
    with ExitStack() as stack:
        try:
            for name in (switch, *names):
                ip("netns", "add", name)
                stack.callback(ip, "netns", "delete", name)
            ip("-n", switch, "link", "add", "bridge0", "up", "type", "bridge")
        except subprocess.CalledProcessError as fault:
            pytest.skip(f"no network namespaces on a bridge here: {fault.stderr}")
        yield [Host(name, switch, number) for number, name in enumerate(names, 1)]
