# The largest technology of `antel`, alone.
catalogue:
  - {id: 10G, capacity: 10000, cost_per_km: 104}
