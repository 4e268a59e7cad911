"""The blocks that the exact models share. Only `paths` and `tunnels` import Pyomo."""
