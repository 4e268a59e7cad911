# HOST:PORT of a running Ray cluster, or auto. Unset, RAY_ADDRESS decides; with neither,
# the sweep starts a cluster of its own, on loopback only.
address: null
# Cores of the cluster that the sweep starts. Unset, all of this machine's.
cpus: null
