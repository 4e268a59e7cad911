# The arc-flow MILP of both layers.
