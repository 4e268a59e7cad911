"""Looks at a cluster's address before Ray does, since Ray retries a dead one for many minutes."""

from __future__ import annotations

import ipaddress
import socket
from dataclasses import dataclass
from urllib.parse import urlsplit

import psutil

from solvers.core.errors import Complaint, InputError

ANSWER_SECONDS = 8.0
# Ray's head speaks gRPC: it answers the HTTP/2 preface with a SETTINGS frame.
_PREFACE = b"PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n" + bytes([0, 0, 0, 4, 0, 0, 0, 0, 0])
_SETTINGS_FRAME = b"\x04"
_GIVE_THE_HEAD = (
    "Give the HOST:PORT that `ray start --head` printed (port 6379 by default), "
    "or send the sweep to the cluster with `ray job submit`."
)


@dataclass(frozen=True)
class Address:
    """`origin` is the key or the variable that gave it."""

    text: str
    origin: str

    def refusal(self, cause: str, cure: str) -> InputError:
        return InputError(Complaint(cause, cure, f"{self.origin}={self.text}"))

    def host_and_port(self) -> tuple[str, int]:
        if "://" in self.text:
            raise self.refusal("a sweep cannot run through Ray Client or the dashboard", _GIVE_THE_HEAD)
        try:
            parts = urlsplit(f"//{self.text}")
            if parts.hostname and parts.port:
                return parts.hostname, parts.port
        except ValueError:
            pass
        raise self.refusal("this is not of the form HOST:PORT", _GIVE_THE_HEAD)

    def check_that_it_answers(self, tls: bool = False) -> None:
        try:
            with socket.create_connection(self.host_and_port(), ANSWER_SECONDS) as line:
                if tls:
                    return
                line.sendall(_PREFACE)
                answer = line.recv(9)
        except OSError as fault:
            cure = f"Start the cluster, correct the address, or unset {self.origin} to run on this machine."
            raise self.refusal(f"no Ray cluster answers there ({fault.strerror or fault})", cure) from None
        if answer[3:4] != _SETTINGS_FRAME:
            raise self.refusal("what answers there is not the head of a Ray cluster", _GIVE_THE_HEAD)

    def is_loopback_only(self) -> bool:
        """Whether the head is on this machine and closed to all others."""
        host, port = self.host_and_port()
        if not _is_loopback(host):
            return False
        try:
            sockets = psutil.net_connections("tcp")
        except psutil.AccessDenied:
            return False
        listening = [each.laddr for each in sockets if each.status == psutil.CONN_LISTEN and each.laddr]
        return all(_is_loopback(local.ip) for local in listening if local.port == port)

    def check_that_this_machine_is_a_node(self) -> None:
        if not any(each.info["name"] in ("raylet", "raylet.exe") for each in psutil.process_iter(["name"])):
            raise self.refusal(
                "Ray runs a driver only on a node of the cluster, and this machine is none",
                f"Join it with `ray start --address={self.text} --num-cpus=0`, or use `ray job submit`.",
            )


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host.removeprefix("::ffff:")).is_loopback
    except ValueError:
        return host == "localhost"
