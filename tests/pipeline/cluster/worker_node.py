"""A worker node on loopback, as `ray.cluster_utils` makes one.

`ray start --address` starts only nodes that other machines can reach.
"""

import signal
import sys

from ray._private.node import Node
from ray._private.parameter import RayParams

address, agent_port = sys.argv[1:]
parameters = RayParams(
    gcs_address=address,
    num_cpus=1,
    object_store_memory=100_000_000,
    min_worker_port=0,
    max_worker_port=0,
    node_manager_port=0,
    dashboard_agent_listen_port=int(agent_port),
    include_log_monitor=False,
)
node = Node(parameters, head=False, shutdown_at_exit=True, spawn_reaper=True)
print("Ray runtime started", flush=True)
signal.pause()
