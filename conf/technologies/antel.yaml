# Useful capacities in Mbit/s, and US$ (Parodi 2011, table 7.1).
catalogue:
  - {id: 10M, capacity: 9.5, cost_per_km: 3.46}
  - {id: 20M, capacity: 19, cost_per_km: 6.92}
  - {id: 40M, capacity: 38, cost_per_km: 13.84}
  - {id: 50M, capacity: 42, cost_per_km: 14.54}
  - {id: 100M, capacity: 84, cost_per_km: 29.1}
  - {id: 140M, capacity: 132, cost_per_km: 43.6}
  - {id: 280M, capacity: 264, cost_per_km: 88.6}
  - {id: 560M, capacity: 528, cost_per_km: 177.2}
  - {id: 1G, capacity: 924, cost_per_km: 305.25}
  - {id: 10G, capacity: 10000, cost_per_km: 104}
