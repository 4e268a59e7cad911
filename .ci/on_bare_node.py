"""Usage: on_bare_node.py PYTHON COMMAND... Runs the command against a Ray head that runs in that Python."""

import subprocess
import sys

from tests.pipeline.cluster.local_cluster import LocalCluster

python, *command = sys.argv[1:]
with LocalCluster() as cluster:
    del cluster.environment["PYTHONPATH"]
    cluster.start_head(python)
    sys.exit(subprocess.call(command, env=cluster.environment | {"RAY_ADDRESS": cluster.address}))
