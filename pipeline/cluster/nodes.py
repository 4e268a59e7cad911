"""The nodes that can work for us. They come and go."""

from __future__ import annotations

import asyncio
from collections.abc import Callable
from importlib import metadata
from typing import Any

import ray
from ray.exceptions import RayError, RayTaskError, RuntimeEnvSetupError

from pipeline.cluster.worker import SOLVER_PACKAGES, Greeting, greet
from solvers.core.errors import Complaint, refuse

MEGABYTE = 2**20
NODE_LABEL = "ray.io/node-id"
_CHECK_SECONDS = 120
_greet = ray.remote(num_cpus=0, max_retries=0)(greet)


class Nodes:
    def __init__(self, warn: Callable[[str], None]) -> None:
        self._warn = warn
        self.shunned: frozenset[str] = frozenset()
        self._usable: dict[str, dict[str, float]] = {}
        self._alive: set[str] = set()
        self.own = ray.get_runtime_context().get_node_id()
        self.packages = {name: metadata.version(name) for name in SOLVER_PACKAGES}
        self.cores = self.memory_mb = self.largest_memory_mb = 0
        self.refresh()

    def __len__(self) -> int:
        return len(self._usable)

    def refresh(self) -> set[str]:
        """Returns the nodes that have died since the last time."""
        alive = {node["NodeID"]: node["Resources"] for node in ray.nodes() if node["Alive"]}
        dead, self._alive = self._alive - alive.keys(), set(alive)
        self.shunned |= dead  # or Ray would hand new tasks to the workers that it still holds there
        self._usable = {
            node: has for node, has in alive.items() if has.get("CPU", 0) >= 1 and node not in self.shunned
        }
        memory = [int(has.get("memory", 0) / MEGABYTE) for has in self._usable.values()]
        self.cores = sum(int(has["CPU"]) for has in self._usable.values())
        self.memory_mb, self.largest_memory_mb = sum(memory), max(memory, default=0)
        return dead

    def check(self) -> None:
        """Refuse to start while a node lacks what the solvers need."""
        asked = {self._ask(node): node for node in self._usable}
        if not asked:
            return
        answered, _ = ray.wait(list(asked), num_returns=len(asked), timeout=_CHECK_SECONDS)
        refuse(complaint for answer in answered if (complaint := _complaint(answer, asked[answer])))

    def shun(self, greeting: Greeting) -> None:
        """Send no more work to a node that joined without what the solvers need."""
        if greeting.node_id not in self.shunned:
            self.shunned |= {greeting.node_id}
            self._warn(f"Node {greeting.node} gets no work: it lacks {', '.join(greeting.lacks)}.")

    async def has_died(self, node: str) -> bool:
        """Ray takes a while to miss a silent machine, so this asks the node itself, and waits."""
        if node == self.own:
            return False
        answer = self._ask(node)
        question = asyncio.ensure_future(answer)
        question.add_done_callback(lambda done: done.cancelled() or done.exception())
        while node in self._alive and not question.done():
            await asyncio.wait([question], timeout=1.0)
        if question.done():
            return question.exception() is not None
        ray.cancel(answer)
        return True

    def _ask(self, node: str) -> Any:
        return _greet.options(label_selector={NODE_LABEL: node}).remote(self.packages)


def _complaint(answer: Any, node: str) -> Complaint | None:
    try:
        greeting = ray.get(answer)
    except (RayTaskError, RuntimeEnvSetupError) as fault:
        cause = f"it cannot load Overlay Planner's code: {str(fault).strip().splitlines()[-1]}"
        return Complaint(cause, "Install Overlay Planner there.", f"node {node[:8]}")
    except RayError:
        return None  # it has just left
    if not greeting.lacks:
        return None
    wanted = " ".join(lack.split()[0] for lack in greeting.lacks)
    cure = f"On that node, in the Python that runs Ray: pip install {wanted}"
    return Complaint(f"it lacks {', '.join(greeting.lacks)}", cure, f"node {greeting.node}")
