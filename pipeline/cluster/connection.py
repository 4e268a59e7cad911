"""Starts a cluster of our own or joins the user's. Ray is imported only once its settings are in place."""

from __future__ import annotations

import json
import logging
import os
import secrets
import sys
import tempfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import chdir, contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from pipeline.cluster.address import Address
from pipeline.cluster.loopback import LOOPBACK_ONLY, NO_TELEMETRY, environment, private_home
from solvers.core.errors import Complaint, InputError
from solvers.core.process_runner import IMPORT_ROOT, worker_environment

# Two packages in a checkout, and one in the wheel.
_SHIPPED = sorted({name.partition(".")[0] for name in ("solvers.core", "pipeline.cluster")})
# Our own cluster has no dashboard to show them.
_NO_STATISTICS = {"RAY_task_events_report_interval_ms": "0", "RAY_enable_metrics_collection": "false"}
# Ray's sockets lie 70 characters below its folder, and a socket's path may have 107.
_LONGEST_TEMP_ROOT = 15


class ClusterDidNotStart(OSError):
    """A fault of the machine, which the command line reports in one line."""


@dataclass(frozen=True)
class ClusterSettings:
    """With no `address`, the sweep starts a cluster of its own."""

    address: Address | None = None
    cpus: int | None = None

    @classmethod
    def from_config(cls, config: Mapping[str, Any]) -> ClusterSettings:
        cpus = config.get("cpus")
        if cpus is not None and (type(cpus) is not int or cpus < 1):
            cause = f"{cpus!r} is not a number of cores"
            raise InputError(Complaint(cause, "Give a whole number, 1 or more.", "cluster.cpus"))
        if config.get("address"):
            address = Address(str(config["address"]), "cluster.address")
        else:
            address = Address(os.environ.get("RAY_ADDRESS") or "local", "RAY_ADDRESS")
        if address.text == "local":
            return cls(None, cpus)
        if cpus is not None:
            raise address.refusal("a running cluster has its own cores", "Leave out cluster.cpus.")
        if address.text != "auto":
            address.host_and_port()
        return cls(address)

    def answering(self) -> ClusterSettings:
        """These settings with `auto` resolved, once the cluster is known to be there."""
        if self.address is None or _is_connected():
            return self
        address = _found_on_this_machine(self.address) if self.address.text == "auto" else self.address
        address.check_that_it_answers(tls=os.environ.get("RAY_USE_TLS", "0").lower() in ("1", "true"))
        address.check_that_this_machine_is_a_node()
        return ClusterSettings(address)


def _is_connected() -> bool:
    return "ray" in sys.modules and sys.modules["ray"].is_initialized()


@contextmanager
def connected(settings: ClusterSettings) -> Iterator[None]:
    """Ray, ready for tasks. A program that has called `ray.init` itself keeps its connection."""
    if _is_connected():
        yield
    else:
        with _joined(settings.address) if settings.address else _embedded(settings.cpus):
            yield


@contextmanager
def _embedded(cpus: int | None) -> Iterator[None]:
    root = tempfile.gettempdir()
    if len(root) > _LONGEST_TEMP_ROOT and os.access("/tmp", os.W_OK):
        root = "/tmp"
    # The token keeps this machine's other users out, and Ray from writing one into the user's home.
    token = {"RAY_AUTH_TOKEN": secrets.token_hex(32)}
    with (
        tempfile.TemporaryDirectory(prefix="overlay-", dir=root, ignore_cleanup_errors=True) as folder,
        environment(token | _NO_STATISTICS),
        _session(loopback_only=True) as init,
    ):
        # The workers run the driver's own files, and keep their kernels in the user's real home.
        search_path = os.pathsep.join(filter(None, [str(IMPORT_ROOT), os.environ.get("PYTHONPATH")]))
        with environment(
            private_home(Path(folder, "home")) | worker_environment() | {"PYTHONPATH": search_path}
        ):
            try:
                init("local", num_cpus=cpus, include_dashboard=False, _temp_dir=folder)
            except Exception as fault:  # Ray raises a bare Exception when its start times out
                cure = "If the machine is busy, run the same command again later; it resumes."
                raise ClusterDidNotStart(f"Ray did not start: {str(fault).rstrip('. ')}. {cure}") from fault
        yield


@contextmanager
def _joined(address: Address) -> Iterator[None]:
    with _session(address.is_loopback_only()) as init:
        try:
            init(address.text, runtime_env=_shipment())
        except (ConnectionError, RuntimeError, ValueError) as fault:
            cure = "The driver needs the cluster's versions of Ray and Python, and its token if it has one."
            raise address.refusal(f"Ray could not join the cluster: {fault}", cure) from None
        yield


def _init(ray: Any, empty_folder: str, address: str, **options: Any) -> None:
    # Ray puts the current folder first on every worker's path, where a stray `solvers` would replace ours,
    # and a hook may upload it.
    with chdir(empty_folder):
        ray.init(address, log_to_driver=False, logging_level=logging.ERROR, **options)


def _found_on_this_machine(auto: Address) -> Address:
    with environment(NO_TELEMETRY | {"RAY_ADDRESS": ""}):
        from ray._private.services import get_ray_address_from_environment

        try:
            return Address(get_ray_address_from_environment("auto", None), auto.origin)
        except ConnectionError:
            cure = "Start one with `ray start`, or give its HOST:PORT."
            raise auto.refusal("no Ray cluster runs on this machine", cure) from None


def _shipment() -> dict[str, Any]:
    """Our code as a runtime environment.

    Ray unpacks it once on each node, under a hash of its content. The driver's caches stay behind, or they
    would change that hash.
    """
    job = json.loads(os.environ.get("RAY_JOB_CONFIG_JSON_ENV_VAR", "{}")).get("runtime_env") or {}
    shipment = {"py_modules": [str(IMPORT_ROOT / name) for name in _SHIPPED], "excludes": ["__pycache__"]}
    # Ray refuses a field that the submitted job has set too.
    return {field: value for field, value in shipment.items() if field not in job}


@contextmanager
def _session(loopback_only: bool) -> Iterator[Callable[..., None]]:
    """Yields what to call in place of `ray.init`."""
    with (
        environment(NO_TELEMETRY | (LOOPBACK_ONLY if loopback_only else {})),
        tempfile.TemporaryDirectory(prefix="overlay-", ignore_cleanup_errors=True) as empty_folder,
    ):
        import ray
        from ray._private import ray_constants

        # Ray reads the variable on import, which may have happened already.
        reachable = ray_constants.env_bool(ray_constants.ENABLE_RAY_CLUSTERS_ENV_VAR, sys.platform == "linux")
        ray_constants.ENABLE_RAY_CLUSTER = reachable
        # Under `uv run`, Ray would upload the current folder, and start each worker through uv.
        follows_uv, ray_constants.RAY_ENABLE_UV_RUN_RUNTIME_ENV = (
            ray_constants.RAY_ENABLE_UV_RUN_RUNTIME_ENV,
            False,
        )
        _forget_token(ray)
        try:
            yield partial(_init, ray, empty_folder)
        finally:
            ray_constants.RAY_ENABLE_UV_RUN_RUNTIME_ENV = follows_uv
            ray.shutdown()  # of a cluster that we joined, this ends only our connection
            _forget_token(ray)


def _forget_token(ray: Any) -> None:
    """Ray keeps the first token that it reads, though the next cluster has another."""
    ray._raylet.AuthenticationTokenLoader.instance().reset_cache()
