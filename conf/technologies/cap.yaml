# Even steps at a cost in proportion (Parodi 2011, table 7.3).
catalogue:
  - {id: 1G, capacity: 1000, cost_per_km: 10}
  - {id: 2G, capacity: 2000, cost_per_km: 20}
  - {id: 3G, capacity: 3000, cost_per_km: 30}
  - {id: 4G, capacity: 4000, cost_per_km: 40}
  - {id: 5G, capacity: 5000, cost_per_km: 50}
  - {id: 6G, capacity: 6000, cost_per_km: 60}
  - {id: 7G, capacity: 7000, cost_per_km: 70}
  - {id: 8G, capacity: 8000, cost_per_km: 80}
  - {id: 9G, capacity: 9000, cost_per_km: 90}
  - {id: 10G, capacity: 10000, cost_per_km: 100}
