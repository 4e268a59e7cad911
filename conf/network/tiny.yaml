# An invented ring with one chord, for smoke tests and first tries.
sites:
  - {id: Avon, lon: 0.0, lat: 50.0}
  - {id: Brook, lon: 0.9, lat: 50.6}
  - {id: Cove, lon: 2.1, lat: 50.4}
  - {id: Dale, lon: 2.0, lat: 49.5}
  - {id: Eden, lon: 0.8, lat: 49.3}
fibres:
  - {id: F0, a: Avon, b: Brook, km: 95}
  - {id: F1, a: Brook, b: Cove, km: 90}
  - {id: F2, a: Cove, b: Dale, km: 100}
  - {id: F3, a: Dale, b: Eden, km: 90}
  - {id: F4, a: Eden, b: Avon, km: 100}
  - {id: F5, a: Brook, b: Eden, km: 145}
demands:
  - {id: D0, a: Avon, b: Cove, committed: 3000}
  - {id: D1, a: Avon, b: Dale, committed: 1500}
  - {id: D2, a: Brook, b: Dale, committed: 4000}
  - {id: D3, a: Brook, b: Eden, committed: 2500}
  - {id: D4, a: Cove, b: Eden, committed: 1000}
