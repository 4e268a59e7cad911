# Coherent optics with port costs. The prices are illustrative.
catalogue:
  - {id: 100G, capacity: 100000, cost_per_km: 10, fixed_cost: 4000}
  - {id: 200G, capacity: 200000, cost_per_km: 16, fixed_cost: 6000}
  - {id: 400G, capacity: 400000, cost_per_km: 26, fixed_cost: 10000}
